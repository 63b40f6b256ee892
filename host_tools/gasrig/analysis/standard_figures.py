"""What a standard's figures say of each setting that it decides."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from gasrig.analysis.cylinders import conversion
from gasrig.analysis.figures import (
    ADDEND,
    CLASS,
    DIGIT,
    MILLIAMPS,
    MILLILITRES,
    PER_DAY,
    PER_HOUR,
    accuracy,
)
from gasrig.metrology.units import (
    CELSIUS,
    CONCENTRATION_UNITS,
    L_MIN,
    PERCENT,
    PERCENT_FS,
    SECONDS,
    UMOL_MOL,
)
from gasrig.model.readings import Block
from gasrig.model.standards import Figure, Standard

# An error limit and an expanded uncertainty at k = 2 that give the same standard uncertainty.
_U_PER_LIMIT = 2 / Decimal(3).sqrt()
_TOP_MA = Decimal(20)
_HOUR_S = Decimal(3600)
_TYPED_LOW = Decimal("0.95")  # a figure that was worked out is typed to two digits or so


class Use(NamedTuple):
    """What a standard read in a job."""

    block: Block
    means: Sequence[Decimal]


def _as_bound(figure: Figure | None) -> Figure | None:
    """For a setting that holds what was found of a standard, which its limit only bounds."""
    return figure and figure._replace(low=Decimal(0))


def _worked_out(values: Sequence[Decimal | None], unit: str) -> Figure | None:
    if not values or None in values:
        return None
    worst = Decimal(f"{max(filter(None, values), default=0):.4g}").normalize() + 0
    return Figure(worst * _TYPED_LOW, worst, unit)


def _addends(standard: Standard, role: str) -> dict[str, Decimal]:
    """By unit. Of several sums, such as one for each part of its range, the largest terms."""
    terms = sorted(each for each in standard.accuracies if each.role == role + ADDEND)
    return {each.unit: each.high for each in terms}


def _range_top(standard: Standard, unit: str) -> Decimal | None:
    tops = (each.high for each in standard.spans if each.unit == unit and each.low < each.high)
    return max(tops, default=None)


def _summed(
    standard: Standard, terms: dict[str, Decimal], reading: Decimal, unit: str, block: Block
) -> Decimal | None:
    """The terms at a reading, in its unit. None unless every one of them can be read."""
    top, digit = _range_top(standard, unit), accuracy(standard, "resolution", unit)
    sizes = {
        PERCENT: abs(reading) / 100,
        PERCENT_FS: top and top / 100,
        DIGIT: digit and digit.high,
    }
    if unit == SECONDS:
        sizes |= {PER_HOUR: reading / _HOUR_S, PER_DAY: reading / _HOUR_S / 24}
        sizes[UMOL_MOL] = reading / 10**6
    total = Decimal(0)
    for of, count in terms.items():
        size = sizes[of] if of in sizes else conversion(of, unit, block)
        if size is None:
            return None
        total += count * size
    return total or None


def _relative_sum(standard: Standard, role: str, use: Use, unit: str) -> Figure | None:
    """In per cent of the reading, where that is largest."""
    terms = _addends(standard, role)
    sums = [(_summed(standard, terms, each, unit, use.block), each) for each in use.means if each]
    return _worked_out([total and total / abs(at) * 100 for total, at in sums], PERCENT)


def gas_uncertainty(standard: Standard, level: Decimal, block: Block) -> Figure | None:
    """Relative, k = 2, at a level in the block's unit."""
    if _addends(standard, "uncertainty"):
        return _relative_sum(standard, "uncertainty", Use(block, [level]), block.unit)
    if relative := accuracy(standard, "uncertainty", PERCENT):
        return relative
    absolute = accuracy(standard, "uncertainty", *CONCENTRATION_UNITS)
    if absolute and (factor := conversion(absolute.unit, block.unit, block)):
        return absolute.times(factor / level * 100, PERCENT)
    return accuracy(standard, "limit", PERCENT)


def relative_uncertainty(standard: Standard) -> Figure | None:
    """Its certificate's U or, failing that, what its error limit comes to."""
    limit = _as_bound(accuracy(standard, "limit", PERCENT))
    return accuracy(standard, "uncertainty", PERCENT) or (limit and limit.times(_U_PER_LIMIT))


def _thermometer(standard: Standard, use: Use) -> Figure | None:
    """Of "0.2 °C or 0.5 %", the larger."""
    limit = accuracy(standard, "limit", CELSIUS)
    shares = filter(None, (accuracy(standard, "limit", each) for each in (PERCENT, PERCENT_FS)))
    if ways := list(
        filter(None, (_addends(standard, "limit"), *({f.unit: f.high} for f in shares)))
    ):
        sums = [_summed(standard, w, each, CELSIUS, use.block) for w in ways for each in use.means]
        worked = _worked_out(sums, CELSIUS)
        return limit if worked and limit and limit.high >= worked.high else worked
    if limit:
        return limit
    # Its certificate's U is no error limit, but none can be smaller.
    least = accuracy(standard, "uncertainty", CELSIUS)
    usual = use.block.settings.number("thermometer_mpe_c") or 0
    return least and least._replace(low=least.high, high=Decimal(max(least.high, usual)))


def _resolution(standard: Standard, use: Use) -> Figure | None:
    found = accuracy(standard, "resolution", use.block.unit, *CONCENTRATION_UNITS)
    return found if found and found.unit == use.block.unit else None


def _of_monitor(role: str) -> Callable[[Standard, Use], Figure | None]:
    """A figure in the unit of the readings counts where it is the largest share of them."""

    def read(standard: Standard, use: Use) -> Figure | None:
        if _addends(standard, role):
            return _relative_sum(standard, role, use, use.block.unit)
        stated = [each for each in standard.accuracies if each.role == role]
        if role == "limit" or any(each.unit == PERCENT for each in stated):
            return accuracy(standard, role, PERCENT)
        sizes = [each.high for each in stated if each.unit == use.block.unit]
        return _worked_out([size / at * 100 for size in sizes for at in use.means], PERCENT)

    return read


def _found_error(standard: Standard, use: Use) -> Figure | None:
    found = (each for each in standard.accuracies if each.role == "error")
    return max(found, key=lambda each: abs(each.high), default=None)


def _timer(standard: Standard, use: Use) -> Figure | None:
    if terms := _addends(standard, "limit"):
        return _worked_out([_summed(standard, terms, _HOUR_S, SECONDS, use.block)], PER_HOUR)
    limit = accuracy(standard, "limit", PER_HOUR, SECONDS, PER_DAY)
    if limit and limit.unit == PER_DAY:
        return _as_bound(limit.times(Decimal(1) / 24))
    if limit is None and (ppm := [each for each in standard.accuracies if each.unit == UMOL_MOL]):
        return _as_bound(ppm[0].times(Decimal("0.0036"), PER_HOUR))
    return limit


def _flow_class(standard: Standard, use: Use) -> Figure | None:
    if _addends(standard, "limit"):  # a class is the limit at full scale
        at_top = use._replace(means=[_range_top(standard, L_MIN) or Decimal(0)])
        return _as_bound(_relative_sum(standard, "limit", at_top, L_MIN))
    graded = accuracy(standard, "limit", CLASS) or accuracy(standard, "uncertainty", CLASS)
    return graded or _as_bound(accuracy(standard, "limit", PERCENT_FS, PERCENT))


def _sampler(standard: Standard, use: Use) -> Figure | None:
    if _addends(standard, "limit"):
        at_flow = use._replace(means=[use.block.settings.number("sample_flow_l_min") or Decimal(0)])
        return _as_bound(_relative_sum(standard, "limit", at_flow, L_MIN))
    return _as_bound(accuracy(standard, "limit", PERCENT))


def _loop_terms(standard: Standard) -> dict[str, Decimal]:
    terms = _addends(standard, "limit")
    return terms if terms.keys() <= {MILLIAMPS, PERCENT_FS, PERCENT} else {}


def _loop_ma(standard: Standard, use: Use) -> Figure | None:
    if terms := _loop_terms(standard):
        fixed = terms.get(MILLIAMPS, 0) + terms.get(PERCENT_FS, 0) * _TOP_MA / 100
        return Figure(fixed, fixed, MILLIAMPS)
    found = accuracy(standard, "limit", MILLIAMPS, PERCENT_FS, CLASS)
    found = found or accuracy(standard, "uncertainty", MILLIAMPS, PERCENT_FS)
    return found.times(_TOP_MA / 100) if found and found.unit != MILLIAMPS else found


def _loop_percent(standard: Standard, use: Use) -> Figure | None:
    if percent := _loop_terms(standard).get(PERCENT):
        return Figure(percent, percent, PERCENT)
    return accuracy(standard, "limit", PERCENT) or accuracy(standard, "uncertainty", PERCENT)


def _plain(role: str, unit: str) -> Callable[[Standard, Use], Figure | None]:
    return lambda standard, use: accuracy(standard, role, unit)


READERS: dict[str, Callable[[Standard, Use], Figure | None]] = {
    "thermometer_mpe_c": _thermometer,
    "thermometer_resolution_c": _plain("resolution", CELSIUS),
    "resolution": _resolution,
    "reference_resolution": _resolution,
    "reference_mpe": _of_monitor("limit"),
    "reference_uncertainty": _of_monitor("uncertainty"),
    "reference_error": _found_error,
    "stopwatch_mpe_s": _timer,
    "clock_mpe_s": _timer,
    "flow_meter_class": _flow_class,
    "oil_analyser_uncertainty": lambda standard, use: relative_uncertainty(standard),
    "sample_flow_error": _sampler,
    "flask_mpe_ml": _plain("limit", MILLILITRES),
    "zero_gas_purity": lambda standard, use: next(iter(standard.accuracies), None),
    "loop_mpe_ma": _loop_ma,
    "loop_mpe_percent": _loop_percent,
}
