"""Frozen runs still open; amendments and additions leave the log alone."""

import json
import shutil
from fractions import Fraction

import pytest
from typer.testing import CliRunner

import gasrig
from gasrig.cli import app
from gasrig.model.response import Response
from gasrig.workflows.analyze import load_record
from support.micropython import ROOT
from support.rigs import deviations, values

FROZEN = ROOT / "tests/host_tools/logs/frozen"


def logged(folder, series):
    """Each reading's line number and value, picked out without the product's reader."""
    lines = (folder / "run.log").read_text(encoding="utf-8").splitlines()
    return {
        number: Fraction(json.loads(line.split(" ")[3])["value"])
        for number, line in enumerate(lines, 1)
        if " reading {" in line and f'"series":"{series}"' in line
    }


@pytest.fixture
def breath(tmp_path):
    return shutil.copytree(FROZEN / "breath-1", tmp_path / "run")


def amend(folder, *options):
    return CliRunner().invoke(
        app, ["amend", str(folder), *map(str, options)], catch_exceptions=False
    )


def test_a_format_1_log_that_was_interrupted_and_resumed():
    folder = FROZEN / "breath-1"
    analysis = gasrig.analyze(folder).to_dict("en")
    temperatures, flows = (
        logged(folder, "temperature").values(),
        list(logged(folder, "flow").values()),
    )
    assert len(flows) > 10, "the interrupted attempt is in the log too"
    flows = flows[-10:]
    assert values(analysis, "temperature_error") == pytest.approx([34 - sum(temperatures) / 6])
    assert values(analysis, "flow_fluctuation") == pytest.approx(
        [100 * (max(flows) - min(flows)) / (sum(flows) / 10)]
    )
    assert "was interrupted" in deviations(analysis)
    assert '"Outlet flow" was started again' in deviations(analysis)
    assert load_record(folder).simulated


def test_a_format_1_log_with_response_traces_and_an_amendment():
    folder = FROZEN / "acrylonitrile-1"
    analysis = gasrig.analyze(folder).to_dict("en")
    assert values(analysis, "response_time") == pytest.approx([2 + 5 * 2.303], abs=1)
    assert values(analysis, "alarm") == [20.5]
    assert [(a.who, a.value) for a in load_record(folder).corrections] == [("校准员", "20.5")]


def test_an_amendment_changes_the_result_and_keeps_the_original(breath):
    log = (breath / "run.log").read_bytes()
    readings = logged(breath, "temperature")
    line, original = next(iter(readings.items()))
    assert f"line {line}: Outlet temperature 34.0, reading 1" in amend(breath).output

    amend(breath, "--line", line, "--value", "34.6", "--who", "=A", "--why", "slip")
    amend(breath, "--line", line, "--value", "３３.４", "--who", "B", "--why", "again")

    expected = 34 - (sum(readings.values()) - original + Fraction("33.4")) / 6
    analysis = gasrig.analyze(breath).to_dict("en")
    assert values(analysis, "temperature_error") == pytest.approx([expected])
    assert "slip" in str(analysis)
    first, second = load_record(breath).corrections
    assert (Fraction(first.original), first.who, first.why) == (original, "=A", "slip")
    assert (Fraction(second.original), second.position) == (original, 1)
    assert (breath / "run.log").read_bytes() == log


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"--why": " "}, "needs all of"),
        ({"--line": 1}, "not a reading"),
        ({"--value": "warm"}, "value"),
        ({"--value": "3400"}, "3400"),
    ],
)
def test_a_bad_amendment_is_refused_and_not_stored(breath, changes, message):
    line = next(iter(logged(breath, "temperature")))
    options = {"--line": line, "--value": "34.1", "--who": "A", "--why": "slip"} | changes
    with pytest.raises(gasrig.InputError, match=message):
        amend(breath, *(word for pair in options.items() for word in pair))
    assert not (breath / "amendments.jsonl").exists()


def test_another_runs_amendments_are_refused(breath):
    shutil.copy(FROZEN / "acrylonitrile-1/amendments.jsonl", breath)
    with pytest.raises(gasrig.InputError, match="another run"):
        gasrig.analyze(breath)


def test_extracts_are_added_afterwards_in_chinese_excel(tmp_path):
    folder = shutil.copytree(FROZEN / "fume-reference-1", tmp_path / "run")
    assert values(gasrig.analyze(folder).to_dict("en"), "error") == []

    # 25 mL of extract from 300 L of air: 24 mg/L is 2 mg/m³ (formula B.6).
    rows = "送校单位,某单位\r\n萃取液浓度,2,24,24,24\r\n萃取液浓度,5,60,60,60\r\n"
    (folder / "additions.csv").write_bytes(rows.encode("gbk"))

    readings = list(logged(folder, "error").values())
    expected = [100 * (sum(readings[:30]) / 30 / 2 - 1), 100 * (sum(readings[30:60]) / 30 / 5 - 1)]
    assert values(gasrig.analyze(folder).to_dict("en"), "error") == pytest.approx(expected)
    assert load_record(folder).settings.text("customer") == "某单位"


@pytest.mark.parametrize("row", ["temperature,33,1,2,3,4,5,6", "simulated,no"])
def test_additions_cannot_stand_in_for_the_log(breath, row):
    (breath / "additions.csv").write_text(row, encoding="utf-8")
    with pytest.raises(gasrig.InputError, match=r"additions\.csv row 1"):
        gasrig.analyze(breath)


def test_a_folder_of_runs_names_one(breath):
    shutil.copytree(breath, breath.with_name("other"))
    with pytest.raises(gasrig.InputError, match="holds 2 runs"):
        gasrig.analyze(breath.parent)


def test_times_are_interpolated_between_samples():
    ramp = [(-0.5, 0), (10, 0), (11, 0), (12, 5), (13, 15), (20, 85), (22, 105)]
    response = Response({}, 1, 0, ramp)
    assert response.crossing_s(90) == pytest.approx(20.5)
    assert response.crossing_s(110) is None
    # 2 is passed at 11.4 s and 10 at 12.5 s; that line meets zero at 11.125 s.
    assert response.onset_s(100) == pytest.approx(11.125)
