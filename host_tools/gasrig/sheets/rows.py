"""A row of text cells: what sheets and logs both become before they are checked."""

from dataclasses import dataclass
from typing import Literal

from gasrig.common.text import NO_TEXT, Text, located
from gasrig.model.readings import ReadingTime

SHEET_VERSION = 2

DecimalMark = Literal[".", ",", "unknown"]


def row_place(number: int) -> Text:
    return located(Text(f"row {number}", f"第 {number} 行"), row=number)


@dataclass(frozen=True)
class Row:
    place: Text  # such as "row 12" or "run.log line 345"
    cells: tuple[str, ...]
    first_column: int = 0  # where `cells` starts in the file, from 0
    decimal_mark: DecimalMark = "."  # the file's habit, which settles what "1,234" means
    hides_percent: bool = False  # a cell shown as 3% arrives as 0.03
    number: int | None = None  # in its sheet, from 1. None if it was made from a log or a job.
    has_columns: bool = True  # False where its place alone is all that a user can look up
    in_one_cell: bool = False  # a name and a value that were split at their colon
    label: Text = NO_TEXT  # what messages call it, once its kind is known
    times: tuple[ReadingTime, ...] = ()  # of a run's readings, one each
    hidden_columns: tuple[int, ...] = ()  # from 0, in order. Cells and `first_column` skip them
    notes: tuple[Text, ...] = ()  # on what the file holds here but does not show

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def column_number(self, index: int) -> int:
        """In the file, from 1."""
        column = self.first_column + (0 if self.in_one_cell else index)
        for hidden in self.hidden_columns:
            column += hidden <= column
        return column + 1

    def column(self, index: int) -> str:
        """The letters that a spreadsheet shows above a cell."""
        letters = ""
        remaining = self.column_number(index)
        while remaining:
            remaining, digit = divmod(remaining - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return letters

    def locate(self, first: int, last: int | None = None) -> Text:
        if not self.has_columns:
            return self.place
        start, end = self.column(first), self.column(max(first, last or 0))
        columns = f"column {start}" if start == end else f"columns {start} to {end}"
        chinese = self.place.zh
        if self.number is not None:
            cells = "～".join(f"{each}{self.number}" for each in dict.fromkeys((start, end)))
            chinese = chinese.replace(row_place(self.number).zh, f"单元格 {cells}")
        return Text(f"{self.place.en}, {columns}", chinese)


def sheet_row(number: int, cells: tuple[str, ...]) -> Row:
    return Row(row_place(number), cells, number=number)
