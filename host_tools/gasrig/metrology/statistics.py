"""Exact statistics. Nothing here rounds, so a tie is still a tie when it is reported."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import isqrt, sqrt
from statistics import NormalDist

# The expected range of n normal values, in standard deviations (JJF 1059.1, table 1).
RANGE_COEFFICIENT = {
    count: Fraction(hundredths, 100)
    for count, hundredths in enumerate((113, 169, 206, 233, 253, 270, 285, 297), start=2)
}

_ROOT_SCALE = 10**40


def mean(values: Sequence[Fraction]) -> Fraction:
    """Gives the exact arithmetic mean."""
    return sum(values, Fraction(0)) / len(values)


def spread(values: Sequence[Fraction]) -> Fraction:
    """Gives the range: the largest value less the smallest."""
    return max(values) - min(values)


def square_root(value: Fraction) -> Fraction:
    """Exact where the root is rational, and good to 40 digits where it is not."""
    scaled_root = isqrt(value.numerator * value.denominator * _ROOT_SCALE**2)
    return Fraction(scaled_root, value.denominator * _ROOT_SCALE)


def deviation_about(values: Sequence[Fraction], centre: Fraction) -> Fraction:
    """Gives the standard deviation about `centre`, with n − 1 as the divisor."""
    squares = sum(((value - centre) ** 2 for value in values), Fraction(0))
    return square_root(squares / (len(values) - 1))


def bessel_deviation(values: Sequence[Fraction]) -> Fraction:
    """The experimental standard deviation s."""
    return deviation_about(values, mean(values))


def range_deviation(values: Sequence[Fraction]) -> Fraction:
    """The standard deviation s, estimated by the range method."""
    return spread(values) / RANGE_COEFFICIENT[len(values)]


def relative_deviation_percent(values: Sequence[Fraction]) -> Fraction:
    """Gives the experimental standard deviation in per cent of the mean."""
    return bessel_deviation(values) / mean(values) * 100


def chance_excess(degrees: int, probability: float) -> float:
    """How many times its true value a sample's s exceeds with this probability.

    It is √(χ²/ν), by Wilson and Hilferty's approximation, which is good to 2 % here.
    """
    variance = 2 / (9 * degrees)
    z = NormalDist().inv_cdf(1 - probability)
    return sqrt((1 - variance + z * sqrt(variance)) ** 3)


def largest(values: Iterable[Fraction]) -> Fraction:
    """The value of largest magnitude, with its sign. Of two equally large, the first."""
    return max(values, key=abs)
