"""Heaters to choose from on a rig that has not been tuned. The warm-up shows which fits.

Each is three lags in a row, and then a block that hardly cools. Each is slower than the one before
by the same ratio as its own lags have, so all are sums of the same few decays.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

GAIN_SD = 5.0  # the heater may be several times as strong as the typical one
DRIFT = 0.004  # in place of the observer's; low, as the sensor may be noisy
SENSOR_SHARE = 0.75  # of the lag; more makes the approach gentler
HANDICAP = 0.01  # in °C², for each step quicker: without evidence, the slowest is the safest
GAINS = 0.2, 15.0  # the least and the most
_COUNT, _RATIO = 6, 1.4
_DECAYS_S = [1.2 * _RATIO**index for index in range(_COUNT + 2)] + [3600.0]
_RATE_C_S = 0.19

TYPICAL: "dict[str, Any]" = {
    "outlet_response": [(decay_s, 0.0) for decay_s in _DECAYS_S],
    "outlet_rate_c_s": _RATE_C_S,
    "outlet_misfit_c": 0.004,
    "outlet_noise_c": 0.0,
    "block_rates_c_s": (),
}


def heaters() -> "Iterator[tuple[list[Any], float, float]]":
    """Each one's response, lag and sensor's lag. The slowest is first."""
    for first in range(_COUNT - 1, -1, -1):
        lags_s = _DECAYS_S[first : first + 3]
        own_s = lags_s + _DECAYS_S[-1:]
        response = []
        for decay_s in _DECAYS_S:  # partial fractions
            rate = _RATE_C_S * own_s[-1] / decay_s if decay_s in own_s else 0.0
            for other_s in own_s:
                rate /= 1.0 - other_s / decay_s or 1.0
            response.append((decay_s, rate))
        yield response, sum(lags_s), SENSOR_SHARE * sum(lags_s)
