"""Deviations from the conditions that a specification declares."""

from collections.abc import Iterator
from decimal import Decimal

from gasrig.analysis.standards import is_used
from gasrig.analysis.traceability import not_valid
from gasrig.common.text import Text
from gasrig.metrology.rounding import plain
from gasrig.model.clauses import clause_of
from gasrig.model.readings import Block, Series, Settings, describe, of_gas
from gasrig.model.record import Record
from gasrig.model.settings import GAS_UNCERTAINTY, all_settings
from gasrig.model.terms import Condition, Point, SeriesKind, Setting


def record_deviations(record: Record) -> Iterator[Text]:
    settings = all_settings(record.specification)
    for condition in record.specification.conditions:
        setting = settings[condition.setting]
        if not setting.per_gas:
            yield from _unmet(condition, setting, record.settings, setting.unit or "")
    day = record.settings.date("date")
    yield from (not_valid(each, day) for each in record.standards if not each.is_valid(day))


def not_checked(record: Record) -> Iterator[Text]:
    """The conditions that bear on this job, and of which its record says nothing."""
    spec, settings = record.specification, all_settings(record.specification)
    idle = {name for need in spec.standards if not is_used(need, record) for name in need.gives}
    for condition in spec.conditions:
        name = condition.setting
        is_unknown = any(each.series and not each.settings.is_known(name) for each in record.blocks)
        is_idle = condition.if_stated or name in idle or not record.has_any(condition.series)
        if is_unknown and not is_idle:
            yield clause_of(settings[name].label, condition.clause)
    for block in record.blocks:
        uses_gas = any(series.kind.level_is_certified for series in block.series)
        if uses_gas and not block.settings.is_known(GAS_UNCERTAINTY.name):
            yield of_gas(block, clause_of(GAS_UNCERTAINTY.label, block.gas.uncertainty_clause))


def block_deviations(record: Record, block: Block) -> Iterator[Text]:
    settings = all_settings(record.specification)
    found: list[Text] = []
    for condition in record.specification.conditions:
        setting = settings[condition.setting]
        if setting.per_gas:
            found += _unmet(condition, setting, block.settings, setting.unit or block.unit)
    if block.gas.uncertainty_limit_percent is not None:
        limit = float(block.gas.uncertainty_limit_percent)
        condition = Condition(GAS_UNCERTAINTY.name, block.gas.uncertainty_clause, highest=limit)
        found += _unmet(condition, GAS_UNCERTAINTY, block.settings, "%")
    yield from (of_gas(block, text) for text in found)
    for kind in record.specification.series:
        if kind.points and block.all(kind.name):
            yield from _misplaced_levels(record, block, kind)


def _exact(figure: float) -> Decimal:
    return Decimal(str(figure))


def _unmet(condition: Condition, setting: Setting, values: Settings, unit: str) -> Iterator[Text]:
    span = values.span(setting.name)
    if span is None:
        return
    low, high = span
    too_low = condition.lowest is not None and low < _exact(condition.lowest)
    too_high = condition.highest is not None and high > _exact(condition.highest)
    if not (too_low or too_high):
        return
    unit = f" {unit}".rstrip()
    if condition.lowest is None:
        asked = Text(f"at most {condition.highest:g}", f"不大于 {condition.highest:g}")
    elif condition.highest is None:
        asked = Text(f"at least {condition.lowest:g}", f"不小于 {condition.lowest:g}")
    else:
        asked = _range(f"{condition.lowest:g}", f"{condition.highest:g}")
    actual = _range(plain(low), plain(high))
    yield Text(
        f"{setting.label.en} was {actual.en}{unit}; §{condition.clause} asks for {asked.en}{unit}.",
        f"{setting.label.zh}为 {actual.zh}{unit}，规范 {condition.clause} 要求{asked.zh}{unit}。",
    )


def _range(low: str, high: str) -> Text:
    return Text(low, low) if low == high else Text(f"{low} to {high}", f"（{low}～{high}）")


def nominal_levels(record: Record, block: Block, kind: SeriesKind) -> list[tuple[Decimal, Decimal]]:
    """Each specified point and its tolerance, in the unit of the row's level."""

    def in_level_unit(figure: float, point: Point) -> Decimal:
        if point.of_full_scale:
            return _exact(figure) * block.scale
        if kind.level.unit is None:
            return block.convert(_exact(figure), record.specification.default_unit or block.unit)
        return _exact(figure)

    return [(in_level_unit(at.nominal, at), in_level_unit(at.tolerance, at)) for at in kind.points]


def _misplaced_levels(record: Record, block: Block, kind: SeriesKind) -> Iterator[Text]:
    """Levels that are at none of the specified points, and points that have no level."""

    places = dict(zip(kind.points, nominal_levels(record, block, kind), strict=True))

    def is_at(series: Series, point: Point) -> bool:
        nominal, tolerance = places[point]
        return abs(series.level - nominal) <= tolerance

    def name(*points: Point) -> Text:
        if points[0].of_full_scale:
            listed = [f"{point.nominal * 100:g} %" for point in points]
            return Text(f"{', '.join(listed)} of full scale", f"满量程的 {'、'.join(listed)}")
        listed = [f"{point.nominal:g}" for point in points]
        unit = kind.level.unit or record.specification.default_unit
        return Text(f"{', '.join(listed)} {unit}", f"{'、'.join(listed)} {unit}")

    rows = [group[0] for group in block.by_level(kind.name).values()]
    strays = [row for row in rows if not any(is_at(row, point) for point in kind.points)]
    asked = name(*kind.points)
    for row in strays:
        where = describe(block, row)
        if kind.points[0].of_full_scale:
            share = f"{row.level / block.scale * 100:.0f} %"
            where = Text(f"{where.en} is at {share} of full scale", f"{where.zh}为满量程的 {share}")
        else:
            where = Text(f"{where.en} is off the specified level", f"{where.zh}偏离规定的校准点")
        yield Text(
            f"{where.en}; §{kind.clause} asks for about {asked.en}.",
            f"{where.zh}，规范 {kind.clause} 要求约为 {asked.zh}。",
        )
    missed = [point for point in kind.points if not any(is_at(row, point) for row in rows)]
    if len(missed) > len(strays):  # otherwise the strays have told the whole story
        lacking = name(*missed)
        gap = " " * lacking.zh[0].isascii()
        yield of_gas(
            block,
            Text(
                f"{kind.label.en} was not measured at {lacking.en}, as §{kind.clause} asks.",
                f"{kind.label.zh}未按规范 {kind.clause} 在{gap}{lacking.zh} 处测量。",
            ),
        )
