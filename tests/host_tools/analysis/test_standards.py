"""The standards decide the budget, and only those that were used are listed."""

import pytest

from host_tools.analysis.clean_jobs import (
    BREATH,
    DETAILS,
    DETECTOR,
    FIRST_LAB,
    GAS_WORDS,
    JOBS,
    LAB,
    UNSTATED,
    changed,
    found,
    gas_lab,
    judged,
    listed,
    term,
    uncertainties,
)
from host_tools.typed_sheets import analysis_of, example


@pytest.mark.parametrize(
    ("name", "standards"),
    [
        ("breath-alcohol", ["STD-01", "STD-02", "STD-03"]),
        ("cems-high-range", ["STD-05", "STD-06"]),
        ("cems-low-range", ["STD-05", "STD-06"]),
        ("acrylonitrile-10", ["STD-07"]),
        ("acrylonitrile-100", ["STD-07"]),
        ("fume", ["STD-09"]),
        ("fume-reference", ["STD-10", "STD-11"]),
    ],
)
def test_a_worked_example_with_details_is_final_with_the_same_figures(name, standards):
    bare, completed = analysis_of(example(name)), judged(example(name) + DETAILS)
    assert (completed.checks, completed.draft, listed(completed)) == ((), False, standards)
    assert completed.to_dict()["results"] == bare.to_dict()["results"]


def test_a_job_is_final_with_the_first_releases_lab_file():
    assert found(DETECTOR, FIRST_LAB) == []


@pytest.mark.parametrize("typed", ["0.3", "2", "30"])
def test_an_uncertainty_that_the_cylinder_contradicts_is_an_error(typed):
    sheet = changed(JOBS["cems-high-range"], "gas_uncertainty,3", f"gas_uncertainty,{typed}")
    assert found(sheet) == ["error conflict"]
    assert judged(sheet).results[0].uncertainty > 3


def test_a_bound_lets_the_job_give_the_very_figure():
    analysis = judged(changed(DETECTOR, "uncertainty,2", "uncertainty,1"), gas_lab("Urel ≤ 2 %"))
    assert not analysis.draft
    assert term(analysis.results[0], "u(Cs)").u == pytest.approx(0.1)


@pytest.mark.parametrize(
    "words",
    [
        "MPE ±0.5 °C",
        "±0.5℃",
        "(15~40)℃:±0.5℃",
        "±0.5 °C at 34 °C",
        "最大允许误差：±0.5℃，分辨力0.01℃",
    ],
)
def test_a_coarse_thermometer_raises_u_and_is_a_deviation(words):
    lab = changed(LAB, "MPE ±0.2 °C", words)
    analysis = judged(BREATH, lab)
    # 2 √(0.5² / 3 + 0.0996² / 6) = 0.583
    assert analysis.select("temperature_error")[0].reported_uncertainty == "0.59"
    assert ["§5.2.4" in each.en for each in analysis.deviations] == [True]
    assert not analysis.draft
    assert found(BREATH + "thermometer_mpe_c,0.2\n", lab) == ["error conflict"]


@pytest.mark.parametrize(
    ("job", "old", "new", "clause"),
    [
        ("breath-alcohol", '"1.0 级", en = "class 1.0"', '"2.5 级", en = "class 2.5"', "5.2.5"),
        ("breath-alcohol", '0.001 mg/L", en = "resolution 0.001', '0.01 mg/L", en = "', "5.2.3"),
        ("cems-high-range", "±0.10 s/h", "±0.5 s/h", "5.2.3"),
        ("fume", "MPE ±7 %", "MPE ±10 %", "4.2.6"),
        ("fume-reference", "MPE ±5 % FS", "MPE ±6 %", "4.2.3"),
    ],
)
def test_a_standard_too_coarse_for_its_clause_is_a_deviation(job, old, new, clause):
    lab = changed(LAB, old, new).replace('en = " mg/L"', 'en = ""')
    assert any(f"§{clause}" in each.en for each in judged(JOBS[job], lab).deviations)


def test_the_oil_analysers_certificate_is_in_the_budget():
    result = judged(JOBS["fume-reference"], changed(LAB, "3.2 %", "6 %")).results[0]
    assert term(result, "u(C)").contribution == pytest.approx(3)


def test_a_budget_that_would_rest_on_a_guess_is_not_final():
    assert found(UNSTATED, gas_lab("二级")) == ["error no-uncertainty"]
    assert found(DETECTOR, gas_lab("二级")) == []
    assert found(UNSTATED, gas_lab("Urel = 200 %")) == ["doubt figure"]
    assert found(BREATH, changed(LAB, "MPE ±0.2 °C", "B 级")) == ["doubt assumed"]
    assert uncertainties(judged(BREATH, changed(LAB, "MPE ±0.2 °C", "±0.5")))[-1] == "0.59"


def test_only_what_was_used_is_listed():
    hcl = example("cems-high-range").split("gas,CO")[0] + DETAILS
    assert listed(judged(hcl)) == ["STD-05"]
    assert listed(judged(hcl + "standard_used,STD-06\nstandard_used,Stopwatch\n")) == ["STD-05"]
    assert listed(judged(DETECTOR)) == ["STD-07", "STD-08"]
    assert listed(judged(DETECTOR + "timed_by,rig\n")) == ["STD-07", "STD-12"]


def test_a_barometer_is_listed_on_the_labs_word():
    lab = LAB + '[[standards]]\nname = "空盒气压表"\nserial_number = "P"\nspecs = ["cems"]\n'
    assert "P" in listed(judged(JOBS["cems-low-range"], lab))
    assert "P" not in listed(judged(DETECTOR, lab))


def test_a_rig_needs_its_clock_and_its_input():
    on_rig = DETECTOR + "timed_by,rig\nloop_span,0,100\n"
    assert listed(judged(on_rig)) == ["STD-07", "STD-12", "STD-13"]
    assert found(on_rig, FIRST_LAB) == ["error no-standard"] * 2


@pytest.mark.parametrize(
    ("limit", "half_width"),
    # 18.33 µmol/mol is 6.933 mA, and 1 mA is 6.25 µmol/mol.
    [("±0.02 mA", 0.125), ("±20 μA", 0.125), ("±0.1 %FS", 0.125), ("±0.1 %", 0.04333)],
)
def test_the_inputs_error_is_in_the_budget(limit, half_width):
    typed = judged(DETECTOR).results[0]
    wired = judged(DETECTOR + "loop_span,0,100\n", changed(LAB, "±0.02 mA", limit)).results[0]
    u = half_width / 3**0.5
    assert term(wired, "u(I)").u == pytest.approx(u, rel=1e-3)
    assert wired.uncertainty == pytest.approx((typed.uncertainty**2 + 4 * u**2) ** 0.5, rel=1e-3)


def test_an_input_with_no_error_limit_is_budgeted_by_its_parts():
    result = analysis_of(DETECTOR + "loop_span,0,100\n").results[0]
    # 0.3 % of 6.933 mA, at 6.25 µmol/mol a milliampere.
    assert term(result, "u(I)").u == pytest.approx(0.13 / 3**0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("job", "row", "item", "contribution"),
    # 0.02 mA is 1/800 of the span.
    [
        ("cems-high-range", "loop_span,0,200", "error", 0.25 / 39.203 * 100),
        ("fume", "reference_loop_span,0,10", "error", 0.0125 / 2.08 * 100),
        ("breath-alcohol", "thermometer_loop_span,0,80", "temperature_error", 0.1),
    ],
)
def test_the_inputs_error_reaches_every_budget(job, row, item, contribution):
    result = judged(f"{JOBS[job]}{row}\n").select(item)[0]
    (loop,) = (each for each in result.budget.terms if "4-20" in each.source.en)
    assert loop.contribution == pytest.approx(contribution / 3**0.5, rel=1e-3)


def test_a_lab_file_that_contradicts_itself_is_an_error():
    assert found(DETECTOR, changed(LAB, GAS_WORDS, f"{GAS_WORDS}\nuncertainty = 2.0")) == []
    assert found(DETECTOR, changed(LAB, GAS_WORDS, f"{GAS_WORDS}\nuncertainty = 1")) == [
        "error conflict"
    ]
    assert "error conflict" in found(BREATH, changed(LAB, "class 1.0", "class 1.5"))


@pytest.mark.parametrize(
    ("job", "cmc", "expected"),
    [
        ("cems-high-range", 'uncertainty = "3.2 %"\ngas = "HCl"', "3.3 3.2 3.2 2.2 2.1 2.1"),
        # 4 % of 30.8, 75.4 and 120 of 150, and of 40.2, 101 and 163 of 200.
        ("cems-low-range", 'uncertainty = "Urel = 4 %, k = 2"', "0.9 2.1 3.2 0.9 2.1 3.3"),
        ("acrylonitrile-100", 'uncertainty = "2 ppm"', "2.0 2.0 2.3"),
        ("acrylonitrile-100", 'uncertainty = "5 %"\nrange = "(40~60) umol/mol"', "0.8 2.5 2.3"),
        ("breath-alcohol", 'uncertainty = "1.65 %; 0.3 °C"', "1.7 1.7 1.7 0.30"),
    ],
)
def test_no_u_is_smaller_than_the_cmc(job, cmc, expected):
    spec = judged(JOBS[job]).spec
    analysis = judged(JOBS[job], f'{LAB}[[cmc]]\nspec = "{spec}"\n{cmc}')
    assert uncertainties(analysis) == expected.split()
    assert any(each["raised_to_cmc"] for each in analysis.to_dict()["results"])
