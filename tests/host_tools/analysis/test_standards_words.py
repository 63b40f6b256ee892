"""A standard's kind and figures are read from its words, however they are spelt."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasrig.analysis.figures import contents, holds, kind_of, with_figures
from gasrig.common.errors import InputError
from gasrig.model.standards import Standard
from gasrig.specs import CATALOGUE
from host_tools.analysis.clean_jobs import (
    JOBS,
    LAB,
    UNSTATED,
    gas_lab,
    judged,
    lab_of,
    term,
)


@pytest.mark.parametrize(
    ("accuracy", "percent"),
    [
        ("Urel = 1.5 %, k = 2", 1.5),
        ("U_rel=1.5%(k=2)", 1.5),
        ("Ｕｒ＝１．５％（ｋ＝２）", 1.5),
        ("k=2, Urel=1.5%", 1.5),
        ("相对扩展不确定度：1.5%，k=2", 1.5),
        ("Urel = 1,5 %; k = 2", 1.5),
        ("1.5%", 1.5),
        ("Urel=1.5%(k=2, p≈95%)", 1.5),
        ("1.5%, k=2; 纯度 99.9%", 1.5),
        ("Urel = 1 %, 1.5 %", 1.5),
        ("±1.5%", 1.5),
        ("二级，U=1.5%", 1.5),
        ("Urel ≤ 1.5 %", 1.5),
        ("Urel = (1.0~1.5) %, k = 2", 1.5),
        ("Urel = 1.0%～1.5%", 1.5),
        ("Urel = 1.5 %, k = 3", 1.0),
        ("urel = 0.75 %, k = 1", 1.5),
        ("U = 0.3 μmol/mol (k=2)", 1.5),
    ],
)
def test_a_cylinders_uncertainty_is_read_as_it_is_spelt(accuracy, percent):
    first = judged(UNSTATED, gas_lab(accuracy)).select("error")[0]
    assert term(first, "u(Cs)").u == pytest.approx(20 * percent / 100 / 2)


@pytest.mark.parametrize(
    ("span", "values"),
    [
        ("(20~81) μmol/mol", [(20, 81)]),
        ("（20～81）umol/mol", [(20, 81)]),
        ("20-81 ppm", [(20, 81)]),
        ("20 µmol/mol～81 µmol/mol", [(20, 81)]),
        ("(20 to 81)×10⁻⁶ mol/mol", [(20, 81)]),
        ("20~81", [(20, 81)]),
        ("20.0, 49.8, 80.5 µmol/mol", [(20, 20), (49.8, 49.8), (80.5, 80.5)]),
        ("20,50,80 µmol/mol", [(20, 20), (50, 50), (80, 80)]),
        ("20,50 µmol/mol", [(20, 20), (50, 50)]),
        ("(20.0、49.8)μmol/mol", [(20, 20), (49.8, 49.8)]),
        ("20.0μmol/mol/49.8μmol/mol", [(20, 20), (49.8, 49.8)]),
        ("20.0 49.8 80.5 ppm", [(20, 20), (49.8, 49.8), (80.5, 80.5)]),
        ("/", []),
    ],
)
def test_a_cylinders_values_are_read_as_they_are_spelt(span, values):
    read = contents(with_figures(Standard("gas", measuring_range=span)), "µmol/mol")
    assert [(float(each.low), float(each.high)) for each in read] == values


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *(
            (name, "gas")
            for name in (
                "乙醇标气",
                "高纯氮中一氧化碳",
                "乙醇气体标准物质（酒检仪用）",
                "HCl/N2",
                "GBW(E)060001",
                "CO in nitrogen",
            )
        ),
        *((name, "thermometer") for name in ("数字温度计", "标准铂电阻", "Digital thermometer")),
        *((name, "other") for name in ("温湿度计", "空盒气压表", "油标准溶液")),
        *((name, "diluter") for name in ("标准气体稀释装置", "动态配气仪", "Gas diluter")),
        *((name, "flow_meter") for name in ("气体质量流量计", "Rotameter")),
        *((name, "zero_gas") for name in ("高纯氮气", "Zero air")),
        ("呼出气体酒精含量检测仪", "analyser"),
        ("自动烟尘（气）测试仪", "sampler"),
        ("DS3231 real-time clock", "clock"),
        ("4-20 mA input", "current_input"),
    ],
)
def test_a_standards_kind_is_read_from_its_name(name, kind):
    assert kind_of(Standard(name)) == kind


def test_a_cylinder_of_another_gas_is_not_taken_for_this_one():
    co = CATALOGUE["cems"].gases[1]
    names = ("氮中一氧化碳", "CO/N2", "CO2 in N2", "氮中二氧化碳", "氮中氯化氢", "标准气体")
    assert [holds(Standard(name), co) for name in names] == [True, True, False, False, False, None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[cmc]]\nspec = "fume"\nuncertainty = 5', "not a CMC"),
        ('[[cmc]]\nspec = "fume"\nuncertainty = "0.3 °C"', "not a CMC"),
        ('[[cmc]]\nspec = "cems"\nuncertainty = "3 %"\ngas = "SO2"', "does not cover"),
        ('[[cmc]]\nspec = "cems"\nuncertainty = "3 %"\nrange = "high"', "not a range"),
        ('[[standards]]\nname = "x"\nkind = "gass"', "not a kind"),
        ('[[standards]]\nname = "x"\nvalue = 3', "go together"),
        ('[[standards]]\nname = "x"\nmpe = "small"', "not an error limit"),
        ('[[standards]]\nname = "x"\nid = "12"', "needs a letter"),
        ('[[standards]]\nname = "x"\nid = "A"\n[[standards]]\nname = "y"\nid = "a"', "the id a"),
    ],
)
def test_a_figure_that_could_not_be_used_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        lab_of(text)


_WORDS = st.lists(
    st.sampled_from(
        [
            "Urel",
            "U=",
            "k=2",
            "k=0",
            "MPE",
            "±",
            "≤",
            "(",
            ")",
            "~",
            "-",
            ",",
            ";",
            "0",
            "0.0",
            "2",
            "49.8",
            "999999999.9",
            "%",
            "%FS",
            "℃",
            "mg/L",
            "mg/m3",
            "ppm",
            "mA",
            "s/h",
            "s/d",
            "L/min",
            "级",
            "class",
            "分辨力",
            ".",
            "e9",
        ]
    ),
    max_size=8,
).map("".join)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.sampled_from(sorted(JOBS)), _WORDS, _WORDS)
def test_no_wording_of_the_standards_breaks_an_analysis(job, span, accuracy):
    lab = re.sub(r"^range = .*", f'range = "{span}"', LAB, flags=re.M)
    lab = re.sub(r"^accuracy = .*", f'accuracy = "{accuracy}"', lab, flags=re.M)
    analysis = judged(JOBS[job] + "loop_span,0,100\n", lab)
    assert all(each.uncertainty > 0 for each in analysis.results if each.budget)
