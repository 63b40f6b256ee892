import os
from types import SimpleNamespace

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

from gasrig.common.errors import GasrigError, InputError
from gasrig.device import ports
from gasrig.device.connection import Connection
from gasrig.device.errors import PortError
from gasrig.device.image import firmware_files
from rig.host import commands
from support.boards import BenchPort, command
from support.rigs import board, plan_of, rig_for

PICO, ESPRESSIF, CH340 = 0x2E8A, 0x303A, 0x1A86


def plug_in(monkeypatch, **vendors):
    found = [ListPortInfo(name, skip_link_detection=True) for name in vendors]
    for port in found:
        port.vid, port.serial_number = vendors[port.device], str(vendors[port.device])
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: found)


def test_one_board_is_found_among_other_ports(monkeypatch):
    plug_in(monkeypatch, COM1=None, COM3=CH340, COM5=PICO)
    assert ports.find_port(None) == "COM5"


def test_no_board(monkeypatch):
    plug_in(monkeypatch, COM1=None, COM3=CH340)
    with pytest.raises(PortError, match=r"cable.*\.uf2.*on COM3, name that port .`--port"):
        ports.find_port(None)


def test_two_boards(monkeypatch):
    plug_in(monkeypatch, COM5=PICO, COM12=ESPRESSIF)
    with pytest.raises(InputError, match=r"COM5, COM12.*--port COM5"):
        ports.find_port(None)


@pytest.mark.skipif(os.name != "posix", reason="Windows has its own wording, tested below")
def test_a_port_that_is_not_there_or_not_a_port(tmp_path):
    with pytest.raises(PortError, match="There is no port"):
        ports.SerialPort(str(tmp_path / "ttyACM9"))
    (tmp_path / "file").touch()
    with pytest.raises(PortError, match=r"Check the port .`--port"):
        ports.SerialPort(str(tmp_path / "file"))


@pytest.mark.parametrize(
    ("cause", "said"),
    [
        ("PermissionError(13, '拒绝访问。', None, 5)", "in use by another program"),
        ("FileNotFoundError(2, '系统找不到指定的文件。', None, 2)", "There is no port COM5"),
    ],
)
def test_the_errors_of_windows(monkeypatch, cause, said):
    def refuse(*_, **__):
        raise serial.SerialException(f"could not open port 'COM5': {cause}")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(PortError, match=said):
        ports.SerialPort("COM5")


def test_a_board_that_comes_back_under_another_name_is_followed(monkeypatch):
    monkeypatch.setattr(ports, "_open", lambda name: SimpleNamespace(close=lambda: None))
    plug_in(monkeypatch, ttyACM0=PICO)
    port = ports.SerialPort("ttyACM0")
    plug_in(monkeypatch, ttyACM0=ESPRESSIF, ttyACM1=PICO)
    port.reopen()
    assert port.name == "ttyACM1"


@pytest.mark.parametrize("reply", [b"", b"\xff\x00ets Jun  8 2016\r\n", None])
def test_a_board_without_micropython_whether_silent_chattering_or_echoing(reply):
    class Stranger:
        name, time_s, heard = "COM5", 0.0, b""

        def write(self, data):
            self.heard += data

        def read(self):
            self.time_s += 0.05
            heard, self.heard = self.heard, b""
            return heard if reply is None else reply

        def now_s(self):
            return self.time_s

    port = Stranger()
    with pytest.raises(GasrigError, match=r"Nothing on COM5 answers as MicroPython.*BOOTSEL"):
        Connection(port).open()
    assert port.time_s < 15


def test_other_firmware_can_be_watched_and_pulled_but_not_started(monkeypatch, tmp_path):
    monkeypatch.setattr(commands, "VERSION", "0.0.1")
    port = BenchPort(rig_for(plan_of("breath-alcohol")))
    assert command(port, "status").status == command(port, "pull", "--out", tmp_path).status == 0
    done = command(port, "run", "breath-alcohol")
    assert done.status == 1
    assert "firmware 0.0.1" in done.said
    assert "gasrig flash" in done.said


def test_another_version_of_the_link(monkeypatch):
    monkeypatch.setattr(commands, "PROTOCOL_VERSION", 2)
    done = command(BenchPort(rig_for(plan_of("breath-alcohol"))), "status")
    assert done.status == 1
    assert "Upgrade gasrig" in done.said


def test_bytecode_that_mpy_cross_cannot_write():
    with pytest.raises(GasrigError, match="upgrade mpy-cross"):
        firmware_files(board("gas"), 99)


def test_all_the_bytecode_fits_in_140_kib():
    modules = [data for name, data in firmware_files(board("gas")).items() if name.endswith(".mpy")]
    assert all(data.startswith(b"M\x06") for data in modules)
    assert 0 < sum(map(len, modules)) <= 140 * 1024
