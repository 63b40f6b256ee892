"""A new job's form: what the register fills in, and the job that it comes to."""

import datetime
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from gasrig.common.errors import BadValueError, InputError
from gasrig.common.text import AND, Language, Text, located, sentences
from gasrig.metrology.units import find_unit
from gasrig.plans.builder import THE_JOB
from gasrig.register.folder import Register
from gasrig.register.models import Instrument, Job, Person
from gasrig.register.search import key
from gasrig.register.terms import State, Way
from gasrig.sheets.cells import parse_quantity
from gasrig.specs import CATALOGUE
from gasrig.workflows.bench.job_fields import OWN_DETAILS, Box, Fields, Group
from gasrig.workflows.bench.job_lists import LISTED, with_lists
from gasrig.workflows.bench.job_values import Values, flat, nested
from gasrig.workflows.lab import beginning, customers, known, signing
from gasrig.workflows.lab.beginning import NewJob, Subject
from gasrig.workflows.lab.review import find_job, job_in
from gasrig.workflows.lab.typed import DETAILS

_KEPT_ACROSS_PROCEDURES = ("spec", "customer", "customer_address", "order_number", "received_date")
_OF_THE_BENCH = re.compile(r"sources\.(analyser|thermometer|flow_meter|reference)\.")
_OF_THE_DAY = re.compile(r"details\.|pressure_kpa|(.*\.)?gas_uncertainty")
_CYLINDER = re.compile(r"(.*?)(?:cylinders\.([123])|alarm\.cylinder)")
_SHARES = {"1": Decimal("0.2"), "2": Decimal("0.5"), "3": Decimal("0.8")}
_BREATH_MG_L = {"1": Decimal("0.1"), "2": Decimal("0.4"), "3": Decimal("0.6")}
_BLANK = Text("{labels} must be filled in.", "请填写{labels}。")
_TWICE = Text("another of these instruments has this number.", "与本任务中另一台仪器的编号相同。")
_NO_ITEM = Text("Choose at least one item.", "请至少选择一个校准项目。")
_RESET = Text(
    "Its settings were changed, and a new job took its place.", "修改了设置，由新任务代替。"
)


class FormError(InputError):
    def __init__(self, faults: list[tuple[str, Text]]) -> None:
        super().__init__(*dict.fromkeys(fault for _, fault in faults))
        self.boxes = {name for name, _ in faults}


class JobForm:
    def __init__(self, register: Register, typed: Mapping[str, str], changed: str = "") -> None:
        """`changed` names the box that has just been changed, if others should follow it."""
        self._register = register
        values = dict(typed)
        if changed == "spec":
            values = {name: values[name] for name in _KEPT_ACROSS_PROCEDURES if name in values}
        last = beginning.latest(register)
        spec = CATALOGUE.resolve(values.get("spec") or (last.spec if last else "acrylonitrile"))
        self._spec = values["spec"] = spec.name
        if values.get("way") not in tuple(Way):
            values.pop("way", None)
        self.values = self._usual() | values
        self._follow(changed)
        self.fields = Fields(register, self.values)
        self._suggest_cylinders(changed)
        self.groups = [with_lists(register, group, self.values) for group in self.fields.groups()]

    @classmethod
    def like(cls, register: Register, job_id: int, *, whole: bool = False) -> "JobForm":
        """As an earlier job was. `whole` is a begun job's very form, with all its instruments."""
        jobs = beginning.begun_together(register, job_id) if whole else []
        jobs = jobs or [find_job(register, job_id)]
        values = {"count": str(len(jobs))}
        for number, job in enumerate(jobs, start=1):
            values |= _values_of(register, job, number, whole=whole)
        return cls(register, values)

    @classmethod
    def of_instrument(cls, register: Register, instrument_id: int) -> "JobForm":
        instrument = customers.instrument(register, instrument_id)
        owner = known.details_of(instrument.customer, None)
        values = {"spec": instrument.spec, "i1.serial_number": instrument.serial_number, **owner}
        return cls(register, values, "i1.serial_number")

    def known_otherwise(self) -> Iterator[Text]:
        """A remark for each instrument, which is mostly blank."""
        for number in range(1, self.fields.count + 1):
            details = {name: self.values.get(f"i{number}.{name}", "") for name in OWN_DETAILS}
            details["customer"] = self.values.get("customer", "")
            yield sentences(*customers.known_otherwise(self._register, self._spec, details))

    def source(self, path: str) -> dict[str, Any]:
        """One source's table, as a job has it."""
        every = [inner for group in self.groups for inner in group.inner]
        group = next((each for each in every if each.source and each.source == path), None)
        if not group:
            raise InputError(Text("This reading is typed.", "该示值为人工读数，无需试读。"))
        if faults := list(_blanks(group)):
            raise FormError(faults)
        table: Any = nested(group.boxes)
        for part in path.split("."):
            table = table[part]
        return dict(table)

    def begin(self, who: Person, language: Language, instead_of: int | None = None) -> list[Job]:
        if faults := [*(f for group in self.groups for f in _blanks(group)), *self._twins()]:
            raise FormError(faults)
        earlier = []
        if instead_of:
            job_in(self._register, instead_of, State.BEGUN)
            earlier = beginning.begun_together(self._register, instead_of)
        try:
            jobs = beginning.begin(self._register, who, self._new_job(language))
        except InputError as error:
            raise FormError([self.placed(text) for text in error.texts]) from None
        for job in earlier:
            signing.cancel(self._register, who, job.id, _RESET.say(language))
        return jobs

    def placed(self, fault: Text) -> tuple[str, Text]:
        """The box that a job file's fault is about, and the fault in the form's own words."""
        lead = located(THE_JOB, Text("\0", "\0"))
        en, zh = (said.removeprefix(start[:-1]) for said, start in zip(fault, lead, strict=True))
        path = en.partition(": ")[0]
        name = re.sub(r"^instruments[.\[](\d)]?\.(details\.)?", r"i\1.", path)
        names = [name, f"{name}.1", f"i1.{name}", f"{name}.via", f"i1.{name}.setting"]
        names += [name.replace("sources.instrument", "i1.source") + end for end in ("", ".via")]
        for wanted in names:
            for title, box in self._titled_boxes():
                if box.name == wanted:
                    rest = Text(en.removeprefix(f"{path}: "), zh.removeprefix(f"{path}："))
                    return box.name, located(title, box.label, rest)
        return "", Text(en, zh)

    def _titled_boxes(self) -> Iterator[tuple[Text, Box]]:
        for group in self.groups:
            for each in (group, *group.inner):
                yield from ((each.title, box) for box in each.boxes)

    def _twins(self) -> Iterator[tuple[str, Text]]:
        seen = set()
        for title, box in self._titled_boxes():
            if box.name.endswith(".serial_number") and key(box.value):
                if key(box.value) in seen:
                    yield box.name, located(title, box.label, _TWICE)
                seen.add(key(box.value))

    def _new_job(self, language: Language) -> NewJob:
        settings = nested([box for group in self.groups for box in group.every_box()])
        own = [settings.pop(f"i{n}") for n in range(1, self.fields.count + 1)]
        details = [{name: each.pop(name) for name in OWN_DETAILS if name in each} for each in own]
        keys = self.fields.procedure.job.model_fields
        common = {n: settings.pop(n) for n in DETAILS if n in settings and n not in keys}
        ticked = settings.pop("items", {})
        if not all(ticked.values()):
            settings["items"] = self._chosen_items(ticked, own)
        if len(own) == 1:
            source = own[0].pop("source", None)
            settings |= own.pop() | ({"sources": {"instrument": source}} if source else {})
        else:  # the job itself must state what is required
            settings |= {
                name: own[0][name] for name in own[0] if name in keys and keys[name].is_required()
            }
        subjects = [Subject(None, *each) for each in zip(details, own or [{}], strict=True)]
        return NewJob(self._spec, self.fields.way, subjects, None, common, settings, language)

    def _chosen_items(self, ticked: Mapping[str, bool], own: list[dict[str, Any]]) -> list[str]:
        """A job that lists its items may list none that its instruments cannot have."""
        portable = all(each.get("detector") == "portable" for each in own)
        chosen = [
            name
            for name in self.fields.procedure.items
            if ticked.get(name, any(name in each for each in own))
            and not (name == "drift" and portable)
        ]
        if not chosen:
            raise InputError(_NO_ITEM)
        return chosen

    def _usual(self) -> Values:
        """The way of working, and how the laboratory's own standards are read, as last time."""
        job = beginning.latest(self._register, spec=self._spec)
        if not job or not job.setup:
            return {"way": Way.SHEET.value}
        earlier = flat(job.setup["settings"])
        return {"way": job.setup["way"]} | {
            n: v for n, v in earlier.items() if _OF_THE_BENCH.match(n)
        }

    def _follow(self, changed: str) -> None:
        values = self.values
        prefix, _, name = changed.partition(".")
        if changed == "customer":
            owner = known.recognise(self._spec, {"customer": values.get("customer", "")})[0]
            addresses = (each.address for each in customers.customers(self._register, "", LISTED))
            if owner or values.get("customer_address", "") in addresses:  # so it was another's
                values["customer_address"] = owner.address if owner else ""
        elif changed == "count":
            for number in (2, 3, 4):  # a batch is usually of one kind
                if f"i{number}.model" not in values:
                    own = {n[2:]: v for n, v in values.items() if n.startswith(f"i{number - 1}.")}
                    own = {n: v for n, v in own.items() if not n.startswith((".serial", ".source"))}
                    values |= {f"i{number}{n}": v for n, v in own.items()}
        elif re.fullmatch("i[1-4]", prefix) and (typed := values.get(changed, "").strip()):
            if name == "serial_number":
                customer = values.get("customer", "")
                if values.get("supplied") == f"{prefix} {customer}":  # by the number it replaces
                    customer = ""
                details = {"serial_number": typed, "customer": customer}
                self._take(known.recognise(self._spec, details)[1], prefix, itself=True)
            elif name == "model":
                every = customers.instruments(self._register, spec=self._spec, limit=LISTED)
                alike = next((each for each in every if key(each.model) == key(typed)), None)
                self._take(alike, prefix, itself=False)

    def _take(self, instrument: Instrument | None, prefix: str, *, itself: bool) -> None:
        """A known instrument replaces what its boxes held. One of its model only fills blanks."""
        if not instrument:
            return
        job = beginning.latest(self._register, instrument=instrument)
        found = _values_of(self._register, job, int(prefix[1])) if job else {}
        found |= {f"{prefix}.{n}": v for n, v in known.details_of(None, instrument).items()}
        found = {
            n: v for n, v in found.items() if n.partition(".")[0] not in ("way", "items", *DETAILS)
        }
        if prefix != "i1":
            found = {n: v for n, v in found.items() if n.startswith(prefix)}
        if itself:
            own = (f"{prefix}.", *(("cylinders.", "gases.") if prefix == "i1" else ()))
            self.values = {n: v for n, v in self.values.items() if not n.startswith(own)}
            owner = known.details_of(instrument.customer, None)
            if owner and key(owner["customer"]) != key(self.values.get("customer", "")):
                owner = {
                    "customer_address": "",
                    "supplied": f"{prefix} {owner['customer']}",
                } | owner
            self.values |= found | owner
            return
        del found[f"{prefix}.serial_number"]
        frame = {name: self.values.get(name, "") for name in ("spec", "way", "count")}
        untouched = {box.name: box.value for box in Fields(self._register, frame).every_box()}
        for name, value in found.items():
            if self.values.get(name, "") in ("", untouched.get(name)):
                self.values[name] = value

    def _suggest_cylinders(self, changed: str) -> None:
        """Only where just one fits the point: between two, nobody but the user can know."""
        if _CYLINDER.fullmatch(changed):
            return
        for box in self.fields.every_box():
            if box.kind != "choice" or not (named := _CYLINDER.fullmatch(box.name)):
                continue
            prefix, point = named.groups()
            rests_on = f"{prefix or 'i1.'}full_scale" if point else f"{prefix}alarm.setting"
            wanted, near = self._point(point, self.values.get(rests_on, ""))
            unit = find_unit(self.values.get(f"{prefix}unit", ""))
            gas = prefix.split(".")[1] if prefix.startswith("gases.") else ""
            fitting = [
                each.id
                for each in self.fields.cylinders(gas)
                if abs(each.value - wanted) < near and unit in (None, each.unit)
            ]
            if not box.value or (changed == rests_on and box.value not in fitting):
                self.values[box.name] = fitting[0] if len(fitting) == 1 else ""

    def _point(self, point: str | None, typed: str) -> tuple[Decimal, Decimal]:
        """The value that the specification asks for, and how near to it counts."""
        if self._spec == "breath-alcohol":
            return _BREATH_MG_L[point or "1"], Decimal("0.05")
        with suppress(BadValueError):
            figure = parse_quantity(typed).value
            return (figure * _SHARES[point], figure / 10) if point else (figure * 3 / 2, figure / 4)
        return Decimal(0), Decimal(0)


def _blanks(group: Group) -> Iterator[tuple[str, Text]]:
    """One fault for all of a group's."""
    for each in (group, *group.inner):
        blank = [box for box in each.boxes if box.required and not box.value.strip()]
        fault = located(each.title, _BLANK.format(labels=AND.join(box.label for box in blank)))
        yield from ((box.name, fault) for box in blank)


def _values_of(register: Register, job: Job, number: int, *, whole: bool = False) -> Values:
    new = beginning.repeat(register, job.id)
    settings = {**new.settings, **new.subjects[0].settings}
    fields = Fields(register, {"spec": job.spec, "way": new.way})
    if fields.own_keys:
        own = {each.name: settings.pop(each.name, None) for each in fields.own_keys}
        source = settings.pop("source", None) or settings.pop("sources", {}).get("instrument")
        settings[f"i{number}"] = own | {"source": source}
    values = {"spec": job.spec, "way": new.way.value} | flat(settings)
    if "gases" in settings:
        values |= {
            f"gases.{e.name}": str(int(e.name in settings["gases"])) for e in fields.spec.gases
        }
    if wanted := settings.get("items"):
        values |= {f"items.{name}": str(int(name in wanted)) for name in fields.procedure.items}
    if any(name.startswith(f"i{number}.alarm.") for name in values):
        values[f"i{number}.alarm"] = "1"
    details = job.stated | job.amended if whole else new.subjects[0].details
    values |= {(f"i{number}." if n in OWN_DETAILS else "") + n: v for n, v in details.items()}
    if whole or job.date in (None, datetime.date.today()):
        return values
    # A value that was typed for a cylinder is that of a cylinder which may be long gone.
    held = {each.id for each in beginning.cylinders(register, job.spec)}
    return {
        name: value
        for name, value in values.items()
        if not _OF_THE_DAY.match(name) and (value in held or not _CYLINDER.fullmatch(name))
    }
