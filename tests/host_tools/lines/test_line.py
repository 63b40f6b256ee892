"""A PC's port outlasts whatever happens at its other end."""

import os
import socket
import time
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.instruments.bench import Bench
from gasrig.common.errors import GasrigError
from gasrig.lines import line as line_module
from gasrig.lines.framing import ModbusTcp, open_line
from gasrig.lines.hints import hint

TEXT = {"via": "ascii", "baud": 9600, "parity": "none", "stop_bits": 1}


@pytest.fixture(autouse=True)
def _hurry(monkeypatch):
    monkeypatch.setattr(line_module, "_RETRY_S", 0.01)


def tick_until(bench, condition):
    until_s = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < until_s
        bench.tick()
        time.sleep(0.002)


def say_and_cut(bench, line, send, value, hang_up):
    tick_until(bench, lambda: not line.fault)
    bench.run(0.4)
    send(b"%s\r\n12" % value)
    tick_until(bench, lambda: value.decode() in bench.seen[0])
    drops = line.drops  # its fault may come and go within one tick
    hang_up()
    tick_until(bench, lambda: line.drops > drops)


def test_an_adapter_that_is_unplugged_and_plugged_in_again(tmp_path):
    pty = pytest.importorskip("pty", reason="this platform has no pseudo-terminals")
    device = tmp_path / "ttyUSB0"

    def plug_in():
        far, near = pty.openpty()
        device.unlink(missing_ok=True)
        device.symlink_to(os.ttyname(near))
        os.close(near)
        return lambda data: os.write(far, data), lambda: (device.unlink(), os.close(far))

    send, unplug = plug_in()
    with closing(open_line(TEXT | {"port": str(device)})) as line:
        with pytest.raises(GasrigError, match="another program is using it"):
            open_line(TEXT | {"port": str(device)})
        bench = Bench("ascii", uart=line)
        say_and_cut(bench, line, send, b"1.5", unplug)
        send, unplug = plug_in()
        say_and_cut(bench, line, send, b"2.5", unplug)
    assert (bench.seen, line.drops) == ([{"1.5", "2.5"}], 2)


@pytest.mark.parametrize("scheme", ["socket", "listen"])
def test_a_connection_that_drops(scheme, own_port):
    address = ("127.0.0.1", own_port)
    with socket.create_server(address) if scheme == "socket" else socket.socket() as server:
        line = open_line(TEXT | {"port": f"{scheme}://127.0.0.1:{own_port}"})
        bench = Bench("ascii", uart=line)
        for value in (b"1.5", b"2.5"):
            far = socket.create_connection(address) if scheme == "listen" else None
            tick_until(bench, lambda: not line.fault)
            far = far or server.accept()[0]
            say_and_cut(bench, line, far.sendall, value, far.close)
        line.close()
    assert bench.seen == [{"1.5", "2.5"}]


def test_a_file_is_never_taken_for_a_port(tmp_path):
    (tmp_path / "notes").write_bytes(b"12\n")
    with pytest.raises(GasrigError, match="cannot be opened"):
        open_line(TEXT | {"port": str(tmp_path / "notes")})


@given(st.lists(st.binary(max_size=12), max_size=4), st.integers(0, 11))
def test_modbus_tcp_takes_only_the_reply_to_its_last_request(junk, cut):
    """The frames are laid out as in §3.1.3 of the guide to Modbus on TCP/IP."""
    wire = Bench("ascii")
    bench = Bench("modbus", {"unit": 255, "register": 4}, uart=ModbusTcp(wire))
    bench.tick()
    request = wire.last_written
    assert request[2:] == bytes.fromhex("0000 0006 ff 03 0004 0001")
    earlier = bytes((request[0], request[1] ^ 1)) + bytes.fromhex("0000 0005 ff 03 02 0009")
    reply = request[:2] + bytes.fromhex("0000 0005 ff 03 02 0007")
    for wire.received in (b"".join(junk), earlier, reply[:cut], reply[cut:]):
        bench.tick()
    assert bench.seen == [{"7"}]


@pytest.mark.parametrize(("parity", "odd"), [("even", 0), ("odd", 1)])
def test_seven_bit_text_on_an_eight_bit_port_is_recognised(parity, odd):
    came = bytes(byte | (byte.bit_count() + odd) % 2 << 7 for byte in b"C=0.403 mg/L\r\n")
    assert f'data_bits = 7, parity = "{parity}"' in hint(TEXT, ["unreadable"], came).en
