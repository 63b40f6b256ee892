"""Formulas and the budget for a cooking fume monitor."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from gasrig.common.text import Text, located
from gasrig.metrology.budget import Budget, Input, normal, propagate, rectangular, type_a
from gasrig.metrology.limits import at_most, plus_minus
from gasrig.metrology.rounding import plain
from gasrig.metrology.statistics import bessel_deviation
from gasrig.metrology.units import MG_M3, PERCENT
from gasrig.model.clauses import statement
from gasrig.model.findings import AS_FOUND, Findings
from gasrig.model.readings import Block, Series
from gasrig.specs.shared.items import add_repeatability, add_response_time, rows_as_found

# Reference limits (§3).
ZERO_DRIFT_LIMIT_MG_M3 = Decimal("0.2")
RESPONSE_LIMIT_S = 30
ERROR_LIMIT_PERCENT = 20
REPEATABILITY_LIMIT_PERCENT = 8

REFERENCE_SCATTER = Text("repeatability of the reference monitor", "参比仪器测量重复性")
_CERTIFIED_U = Text(
    "Beyond formula C.6: the reference monitor's certificate gives Urel = {U} %, which takes the"
    " place of the filter method's term.",
    "对式（C.6）的补充：参比油烟监测仪证书给出的 Urel = {U} %，已取代标准方法的不确定度分量。",
)
_KNOWN_ERROR = Text(
    "Beyond formula C.6: the reference monitor's known error of {error} % is not corrected for,"
    " and is one more term of the budget (GUM F.2.4.5).",
    "对式（C.6）的补充：参比油烟监测仪的已知示值误差 {error} % 未作修正，"
    "已作为一个分量计入不确定度（GUM F.2.4.5）。",
)
_NOTHING_KNOWN = Text(
    "No error or uncertainty is given for the reference monitor itself. U follows formula C.6,"
    " which has no term for that error.",
    "未给出参比油烟监测仪自身的示值误差和不确定度。不确定度按式（C.6）评定，其中不含该误差的分量。",
)


def zero_drift(series: Series) -> Fraction:
    """The largest reading in the clean duct (§5.2, formula 1)."""
    return max(series.values)


def error_percent(indicated: Series, reference: Series) -> Fraction:
    """δc (§5.3, formula 2)."""
    return (indicated.mean - reference.mean) / reference.mean * 100


def duct_instability(block: Block, concentration: Fraction) -> Input:
    """Formula B.4."""
    half_width = concentration * block.settings.figure("duct_instability") / 100
    source = Text("instability of the fume", "油烟浓度不稳定性")
    return rectangular("u(CR)2", source, 0, half_width, MG_M3)


def monitor_bias(block: Block, concentration: Fraction, findings: Findings) -> Input:
    """How far off the reference monitor may be.

    Formula C.6 has only the filter method's term. What is known of the monitor is added to that.
    """
    settings, percent = block.settings, concentration / 100
    method = settings.figure("method_uncertainty")
    bias = normal("u(Cs)", Text("filter method", "标准方法"), 0, method * percent, MG_M3)
    certified, found = settings.number("reference_uncertainty"), settings.number("reference_error")
    if certified and certified > 2 * method:
        source = Text("calibration of the reference monitor", "参比仪器的校准")
        bias = normal("u(Cs)", source, 0, Fraction(certified) / 2 * percent, MG_M3)
        findings.remarks.append(statement(_CERTIFIED_U, U=plain(certified)))
    if found and settings.text("reference_corrected") != "yes":
        source = Text("uncorrected error of the reference monitor", "参比仪器未修正的示值误差")
        known = normal("u(b)", source, 0, abs(Fraction(found)) * percent, MG_M3)
        bias = replace(bias, corrections=(known,))
        findings.remarks.append(statement(_KNOWN_ERROR, error=f"{found:+f}"))
    elif found is None and certified is None:
        findings.remarks.append(statement(_NOTHING_KNOWN))
    return bias


def error_budget(indicated: Series, reference: Series, block: Block, findings: Findings) -> Budget:
    """Annex C, formula C.6. Each s is that of one reading, and Cs is the reference's mean."""

    def scatter(symbol: str, source: Text, series: Series, whose: str) -> Input:
        study = block.at(f"{series.name}_study", series.level) or series
        term = type_a(symbol, source, series.mean, bessel_deviation(study.values), MG_M3)
        return findings.as_read(term, study, f"{whose}resolution", f"{whose}loop_span")

    between_ports = reference.mean * block.settings.figure("port_nonuniformity") / 100
    instrument = Text("repeatability of the instrument", "被检仪器测量重复性")
    ports = Text("difference between the ports", "采样口浓度不均匀性")
    divisor = float(reference.mean)
    return propagate(
        lambda c, port, c_r, duct, bias: (c + port - (c_r + duct + bias)) / divisor * 100,
        scatter("u(Cc)", instrument, indicated, ""),
        rectangular("u(CR)3", ports, 0, between_ports, MG_M3),
        scatter("u(CR)1", REFERENCE_SCATTER, reference, "reference_"),
        duct_instability(block, reference.mean),
        monitor_bias(block, reference.mean, findings),
        unit=PERCENT,
    )


def calculate(block: Block, findings: Findings) -> None:
    for series in block.all("zero_drift"):
        value = zero_drift(series)
        reference = at_most(value, ZERO_DRIFT_LIMIT_MG_M3, MG_M3)
        findings.add("zero_drift", [series], value, MG_M3, places=2, reference=reference)
    for found in rows_as_found(block, findings):
        rows = found, block.partner("reference_as_found", found)
        is_full = all(len(each.values) >= 3 for each in rows)
        before = error_budget(*rows, block, findings) if is_full else None
        findings.add(AS_FOUND, rows, error_percent(*rows), PERCENT, budget=before)
    for indicated in block.all("error"):
        monitor = block.partner("reference", indicated)
        value = error_percent(indicated, monitor)
        budget = error_budget(indicated, monitor, block, findings)
        for series in (indicated, monitor):
            if block.at(f"{series.name}_study", series.level):
                findings.question_scatter(series, budget, 100 / monitor.mean)
        findings.add(
            "error",
            [indicated, monitor],
            value,
            PERCENT,
            reference=plus_minus(value, ERROR_LIMIT_PERCENT, PERCENT),
            budget=budget,
        )
    findings.add_largest("max_error", of="error")
    add_repeatability(block, findings, REPEATABILITY_LIMIT_PERCENT)  # §5.4, formula 3
    add_response_time(block, findings, RESPONSE_LIMIT_S)  # §5.5, formula 4
    _note_unused_references(block, findings)


def _note_unused_references(block: Block, findings: Findings) -> None:
    for reference in block.all("reference"):
        if block.at("error", reference.level) is None:
            message = Text(
                "{label} at {level} has no {error} row at that level, and is not used.",
                "校准点 {level} 的{label}没有对应的{error}，未参与计算。",
            ).format(
                label=reference.label, level=plain(reference.level), error=block.labels["error"]
            )
            findings.notes.append(located(reference.place, message))
