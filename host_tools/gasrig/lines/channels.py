"""A serial port, a connection and a listening port. None waits; each raises OSError when lost."""

import errno
import socket
import sys
from contextlib import suppress
from typing import Any, Protocol

import serial

from gasrig.common.port_names import host_and_number

_CHUNK_BYTES = 65536
_CONNECT_S = 3
_WRITE_BYTES = 256  # the longest Modbus frame, which must have no gap in it
_MOST_BITS_A_BYTE, _WRITE_MARGIN_S = 12, 0.1
# A pulled network cable is otherwise noticed after two hours.
_KEEP_ALIVE = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 3, "TCP_KEEPCNT": 3}


class Channel(Protocol):
    def receive(self) -> bytes: ...
    def send(self, data: bytes) -> None: ...
    def close(self) -> None: ...


class SerialChannel:
    def __init__(self, source: dict[str, Any]) -> None:
        # The time-out is for a whole write, and on Windows that lasts until its last byte has left.
        write_s = _WRITE_BYTES * _MOST_BITS_A_BYTE / source["baud"] + _WRITE_MARGIN_S
        self._port = port = serial.Serial(timeout=0, write_timeout=write_s, exclusive=True)
        port.port, port.baudrate = source["port"], source["baud"]
        port.stopbits = source["stop_bits"]
        port.bytesize, port.parity = source.get("data_bits", 8), source["parity"][0].upper()
        try:
            port.open()
        except OSError:
            raise
        except Exception as error:  # termios's and pyserial's own, for settings that are refused
            if not port.port.startswith(("/dev/pts/", "/dev/ttys")):
                raise OSError(errno.EINVAL, str(error)) from None
            # A pseudo-terminal carries bytes, and has no framing to set.
            port.bytesize, port.parity = 8, "N"
            port.open()

    def receive(self) -> bytes:
        return bytes(self._port.read(_CHUNK_BYTES))

    def send(self, data: bytes) -> None:
        for start in range(0, len(data), _WRITE_BYTES):
            self._port.write(data[start : start + _WRITE_BYTES])

    def close(self) -> None:
        self._port.close()


class SocketChannel:
    def __init__(self, connection: socket.socket) -> None:
        self._socket = connection
        connection.setblocking(False)
        with suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _KEEP_ALIVE.items():
                if hasattr(socket, name):
                    connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

    def receive(self) -> bytes:
        try:
            data = self._socket.recv(_CHUNK_BYTES)
        except BlockingIOError:
            return b""
        if not data:
            raise OSError(errno.EPIPE, "closed by the other end")
        return data

    def send(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


class Listener:
    def __init__(self, port: str) -> None:
        host, number = host_and_number(port)
        self._socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
        try:
            if sys.platform != "win32":  # where this would let two programs share the port
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self._socket.bind((host, number))
            self._socket.listen()
        except OSError:
            self._socket.close()
            raise
        self._socket.setblocking(False)

    def caller(self) -> SocketChannel | None:
        try:
            return SocketChannel(self._socket.accept()[0])
        except OSError:
            return None

    def close(self) -> None:
        self._socket.close()


def open_channel(source: dict[str, Any]) -> Channel | Listener:
    """This alone may take seconds."""
    port = source["port"]
    try:
        if port.startswith("listen://"):
            return Listener(port)
        if port.startswith("socket://"):
            return SocketChannel(socket.create_connection(host_and_number(port), _CONNECT_S))
    except UnicodeError:
        raise OSError(errno.EINVAL, "not a host's name") from None
    return SerialChannel(source)
