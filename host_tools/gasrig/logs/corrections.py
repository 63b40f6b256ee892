"""How additions and amendments bear on a run's rows. Nothing logged is replaced silently."""

import datetime
import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from gasrig.common.errors import InputError
from gasrig.common.spelling import fold, quoted
from gasrig.common.text import Text, located
from gasrig.logs.additions import read_additions
from gasrig.logs.folder import files_hash
from gasrig.logs.observed import RunLog
from gasrig.model.corrections import Correction, Subject, of_kind
from gasrig.model.labels import Labels
from gasrig.model.readings import SettingValue
from gasrig.model.run_info import Conflict, Remark, RunInfo
from gasrig.model.settings import all_settings
from gasrig.model.specification import Specification
from gasrig.model.terms import Setting
from gasrig.sheets import layout, names
from gasrig.sheets.faults import Faults
from gasrig.sheets.notes import Notes
from gasrig.sheets.rows import Row
from gasrig.sheets.setting_rows import read_setting

# How far a laboratory's own instrument may be from the rig's sensor, and read the same room.
_SAME_ROOM = {"ambient_c": 3, "humidity_rh": 15, "pressure_kpa": 2, "ambient_change_c_h": 1}

_Key = tuple[str, str | None]  # a setting, and its gas if it is one gas's


@dataclass(frozen=True)
class _Fact:
    """A row that gives a setting."""

    setting: Setting
    row: Row  # as it stands among the rows
    written: str
    value: SettingValue | None  # None if it is at fault, which building the record will say


class Overlay:
    """Lays the additions and the corrected details over the rows of a log."""

    def __init__(
        self,
        log: RunLog,
        specification: Specification,
        folder: Path | None,
        entries: Sequence[Correction],
        instrument: int | None = None,
    ) -> None:
        """In a run of several, `log` and `entries` are those of `instrument` alone."""
        self._log, self._specification, self._folder = log, specification, folder
        self._details = of_kind(entries, Subject.DETAIL)
        self._added = read_additions(folder, log, specification, instrument)

    def apply(
        self, stated: Iterable[Row], observed: Iterable[Row], run: RunInfo
    ) -> tuple[list[Row], RunInfo]:
        """`stated` are the job's rows, and `observed` all that the run found for itself."""
        stated, observed = list(stated), list(observed)
        if run.started:
            day = ("date", run.started.date().isoformat())
            observed.insert(0, Row(Text.of(self._log.path.name), day, has_columns=False))
        job, added, logged = map(self._facts, (stated, self._added, observed))
        amended = {(each.name, each.gas): each for each in self._details}
        overruled: list[_Fact] = []
        remarks, conflicts = [], []
        for key in dict.fromkeys([*job, *added, *logged]):
            in_job, in_added, in_log = (each.get(key, []) for each in (job, added, logged))
            if key in amended:
                overruled += [*in_job, *in_added, *in_log]
                continue
            if in_job and in_added:
                self._refuse_if_unlike(in_added[0], in_job[0])
            if in_log and (in_job or in_added):
                typed, fact = (in_job or in_added)[0], in_log[0]
                agrees = typed.value is None or self._agree(typed, fact, before_run=bool(in_job))
                stands = agrees or bool(in_job)
                overruled += in_log if stands else in_added
                if not agrees:
                    conflicts.append(_conflict(typed, fact, stands))
                if typed.value != fact.value:
                    remarks.append(Remark(*key, _other(fact if stands else typed, stands)))
            if in_added and not in_job and in_added[0] not in overruled:
                remarks.append(Remark(*key, Text("added after the run", "运行后补填")))
        gone = {id(each.row) for each in overruled}
        kept = [row for row in (*stated, *observed) if id(row) not in gone]
        settings = all_settings(self._specification)
        for entry in self._details:
            if entry.name not in settings:
                kept = [self._with_cell_amended(row, entry) for row in kept]
        of_settings = [each for each in amended.values() if each.name in settings]
        rows = [
            *(_row(each.name, each.value) for each in of_settings if each.gas is None),
            *(row for row in self._added if id(row) not in gone),
            *kept,
        ]
        for each in of_settings:
            if each.gas:
                rows += [_row(names.GAS, each.gas), _row(each.name, each.value)]
        hashed = files_hash(self._log.path, self._folder)
        return rows, replace(
            run, files_hash=hashed, conflicts=tuple(conflicts), remarks=tuple(remarks)
        )

    def _facts(self, rows: Sequence[Row]) -> dict[_Key, list[_Fact]]:
        specification = self._specification
        vocabulary, gases = names.row_names(specification), names.gas_names(specification)
        facts: dict[_Key, list[_Fact]] = {}
        gas = None
        notes = Notes(rows, specification, Faults("", rows))
        for written in rows:
            row = layout.split_at_colon(notes.removed_from(written), vocabulary, begun=True)
            name, unit = names.split_unit(row.cells[0])
            kind = vocabulary.find(name)
            if kind == names.GAS and len(specification.gases) > 1:
                gas = found.name if (found := gases.find(row.cell(1))) else gas
            elif isinstance(kind, Setting):
                unheard = Faults("", [row])
                row = layout.setting_cells(row, kind, vocabulary, unheard)
                if cells := [cell for cell in row.cells[1:] if cell]:
                    value = read_setting(row, kind, unit, Labels(), unheard).value
                    joint = "~" if isinstance(value, tuple) else ", "
                    fact = _Fact(kind, written, joint.join(dict.fromkeys(cells)), value)
                    facts.setdefault((kind.name, gas if kind.per_gas else None), []).append(fact)
        return facts

    def _refuse_if_unlike(self, added: _Fact, stated: _Fact) -> None:
        if None not in (added.value, stated.value) and added.value != stated.value:
            message = Text(
                "the job gave {stated}, and an addition cannot change that. Delete this row, and"
                " correct it by an amendment (`gasrig amend RUN --detail {name}`).",
                "任务中已填为{stated}，不能用补充信息改写。请删除此行，另行更正"
                "（`gasrig amend 运行目录 --detail {name}`）。",
            ).format(stated=quoted(stated.written), name=stated.setting.name)
            raise InputError(located(self._folder, added.row.place, added.setting.label, message))

    def _agree(self, typed: _Fact, logged: _Fact, before_run: bool) -> bool:
        """Whether what was typed can stand for what was logged, and hides no deviation."""
        name, ours, theirs = typed.setting.name, _span(logged.value), _span(typed.value)
        if isinstance(logged.value, datetime.date) and before_run and self._log.simulated:
            return True  # the virtual rig's calendar is made up
        if not (ours and theirs):
            return fold(str(typed.value)) == fold(str(logged.value))
        near = all(abs(a - b) <= _SAME_ROOM.get(name, 0) for a, b in zip(ours, theirs, strict=True))
        within = ours[0] <= theirs[0] and theirs[1] <= ours[1]
        return (near or within) and self._is_allowed(name, ours) >= self._is_allowed(name, theirs)

    def _is_allowed(self, name: str, span: tuple[Decimal, Decimal]) -> bool:
        return all(
            (each.lowest is None or float(span[0]) >= each.lowest)
            and (each.highest is None or float(span[1]) <= each.highest)
            for each in self._specification.conditions
            if each.setting == name
        )

    def _with_cell_amended(self, row: Row, entry: Correction) -> Row:
        """A job may have several standards, so such an amendment names the words it replaces."""
        if names.STRUCTURE.find(row.cell(0)) != entry.name:
            return row
        cells = (entry.value if cell == entry.original else cell for cell in row.cells[1:])
        return replace(row, cells=(row.cells[0], *cells))


def _row(*cells: str) -> Row:
    return Row(Text("the amendment", "更正"), cells, has_columns=False)


def _span(value: SettingValue | None) -> tuple[Decimal, Decimal] | None:
    if isinstance(value, Decimal):
        return value, value
    return value if isinstance(value, tuple) else None


def _with_unit(fact: _Fact) -> Text:
    if span := _span(fact.value):
        ends = Text(" to ", "～").join(f"{each:f}" for each in dict.fromkeys(span))
        return ends.followed_by(fact.setting.unit) if fact.setting.unit else ends
    return quoted(fact.written)


def _other(fact: _Fact, is_logged: bool) -> Text:
    if is_logged:
        return Text("the log has {value}", "日志记录为 {value}").format(value=_with_unit(fact))
    return Text(
        "as logged; {value} was added afterwards", "取自日志，事后补填的 {value} 未采用"
    ).format(value=_with_unit(fact))


def _conflict(typed: _Fact, logged: _Fact, typed_stands: bool) -> Conflict:
    if typed_stands:
        message = Text(
            "{label} is {typed} in the job, which is what the documents give, but the log has"
            " {logged}. If the job is wrong, amend it (`gasrig amend --detail {name}`).",
            "任务中的{label}为 {typed}（文件按此出具），而日志记录为 {logged}。如果任务填写有误，"
            "请更正（`gasrig amend --detail {name}`）。",
        )
    else:
        message = Text(
            "{label} was added as {typed}, but the log has {logged}, which stands. Delete the"
            " addition or, if the log is wrong, amend it (`gasrig amend --detail {name}`).",
            "补填的{label}为 {typed}，而日志记录为 {logged}，现以日志为准。请删除补填的这一行；"
            "如果日志有误，请更正（`gasrig amend --detail {name}`）。",
        )
    setting = typed.setting
    text = message.format(
        label=setting.label, typed=_with_unit(typed), logged=_with_unit(logged), name=setting.name
    )
    figures = hashlib.sha256(f"{setting.name} {typed.value} {logged.value}".encode()).hexdigest()
    return Conflict(f"logged-{figures[:6]}", text)
