"""The fume rig's loops: duct velocity, atomiser temperature and fume concentration."""

from rig.control.pid import Pid
from rig.loops.base import SLOW_TICKS, TICK_S, Loops
from rig.safety.fume import LEAST_FAN_DUTY

TRIM_SOURCE = "reference"
_FUME_LAG_S = 14.0  # of the atomiser and the reference monitor, taken as one
_FUME_DELAY_S = 4.0  # the rest of their lag, which acts as a delay
_DUCT_M = 5.0
_MOST_TRIM_GAIN = 2.5


class FumeLoops(Loops):
    TARGETS = {
        "velocity_m_s": (1, 15),
        "atomiser_c": (125, 200),
        "fume_mg_m3": (0.1, 30),
        "most_fume_mg_m3": (0.1, 60),  # by the oil fed, whatever the reference monitor reads
        "hold_trim": (1, 1),  # while the reference monitor's probe is elsewhere
    }
    TRACED_OUTPUTS = ("fan", "oil")

    def begin(self, tuning: dict[str, float]) -> None:
        self.rest()
        self._fan = Pid(0.08, 0.03, low=LEAST_FAN_DUTY)
        self._heater = Pid(0.08, 0.002)
        self._trim = Pid(0, 0, low=0.25, high=4)
        self._heater_duty = 0.0
        self._trim_factor = 1.0
        self._trimmed_ms = 0
        self._trimmed_for = (0.0, 0.0)

    def step(self, tick: int, now_ms: int) -> None:
        targets, demands = self.targets, self.demands
        velocity_m_s = targets.get("velocity_m_s")
        if not velocity_m_s:
            return
        demands["fan"] = self._fan.step(velocity_m_s, self.sensors["velocity_m_s"].value, TICK_S)
        if not targets.get("atomiser_c"):
            return
        if not tick % SLOW_TICKS:
            atomiser_c = self.sensors["atomiser_c"].value
            self._heater_duty = self._heater.step(
                targets["atomiser_c"], atomiser_c, SLOW_TICKS * TICK_S
            )
        demands["heater"] = self._heater_duty
        fume_mg_m3 = targets.get("fume_mg_m3")
        if fume_mg_m3:
            self._step_trim(fume_mg_m3, velocity_m_s, now_ms)
            fed_mg_m3 = min(self._trim_factor * fume_mg_m3, targets.get("most_fume_mg_m3") or 1e3)
            needed_mg_s = fed_mg_m3 * velocity_m_s * self.limits["duct_m2"]
            demands["oil"] = needed_mg_s / self.limits["oil_full_scale_mg_s"]

    def _step_trim(self, fume_mg_m3: float, velocity_m_s: float, now_ms: int) -> None:
        if (fume_mg_m3, velocity_m_s) != self._trimmed_for or not self.applied["oil"]:
            # The feed-forward takes a new level there; trimming meanwhile would overshoot.
            self._trimmed_for = (fume_mg_m3, velocity_m_s)
            self._trimmed_ms = now_ms + int(4000 * _FUME_LAG_S)
        reference = self.sources.get(TRIM_SOURCE)
        if not reference or not reference.text or reference.at_ms <= self._trimmed_ms:
            return
        interval_s = min(60, (reference.at_ms - self._trimmed_ms) / 1000)
        self._trimmed_ms = reference.at_ms
        if self.targets.get("hold_trim"):
            return
        # A monitor that reports seldom adds delay, so the gain follows its pace.
        delay_s = _FUME_DELAY_S + _DUCT_M / velocity_m_s + interval_s
        self._trim.kp = min(_MOST_TRIM_GAIN, _FUME_LAG_S / delay_s) * (1 + self._trim.integral)
        self._trim.ki_per_s = self._trim.kp / (_FUME_LAG_S + delay_s)
        self._trim_factor = self._trim.step(1, reference.value / fume_mg_m3, interval_s, 1)
