"""The worksheets of an .xlsx workbook (ECMA-376).

openpyxl reads their rows, cells and formulas. Its `load_workbook` is not used, as that refuses
many workbooks that Excel and WPS open, over a fill, a font or a part that holds no reading.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring

from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import TranslatorError
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import MAX_COLUMN, MAX_ROW, SHEET_MAIN_NS

from gasrig.common.decoding import decode
from gasrig.sheets.formulas import mark_uncalculated
from gasrig.sheets.number_formats import built_in, value_cell
from gasrig.sheets.shown import Cell, Grid, Look, text_cell

_NAMES = {"": SHEET_MAIN_NS}


def read_xml(content: bytes) -> Element:
    text = decode(content)
    if "<!DOCTYPE" in text:  # its entities could grow without limit
        raise ValueError("DOCTYPE")
    text = re.sub(r"^[\s\ufeff]*<\?xml[^>]*>|[\x00-\x08\x0b\x0c\x0e-\x1f]", "", text)
    return fromstring(text if text.strip() else "<empty/>")


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = {_normal(each.filename): each for each in archive.infolist()}
        main = (path for kind, path in self._related("").values() if kind == "officedocument")
        self._main = next((each for each in main if each in self._parts), "xl/workbook.xml")
        self.is_xlsx = self._main in self._parts and not self._main.endswith(".bin")

    def _xml(self, path: str) -> Element:
        root = read_xml(self._archive.read(self._parts[path]) if path in self._parts else b"")
        for each in root.iter():  # strict files have another namespace, and some writers none
            each.tag = f"{{{SHEET_MAIN_NS}}}{each.tag.rpartition('}')[2]}"
        return root

    def _related(self, path: str) -> dict[str, tuple[str, str]]:
        """By ID: each part's kind, and its path."""
        folder, name = posixpath.split(path)
        return {
            each.get("Id", ""): (
                posixpath.basename(each.get("Type", "")).lower(),
                _normal(posixpath.join(folder, each.get("Target", "").replace("\\", "/"))),
            )
            for each in self._xml(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def sheets(self) -> Iterator[Grid]:
        """The visible worksheets."""
        book, related = self._xml(self._main), self._related(self._main)
        if book.find("sheets", _NAMES) is None:
            raise ValueError(self._main)
        paths = {kind: path for kind, path in related.values() if path in self._parts}
        strings = self._xml(paths.get("sharedstrings", "xl/sharedstrings.xml"))
        reader = _SheetReader(book, strings, self._xml(paths.get("styles", "xl/styles.xml")))
        seen = set()
        for number, sheet in enumerate(book.iterfind("sheets/sheet", _NAMES), start=1):
            key = next((value for name, value in sheet.items() if name.endswith("}id")), "")
            kind, path = related.get(key, ("worksheet", f"xl/worksheets/sheet{number}.xml"))
            is_visible = "hidden" not in sheet.get("state", "").lower()
            if kind == "worksheet" and is_visible and path not in seen:
                seen.add(path)
                yield reader.grid(sheet.get("name", ""), self._xml(path))


def _normal(path: str) -> str:
    return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").lower()


def _is_on(element: Element | None, name: str, default: str = "0") -> bool:
    return element is not None and element.get(name, default).lower() in ("1", "true")


def _is_hidden(line: Element, size: str) -> bool:
    return _is_on(line, "hidden") or bool(re.fullmatch(r"0(\.0*)?", line.get(size, "")))


def _look(font: Element) -> Look:
    height = next((each.get("val") for each in font.iterfind("vertAlign", _NAMES)), "")
    is_struck = _is_on(font.find("strike", _NAMES), "val", "1")
    return Look(is_struck, (height == "superscript") - (height == "subscript"))


def _string(item: Element, usual: Look) -> Cell:
    """Without the phonetic guides, which are no part of it. A run's font replaces the cell's."""
    runs = []
    for run in (item, *item.iterfind("r", _NAMES)):
        text, font = unescape(run.findtext("t", "", _NAMES)), run.find("rPr", _NAMES)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        runs.append((text.replace("\r\n", "\n"), usual if font is None else _look(font)))
    return text_cell(runs)


class _SheetReader:
    def __init__(self, book: Element, strings: Element, styles: Element) -> None:
        self._strings = strings.findall("si", _NAMES)
        own = {e.get("numFmtId"): e.get("formatCode") for e in styles.iterfind("*/numFmt", _NAMES)}
        looks = {str(n): _look(e) for n, e in enumerate(styles.iterfind("fonts/font", _NAMES))}
        self._styles = {
            str(index): (
                own.get(number := style.get("numFmtId") or "0") or built_in(number),
                looks.get(style.get("fontId", "0"), Look()),
            )
            for index, style in enumerate(styles.iterfind("cellXfs/xf", _NAMES))
        }
        self._from_1904 = _is_on(book.find("workbookPr", _NAMES), "date1904")
        calculation = book.find("calcPr", _NAMES)
        # A program that cannot calculate asks Excel to, and stores 0 meanwhile.
        self._may_hold_placeholders = calculation is None or _is_on(calculation, "fullCalcOnLoad")
        self._as_displayed = not (calculation is None or _is_on(calculation, "fullPrecision", "1"))

    def grid(self, title: str, sheet: Element) -> Grid:
        strings: Any = self._strings  # it hands each back as it is, to be read in its cell's font
        parser: Any = WorkSheetParser("", strings, data_only=True)
        grid = Grid(title)
        for columns in sheet.iterfind("cols/col", _NAMES):
            if _is_hidden(columns, "width"):
                grid.hide_columns(int(columns.get("min", 1)) - 1, int(columns.get("max", 0)) - 1)
        for line in sheet.iterfind("sheetData/row", _NAMES):
            parser.parse_row(Element("row", {"r": number} if (number := line.get("r")) else {}))
            if _is_hidden(line, "ht"):
                grid.hidden_rows.add(parser.row_counter - 1)
            for element in line.iterfind("c", _NAMES):
                self._take(element, parser, grid)
        mark_uncalculated(grid.cells, self._may_hold_placeholders, self._as_displayed)
        for merged in sheet.iterfind("mergeCells/mergeCell", _NAMES):
            if re.fullmatch(r"[A-Z]{1,3}\d+:[A-Z]{1,3}\d+", area := merged.get("ref", "")):
                left, top, right, _ = (each or 0 for each in range_boundaries(area))
                for column in range(left, min(right, left + 200)):  # a value may linger unseen
                    grid.cells.pop((top - 1, column), None)
        return grid

    def _take(self, element: Element, parser: Any, grid: Grid) -> None:
        number_format, look = self._styles.get(element.attrib.pop("s", "0"), ("", Look()))
        inline, stored = element.find(INLINE_STRING), element.findtext(VALUE_TAG)
        # A formula may well give empty text, but an empty number was never calculated.
        is_text = inline is not None or (stored is not None and element.get("t") == "str")
        if inline is not None or not element.get("t"):
            element.set("t", "n")
        try:
            value = parser.parse_cell(element)["value"]
        except ValueError:  # text that is not marked as such
            value = stored
        address = element.get("r")
        row, column = (
            coordinate_to_tuple(address)[0] if address else parser.row_counter,
            parser.col_counter,
        )
        if not (0 < row <= MAX_ROW and column <= MAX_COLUMN):
            raise ValueError(element.get("r"))
        if inline is not None or isinstance(value, Element):
            cell = _string(value if inline is None else inline, look._replace(height=0))
        else:
            cell = value_cell(value, number_format, self._from_1904).looking(look)
        if element.find(FORMULA_TAG) is not None:
            formula = _formula(element, parser)
            is_text = is_text or (cell.number is None and bool((stored or "").strip()))
            cell = cell._replace(formula=None if is_text else formula)
        if cell.text or cell.struck or cell.formula is not None:
            grid.cells[row - 1, column - 1] = cell


def _formula(element: Element, parser: Any) -> str:
    """One that was filled down is stored once, and is moved to this cell."""
    try:
        formula = parser.parse_formula(element)
    except (TokenizerError, TranslatorError, TypeError, ValueError, IndexError):
        return ""
    return formula[1:] if isinstance(formula, str) else ""
