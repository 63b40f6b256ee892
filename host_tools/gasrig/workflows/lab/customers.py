"""Customers and their instruments, as people look them up and edit them."""

from collections.abc import Mapping

from django.db.models import Q

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import AND, Text
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Customer, Instrument, Job, Person
from gasrig.register.search import key
from gasrig.register.terms import OPEN, Action
from gasrig.specs import CATALOGUE
from gasrig.workflows.lab import known, people, upkeep
from gasrig.workflows.lab.typed import DETAILS, line

_LONGEST_INTERVAL_MONTHS = 120
_NO_CUSTOMER = Text("There is no such customer.", "没有这个客户。")
_NO_INSTRUMENT = Text("There is no such instrument.", "没有这台仪器。")
_TWIN_CUSTOMER = Text("There is already a customer {name}.", "已有名为{name}的客户。")
_TWIN_INSTRUMENT = Text("This instrument is already in the register.", "台账中已有这台仪器。")
_OTHER_INSTRUMENT = Text(
    "The register knows {serial} otherwise: {known}. As filled in here, it is another instrument.",
    "台账中已有出厂编号 {serial}（{known}），与此处填写的不符，将登记为另一台仪器。",
)
_OTHER_ADDRESS = Text(
    "The register has another address for {name}: {address}. Issuing this job replaces it.",
    "台账中{name}的地址是“{address}”，与此处填写的不同。本任务签发后，台账将改用此处的地址。",
)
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
    if found := Instrument.objects.select_related("customer").filter(id=instrument_id).first():
        return found
    raise InputError(_NO_INSTRUMENT)


@on_register
def known_otherwise(register: Register, spec: str, details: Mapping[str, str]) -> list[Text]:
    """Where a job's details are at odds with a known customer or instrument. They may be right."""
    owner, same = known.recognise(spec, details)
    other = known.recognise(spec, {"serial_number": details.get("serial_number", "")})[1]
    found = []
    if other and not same:
        said = known.details_of(other.customer, other)
        listed = AND.join(map(said.get, ("customer", "manufacturer", "model")))
        found.append(_OTHER_INSTRUMENT.format(serial=other.serial_number, known=listed))
    address = key(details.get("customer_address", ""))
    if owner and owner.address and address not in ("", key(owner.address)):
        found.append(_OTHER_ADDRESS.format(name=owner.name, address=owner.address))
    return found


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
        old = known.details_of(row, None)
        row.name = line(DETAILS["customer"].label, name)
        row.address = line(DETAILS["customer_address"].label, address, required=False)
        row.contact = line(Text("Contact", "联系方式"), contact, required=False)
        row.key, row.learnt = line(DETAILS["customer"].label, key(name)), False
        if Customer.objects.filter(key=row.key).exclude(id=row.id or 0).exists():
            raise InputError(_TWIN_CUSTOMER.format(name=quoted(name)))
        change.save(row)
        change.note(Action.CUSTOMER, detail=f"{row.name} {row.address}".strip())
        jobs = list(Job.objects.filter(customer=row, state__in=OPEN))
        upkeep.follow_correction(change, jobs, old, known.details_of(row, None))
    return row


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
    if not 0 <= interval_months <= _LONGEST_INTERVAL_MONTHS:
        raise InputError(_INTERVAL)
    with register.change(who) as change:
        people.need_role(who)
        row = instrument(register, instrument_id) if instrument_id else Instrument()
        old = known.details_of(None, row)
        row.spec = CATALOGUE.resolve(spec).name
        row.customer = customer(register, customer_id) if customer_id else None
        row.serial_number = line(DETAILS["serial_number"].label, serial_number)
        row.key = line(DETAILS["serial_number"].label, key(serial_number))
        row.name = line(DETAILS["instrument"].label, name, required=False)
        row.model = line(DETAILS["model"].label, model, required=False)
        row.manufacturer = line(DETAILS["manufacturer"].label, manufacturer, required=False)
        row.interval_months, row.learnt = interval_months, False
        details = known.details_of(row.customer, row)
        if known.recognise(row.spec, details)[1] not in (None, row):
            raise InputError(_TWIN_INSTRUMENT)
        change.save(row)
        known.update_due(change, row)
        change.note(Action.INSTRUMENT, detail=f"{' '.join(details.values())} ({interval_months})")
        jobs = list(Job.objects.filter(instrument=row, state__in=OPEN))
        upkeep.follow_correction(change, jobs, old, known.details_of(None, row))
    return row
