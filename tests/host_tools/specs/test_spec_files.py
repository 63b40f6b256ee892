"""A laboratory's own specification file. Each expected figure is worked by hand beside it."""

import json
import tomllib
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import pytest

import gasrig
from gasrig.analysis.figures import holds
from gasrig.board_files import load_board
from gasrig.common.errors import InputError
from gasrig.common.toml_files import read_toml
from gasrig.model.standards import Standard
from gasrig.specs import catalogue_with, detector
from gasrig.specs.detector import figures, file
from gasrig.workflows import fitness
from gasrig.workflows.planning import plan_for_job
from host_tools.cli.conftest import command  # noqa: F401
from host_tools.specs.detectors import FROZEN, catalogue_of, changed, written

EXAMPLE = Path(__file__).parents[3] / "docs/examples/acrylonitrile-100.csv"
METHANE = file.starting_points()["methane"]
SHEET = """spec,ammonia
full_scale,100
resolution,0.1
gas_uncertainty,2
detector,portable
sampling,pumped
error,20,22.5,22.5,22.5
error,50,56,55,57
repeatability,50,54,56,54,56
response_time,50,125,135
alarm_gas,40
alarm,20,20.1,20.4,20.4
zero_drift,0,0,0.5,1
span_drift,80,85,84,84
"""


def analysed(folder, sheet, content=None):
    (folder / "sheet.csv").write_text(sheet, encoding="utf-8")
    spec_file = written(folder, content) if content else FROZEN
    return gasrig.analyze(folder / "sheet.csv", spec_file=spec_file)


def said(analysis):
    return [
        (each.item, each.reported, each.unit, each.within_reference) for each in analysis.results
    ]


def test_a_file_of_format_1_chooses_each_formula_and_limit(tmp_path):
    analysis = analysed(tmp_path, SHEET)
    assert said(analysis) == [
        ("error", "12.5", "%", True),  # 2.5 / 20, which is over 10 %, but within 3 µmol/mol
        ("error", "12.0", "%", False),  # 6 / 50
        ("absolute_error", "2.5", "µmol/mol", True),
        ("absolute_error", "6.0", "µmol/mol", False),
        ("repeatability", "1.2", "% FS", True),  # √(4/3) of 100
        ("response_time", "130.0", "s", False),  # over the 120 s of a pumped detector
        ("alarm", "20.3", "µmol/mol", True),
        ("zero_drift", "1.0", "% FS", True),
        ("span_drift", "-2.0", "µmol/mol", True),  # (84 − 1) − (85 − 0)
    ]
    # u(C) = 2 / 1.69 / √3 = 0.683, of 50. u(Cs) = 1 %, times 56 / 50. U = 2 × √(1.367² + 1.12²).
    assert analysis.select("error")[1].uncertainty == pytest.approx(3.534, abs=0.001)
    assert "The laboratory supplied this method" in analysis.statements[0].en


def test_above_a_full_scale_the_other_formula_holds(tmp_path):
    analysis = analysed(tmp_path, "spec,ammonia\nfull_scale,200\nerror,100,108,109,110")
    assert said(analysis) == [("error", "4.5", "% FS", True)]  # 9 / 200
    absent = {each.item: each.applicable for each in analysis.not_calibrated}
    assert absent["absolute_error"] is False


def test_a_cylinder_in_another_unit_is_converted_and_never_taken_as_it_stands(tmp_path):
    sheet = "spec,ammonia\nfull_scale,100\nerror,35.4 mg/m3,50,51,52"
    (error, _) = analysed(tmp_path, sheet).results
    assert error.level == pytest.approx(35.4 * 24.055 / 17.03, abs=0.01)  # at 20 °C
    with pytest.raises(InputError, match="mg/m³"):
        analysed(tmp_path, sheet, changed(reference_gas__other_units=[]))
    with pytest.raises(InputError, match="works in µmol/mol, not in mg/m³"):
        analysed(tmp_path, "spec,ammonia\nunit,mg/m3\nfull_scale,100\nerror,50,50,51,52")


@pytest.mark.parametrize("level", ["2.0 %vol", "20000 ppm", "40 %LEL", "2.0×10-2"])
def test_methane_is_brought_to_its_explosive_limit(tmp_path, level):
    analysis = analysed(
        tmp_path, f"spec,methane\nfull_scale,100 %LEL\nerror,{level},42,43,44", METHANE
    )
    assert said(analysis) == [("error", "3.0", "% FS", True)]  # 2.0 of 5.0 %vol is 40 %LEL
    assert [each.topic for each in analysis.open_checks] == ["example"]


def test_with_no_sampling_stated_no_limit_is_guessed(tmp_path):
    analysis = analysed(tmp_path, SHEET.replace("sampling,pumped\n", ""))
    assert analysis.select("response_time")[0].within_reference is None
    assert "Sampling (§3.4)" in [each.en for each in analysis.not_checked]


@pytest.mark.parametrize(
    ("kind", "fault"),
    [("", "Fill in detector"), ("detector,fixed", "has 3 readings, but .* needs 4")],
)
def test_drift_is_held_to_the_hours_of_that_kind_of_detector(tmp_path, kind, fault):
    with pytest.raises(InputError, match=fault):
        analysed(tmp_path, SHEET.replace("detector,portable", kind))


@pytest.mark.parametrize(
    ("changes", "key", "fix"),
    [
        ({"id": "Acrylonitrile"}, "id", "Choose another"),
        ({"id": "lab"}, "id", "Choose another"),
        ({"id": "氨"}, "id", "letters, digits and hyphens"),
        ({"unit": "mg/L"}, "unit", "µmol/mol or mg/m³ or %LEL or %vol"),
        ({"title": {"zh": "两\n行"}}, "title", "one line"),
        ({"gas__toxic": None}, "gas.toxic", "required"),
        ({"gas__formula": "(NH4)2S"}, "gas.formula", "without brackets"),
        ({"gas__formula": "C3H3N"}, "gas.formula", "still that of acrylonitrile"),
        ({"number": "JJF 2113—2024"}, "number", "still that of acrylonitrile"),
        ({"gas__formula": "O2"}, "gas.name", "oxygen detectors are not covered"),
        ({"gas__lel_percent_vol": None}, "gas.lel_percent_vol", "safety data sheet"),
        ({"gas__formula": "CH4"}, "gas.formula", "still that of methane"),
        ({"gas__lel_percent_vol": 25}, "gas.lel_percent_vol", "should be near 12.0 %vol"),
        ({"gas__flammable": False}, "gas.flammable", "is flammable"),
        (
            {"reference_gas__conversion_temperature_c": None},
            "reference_gas.conversion_temperature_c",
            "such as 20",
        ),
        ({"conditions__ambient_c__lowest": 50}, "conditions.ambient_c.lowest", "in that order"),
        ({"error__formula": "c - c_s"}, "error.formula", '"absolute", "relative" or "full_scale"'),
        ({"error__or_limit": None}, "error.or_limit", "go together"),
        ({"error__or_formula": "relative"}, "error.or_formula", "Choose another"),
        ({"error__points": [50, 20]}, "error.points", "from the lowest"),
        ({"error__points": [10, 20, 30, 40]}, "error.points", "at most 5"),
        ({"error__limt": 5}, "error.limt", "Did you mean limit"),
        ({"error__clause": "第五条"}, "error.clause", "such as 5.2"),
        ({"drift__fixed__every_minutes": 50}, "drift.fixed.every_minutes", "equal intervals"),
    ],
)
def test_a_bad_file_is_refused_with_its_key_and_the_fix(changes, key, fix):
    with pytest.raises(InputError) as caught:
        catalogue_of(changed(**changes))
    (fault,) = caught.value.texts
    assert fault.en.startswith(f"spec.toml: {key}: ") and fix in fault.en
    assert fault.place["key"] == key


def test_a_newer_format_asks_for_a_newer_gasrig():
    with pytest.raises(InputError, match=r"format 2\. Install a newer gasrig"):
        catalogue_of(changed(format=2))


def test_molar_masses_are_those_of_the_handbooks():
    formulas = {"C3H3N": "53.06", "Cl2": "70.90", "CH3OH": "32.04", "SO2": "64.06", "PH3": "34.00"}
    assert {name: str(figures.molar_mass_g_mol(name)) for name in formulas} == formulas


@pytest.mark.parametrize(
    ("name", "is_benzene"),
    [("氮中苯气体标准物质", True), ("氮中甲苯气体标准物质", False), ("空气中苯乙烯", False)],
)
def test_a_cylinder_of_a_gas_with_a_longer_name_is_another_gas(name, is_benzene):
    content = changed(id="benzene", gas__name={"zh": "苯", "en": "benzene"}, gas__formula="C6H6")
    content["gas"]["lel_percent_vol"] = Decimal("1.2")
    assert holds(Standard(name), catalogue_of(content)["benzene"].gases[0]) is is_benzene


def test_the_shipped_file_passes_the_checks_that_it_is_read_without(tmp_path):
    text = Path(detector.__file__).with_name("acrylonitrile.toml").read_text(encoding="utf-8")
    stated = tomllib.loads(text, parse_float=Decimal)
    assert file.method_of(text).model_dump(exclude_none=True) == stated


@pytest.mark.slow
@pytest.mark.parametrize("language", ["zh", "en"])
def test_the_template_gives_acrylonitriles_figures_under_its_own_id(command, tmp_path, language):  # noqa: F811
    spec, sheet = tmp_path / "spec.toml", tmp_path / "sheet.csv"
    assert command("template", "spec", "--out", spec, "--lang", language)[0] == 0
    text = EXAMPLE.read_text(encoding="utf-8").replace("acrylonitrile", "my-detector")
    sheet.write_text(text, encoding="utf-8")
    ours = json.loads(command("analyze", sheet, "--spec-file", spec, "--json")[1])
    assert ours["results"] == gasrig.analyze(EXAMPLE).to_dict("en")["results"]
    assert "--spec-file" in command("analyze", sheet)[2]


def test_how_a_file_is_saved_does_not_change_its_version(tmp_path):
    text = file.with_comments(read_toml(FROZEN), "zh")
    (tmp_path / "gbk.toml").write_bytes(text.replace("\n", "\r\n").encode("gbk"))
    assert catalogue_with([tmp_path / "gbk.toml", FROZEN])["ammonia"].file
    with pytest.raises(InputError, match="another of the files has this id"):
        catalogue_with([written(tmp_path, changed(error__limit=8)), FROZEN])


def test_the_examples_are_marked_and_have_no_number():
    _, *examples = (catalogue_of(each)[name] for name, each in file.starting_points().items())
    assert [(each.units, each.code) for each in examples] == [(("µmol/mol",), ""), (("%LEL",), "")]
    assert all("is an example" in each.origin.en for each in examples)


def plan(content, manual=False, **job):
    job = {"full_scale": 100, "gas_uncertainty": 2, "detector": "fixed"} | job
    catalogue = catalogue_of(content)
    return plan_for_job(
        content["id"], job, "job", virtual=False, manual=manual, catalogue=catalogue
    )


def test_four_detectors_of_two_kinds_each_get_their_own_drift():
    kinds = [{"detector": each} for each in ("fixed", "portable", "portable", "fixed")]
    alarm = {"setting": 20, "cylinder": 40}
    steps = plan(changed(), cylinders=[20, 50, 70, 80], instruments=kinds, alarm=alarm).steps()
    drifts = [
        (a["subjects"], b["times"], b["every_s"])
        for a, b in pairwise(steps)
        if "drift" in a.get("name", "")
    ]
    assert drifts == [
        (["instrument_1", "instrument_4"], 4, 3600),
        (["instrument_2", "instrument_3"], 3, 900),
    ]
    valves = {
        e["note"]["cylinder"]: e["note"]["certified"]
        for e in steps
        if "cylinder" in e.get("note", {})
    }
    assert valves == {f"cylinder_{n}": str(v) for n, v in enumerate([20, 50, 70, 80, 40], 1)}


@pytest.mark.parametrize(
    ("job", "key"),
    [
        ({"cylinders": [10, 40, Decimal("63.1")]}, "cylinders"),
        ({"cylinders": [1, 2, Decimal("3.2")], "details": {"certified_unit": "%vol"}}, "cylinders"),
        ({"cylinders": [10, 40, 60], "alarm": {"setting": 50, "cylinder": 75}}, "alarm.cylinder"),
    ],
)
def test_the_rig_takes_no_cylinder_above_60_percent_of_the_explosive_limit(job, key):
    with pytest.raises(InputError, match=f"job: {key}: .* not explosion-proof"):
        plan(METHANE, **job)
    assert "no_ignition" in [each.get("key") for each in plan(METHANE, manual=True, **job).steps()]


def test_a_cylinder_that_was_ordered_at_60_percent_may_be_a_little_richer():
    assert plan(METHANE, cylinders=[10, 40, 63]).expected_s


def test_that_limit_holds_in_the_detectors_own_unit():
    # 63 % of 15 %vol is 94,500 µmol/mol, which at 20 °C is 66,900 mg/m³ of ammonia.
    content = changed(unit="mg/m3", reference_gas__other_units=[])
    assert plan(content, full_scale=90000, cylinders=[18000, 45000, 63000, 66800]).expected_s
    with pytest.raises(InputError, match="not explosion-proof"):
        plan(content, full_scale=90000, cylinders=[18000, 45000, 63000, 67000])


class Board:
    def __init__(self, definition):
        self.ask = {"board": definition, "commissioned": {}}.get


def test_a_board_refuses_a_gas_until_its_parts_are_made_for_it():
    ammonia, board = plan(changed(), cylinders=[20, 50, 70, 80]), load_board("pico-gas-hcl")
    with pytest.raises(InputError, match="ammonia will pass through parts"):
        fitness.cautions(Board(board), ammonia)
    for part in board["wetted"].values():
        part["made_for"] = ["NH3"]
    assert not fitness.unfit_for_gases(board, ammonia)
    assert not fitness.unfit_for_gases(
        load_board("pico-gas"), plan(METHANE, cylinders=[10, 40, 60])
    )


def test_no_list_makes_a_delicate_sensor_fit_for_a_corrosive_gas():
    content = changed(gas__name={"en": "sulfur dioxide"}, gas__formula="SO2")
    board = load_board("pico-gas")
    for part in board["wetted"].values():
        part["made_for"] = ["SO2"]
    with pytest.raises(InputError, match="for it: the flow sensor, bypass flow sensor"):
        fitness.cautions(Board(board), plan(content, cylinders=[20, 50, 70, 80]))
