"""Doubts of a job's details, where a later word on the same thing says otherwise."""

from collections.abc import Iterator, Mapping

from django.db.models import Q

from gasrig.common.text import AND, Text
from gasrig.model.checks import Check, doubt
from gasrig.model.corrections import LEVEL, Correction, Subject, net_changes
from gasrig.register.entries import flattened
from gasrig.register.models import Customer, Entry, Instrument, Job, Lab
from gasrig.register.search import key
from gasrig.register.terms import WITH_READINGS, Action, State
from gasrig.reports.corrections import old_and_new
from gasrig.workflows.lab import known
from gasrig.workflows.lab.binding import bindings_of, cited
from gasrig.workflows.lab.catalogue import specification_of
from gasrig.workflows.lab.typed import DETAILS

CODE = "code"  # in `Job.stated`: the specification's number when the job was recorded
BROUGHT = "brought"  # in `Job.stated`: the certificates that it had on a laptop, one a line
_OF_A_WHOLE_RUN = ("date", "place", "ambient_c", "humidity_rh", "pressure_kpa")
_OVERRULED = Text(
    "{label} is {typed} on the revised sheet, but an earlier correction to {value} stands. If the"
    " sheet is right, correct it again.",
    "修订后的表格中{label}为 {typed}，但仍按此前的更正采用 {value}。如果表格无误，请再次更正。",
)
_NEW_CODE = Text(
    "The specification's number was {old} when this was recorded, and is now {new}. If it was"
    " calibrated by the earlier edition, give that as the job's basis.",
    "登记读数时校准规范的代号为 {old}，现为 {new}。如果是按旧版校准的，请在“校准依据”中填写旧版。",
)
_NEW_LAB = Text(
    "The laboratory's details have changed since certificate {number} ({changes}). This one will"
    " print today's, but keeps its place. Is that right for the day of the calibration?",
    "证书 {number} 签发后，实验室信息有变动（{changes}）。新证书将采用现在的信息，校准地点则不变。"
    "请确认这与校准当天的情况相符。",
)
_LAST_CERTIFICATE = Text(
    "{label} is {value} here and in the register, but certificate {number} has {printed}. Correct"
    " the one that is wrong.",
    "本任务和台账中的{label}为“{value}”，证书 {number} 上却是“{printed}”。请更正有误的一处。",
)
_ON_THE_LAPTOP = Text(
    "On the laptop this job used {there}, which it does not have here. Enter or choose the standard"
    " that was used.",
    "本任务在笔记本上采用的是 {there}，在本台账中却不是。请登记或改选实际使用的标准器。",
)
_SAME_RUN = Text(
    "Job {job} is of the same run, and was corrected ({change}). Does that hold here too?",
    "同一次运行的任务 {job} 已作更正（{change}）。请确认本任务是否也应更正。",
)


def against_the_sheet(job: Job, typed: Mapping[str, str]) -> Iterator[Check]:
    """`typed` are the sheet's own details. A correction outranks them, even in a newer sheet."""
    standing: dict[str, Correction] = {}
    earlier: dict[str, Correction] = {}
    for each in job.corrections:
        if each.kind is Subject.FILE:
            earlier = dict(standing)
        elif each.kind in (Subject.DETAIL, Subject.CELL) and each.name in DETAILS:
            standing[each.name] = each
    for name, made in earlier.items():
        is_by_hand = made.kind is Subject.DETAIL and made.why and made is standing[name]
        if is_by_hand and key(typed.get(name, made.value)) != key(made.value):
            words = {"label": DETAILS[name].label, "typed": typed[name], "value": made.value}
            yield doubt("overruled", _OVERRULED.format(**words), name, typed[name], made.value)


def lab_changes(job: Job) -> list[Correction]:
    """Since the certificate that a job replaces, as far as that prints them."""
    if not job.replaces:
        return []
    old, new = (
        {"interval_advice": True, **lab, "standards": "", "signatories": ""}
        | {"codes": lab.get("codes", {}).get(job.spec)}
        for lab in (job.replaces.lab, Lab.objects.get().details)
    )
    pairs = ((name, flattened(old.get(name)), flattened(new.get(name))) for name in old | new)
    return [Correction(Subject.LAB, name, was, now) for name, was, now in pairs if was != now]


def against_the_laboratory(job: Job, details: Mapping[str, str]) -> Iterator[Check]:
    if job.replaces:
        if changes := lab_changes(job):
            listed = Text("; ", "；").join(map(old_and_new, changes))
            message = _NEW_LAB.format(number=job.replaces.number, changes=listed)
            yield doubt("laboratory", message, [(each.name, each.value) for each in changes])
        return
    old, new = job.stated.get(CODE), Lab.objects.get().details.get("codes", {}).get(job.spec)
    if old and new and key(old) != key(new) and "basis" not in details:
        yield doubt("laboratory", _NEW_CODE.format(old=old, new=new), old, new)


def against_the_last_certificate(
    job: Job, details: Mapping[str, str], owner: Customer | None, same: Instrument | None
) -> Iterator[Check]:
    """Issuing never edits the register, so it may still hold what a certificate has put right."""
    for row, action, name, topic in (
        (owner, Action.CUSTOMER, "customer_address", "address"),
        (same, Action.INSTRUMENT, "instrument", "instrument"),
    ):
        value = known.details_of(owner, same).get(name)
        if not (row and value and value == details.get(name)) or job.replaces:
            continue
        issued = Job.objects.filter(state=State.ISSUED, **{action.value: row})
        last = issued.order_by("-id").first()
        if last and key(printed := last.details.get(name, value)) != key(value):
            since = max(each.id for each in last.entries if each.action == Action.ISSUED)
            its_own = Q(facts__row=row.id) | Q(facts__isnull=True)  # format 1 does not say whose
            if not Entry.objects.filter(its_own, id__gt=since, action=action).exists():
                words = {"value": value, "number": last.certificate.number, "printed": printed}
                message = _LAST_CERTIFICATE.format(label=DETAILS[name].label, **words)
                yield doubt(topic, message, value, printed)


def against_its_run(job: Job, details: Mapping[str, str]) -> Iterator[Check]:
    """The instruments of one run share its day, its room and its standards."""
    if not (job.is_run and job.position):
        return
    mine = set(map(cited, bindings_of(job)))
    levels = {(each.gas, each.value) for each in job.corrections if each.name == LEVEL}
    together = Job.objects.filter(state__in=(State.ISSUED, *WITH_READINGS), source=job.source)
    for other in together.exclude(position=job.position):
        swapped = mine - set(map(cited, bindings_of(other)))
        lacking = [
            made
            for made, was in net_changes(other.corrections)
            if made.name in _OF_A_WHOLE_RUN and details.get(made.name, "") == was
        ] + [
            made
            for made in other.corrections
            if (made.kind is Subject.BINDING and made.original in swapped)
            or (made.name == LEVEL and not made.level and (made.gas, made.value) not in levels)
        ]
        for made in lacking:
            message = _SAME_RUN.format(
                job=other.id, change=old_and_new(made, specification_of(job))
            )
            yield doubt("same-run", message, made.name, made.value)


def against_the_laptop(job: Job) -> Iterator[Check]:
    """A job that is brought home is bound afresh, to the standards of this register."""
    here = {key(cited(row)) for row in bindings_of(job)}
    if there := [e for e in job.stated.get(BROUGHT, "").splitlines() if key(e) not in here]:
        yield doubt("laptop", _ON_THE_LAPTOP.format(there=AND.join(there)), there)
