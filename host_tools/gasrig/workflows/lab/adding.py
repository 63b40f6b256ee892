"""Taking sheets and runs in: as new jobs, for jobs that were begun, or as revisions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text, located
from gasrig.common.toml_files import unreadable
from gasrig.model.corrections import Correction, Signature, Subject
from gasrig.model.readings import as_typed
from gasrig.model.record import Record
from gasrig.model.standards import Kind
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Draft, Job, Lab, Origin, Person
from gasrig.register.search import key
from gasrig.register.terms import OPEN, Action, Role, State
from gasrig.sheets.differences import differences
from gasrig.workflows.lab import job_changes, people
from gasrig.workflows.lab.binding import Binder, bindings_of
from gasrig.workflows.lab.carrying import Carried, place_in, unpacked
from gasrig.workflows.lab.review import Review, job_in, review
from gasrig.workflows.lab.sources import (
    Readings,
    Source,
    find_sources,
    keep_readings,
    kept_source,
    read_source,
)
from gasrig.workflows.lab.spec_files import need_held
from gasrig.workflows.lab.stale_details import BROUGHT
from gasrig.workflows.lab.stock import Stock
from gasrig.workflows.lab.typed import DETAILS, REASON, line

_FILLED = Text("{label} was filled in from the register: {value}", "{label}已按台账补填：{value}")
_OWN_NUMBER = Text(
    "Its own certificate number, {number}, is not used: the register numbers certificates.",
    "不采用其中填写的证书编号 {number}：证书由台账统一编号。",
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
_CORRECTED_SINCE = Text(
    "It has been corrected since it was first brought here. Make those corrections here too.",
    "该任务首次带回后又作过更正，这些更正未带入。请在本台账中同样更正。",
)
_NOT_THERE = Text("it lacks the readings of one of its jobs.", "缺少其中一项任务的读数。")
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
    added: list[Added] = []
    for given in paths:
        with _fault_kept(given, added):
            if given.suffix.lower() == ".zip" and given.is_file():
                added += _add_packed(register, who, given)
            else:
                added += _add_found(register, who, find_sources(given))
    return [_afresh(register, each) for each in added]


def _add_found(register: Register, who: Person | None, paths: Iterable[Path]) -> list[Added]:
    added, standards = list[Added](), Stock().known()
    for path in paths:
        with _fault_kept(path, added):
            for part in read_source(path, standards, _named_job([path.name])):
                with _fault_kept(path, added):
                    if isinstance(part, InputError):
                        raise part
                    added.append(_add_one(register, who, part))
    return added


def _add_packed(register: Register, who: Person | None, path: Path) -> list[Added]:
    """Places are given as if the ZIP file were a folder."""
    added, standards = list[Added](), Stock().known()
    parts_of = cache(lambda source: list(read_source(source, standards)))
    with unpacked(path) as (folder, jobs):
        with _fault_kept(path, added):
            added += _add_found(register, who, find_sources(folder)) if jobs is None else ()
        for job in jobs or ():
            with _fault_kept(source := place_in(folder, job.source), added):
                added.append(_add_one(register, who, _part_of(job, parts_of(source), source), job))

    def moved(said: str) -> str:
        return said.replace(str(folder), str(path))

    return [
        each._replace(
            place=moved(each.place),
            error=each.error and InputError(*(Text(*map(moved, e)) for e in each.error.texts)),
        )
        for each in added
    ]


def _part_of(job: Carried, parts: Sequence[Readings | InputError], source: Path) -> Readings:
    wanted = job.worksheet, job.position
    for each in parts:
        if isinstance(each, Readings) and (each.worksheet, each.position) == wanted:
            return each
    faults = (each for each in parts if isinstance(each, InputError))
    raise next(faults, InputError(located(source, _NOT_THERE)))


def _afresh(register: Register, added: Added) -> Added:
    """A later sheet may have supplied what this one lacked, or turned out to be its twin."""
    if not (added.job and added.new and Job.objects.filter(id__gt=added.job.id).exists()):
        return added
    found = review(register, added.job.id)
    return added._replace(job=found.job, obstacles=found.obstacles)


@contextmanager
def _fault_kept(path: Path, added: list[Added]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        added.append(Added(str(path), error=error))
    except OSError as error:
        added.append(Added(str(path), error=unreadable(path, error)))


def _add_one(
    register: Register, who: Person | None, readings: Readings, carried: Carried | None = None
) -> Added:
    with register.change(who) as change:
        if origins := _origins(readings):
            kept = any(each.source.endswith(readings.digest) for each in origins)
            differs = bool(readings.record.run) and not kept
            later = carried and set(carried.corrections) - set(origins[0].job.corrections)
            notes = [_DIFFERS] * differs + [_CORRECTED_SINCE] * bool(later)
            return Added(readings.place, origins[0].job, notes=notes)
        if carried:
            change.save(job := _arrived(carried, readings.record.spec))
        elif exported := _exported_from(readings):
            job = exported
        else:
            job = Job(spec=readings.record.spec, state=State.RECORDED.value)
            if who and Role.CALIBRATOR in who.roles:
                job.stated = {"calibrator": who.name}
            change.save(job)
        review = _take(change, job, readings, "", carried)
        return Added(
            readings.place,
            job,
            True,
            [*_notes(review, readings)],
            [*_filled(review, readings)],
            review.obstacles,
        )


def _arrived(carried: Carried, spec: str) -> Job:
    def ids(names: list[str]) -> list[int]:
        return sorted({person.id for person in map(people.named, names) if person})

    return Job(
        spec=spec,
        state=State.RECORDED.value,
        simulated=carried.simulated,
        stated={name: value for name, value in carried.details.items() if name in DETAILS}
        | {BROUGHT: "\n".join(carried.cited)},
        authors=ids(carried.authors),
        typists=ids(carried.typists),
    )


def _named_job(file_names: Iterable[str]) -> Job | None:
    named = (re.match(r"job-(\d{1,9})\b", name) for name in file_names)
    ids = [int(each[1]) for each in named if each]
    return Job.objects.filter(id__in=ids, state=State.BEGUN).first()


def _exported_from(readings: Readings) -> Job | None:
    """The begun job whose blank sheet this is, unless that has been typed into since."""
    job = _named_job(readings.contents)
    if not job or job.spec != readings.record.spec or Draft.objects.filter(job=job).exists():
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
            job.typists = sorted({*job.typists, *typists, who.id})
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
    why = line(REASON, why, required=bool(job.source), key="why")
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
    parts = list(read_source(path, Stock().known(), job))
    if faults := [each for each in parts if isinstance(each, InputError)]:
        raise faults[0]
    return [each for each in parts if isinstance(each, Readings)]


def _take(
    change: Change, job: Job, readings: Readings, why: str, carried: Carried | None = None
) -> Review:
    record, earlier = readings.record, job.source
    need_same_spec(job, record, readings.place)
    need_held(record.specification, readings.place)
    for origin in _origins(readings):
        if origin.job_id not in job.lineage:
            raise InputError(located(readings.place, _OTHER_JOB.format(job=origin.job_id)))
    sign = change.signature(why)
    job.unnoted.extend(revision(change.register, job, readings.source, sign))
    job.unnoted.extend(carried.corrections if carried else ())
    keep_readings(change, job, readings)
    # Once simulated, always: a sheet that lost its row must not earn a real number.
    job.simulated = job.simulated or record.simulated or Lab.objects.get().demo
    change.save(Origin(identity=readings.identity, job=job, source=job.source))
    Draft.objects.filter(job=job).delete()
    if earlier and earlier != job.source:
        job.unnoted.append(sign(Subject.FILE, "", earlier, job.source))

    def choose(binder: Binder) -> None:
        """The readings name their cylinders, but not which of two meters was used."""
        for row in Stock().by_position.values() if carried else ():
            used = carried and carried.standards.get(row.standard.code) == row.facts.certificate
            if used and row.facts.kind is not Kind.GAS:
                binder.choose(row)

    job_changes.settle(job, readings.source, sign, new_readings=True, choose=choose)
    action, detail = (Action.REVISED, why) if earlier else (Action.RECORDED, job.source)
    return job_changes.changed(change, job, readings.source, action, detail)


def revision(register: Register, job: Job, source: Source, sign: Signature) -> list[Correction]:
    """What other readings change in a job's own. A corrected detail is its old value."""
    known = [*(replace(r.facts, id=b.named) for r, b in bindings_of(job).items()), *Stock().known()]
    new = source(known, ())
    if not job.source:  # a form that was filled in before a correction does not undo it
        had = {(e.name, value) for e in job.corrections for value in (e.original, e.value)}
        typed = {name: as_typed(new.settings.given.get(name)) for name, _ in had}
        changes = ((name, value) for name, value in typed.items() if (name, value) not in had)
        return [sign(Subject.CELL, name, job.details[name], now) for name, now in changes if now]
    try:
        old = kept_source(register, job)(known, ())
    except GasrigError:  # which is one reason for a revision
        return []
    listed = {each.name for each in new.corrections if each not in old.corrections}
    return [
        replace(each, original=job.details.get(each.name, "")) if each.name in DETAILS else each
        for each in differences(old, new, sign)
        if each.name not in listed
    ]


def _origins(readings: Readings) -> list[Origin]:
    found = Origin.objects.filter(identity=readings.identity).select_related("job")
    return list(found.exclude(job__state=State.CANCELLED).order_by("-id"))


def _serial(readings: Readings) -> str:
    return readings.record.settings.text("serial_number") or ""


def _filled(review: Review, readings: Readings) -> Iterator[Text]:
    for name, value in review.details.items():
        if name not in readings.record.settings.given and name not in ("calibrator", "place"):
            yield _FILLED.format(label=DETAILS[name].label, value=value)


def _notes(review: Review, readings: Readings) -> Iterator[Text]:
    job = review.job
    if number := readings.record.settings.text("certificate_number"):
        yield _OWN_NUMBER.format(number=quoted(number))
    for each in Job.objects.filter(instrument=job.instrument or 0, state=State.BEGUN):
        yield _STILL_BEGUN.format(job=each.id)
