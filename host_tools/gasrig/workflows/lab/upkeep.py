"""Keeping a job's summary, its links and its check true to what it rests on."""

from collections.abc import Iterable, Mapping

from gasrig.common.errors import GasrigError
from gasrig.model.record import Record
from gasrig.register.folder import Change
from gasrig.register.models import Job
from gasrig.register.terms import WITH_READINGS, Action, State
from gasrig.workflows.lab import amended, known
from gasrig.workflows.lab.questions import KeptResult
from gasrig.workflows.lab.review import Review, review_of


def changed(
    change: Change, job: Job, action: Action, detail: str, as_read: Record | None = None
) -> Review:
    """Saves a job whose content was changed, which sends it to be checked (again)."""
    was_checked = job.state == State.CHECKED
    job.state, job.reason = State.RECORDED.value, ""
    if change.who and action != Action.ACKNOWLEDGED:
        job.authors = sorted({*job.authors, change.who.id})
    uncheck(job)
    review = review_of(change.register, job, as_read)
    taught = summarise(change, review)
    change.note(action, job, detail)
    if was_checked:
        change.note(Action.UNCHECKED, job)
    if taught:
        follow_neighbours(change, job)
    return review


def uncheck(job: Job) -> None:
    job.checker, job.checked_at, job.checked_digest = None, "", ""


def summarise(change: Change, review: Review, *, certain: bool = False) -> bool:
    """Saves the job with what lists show of it. True if that changed a customer or instrument."""
    job, record = review.job, review.analysis.record
    earlier = job.customer_id, job.instrument_id
    taught = known.learn(change, job, review.details, certain=certain)
    job.details, job.date = review.details, record.settings.date("date")
    job.results = [KeptResult.of(each)._asdict() for each in review.analysis.results]
    job.standards = sorted(
        {
            name
            for each in record.standards
            for name in (each.id, each.serial_number, each.certificate, each.lot)
            if name
        }
    )
    change.save(job)
    known.forget_unused(change, *earlier)
    return taught


def follow(change: Change, jobs: Iterable[Job]) -> None:
    """After a change to something that these jobs may rest on."""
    for job in jobs:
        try:
            review = review_of(change.register, job)
        except GasrigError:
            review = None  # whoever opens the job is told why
        if job.state == State.CHECKED and not (review and review.digest == job.checked_digest):
            job.state = State.RECORDED.value
            uncheck(job)
            change.save(job)
            change.note(Action.UNCHECKED, job)
        if review and review.details != job.details:
            summarise(change, review)
            change.note(Action.FOLLOWED, job)


def follow_correction(
    change: Change, jobs: Iterable[Job], old: Mapping[str, str], new: Mapping[str, str]
) -> None:
    """Of a customer or an instrument. Else these jobs would print the old details, and teach
    them to the register again."""
    assert change.who
    for job in jobs:
        values = {n: v for n, v in new.items() if job.details.get(n) == old.get(n, v) != v}
        if values:
            made = amended.amend(job, values, change.who.name, "")
            if job.state == State.BEGUN:
                job.details |= values
            change.save(job)
            change.note(Action.AMENDED, job, made)
        if job.state != State.BEGUN:
            follow(change, [job])


def follow_checked(change: Change) -> None:
    follow(change, list(Job.objects.filter(state=State.CHECKED)))


def follow_neighbours(change: Change, job: Job) -> None:
    others = Job.objects.filter(state__in=WITH_READINGS).exclude(id=job.id)
    follow(change, list(others.filter(customer=job.customer)))
