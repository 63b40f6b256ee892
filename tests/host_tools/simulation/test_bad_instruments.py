"""A true result from an instrument that is far off, or on a bad or slow line."""

from math import log

import pytest

from gasrig.device.questions import Question
from host_tools.simulation import many_runs
from host_tools.simulation.bad_cases import write_case
from host_tools.simulation.short_runs import (
    HCL,
    MODBUS,
    QUICK,
    detector,
    events,
    monitor,
    outcome,
    until_prompt,
)
from host_tools.simulation.verdict import Verdict
from support.rigs import plan_of, started

pytestmark = pytest.mark.slow

SLOW_HJ212 = {"via": "hj212", "port": "serial2", "code": "a21024"}


@pytest.mark.parametrize(("spec", "seed"), [("acrylonitrile", 0), ("fume", 0)])
def test_a_share_of_the_campaign(tmp_path, spec, seed):
    write_case(spec, seed, tmp_path, wait_scale=0.1)
    many_runs.run_case(tmp_path)
    verdict = Verdict(tmp_path)
    assert verdict.faults == []
    assert verdict.counts["right"] >= 8


@pytest.mark.parametrize(("gain", "damaged"), [(0.25, 0), (1.8, 0), (1, 0.1)])
def test_a_steady_value_is_a_reading_wherever_it_lies(tmp_path, gain, damaged):
    keys = {"instrument_gain": gain, "line_error_share": damaged}
    found = outcome(detector(["error"], keys), tmp_path)
    assert found.values("relative_error") == pytest.approx([100 * (gain - 1)] * 3, abs=1)
    assert "finished" not in found.deviations
    assert ("no fault of the instrument" in found.statements) == bool(damaged)


def test_a_zero_far_beyond_the_old_window_is_still_read(tmp_path):
    keys = {"instrument_zero_drift_per_h": 0.12, "instrument_noise": 0}
    found = outcome(monitor(["drift"], keys, gases={"HCl": HCL}, wait_scale=0.25), tmp_path)
    assert found.values("zero_drift") + found.values("span_drift") == pytest.approx(
        [12, 12], abs=0.2
    )


def test_a_long_delay_is_not_taken_for_a_steady_reading_of_a_weak_cell(tmp_path):
    keys = {"instrument_gain": 0.1, "instrument_delay_s": 40}
    found = outcome(detector(["repeatability"], keys), tmp_path)
    assert found.record.blocks[0].series[0].values == pytest.approx([4.98] * 6, abs=0.1)


def test_gas_that_goes_on_coming_is_never_a_new_zero(tmp_path):
    """As behind a valve that leaks too little for the flow sensor to tell."""
    rig = detector(["repeatability"])
    rig.run_until(lambda: rig.controller.activity.saved_readings == 2, 600)
    cell = rig.plant.instruments["instrument"]
    sound_step = cell.step
    cell.step = lambda concentration: sound_step(max(concentration, 10))
    found = outcome(rig, tmp_path)
    assert "did not return to zero" in found.deviations
    assert (found.values("repeatability"), found.partial) == ([], [("repeatability", 2)])


def test_the_readings_of_an_interrupted_item_stay_on_the_record(tmp_path):
    rig = detector(["repeatability"])
    rig.run_until(lambda: rig.controller.activity.saved_readings == 4, 600)
    rig.command("stop")
    assert outcome(rig, tmp_path, "stopped").partial == [("repeatability", 4)]


def test_one_gas_does_not_cost_the_other_its_drift(tmp_path):
    found = outcome(monitor(["drift"], {"instrument_gain": [0, 1]}, wait_scale=0.07), tmp_path)
    drifts = [(each.gas, each.item) for each in found.analysis.results]
    assert drifts == [("CO", "zero_drift"), ("CO", "span_drift")]
    assert "HCl did not respond to the gas" in found.deviations
    assert found.partial == [("zero_drift", 1)]


def test_an_output_out_of_its_range_costs_only_that_level(tmp_path):
    loop = {"via": "4-20mA", "at_20_ma": 100, "decimals": 1, "steady_window_s": 8}
    found = outcome(detector(["error"], {"instrument_gain": 1.5}, loop), tmp_path)
    assert found.values("relative_error") == pytest.approx([50, 50], abs=1)
    assert '80.5 µmol/mol" could not be finished: instrument is out of range' in found.deviations


def test_a_dead_line_stops_the_run_and_blames_no_instrument(tmp_path):
    rig = detector(["error"])
    rig.run_until(lambda: rig.plant.concentration, 600)
    rig.world.set_fault("instrument:silent")
    assert "did not" not in outcome(rig, tmp_path, "timed_out").deviations.replace("not answer", "")


def test_the_readings_as_found_come_before_the_adjustment(tmp_path):
    keys = {"instrument_gain_as_found": 0.7, "instrument_gain": 1.02}
    found = outcome(detector(["adjustment", "repeatability"], keys), tmp_path)
    as_found = [(each.level, each.value) for each in found.analysis.as_found]
    assert as_found == [(0, 0), (49.8, pytest.approx(-0.3 * 49.8, abs=0.3))]
    assert found.record.blocks[0].all("repeatability")[0].mean == pytest.approx(50.8, abs=0.2)
    assert found.record.blocks[0].settings.text("adjusted") == "yes"


@pytest.mark.parametrize("attended", [True, False])
def test_a_monitor_is_adjusted_again_for_its_drift_or_the_record_says_not(tmp_path, attended):
    items = ["adjustment", "response_time", "drift"]
    rig = monitor(items, gases={"HCl": HCL}, wait_scale=0.005)
    rig.run_until(lambda: rig.controller.activity.steps.readings and events(rig, "responded"), 900)
    rig.technician = rig.technician if attended else None
    found = outcome(rig, tmp_path)
    assert [each["key"] for each in events(rig, "answer")].count("adjust_span") == 1 + attended
    assert ("not adjusted just before its drift" in found.deviations) == (not attended)
    assert len(found.values("span_drift")) == 1


@pytest.mark.parametrize("period_s", [30, 60])
def test_a_monitor_that_seldom_reports_is_timed_from_its_display(tmp_path, period_s):
    sources = {"HCl": SLOW_HJ212 | {"period_s": period_s}}
    keys = {"instrument_delay_s": 7, "instrument_lag_s": 5}
    found = outcome(monitor(["response_time"], keys, gases={"HCl": HCL}, sources=sources), tmp_path)
    assert found.values("response_time") == pytest.approx([7 / 2 + 5 * log(10)], abs=0.5)
    assert "timed it from its display" in found.statements


def test_a_monitor_slower_than_its_job_says_gets_no_response_time(tmp_path):
    sources = {"HCl": SLOW_HJ212 | {"period_s": 5}}
    rig = monitor(["response_time"], gases={"HCl": HCL}, sources=sources)
    rig.plant.connections.sources[0]["period_s"] = 30
    rig.world.connect(rig.plant.connections)
    found = outcome(rig, tmp_path)
    assert found.values("response_time") == []
    assert "too far apart" in found.deviations


def test_a_response_is_timed_from_a_zero_that_has_drifted(tmp_path):
    keys = {"instrument_lag_s": 5, "instrument_gain": 0.3, "instrument_zero_drift_per_h": 0.1}
    rig = detector(["response_time"], keys | {"instrument_resolution": 0.01}, resolution=0.01)
    rig.plant.instruments["instrument"].set_zero(-1800)
    found = outcome(rig, tmp_path)
    assert found.values("response_time") == pytest.approx([2 + 5 * log(10)], abs=0.8)
    assert "90 % of the way from the reading on zero gas" in found.deviations


def test_the_breath_analysers_zero_is_set_again_and_not_put_on_the_equipment(tmp_path):
    plan = plan_of("breath-alcohol", items=["appearance", "error"])
    rig = started(plan, {"instrument_zero_drift_per_h": 0.01})
    found = outcome(rig, tmp_path)
    assert found.values("error") == pytest.approx([0] * 3, abs=0.003)
    assert "rezero" in [each["key"] for each in events(rig, "answer")]
    assert found.record.settings.text("appearance") == "normal"


def test_a_reading_is_asked_for_once_conditions_hold_and_a_repeat_says_why():
    rig = started(plan_of("breath-alcohol", items=["temperature"], language="en", sources=TYPED))
    rig.technician = None
    first = until_prompt(rig, "reading")
    rig.plant.heater.block_c += 3
    rig.run_until(lambda: rig.plant.heater.sensed_outlet_c > 34.6, 60)
    rig.command("answer", id=first["id"], text="34.61")
    rig.run_for(1)
    second = until_prompt(rig, "reading")
    assert rig.plant.heater.sensed_outlet_c < 34.5
    assert Question(second).text.startswith(
        "The last reading was not taken, as the outlet temperature does not stay in its band."
    )


TYPED = {"thermometer": {"via": "typed"}}


def test_a_slip_is_questioned_and_an_impossible_value_refused_before_it_is_confirmed():
    rig = detector(["repeatability"], source={"via": "typed"}, cylinders=[20, 79.6, 90])
    question = Question(until_prompt(rig, "reading"))
    assert question.take("2.06").en.startswith("2.06 is far from what is expected here")
    assert question.take("79.1").en.startswith("Record 79.1?")
    assert "cannot be right" in question.take("7910").en
    assert question.take("") != "7910"


def test_a_bypass_left_open_is_shut_before_a_diffusion_detector_gets_gas(tmp_path):
    rig = detector(["repeatability"], pumped=False)
    rig.world.set_fault("bypass:open")
    until_prompt(rig, "shut_bypass")
    assert rig.plant.cylinder_litres == 0
    assert outcome(rig, tmp_path).record.blocks[0].series[0].mean == pytest.approx(49.8, abs=0.2)


def test_a_typed_diffusion_detector_with_no_gas_gives_no_reading(tmp_path):
    rig = detector(["repeatability"], source={"via": "typed"}, pumped=False)
    until_prompt(rig, "at_zero")
    rig.world.set_fault("bypass:open")
    assert "bypass flow" in outcome(rig, tmp_path, "timed_out").deviations
    assert events(rig, "reading") == []


def test_leak_checks_give_a_pumped_detector_no_room_air(tmp_path):
    rig = started(plan_of("acrylonitrile", items=["error"], sources={"instrument": MODBUS}), QUICK)
    rig.run_until(lambda: events(rig, "item"), 600)
    before_l = rig.plant.room_air_litres
    outcome(rig, tmp_path)
    assert rig.plant.room_air_litres == before_l
