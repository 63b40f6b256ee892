"""The values of any workbook that calamine opens, such as .xlsb, with no formats or fonts."""

import io
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text
from gasrig.sheets.number_formats import value_cell
from gasrig.sheets.shown import MOST_CELLS, Grid

_TOO_MANY = Text(
    "{title} spans over the limit of a million cells.", "工作表{title}超过一百万个单元格的上限。"
)


def sheets(content: bytes) -> Iterator[Grid]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for sheet in book.sheets_metadata:
        if (sheet.typ, sheet.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible):
            area = book.get_sheet_by_name(sheet.name)
            if (area.total_height + 1) * (area.total_width + 1) > MOST_CELLS:
                raise InputError(_TOO_MANY.format(title=quoted(sheet.name)))
            cells = {
                (row, column): value_cell(value)
                for row, values in enumerate(area.to_python(skip_empty_area=False))
                for column, value in enumerate(values)
                if value != ""
            }
            yield Grid(sheet.name, cells, has_formats=False, has_looks=False)
