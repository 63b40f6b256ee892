"""A laboratory's calibration and measurement capability: no smaller U is reported.

Its CMCs are also its scope of accreditation, as they are on the accrediting body's schedule.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from gasrig.analysis.cylinders import conversion
from gasrig.analysis.figures import ADDEND, figures_in, names_gas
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
    figures = _uncertainties(capability)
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
    wanted = _size(unit, block, series)
    figures = _covering(capabilities, block, series)
    return float(max(figures, default=0) / wanted) if wanted else 0


def is_in_scope(capabilities: Sequence[Capability], block: Block, series: Series) -> bool:
    """A row on zero gas, or of a flow, has no place in a range, and goes with its gas."""
    if series.level and series.kind.level.unit in (None, CELSIUS):
        return any(_covering(capabilities, block, series))
    return any(_is_of_gas(each, block) for each in capabilities)


def _uncertainties(capability: Capability) -> tuple[Figure, ...]:
    return figures_in(f"U = {capability.uncertainty}")


def _is_of_gas(capability: Capability, block: Block) -> bool:
    return not capability.gas or names_gas(capability.gas, block.gas)


def _size(unit: str, block: Block, series: Series) -> Decimal | None:
    """One of that unit, in the unit of the row's level."""
    if CELSIUS in (unit, series.level_unit):
        return Decimal(1) if unit == series.level_unit else None
    sizes = {PERCENT: series.level / 100, PERCENT_FS: block.scale / 100}
    return sizes.get(unit) or conversion(unit, series.level_unit, block)


def _covering(
    capabilities: Sequence[Capability], block: Block, series: Series
) -> Iterator[Decimal]:
    """The CMCs that hold for a row, in the unit of its level."""

    def covers(span: Figure) -> bool:
        one = _size(span.unit, block, series)
        return one is not None and span.low * one <= series.level <= span.high * one

    for capability in capabilities:
        spans = figures_in(capability.measuring_range)
        if _is_of_gas(capability, block) and (not spans or any(map(covers, spans))):
            sized = [
                (each, (each.low or each.high) * one)
                for each in _uncertainties(capability)
                if (one := _size(each.unit, block, series))
            ]
            yield from (size for each, size in sized if not each.role.endswith(ADDEND))
            yield sum((size for each, size in sized if each.role.endswith(ADDEND)), Decimal(0))
