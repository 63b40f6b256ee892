"""Single corrupt samples, slow buses and coarse sensors are no trip. Real faults still are."""

import copy
import os

import pytest

from gasrig.specs import CATALOGUE
from support.rigs import Watch, analysis_of, blank_plan, board, log_of, plan_of, rig_for, started
from virtual.bench import VirtualRig

WHOLE = bool(os.environ.get("GASRIG_WHOLE_PROCEDURES"))
PT100 = {"part": "max31865", "bus": "main", "reference_ohm": 430, "wires": 4}


def holding(sensors=None, keys=None):
    plan, definition = blank_plan("breath"), copy.deepcopy(board("breath"))
    definition["sensors"] |= sensors or {}
    plan.set(outlet_c=34, flow_lpm=16, ethanol_mg_l=0.4)
    plan.gas("generator")
    plan.wait(7200)
    rig = VirtualRig(definition, plan.sealed(), keys)
    rig.command("start")
    return rig


@pytest.mark.slow
@pytest.mark.parametrize("spec", CATALOGUE)
def test_flipped_bits_change_no_result(spec, tmp_path):
    """Whole procedures at 1 in 10,000 on request, and otherwise one item at 1 in 500."""
    item = {"breath-alcohol": "temperature", "cems": "response_time", "acrylonitrile": "alarm"}
    if not (WHOLE or spec in ("breath-alcohol", "acrylonitrile", "fume")):
        pytest.skip("set GASRIG_WHOLE_PROCEDURES")
    rig = rig_for(
        plan_of(spec) if WHOLE else plan_of(spec, items=[item.get(spec, "repeatability")])
    )
    rig.world.corrupt_share = 1e-4 if WHOLE else 2e-3
    rig.command("start")

    assert rig.run_to_rest()["outcome"] == "finished"

    print(f"{spec}: {rig.world.corruptions} corrupt answers in {rig.plant.t_s / 3600:.1f} h")
    assert rig.world.corruptions >= 4
    assert rig.command("status")["state"] == "idle"
    assert b" rejected " not in log_of(rig)
    assert analysis_of(rig, tmp_path)["results"]


@pytest.mark.parametrize("name", ["outlet_c", "block_c", "saturator_c", "reference_c"])
def test_one_wild_sample_never_becomes_a_value(name):
    rig = holding()
    sensor, probe = rig.controller.hardware.sensors[name], rig.plant.probes[name]
    errors_c, read = [], sensor.driver.read
    rig.world.each_step = lambda: errors_c.append(abs(sensor.value - probe._truth()))
    for wild_c in (1, 2, 16, 32, 64, 128, -16):

        def once(wild_c=wild_c):
            if (value := read()) is None:
                return None
            sensor.driver.read = read
            return value + wild_c

        sensor.driver.read = once
        rig.run_for(3)
    assert rig.controller.phase == "running"
    assert max(errors_c) < 0.4
    assert sensor.glitches >= 6


def test_a_true_leap_is_believed_within_a_second_and_trips():
    rig = holding()
    rig.run_for(5)
    rig.plant.saturator_c = 45
    assert rig.run_until(lambda: rig.controller.trip_cause, 3.2)
    assert rig.controller.trip_cause.code == "over_temperature"


@pytest.mark.slow
def test_a_pt100_may_rest_on_one_step_but_a_frozen_outlet_is_still_found():
    names = {"outlet_c": 26, "saturator_c": 27, "reference_c": 28}
    rig = holding({name: PT100 | {"cs": cs} for name, cs in names.items()}, {"ambient_swing_c": 0})
    rig.run_for(600)
    assert (rig.controller.phase, rig.command("status")["faults"]) == ("running", {})

    rig = holding({"outlet_c": PT100 | {"cs": 26}})
    rig.run_for(70)
    watch = Watch(rig)
    rig.world.set_fault("reference_c:fallen")  # or the thermometer would tell first
    rig.world.set_fault("outlet_c:frozen")
    assert rig.run_to_rest(200)["cause"] == "the outlet_c sensor is frozen"
    assert watch.hottest_c["outlet_c"] < 40


def test_a_bus_that_takes_a_second_to_time_out_is_freed_without_a_trip():
    rig = holding()
    for _ in range(10):
        rig.run_for(3.1)
        rig.world.set_fault("i2c:slow")
    rig.run_for(3)
    assert (rig.controller.phase, rig.resets) == ("running", 0)


def test_a_slow_bus_that_stays_dead_is_named_before_the_watchdog_acts():
    rig = holding()
    rig.run_for(10)
    watch = Watch(rig)
    rig.world.set_fault("i2c:slow")
    rig.world.set_fault("outlet_c:shorted")
    assert "does not answer" in rig.run_to_rest(30)["cause"]
    assert watch.safe_after_s < 3.5


@pytest.mark.parametrize(("range_pa", "cause"), [(125, "beyond its range of 125 Pa"), (500, "")])
def test_a_saturated_velocity_is_not_believed(range_pa, cause):
    plan = blank_plan("fume")
    plan.set(velocity_m_s=15)
    plan.wait(60)
    rig = started(plan, {"fan_max_m_s": 25, "pitot_range_pa": range_pa})
    fastest = []
    rig.world.each_step = lambda: fastest.append(rig.plant.velocity_m_s)
    ending = rig.run_to_rest(100)
    assert ending["outcome"] == ("tripped" if cause else "finished")
    assert cause in (ending["cause"] or "")
    assert 14 < max(fastest) < 15.5


def test_a_barometer_reads_the_room_and_its_loss_is_no_trip():
    barometer = {"part": "lps22", "bus": "main", "address": 0x5D}
    rig = holding({"pressure_kpa": barometer}, {"pressure_kpa": 65})
    rig.run_for(3)
    assert rig.command("status")["sensors"]["pressure_kpa"] == pytest.approx(65, abs=0.01)
    rig.world.set_fault("pressure_kpa:open")
    rig.run_for(5)
    assert list(rig.command("status")["faults"]) == ["pressure_kpa"]
    assert rig.controller.phase == "running"
