"""Formulas and budgets for a continuous monitoring system of HCl and CO."""

from decimal import Decimal
from fractions import Fraction
from math import sqrt

from gasrig.metrology.budget import Budget, certified, propagate, type_a
from gasrig.metrology.limits import at_most, plus_minus
from gasrig.metrology.rounding import round_value
from gasrig.metrology.statistics import mean, range_deviation
from gasrig.metrology.units import PERCENT, PERCENT_FS, SECONDS
from gasrig.model.findings import Findings
from gasrig.model.readings import Block, Series
from gasrig.specs.cems.rows import is_high_range
from gasrig.specs.shared.items import (
    REFERENCE_GAS,
    SCATTER,
    add_repeatability,
    delivered,
    rows_as_found,
)

# Reference limits (§4, table 1).
ERROR_LIMIT_PERCENT = {"HCl": 10, "CO": 7}
ERROR_LIMIT_PERCENT_FS = {"HCl": 6, "CO": 5}
RESPONSE_LIMIT_S = {"HCl": 400, "CO": 200}
REPEATABILITY_LIMIT_PERCENT = 2
DRIFT_LIMIT_PERCENT_FS = Decimal("2.5")


def error_percent(series: Series, divisor: Fraction) -> Fraction:
    """ΔC over the certified value (§6.2, formula 2), or ΔC′ over the full scale (formula 3)."""
    return (series.mean - Fraction(series.level)) / divisor * 100


def response_times(transport: Series, rise: Series) -> list[Fraction]:
    """T₁/2 + T₂ of each trial, timed to 90 % of the certified value (§6.4)."""
    return [t1 / 2 + t2 for t1, t2 in zip(transport.values, rise.values, strict=True)]


def drift_percent_fs(series: Series, full_scale: Fraction) -> Fraction:
    """ΔZₙ and ΔSₙ (§6.5, formulas 5 and 6)."""
    initial, final = series.values
    return (final - initial) / full_scale * 100


def error_budget(series: Series, block: Block, findings: Findings) -> Budget:
    """Annex A: relative terms for the high range (A.3), absolute ones for the low (A.4)."""
    scatter = range_deviation(series.values) / sqrt(3)
    indicated = findings.as_read(type_a("u(C)", SCATTER, series.mean, scatter, block.unit), series)
    gas = certified(
        "u(Cs)", REFERENCE_GAS, series.level, findings.gas_uncertainty_percent(series), block.unit
    )
    gas = delivered(gas, block)
    if is_high_range(block):
        return propagate(
            lambda c, c_s: ((100 + c) / (100 + c_s) - 1) * 100,
            indicated.relative_to(series.mean),
            gas.relative_to(series.level),
            unit=PERCENT,
        )
    full_scale = float(block.scale)
    return propagate(lambda c, c_s: (c - c_s) / full_scale * 100, indicated, gas, unit=PERCENT_FS)


def calculate(block: Block, findings: Findings) -> None:
    full_scale = Fraction(block.scale)
    for series in (*rows_as_found(block, findings), *block.all("error")):
        if is_high_range(block):
            divisor, limits, unit = Fraction(series.level), ERROR_LIMIT_PERCENT, PERCENT
        else:
            divisor, limits, unit = full_scale, ERROR_LIMIT_PERCENT_FS, PERCENT_FS
        value = error_percent(series, divisor)
        has_budget = len(series.values) == 3 and (series.name == "error" or series.mean > 0)
        budget = error_budget(series, block, findings) if has_budget else None
        reference = plus_minus(value, limits[block.gas.name], unit)
        findings.add(series.name, [series], value, unit, reference=reference, budget=budget)
    add_repeatability(block, findings, REPEATABILITY_LIMIT_PERCENT)  # §6.3, formula 4
    for transport in block.all("transport_time"):
        _add_response_time(transport, block, findings)
    for item in ("zero_drift", "span_drift"):
        for series in block.all(item):
            value = drift_percent_fs(series, full_scale)
            reference = plus_minus(value, DRIFT_LIMIT_PERCENT_FS, PERCENT_FS)
            findings.add(item, [series], value, PERCENT_FS, reference=reference)


def _add_response_time(transport: Series, block: Block, findings: Findings) -> None:
    rise = block.partner("rise_time", transport)
    limit_s = RESPONSE_LIMIT_S[block.gas.name]
    if outcome := rise.outcome or transport.outcome:
        reference = at_most(None, limit_s, SECONDS)
        findings.add("response_time", [transport, rise], outcome, SECONDS, reference=reference)
        return
    trials = response_times(transport, rise)
    findings.add(
        "response_time",
        [transport, rise],
        mean(trials),
        SECONDS,
        reference=at_most(mean(trials), limit_s, SECONDS),
        figures={f"trial_{n}": round_value(trial, 1) for n, trial in enumerate(trials, start=1)},
    )
