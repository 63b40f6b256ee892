"""A blank sheet as a CSV file or a workbook."""

import csv
import io
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from gasrig.common.text import Language, Text
from gasrig.model.specification import Specification
from gasrig.sheets.blank import Line, blank_lines
from gasrig.sheets.export import write_row
from gasrig.sheets.notes import COMMENT


def blank_csv(spec: Specification, language: Language) -> bytes:
    """Gives a blank sheet as CSV that Chinese Excel opens rightly."""
    text = io.StringIO(newline="")
    writer = csv.writer(text)
    for line in blank_lines(spec, language):
        padding = 1 + line.boxes - len(line.cells) if line.cells else 0
        writer.writerow([*line.cells, *[None] * padding])
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel would read it as GBK


_THIN = Side(style="thin", color="999999")
_BOX = Border(left=_THIN, right=_THIN, top=_THIN, bottom=_THIN)
_TO_FILL = PatternFill("solid", fgColor="FFF9E5")
_HEADING = PatternFill("solid", fgColor="E4EAF2")
_FONTS = {
    "title": Font("Calibri", size=14, bold=True),
    "section": Font("Calibri", size=11, bold=True, color="1F3F6E"),
    "hint": Font("Calibri", size=9, color="666666"),
    "header": Font("Calibri", size=10, bold=True),
    "entry": Font("Calibri", size=11),
}
_COLUMN_WIDTHS = (28, 26, *[13] * 10)


def blank_workbook(spec: Specification, language: Language) -> bytes:
    """Gives a blank sheet as an .xlsx file."""
    book = Workbook()
    book.properties.creator = "gasrig"
    sheet = book.worksheets[0]
    sheet.title = Text("Readings", "测量数据").say(language)
    for number, line in enumerate(blank_lines(spec, language), start=1):
        write_row(sheet, number, line.cells)
        _dress(sheet, number, line)
    fit_to_page(sheet, _COLUMN_WIDTHS)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def fit_to_page(sheet: Worksheet, widths: Sequence[int]) -> None:
    """Sets a worksheet's column widths, and makes it print one page wide."""
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4


def _dress(sheet: Worksheet, number: int, line: Line) -> None:
    for column, value in enumerate(line.cells, start=1):
        cell = sheet.cell(number, column)
        is_hint = column > 1 and str(value).startswith(COMMENT)
        cell.font = _FONTS["hint" if is_hint else line.style]
        cell.alignment = Alignment(horizontal="left")
        if line.style == "header":
            cell.fill, cell.border = _HEADING, _BOX
            cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
    for column in range(2, 2 + line.boxes):
        cell = sheet.cell(number, column)
        cell.fill, cell.border, cell.font = _TO_FILL, _BOX, _FONTS["entry"]
        cell.alignment = Alignment(horizontal="center", wrap_text=line.holds_text)
        if line.holds_text:
            cell.number_format = "@"
    if line.choices:
        # It offers the choices, and lets any other spelling through to the reader.
        menu = DataValidation(type="list", formula1=f'"{",".join(line.choices)}"', allow_blank=True)
        menu.add(f"B{number}")
        sheet.add_data_validation(menu)
