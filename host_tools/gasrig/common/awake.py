"""Keeps Windows from sleeping while somebody may have to be called."""

import ctypes
import sys

_CONTINUOUS, _SYSTEM_REQUIRED, _DISPLAY_REQUIRED = 0x80000000, 0x1, 0x2


def stay_awake(wanted: bool) -> None:
    """It holds until the same thread says otherwise, or ends.

    The screen stays on too: a monitor's speakers go off with it, and many laptops then stand by.
    """
    if sys.platform == "win32":
        state = _CONTINUOUS | (_SYSTEM_REQUIRED | _DISPLAY_REQUIRED if wanted else 0)
        ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint32(state))
