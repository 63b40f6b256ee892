"""Tries each output, under the same supervisor as a run, and looks for its effect."""

from micropython import const

from rig.base.activity import Activity
from rig.base.causes import Cause
from rig.board.hardware import Hardware
from rig.loops.base import Loops

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

    Trial = Generator[None, None, bool]

_TEST_FLOW_LPM = {"breath": 12.0, "gas": 1.0}
_MOST_SEEP_SHARE = 0.01
_DUTY_A_TICK = 0.005
_MOST_DUTY = 0.89  # any more with no flow would be a trip, which names no valve
_HEATER_DUTY = 0.85  # under what the supervisor takes for full power, so a dead heater is no trip
_HEATER_MS = const(90_000)
_BLOCK_RISE_C = 1.0
_OUTLET_RISE_C = 0.3
_MOST_RISE_C = 5.0
_WARMEST_OUTLET_C = 35.5
# The checks that each trip speaks against. Any other, such as an emergency stop, fails none.
_FAILED_BY = {
    "valve_leak": ("leak", "closing"),
    "check_unfinished": ("leak", "closing"),
    "flow_high": ("valve",),
    "no_exhaust": ("exhaust",),
    "output_silent": ("carrier",),
    "over_temperature": ("heater",),
    "outlet_above_block": ("heater",),
    "outlet_cold": ("outlet_c",),
    "outlet_disagrees": ("outlet_c",),
    "no_duct_air": ("fan",),
    "no_heat": ("heater", "atomiser_c"),
}


class SelfTest(Activity):
    """A check is [name, verdict, what was measured]."""

    STATE = "testing"

    def __init__(self, hardware: Hardware, loops: Loops, cylinders: bool) -> None:
        self._hardware = hardware
        self._loops = loops
        self._rules: Any = loops.rules
        self._cylinders = cylinders
        self._limits = hardware.limits
        self._levels: dict[str, float] = {}
        self._checks: list[list[Any]] = []
        self._step: str | None = None
        self._now_ms = 0
        self._script = self._test()

    def step(self, now_ms: int) -> bool:
        self._now_ms = now_ms
        try:
            next(self._script)
        except StopIteration:
            return False
        self._loops.demands.update(self._levels)
        return True

    def end(self, outcome: str, cause: Cause | None, now_ms: int) -> None:
        if cause and self._step in _FAILED_BY.get(cause.code, ()):
            self._report(False)
        self._step = None

    def status(self, now_ms: int) -> "dict[str, Any]":
        return {"step": self._step, "checks": self._checks}

    def _report(self, passed: bool | None, measured: float | None = None) -> bool:
        """None is for an output whose effect the rig cannot see."""
        verdict = "unproven" if passed is None else "passed" if passed else "failed"
        self._checks.append(
            [self._step, verdict, measured and round(measured, 3 if abs(measured) < 0.1 else 2)]
        )
        self._step = None
        return bool(passed)

    def _read(self, name: str) -> float:
        return self._hardware.sensors[name].value

    def _wait(self, limit_ms: int, condition: "Callable[[], object]" = bool) -> "Trial":
        until_ms = self._now_ms + limit_ms
        while not condition():
            if self._now_ms >= until_ms:
                return False
            yield
        return True

    def _test(self) -> "Iterator[None]":
        board = self._hardware.board
        for name in ("analogue", "clock"):
            if name in board:
                self._step = name
                self._report(self._answers(board[name]))
                yield
        if board["rig"] == "fume":
            yield from self._duct()
        elif board["rig"] == "breath" or (yield from self._exhaust()):
            yield from self._gas_path(_TEST_FLOW_LPM[board["rig"]])

    def _answers(self, part: "dict[str, Any]") -> bool:
        try:
            self._hardware.i2c[part["bus"]].readfrom_into(part["address"], bytearray(2))
        except OSError:
            return False
        return True

    def _exhaust(self) -> "Trial":
        switch = self._hardware.inputs["exhaust_running"]
        self._step, closed_at_rest = "exhaust", not switch.value()
        self._levels = {"exhaust": 1}
        yield
        drawing = yield from self._wait(9000, lambda: not switch.value())
        self._report(None if closed_at_rest else drawing)
        return drawing

    def _gas_path(self, test_lpm: float) -> "Iterator[None]":
        """Each of the two kinds of valve must hold the gas back by itself."""
        check = self._rules.leak_check
        check.sought_lpm = most_lpm = _MOST_SEEP_SHARE * test_lpm
        if not (yield from self._holds("leak", most_lpm)):
            return
        leak_lpm, most_lpm = check.seep_lpm, max(most_lpm, check.least_lpm)
        self._step, self._levels = "valve", {"zero": 1}
        yield from self._wait(3000)
        valve_lpm = (yield from check.mean_flow())[0] - check.zero_lpm
        if valve_lpm > most_lpm:
            self._report(False, valve_lpm)
            return
        # Both count only once gas has shown that it had a way through.
        flow_lpm = yield from self._open("zero", 0.1, test_lpm)
        for name, measured in (("leak", leak_lpm), ("valve", valve_lpm)):
            self._step = name
            self._report(flow_lpm > self._limits["no_flow_lpm"] or None, max(0, measured))
        self._step = "zero"
        if not self._report(flow_lpm >= test_lpm, flow_lpm):
            return
        duty = self._levels["valve"]
        for gas in self._loops.gases:
            if gas != "zero" and (self._cylinders or gas == "generator"):
                flow_lpm = yield from self._open(gas, 0.8 * duty, test_lpm)
                if self._report(flow_lpm >= test_lpm, flow_lpm) and gas == "generator":
                    self._step, self._levels["carrier"] = "carrier", 0.1
                    yield from self._wait(3000)
                    self._report(None)
        if self._cylinders and (yield from self._holds("closing", most_lpm)):
            self._report(True, max(0, check.seep_lpm))
        if "heater" in self._hardware.outputs:
            self._levels = {"zero": 1, "valve": duty}
            yield from self._wait(5000)
            yield from self._gas_heater()

    def _holds(self, name: str, most_lpm: float) -> "Trial":
        """Makes a leak check, and reports it if it fails."""
        self._step, self._levels, check = name, {}, self._rules.leak_check
        check.restart()
        while not self._rules.check_leaks(self._loops.demands, self._now_ms):
            yield
        return check.seep_lpm <= max(most_lpm, check.least_lpm) or self._report(
            False, check.seep_lpm
        )

    def _open(self, gas: str, duty: float, test_lpm: float) -> "Generator[None, None, float]":
        self._step, self._levels = gas, {}
        yield from self._wait(1500)
        while self._read("flow_lpm") < test_lpm and duty < _MOST_DUTY:
            duty += _DUTY_A_TICK
            self._levels = {gas: 1, "valve": duty}
            yield
        return self._read("flow_lpm")

    def _heat(self, sensor: str, rise_c: float, too_hot: "Callable[[], bool]") -> "Trial":
        """The rise counts from the lowest reading, as the rig may still be cooling from a run."""
        lowest_c, until_ms = self._read(sensor), self._now_ms + _HEATER_MS
        while self._read(sensor) - lowest_c < rise_c and self._now_ms < until_ms:
            self._levels["heater"] = 0 if too_hot() else _HEATER_DUTY
            yield
            lowest_c = min(lowest_c, self._read(sensor))
        risen_c = self._read(sensor) - lowest_c
        return self._report(risen_c >= rise_c, risen_c)

    def _gas_heater(self) -> "Iterator[None]":
        most_c = self._read("block_c") + _MOST_RISE_C

        def too_hot() -> bool:
            return self._read("block_c") > most_c or self._read("outlet_c") > _WARMEST_OUTLET_C + 2

        self._step = "heater"
        if self._read("outlet_c") > _WARMEST_OUTLET_C:
            self._report(None)
        elif (yield from self._heat("block_c", _BLOCK_RISE_C, too_hot)):
            self._step = "outlet_c"
            yield from self._heat("outlet_c", _OUTLET_RISE_C, too_hot)

    def _duct(self) -> "Iterator[None]":
        least_m_s, fuming_c = 2 * self._limits["min_velocity_m_s"], self._limits["min_atomiser_c"]
        self._step, self._levels = "fan", {"fan": 0.5}
        moving = yield from self._wait(9000, lambda: self._read("velocity_m_s") > least_m_s)
        if not self._report(moving, self._read("velocity_m_s")):
            return

        def hot() -> bool:
            return self._read("atomiser_c") > fuming_c + 10

        self._step = "heater"
        if self._read("atomiser_c") > fuming_c:
            self._report(None)
        elif not (yield from self._heat("atomiser_c", 3.0, hot)):
            return
        self._step, self._levels["heater"] = "atomiser_c", 1
        ready = yield from self._wait(900_000, lambda: self._read("atomiser_c") > fuming_c + 2)
        if self._report(ready, self._read("atomiser_c")):
            self._step, self._levels["heater"], self._levels["oil"] = "oil", 0.5, 0.2
            yield from self._wait(5000)
            self._report(None)
