"""What the breath rig's loops know about their hardware."""

from math import exp, sqrt

from rig.base.causes import Cause
from rig.base.errors import RefusedError
from rig.base.storage import Storage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

TUNING_FILE = "tuning.json"
_FORMAT = 3
# key: (lowest, shipped, highest). The keys are a stored format: none may be renamed or dropped.
# An untuned outlet loop takes nothing from here but `cylinder_step_c`.
RANGES = {
    "outlet_tuned": (0, 0, 1),
    "outlet_rate_c_s": (0.002, 0.19, 10.0),
    "outlet_lag_s": (0.1, 20.0, 200.0),
    "outlet_sensor_lag_s": (0.01, 32.0, 200.0),
    "outlet_misfit_c": (0.0, 0.04, 1.0),
    "outlet_noise_c": (0.0, 0.005, 5.0),
    "block_noise_c": (0.0, 0.01, 5.0),
    "cylinder_step_c": (-3.0, 0.2, 15.0),
    "flow_tuned": (0, 0, 1),
    "valve_working_duty": (0.0, 0.58, 1.5),
    "valve_span": (0.01, 0.25, 10.0),  # shipped short, as too long a span makes a hunt
    "valve_backlash": (0.0, 0.01, 0.3),
    "valve_dead_s": (0.0, 0.1, 2.0),
    "valve_lag_s": (0.02, 0.2, 2.0),
    "flow_noise_share": (0.0, 0.002, 0.2),
    "cylinder_supply": (0.2, 0.8, 2.0),
}

DEFAULT_TUNING: "dict[str, Any]" = {key: RANGES[key][1] for key in RANGES}
DEFAULT_TUNING["outlet_response"] = [[8.5, 0.4763], [12.0, -0.674], [1500.0, 0.1977]]
DEFAULT_TUNING["block_rates_c_s"] = []


def load_tuning(storage: Storage, or_shipped: bool) -> "dict[str, Any]":
    """The rig's own tuning, or the shipped values where it has never been tuned."""
    if storage.size(TUNING_FILE) is None:
        return DEFAULT_TUNING
    try:
        content = storage.load(TUNING_FILE, _FORMAT)
        values: dict[str, Any] = content["values"]
        if not isinstance(values, dict):
            raise ValueError(
                Cause("tuning_not_table", "a tuning must be a table of names and numbers")
            )
        if content["format"] == 1:
            from rig.control.tuning_1 import add_new_keys

            add_new_keys(values, _check_number)
        else:
            for key in values:
                if key not in DEFAULT_TUNING:
                    raise ValueError(Cause("tuning_key_unknown", "unknown tuning key %r", key))
        if content["format"] < 3:
            _add_noises(values)
        check_tuning(values)
    except (RefusedError, ArithmeticError, KeyError, TypeError, ValueError) as error:
        if or_shipped:
            return DEFAULT_TUNING
        raise RefusedError(
            Cause("tuning_unusable", "the tuning cannot be used (%s): run `gasrig tune`", error)
        )
    return values


def _add_noises(values: "dict[str, Any]") -> None:
    """Before format 3 the misfit stood for the noise too. A quiet rig's is about 0.01 °C."""
    _check_number("outlet_misfit_c", values.get("outlet_misfit_c"), 0.0, 1.0)
    for key in ("outlet_noise_c", "block_noise_c", "block_rates_c_s", "flow_noise_share"):
        values[key] = DEFAULT_TUNING[key]
    beyond_c = sqrt(max(0.0, values["outlet_misfit_c"] ** 2 - 0.01**2))
    values["outlet_noise_c"] = max(values["outlet_noise_c"], beyond_c)


def save_tuning(storage: Storage, values: "dict[str, Any]") -> None:
    storage.save(TUNING_FILE, {"format": _FORMAT, "values": values})


def check_tuning(values: "dict[str, Any]") -> None:
    """Raises ValueError, naming the key, unless `values` is a whole and plausible tuning."""
    for key, (low, _, high) in RANGES.items():
        _check_number(key, values.get(key), low, high)
    # A response that shows no heat would have the loop ask for full power for ever.
    rise_c = 0.0
    for decay_s, rate in values.get("outlet_response", [(None, None)]):
        _check_number("outlet_response", decay_s, 0.01, 1e6)
        _check_number("outlet_response", rate, -1e4, 1e4)
        rise_c += rate * exp(-values["outlet_lag_s"] / decay_s)
    _check_number("outlet_response", rise_c / values["outlet_rate_c_s"], 0.05, 3)
    rates = values.get("block_rates_c_s", [None])
    for rate in rates:
        _check_number("block_rates_c_s", rate, -1e4, 1e4)
    count = len(values["outlet_response"])  # it has a rate for each of those decays, or none
    _check_number("block_rates_c_s", len(rates) or count, count, count)


def _check_number(key: str, value: object, low: float, high: float) -> None:
    if value is None:
        raise ValueError(Cause("tuning_key_missing", "tuning key %s is missing", key))
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        raise ValueError(
            Cause("tuning_key_type", "tuning key %s must be a number, not %r", key, value)
        )
    if not low <= value <= high:  # NaN fails this too
        raise ValueError(
            Cause(
                "tuning_key_range", "tuning key %s must be %g to %g, not %s", key, low, high, value
            )
        )
