"""Turns a run into the rows of a sheet, so that both are checked and computed alike."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import takewhile
from pathlib import Path

from gasrig.common.causes import part_name
from gasrig.common.errors import InputError
from gasrig.common.firmware_words import BY_HAND
from gasrig.common.spelling import printable
from gasrig.common.text import Text
from gasrig.logs.amended_levels import with_amended_levels
from gasrig.logs.amendments import of_log, read_entries
from gasrig.logs.by_hand import statements
from gasrig.logs.corrections import Overlay
from gasrig.logs.deviations import damage_warnings, log_deviations
from gasrig.logs.folder import find_run
from gasrig.logs.item_rows import ItemRows, log_row
from gasrig.logs.lines import Line, line_place, read_lines
from gasrig.logs.one_instrument import of_instrument
from gasrig.logs.run_log import RunLog, read_log
from gasrig.model.corrections import Correction, amended_readings
from gasrig.model.record import Record
from gasrig.model.run_info import RunInfo
from gasrig.model.settings import all_settings
from gasrig.model.specification import Catalogue, Specification
from gasrig.sheets.build import build_record
from gasrig.sheets.faults import SheetError
from gasrig.sheets.rows import Row

_FOREIGN = (ValueError, KeyError, TypeError, AttributeError, ArithmeticError)
_SAMPLING_SINCE = 3  # the format of plans from which that is a row of their own
_NOTABLE_LOSS = 0.01  # of a line's answers
_LOOP_SPANS = {
    "thermometer": "thermometer_loop_span",
    "flow_meter": "flow_loop_span",
    "reference": "reference_loop_span",
}
_OWN_FILE = Text(
    "The run was done by another version of the specification file. The results follow that"
    " version, which its log keeps.",
    "本次运行依据的是规范文件的另一版本。校准结果按日志中保存的该版本计算。",
)


def spec_file_of(log: RunLog) -> str:
    """The laboratory's specification file that a run was done by, if there was one."""
    return "".join(step.get("note", {}).get("spec_file", "") for _, step in log.plan)


def spec_file_in(path: Path) -> str:
    """The same, of a run's folder or its log. It reads no further than the plan."""
    lines = read_lines(find_run(path).log)
    with suppress(*_FOREIGN):
        head = takewhile(lambda line: isinstance(line, Line) and line.kind != "started", lines)
        steps = (line.fields() for line in head if isinstance(line, Line) and line.kind == "plan")
        return "".join(step.get("note", {}).get("spec_file", "") for step in steps)
    return ""


def read_runs(path: Path, catalogue: Catalogue) -> tuple[Record, ...]:
    """One for each of the run's instruments."""
    files = find_run(path)
    log, entries = read_log(files.log), read_entries(files.folder)
    return tuple(
        record_from_log(log, files.folder, entries, catalogue, number)
        for number in range(1, log.instruments + 1)
    )


def read_run(path: Path, catalogue: Catalogue) -> Record:
    return read_runs(path, catalogue)[0]


def record_from_log(
    log: RunLog,
    folder: Path | None,
    entries: Sequence[Correction],
    catalogue: Catalogue,
    instrument: int | None = None,
) -> Record:
    """Of several instruments, the first unless another is named."""
    try:
        other = catalogue.get(log.spec)
        catalogue = catalogue.with_files(spec_file_of(log))
        if log.spec not in catalogue:
            kind = printable(log.spec)
            raise InputError(
                Text(
                    f"{log.path} is a {kind} run, which has no results to compute.",
                    f"{log.path} 是 {kind} 运行的日志，没有可计算的校准结果。",
                )
            )
        log = with_amended_levels(of_instrument(log, instrument or 1), catalogue[log.spec], entries)
        made = of_log(log, entries, log.instrument)
        record = _built(log, folder, made, catalogue)
        deviations = (*record.deviations, *log_deviations(log, record))
    except _FOREIGN:
        raise InputError(
            Text(
                f"{log.path} holds a plan or readings that gasrig did not write.",
                f"{log.path} 中的运行计划或读数不是 gasrig 写入的。",
            )
        ) from None
    warnings = (*damage_warnings(log), *record.warnings)
    if other and other.file != record.specification.file:
        warnings += (_OWN_FILE,)
    return replace(record, deviations=deviations, warnings=warnings, corrections=made)


def _built(
    log: RunLog, folder: Path | None, entries: Sequence[Correction], catalogue: Catalogue
) -> Record:
    specification = catalogue[log.spec]
    resumptions = (each.resumed_at for each in log.breaks if each.resumed_at)
    run = RunInfo(
        log_path=log.path,
        log_hash=log.last.hash,
        firmware_version=log.start["firmware"],
        board=log.board["name"],
        started=log.started,
        duration_s=log.last.elapsed_ms / 1000,
        outcome=log.outcome,
        instrument=log.instrument,
        by_hand=log.board["name"] == BY_HAND,
        ended=log.clock(log.last.elapsed_ms),
        resumed=max(map(datetime.fromisoformat, resumptions), default=None),
    )
    overlay = Overlay(log, specification, folder, entries, log.instrument)
    items = ItemRows(log, specification, amended_readings(entries))
    while True:
        observed = (*_conditions(log, specification), *items.rows())
        rows, corrected = overlay.apply(_stated(log, specification), observed, run)
        try:
            return build_record(rows, str(folder or log.path), catalogue, corrected)
        except SheetError as error:
            # A sheet's user would mend such a row. What an instrument showed cannot be mended.
            if not items.set_aside(error.cells):
                raise


def _stated(log: RunLog, specification: Specification) -> Iterator[Row]:
    name = Text.of(log.path.name)
    yield log_row(name, "spec", log.spec)
    if log.simulated:
        yield log_row(name, "simulated", "yes")
    for number, step in log.plan:
        if "row" in step.get("note", {}):
            yield log_row(line_place(log.path.name, number), *step["note"]["row"])
    is_released = log.plan[0][1]["format"] < _SAMPLING_SINCE
    if is_released and "sampling" in all_settings(specification) and _pumped_at_another_flow(log):
        yield log_row(name, "sampling", "pumped")


def _pumped_at_another_flow(log: RunLog) -> bool:
    """Of a released log, which has no `sampling` row. At 0.5 L/min its record needs none."""
    steps, notes = [step for _, step in log.plan], [step.get("note", {}) for _, step in log.plan]
    has_bypass = any(step.get("bands", {}).get("bypass_lpm", [0])[0] > 0 for step in steps)
    rows = dict(note["row"][:2] for note in notes if "row" in note)
    is_pumped = has_bypass or any(note.get("pumped") for note in notes)
    return is_pumped and float(rows.get("flow_l_min", 0.5)) != 0.5


def _conditions(log: RunLog, specification: Specification) -> Iterator[Row]:
    """The room, and how each value was read."""
    name, known = Text.of(log.path.name), all_settings(specification)
    for setting, span in log.room.spans.items():
        if setting in known:
            yield log_row(name, setting, *(f"{value:.1f}" for value in span))
    if "ambient_change_c_h" in known and log.room.spans:
        yield log_row(name, "ambient_change_c_h", f"{log.room.largest_change_c_h:.1f}")
    for source in (step for _, step in log.plan if step.get("via") == "4-20mA"):
        setting = _LOOP_SPANS.get(source["name"], "loop_span")
        if specification.subject_source:
            setting = "loop_span" if source["name"] == specification.subject_source else ""
        if len(specification.gases) > 1:
            yield log_row(name, "gas", source["name"])
        if setting in known:
            factor = source.get("scale", 1) * source.get("factor", 1)
            ends = sorted(Decimal(f"{source[end] * factor:.6g}") for end in ("at_4_ma", "at_20_ma"))
            yield log_row(name, setting, *(f"{end:f}" for end in ends))
    yield from (log_row(name, "statement", *words) for words in statements(log))
    for source_name, (values, gaps) in log.lines.items():
        if (share := gaps / (values + gaps)) >= _NOTABLE_LOSS:
            words = Text(
                "{source}: {percent} % of its answers were lost or damaged on the line, and not"
                " used. That is no fault of the instrument.",
                "{source}：有 {percent} % 的数据在传输中丢失或损坏，均未采用。这与仪器的性能无关。",
            ).format(source=part_name(source_name), percent=f"{100 * share:.0f}")
            yield log_row(name, "statement", *words)
