"""record.xlsx: a sheet that reads back to the same results, with those results beside it."""

import datetime
import io
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from gasrig.common.text import Text
from gasrig.metrology.budget import COVERAGE_FACTOR, DISTRIBUTION_LABELS
from gasrig.model.record import Record
from gasrig.model.result import Result
from gasrig.model.settings import all_settings
from gasrig.reports import review
from gasrig.reports.calibration import Calibration
from gasrig.reports.corrections import reason
from gasrig.reports.forms import forms_of
from gasrig.reports.origin import origin
from gasrig.reports.page_frame import MARK_MEANINGS, marks
from gasrig.sheets import names
from gasrig.sheets.export import Cell, record_rows, write_row
from gasrig.sheets.exported import CARRIED_TOPICS, amendment_statement, origin_statement
from gasrig.sheets.notes import COMMENT
from gasrig.sheets.setting_rows import STANDARD_COLUMNS
from gasrig.sheets.template import fit_to_page

_UNDATED = datetime.date(1980, 1, 1)  # the first day that a zip file can hold
_THIN = Side(style="thin", color="999999")
_BOX = Border(left=_THIN, right=_THIN, top=_THIN, bottom=_THIN)
_TITLE_FONT = Font("Calibri", 14, bold=True)
_WARNING_FONT = Font("Calibri", 11, color="B3261E")
_HEADING_FONT = Font("Calibri", 11, bold=True)
_HEADING_FILL = PatternFill("solid", fgColor="EEEEEE")
_TALLEST_ROW_PT = 409
_WHERE = (
    Text("Item", "校准项目"),
    Text("Gas", "气体"),
    Text("Level", "校准点"),
    Text("Unit", "单位"),
)


_Value = Cell | Text | float  # a float is unrounded, and shows as many digits as fit


class _Heading(list[_Value]):
    """A row of column headings."""


_Row = Sequence[_Value]


def workbook(calibration: Calibration) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    # Named once, as openpyxl is slow to give each cell its own border and alignment.
    for side in ("left", "center"):
        alignment = Alignment(horizontal=side, vertical="center", wrap_text=True)
        boxed = partial(NamedStyle, border=_BOX, alignment=alignment)
        book.add_named_style(boxed(side, font=Font("Calibri", 11)))
        book.add_named_style(boxed(f"{side} heading", font=_HEADING_FONT, fill=_HEADING_FILL))
    for title, widths, rows in (
        (Text("Readings", "测量数据"), (26, 32, 16, 20, 22, 18, *[14] * 6), _readings(calibration)),
        (Text("Results", "校准结果"), (30, 7, *[11] * 7, 16, 16), _results(calibration)),
        (Text("Budgets", "不确定度"), (24, 7, 9, 10, 9, 30, 7, *[13] * 6), _budgets(calibration)),
        (Text("Source", "数据来源"), (18, 36, 20, 20, 16, 26, 40), _source(calibration)),
        (review.CHECKS, (14, 20, 70, 14, 26, 40), _checks(calibration)),
    ):
        _add_sheet(book, calibration, title, widths, list(rows))
    return _saved(book, calibration.record.settings.date("date") or _UNDATED)


def _as_a_sheet(calibration: Calibration) -> Record:
    """With what only the log or the lab file shows, as the sheet may be read without them."""
    record, checks = calibration.record, calibration.analysis.checks
    found = (each for each in checks if each.topic in CARRIED_TOPICS)
    doubts = {each.key: each for each in (*record.checks, *found)}
    record = replace(record, checks=tuple(doubts.values()))
    amended = (
        amendment_statement(what, each.original, each.value, each.who, each.when, reason(each))
        for each, what in review.amendment_rows(record)
    )
    if record.run is None:
        return replace(record, statements=(*record.statements, *amended))
    statements = (
        *(*record.statements, origin_statement(origin(calibration)), *amended),
        *(*review.detail_remarks(record), *record.warnings),
    )
    return replace(record, from_run=record.run.log_hash, statements=statements)


def _readings(calibration: Calibration) -> Iterator[_Row]:
    language, record = calibration.language, _as_a_sheet(calibration)
    header = names.written_name(names.HEADER, language)
    first_standard = names.written_name(names.STANDARD_USED, language)
    settings = all_settings(record.specification).values()
    units = {names.written_name(each, language): each.unit for each in settings}
    for row in record_rows(record, language):
        if row[0] == first_standard:
            yield _Heading([COMMENT.strip(), *STANDARD_COLUMNS])
            first_standard = ""
        unit = units.get(str(row[0]))
        yield _Heading(row) if row[0] == header else [*row, COMMENT + unit] if unit else row


def _reported(figure: str | None) -> Decimal | None:
    return None if figure is None else Decimal(figure)


def _where(result: Result) -> _Row:
    return result.label, result.gas, _reported(result.reported_level), result.level_unit


def _results(calibration: Calibration) -> Iterator[_Row]:
    analysis = calibration.analysis
    unit = Text("Unit", "单位")
    yield _Heading(
        [
            *_WHERE,
            *(Text("Result", "校准结果"), unit, "U", unit, "k"),
            *(Text("Result, unrounded", "结果（未修约）"), Text("U, unrounded", "U（未修约）")),
        ]
    )
    for each in (*analysis.results, *analysis.as_found):
        yield [
            *_where(each),
            *([each.outcome.label, None] if each.outcome else [Decimal(each.reported), each.unit]),
            _reported(each.reported_uncertainty),
            each.uncertainty_unit,
            Decimal(COVERAGE_FACTOR) if each.budget else None,
            each.value,
            each.uncertainty,
        ]
    for block in calibration.record.blocks:
        for absent in analysis.not_calibrated:
            if absent.gas == block.name:
                yield [
                    absent.label,
                    absent.gas,
                    None,
                    None,
                    calibration.absence(absent.item, block),
                ]
    if analysis.deviations or analysis.not_checked:
        yield []
        yield _Heading([review.DEVIATIONS])
        yield from ([each] for each in analysis.deviations)
    if analysis.not_checked:
        yield [review.not_checked(calibration)]


def _budgets(calibration: Calibration) -> Iterator[_Row]:
    unit = Text("Unit", "单位")
    yield _Heading(
        [
            *_WHERE,
            *(Text("Term", "分量"), Text("Source", "不确定度来源"), Text("Type", "类别")),
            *(Text("Distribution", "分布"), "u", unit, Text("Sensitivity", "灵敏系数")),
            *("|c| u", unit),
        ]
    )
    for result in (*calibration.analysis.results, *calibration.analysis.as_found):
        if budget := result.budget:
            for term in budget.terms:
                yield [
                    *_where(result),
                    *(term.symbol, term.source, term.evaluation),
                    *(DISTRIBUTION_LABELS[term.distribution], term.u, term.unit),
                    *(term.sensitivity, term.contribution, budget.unit),
                ]
            combined = Text("combined", "合成标准不确定度")
            yield [
                *_where(result),
                "uc",
                combined,
                *[None] * 5,
                budget.combined,
                budget.unit,
            ]


def _source(calibration: Calibration) -> Iterator[_Row]:
    yield from origin(calibration)
    if made := review.amendment_rows(calibration.record):
        yield []
        yield _Heading(review.AMENDMENT_COLUMNS)
    for each, what in made:
        values = (each.original, each.value)
        typed = map(_typed, values) if each.position else values
        line = Decimal(each.line) if each.line else None
        yield [line, what, *typed, each.who, each.when, reason(each)]


def _checks(calibration: Calibration) -> Iterator[_Row]:
    state, words, _ = review.CHECK_COLUMNS
    closing = (Text("Acknowledged by", "确认人"), Text("When", "时间"), Text("Why", "理由"))
    yield _Heading([state, Text("Key", "编号"), words, *closing])
    for each in calibration.analysis.checks:
        closed = each.acknowledgement
        yield [
            each.status,
            each.key,
            each.text,
            *((closed.who, closed.when, closed.why) if closed else ()),
        ]
    yield from ([Text("note", "说明"), None, each] for each in review.remarks(calibration))


def _typed(reading: str) -> Cell:
    try:
        return Decimal(reading)
    except ArithmeticError:
        return reading


def _add_sheet(
    book: Workbook, calibration: Calibration, title: Text, widths: Sequence[int], rows: list[_Row]
) -> None:
    language = calibration.language
    comment = "" if book.worksheets else COMMENT  # the first worksheet is a sheet
    sheet = book.create_sheet(title.say(language))
    warnings = [MARK_MEANINGS[mark].say(language) for mark in marks(calibration)]
    for number, words in enumerate(
        [forms_of(calibration).record_title.say(language), *warnings], 1
    ):
        write_row(sheet, number, [comment + words])
        sheet.cell(number, 1).font = _TITLE_FONT if number == 1 else _WARNING_FONT
    for number, row in enumerate(rows, start=len(warnings) + 3):
        cells = [each.say(language) if isinstance(each, Text) else each for each in row]
        _add_row(sheet, number, cells, is_heading=isinstance(row, _Heading))
        lines = (_lines(cell, width) for cell, width in zip(cells, widths, strict=False))
        sheet.row_dimensions[number].height = min(3 + 15 * max(lines, default=1), _TALLEST_ROW_PT)
    fit_to_page(sheet, widths)
    if warnings:
        sheet.HeaderFooter.oddHeader.center.text = " ".join(warnings)
    sheet.HeaderFooter.oddFooter.center.text = Text("Page &P of &N", "第 &P 页 共 &N 页").say(
        language
    )


def _add_row(
    sheet: Worksheet, number: int, values: Sequence[Cell | float], is_heading: bool
) -> None:
    for column in range(1, len(values) + 1):
        side = "left" if column == 1 else "center"
        sheet.cell(number, column).style = f"{side} heading" if is_heading else side
    write_row(sheet, number, [None if isinstance(each, float) else each for each in values])
    for column, value in enumerate(values, start=1):
        cell = sheet.cell(number, column)
        if isinstance(value, float):
            cell.value = value
        elif isinstance(value, str):
            cell.number_format = "@"  # so that it is still text after an edit


def _lines(value: Cell | float, width: int) -> int:
    """About how many lines a cell wraps to. Not every spreadsheet fits a row's height itself."""
    if not isinstance(value, str):
        return 1
    # In this encoding a Chinese character takes two bytes, as it takes two columns.
    return sum(1 + len(line.encode("gb18030", "replace")) // width for line in value.split("\n"))


def _saved(book: Workbook, day: datetime.date) -> bytes:
    """Without the time of saving, which `Workbook.save` and zip files would both record."""
    book.properties.creator = "gasrig"
    book.properties.created = book.properties.modified = datetime.datetime(*day.timetuple()[:3])
    stamped, content = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(stamped, "w")).save()
    with zipfile.ZipFile(stamped) as source, zipfile.ZipFile(content, "w") as archive:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0  # or it would differ between Windows and the rest
            archive.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
    return content.getvalue()
