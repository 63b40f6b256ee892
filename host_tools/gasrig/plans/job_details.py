"""A job's details, as the rows that its plan carries into the log."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.text import Text, sentences
from gasrig.model.specification import Catalogue
from gasrig.model.terms import SeriesKind
from gasrig.plans.job import Job
from gasrig.sheets import names

_ONE_INSTRUMENTS = ("serial_number", "certificate_number", "record_number")


class Detail(NamedTuple):
    name: str
    values: Sequence[object]
    key: str  # in the job file
    instrument: int | None  # None if it is everyone's


def job_details(
    job: Job, catalogue: Catalogue, refuse: Callable[[str, Text], InputError]
) -> Iterator[Detail]:
    """An instrument's own detail replaces the job's."""
    shared, tables = job.details, job.own_details()
    if not (shared or tables):
        return
    known = names.row_names(catalogue[job.spec])
    find = known.find

    def detail(name: str, value: object, key: str, instrument: int | None) -> Detail:
        kind = find(name)
        if kind is None or isinstance(kind, SeriesKind) or kind in (names.GAS, names.SPEC):
            hint = known.suggestion(name) if kind is None else None
            raise refuse(key, sentences(Text("no such detail.", "没有这项记录信息。"), hint))
        return Detail(name, value if isinstance(value, list) else [value], key, instrument)

    for name, value in shared.items():
        lacking = [n for n, own in enumerate(tables, 1) if find(name) not in map(find, own)]
        if len(lacking) > 1 and getattr(find(name), "name", None) in _ONE_INSTRUMENTS:
            message = Text(
                "this tells instruments apart, so give it for each one (in its own `details`).",
                "此项用于区分各台仪器，请为每台仪器分别填写（写在各自的 `details` 中）。",
            )
            if value != "":
                raise refuse(f"details.{name}", message)
        for number in lacking if len(lacking) < len(tables) else [None]:
            yield detail(name, value, f"details.{name}", number)
    for number, own in enumerate(tables, 1):
        for name, value in own.items():
            key = f"instruments[{number}].details.{name}"
            yield detail(name, value, key, number if len(tables) > 1 else None)
