"""additions.csv: what a laboratory measures after a run, and details that the job lacked."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from gasrig.common.errors import InputError
from gasrig.common.files import write_file
from gasrig.common.spelling import quoted
from gasrig.common.text import Text, located
from gasrig.logs.folder import ADDITIONS_NAME, additions_name
from gasrig.logs.observed import RunLog
from gasrig.model.specification import Specification
from gasrig.model.terms import SeriesKind
from gasrig.sheets import layout, names
from gasrig.sheets.reader import read_rows
from gasrig.sheets.rows import Row

_LOGGED_ALONE = Text(
    "{name} comes from the log alone. Correct a reading by an amendment (`gasrig amend`).",
    "{name}的数据只能来自日志。读数有误时请逐个更正（`gasrig amend`）。",
)
_OF_ONE_INSTRUMENT = Text(
    "{name} belongs to one instrument, and this run has several. Put it in that instrument's own"
    " file, such as additions-1.csv.",
    "{name}只属于一台仪器，而本次运行有多台。请写入该仪器自己的文件，例如 additions-1.csv。",
)


def awaited(log: RunLog) -> list[tuple[str, str]]:
    """The series and levels that the plan leaves to be measured later."""
    later = (each for item in log.items for each in item.get("note", {}).get("later", ()))
    return sorted(((each["series"], each["level"]) for each in later), key=lambda row: row[0])


def write_additions(folder: Path, rows: Iterable[Sequence[str]]) -> None:
    """Never replaces the file, since it holds what a user typed."""
    path = folder / ADDITIONS_NAME
    rows = list(rows)
    if not rows or path.exists():
        return
    notes = (
        ["# After each level, type its samples' values. 在每个浓度点之后填入各样品的测得值。"],
        ["# Use extract (mg/L) or filter (mg/m3). 萃取液浓度、滤筒浓度任填其一。"],
    )
    csv.writer(text := io.StringIO()).writerows([*notes, *rows])
    write_file(path, text.getvalue().encode("utf-8-sig"))  # the mark makes Excel read UTF-8


def read_additions(
    folder: Path | None, log: RunLog, specification: Specification, instrument: int | None = None
) -> list[Row]:
    """Those of the whole run and then, in a run of several, those of one instrument."""
    vocabulary = names.row_names(specification)
    allowed = {series for series, _ in awaited(log)}
    rows, faults = [], []
    for name in dict.fromkeys((ADDITIONS_NAME, additions_name(instrument))):
        if folder is None or not (folder / name).exists():
            continue
        for read in layout.tidy(read_rows(folder / name)):
            row = replace(read, place=Text(" ", " ").join((name, read.place)))
            rows.append(row)
            kind = vocabulary.find(names.split_unit(row.cells[0])[0])
            if isinstance(kind, SeriesKind) and kind.name not in allowed:
                message = _LOGGED_ALONE
            elif kind and name != additions_name(instrument) and _is_own(kind) and row.cell(1):
                message = _OF_ONE_INSTRUMENT
            else:
                continue
            faults.append(located(folder, row.place, message.format(name=quoted(row.cells[0]))))
    if faults:
        raise InputError(*faults)
    return rows


def _is_own(kind: names.RowKind) -> bool:
    return names.english_name(kind) in ("serial_number", "certificate_number", "record_number")
