"""What the register fills in on a new job's form, so that little has to be typed."""

import re
from collections.abc import Mapping

from gasrig.console.work.job_form import LISTED, JobForm
from gasrig.register.folder import Register
from gasrig.register.models import Instrument
from gasrig.register.search import key
from gasrig.register.terms import Way
from gasrig.specs import USUAL
from gasrig.workflows import model_settings
from gasrig.workflows.bench.typed_job import Values, flat, own_keys, values_of
from gasrig.workflows.lab import beginning, customers, known
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.review import find_job
from gasrig.workflows.lab.typed import DETAILS

_KEPT_ACROSS_PROCEDURES = ("spec", "customer", "customer_address", "order_number", "received_date")
_OF_THE_BENCH = re.compile(r"sources\.(analyser|thermometer|flow_meter|reference)\.")


def prefilled(register: Register, typed: Mapping[str, str], changed: str = "") -> Values:
    """`changed` names the field that has just been changed, if others should follow it."""
    values = {n: v for n, v in typed.items() if changed != "spec" or n in _KEPT_ACROSS_PROCEDURES}
    last = beginning.latest(register)
    spec = lab_catalogue().resolve(values.get("spec") or (last.spec if last else USUAL)).name
    # The way of working, and how the laboratory's own standards are read, are as last time.
    last = beginning.latest(register, spec=spec)
    setup = last.setup if last else {}
    usual = {n: v for n, v in flat(setup.get("settings", {})).items() if _OF_THE_BENCH.match(n)}
    way = values["way"] if values.get("way") in tuple(Way) else setup.get("way", Way.SHEET.value)
    values = usual | values | {"spec": spec, "way": way}
    prefix, _, name = changed.partition(".")
    if changed == "customer":
        _follow_customer(register, values)
    elif changed == "count":
        _copy_instruments(values)
    elif re.fullmatch("i[1-4]", prefix) and values.get(changed, "").strip():
        if name == "serial_number":
            return _with_known_instrument(register, values, prefix)
        if name == "model":
            _follow_model(register, values, prefix)
    return values


def of_batch(register: Register, job_id: int) -> Values:
    """A begun job's very form, with all its instruments."""
    jobs = beginning.begun_together(register, job_id) or [find_job(register, job_id)]
    values = {"count": str(len(jobs))}
    for number, job in enumerate(jobs, start=1):
        values |= values_of(register, job, number, whole=True)
    return values


def _follow_customer(register: Register, values: Values) -> None:
    owner = known.recognise(values["spec"], {"customer": values.get("customer", "")})[0]
    addresses = (each.address for each in customers.customers(register, "", LISTED))
    if owner or values.get("customer_address", "") in addresses:  # so it was another's
        values["customer_address"] = owner.address if owner else ""


def _copy_instruments(values: Values) -> None:
    """A batch is usually of one kind."""
    for number in (2, 3, 4):
        if f"i{number}.model" not in values:
            alike = re.compile(rf"i{number - 1}\.(?!serial|source)")
            values |= {f"i{number}{n[2:]}": v for n, v in values.items() if alike.match(n)}


def _with_known_instrument(register: Register, values: Values, prefix: str) -> Values:
    """A known instrument replaces whatever its fields held."""
    customer = values.get("customer", "")
    supplied = values.get("supplied") == f"{prefix} {customer}"  # by the number that it replaces
    details = {"serial_number": values[f"{prefix}.serial_number"], "customer": customer}
    instrument = known.recognise(
        values["spec"], details | {"customer": ""} if supplied else details
    )[1]
    if not instrument:
        return values
    own = (f"{prefix}.", *(("cylinders.", "gases.") if prefix == "i1" else ()))
    values = {name: value for name, value in values.items() if not name.startswith(own)}
    owner = known.details_of(instrument.customer, None)
    if owner and key(owner["customer"]) != key(customer):
        values |= {"customer_address": "", "supplied": f"{prefix} {owner['customer']}"}
    return values | _as_last_time(register, instrument, prefix) | owner


def _follow_model(register: Register, values: Values, prefix: str) -> None:
    """Another instrument of that model fills in only the fields that are untouched."""
    every = customers.instruments(register, spec=values["spec"], limit=LISTED)
    if alike := next((e for e in every if key(e.model) == key(values[f"{prefix}.model"])), None):
        frame = {name: values.get(name, "") for name in ("spec", "way", "count")}
        untouched = JobForm(register, frame).values
        for name, value in _as_last_time(register, alike, prefix).items():
            if values.get(name, "") in ("", untouched.get(name)) and "serial_number" not in name:
                values[name] = value
    maker, model = (values.get(f"{prefix}.{name}", "") for name in ("manufacturer", "model"))
    for setting in model_settings.kept(register):
        path = f"{prefix}.source" if own_keys(values["spec"]) else f"sources.{setting.name}"
        is_unset = values.get(f"{path}.via", "") in ("", "typed")
        if is_unset and setting.is_for(values["spec"], maker, model):
            values |= flat(setting.keys, f"{path}.")


def _as_last_time(register: Register, instrument: Instrument, prefix: str) -> Values:
    """The first instrument brings the settings that all share, too."""
    job = beginning.latest(register, instrument=instrument)
    found = values_of(register, job, int(prefix[1])) if job else {}
    found |= {f"{prefix}.{n}": v for n, v in known.details_of(None, instrument).items()}
    of_the_job = ("way", "items", *DETAILS)
    return {
        name: value
        for name, value in found.items()
        if name.partition(".")[0] not in of_the_job and (prefix == "i1" or name.startswith(prefix))
    }
