"""Guards a command prompt's window on Windows against stray clicks, until the command ends."""

import atexit
import ctypes
import sys
from functools import cache

_STANDARD_INPUT = -10
_QUICK_EDIT, _EXTENDED_FLAGS = 0x40, 0x80
_CLOSE_COMMAND = 0xF060


@cache
def guard_window() -> None:
    """With QuickEdit, one click starts a selection, and whatever prints then waits for its end."""
    if sys.platform == "win32":
        kernel, user = ctypes.WinDLL("kernel32"), ctypes.WinDLL("user32")
        # Handles of these kinds fit the C int that ctypes assumes.
        keyboard, mode = kernel.GetStdHandle(_STANDARD_INPUT), ctypes.c_uint32()
        if not kernel.GetConsoleMode(ctypes.c_ssize_t(keyboard), ctypes.byref(mode)):
            return  # a script runs it, and the window is not ours to change
        kernel.SetConsoleMode(keyboard, mode.value & ~_QUICK_EDIT | _EXTENDED_FLAGS)
        atexit.register(kernel.SetConsoleMode, keyboard, mode.value | _EXTENDED_FLAGS)
        if window := kernel.GetConsoleWindow():
            user.DeleteMenu(user.GetSystemMenu(window, False), _CLOSE_COMMAND, 0)
            user.DrawMenuBar(window)
            atexit.register(user.DrawMenuBar, window)
            atexit.register(user.GetSystemMenu, window, True)
