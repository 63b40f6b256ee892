"""One of the PC's ports, which outlasts an unplugged adapter or a dropped connection."""

import errno
import socket
import threading
import time
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any

from gasrig.common.errors import GasrigError, system_reason
from gasrig.common.text import Text
from gasrig.lines.channels import Channel, Listener, open_channel

_RETRY_S = 1
_KEPT_BYTES = 8192
_REQUEST_LASTS_S = 0.5
_SEVEN_BITS = bytes(byte & 0x7F for byte in range(256))
# STX spoils the line that a break cut short, and ETX the tail of one that may follow it.
_TEXT_WAS_CUT = b"\x02\x03"
_NOT_OPEN = Text("{port} cannot be opened: {reason}", "无法打开 {port}：{reason}")
_LOST = Text("{port} was lost: {reason}", "{port} 已断开：{reason}")
_CHECK = Text(
    "{fault}. Check the cable and the source's port, and try it (`gasrig probe`).",
    "{fault}。请检查连线和端口，并试读（`gasrig probe`）。",
)
_OPENING = Text("{port} is being opened", "正在打开 {port}")
_NO_CALLER = Text("nothing has connected to {port}", "尚无仪器连接到 {port}")


class Line:
    """Acts as a UART: it never waits and never raises. While it is down, it is silent."""

    def __init__(self, source: dict[str, Any]) -> None:
        self._source = source
        self.port: str = source["port"]
        self.fault: Text | None = _OPENING.format(port=self.port)  # why it is down
        self.drops = 0
        self._channel: Channel | None = None
        self._listener: Listener | None = None
        self._opening: Future[Channel | Listener] | None = None
        self._open_at_s = 0.0
        self._received = b""
        self._unsent = (0.0, b"")
        self._keep_open()

    def any(self) -> int:
        self._keep_open()
        if self._channel:
            try:
                data = self._channel.receive()
            except OSError as error:
                self._lose(error)
            else:
                # An adapter or a device server that is set to 8 bits passes the parity bit on.
                data = data.translate(_SEVEN_BITS) if self._source.get("data_bits") == 7 else data
                self._received = (self._received + data)[-_KEPT_BYTES:]
        return len(self._received)

    def read(self, count: int) -> bytes:
        data, self._received = self._received[:count], self._received[count:]
        return data

    def write(self, data: bytes) -> None:
        if not self._channel:
            self._unsent = (time.monotonic() + _REQUEST_LASTS_S, data)
            return
        try:
            self._channel.send(data)
        except OSError as error:
            self._lose(error)

    def wait_until_open(self) -> None:
        """Before the first use: raises GasrigError if the first attempt fails."""
        if self._opening:
            wait([self._opening])
            self._keep_open()
        if self.fault and not self._listener:
            self.close()
            raise GasrigError(_CHECK.format(fault=self.fault))

    def redial(self) -> None:
        """A fresh connection, so that the other end forgets what it could not understand."""
        if self._channel and self.port.startswith("socket://"):
            self._hang_up()
            self._open_at_s = 0
            self._keep_open()

    def close(self) -> None:
        self._hang_up()
        self._open_at_s = float("inf")
        if self._listener:
            self._listener.close()
        if self._opening:
            self._opening.add_done_callback(_close_result)
        self._listener = self._opening = None

    def _keep_open(self) -> None:
        if not (self._channel or self._listener or self._opening):
            if time.monotonic() < self._open_at_s:
                return
            self._opening = Future()
            threading.Thread(target=_open, args=(self._source, self._opening), daemon=True).start()
        if self._opening and self._opening.done():
            opening, self._opening = self._opening, None
            self._open_at_s = time.monotonic() + _RETRY_S
            try:
                opened = opening.result()
            except OSError as error:
                self.fault = _NOT_OPEN.format(port=self.port, reason=_reason(error))
                return
            if isinstance(opened, Listener):
                self._listener, self.fault = opened, _NO_CALLER.format(port=self.port)
            else:
                self._take_up(opened)
        # A monitor that lost its link calls again, while the old connection still looks alive.
        if self._listener and (caller := self._listener.caller()):
            if self._channel:
                with suppress(OSError):
                    self._received += self._channel.receive()
                self._lose(OSError(errno.ECONNRESET, ""))
            self._take_up(caller)

    def _take_up(self, channel: Channel) -> None:
        self._channel, self.fault = channel, None
        if self._source["via"] == "ascii" and self.drops:
            self._received += _TEXT_WAS_CUT
        (until_s, request), self._unsent = self._unsent, (0, b"")
        if time.monotonic() < until_s:
            self.write(request)

    def _lose(self, error: OSError) -> None:
        self._hang_up()
        self.drops += 1
        self.fault = _LOST.format(port=self.port, reason=_reason(error))

    def _hang_up(self) -> None:
        channel, self._channel = self._channel, None
        if channel:
            with suppress(OSError):
                channel.close()


def _open(source: dict[str, Any], result: "Future[Channel | Listener]") -> None:
    try:
        result.set_result(open_channel(source))
    except OSError as error:
        result.set_exception(error)


def _close_result(opening: "Future[Channel | Listener]") -> None:
    with suppress(OSError):
        opening.result().close()


def _reason(error: OSError) -> Text:
    """pyserial gives most of its reasons only as English text."""
    said = str(error)
    if isinstance(error, socket.gaierror):
        return Text("no such host", "找不到该主机")
    if isinstance(error, TimeoutError):
        return system_reason(OSError(errno.ETIMEDOUT, said))
    if "PermissionError" in said or "exclusively lock" in said:
        return Text("another program is using it", "端口正被其他程序占用")
    if error.errno == errno.ENOENT or "FileNotFoundError" in said:
        return Text("there is no such port", "没有这个端口")
    if "Could not configure" in said or error.errno == errno.EINVAL:
        return Text("it does not take these settings", "该端口不支持这些设置")
    if error.errno is None:
        return Text("the adapter is unplugged or has failed", "转换器已拔出或发生故障")
    return system_reason(error)
