"""Cylinders: finding one by its ID, and whether one supplied a level."""

import re
from collections.abc import Sequence
from decimal import Decimal

from gasrig.analysis.figures import certified_value, contents, holds, kind_of
from gasrig.common.errors import BadValueError
from gasrig.common.spelling import fold, quoted
from gasrig.common.text import Text
from gasrig.model.readings import Block
from gasrig.model.standards import Figure, Kind, Standard
from gasrig.model.terms import Gas

# A range is nominal: (0.1~0.6) mg/L takes in a cylinder certified at 0.603.
_RANGE_SLACK = Decimal("0.02")
_MOST_SLACK = Decimal("0.1")
# Molar volumes differ by this much from one table to the next.
_CONVERSION_SLACK = Decimal("0.002")


def by_id(typed: str, standards: Sequence[Standard]) -> Standard | None:
    """The first with that ID or, failing that, the only one with that serial number."""
    wanted = fold(typed)
    if not wanted:
        return None
    numbered = [each for each in standards if fold(each.serial_number) == wanted]
    only = numbered[0] if len({each.identity for each in numbered}) == 1 else None
    return next((each for each in standards if fold(each.id) == wanted), only)


class Cylinders:
    """The cylinders of one gas that may be named, and those that have been."""

    def __init__(self, standards: Sequence[Standard], gas: Gas) -> None:
        self._standards = [each for each in standards if not each.is_only_named]
        self._gas = gas
        self.named: list[Standard] = []

    def value_of(self, typed: str) -> tuple[Decimal, str] | None:
        """The certified value and its unit, or None if no standard has this ID."""
        cylinder = by_id(typed, self._standards)
        if cylinder is None:
            return None
        value = certified_value(cylinder)
        if kind_of(cylinder) is not Kind.GAS or holds(cylinder, self._gas) is False:
            message = Text(
                "{typed} is {name}, and no cylinder of {gas}.",
                "{typed}是{name}，不是{gas}标准气体。",
            )
        elif value is None:
            message = Text(
                "{typed} has no single certified value. Give it a value and a unit (`value`,"
                " `unit`).",
                "{typed}没有唯一的标准值。请为它填写标准值和单位（`value`、`unit`）。",
            )
        else:
            self.named.append(cylinder)
            return value
        raise BadValueError(
            message.format(typed=quoted(typed), name=cylinder.name, gas=self._gas.label)
        )


def supplies(cylinder: Standard, level: Decimal, unit: str, block: Block) -> Figure | None:
    """The certified value or range that takes in a level, if the cylinder has one."""
    figures = contents(cylinder, unit)
    is_about = re.search(r"约|标称|≈|about|approx|nominal", cylinder.measuring_range, re.I)
    for figure in figures:
        factor = conversion(unit, figure.unit, block)
        if factor is None:
            continue
        if figure.low != figure.high:
            low, high = figure.low - _slack(figure.low), figure.high + _slack(figure.high)
        elif is_about or len(figures) > 1:  # a set of cylinders, to the digits that are given
            slack = _MOST_SLACK * figure.low
            slack = slack if is_about else min(slack, _half_digit(figure.low))
            low, high = figure.low - slack, figure.low + slack
        elif figure.unit == unit:
            low = high = figure.low
        else:
            slack = _half_digit(level) * factor + _CONVERSION_SLACK * figure.low
            low, high = figure.low - slack, figure.low + slack
        if low <= level * factor <= high:
            return figure
    return None


def conversion(from_unit: str, to_unit: str, block: Block) -> Decimal | None:
    """The factor between two units of concentration, where the specification has one."""
    if from_unit == to_unit:
        return Decimal(1)
    try:
        return block.convert(Decimal(1), from_unit) / block.convert(Decimal(1), to_unit)
    except (ValueError, KeyError):
        return None


def _half_digit(value: Decimal) -> Decimal:
    return Decimal("0.5").scaleb(int(value.as_tuple().exponent))


def _slack(end: Decimal) -> Decimal:
    return min(max(_half_digit(end), _RANGE_SLACK * end), _MOST_SLACK * end)
