import re
from datetime import date, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasrig.analysis.results import analyze_record
from gasrig.cli.analysis_text import format_analysis
from gasrig.common.errors import InputError
from gasrig.model.run_info import RunInfo
from gasrig.model.settings import all_settings
from gasrig.sheets import names
from gasrig.sheets.build import build_record
from gasrig.sheets.rows import sheet_row
from gasrig.specs import CATALOGUE
from host_tools.typed_sheets import (
    ACRYLONITRILE,
    BREATH,
    EXAMPLES,
    FUME,
    FUME_REFERENCE,
    HCL,
    example,
    faults_of,
    record_of,
    refusal_of,
    rows_of,
    series,
)

ERROR = "error,41.2,38.86,39.22,39.53\n"
GROUP = series("stability", 0.4, *[0.4] * 6)


@pytest.mark.parametrize(
    ("sheet", "place", "words"),
    [
        (HCL + "error,41.2,38.86,,39.53", "row 6, column D", "reading 2 of error is missing"),
        (HCL + "error,41.2,38.86,3g.2,39.53", "row 6, column D", '"3g.2" is not a number'),
        (HCL + "error,41.2,38.86,39.22,NaN", "row 6, column E", "not a number"),
        (HCL + "error,41.2,38.86,39.22,no_alarm", "row 6, column E", "not a number"),
        (HCL + "error,41.2,3886,39.22,39.53", "row 6, column C", "not believable"),
        (HCL + "error,41.2,1e308,39.22,39.53", "row 6, column C", "not believable"),
        (HCL + "error,41.2,38.86,39.22", "row 6, column E", "needs 3"),
        (HCL + "error,41.2,38.86,39.22,39.5,39", "row 6, column F", "too many"),
        (HCL + "error,41.2,38 ppm,39.22,39.5", "row 6, column C", "must be in mg/m³"),
        (HCL + "error,,38.86,39.22,39.53", "row 6, column B", "level of error is missing"),
        (HCL + "error,0,1,1,1", "row 6, column B", "cannot be zero"),
        (HCL + "error,-41.2,1,1,1", "row 6, column B", "cannot be negative"),
        (HCL + "error,41.2,-1,0,1", "row 6, columns C to E", "divisor"),
        (HCL + "eror,41.2,38.86,39.22,39.53", "row 6, column A", 'Did you mean "error"?'),
        (HCL + "示值误羞,41.2,38.86,39.22,39.53", "row 6, column A", 'Did you mean "示值误差"?'),
        (HCL + "#REF!,41.2,38.86,39.22,39.53", "row 6, column A", "not a name"),
        (HCL + "alarm,5,5", "row 6, column A", "belongs to acrylonitrile"),
        (HCL + "error 41.2 38.86 39.22 39.53", "row 6, column A", "in one cell"),
        (HCL + ERROR + ERROR, "row 7, column B", "already in row 6"),
        (HCL + ERROR + "CO", "row 7, column A", '"gas, CO"'),
        (HCL + ERROR + "gas,", "row 7, column B", "gas is blank"),
        (HCL + ERROR + "full_scale,300", "row 7, column B", 'but "200" in row 4'),
        (HCL + ERROR + "customer,A,model,B", "row 7, column C", "a row of its own"),
        (HCL + ERROR + "date,5/3/2026", "row 7, column B", "year first"),
        (HCL + ERROR + "ambient_c,230", "row 7, column B", "cannot be 230"),
        (HCL + ERROR + "pressure_kpa,1013 V", "row 7, column B", "must be in kPa"),
        (HCL + ERROR + "standard_used,a,b,c,d,e,soon", "row 7, column G", "not a date"),
        (HCL + ERROR + "sheet_version,3\nnew_row,1", "row 7, column B", "newer gasrig"),
        (HCL + ERROR + "spec,fume", "row 7, column B", "A sheet holds one"),
        (HCL + "rise_time,160,1,2,3", "row 6, column B", "needs a row of transport_time"),
        (HCL.replace("full_scale,200", "") + ERROR, "row 2, column A", "full scale is missing"),
        (HCL.replace(",200", ",0") + ERROR, "row 4, column B", "cannot be 0"),
        (HCL.replace(",200", ",1,000") + ERROR, "row 4, columns B to C", "too many"),
        (HCL.replace(",200", ",200 ppm") + ERROR, "row 4, column B", "row 3 says mg/m³"),
        (HCL.replace(",200", ",100~200") + ERROR, "row 4, column B", "start at or near zero"),
        (HCL.replace("unit,mg/m3", "") + ERROR, "row 2, column A", "unit is missing"),
        (HCL.replace("mg/m3", "mg/L") + ERROR, "row 3, column B", "not in mg/L"),
        (HCL.replace("ty,3", "ty,0.03") + ERROR, "row 5, column B", "0.03 % or 3 %"),
        (HCL.replace("HCl", "HC1") + ERROR, "row 2, column B", 'Did you mean "HCl"?'),
        (HCL.replace("gas,HCl", "") + ERROR, "row 6, column A", "must come first"),
        (HCL.replace("cems", "cmes") + ERROR, "row 1, column B", 'Did you mean "cems"?'),
        ("ful_scale,10\n" + FUME + "response_time,5,1,1,1", "row 1, column A", '"full_scale"?'),
        (BREATH + GROUP * 4, "row 6, column B", "needs 5 rows, and has 4"),
        (BREATH + series("generated", 0.4, *[0.4] * 6), "row 3, column A", "row of standard"),
        (BREATH + series("standard", 0.4, *[0] * 6), "row 3, columns C to H", "divisor"),
        (BREATH + series("standard", 219, *[0.4] * 6), "row 3, column B", "its unit"),
        (FUME + "reference,2,0,0,0\nerror,2,2,2,2", "row 3, columns C to E", "divisor"),
        (FUME + "error,2,2,2,2", "row 3, column B", "needs a row of reference"),
        (FUME + "response_time,5,12,-3,12", "row 3, column D", "not believable"),
        (FUME_REFERENCE + "error,2,2,2,2\nfilter,2,2\nextract,2,24", "row 5, column A", "filter"),
        (ACRYLONITRILE + "error,20,1,1,1\nerror_study,21,1,1,1", "row 5, column B", "of error"),
        (ACRYLONITRILE + "span_drift,80,1,1,1,1,1", "row 4, column A", "net of zero"),
        (
            ACRYLONITRILE + "zero_drift,0,1,1,1,1,1\nspan_drift,80,1,2,2,2,2",
            "row 5, column C",
            "divisor",
        ),
        (ACRYLONITRILE + "alarm,5,5\ndetector,wall", "row 5, column B", "fixed or portable"),
    ],
)
def test_one_slip_is_one_fault_that_names_its_cell(sheet, place, words):
    error = refusal_of(sheet)
    (fault,) = error.faults
    assert re.match(
        r"sheet：单元格 [A-Z]\d+(～[A-Z]\d+)?：.*[\u4e00-\u9fff].*[。？]$", error.text.zh
    )
    assert fault.startswith(f"sheet: {place}: ")
    assert words in fault


def test_all_faults_come_at_once_in_the_sheets_order():
    faults = faults_of(HCL + "error,41.2,x,y,39\nrepeatability,100,1,2\ndate,never\nwhat,1")
    places = [fault.split(": ")[1] for fault in faults]
    assert places == [
        "row 6, column C",
        "row 6, column D",
        "row 7, columns E to I",
        "row 8, column B",
        "row 9, column A",
    ]


def test_a_flood_of_faults_is_cut_short():
    faults = faults_of(HCL + "".join(f"error,{n},x,x,x\n" for n in range(1, 101)))
    assert (len(faults), faults[-1]) == (101, "sheet: and 200 more faults.")


def test_what_is_harmless_is_accepted():
    harmless = (
        "error,101\nerror\ncustomer,\nfull_scale,200.0\n# note,1,2\n二、重复性\nresolution,/\n"
    )
    assert record_of(HCL + ERROR + harmless) == record_of(HCL + ERROR)


@pytest.mark.parametrize(
    "row",
    ["full_scale,200 mg/m3", "full_scale,200,mg/m³", "满量程（mg/m³）,200", "量程,（0～200）mg/m3"],
)
def test_the_full_scale_can_carry_the_unit(row):
    (block,) = record_of(f"spec,cems\ngas,氯化氢\n{row}\n{ERROR}").blocks
    assert (block.name, block.full_scale, block.unit) == ("HCl", 200, "mg/m³")


def test_settings_above_the_first_gas_serve_every_gas():
    record = record_of(f"spec,cems\nunit,ppm\nfull_scale,200\ngas,HCl\n{ERROR}gas,CO\n{ERROR}")
    assert [(each.unit, each.full_scale) for each in record.blocks] == [("µmol/mol", 200)] * 2


def test_merged_cells_continue_the_series_above_with_a_warning():
    record = record_of(BREATH + GROUP + series("", "", *[0.41] * 6) * 4)
    assert [float(each.level) for each in record.blocks[0].all("stability")] == [0.4] * 5
    assert len(record.warnings) == 4


def test_columns_headed_as_a_mean_or_a_note_hold_no_readings():
    sheet = HCL + "项目,校准点,1,2,3,平均值,备注\n" + ERROR.replace("\n", ",39.2,ok\n")
    assert record_of(sheet) == record_of(HCL + ERROR)


def test_a_run_needs_no_readings_and_dates_its_record():
    run = RunInfo(Path("run.log"), "ab", "1", "virtual", datetime(2026, 3, 5, 8), 9.0, "stopped")
    record = build_record(rows_of(BREATH + "simulated,yes"), "run.log", CATALOGUE, run)
    assert (record.run, record.simulated) == (run, True)
    assert record.settings.date("date") == date(2026, 3, 5)
    assert len(analyze_record(record).not_calibrated) == 6


@pytest.mark.parametrize("spec", CATALOGUE)
def test_no_spelling_means_two_things(spec):
    declared = CATALOGUE[spec]
    vocabulary = names.row_names(declared)
    for kind in (*all_settings(declared).values(), *declared.series):
        for spelling in (kind.name, *kind.label, *kind.aliases):
            assert vocabulary.find(spelling) == kind
    for name in (names.SPEC, names.GAS, names.HEADER, names.STANDARD_USED, names.DEVIATION):
        assert vocabulary.find(name) == vocabulary.find(names.written_name(name, "zh")) == name


def test_specifications_go_by_several_names():
    assert CATALOGUE.resolve("Breath_Alcohol").name == "breath-alcohol"
    assert CATALOGUE.resolve("餐饮油烟浓度监测仪校准规范").name == "fume"
    assert CATALOGUE.resolve("参比油烟监测仪").name == "fume-reference"


ODD_NUMBERS = ["", "0", "-1", "1e-20", "1e9", "0.000002", "5%", "3 ppm", "0~0", "1,5", "/"]
ODD_WORDS = ["not_reached", "# x", "gas", "item", "CO", "ppm", "unit", "flow", "extract"]
ODD_CELLS = st.sampled_from([*ODD_NUMBERS, *ODD_WORDS, "resolution", "certified_unit"])
EDITS = st.tuples(st.integers(0, 40), st.integers(0, 8), ODD_CELLS | st.text(max_size=4))


@pytest.mark.slow
@settings(max_examples=300)
@given(st.sampled_from(sorted(p.stem for p in EXAMPLES.glob("*.csv"))), st.lists(EDITS, max_size=3))
def test_an_edited_sheet_gives_results_or_faults_and_never_a_crash(name, edits):
    table = [[*row.cells, *[""] * 8] for row in rows_of(example(name))]
    for row, column, cell in edits:
        table[row % len(table)][column] = cell
    rows = [sheet_row(number, tuple(cells)) for number, cells in enumerate(table, start=1)]
    try:
        analysis = analyze_record(build_record(rows, "sheet", CATALOGUE))
    except InputError as error:
        assert all(fault.startswith("sheet: ") for fault in error.faults)
    else:
        assert analysis.spec in format_analysis(analysis, budgets=True)


@pytest.mark.parametrize("typed", ["3%", "Urel=3%（k=2）", "3%,k=2", '"U=3%，k=2"', "3,%"])
def test_an_uncertainty_as_its_certificate_prints_it(typed):
    assert record_of(HCL.replace("ty,3", f"ty,{typed}") + ERROR) == record_of(HCL + ERROR)


def test_another_coverage_factor_is_not_passed_over():
    assert "row 5" in faults_of(HCL.replace("ty,3", "ty,3% (k=3)") + ERROR)[0]


def test_a_forms_numbering_and_colons():
    typed = "送校单位：某厂\n" + HCL + "分辨力：0.01\n" + ERROR.replace("error", "1、示值误差")
    assert record_of(typed) == record_of(f"{HCL}customer,某厂\nresolution,0.01\n{ERROR}")


def test_a_unit_in_a_heading_counts():
    headed = record_of(HCL + "item,level (ppm),1,2,3\n" + ERROR)
    assert headed == record_of(HCL + ERROR.replace("41.2", "41.2 ppm"))
    assert "must be in mg/m³" in faults_of(HCL + "item,level,1 (ppm),2,3\n" + ERROR)[0]
