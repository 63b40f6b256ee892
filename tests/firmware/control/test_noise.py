"""Noisy sensors and a light block, on the rough plant."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from benchmarks.control import search
from benchmarks.control.plants import IN_LINE_HEATER
from firmware.control.model_rig import ROUGH, SHUT, ModelRig, settling_s
from rig.control.tuning import DEFAULT_TUNING

PLANTS = {
    "noisy": ROUGH | {"outlet_eddies_c": 0.03, "flow_noise_share": 0.01},
    "quick": ROUGH | IN_LINE_HEATER,
}


@cache
def tuned(plant):
    tuner = ModelRig(**PLANTS[plant]).tune()
    assert tuner.failure is None
    return tuner.result


def test_tuning_measures_each_sensors_noise():
    noisy, quiet = tuned("noisy"), tuned("quick")
    assert noisy["outlet_noise_c"] == pytest.approx(0.03, rel=0.3)
    assert noisy["flow_noise_share"] == pytest.approx(0.01, rel=0.2)
    # White noise, and steps that add a twelfth of their square.
    assert quiet["outlet_noise_c"] == pytest.approx(np.hypot(0.005, 1 / 128 / 12**0.5), rel=0.3)
    assert quiet["block_noise_c"] == pytest.approx(np.hypot(0.01, 0.033 / 12**0.5), rel=0.4)
    assert noisy["block_rates_c_s"] and not quiet["block_rates_c_s"]


def test_noisy_sensors_leave_the_true_values_steady():
    outlets_c, flows_lpm = ModelRig(seed=2, **PLANTS["noisy"]).hold(tuned("noisy"), 900)
    assert max(outlets_c) <= 34.15
    assert settling_s(outlets_c, 34, 0.05) <= 300
    assert np.ptp(flows_lpm[10:]) <= 0.025 * 16


def test_an_untuned_flow_loop_learns_its_sensors_noise():
    _, flows_lpm = ModelRig(flow_noise_share=0.015).hold(DEFAULT_TUNING, 200)
    assert np.ptp(flows_lpm[30:]) <= 0.033 * 16


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("rest_s", [20, 200])
def test_it_does_not_overshoot_from_cold_or_when_started_again(plant, rest_s):
    rig = ModelRig(**PLANTS[plant])
    assert max(rig.hold(tuned(plant), 200)[0]) <= 34.15
    for _ in range(10 * rest_s):
        rig.step(0.0, 0.0, SHUT)
    outlets_c, _ = rig.hold(tuned(plant), 200)
    assert max(outlets_c[10:]) <= 34.15
    assert outlets_c[-1] == pytest.approx(34, abs=0.1)


def test_the_manual_explains_every_constant_that_is_searched():
    manual = (Path(__file__).parents[3] / "docs/control.md").read_text("utf-8")
    named = set(re.findall(r"`([A-Z_]+)`", manual))
    assert {name for _, name in search.CONSTANTS.values()} <= named
