"""Uncertainty budgets of uncorrelated inputs, propagated by GTC."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from math import sqrt
from typing import Any, Literal

from gasrig.common.text import Text
from gasrig.metrology.units import PERCENT

COVERAGE_FACTOR = 2

Distribution = Literal["normal", "rectangular"]
Number = Fraction | Decimal | float

DISTRIBUTION_LABELS: dict[Distribution, Text] = {
    "normal": Text("normal", "正态"),
    "rectangular": Text("rectangular", "均匀"),
}

# GTC takes an input with no uncertainty for a constant, and would not give its sensitivity.
_NEGLIGIBLE = 1e-100


@dataclass(frozen=True)
class Input:
    """An input of a measurement model: its estimate and its standard uncertainty `u`."""

    symbol: str
    source: Text
    estimate: float
    u: float
    unit: str
    evaluation: Literal["A", "B"]
    distribution: Distribution
    corrections: tuple["Input", ...] = ()  # of the same reading, each a line of the budget
    unstated_u: float = 0  # what `u` would be, if the display were as coarse as it looks

    def relative_to(self, divisor: Number) -> "Input":
        """The same input as a correction in per cent, for a budget of relative terms."""
        return replace(
            self,
            estimate=0.0,
            u=self.u / float(divisor) * 100,
            unit=PERCENT,
            corrections=tuple(each.relative_to(divisor) for each in self.corrections),
            unstated_u=self.unstated_u / float(divisor) * 100,
        )


@dataclass(frozen=True)
class Term:
    """One line of a budget. `contribution` is |sensitivity| × u, in the budget's unit."""

    symbol: str
    source: Text
    evaluation: Literal["A", "B"]
    distribution: Distribution
    u: float
    unit: str
    sensitivity: float
    contribution: float
    share_percent: float  # of the combined variance


@dataclass(frozen=True)
class Budget:
    terms: tuple[Term, ...]
    combined: float
    unit: str
    # By symbol: the combined uncertainty with that input at its `unstated_u`.
    if_coarse: dict[str, float] = field(default_factory=dict, compare=False)

    @property
    def expanded(self) -> float:
        return COVERAGE_FACTOR * self.combined


def type_a(symbol: str, source: Text, estimate: Number, u: Number, unit: str) -> Input:
    """Makes an input whose standard uncertainty `u` comes from repeated readings."""
    return Input(symbol, source, float(estimate), float(u), unit, "A", "normal")


def normal(symbol: str, source: Text, estimate: Number, u: Number, unit: str) -> Input:
    """Makes a type B input with a normal distribution and standard uncertainty `u`."""
    return Input(symbol, source, float(estimate), float(u), unit, "B", "normal")


def certified(
    symbol: str, source: Text, estimate: Number, expanded_percent: Number, unit: str
) -> Input:
    """A value whose certificate gives a relative expanded uncertainty at k = 2."""
    u = float(estimate) * float(expanded_percent) / 100 / COVERAGE_FACTOR
    return normal(symbol, source, estimate, u, unit)


def rectangular(
    symbol: str, source: Text, estimate: Number, half_width: Number, unit: str
) -> Input:
    """Makes a type B input that lies anywhere within `half_width` of its estimate."""
    u = float(half_width) / sqrt(3)
    return Input(symbol, source, float(estimate), u, unit, "B", "rectangular")


def at_least_resolution(repeatability: Input, resolution: Decimal | None) -> Input:
    """Repeatability or the display's resolution, whichever is the larger term."""
    if resolution is None:
        return repeatability
    source = Text(
        f"{repeatability.source.en}, limited by resolution",
        f"{repeatability.source.zh}（取分辨力）",
    )
    display = rectangular(
        repeatability.symbol, source, repeatability.estimate, resolution / 2, repeatability.unit
    )
    return display if display.u > repeatability.u else repeatability


def propagate(model: Callable[..., Any], *inputs: Input, unit: str) -> Budget:
    """The budget of `model`, which takes the inputs in order and gives a result in `unit`."""
    import GTC  # takes half a second, which a refused sheet need not wait for

    groups = [(each, *each.corrections) for each in inputs]
    numbers = [
        [GTC.ureal(each.estimate, max(each.u, _NEGLIGIBLE)) for each in group] for group in groups
    ]
    result = model(*(sum(group[1:], group[0]) for group in numbers))
    combined = float(GTC.uncertainty(result))
    terms = []
    if_coarse = {}
    for each, number in zip(chain(*groups), chain(*numbers), strict=True):
        sensitivity = float(GTC.reporting.sensitivity(result, number))
        contribution = abs(sensitivity) * each.u
        if each.unstated_u > each.u:
            more = (sensitivity * each.unstated_u) ** 2 - contribution**2
            if_coarse[each.symbol] = sqrt(combined**2 + more)
        terms.append(
            Term(
                symbol=each.symbol,
                source=each.source,
                evaluation=each.evaluation,
                distribution=each.distribution,
                u=each.u,
                unit=each.unit,
                sensitivity=sensitivity,
                contribution=contribution,
                share_percent=100 * (contribution / combined) ** 2,
            )
        )
    return Budget(tuple(terms), combined, unit, if_coarse)
