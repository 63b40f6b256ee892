"""A port on a serial line, ticked as a run ticks it. Runs on CPython and on MicroPython."""

import struct

import virtual  # noqa: F401 (lets the firmware import `machine`)

# isort: split
from rig.drivers.hj212 import pack
from rig.drivers.modbus import sealed
from rig.drivers.modbus_ascii import ModbusAscii
from rig.instruments.ascii_port import AsciiPort
from rig.instruments.frame_port import FramePort
from rig.instruments.hj212_port import Hj212Port
from rig.instruments.modbus_port import ModbusPort
from rig.instruments.source import Source

TICK_MS = 100
BUFFER_BYTES = 1024
_PORTS = {"ascii": AsciiPort, "frame": FramePort, "hj212": Hj212Port, "modbus": ModbusPort}
_DEFAULTS = {
    "ascii": {"request": "", "prefix": "", "separator": "", "field": 1, "require": ""},
    "frame": {
        "start_hex": "ff",
        "length": 9,
        "offset": 4,
        "type": "uint16",
        "scale": 0.1,
        "checksum": "negated_sum8",
        "checksum_from": 1,
    },
    "hj212": {"code": "a34041"},
    "modbus": {
        "unit": 1,
        "function": 3,
        "register": 0,
        "type": "uint16",
        "word_order": "high_first",
        "scale": 1.0,
        "decimals": 0,
    },
}


def source(via, name="value", **given):
    config = {"via": via, "name": name, "low": -1000, "high": 1000, "baud": 9600}
    config.update(_DEFAULTS.get(via, {}))
    config.update(given)
    return Source(config)


def register_reply(request, word):
    return sealed(request[:2] + struct.pack(">BH", 2, word))


def upload(second, fields, sent=None, command=2011, flag=4):
    """An HJ 212 frame of data measured so many seconds after 08:00."""
    measured, sent = (
        "20260105%02d%02d%02d" % (8 + t // 3600, t // 60 % 60, t % 60)  # noqa: UP031
        for t in (second, sent or second)
    )
    head = f"QN={sent}000;ST=31;CN={command};PW=123456;MN=7;Flag={flag};"
    return pack(f"{head}CP=&&DataTime={measured};{fields}&&".encode())


class Bench:
    """Is the port's UART. `answer` takes a request, and gives (delay in ms, bytes) pairs."""

    def __init__(self, via, *configs, answer=None, uart=None):
        self.sources = [source(via, str(n), **given) for n, given in enumerate(configs or [{}])]
        uart = uart or self
        in_ascii = self.sources[0].config.get("framing") == "ascii"
        self.port = _PORTS[via](self.sources, ModbusAscii(uart) if in_ascii else uart)
        self.answer = answer
        self.now_ms = 0
        self.received = b""
        self.last_written = None
        self.seen = [set() for _ in self.sources]  # every reading that a step could have taken
        self._coming = []

    def any(self):
        return len(self.received)

    def read(self, count):
        data, self.received = self.received[:count], self.received[count:]
        return data

    def write(self, data):
        self.last_written = data
        if self.answer:
            self._coming += [(self.now_ms + ms, reply) for ms, reply in self.answer(data)]

    def tick(self, data=b""):
        """Gives each source's reading, or its fault."""
        self.now_ms = now_ms = self.now_ms + TICK_MS
        due = b"".join(reply for at_ms, reply in self._coming if at_ms <= now_ms)
        self._coming = [each for each in self._coming if each[0] > now_ms]
        self.received = (self.received + due + data)[:BUFFER_BYTES]
        self.port.receive(now_ms)
        self.port.ask(now_ms)
        texts = [each.fresh(now_ms) for each in self.sources]
        for index, text in enumerate(texts):
            if text:
                self.seen[index].add(text)
        return [text or str(self.sources[index].fault) for index, text in enumerate(texts)]

    def run(self, seconds):
        for _ in range(round(seconds * 1000 / TICK_MS)):
            shown = self.tick()
        return shown


def listening(via, *configs):
    """A bench whose line has been quiet for long enough that the next byte starts a line."""
    bench = Bench(via, *configs)
    bench.run(0.3)
    return bench
