"""The formulas of .xls and .ods workbooks, whose libraries give only the stored results."""

import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any
from xml.etree.ElementTree import Element

from gasrig.sheets.formulas import MOST_FORMULAS_TRIED, Cell, Place, checked_texts
from gasrig.sheets.xlsx import read_xml

# Records of [MS-XLS] §2.4.
_FORMULA, _CALC_PRECISION, _BOUND_SHEET, _RECALC_ID = 0x06, 0x0E, 0x85, 0x1C1
_SHARED = b"\x01"
_LONGEST_TOKENS = 400
_MOST_CELLS = _LAST_ROW = 1_048_576
_FARTHEST = 255  # a column past what a sheet may have


@dataclass
class Formulas:
    """Those of one worksheet."""

    found: dict[Place, str] = field(default_factory=dict)
    was_calculated: bool = False  # as far as the file says
    as_displayed: bool = False

    def checked(self, rows: list[list[Cell]]) -> Iterator[list[str]]:
        if not self.found:
            return ([cell.text for cell in row] for row in rows)
        cells = {(y, x): cell for y, row in enumerate(rows) for x, cell in enumerate(row)}
        # A program that cannot calculate stores nothing but zeros, or nothing at all.
        has_results = any(cells[place].number for place in self.found if place in cells)
        may_hold_placeholders = not (self.was_calculated or has_results)
        for place, formula in self.found.items():
            cell = cells.get(place, Cell(""))
            is_arithmetic = '"' not in formula and re.search("[-+*/]", formula)
            may_be_empty = not (may_hold_placeholders or is_arithmetic)
            if cell.number is not None or not (cell.text or may_be_empty):
                cells[place] = cell._replace(formula=formula)
        lines: dict[int, dict[int, str]] = defaultdict(dict)
        texts = checked_texts(cells, may_hold_placeholders, self.as_displayed)
        for (row, column), text in texts.items():
            lines[row][min(column, _FARTHEST)] = text
        ordered = (lines.get(row, {}) for row in range(max(lines) + 1))
        return ([each.get(n, "") for n in range(max(each, default=-1) + 1)] for each in ordered)


def of_xls(content: bytes) -> dict[str, Formulas]:
    """By worksheet. Excel 95 named its stream otherwise, and is not looked into."""
    from xlrd.compdoc import CompDoc

    try:
        document: Any = CompDoc(content, io.StringIO(), ignore_workbook_corruption=True)
        stream = document.get_named_stream("Workbook") or b""
    except Exception:  # another library may yet read its values
        return {}
    starts: dict[int, Formulas] = {}
    sheets: dict[str, Formulas] = {}
    sheet, as_displayed, was_calculated, at = Formulas(), False, False, 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        sheet, data = starts.get(at, sheet), stream[at + 4 : at + 4 + size]
        at += 4 + size
        if kind == _BOUND_SHEET:
            title = data[8:].decode("utf-16-le" if data[7] & 1 else "latin-1", "replace")[: data[6]]
            starts[int.from_bytes(data[:4], "little")] = sheets[title] = Formulas()
        elif kind == _CALC_PRECISION:
            as_displayed = not any(data)
        elif kind == _RECALC_ID:  # which names the program that last calculated it
            was_calculated = True
        elif kind == _FORMULA and size >= 22:
            row, column, length = struct.unpack_from("<HH16xH", data)
            is_tried = len(sheet.found) < MOST_FORMULAS_TRIED and length <= _LONGEST_TOKENS
            tokens = data[22 : 22 + length] if is_tried else b""
            # Of a formula that Excel filled down, only a pointer is here, and its result is real.
            if not tokens.startswith(_SHARED):
                sheet.found[row, column] = _decompiled(tokens, row, column)
            sheet.was_calculated, sheet.as_displayed = was_calculated, as_displayed
    return sheets


def _decompiled(tokens: bytes, row: int, column: int) -> str:
    from xlrd.formula import FMLA_TYPE_CELL, decompile_formula

    book: Any = SimpleNamespace(biff_version=80, logfile=io.StringIO())
    try:
        formula = decompile_formula(book, tokens, len(tokens), FMLA_TYPE_CELL, row, column)
    except Exception:  # it reads a name or another worksheet, and could not be worked out anyway
        return ""
    return re.sub(r"\.0\b", "", formula or "")


def of_ods(archive: zipfile.ZipFile) -> dict[str, Formulas]:
    """By worksheet. Nothing is found in an .xlsb workbook, or in one with a password."""
    content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b":formula=" not in content:
        return {}
    meta = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    calculates = re.search(rb"generator>[^<]*(office|wps)", meta, re.I)
    as_displayed = b'precision-as-shown="true"' in content
    sheets = {}
    for table in read_xml(content).iterfind(".//{*}table"):
        sheet = Formulas(was_calculated=bool(calculates), as_displayed=as_displayed)
        sheets[_attribute(table, "name")], row = sheet, 0
        for line in table.iterfind(".//{*}table-row"):
            column, rows = 0, int(_attribute(line, "number-rows-repeated") or 1)
            for cell in line:
                columns = int(_attribute(cell, "number-columns-repeated") or 1)
                if formula := _attribute(cell, "formula"):
                    plain = re.sub(r"^\w*:?=|\[\.|(?<=:)\.|\]", "", formula).replace(";", ",")
                    if len(sheet.found) + rows * columns > _MOST_CELLS or row > _LAST_ROW:
                        raise ValueError(formula)
                    places = ((row + y, column + x) for y in range(rows) for x in range(columns))
                    sheet.found |= dict.fromkeys(places, plain)
                column += columns
            row += rows
    return sheets


def _attribute(element: Element, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")
