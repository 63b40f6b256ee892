"""Modbus ASCII on the wire, for a master that speaks RTU."""

from micropython import const

from rig.drivers.modbus import sealed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LONGEST_BYTES = const(560)  # an echo and the longest reply
_DAMAGED = b"\xff\xff\xff\xff"


def _lrc(message: bytes, of_characters: bool) -> int:
    return -sum(message.hex().upper().encode() if of_characters else message) & 0xFF


def ascii_frame(message: bytes, of_characters: bool = False) -> bytes:
    """`message` is the unit, the function and the data."""
    return (":%s%02X\r\n" % (message.hex().upper(), _lrc(message, of_characters))).encode()


class ModbusAscii:
    """Acts as the UART that it is given.

    The LRC is a sum of the bytes, but some makers sum the characters that spell them. Requests
    take the two ways in turn, until one is answered in its own way.
    """

    def __init__(self, uart: "Any") -> None:
        self._uart = uart
        self._partial = self._frames = self._request = b""
        self._of_characters = self._way_is_known = False

    def write(self, frame: bytes) -> None:
        if self._request and not self._way_is_known:
            self._of_characters = not self._of_characters
        self._partial, self._request = b"", frame[:-2]
        self._uart.write(ascii_frame(self._request, self._of_characters))

    def any(self) -> int:
        received = self._partial + (self._uart.read(self._uart.any()) or b"")
        lines = received[-_LONGEST_BYTES:].replace(b"\r", b"\n").split(b"\n")
        self._partial = lines.pop()
        for line in lines:
            if line:
                self._frames += self._as_rtu(line[line.rfind(b":") + 1 :])
        return len(self._frames)

    def read(self, count: int) -> bytes:
        frames, self._frames = self._frames[:count], self._frames[count:]
        return frames

    def _as_rtu(self, digits: bytes) -> bytes:
        if len(digits) < 8 or len(digits) % 2 or digits.strip(b"0123456789ABCDEFabcdef"):
            return _DAMAGED
        message = bytes.fromhex(digits.decode())
        message, lrc = message[:-1], message[-1]
        wrong = lrc ^ _lrc(message, self._of_characters)
        if not (wrong or self._way_is_known or message == self._request):
            self._way_is_known = True
        frame = sealed(message)
        return frame[:-1] + bytes((frame[-1] ^ wrong,))  # a wrong LRC becomes a wrong CRC
