"""The gas and fume procedures recover an instrument's known gain, delay, lag and drift."""

from math import log
from statistics import fmean, stdev

import pytest

import gasrig
from gasrig.simulation.plant_file import PlantChanges
from gasrig.simulation.run import save, simulate
from gasrig.workflows.planning import plan_for_job
from support.rigs import analysis_of, blank_plan, deviations, log_of, plan_of, started, values

pytestmark = pytest.mark.slow

HCL = {"unit": "mg/m3", "full_scale": 200, "cylinders": [41.2, 101, 162], "gas_uncertainty": 3}
WAYS = {
    "typed": {"via": "typed"},
    "4-20mA": {"via": "4-20mA", "channel": 2, "at_20_ma": 100, "decimals": 2},
    "modbus": {"via": "modbus", "register": 7, "type": "int32", "scale": 0.1, "decimals": 1}
    | {"word_order": "low_first", "flag_register": 3, "flag_mask": 6},
    "frame": {"via": "frame", "start_hex": "FF", "length": 9, "offset": 4, "type": "int16"}
    | {"decimals_offset": 3, "checksum": "negated_sum8", "checksum_from": 1},
    "ascii": {"via": "ascii", "request": "R?\r", "separator": ",", "field": 3},
    "hj212": {"via": "hj212", "port": "serial2", "code": "a25101", "period_s": 2},
}


def instrument(gain=1, delay_s=5, lag_s=10, **more):
    keys = {"gain": gain, "delay_s": delay_s, "lag_s": lag_s} | more
    return {f"instrument_{name}": value for name, value in keys.items()}


def results(folder, spec, keys=None, seed=0, **job):
    run = simulate(plan_of(spec, **job), PlantChanges(keys or {}), seed)
    assert run.outcome == "finished", run.cause
    save(run, folder)
    return gasrig.analyze(folder).to_dict("en")


def assert_only_hurried(analysis):
    """The hours between the readings of a drift have tests of their own."""
    shortened, late = analysis["deviations"]
    assert ("were shortened" in shortened, late.startswith('"Drift": timed')) == (True, True)
    assert analysis["checks"] == []


@pytest.mark.soak
def test_cems(tmp_path):
    analysis = results(tmp_path, "cems", instrument(1.05, 40, 25), wait_scale=0.02)
    assert_only_hurried(analysis)
    assert values(analysis, "error") == pytest.approx([5] * 6, abs=1)
    assert values(analysis, "repeatability") == pytest.approx([0.2, 0.2], abs=0.2)
    # To 90 % of the certified value, with half of the transport time.
    analytic_s = 40 / 2 - 25 * log(1 - 0.9 / 1.05)
    assert values(analysis, "response_time") == pytest.approx([analytic_s] * 2, abs=2)
    assert values(analysis, "zero_drift") + values(analysis, "span_drift") == pytest.approx(
        [0] * 4, abs=0.8
    )


def test_cems_drift_is_over_four_hours(tmp_path):
    keys = instrument(zero_drift_per_h=0.004, noise=0)
    analysis = results(tmp_path, "cems", keys, items=["drift"], gases={"HCl": HCL})
    assert len(analysis["deviations"]) == 1  # that it was not adjusted first
    assert values(analysis, "zero_drift") == pytest.approx([1.6], abs=0.05)
    assert values(analysis, "span_drift") == pytest.approx([1.6], abs=0.1)


@pytest.mark.parametrize("way", ["modbus", "typed"])
@pytest.mark.parametrize(("gain", "delay_s", "lag_s"), [(1, 5, 5), (0.96, 90, 30), (1.1, 20, 70)])
def test_cems_response_time(tmp_path, way, gain, delay_s, lag_s):
    job = {"items": ["response_time"], "gases": {"HCl": HCL}, "sources": {"HCl": WAYS[way]}}
    analysis = results(tmp_path, "cems", instrument(gain, delay_s, lag_s), **job)
    analytic_s = delay_s / 2 - lag_s * log(1 - 0.9 / gain)
    assert values(analysis, "response_time") == pytest.approx([analytic_s], abs=2)


def test_a_monitor_that_never_reaches_90_percent_is_reported_and_the_run_goes_on(tmp_path):
    job = {"items": ["response_time", "drift"], "gases": {"HCl": HCL}, "wait_scale": 0.05}
    analysis = results(tmp_path, "cems", instrument(0.85), **job)
    assert values(analysis, "response_time") == [None]
    assert "not_reached" in str(analysis["results"][0])
    assert len(values(analysis, "span_drift")) == 1


def test_acrylonitrile(tmp_path):
    analysis = results(tmp_path, "acrylonitrile", instrument(0.94, 8, 30), wait_scale=0.02)
    assert_only_hurried(analysis)
    assert values(analysis, "relative_error") == pytest.approx([-6] * 3, abs=1)
    assert values(analysis, "response_time") == pytest.approx([8 + 30 * log(10)], abs=2)
    assert values(analysis, "alarm") == pytest.approx([20], abs=0.4)
    assert all(len(values(analysis, item)) == 1 for item in ("repeatability", "zero_drift"))


def test_acrylonitrile_span_drift_is_net_of_zero(tmp_path):
    keys = instrument(zero_drift_per_h=-0.002, noise=0, resolution=0.01)
    job = {"items": ["drift"], "sources": {"instrument": WAYS["hj212"]}}
    analysis = results(tmp_path, "acrylonitrile", keys, **job)
    assert values(analysis, "zero_drift") == pytest.approx([-0.8], abs=0.05)
    assert values(analysis, "span_drift") == pytest.approx([0], abs=0.1)


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_reading_gives_the_same(tmp_path, way):
    source = WAYS[way] | ({} if way == "typed" else {"steady_window_s": 25})
    job = {"items": ["error", "response_time", "alarm"], "sources": {"instrument": source}}
    job["alarm"] = {"setting": 20, "cylinder": 30, "signal": "operator"}
    analysis = results(tmp_path, "acrylonitrile", instrument(1.07), **job)
    assert values(analysis, "relative_error") == pytest.approx([7] * 3, abs=1)
    assert values(analysis, "response_time") == pytest.approx([5 + 10 * log(10)], abs=2)
    assert values(analysis, "alarm") == pytest.approx([20], abs=2.5)


@pytest.mark.parametrize("way", ["4-20mA", "modbus", "ascii", "hj212"])
@pytest.mark.parametrize("fault", ["instrument:silent", "instrument:flagged"])
def test_a_stale_or_flagged_value_is_never_a_reading(way, fault):
    plan = plan_of("acrylonitrile", items=["error"], sources={"instrument": WAYS[way]})
    rig = started(plan, instrument())
    rig.run_until(lambda: rig.plant.concentration, 900)
    rig.run_for(90)  # the value is final by now, and about to be judged steady
    rig.world.set_fault(fault)
    assert rig.run_to_rest()["outcome"] == "timed_out"
    assert b" reading " not in log_of(rig)


def test_a_detector_that_never_settles_or_alarms_is_reported_as_that(tmp_path):
    job = {"items": ["response_time", "alarm"]}
    analysis = results(tmp_path, "acrylonitrile", instrument(0.4, noise=0.2), **job)
    assert values(analysis, "response_time") == values(analysis, "alarm") == [None]
    assert "not_settled" in str(analysis["results"][0])
    assert "no_alarm" in str(analysis["results"][1])


def test_a_pumped_detector_needs_flow_in_the_bypass(tmp_path):
    rig = started(plan_of("acrylonitrile"), {"instrument_pump_lpm": 0.6})
    assert rig.run_to_rest()["outcome"] == "timed_out"
    assert "bypass flow did not settle" in deviations(analysis_of(rig, tmp_path))
    assert rig.plant.cylinder_litres == 0


@pytest.mark.parametrize("flow_lpm", [0.1, 0.5, 2, 5])
def test_the_gas_rig_holds_its_flow(flow_lpm):
    plan = blank_plan("gas")
    for gas in ("zero", "cylinder_1"):
        plan.gas(gas)
        plan.set(flow_lpm=flow_lpm)
        plan.wait(120)
    flows = [row[2] for row in simulate(plan).truth]
    assert flows[60:120] + flows[150:240] == pytest.approx([flow_lpm] * 150, rel=0.08)


@pytest.mark.parametrize("way", ["hj212", "typed"])
def test_fume(tmp_path, way):
    sources = {"instrument": WAYS[way]}
    analysis = results(tmp_path, "fume", instrument(0.88, 3, 9), sources=sources)
    assert analysis["deviations"] == []
    assert values(analysis, "error") == pytest.approx([-12] * 3, abs=2)
    assert values(analysis, "zero_drift") == [0, 0]
    assert values(analysis, "response_time") == pytest.approx([3 + 9 * log(10)], abs=2)
    assert len(values(analysis, "repeatability")) == 1


@pytest.mark.parametrize("second_monitor", [True, False])
def test_fume_reference(tmp_path, second_monitor):
    keys = {"reference_gain": 1.05, "test_port_gain": 0.85, "instrument_gain": 1.1}
    sources = {"reference": WAYS["modbus"] | {"scale": 0.01, "decimals": 2}}
    sources |= {"instrument": WAYS["hj212"]} if second_monitor else {}
    job = {"full_scale": 10, "resolution": 0.01, "sources": sources}
    plan = plan_for_job("fume-reference", job, "job", virtual=False)
    save(simulate(plan, PlantChanges(keys)), tmp_path)
    analysis = gasrig.analyze(tmp_path).to_dict("en")
    assert values(analysis, "error") == pytest.approx([5] * 3, abs=2)
    assert all(scatter < 3 for scatter in values(analysis, "duct_stability"))
    # With one monitor the duct is left untrimmed, and its wander is in the figure.
    assert values(analysis, "port_deviation") == pytest.approx(
        [-15], abs=2 if second_monitor else 8
    )


def test_six_true_duct_concentrations_scatter_by_under_one_and_a_half_percent():
    scatters = []
    for seed, level in enumerate((2, 5, 8)):
        plan = blank_plan("fume", sources={"reference": WAYS["hj212"] | {"period_s": 1}})
        plan.source("reference", 0, 50)
        plan.set(velocity_m_s=5, atomiser_c=150, fume_mg_m3=level)
        plan.wait(4200)
        minutes = [row[-1] for row in simulate(plan, seed=seed).truth[600:4200:60]]
        assert fmean(minutes) == pytest.approx(level, rel=0.01)
        sixes = [minutes[start : start + 6] for start in range(0, 60, 6)]
        scatters += [100 * stdev(six) / fmean(six) for six in sixes]
    print(f"mean scatter {fmean(scatters):.2f} %")
    assert fmean(scatters) <= 1.5
