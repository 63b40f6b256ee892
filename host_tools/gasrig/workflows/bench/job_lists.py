"""What the register offers under the boxes of a new job, so that little has to be typed."""

from collections.abc import Mapping
from dataclasses import replace

from gasrig.common.text import Text
from gasrig.register.folder import Register
from gasrig.workflows.bench.job_fields import Box, Group
from gasrig.workflows.lab import customers, known
from gasrig.workflows.lab.tables import procedure_name

LISTED = 1000


def with_lists(register: Register, group: Group, values: Mapping[str, str]) -> Group:
    def listed(box: Box) -> Box:
        offered = _offered(register, box.name.rpartition(".")[2], values)
        choices = [(value, Text.of(about)) for value, about in offered.items() if value]
        return replace(box, choices=choices) if choices else box

    return replace(group, boxes=list(map(listed, group.boxes)))


def _offered(register: Register, name: str, values: Mapping[str, str]) -> dict[str, str]:
    """Each value, and what is shown beside it."""
    spec = values["spec"]
    if name == "customer":
        return {each.name: "" for each in customers.customers(register, "", LISTED)}
    if name == "serial_number":
        owner = known.recognise(spec, {"customer": values.get("customer", "")})[0]
        theirs = customers.instruments(register, customer_id=owner.id if owner else None, spec=spec)
        return {each.serial_number: each.model for each in theirs}
    if name == "model":
        return {e.model: e.manufacturer for e in customers.instruments(register, spec=spec)}
    if name == "manufacturer":
        return {each.manufacturer: "" for each in customers.instruments(register)}
    if name == "instrument":
        used = (each.name for each in customers.instruments(register, spec=spec))
        return dict.fromkeys((*used, *reversed(procedure_name(spec))), "")
    return {}
