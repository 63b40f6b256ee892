"""The seeded plants."""

import random

from firmware.control.model_rig import ROUGH
from virtual.plants.breath import BreathPlant

TARGET_C = 34.0
TARGET_LPM = 16.0
BAND_C = 0.05
STEP_S = 0.1
STRAYS_FROM_S = 300  # a noisy rig never stays in a band for good, so it is scored from here on
EDDIES_C, FLOW_NOISE_SHARE = 0.03, 0.01
IN_LINE_HEATER = {"block_j_k": 25.0, "heater_w": 60.0, "block_spread_w_k": 2.0}
_PLAIN_KEYS = (
    *("heater_w", "heater_lag_s", "block_j_k", "block_loss_w_k", "exchanger_w_k", "tube_j_k"),
    *("tube_gas_w_k", "tube_loss_w_k", "outlet_sensor_lag_s", "block_sensor_lag_s"),
    *("valve_max_lpm", "valve_backlash", "valve_threshold", "valve_exponent", "valve_lag_s"),
)


def rough_keys(seed):
    """Seed 0 is rough.toml. Otherwise each of its effects is drawn from 0.5 to 1.5 × its size."""
    keys = ROUGH
    if seed:
        draw = random.Random(seed)
        keys = {key: value * draw.uniform(0.5, 1.5) for key, value in keys.items()}
        keys["ambient_c"] = draw.uniform(18, 28)
    return BreathPlant.DEFAULTS | keys


def plain_keys(seed):
    """Seed 0 is the default plant. Otherwise each parameter is drawn on a log scale, 0.5 to 2 ×."""
    keys = dict(BreathPlant.DEFAULTS)
    if seed:
        draw = random.Random(seed)
        keys |= {key: keys[key] * 2 ** draw.uniform(-1, 1) for key in _PLAIN_KEYS}
        keys["ambient_c"] = draw.uniform(18, 28)
    return keys


def _with_sizes(seed, sizes):
    draw = random.Random(f"sizes {seed}")
    scaled = {key: size * (draw.uniform(0.5, 1.5) if seed else 1) for key, size in sizes.items()}
    return rough_keys(0) | scaled


def noisy_keys(seed):
    """rough.toml with noisy sensors. Past seed 0, each noise is 0.5 to 1.5 × its size."""
    return _with_sizes(seed, {"outlet_eddies_c": EDDIES_C, "flow_noise_share": FLOW_NOISE_SHARE})


def quick_keys(seed):
    """rough.toml with an in-line heater. Past seed 0, each of its keys is 0.5 to 1.5 × its size."""
    return _with_sizes(seed, IN_LINE_HEATER)
