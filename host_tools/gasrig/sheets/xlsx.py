"""The cells of an .xlsx workbook (ECMA-376), as text.

Only values and number formats are looked at. A library that loads the whole workbook refuses
many that Excel and WPS open, over a fill, a font or a part that holds no reading.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring

from gasrig.common.decoding import decode
from gasrig.sheets.formulas import Cell, Place, checked_texts, place_of
from gasrig.sheets.number_formats import built_in, iso_date_text, number_text

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_FARTHEST_KEPT = 255  # a column past what a sheet may have, so that it is refused quickly


def _all(parent: Element, *path: str) -> list[Element]:
    """In any namespace: strict and transitional files differ, and some writers give none."""
    return parent.findall("/".join("{*}" + name for name in path))


def _is_on(element: Element, name: str, default: str = "0") -> bool:
    return element.get(name, default).lower() in ("1", "true")


def _string(item: Element) -> str:
    """Without the phonetic guides, which are no part of it."""
    text = "".join(each.text or "" for each in (*_all(item, "t"), *_all(item, "r", "t")))
    text = re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\r\n", "\n")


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

    @property
    def is_xlsx(self) -> bool:
        return self._main in self._parts and not self._main.endswith(".bin")

    def _xml(self, path: str) -> Element:
        return read_xml(self._archive.read(self._parts[path]) if path in self._parts else b"")

    def _related(self, path: str) -> dict[str, tuple[str, str]]:
        """By ID: each part's kind, and its path."""
        folder, name = posixpath.split(path)
        listed = _all(self._xml(posixpath.join(folder, "_rels", f"{name}.rels")), "Relationship")
        return {
            each.get("Id", ""): (
                posixpath.basename(each.get("Type", "")).lower(),
                _normal(posixpath.join(folder, each.get("Target", "").replace("\\", "/"))),
            )
            for each in listed
        }

    def sheets(self) -> Iterator[tuple[str, Iterator[list[str]]]]:
        """The visible worksheets."""
        book, related = self._xml(self._main), self._related(self._main)
        if not _all(book, "sheets"):
            raise ValueError(self._main)
        paths = {kind: path for kind, path in related.values() if path in self._parts}
        strings = self._xml(paths.get("sharedstrings", "xl/sharedstrings.xml"))
        styles = self._xml(paths.get("styles", "xl/styles.xml"))
        reader = _SheetReader(book, strings, styles)
        seen = set()
        for number, sheet in enumerate(_all(book, "sheets", "sheet"), start=1):
            key = next((value for name, value in sheet.items() if name.endswith("}id")), "")
            kind, path = related.get(key, ("worksheet", f"xl/worksheets/sheet{number}.xml"))
            is_visible = "hidden" not in sheet.get("state", "").lower()
            if kind == "worksheet" and is_visible and path not in seen:
                seen.add(path)
                yield sheet.get("name", ""), reader.rows(self._xml(path))


def _normal(path: str) -> str:
    return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").lower()


class _SheetReader:
    def __init__(self, book: Element, strings: Element, styles: Element) -> None:
        self._strings = [_string(each) for each in _all(strings, "si")]
        own = {
            e.get("numFmtId"): e.get("formatCode", "") for e in _all(styles, "numFmts", "numFmt")
        }
        numbers = (each.get("numFmtId") or "0" for each in _all(styles, "cellXfs", "xf"))
        self._formats = {
            str(index): own.get(number) or built_in(int(number) if number.isdecimal() else 0)
            for index, number in enumerate(numbers)
        }
        self._from_1904 = any(_is_on(each, "date1904") for each in _all(book, "workbookPr"))
        calculation = next(iter(_all(book, "calcPr")), None)
        # A program that cannot calculate asks Excel to, and stores 0 meanwhile.
        self._may_hold_placeholders = calculation is None or _is_on(calculation, "fullCalcOnLoad")
        self._as_displayed = not (calculation is None or _is_on(calculation, "fullPrecision", "1"))

    def rows(self, sheet: Element) -> Iterator[list[str]]:
        cells = dict(self._cells(sheet))
        texts = checked_texts(cells, self._may_hold_placeholders, self._as_displayed)
        by_row: dict[int, dict[int, str]] = {}
        for (row, column), text in texts.items():
            by_row.setdefault(row, {})[min(column, _FARTHEST_KEPT)] = text
        for merged in _all(sheet, "mergeCells", "mergeCell"):
            first, _, last = map(place_of, merged.get("ref", "").partition(":"))
            if first and last:  # a value may linger unseen under the rest of a merged cell
                found = by_row.get(first[0], {})
                found.update({n: "" for n in found if first[1] < n <= last[1]})
        lines = (by_row.get(row, {}) for row in range(max(by_row, default=-1) + 1))
        return ([each.get(n, "") for n in range(max(each, default=-1) + 1)] for each in lines)

    def _cells(self, sheet: Element) -> Iterator[tuple[Place, Cell]]:
        row = -1
        for line in _all(sheet, "sheetData", "row"):
            row, column = int(float(line.get("r") or row + 2)) - 1, -1
            for element in _all(line, "c"):
                row, column = place_of(element.get("r", "")) or (row, column + 1)
                if not (0 <= row < _LAST_ROW and column < _LAST_COLUMN):
                    raise ValueError(element.get("r"))
                if len(element) and (
                    (cell := self._cell(element)).text or cell.formula is not None
                ):
                    yield (row, column), cell

    def _cell(self, element: Element) -> Cell:
        kind, stored = element.get("t") or "n", element.findtext("{*}v")
        formula = element.findtext("{*}f")
        if inline := _all(element, "is"):
            return Cell(_string(inline[0]))
        if stored is None or not stored.strip():  # a formula may well give empty text
            return Cell("", None, None if kind == "str" and stored is not None else formula)
        if kind == "s":
            return Cell(self._strings[int(stored)])
        if kind == "b":
            return Cell(str(stored.strip().lower() in ("1", "true")))
        number_format = self._formats.get(element.get("s", "0"), "")
        if kind == "d":
            return Cell(iso_date_text(stored, number_format))
        try:
            number = float(stored) if kind == "n" else None
        except ValueError:
            number = None
        if number is None:
            return Cell(stored)
        return Cell(number_text(number, number_format, self._from_1904), number, formula)
