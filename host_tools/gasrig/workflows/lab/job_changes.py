"""Keeps a job's own details, its bindings, its summary and its check true after a change."""

import datetime
from collections.abc import Callable, Iterable, Sequence

from gasrig.common.errors import GasrigError
from gasrig.model.corrections import Correction, Signature, Subject
from gasrig.register.folder import Change
from gasrig.register.models import Job, Lab
from gasrig.register.terms import WITH_READINGS, Action, State
from gasrig.workflows.lab import known
from gasrig.workflows.lab.binding import Binder
from gasrig.workflows.lab.checks import fingerprint
from gasrig.workflows.lab.questions import KeptResult
from gasrig.workflows.lab.review import Review, details_of, review_of
from gasrig.workflows.lab.sources import Source, kept_source
from gasrig.workflows.lab.stale_details import CODE
from gasrig.workflows.lab.stock import Stock, checked_lab

Choose = Callable[[Binder], None]


def settle(
    job: Job,
    source: Source,
    sign: Signature,
    *,
    new_readings: bool = False,
    new_day: bool = False,
    choose: Choose = lambda binder: None,
) -> None:
    """Completes a job's details and binds its standards. Nothing is saved.

    With its first readings it takes them as its own. Later, each change is a correction.
    """
    stock, is_first = Stock(), not job.last_entry(Action.RECORDED)
    record = source(stock.known(), job.corrections)
    details = details_of(job, record)
    explicit = {each.name for each in job.unnoted}
    for name, value in known.dependants(job, details, record.settings.given).items():
        if name not in explicit:
            job.unnoted.append(sign(Subject.DETAIL, name, details.get(name, ""), value))
    details = details_of(job, record)
    offered = known.details_of(*known.recognise(job.spec, details))
    lab = checked_lab(Lab.objects.get().details)
    offered |= {"place": lab.place.say("zh"), "calibrator": lab.signatories.calibrator.say("zh")}
    if is_first:
        job.stated = offered | job.stated
        details = details_of(job, record)
    blank = (name for name in offered if offered[name] and name not in details)
    job.unnoted.extend(sign(Subject.DETAIL, name, "", offered[name]) for name in blank)
    if not job.stated.get(CODE) and (code := lab.codes.get(job.spec)):
        job.stated = job.stated | {CODE: code}
    day = datetime.date.fromisoformat(details["date"]) if "date" in details else None
    binder = Binder(job, stock, day or datetime.date.today(), sign)
    choose(binder)
    new_day = not is_first and (new_day or day != job.date)
    binder.bind(source, is_first=is_first, new_readings=new_readings or new_day, new_day=new_day)


def changed(change: Change, job: Job, source: Source, action: Action, detail: str) -> Review:
    """Saves a job whose content was changed, which sends it to be checked (again)."""
    was_checked = job.state == State.CHECKED
    job.state, job.reason = State.RECORDED.value, ""
    if change.who and action != Action.ACKNOWLEDGED:
        job.authors = sorted({*job.authors, change.who.id})
    uncheck(job)
    taught = summarise(change, review := review_of(job, source))
    change.note(action, job, detail)
    if was_checked:
        change.note(Action.UNCHECKED, job)
    if taught:
        others = Job.objects.filter(state__in=WITH_READINGS, customer=job.customer)
        follow(change, list(others.exclude(id=job.id)))
    # What it has just taught the register bears on its own checks.
    topics = {each.topic for each in review.analysis.checks}
    return review_of(job, source) if topics & {"address", "instrument"} else review


def uncheck(job: Job) -> None:
    job.checker, job.checked_at, job.checked_digest = None, "", ""


def summarise(change: Change, review: Review) -> bool:
    """Saves the job with what lists show of it. True if that changed a customer or instrument."""
    job, record = review.job, review.analysis.record
    earlier = job.customer_id, job.instrument_id
    taught = known.learn(change, job, review.details)
    job.details, job.date = review.details, record.settings.date("date")
    job.results = [KeptResult.of(each)._asdict() for each in review.analysis.results]
    job.fingerprint = fingerprint(record)
    names = (name for each in (*record.standards, *(record.bound or ())) for name in each.identity)
    job.standards = sorted(set(filter(None, names)))
    change.save(job)
    known.forget_unused(change, *earlier)
    return taught


def follow(
    change: Change, jobs: Iterable[Job], why: str = "", made: Sequence[Correction] = ()
) -> None:
    """After a change in the register. `made` are corrections of a customer or an instrument."""
    for job in jobs:
        take_over(job, made)
        review = followed(change, job, why) if job.source else None
        if job.unnoted and review:
            summarise(change, review)
        elif job.unnoted:
            change.save(job)
        if change.unnoted:
            change.note(Action.FOLLOWED, job)
        if job.state == State.CHECKED and not (review and review.digest == job.checked_digest):
            job.state = State.RECORDED.value
            uncheck(job)
            change.save(job)
            change.note(Action.UNCHECKED, job)


def followed(
    change: Change, job: Job, why: str = "", choose: Choose = lambda binder: None
) -> Review | None:
    """None if its readings cannot be read. Whoever opens the job is told why."""
    bindings, stated, made = job.bindings, job.stated, list(job.unnoted)
    try:
        source = kept_source(change.register, job)
        settle(job, source, change.signature(why), choose=choose)
        review = review_of(job, source)
    except GasrigError:
        review, job.bindings, job.unnoted[:] = None, bindings, made
    if (job.bindings, job.stated) != (bindings, stated):
        change.save(job)
    return review


def take_over(job: Job, made: Iterable[Correction]) -> None:
    """Gives a job those corrections of the register whose old value it still has."""
    details = dict(job.details)
    for each in made:
        if each.original and each.value and details.get(each.name) == each.original:
            details[each.name] = each.value
            job.unnoted.append(each)
    job.details = details


def follow_open_jobs(change: Change, why: str = "") -> None:
    follow(change, list(Job.objects.filter(state__in=WITH_READINGS)), why)
