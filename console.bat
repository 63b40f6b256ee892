@echo off
setlocal
rem Any Python 3 can run launch.py, which then looks for one that suits.
set STARTER=
python -c "import pathlib" >nul 2>&1
if %errorlevel% equ 0 set STARTER=python
py -3 -c "import pathlib" >nul 2>&1
if %errorlevel% equ 0 set STARTER=py -3
if not defined STARTER goto none
%STARTER% "%~dp0launch.py" %*
if %errorlevel% equ 0 exit /b 0
goto failed
:none
chcp 65001 >nul
echo 本机没有 Python。请从 python.org 安装 64 位的 Python 3.14，或改用 gasrig 安装程序。
echo This PC has no Python. Get the 64-bit Python 3.14 from python.org, or use gasrig's installer.
:failed
pause
exit /b 1
