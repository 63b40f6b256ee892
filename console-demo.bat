@"%~dp0console.bat" --demo
