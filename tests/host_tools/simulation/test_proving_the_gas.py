"""Parts that fail in part. Each case is judged by what the plant really did."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gasrig
from campaigns import partial_faults
from campaigns.drawn_rigs import draw
from campaigns.watched_run import Witness, run_case
from gasrig.common.causes import cause_text
from gasrig.plans.builder import seal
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
from support.rigs import Watch, blank_plan, board, plan_of, rig_for, started
from virtual.bench import VirtualRig

pytestmark = pytest.mark.slow

ADJUSTED = ["adjustment", "error"]
TYPED = {"via": "typed"}


def doubts(found):
    return {check.topic for check in found.analysis.open_checks}


def trip_code(rig):
    assert rig.run_until(lambda: rig.controller.stage != "active", 3000)
    return rig.controller.trip_cause and rig.controller.trip_cause.coded()


def adjusted(rig):
    return any(each["key"].startswith("adjust") for each in events(rig, "prompt"))


# Leaks


@pytest.mark.parametrize(
    "keys",
    [
        {"zero_seep_lpm": 0.045},
        {"zero_seep_lpm": 0.0065},
        {"cylinder_seep_lpm": 0.01, "valve_threshold": 0.72},
        {"zero_seep_lpm": 0.02, "flow_sensor_offset_lpm": -0.03},
    ],
)
def test_a_seep_over_a_hundredth_of_the_flow_stops_the_run_before_any_adjustment(keys):
    rig = detector(ADJUSTED, keys)
    code, seep_lpm, most_lpm = trip_code(rig)
    true_lpm = keys.get("zero_seep_lpm") or keys["cylinder_seep_lpm"]
    assert (code, most_lpm) == ("valve_seep", "0.005")
    assert float(seep_lpm) == pytest.approx(true_lpm, abs=0.0011)
    rig.run_to_rest()
    assert not adjusted(rig)


def test_a_seep_on_the_breath_rig_stops_the_run():
    rig = started(plan_of("breath-alcohol"), {"zero_seep_lpm": 1})
    assert trip_code(rig)[0] == "valve_seep"
    assert rig.plant.cylinder_litres == 0


def test_a_sensors_offset_hides_no_leak():
    rig = detector(ADJUSTED, {"zero_seep_lpm": 0.3, "flow_sensor_offset_lpm": -0.27})
    assert trip_code(rig) == ["valve_leak"]
    assert rig.plant.t_s < 40


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    seep=st.floats(0, 0.04),
    offset=st.floats(-0.3, 0),
    threshold=st.floats(0.1, 0.72),
    backlash=st.floats(0, 0.06),
)
def test_a_leak_check_is_right_to_what_it_says_it_can_see(seep, offset, threshold, backlash):
    plan = blank_plan("gas")
    plan.gas("zero")
    plan.set(flow_lpm=1)
    plan.steady("flow_lpm", 2, 10, 120, low=0.8)
    plan.check_leaks()
    keys = {"zero_seep_lpm": seep, "flow_sensor_offset_lpm": offset}
    rig = started(plan, keys | {"valve_threshold": threshold, "valve_backlash": backlash})
    trip_code(rig)
    rig.run_for(1)
    (check,) = ({name: float(text) for name, text in e.items()} for e in events(rig, "leak_check"))
    assert 0 < check["least_lpm"] < 0.005
    assert check["seep_lpm"] == pytest.approx(seep, abs=check["least_lpm"] + 0.03 * seep)
    assert check["zero_lpm"] == pytest.approx(offset, abs=check["least_lpm"] + 0.03 * seep)
    assert check["proven_lpm"] > 0.8


def test_a_smaller_seep_is_a_term_of_the_budget(tmp_path):
    found = outcome(detector(["error"], {"cylinder_seep_lpm": 0.004}), tmp_path)
    percent = float(found.record.settings.number("seep_percent"))
    assert percent == pytest.approx(0.8, abs=0.25)
    lowest, _, highest = found.analysis.select("error")
    for result, furthest in ((lowest, 100 - 20), (highest, 80.5)):
        (term,) = [each for each in result.budget.terms if each.symbol == "u(L)"]
        assert term.u == pytest.approx(furthest * percent / 100 / 3**0.5)
    # 0.8 % of the gas at 20 is from the cylinder of 80.5.
    assert lowest.value == pytest.approx(0.008 * 60.5, abs=0.15)
    assert lowest.value < lowest.uncertainty
    assert not doubts(found)


def test_a_seep_that_grows_opens_a_check(tmp_path):
    keys = {"cylinder_seep_lpm": 0.004, "creep_from_s": 150, "creep_for_s": 100}
    assert doubts(outcome(detector(["error"], keys), tmp_path)) == {"seep-grew"}


def test_a_seep_that_was_mended_before_any_reading_is_no_term(tmp_path):
    rig = detector(["repeatability"], {"zero_seep_lpm": 0.02})
    rig.run_to_rest()
    rig.plant.partial["zero_seep_lpm"] = 0
    rig.run_for(2)
    rig.command("clear")
    rig.run_for(400)
    rig.command("resume")
    found = outcome(rig, tmp_path)
    assert (found.record.settings.number("seep_percent"), doubts(found)) == (None, set())


@pytest.mark.parametrize(
    ("keys", "topic"),
    [
        ({"flow_noise_floor_lpm": 0.012}, "leak-check"),
        ({"flow_noise_floor_lpm": 0}, "leak-check"),  # as a meter that cuts small flows off
        ({"flow_sensor_offset_lpm": -0.08}, "flow-zero"),
    ],
)
def test_a_check_that_could_not_have_failed_says_so(tmp_path, keys, topic):
    assert topic in doubts(outcome(detector(["response_time"], keys), tmp_path))


# The self-test


def selftest(keys=None, fault=None):
    rig = VirtualRig(board("gas"), None, keys)
    if fault:
        rig.world.set_fault(fault)
    rig.command("selftest")
    return rig


def verdicts(rig):
    return {name: verdict for name, verdict, _ in rig.run_to_rest()["result"]["checks"]}


def test_a_valve_that_opens_late_hides_no_stuck_cylinder():
    rig = selftest({"valve_threshold": 0.72}, "cylinder_1:stuck_open")
    assert verdicts(rig)["leak"] == "failed"
    assert rig.plant.cylinder_litres < 0.1


def test_the_self_test_finds_a_seep():
    assert verdicts(selftest({"zero_seep_lpm": 0.02}))["leak"] == "failed"


def test_a_leak_check_through_a_blocked_path_proves_nothing():
    found = verdicts(selftest({"zero_seep_lpm": 0.02}, "outlet:blocked"))
    assert [found[name] for name in ("leak", "valve", "zero")] == ["unproven", "unproven", "failed"]


@pytest.mark.parametrize("step", ["exhaust", "leak", "valve", "zero"])
@pytest.mark.parametrize("fault", ["emergency_stop:pressed", "flow_lpm:open"])
def test_a_trip_for_another_cause_fails_no_sound_part(step, fault):
    rig = selftest()
    assert rig.run_until(lambda: rig.command("status")["activity"]["step"] == step, 60)
    rig.world.set_fault(fault)
    assert "failed" not in verdicts(rig).values()
    assert rig.controller.trip_cause


# Gases on each other's ports


def assert_stopped_unpurged(rig, lines, most_l=5):
    truth = Witness(rig).truth
    code = trip_code(rig)
    assert (code[0], *code[-2:]) == ("gas_order", *lines)
    rig.run_to_rest()
    status = rig.command("status")
    assert (status["state"], status["purge_owed"]) == ("tripped", True)
    assert (truth["false_purge_l"], adjusted(rig)) == (0, False)
    assert truth["false_zero_l"] <= most_l
    return code


@pytest.mark.parametrize(
    ("spec", "cylinder"),
    [("acrylonitrile", n) for n in (1, 2, 3, 4)]
    + [("cems", n) for n in (1, 2, 3, 4, 6)]
    + [("breath-alcohol", n) for n in (1, 2, 3)],
)
def test_a_cylinder_on_the_zero_port_stops_the_rig_within_five_litres(spec, cylinder):
    rig = started(plan_of(spec), {"zero_swapped_with": cylinder})
    code = assert_stopped_unpurged(rig, ("zero", f"cylinder_{cylinder}"))
    assert rig.plant.cylinder_litres <= 5
    assert f"零点气体与 {cylinder} 号气瓶的管路" in cause_text("", code).zh


@pytest.mark.parametrize("cylinder", [1, 2, 3])
@pytest.mark.parametrize("gain", [0.15, 1.8])
def test_the_two_lines_are_named_whatever_the_detectors_gain(gain, cylinder):
    rig = detector(ADJUSTED, {"zero_swapped_with": cylinder, "instrument_gain": gain})
    assert_stopped_unpurged(rig, ("zero", f"cylinder_{cylinder}"))


@pytest.mark.parametrize("cylinder", [1, 3])
def test_a_typed_detector_shows_it_too(cylinder):
    rig = detector(ADJUSTED, {"zero_swapped_with": cylinder}, TYPED)
    assert_stopped_unpurged(rig, ("zero", f"cylinder_{cylinder}"))


@pytest.mark.parametrize(("items", "cylinder"), [(ADJUSTED, 1), (ADJUSTED, 3), (["error"], 2)])
def test_a_long_line_shows_it_later(items, cylinder):
    keys = {"zero_swapped_with": cylinder, "instrument_delay_s": 150}
    rig = monitor(items, keys, gases={"HCl": HCL}, sources={"HCl": MODBUS}, flow_lpm=0.2)
    assert_stopped_unpurged(rig, ("zero", f"cylinder_{cylinder}"))


@pytest.mark.parametrize("source", [MODBUS, TYPED], ids=["wired", "typed"])
@pytest.mark.parametrize("other", [2, 3])
def test_nothing_is_adjusted_on_cylinders_that_are_swapped(source, other):
    rig = detector(ADJUSTED, {"cylinder_1_swapped_with": other}, source)
    assert_stopped_unpurged(rig, ("cylinder_1", f"cylinder_{other}"))


def test_a_run_that_is_stopped_while_the_zero_gas_is_in_doubt_does_not_purge():
    rig = started(plan_of("acrylonitrile"), {"zero_swapped_with": 1})
    truth = Witness(rig).truth
    assert rig.run_until(lambda: rig.controller.rules.zero_doubt, 60)
    rig.command("stop")
    rig.run_to_rest()
    assert (rig.controller.trip_cause.code, truth["false_purge_l"]) == ("zero_doubt", 0)


@pytest.mark.parametrize("trouble", ["zero step", "gas in the line"])
def test_a_reading_that_rises_on_sound_zero_gas_still_gets_its_result(tmp_path, trouble):
    rig = detector(["repeatability"], {"instrument_delay_s": 40, "instrument_lag_s": 5})
    instrument = rig.plant.instruments["instrument"]
    rig.run_for(5)
    if trouble == "zero step":  # as when a sensor passes from damp air to dry nitrogen
        smooth = instrument.smooth
        instrument.smooth = lambda t_s: smooth(t_s) + 6
    else:
        for _ in range(300):
            instrument.step(80.5)
    assert rig.run_until(lambda: rig.controller.rules.zero_doubt, 60)
    assert outcome(rig, tmp_path).values("repeatability") == pytest.approx([0.2], abs=0.2)


@pytest.mark.parametrize("gain", [0.1, 1.8])
def test_a_detector_that_is_merely_far_out_gets_its_result(tmp_path, gain):
    found = outcome(detector(ADJUSTED, {"instrument_gain_as_found": gain}), tmp_path)
    assert found.analysis.as_found[-1].value == pytest.approx(49.8 * (gain - 1), abs=0.6)
    assert found.values("error") == pytest.approx([0] * 3, abs=0.4)
    assert "cylinder 3" in found.statements


# Two views of one quantity


@pytest.mark.parametrize("wired", [False, True])
def test_an_outlet_sensor_half_out_of_the_gas_trips_on_the_thermometers_word(wired):
    thermometer = MODBUS | {"port": "serial2", "unit": 2} if wired else {"via": "board"}
    rig = rig_for(
        plan_of("breath-alcohol", sources={"thermometer": thermometer}),
        {"outlet_sensor_share": 0.5},
    )
    if wired:
        rig.world.set_fault("reference_c:open")
    rig.command("start")
    watch = Watch(rig)
    assert trip_code(rig)[0] == "outlet_disagrees"
    rig.run_to_rest()
    assert watch.hottest_c["outlet_c"] < 39


@pytest.mark.parametrize("source", [None, TYPED], ids=["wired", "typed"])
def test_standards_that_disagree_with_the_rigs_sensors_open_checks(tmp_path, source):
    sources = {"thermometer": source, "flow_meter": source} if source else {}
    plan = plan_of(
        "breath-alcohol", items=["temperature", "flow"], wait_scale=0.05, sources=sources
    )
    found = outcome(
        started(plan, {"outlet_sensor_share": 0.92, "outlet_leak_share": 0.1}), tmp_path
    )
    assert doubts(found) == {"thermometer", "flow-meter"}


@pytest.mark.parametrize(
    "keys",
    [
        {"flow_sensor_gain": 2},
        {"flow_sensor_gain": 2, "creep_from_s": 60, "creep_for_s": 200},
        {"outlet_leak_share": 0.3},
    ],
)
def test_the_rotameter_shows_what_a_lone_flow_sensor_cannot(tmp_path, keys):
    found = outcome(detector(["repeatability"], keys, pumped=False), tmp_path)
    assert doubts(found) == {"rotameter"}


def test_a_cylinder_that_is_out_of_line_with_the_others_opens_a_check(tmp_path):
    found = outcome(detector(["error"], {"cylinder_2_gain": 0.94}), tmp_path)
    (check,) = found.analysis.open_checks
    assert check.topic == "linearity"
    assert float(check.text.en.split(" read ")[1].split()[0]) == pytest.approx(-6, abs=0.4)


def test_the_bypass_shows_a_flow_sensor_that_drifts(tmp_path):
    keys = {"flow_sensor_gain": 1.3, "creep_from_s": 150, "creep_for_s": 50}
    assert "bypass" in doubts(outcome(detector(["error"], keys), tmp_path))


def test_the_record_says_when_the_rotameter_was_last_read(tmp_path):
    def unattended():
        rig.technician = None
        found = outcome(rig, tmp_path)
        assert not doubts(found)
        return found.statements

    rig = detector(["response_time"])
    assert "knows of no earlier reading" in unattended()
    rig = detector(["response_time"])
    rig.run_to_rest()
    rig.storage.remove("run-00001.log")
    rig.storage.remove("state.json")
    rig.cut_power()
    rig.run_for(2)
    rig.command("start")
    assert "earlier run is given. At 2026-01-05 08:0" in unattended()


@pytest.mark.parametrize(
    ("typed", "doubted"),
    [("0,5", False), ("０．５２ L/min", False), ("480 mL/min", False), ("5", True), ("漏气", True)],
)
def test_a_rotameters_reading_is_taken_as_people_type_it(tmp_path, typed, doubted):
    rig = detector(["adjustment"])
    rig.command("answer", id=until_prompt(rig, "rotameter")["id"], text=typed)
    assert ("rotameter" in doubts(outcome(rig, tmp_path))) == doubted


def test_a_displaced_reference_probe_cannot_fill_the_duct(tmp_path):
    rig = started(plan_of("fume", items=["error"]), {"reference_probe_share": 0.25})
    truth = Witness(rig).truth
    assert "oil-feed" in doubts(outcome(rig, tmp_path, "timed_out"))
    assert truth["highest"]["fume_mg_m3"] < 15


def test_one_that_is_a_little_displaced_opens_a_check(tmp_path):
    rig = started(plan_of("fume", items=["repeatability"]), {"reference_probe_share": 0.8})
    assert doubts(outcome(rig, tmp_path)) == {"oil-feed"}


# The air pressure


@pytest.mark.parametrize(
    "job",
    [
        {"details": {"pressure_kpa": 86}},
        {"details": {"大气压": [85.8, 86.2]}},
        {"pressure_kpa": 86},
        {"pressure_kpa": 86, "details": {"pressure_kpa": "86.4"}},
    ],
)
def test_the_generator_and_the_record_take_one_pressure(job):
    plan = plan_of("breath-alcohol", **job)
    assert {"do": "set", "targets": {"pressure_kpa": 86}} in plan.steps()
    low, high = plan.checked_settings().settings.span("pressure_kpa")
    assert 85.5 < low <= high < 86.5


def test_the_rooms_pressure_gives_a_generator_of_the_right_strength():
    plan = plan_of("breath-alcohol", items=["stability"], details={"pressure_kpa": 86})
    rig = started(plan, {"pressure_kpa": 86})
    assert rig.run_until(lambda: rig.controller.activity.saved_readings, 600)
    assert float(events(rig, "reading")[0]["value"]) == pytest.approx(0.1, abs=0.003)


def test_two_pressures_that_differ_are_refused():
    with pytest.raises(gasrig.InputError, match=r"details.pressure_kpa: .* also given as 101"):
        plan_of("breath-alcohol", pressure_kpa=101, details={"pressure_kpa": 86})


# A late key press


@pytest.mark.parametrize(("late_s", "values"), [(0, [20]), (3, [20]), (30, [20]), (100, [])])
def test_a_late_key_press_takes_the_value_of_its_own_moment(tmp_path, late_s, values):
    alarm = {"setting": 20, "cylinder": 30.2, "signal": "operator"}
    rig = detector(["alarm"], {"instrument_lag_s": 10}, MODBUS | {"period_s": 0.5}, alarm=alarm)
    prompt, technician = until_prompt(rig, "alarm"), rig.technician
    rig.technician = None
    assert rig.run_until(lambda: rig.plant.alarming("instrument"), 60)
    rig.run_for(late_s)
    rig.command("answer", id=prompt["id"], text="", ago_ms=1000 * late_s)
    rig.technician = technician
    found = outcome(rig, tmp_path)
    assert found.values("alarm") == pytest.approx(values, abs=0.3)
    assert ("no value of it came close" in found.deviations) == (not values)


@pytest.mark.parametrize(("seed", "word"), [(0, "stopped"), (68, "check open")])
def test_a_share_of_the_campaign(tmp_path, seed, word):
    case = draw(seed, faulty=True, wait_scale=0.05)
    log, truth = run_case(case)
    (tmp_path / "run.log").write_bytes(log)
    assert partial_faults.verdict(tmp_path, case, truth)[0] == word


def test_the_campaigns_judge_notices_a_rig_that_checks_nothing(tmp_path):
    plan = plan_of("acrylonitrile", items=["error"], sources={"instrument": MODBUS})
    lines = plan.sealed().replace(b'"most_lpm":0.005', b'"most_lpm":0').splitlines(keepends=True)
    blind = seal(b"".join(lines[:-1]).replace(b'"format":3', b'"format":2'))
    case = {"spec": plan.spec, "seed": 0, "board": board("gas"), "plan": blind.decode()}
    case |= {"keys": QUICK | {"zero_seep_lpm": 0.045}, "faults": ["zero_seep_lpm"]}
    log, truth = run_case(case)
    (tmp_path / "run.log").write_bytes(log)
    word, told = partial_faults.verdict(tmp_path, case, truth)
    assert (word, told[-1][:21]) == ("WRONG", "error at 80.5 is -7.2")  # 9 % of 80.5
