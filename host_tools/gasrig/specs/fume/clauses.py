"""The clauses that its conditions and standards cannot state."""

import calendar
from datetime import date
from decimal import Decimal
from fractions import Fraction

from gasrig.common.text import Text
from gasrig.metrology.rounding import plain, round_value
from gasrig.model.checks import error
from gasrig.model.clauses import Clause, Verdict, deviation, unchecked
from gasrig.model.readings import Block, Series
from gasrig.specs.shared import clauses as shared

MONITOR_LIMIT_PERCENT = 7
_MONITOR = Text("reference monitor", "参比油烟监测仪")
_DUCT_RANGE_MG_M3 = Decimal("0.1"), 30
_OFF_ADJUSTED_PERCENT = 15


def at_its_level(block: Block, series: Series, held: Fraction, clause: Text) -> Verdict:
    """A level is only nominal. `held` is what the standard found in the duct."""
    if abs(held - Fraction(series.level)) > Fraction(min(block.scale / 10, series.level / 4)):
        message = Text(
            "At the level of {level} {unit} the duct held {held} {unit}, which is {share} % of full"
            " scale; {clause} asks for 20 %, 50 % and 80 %.",
            "在 {level} {unit} 校准点，烟道内的实际浓度为 {held} {unit}，即满量程的 {share} %，"
            "{clause}要求为 20 %、50 %、80 %。",
        )
        share = round_value(held / Fraction(block.scale) * 100, 0)
        figures = {"level": series.reported_level, "held": round_value(held, 2), "share": share}
        yield deviation(message, **figures, unit=block.unit, clause=clause)


def _levels(block: Block, clause: str) -> Verdict:
    for each in block.all("reference"):
        yield from at_its_level(block, each, each.mean, Text(f"§{clause}", f"规范 {clause} "))


def _duct_range(block: Block, clause: str) -> Verdict:
    low, high = _DUCT_RANGE_MG_M3
    for level in (each for each in block.by_level("error") if not low <= each <= high):
        message = Text(
            "{level} {unit} is outside the duct's range in §{clause}, {low} to {high} {unit}.",
            "{level} {unit} 超出规范 {clause} 规定的浓度发生范围（{low}～{high}）{unit}。",
        )
        yield deviation(
            message, level=plain(level), unit=block.unit, clause=clause, low=low, high=high
        )


def _monitor_scatter(block: Block, clause: str) -> Verdict:
    for each in block.all("reference"):
        longest = block.at("reference_study", each.level) or each
        if longest.mean > 0:
            yield from shared.repeatability_of_standard(block, longest, clause, _MONITOR, "5", 0.05)


def _monitor_error(block: Block, clause: str) -> Verdict:
    found = block.settings.number("reference_error")
    if found and abs(found) > MONITOR_LIMIT_PERCENT and block.all("reference"):
        message = Text(
            "The reference monitor's own error is {found} %, beyond the ±{limit} % of §{clause}."
            " It cannot serve until it has been adjusted and calibrated again.",
            "参比油烟监测仪自身的示值误差为 {found} %，超出规范 {clause} 规定的 ±{limit} %。"
            "调校并复校合格前不得使用。",
        ).format(found=f"{found:+f}", limit=MONITOR_LIMIT_PERCENT, clause=clause)
        yield error("unfit", message, found)


def _monthly(block: Block, clause: str) -> Verdict:
    calibrated, used = block.settings.date("reference_date"), block.settings.date("date")
    if block.all("reference") and not (calibrated and used):
        monthly = Text("The reference monitor's monthly calibration", "参比油烟监测仪的每月校准")
        yield unchecked(monthly, clause)
    if calibrated and used and used > _a_month_after(calibrated):
        message = Text(
            "The reference monitor was last calibrated on {day}; §{clause} asks for a calibration"
            " every month.",
            "参比油烟监测仪上次校准日期为 {day}，规范 {clause} 要求每月至少校准 1 次。",
        )
        yield deviation(message, day=calibrated, clause=clause)


def _a_month_after(day: date) -> date:
    year, month = day.year + day.month // 12, day.month % 12 + 1
    return date(year, month, min(day.day, calendar.monthrange(year, month)[1]))


def _adjustment(block: Block, clause: str) -> Verdict:
    """The instrument's manual chooses the level, so it must read about right at one of them."""
    pairs = [(each, block.partner("reference", each).median) for each in block.all("error")]
    pairs = [each for each in pairs if each[1] > 0]
    if pairs and block.was_adjusted:
        series, true = min(pairs, key=lambda pair: abs(pair[0].median / pair[1] - 1))
        yield from shared.off_although_adjusted(block, series, true, _OFF_ADJUSTED_PERCENT)


DUCT_RANGE = Clause("4.2.1", "duct_range", _duct_range)
CLAUSES = (
    DUCT_RANGE,
    Clause("4.2.6", "monitor_error", _monitor_error),
    Clause("4.2.6", "monitor_scatter", _monitor_scatter),
    Clause("4.2.6", "monthly", _monthly),
    shared.appearance("5.1"),
    Clause("5.3", "adjustment", _adjustment),
    Clause("5.3", "levels_held", _levels),
)
