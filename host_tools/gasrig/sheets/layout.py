"""Which rows of a table say something, and which are titles, headers and comments."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from gasrig.common.spelling import DID_YOU_MEAN, Vocabulary, fold, quoted
from gasrig.common.text import NO_TEXT, OR, Text, sentences
from gasrig.metrology.units import CONCENTRATION_UNITS
from gasrig.model.labels import Labels
from gasrig.model.specification import Catalogue, Specification
from gasrig.model.terms import SeriesKind, Setting, ValueKind
from gasrig.sheets import names
from gasrig.sheets.cells import is_number
from gasrig.sheets.faults import Faults
from gasrig.sheets.notes import COMMENT, Notes, without_inserted_column
from gasrig.sheets.rows import Row
from gasrig.sheets.series_rows import FIRST_READING, LEVEL
from gasrig.sheets.setting_rows import width_of
from gasrig.sheets.shown import UNCALCULATED

_COMMENT_ROW = re.compile(r"[#＃](?!N/A|NAME\?|[A-Z/0]+!)")
_NUMBERED = re.compile(r"\d|第.次")
_STROKES = ("/", "-", "—", "–", "--", "——", "／")


class Entry(NamedTuple):
    kind: names.RowKind
    row: Row
    unit: str | None  # written in brackets after the name

    @property
    def is_blank(self) -> bool:
        """A series with a level and no readings is blank too: templates fill some levels in."""
        return len(self.row.cells) <= (FIRST_READING if isinstance(self.kind, SeriesKind) else 1)


def tidy(rows: Iterable[Row]) -> list[Row]:
    """The rows without outer spaces, trailing empty cells, comment rows and empty rows."""
    trimmed = (_with_cells(row, [cell.strip() for cell in row.cells]) for row in rows)
    return [row for row in trimmed if row.cells and not _COMMENT_ROW.match(row.cells[0])]


def _with_cells(row: Row, cells: list[str]) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    return replace(row, cells=tuple(cells))


def classify(
    rows: Sequence[Row], spec: Specification, catalogue: Catalogue, labels: Labels, faults: Faults
) -> Iterator[Entry]:
    """The rows that have a known name, filled in or not, each with what it is."""
    vocabulary = names.row_names(spec)
    header = Row(NO_TEXT, ())
    above: Entry | None = None
    begun = False
    rows = without_inserted_column(rows, spec)
    notes = Notes(rows, spec, faults)
    for written in rows:
        row = split_at_colon(notes.removed_from(written), vocabulary, begun)
        if not any(row.cells):
            continue
        name, unit = names.split_unit(row.cells[0])
        kind = vocabulary.find(name)
        if kind is None and not name and above and isinstance(above.kind, SeriesKind):
            kind, unit = _continued(row, above, faults), above.unit
        if kind is not None:
            row = replace(row, label=names.label_of(row, kind, labels))
        if _names_no_gas(row, kind, spec):
            _refuse_half_a_gas_row(row, spec, labels, faults)
            continue
        if kind is None:
            if not _is_decoration(row, vocabulary, begun):
                faults.add(row, 0, _unknown(row.cells[0], spec, catalogue, vocabulary))
            elif row.cell(1) and (nearest := vocabulary.nearest(row.cells[0], cutoff=0.6)):
                title = Text("the row is taken for a title.", "此行被当作标题，未读取。")
                faults.warn(row, 0, sentences(title, DID_YOU_MEAN.format(name=nearest)))
            above = None
            continue
        begun = True
        if kind == names.HEADER:
            header, above = row, None
            continue
        if isinstance(kind, SeriesKind):
            trimmed = _series_cells(_under(header, row, kind, faults), kind, above)
        else:
            trimmed = setting_cells(row, kind, vocabulary, faults)
        above = Entry(kind, _calculated(trimmed, kind, faults), unit)
        yield above


def _calculated(row: Row, kind: names.RowKind, faults: Faults) -> Row:
    """A formula with no result is no number, but it would pass for text."""
    is_text = kind.kind is ValueKind.TEXT if isinstance(kind, Setting) else isinstance(kind, str)
    for index, cell in enumerate(row.cells):
        if is_text and cell.endswith(UNCALCULATED):
            message = Text(
                "this formula has no result. Open the file in Excel and save it, to calculate it.",
                "此公式尚未算出结果。请用 Excel 打开并保存，使公式算出结果。",
            )
            faults.add(row, index, message)
    return replace(row, cells=tuple(cell.removesuffix(UNCALCULATED) for cell in row.cells))


def split_at_colon(row: Row, vocabulary: Vocabulary[names.RowKind], begun: bool) -> Row:
    """A cell such as 送校单位：某厂 is a setting. Among the titles, only a job's detail is."""
    parts = re.split("[:：]", row.cells[0], maxsplit=1)
    kind = vocabulary.find(parts[0]) if len(row.cells) == 1 and len(parts) == 2 else None
    is_detail = isinstance(kind, Setting) and kind.kind is ValueKind.TEXT
    if is_detail or (begun and (isinstance(kind, Setting) or kind == names.GAS)):
        return _with_cells(replace(row, in_one_cell=True), [part.strip() for part in parts])
    return row


def _names_no_gas(row: Row, kind: names.RowKind | None, spec: Specification) -> bool:
    """Half a gas row. Passing over it would credit the readings below to the gas above."""
    if len(spec.gases) == 1 or len(row.cells) > 1:
        return False
    return kind == names.GAS or names.gas_names(spec).find(row.cells[0]) is not None


def _refuse_half_a_gas_row(row: Row, spec: Specification, labels: Labels, faults: Faults) -> None:
    if gas := names.gas_names(spec).find(row.cells[0]):
        message = Text("write this row as {row}, in two cells.", "此行应分两格写成{row}。")
        faults.add(row, 0, message.format(row=labels.row(names.GAS, gas.name)))
    else:
        message = Text("{label} is blank. Enter {gases}.", "{label}未填写。请填写 {gases}。")
        gases = OR.join(each.name for each in spec.gases)
        faults.add(row, 1, message.format(label=row.label, gases=gases))


def _continued(row: Row, above: Entry, faults: Faults) -> names.RowKind | None:
    """A row of numbers with no name, as merged cells leave it, belongs to the series above."""
    if not isinstance(above.kind, SeriesKind) or not any(map(is_number, row.cells[FIRST_READING:])):
        return None
    message = Text(
        "the row has no name, and is taken as {label} like the last.",
        "此行没有名称，已按上一行的{label}读取。",
    )
    faults.warn(row, 0, message.format(label=above.row.label))
    return above.kind


def _uncommented(cells: Sequence[str], start: int) -> list[str]:
    ends = (index for index in range(start, len(cells)) if cells[index].startswith(COMMENT))
    return list(cells[: next(ends, None)])


def _under(header: Row, row: Row, kind: SeriesKind, faults: Faults) -> Row:
    """The row without its notes and its mean, and with the units that its headings give."""
    cells = list(row.cells)
    for index in range(LEVEL, min(len(cells), len(header.cells))):
        heading, unit = names.split_unit(header.cells[index])
        measure = kind.level if index == LEVEL else kind.reading
        # The heading may be that of shorter rows, so it cannot hide a reading that is needed.
        if index >= FIRST_READING + kind.count and _is_aside(heading, header, kind):
            if kind.or_more and is_number(cells[index]):
                message = Text(
                    "by its heading this is no reading, so it is left out.",
                    "按表头，此格不是读数，未计入。",
                )
                faults.warn(row, index, message)
            cells[index] = ""
        elif unit in CONCENTRATION_UNITS and measure.unit is None:
            with_unit = f"{cells[index]} {unit}"
            cells[index] = with_unit if is_number(with_unit) else cells[index]
    return _with_cells(row, cells)


def _is_aside(heading: str, header: Row, kind: SeriesKind) -> bool:
    """A known heading, or any in words where those of the readings are numbered."""
    numbered = [bool(_NUMBERED.search(each)) for each in (header.cell(FIRST_READING), heading)]
    is_own = numbered == [True, False] and bool(fold(heading)) and not kind.or_more
    return is_own or bool(names.SIDE_COLUMNS.find(heading))


def _series_cells(row: Row, kind: SeriesKind, above: Entry | None) -> Row:
    cells = _uncommented(row.cells, LEVEL)
    while len(cells) > FIRST_READING and cells[-1] in ("", *_STROKES):
        cells.pop()
    merged = not cells[0] and not row.cell(LEVEL) and kind.rows_per_level > 1
    if merged and above is not None:
        cells[LEVEL] = above.row.cell(LEVEL)
    return _with_cells(row, cells)


def setting_cells(
    row: Row, kind: str | Setting, vocabulary: Vocabulary[names.RowKind], faults: Faults
) -> Row:
    """Gives a setting's row without the user's notes beside it."""
    if kind != names.PARTIAL and width_of(row, kind):
        return row
    cells = _with_cells(row, _uncommented(row.cells, 2)).cells
    if isinstance(kind, Setting) and kind.kind is not ValueKind.TEXT and cells[-1] in _STROKES:
        return _with_cells(row, list(cells[:-1]))
    for index in range(2, len(cells) - 1):
        if vocabulary.find(cells[index]):
            message = Text("{name} needs a row of its own.", "{name}应另起一行。")
            faults.add(row, index, message.format(name=quoted(cells[index])))
            return _with_cells(row, list(cells[:index]))
    if kind in (names.SPEC, names.VERSION, names.GAS) and len(cells) > 2 and not cells[1]:
        message = Text("the value of {label} belongs in this column.", "{label}的内容应填在此格。")
        faults.add(row, 1, message.format(label=row.label))
    return replace(row, cells=cells)


def _is_decoration(row: Row, vocabulary: Vocabulary[names.RowKind], begun: bool) -> bool:
    """Whether a row with no known name is a title or a footnote, and not a mistyped row."""
    filled = [cell for cell in row.cells if cell and not cell.startswith(COMMENT)]
    if len(filled) <= 1:
        # A whole row typed into one cell, or a stray number, must not vanish as a title.
        words = re.split(r"[\s,，;；:：=|]+", "".join(filled)[:200])
        known = vocabulary.find(words[0])
        has_value = any(map(is_number, words[1:])) or (
            isinstance(known, Setting) and any(words[1:])
        )
        return not ((known and has_value and begun) or all(map(is_number, words)))
    if begun or not row.cells[0]:
        return not begun and not any(map(is_number, filled))
    return not vocabulary.nearest(row.cells[0], cutoff=0.8) and sum(map(is_number, filled)) < 2


def _unknown(
    typed: str, spec: Specification, catalogue: Catalogue, vocabulary: Vocabulary[names.RowKind]
) -> Text:
    if not fold(typed):
        return Text("the row has no name in its first column.", "此行的第一列没有名称。")
    first_word = re.split(r"[\s,，;；:：=|]", typed)[0]
    if first_word != typed and vocabulary.find(first_word) and not vocabulary.nearest(typed, 0.85):
        return Text(
            "{typed} is in one cell. Give the name and each value a cell of its own.",
            "{typed}写在了同一格中。名称和每个数值应各占一格。",
        ).format(typed=quoted(typed))
    hint = vocabulary.suggestion(typed)
    for other in catalogue:
        if names.row_names(catalogue[other]).find(typed):
            message = Text(
                "{typed} belongs to {other}, not {spec}.",
                "{typed}属于 {other} 的表格，不属于 {spec}。",
            )
            return sentences(message.format(typed=quoted(typed), other=other, spec=spec.name), hint)
    message = Text(
        "{typed} is not a name that {spec} sheets know.", "{spec} 的表格中没有{typed}这一项。"
    )
    if hint == NO_TEXT:
        hint = Text("Start a comment with #.", "如果是注释，请以 # 开头。")
    return sentences(message.format(typed=quoted(typed), spec=spec.name), hint)
