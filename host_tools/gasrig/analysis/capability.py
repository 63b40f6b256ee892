"""A laboratory's calibration and measurement capability: no smaller U is reported."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from gasrig.analysis.cylinders import conversion
from gasrig.analysis.figures import figures_in, names_gas
from gasrig.common.errors import BadValueError
from gasrig.common.spelling import quoted
from gasrig.common.text import OR, Text
from gasrig.metrology.units import CELSIUS, PERCENT, PERCENT_FS
from gasrig.model.readings import Block, Series
from gasrig.model.rows import Rows
from gasrig.model.standards import Capability, Figure


def check_capability(capability: Capability, spec: Rows) -> Capability:
    """Refuses one that could never apply, as it would then protect nothing."""
    of_levels = [*spec.units, *{CELSIUS} & {kind.reading.unit for kind in spec.series}]
    units = [PERCENT, *[PERCENT_FS] * (spec.fixed_scale is None), *of_levels]
    figures = figures_in(capability.uncertainty)
    spans = figures_in(capability.measuring_range)
    typed = capability.uncertainty
    if not figures or any(each.unit not in units or each.high <= 0 for each in figures):
        message = Text(
            '{typed} is not a CMC of {spec}. Write it as "2.5 %", in {units}.',
            "{typed}不是 {spec} 的校准和测量能力。请写成“2.5 %”的形式，单位为 {units}。",
        )
    elif capability.gas and not any(names_gas(capability.gas, gas) for gas in spec.gases):
        typed = capability.gas
        message = Text("{spec} does not cover {typed}.", "{spec} 不适用于{typed}。")
    elif capability.measuring_range and not (
        spans and all(each.unit in of_levels and each.low < each.high for each in spans)
    ):
        typed, units = capability.measuring_range, of_levels
        message = Text(
            "{typed} is not a range of {spec}. Give both ends, in {units}.",
            "{typed}不是 {spec} 的测量范围。请写明上下限，单位为 {units}。",
        )
    else:
        return capability
    raise BadValueError(message.format(typed=quoted(typed), spec=spec.name, units=OR.join(units)))


def least_uncertainty(
    capabilities: Sequence[Capability], block: Block, series: Series, unit: str
) -> float:
    """The largest CMC that covers a row, in the `unit` of its budget. Zero if none does."""
    return float(max(_in_unit(capabilities, block, series, unit), default=0))


def _in_unit(
    capabilities: Sequence[Capability], block: Block, series: Series, unit: str
) -> Iterator[Decimal]:
    sizes = {PERCENT: series.level / 100, PERCENT_FS: block.scale / 100}

    def size(of: str) -> Decimal | None:
        """One of that unit, in the unit of the level."""
        if CELSIUS in (of, series.level_unit):
            return Decimal(1) if of == series.level_unit else None
        return sizes.get(of) or conversion(of, series.level_unit, block)

    def covers(span: Figure) -> bool:
        one = size(span.unit)
        return one is not None and span.low * one <= series.level <= span.high * one

    for capability in capabilities:
        spans = figures_in(capability.measuring_range)
        is_of_gas = not capability.gas or names_gas(capability.gas, block.gas)
        if is_of_gas and (not spans or any(map(covers, spans))):
            for figure in figures_in(capability.uncertainty):
                if (one := size(figure.unit)) and (wanted := size(unit)):
                    yield (figure.low or figure.high) * one / wanted
