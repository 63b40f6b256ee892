"""What keeps a certificate a draft, and what closes it."""

import csv
import io

import pytest

from gasrig.analysis.details import is_sound
from gasrig.sheets.export import record_rows
from host_tools.analysis.clean_jobs import (
    CYLINDER_LAB,
    DETAILS,
    JOBS,
    LAB,
    changed,
    found,
    judged,
    uncertainties,
)
from host_tools.typed_sheets import (
    ACRYLONITRILE,
    FUME_REFERENCE,
    analysis_of,
    example,
    faults_of,
    result_of,
)

DETECTOR, BREATH, CEMS, FUME = (
    JOBS[name] for name in ("acrylonitrile-100", "breath-alcohol", "cems-high-range", "fume")
)
TYPO = changed(DETECTOR, "error,20.0,19,18,18", "error,20.0,19,180,18").replace("error_study", "#")


def acknowledged(sheet, lab=LAB):
    keys = [check.key for check in judged(sheet, lab).checks]
    return sheet + "".join(f"acknowledged,{key},Checker C,read again,2026-03-06\n" for key in keys)


def test_a_doubt_is_a_draft_until_it_is_acknowledged():
    assert found(TYPO) == ["doubt outlier"]
    printed = judged(acknowledged(TYPO)).to_dict()
    (check,) = printed["checks"]
    assert (printed["draft"], check["open"], printed["warnings"]) == (False, False, [])
    assert check["acknowledgement"] == {
        "key": check["key"],
        "who": "Checker C",
        "why": "read again",
        "when": "2026-03-06",
    }


def test_an_acknowledgement_lapses_with_its_figures_and_not_with_its_place():
    sheet = acknowledged(TYPO)
    assert found("# a title\n\n" + sheet.replace("20.0", "20")) == []
    analysis = judged(sheet.replace("180", "190"))
    assert analysis.draft
    assert "closes nothing" in analysis.notes[0].en


def test_an_outlier_that_a_study_keeps_out_of_u_is_scatter_too():
    assert found(changed(DETECTOR, "19,18,18", "19,180,18")) == ["doubt outlier", "doubt scatter"]


def test_an_error_cannot_be_acknowledged():
    assert found(acknowledged(DETECTOR + "checker,(Calibrator)\n")) == ["error people"]


@pytest.mark.parametrize("cells", ["outlier-1", "outlier-1,A", "outlier-1,,why", "outlier-1,A,/"])
def test_an_acknowledgement_needs_a_person_and_a_reason(cells):
    (fault,) = faults_of(f"{DETECTOR}acknowledged,{cells}")
    assert "who acknowledges it, and why" in fault


@pytest.mark.parametrize("language", ["zh", "en"])
def test_the_exported_rows_give_the_same_analysis_without_the_lab(language):
    more = "as_found,49.8,44\npartial,error,30.2,29,30\nstatement,a,乙\nloop_span,0,100\n"
    before = judged(acknowledged(TYPO + more, CYLINDER_LAB), CYLINDER_LAB, language)
    text = io.StringIO()
    csv.writer(text).writerows(record_rows(before.record, language))
    after = analysis_of(text.getvalue())
    assert (before.draft, after.open_checks) == (False, ())
    for key in ("results", "as_found", "partial", "standards", "deviations", "not_checked"):
        assert after.to_dict()[key] == before.to_dict()[key]
    assert after.record.statements == (("a", "乙"),)


def test_readings_all_alike_wait_for_the_resolution():
    sheet = ACRYLONITRILE + "error,20.0,19,19,19\nerror,49.8,49,49,49\n" + DETAILS
    assert found(sheet) == ["error resolution"]
    # 2 √(1 / 12 + 0.2²) = 0.702
    assert uncertainties(judged(sheet + "resolution,1\n"))[0] == "0.8"
    assert found(sheet + "resolution,1\n") == []


def test_readings_nearly_alike_wait_for_it_too():
    study = "error,20.0,19,19,19\nerror_study,20.0,19,19,19,19,19,19,19,19,19,20\n"
    assert found(ACRYLONITRILE + study + DETAILS) == ["error resolution"]


@pytest.mark.parametrize("resolution", ["resolution,0.01\n", "resolution,0.010\n", ""])
def test_rounding_follows_a_fine_display(resolution):
    rows = "error,0.40,0.44,0.44,0.45\nzero_drift,0,0.00,0.01,0.03,0.02,0.02\nalarm,0.5,0.50\n"
    analysis = analysis_of(f"spec,acrylonitrile\nfull_scale,2\n{resolution}{rows}")
    assert [each.reported for each in analysis.results] == ["0.04", "10.8", "0.50", "0.03"]
    assert uncertainties(analysis) == ["0.02"]


def test_u_keeps_to_two_digits_however_fine_the_display():
    result = result_of(ACRYLONITRILE + "resolution,0.01\nerror,80.5,78.01,78.02,78.03", "error")
    assert (result.reported, result.reported_uncertainty) == ("-2.5", "1.7")


def test_scattered_filters_are_doubts_and_too_few_a_deviation():
    filters = "filter,2,1.5,2.0,2.5\nfilter,5,5.0\nfilter,8,6.5,8.0,9.5\n"
    errors = "error,2,2.00,2.01,2.02\nerror,5,5.01,5.02,5.00\nerror,8,8.0,8.02,8.01\n"
    sheet = FUME_REFERENCE + filters + errors + DETAILS
    assert found(sheet) == ["doubt scatter"] * 2
    (deviation,) = judged(sheet).deviations
    assert "at 5 mg/m³: 1 of the 3 samples" in deviation.en


def test_a_scattered_analyser_is_a_deviation():
    row = "0.604,0.598,0.601,0.601,0.600,0.597"
    (deviation,) = judged(changed(BREATH, row, "0.590,0.610,0.592,0.608,0.595,0.605")).deviations
    assert "1.45 %; §5.2.3" in deviation.en


@pytest.mark.parametrize(
    ("sheet", "old", "new"),
    [
        (BREATH, "0.399,0.398,0.393,0.398,0.398,0.395", "0.380,0.415,0.388,0.412,0.385,0.418"),
        (BREATH, "34.24,34.42,34.21,34.35,34.42,34.48", "33.6,34.9,33.8,34.7,33.7,35.0"),
        (DETECTOR, "error,49.8,49,48,49", "error,49.8,45,48,52"),
        (FUME, "error,5,5.29,5.25,5.32", "error,5,4.6,5.25,5.9"),
        (JOBS["fume-reference"], "1.78,1.78,1.72,1.76,1.83,1.69", "1.6,1.9,1.7,1.8,1.9,1.6"),
    ],
    ids=["generated", "temperature", "study", "fume", "duct"],
)
def test_scatter_that_the_budget_does_not_cover_is_a_doubt(sheet, old, new):
    assert found(changed(sheet, old, new)) == ["doubt scatter"]


@pytest.mark.parametrize(("reading", "is_near"), [(95, False), (26, False), (2, False), (23, True)])
def test_an_alarm_far_from_its_setting_is_a_doubt_and_not_within(reading, is_near):
    sheet = changed(DETECTOR, "alarm,20,21", f"alarm,20,{reading}")
    assert found(sheet) == ([] if is_near else ["doubt alarm"])
    assert judged(sheet).select("alarm")[0].within_reference is is_near


@pytest.mark.parametrize(
    ("rows", "is_within"),
    [
        ("alarm_sound,works\nalarm_vibration,absent", True),
        ("声报警,正常\n光报警,不正常", False),
        ("alarm_sound,absent\nalarm_light,absent\nalarm_vibration,absent", False),
    ],
)
def test_an_alarm_must_be_heard_seen_or_felt(rows, is_within):
    assert judged(DETECTOR + rows).select("alarm")[0].within_reference is is_within


@pytest.mark.parametrize(
    "words",
    [
        *(
            "正常",
            "normal",
            "no defect",
            "OK",
            "外观完好，无损伤、变形",
            "未见异常",
            "符合要求",
            "√",
        ),
        *("No visible damage.", "各零部件齐全，连接可靠", "无破损", "undamaged", "无缺陷"),
    ],
)
def test_a_sound_appearance_raises_nothing(words):
    assert is_sound(words)


@pytest.mark.parametrize(
    "words",
    [
        *("采样头损坏", "sampling head damaged", "不正常", "外观正常，但采样头变形", "不符合要求"),
        *("ok, but the probe is cracked", "not ok", "无损伤，采样头有油污", "see the photograph"),
    ],
)
def test_any_other_appearance_is_a_doubt(words):
    assert found(f'{FUME}appearance,"{words}"') == ["doubt appearance"]


@pytest.mark.parametrize(
    ("sheet", "old", "new", "expected"),
    [
        (DETECTOR, "0042", "2.02603E+11", "error identifier"),
        (DETECTOR, "Z-17", "1.2e+15", "error identifier"),
        (DETECTOR, "M-7", "3月5日", "error identifier"),
        (DETECTOR, "0042", "Mar-05", "error identifier"),
        (DETECTOR, "0042", "#REF!", "error identifier"),
        (DETECTOR, "0042", "202603051234567000", "doubt identifier"),
        (DETECTOR, "0042", "202603000000", "doubt identifier"),
        (DETECTOR, "0042", "2026-03-05", "doubt identifier"),
        (DETECTOR, "0042", "12E345", None),
        (DETECTOR, "customer,Customer F\n", "", "error missing"),
        (DETECTOR, "2026-03-02", "2026-03-06", "error date"),
        (DETECTOR, "2026-03-05", "2026-05-03", "error date"),
        (DETECTOR, "received_date,2026-03-02\ndate,2026", "date,2016", "error date"),
        (FUME, "2026-02-20", "2026-03-08", "error date"),
        (DETECTOR, "model", "calibrator,张三\nchecker,张 三\nmodel", "error people"),
        (DETECTOR, "model", "calibrator,张三、李四\nchecker,李四\nmodel", "error people"),
        (DETECTOR, "model", "calibrator,（核验员姓名）\nmodel", "error people"),
        (DETECTOR, "model", "calibrator,Li Wei\nchecker,Li Na\nmodel", None),
        (DETECTOR, "model", "basis,JJF ××××—2024\nmodel", "error code"),
        (DETECTOR, "model", "测量范围,(0~100) mg/m3\nmodel", "error unit"),
        (DETECTOR, "model", "测量范围,(0~10) ppm\nmodel", "doubt full-scale"),
        (DETECTOR, "model", "测量范围,0-100 μmol/mol\nmodel", None),
        (CEMS, "model", "测量范围,HCl (0~200) mg/m3; CO (0~300) mg/m3\nmodel", None),
        (CEMS, "model", "测量范围,HCl (0~200) mg/m3; CO (0~300) ppm\nmodel", "error unit"),
        (CEMS, "ambient_c,21.5", "ambient_c,40", None),
        (BREATH, "stability,0.1,", "# ", "error no-uncertainty"),
    ],
    ids=lambda each: "" if each is None or each.startswith("spec") else ascii(each[:30]),
)
def test_a_detail_that_cannot_be_right(sheet, old, new, expected):
    wrong = sheet.replace(old, new) if new == "# " else changed(sheet, old, new)
    assert found(wrong) == ([expected] if expected else [])


@pytest.mark.parametrize(
    ("sheet", "old", "new", "expected"),
    [
        (CEMS, "JJF 9001—2024", "JJF XXXX—XXXX", "code"),
        (CEMS, 'cems = "JJF 9001—2024"', "", "code"),
        (BREATH, 'breath-alcohol = "JJF 9002—2024"', "", "code"),
        (FUME, "JJF 9003—2024", "JJF 9003-202X", "code"),
        (BREATH, "expiry = 2099-12-31", "expiry = 2026-03-04", "expired"),
        (BREATH, 'certificate = "CERT-0001"', "", "untraceable"),
        (BREATH, '"STD-01"', '"2.1E+12"', "identifier"),
        (DETECTOR, 'specs = ["acrylonitrile"]', 'specs = ["cems"]', "no-standard"),
        (DETECTOR, "approver_title", "# approver_title", "lab"),
    ],
    ids=lambda each: "" if each.startswith("spec,") else ascii(each[:30]),
)
def test_a_lab_file_that_cannot_be_right(sheet, old, new, expected):
    assert found(sheet, changed(LAB, old, new)) == [f"error {expected}"]


def test_a_sheet_that_retypes_a_standard_must_agree_with_the_lab_file():
    row = "standard_used,丙烯腈标气,STD-07,(2~81) ppm,Urel=2%,CERT-0007,{}\n"
    assert found(DETECTOR + row.format("2099-12-31")) == []
    assert found(DETECTOR + row.format("2098-12-31")) == ["error conflict"]


def test_without_a_lab_file_nothing_is_called_final():
    analysis = analysis_of(example("fume"))
    assert (analysis.checks, analysis.draft) == ((), True)


@pytest.mark.parametrize(
    ("sheet", "row", "clause"),
    [
        (JOBS["cems-low-range"], "pressure_kpa,100.9", "§5.1.3"),
        (changed(FUME, "reference_date,2026-02-20\n", ""), "reference_date,2026-02-20", "§4.2.6"),
        (DETECTOR + "alarm_gas,30\n", "alarm_light,works", "§5.5"),
        (DETECTOR + "alarm_light,works\n", "alarm_gas,30", "§5.5"),
        (BREATH, "ambient_change_c_h,0.5", "§5.1.1"),
    ],
    ids=lambda each: each[:10],
)
def test_a_condition_is_not_checked_until_its_row_is_filled_in(sheet, row, clause):
    assert sum(clause in each.en for each in judged(sheet).not_checked) == 1
    assert not any(clause in each.en for each in judged(sheet + row).not_checked)


def test_a_job_can_have_every_condition_checked():
    rows = "zero_gas_purity,99.999\nflow_l_min,0.5\nflow_meter_class,4\nalarm_sound,works\n"
    analysis = judged(DETECTOR + rows + "alarm_gas,30\n")
    assert (analysis.deviations, analysis.not_checked) == ((), ())


@pytest.mark.parametrize(
    ("sheet", "rows", "expected"),
    [
        (DETECTOR, "调整前,0,1.2\nas_found,49.8,40,41,40", [("1.2", None), ("-9.5", "1.6")]),
        (CEMS, "as_found,162,145.8", [("-10.0", None)]),
        (FUME, "as_found,5,4.0\nreference_as_found,5,5.0", [("-20.0", None)]),
    ],
    ids=["acrylonitrile", "cems", "fume"],
)
def test_readings_as_found_have_results_of_their_own(sheet, rows, expected):
    before, after = judged(sheet), judged(f"{sheet}adjusted,yes\n{rows}")
    assert [(each.reported, each.reported_uncertainty) for each in after.as_found] == expected
    assert after.to_dict()["results"] == before.to_dict()["results"]
    assert after.checks == ()


def test_partial_readings_stay_on_the_record_and_give_no_result():
    analysis = analysis_of(ACRYLONITRILE + "partial,error,20.0,19,5000")
    assert analysis.to_dict()["partial"] == [
        {"item": "error", "gas": None, "level": 20, "readings": [19, 5000]}
    ]
    assert [check.topic for check in analysis.checks] == ["no-result"]
