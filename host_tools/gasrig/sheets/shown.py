"""A worksheet as a person sees it: without what is hidden or struck through, and saying so."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import AND, Text, located
from gasrig.sheets import names
from gasrig.sheets.cells import is_number
from gasrig.sheets.rows import Row, row_place, sheet_row

Place = tuple[int, int]  # a row and a column, from 0

# Ends a formula that has no result to trust, and tells it from text that begins with "=".
UNCALCULATED = "\u2063"
MOST_CELLS = 1_000_000
FARTHEST_COLUMN = 255  # past what a sheet may have, so that it is refused quickly

_PLAIN = "0123456789+-−–=() "
_RAISED = str.maketrans(_PLAIN, "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾ ")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MOST_NOTES = 20
_STRUCK = Text(
    "{typed} is struck through or not shown, and was left out.",
    "{typed}带有删除线或未显示，未读取。",
)
_HIDDEN_ROWS = Text("Hidden rows were left out: {places}.", "以下各行已隐藏，未读取：{places}。")
_HIDDEN_COLUMNS = Text(
    "Hidden columns were left out: {places}.", "以下各列已隐藏，未读取：{places}。"
)
_LOOKS_UNKNOWN = Text(
    "In this kind of workbook, hidden and struck-through cells cannot be told from others, so all"
    " were read. If it has any, save it as .xlsx.",
    "此类工作簿无法识别隐藏的行列和删除线，其中的内容均已读取。如有此类内容，请另存为 .xlsx。",
)
_NAME_ALONE = Text(
    "the name is struck through, but not the rest of its row. Strike all of it, or none.",
    "名称带有删除线，而此行其余内容没有。请整行加删除线，或全部去掉。",
)
_GAS_UNSEEN = Text(
    "this row names a gas and is hidden or struck through, but the rows under it are not. They"
    " would count as another gas's. Show it, or hide them too.",
    "此行指明气体，已隐藏或带有删除线，而其下各行没有，读数会被记到别的气体名下。"
    "请恢复此行，或一并隐藏其下各行。",
)


class Look(NamedTuple):
    is_struck: bool = False
    height: int = 0  # 1 for a superscript, and -1 for a subscript


class Cell(NamedTuple):
    text: str
    number: float | None = None
    formula: str | None = None  # empty if it has one that cannot be read
    struck: str = ""  # what was left out of `text`

    def looking(self, look: Look) -> "Cell":
        return self._replace(text="", struck=self.text) if look.is_struck else self


def text_cell(runs: Iterable[tuple[str, Look]]) -> Cell:
    shown = struck = ""
    for text, look in runs:
        if look.is_struck:
            struck += text
        elif look.height > 0 and any(map(str.isdigit, text)) and text.strip(_PLAIN):
            shown += f"^({text})"  # Unicode cannot raise all of it
        else:
            shown += text.translate({1: _RAISED, -1: _LOWERED}.get(look.height, {}))
    return Cell(shown, struck=struck.strip())


@dataclass
class Grid:
    """What one worksheet holds."""

    title: str
    cells: dict[Place, Cell] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    has_formats: bool = True  # without them, 3% arrives as 0.03
    has_looks: bool = True  # whether it tells what is hidden or struck through

    def hide_columns(self, first: int, last: int) -> None:
        self.hidden_columns.update(range(max(0, first), min(last + 1, FARTHEST_COLUMN)))

    def lines(self) -> Iterator[list[str]]:
        """One for every row. The cells on either side of a hidden column are neighbours."""
        rows = self._by_row()
        for row in range(max(rows, default=-1) + 1):
            cells = rows.get(row, {})
            # What kind of sheet it is stays true, whether or not that is shown.
            if row in self.hidden_rows and _name(cells) not in (names.SPEC, names.VERSION):
                cells = {}
            shown = (n for n in range(max(cells, default=-1) + 1) if n not in self.hidden_columns)
            yield [cells[n].text if n in cells else "" for n in shown]

    def annotated(self, rows: Sequence[Row]) -> list[Row]:
        """The rows that were made of `lines`. The first tells of all that was left out."""
        hidden = tuple(sorted(self.hidden_columns))
        notes = tuple(self._notes({row.number for row in rows}))
        return [replace(r, hidden_columns=hidden, notes=notes * (r is rows[0])) for r in rows]

    def _by_row(self) -> dict[int, dict[int, Cell]]:
        rows: dict[int, dict[int, Cell]] = {}
        for (row, column), cell in sorted(self.cells.items()):
            if cell.text.strip() or cell.struck:
                rows.setdefault(row, {})[min(column, FARTHEST_COLUMN)] = cell
        return rows

    def _notes(self, kept: set[int | None]) -> Iterator[Text]:
        """Raises InputError where leaving something out would change what the rest means."""
        rows, struck, unseen_gas = self._by_row(), [], None
        for row, whole in rows.items():
            cells = {n: cell for n, cell in whole.items() if n not in self.hidden_columns}
            at, name = sheet_row(row + 1, ()), _name(cells)
            if name == names.GAS:
                unseen_gas = None if row + 1 in kept else row_place(row + 1)
            elif unseen_gas and row + 1 in kept and any(is_number(c.text) for c in cells.values()):
                raise InputError(located(unseen_gas, _GAS_UNSEEN))
            if row in self.hidden_rows or not cells:
                continue
            if row + 1 in kept and not cells[min(cells)].text.strip():
                raise InputError(located(at.locate(min(cells)), _NAME_ALONE))
            if marked := [n for n, cell in cells.items() if cell.struck]:
                typed = AND.join(quoted(cells[n].struck) for n in marked[:_MOST_NOTES])
                struck.append(
                    located(at.locate(marked[0], marked[-1]), _STRUCK.format(typed=typed))
                )
        yield from struck
        numbers = [row + 1 for row in rows if row in self.hidden_rows and row + 1 not in kept]
        filled = {column for cells in rows.values() for column in cells}
        letters = [sheet_row(1, ()).column(n) for n in sorted(self.hidden_columns & filled)]
        for words, places in ((_HIDDEN_ROWS, numbers), (_HIDDEN_COLUMNS, letters)):
            if places:
                more = ["…"] * (len(places) > _MOST_NOTES)
                yield words.format(places=AND.join([*places[:_MOST_NOTES], *more]))
        if not self.has_looks:
            yield _LOOKS_UNKNOWN


def _name(cells: dict[int, Cell]) -> object:
    first = next(iter(cells.values()), Cell(""))
    return names.STRUCTURE.find(first.text or first.struck)
