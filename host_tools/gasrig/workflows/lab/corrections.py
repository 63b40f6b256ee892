"""Correcting a job that has no certificate yet. Each of these undoes its check."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text, located
from gasrig.logs.labels import row_labels
from gasrig.model.corrections import LEVEL, Correction, Subject
from gasrig.model.readings import as_typed
from gasrig.model.record import Record
from gasrig.model.settings import SIMULATED, all_settings
from gasrig.model.terms import Setting, ValueKind
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Job, Person, StandardCertificate
from gasrig.register.search import key
from gasrig.register.terms import WITH_READINGS, Action, Role
from gasrig.sheets import names
from gasrig.sheets.faults import SheetError
from gasrig.workflows.amend import LoggedReading, Run
from gasrig.workflows.lab import job_changes, people
from gasrig.workflows.lab.binding import bindings_of
from gasrig.workflows.lab.catalogue import specification_of
from gasrig.workflows.lab.review import Review, job_in, review_of
from gasrig.workflows.lab.sources import kept_path, kept_source
from gasrig.workflows.lab.stock import Stock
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
_NO_STANDARD = Text(
    "No standard has the ID or the certificate {typed} (`gasrig lab standards` lists them).",
    "没有编号或证书编号为{typed}的标准器（可用 `gasrig lab standards` 查看）。",
)
_NOT_TAKEN = Text(
    "The job cannot have used {typed}: no reading calls for it, or its sheet names another.",
    "本任务不可能使用了{typed}：没有读数需要它，或表格中已指明了另一件。",
)
_STILL_NEEDED = Text(
    "{typed} cannot be left out. Say which standard was used in its place.",
    "{typed}不能去掉。请指明实际使用的是哪一件标准器。",
)


class Condition(NamedTuple):
    """A setting of a job, beside its details."""

    name: str
    gas: str | None
    label: Text
    value: str
    unit: str
    chinese: str = ""  # the word for a value that is one of a few
    is_a_choice: bool = False

    @property
    def shown(self) -> Text:
        return Text(self.value, self.chinese or self.value)


def conditions(record: Record, *, levels: bool = False) -> Iterator[Condition]:
    """Those that were given, and those that its specification has and were left blank."""
    spec = record.specification
    for block in record.blocks if levels else ():
        certified = (e for e in block.series if e.level and e.kind.level_is_certified)
        for level, unit in sorted({each.as_certified for each in certified}):
            label = located(block.name, row_labels(spec)[LEVEL])
            yield Condition(LEVEL, block.name, label, f"{level:f}", unit)
    for setting in all_settings(spec).values():
        if setting.name in DETAILS or setting.kind is ValueKind.UNIT or setting is SIMULATED:
            continue
        for block in record.blocks if setting.per_gas else record.blocks[:1]:
            gas = block.name if setting.per_gas else None
            value = as_typed(block.settings.given.get(setting.name))
            unit = block.unit if setting.unit is None else setting.unit
            label, (chinese, *_) = located(gas, setting.label), setting.choices.get(value) or [""]
            if value or setting in spec.settings:
                yield Condition(
                    setting.name, gas, label, value, unit, chinese, bool(setting.choices)
                )


@contextmanager
def _correcting(register: Register, who: Person, job_id: int) -> Iterator[tuple[Change, Job]]:
    with register.change(who) as change:
        people.need_role(who)
        try:
            yield change, job_in(register, job_id, *WITH_READINGS)
        except SheetError as error:  # its place is a kept file, which nobody typed
            raise InputError(
                *(located(located(e).message, key="value") for e in error.texts)
            ) from None


def _keep(
    change: Change,
    job: Job,
    why: str,
    *made: Correction,
    choose: job_changes.Choose = lambda binder: None,
) -> Review:
    job.unnoted.extend(made)
    source = kept_source(change.register, job)
    job_changes.settle(job, source, change.signature(why), choose=choose)
    return job_changes.changed(change, job, source, Action.AMENDED, why)


@on_register
def amend_detail(
    register: Register,
    who: Person,
    job_id: int,
    name: str,
    value: str,
    why: str,
    *,
    gas: str | None = None,
    was: str | None = None,
) -> Review:
    """Corrects a detail, the choice of a standard, or any setting or level of a run."""
    job = job_in(register, job_id, *WITH_READINGS)
    kind = names.row_names(specification_of(job)).find(name)
    if kind == names.STANDARD_USED:
        return choose_standard(register, who, job_id, value.strip("- "), why, instead_of=was or "")
    if not job.is_run or (isinstance(kind, Setting) and kind.name in DETAILS):
        return amend_details(register, who, job_id, {name: value}, why)
    why = line(REASON, why, key="why")
    with _correcting(register, who, job_id) as (change, job):
        run = _run(register, job)
        made = run.detail(
            name, value, who.name, why, gas=gas or None, instrument=job.position, was=was
        )
        return _keep(change, job, why, made)


@on_register
def amend_details(
    register: Register, who: Person, job_id: int, typed: Mapping[str, str], why: str
) -> Review:
    """The kept file stays as it is, and the raw record prints both values of each."""
    why = line(REASON, why, key="why")
    if not typed:
        raise InputError(Text("Nothing was filled in.", "没有填写任何内容。"))
    with _correcting(register, who, job_id) as (change, job):
        sign, made = change.signature(why), []
        for written, text in typed.items():
            name = (setting := detail_named(specification_of(job), written)).name
            value = as_typed(read_details({name: line(setting.label, text)})[name])
            made.append(sign(Subject.DETAIL, name, job.details.get(name, ""), value))
        return _keep(change, job, why, *made)


@on_register
def choose_standard(
    register: Register, who: Person, job_id: int, chosen: str | int, why: str, instead_of: str = ""
) -> Review:
    """Says which standard the job used: by its ID, its certificate's number or that row's own.

    With `chosen` blank, it says that the standard `instead_of` was not used.
    """
    why = line(REASON, why, key="why")
    with _correcting(register, who, job_id) as (change, job):
        row = _certificate(job, chosen) if chosen else None
        if instead_of and not Stock().code_of(instead_of):
            raise InputError(_NO_STANDARD.format(typed=quoted(instead_of)))
        review = _keep(change, job, why, choose=lambda binder: binder.choose(row, instead_of))
        stays = key(instead_of) in (key(e.facts.id) for e in bindings_of(job) if e != row)
        used = (each.registered for each in review.analysis.record.standards)
        if row and (stays or row.id not in used):
            raise InputError(_NOT_TAKEN.format(typed=quoted(row.facts.title)))
        if stays:
            raise InputError(_STILL_NEEDED.format(typed=quoted(instead_of)))
        return review


def _certificate(job: Job, typed: str | int) -> StandardCertificate:
    stock = Stock()
    if code := isinstance(typed, str) and stock.code_of(typed):
        return stock.in_force(code, job.date or job.entries[0].day)
    found = [
        each
        for rows in stock.by_code.values()
        for each in rows
        if typed == each.id
        or (isinstance(typed, str) and key(typed) == key(each.facts.certificate))
    ]
    if len(found) != 1:
        raise InputError(_NO_STANDARD.format(typed=quoted(str(typed))))
    return found[0]


@on_register
def logged_readings(register: Register, job_id: int) -> list[LoggedReading]:
    """Those of a run that `amend_reading` can correct."""
    job = job_in(register, job_id, *WITH_READINGS)
    readings = _run(register, job).logged_readings()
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
    """Corrects the reading on a line of a run's log. An unlikely one needs `sure`."""
    why = line(REASON, why, key="why")
    with _correcting(register, who, job_id) as (change, job):
        if log_line not in (each.line for each in logged_readings(register, job_id)):
            raise InputError(_NO_READING.format(line=log_line, job=job.id))
        made = _run(register, job).reading(log_line, value, who.name, why, sure=sure)
        return _keep(change, job, why, made)


@on_register
def acknowledge(register: Register, who: Person, job_id: int, key: str, why: str) -> Review:
    """Closes one of a job's open doubts, by its key."""
    why = line(REASON, why, key="why")
    with _correcting(register, who, job_id) as (change, job):
        people.need_role(who, Role.CALIBRATOR, Role.CHECKER, Role.APPROVER)
        source = kept_source(register, job)
        kinds = {each.key: each.kind for each in review_of(job, source).analysis.open_checks}
        if kinds.get(key) != "doubt":
            fault = _AN_ERROR if key in kinds else _NO_DOUBT
            raise InputError(fault.format(job=job.id, key=quoted(key)))
        job.unnoted.append(change.signature(why)(Subject.ACKNOWLEDGEMENT, key))
        return job_changes.changed(change, job, source, Action.ACKNOWLEDGED, f"{key} ({why})")


def _run(register: Register, job: Job) -> Run:
    if not job.is_run:
        raise InputError(_NOT_A_RUN.format(job=job.id))
    return Run(kept_path(register, job), job.corrections)
