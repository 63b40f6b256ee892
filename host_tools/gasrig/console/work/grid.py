"""A draft's cells, laid out as the paper form is, and what they come to while they are typed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, NamedTuple

from openpyxl.utils import get_column_letter

from gasrig.common.text import NO_TEXT, Text
from gasrig.model.findings import AS_FOUND
from gasrig.model.settings import FULL_SCALE, required_details
from gasrig.model.specification import Specification
from gasrig.model.terms import SeriesKind, Setting
from gasrig.register.models import Job
from gasrig.sheets import names
from gasrig.sheets.blank import Line, blank_lines
from gasrig.sheets.notes import COMMENT
from gasrig.sheets.setting_rows import STANDARD_COLUMNS
from gasrig.workflows.lab.catalogue import specification_of
from gasrig.workflows.lab.drafts import Grid

_SPARE_ROWS, _LEAST_COLUMNS = 6, 12
_GIVEN_AT_ISSUE = ("certificate_number", "checker")
_COLUMNS = {
    names.STANDARD_USED: STANDARD_COLUMNS,
    names.DEVIATION: (Text("In English", "英文"), Text("In Chinese", "中文")),
    names.ACKNOWLEDGED: (
        Text("Doubt", "疑点编号"),
        Text("Who", "确认人"),
        Text("Why", "理由"),
        Text("Date", "日期"),
    ),
}
_TITLES = {
    names.STANDARD_USED: Text(
        "Standards that the register does not hold", "台账中没有的其他标准器"
    ),
    names.DEVIATION: Text("Departures from the specification", "对校准规范的偏离"),
    names.ACKNOWLEDGED: Text("Doubts acknowledged", "疑点确认"),
}


class Cell(NamedTuple):
    row: int
    column: int
    text: str
    is_optional: bool = False  # so Enter passes it over

    @property
    def address(self) -> str:
        return f"{get_column_letter(self.column)}{self.row}"


class Entry(NamedTuple):
    label: Text
    cells: list[Cell]
    hint: Text = NO_TEXT
    choices: Sequence[str] = ()


class Table(NamedTuple):
    label: Text
    rows: list[Entry]
    columns: Sequence[Text]
    kind: Literal["readings", "words", "free"] = "readings"
    hint: Text = NO_TEXT


@dataclass
class Part:
    title: Text
    folded: bool
    gas: str = ""
    settings: list[Entry] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


def parts(job: Job, grid: Grid, *, free: bool = False) -> list[Part]:
    """Every filled cell is in one of them. A sheet with a layout of its own is shown as it is."""
    if free or not grid.lines:
        return [Part(NO_TEXT, False, tables=[_free(grid.rows)])]
    spec = specification_of(job)
    found: list[Part] = []
    wanted = job.setup.get("settings", {}).get("gases")
    titles = (
        Text(*(str(each.cells[0]).removeprefix(COMMENT) for each in both))
        for both in zip(blank_lines(spec, "en"), blank_lines(spec, "zh"), strict=True)
        if both[0].style == "section"
    )
    for kind, alike in groupby(enumerate(grid.lines, start=1), lambda each: each[1].kind):
        lines = list(alike)
        rows = [_cells(grid, number, line) for number, line in lines if kind]
        if not kind:
            found += [
                Part(next(titles), bool(found)) for _, line in lines if line.style == "section"
            ]
        elif kind == names.GAS:
            found[-1].gas = str(lines[0][1].cells[1])
        elif isinstance(kind, Setting):
            if kind.name not in _GIVEN_AT_ISSUE or rows[0][0].text:
                found[-1].settings.append(_setting(spec, kind, rows[0], lines[0][1].choices))
        elif isinstance(kind, SeriesKind):
            found[-1].tables.append(_series(kind, rows))
            found[-1].folded = bool(wanted) and found[-1].gas not in wanted
        else:
            found[-1].title = _TITLES[kind]
            entries = [Entry(_TITLES[kind], _needed(cells, 0)) for cells in rows]
            found[-1].tables.append(Table(NO_TEXT, entries, _COLUMNS[kind], "words"))
    # The readings come before what is seldom filled in.
    return sorted(found, key=lambda part: any(each.kind == "words" for each in part.tables))


def _setting(
    spec: Specification, setting: Setting, cells: list[Cell], choices: Sequence[str]
) -> Entry:
    label = Text(" / ", " / ").join((setting.label, setting.unit))
    default = spec.default_unit if setting.name == "unit" else setting.default
    usual = Text("{value} if blank", "默认 {value}").format(value=default)
    hint = setting.hint or NO_TEXT if default is None else usual
    is_needed = setting.name in {*required_details(spec), FULL_SCALE.name} - {"place"}  # the lab's
    return Entry(label, _needed(cells, int(is_needed)), hint, choices)


def _needed(cells: list[Cell], count: int) -> list[Cell]:
    return [each._replace(is_optional=n >= count) for n, each in enumerate(cells)]


def _heading(kind: SeriesKind, number: int) -> Text:
    """Of a reading's column: its time, where the specification sets one, or else its number."""
    if not kind.every_s or number > kind.count:
        return Text.of(number)
    unit, unit_s = ("min", 60) if kind.every_s % 1800 else ("h", 3600)
    return Text.of(f"{(number - 1) * kind.every_s / unit_s:g} {unit}")


def _series(kind: SeriesKind, rows: list[list[Cell]]) -> Table:
    counted = range(1, max(map(len, rows)))
    level = Text(" / ", " / ").join((Text("Level", "校准点"), kind.level.unit))
    title = Text("{label} ({clause})", "{label}（{clause}）").format(
        label=kind.label, clause=kind.clause
    )
    needed = 0 if kind.name == AS_FOUND else 1 + kind.count
    entries = [Entry(kind.label, _needed(cells, needed)) for cells in rows]
    return Table(title, entries, [level, *(_heading(kind, n) for n in counted)], hint=kind.hint)


def _cells(grid: Grid, number: int, line: Line) -> list[Cell]:
    """Those of the blank sheet, and whatever stands beyond them, but for a note."""
    texts = grid.rows[number - 1] if number <= len(grid.rows) else []
    filled = [n for n, text in enumerate(texts, 1) if text and not text.startswith(COMMENT.strip())]
    last = max(1 + line.boxes, *filled, 0)
    return list(_row(number, texts, 2, last))


def _row(number: int, texts: Sequence[str], first: int, last: int) -> Iterator[Cell]:
    for column in range(first, last + 1):
        yield Cell(number, column, texts[column - 1] if column <= len(texts) else "")


def _free(rows: Sequence[Sequence[str]]) -> Table:
    width = max(_LEAST_COLUMNS, 1 + max(map(len, rows), default=0))
    shown = [
        (number, row)
        for number, row in enumerate([*rows, *[[]] * _SPARE_ROWS], start=1)
        if any(row) or number > len(rows) or any(rows[number - 2])  # a long gap is left out
    ]
    entries = [Entry(Text.of(number), list(_row(number, row, 1, width))) for number, row in shown]
    return Table(
        NO_TEXT, entries, [Text.of(get_column_letter(n)) for n in range(1, width + 1)], "free"
    )
