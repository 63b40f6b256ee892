"""The values that a laboratory measures after a run, such as the oil on each filter."""

import csv
import io
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.files import scratch_folder, write_file
from gasrig.common.spelling import printable
from gasrig.common.text import Text
from gasrig.logs.additions import awaited
from gasrig.logs.folder import ADDITIONS_NAME, LOG_NAME
from gasrig.logs.run_log import read_log
from gasrig.model.terms import SeriesKind
from gasrig.register.folder import Register
from gasrig.register.models import Job, Person
from gasrig.sheets import names
from gasrig.sheets.cells import is_number
from gasrig.sheets.reader import read_rows
from gasrig.workflows.lab import adding
from gasrig.workflows.lab.catalogue import specification_of

SAMPLES = 3
_NOT_A_NUMBER = Text(
    "{label} at {level}: {typed} is not a number.", "{label}（{level}）：{typed} 不是数字。"
)


class Awaited(NamedTuple):
    kind: SeriesKind
    level: str
    values: Sequence[str]


def awaited_rows(register: Register, job: Job) -> list[Awaited]:
    """With what has been given so far. None for a sheet, or a run that leaves nothing for later."""
    if not job.source or job.source in job.files:
        return []
    folder, spec = register.path(job.source), specification_of(job)
    given = {(kind, cells[1]): cells[2:] for kind, cells in _additions(job, folder) if cells[1:]}
    kinds = {each.name: each for each in spec.series}
    return [
        Awaited(
            kinds[name], level, [*given.get((kinds[name], level), ()), *[""] * SAMPLES][:SAMPLES]
        )
        for name, level in awaited(read_log(folder / LOG_NAME))
    ]


def supply(register: Register, who: Person, job: Job, rows: Sequence[Awaited], why: str) -> None:
    """As a revision, so that the record says who gave them, and keeps any earlier ones."""
    faults = [
        _NOT_A_NUMBER.format(label=row.kind.label, level=row.level, typed=printable(value[:40]))
        for row in rows
        for value in row.values
        if value and not is_number(value)
    ]
    if faults:
        raise InputError(*faults)
    kept = register.path(job.source)
    for each in job.files:
        register.read(each)
    others = [cells for kind, cells in _additions(job, kept) if not isinstance(kind, SeriesKind)]
    written = io.StringIO()
    csv.writer(written).writerows([*others, *([r.kind.name, r.level, *r.values] for r in rows)])
    with scratch_folder() as aside:
        folder = shutil.copytree(kept, aside / "run", copy_function=shutil.copyfile)
        write_file(folder / ADDITIONS_NAME, written.getvalue().encode("utf-8-sig"))
        adding.revise(register, who, job.id, folder, why)


def _additions(job: Job, folder: Path) -> list[tuple[names.RowKind | None, Sequence[str]]]:
    path, vocabulary = folder / ADDITIONS_NAME, names.row_names(specification_of(job))
    rows = read_rows(path) if path.exists() else []
    return [(vocabulary.find(names.split_unit(row.cell(0))[0]), row.cells) for row in rows]
