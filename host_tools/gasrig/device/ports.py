"""Finds a board's serial port, and opens it."""

import errno
import os
import time
from contextlib import suppress
from typing import Protocol

import serial
from serial.tools.list_ports_common import ListPortInfo

from gasrig.common.errors import InputError, system_reason
from gasrig.common.port_names import com_port
from gasrig.common.spelling import printable
from gasrig.common.text import AND, Text, sentences
from gasrig.device.errors import PortError

# Raspberry Pi, Espressif and MicroPython. Plain USB-serial adapters are left alone, as the
# instruments that hang on them might take our requests for commands.
_VENDORS = (0x2E8A, 0x303A, 0xF055)
_SILICON_LABS = 0x10C4
_READ_WAIT_S = 0.05
_WRITE_WAIT_S = 5
_MOST_BYTES_A_READ = 4096


class Port(Protocol):
    """Bytes both ways, and the clock that time-outs go by. Failures raise PortError."""

    name: str

    def write(self, data: bytes) -> None: ...
    def read(self) -> bytes: ...
    def reopen(self) -> None: ...
    def close(self) -> None: ...
    def now_s(self) -> float: ...
    def sleep(self, seconds: float) -> None: ...


def serial_ports() -> list[ListPortInfo]:
    """Lists the computer's serial ports."""
    try:
        from serial.tools import list_ports
    except AttributeError:  # the system lacks a function for listing them, as Wine does
        return []
    return sorted(list_ports.comports())


def board_ports() -> list[str]:
    """Lists the ports whose USB vendor is that of a supported board."""
    return [port.device for port in serial_ports() if port.vid in _VENDORS]


def find_port(given: str | None) -> str:
    """Gives the port that was named, or else that of the one connected board."""
    if given:
        return com_port(given) or given
    boards = board_ports()
    if len(boards) == 1:
        return boards[0]
    if boards:
        raise InputError(
            Text(
                f"{len(boards)} boards are connected: {', '.join(boards)}. Name the port of one"
                f" (`--port {boards[0]}`).",
                f"已连接 {len(boards)} 块控制板：{'、'.join(boards)}。"
                f"请指定其中一块的端口（`--port {boards[0]}`）。",
            )
        )
    others = AND.join(port.device for port in serial_ports() if port.vid is not None)
    elsewhere = Text(
        "If it is on {ports}, name that port (`--port`).",
        "如果它接在 {ports} 上，请指定端口（`--port`）。",
    )
    raise PortError(
        sentences(
            Text(
                "No board was found. Connect it with a USB cable that carries data. A Pico that"
                " shows up as a drive has no MicroPython yet: copy MicroPython's .uf2 file onto"
                " that drive.",
                "没有找到控制板。请用能传输数据的 USB 线连接。如果 Pico 显示为一个磁盘，说明还没有"
                "安装 MicroPython：请把 MicroPython 的 .uf2 文件复制到该磁盘。",
            ),
            elsewhere.format(ports=others) if others.en else None,
            Text(
                "A virtual board can stand in for a trial (`gasrig virtual-board`).",
                "没有硬件时，可用虚拟控制板试用（`gasrig virtual-board`）。",
            ),
        )
    )


class SerialPort:
    now_s = staticmethod(time.monotonic)
    sleep = staticmethod(time.sleep)

    def __init__(self, name: str) -> None:
        self.name = name = com_port(name) or name
        self._serial: serial.Serial | None = _open(name)
        self._usb_serial_number = next(
            (port.serial_number for port in serial_ports() if port.device == name), None
        )

    def write(self, data: bytes) -> None:
        try:
            self._opened().write(data)
        except serial.SerialTimeoutException:
            return  # whatever is there does not listen, which shows as silence
        except OSError:
            raise self._gone() from None

    def read(self) -> bytes:
        port = self._opened()
        try:
            data = port.read(1)
            if data and self.name.startswith("socket://"):  # where `in_waiting` is at most 1
                timeout_s, port.timeout = port.timeout, 0
                data += port.read(_MOST_BYTES_A_READ)
                port.timeout = timeout_s
            while data and len(data) < _MOST_BYTES_A_READ and (waiting := port.in_waiting):
                data += port.read(waiting)
        except OSError:
            raise self._gone() from None
        return data

    def reopen(self) -> None:
        """After a reset a board can come back under another name."""
        self.close()
        if self._usb_serial_number:
            ports = {port.device: port.serial_number for port in serial_ports()}
            same = [name for name, number in ports.items() if number == self._usb_serial_number]
            if same and self.name not in same:
                self.name = same[0]
        self._serial = _open(self.name)

    def close(self) -> None:
        port, self._serial = self._serial, None
        if port:
            # RTS without DTR resets an ESP32, and Windows would drop DTR first.
            with suppress(OSError, ValueError):  # a pseudo-terminal has neither
                port.rts = False
                port.dtr = False
            with suppress(OSError):
                port.close()

    def _opened(self) -> serial.Serial:
        if self._serial is None:
            raise self._gone()
        return self._serial

    def _gone(self) -> PortError:
        self.close()
        return PortError(
            Text(
                f"The board on {self.name} has gone. Check its cable and its power, and try again.",
                f"{self.name} 上的控制板已断开。请检查连线和电源后重试。",
            )
        )


def _open(name: str) -> serial.Serial:
    try:
        port = serial.serial_for_url(
            name,
            115200,
            timeout=_READ_WAIT_S,
            write_timeout=_WRITE_WAIT_S,
            exclusive=True,
            do_not_open=True,
        )
        # DTR and RTS both come on. DTR alone, after RTS alone, starts an ESP32-S3's bootloader.
        if _raises_rts_first(name):
            port.dtr = port.rts = False  # or opening would reset an ESP32
        port.open()
        if not port.dtr:
            port.dtr = True
            port.rts = True
    except (OSError, ValueError) as error:
        raise PortError(_why_not(printable(name), error)) from None
    return port


def _raises_rts_first(name: str) -> bool:
    """Windows' driver of the CP210x adapter does."""
    found = serial_ports() if os.name == "nt" else []
    return any((port.device, port.vid) == (name, _SILICON_LABS) for port in found)


def _why_not(name: str, error: Exception) -> Text:
    number = getattr(error, "errno", None)
    # On Windows a port that is in use is "denied", and pyserial gives only the text of that.
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return Text(
            f"{name} is in use by another program. Close that: Thonny, mpremote, a terminal, or"
            " another gasrig (Ctrl-C leaves `gasrig run`, and the run goes on).",
            f"{name} 正被其他程序占用。请关闭 Thonny、mpremote、串口终端或另一个 gasrig"
            "（按 Ctrl-C 可退出 `gasrig run`，运行不会中断）。",
        )
    if number == errno.EACCES and os.name == "posix":
        return Text(
            f"You may not use {name}. Join the group that owns it, usually with"
            " `sudo usermod -aG dialout $USER`, and log in again.",
            f"没有使用 {name} 的权限。请加入该端口所属的用户组，通常是运行"
            " `sudo usermod -aG dialout $USER`，然后重新登录。",
        )
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return Text(
            f"There is no port {name}. Connect the board, or name no port (`--port`) to have it"
            " found.",
            f"端口 {name} 不存在。请连接控制板，或不指定端口（`--port`），让程序自动查找。",
        )
    said = printable(str(error))
    beneath = error.__context__  # pyserial wraps what the system said in words of its own
    reason = f"：{system_reason(beneath).zh}" if isinstance(beneath, OSError) else ""
    return Text(
        f"{name} cannot be opened as a serial port ({said}). Check the port (`--port`).",
        f"{name} 无法作为串口打开{reason}。请检查端口（`--port`）。",
    )
