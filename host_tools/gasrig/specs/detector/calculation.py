"""A detector's formulas and its budget. The clauses cited are those of JJF 2113—2024."""

from decimal import Decimal
from fractions import Fraction
from math import sqrt
from typing import TYPE_CHECKING

from gasrig.common.text import Text
from gasrig.metrology.budget import Budget, certified, propagate, type_a
from gasrig.metrology.limits import Comparison, at_most, either, plus_minus
from gasrig.metrology.rounding import decimal_places, plain
from gasrig.metrology.statistics import bessel_deviation, largest, range_deviation
from gasrig.model.checks import doubt
from gasrig.model.clauses import clause_of
from gasrig.model.findings import AS_FOUND, Findings
from gasrig.model.readings import Block, Series
from gasrig.specs.detector.figures import error_limits, unit_of
from gasrig.specs.detector.rows import INDICATIONS, SAMPLING, SECOND_ERRORS
from gasrig.specs.shared.items import (
    REFERENCE_GAS,
    SCATTER,
    add_response_time,
    delivered,
    rows_as_found,
)

if TYPE_CHECKING:
    from gasrig.specs.detector.schema import Alarm, Drift, Formula, Method

# §3.4 gives no figure for how near its setting an alarm must go off.
ALARM_NEAR_SHARE = Fraction(1, 4)
_EXAMPLE = Text(
    "The specification file is marked as an example. Check its figures against the specification,"
    " and then clear that mark (`example = false`).",
    "该规范文件标记为示例。请对照规范核对其中的数值，然后取消此标记（`example = false`）。",
)


def expressed(formula: "Formula", amount: Fraction, of: Fraction, block: Block) -> Fraction:
    """An amount as it is, in per cent `of` something, or in per cent of the full scale."""
    if formula == "absolute":
        return amount
    return amount / (of if formula == "relative" else Fraction(block.scale)) * 100


def error(formula: "Formula", series: Series, block: Block) -> Fraction:
    """The mean reading less the certified value (§5.2, formulas 1 and 2)."""
    level = Fraction(series.level)
    return expressed(formula, series.mean - level, level, block)


def zero_drift(zero: Series) -> Fraction:
    """The largest ΔZᵢ (§5.6, formula 4)."""
    initial, *later = zero.values
    return largest(reading - initial for reading in later)


def span_drift(span: Series, zero: Series) -> Fraction:
    """The largest change of the span reading, each net of its zero (§5.6, formula 5)."""
    initial, *later = (c_s - c_z for c_s, c_z in zip(span.values, zero.values, strict=True))
    return largest(net - initial for net in later)


def error_budget(formula: "Formula", series: Series, block: Block, findings: Findings) -> Budget:
    """The uncertainty of the error, in the unit of its formula (annex C, C.3 to C.6)."""
    study = block.at("error_study", series.level)
    s = bessel_deviation(study.values) if study else range_deviation(series.values)
    indicated = type_a("u(C)", SCATTER, series.mean, s / sqrt(len(series.values)), block.unit)
    gas_percent = findings.gas_uncertainty_percent(series)
    models = {
        "absolute": lambda c, c_s: c - c_s,
        "relative": lambda c, c_s: (c - c_s) / c_s * 100,
        "full_scale": lambda c, c_s: (c - c_s) / float(block.scale) * 100,
    }
    return propagate(
        models[formula],
        findings.as_read(indicated, study or series),
        delivered(certified("u(Cs)", REFERENCE_GAS, series.level, gas_percent, block.unit), block),
        unit=unit_of(formula, block),
    )


def calculate(method: "Method", block: Block, findings: Findings) -> None:
    if method.example:
        findings.checks.append(doubt("example", _EXAMPLE, method.id))
    _add_errors(method, block, findings)
    if item := method.repeatability:
        for series in block.all("repeatability"):  # §5.3, formula 3
            value = expressed(item.formula, bessel_deviation(series.values), series.mean, block)
            unit = unit_of(item.formula, block)
            reference = at_most(value, item.limit, unit)
            findings.add("repeatability", [series], value, unit, reference=reference)
    if timed := method.response_time:  # §5.4
        limits_s = {"diffusion": timed.limit, "pumped": timed.pumped_limit or timed.limit}
        sampling = block.settings.text(SAMPLING.name) if timed.pumped_limit else "diffusion"
        if sampling is None and block.all("response_time"):
            findings.not_checked.append(clause_of(SAMPLING.label, timed.clause))
        add_response_time(block, findings, limits_s.get(sampling or ""))
    if method.alarm:
        for series in block.all("alarm"):
            _add_alarm(method.alarm, series, block, findings)
    if method.drift:
        _add_drifts(method.drift, block, findings)


def _add_errors(method: "Method", block: Block, findings: Findings) -> None:
    limits = error_limits(method, block)
    formula, unit = limits.formula, unit_of(limits.formula, block)
    for series in rows_as_found(block, findings):
        has_budget = len(series.values) in (3, method.error.count)
        found = error_budget(formula, series, block, findings) if has_budget else None
        findings.add(AS_FOUND, [series], error(formula, series, block), unit, budget=found)
    for series in block.all("error"):
        value = error(formula, series, block)
        reference = plus_minus(value, limits.limit, unit)
        budget = error_budget(formula, series, block, findings)
        if block.at("error_study", series.level):
            sensitivity = expressed(formula, Fraction(1), Fraction(series.level), block)
            findings.question_scatter(series, budget, sensitivity)
        if limits.or_formula and limits.or_limit:
            second = error(limits.or_formula, series, block)
            its_unit, item = unit_of(limits.or_formula, block), SECOND_ERRORS[limits.or_formula]
            reference = either(reference, plus_minus(second, limits.or_limit, its_unit))
            findings.add(item.name, [series], second, its_unit, reference=reference)
        findings.add("error", [series], value, unit, reference=reference, budget=budget)
    for name, item in SECOND_ERRORS.items():
        if name != limits.or_formula:
            reason = Text("applies to another full scale", "适用于其他量程")
            findings.explain_absence(item.name, reason, applicable=False)


def _add_alarm(alarm: "Alarm", series: Series, block: Block, findings: Findings) -> None:
    """The reading at which the detector alarmed (§5.5). §3.4 asks that it does at its setting."""
    numbers = [each for each in series.readings if isinstance(each, Decimal)]
    places = max([1, *(decimal_places(each.normalize()) for each in numbers)])
    value = series.outcome or series.mean
    slack = max(ALARM_NEAR_SHARE * Fraction(series.level), Fraction(block.resolution or 0))
    far = [each for each in numbers if abs(Fraction(each - series.level)) > slack]
    if far:
        message = Text(
            "the alarm is set at {setting} {unit}, but went off at {reading}. Check both.",
            "报警设定值为 {setting} {unit}，报警时的示值却是 {reading}。请核对。",
        ).format(setting=series.reported_level, unit=block.unit, reading=far[0])
        findings.doubt("alarm", series, message)
    signals = {block.settings.text(each.name) for each in INDICATIONS}
    if signals == {None} and series.outcome is None and "alarm_signal" not in block.settings.given:
        unseen = Text("The alarm's sound, light or vibration", "声、光或振动报警功能")
        findings.not_checked.append(clause_of(unseen, alarm.clause))
    is_near = series.outcome is None and not far
    is_signalled = "failed" not in signals and signals != {"absent"}
    reference = Comparison(is_near and is_signalled, Text("must alarm", "应报警"))
    findings.add("alarm", [series], value, block.unit, places=places, reference=reference)
    if series.level > block.scale:
        setting = f"{plain(series.level)} {block.unit}"
        clause = alarm.requirement_clause or alarm.clause
        findings.deviate(
            f"The alarm setting of {setting} is above the full scale; §{clause} asks for one"
            " within it.",
            f"报警设定值 {setting} 超出测量范围，不符合规范 {clause} 的要求。",
        )


def _add_drifts(drift: "Drift", block: Block, findings: Findings) -> None:
    for zero in block.all("zero_drift"):
        value = expressed(drift.zero_formula, zero_drift(zero), Fraction(block.scale), block)
        unit = unit_of(drift.zero_formula, block)
        reference = plus_minus(value, drift.zero_limit, unit)
        findings.add("zero_drift", [zero], value, unit, reference=reference)
        for span in block.all("span_drift"):
            first_span = span.values[0] - zero.values[0]
            value = expressed(drift.span_formula, span_drift(span, zero), first_span, block)
            unit = unit_of(drift.span_formula, block)
            reference = plus_minus(value, drift.span_limit, unit)
            findings.add("span_drift", [span, zero], value, unit, reference=reference)
    if block.settings.text("detector") == "portable" and not drift.portable:
        reason = Text("applies to fixed detectors only", "仅适用于固定式检测仪")
        for item in ("zero_drift", "span_drift"):
            findings.explain_absence(item, reason, applicable=False)
        if block.all("zero_drift"):
            findings.deviate(
                f"Drift was measured on a portable detector; §{drift.clause} is for fixed"
                " detectors only.",
                f"对便携式检测仪测量了漂移，规范 {drift.clause} 仅适用于固定式检测仪。",
            )
