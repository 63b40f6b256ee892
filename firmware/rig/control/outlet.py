"""Outlet temperature, by predictive control. The heater cannot cool, so it must never overshoot.

The duty is the least of several. One, if held, brings the gas to the target at the first horizon.
Each other, if given as a short pulse and then cut, brings it there at a later horizon.
The control benchmark searches the first constants, and docs/control.md says what each trades.
"""

from math import exp, sqrt

from rig.control.arrays import dot, vector
from rig.control.observer import Observer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The first horizon is when full power has given this share of rate × lag. Less is quicker, and
# leans more on the start of the response, which is the least well measured.
FIRST_RISE = 0.035
PULSE = 0.2  # of the first horizon; shorter keeps full power on for longer
LAST_HORIZON_S = 160.0  # a warming tube may raise the outlet for this long after the heat is cut
# Margins against overshoot. More of either arrives later.
GAIN_MARGIN = 0.25  # standard deviations of the gain
MODEL_MARGIN = 0.25  # share of the recent heating that may go on, for each °C of misfit

# The gas is ahead of its sensor by two equal lags. A sensor with more than this share of the whole
# lag is taken as one lag, which could hide the higher peak.
TWO_LAGS_SHARE = 0.52
MAX_BLOCK_C = 70.0
MAX_OUTLET_C = 39.0
_WARM_BLOCK_C = 1.5  # above the room
_HORIZONS = 7
_SHORTEST_HORIZON_S = 2.0  # the tuning's readings are this far apart
_HOLDING_C = 1.0  # from the target
_LONGEST_GAP_S = 30.0  # a leak check is over well within this
_RECOVERY_LAGS = 4.0  # of the sensor, which leave 2 % of its dip
_CHOOSING_S = 600.0  # by then an untuned rig has shown its lag


def _horizons(
    observer: Observer, period_s: float
) -> "list[tuple[float, float, float, Any, float]]":
    """Each horizon's steps, for the sensor and for the gas; its margin; what each part of the
    response adds by then if unheated; and what a duty of 1 adds."""
    outlet = observer.outlet
    sheathed = outlet.sensor_lag_s <= TWO_LAGS_SHARE * outlet.lag_s
    sheath_s = 0.5 * sheathed * outlet.sensor_lag_s
    element_s = outlet.sensor_lag_s - sheath_s
    parts = [
        (decay_s, rise_c, (1.0 - sheath_s / decay_s) * (1.0 - element_s / decay_s))
        for decay_s, rise_c in zip(observer.decays_s, outlet.rises_c)
    ]

    def coasting_c(after_s: float) -> list[float]:
        return [rise and rise * (lead * exp(-after_s / decay) - 1.0) for decay, rise, lead in parts]

    early_s, first_s = _SHORTEST_HORIZON_S, _SHORTEST_HORIZON_S + outlet.lag_s
    while first_s > 1.05 * early_s:  # by bisection
        middle_s = sqrt(early_s * first_s)
        if -sum(coasting_c(middle_s)) < FIRST_RISE * observer.rate_c_s * outlet.lag_s:
            early_s = middle_s
        else:
            first_s = middle_s
    ratio, horizons = max(2.0, LAST_HORIZON_S / first_s) ** (1.0 / (_HORIZONS - 1)), []
    for index in range(_HORIZONS):
        ahead_s = first_s * ratio**index
        parts_c, sensed_s = coasting_c(ahead_s), ahead_s + outlet.sensor_lag_s
        effect_c, margin_s = -sum(parts_c), 0.0
        if index:
            effect_c += sum(coasting_c(ahead_s - PULSE * first_s))
            margin_s = MODEL_MARGIN * observer.misfit_c * sensed_s
        if effect_c > 0.0:
            horizons.append(
                (sensed_s / period_s, ahead_s / period_s, margin_s, vector(parts_c), effect_c)
            )
    return horizons


class OutletController:
    def __init__(self, tuning: "dict[str, Any]", period_s: float) -> None:
        self._period_s = period_s
        self._observer = Observer(tuning, period_s)
        self._outlet, self._horizons = self._observer.outlet, _horizons(self._observer, period_s)
        self.reset()

    def reset(self) -> None:
        self._time_s = self._blind_s = 0.0
        self._holding = False

    def resume(self, gap_s: float) -> None:
        """Call after the rig has gone without gas, and so without `step` and without heat.

        The block keeps its heat through a leak check, but the sensor sinks to the tube's
        temperature. So a loop that was holding goes on by its model until the sensor is back.
        """
        if gap_s > _LONGEST_GAP_S or not self._holding:
            self.reset()
        else:
            self._blind_s = _RECOVERY_LAGS * self._outlet.sensor_lag_s

    def step(
        self,
        target_c: float,
        outlet_c: float,
        block_c: float,
        ambient_c: float,
        from_cylinder: bool,
        applied_duty: float,
    ) -> float:
        observer = self._observer
        if not self._time_s:
            self._warm = block_c - ambient_c > _WARM_BLOCK_C
            observer.start(outlet_c, block_c, self._warm * (outlet_c - ambient_c), from_cylinder)
        self._time_s += self._period_s
        self._blind_s -= self._period_s
        observer.step(
            None if self._blind_s > 0.0 else outlet_c, block_c, from_cylinder, applied_duty
        )
        if self._time_s == _CHOOSING_S:
            observer.channels = [observer.outlet]
        if observer.outlet is not self._outlet:
            self._outlet, self._horizons = observer.outlet, _horizons(observer, self._period_s)
        # What heat a warm rig holds is unknown, until the outlet has shown where it is going.
        watching = self._warm and self._time_s < observer.outlet.lag_s
        if watching or outlet_c > MAX_OUTLET_C or block_c > MAX_BLOCK_C or not self._horizons:
            return 0.0
        self._holding = abs(target_c - observer.outlet.level) < _HOLDING_C
        return self._duty(min(target_c, MAX_OUTLET_C))

    def _duty(self, target_c: float) -> float:
        observer, outlet, duty = self._observer, self._outlet, 1.0
        gain, headroom_c = outlet.gain, target_c - outlet.level - observer.unsensed_c
        margin = 1.0 + GAIN_MARGIN * sqrt(abs(outlet.gain_variance)) / gain
        for steps, gas_steps, margin_s, parts_c, effect_c in self._horizons:
            rise_c = gain * dot(parts_c, observer.parts) + outlet.trend * steps
            rise_c += margin_s * observer.recent_c_s + observer.block_trend_c * gas_steps
            most = (headroom_c - (rise_c * margin if rise_c > 0.0 else rise_c)) / (gain * effect_c)
            if most < duty:
                duty = most
            elif rise_c < 0.0 and most > 1.0:
                break  # unheated it would be well past its peak, so no later horizon matters
        return duty if duty > 0.0 else 0.0
