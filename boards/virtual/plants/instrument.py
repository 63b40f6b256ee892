"""A gas instrument: a delay, a lag, a gain, drift, noise, and a display."""

from array import array

from virtual.noise import Noise
from virtual.plants.gas_heater import lag_share

_AS_THE_GAIN = -1.0
BY_FULL_SCALE = 0.0  # a resolution: 0.1, or finer so that the display has a hundred steps


def instrument_keys(
    delay_s: float, lag_s: float, noise: float, resolution: float
) -> dict[str, float]:
    return {
        "instrument_gain": 1.0,
        "instrument_gain_as_found": _AS_THE_GAIN,
        "instrument_alarm_latches": 0.0,
        "instrument_delay_s": delay_s,
        "instrument_lag_s": lag_s,
        "instrument_zero_drift_per_h": 0.0,
        "instrument_noise": noise,
        "instrument_resolution": resolution,
    }


class Instrument:
    def __init__(self, keys: dict[str, float], full_scale: float, seed: int, dt_s: float) -> None:
        self._adjusted_gain, as_found = keys["instrument_gain"], keys["instrument_gain_as_found"]
        self._gain = self._adjusted_gain if as_found == _AS_THE_GAIN else as_found
        self._latches = keys["instrument_alarm_latches"]
        self.alarm_setting: float | None = None
        self.latched = False
        self._zeroed_s = 0.0
        self._drift_per_s = keys["instrument_zero_drift_per_h"] * full_scale / 3600
        self._noise_share = keys["instrument_noise"]
        usual = max([0.0001] + [each for each in (0.1, 0.01, 0.001) if each <= full_scale / 99])
        self._resolution = keys["instrument_resolution"] or usual
        self._decimals = len(("%.6f" % self._resolution).rstrip("0").split(".")[1])
        self._share = lag_share(dt_s, keys["instrument_lag_s"])
        self._line = array("f", [0.0] * (round(keys["instrument_delay_s"] / dt_s) + 1))
        self._index = 0
        self._normal = Noise(seed).normal
        self._concentration = 0.0
        self.response = 0.0

    def adjust(self, certified: float) -> None:
        """Sets the span on the gas that really arrives. No span reaches beyond ten times."""
        gain = self._adjusted_gain
        if certified:
            gain *= certified / max(self._concentration, 0.1 * certified)
        if self._gain:
            self.response *= gain / self._gain
        self._gain = gain

    def set_zero(self, t_s: float) -> None:
        self._zeroed_s = t_s

    def alarming(self, t_s: float) -> bool:
        """Call at every step for a latch to hold."""
        high = self.alarm_setting is not None and self.smooth(t_s) >= self.alarm_setting
        self.latched = self.latched or bool(high and self._latches)
        return high or self.latched

    def step(self, concentration: float) -> None:
        line = self._line
        self._concentration = concentration
        line[self._index] = concentration
        self._index = index = (self._index + 1) % len(line)
        self.response += (self._gain * line[index] - self.response) * self._share

    @property
    def settled(self) -> bool:
        """As a patient operator would judge it."""
        final = self._gain * self._concentration
        return abs(self.response - final) <= max(0.001 * final, self._resolution / 4)

    def ideal(self, concentration: float, t_s: float) -> float:
        """What it would show on exactly this gas, with no lag and no noise."""
        return self._gain * concentration + self._drift_per_s * (t_s - self._zeroed_s)

    def smooth(self, t_s: float) -> float:
        return self.response + self._drift_per_s * (t_s - self._zeroed_s)

    def display(self, t_s: float) -> str:
        value = self.smooth(t_s) * (1 + self._noise_share * self._normal())
        return "%.*f" % (self._decimals, round(value / self._resolution) * self._resolution)
