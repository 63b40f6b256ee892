"""Correcting a job that has no certificate yet. Each of these undoes its check."""

import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text, located
from gasrig.logs.amended_levels import LEVEL
from gasrig.model.readings import as_typed
from gasrig.model.terms import ValueKind
from gasrig.register.folder import Register, now, on_register
from gasrig.register.models import Job, Person
from gasrig.register.terms import WITH_READINGS, Action, Role
from gasrig.specs import CATALOGUE
from gasrig.workflows import amend as amending
from gasrig.workflows.lab import amended, people, upkeep
from gasrig.workflows.lab.adding import take_file
from gasrig.workflows.lab.review import LEVEL_LABEL, Review, job_in, review_of
from gasrig.workflows.lab.typed import DETAILS, REASON, detail_named, line, read_details

_NO_DOUBT = Text(
    "Job {job} has no open doubt {key} (`gasrig lab show` lists its checks).",
    "任务 {job} 没有待确认的疑点{key}（可用 `gasrig lab show` 查看核查事项）。",
)
_AN_ERROR = Text(
    "{key} is an error, which closes only when it is mended.",
    "{key}属于错误，必须改正，不能确认了事。",
)
_NO_READING = Text(
    "Line {line} of the log is not a reading of job {job}.",
    "日志第 {line} 行不是任务 {job} 的读数。",
)
_NOT_A_RUN = Text(
    "Job {job} was typed. Correct its sheet, and revise the job with that (`gasrig lab revise`).",
    "任务 {job} 的读数来自表格。请修改表格后提交修订（`gasrig lab revise`）。",
)
_NO_CONDITION = Text(
    "That has changed since the page was opened. Look at it again.",
    "打开页面之后，该项已有变动，请重新查看。",
)


class Condition(NamedTuple):
    name: str
    gas: str | None
    label: Text
    value: str
    unit: str
    chinese: str = ""  # the word for a value that is one of a few

    @property
    def shown(self) -> Text:
        return Text(self.value, self.chinese or self.value)

    @property
    def key(self) -> str:
        return f"{self.name} {self.gas} {self.value}"


def amend_detail(
    register: Register, who: Person, job_id: int, name: str, value: str, why: str
) -> Review:
    return amend_details(register, who, job_id, {name: value}, why)


@on_register
def amend_details(
    register: Register, who: Person, job_id: int, typed: Mapping[str, str], why: str
) -> Review:
    """The kept file stays as it is, and the raw record prints both values of each."""
    why = line(REASON, why)
    if not typed:
        raise InputError(Text("Nothing was filled in.", "没有填写任何内容。"))
    with register.change(who) as change:
        people.need_role(who)
        job, values = job_in(register, job_id, *WITH_READINGS), {}
        for name, text in typed.items():
            setting = detail_named(CATALOGUE[job.spec], name)
            read = read_details({setting.name: line(setting.label, text)})
            values[setting.name] = as_typed(read[setting.name])
        made = amended.amend(job, amended.with_dependants(job, values), who.name, why)
        return upkeep.changed(change, job, Action.AMENDED, f"{made} ({why})")


@on_register
def logged_readings(register: Register, job_id: int) -> list[amending.LoggedReading]:
    """Those of a run that `amend_reading` can correct."""
    job = _run_job(register, job_id)
    readings = amending.logged_readings(register.path(job.source))
    return [each for each in readings if each.instrument in (None, job.position)]


@on_register
def amend_reading(
    register: Register,
    who: Person,
    job_id: int,
    log_line: int,
    value: str,
    why: str,
    *,
    sure: bool = False,
) -> Review:
    def amend(job: Job, copy: Path) -> None:
        if log_line not in (each.line for each in logged_readings(register, job_id)):
            raise InputError(_NO_READING.format(line=log_line, job=job.id))
        amending.amend(copy, log_line, value, who.name, why, sure=sure)

    why = line(REASON, why)
    return _on_a_copy(register, who, job_id, why, amend)


@on_register
def run_conditions(register: Register, job_id: int) -> list[Condition]:
    """What a run's job gave or left blank, beside its details: its levels and its settings."""
    record = review_of(register, _run_job(register, job_id)).record
    found = []
    for block in record.blocks:
        levels = {
            each.as_certified
            for each in block.series
            if each.level and each.kind.level_is_certified
        }
        found += [
            Condition(LEVEL, block.name, located(block.name, LEVEL_LABEL), f"{level:f}", unit)
            for level, unit in sorted(levels)
        ]
    for setting in record.specification.settings:
        if setting.name in DETAILS or setting.kind is ValueKind.UNIT:
            continue
        for block in record.blocks if setting.per_gas else record.blocks[:1]:
            gas = block.name if setting.per_gas else None
            value = as_typed(block.settings.given.get(setting.name))
            unit = block.unit if setting.unit is None else setting.unit
            label, (chinese, *_) = located(gas, setting.label), setting.choices.get(value) or [""]
            found.append(Condition(setting.name, gas, label, value, unit, chinese))
    return found


def amend_condition(
    register: Register, who: Person, job_id: int, key: str, value: str, why: str
) -> Review:
    """`key` is that of one of `run_conditions`."""

    def amend(job: Job, copy: Path) -> None:
        old = next((each for each in run_conditions(register, job_id) if each.key == key), None)
        if not old:
            raise InputError(_NO_CONDITION)
        typed = line(old.label, value)
        amending.amend_detail(
            copy,
            old.name,
            typed,
            who.name,
            why,
            instrument=job.position,
            gas=old.gas,
            was=old.value,
        )

    why = line(REASON, why)
    return _on_a_copy(register, who, job_id, why, amend)


def _on_a_copy(
    register: Register, who: Person, job_id: int, why: str, amend: Callable[[Job, Path], None]
) -> Review:
    """The amended run is kept beside the first."""
    with register.change(who) as change, tempfile.TemporaryDirectory() as aside:
        people.need_role(who)
        job = _run_job(register, job_id)
        for each in job.files:
            Path(aside, PurePosixPath(each).name).write_bytes(register.read(each))
        try:
            amend(job, Path(aside))
        except InputError as error:
            copy = re.compile(re.escape(aside) + r"([/\\]|: |：)?")  # means nothing to the user
            error.texts = tuple(Text(*(copy.sub("", s) for s in text)) for text in error.texts)
            raise
        return take_file(change, job, Path(aside), why)


@on_register
def acknowledge(register: Register, who: Person, job_id: int, key: str, why: str) -> Review:
    why = line(REASON, why)
    with register.change(who) as change:
        people.need_role(who, Role.CALIBRATOR, Role.CHECKER, Role.APPROVER)
        job = job_in(register, job_id, *WITH_READINGS)
        kinds = {each.key: each.kind for each in review_of(register, job).analysis.open_checks}
        if kinds.get(key) != "doubt":
            fault = _AN_ERROR if key in kinds else _NO_DOUBT
            raise InputError(fault.format(job=job.id, key=quoted(key)))
        job.acknowledgements += [{"key": key, "who": who.name, "why": why, "when": now()}]
        return upkeep.changed(change, job, Action.ACKNOWLEDGED, f"{key} ({why})")


def _run_job(register: Register, job_id: int) -> Job:
    job = job_in(register, job_id, *WITH_READINGS)
    if job.source in job.files:
        raise InputError(_NOT_A_RUN.format(job=job.id))
    return job
