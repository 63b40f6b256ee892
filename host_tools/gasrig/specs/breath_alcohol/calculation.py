"""Formulas and budgets for a breath alcohol rig. Its errors are set minus measured."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import sqrt

from gasrig.common.text import Text
from gasrig.metrology.budget import Budget, certified, propagate, rectangular, type_a
from gasrig.metrology.limits import at_most, either, plus_minus
from gasrig.metrology.rounding import plain, round_value
from gasrig.metrology.statistics import (
    bessel_deviation,
    mean,
    range_deviation,
    spread,
)
from gasrig.metrology.units import CELSIUS, MG_L, PERCENT
from gasrig.model.findings import Findings
from gasrig.model.readings import Block, Series, describe
from gasrig.specs.breath_alcohol.clauses import is_low_point
from gasrig.specs.shared.items import delivered

# Reference limits (§4).
ERROR_LIMIT_MG_L = Decimal("0.02")
ERROR_LIMIT_PERCENT = 5
TEMPERATURE_LIMIT_C = Decimal("0.5")
FLUCTUATION_LIMIT_PERCENT = 4
# The budget leaves out the analyser's linearity only while the two gases are close (A.3).
FURTHEST_STANDARD_SHARE = Decimal("0.3")


def concentration(generated: Series, standard: Series) -> Fraction:
    """C₀: the generated gas, compared with the reference gas (§6.2.2, formula 1)."""
    return generated.mean / standard.mean * Fraction(standard.level)


def stability_percent(groups: Sequence[Series]) -> Fraction:
    """The range of the group means, as a relative standard deviation (§6.3, formulas 4 to 6)."""
    means = [group.mean for group in groups]
    return range_deviation(means) / mean(means) * 100


def temperature_error(temperature: Series) -> Fraction:
    """ΔT (§6.4, formula 7)."""
    return Fraction(temperature.level) - temperature.mean


def flow_fluctuation_percent(flow: Series) -> Fraction:
    """F (§6.5, formula 8)."""
    return spread(flow.values) / flow.mean * 100


def concentration_budget(
    standard: Series, stability: Fraction, block: Block, findings: Findings
) -> Budget:
    """The relative uncertainty of C₀ (annex A, formula A.2)."""
    gas = certified(
        "u1",
        Text("reference gas", "乙醇气体标准物质"),
        standard.level,
        findings.gas_uncertainty_percent(standard),
        standard.unit,
    )
    analyser = type_a(
        "u2",
        Text("repeatability of the precision analyser", "精密酒检仪重复性"),
        standard.mean,
        range_deviation(standard.values) / sqrt(6),
        standard.unit,
    )
    return propagate(
        lambda c_s, y_s, y: (100 + y) / (100 + y_s) * (100 + c_s),
        # A cylinder that leaks would keep the analyser from returning to zero.
        delivered(gas, block, by_cylinder=False).relative_to(standard.level),
        findings.as_read(analyser, standard).relative_to(standard.level),
        type_a("u3", Text("stability of the gas", "发生气体浓度稳定性"), 0, stability, PERCENT),
        unit=PERCENT,
    )


def temperature_budget(temperature: Series, block: Block, findings: Findings) -> Budget:
    """The uncertainty of ΔT (annex B)."""
    study = block.at("temperature_study", temperature.level) or temperature
    limit_c = block.settings.figure("thermometer_mpe_c")
    repeatability = type_a(
        "u2",
        Text("repeatability", "测量重复性"),
        temperature.mean,
        bessel_deviation(study.values) / sqrt(6),
        CELSIUS,
    )
    return propagate(
        lambda offset, measured: float(temperature.level) - (measured + offset),
        rectangular("u1", Text("thermometer", "温度测量仪"), 0, limit_c, CELSIUS),
        findings.as_read(repeatability, study, "thermometer_resolution_c", "thermometer_loop_span"),
        unit=CELSIUS,
    )


def calculate(block: Block, findings: Findings) -> None:
    for generated in block.all("generated"):
        _add_concentration(generated, block, findings)
    for groups in block.by_level("stability").values():
        value = stability_percent(groups)
        overall = round_value(mean([group.mean for group in groups]), groups[0].places + 1)
        findings.add(
            "stability",
            groups,
            value,
            PERCENT,
            places=2,
            reference=at_most(value, 2 if is_low_point(groups[0], block) else 1, PERCENT),
            figures={"mean": overall},
        )
    for temperature in block.all("temperature"):
        value = temperature_error(temperature)
        budget = temperature_budget(temperature, block, findings)
        if block.at("temperature_study", temperature.level):
            findings.question_scatter(temperature, budget, Fraction(1))
        findings.add(
            "temperature_error",
            [temperature],
            value,
            CELSIUS,
            reference=plus_minus(value, TEMPERATURE_LIMIT_C, CELSIUS),
            budget=budget,
        )
    for flow in block.all("flow"):
        value = flow_fluctuation_percent(flow)
        reference = at_most(value, FLUCTUATION_LIMIT_PERCENT, PERCENT)
        findings.add("flow_fluctuation", [flow], value, PERCENT, reference=reference)


def _add_concentration(generated: Series, block: Block, findings: Findings) -> None:
    standard = min(
        block.all("standard"), key=lambda each: (abs(each.level - generated.level), each.level)
    )
    where = describe(block, generated)
    if abs(standard.level - generated.level) > FURTHEST_STANDARD_SHARE * generated.level:
        nearest = f"{plain(standard.level)} {block.unit}"
        findings.deviate(
            f"{where.en} is compared with reference gas of {nearest}, which is not close to it;"
            " the budget of annex A has no term for the analyser's linearity.",
            f"{where.zh}与浓度相差较大的标准气体（{nearest}）比较，不确定度未计入精密酒检仪的线性影响。",
        )
    budget = None
    if groups := block.by_level("stability").get(generated.level):
        budget = concentration_budget(standard, stability_percent(groups), block, findings)
        findings.question_scatter(generated, budget, 100 / generated.mean)
    else:
        message = Text(
            "{where} has no uncertainty, which §7 k) asks for. Measure its stability.",
            "{where}没有规范 7 k) 要求的不确定度。请测量该浓度点的稳定性。",
        )
        findings.error("no-uncertainty", message.format(where=where), generated.level)
        findings.deviate(
            f"{where.en} has no uncertainty, as the stability that A.4.3 needs was not measured.",
            f"{where.zh}未测量稳定性，无法按 A.4.3 给出扩展不确定度。",
        )
    actual = concentration(generated, standard)
    error = Fraction(generated.level) - actual  # formula 2
    relative_error = error / actual * 100  # formula 3
    reference = either(
        plus_minus(error, block.convert(ERROR_LIMIT_MG_L, MG_L), block.unit),
        plus_minus(relative_error, ERROR_LIMIT_PERCENT, PERCENT),
    )
    rows = [generated, standard]
    places = 3 if block.unit == MG_L else 1
    findings.add("concentration", rows, actual, block.unit, places=places, budget=budget)
    findings.add("error", rows, error, block.unit, places=places, reference=reference)
    findings.add("relative_error", rows, relative_error, PERCENT, reference=reference)
