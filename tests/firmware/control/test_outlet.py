from functools import cache

import numpy as np
import pytest

from firmware.control.model_rig import AIR, CYLINDER, ROUGH, SHUT, ModelRig, settling_s
from gasrig.specs.breath_alcohol.hold import hold_plan
from rig.control.outlet import OutletController
from rig.control.tuning import DEFAULT_TUNING
from support.rigs import started

PLANTS = {"plain": {}, "rough": ROUGH}
on_both = pytest.mark.parametrize("plant", PLANTS)


@cache
def tuned(plant):
    return ModelRig(**PLANTS[plant]).tune().result


@pytest.mark.parametrize("number", [float, np.float32])
def test_warms_up_at_nearly_full_power_and_holds(number):
    outlets_c, _ = ModelRig(ambient_c=18.0, number=number).hold(tuned("plain"), 600)
    assert settling_s(outlets_c, 34, 0.05) <= 1.15 * 117  # the time at full power
    assert max(outlets_c) <= 34.05
    assert settling_s(outlets_c, 34, 0.03) <= 180


@pytest.mark.parametrize(("ambient_c", "exchanger_w_k"), [(18.0, 0.8), (28.0, 0.8), (23.0, 1.6)])
def test_rides_through_cylinders(ambient_c, exchanger_w_k):
    def gas_at(tick):
        changes, within = divmod(tick - 3002, 800)
        return AIR if changes < 0 else SHUT if not within else AIR if changes % 2 else CYLINDER

    rig = ModelRig(ambient_c=ambient_c, exchanger_w_k=exchanger_w_k)
    outlets_c, _ = rig.hold(tuned("plain"), 620, gas_at)
    for switch_s in range(300, 620, 80):
        after_c = outlets_c[switch_s : switch_s + 79]
        assert settling_s(after_c, 34, 0.25) <= 3
        assert settling_s(after_c, 34, 0.05) <= 30


@on_both
@pytest.mark.parametrize(("heater_w", "flow_lpm"), [(40.0, 16.0), (62.0, 16.0), (50.0, 28.0)])
def test_a_tuning_serves_another_mains_voltage_or_flow(plant, heater_w, flow_lpm):
    rig = ModelRig(heater_w=heater_w, **PLANTS[plant])
    outlets_c, _ = rig.hold(tuned(plant), 500, target_lpm=flow_lpm)
    assert max(outlets_c) <= 34.15
    assert settling_s(outlets_c, 34, 0.05) <= 250


@on_both
@pytest.mark.parametrize("rest_s", [0, 60, 300])
def test_starts_from_a_warm_block(plant, rest_s):
    rig = ModelRig(**PLANTS[plant])
    rig.hold(tuned(plant), 250)
    for _ in range(10 * rest_s):
        rig.step(0.0, 0.0, SHUT)
    outlets_c, _ = rig.hold(tuned(plant), 250)
    assert max(outlets_c[10:]) < 34.15
    assert settling_s(outlets_c, 34, 0.05) <= 150


@pytest.mark.parametrize(("plant", "allowed_s"), [("plain", 120), ("rough", 240)])
def test_untuned_it_is_only_slower(plant, allowed_s):
    outlets_c, _ = ModelRig(**PLANTS[plant]).hold(DEFAULT_TUNING, 700)
    assert max(outlets_c) <= 34.1
    assert settling_s(outlets_c, 34, 0.05) <= allowed_s


@pytest.mark.slow
def test_untuned_it_settles_after_an_early_leak_check_and_rides_through_a_later_one():
    plan = hold_plan(0.05)
    for _ in range(2):
        plan.check_leaks()
        plan.gas("zero")
        plan.wait(200)
    rig, outlets_c = started(plan), []
    rig.world.each_second = lambda _, truth: outlets_c.append(truth[1] if truth[2] > 15 else 34)
    rig.run_for(410)
    assert rig.controller.phase == "running"
    assert outlets_c[170:200] == pytest.approx([34] * 30, abs=0.05)
    assert outlets_c[200:] == pytest.approx([34] * len(outlets_c[200:]), abs=0.35)


@pytest.mark.parametrize("ambient_c", [18.0, 28.0])
@pytest.mark.parametrize("lag", [0.5, 2.0])
@pytest.mark.parametrize("speed", [0.5, 2.0])
def test_untuned_any_heater_arrives_well_under_the_trip(speed, lag, ambient_c):
    rig = ModelRig(
        ambient_c=ambient_c,
        heater_w=50 * speed,
        block_j_k=250 / speed,
        heater_lag_s=4 * lag,
        outlet_sensor_lag_s=6 * lag,
    )
    outlets_c, _ = rig.hold(DEFAULT_TUNING, 900)
    assert max(outlets_c) < 39
    assert settling_s(outlets_c, 34, 0.2) <= 750  # the slowest needs nine minutes at full power


def test_a_target_out_of_reach_does_not_overheat_the_block():
    rig = ModelRig(exchanger_w_k=0.06, heater_w=60.0)
    outlets_c, _ = rig.hold(DEFAULT_TUNING, 900)
    assert max(outlets_c) < 34
    assert 68 < rig.hottest_block_c < 72


def test_too_high_a_target_is_cut_to_39():
    outlets_c, _ = ModelRig().hold(DEFAULT_TUNING, 400, target_c=60.0)
    assert max(outlets_c) == pytest.approx(39, abs=0.1)


def test_reset_forgets_the_past():
    used, fresh = (OutletController(DEFAULT_TUNING, 0.5) for _ in range(2))
    for _ in range(50):
        used.step(34.0, 30.0, 45.0, 23.0, True, 0.7)
    used.reset()
    readings = (34.0, 33.9, 34.0, 33.0, False, 0.01)
    duties = [[loop.step(*readings) for _ in range(10)][-1] for loop in (used, fresh)]
    assert 0 < duties[0] == duties[1] < 1
