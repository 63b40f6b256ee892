"""A job's way from recorded to checked to issued, and a certificate's replacement or withdrawal."""

import datetime
from pathlib import PurePosixPath

from gasrig.common.errors import InputError
from gasrig.common.text import Language, Text, located
from gasrig.model.corrections import now
from gasrig.register import files, numbering
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Certificate, Draft, Entry, Job, Lab, Person, StandardCertificate
from gasrig.register.terms import OPEN, UNCHECKED, Action, Role, State
from gasrig.reports.issue import Issue, Replaced
from gasrig.workflows.lab import job_changes, known, people, seals, standards
from gasrig.workflows.lab.binding import bindings_of
from gasrig.workflows.lab.questions import replacement_of
from gasrig.workflows.lab.review import Review, job_in, review_of
from gasrig.workflows.lab.sources import kept_source
from gasrig.workflows.lab.stock import kept_logo
from gasrig.workflows.lab.typed import REASON, line

_JOB = Text("Job {job}", "任务 {job}")
_SIGNATORY = Text("authorised signatory", "授权签字人")
_OWN_WORK = Text(
    "{name} calibrated, recorded or corrected it, and nobody checks their own work.",
    "{name}参与了校准、登记或更正，不能核验自己的工作。",
)
_OWN_APPROVAL = Text(
    "{name} calibrated it or typed its readings, so another approver must issue it.",
    "{name}是该任务的校准员或读数录入人，须由其他批准人签发。",
)
_UNAUTHORISED = Text(
    "{name} is not authorised to sign for this procedure ({what}).",
    "{name}的授权签字范围不包括本校准程序（{what}）。",
)
_UNSEEN = Text(
    "it has changed since you opened it. Look at it again.", "打开之后内容已有变动，请重新查看。"
)
_STALE = Text(
    "it has changed since it was checked, and must be checked again.",
    "核验之后内容已有变动，须重新核验。",
)
_UNCHECKED = Text("it must be checked before it is issued.", "须先核验，才能签发。")
_BLOCKED = Text("it cannot be issued until these are dealt with:", "处理完以下问题才能签发：")
_REPLACING = Text("job {other} already replaces its certificate.", "其证书已由任务 {other} 换发。")


def bar_to_checking(who: Person, review: Review) -> Text | None:
    """What keeps this person from checking the job, if anything does."""
    own = who.id in review.job.authors or who == review.calibrator
    return _OWN_WORK.format(name=who.name) if own else people.lacks_role(who, Role.CHECKER)


@on_register
def bar_to_issuing(register: Register, who: Person, review: Review) -> Text | None:
    """Says why this person may not issue this job. None if they may."""
    if not who.may_approve(review.job.spec):
        return _UNAUTHORISED.format(name=who.name, what=review.record.specification.instrument)
    own = who == review.calibrator or who.id in review.job.typists
    own = own and not Lab.objects.get().calibrator_may_approve
    return people.lacks_role(who, Role.APPROVER) or (
        _OWN_APPROVAL.format(name=who.name) if own else None
    )


@on_register
def check(register: Register, who: Person, job_id: int, seen: str = "") -> Review:
    """`seen` is the digest of the review that the checker had before them."""
    with register.change(who) as change:
        people.need_role(who, Role.CHECKER)
        job = job_in(register, job_id, *UNCHECKED)
        review = review_of(job, kept_source(register, job))
        if bar := bar_to_checking(who, review):
            raise _refusal(job, bar)
        if seen and seen != review.digest:
            raise _refusal(job, _UNSEEN)
        job.state, job.reason = State.CHECKED.value, ""
        job.checker, job.checked_at, job.checked_digest = who, now(), review.digest
        job_changes.summarise(change, review)
        change.note(Action.CHECKED, job)
    return review


@on_register
def send_back(register: Register, who: Person, job_id: int, why: str) -> Job:
    """Returns a job to its calibrator with a reason, and undoes its check."""
    with register.change(who) as change:
        people.need_role(who, Role.CHECKER, Role.APPROVER)
        job = job_in(register, job_id, State.RECORDED, State.CHECKED)
        job_changes.uncheck(job)
        _move(change, job, State.SENT_BACK, Action.SENT_BACK, why)
    return job


@on_register
def resubmit(register: Register, who: Person, job_id: int, why: str) -> Job:
    """For a job that was sent back and needs no change. A change resubmits it anyway."""
    with register.change(who) as change:
        people.need_role(who, Role.CALIBRATOR)
        job = job_in(register, job_id, State.SENT_BACK)
        _move(change, job, State.RECORDED, Action.RESUBMITTED, why)
    return job


@on_register
def cancel(register: Register, who: Person, job_id: int, why: str) -> Job:
    """For a job that will have no certificate. It stays in the register."""
    with register.change(who) as change:
        people.need_role(who)
        job = job_in(register, job_id, *OPEN)
        earlier = job.customer_id, job.instrument_id
        job.customer = job.instrument = None
        job_changes.uncheck(job)
        Draft.objects.filter(job=job).delete()
        change.save(job)
        known.forget_unused(change, *earlier)
        _move(change, job, State.CANCELLED, Action.CANCELLED, why)
    return job


@on_register
def issue(
    register: Register,
    who: Person,
    job_id: int,
    language: Language = "zh",
    seen: str = "",
    key_password: str = "",
) -> Certificate:
    """The number, the documents and the new state come into being together, or not at all."""
    with register.change(who) as change:
        people.need_role(who, Role.APPROVER)
        job = job_in(register, job_id, *UNCHECKED, State.CHECKED)
        if job.state != State.CHECKED:
            raise _refusal(job, _UNCHECKED)
        review = review_of(job, kept_source(register, job))
        if seen and seen != job.checked_digest:
            raise _refusal(job, _UNSEEN)
        if review.digest == job.checked_digest:
            return _issue(change, who, review, language, key_password)
        job_changes.follow(change, [job])
    raise _refusal(job, _STALE)


def _issue(
    change: Change, who: Person, review: Review, language: Language, key_password: str
) -> Certificate:
    from gasrig.reports.documents import render_documents

    job, lab, today = review.job, Lab.objects.get(), datetime.date.today()
    if review.obstacles:
        raise _refusal(job, _BLOCKED, *review.obstacles)
    assert review.calibrator and job.checker
    if bar := bar_to_issuing(change.register, who, review):
        raise _refusal(job, bar)
    key = seals.signing_key(change.register, key_password)
    number = numbering.next_number(lab, today, simulated=job.simulated)
    numbering.check_unused(number)
    earlier = job.replaces
    issued = Issue(
        number=number.text,
        calibrator=review.calibrator.name_in(language),
        checker=job.checker.name_in(language),
        approver=who.name_in(language),
        day=today,
        approver_title=who.title_in(language) or _SIGNATORY.say(language),
        replaces=Replaced(earlier.number, job.replacing_why, earlier.issued_on)
        if earlier
        else None,
        pictures=seals.pictures(
            change.register, calibrator=review.calibrator, checker=job.checker, approver=who
        ),
        is_signed=key is not None,
    )
    worded = (
        review if language == "zh" else review_of(job, kept_source(change.register, job), language)
    )
    logo = kept_logo(change.register)
    documents = render_documents(worded.record, worded.lab, logo, language, issued)
    if documents.analysis.open_checks:
        raise _refusal(job, _BLOCKED, *(each.text for each in documents.analysis.open_checks))
    made = {
        name: seals.signed(content, key) if key and name.endswith(".pdf") else content
        for name, content in documents.files.items()
    }
    parts = (number.text, review.details.get("serial_number", ""))
    stem = PurePosixPath(files.CERTIFICATES, str(today.year), "_".join(map(files.safe_name, parts)))
    used = {each.registered for each in review.analysis.record.standards}
    certificate = Certificate(
        job=job,
        number=number.text,
        series=number.series,
        count=number.position,
        issued_on=today,
        language=language,
        calibrator=review.calibrator.name,
        checker=job.checker.name,
        approver=who.name,
        lab=lab.details
        | {"standards": [each.table for each in bindings_of(job) if each.id in used]},
        files={n: change.keep(f"{stem}_{n}", content) for n, content in made.items()},
    )
    change.save(certificate)
    job.state = State.ISSUED.value
    change.save(job)
    if earlier and earlier.job.state == State.ISSUED:  # a withdrawal stays on its page
        earlier.job.state = State.REPLACED.value
        change.save(earlier.job)
    known.update_due(change, job.instrument)
    change.note(Action.ISSUED, job, number.text)
    if earlier:
        if earlier.job.instrument_id != job.instrument_id:
            known.update_due(change, earlier.job.instrument)
        change.note(Action.REPLACED, earlier.job, f"{number.text} ({job.replacing_why})")
    standards.take_own_certificate(change, certificate)
    _follow_users(change, job)
    return certificate


@on_register
def replace(
    register: Register, who: Person, job_id: int, why: str, *, todays_standards: bool = False
) -> Job:
    """Begins a new job with the same readings, to be corrected, checked and issued.

    It has the standards as the certificate had them, unless those were the mistake.
    """
    why = line(REASON, why, key="why")
    with register.change(who) as change:
        people.need_role(who, Role.CALIBRATOR, Role.CHECKER, Role.APPROVER)
        old = job_in(register, job_id, State.ISSUED, State.WITHDRAWN)
        if other := replacement_of(register, old):
            raise _refusal(old, _REPLACING.format(other=other.id))
        carried = ["spec", "simulated", "setup", "source", "files", "worksheet", "position"]
        carried += ["bindings", "authors", "typists", "stated", "customer", "instrument"]
        carried += ["details", "date", "spec_file"]
        job = Job(
            **{name: getattr(old, name) for name in carried},
            state=State.RECORDED.value,
            replaces=old.certificate,
            replacing_why=why,
            earlier_standards=not todays_standards,
        )
        change.save(job)
        issue_id = max(each.id for each in old.entries if each.action == Action.ISSUED)
        for action, row in ((Action.CUSTOMER, old.customer), (Action.INSTRUMENT, old.instrument)):
            edits = Entry.objects.filter(id__gt=issue_id, action=action, facts__row=row and row.id)
            job_changes.take_over(
                job, (made for e in edits.order_by("id") for made in e.corrections)
            )
        source = kept_source(register, job)
        job_changes.settle(job, source, change.signature(why), new_day=todays_standards)
        job_changes.changed(
            change, job, source, Action.REPLACING, f"{old.certificate.number} ({why})"
        )
    return job


@on_register
def withdraw(register: Register, who: Person, job_id: int, why: str) -> Job:
    """Its files stay, and its number is never used again."""
    with register.change(who) as change:
        people.need_role(who, Role.APPROVER)
        job = job_in(register, job_id, State.ISSUED)
        _move(change, job, State.WITHDRAWN, Action.WITHDRAWN, why)
        _follow_users(change, job)
    return job


def _follow_users(change: Change, job: Job) -> None:
    """Open jobs may rest on a standard that this job calibrated."""
    if StandardCertificate.objects.filter(in_house__job__in=job.lineage).exists():
        job_changes.follow_open_jobs(change)


def _move(change: Change, job: Job, state: State, action: Action, why: str) -> None:
    job.state, job.reason = state.value, line(REASON, why, key="why")
    change.save(job)
    if job.issued:
        known.update_due(change, job.instrument)
    change.note(action, job, job.reason)


def _refusal(job: Job, fault: Text, *listed: Text) -> InputError:
    items = (Text("  - {each}", "  - {each}").format(each=each) for each in listed)
    return InputError(located(_JOB.format(job=job.id), fault), *items)
