"""What a standard's figures say of each setting that it decides."""

from collections.abc import Callable
from decimal import Decimal

from gasrig.analysis.cylinders import conversion
from gasrig.analysis.figures import (
    CLASS,
    MILLIAMPS,
    MILLILITRES,
    PER_DAY,
    PER_HOUR,
    accuracy,
)
from gasrig.metrology.units import (
    CELSIUS,
    CONCENTRATION_UNITS,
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


def _as_bound(figure: Figure | None) -> Figure | None:
    """For a setting that holds what was found of a standard, which its limit only bounds."""
    return figure and figure._replace(low=Decimal(0))


def gas_uncertainty(standard: Standard, level: Decimal, block: Block) -> Figure | None:
    """Relative, k = 2, at a level in the block's unit."""
    if relative := accuracy(standard, "uncertainty", PERCENT):
        return relative
    absolute = accuracy(standard, "uncertainty", *CONCENTRATION_UNITS)
    if absolute and (factor := conversion(absolute.unit, block.unit, block)):
        return absolute.times(factor / level * 100, PERCENT)
    return accuracy(standard, "limit", PERCENT)


def _thermometer(standard: Standard, block: Block) -> Figure | None:
    if limit := accuracy(standard, "limit", CELSIUS):
        return limit
    # Its certificate's U is no error limit, but none can be smaller.
    least = accuracy(standard, "uncertainty", CELSIUS)
    usual = block.settings.number("thermometer_mpe_c") or 0
    return least and least._replace(low=least.high, high=Decimal(max(least.high, usual)))


def _resolution(standard: Standard, block: Block) -> Figure | None:
    found = accuracy(standard, "resolution", block.unit, *CONCENTRATION_UNITS)
    return found if found and found.unit == block.unit else None


def _timer(standard: Standard, block: Block) -> Figure | None:
    limit = accuracy(standard, "limit", PER_HOUR, SECONDS, PER_DAY)
    if limit and limit.unit == PER_DAY:
        return _as_bound(limit.times(Decimal(1) / 24))
    if limit is None and (ppm := [each for each in standard.accuracies if each.unit == UMOL_MOL]):
        return _as_bound(ppm[0].times(Decimal("0.0036"), PER_HOUR))
    return limit


def _flow_class(standard: Standard, block: Block) -> Figure | None:
    graded = accuracy(standard, "limit", CLASS) or accuracy(standard, "uncertainty", CLASS)
    return graded or _as_bound(accuracy(standard, "limit", PERCENT_FS, PERCENT))


def _oil_analyser(standard: Standard, block: Block) -> Figure | None:
    limit = _as_bound(accuracy(standard, "limit", PERCENT))
    return accuracy(standard, "uncertainty", PERCENT) or (limit and limit.times(_U_PER_LIMIT))


def _loop_ma(standard: Standard, block: Block) -> Figure | None:
    found = accuracy(standard, "limit", MILLIAMPS, PERCENT_FS, CLASS)
    found = found or accuracy(standard, "uncertainty", MILLIAMPS, PERCENT_FS)
    return found.times(_TOP_MA / 100) if found and found.unit != MILLIAMPS else found


def _plain(role: str, unit: str) -> Callable[[Standard, Block], Figure | None]:
    return lambda standard, block: accuracy(standard, role, unit)


READERS: dict[str, Callable[[Standard, Block], Figure | None]] = {
    "thermometer_mpe_c": _thermometer,
    "thermometer_resolution_c": _plain("resolution", CELSIUS),
    "resolution": _resolution,
    "reference_resolution": _resolution,
    "reference_mpe": _plain("limit", PERCENT),
    "stopwatch_mpe_s": _timer,
    "clock_mpe_s": _timer,
    "flow_meter_class": _flow_class,
    "oil_analyser_uncertainty": _oil_analyser,
    "sample_flow_error": lambda standard, block: _as_bound(accuracy(standard, "limit", PERCENT)),
    "flask_mpe_ml": _plain("limit", MILLILITRES),
    "zero_gas_purity": lambda standard, block: next(iter(standard.accuracies), None),
    "loop_mpe_ma": _loop_ma,
    "loop_mpe_percent": lambda standard, block: (
        accuracy(standard, "limit", PERCENT) or accuracy(standard, "uncertainty", PERCENT)
    ),
}
