"""Taking sheets and runs in: as new jobs, for jobs that were begun, or as revisions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text, located
from gasrig.common.toml_files import unreadable
from gasrig.model.readings import SettingValue
from gasrig.model.record import Record
from gasrig.register.folder import Change, Register, now, on_register
from gasrig.register.models import Draft, Job, Lab, Origin, Person
from gasrig.register.search import key
from gasrig.register.terms import OPEN, Action, Role, State
from gasrig.workflows.lab import amended, people, upkeep
from gasrig.workflows.lab.lab_file import known_standards
from gasrig.workflows.lab.review import Review, find_job, job_in, review_of
from gasrig.workflows.lab.sources import (
    Readings,
    find_sources,
    keep_readings,
    kept_record,
    read_source,
)
from gasrig.workflows.lab.typed import DETAILS, REASON, line, read_details

_FILLED = Text("{label} was filled in from the register: {value}", "{label}已按台账补填：{value}")
_OWN_NUMBER = Text(
    "Its own certificate number, {number}, is not used: the register numbers certificates.",
    "不采用其中填写的证书编号 {number}：证书由台账统一编号。",
)
_TWIN = Text(
    "Job {job} has the same instrument and date. If this corrects it, cancel one of the two. A"
    " job gets new readings by a revision (`gasrig lab revise`).",
    "任务 {job} 的仪器和校准日期与此相同。如果这是它的修订稿，请取消其中一个。"
    "更换已有任务的读数应通过修订进行（`gasrig lab revise`）。",
)
_STILL_BEGUN = Text(
    "Job {job} was begun for the same instrument, and still has no readings. Cancel it if these"
    " are its readings.",
    "同一台仪器的任务 {job} 已建立，但尚无读数。如果这就是它的读数，请取消该任务。",
)
_DIFFERS = Text(
    "Its additions or amendments differ from the kept ones. A revision takes them in (`gasrig lab"
    " revise`).",
    "其补充数据或更正记录与已保存的不同。如需采用，请修订该任务（`gasrig lab revise`）。",
)
_OTHER_SPEC = Text(
    "it is for {found}, and job {job} is for {spec}.",
    "其校准程序是 {found}，任务 {job} 却是 {spec}。",
)
_OTHER_JOB = Text("these are already the readings of job {job}.", "这些读数已属于任务 {job}。")
_OTHER_SERIAL = Text(
    "it is of serial number {found}, and job {job} is of {serial}.",
    "其出厂编号是{found}，任务 {job} 却是{serial}。",
)
_WHICH = Text(
    "it holds {count} instruments, and it is not clear which is that of job {job}.",
    "其中有 {count} 台仪器，无法确定哪一台属于任务 {job}。",
)
_COUNT = Text(
    "it holds {count} instruments, for {jobs} jobs.", "其中有 {count} 台仪器，任务却有 {jobs} 个。"
)


class Added(NamedTuple):
    place: str  # the file, and its worksheet or instrument
    job: Job | None = None
    new: bool = False
    notes: Sequence[Text] = ()
    filled: Sequence[Text] = ()  # the details that a known customer or instrument supplied
    obstacles: Sequence[Text] = ()  # to issuing it
    error: InputError | None = None


@on_register
def add(register: Register, who: Person | None, paths: Iterable[Path]) -> list[Added]:
    """Each is a change of its own, and one that is at fault stops no other."""
    if who:
        people.need_role(who)
    known = known_standards()
    added: list[Added] = []
    for given in paths:
        with _fault_kept(given, added):
            for path in find_sources(given):
                with _fault_kept(path, added):
                    for part in read_source(path, known):
                        with _fault_kept(path, added):
                            if isinstance(part, InputError):
                                raise part
                            added.append(_add_one(register, who, part))
    return [_afresh(register, each) for each in added]


def _afresh(register: Register, added: Added) -> Added:
    """A later sheet may have supplied what this one lacked."""
    if not (added.job and added.obstacles):
        return added
    job = find_job(register, added.job.id)
    if job.details == added.job.details:
        return added
    review = review_of(register, job)
    return added._replace(job=job, filled=[*_filled(review)], obstacles=review.obstacles)


@contextmanager
def _fault_kept(path: Path, added: list[Added]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        added.append(Added(str(path), error=error))
    except OSError as error:
        added.append(Added(str(path), error=unreadable(path, error)))


def _add_one(register: Register, who: Person | None, readings: Readings) -> Added:
    with register.change(who) as change:
        if origins := _origins(readings):
            kept = any(each.source.endswith(readings.digest) for each in origins)
            differs = bool(readings.record.run) and not kept
            return Added(readings.place, origins[0].job, notes=[_DIFFERS] * differs)
        if not (job := _exported_from(readings)):
            job = Job(spec=readings.record.spec, state=State.RECORDED.value)
            if who and Role.CALIBRATOR in who.roles:
                job.stated = {"calibrator": who.name}
            change.save(job)
        review = _take(change, job, readings, "")
        return Added(
            readings.place,
            job,
            True,
            [*_notes(review, readings)],
            [*_filled(review)],
            review.obstacles,
        )


def _exported_from(readings: Readings) -> Job | None:
    """The begun job whose blank sheet this is, unless that has been typed into since."""
    named = (re.match(r"job-(\d{1,9})\b", name) for name in readings.contents)
    ids = [int(each[1]) for each in named if each]
    job = Job.objects.filter(id__in=ids, state=State.BEGUN, spec=readings.record.spec).first()
    if not job or Draft.objects.filter(job=job).exists():
        return None
    return job if _is_its_serial(job, _serial(readings)) else None


def _is_its_serial(job: Job, found: str) -> bool:
    """A run or a sheet that was begun before a correction still has the earlier number."""
    numbers = (each.get("serial_number", "") for each in (job.details, job.stated))
    return key(found) in map(key, filter(None, numbers))


@on_register
def attach(
    register: Register,
    who: Person,
    job_ids: Sequence[int | None],
    path: Path,
    typists: Sequence[int] = (),
) -> list[Review]:
    """Gives begun jobs their run or workbook: its first instrument to the first, and so on.

    None passes an instrument over. `typists` are the people who gave readings, and so may not
    check them.
    """
    with register.change(who) as change:
        people.need_role(who)
        jobs = {n: job_in(register, each, State.BEGUN) for n, each in enumerate(job_ids) if each}
        parts = _all_of(path, jobs[min(jobs)])
        if len(parts) != len(job_ids):
            raise InputError(located(path, _COUNT.format(count=len(parts), jobs=len(job_ids))))
        for position, job in jobs.items():
            job.authors += typists
            need_same_serial(job, _serial(parts[position]), parts[position].place)
        return [_take(change, job, parts[position], "") for position, job in jobs.items()]


def need_same_serial(job: Job, found: str, place: Path | str) -> None:
    serial = job.details.get("serial_number", "")
    if found and serial and not _is_its_serial(job, found):
        fault = _OTHER_SERIAL.format(found=quoted(found), job=job.id, serial=quoted(serial))
        raise InputError(located(place, fault))


def need_same_spec(job: Job, record: Record, place: Path | str) -> None:
    if record.spec != job.spec:
        fault = _OTHER_SPEC.format(found=record.spec, job=job.id, spec=job.spec)
        raise InputError(located(place, fault))


@on_register
def revise(
    register: Register, who: Person, job_id: int, path: Path, why: str, *, same_serial: bool = False
) -> Review:
    """Gives a job other readings. The earlier ones stay in the folder, and the record says so.

    `same_serial` refuses those of another instrument.
    """
    with register.change(who) as change:
        people.need_role(who)
        return take_file(change, job_in(register, job_id, *OPEN), path, why, same_serial)


def take_file(change: Change, job: Job, path: Path, why: str, same_serial: bool = False) -> Review:
    why = line(REASON, why, required=bool(job.source))
    parts = _all_of(path, job)
    serial = key(job.details.get("serial_number", ""))
    for fitting in (
        parts,
        [each for each in parts if serial and key(_serial(each)) == serial],
        [e for e in parts if (e.worksheet, e.position) == (job.worksheet, job.position)],
    ):
        if len(fitting) == 1:
            if same_serial:
                need_same_serial(job, _serial(fitting[0]), path)
            return _take(change, job, fitting[0], why)
    raise InputError(located(path, _WHICH.format(count=len(parts), job=job.id)))


def _all_of(path: Path, job: Job) -> list[Readings]:
    parts = list(read_source(path, known_standards(job)))
    if faults := [each for each in parts if isinstance(each, InputError)]:
        raise faults[0]
    return [each for each in parts if isinstance(each, Readings)]


def _take(change: Change, job: Job, readings: Readings, why: str) -> Review:
    record, earlier = readings.record, job.source
    need_same_spec(job, record, readings.place)
    for origin in _origins(readings):
        if origin.job_id not in _lineage(job):
            raise InputError(located(readings.place, _OTHER_JOB.format(job=origin.job_id)))
    by, listed_why = change.who.name if change.who else "", "" if record.run else why
    old = _given_so_far(change.register, job)
    amended.follow_revision(job, old, record.settings.given, by, listed_why)
    keep_readings(change, job, readings)
    # Once simulated, always: a sheet that lost its row must not earn a real number.
    job.simulated = job.simulated or record.simulated or Lab.objects.get().demo
    change.save(Origin(identity=readings.identity, job=job, source=job.source))
    Draft.objects.filter(job=job).delete()
    if earlier:
        files = {"original": earlier, "value": job.source}
        job.corrections += [{"name": "", **files, "who": by, "when": now(), "why": why}]
    action = Action.REVISED if earlier else Action.RECORDED
    return upkeep.changed(change, job, action, f"{job.source} {why}".strip(), record)


def _given_so_far(register: Register, job: Job) -> dict[str, SettingValue]:
    """The job's details before any amendment."""
    try:
        kept = kept_record(register, job, known_standards(job)).settings.given if job.source else {}
    except GasrigError:  # which is one reason for a revision
        kept = {each["name"]: each["original"] for each in reversed(job.corrections)}
    return {**read_details(job.stated), **kept}


def _origins(readings: Readings) -> list[Origin]:
    found = Origin.objects.filter(identity=readings.identity).select_related("job")
    return list(found.exclude(job__state=State.CANCELLED).order_by("-id"))


def _lineage(job: Job) -> list[int]:
    return [job.id, *(_lineage(job.replaces.job) if job.replaces else ())]


def _serial(readings: Readings) -> str:
    return readings.record.settings.text("serial_number") or ""


def _filled(review: Review) -> Iterator[Text]:
    for name, value in review.filled.items():
        yield _FILLED.format(label=DETAILS[name].label, value=value)


def _notes(review: Review, readings: Readings) -> Iterator[Text]:
    job = review.job
    if number := readings.record.settings.text("certificate_number"):
        yield _OWN_NUMBER.format(number=quoted(number))
    if job.instrument:
        others = Job.objects.filter(instrument=job.instrument).exclude(id=job.id)
        for each in others.exclude(state=State.CANCELLED):
            if each.state == State.BEGUN:
                yield _STILL_BEGUN.format(job=each.id)
            elif each.date == job.date:
                yield _TWIN.format(job=each.id)
