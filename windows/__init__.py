"""Builds the installer for Windows, and runs the tests on Windows' Python. Both work on Linux."""
