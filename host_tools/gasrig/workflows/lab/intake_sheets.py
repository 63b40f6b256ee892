"""The workbook that lists standards, customers and instruments: its columns, and its rows."""

import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import AND, Language, Text, located
from gasrig.metrology.units import CONCENTRATION_UNITS
from gasrig.model.standards import Kind
from gasrig.register.folder import Register, on_register
from gasrig.register.search import key
from gasrig.reports.lab_standard import STANDARD_KEYS
from gasrig.sheets.reader import MAX_ROWS, read_worksheets
from gasrig.sheets.rows import Row
from gasrig.workflows.lab.tables import procedures
from gasrig.workflows.lab.typed import DETAILS

STANDARDS, CUSTOMERS, INSTRUMENTS = (
    Text("Standards", "标准器"),
    Text("Customers", "客户"),
    Text("Instruments", "仪器"),
)
# In the order in which they are taken in. A heading is a label, its key, or one of `_ALSO`.
COLUMNS: dict[Text, Mapping[str, Text]] = {
    STANDARDS: STANDARD_KEYS,
    CUSTOMERS: {
        "name": Text("Customer", "客户名称"),
        "address": Text("Address", "地址"),
        "contact": Text("Contact", "联系方式"),
    },
    INSTRUMENTS: {
        "spec": Text("Procedure", "校准程序"),
        "serial_number": DETAILS["serial_number"].label,
        "customer": Text("Customer", "客户名称"),
        "name": DETAILS["instrument"].label,
        "model": DETAILS["model"].label,
        "manufacturer": DETAILS["manufacturer"].label,
        "calibrated": Text("Last calibration", "上次校准日期"),
        "interval_months": Text("Interval in months", "复校间隔（月）"),
    },
}
_ALSO = {
    "名称": ("标准器名称", "设备名称"),
    "编号": ("管理编号", "识别号"),
    "出厂编号或瓶号": ("出厂编号", "瓶号"),
    "证书编号": ("证书号", "Certificate"),
    "有效期至": ("有效期", "Expiry"),
    "客户名称": ("客户", "送校单位", "单位名称"),
    "地址": ("客户地址", "单位地址"),
    "联系方式": ("电话", "联系电话"),
    "上次校准日期": ("校准日期",),
}
_TITLE_ROWS = 5  # that may stand above the headings
_NO_HEADINGS = Text(
    "no worksheet has the headings of standards, customers or instruments. Start from the blank"
    " workbook.",
    "没有找到标准器、客户或仪器的表头。请下载空白工作簿后填写。",
)
_PASSED_OVER = Text("its headings are not known, so it was not read.", "表头无法识别，未读取。")
_UNUSED = Text("These columns were not read: {headings}.", "以下各列未读取：{headings}。")
_TWICE = Text("an earlier column has this heading too.", "与前面某一列的表头重复。")


class Line(NamedTuple):
    kind: Text  # a key of `COLUMNS`
    worksheet: str | None
    row: Row
    columns: Mapping[str, int]

    @property
    def typed(self) -> dict[str, str]:
        """Its filled cells."""
        cells = {name: n - self.row.first_column for name, n in self.columns.items()}
        return {name: text for name, n in cells.items() if n >= 0 and (text := self.row.cell(n))}

    def place(self, name: str = "") -> Text:
        """The cell of that key, or else the row."""
        if name not in self.columns:
            return located(self.worksheet, self.row.place, COLUMNS[self.kind].get(name))
        cell = self.row.locate(self.columns[name] - self.row.first_column)
        return located(self.worksheet, cell, COLUMNS[self.kind][name])


def read_lines(path: Path) -> tuple[list[Line], list[Text]]:
    """And notes on what was left unread. A worksheet is known by its headings."""
    lines, notes, is_known = list[Line](), list[Text](), False
    for title, rows in read_worksheets(path, every=True):
        fits = (
            Line(kind, title, r, _columns(kind, r)) for r in rows[:_TITLE_ROWS] for kind in COLUMNS
        )
        head = max(fits, key=lambda each: len(each.columns), default=None)
        if not head or len(head.columns) < min(2, len(head.row.cells)):
            notes.append(located(title, _PASSED_OVER))
            continue
        is_known = True
        notes += (located(title, each) for each in (*rows[0].notes, *_unused(head)))
        below = (head._replace(row=row) for row in rows[rows.index(head.row) + 1 :])
        lines += (each for each in below if each.typed)
    if not is_known:
        raise InputError(located(path, _NO_HEADINGS))
    return lines, notes


def _names(kind: Text) -> dict[str, str]:
    return {
        key(said): name
        for name, label in COLUMNS[kind].items()
        for said in (name, *label, *_ALSO.get(label.zh, ()))
    }


def _columns(kind: Text, row: Row) -> dict[str, int]:
    names, cells = _names(kind), list(enumerate(map(key, row.cells), row.first_column))
    return {names[cell]: n for n, cell in reversed(cells) if cell in names}


def _unused(head: Line) -> Iterator[Text]:
    names, used, unused = _names(head.kind), set(head.columns.values()), []
    for n, cell in enumerate(head.row.cells):
        if cell and n + head.row.first_column not in used:
            if key(cell) in names:
                raise InputError(located(head.worksheet, head.row.locate(n), _TWICE))
            unused.append(quoted(cell))
    if unused:
        yield _UNUSED.format(headings=AND.join(unused))


@on_register
def blank_workbook(register: Register, language: Language) -> bytes:
    """Gives the workbook in which a laboratory lists what it wants imported."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.worksheet.datavalidation import DataValidation

    choices = {
        "spec": [words.say(language) for _, words in procedures()],
        "kind": [each.label.say(language) for each in Kind],
        "unit": list(CONCENTRATION_UNITS),
    }
    book = Workbook()
    book.remove(book.worksheets[0])
    for kind, columns in COLUMNS.items():
        sheet = book.create_sheet(kind.say(language))
        sheet.freeze_panes = "A2"
        for number, (name, label) in enumerate(columns.items(), start=1):
            (cell := sheet.cell(1, number, label.say(language))).font = Font(bold=True)
            column = sheet.column_dimensions[letter := cell.column_letter]
            column.width, column.number_format = 24, "@"  # so that 0042 keeps its zeros
            if 0 < len(listed := ",".join(choices.get(name, ()))) < 255:  # as Excel allows
                cells = f"{letter}2:{letter}{MAX_ROWS}"
                sheet.add_data_validation(DataValidation("list", f'"{listed}"', sqref=cells))
    book.save(made := io.BytesIO())
    return made.getvalue()
