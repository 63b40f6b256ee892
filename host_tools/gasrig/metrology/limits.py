"""A specification's reference limits. Unrounded values are compared, and a limit is inclusive."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gasrig.common.text import Text
from gasrig.metrology.rounding import plain


class Comparison(NamedTuple):
    within: bool
    limit: Text
    share: Fraction = Fraction(0)  # of the limit, that the value takes up


def plus_minus(value: Fraction, limit: Decimal | int, unit: str) -> Comparison:
    """Compares a value with ±limit. The limit itself is within."""
    text = f"±{plain(Decimal(limit))} {unit}"
    return Comparison(abs(value) <= Fraction(limit), Text(text, text), abs(value) / Fraction(limit))


def at_most(value: Fraction | None, limit: Decimal | int, unit: str) -> Comparison:
    """A value that could not be measured is not within its limit."""
    text = f"≤ {plain(Decimal(limit))} {unit}"
    return Comparison(
        value is not None and value <= Fraction(limit),
        Text(text, text),
        (value or 0) / Fraction(limit),
    )


def either(first: Comparison, second: Comparison) -> Comparison:
    """Combines two comparisons, of which one is enough."""
    text = Text(f"{first.limit.en} or {second.limit.en}", f"{first.limit.zh} 或 {second.limit.zh}")
    return Comparison(first.within or second.within, text, min(first.share, second.share))
