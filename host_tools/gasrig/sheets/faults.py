"""Everything that is wrong with a sheet, gathered so that one pass of corrections will do."""

from collections.abc import Sequence
from typing import NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.text import NO_TEXT, Text, located
from gasrig.sheets.rows import Row

_MOST_SHOWN = 100


class SheetFault(NamedTuple):
    """Rows and columns count from 1. A fault of the whole sheet, or of a log, has none."""

    message: Text
    place: Text = NO_TEXT
    row: int | None = None
    column: int | None = None
    last_column: int | None = None


class SheetError(InputError):
    """`cells` holds the same faults as `texts`, in the same order, with their places as data."""

    def __init__(self, source: str | Text, *cells: SheetFault) -> None:
        file = Text.of(source).en
        super().__init__(
            *(
                located(source, e.place, e.message, file=file, row=e.row, column=e.column)
                for e in cells
            )
        )
        self.cells = cells


class Faults:
    def __init__(self, source: str | Text, rows: Sequence[Row]) -> None:
        self._source = source
        self._order = {row.place: index for index, row in enumerate(rows)}
        self._found: list[tuple[int, SheetFault]] = []
        self.warnings: list[Text] = []

    def add(self, row: Row, column: int, message: Text, last_column: int | None = None) -> None:
        fault = SheetFault(message, row.locate(column, last_column))
        if row.number is not None:
            first, last = map(row.column_number, (column, max(column, last_column or 0)))
            fault = fault._replace(row=row.number, column=first, last_column=last)
        self._found.append((self._order[row.place], fault))

    def add_general(self, message: Text) -> None:
        self._found.append((-1, SheetFault(message)))

    def warn(self, row: Row, column: int, message: Text) -> None:
        self.warnings.append(located(row.locate(column), message))

    def __len__(self) -> int:
        return len(self._found)

    def error(self) -> SheetError:
        ordered = sorted(self._found, key=lambda fault: fault[0])
        faults = list(dict.fromkeys(fault for _, fault in ordered))
        if (hidden := len(faults) - _MOST_SHOWN) > 0:
            more = Text(f"and {hidden} more faults.", f"另有 {hidden} 处错误未列出。")
            faults[_MOST_SHOWN:] = [SheetFault(more)]
        return SheetError(self._source, *faults)
