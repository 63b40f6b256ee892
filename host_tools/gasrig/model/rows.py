"""The rows, items and conditions that a specification declares."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal

from gasrig.common.text import Text
from gasrig.model.clauses import Clause
from gasrig.model.readings import Block, Series
from gasrig.model.standards import Need
from gasrig.model.terms import Condition, Gas, Item, SeriesKind, Setting

MEAN_DIVIDES = Text(
    "the mean of {label} is a divisor, and must be above zero.",
    "{label}的平均值用作除数，必须大于零。",
)


@dataclass(frozen=True)
class SeriesFault:
    series: Series
    message: Text
    column: int | None = None  # from 0; None for all of the readings
    lacks: str | None = None  # the series that it needs, whose row may be there but blank


# By identity: hashing every row, for each look into a cache, would cost more than it saves.
@dataclass(frozen=True, eq=False)
class Rows:
    name: str
    code: str  # the document's number
    title: Text
    aliases: tuple[str, ...]
    gases: tuple[Gas, ...]
    units: tuple[str, ...]
    series: tuple[SeriesKind, ...]
    items: tuple[Item, ...]
    settings: tuple[Setting, ...]  # beyond the job's details, in the template's order
    conditions: tuple[Condition, ...]
    rig_settings: tuple[Setting, ...] = ()  # a run writes them, so the template leaves them out
    standards: tuple[Need, ...] = ()
    clauses: tuple[Clause, ...] = ()
    default_unit: str | None = None
    # For a subject with no full scale: the size of its concentrations, in the default unit.
    fixed_scale: Decimal | None = None
    optional_details: frozenset[str] = frozenset()  # those that its forms have no box for
    # Faults that only a look at several rows or settings together can find.
    # It gets the sound rows, and the names of all series in the block, sound or not.
    check: Callable[[Block, frozenset[str]], Iterable[SeriesFault]] = lambda block, present: ()

    def series_kind(self, name: str) -> SeriesKind:
        return {kind.name: kind for kind in self.series}[name]

    def item(self, name: str) -> Item:
        return {item.name: item for item in self.items}[name]
