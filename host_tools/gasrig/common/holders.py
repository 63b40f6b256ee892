"""Finds out which program has a file open. Only on Windows does that stop anyone else."""

import ctypes
import sys
from contextlib import suppress
from pathlib import Path

_READ, _WRITE, _OPEN_EXISTING = 0x80000000, 0x40000000, 3
_SHARE_NOTHING, _SHARE_ALL = 0, 7
_SHARING_VIOLATION = 32
_MOST_PROGRAMS = 16


class _Process(ctypes.Structure):
    """RM_PROCESS_INFO, of Windows' Restart Manager."""

    _fields_ = (
        ("id_and_start", ctypes.c_uint32 * 3),
        ("name", ctypes.c_wchar * 256),
        ("service", ctypes.c_wchar * 64),
        ("kind_and_state", ctypes.c_uint32 * 4),
    )


def is_held(path: Path) -> bool:
    """Whether any program has it open, in any sharing mode."""
    return _is_refused(path, _READ, _SHARE_NOTHING)


def is_held_against_writing(path: Path) -> bool:
    return _is_refused(path, _READ | _WRITE, _SHARE_ALL)


def _is_refused(path: Path, access: int, sharing: int) -> bool:
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateFileW.restype = ctypes.c_ssize_t
        wanted = ctypes.c_uint32(access)
        handle = kernel.CreateFileW(str(path), wanted, sharing, None, _OPEN_EXISTING, 0, None)
        if handle == -1:
            return ctypes.get_last_error() == _SHARING_VIOLATION
        kernel.CloseHandle(ctypes.c_ssize_t(handle))
    return False


def holders(path: Path) -> list[str]:
    """The programs' names. Windows does not know those on another PC, or inside a driver."""
    if sys.platform == "win32":
        with suppress(OSError, AttributeError):
            manager, session = ctypes.WinDLL("rstrtmgr"), ctypes.c_uint32()
            if manager.RmStartSession(ctypes.byref(session), 0, ctypes.create_unicode_buffer(33)):
                return []
            names = (ctypes.c_wchar_p * 1)(str(path.absolute()))
            manager.RmRegisterResources(session, 1, names, 0, None, 0, None)
            found, count = (_Process * _MOST_PROGRAMS)(), ctypes.c_uint32(_MOST_PROGRAMS)
            needed, reasons = ctypes.byref(ctypes.c_uint32()), ctypes.byref(ctypes.c_uint32())
            manager.RmGetList(session, needed, ctypes.byref(count), found, reasons)
            manager.RmEndSession(session)
            return sorted({each.name for each in found[: count.value] if each.name})
    return []
