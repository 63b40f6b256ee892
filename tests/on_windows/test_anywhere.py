"""What serves Windows, and can be tried on any system."""

import logging
import subprocess
import zipfile
from types import SimpleNamespace

import launch
import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st
from windows import runtime
from windows.finish import changed_path

from gasrig.common import fault_log
from gasrig.console import calling
from gasrig.device import ports
from gasrig.lines.channels import SerialChannel

BIN = r"C:\Users\张 三\AppData\Local\Programs\gasrig\bin"


@pytest.mark.parametrize(
    ("pythons", "chosen"),
    [
        ({"newest": "3.12 win-amd64 0"}, "newest"),
        ({"newest": "3.15 win-amd64 0", "py -3.13": "3.13 win-amd64 0"}, "py -3.13"),
        ({"newest": "3.8 win-amd64 0", "python": "3.14 win-amd64 0"}, "python"),
        ({"newest": "3.15 win-amd64 0", "py -3.12": "3.12 win32 0"}, None),
        ({"newest": "3.14 win-amd64 1", "py -3.12": "3.12 win-arm64 0", "python": ""}, None),
    ],
)
def test_the_launcher_takes_a_python_that_has_wheels_or_says_which_to_get(
    monkeypatch, pythons, chosen
):
    def describe(command, **_):
        if (name := " ".join(command[:-2])) not in pythons:
            raise FileNotFoundError(name)
        return pythons[name].encode()

    monkeypatch.setattr(subprocess, "check_output", describe)
    monkeypatch.setattr(launch.sys, "executable", "newest")
    if chosen:
        assert launch.choose_python() == chosen.split()
    else:
        with pytest.raises(SystemExit, match=r"Get Python 3\.14") as raised:
            launch.choose_python()
        assert "network" not in str(raised.value)


@given(st.lists(st.sampled_from(["%USERPROFILE%\\bin", "D:\\工具", BIN + "2", "x" * 900, ""])))
def test_installing_twice_and_uninstalling_leave_the_path_as_it_was(entries):
    path = ";".join(entries)
    added = changed_path(changed_path(path, BIN.upper(), wanted=True), BIN, wanted=True)
    assert added.removesuffix(path).rstrip(";") == BIN
    assert changed_path(added, BIN, wanted=False) == path


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        (None, "is no Python for Windows"),
        ({"python.exe": b"", "python310.dll": b"PE\0\0\x64\x86"}, "holds no Python 3.11"),
        ({"python.exe": b"", "python311.dll": b"PE\0\0\x4c\x01"}, "is not for 64-bit"),
    ],
)
def test_the_wrong_python_is_refused_with_the_name_of_the_right_one(tmp_path, files, fault):
    if files:
        with zipfile.ZipFile(tmp_path / "python.zip", "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
    with pytest.raises(SystemExit, match=f"{fault}.*embeddable package"):
        runtime.unpack_python(str(tmp_path / "python.zip"), tmp_path / "out")


@pytest.mark.parametrize("typed", ["com5", "COM5:", r"\\.\com5", "ｃｏｍ５"])
def test_a_port_is_known_however_it_is_typed(monkeypatch, typed):
    listed = SimpleNamespace(device="COM5", serial_number="E66")
    monkeypatch.setattr(ports, "serial_ports", lambda: [listed])
    monkeypatch.setattr(ports, "_open", lambda name: name)
    assert ports.find_port(typed) == ports.SerialPort(typed)._serial == "COM5"


@pytest.mark.parametrize("baud", [1200, 9600, 115200])
def test_a_write_has_the_time_that_its_bytes_take(monkeypatch, baud):
    sent = []

    def write_as_windows_does(port, data):
        if len(data) * 11 / port.baudrate > port.write_timeout:
            raise serial.SerialTimeoutException
        sent.append(data)

    monkeypatch.setattr(serial.Serial, "open", lambda port: None)
    monkeypatch.setattr(serial.Serial, "write", write_as_windows_does)
    channel = SerialChannel({"port": "COM3", "baud": baud, "stop_bits": 1, "parity": "even"})
    channel.send(packet := bytes(range(256)) * 4 + b"HJ 212's most")
    assert b"".join(sent) == packet


@pytest.mark.parametrize(
    ("done", "call", "awake"), [(False, "", True), (True, "alarm", True), (True, "", False)]
)
def test_the_console_stays_awake_for_work_and_for_an_alarm(monkeypatch, done, call, awake):
    monkeypatch.setattr(calling, "stay_awake", (asked := []).append)
    indicator = SimpleNamespace(calling=call, task=SimpleNamespace(done=done))
    station = SimpleNamespace(indicators=lambda: [indicator])
    calling.call_once(SimpleNamespace(register=1, station=station, page_sounds_s=0), print, {}, 0)
    assert asked == [awake]


def test_log_files_are_bounded_in_number_and_size(tmp_path, monkeypatch):
    monkeypatch.setattr(fault_log, "log_folder", lambda: tmp_path)
    monkeypatch.setattr(fault_log, "_LARGEST_BYTES", 2000)
    monkeypatch.setattr(fault_log.faulthandler, "enable", lambda file: None)
    monkeypatch.setattr(fault_log.threading, "excepthook", None)
    monkeypatch.setattr(logging.root, "handlers", [])
    for day in range(1, 31):
        (tmp_path / f"console-202001{day:02}-080000-1.log").touch()
    fault_log.start_log()
    for _ in range(100):
        logging.getLogger("django.request").error("某页面 failed")
    logging.root.handlers[0].close()
    assert len(list(tmp_path.iterdir())) == 20
    assert "某页面 failed" in fault_log.log_path().read_text("utf-8")
    assert fault_log.log_path().stat().st_size < 2100
