"""Formulas and the budget for an acrylonitrile detector."""

from decimal import Decimal
from fractions import Fraction
from math import sqrt

from gasrig.common.text import Text
from gasrig.metrology.budget import Budget, certified, propagate, type_a
from gasrig.metrology.limits import Comparison, either, plus_minus
from gasrig.metrology.rounding import decimal_places, plain
from gasrig.metrology.statistics import bessel_deviation, largest, range_deviation
from gasrig.metrology.units import PERCENT
from gasrig.model.findings import AS_FOUND, Findings, clause_of
from gasrig.model.readings import Block, Series
from gasrig.specs.acrylonitrile.rows import INDICATIONS
from gasrig.specs.shared.items import (
    REFERENCE_GAS,
    SCATTER,
    add_repeatability,
    add_response_time,
    delivered,
    rows_as_found,
)

# Reference limits (§3).
ERROR_LIMIT_UMOL_MOL = 2
ERROR_LIMIT_PERCENT = 10
REPEATABILITY_LIMIT_PERCENT = 3
RESPONSE_LIMIT_S = 160
ZERO_DRIFT_LIMIT_UMOL_MOL = 1
SPAN_DRIFT_LIMIT_PERCENT = 10
# §3.4 gives no figure for how near its setting an alarm must go off.
ALARM_NEAR_SHARE = Fraction(1, 4)


def zero_drift(zero: Series) -> Fraction:
    """The largest ΔZᵢ (§5.6, formula 4)."""
    initial, *hourly = zero.values
    return largest(reading - initial for reading in hourly)


def span_drift_percent(span: Series, zero: Series) -> Fraction:
    """The largest ΔSᵢ, each span reading net of its zero (§5.6, formula 5)."""
    initial, *hourly = (c_s - c_z for c_s, c_z in zip(span.values, zero.values, strict=True))
    return largest((net - initial) / initial * 100 for net in hourly)


def error_budget(series: Series, block: Block, findings: Findings) -> Budget:
    """The uncertainty of ΔC (annex C, formulas C.3 to C.6)."""
    study = block.at("error_study", series.level)
    s = bessel_deviation(study.values) if study else range_deviation(series.values)
    indicated = type_a("u(C)", SCATTER, series.mean, s / sqrt(3), block.unit)
    gas_percent = findings.gas_uncertainty_percent(series)
    return propagate(
        lambda c, c_s: c - c_s,
        findings.as_read(indicated, study or series),
        delivered(certified("u(Cs)", REFERENCE_GAS, series.level, gas_percent, block.unit), block),
        unit=block.unit,
    )


def calculate(block: Block, findings: Findings) -> None:
    for series in rows_as_found(block, findings):
        found = error_budget(series, block, findings) if len(series.values) == 3 else None
        error = series.mean - Fraction(series.level)
        findings.add(AS_FOUND, [series], error, block.unit, budget=found)
    for series in block.all("error"):
        error = series.mean - Fraction(series.level)  # §5.2, formula 1
        relative_error = error / Fraction(series.level) * 100  # formula 2
        reference = either(
            plus_minus(error, ERROR_LIMIT_UMOL_MOL, block.unit),
            plus_minus(relative_error, ERROR_LIMIT_PERCENT, PERCENT),
        )
        budget = error_budget(series, block, findings)
        if block.at("error_study", series.level):
            findings.question_scatter(series, budget, Fraction(1))
        findings.add("error", [series], error, block.unit, reference=reference, budget=budget)
        findings.add("relative_error", [series], relative_error, PERCENT, reference=reference)
    add_repeatability(block, findings, REPEATABILITY_LIMIT_PERCENT)  # §5.3, formula 3
    add_response_time(block, findings, RESPONSE_LIMIT_S)  # §5.4
    for series in block.all("alarm"):
        _add_alarm(series, block, findings)
    _add_drifts(block, findings)


def _add_alarm(series: Series, block: Block, findings: Findings) -> None:
    """The reading at which the detector alarmed (§5.5). §3.4 asks that it does at its setting."""
    (reading,) = series.readings
    places = decimal_places(reading.normalize()) if isinstance(reading, Decimal) else 0
    value = series.outcome or series.mean
    slack = max(ALARM_NEAR_SHARE * Fraction(series.level), Fraction(block.resolution or 0))
    is_near = series.outcome is None and abs(series.mean - Fraction(series.level)) <= slack
    if series.outcome is None and not is_near:
        message = Text(
            "the alarm is set at {setting} {unit}, but went off at {reading}. Check both.",
            "报警设定值为 {setting} {unit}，报警时的示值却是 {reading}。请核对。",
        ).format(setting=series.reported_level, unit=block.unit, reading=reading)
        findings.doubt("alarm", series, message)
    signals = {block.settings.text(each.name) for each in INDICATIONS}
    if signals == {None} and series.outcome is None and "alarm_signal" not in block.settings.given:
        findings.not_checked.append(
            clause_of(Text("The alarm's sound, light or vibration", "声、光或振动报警功能"), "5.5")
        )
    is_signalled = "failed" not in signals and signals != {"absent"}
    reference = Comparison(is_near and is_signalled, Text("must alarm", "应报警"))
    findings.add("alarm", [series], value, block.unit, places=max(places, 1), reference=reference)
    if series.level > block.scale:
        setting = f"{plain(series.level)} {block.unit}"
        findings.deviate(
            f"The alarm setting of {setting} is above the full scale; §3.4 asks for one within it.",
            f"报警设定值 {setting} 超出测量范围，不符合规范 3.4 的要求。",
        )


def _add_drifts(block: Block, findings: Findings) -> None:
    for zero in block.all("zero_drift"):
        value = zero_drift(zero)
        reference = plus_minus(value, ZERO_DRIFT_LIMIT_UMOL_MOL, block.unit)
        findings.add("zero_drift", [zero], value, block.unit, reference=reference)
        for span in block.all("span_drift"):
            value = span_drift_percent(span, zero)
            reference = plus_minus(value, SPAN_DRIFT_LIMIT_PERCENT, PERCENT)
            findings.add("span_drift", [span, zero], value, PERCENT, reference=reference)
    if block.settings.text("detector") == "portable":
        reason = Text("applies to fixed detectors only", "仅适用于固定式检测仪")
        for item in ("zero_drift", "span_drift"):
            findings.explain_absence(item, reason, applicable=False)
        if block.all("zero_drift"):
            findings.deviate(
                "Drift was measured on a portable detector; §5.6 is for fixed detectors only.",
                "对便携式检测仪测量了漂移，规范 5.6 仅适用于固定式检测仪。",
            )
