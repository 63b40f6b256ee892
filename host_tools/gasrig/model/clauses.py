"""A clause that a record is held to, whether it came from a sheet, a computer or a rig."""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from gasrig.common.text import Text
from gasrig.model.checks import Check
from gasrig.model.readings import Block


class Weight(Enum):
    DEVIATION = auto()  # the certificate prints it
    NOT_CHECKED = auto()  # it names a condition of which the record says nothing
    STATEMENT = auto()  # for the raw record alone


class Finding(NamedTuple):
    weight: Weight
    text: Text


Verdict = Iterable[Finding | Check]


class Clause(NamedTuple):
    """For what a `Condition` or a `Need` cannot say. `judge` is given the clause's number."""

    number: str
    name: str  # as the manual's table of clauses cites it
    judge: Callable[[Block, str], Verdict]


def deviation(message: Text, **figures: object) -> Finding:
    """Makes a finding that the certificate prints as a deviation."""
    return Finding(Weight.DEVIATION, message.format(**figures))


def statement(message: Text, **figures: object) -> Finding:
    """Makes a finding that only the raw record prints."""
    return Finding(Weight.STATEMENT, message.format(**figures))


def unchecked(condition: Text, clause: str) -> Finding:
    """Makes the finding that nothing shows a clause's condition to be met."""
    return Finding(Weight.NOT_CHECKED, clause_of(condition, clause))


def clause_of(condition: Text, clause: str) -> Text:
    """Adds a clause's or an annex's number to the words for its condition."""
    if clause.isalpha():
        return Text(f"{condition.en} (annex {clause})", f"{condition.zh}（规范附录 {clause}）")
    return Text(f"{condition.en} (§{clause})", f"{condition.zh}（规范 {clause}）")
