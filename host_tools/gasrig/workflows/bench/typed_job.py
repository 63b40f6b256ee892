"""A job as one flat table of what is typed, and back.

Each name is a job file's key path, as in `gases.HCl.cylinders.2`. An instrument's own keys and
details start with its number, as in `i1.model`. A yes or no is typed as 1 or 0.
"""

import datetime
import re
from collections.abc import Mapping
from typing import Any

from gasrig.common.errors import InputError
from gasrig.common.text import Language, Text
from gasrig.plans.job_keys import JobKey, job_keys
from gasrig.plans.procedure import procedure
from gasrig.register.folder import Register
from gasrig.register.models import Job
from gasrig.register.terms import Way
from gasrig.workflows.lab import beginning
from gasrig.workflows.lab.beginning import NewJob, Subject
from gasrig.workflows.lab.catalogue import specification_named, specification_of
from gasrig.workflows.lab.typed import DETAILS

Values = dict[str, str]

OWN_DETAILS = ("serial_number", "model", "instrument", "manufacturer", "measuring_range")
VERBATIM = ("request", "prefix", "separator", "require")  # in which a space counts
CYLINDER = re.compile(r"(.*\.)?(cylinders\.\d|cylinder)")
_OF_THE_DAY = re.compile(r"details\.|pressure_kpa|(.*\.)?gas_uncertainty")
_ESCAPED = re.compile(r"\\([rnt]|x[0-7][0-9a-fA-F])")  # a line ending cannot be typed in a field
_NO_ITEM = Text("Choose at least one item.", "请至少选择一个校准项目。")


def own_keys(spec: str) -> tuple[JobKey, ...]:
    """Where several instruments are calibrated at once, the keys that are each one's own."""
    keys = job_keys(procedure(specification_named(spec)).job)
    return next((each.inner for each in keys if each.shape == "tables"), ())


def flat(table: Mapping[str, Any], prefix: str = "") -> Values:
    """Turns a job's nested settings into a form's values, by dotted name."""
    values: Values = {}
    for name, value in table.items():
        path = prefix + name
        if isinstance(value, Mapping):
            values |= {path: "1"} | flat(value, f"{path}.")
        elif name == "cylinders":
            values |= {f"{path}.{n}": str(each or "") for n, each in enumerate(value, start=1)}
        elif isinstance(value, list):
            values[path] = ", ".join(map(str, value))
        elif name in VERBATIM:
            values[path] = re.sub(r"[\0-\x1f]", lambda c: repr(c[0])[1:-1], value)
        elif name in ("unit", "certified_unit") and isinstance(value, str):
            values[path] = value.replace("µ", "u").replace("³", "3")  # as a job spells it
        elif value is not None:
            values[path] = str(int(value) if isinstance(value, bool) else value)
    return values


def nested(typed: Mapping[str, Any]) -> dict[str, Any]:
    """Blanks are left out, but for a cylinder's, whose place in its list counts."""
    whole: dict[str, Any] = {}
    for dotted, value in typed.items():
        *path, name = dotted.split(".")
        if value == "" and path[-1:] != ["cylinders"]:
            continue
        table: Any = whole
        for part in path:
            table = table.setdefault(part, [] if part == "cylinders" else {})
        if isinstance(table, list):
            table.append(value or None)
        elif name in VERBATIM:
            table[name] = _ESCAPED.sub(lambda e: e[0].encode().decode("unicode_escape"), value)
        else:
            table[name] = re.findall(r"[^\s,，、]+", value) if name == "valves" else value
    return whole


def new_job(spec: str, way: Way, typed: Mapping[str, Any], language: Language) -> NewJob:
    """Turns a form's values into a job that can be begun."""
    declared, settings = procedure(specification_named(spec)), nested(typed)
    keys = declared.job.model_fields
    own = [settings.pop(name) for name in list(settings) if re.fullmatch(r"i\d", name)]
    details = [{name: each.pop(name) for name in OWN_DETAILS if name in each} for each in own]
    common = {name: settings.pop(name) for name in DETAILS if name in settings.keys() - keys}
    settings["standards"] = list(settings.get("standards", {}).values())
    ticked = settings.pop("items", {})
    if not all(ticked.values()):
        # A job that lists its items may list none that its instruments cannot have.
        ticked |= dict.fromkeys(declared.items_lacked(own), False)
        chosen = [n for n in declared.items if ticked.get(n, any(n in each for each in own))]
        if not chosen:
            raise InputError(_NO_ITEM)
        settings["items"] = chosen
    if len(own) == 1:
        source = own[0].pop("source", None)
        settings |= own.pop() | ({"sources": {"instrument": source}} if source else {})
    else:  # the job itself must state what is required
        settings |= {n: v for n, v in own[0].items() if n in keys and keys[n].is_required()}
    subjects = [Subject(None, *each) for each in zip(details, own or [{}], strict=True)]
    return NewJob(spec, way, subjects, None, common, settings, language)


def values_of(register: Register, job: Job, number: int = 1, *, whole: bool = False) -> Values:
    """With the job's instrument as that `number`. Unless `whole`, only what would hold again."""
    new, spec = beginning.repeat(register, job.id), specification_of(job)
    settings = {**new.settings, **new.subjects[0].settings}
    if own := {each.name: settings.pop(each.name, None) for each in own_keys(job.spec)}:
        source = settings.pop("source", None) or settings.pop("sources", {}).get("instrument")
        settings[f"i{number}"] = own | {"source": source}
    values = {"spec": job.spec, "way": new.way.value}
    if "gases" in settings:
        values |= {f"gases.{each.name}": "0" for each in spec.gases}
    if wanted := settings.get("items"):
        values |= {f"items.{name}": str(int(name in wanted)) for name in procedure(spec).items}
    details = job.details if whole else new.subjects[0].details
    values |= flat(settings)
    values |= {(f"i{number}." if n in OWN_DETAILS else "") + n: v for n, v in details.items()}
    values |= chosen_standards(register, job) if whole else {}
    if whole or job.date in (None, datetime.date.today()):
        return values
    # A value that was typed for a cylinder is that of a cylinder which may be long gone.
    held = {each.id for each in beginning.cylinders(register, job.spec)}
    return {
        name: value
        for name, value in values.items()
        if not _OF_THE_DAY.match(name) and (value in held or not CYLINDER.fullmatch(name))
    }


def chosen_standards(register: Register, job: Job) -> Values:
    """Gives the standards chosen for a begun job, as a form's values."""
    return {f"standards.{e.kind}": e.id for e in beginning.chosen_standards(register, job)}
