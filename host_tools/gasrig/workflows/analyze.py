"""From a path to its results: a run's folder, a log or a sheet."""

import datetime
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gasrig.analysis.results import Analysis, analyze_record
from gasrig.common.errors import InputError
from gasrig.common.text import Language, Text
from gasrig.model.record import Record
from gasrig.model.specification import Catalogue
from gasrig.model.standards import Standard
from gasrig.sheets.build import build_record
from gasrig.sheets.reader import read_rows
from gasrig.specs import CATALOGUE, catalogue_with

_LOG_START = b"0 0 gasrig-log"
_SEVERAL = Text(
    "{path} holds {count} instruments. Choose one with --instrument.",
    "{path} 中有 {count} 台仪器。请用 --instrument 选择一台。",
)
_NO_SUCH = Text(
    "{path} has no instrument {number}. It holds {count}, numbered from 1.",
    "{path} 中没有第 {number} 台仪器。其中共有 {count} 台，从 1 开始编号。",
)


def analyze(
    path: str | os.PathLike[str],
    *,
    lab: str | os.PathLike[str] | None = None,
    instrument: int | None = None,
    spec_file: str | os.PathLike[str] | None = None,
) -> Analysis:
    """The results of a run's folder, a log or a sheet. Raises InputError with every fault."""
    catalogue = catalogue_with([] if spec_file is None else [Path(spec_file)])
    lab_path = None if lab is None else Path(lab)
    analyses = analyze_all(Path(path), lab_path, instrument, "en", catalogue)
    if len(analyses) > 1:
        raise InputError(_SEVERAL.format(path=path, count=len(analyses)))
    return analyses[0]


def analyze_all(
    path: Path,
    lab_path: Path | None,
    instrument: int | None,
    language: Language,
    catalogue: Catalogue = CATALOGUE,
) -> list[Analysis]:
    """One for each instrument. `language` is that of the lab file's words."""
    today = datetime.date.today()
    if lab_path is None:
        return [
            analyze_record(each, today=today)
            for each in load_records(path, instrument, (), catalogue)
        ]
    from gasrig.reports.lab import analyze_with_lab, read_lab  # late: pydantic is slow to import

    lab, _ = read_lab(lab_path, with_own_file(path, catalogue))
    records = load_records(path, instrument, lab.all_standards(language), catalogue)
    return [analyze_with_lab(each, lab, language, today) for each in records]


def as_dict(analyses: Sequence[Analysis], language: Language) -> dict[str, Any]:
    """One instrument's JSON as it is, and several in a list."""
    each = [analysis.to_dict(language) for analysis in analyses]
    if len(each) == 1:
        return each[0]
    shared = {key: each[0][key] for key in ("json_version", "spec", "simulated")}
    return shared | {"draft": any(one["draft"] for one in each), "instruments": each}


def load_record(
    path: Path,
    instrument: int | None = None,
    known: Sequence[Standard] = (),
    catalogue: Catalogue = CATALOGUE,
) -> Record:
    records = load_records(path, instrument, known, catalogue)
    if len(records) > 1:
        raise InputError(_SEVERAL.format(path=path, count=len(records)))
    return records[0]


def load_records(
    path: Path,
    instrument: int | None = None,
    known: Sequence[Standard] = (),
    catalogue: Catalogue = CATALOGUE,
) -> tuple[Record, ...]:
    """Those of all its instruments, or of one. A sheet may name the `known` cylinders by ID."""
    if is_run(path):
        from gasrig.logs.record_from_run import read_runs

        records = read_runs(path, catalogue)
    else:
        records = (build_record(read_rows(path), str(path), catalogue, known=known),)
    if instrument is None:
        return records
    if not 1 <= instrument <= len(records):
        raise InputError(_NO_SUCH.format(path=path, number=instrument, count=len(records)))
    return (records[instrument - 1],)


def with_own_file(path: Path, catalogue: Catalogue) -> Catalogue:
    """With the specification file that a run keeps, since the lab file may name its id."""
    if not is_run(path):
        return catalogue
    from gasrig.logs.record_from_run import spec_file_in

    return catalogue.with_files(spec_file_in(path))


def is_run(path: Path) -> bool:
    try:
        if path.is_dir() or path.suffix.lower() == ".log":
            return True
        if not path.is_file():  # a look into a pipe would use its first bytes up
            return False
        with path.open("rb") as file:
            return file.read(len(_LOG_START)) == _LOG_START
    except OSError:
        return False  # the sheet reader says what is wrong
