"""Sheets and runs: finding them, reading them, and keeping a plain copy."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath

from gasrig.common.errors import InputError
from gasrig.common.files import read_file
from gasrig.common.spelling import printable
from gasrig.common.text import Text, located
from gasrig.logs.folder import LOG_NAME, run_files
from gasrig.model.corrections import Correction
from gasrig.model.record import Record
from gasrig.model.standards import Standard
from gasrig.register import files
from gasrig.register.folder import Change, Register
from gasrig.register.models import Job
from gasrig.register.trail import digest
from gasrig.sheets.build import build_record
from gasrig.sheets.reader import read_rows, read_worksheets
from gasrig.sheets.rows import Row
from gasrig.workflows.amend import Run
from gasrig.workflows.analyze import is_run
from gasrig.workflows.lab.catalogue import lab_catalogue

_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".log")
_DEEPEST, _MOST_FOUND = 4, 2000
_NOTHING = Text(
    "this folder holds no sheet and no run.", "此文件夹中没有读数表格，也没有运行记录。"
)
_TOO_MANY = Text(
    f"this folder holds over {_MOST_FOUND} sheets and runs. Add its parts one at a time.",
    f"此文件夹中的表格和运行记录超过 {_MOST_FOUND} 个。请分批添加。",
)


# Makes a record of some readings, with the standards that they may name and a job's corrections.
Source = Callable[[Sequence[Standard], Sequence[Correction]], Record]


@dataclass(frozen=True)
class Readings:
    """One instrument's part of a sheet or a run."""

    place: str
    source: Source
    record: Record
    identity: str  # the same for the same cells or the same log, however the file was saved
    contents: dict[str, bytes]  # of all its files, by name
    worksheet: str = ""

    @property
    def position(self) -> int | None:
        return self.record.run.instrument if self.record.run else None

    @property
    def digest(self) -> str:
        return digest(sorted((n, files.sha256(c)) for n, c in self.contents.items()))[:12]


def find_sources(path: Path) -> list[Path]:
    """A file or a run as it is, or those in a folder. Registers within it are passed over."""
    if not path.is_dir() or (path / LOG_NAME).is_file():
        return [path]
    found = []
    for each in _within(path, _DEEPEST):
        found.append(each)
        if len(found) > _MOST_FOUND:
            raise InputError(located(path, _TOO_MANY))
    if not found:
        raise InputError(located(path, _NOTHING))
    return found


def _within(folder: Path, depth: int) -> Iterator[Path]:
    if (folder / LOG_NAME).is_file():
        yield folder
    elif depth and not (folder / files.DATABASE).exists():
        for path in sorted(folder.iterdir()):
            if path.name.startswith((".", "~$")):  # the second is Excel's mark on an open file
                continue
            if path.is_dir():
                yield from _within(path, depth - 1)
            elif path.suffix.lower() in _ENDINGS and path.is_file():
                yield path


def read_source(
    path: Path, known: Sequence[Standard], job: Job | None = None
) -> Iterator[Readings | InputError]:
    """A worksheet that is at fault is given as its error, and the rest go on."""
    name = str(path)
    if is_run(path):
        run = Run(path)
        beside = run_files(run.files.folder) if run.files.folder else []
        contents = {each.name: read_file(each) for each in beside}
        contents[LOG_NAME] = read_file(run.files.log)
        for source in (run_source(run, number) for number in run.numbers):
            record = source(known, ())
            assert record.run
            place = f"{name} [{record.run.instrument}]" if record.run.instrument else name
            identity = digest((record.run.log_hash, record.run.instrument))
            yield Readings(place, source, record, identity, contents)
        return
    worksheets = read_worksheets(path)
    contents = {_kept_name(path.name): read_file(path)}
    for title, rows in worksheets:
        place = f"{name} [{printable(title)}]" if title and len(worksheets) > 1 else name
        source, identity = sheet_source(rows, place, job), digest([row.cells for row in rows])
        try:
            yield Readings(place, source, source(known, ()), identity, contents, title or "")
        except InputError as error:
            yield error


def sheet_source(rows: Sequence[Row], place: str, job: Job | None = None) -> Source:
    """By the specification file of that job, or else by today's."""
    catalogue = lab_catalogue(job)
    return lambda known, corrections: build_record(rows, place, catalogue, known=known)


def run_source(run: Run, instrument: int | None) -> Source:
    built = cache(lambda *more: run.record(instrument, *more))  # a long log takes a while
    return lambda known, corrections: built(*run.own(corrections))


def _kept_name(name: str) -> str:
    path = PurePosixPath(name)
    return files.safe_name(path.stem, 60) + (path.suffix and f".{files.safe_name(path.suffix, 8)}")


def keep_readings(change: Change, job: Job, readings: Readings) -> None:
    folder = f"{files.RECORDS}/{datetime.date.today().year}/{readings.digest}"
    job.files = [change.keep(f"{folder}/{n}", content) for n, content in readings.contents.items()]
    job.source = folder if readings.record.run else job.files[0]
    job.worksheet, job.position = readings.worksheet, readings.position
    job.spec_file = readings.record.specification.file


def kept_path(register: Register, job: Job) -> Path:
    """Of its sheet or its run's folder. Refused if its files are not as they were kept."""
    for each in job.files:
        register.read(each)
    if not all(register.path(each).exists() for each in job.files):
        register.recover()
    path = register.path(job.source)
    for file in run_files(path) if job.is_run else ():
        register.read(f"{job.source}/{file.name}")  # nor may one have been put beside them
    return path


def kept_source(register: Register, job: Job) -> Source:
    path = kept_path(register, job)
    if job.is_run:
        return run_source(Run(path), job.position)
    return sheet_source(read_rows(path, worksheet=job.worksheet or None), path.name, job)
