"""Tries sources with no run. The host's requests are the ticks, so nothing outlasts the host."""

from micropython import const

from rig.base.causes import Cause, put_cause
from rig.base.errors import RefusedError
from rig.board.hardware import Hardware
from rig.instruments.checking import check_source
from rig.instruments.ports import open_ports
from rig.instruments.source import Port, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container
    from typing import Any

    Fields = dict[str, Any]

_MOST_SOURCES = const(8)


class Tap:
    """Acts as the UART that it is given, and keeps the newest bytes that passed."""

    def __init__(self, uart: "Any", kept_bytes: int = 400) -> None:
        self._uart, self._kept_bytes = uart, kept_bytes
        self.any = uart.any
        self.sent = self.received = b""

    def read(self, count: int) -> bytes:
        data = self._uart.read(count) or b""
        self.received = (self.received + data)[-self._kept_bytes :]
        return data

    def write(self, data: bytes) -> None:
        self.sent = data
        self._uart.write(data)


class Probe:
    def __init__(self, hardware: Hardware) -> None:
        self.hardware = hardware
        self.configs: dict[str, Fields] = {}
        self.taps: dict[str, Tap] = {}
        self._sources: list[Source] = []
        self._ports: list[Port] = []

    def open_line(self, config: "Fields") -> "Any":
        tap = self.taps[config["port"]] = Tap(self.hardware.open_line(config))
        return tap

    def send(self, port: "Any", digits: "Any") -> None:
        try:
            self.taps[port].write(bytes.fromhex(digits))
        except (KeyError, TypeError, ValueError):
            raise RefusedError(Cause("key_wrong", "%s has a wrong value", "send"))

    def tick(self, now_ms: int) -> "Fields":
        if not self._sources:
            self._sources = [Source(each) for each in self.configs.values()]
            self._ports = open_ports(self._sources, self.hardware, self.open_line)
        for port in self._ports:
            port.receive(now_ms)
            port.ask(now_ms)
        sources, lines = {}, {}
        for source in self._sources:
            value = source.fresh(now_ms)
            state = {"value": value, "values": source.values, "glitches": source.glitches}
            state["registers"] = source.registers.hex()
            sources[source.name] = put_cause(state, "fault", None if value else source.fault)
        for name, tap in self.taps.items():
            lines[name] = [tap.sent.hex(), tap.received.hex()]
            tap.sent = tap.received = b""
        return {"sources": sources, "lines": lines}


under_way: list[Probe] = []


def probe(
    hardware: Hardware, standards: "Container[str]", arguments: "Fields", now_ms: int
) -> "Fields":
    """The link's command: see docs/link.md."""
    if "clear" in arguments or not (under_way and under_way[0].hardware is hardware):
        under_way[:] = [Probe(hardware)]
    trial, config = under_way[0], arguments.get("source")
    if config:
        if len(trial.configs) >= _MOST_SOURCES:
            raise RefusedError(Cause("many_sources", "there are too many sources"))
        check_source(config, trial.configs, hardware.board, standards)
        trial.configs[config["name"]] = config
    if "send" in arguments:
        trial.send(arguments.get("port"), arguments["send"])
    return {} if arguments else trial.tick(now_ms)
