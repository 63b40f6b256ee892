"""What a job comes to: its results and checks, what stands in its way, and its documents."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gasrig.analysis.results import Analysis
from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import AND, Language, Text, located
from gasrig.logs.amended_levels import LEVEL
from gasrig.logs.labels import reading_label
from gasrig.model.checks import Acknowledgement
from gasrig.model.readings import SettingValue, as_typed
from gasrig.model.record import Record
from gasrig.model.settings import all_settings, required_details
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Job, Lab, Person, Standard
from gasrig.register.terms import WITH_READINGS, Role, State
from gasrig.register.trail import digest
from gasrig.reports.issue import Issue
from gasrig.reports.lab import LabFile, analyze_with_lab
from gasrig.sheets.export import record_rows
from gasrig.workflows.lab import known, people
from gasrig.workflows.lab.changed_standards import with_changes
from gasrig.workflows.lab.lab_file import checked_lab, known_standards, lab_content
from gasrig.workflows.lab.sources import kept_record
from gasrig.workflows.lab.typed import DETAILS, read_details

LEVEL_LABEL = Text("Certified value of a reference gas", "标准气体浓度值")
_GIVEN_AT_ISSUE = ("certificate_number", "checker")
_NO_JOB = Text(
    "There is no job or certificate {name} (`gasrig lab list` shows them).",
    "没有{name}这个任务或证书（可用 `gasrig lab list` 查看）。",
)
_WRONG_STATE = Text(
    "Job {job} is {state}, so this cannot be done.",
    "任务 {job} 的状态是“{state}”，不能进行此操作。",
)
_FROZEN = Text(
    "Job {job} has certificate {number} ({state}), which is never changed. It can be replaced"
    " (`gasrig lab replace`).",
    "任务 {job} 已有证书 {number}（{state}），证书不可更改，只能换发（`gasrig lab replace`）。",
)
_NO_CALIBRATOR = Text(
    "The job names no calibrator. Give one (`gasrig lab amend`).",
    "任务未填写校准员。请补填（`gasrig lab amend`）。",
)
_NOT_A_CALIBRATOR = Text(
    "{name} is not one of the register's calibrators. Add them (`gasrig lab person`), or correct"
    " the name (`gasrig lab amend`).",
    "{name}不是台账中的校准员。请添加此人（`gasrig lab person`），或更正姓名（`gasrig lab"
    " amend`）。",
)
_OTHER_HANDS = Text(
    "The calibrator is given as {calibrator}. It was also begun, entered or corrected by {names}.",
    "本任务的校准员为{calibrator}；{names}也参与了任务的建立、录入或更正。",
)
_FAULTY = Text(
    "Standard {code} was found to be faulty: {why}", "标准器 {code} 已被判定不合格：{why}"
)
_RETIRED = Text(
    "Standard {code} was retired on {day}, before this calibration.",
    "标准器 {code} 已于 {day} 停用，早于本次校准。",
)
_CORRECTED = Text(
    "{label} corrected from {original} to {value} by {who} on {when}. Reason: {why}",
    "{label}由{original}更正为{value}。更正人：{who}；时间：{when}；原因：{why}",
)
_FOLLOWED = Text("the register's entry was corrected", "台账中的相应信息已更正")
_READING = Text("{row}, reading {position},", "{row}第 {position} 个读数")
_REVISED = Text(
    "The readings {original} were replaced with {value} by {who} on {when}. Reason: {why}",
    "读数文件由 {original} 更换为 {value}。修订人：{who}；时间：{when}；原因：{why}",
)


@dataclass(frozen=True)
class Review:
    job: Job
    analysis: Analysis
    record: Record  # with the register's details, before the lab's are added
    lab: LabFile
    frozen: dict[str, Any]  # the lab file, with only the standards that were used
    details: dict[str, str]
    filled: dict[str, str]  # those of the details that a known customer or instrument supplied
    calibrator: Person | None
    faults: list[Text]  # the register's own, beside the analysis's checks
    digest: str  # of everything that a checker vouches for, as it is worded in Chinese

    @property
    def missing(self) -> list[str]:
        """The details that a certificate must have, and that are blank."""
        needed = required_details(self.record.specification)
        return [name for name in needed if name in DETAILS and name not in self.details]

    @property
    def obstacles(self) -> list[Text]:
        """Whatever blocks issuing."""
        return [*self.faults, *(located(each.key, each.text) for each in self.analysis.open_checks)]


@on_register
def other_hands(register: Register, found: Review) -> list[Text]:
    """A remark, if the named calibrator is not the only one who gave readings or changed it."""
    others = Person.objects.filter(id__in=found.job.authors).order_by("id")
    names = [each.name for each in others if each != found.calibrator]
    if not (names and found.calibrator):
        return []
    return [_OTHER_HANDS.format(calibrator=found.calibrator.name, names=AND.join(names))]


@on_register
def find_job(register: Register, name: int | str) -> Job:
    """By its certificate's number, or else by its own."""
    typed = str(name).strip()
    jobs = Job.objects.select_related("certificate", "checker", "replaces")
    found = None
    if isinstance(name, str) and typed.isprintable():
        found = jobs.filter(certificate__number=typed).first()
    if not found and typed.isdecimal() and len(typed) < 10:
        found = jobs.filter(id=int(typed)).first()
    if not found:
        raise InputError(_NO_JOB.format(name=quoted(typed)))
    return found


def job_in(register: Register, job_id: int, *states: State) -> Job:
    job = find_job(register, job_id)
    if job.state in states:
        return job
    if job.issued and State.ISSUED not in states:
        raise InputError(
            _FROZEN.format(job=job.id, number=job.issued.number, state=job.state_label)
        )
    raise InputError(_WRONG_STATE.format(job=job.id, state=job.state_label))


@on_register
def review(register: Register, job_id: int, language: Language = "zh") -> Review:
    """Of a job that has readings and no certificate. An issued one has its frozen documents."""
    job = job_in(register, job_id, *WITH_READINGS)
    found = review_of(register, job)
    if language == "zh":
        return found
    return replace(review_of(register, job, language=language), digest=found.digest)


def review_of(
    register: Register, job: Job, as_read: Record | None = None, language: Language = "zh"
) -> Review:
    if as_read is None:
        as_read = kept_record(register, job, known_standards(job, language))
    record, filled = _completed(job, as_read)
    day = record.settings.date("date")
    content = lab_content(job, day or datetime.date.today())
    lab = checked_lab(content)
    typed_name = record.settings.text("calibrator") or lab.signatories.calibrator.say("zh")
    calibrator = people.named(typed_name)
    name = calibrator.name_in(language) if calibrator else typed_name
    record = with_settings(record, {"calibrator": name} if name else {})

    # Stand-ins for what issuing will supply, so that the checks are those of the certificate.
    issue = Issue("No. 1", name, "Checker 1", "Approver 1", datetime.date.today(), "Title 1")

    def analysed(record: Record) -> Analysis:
        return analyze_with_lab(issue.applied_to(record), issue.signing(lab), language, issue.day)

    analysis = analysed(record)
    remarked = with_changes(job, record, analysis.record.standards, lab.all_standards(language))
    if remarked is not record:
        record, analysis = remarked, analysed(remarked)
    analysis = replace(analysis, record=with_settings(analysis.record, {}, _GIVEN_AT_ISSUE))

    used = {each.id for each in analysis.record.standards}
    everything = lab_content(job)["standards"]
    frozen = content | {"standards": [each for each in everything if each["id"] in used]}
    given = analysis.record.settings.given
    substance = (
        record_rows(analysis.record, "en"),
        [(each.reported, each.reported_uncertainty) for each in analysis.results],
        frozen,
        Lab.objects.get().logo,
        (job.files, job.corrections, job.acknowledgements, job.replacing_why),
    )
    return Review(
        job=job,
        analysis=analysis,
        record=record,
        lab=lab,
        frozen=frozen,
        details={name: as_typed(given[name]) for name in DETAILS if given.get(name)},
        filled=filled,
        calibrator=calibrator,
        faults=[*_calibrator_faults(typed_name, calibrator), *_standard_faults(used, day)],
        digest=digest(substance),
    )


def _completed(job: Job, as_read: Record) -> tuple[Record, dict[str, str]]:
    """In rising rank: what is known, what the job began with, its readings, its corrections."""
    given = {**read_details(job.stated), **as_read.settings.given, **read_details(job.amended)}
    typed = {name: as_typed(value) for name, value in given.items()}
    offered = known.details_of(*known.recognise(as_read.spec, typed))
    filled = {name: value for name, value in offered.items() if name not in given}
    given |= filled | ({"simulated": "yes"} if job.simulated else {})
    acknowledged = (Acknowledgement(**each) for each in job.acknowledgements)
    record = replace(
        with_settings(as_read, given, _GIVEN_AT_ISSUE),
        acknowledgements=(*as_read.acknowledgements, *acknowledged),
        statements=(*as_read.statements, *map(correction_text, job.corrections)),
    )
    return record, filled


def with_settings(
    record: Record, added: Mapping[str, SettingValue], dropped: tuple[str, ...] = ()
) -> Record:
    given = {k: v for k, v in {**record.settings.given, **added}.items() if k not in dropped}
    return replace(record, settings=replace(record.settings, given=given))


def correction_text(correction: dict[str, str]) -> Text:
    """One of `job.corrections`, as the raw record prints it."""
    if not correction["name"]:
        return _REVISED.format(**correction | {"when": _moment(correction["when"])})
    return _corrected(DETAILS[correction["name"]].label, correction)


def run_corrections(record: Record) -> Iterator[Text]:
    """Those that a run's own folder holds."""
    if not record.run:
        return
    for reading in record.run.amendments:
        logged = {"series": reading.item, "gas": reading.gas, "level": reading.level}
        row = reading_label(logged, record.specification)
        yield _corrected(_READING.format(row=row, position=reading.position), vars(reading))
    labels = {name: each.label for name, each in all_settings(record.specification).items()}
    for each in record.run.amended_details:
        label = (labels | {LEVEL: LEVEL_LABEL}).get(each.name, each.name)
        yield _corrected(located(each.gas, label), vars(each))


def _corrected(label: Text, made: Mapping[str, Any]) -> Text:
    original, value = (
        Text(f'"{made[name]}"', f"“{made[name]}”") if made[name] else Text("blank", "空白")
        for name in ("original", "value")
    )
    signed = {"who": made["who"], "when": _moment(made["when"]), "why": made["why"] or _FOLLOWED}
    return _CORRECTED.format(label=label, original=original, value=value, **signed)


def _moment(when: str) -> str:
    return when[:16].replace("T", " ")


def _calibrator_faults(name: str, calibrator: Person | None) -> Iterator[Text]:
    if not name:
        yield _NO_CALIBRATOR
    elif not (calibrator and Role.CALIBRATOR in calibrator.roles):
        yield _NOT_A_CALIBRATOR.format(name=quoted(name))


def _standard_faults(used: set[str], day: datetime.date | None) -> Iterator[Text]:
    for each in Standard.objects.filter(code__in=used, retired_on__isnull=False):
        if each.faulty:
            yield _FAULTY.format(code=each.code, why=each.reason)
        elif day and each.retired_on and each.retired_on < day:
            yield _RETIRED.format(code=each.code, day=each.retired_on)
