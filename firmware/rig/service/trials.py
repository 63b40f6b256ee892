"""Commissioning's trials: the host names some outputs, and the rig drives them and measures."""

from micropython import const

from rig.base.activity import Activity
from rig.base.causes import Cause
from rig.base.errors import RefusedError
from rig.board.hardware import Hardware
from rig.loops.base import TICK_MS, Loops

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_LONGEST_MS = const(60_000)
_UNATTENDED_MS = const(1_800_000)
_PAUSE_TICKS = const(20)  # lets the last trial's flow die away
_MEAN_TICKS = const(10)
_DUTY_A_TICK = 0.01


class Trials(Activity):
    """Between trials only the exhaust is on. It ends when it is stopped, or left for 30 min."""

    STATE = "testing"

    def __init__(self, hardware: Hardware, loops: Loops) -> None:
        self._hardware = hardware
        self._loops = loops
        self._name: str | None = None
        self._result: dict[str, Any] | None = None
        self._script: Iterator[None] | None = None
        self._idle_ms = self._now_ms = 0

    @property
    def waiting(self) -> bool:
        return not self._script

    def begin(self, trial: "dict[str, Any]") -> None:
        """docs/link.md has the keys."""
        try:
            levels = {name: float(level) for name, level in trial["levels"].items()}
            ticks = int(trial["for_ms"]) // TICK_MS
            low, high = map(float, trial.get("flow_within", (-1e9, 1e9)))
            sought_lpm = float(trial.get("seep_lpm", 0))
            known = all(name in self._hardware.outputs for name in levels)
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
            known = False
        if not (known and _MEAN_TICKS <= ticks <= _LONGEST_MS // TICK_MS):
            raise RefusedError(Cause("bad_argument", "%s is missing or wrong", "levels"))
        self._name, self._result = str(trial.get("step")), None
        self._script = (
            self._check_leaks(sought_lpm)
            if sought_lpm > 0 and self._loops.gases
            else self._run(levels, ticks, low, high, bool(trial.get("ramp")))
        )
        if self._hardware.enable:
            self._hardware.enable.frozen = bool(trial.get("freeze_enable"))

    def step(self, now_ms: int) -> bool:
        self._now_ms = now_ms
        if "exhaust" in self._hardware.outputs:
            self._loops.demands["exhaust"] = 1
        self._idle_ms = self._idle_ms + TICK_MS if self.waiting else 0
        if self._script:
            try:
                next(self._script)
            except StopIteration:
                self._script = None
        return self._idle_ms < _UNATTENDED_MS

    def end(self, outcome: str, cause: Cause | None, now_ms: int) -> None:
        self._script = iter(())  # no longer waiting
        if self._hardware.enable:
            self._hardware.enable.frozen = False

    def status(self, now_ms: int) -> "dict[str, Any]":
        return {"step": self._name, "trial": self._result}

    def _read(self) -> dict[str, float]:
        return {name: sensor.value for name, sensor in self._hardware.sensors.items()}

    def _check_leaks(self, sought_lpm: float) -> "Iterator[None]":
        rules: Any = self._loops.rules
        check = rules.leak_check
        check.sought_lpm = sought_lpm
        for _ in range(_PAUSE_TICKS):
            yield
        while not rules.check_leaks(self._loops.demands, self._now_ms):
            yield
        self._result = {"seep_lpm": check.seep_lpm, "least_lpm": check.least_lpm}

    def _run(
        self, levels: dict[str, float], ticks: int, low: float, high: float, ramp: bool
    ) -> "Iterator[None]":
        for _ in range(_PAUSE_TICKS):
            yield
        before, widest = self._read(), levels.get("valve", 0.0)
        last_ones: list[dict[str, float]] = []
        for tick in range(ticks):
            if ramp:
                levels["valve"] = min(widest, tick * _DUTY_A_TICK)
            self._loops.demands.update(levels)
            yield
            last_ones = last_ones[1 - _MEAN_TICKS :] + [self._read()]
            if not low <= last_ones[-1].get("flow_lpm", low) <= high:
                last_ones = last_ones[-1:]
                break
        after = {name: sum(each[name] for each in last_ones) / len(last_ones) for name in before}
        self._result = {"before": before, "after": after, "valve": levels.get("valve")}
