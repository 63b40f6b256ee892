"""The one kind of correction: what, old, new, who, why and when (ISO/IEC 17025 §7.5.2)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import partial

LEVEL = "level"  # the name of a detail that is a cylinder's certified value


class Subject(StrEnum):
    """What was corrected, and so what a correction's `name` is."""

    DETAIL = "detail"  # a setting. The correction outranks the readings' own value.
    READING = "reading"  # the series of a line in a run's log
    CELL = "cell"  # the row of a sheet that was revised
    FILE = "file"  # none: the readings came from another file
    BINDING = "binding"  # the kind of standard for which another certificate now stands
    CERTIFICATE = "certificate"  # a key of a standard's certificate
    LAB = "lab"  # a key of the laboratory's details
    ACKNOWLEDGEMENT = "acknowledgement"  # a doubt's key. Nothing was changed.


@dataclass(frozen=True)
class Correction:
    kind: Subject
    name: str = ""
    original: str = ""  # empty where there was none
    value: str = ""
    who: str = ""
    why: str = ""  # empty if it followed from a change in the register
    when: str = ""  # ISO 8601
    # Where, as far as each applies:
    gas: str | None = None
    level: str | None = None
    position: int | None = None  # among the readings at that level, from 1
    standard: str = ""  # its ID
    instrument: int | None = None  # in a run of several. None for all.
    run: str = ""  # ties it to one run's log
    line: int | None = None
    line_hash: str = ""

    @property
    def target(self) -> tuple[object, ...]:
        """The same for two corrections of the same thing."""
        return self.name, self.gas, self.level, self.position, self.standard


Signature = Callable[..., Correction]  # makes corrections that share who, why and when


def now() -> str:
    """Gives the local time in ISO 8601, with its offset."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


def signed(who: str, why: str) -> Signature:
    """Gives a maker of corrections that share this person, this reason and this moment."""
    return partial(Correction, who=who, why=why, when=now())


def of_kind(corrections: Iterable[Correction], *kinds: Subject) -> list[Correction]:
    """Picks the corrections of the given kinds, in their order."""
    return [each for each in corrections if each.kind in kinds]


def corrected_details(corrections: Iterable[Correction]) -> dict[str, str]:
    """The values that stand in place of the readings' own, until a revision changes that cell.

    A cell that was cleared stands as a blank.
    """
    last = {each.name: each for each in of_kind(corrections, Subject.DETAIL, Subject.CELL)}
    return {
        name: each.value
        for name, each in last.items()
        if each.kind is Subject.DETAIL or not each.value
    }


def amended_readings(corrections: Iterable[Correction]) -> dict[int, str]:
    """The values that stand in place of logged ones, by the log's line."""
    return {each.line or 0: each.value for each in of_kind(corrections, Subject.READING)}


def net_changes(corrections: Iterable[Correction]) -> list[tuple[Correction, str]]:
    """The last correction of each thing, with its first value. One that was undone is left out."""
    first: dict[object, str] = {}
    last: dict[object, Correction] = {}
    for each in corrections:
        if each.kind not in (Subject.FILE, Subject.ACKNOWLEDGEMENT):
            first.setdefault(each.target, each.original)
            last[each.target] = each
    return [(each, first[key]) for key, each in last.items() if each.value != first[key]]
