"""The breath-alcohol procedure, from plan to results."""

import csv
import json
from itertools import pairwise

import pytest

import gasrig
from firmware.control.model_rig import ROUGH
from gasrig.logs.lines import read_lines
from gasrig.simulation.plant_file import PlantChanges
from gasrig.simulation.run import save, simulate
from support.rigs import analysis_of, deviations, log_of, plan_of, rig_for, started, values

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def whole_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("breath")
    save(simulate(plan_of("breath-alcohol"), PlantChanges(ROUGH), tune=True), folder)
    lines = list(read_lines(folder / "run.log"))
    readings = [(line.elapsed_ms / 1000, line.fields()) for line in lines if line.kind == "reading"]
    with (folder / "truth.csv").open(encoding="utf-8") as file:
        truth = [{name: float(text) for name, text in row.items()} for row in csv.DictReader(file)]
    return folder, readings, truth


# One test, so that parallel workers do not each simulate the whole day.
@pytest.mark.soak
def test_the_whole_procedure_on_the_rough_plant(whole_run):
    folder, readings, truth = whole_run
    analysis = gasrig.analyze(folder).to_dict("en")

    assert analysis["deviations"] == []
    assert all(abs(error) <= 5 for error in values(analysis, "relative_error"))  # §4.1
    assert all(
        s <= limit for s, limit in zip(values(analysis, "stability"), (2, 1, 1), strict=True)
    )
    assert abs(values(analysis, "temperature_error")[0]) <= 0.5
    assert values(analysis, "flow_fluctuation")[0] <= 4
    assert (folder / "run.log").stat().st_size <= 400 * 1024

    def times_s(series):
        return [t_s for t_s, fields in readings if fields["series"] == series]

    counts = [
        len(times_s(s)) for s in ("standard", "generated", "stability", "temperature", "flow")
    ]
    assert counts == [18, 18, 90, 6, 10]
    group_starts_s = times_s("stability")[::18]
    assert [t - group_starts_s[0] for t in group_starts_s] == pytest.approx(
        [0, 7200, 14400, 21600, 28800], abs=30
    )
    flows_s = times_s("flow")
    assert [t - flows_s[0] for t in flows_s] == pytest.approx(range(0, 1200, 120), abs=3)

    assert [row["t_s"] for row in truth] == list(range(1, len(truth) + 1))
    for t_s, _ in readings:
        assert truth[int(t_s) - 1]["flow_lpm"] >= 15
        assert abs(truth[int(t_s) - 1]["outlet_c"] - 34) <= 0.5
    ethanol_s = sorted(times_s("standard") + times_s("generated") + times_s("stability"))
    for earlier, later in pairwise(ethanol_s):
        assert any(row["ethanol_mg_l"] == 0 for row in truth[int(earlier) : int(later)])


def test_the_temperature_comes_from_the_standard(tmp_path):
    rig = started(plan_of("breath-alcohol", items=["temperature"]), {"outlet_sensor_offset_c": 0.3})
    rig.run_to_rest()
    assert values(analysis_of(rig, tmp_path), "temperature_error") == pytest.approx([0.3], abs=0.02)


def test_the_concentration_comes_from_the_standard(tmp_path):
    keys = {"generator_gain": 1.04, "instrument_gain": 0.93}  # the analyser's own error cancels
    rig = started(plan_of("breath-alcohol", items=["error"]), keys)
    rig.run_to_rest()
    errors = values(analysis_of(rig, tmp_path), "relative_error")
    assert errors == pytest.approx([100 * (1 / 1.04 - 1)] * 3, abs=0.6)
    assert rig.plant.overlaps == 0


@pytest.mark.parametrize(("ambient_c", "pressure_kpa"), [(18, 105), (28, 65)])
def test_the_generator_is_compensated_for_the_saturator_and_the_air(ambient_c, pressure_kpa):
    plan = plan_of("breath-alcohol", items=["stability"], pressure_kpa=pressure_kpa)
    rig = started(plan, {"ambient_c": ambient_c, "pressure_kpa": pressure_kpa})
    rig.run_until(lambda: rig.controller.activity.saved_readings == 5, 900)
    rig.run_for(2)
    rig.run_until(lambda: rig.plant.ethanol_mg_l > 0, 60)
    rig.run_for(10)
    assert rig.plant.ethanol_mg_l == pytest.approx(0.1, rel=0.01)


def test_it_waits_for_a_steady_reading_and_no_longer(tmp_path):
    litres = {}
    for lag_s in (1, 4):
        rig = started(plan_of("breath-alcohol", items=["error"]), {"instrument_lag_s": lag_s})
        rig.run_until(lambda rig=rig: rig.controller.activity.saved_readings == 18, 3600)
        litres[lag_s] = rig.plant.cylinder_litres
        lines = log_of(rig).decode().splitlines()
        readings = [line for line in lines if line.split(" ")[2] == "reading"]
        last = [json.loads(line.split(" ", 3)[3].rsplit(" ", 1)[0]) for line in readings][-6:]
        assert sum(float(each["value"]) for each in last) / 6 == pytest.approx(0.6, rel=0.004)
    assert litres[1] < 0.6 * litres[4]
    assert litres[4] < 18 * 16  # a fixed minute a reading


def test_a_reading_that_never_settles_times_out(tmp_path):
    rig = started(plan_of("breath-alcohol"), {"instrument_gain": 0})
    ending = rig.run_to_rest()
    assert ending["outcome"] == "timed_out"
    assert "analyser did not respond" in deviations(analysis_of(rig, tmp_path))


def test_typed_standards_and_cylinders_in_umol_mol(tmp_path):
    plan = plan_of(
        "breath-alcohol",
        items=["error", "temperature"],
        cylinders=[55, 219, 328],
        details={"certified_unit": "umol/mol"},
        sources={name: {"via": "typed"} for name in ("analyser", "thermometer")},
    )
    rig = started(plan, {"generator_gain": 0.97})
    rig.run_to_rest()
    analysis = analysis_of(rig, tmp_path)
    assert values(analysis, "concentration") == pytest.approx([0.097, 0.388, 0.582], rel=0.01)
    assert values(analysis, "temperature_error") == pytest.approx([0], abs=0.03)


def test_a_seed_repeats_its_run_and_another_does_not():
    plan = plan_of("breath-alcohol", items=["temperature"])
    first, again, other = (simulate(plan, seed=seed) for seed in (7, 7, 8))
    assert (first.log, first.truth) == (again.log, again.truth)
    assert first.truth != other.truth


def test_a_trip_while_the_heater_is_measured_keeps_the_valves_tuning():
    rig = rig_for(plan_of("breath-alcohol"))
    rig.command("tune")
    rig.run_until(lambda: rig.plant.duty, 600)
    rig.world.set_fault("emergency_stop:pressed")
    assert rig.run_to_rest()["outcome"] == "tripped"
    rig.world.set_fault("emergency_stop:pressed", False)
    rig.run_for(2)
    rig.command("clear")
    rig.run_to_rest()
    rig.run_for(2)
    rig.command("start")
    assert rig.command("status")["untuned"] == ["outlet"]


def test_a_dead_heater_is_named_beside_the_tuning_that_was_kept():
    rig = rig_for(plan_of("breath-alcohol"))
    rig.world.set_fault("heater:open")
    rig.command("tune")
    ending = rig.run_to_rest()
    assert ending["cause_code"] == ["tuning_partial", "flow_lpm", ["block_cold"]]
    assert rig.controller.tuning()["flow_tuned"] == 1


def test_a_fault_can_come_and_go():
    plan = plan_of("breath-alcohol", items=["temperature"])
    assert simulate(plan, PlantChanges({}, "flow_lpm:crc", 20, 0.3)).outcome == "finished"
    assert simulate(plan, PlantChanges({}, "flow_lpm:crc", 20, 3)).outcome == "tripped"
