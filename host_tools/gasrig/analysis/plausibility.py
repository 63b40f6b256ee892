"""Doubts about readings that are possible but look like a slip. No reading is ever dropped."""

from collections.abc import Iterator
from decimal import Decimal
from statistics import median, stdev

from gasrig.analysis.conditions import nominal_levels
from gasrig.common.text import Text
from gasrig.metrology.rounding import decimal_places, plain
from gasrig.model.checks import Check, doubt
from gasrig.model.readings import Block, Series
from gasrig.model.record import Record

# In median absolute deviations: about five standard deviations of normal scatter.
_FAR = 8
# The same, in the standard deviations of the other rows. Three readings say little of their own.
_FAR_FOR_OTHERS = 7
# A coarse display flickers by a digit or two, and its rounding adds one.
_FLICKER_DIGITS = 3
# An instrument may read wrong, but it reads about as wrong in one row as in the next.
_UNLIKE = Decimal("1.3")
_OFF_THE_POINTS = 3


def reading_doubts(record: Record, block: Block) -> Iterator[Check]:
    for series in block.series:
        yield from _far_readings(block, series)
        if series.kind.follows_level and series.level:
            yield from _far_from_level(block, series)
        yield from _far_from_points(record, block, series)
        yield from _too_quick(block, series)


def _numbers(series: Series) -> list[Decimal]:
    return [each for each in series.readings if isinstance(each, Decimal)]


def _gain(series: Series) -> Decimal:
    return median(_numbers(series)) / series.level


def _far_from_level(block: Block, series: Series) -> Iterator[Check]:
    numbers = _numbers(series)
    # Of one or two readings, each must speak for itself.
    typical = [median(numbers)] if len(numbers) > 2 else numbers
    # Before its adjustment, an instrument is expected to be off.
    most = 4 if series.name.endswith("as_found") else 2
    peers = [each for each in block.all(series.kind.family) if each.level]
    usual = median(map(_gain, peers)) if peers and series.kind.reading.unit is None else None
    for value in typical:
        gain = value / series.level
        if not 1 / most <= gain <= most:
            message = Text(
                "the {label} readings are about {value}, far from their level of {level} {unit}."
                " Check the level and the unit.",
                "{label}的读数约为 {value}，与校准点 {level} {unit} 相差很大。请检查校准点和单位。",
            )
        elif usual and usual > 0 and not 1 / _UNLIKE <= gain / usual <= _UNLIKE:
            message = Text(
                "the {label} readings are about {value} at {level} {unit}, which is out of line"
                " with the other rows. Check the level.",
                "{label}在校准点 {level} {unit} 的读数约为 {value}，与其他各行不一致。"
                "请检查校准点。",
            )
        else:
            continue
        words = message.format(
            label=series.label,
            value=plain(value),
            level=series.reported_level,
            unit=series.level_unit,
        )
        yield doubt("level", words, block.name, series.facts, place=series.place)


def _far_from_points(record: Record, block: Block, series: Series) -> Iterator[Check]:
    """A level a little off the specified ones is a deviation. One far off is likely a slip."""
    points = nominal_levels(record, block, series.kind)
    others = [level for level in block.by_level(series.name) if level != series.level]
    free = [
        (at, within)
        for at, within in points
        if not any(abs(level - at) <= min(within, abs(series.level - at)) for level in others)
    ]
    if not free or any(abs(series.level - at) <= within for at, within in free):
        return
    if not any(at / _OFF_THE_POINTS <= series.level <= at * _OFF_THE_POINTS for at, _ in free):
        message = Text(
            "{label} is at {level} {unit}, far from the specified level. Check the level, the"
            " full scale and the unit.",
            "{label}的校准点 {level} {unit} 与规定的校准点相差很大。请检查校准点、满量程和单位。",
        ).format(label=series.label, level=series.reported_level, unit=series.level_unit)
        yield doubt(
            "point",
            message,
            block.name,
            series.level,
            series.level_unit,
            block.scale,
            place=series.place,
        )


def _too_quick(block: Block, series: Series) -> Iterator[Check]:
    if series.kind.quickest_s and series.values and series.median < series.kind.quickest_s:
        message = Text(
            "{label} is about {value} s, which is quicker than gas can act. Times are in seconds:"
            " 1 min 25 s is 85, and not 1.25.",
            "{label}约为 {value} s，快得不合常理。时间应以秒为单位：1 分 25 秒填 85，而不是 1.25。",
        ).format(label=series.label, value=plain(median(_numbers(series))))
        yield doubt("minutes", message, block.name, series.facts, place=series.place)


def display_step(block: Block, series: Series) -> Decimal:
    """The display's step: as stated, or the last digit that the readings use."""
    last_digit = Decimal(10) ** -max(decimal_places(each.normalize()) for each in _numbers(series))
    stated = block.resolution if series.unit == block.unit else None
    return max(last_digit, stated or last_digit)


def _scatter_elsewhere(block: Block, series: Series, centre: Decimal) -> Decimal:
    """What the other rows lead one to expect. Noise is partly fixed, and partly in proportion."""
    like = [
        each
        for each in block.series
        if each is not series and each.kind.follows_level and each.unit == series.unit
        if len(each.values) > 2 and each.median > 0
    ]  # fmt: skip
    if not (like and series.kind.follows_level and centre > 0):
        return Decimal(0)

    def scaled(other: Series) -> Decimal:
        return stdev(_numbers(other)) * (centre / median(_numbers(other))).sqrt()

    own = [each for each in like if each.kind.family == series.kind.family]
    return max(median(map(scaled, rows)) for rows in (like, own) if rows)


def _far_readings(block: Block, series: Series) -> Iterator[Check]:
    numbers = _numbers(series)
    if len(numbers) < 3:
        return
    measure = series.kind.reading
    centre = median(numbers)
    allowed = max(
        _FAR * median(abs(each - centre) for each in numbers),
        _FLICKER_DIGITS * display_step(block, series),
        Decimal(measure.near) * (1 if measure.unit else block.scale),
        Decimal(measure.near_share) * abs(centre),
    )
    if any(abs(each - centre) > allowed for each in numbers):
        allowed = max(allowed, _FAR_FOR_OTHERS * _scatter_elsewhere(block, series, centre))
    for position, reading in enumerate(series.readings, start=1):
        if isinstance(reading, Decimal) and abs(reading - centre) > allowed:
            message = Text(
                "reading {n} of {label}, {value}, is far from its neighbours (median {median})."
                " It is kept; check it.",
                "{label}的第 {n} 个读数 {value} 与其余读数相差很大（中位数 {median}）。"
                "该读数仍参与计算，请核对。",
            ).format(n=position, label=series.label, value=plain(reading), median=plain(centre))
            facts = block.name, series.facts, position
            yield doubt("outlier", message, *facts, place=series.place)
