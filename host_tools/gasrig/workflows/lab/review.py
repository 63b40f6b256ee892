"""What a job comes to: a pure function of its readings, details, bindings and corrections."""

import datetime
from dataclasses import dataclass, replace

from gasrig.analysis.results import Analysis
from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Language, Text, located
from gasrig.model.corrections import corrected_details
from gasrig.model.readings import SettingValue, as_typed
from gasrig.model.record import Record
from gasrig.model.settings import required_details
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Job, Lab, Person
from gasrig.register.terms import WITH_READINGS, State
from gasrig.register.trail import as_fact, digest
from gasrig.reports.lab import LabFile, analyze_with_lab
from gasrig.sheets.export import record_rows
from gasrig.workflows.lab import known
from gasrig.workflows.lab.binding import bindings_of, bound_record
from gasrig.workflows.lab.checks import register_checks
from gasrig.workflows.lab.sources import Source, kept_source
from gasrig.workflows.lab.stale_details import against_the_sheet
from gasrig.workflows.lab.stock import checked_lab, kept_font
from gasrig.workflows.lab.typed import DETAILS, read_details

# These are printed in the document's language. `Review.details` has them as they were typed.
_WORDED = {"calibrator": None, "place": None}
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


@dataclass(frozen=True)
class Review:
    job: Job
    analysis: Analysis
    record: Record  # what the documents are made from
    lab: LabFile  # the laboratory's details, without standards or usual signatories
    details: dict[str, str]
    calibrator: Person | None

    @property
    def digest(self) -> str:
        """Of everything that a checker vouches for. It is the same in either language."""
        record, job = self.analysis.record, self.job
        own = tuple(each for each in record.standards if not each.registered)
        rows = record_rows(replace(record.with_details(_WORDED), standards=own, checks=()), "en")
        results = [(each.reported, each.reported_uncertainty) for each in self.analysis.results]
        lab = self.lab.model_dump(), Lab.objects.get().logo
        facts = job.bindings, list(map(as_fact, record.corrections)), job.files, job.replacing_why
        return digest((rows, self.details, results, lab, facts))

    @property
    def missing(self) -> list[str]:
        """The details that a certificate must have, and that are blank."""
        given = self.analysis.record.settings.given
        needed = required_details(self.record.specification)
        return [name for name in needed if name in DETAILS and name not in given]

    @property
    def obstacles(self) -> list[Text]:
        """Whatever blocks issuing."""
        return [located(each.key, each.text) for each in self.analysis.open_checks]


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
    """Gives a job, and refuses it unless it is in one of these states."""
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
    return review_of(job, kept_source(register, job), language)


def review_of(job: Job, source: Source, language: Language = "zh") -> Review:
    record = bound_record(job, source, language)
    details, made = details_of(job, record), job.corrections
    typed = _typed(record)
    calibrator = known.named(details.get("calibrator", ""))
    lab = checked_lab(Lab.objects.get().details | {"signatories": {}}).with_font(kept_font)
    given: dict[str, SettingValue | None] = {
        **dict.fromkeys((*DETAILS, "certificate_number", "checker")),
        **{name: value for name, value in record.settings.given.items() if name in details},
        **read_details({n: v for n, v in details.items() if v != typed.get(n)}),
        **({"calibrator": calibrator.name_in(language)} if calibrator else {}),
        **({"simulated": "yes"} if job.simulated else {}),
    }
    if details.get("place") == lab.place.say("zh"):
        given["place"] = lab.place.say(language)
    for need in record.specification.standards:
        for row in bindings_of(job) if need.in_house else ():
            if need.in_house and row.in_house_id and row.facts.kind is need.kind:
                stated = record.settings.given.get(need.in_house.date_setting)
                given[need.in_house.date_setting] = stated or row.first_day
    in_folder = [each for each in record.corrections if each not in made]
    record = replace(record.with_details(given), corrections=(*in_folder, *made), awaits_issue=True)
    checks = *record.checks, *against_the_sheet(job, typed), *register_checks(job, record, details)
    record = replace(record, checks=checks)
    analysis = analyze_with_lab(record, lab, language, datetime.date.today())
    return Review(job, analysis, record, lab, details, calibrator)


def details_of(job: Job, record: Record) -> dict[str, str]:
    """In rising rank: the job's own, those of its readings, and its corrections."""
    details = job.stated | _typed(record) | corrected_details(job.corrections)
    return {name: details[name] for name in DETAILS if details.get(name)}


def _typed(record: Record) -> dict[str, str]:
    return {name: as_typed(value) for name, value in record.settings.given.items()}
