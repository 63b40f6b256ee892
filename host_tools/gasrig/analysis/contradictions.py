"""Doubts about rows that are each believable, and cannot all be true."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from math import comb, pi, sqrt

from gasrig.analysis.plausibility import display_step
from gasrig.common.text import AND, Text
from gasrig.metrology.statistics import bessel_deviation
from gasrig.model.checks import Check, doubt
from gasrig.model.readings import Block, Series, describe
from gasrig.model.record import Record
from gasrig.model.terms import Outcome

_MARGINS = 1.5  # between two rows, in the margins of one reading from its neighbours
_UNLIKELY = 0.005
_AT_ODDS = Text(
    "{label} reads about {here} {unit}, but {other} reads {there} at the same level. Check both.",
    "{label}的读数约为 {here} {unit}，而同一校准点的{other}为 {there}。请核对这两项。",
)
_COPIED = Text(
    "{count} rows have the very same readings ({rows}), which is hardly chance. Was one pasted"
    " over the others?",
    "有 {count} 行的读数完全相同（{rows}），不太可能是巧合。请确认是否误将一行复制到了其他行。",
)


def contradictions(record: Record) -> Iterator[Check]:
    for block in record.blocks:
        yield from _at_odds(block)
    yield from _copies(record)


def _at_odds(block: Block) -> Iterator[Check]:
    """One instrument, on one gas, reads about the same for each item."""
    for kind in dict.fromkeys(each.kind for each in block.series if each.kind.reads_like):
        share = Fraction(kind.agrees_share or _MARGINS * kind.reading.near_share)
        for level, rows in block.by_level(kind.name).items():
            first, other = rows[0], block.at(kind.reads_like, level)
            values = [value for each in rows for value in each.values]
            if not (other and other.values and values):
                continue
            gap = max(min(values) - max(other.values), min(other.values) - max(values))
            if gap > share * Fraction(level) + Fraction(display_step(block, other)):
                figures = {"here": first.reported_mean, "there": other.reported_mean}
                words = _AT_ODDS.format(
                    label=first.label, other=other.label, unit=first.unit, **figures
                )
                yield doubt("level", words, block.name, first.facts, place=first.place)


def _copies(record: Record) -> Iterator[Check]:
    """Two items may share readings, as the first three of a study serve for the error."""
    rows = [(block, each) for block in record.blocks for each in block.series]
    twins: dict[tuple[Decimal | Outcome, ...], list[tuple[Block, Series]]] = {}
    for block, series in (each for each in rows if len(set(each[1].values)) > 1):
        same = twins.setdefault(series.readings, [])
        same[:] = [each for each in same if not _may_share(block, series, *each)]
        same.append((block, series))
    for (block, series), *others in twins.values():
        # Two readings that scatter by s fall on one step of the display this often.
        scatter = float(bessel_deviation(series.values)) if others else 1
        alike = min(1, float(display_step(block, series)) / (2 * sqrt(pi) * scatter))
        candidates = max(series.kind.rows_per_level, len(others) + 1)
        chance = comb(candidates, len(others) + 1) * alike ** (len(series.values) * len(others))
        if chance < _UNLIKELY:
            named = dict.fromkeys(describe(*each) for each in ((block, series), *others))
            words = _COPIED.format(count=len(others) + 1, rows=AND.join(named))
            last = others[-1][1]
            yield doubt("copied", words, block.name, series.facts, len(others), place=last.place)


def _may_share(block: Block, series: Series, other_block: Block, other: Series) -> bool:
    is_same_gas = block is other_block and series.level == other.level
    return is_same_gas and series.name != other.name and series.kind.family == other.kind.family
