"""Customers and their instruments, as people look them up and edit them."""

from collections.abc import Mapping

from django.db.models import Q

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text, located
from gasrig.model.corrections import Subject
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Customer, Instrument, Job, Person
from gasrig.register.search import key
from gasrig.register.terms import OPEN, Action
from gasrig.workflows.lab import checks, job_changes, known, people
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.typed import DETAILS, line

_LONGEST_INTERVAL_MONTHS = 120
_NO_CUSTOMER = Text("There is no such customer.", "没有这个客户。")
_NO_INSTRUMENT = Text("There is no such instrument.", "没有这台仪器。")
_TWIN_CUSTOMER = Text("There is already a customer {name}.", "已有名为{name}的客户。")
_TWIN_INSTRUMENT = Text("This instrument is already in the register.", "台账中已有这台仪器。")
_INTERVAL = Text(
    f"The interval must be from 0 (never due) to {_LONGEST_INTERVAL_MONTHS} months.",
    f"复校间隔应为 0（不提醒）～{_LONGEST_INTERVAL_MONTHS} 个月。",
)


@on_register
def customers(register: Register, words: str = "", limit: int | None = 200) -> list[Customer]:
    """Newest first."""
    having = (Q(key__contains=key(word)) for word in words.split()[:10])
    return list(Customer.objects.filter(*having).order_by("-id")[:limit])


@on_register
def customer(register: Register, customer_id: int) -> Customer:
    """Gives the customer with this number, or refuses."""
    if found := Customer.objects.filter(id=customer_id).first():
        return found
    raise InputError(_NO_CUSTOMER)


@on_register
def instruments(
    register: Register,
    *,
    customer_id: int | None = None,
    spec: str = "",
    serial: str = "",
    limit: int | None = 200,
) -> list[Instrument]:
    """Newest first. `serial` is any part of a serial number."""
    wanted = {"customer": customer_id, "spec": spec, "key__contains": key(serial)}
    found = Instrument.objects.filter(**{name: value for name, value in wanted.items() if value})
    return list(found.select_related("customer").order_by("-id")[:limit])


@on_register
def instrument(register: Register, instrument_id: int) -> Instrument:
    """Gives the instrument with this number, or refuses."""
    if found := Instrument.objects.select_related("customer").filter(id=instrument_id).first():
        return found
    raise InputError(_NO_INSTRUMENT)


@on_register
def known_otherwise(register: Register, spec: str, details: Mapping[str, str]) -> list[Text]:
    """What Review would doubt of these details."""
    found = checks.known_otherwise(spec, details, *known.recognise(spec, details), every=True)
    return [each.text for each in found]


@on_register
def save_customer(
    register: Register,
    who: Person,
    name: str,
    address: str = "",
    contact: str = "",
    customer_id: int | None = None,
) -> Customer:
    """Jobs that are not yet issued follow. Certificates keep what they printed."""
    with register.change(who) as change:
        people.need_role(who)
        row = customer(register, customer_id) if customer_id else Customer()
        keep_customer(change, row, name, address, contact)
    return row


def keep_customer(
    change: Change, row: Customer, name: str, address: str = "", contact: str = ""
) -> None:
    old = known.details_of(row, None)
    row.name = line(DETAILS["customer"].label, name, key="name")
    row.address = line(DETAILS["customer_address"].label, address, required=False, key="address")
    row.contact = line(Text("Contact", "联系方式"), contact, required=False, key="contact")
    row.key, row.learnt = line(DETAILS["customer"].label, key(name), key="name"), False
    if Customer.objects.filter(key=row.key).exclude(id=row.id or 0).exists():
        raise InputError(located(_TWIN_CUSTOMER.format(name=quoted(name)), key="name"))
    change.save(row)
    _note(change, Action.CUSTOMER, row, old, known.details_of(row, None))


@on_register
def save_instrument(
    register: Register,
    who: Person,
    *,
    spec: str,
    serial_number: str,
    customer_id: int | None,
    name: str = "",
    model: str = "",
    manufacturer: str = "",
    interval_months: int = 12,
    instrument_id: int | None = None,
) -> Instrument:
    """Adds an instrument or, with `instrument_id`, corrects one. Open jobs follow."""
    given = {"spec": spec, "serial_number": serial_number, "interval_months": interval_months}
    given |= {"name": name, "model": model, "manufacturer": manufacturer}
    with register.change(who) as change:
        people.need_role(who)
        row = instrument(register, instrument_id) if instrument_id else Instrument()
        owner = customer(register, customer_id) if customer_id else None
        keep_instrument(change, row, given | {"customer": owner})
    return row


def keep_instrument(change: Change, row: Instrument, given: Mapping[str, object]) -> None:
    """`given` are the fields that change."""

    def noted() -> dict[str, str]:
        own = {"interval_months": row.interval_months, "calibrated": row.calibrated or ""}
        return known.details_of(None, row) | {name: str(value) for name, value in own.items()}

    old = noted()
    for name, value in given.items():
        setattr(row, name, value)
    if not 0 <= row.interval_months <= _LONGEST_INTERVAL_MONTHS:
        raise InputError(located(_INTERVAL, key="interval_months"))
    for name in ("serial_number", "name", "model", "manufacturer"):
        label = DETAILS["instrument" if name == "name" else name].label
        setattr(row, name, line(label, getattr(row, name), required=False, key=name))
    row.key = line(DETAILS["serial_number"].label, key(row.serial_number), key="serial_number")
    row.spec, row.learnt = lab_catalogue().resolve(row.spec).name, False
    if known.recognise(row.spec, known.details_of(row.customer, row))[1] not in (None, row):
        raise InputError(located(_TWIN_INSTRUMENT, key="serial_number"))
    change.save(row)
    known.update_due(change, row)
    _note(change, Action.INSTRUMENT, row, old, noted())


def _note(
    change: Change,
    action: Action,
    row: Customer | Instrument,
    old: Mapping[str, str],
    new: Mapping[str, str],
) -> None:
    sign = change.signature()
    pairs = {name: (old.get(name, ""), new.get(name, "")) for name in {**old, **new}}
    made = [sign(Subject.DETAIL, name, *pair) for name, pair in pairs.items() if len(set(pair)) > 1]
    about = row.name if isinstance(row, Customer) else row.serial_number
    change.note(action, detail=about, corrections=made, row=row.id)
    jobs = Job.objects.filter(state__in=OPEN, **{action.value: row})
    job_changes.follow(change, list(jobs), made=made)
