"""Formulas and the budget for the reference fume monitor and its duct."""

from fractions import Fraction

from gasrig.common.text import Text
from gasrig.metrology.budget import Budget, certified, propagate, rectangular, type_a
from gasrig.metrology.limits import at_most, plus_minus
from gasrig.metrology.rounding import plain, round_value
from gasrig.metrology.statistics import (
    bessel_deviation,
    deviation_about,
    relative_deviation_percent,
)
from gasrig.metrology.units import L_MIN, MG_L, MG_M3, PERCENT
from gasrig.model.findings import Findings
from gasrig.model.readings import Block, Series, describe
from gasrig.specs.fume.calculation import REFERENCE_SCATTER, duct_instability
from gasrig.specs.fume.clauses import MONITOR_LIMIT_PERCENT

# Reference limits (§4.2.1 and §4.2.6).
DUCT_LIMIT_PERCENT = 5
PORT_LIMIT_PERCENT = 5

# For the technician: a certificate says only that the item is not calibrated. It is part of the
# results, so it reads the same for a run and for its exported sheet.
_AWAITS_LABORATORY = Text(
    "the filter samples' results are not entered yet: add a row of filter (mg/m³) or extract"
    " (mg/L) for each level, to the sheet or to additions.csv in the run's folder",
    "尚未录入滤筒样品结果：请在表格或运行目录的 additions.csv 中为每个浓度点添加"
    "“滤筒浓度”（mg/m³）或“萃取液浓度”（mg/L）一行",
)


def fume_per_extract(block: Block) -> Fraction:
    """V / (Q t): mg/m³ of fume for each mg/L in the extract (formula B.6)."""
    figure = block.settings.figure
    return figure("flask_ml") / (figure("sample_flow_l_min") * figure("sample_time_min"))


def standard_concentration(samples: Series, block: Block) -> Fraction:
    """Cs: the mean of the filter samples, in mg/m³."""
    return samples.mean * fume_per_extract(block) if samples.name == "extract" else samples.mean


def port_deviation_percent(test: Series, reference: Series) -> Fraction:
    """The difference of the two ports' means (§4.2.1)."""
    return (test.mean - reference.mean) / reference.mean * 100


def port_uniformity_percent(test: Series, reference: Series) -> Fraction:
    """The test port's standard deviation about the reference port's mean (C.1.3, table C.2)."""
    return deviation_about(test.values, reference.mean) / reference.mean * 100


def error_budget(monitor: Series, standard: Fraction, block: Block, findings: Findings) -> Budget:
    """Annex B, formulas B.5, B.11 and B.16. s is that of one reading."""
    figure = block.settings.figure
    scatter = bessel_deviation(monitor.values)
    flow_l_min = figure("sample_flow_l_min")
    divisor = float(standard)
    return propagate(
        lambda c_r, duct, oil, v, q, t: (c_r + duct - oil * v / (q * t)) / divisor * 100,
        findings.as_read(
            type_a("u(CR)1", REFERENCE_SCATTER, monitor.mean, scatter, MG_M3), monitor
        ),
        duct_instability(block, standard),
        certified(
            "u(C)",
            Text("infrared oil analyser", "红外测油仪"),
            standard / fume_per_extract(block),
            figure("oil_analyser_uncertainty"),
            MG_L,
        ),
        rectangular(
            "u(V)",
            Text("flask volume", "定容体积"),
            figure("flask_ml"),
            figure("flask_mpe_ml"),
            "mL",
        ),
        rectangular(
            "u(Q)",
            Text("sampling flow", "采样流量"),
            flow_l_min,
            flow_l_min * figure("sample_flow_error") / 100,
            L_MIN,
        ),
        rectangular(
            "u(t)",
            Text("sampling time", "采样时间"),
            figure("sample_time_min"),
            figure("sample_time_mpe_s") / 60,
            "min",
        ),
        unit=PERCENT,
    )


def calculate(block: Block, findings: Findings) -> None:
    for monitor in block.all("error"):
        _add_error(monitor, block, findings)
    findings.add_largest("max_error", of="error")
    for series in block.all("duct_stability"):
        value = relative_deviation_percent(series.values)  # §4.2.1, table B.1
        reference = at_most(value, DUCT_LIMIT_PERCENT, PERCENT)
        findings.add("duct_stability", [series], value, PERCENT, reference=reference)
    for test in block.all("port_test"):
        rows = test, block.partner("port_reference", test)
        value = port_deviation_percent(*rows)
        reference = plus_minus(value, PORT_LIMIT_PERCENT, PERCENT)
        findings.add("port_deviation", rows, value, PERCENT, reference=reference)
        # The uniformity has no limit of its own: it is an input of annex C.
        findings.add("port_uniformity", rows, port_uniformity_percent(*rows), PERCENT)


def _add_error(monitor: Series, block: Block, findings: Findings) -> None:
    samples = block.at("filter", monitor.level) or block.at("extract", monitor.level)
    if samples is None:
        for item in ("error", "max_error"):
            findings.explain_absence(item, _AWAITS_LABORATORY)
        if not (block.all("filter") or block.all("extract")):
            findings.error("waiting", _AWAITS_LABORATORY)
        else:
            where = describe(block, monitor)
            findings.deviate(
                f"{where.en} is not calibrated, as its filter samples have no results.",
                f"{where.zh}缺少滤筒样品结果，未给出校准结果。",
            )
        return
    standard = standard_concentration(samples, block)
    if samples.name == "extract" and not 0.5 <= standard / Fraction(monitor.level) <= 2:
        message = Text(
            "the extracts give {found:.4g} mg/m³, far from their level of {level}."
            " Check {flask}, {flow} and {time}.",
            "由萃取液算得 {found:.4g} mg/m³，与校准点 {level} 相差很大。"
            "请检查{flask}、{flow}和{time}。",
        ).format(
            found=float(standard),
            level=plain(monitor.level),
            flask=block.labels["flask_ml"],
            flow=block.labels["sample_flow_l_min"],
            time=block.labels["sample_time_min"],
        )
        findings.doubt("level", samples, message, standard)
    value = (monitor.mean - standard) / standard * 100  # formula A.1
    budget = error_budget(monitor, standard, block, findings)
    findings.question_scatter(samples, budget, 100 / samples.mean)
    # Extracts are in another unit, with about one digit more to the left of the point.
    places = samples.places + (len(samples.values) > 1) + (samples.name == "extract")
    findings.add(
        "error",
        [monitor, samples],
        value,
        PERCENT,
        reference=plus_minus(value, MONITOR_LIMIT_PERCENT, PERCENT),
        budget=budget,
        figures={"standard": round_value(standard, min(places, 3))},
    )
