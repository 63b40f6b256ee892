"""People's own notes beside the table. They are left out, but a slip must not pass for one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from gasrig.common.spelling import Vocabulary, fold
from gasrig.common.text import Text
from gasrig.metrology.units import find_unit
from gasrig.model.specification import Specification
from gasrig.model.terms import SeriesKind, Setting, ValueKind
from gasrig.sheets import names
from gasrig.sheets.cells import is_number
from gasrig.sheets.faults import Faults
from gasrig.sheets.rows import Row
from gasrig.sheets.series_rows import FIRST_READING
from gasrig.sheets.setting_rows import width_of

# A comment starts "# ", so that a spreadsheet's #N/A or a serial number #42 is none.
COMMENT = "# "

_HEADING = re.compile(
    r"(my|own|我的|个人)?(notes?|remarks?|comments?|memo|备注|说明|注|注释|批注|笔记|附注)"
)
_PROSE = re.compile(
    r"[\u4e00-\u9fff].*[\u4e00-\u9fff]|(?i:[a-z]{5}|[a-z]{2} +\w|^(ok|note|done|[√✓✔×]))"
)
# A unit that is not known, a coverage factor, or a spreadsheet's error bears on the value.
_BEARS_ON_VALUE = re.compile(r"^\(?k *=|^\S{0,5}[/%]\S{0,5}$|^#", re.I)
_LIKE_A_FIGURE = re.compile(r"[-+.\d=#][ -~]*")
_FAR = 4  # a value is never typed so far from its name


@dataclass(frozen=True)
class _Narrowed(Row):
    """A row less one column, whose faults still name the cells of the file."""

    without: int = 0

    def column_number(self, index: int) -> int:
        return super().column_number(index + (index >= self.without))


def without_inserted_column(rows: Sequence[Row], spec: Specification) -> Sequence[Row]:
    """A column of notes, or an empty one, that stands among the readings. It must hold no figure,
    and every row that reaches past it must be whole without it, so no reading can be lost."""
    vocabulary = names.row_names(spec)
    kinds = ((row, vocabulary.find(names.split_unit(row.cells[0])[0])) for row in rows)
    series = [(row, kind) for row, kind in kinds if isinstance(kind, SeriesKind) and row.number]
    for index in range(FIRST_READING, max((len(row.cells) for row, _ in series), default=0)):
        cells = [row.cell(index) for row, _ in series]
        if any(
            _is_reading(each) or find_unit(each) or _LIKE_A_FIGURE.fullmatch(each) for each in cells
        ):
            continue
        cut = [(row, kind) for row, kind in series if any(map(_is_reading, row.cells[index:]))]
        if len(cut) > 1 and all(_is_whole_without(index, *each) for each in cut):
            return [_narrowed(row, index, has_notes=any(cells)) for row in rows]
    return rows


def _is_reading(cell: str) -> bool:
    return is_number(cell) or names.OUTCOMES.find(cell) is not None


def _is_whole_without(index: int, row: Row, kind: SeriesKind) -> bool:
    needed = (*row.cells[:index], *row.cells[index + 1 :])[FIRST_READING:][: kind.count]
    return index < FIRST_READING + kind.count and sum(map(_is_reading, needed)) == kind.count


def _narrowed(row: Row, index: int, has_notes: bool) -> Row:
    if (
        len(row.cells) <= index
        or is_number(row.cells[index])
        or (row.cells[index] and not has_notes)
    ):
        return row
    cells = [*row.cells[:index], *row.cells[index + 1 :]]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return replace(_Narrowed(**vars(row), without=index), cells=tuple(cells))


class Notes:
    def __init__(self, rows: Sequence[Row], spec: Specification, faults: Faults) -> None:
        self._vocabulary, self._gases = names.row_names(spec), names.gas_names(spec)
        self._faults = faults
        self._headed: set[int] = set()
        self._columns: set[int] = set()  # those that are headed, or hold notes beside figures
        self._warned = False
        for row in rows:
            kind = self._kind(row)
            if not isinstance(kind, SeriesKind):
                last = len(row.cells) - 1
                for index in range(2, last + 1) if kind == names.HEADER else [last]:
                    if index > 1 and _HEADING.fullmatch(fold(row.cells[index])):
                        self._headed.add(row.first_column + index)
            if kind == names.SPEC or (
                isinstance(kind, Setting) and kind.kind is not ValueKind.TEXT
            ):
                beside = range(2, len(row.cells))
                self._columns |= {
                    row.first_column + n for n in beside if self._is_prose(row.cells[n], kind)
                }
        self._columns |= self._headed

    def _kind(self, row: Row) -> names.RowKind | None:
        return self._vocabulary.find(names.split_unit(row.cells[0])[0])

    def removed_from(self, row: Row) -> Row:
        kind = self._kind(row)
        if row.number is None or kind == names.HEADER:
            return row
        start = next(self._starts(row, kind), None)
        if start is None:
            return row
        column = row.first_column + start
        if not (self._warned or column in self._headed or kind is None):
            self._warned = True
            message = Text(
                "this, like all else beside the table, is taken for a note and left out.",
                "此格及表格旁的其他内容被视为备注，未读取。",
            )
            self._faults.warn(row, start, message)
        cells = list(row.cells[:start])
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        return replace(row, cells=tuple(cells))

    def _starts(self, row: Row, kind: names.RowKind | None) -> Iterator[int]:
        cells, width = row.cells, width_of(row, kind)
        for index in (n for n in range(2, len(cells)) if cells[n]):
            cell, column = cells[index], row.first_column + index
            apart = not cells[index - 1]
            if cell.startswith(COMMENT) and not width:
                return  # the template's own hints, which are dropped with all after them
            if isinstance(kind, SeriesKind):
                found = self._is_beside_series(row, index, kind)
            elif kind == names.PARTIAL:
                found = index > FIRST_READING and self._is_prose(cell, kind)
            elif column in self._headed and index >= (width or 2):
                found = index >= _FAR or not (is_number(cell) or find_unit(cell))
            elif kind is None:
                found = not is_number(cell) and (
                    column in self._columns or (apart and index >= _FAR)
                )
            elif width:
                found = index >= width and (apart or self._is_prose(cell, kind))
            elif self._vocabulary.find(cell) and any(cells[index + 1 : index + 2]):
                return  # a second setting, which needs a row of its own
            elif isinstance(kind, Setting) and kind.kind is ValueKind.TEXT:
                found = column in self._columns or (apart and (index >= _FAR or bool(cells[1])))
            else:
                is_span = isinstance(kind, Setting) and kind.kind is ValueKind.SPAN
                far = apart and index >= _FAR and not find_unit(cell)
                found = self._is_prose(cell, kind) and (bool(cells[1]) or (apart and index > 2))
                found |= far and (not is_number(cell) or (bool(cells[1]) and not is_span))
            if found:
                yield index

    def _is_beside_series(self, row: Row, index: int, kind: SeriesKind) -> bool:
        cell, readings = row.cells[index], row.cells[FIRST_READING:index]
        apart = bool(readings) and not readings[-1]
        if len(readings) < kind.count:  # where a reading belongs, only a blank row has notes
            return apart and not any(readings) and self._is_prose(cell, kind)
        if _is_reading(cell):
            return apart and not kind.or_more and all(readings[: kind.count])
        if find_unit(cell) or self._is_prose(cell, kind):
            return not find_unit(cell)
        could_be_reading = re.match(r"[-+.\d=#]", cell) and (kind.or_more or not apart)
        return not could_be_reading and (apart or not _BEARS_ON_VALUE.search(cell))

    def _is_prose(self, cell: str, kind: names.RowKind) -> bool:
        choices = kind.choices if isinstance(kind, Setting) else {}
        is_value = (
            _is_reading(cell)
            or find_unit(cell)
            or self._gases.find(cell)
            or Vocabulary({name: (name, *more) for name, more in choices.items()}).find(cell)
        )
        return bool(_PROSE.search(cell[:200])) and not (is_value or _BEARS_ON_VALUE.search(cell))
