"""Up to four detectors in one run."""

import json
from math import log

import pytest

import gasrig
from gasrig.logs.run_log import read_log
from gasrig.logs.trace import read_trace
from host_tools.simulation.short_runs import MODBUS, QUICK, events, outcomes, until_prompt
from support.micropython import ROOT, run_micropython
from support.rigs import plan_of, rig_for, started, write_board_files

GAINS, LAGS_S, SETTINGS = [0.9, 1.0, 1.1, 1.25], [2, 3, 4, 3], [20, 22, 18, 20]
FROZEN = ROOT / "tests/host_tools/logs/frozen/four-detectors-2"


def tables(count=4, **changes):
    return [
        {
            "details": {"customer": f"客户{'甲乙丙丁'[n]}", "serial_number": f"SN-{n + 1}0"},
            "source": MODBUS | {"unit": n + 1},
            "alarm": {"setting": SETTINGS[n]},
        }
        | changes.get(f"at_{n + 1}", {})
        for n in range(count)
    ]


def run_of(instruments, keys=None, **job):
    plan = plan_of("acrylonitrile", instruments=instruments, wait_scale=0.03, **job)
    return started(
        plan, QUICK | {"instrument_gain": GAINS, "instrument_lag_s": LAGS_S} | (keys or {})
    )


def assert_right(found, index):
    assert found.values("relative_error") == pytest.approx([100 * (GAINS[index] - 1)] * 3, abs=1)
    assert found.values("response_time") == pytest.approx([2 + LAGS_S[index] * log(10)], abs=0.6)
    assert found.values("alarm") == pytest.approx([SETTINGS[index]], abs=1)
    assert "could not be finished" not in found.deviations


@pytest.fixture(scope="module")
def four(tmp_path_factory):
    folder = tmp_path_factory.mktemp("four")
    return folder, outcomes(run_of(tables(at_2={"detector": "portable", "flow_lpm": 0.3})), folder)


@pytest.mark.slow
def test_each_gets_its_own_results(four):
    _, found = four
    for index, each in enumerate(found):
        assert_right(each, index)
    assert [len(each.values("span_drift")) for each in found] == [1, 0, 1, 1]
    flows = [float(each.record.settings.number("flow_l_min")) for each in found]
    assert flows == [0.5, 0.3, 0.5, 0.5]


@pytest.mark.slow
def test_a_record_holds_nothing_of_another_customers_instrument(four):
    folder, found = four
    view = read_log(folder / "run.log", 2)
    everything = repr((found[1].record, found[1].analysis.to_dict("zh"), view.attempts))
    everything += repr([step for _, step in view.plan if step["do"] in ("note", "source")])
    assert "客户乙" in everything
    for foreign in ("客户甲", "客户丙", "SN-10", "SN-40", "instrument_1", "instrument_4"):
        assert foreign not in everything
    assert [name for name in read_trace(view.path, 2).columns if "instrument" in name] == [
        "instrument"
    ]


@pytest.mark.slow
def test_four_take_hardly_longer_than_the_slowest_alone(four, tmp_path):
    (alone,) = outcomes(
        run_of(tables(1), {"instrument_lag_s": 4, "instrument_gain": 1.1}), tmp_path
    )
    assert alone.record.run.instrument is None
    assert four[1][0].record.run.duration_s <= 1.15 * alone.record.run.duration_s


@pytest.mark.slow
def test_those_that_are_dead_unsteady_or_unplugged_drop_out(four, tmp_path):
    keys = {"instrument_gain": [0, 1, 1.1, 1], "instrument_noise": [0, 0.4, 0.002, 0.002]}
    apart = tables(at_4={"source": MODBUS | {"port": "serial2"}})
    found = outcomes(run_of(apart, keys | {"line_error_share": [0, 0, 0, 1]}), tmp_path)
    assert_right(found[2], 2)
    assert "instrument did not respond to the gas" in found[0].deviations
    assert "instrument did not settle" in found[1].deviations
    assert "did not" not in found[3].deviations.replace("not answer", "")
    assert [each.values("error") for each in (found[0], found[1], found[3])] == [[]] * 3
    # Each was waited for once: 4 min for the dead one, and some 20 for the unsteady one.
    assert found[2].record.run.duration_s <= four[1][0].record.run.duration_s + 1500


@pytest.mark.slow
def test_one_whose_cable_is_put_back_rejoins_at_the_next_item(tmp_path):
    rig = run_of(tables(2), items=["error"])
    rig.run_until(lambda: rig.controller.activity.saved_readings == 2, 600)
    rig.plant.keys["line_error_share"] = [0, 1]
    rig.run_until(lambda: rig.controller.activity.saved_readings == 3, 600)
    rig.plant.keys["line_error_share"] = 0
    first, second = outcomes(rig, tmp_path)
    assert (len(first.values("error")), len(second.values("error"))) == (3, 2)
    assert second.partial == [("error", 1)]


@pytest.mark.slow
def test_typed_and_wired_detectors_mix_and_a_branch_that_is_off_is_only_its_own(tmp_path):
    typed = {"source": {"via": "typed"}}
    rig = run_of(tables(3, at_1=typed, at_3=typed), items=["error", "response_time", "alarm"])
    rig.command("answer", id=until_prompt(rig, "check_branches")["id"], text="3")
    found = outcomes(rig, tmp_path)
    for index, each in enumerate(found):
        assert_right(each, index)
    assert ["no longer as set" in each.deviations for each in found] == [False, False, True]
    assert len(events(rig, "response")) == 9


@pytest.mark.slow
def test_four_on_micropython(tmp_path):
    plan = plan_of("acrylonitrile", instruments=tables(), items=["response_time", "alarm"])
    write_board_files(tmp_path, plan)
    printed = run_micropython(ROOT / "tests/support/whole_run.py", tmp_path, {}, heap="1M")
    assert json.loads(printed)["outcome"] == "finished"
    for number, setting in enumerate(SETTINGS, 1):
        results = gasrig.analyze(tmp_path / "run-00001.log", instrument=number).results
        assert [each.value for each in results] == pytest.approx(
            [4 + 20 * log(10), setting], abs=1.5
        )


def test_the_longest_log_of_four_fits_a_pico():
    loop = {"via": "4-20mA", "at_20_ma": 100, "decimals": 1, "period_s": 0.5}
    instruments = [each | {"source": loop | {"channel": n}} for n, each in enumerate(tables())]
    rig = rig_for(plan_of("acrylonitrile", instruments=instruments))
    assert rig.command("start") == {"run": 1}


def test_a_format_2_log_opens():
    errors = [gasrig.analyze(FROZEN, instrument=number).as_found[1].value for number in (1, 2, 3)]
    assert errors == pytest.approx([49.8 * (gain - 1) for gain in GAINS[:3]], abs=0.4)
    assert "did not respond" in gasrig.analyze(FROZEN, instrument=4).deviations[-1].en


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ({"instruments": tables() + tables(1)}, "instruments"),
        ({"instruments": tables(at_3={"source": MODBUS})}, r"instruments\[3\]\.source: this reads"),
        ({"instruments": tables(), "flow_lpm": 1.5}, "come to 6.0 L/min"),
        ({"instruments": tables(), "sources": {"instrument": MODBUS}}, "its own source"),
        ({"instruments": [{}, {}], "details": {"serial_number": "1"}}, "tells instruments apart"),
        ({"instruments": tables(at_2={"alarm": {"cylinder": 35}})}, r"\[2\]\.alarm\.valve"),
        ({"instruments": tables(at_4={"full_scale": 10})}, "full scale of 10"),
        ({"instruments": tables(at_2={"details": {"custmer": "x"}})}, r"\[2\]\.details\.custmer"),
    ],
)
def test_a_fault_names_its_detector(job, message):
    with pytest.raises(gasrig.InputError, match=message):
        plan_of("acrylonitrile", **job)


def test_a_detectors_own_detail_replaces_the_jobs():
    instruments = [{"details": {"委托单位": "乙"}}, {}]
    plan = plan_of("acrylonitrile", instruments=instruments, details={"customer": "甲"})
    assert [plan.checked_settings(n).settings.text("customer") for n in (1, 2)] == ["乙", "甲"]
