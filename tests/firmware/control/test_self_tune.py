from math import exp, sin

import numpy as np
import pytest

from benchmarks.control import forms
from firmware.control.model_rig import AIR, ROUGH, SHUT, ModelRig, settling_s
from rig.control import arrays
from rig.control.tuning import DEFAULT_TUNING
from virtual.plants import gas_heater

FAST = {
    "heater_w": 95.0,
    "block_j_k": 180.0,
    "heater_lag_s": 5.0,
    "outlet_sensor_lag_s": 8.0,
    "tube_j_k": 14.0,
    "valve_max_lpm": 85.0,
    "valve_backlash": 0.02,
    "valve_exponent": 0.9,
}
SLOW = {
    "heater_w": 27.0,
    "block_j_k": 450.0,
    "exchanger_w_k": 0.45,
    "tube_gas_w_k": 0.05,
    "valve_max_lpm": 24.0,
    "valve_threshold": 0.45,
    "valve_lag_s": 0.38,
}


def tuning_of(rig):
    began = rig.ticks
    tuner = rig.tune()
    assert (tuner.failure, tuner.tuned) == (None, ["flow_lpm", "outlet_c"])
    assert rig.ticks - began <= 18_000
    assert rig.hottest_outlet_c < 39 and rig.highest_lpm < 35
    assert (tuner.heater_duty, tuner.valve_duty) == (0, 0)
    return tuner.result


def assert_holds(plant, tuning, share, more_s, overshoot_c, flow_share):
    allowed_s = share * ModelRig(**plant).full_power_s() + more_s
    outlets_c, flows_lpm = ModelRig(**plant).hold(tuning, round(allowed_s) + 400)
    assert settling_s(outlets_c, 34, 0.05) <= allowed_s
    assert max(outlets_c) <= 34 + overshoot_c
    assert np.ptp(flows_lpm[10:]) <= flow_share * 16


@pytest.mark.slow
@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize("plant", [{}, FAST, SLOW], ids=["default", "fast", "slow"])
def test_plain_plants_meet_their_targets(plant, warm):
    rig = ModelRig(**plant)
    if warm:
        rig.hold(DEFAULT_TUNING, 500, target_c=36.0)
    assert_holds(plant, tuning_of(rig), 1.3, 20, 0.1, 0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "form", [gas_heater.GasHeater, forms.Ptc, forms.Draught, forms.Insulated, forms.Haugen]
)
def test_rough_plants_of_several_forms_meet_theirs(form):
    plant = {**ROUGH, "heater": form}
    assert_holds(plant, tuning_of(ModelRig(**plant)), 1.5, 30, 0.15, 0.02)


def test_it_measures_what_the_rough_plant_does():
    found = tuning_of(ModelRig(**ROUGH))
    heater = ModelRig(**ROUGH).heater
    for tenth_s in range(1, 601):
        heater.step(1.0, 16.0, 20.0, 20.0)
        rise_c = sum(r * t * (1 - exp(-tenth_s / 10 / t)) for t, r in found["outlet_response"])
        assert rise_c == pytest.approx(heater.sensed_outlet_c - 20, rel=0.02, abs=0.02)
    assert found["outlet_sensor_lag_s"] == pytest.approx(6 + 4, rel=0.2)
    assert found["valve_backlash"] == pytest.approx(0.06 * 1.04, rel=0.05)  # the coil is warming
    assert (found["valve_dead_s"], found["valve_lag_s"]) == pytest.approx((0.1, 0.2), abs=0.02)


@pytest.mark.slow
def test_single_precision_finds_the_same(monkeypatch):
    expected = tuning_of(ModelRig(**ROUGH))

    class SingleNumpy:
        array = staticmethod(lambda values: np.array(values, np.float32))
        dot, mean, max, min = map(staticmethod, (np.dot, np.mean, np.max, np.min))

    monkeypatch.setattr(arrays, "np", SingleNumpy)
    monkeypatch.setattr("rig.control.self_tune.check_tuning", lambda values: None)
    found = tuning_of(ModelRig(**ROUGH))
    assert np.allclose(found.pop("outlet_response"), expected.pop("outlet_response"), atol=1e-3)
    assert found.pop("block_rates_c_s") == expected.pop("block_rates_c_s") == []
    assert found == pytest.approx(expected, rel=0.01)


class DraughtyRig(ModelRig):
    def step(self, heater_duty, valve_duty, gas=AIR):
        self.heater.block_c += 0.01 * sin(self.ticks / 130)
        super().step(heater_duty, valve_duty, gas)


class StuckValveRig(ModelRig):
    def step(self, heater_duty, valve_duty, gas=AIR):
        super().step(heater_duty, 0.9, gas)


def air(tick):
    return AIR


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rig", "gas_at", "reason", "kept"),
    [
        (ModelRig(), lambda tick: SHUT, "no flow", []),
        (ModelRig(valve_max_lpm=12.0), air, "raise the air pressure", []),
        (StuckValveRig(), air, "does not follow the valve", []),
        (ModelRig(), lambda tick: SHUT if tick % 37 == 0 else AIR, "unsteady", ["outlet_c"]),
        (ModelRig(heater_w=0.0), air, "does not warm", ["flow_lpm"]),
        (ModelRig(heater_w=4.0, block_j_k=100.0), air, "heater's power", ["flow_lpm"]),
        (ModelRig(ambient_c=36.0), air, "too warm", ["flow_lpm"]),
        (DraughtyRig(), air, "draughts", ["flow_lpm"]),
    ],
)
def test_a_failure_says_why_and_costs_only_its_own_loop(rig, gas_at, reason, kept):
    tuner = rig.tune(gas_at)
    assert reason in str(tuner.failure)
    assert (tuner.tuned, tuner.heater_duty, tuner.valve_duty) == (kept, 0, 0)
    result = tuner.result or DEFAULT_TUNING
    changed = {key.split("_")[0] for key in result if result[key] != DEFAULT_TUNING[key]}
    assert changed == (
        {"flow", "valve"} if kept == ["flow_lpm"] else {"outlet", "block"} if kept else set()
    )
    assert rig.ticks <= 18_000
    assert rig.hottest_outlet_c < 39
