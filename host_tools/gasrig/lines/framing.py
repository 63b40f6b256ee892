"""Modbus on a PC's port. The firmware's master speaks RTU, and this puts it in other frames."""

import struct
import time
from collections.abc import Callable
from typing import Any, Protocol

from gasrig.common.port_names import NETWORK_SCHEMES
from gasrig.common.text import Text
from gasrig.lines.line import Line
from rig.drivers.crc import modbus_crc
from rig.drivers.modbus import sealed
from rig.drivers.modbus_ascii import ModbusAscii

_MBAP = struct.Struct(">HHH")  # the transaction, the protocol (0), and the length of the rest
_QUICK_TRY_S = 0.28  # three fit in the time that the master waits for one reply
_EXCEPTION_BYTES = 5


class Uart(Protocol):
    def any(self) -> int: ...
    def read(self, count: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> None: ...


class ModbusTcp:
    """Acts as a UART that speaks RTU."""

    def __init__(self, wire: Uart) -> None:
        self._wire = wire
        self._transaction = 0
        self._unit = self._partial = self._frame = b""

    def write(self, frame: bytes) -> None:
        # On an RTU bus the first byte would be the address, and 0xF8 is nobody's.
        self._transaction = 0xF800 | (self._transaction + 1) & 0xFF
        self._unit, self._partial = frame[:1], b""
        self._wire.write(_MBAP.pack(self._transaction, 0, len(frame) - 2) + frame[:-2])

    def any(self) -> int:
        received = (self._partial + self._wire.read(self._wire.any()))[-1024:]
        start = received.find(struct.pack(">HHB", self._transaction, 0, 0))
        message = received[start + _MBAP.size :]
        self._partial = received
        if start >= 0 and message and len(message) >= (length := received[start + 5]):
            # A server that has only one unit may answer with its own number.
            self._frame += sealed(self._unit + message[1:length])
            self._partial = message[length:]
        return len(self._frame)

    def read(self, count: int) -> bytes:
        data, self._frame = self._frame[:count], self._frame[count:]
        return data


class FoundFraming:
    """Tries each framing until one is answered, and keeps to that one."""

    def __init__(self, candidates: dict[str, Uart], redial: Callable[[], None]) -> None:
        self._candidates = list(candidates.items())
        self._redial = redial
        self.framing: str | None = None
        self._index = 0
        self._requests = 0
        self._request = self._heard = b""
        self._sent_s = 0.0

    @property
    def _uart(self) -> Uart:
        return self._candidates[self._index][1]

    def write(self, frame: bytes) -> None:
        self._requests += 1
        if not self.framing and self._requests > 1 and not self._reply():
            # None was quick to answer, so each now gets a whole request on a clean line.
            self._index = (self._index - 1) % len(self._candidates)
            self._redial()
        self._send(frame)

    def any(self) -> int:
        waiting = self._uart.any()
        more = self._requests == 1 and self._index + 1 < len(self._candidates)
        overdue = not waiting and time.monotonic() - self._sent_s > _QUICK_TRY_S
        if more and overdue and not self._reply():
            self._index += 1
            self._send(self._request)
        return waiting

    def read(self, count: int) -> bytes:
        data = self._uart.read(count)
        if not self.framing:
            self._heard = (self._heard + data)[-280:]
            if len(reply := self._reply()) >= _EXCEPTION_BYTES and not modbus_crc(reply):
                self.framing = self._candidates[self._index][0]
        return data

    def _send(self, frame: bytes) -> None:
        self._request, self._heard, self._sent_s = frame, b"", time.monotonic()
        self._uart.write(frame)

    def _reply(self) -> bytes:
        """What has come of a reply or an exception, sound or not. An echo is neither."""
        request = self._request
        heard = self._heard.replace(request, b"")
        for head, length in (
            (
                request[:2],
                _EXCEPTION_BYTES + int.from_bytes(heard.partition(request[:2] or b"?")[2][:1]),
            ),
            (request[:1] + bytes(byte | 0x80 for byte in request[1:2]), _EXCEPTION_BYTES),
        ):
            if head and head in heard:
                return heard[heard.find(head) :][:length]
        return b""


def framed(source: dict[str, Any], wire: Uart, line: Line) -> Uart:
    """What the firmware is handed for this source. It adds Modbus ASCII itself, when told to."""
    if source.get("framing") == "tcp":
        return ModbusTcp(wire)
    if source["via"] != "modbus" or "framing" in source:
        return wire
    candidates: dict[str, Uart] = {"rtu": wire, "ascii": ModbusAscii(wire)}
    if source["port"].startswith(NETWORK_SCHEMES):
        # First, as a serial device gets over a strange frame, and a TCP server may not.
        candidates = {"tcp": ModbusTcp(wire), **candidates}
    return FoundFraming(candidates, line.redial)


class OpenLine:
    """A line in its framing."""

    def __init__(self, source: dict[str, Any]) -> None:
        self._line = line = Line(source)
        line.wait_until_open()
        uart = framed(source, line, line)
        self.any, self.read, self.write, self.close = uart.any, uart.read, uart.write, line.close

    @property
    def fault(self) -> Text | None:
        return self._line.fault

    @property
    def drops(self) -> int:
        return self._line.drops


def open_line(source: dict[str, Any]) -> OpenLine:
    """`source` is a plan's step, and its port one of the PC's. Only opening can fail."""
    return OpenLine(source)
