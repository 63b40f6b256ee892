"""The worksheets of an .xls workbook, or of WPS's .et, as xlrd reads them."""

import io
import re
import struct
from collections.abc import Iterator
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc
from xlrd.formula import FMLA_TYPE_CELL, decompile_formula

from gasrig.sheets import plain_values
from gasrig.sheets.formulas import MOST_FORMULAS_TRIED, add_formulas
from gasrig.sheets.number_formats import built_in, value_cell
from gasrig.sheets.shown import Cell, Grid, Look, Place, text_cell

# Records of [MS-XLS] §2.4, which xlrd passes over.
_FORMULA, _CALC_PRECISION, _BOUND_SHEET, _RECALC_ID = 0x06, 0x0E, 0x85, 0x1C1
_SHARED = b"\x01"
_LONGEST_TOKENS = 400


def sheets(content: bytes) -> Iterator[Grid]:
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
    except Exception:  # its styles may be all that is odd
        grids = plain_values.sheets(content)
    else:
        grids = (_grid(book, sheet) for sheet in book.sheets() if sheet.visibility == 0)
    formulas, was_calculated, as_displayed = _formulas(content)
    for grid in grids:
        add_formulas(grid.cells, formulas.get(grid.title, {}), was_calculated, as_displayed)
        yield grid


def _grid(book: Any, sheet: Any) -> Grid:
    grid = Grid(sheet.name)
    grid.hidden_rows = {n for n, row in sheet.rowinfo_map.items() if row.hidden or not row.height}
    grid.hidden_columns = {
        n for n, each in sheet.colinfo_map.items() if each.hidden or not each.width
    }
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.value != "":
                runs = sheet.rich_text_runlist_map.get((row, column), [])
                grid.cells[row, column] = _cell(book, cell, runs)
    return grid


def _cell(book: Any, cell: Any, runs: list[tuple[int, int]]) -> Cell:
    """`runs` are where each font begins."""

    def look(font_index: int) -> Look:
        font = book.font_list[min(font_index, len(book.font_list) - 1)]
        return Look(bool(font.struck_out), (font.escapement == 1) - (font.escapement == 2))

    style = book.xf_list[cell.xf_index or 0]
    usual = look(style.font_index)._replace(height=0)
    if cell.ctype == xlrd.XL_CELL_TEXT:
        looks = [(0, usual), *((at, look(font)) for at, font in runs), (len(cell.value), usual)]
        return text_cell((cell.value[at:end], each) for (at, each), (end, _) in pairwise(looks))
    value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
    value = xlrd.error_text_from_code[value] if cell.ctype == xlrd.XL_CELL_ERROR else value
    declared = book.format_map.get(style.format_key)
    pattern = built_in(style.format_key) or (declared and declared.format_str) or ""
    return value_cell(value, pattern, from_1904=bool(book.datemode)).looking(usual)


def _formulas(content: bytes) -> tuple[dict[str, dict[Place, str]], bool, bool]:
    """By worksheet; whether they were calculated; and whether with the precision displayed.

    Excel 95 named its stream otherwise, and is not looked into.
    """
    try:
        document: Any = CompDoc(content, io.StringIO(), ignore_workbook_corruption=True)
        stream = document.get_named_stream("Workbook") or b""
    except Exception:  # another library may yet have read its values
        stream = b""
    starts: dict[int, dict[Place, str]] = {}
    titled: dict[str, dict[Place, str]] = {}
    found: dict[Place, str] = {}
    as_displayed, was_calculated, at = False, False, 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        found, data = starts.get(at, found), stream[at + 4 : at + 4 + size]
        at += 4 + size
        if kind == _BOUND_SHEET:
            title = data[8:].decode("utf-16-le" if data[7] & 1 else "latin-1", "replace")[: data[6]]
            starts[int.from_bytes(data[:4], "little")] = titled[title] = {}
        elif kind == _CALC_PRECISION:
            as_displayed = not any(data)
        elif kind == _RECALC_ID:  # which names the program that last calculated it
            was_calculated = True
        elif kind == _FORMULA and size >= 22:
            row, column, length = struct.unpack_from("<HH16xH", data)
            is_tried = len(found) < MOST_FORMULAS_TRIED and length <= _LONGEST_TOKENS
            tokens = data[22 : 22 + length] if is_tried else b""
            # Of a formula that Excel filled down, only a pointer is here, and its result is real.
            if not tokens.startswith(_SHARED):
                found[row, column] = _decompiled(tokens, row, column)
    return titled, was_calculated, as_displayed


def _decompiled(tokens: bytes, row: int, column: int) -> str:
    book: Any = SimpleNamespace(biff_version=80, logfile=io.StringIO())
    try:
        formula = decompile_formula(book, tokens, len(tokens), FMLA_TYPE_CELL, row, column)
    except Exception:  # it reads a name or another worksheet, and could not be worked out anyway
        return ""
    return re.sub(r"\.0\b", "", formula or "")
