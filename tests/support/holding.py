"""Another program that has a file open: for real on Windows, and imitated elsewhere."""

import ctypes
import errno
import os
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

from gasrig.common import files

ON_WINDOWS = sys.platform == "win32"
windows_only = pytest.mark.skipif(not ON_WINDOWS, reason="for Windows: `make test-windows`")

_READ, _WRITE, _OPEN_EXISTING = 0x80000000, 0x40000000, 3
_SHARES_READING, _SHARES_WRITING = 1, 2
# CreateFile's access and sharing.
MODES = {
    "sharing nothing": (_READ, 0),
    "sharing reading": (_READ, 1),
    "sharing writing": (_READ, 3),
    "sharing everything": (_READ, 7),
    "editing": (_READ | _WRITE, 1),
}


@contextmanager
def held(path, mode="sharing nothing"):
    """Gives a function that lets go early."""
    with ExitStack() as hold:
        (_really if ON_WINDOWS else _imitate)(hold, Path(path), *MODES[mode])
        yield hold.close


@contextmanager
def held_briefly(path, mode="sharing nothing"):
    """Until gasrig has been refused, and waits."""
    with held(path, mode) as let_go:
        clock = SimpleNamespace(monotonic=files.time.monotonic, sleep=lambda _: let_go())
        with mock.patch.object(files, "time", clock):
            yield


@contextmanager
def held_for_good(path, mode="sharing nothing"):
    """For longer than gasrig waits."""
    with held(path, mode), mock.patch.object(files, "HOLD_WAIT_S", 0):
        yield


def _really(hold, path, access, sharing):
    kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    handle = kernel.CreateFileW(str(path), ctypes.c_uint(access), sharing, 0, _OPEN_EXISTING, 0, 0)
    if handle == -1:
        raise ctypes.WinError(ctypes.get_last_error())
    hold.callback(kernel.CloseHandle, handle)


def _imitate(hold, path, access, sharing):
    holding = [True]
    hold.callback(holding.clear)

    def refuse(owner, name, is_refused):
        real = getattr(owner, name)

        def refusing(*arguments, **named):
            if holding and is_refused(*arguments):
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return real(*arguments, **named)

        hold.enter_context(mock.patch.object(owner, name, refusing))

    def opening(other, mode="r", *_):
        needed = _SHARES_READING if mode in ("r", "rb") else _SHARES_WRITING
        return other == path and not sharing & needed

    refuse(Path, "open", opening)
    refuse(Path, "unlink", lambda other, *_: other == path)
    refuse(os, "replace", lambda *both: path in map(Path, both))


def contents(folder):
    found = sorted(filter(Path.is_file, folder.rglob("*")))
    return {each.relative_to(folder).as_posix(): each.read_bytes() for each in found}
