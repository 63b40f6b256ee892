"""What the register answers. Nothing here changes it, or reads a kept file."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.db.models import QuerySet

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import AND, NO_TEXT, Text
from gasrig.model.result import Result
from gasrig.register import search as index
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Entry, Instrument, Job, Lab, Person, StandardCertificate
from gasrig.register.search import key
from gasrig.register.terms import Role, State
from gasrig.register.trail import BENCH, COMMAND
from gasrig.workflows.lab.binding import bindings_of, refilled_before
from gasrig.workflows.lab.catalogue import lab_catalogue

PAGE = 50
SOON_DAYS = 30
_NO_STATE = Text(
    "{typed} is not a state. They are {states}.", "没有{typed}这个状态。可选：{states}。"
)
_FAULTY = Text(
    "This certificate rests on {code}, which has been found faulty since: {why}",
    "本证书所用的标准器 {code} 此后被判定不合格：{why}",
)
_REFILLED = Text(
    "{code} had been refilled on {day}, before this calibration. This certificate has the old gas.",
    "{code} 已于 {day} 换瓶，早于本次校准，本证书采用的却是换瓶前的数据。",
)
_CORRECTED = Text(
    "The figures or dates of {code} have been corrected since. This certificate has the old ones.",
    "标准器 {code} 的数值或日期此后被更正过，本证书采用的是更正前的数据。",
)


class Page(NamedTuple):
    jobs: list[Job]
    older: int | None  # give it as `before` for the next page; None on the last


class Waiting(NamedTuple):
    to_record: list[Job]  # begun, by anybody
    to_mend: list[Job]  # their own, sent back
    to_check: list[Job]
    to_approve: list[Job]


class KeptResult(NamedTuple):
    item: str
    label: Text
    gas: str | None
    level: str  # with its unit, or blank
    value: float | None  # unrounded
    unit: str
    reported: Text
    uncertainty: str  # with its unit, or blank
    within_reference: bool | None = None
    figures: Sequence[str] = ()  # the rounded value and U, of a result that has both

    @classmethod
    def of(cls, result: Result) -> "KeptResult":
        return cls(
            item=result.item,
            label=result.label,
            gas=result.gas,
            level=_with_unit(result.reported_level, result.level_unit),
            value=result.value,
            unit=result.unit,
            reported=Text(result.say("en"), result.say("zh")),
            uncertainty=_with_unit(result.reported_uncertainty, result.uncertainty_unit),
            within_reference=result.within_reference,
            figures=[result.reported, u] if (u := result.reported_uncertainty) else [],
        )

    @property
    def is_error(self) -> bool:
        """Of indication, and a number."""
        return self.item.endswith("error") and bool(self.level) and self.value is not None


def _with_unit(figure: str | None, unit: str | None) -> str:
    return f"{figure} {unit or ''}".strip() if figure else ""


class History(NamedTuple):
    jobs: list[Job]  # oldest first
    errors: list[tuple[Job, KeptResult]]  # of indication, on certificates that still stand


@on_register
def search(
    register: Register,
    words: str = "",
    *,
    states: Iterable[str] = (),
    spec: str = "",
    before: int | None = None,
    limit: int | None = PAGE,
) -> Page:
    """Newest first. Each word is any part of the customer, the instrument's name, model, maker or
    serial number, the calibrator, the date, or the certificate's, order's or record's number."""
    ids = index.find(
        words,
        before=before,
        limit=limit and limit + 1,
        state=[_state(each) for each in states],
        spec=[lab_catalogue().resolve(spec).name] if spec else [],
    )
    shown = ids[:limit]
    return Page(_jobs(shown), shown[-1] if len(ids) > len(shown) else None)


@on_register
def in_state(register: Register, state: State) -> list[Job]:
    """Oldest first."""
    return list(_listed().filter(state=state).order_by("id"))


@on_register
def waiting_for(register: Register, who: Person) -> Waiting:
    """Gives the jobs that this person's roles let them take further."""

    def calibrated(job: Job) -> bool:
        name = key(job.details.get("calibrator", ""))
        return bool(name) and name in (key(who.name), key(who.name_en))

    def own(job: Job) -> bool:
        return who.id in job.authors or calibrated(job)

    def having(role: Role, state: State) -> list[Job]:
        return in_state(register, state) if role in who.roles else []

    lenient = Lab.objects.get().calibrator_may_approve
    return Waiting(
        having(Role.CALIBRATOR, State.BEGUN),
        [job for job in in_state(register, State.SENT_BACK) if own(job)],
        [job for job in having(Role.CHECKER, State.RECORDED) if not own(job)],
        [
            job
            for job in having(Role.APPROVER, State.CHECKED)
            if who.may_approve(job.spec)
            if lenient or not (calibrated(job) or who.id in job.typists)
        ],
    )


@on_register
def history(
    register: Register, serial_number: str = "", instrument_id: int | None = None
) -> History:
    """Of one instrument, or of all that have a serial number."""
    if instrument_id:
        jobs = list(_listed().filter(instrument=instrument_id))
    else:
        jobs = _jobs(index.find(serial=[serial_number])) if key(serial_number) else []
    jobs = [job for job in jobs if job.state != State.CANCELLED]
    jobs.sort(key=lambda job: (job.date or datetime.date.max, job.id))
    demo = Lab.objects.get().demo
    errors = [
        (job, each)
        for job in jobs
        if job.state == State.ISSUED and (demo or not job.simulated)
        for each in results_of(job)
        if each.is_error
    ]
    return History(jobs, errors)


def results_of(job: Job) -> list[KeptResult]:
    """As they were when the job was last changed, checked or issued."""
    return [
        KeptResult(**each | {name: Text(*each[name]) for name in ("label", "reported")})
        for each in job.results
    ]


@on_register
def due(register: Register, days: int = SOON_DAYS, limit: int | None = None) -> list[Instrument]:
    """Those due within `days`, and those overdue, the latest date first."""
    found = Instrument.objects.filter(due__lte=_in(days)).select_related("customer")
    return list(found.order_by("-due", "-id")[:limit])


@on_register
def used(register: Register, standard: str, limit: int | None = None) -> list[Job]:
    """The jobs that used a standard, named by its ID, serial number, lot or certificate.

    For one of the register's, that includes sheets which gave only its serial number.
    """
    rows = StandardCertificate.objects.select_related("standard")
    serials = (
        each.facts.serial_number for each in rows if key(each.standard.code) == key(standard)
    )
    names = [standard, *serials]
    names = [name for name in names if key(name)]
    jobs = _jobs(index.find(used=names, limit=limit)) if names else []
    return [job for job in jobs if job.state != State.CANCELLED]


def found_since_issue(job: Job) -> Iterator[Text]:
    """What has been learnt of its standards that may call for replacing its certificate."""
    for row in bindings_of(job) if job.state == State.ISSUED and job.date else ():
        latest = StandardCertificate.objects.filter(position=row.position).latest("id")
        if row.fault is not None:
            yield _FAULTY.format(code=row.facts.id, why=row.fault)
        if job.date and (refill := refilled_before(row, job.date)):
            yield _REFILLED.format(code=row.facts.id, day=refill.first_day)
        if latest.figures != row.figures or not latest.facts.is_valid(job.date):
            yield _CORRECTED.format(code=row.facts.id)


@on_register
def trail(
    register: Register,
    job_id: int | None = None,
    before: int | None = None,
    limit: int | None = None,
) -> list[Entry]:
    """Newest first."""
    wanted = {"job_id": job_id, "id__lt": before}
    found = Entry.objects.filter(**{name: value for name, value in wanted.items() if value})
    return list(found.defer("rows").order_by("-id")[:limit])


def place_of(entry: Entry) -> Text:
    """Where it was done. Blank for an entry of format 1."""
    place = (entry.facts or {}).get("place", "")
    named = {BENCH: Text("bench", "校准工位"), COMMAND: Text("command line", "命令行"), "": NO_TEXT}
    return named.get(place, Text("desk", "办公电脑").followed_by(place))


@on_register
def replacement_of(register: Register, job: Job) -> Job | None:
    """The job that replaces its certificate, or is going to."""
    return _listed().filter(replaces__job=job).exclude(state=State.CANCELLED).first()


def _listed() -> QuerySet[Job]:
    return Job.objects.select_related("certificate").defer("certificate__lab")


def _jobs(ids: list[int]) -> list[Job]:
    found = _listed().in_bulk(ids)
    return [found[each] for each in ids if each in found]


def _state(typed: str) -> State:
    for state in State:
        if key(typed) in map(key, (state.value, *state.label)):
            return state
    states = AND.join(Text(state.value, state.label.zh) for state in State)
    raise InputError(_NO_STATE.format(typed=quoted(typed), states=states))


def _in(days: int) -> datetime.date:
    return datetime.date.today() + datetime.timedelta(days=days)
