"""The responses to heat, measured as sums of decays. That assumes no form of heater.

A second of full power raises a sensor, t later, by the sum of rate × exp(−t / decay).
Heat cannot show how much of the outlet's delay is its sensor's own. A change of flow can, as it
reaches the gas at once. So the flow sways meanwhile, and the sensor's phase gives its lag.
"""

from math import atan2, cos, exp, pi, sin, sqrt, tan

from rig.control.arrays import blend, product, vector
from rig.control.least_squares import LeastSquares
from rig.control.outlet import TWO_LAGS_SHARE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

ROW_S = 2.0
# Closer at the quick end, where they must make up a dead time between them.
_DECAYS_S = (2.0, 3.0, 4.5, 7.0, 12.0, 25.0, 55.0, 130.0, 330.0, 1000.0)
_COOLING_S = (80.0, 600.0)  # these two stand for the heat that the rig began with
_COOLING_SCALE = 0.3  # of that warmth; with _RESTRAINT it keeps them at 0 on a cold rig
_RESTRAINT = 0.002
_SWAY_PER_S = 2.0 * pi / 50.0  # too quick for the block to follow
_TELLING_SWAY = 0.018  # for each °C/s: twice what the sway does by way of the block
_HIGH_PASS_S = 27.0
# The share of each row that bypasses the high-pass filters. A little keeps the steady rise right.
# A noisy outlet needs much more, as its noise averages out only over minutes.
_BYPASS, _NOISY_BYPASS = 0.02, 0.5
# Of the whole lag, the sensor's own: the least, and the most.
_SENSOR_SHARES = 0.33, 0.8


class ResponseFit:
    def __init__(self, outlet_c: float, block_c: float, ambient_c: float, noisy: bool) -> None:
        self.swaying = False
        self._first_c = outlet_c, block_c
        self._noisy = noisy
        self._time_s = 0.0
        self._kept = vector([exp(-ROW_S / each) for each in _DECAYS_S + _COOLING_S] + [0.0] * 4)
        self._pushes = [each * (1.0 - exp(-ROW_S / each)) for each in _DECAYS_S]
        warmth_c = _COOLING_SCALE * (outlet_c - ambient_c)
        self._cooling_c = [warmth_c * (1.0 - exp(-ROW_S / each)) for each in _COOLING_S]
        self._row = vector([0.0] * len(self._kept))
        self._slow = [self._row, self._row]
        self._squares = LeastSquares(len(self._kept) - 2, 2, _RESTRAINT)

    def sway(self) -> float:
        """Where the flow should be during the next row, from −1 to 1."""
        return self.swaying * sin(_SWAY_PER_S * (self._time_s + 0.5 * ROW_S))

    def add(
        self, duty: float, outlet_c: float, block_c: float, ambient_c: float
    ) -> "Iterator[None]":
        """Takes the mean duty of a row, and the temperatures at its end. Returns the work."""
        self._time_s += ROW_S
        angle, warmth_c = _SWAY_PER_S * self._time_s, self.swaying * (outlet_c - ambient_c)
        news = [push * duty for push in self._pushes] + self._cooling_c
        news += [warmth_c * sin(angle), -warmth_c * cos(angle)]
        news += [outlet_c - self._first_c[0], block_c - self._first_c[1]]
        row = self._row = blend(product(self._row, self._kept), 1.0, vector(news), 1.0)
        # Two high-pass filters keep the room's and the inlet's wandering out of the fit.
        share = ROW_S / _HIGH_PASS_S
        for index in range(2):
            self._slow[index] = blend(self._slow[index], 1.0 - share, row, share)
            row = blend(row, 1.0, self._slow[index], -1.0)
        bypass = _NOISY_BYPASS if self._noisy else _BYPASS
        return self._squares.add(blend(row, 1.0, self._row, bypass))

    def result(self) -> "Generator[None, None, dict[str, Any]]":
        # Nothing rises at once, which rows this far apart cannot show.
        count = len(_DECAYS_S)
        yield from self._squares.add(vector([3.0] * count + [0.0] * (len(self._kept) - count)))
        found, misfit_c = self._squares.solve(0)
        response = [list(part) for part in zip(_DECAYS_S, found)]
        rises_c = []
        for half_s in range(1, 240):
            if half_s % 8 == 1:
                yield
            rises_c.append(sum(rate * exp(-0.5 * half_s / each) for each, rate in response))
        peak_c = max(rises_c)
        risen = [rise_c >= peak_c - abs(peak_c) * exp(-1.0) for rise_c in rises_c]
        lag_s = 0.5 + 0.5 * risen.index(True)
        yield
        return {
            "outlet_response": response,
            "outlet_rate_c_s": peak_c,
            "outlet_lag_s": lag_s,
            "outlet_sensor_lag_s": _sensor_lag_s(found[-2], found[-1], lag_s, peak_c),
            "outlet_misfit_c": misfit_c,
            "block_rates_c_s": self._squares.solve(1)[0][:count] if self._noisy else [],
        }


def _sensor_lag_s(in_step: float, behind: float, lag_s: float, rate_c_s: float) -> float:
    """Too long a lag only slows the approach. Too short a one hides an overshoot."""
    least_s, most_s = (share * lag_s for share in _SENSOR_SHARES)
    phase = atan2(behind, in_step) % pi  # more flow may cool the outlet, or warm it
    # By way of the block it cools, and later. Where the flow warms, that shortens the lag seen.
    masked = behind > 0.0 and sqrt(in_step * in_step + behind * behind) < _TELLING_SWAY * rate_c_s
    if masked or not behind:
        return most_s
    sensor_s = 2.0 * tan(0.5 * phase) / _SWAY_PER_S  # as two equal lags
    if sensor_s > TWO_LAGS_SHARE * lag_s:
        sensor_s *= 1.15  # one lag of about 10 s has the same phase
    return min(most_s, max(least_s, sensor_s))
