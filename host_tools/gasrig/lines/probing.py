"""The firmware's probe on the PC's ports, and a board's port from the PC."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, cast

from gasrig.lines.framing import Uart, framed
from gasrig.lines.line import Line
from rig.instruments.probe import Probe, Tap

_KEPT_BYTES = 4096  # of each tick: a network brings a long frame at once
_LINE_KEYS = ("port", "baud", "data_bits", "parity", "stop_bits")
_LISTENER = {"via": "ascii", "field": 1} | dict.fromkeys(
    ("request", "prefix", "separator", "require"), ""
)


class PcProbe(Probe):  # type: ignore[misc]  # the firmware is checked apart
    def __init__(self, steps: list[dict[str, Any]]) -> None:
        super().__init__(cast("Any", SimpleNamespace()))
        self.configs = {step["name"]: step for step in steps}
        self.lines: dict[str, Line] = {}
        self.uarts: dict[str, Uart] = {}
        for step in steps:
            if (port := step["port"]) not in self.lines:
                self.lines[port] = line = Line(step)
                self.taps[port] = tap = Tap(line, _KEPT_BYTES)
                self.uarts[port] = framed(step, tap, line)

    def open_line(self, config: dict[str, Any]) -> Uart:
        return self.uarts[config["port"]]

    def close(self) -> None:
        for line in self.lines.values():
            line.close()


class BoardLine:
    """Acts as a UART, through the link's `probe` command."""

    def __init__(self, ask: Callable[..., dict[str, Any]], step: dict[str, Any]) -> None:
        self._ask, self._port, self._received = ask, step["port"], b""
        # A source of text that is never asked keeps the port open, and sends nothing.
        keys = {key: step[key] for key in (*_LINE_KEYS, "name", "low", "high") if key in step}
        ask(clear=True)
        ask(source=keys | _LISTENER)
        ask()

    def any(self) -> int:
        self._received += bytes.fromhex(self._ask()["lines"][self._port][1])
        return len(self._received)

    def read(self, count: int) -> bytes:
        data, self._received = self._received[:count], self._received[count:]
        return data

    def write(self, data: bytes) -> None:
        self._ask(port=self._port, send=data.hex())
