"""One change in a sound sheet or its lab file, and what an assessor expects to come of it."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasrig.analysis.figures import with_figures
from gasrig.common.errors import InputError
from gasrig.metrology.statistics import chance_excess
from gasrig.model.standards import Standard
from gasrig.sheets.build import build_record
from gasrig.sheets.export import record_rows
from gasrig.sheets.rows import sheet_row
from gasrig.specs import CATALOGUE
from host_tools.analysis.clean_jobs import (
    BREATH,
    DETAILS,
    DETECTOR,
    JOBS,
    LAB,
    changed,
    found,
    judged,
    listed,
    term,
    uncertainties,
)
from host_tools.typed_sheets import FROZEN


def standard(code, name, **keys):
    keys |= {"id": code, "name": name, "serial_number": code, "certificate": "C", "expiry": "none"}
    return "\n[[standards]]\n" + "".join(f'{key} = "{value}"\n' for key, value in keys.items())


def deviations(sheet, lab=LAB):
    """The clause that each one cites."""
    return [re.search(r"§([\d.]*\d)|annex A", e.en)[1] for e in judged(sheet, lab).deviations]


CEMS, FUME = JOBS["cems-high-range"], JOBS["fume"]
HCL = (
    f"spec,cems\n{DETAILS}gas,HCl\nunit,mg/m3\nfull_scale,200\nresolution,0.1\n"
    "error,40.5,40.1,40.3,40.2\nerror,99.0,98.1,98.6,98.3\nerror,160,158.9,159.6,159.2\n"
)
TIMES = "transport_time,160,31.2,32.4,30.8\nrise_time,160,71.5,74.9,73.1\n"
LOW = changed(HCL, "158.9,159.6,159.2", "128.2,128.9,128.5")
DUCT = (
    f"spec,fume\n{DETAILS}full_scale,10\nresolution,0.01\nreference_resolution,0.01\n"
    "reference,2,1.98,2.00,2.02\nreference,5,4.95,5.00,5.05\nreference,8,7.92,8.00,8.08\n"
    "error,2,2.08,2.10,2.12\nerror,5,5.20,5.25,5.30\nerror,8,8.32,8.40,8.48\n"
)
GENERATED = "generated,0.4,0.399,0.398,0.393,0.398,0.398,0.395"
STABLE = "stability,0.6,0.594,0.594,0.596,0.596,0.594,0.592\n"
STRONG = standard("H9", "氮中氯化氢", value=815, unit="mg/m3", uncertainty=2)
DILUTING = LAB + STRONG + standard("D1", "配气仪", uncertainty=2.5)


def alarm(setting, reading, gas):
    return changed(DETECTOR, "alarm,20,21", f"alarm,{setting},{reading}") + f"alarm_gas,{gas}\n"


def meter(span, grade=4):
    return LAB + standard("F1", "转子流量计", range=f"{span} L/min", accuracy=f"{grade} 级")


def thermometer(accuracy):
    return changed(LAB, "MPE ±0.2 °C", accuracy)


def monitor(accuracy):
    return changed(LAB, '"MPE ±7 %"', f'"{accuracy}"')


CASES = {
    "gas under the alarm's setting": (alarm(25, "no_alarm", 20), LAB, ["error alarm-gas"], []),
    "gas at the setting": (alarm(20, 20, 20), LAB, ["error alarm-gas"], []),
    "gas of 16 times the setting": (alarm(5, 5, 80), LAB, [], ["5.5"]),
    "no alarm on the right gas": (alarm(20, "no_alarm", 30), LAB, [], []),
    "no alarm on unknown gas": (alarm(20, "no_alarm", ""), LAB, ["doubt alarm-gas"], []),
    "no alarm, yet it sounded": (
        alarm(20, "no_alarm", 30) + "alarm_sound,works\n", LAB, ["doubt alarm"], [],
    ),
    "a tenth of the flow": (DETECTOR + "flow_l_min,0.05\n", meter("(0~1.5)"), [], ["4.2.4", "5.1"]),
    "twice the flow": (DETECTOR + "flow_l_min,1\n", LAB, [], ["5.1"]),
    "the manual's flow": (DETECTOR + "flow_l_min,0.3\nmanual_flow_l_min,0.3\n", LAB, [], []),
    "a pump's flow": (DETECTOR + "flow_l_min,1\nsampling,pumped\n", LAB, [], []),
    "under the monitor's flow": (HCL + "flow_l_min,1\nmanual_flow_l_min,2\n", LAB, [], ["6.1"]),
    "a large flow meter": (DETECTOR, meter("(6~60)"), [], ["4.2.4"]),
    "a coarse flow meter": (DETECTOR + "flow_l_min,0.5\n", meter("(0~10)"), [], ["4.2.4"]),
    "a rotameter": (DETECTOR + "flow_l_min,0.5\n", meter("(0.16~1.6)"), [], []),
    "minutes": (changed(DETECTOR, "61.2,64.7,62.9", "1.01,1.05,1.03"), LAB, ["doubt minutes"], []),
    "a rise in minutes": (
        HCL + changed(TIMES, "71.5,74.9,73.1", "5.12,5.15,5.13"), LAB, ["doubt minutes"], [],
    ),
    "adjusted, and low": (LOW + "adjusted,yes\n", LAB, ["doubt adjusted"], []),
    "a mark never reached": (LOW + TIMES, LAB, ["doubt unreached"], []),
    "a mark said not to be": (LOW + re.sub(r"7\d\.\d", "not_reached", TIMES), LAB, [], []),
    "not adjusted": (HCL + "adjusted,no\n", LAB, [], ["6.1"]),
    "one gas, two readings": (
        HCL + "repeatability,99.0,86.1,86.5,86.0,86.4,86.2,86.6,86.3\n", LAB, ["doubt level"], [],
    ),
    "diluted": (HCL + "dilution,H9,D1\n", DILUTING, [], ["5.2.1"]),
    "diluted by nothing known": (HCL + "dilution,H9,D7\n", DILUTING, ["error no-standard"], []),
    "diluted upwards": (
        HCL + "dilution,D1,H9\n", changed(DILUTING, "815", "120"), ["error cylinder"], ["5.2.1"],
    ),
    "diluted, with a small U": (
        HCL + "dilution,H9,D1\ngas_uncertainty,1\n", DILUTING, ["error conflict"], ["5.2.1"],
    ),
    "diluted on the quiet": (HCL, DILUTING, ["doubt dilution"], []),
    "a cylinder out of line": (
        re.sub("standard,0.4,.*", "standard,0.4,0.353,0.351,0.352,0.350,0.351,0.352", BREATH),
        LAB, ["doubt level"], [],
    ),
    "generated, and its stability": (
        changed(BREATH, GENERATED, GENERATED.replace("0.39", "0.43")), LAB, ["doubt level"], [],
    ),
    "one row five times": (re.sub("stability,0.6,.*\n", STABLE, BREATH), LAB, ["doubt copied"], []),
    "the reference's row twice": (
        changed(DUCT, "8.32,8.40,8.48", "7.92,8.00,8.08"), LAB, ["doubt copied"], [],
    ),
    "a sum": (BREATH, thermometer("±(0.15 °C+0.5 %读数)"), [], ["5.2.4"]),
    "a sum with an unknown term": (BREATH, thermometer("±(0.1 °C+kT²)"), ["doubt assumed"], []),
    "a short thermometer": (BREATH, changed(LAB, "(15~40) °C", "(30~40) °C"), [], ["5.2.4"]),
    "a duct under its levels": (
        re.sub(r",(\d\.\d\d)", lambda n: f",{float(n[1]) * 0.63 + 0.004:.2f}", DUCT),
        LAB, [], ["5.3"] * 3,
    ),
    "a reference that scatters": (
        changed(DUCT, "4.95,5.00,5.05", "4.45,5.00,5.55"), LAB, [], ["4.2.6"],
    ),
    "a monitor beyond its limit": (DUCT, monitor("示值误差 -7.4 %"), ["error unfit"], []),
    "a slow monitor": (DUCT, monitor("MPE ±7 %，响应时间 35 s"), [], ["4.2.6"]),
    "whole numbers": (changed(DETECTOR, "error,49.8,49,48,49", "error,49.8,47,47,50"), LAB, [], []),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_one_change(name):
    sheet, lab, checks, clauses = CASES[name]
    assert (found(sheet, lab), deviations(sheet, lab)) == (checks, clauses)


@pytest.mark.parametrize("sheet", [HCL + TIMES + "adjusted,yes\n", DUCT, BREATH, DETECTOR])
def test_without_the_change(sheet):
    assert (found(sheet), deviations(sheet)) == ([], [])


def test_a_duct_is_doubted_only_beyond_what_chance_gives():
    def duct(readings):
        sheet = re.sub("duct_stability.*\n", "", JOBS["fume-reference"])
        return found(sheet + f"duct_stability,5,{readings}\n")

    assert duct("4.8,5.2,4.8,5.2,4.9,5.1") == []  # 3.8 %, from a duct of 3 % one time in six
    assert duct("4.6,5.4,4.6,5.4,4.7,5.3") == ["doubt scatter"]  # 8.1 %


@pytest.mark.parametrize(
    ("degrees", "probability", "chi_squared"),
    [(2, 0.05, 5.991), (5, 0.01, 15.086), (15, 0.001, 37.697)],
)
def test_chance_is_that_of_the_tables(degrees, probability, chi_squared):
    expected = (chi_squared / degrees) ** 0.5
    assert chance_excess(degrees, probability) == pytest.approx(expected, rel=0.01)


def test_diluted_gas_has_both_uncertainties_and_both_standards():
    analysis = judged((FROZEN / "cems-v2-diluted.csv").read_text("utf-8"), DILUTING)
    assert term(analysis.results[0], "u(Cs)").u == pytest.approx((2**2 + 2.5**2) ** 0.5 / 2)
    assert listed(analysis) == ["H9", "D1"] and "was 3.2 %" in analysis.deviations[0].en
    cells = ([str(cell or "") for cell in row] for row in record_rows(analysis.record, "zh"))
    again = build_record([sheet_row(n, tuple(r)) for n, r in enumerate(cells, 1)], "x", CATALOGUE)
    assert again.blocks[0].settings.text("dilution") == "H9, D1"
    with pytest.raises(InputError, match="two names"):
        judged(HCL + "dilution,H9\n")


@pytest.mark.parametrize(
    ("accuracy", "limit_c"),
    [
        ("±(0.15 °C+0.5 %读数)", 0.3218),  # of the mean, 34.353
        ("MPE ±0.15℃＋0.5％RD", 0.3218),
        ("±0.5 % ±0.15 °C", 0.3218),
        ("±[0.15 °C + (0.5 % × t)]", 0.3218),
        ("0.15 °C + 0.5 % of reading", 0.3218),
        ("±（0.15+0.002|t|）℃", 0.2187),
        ("±(0.5 %FS + 2 字)，分辨力 0.01 °C", 0.22),  # of 40
        ("±0.1 °C 或 ±0.5 %", 0.1718),
        ("±0.1 °C ±3 %RH", 0.1),
    ],
)
def test_an_error_limit_is_read_whole(accuracy, limit_c):
    (result,) = judged(BREATH, thermometer(accuracy)).select("temperature_error")
    assert term(result, "u1").u == pytest.approx(limit_c / 3**0.5)


def test_a_sum_serves_under_the_key_too():
    lab = changed(LAB, 'accuracy = "MPE ±0.2 °C"', 'mpe = "0.15 + 0.5 %"')
    # 2 √(0.3218² / 3 + 0.041²) = 0.381
    assert uncertainties(judged(BREATH, lab))[-1] == "0.39"


@pytest.mark.parametrize(
    ("accuracy", "more", "bias_squared", "said"),
    [
        ("MPE ±7 %", "", 1.69**2, "no term for that error"),
        ("示值误差 7 %", "", 1.69**2, "no term for that error"),
        ("Urel = 3 %", "", 1.69**2, ""),
        ("Urel = 9.5 %", "", 4.75**2, "takes the place"),
        ("MPE ±7 %，示值误差 5.3 %、-6.1 %", "", 1.69**2 + 6.1**2, "F.2.4.5"),
        ("修正值 +4 %; Urel = 5.6 %", "", 2.8**2 + 4**2, "-4 % is not corrected"),
        ("error +4 %", "reference_corrected,yes\n", 1.69**2, ""),
        ("MPE ±7 %", "reference_error,-3\n", 1.69**2 + 3**2, "F.2.4.5"),
    ],
)
def test_what_is_known_of_the_reference_monitor_is_in_the_budget(
    accuracy, more, bias_squared, said
):
    analysis = judged(DUCT + more, monitor(accuracy))
    # Each monitor scatters by 1 %, and the ports and the duct give 3 % / √3 each.
    assert analysis.results[1].uncertainty == pytest.approx(
        2 * (1 + 1 + 3 + 3 + bias_squared) ** 0.5
    )
    statements = " ".join(each.en for each in analysis.statements)
    assert said in statements and bool(said) == bool(statements) and not analysis.checks


@settings(max_examples=40)
@given(
    terms=st.permutations(["0.1 °C", "0.2 %读数", "0.05 %FS"]),
    frame=st.sampled_from(["±({})", "MPE ±{}", "最大允许误差：±[{}]；分辨力 0.01 ℃", "{}"]),
    plus=st.sampled_from(["+", " + ", "＋"]),
)
def test_a_sum_is_never_half_read(terms, frame, plus):
    read = with_figures(Standard("温度计", accuracy=frame.format(plus.join(terms))))
    limits = {(str(e.high), e.unit, e.role) for e in read.accuracies if e.role != "resolution"}
    assert limits == {("0.1", "°C", "limit+"), ("0.2", "%", "limit+"), ("0.05", "% FS", "limit+")}
