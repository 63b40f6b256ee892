"""A sheet file as rows of text. Its bytes, not its name, say what kind of file it is."""

from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from gasrig.common.errors import InputError, system_reason
from gasrig.common.files import read_file
from gasrig.common.spelling import quoted
from gasrig.common.text import AND, Text, located
from gasrig.sheets import delimited, older_records, workbook
from gasrig.sheets.cells import shown_decimal_mark
from gasrig.sheets.rows import DecimalMark, Row, row_place
from gasrig.sheets.shown import Grid

MAX_TEXT_BYTES = 1_000_000
MAX_WORKBOOK_BYTES = 5_000_000
MAX_ROWS = 1000
MAX_COLUMNS = 200
_LAST_ROW_IN_EXCEL = 1_048_576


class Worksheet(NamedTuple):
    title: str | None  # None for a text file
    rows: list[Row]


def read_rows(path: Path, worksheet: str | None = None) -> list[Row]:
    """The filled rows of a file that holds one calibration, or of the worksheet that is named."""
    sheets = read_worksheets(path)
    found = [each for each in sheets if not worksheet or each.title == worksheet]
    if len(found) == 1:
        return found[0].rows
    if worksheet:
        message = Text(
            "there is no worksheet {titles} with a spec row.", "没有指明校准规范的工作表{titles}。"
        )
        raise InputError(located(path, message.format(titles=quoted(worksheet))))
    message = Text(
        "the worksheets {titles} each have a spec row. Keep one calibration in a workbook, hide"
        " the others, or add them all to the register (`gasrig lab add`).",
        "工作表{titles}都指明了校准规范。请只保留一次校准，删除或隐藏其余的；"
        "也可将全部工作表一次登记到台账（`gasrig lab add`）。",
    )
    titles = AND.join(quoted(each.title or "") for each in sheets)
    raise InputError(located(path, message.format(titles=titles)))


def read_worksheets(path: Path, *, every: bool = False) -> list[Worksheet]:
    """Each visible worksheet that has a `spec` row or, if none has, the first that is filled.

    With `every`, each visible one.
    """
    try:
        content = read_file(path, MAX_WORKBOOK_BYTES + 1)
    except FileNotFoundError:
        raise InputError(located(path, Text("there is no such file.", "文件不存在。"))) from None
    except OSError as error:
        message = Text("cannot be read: {reason}.", "无法读取：{reason}。")
        raise InputError(located(path, message.format(reason=system_reason(error)))) from None
    is_workbook = workbook.is_workbook(content)
    limit = MAX_WORKBOOK_BYTES if is_workbook else MAX_TEXT_BYTES
    try:
        if len(content) > limit:
            raise InputError(
                Text(
                    f"the file is over the limit of {limit / 1e6:g} MB for such a sheet.",
                    f"文件超过此类表格 {limit / 1e6:g} MB 的上限。",
                )
            )
        if not is_workbook:
            return [Worksheet(None, _rows(delimited.read_table(content), hides_percent=False))]
        tables, others = workbook.read_tables(content, every=every)
        sheets = [
            Worksheet(e.title, e.annotated(_rows(e.lines(), hides_percent=not e.has_formats)))
            for e in tables
        ]
        for title, rows in () if every else sheets:
            if len(sheets) == 1 or title in older_records.READINGS:
                rows.extend(_from_other_worksheets(rows, others))
        return sheets or [Worksheet(None, [])]
    except InputError as error:
        raise InputError(*(located(path, fault) for fault in error.texts)) from None


def _from_other_worksheets(rows: Sequence[Row], others: Sequence[Grid]) -> list[Row]:
    """Numbered as if they stood under the last row, so that a copy of the sheet keeps them."""

    def worksheet(titles: Text) -> list[list[str]]:
        found = (row for each in others if each.title in titles for row in each.lines())
        return [_trimmed(row) for row in islice(filter(any, found), MAX_ROWS)]

    last = max((row.number or 0 for row in rows), default=0)
    margin = max((row.first_column for row in rows if len(row.cells) > 1), default=0)
    return [
        Row(row_place(number), cells, margin, number=number)
        for number, cells in enumerate(older_records.lacking_rows(rows, worksheet), last + 1)
    ]


def _rows(whole: Iterable[Sequence[str]], hides_percent: bool) -> list[Row]:
    table = _filled(whole)
    mark = _decimal_mark(cell for _, cells in table for cell in cells)
    margin = _margin([cells for _, cells in table])
    rows = []
    for number, cells in table:
        # A title may stand further left than the table under it, and so may notes beside it.
        start = margin if len(cells) > margin else _indent(cells)
        shown = tuple(cells[start:])
        rows.append(Row(row_place(number), shown, start, mark, hides_percent, number))
    return rows


def _filled(table: Iterable[Sequence[str]]) -> list[tuple[int, list[str]]]:
    filled = []
    for number, row in enumerate(table, start=1):
        if number > _LAST_ROW_IN_EXCEL:
            raise InputError(
                Text(
                    "the sheet has more rows than a spreadsheet can.", "行数超过了电子表格的上限。"
                )
            )
        if not any(row):
            continue
        cells = _trimmed(row)
        if len(cells) > MAX_COLUMNS:
            raise InputError(
                Text(
                    f"row {number} is over the limit of {MAX_COLUMNS} columns.",
                    f"第 {number} 行超过 {MAX_COLUMNS} 列的上限。",
                )
            )
        if cells:
            filled.append((number, cells))
        if len(filled) > MAX_ROWS:
            raise InputError(
                Text(
                    f"the sheet is over the limit of {MAX_ROWS} filled rows.",
                    f"已填写的行数超过 {MAX_ROWS} 行的上限。",
                )
            )
    return filled


def _trimmed(row: Sequence[str]) -> list[str]:
    cells = [cell.strip().strip("\ufeff\u200b").strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _indent(cells: Sequence[str]) -> int:
    return next(index for index, cell in enumerate(cells) if cell)


def _margin(table: Sequence[Sequence[str]]) -> int:
    """How many columns stand left of the names."""
    for cells in table:
        if (column := workbook.spec_column(cells)) is not None:
            return column
    return min((_indent(cells) for cells in table if sum(map(bool, cells)) > 1), default=0)


def _decimal_mark(cells: Iterable[str]) -> DecimalMark:
    marks = {shown_decimal_mark(cell) for cell in cells} - {None}
    if len(marks) != 1:
        return "unknown"
    return "," if "," in marks else "."
