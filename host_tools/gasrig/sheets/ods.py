"""The worksheets of an .ods workbook: calamine's values, and what it passes over."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from gasrig.sheets import plain_values
from gasrig.sheets.formulas import add_formulas
from gasrig.sheets.shown import MOST_CELLS, Grid, Look, Place, text_cell
from gasrig.sheets.xlsx import read_xml


def sheets(content: bytes, archive: zipfile.ZipFile) -> Iterator[Grid]:
    text = archive.read("content.xml")
    meta = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    calculates = bool(re.search(rb"generator>[^<]*(office|wps)", meta, re.I))
    root = read_xml(text)
    tables = {_of(each, "name"): each for each in root.iterfind(".//{*}table")}
    looks = {
        _of(style, "name"): _look(font)
        for style in root.iterfind(".//{*}style")
        for font in style.iterfind("{*}text-properties")
    }
    for grid in plain_values.sheets(content):
        formulas = _look_over(grid, tables[grid.title], looks)
        add_formulas(grid.cells, formulas, calculates, b'precision-as-shown="true"' in text)
        yield grid


def _of(element: Element, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def _look(font: Element) -> Look:
    position = _of(font, "text-position")
    height = bool(re.match("super|[1-9]", position)) - position.startswith(("sub", "-"))
    return Look(_of(font, "text-line-through-style") not in ("", "none"), height)


def _spans(elements: Iterator[Element], what: str) -> Iterator[tuple[range, Element]]:
    at = 0
    for each in elements:
        yield (span := range(at, at + int(_of(each, f"number-{what}-repeated") or 1))), each
        at = span.stop


def _look_over(grid: Grid, table: Element, looks: dict[str, Look]) -> dict[Place, str]:
    """Marks what is hidden, struck through or raised, and gives the formulas."""
    grid.has_looks, formulas = True, dict[Place, str]()
    last_row, last_column = (max((at[n] for at in grid.cells), default=0) for n in (0, 1))
    usual: dict[int, str] = {}
    for columns, each in _spans(table.iterfind(".//{*}table-column"), "columns"):
        usual |= dict.fromkeys(columns[: last_column + 1], _of(each, "default-cell-style-name"))
        if _of(each, "visibility") in ("collapse", "filter"):
            grid.hide_columns(columns.start, columns.stop - 1)
    for rows, line in _spans(table.iterfind(".//{*}table-row"), "rows"):
        filled = range(rows.start, min(rows.stop, last_row + 1))
        if _of(line, "visibility") in ("collapse", "filter"):
            grid.hidden_rows.update(filled)
        for columns, cell in _spans(iter(line), "columns"):
            if formula := _of(cell, "formula"):
                if len(formulas) + len(rows) * len(columns) > MOST_CELLS or rows.start > 2**20:
                    raise ValueError(formula)
                plain = re.sub(r"^\w*:?=|\[\.|(?<=:)\.|\]", "", formula).replace(";", ",")
                formulas |= {(row, column): plain for row in rows for column in columns}
            for column in range(columns.start, min(columns.stop, last_column + 1)):
                look = looks.get(_of(cell, "style-name") or usual.get(column, ""), Look())
                runs = [run for p in cell.iterfind("{*}p") for run in _runs(p, look, looks)]
                for place in grid.cells.keys() & {(row, column) for row in filled}:
                    is_mixed = any(text and each != look for text, each in runs)
                    grid.cells[place] = (
                        text_cell(runs) if is_mixed else grid.cells[place].looking(look)
                    )
    return formulas


def _runs(element: Element, look: Look, looks: dict[str, Look]) -> Iterator[tuple[str, Look]]:
    yield " " if element.tag.endswith("}s") else element.text or "", look
    for child in element:
        yield from _runs(child, looks.get(_of(child, "style-name"), look), looks)
        yield child.tail or "", look
