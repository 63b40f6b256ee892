"""A web page, or an XML Spreadsheet 2003. Programs export both as .xls, and Excel opens them."""

import re
from html.parser import HTMLParser

from openpyxl.utils.datetime import from_ISO8601

from gasrig.common.decoding import decode
from gasrig.sheets.number_formats import value_cell
from gasrig.sheets.shown import MOST_CELLS, Grid, Look, Place, text_cell

_NAMED_FORMATS = dict.fromkeys(("Fixed", "Standard", "Currency", "Euro Currency"), "0.00")
_NAMED_FORMATS |= {"Percent": "0.00%", "Scientific": "", "Yes/No": "", "True/False": ""}
_CELLS, _ROWS = ("cell", "td", "th"), ("row", "tr")


def sheets(content: bytes) -> list[Grid]:
    reader = _Reader()
    reader.feed(decode(content))
    reader.close()
    reader.handle_endtag("table")
    return reader.grids


class _Reader(HTMLParser):
    CDATA_CONTENT_ELEMENTS = ("script",)  # type: ignore[misc]  # a spreadsheet's <Style> has tags

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        self._formats: dict[str, str] = {}
        self._struck_styles: set[str] = set()
        self._style = self._title = self._type = ""
        self._row = self._next_column = self._next_heading = self._count = 0
        self._spanned: set[Place] = set()  # by a cell of a row above
        self._place: Place | None = None  # of the cell that is open
        self._runs: list[tuple[str, Look]] = []
        self._open: list[tuple[str, Look | None]] = []  # its tags. None is for what is not shown

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        css = given.get("style", "").replace(" ", "").lower()
        is_hidden = given.get("hidden", "0") != "0" or "display:none" in css
        if tag in (*_CELLS, *_ROWS, "table"):
            self.handle_endtag(tag)
        if tag == "style":
            self._style = given.get("id", "")
        elif tag == "numberformat":
            self._formats[self._style] = _NAMED_FORMATS.get(name := given.get("format", ""), name)
        elif tag == "font" and given.get("strikethrough") == "1" and not self._place:
            self._struck_styles.add(self._style)
        elif tag == "worksheet":
            self._title = given.get("name", "")
        elif tag == "table":
            self.grids.append(Grid(self._title or str(len(self.grids) + 1)))
            self._row, self._next_heading, self._spanned = -1, 0, set()
        elif tag in ("col", "column") and self.grids:
            first = max(int(given.get("index", 0)) - 1, self._next_heading)
            self._next_heading = first + int(given.get("span", tag == "col")) + (tag == "column")
            if is_hidden:
                self.grids[-1].hide_columns(first, self._next_heading - 1)
        elif tag in _ROWS and self.grids:
            self._row, self._next_column = max(int(given.get("index", 0)) - 1, self._row + 1), 0
            self.grids[-1].hidden_rows |= {self._row} if is_hidden else set()
        elif tag in _CELLS and self.grids and self._row >= 0:
            self._start_cell(given)
        elif tag == "br":
            self.handle_data(" ")
        if self._place and tag not in ("br", "img") and (look := self._open[-1][1]):
            self._type = given.get("type", "") if tag == "data" else self._type
            # What a page does not display is left out as what it strikes through is.
            is_struck = tag in ("s", "strike", "del") or "line-through" in css or is_hidden
            height = {"sup": 1, "sub": -1}.get(tag, look.height)
            self._open.append(
                (tag, None if tag == "comment" else Look(look[0] or is_struck, height))
            )

    def _start_cell(self, given: dict[str, str]) -> None:
        row, column = self._row, max(int(given.get("index", 0)) - 1, self._next_column)
        while (row, column) in self._spanned:
            column += 1
        width = int(given.get("mergeacross", 0)) + int(given.get("colspan", 1))
        depth = int(given.get("rowspan", 1))
        self._count += max(1, width * depth)
        if max(self._count, row) > MOST_CELLS:
            raise ValueError("too many cells")
        self._spanned |= {(row + y, column + x) for y in range(1, depth) for x in range(width)}
        self._place, self._next_column = (row, column), column + max(1, width)
        self._type, self._style, self._runs = "", given.get("styleid", ""), []
        self._open = [("", Look(self._style in self._struck_styles))]

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self._place and tag in (*_CELLS, *_ROWS, "table"):
            cell = text_cell(self._runs)
            if self._type in ("Number", "DateTime") and (text := cell.text.strip()):
                value = float(text) if self._type == "Number" else from_ISO8601(text)
                cell = value_cell(value, self._formats.get(self._style, ""))
            self.grids[-1].cells[self._place], self._place = cell, None
        elif self._open and self._open[-1][0] == tag:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._place and (look := self._open[-1][1]):
            self._runs.append((re.sub(r"\s+", " ", data), look))
