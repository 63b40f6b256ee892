"""The readings tables of a workbook, with each cell as text."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, islice
from typing import NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text
from gasrig.sheets import markup
from gasrig.sheets.formulas import Cell
from gasrig.sheets.names import SPEC, STRUCTURE
from gasrig.sheets.number_formats import built_in, number_text
from gasrig.sheets.stored_formulas import Formulas, of_ods, of_xls
from gasrig.sheets.xlsx import Package

_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x07\x08PK", b"PK00PK")
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
MAX_UNPACKED_BYTES = 20_000_000
_ROWS_SEARCHED_FOR_SPEC = 200
_MOST_CELLS = 1_000_000


class Table(NamedTuple):
    title: str
    table: Iterator[list[str]]
    has_formats: bool = True  # without them, 3% arrives as 0.03


def is_workbook(content: bytes) -> bool:
    return content.startswith((*_ZIP_SIGNATURES, _XLS_SIGNATURE)) or markup.is_markup(content)


def spec_column(cells: Sequence[str]) -> int | None:
    """Where a row that names the specification begins."""
    filled = [index for index, cell in enumerate(cells) if cell.strip()]
    return next((n for n in filled[:-1][:3] if STRUCTURE.find(cells[n]) == SPEC), None)


def read_tables(content: bytes) -> tuple[list[Table], list[Table]]:
    """The visible worksheets that have a `spec` row or, if none has, the first that is filled.
    And then the other filled ones."""
    try:
        return _chosen(_tables(content))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file raises anything, a Rust panic included
        raise InputError(
            Text(
                "the workbook is damaged, has a password, or is not .xlsx or .xls"
                f" ({type(error).__name__}). Open it and save it again as .xlsx.",
                "工作簿已损坏、设有密码，或不是 .xlsx、.xls 文件。请打开后另存为 .xlsx。",
            )
        ) from None


def _chosen(tables: Iterable[Table]) -> tuple[list[Table], list[Table]]:
    with_spec, others = [], []
    for each in tables:
        top = list(islice(each.table, _ROWS_SEARCHED_FOR_SPEC))
        whole = each._replace(table=chain(top, each.table))
        if any(spec_column(row) is not None for row in top):
            with_spec.append(whole)
        elif any(cell.strip() for row in top for cell in row):
            others.append(whole)
    return (with_spec, others) if with_spec else (others[:1], [])


def _tables(content: bytes) -> Iterator[Table]:
    if markup.is_markup(content):
        yield from (Table(title, iter(rows)) for title, rows in markup.read_tables(content))
        return
    if content.startswith(_XLS_SIGNATURE):
        yield from _xls_tables(content)
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                Text(
                    "the workbook unpacks to over the limit of {size:g} MB.",
                    "工作簿解压后超过 {size:g} MB 的上限。",
                ).format(size=MAX_UNPACKED_BYTES / 1e6)
            )
        package = Package(archive)
        if package.is_xlsx:
            yield from (Table(*each) for each in package.sheets())
        else:
            yield from _without_formats(content, of_ods(archive))


def _xls_tables(content: bytes) -> Iterator[Table]:
    """WPS's .et is the same format."""
    import xlrd

    formulas = of_xls(content)
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
    except Exception:  # its styles may be all that is odd
        yield from _without_formats(content, formulas)
        return

    def text(cell: xlrd.sheet.Cell) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[int(cell.value)]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if isinstance(cell.value, str):
            return cell.value
        number = book.xf_list[cell.xf_index or 0].format_key
        declared = book.format_map.get(number)
        pattern = built_in(number) or (declared and declared.format_str) or ""
        return number_text(cell.value, pattern, from_1904=bool(book.datemode))

    def read(cell: xlrd.sheet.Cell) -> Cell:
        is_number = cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE)
        return Cell(text(cell), float(cell.value) if is_number else None)

    for sheet in book.sheets():
        if sheet.visibility == 0:
            rows = [[*map(read, row)] for row in sheet.get_rows()]
            yield Table(sheet.name, formulas.get(sheet.name, Formulas()).checked(rows))


def _without_formats(content: bytes, formulas: Mapping[str, Formulas]) -> Iterator[Table]:
    """As an .xlsb or .ods workbook is read."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for sheet in book.sheets_metadata:
        if sheet.visible == SheetVisibleEnum.Visible:
            cells = book.get_sheet_by_name(sheet.name)
            if (cells.total_height + 1) * (cells.total_width + 1) > _MOST_CELLS:
                message = Text(
                    "{title} spans over the limit of a million cells.",
                    "工作表{title}超过一百万个单元格的上限。",
                )
                raise InputError(message.format(title=quoted(sheet.name)))
            rows = [[*map(_cell, row)] for row in cells.to_python(skip_empty_area=False)]
            checked = formulas.get(sheet.name, Formulas()).checked(rows)
            yield Table(sheet.name, checked, has_formats=False)


def _cell(value: object) -> Cell:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return Cell(cell_text(value), float(str(value)) if is_number else None)


def cell_text(value: object, number_format: str = "") -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    return number_text(value, number_format)
