"""A board that runs our firmware: starting it where need be, and outlasting its resets."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from importlib.metadata import version
from typing import Any

from gasrig.common.errors import GasrigError
from gasrig.common.firmware_words import VIRTUAL_DEVICE
from gasrig.common.spelling import printable
from gasrig.common.text import Text
from gasrig.device.errors import PortError, SilenceError
from gasrig.device.link import PROTOCOL_VERSION, Fields, Link
from gasrig.device.ports import Port, SerialPort, find_port

AT_REST = ("idle", "interrupted", "tripped", "unconfigured")
_INTERRUPT, _LEAVE_RAW_REPL, _SOFT_RESET, _PROMPT = b"\x03", b"\x02", b"\x04", b">>> "
_REPLY_S = 4
_SLOW_REPLY_S = 180  # to resume, a Pico checks every line of the log
_HELLO_S = 1
_BUSY_HELLOS = 8  # a board that is booting, or opening a log, is deaf for some seconds
_RETURN_S = 15
_HARMLESS_TO_REPEAT = (
    "status",
    "board",
    "logs",
    "read",
    "memory",
    "stop",
    "commission",
    "commissioned",
)
_SLOW = ("plan_store", "start", "resume", "tune", "selftest", "trial")


class Connection:
    def __init__(self, port: Port) -> None:
        self.port = port
        self._link = Link(port)
        self.hello: Fields = {}

    @property
    def virtual(self) -> bool:
        return bool(self.hello["device"] == VIRTUAL_DEVICE)

    def greet(self) -> Fields | None:
        """The firmware's hello, or None if the board is at a REPL or runs something else."""
        link = self._link
        for attempt in range(_BUSY_HELLOS):
            if attempt == 1:
                self.port.write(_LEAVE_RAW_REPL)  # which is silent; the firmware ignores this
            with suppress(SilenceError):
                return link.request("hello", {}, _HELLO_S)
            if link.echoed or _PROMPT in link.noise:
                break
        return None

    def open(self) -> None:
        hello = self.greet() or self._start_firmware()
        if self.hello and hello.get("device") != self.hello["device"]:
            raise GasrigError(
                Text(
                    f"Another board is now on {self.port.name}. Try again.",
                    f"{self.port.name} 上已换成另一块控制板。请重试。",
                )
            )
        self.hello = hello
        protocol = hello.get("protocol")
        if protocol != PROTOCOL_VERSION:
            raise GasrigError(
                Text(
                    f"The board speaks version {printable(str(protocol))} of the link, and this"
                    f" gasrig version {PROTOCOL_VERSION}. Upgrade gasrig, or flash this version"
                    " onto the board (`gasrig flash`). Holding its button stops a run.",
                    f"控制板的通信协议是第 {printable(str(protocol))} 版，本机的 gasrig 是第 "
                    f"{PROTOCOL_VERSION} 版。请升级 gasrig，或烧录本机的版本（`gasrig flash`）。"
                    "长按控制板上的按钮可停止运行。",
                )
            )

    def _start_firmware(self) -> Fields:
        """mpremote leaves a board at the REPL. A run ignores Ctrl-C, so this cannot end one."""
        link = self._link
        link.noise = b""
        self.port.write(_INTERRUPT + _LEAVE_RAW_REPL)
        if not link.wait_for(_PROMPT, _REPLY_S):
            raise no_micropython(self.port.name)
        self.port.write(_SOFT_RESET)
        link.wait_for(b"soft reboot", _REPLY_S)
        link.noise = b""
        ended = link.wait_for(_PROMPT, _HELLO_S / 4)
        said = link.noise
        hello = None if ended else self.greet()
        if hello:
            return hello
        errors = [line for line in (said + link.noise).splitlines() if b"Error" in line]
        cause = f" ({printable(errors[-1].decode(errors='replace'))})" if errors else ""
        raise GasrigError(
            Text(
                f"The board on {self.port.name} has MicroPython, but gasrig's firmware is missing"
                f" or does not start{cause}. Flash it (`gasrig flash`); that keeps the logs.",
                f"{self.port.name} 上的控制板已装有 MicroPython，但 gasrig 固件缺失或无法启动"
                f"{cause}。请烧录固件（`gasrig flash`），日志不会丢失。",
            )
        )

    def reconnect(self) -> None:
        """The board resets itself after every activity, and USB drops meanwhile."""
        until_s = self.port.now_s() + _RETURN_S
        while True:
            try:
                self.port.reopen()
                self.open()
                return
            except (PortError, SilenceError):
                if self.port.now_s() > until_s:
                    raise
                self.port.sleep(0.2)

    def ask(self, command: str, **arguments: Any) -> Fields:
        timeout_s = _SLOW_REPLY_S if command in _SLOW else _REPLY_S
        if command in _HARMLESS_TO_REPEAT:
            for _ in range(2):
                with suppress(PortError, SilenceError):
                    return self._link.request(command, arguments, timeout_s)
                self.reconnect()
        return self._link.request(command, arguments, timeout_s)

    def need_same_firmware(self) -> None:
        """Only to start something: any version may be watched, stopped and pulled."""
        theirs, ours = printable(str(self.hello["firmware"])), version("gasrig")
        if theirs != ours:
            raise GasrigError(
                Text(
                    f"The board has firmware {theirs}, and this is gasrig {ours}. Flash it"
                    " (`gasrig flash`), which keeps its board file, logs and tuning.",
                    f"控制板的固件版本是 {theirs}，本机的 gasrig 是 {ours}。请烧录固件（`gasrig"
                    " flash`），控制板配置、日志和整定参数都会保留。",
                )
            )

    def set_clock(self) -> None:
        self.ask("set_clock", time=list(datetime.now().timetuple()[:6]))


Where = Connection | str | None  # an open board, a port's name, or the one board that is plugged in


def no_micropython(port_name: str) -> SilenceError:
    if port_name.startswith("socket://"):
        return SilenceError(
            Text(
                f"Nothing on {port_name} answers as MicroPython. A virtual board on such a port"
                " serves one program at a time, and cannot be flashed: its wiring is chosen as it"
                " starts (`--board`).",
                f"{port_name} 上没有 MicroPython 应答。"
                "这种端口上的虚拟控制板一次只能连接一个程序，也不能烧录："
                "其配置在启动时指定（`--board`）。",
            )
        )
    return SilenceError(
        Text(
            f"Nothing on {port_name} answers as MicroPython. Check the port (`--port`), and"
            " install MicroPython on the board: on a Pico, hold BOOTSEL while you plug it in and"
            " copy the .uf2 file from micropython.org onto the drive that appears; on an"
            " ESP32-S3, use esptool.",
            f"{port_name} 上没有 MicroPython 应答。请检查端口（`--port`），并给控制板安装"
            " MicroPython：Pico 请按住 BOOTSEL 键插入电脑，把从 micropython.org 下载的 .uf2"
            " 文件复制到出现的磁盘中；ESP32-S3 请使用 esptool。",
        )
    )


@contextmanager
def connect(where: Where) -> Iterator[Connection]:
    """A connection that is given is used as it is, and left open."""
    if isinstance(where, Connection):
        yield where
        return
    port = SerialPort(find_port(where))
    try:
        connection = Connection(port)
        try:
            connection.open()
        except PortError:
            connection.reconnect()
        yield connection
    finally:
        port.close()
