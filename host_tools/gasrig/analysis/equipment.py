"""Whether a standard is the one that its clause asks for, and suits what it read."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from gasrig.analysis.cylinders import conversion
from gasrig.analysis.figures import accuracy
from gasrig.common.text import Text
from gasrig.metrology.rounding import plain
from gasrig.metrology.units import L_MIN
from gasrig.model.checks import Check, doubt
from gasrig.model.readings import Block, describe
from gasrig.model.standards import Figure, Kind, Need, Standard

# A range "from 0" is nominal: a rotameter's scale starts at about a tenth of its top.
_FROM_ZERO = Decimal("0.2")
# In the meter's error limits. At class 4 that is a tenth of its range.
_LEAST_FLOW = Decimal("2.5")
_RANGE = Text(
    "The range of {name} is {span}; §{clause} asks for ({low} to {high}) {unit}.",
    "{name}的测量范围为 {span}，规范 {clause} 要求（{low}～{high}）{unit}。",
)
_FIGURE = Text(
    "{name} is listed with {accuracy}; §{clause} asks for at most {high} {unit}.",
    "{name}的技术指标为“{accuracy}”，规范 {clause} 要求不大于 {high} {unit}。",
)
_FLOW = Text(
    "{name}, of range {span}, cannot measure a flow of {flow} L/min as §{clause} asks.",
    "{name}的测量范围为 {span}，不能按规范 {clause} 的要求测量 {flow} L/min 的流量。",
)


def _ranges(standard: Standard, unit: str, block: Block) -> list[Figure]:
    return [
        figure.times(factor, unit)
        for figure in standard.spans
        if figure.low < figure.high and (factor := conversion(figure.unit, unit, block))
    ]


def unfit(need: Need, standard: Standard, block: Block, grade: Decimal | None) -> Iterator[Text]:
    """Deviations. `grade` is a flow meter's class, if that is known."""
    said = {"name": standard.name, "span": standard.measuring_range, "clause": need.clause}
    for asked in need.asks:
        said |= {"low": plain(asked.low), "high": plain(asked.high), "unit": asked.unit}
        if asked.role:
            stated = accuracy(standard, asked.role, asked.unit)
            if stated and stated.high > asked.high:
                yield _FIGURE.format(**said, accuracy=standard.accuracy)
        elif ranges := _ranges(standard, asked.unit, block):
            low, high = min(each.low for each in ranges), max(each.high for each in ranges)
            if low > (asked.low or _FROM_ZERO * asked.high) or high < asked.high:
                yield _RANGE.format(**said)
                return
    flow, ranges = block.settings.number("flow_l_min"), _ranges(standard, L_MIN, block)
    if need.kind is Kind.FLOW_METER and flow and ranges:
        least = _LEAST_FLOW * (grade or 0) / 100
        if not any(max(each.low, least * each.high) <= flow <= each.high for each in ranges):
            yield _FLOW.format(**said, flow=plain(flow))


def beyond_range(need: Need, chosen: Sequence[Standard], block: Block) -> Iterator[Check]:
    for series in (each for name in need.series for each in block.all(name)):
        spans = [each[:2] for standard in chosen for each in _ranges(standard, series.unit, block)]
        if spans and not any(low <= series.mean <= high for low, high in spans):
            message = Text(
                "{where} reads {mean} {unit}, outside the range of {name}, {span}.",
                "{where}的平均值为 {mean} {unit}，超出{name}的测量范围 {span}。",
            ).format(
                where=describe(block, series),
                mean=series.reported_mean,
                unit=series.unit,
                name=chosen[0].title,
                span=chosen[0].measuring_range,
            )
            yield doubt("range", message, series.facts, spans)
