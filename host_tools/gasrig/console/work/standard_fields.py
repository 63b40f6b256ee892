"""The fields by which a job's standards are chosen, on New job and on the Start page."""

from collections.abc import Mapping

from django import forms

from gasrig.common.text import NO_TEXT, Text
from gasrig.console import fields
from gasrig.console.words import spoken
from gasrig.register.folder import Register
from gasrig.register.terms import Way
from gasrig.workflows.lab import beginning


def standard_fields(
    register: Register, spec: str, way: Way, wanted: Mapping[str, str]
) -> dict[str, forms.Field]:
    """One for each role. It starts at the one `wanted` if that can serve, or else the last used."""
    made: dict[str, forms.Field] = {}
    for role in beginning.standard_choices(register, spec, way, spoken.get()):
        name = f"standards.{role.kind}"
        options = {
            e.id: Text(" · ", " · ").join((e.id, e.serial_number, e.name)) for e in role.options
        }
        initial = wanted[name] if wanted.get(name) in options else role.chosen
        choices = [*([] if role.chosen else [("", NO_TEXT)]), *options.items()]
        made[name] = fields.choice(role.label, choices, initial=initial, width="wide")
    return made
