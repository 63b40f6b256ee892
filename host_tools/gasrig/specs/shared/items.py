"""Rows and formulas that several specifications have alike."""

from dataclasses import replace
from decimal import Decimal

from gasrig.common.text import Text
from gasrig.metrology.budget import Input, rectangular
from gasrig.metrology.limits import at_most
from gasrig.metrology.statistics import relative_deviation_percent
from gasrig.metrology.units import PERCENT, SECONDS
from gasrig.model.findings import AS_FOUND, Findings
from gasrig.model.readings import Block, Series
from gasrig.model.settings import SEEP
from gasrig.model.standards import Kind, Need
from gasrig.model.terms import DURATION, Outcome, SeriesKind, shares

ERROR = Text("Error", "示值误差")
MAX_ERROR = Text("Largest error", "最大示值误差")
REPEATABILITY = Text("Repeatability", "重复性")
RESPONSE_TIME = Text("Response time", "响应时间")
ZERO_DRIFT = Text("Zero drift", "零点漂移")
SPAN_DRIFT = Text("Span drift", "量程漂移")
REFERENCE_GAS = Text("reference gas", "气体标准物质")
SCATTER = Text("repeatability", "测量重复性")

CERTIFIED_LEVEL = Text("the certified value", "标准气体浓度值")
NOMINAL_LEVEL = Text("the nominal concentration", "标称浓度")
STUDY_HINT = Text(
    "optional: a longer series at the same level, which gives s for the budget",
    "选填：同一浓度点的重复测量列，用于不确定度评定",
)


def readings_hint(level: Text, count: int, *percents: int) -> Text:
    listed = [f"{percent} %" for percent in percents]
    return Text(
        f"{level.en} (about {', '.join(listed)} of full scale), then {count} readings",
        f"{level.zh}（约为满量程的 {'、'.join(listed)}），{count} 次示值",
    )


def gas_error_series(clause: str) -> SeriesKind:
    return SeriesKind(
        "error",
        ERROR,
        clause,
        3,
        readings_hint(CERTIFIED_LEVEL, 3, 20, 50, 80),
        aliases=("调整后", "调整后示值", "调整后示值误差", "as_left"),
        level_is_certified=True,
        follows_level=True,
        points=shares(20, 50, 80),
    )


def as_found_series(clause: str, *, certified: bool = True) -> SeriesKind:
    """What the instrument read before it was adjusted (ISO/IEC 17025 §7.8.4.1 d)."""
    level = CERTIFIED_LEVEL if certified else NOMINAL_LEVEL
    return SeriesKind(
        AS_FOUND,
        Text("Before adjustment", "调整前示值"),
        clause,
        1,
        Text(
            f"if it is adjusted: 0 or {level.en}, then 1 to 3 readings taken before that",
            f"需调整时填写：0 或{level.zh}，调整前的 1～3 次示值",
        ),
        aliases=("调整前", "调整前示值误差"),
        or_more=True,
        level_may_be_zero=True,
        level_is_certified=certified,
        follows_level=True,
        blank_levels=("0", ""),
        blank_count=3,
    )


def rows_as_found(block: Block, findings: Findings) -> list[Series]:
    """Those on gas. A reading of zero gas is its own error, and is added here."""
    rows = sorted(block.all(AS_FOUND), key=lambda series: series.level)
    for series in rows:
        if not series.level:
            findings.add(AS_FOUND, [series], series.mean, block.unit)
    if rows and block.settings.text("adjusted") == "no":
        message = Text(
            "there are readings from before an adjustment, but {label} says that none was made.",
            "填有调整前的示值，{label}却填为“否”。",
        )
        findings.doubt("adjusted", rows[0], message.format(label=block.labels["adjusted"]))
    return [series for series in rows if series.level]


def timers(clause: str, *series: str) -> tuple[Need, Need]:
    return (
        Need(Kind.STOPWATCH, clause, series, ("stopwatch_mpe_s",)),
        Need(Kind.CLOCK, clause, series, ("clock_mpe_s",)),
    )


def current_input(clause: str) -> Need:
    return Need(Kind.CURRENT_INPUT, clause, gives=("loop_mpe_ma", "loop_mpe_percent"))


def repeatability_series(clause: str, count: int, *, certified: bool = True) -> SeriesKind:
    return SeriesKind(
        "repeatability",
        REPEATABILITY,
        clause,
        count,
        readings_hint(CERTIFIED_LEVEL if certified else NOMINAL_LEVEL, count, 50),
        level_is_certified=certified,
        mean_divides=True,
        follows_level=True,
        reads_like="error",
        points=shares(50),
    )


def timed_series(
    name: str,
    label: Text,
    clause: str,
    percent: int,
    *aliases: str,
    certified: bool,
    count: int = 3,
    quickest_s: float = 4,
) -> SeriesKind:
    level = CERTIFIED_LEVEL if certified else NOMINAL_LEVEL
    hint = Text(
        f"{level.en} (about {percent} % of full scale), then {count} times in s, or"
        " not_reached or not_settled",
        f"{level.zh}（约为满量程的 {percent} %），{count} 次时间（s），或填“未达到”“未稳定”",
    )
    return SeriesKind(
        name,
        label,
        clause,
        count,
        hint,
        aliases,
        reading=DURATION,
        quickest_s=quickest_s,
        level_is_certified=certified,
        outcomes=(Outcome.NOT_REACHED, Outcome.NOT_SETTLED),
        points=shares(percent),
    )


def delivered(gas: Input, block: Block, *, by_cylinder: bool = True) -> Input:
    """A reference gas, with what a valve's measured leak may have done to it.

    Which valve leaks is not known: zero gas dilutes it, and a cylinder may have the full scale.
    """
    if not (percent := block.settings.number(SEEP.name)):
        return gas
    furthest = max(gas.estimate, float(block.scale) - gas.estimate) if by_cylinder else gas.estimate
    source = Text("leak of a gas valve", "气阀泄漏")
    seep = rectangular("u(L)", source, 0, furthest * float(percent) / 100, gas.unit)
    return replace(gas, corrections=(*gas.corrections, seep))


def add_repeatability(block: Block, findings: Findings, limit_percent: int) -> None:
    """The relative standard deviation of one reading."""
    for series in block.all("repeatability"):
        value = relative_deviation_percent(series.values)
        reference = at_most(value, limit_percent, PERCENT)
        findings.add("repeatability", [series], value, PERCENT, reference=reference)


def add_response_time(block: Block, findings: Findings, limit_s: Decimal | int | None) -> None:
    """The mean of the times to 90 % of the steady reading. Its limit may not be known."""
    for series in block.all("response_time"):
        value = series.outcome or series.mean
        mean = None if series.outcome else series.mean
        reference = at_most(mean, limit_s, SECONDS) if limit_s else None
        findings.add("response_time", [series], value, SECONDS, reference=reference)
