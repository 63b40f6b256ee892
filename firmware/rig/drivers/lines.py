"""Splits what a serial port receives into lines, in bounded memory and time."""

from machine import UART
from micropython import const

_STX = b"\x02"
_ETX = b"\x03"
# Marks text that may not be a whole line. The tail of "0.403" would read as 3.
_SPOILT = _ETX
_MOST_LINE_ENDS_A_CALL = const(64)
_FULL_BUFFER_BYTES = const(900)  # of 1024: an ESP32 gives up a FIFO's worth short of full
_FIFO_BYTES = const(32)
_PAUSE_CALLS = const(3)
# Spaces, NUL, ACK, BEL, XON and XOFF, and what an RS-485 line gives as it turns round.
PADDING = b" \t\x00\x06\x07\x0c\x11\x13\xff"


class LineReader:
    """Call `read` once a tick."""

    def __init__(self, uart: UART, longest_bytes: int) -> None:
        self._uart = uart
        self._longest_bytes = longest_bytes
        self._partial = _SPOILT  # the port may have been opened in mid-line
        self._quiet_calls = 0
        self._ends_lines = False

    def in_mid_line(self) -> bool:
        """A prompt has no ending, and is no part of the next line."""
        partial = self._partial.rstrip(PADDING)
        return partial[-1:] not in b">#$" and _SPOILT not in partial

    def read(self) -> list[bytes]:
        """The newest whole lines, without their endings."""
        waiting = self._uart.any()
        if not waiting:
            self._quiet_calls += 1
            if self._quiet_calls == _PAUSE_CALLS:
                return self._pause()
            return []
        if self._quiet_calls and self._partial.isdigit():
            self._partial = _SPOILT  # a gateway's heartbeat, which would join the next number
        self._quiet_calls = 0
        received = (self._uart.read(waiting) or b"").replace(b"\r", b"\n")
        # Between ETX and STX there is at most a checksum, which could pass for a number.
        received = received.replace(_ETX, b"\n" + _SPOILT).replace(_STX, _SPOILT + b"\n")
        lines = (self._partial + received).rsplit(b"\n", _MOST_LINE_ENDS_A_CALL)
        self._partial = lines.pop()
        self._ends_lines = self._ends_lines or bool(lines)
        if waiting >= _FULL_BUFFER_BYTES or len(self._partial) > self._longest_bytes:
            self._drop()
        return [
            line
            for line in lines
            if 0 < len(line) <= self._longest_bytes and _SPOILT not in line and b"\n" not in line
        ]

    def _pause(self) -> list[bytes]:
        """It comes between lines, unless it has cut one in two. Some have no other ending."""
        line, cut = self._partial, self.in_mid_line()
        whole = cut and not self._ends_lines and line[-1:] not in b"0123456789.,+-eE"
        self._partial = _SPOILT if cut and not whole else b""
        return [line] if whole else []

    def expect_reply(self) -> None:
        """On a quiet line a reply starts afresh, even after a prompt that had no ending."""
        if self._quiet_calls:
            self._partial = b""

    def drop_if_overrun(self) -> None:
        """Call after a flash write, during which rp2 keeps only a FIFO's worth of bytes."""
        if self._uart.any() >= _FIFO_BYTES:
            self._drop()

    def _drop(self) -> None:
        self._uart.read(self._uart.any())
        self._partial = _SPOILT
        self._quiet_calls = 0
