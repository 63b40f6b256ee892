"""A job's corrected details, and which of two corrections has the last word."""

from collections.abc import Mapping

from gasrig.model.readings import SettingValue, as_typed
from gasrig.register.folder import now
from gasrig.register.models import Customer, Instrument, Job
from gasrig.workflows.lab import known
from gasrig.workflows.lab.typed import DETAILS


def amend(job: Job, values: Mapping[str, str], who: str, why: str) -> str:
    """Gives the trail's words for it. A blank `why` means that the register was corrected."""
    made = [f"{DETAILS[n].label.zh}: {job.details.get(n, '')} → {v}" for n, v in values.items()]
    job.amended |= values
    _list(job, values, who, why)
    return "; ".join(made)


def follow_revision(
    job: Job, old: Mapping[str, SettingValue], new: Mapping[str, SettingValue], who: str, why: str
) -> None:
    """A sheet that changes a detail has the last word on it, and the raw record says so."""
    changed = {
        name: as_typed(value)
        for name, value in new.items()
        if name in DETAILS and as_typed(value) != as_typed(old.get(name))
    }
    job.amended = {name: value for name, value in job.amended.items() if name not in changed}
    if why:
        _list(job, {n: v for n, v in changed.items() if job.details.get(n, v) != v}, who, why)


def with_dependants(job: Job, values: Mapping[str, str]) -> dict[str, str]:
    """A customer or instrument that was picked by mistake takes its other details with it."""
    names = {n: values.get(n, job.details.get(n, "")) for n in ("customer", "serial_number")}
    customer, instrument = known.recognise(job.spec, names)
    offered = known.details_of(
        customer if "customer" in values and _was_picked(job, job.customer) else None,
        instrument if "serial_number" in values and _was_picked(job, job.instrument) else None,
    )
    return dict(values) | {
        name: value
        for name, value in offered.items()
        if name not in values and job.details.get(name, value) != value
    }


def _was_picked(job: Job, row: Customer | Instrument | None) -> bool:
    """As against one that this job alone has taught, whose other details may well be right."""
    if row is None:
        return False
    having = {"customer" if isinstance(row, Customer) else "instrument": row}
    return not row.learnt or Job.objects.filter(**having).exclude(id=job.id).exists()


def _list(job: Job, values: Mapping[str, str], who: str, why: str) -> None:
    signed = {"who": who, "when": now(), "why": why}
    job.corrections += [
        {"name": name, "original": job.details.get(name, ""), "value": value, **signed}
        for name, value in values.items()
    ]
