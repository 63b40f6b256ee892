"""A sheet that is typed into the register: saved cell by cell, and then kept as a plain file."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from django.db import transaction

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import scratch_folder, write_file
from gasrig.common.spelling import printable
from gasrig.common.text import Language, Text, located
from gasrig.model.corrections import Correction, Signature, Subject, signed
from gasrig.model.settings import required_details
from gasrig.model.terms import SeriesKind, Setting
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Draft, Job, Person
from gasrig.register.search import key
from gasrig.register.terms import OPEN
from gasrig.sheets import names
from gasrig.sheets.blank import Line, blank_lines
from gasrig.sheets.build import build_record
from gasrig.sheets.cells import is_number
from gasrig.sheets.faults import SheetError, SheetFault
from gasrig.sheets.notes import COMMENT
from gasrig.sheets.reader import MAX_COLUMNS, MAX_ROWS, read_rows, read_worksheets
from gasrig.sheets.rows import Row
from gasrig.workflows.lab import job_changes, people
from gasrig.workflows.lab.adding import need_same_serial, need_same_spec, revision, take_file
from gasrig.workflows.lab.catalogue import lab_catalogue, specification_of
from gasrig.workflows.lab.filled_form import filled_form
from gasrig.workflows.lab.review import Review, job_in, review_of
from gasrig.workflows.lab.sources import Readings, read_source, sheet_source
from gasrig.workflows.lab.stock import Stock
from gasrig.workflows.lab.typed import DETAILS

Rows = list[list[str]]

_MOST_TRIES = 4
_MOST_CELLS_SHOWN = 20_000
_TOO_LARGE = Text(
    "its cells are spread too widely to be shown as a grid.", "其单元格分布范围过大，无法载入表格。"
)
_LONGEST_CELL = 2000
_OUTSIDE = Text(
    f"A sheet has at most {MAX_ROWS} rows and {MAX_COLUMNS} columns, and a cell"
    f" {_LONGEST_CELL} characters.",
    f"表格最多 {MAX_ROWS} 行、{MAX_COLUMNS} 列，每格最多 {_LONGEST_CELL} 个字符。",
)
_A_RUN = Text(
    "Job {job} has a run's log, which cannot be retyped. Amend its readings.",
    "任务 {job} 的读数来自运行日志，不能重新录入。请逐个更正读数。",
)
_WHICH = Text(
    "none of its worksheets, or more than one, has the serial number of job {job}.",
    "无法按任务 {job} 的出厂编号确定应采用哪一张工作表。",
)
_CHANGED_ELSEWHERE = Text(
    "The sheet has been changed in another window, so nothing was saved or recorded. Reload it,"
    " and look it over.",
    "表格已在另一个窗口中被修改，本次操作未保存、未登记。请重新载入表格并核对。",
)


class Grid(NamedTuple):
    rows: Rows
    lines: list[Line]  # the form of each row. Empty for a sheet that has a layout of its own.
    unkept: bool  # something has been typed since the readings were last kept


class Preview(NamedTuple):
    review: Review | None  # None while there are no results
    faults: list[SheetFault]


@on_register
def open_draft(register: Register, job_id: int) -> Grid:
    """What has been typed; or else the job's kept sheet; or else a form with what is known."""
    job = job_in(register, job_id, *OPEN)
    rows = _rows(register, job)
    languages: tuple[Language, ...] = ("zh", "en")
    forms = (blank_lines(specification_of(job), language) for language in languages)
    lines = next((form for form in forms if _fits(form, rows)), [])
    return Grid(rows, lines, Draft.objects.filter(job=job).exists())


@on_register
def save_cells(
    register: Register, who: Person, job_id: int, cells: Mapping[tuple[int, int], str]
) -> None:
    """By row and column from 1, as a SheetError gives them. The trail does not follow each key."""
    for (row, column), text in cells.items():
        if not (0 < row <= MAX_ROWS and 0 < column <= MAX_COLUMNS) or len(text) > _LONGEST_CELL:
            raise InputError(_OUTSIDE)
    with transaction.atomic():
        people.need_role(who)
        job = job_in(register, job_id, *OPEN)
        draft = Draft.objects.filter(job=job).first()
        draft = draft or Draft(job=job, rows=_starting_rows(register, job))
        for (row, column), text in cells.items():
            _put(draft.rows, row, column, printable(text))
        draft.typists = sorted({*draft.typists, who.id})
        _save(register, draft)


def _save(register: Register, draft: Draft) -> None:
    """One that says nothing new is dropped, so that a draft always means an unrecorded change."""
    with suppress(GasrigError):
        if _filled(draft.rows) == _filled(_starting_rows(register, draft.job)):
            Draft.objects.filter(job=draft.job).delete()
            return
    draft.save()


@on_register
def need_as_seen(register: Register, job_id: int, seen: Mapping[tuple[int, int], str]) -> None:
    """So that nobody types into, or records, a sheet other than the one before their eyes."""
    held = _filled(_rows(register, job_in(register, job_id, *OPEN)))
    if any(_bare(text) != held.get(place, "") for place, text in seen.items()):
        raise InputError(_CHANGED_ELSEWHERE)


@on_register
def try_draft(register: Register, job_id: int, language: Language = "zh") -> Review:
    """What it would come to if it were kept. Raises SheetError, whose `cells` place each fault."""
    job = job_in(register, job_id, *OPEN)
    return _tried(register, job, _rows(register, job), language)


@on_register
def preview(register: Register, job_id: int, language: Language = "zh") -> Preview:
    """While it is typed. Rows of readings that are at fault are left out, but never a setting."""
    job = job_in(register, job_id, *OPEN)
    rows = typed = _rows(register, job)
    vocabulary, faults = names.row_names(specification_of(job)), list[SheetFault]()

    def holds_readings(number: int | None) -> bool:
        name = next(filter(None, typed[number - 1]), "") if number else ""
        return isinstance(vocabulary.find(names.split_unit(name)[0]), SeriesKind)

    for _ in range(_MOST_TRIES):
        try:
            return Preview(_tried(register, job, rows, language), faults)
        except SheetError as error:
            faults = faults or list(error.cells)
            if not all(holds_readings(each.row) for each in error.cells):
                break
            spoilt = {each.row for each in error.cells}
            rows = [[] if number in spoilt else row for number, row in enumerate(rows, start=1)]
        except InputError as error:
            faults = faults or [SheetFault(text) for text in error.texts]
            break
    begun = any(holds_readings(n) and sum(map(bool, row)) > 2 for n, row in enumerate(typed, 1))
    return Preview(None, [each for each in faults if each.row or begun])


@on_register
def take_workbook(register: Register, who: Person, job_id: int, path: Path) -> bool:
    """True if the job now has its readings. Otherwise they are its draft, cell for cell, since
    they have faults to be mended or would revise earlier ones."""
    job = job_in(register, job_id, *OPEN)
    known = Stock().known()
    people.need_role(who)
    sheets = read_worksheets(path)
    serial = key(job.details.get("serial_number", ""))
    own = [s for s in sheets if any(key(c) == serial for row in s.rows for c in row.cells if c)]
    if len(sheets) > 1 and len(own) != 1:
        raise InputError(located(path, _WHICH.format(job=job.id)))
    rows = (sheets if len(sheets) == 1 else own)[0].rows
    width = max((row.column_number(len(row.cells)) for row in rows), default=0)
    too_large = any(width * (row.number or 0) > _MOST_CELLS_SHOWN for row in rows)
    try:
        record = build_record(rows, path.name, lab_catalogue(job), known=known)
    except SheetError as error:
        if too_large or not any(each.row for each in error.cells):
            raise
        need_same_serial(job, _serial_in(rows, job), path)
    else:
        need_same_spec(job, record, path)
        need_same_serial(job, record.settings.text("serial_number") or "", path)
        if not job.source and all(isinstance(e, Readings) for e in read_source(path, known, job)):
            with register.change(who) as change:
                take_file(change, job, path, "")
            return True
    if too_large:
        raise InputError(located(path, _TOO_LARGE))
    _save(register, Draft(job=job, rows=_placed(rows), typists=[who.id]))
    return False


def _serial_in(rows: Sequence[Row], job: Job) -> str:
    """Of a sheet that has faults, and so no record."""
    vocabulary = names.row_names(specification_of(job))
    named = ((vocabulary.find(names.split_unit(row.cell(0))[0]), row) for row in rows)
    return next((row.cell(1) for kind, row in named if kind == DETAILS["serial_number"]), "")


def _tried(register: Register, job: Job, cells: Rows, language: Language) -> Review:
    with scratch_folder() as aside:
        path = _written(cells, aside, job)
        source = sheet_source(read_rows(path), path.name, job)
    need_same_spec(job, source(Stock().known(), ()), path.name)
    job, sign = job_in(register, job.id, *OPEN), signed("", "")  # a copy, which is never saved
    job.unnoted.extend((*_cleared(job, cells, sign), *revision(register, job, source, sign)))
    job_changes.settle(job, source, sign, new_readings=True)
    job.source = ""  # so that this draft is not held against itself
    return review_of(job, source, language)


@on_register
def keep_draft(register: Register, who: Person, job_id: int, why: str = "") -> Review:
    """Makes it the job's readings. If it had some, this is a revision, and needs a reason."""
    with register.change(who) as change, scratch_folder() as aside:
        people.need_role(who)
        try_draft(register, job_id)  # whose faults name their cells
        job = job_in(register, job_id, *OPEN)
        for draft in Draft.objects.filter(job=job):
            job.authors += draft.typists
            job.typists = sorted({*job.typists, *draft.typists})
        rows = _rows(register, job)
        job.unnoted.extend(_cleared(job, rows, change.signature(why)))
        return take_file(change, job, _written(rows, aside, job), why)


def _cleared(job: Job, rows: Rows, sign: Signature) -> Iterator[Correction]:
    """The details of a begun job that the grid shows blank, and a certificate can do without."""
    spec = specification_of(job)
    vocabulary, kept = names.row_names(spec), {*required_details(spec), "calibrator"} - {"place"}
    for name, value, *_ in (row for row in rows if row[1:] and not job.source):
        kind = vocabulary.find(names.split_unit(name)[0])
        if isinstance(kind, Setting) and kind.name in job.details.keys() - kept and not value:
            yield sign(Subject.CELL, kind.name, job.details[kind.name], "")


@on_register
def as_workbook(register: Register, job_id: int) -> bytes:
    """The draft as it stands, to be filled in with Excel and brought back."""
    return _workbook(_rows(register, job_in(register, job_id, *OPEN)))


@on_register
def discard_draft(register: Register, who: Person, job_id: int) -> None:
    """Drops what was typed into a job's grid and not recorded."""
    people.need_role(who)
    Draft.objects.filter(job=job_id).delete()


def _rows(register: Register, job: Job) -> Rows:
    draft = Draft.objects.filter(job=job).first()
    return draft.rows if draft else _starting_rows(register, job)


def _filled(rows: Rows) -> dict[tuple[int, int], str]:
    cells = ((r, c, text) for r, row in enumerate(rows, 1) for c, text in enumerate(row, 1))
    return {(r, c): bare for r, c, text in cells if text and (bare := _bare(text))}


def _bare(text: str) -> str:
    """A browser's box drops line breaks, and reading a sheet trims its cells."""
    return "".join(printable(text).split())


def _put(rows: Rows, row: int, column: int, text: str) -> None:
    rows += ([] for _ in range(row - len(rows)))
    rows[row - 1] += [""] * (column - len(rows[row - 1]))
    rows[row - 1][column - 1] = text


def _fits(form: Sequence[Line], rows: Rows) -> bool:
    """Nothing but notes may stand where the form has no box, as it would not be seen."""
    for line, row in zip_longest(form, rows):
        typed = [cell for cell in row or () if cell]
        if line and line.boxes:
            fits = (row or [""])[0] == line.cells[0]
        else:
            printed = [str(cell) for cell in line.cells] if line else []
            is_note = not typed or typed[0].startswith(COMMENT.strip())
            fits = typed == printed or (is_note and not (line and line.kind))
        if not fits:
            return False
    return True


def _starting_rows(register: Register, job: Job) -> Rows:
    if not job.source:
        return list(filled_form(register, job))
    if job.is_run:
        raise InputError(_A_RUN.format(job=job.id))
    register.read(job.source)
    return _placed(read_rows(register.path(job.source), worksheet=job.worksheet or None))


def _placed(read: Sequence[Row]) -> Rows:
    """Each cell where the file has it."""
    rows: Rows = []
    for row in read:
        for index, text in enumerate(row.cells):
            _put(rows, row.number or 1, row.column_number(index), text)
    return rows


def _written(rows: Rows, folder: Path, job: Job) -> Path:
    """As CSV, unless Excel would take one of its cells for a formula."""
    cells = (cell.strip() for row in rows for cell in row)
    if any(cell[1:] and cell[0] in "=+-@" and not is_number(cell) for cell in cells):
        write_file(path := folder / f"job-{job.id}.xlsx", _workbook(rows))
        return path
    csv.writer(text := io.StringIO()).writerows(rows)
    write_file(path := folder / f"job-{job.id}.csv", text.getvalue().encode("utf-8-sig"))
    return path


def _workbook(rows: Rows) -> bytes:
    from openpyxl import Workbook

    from gasrig.sheets.export import write_row

    book = Workbook()
    book.worksheets[0].column_dimensions["A"].width = 26
    for number, row in enumerate(rows, start=1):
        write_row(book.worksheets[0], number, row)
    book.save(content := io.BytesIO())
    return content.getvalue()
