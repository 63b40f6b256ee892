"""Safety rules for a gas path: selector valves, then a proportional valve and a flow sensor."""

from micropython import const

from rig.base.causes import Cause
from rig.board.hardware import Hardware
from rig.safety.leak_check import LeakCheck
from rig.safety.rules import Rules

LEAK_CHECK_DUTY = 1.0  # any duty with no gas asks for a leak check, which then works the valve
_BREAK_MS = const(80)  # a solenoid takes some tens of milliseconds to close
_LOW_FLOW_MS = const(30_000)
_HIGH_FLOW_MS = const(1500)
_UNCONTROLLED_FLOW_MS = const(10_000)
_LEAK_MS = const(2500)
_LONGEST_CHECK_MS = const(30_000)
_TICK_MIN = 0.1 / 60
_TRAPPED_L = 0.03  # between the gas valves and the proportional valve
_CLOSING_MIN = 0.3 / 60  # a flow may seem to go on for this long after its valve is told to shut
_DYING_AWAY = 0.95  # of the tick before


def selectors(outputs: "dict[str, object] | dict[str, float]") -> list[str]:
    return sorted(n for n in outputs if n in ("zero", "generator") or n.startswith("cylinder_"))


class FlowRules(Rules):
    NO_FLOW_MS = 2000

    def __init__(self, hardware: Hardware) -> None:
        super().__init__(hardware)
        self.flow = self.sensors["flow_lpm"]
        self._selectors = set(selectors(self.applied))
        self.open_gas: str | None = None
        self._shut_ms = -_BREAK_MS
        self.no_flow_lpm = self.limits["no_flow_lpm"]
        self._max_flow_lpm = self.limits["max_flow_lpm"]
        self._last_lpm = 0.0
        self._leeway_l = _TRAPPED_L
        self.leak_check = LeakCheck(self.flow, self.no_flow_lpm)
        self._check_overdue = False
        self._flushed_ticks = 0

    def running_fault(self, now_ms: int) -> Cause | None:
        flow_lpm, gas, duty = self.flow.value, self.open_gas, self.applied["valve"]
        flowing = flow_lpm > self.no_flow_lpm if gas else self.leak_check.flowing()
        target_lpm = self.targets.get("flow_lpm", 0) if gas else 0
        usual = gas and flowing and 0.5 * target_lpm <= flow_lpm <= 1.5 * target_lpm
        if usual and flow_lpm <= self._max_flow_lpm and not (self._since_ms or self.found):
            # Nearly every tick is like this, and leaves no timer to start or to stop.
            self._last_lpm, self._leeway_l = flow_lpm, _TRAPPED_L + flow_lpm * _CLOSING_MIN
            if not self._check_overdue:
                return None
        if self._leaks(flow_lpm, flowing and not gas, now_ms):
            return Cause(
                "valve_leak",
                "gas flows with every gas valve shut: one of them leaks or is stuck open",
            )
        if self.found:
            cause, self.found = self.found, None
            return cause
        if self._check_overdue:
            self._check_overdue = False
            return Cause("check_unfinished", "the leak check gave no clear answer")
        if self.lasts("high", flow_lpm > self._max_flow_lpm, _HIGH_FLOW_MS, now_ms) or self.lasts(
            "uncontrolled", 0 < 1.5 * target_lpm < flow_lpm, _UNCONTROLLED_FLOW_MS, now_ms
        ):
            return Cause(
                "flow_high", "the flow is far too high: the proportional valve may be stuck open"
            )
        if self.lasts(
            "none", gas and duty > 0.9 and not flowing, self.NO_FLOW_MS, now_ms
        ) or self.lasts("low", gas and flow_lpm < 0.5 * target_lpm, _LOW_FLOW_MS, now_ms):
            return Cause(
                "flow_low",
                "too little flow from %s: check its supply, its valve and the outlet",
                gas,
            )
        return None

    def _leaks(self, flow_lpm: float, unbidden: bool, now_ms: int) -> bool:
        """Trapped gas dies away. A flow that does not is judged by its volume, and so is found
        the sooner the larger it is."""
        if unbidden and flow_lpm >= _DYING_AWAY * self._last_lpm and not self.flow.retrying:
            self._leeway_l -= flow_lpm * _TICK_MIN
        elif not unbidden:
            self._leeway_l = _TRAPPED_L + max(0, flow_lpm) * _CLOSING_MIN
        self._last_lpm = flow_lpm
        return self.lasts("leak", unbidden, _LEAK_MS, now_ms) or self._leeway_l < 0

    def restart_timers(self) -> None:
        Rules.restart_timers(self)
        self.leak_check.restart()
        # A run that ends before its doubt is settled must not purge either.
        self.found, self.zero_doubt = self.found or self.zero_doubt, None

    def check_leaks(self, demands: dict[str, float], now_ms: int) -> bool:
        demands["valve"] = LEAK_CHECK_DUTY
        self._flushed_ticks = 0
        done = self.leak_check.done
        self._check_overdue = self.lasts("check", not done, _LONGEST_CHECK_MS, now_ms)
        return done

    def flushed(self) -> bool:
        if self.open_gas == "zero" and self.flow.value >= 0.5 * self.targets["flow_lpm"]:
            self._flushed_ticks += 1
        return self._flushed_ticks >= 10 * self.limits["purge_s"]

    def interlock(self, demands: dict[str, float], now_ms: int) -> None:
        """One gas at a time, with every valve shut between two gases."""
        gas, wanted = None, 0
        for name in demands:
            if name in self._selectors and demands[name] > 0:
                gas, wanted = name, wanted + 1
        if wanted > 1:
            gas = None
        check = self.leak_check
        if gas != self.open_gas:
            self.flow.expect_jump()
            if self.open_gas:
                self.open_gas = None
                self._shut_ms = now_ms
            # A flow that shows at the very end of a leak check must not be hidden by the next gas.
            elif now_ms - self._shut_ms >= _BREAK_MS and not (
                now_ms - self._shut_ms > _LEAK_MS and check.flowing()
            ):
                self.open_gas = gas
        if self.open_gas:
            check.note_gas(self.applied["valve"])
        elif wanted:
            for name in self._selectors:
                demands.pop(name, None)
        if not wanted and demands.get("valve"):
            demands["valve"] = check.step()
        elif check.walk:
            check.restart()
