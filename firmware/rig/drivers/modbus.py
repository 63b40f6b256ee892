"""A Modbus RTU master that reads registers without ever waiting."""

import struct

from machine import UART
from micropython import const

from rig.base.causes import Cause
from rig.drivers.crc import modbus_crc
from rig.drivers.errors import DeviceError

_EXCEPTIONS = {1: "no such function", 2: "no such register", 3: "bad value"}
_LONGEST_REPLY_BYTES = const(260)
_EXCEPTION_BYTES = const(5)


def sealed(frame: bytes) -> bytes:
    return frame + struct.pack("<H", modbus_crc(frame))


def _sound_reply(heard: bytes, request: bytes) -> bytes | None:
    """The data of the first reply, however long it says that it is."""
    reply = heard[max(0, heard.find(request[:2])) :]
    length = 5 + reply[2] if len(reply) > 2 and reply[:2] == request[:2] else 0
    whole = 0 < length <= len(reply) and not request.startswith(reply)
    return reply[3 : length - 2] if whole and not modbus_crc(reply[:length]) else None


class Modbus:
    def __init__(self, uart: UART) -> None:
        self._uart = uart
        self._request = b""
        self.heard = b""  # the last bytes since the request, its echo apart

    def request(self, unit: int, function: int, register: int, count: int) -> None:
        self._uart.read(self._uart.any())
        self.heard = b""
        self._request = sealed(struct.pack(">BBHH", unit, function, register, count))
        self._uart.write(self._request)

    def collect(self) -> bytes | None:
        """The registers asked for, or None until the whole reply is in."""
        request = self._request
        # RS-485 adapters may echo the request, and add a stray byte as the line turns round.
        heard = (self.heard + (self._uart.read(self._uart.any()) or b"")).replace(request, b"")
        self.heard = heard[-_LONGEST_REPLY_BYTES:]
        data_bytes = 2 * request[5]
        other = _sound_reply(heard, request)
        if other is not None and len(other) != data_bytes:
            # Some send a whole block whatever is asked. Only from 0 is it known where it starts.
            if len(other) > data_bytes and request[2:4] == b"\0\0":
                return other[:data_bytes]
            raise DeviceError(
                Cause("reply_length", "answers with %d bytes, not %d", len(other), data_bytes)
            )
        start, length = heard.find(request[:2] + bytes((data_bytes,))), 5 + data_bytes
        if start < 0:
            start, length = heard.find(bytes((request[0], request[1] | 0x80))), _EXCEPTION_BYTES
        reply = heard[start : start + length]
        if start < 0 or len(reply) < length or request.startswith(heard[start:]):
            return None
        if modbus_crc(reply):  # a frame followed by its own CRC sums to zero
            if length == _EXCEPTION_BYTES:
                return None  # noise may match two bytes, and the reply is then still to come
            raise DeviceError(Cause("bad_crc", "failed its CRC"))
        if length == _EXCEPTION_BYTES:
            if reply[2] in (5, 6, 10, 11):  # not now, or a gateway that got no answer
                raise DeviceError(
                    Cause("modbus_busy", "cannot answer now (exception %d)", reply[2])
                )
            meaning = _EXCEPTIONS.get(reply[2], "device failure")
            raise DeviceError(
                Cause("modbus_exception", "gave Modbus exception %d (%s)", reply[2], meaning)
            )
        return reply[3:-2]
