"""What the safety rules of all rigs share."""

from micropython import const

from rig.base.causes import Cause
from rig.board.hardware import Hardware
from rig.board.sensor import Expected

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_OVERHEAT_MS = const(1500)  # over two samples of the slowest sensor, so that no single one trips
_LEAST_RISE_C = 0.5

ROOM_SENSOR = Expected(10, -10, 60, vital=False)


class Rules:
    SENSORS: dict[str, Expected] = {}
    FULL_POWER_MS = 120_000  # the longest that the heater may take to show a rise

    def __init__(self, hardware: Hardware) -> None:
        self.sensors = hardware.sensors
        self.limits = hardware.limits
        self.applied: dict[str, float] = dict.fromkeys(hardware.outputs, 0)
        self.targets: dict[str, float] = {}
        self.sources: dict[str, Any] = {}  # a run's standards and instruments
        self.found: Cause | None = None  # a trip that a run's own checks of its gas ask for
        self.zero_doubt: Cause | None = None
        self._emergency_stop = hardware.inputs["emergency_stop"]
        self._vital = [item for item in sorted(self.sensors.items()) if item[1].expected.vital]
        self._overheat_limits = [
            (name, sensor, self.limits["max_" + name])
            for name, sensor in self._vital
            if name.endswith("_c") and "max_" + name in self.limits
        ]
        self._since_ms: dict[str, int] = {}
        self._full_power_from_c = 0.0

    def standing_fault(self, now_ms: int | None = None) -> Cause | None:
        """A fault that shows with the outputs off too. Without a time, none is waited out."""
        if self._emergency_stop.value():
            return Cause("emergency_stop", "the emergency stop is pressed, or its wire is broken")
        for name, sensor in self._vital:
            if sensor.fault:
                return Cause("sensor_fault", "the %s sensor %s", name, sensor.fault)
        for name, sensor, limit_c in self._overheat_limits:
            hot = sensor.value > limit_c
            if now_ms is not None and (hot or name in self._since_ms):
                hot = self.lasts(name, hot, _OVERHEAT_MS, now_ms)
            if hot:
                return Cause(
                    "over_temperature",
                    "%s is %.1f, over its limit of %g",
                    name,
                    sensor.value,
                    limit_c,
                )
        return None

    def running_fault(self, now_ms: int) -> Cause | None:
        """A fault that shows as the rig not doing what its outputs say."""
        raise NotImplementedError

    def interlock(self, demands: dict[str, float], now_ms: int) -> None:
        """Removes each demand that is unsafe now, and adds the ventilation that is owed."""
        raise NotImplementedError

    def ventilating(self, now_ms: int) -> bool:
        return False

    def may_purge_after(self, cause: Cause) -> bool:
        return False

    def check_leaks(self, demands: dict[str, float], now_ms: int) -> bool:
        """Called each tick of a leak check. Returns True once it has passed."""
        return True

    def flushed(self) -> bool:
        """Called each tick of a purge. Returns True once enough zero gas has flowed."""
        return True

    def clean(self, purged: bool, trip: Cause | None) -> bool:
        """Whether the rig, at the end of its wind-down, is known to be purged and cool."""
        return purged

    def assume_the_worst(self, now_ms: int) -> None:
        """A purge is owed, and nothing is known of the time since."""

    def restart_timers(self) -> None:
        self._since_ms.clear()

    def lasts(self, key: str, condition: object, limit_ms: int, now_ms: int) -> bool:
        """Whether a condition, tested at every tick, has held for this long."""
        since_ms = self._since_ms
        if condition:
            return now_ms - since_ms.setdefault(key, now_ms) >= limit_ms
        if key in since_ms:
            del since_ms[key]
        return False

    def heater_fault(self, heated_c: float, now_ms: int) -> Cause | None:
        # Judged at full power only, where even a slow heater must make headway.
        warming = self.applied["heater"] < 0.9 or heated_c > self._full_power_from_c + _LEAST_RISE_C
        if warming:
            self._full_power_from_c = heated_c
        if self.lasts("heater", not warming, self.FULL_POWER_MS, now_ms):
            return Cause(
                "no_heat", "the heater gives no heat: check it, its fuse and its thermal cut-out"
            )
        return None
