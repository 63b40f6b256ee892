"""Typed lines, without waiting for them, on every platform and with any input method."""

import ctypes
import queue
import sys
import threading
from contextlib import suppress
from typing import IO

_CHUNK_BYTES = 4096


def is_terminal(stream: IO[str] | None) -> bool:
    """On Windows, `isatty` is also true of NUL and of a serial port."""
    if not (stream and stream.isatty()):
        return False
    if sys.platform == "win32":
        import msvcrt

        with suppress(OSError):  # a program's own stream has no handle, and is believed
            handle = ctypes.c_ssize_t(msvcrt.get_osfhandle(stream.fileno()))
            return bool(ctypes.windll.kernel32.GetConsoleMode(handle, (ctypes.c_uint32 * 1)()))
    return True


class Keyboard:
    def __init__(self) -> None:
        self._lines: queue.Queue[str] = queue.Queue(maxsize=1000)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @property
    def ended(self) -> bool:
        return not self._reader.is_alive() and self._lines.empty()

    def line(self, wait_s: float) -> str | None:
        try:
            return self._lines.get(block=wait_s > 0, timeout=wait_s)
        except queue.Empty:
            return None

    def forget_typing_ahead(self) -> None:
        """A stray Enter must not answer a question that nobody has read. Piped lines may."""
        if is_terminal(sys.stdin):
            while self.line(0) is not None:
                pass

    def _read(self) -> None:
        # Unbuffered, since a thread left inside sys.stdin's lock aborts Python as it exits.
        with (
            suppress(OSError, ValueError, AttributeError),
            open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as source,
        ):
            partial = b""
            while data := source.read(_CHUNK_BYTES):
                *lines, partial = (partial[:_CHUNK_BYTES] + data).split(b"\n")
                for line in lines:
                    self._put(line)
            if partial:
                self._put(partial)

    def _put(self, line: bytes) -> None:
        self._lines.put(line.decode(sys.stdin.encoding, "replace").strip("\ufeff \t\r"))
