"""The customers and instruments that jobs have taught the register, and what they fill in."""

import calendar
import datetime
import re
from collections.abc import Collection, Mapping
from difflib import SequenceMatcher

from gasrig.model.corrections import Correction
from gasrig.register.folder import Change
from gasrig.register.models import Customer, Instrument, Job, Lab, Person
from gasrig.register.search import key
from gasrig.register.terms import State

# A detail of a job, and the field that holds it.
_OF_CUSTOMER = {"customer": "name", "customer_address": "address"}
_OF_INSTRUMENT = {
    "serial_number": "serial_number",
    "instrument": "name",
    "model": "model",
    "manufacturer": "manufacturer",
}
_NUMERAL = re.compile(r"[\d一二三四五六七八九十甲乙丙丁东南西北]")
_NO_SERIAL = {"", "无", "无编号", "none", "na", "不详"}


def recognise(spec: str, details: Mapping[str, str]) -> tuple[Customer | None, Instrument | None]:
    """Serial numbers repeat between makers, so an instrument is known only if it is the one
    with that number that nothing in the details contradicts."""
    typed = {name: key(value) for name, value in details.items()}
    serial, owner = typed.get("serial_number", ""), typed.get("customer", "")
    fitting = [
        each
        for each in Instrument.objects.filter(key=serial, spec=spec).select_related("customer")
        if all(
            not (typed.get(name) and known) or typed[name] == key(known)
            for name, known in (
                ("customer", each.customer.name if each.customer else ""),
                ("model", each.model),
                ("manufacturer", each.manufacturer),
            )
        )
    ]
    instrument = fitting[0] if len(fitting) == 1 else None
    if instrument and (instrument.customer or not owner):
        return instrument.customer, instrument
    return Customer.objects.filter(key=owner).first() if owner else None, instrument


def details_of(customer: Customer | None, instrument: Instrument | None) -> dict[str, str]:
    """Gives what the register knows of a customer and an instrument, as a job's details."""
    return {
        name: value
        for row, fields in ((customer, _OF_CUSTOMER), (instrument, _OF_INSTRUMENT))
        for name, field in fields.items()
        if row and (value := getattr(row, field))
    }


def named(name: str) -> Person | None:
    wanted = key(name)
    everyone = Person.objects.all() if wanted else ()
    return next((each for each in everyone if wanted in (key(each.name), key(each.name_en))), None)


def dependants(job: Job, details: Mapping[str, str], own: Collection[str]) -> dict[str, str]:
    """A job that now names another customer or instrument must not keep the first one's details.

    `own` are those that its readings give. A blank value means that it must be asked for.
    """

    def differs(name: str) -> bool:
        return key(job.details.get(name, "")) not in ("", key(details.get(name, "")))

    if not (differs("customer") or differs("serial_number")):
        return {}
    names: list[str] = []
    identity = {name: details.get(name, "") for name in ("customer", "serial_number")}
    offered = details_of(*recognise(job.spec, identity))
    if differs("customer"):
        is_respelt = "customer_address" in offered or _is_a_slip(
            job.details["customer"], identity["customer"]
        )
        if _is_shared(job.lineage, job.customer) or not is_respelt:
            names.append("customer_address")
    if differs("serial_number") and _is_shared(job.lineage, job.instrument):
        names += (name for name in ("instrument", "model", "manufacturer") if name in offered)
        names += (name for name in (*_OF_CUSTOMER, *_OF_INSTRUMENT) if name not in own)
        if "customer" not in own:  # it came with the other instrument
            offered = details_of(*recognise(job.spec, {"serial_number": identity["serial_number"]}))
    return {
        name: offered.get(name, "")
        for name in dict.fromkeys(names)
        if details.get(name) == job.details.get(name, "") != offered.get(name, "")
    }


def is_another_firm(job: Job, made: Correction, owner: Customer | None) -> bool:
    """Whether a correction names a customer of whom only this job knows, and is no respelling."""
    is_by_hand = made.why and made.original and key(made.original) != key(made.value)
    same_step = (each for each in job.corrections if (each.when, each.why) == (made.when, made.why))
    is_answered = any(each.name == "customer_address" for each in same_step)
    is_unknown = not (is_answered or _is_shared(job.lineage, owner))
    return bool(is_by_hand) and is_unknown and not _is_a_slip(made.original, made.value)


def _is_a_slip(old: str, new: str) -> bool:
    """One wrong character within a name. The first, a letter or a numeral tells firms apart."""
    steps = [each for each in SequenceMatcher(None, old, new).get_opcodes() if each[0] != "equal"]
    if len(steps) != 1:
        return False
    _, start, end, new_start, new_end = steps[0]
    wrong, right = old[start:end], new[new_start:new_end]
    is_within = start > 0 and (end < len(old) or not (wrong + right).isascii())
    return is_within and max(len(wrong), len(right)) == 1 and not _NUMERAL.search(wrong + right)


def _is_shared(job_ids: list[int], row: Customer | Instrument | None) -> bool:
    """As against one that these jobs alone have taught the register."""
    if row is None:
        return False
    having = {"customer" if isinstance(row, Customer) else "instrument": row}
    return not row.learnt or Job.objects.filter(**having).exclude(id__in=job_ids).exists()


def learn(change: Change, job: Job, details: Mapping[str, str]) -> bool:
    """Links the job, and says whether something that was already known has changed.

    A job fills in blanks, and mends only what it alone had supplied. A simulated job teaches a
    real register nothing.
    """
    if job.simulated and not Lab.objects.get().demo:
        job.customer = job.instrument = None
        return False
    customer, instrument = recognise(job.spec, details)
    if customer is None and (name := key(details.get("customer", ""))):
        customer = Customer(key=name, learnt=True)
    if instrument is None and (serial := key(details.get("serial_number", ""))) not in _NO_SERIAL:
        instrument = Instrument(key=serial, spec=job.spec, learnt=True)
    changed = False
    for row, fields in ((customer, _OF_CUSTOMER), (instrument, _OF_INSTRUMENT)):
        if row is None:
            continue
        is_its_own = row in (job.customer, job.instrument) and not _is_shared([job.id], row)
        updates: dict[str, object] = {
            field: details[name]
            for name, field in fields.items()
            if details.get(name, "") not in ("", known := getattr(row, field))
            and (not known or is_its_own)
        }
        if isinstance(row, Instrument) and customer and not row.customer:
            updates["customer"] = customer
        if updates:
            changed |= row.pk is not None
            for field, value in updates.items():
                setattr(row, field, value)
            change.save(row)
    job.customer, job.instrument = customer, instrument
    return changed


def forget_unused(change: Change, customer_id: int | None, instrument_id: int | None) -> None:
    """So that a misspelt name does not outlive its correction."""
    for instrument in Instrument.objects.filter(id=instrument_id or 0, learnt=True, job=None):
        change.delete(instrument)
    for customer in Customer.objects.filter(
        id=customer_id or 0, learnt=True, job=None, instrument=None
    ):
        change.delete(customer)


def update_due(change: Change, instrument: Instrument | None) -> None:
    """From its last certificate that still stands. If all were withdrawn, it is due at once."""
    if instrument is None:
        return
    jobs = Job.objects.filter(instrument=instrument, state__in=(State.ISSUED, State.WITHDRAWN))
    days = [(state == State.ISSUED, day) for state, day in jobs.values_list("state", "date")]
    days += [(True, instrument.calibrated)] * bool(instrument.calibrated)
    instrument.due = None
    if days and instrument.interval_months:
        stands, day = max(days)
        assert day
        instrument.due = months_later(day, instrument.interval_months) if stands else day
    change.save(instrument)


def months_later(day: datetime.date, months: int) -> datetime.date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
