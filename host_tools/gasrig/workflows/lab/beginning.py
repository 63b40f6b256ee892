"""A job that is begun before it has readings, and the plan that runs it."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from gasrig.analysis.figures import certified_value, holds
from gasrig.analysis.standards import is_computer_clock
from gasrig.common.errors import InputError
from gasrig.common.text import AND, Language, Text, located
from gasrig.model.readings import Block, Settings, as_typed
from gasrig.model.settings import default_values
from gasrig.model.specification import Specification
from gasrig.model.standards import Kind, Standard
from gasrig.plans.builder import THE_JOB, Plan
from gasrig.plans.by_hand import rig_only_sources
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Job, Lab, Person
from gasrig.register.terms import Action, Role, State, Way
from gasrig.reports.lab_cylinders import with_cylinders
from gasrig.workflows.lab import customers, known, laboratory, people
from gasrig.workflows.lab.binding import bound_record
from gasrig.workflows.lab.catalogue import (
    is_retired,
    lab_catalogue,
    specification_named,
    specification_of,
)
from gasrig.workflows.lab.review import find_job
from gasrig.workflows.lab.sources import kept_source
from gasrig.workflows.lab.stock import Stock, serves
from gasrig.workflows.lab.typed import detail_named, read_details
from gasrig.workflows.planning import plan_for_job

_MOST_INSTRUMENTS = 50
_HOW_MANY = Text(
    f"Choose from 1 to {_MOST_INSTRUMENTS} instruments.", f"请选择 1～{_MOST_INSTRUMENTS} 台仪器。"
)
_RETIRED = Text(
    "The specification file {id} has been retired. Choose another procedure.",
    "规范文件 {id} 已停用，请选择其他校准程序。",
)
_REMEMBERED_JOBS = 20
_NOT_ON_OFFER = Text(
    "{codes} cannot serve this job: it is unknown, retired, out of date or for other work.",
    "{codes} 不能用于本任务：台账中没有它，或它已停用、不在有效期内、不适用于本校准程序。",
)
# What stays true of an instrument from one calibration to the next.
_LASTING_DETAILS = (
    "customer",
    "customer_address",
    "instrument",
    "model",
    "manufacturer",
    "serial_number",
    "measuring_range",
)
_LASTING_SETTINGS = ("full_scale", "resolution", "detector")


@dataclass(frozen=True)
class Subject:
    """One instrument: a known one, or one that its details describe, or both."""

    instrument_id: int | None = None
    details: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)  # of its [[instruments]] table


@dataclass(frozen=True)
class NewJob:
    spec: str
    way: Way
    subjects: Sequence[Subject]
    customer_id: int | None = None
    details: Mapping[str, str] = field(default_factory=dict)  # common to all subjects
    # The other keys of a job file, such as full_scale, sources, and cylinders by their IDs.
    # On a sheet any may be left out, and those that are given are filled in.
    settings: Mapping[str, Any] = field(default_factory=dict)
    language: Language = "zh"  # of the sheet, or of the prompts


class Cylinder(NamedTuple):
    id: str
    value: Decimal
    unit: str
    lot: str
    converted: Decimal | None = None  # to the instrument's unit, where that is known and differs


class Choice(NamedTuple):
    """The standards that could serve a job in one role."""

    kind: Kind
    label: Text
    options: list[Standard]
    chosen: str  # the ID that was last chosen, or the only one, or blank


@on_register
def known_details(register: Register, new: NewJob, subject: Subject) -> dict[str, str]:
    """What was typed, with whatever the register knows of the customer and the instrument."""
    spec = lab_catalogue().resolve(new.spec)
    instrument = None
    if subject.instrument_id:
        instrument = customers.instrument(register, subject.instrument_id)
    owner = instrument.customer if instrument else None
    if new.customer_id:
        owner = customers.customer(register, new.customer_id)
    typed = {
        detail_named(spec, name).name: value
        for name, value in {**new.details, **subject.details}.items()
    }
    details = {name: as_typed(value) for name, value in read_details(typed).items()}
    if "customer" in details:
        owner = None  # whose address would go with another's name
    details = known.details_of(owner, instrument) | details
    return known.details_of(*known.recognise(spec.name, details)) | details


@on_register
def begin(register: Register, who: Person, new: NewJob) -> list[Job]:
    """One job for each subject. Those that are to be run are refused unless they make a plan."""
    if not 0 < len(new.subjects) <= _MOST_INSTRUMENTS:
        raise InputError(_HOW_MANY)
    jobs: list[Job] = []
    with register.change(who) as change:
        people.need_role(who, Role.CALIBRATOR)
        spec, chosen = lab_catalogue().resolve(new.spec), _chosen(register, new)
        if is_retired(spec.name):
            raise InputError(located(_RETIRED.format(id=spec.name), key="spec"))
        for subject in new.subjects:
            details = {"calibrator": who.name} | known_details(register, new, subject)
            job = Job(
                spec=spec.name,
                spec_file=spec.file,
                state=State.BEGUN.value,
                simulated=Lab.objects.get().demo,
                stated=details,
                authors=[who.id],
                setup={
                    "way": Way(new.way).value,
                    "language": new.language,
                    "settings": {**new.settings, "standards": chosen},
                    "own": dict(subject.settings),
                },
            )
            known.learn(change, job, details)
            job.save()
            job.details, job.batch = details, jobs[0].id if jobs else job.id
            change.save(job)
            change.note(Action.BEGUN, job)
            jobs.append(job)
        _check(register, jobs)
    return jobs


def _check(register: Register, jobs: list[Job]) -> None:
    if jobs[0].setup["way"] == Way.SHEET:
        lab, spec = laboratory.lab_file(register), specification_of(jobs[0])
        with_cylinders(_job_content(jobs), lab, THE_JOB, spec)
    else:
        _plan(register, jobs)


@on_register
def plan_of(register: Register, job_id: int, language: Language | None = None) -> Plan:
    """For all that were begun together, with the cylinders as the register has them today."""
    return _plan(register, begun_together(register, job_id), language)


def _plan(register: Register, jobs: list[Job], language: Language | None = None) -> Plan:
    content, lab = _job_content(jobs, language), laboratory.lab_file(register)
    manual = jobs[0].setup["way"] == Way.BY_HAND
    plan = plan_for_job(
        jobs[0].spec,
        content,
        THE_JOB,
        virtual=False,
        manual=manual,
        lab=lab,
        catalogue=lab_catalogue(jobs[0]),
    )
    if manual and (faults := list(rig_only_sources(plan))):
        raise InputError(*faults)
    return plan


@on_register
def cylinders(register: Register, spec: str, gas: str = "") -> list[Cylinder]:
    """Those in date that a job of this procedure may name, from the lowest."""
    specification = specification_named(spec)
    gases = [each for each in specification.gases if gas in ("", each.name)]
    found = (
        Cylinder(each.id, *value, each.lot or each.serial_number, _converted(specification, *value))
        for each in (row.facts for row in Stock().today())
        if each.kind is Kind.GAS
        and (value := certified_value(each))
        and value[1] in specification.cylinder_units
        and any(holds(each, one) is not False for one in gases)
        and serves(each, spec)
        and each.is_valid(datetime.date.today())
    )
    return sorted(found, key=lambda each: (each.unit, each.value))


def _converted(specification: Specification, value: Decimal, unit: str) -> Decimal | None:
    if unit not in specification.other_cylinder_units:
        return None
    (gas,), (own_unit,) = specification.gases, specification.units
    block = Block(gas, None, own_unit, Decimal(1), Settings({}, default_values(specification)))
    return Decimal(f"{block.convert(value, unit):.6g}")


@on_register
def standard_choices(
    register: Register, spec: str, way: Way, language: Language = "zh"
) -> list[Choice]:
    """One for each kind of standard that the job may use, apart from its cylinders."""
    today, idle = datetime.date.today(), Kind.CLOCK if way == Way.SHEET else Kind.STOPWATCH
    held = [
        each.listed(language)
        for each in Stock().today()
        if serves(each.facts, spec) and each.facts.is_valid(today)
        if each.facts.kind is not Kind.CLOCK or is_computer_clock(each.facts) != (way == Way.RIG)
    ]  # fmt: skip
    earlier = Job.objects.filter(spec=spec).exclude(state=State.CANCELLED).order_by("-id")
    remembered = [
        code
        for used, setup in earlier.values_list("standards", "setup")[:_REMEMBERED_JOBS]
        for code in (*used, *setup.get("settings", {}).get("standards", ()))
    ]
    choices = []
    for kind in dict.fromkeys(need.kind for need in specification_named(spec).standards):
        options = [each for each in held if each.kind is kind and kind not in (Kind.GAS, idle)]
        ids = [each.id for each in options]
        chosen = next((code for code in remembered if code in ids), ids[0] if len(ids) == 1 else "")
        choices += [Choice(kind, kind.label, options, chosen)] * bool(options)
    return choices


def _chosen(register: Register, new: NewJob) -> list[str]:
    """What is not chosen is as it was the last time."""
    choices = standard_choices(register, lab_catalogue().resolve(new.spec).name, Way(new.way))
    wanted = [each for each in new.settings.get("standards", ()) if each]
    if unknown := set(wanted) - {each.id for choice in choices for each in choice.options}:
        raise InputError(
            located(_NOT_ON_OFFER.format(codes=AND.join(sorted(unknown))), key="standards")
        )
    picks = (next((e.id for e in each.options if e.id in wanted), each.chosen) for each in choices)
    return list(filter(None, picks))


@on_register
def chosen_standards(register: Register, job: Job, language: Language = "zh") -> list[Standard]:
    """Those that a begun job is to use, apart from its cylinders."""
    codes = job.setup.get("settings", {}).get("standards", ())
    return [each.listed(language) for each in Stock().today() if each.standard.code in codes]


@on_register
def choose_standards(register: Register, who: Person, job_id: int, codes: Sequence[str]) -> None:
    """For a batch that has no readings yet. A role that `codes` leave out is as the last time."""
    with register.change(who) as change:
        people.need_role(who, Role.CALIBRATOR)
        for job in begun_together(register, job_id):
            settings = job.setup["settings"]
            chosen = _chosen(
                register, NewJob(job.spec, job.setup["way"], (), settings={"standards": codes})
            )
            if chosen != settings.get("standards", []):
                settings["standards"] = chosen
                change.save(job)
                change.note(Action.CHOSEN, job, ", ".join(chosen))


@on_register
def latest(register: Register, /, **having: object) -> Job | None:
    """The last job to go by, such as with this `spec` or `instrument`."""
    jobs = Job.objects.filter(**having).exclude(state=State.CANCELLED)
    return jobs.order_by("-id").first()


@on_register
def repeat(register: Register, job_id: int) -> NewJob:
    """An earlier job's instrument and settings, to be offered and then given to `begin`."""
    job = find_job(register, job_id)
    details = {name: job.details[name] for name in _LASTING_DETAILS if name in job.details}
    details |= known.details_of(job.customer, job.instrument)
    setup = job.setup or {"way": Way.SHEET, "language": "zh", "own": {}}
    settings = {k: v for k, v in setup.get("settings", {}).items() if k != "standards"}
    own, recorded = setup["own"], _settings_of(register, job) if job.source else {}
    settings, own = (
        (settings, _overlaid(own, recorded)) if own else (_overlaid(settings, recorded), own)
    )
    subject = Subject(job.instrument_id, details, own)
    return NewJob(
        job.spec, Way(setup["way"]), [subject], job.customer_id, {}, settings, setup["language"]
    )


def _overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    return dict(under) | {
        name: _overlaid(under.get(name, {}), value) if isinstance(value, Mapping) else value
        for name, value in over.items()
    }


def _settings_of(register: Register, job: Job) -> dict[str, Any]:
    """As its corrected record has them, whatever the job was begun with."""
    record = bound_record(job, kept_source(register, job), "zh")
    tables = {
        block.name: {n: v for n, v in block.settings.given.items() if n in _LASTING_SETTINGS}
        | ({"unit": block.unit} if block.name else {})
        for block in record.blocks
    }
    sampling = record.settings.given.get("sampling")
    pumped = {"pumped": sampling == "pumped"} if sampling else {}
    return tables.get(None, {"gases": tables}) | pumped


@on_register
def begun_together(register: Register, job_id: int) -> list[Job]:
    """Those of a job's batch that still wait for readings."""
    batch = find_job(register, job_id).batch or 0
    return list(Job.objects.filter(batch=batch, state=State.BEGUN).order_by("id"))


@on_register
def take_over(register: Register, who: Person, job_id: int) -> None:
    """Makes them the calibrator of a batch that somebody else began."""
    with register.change(who) as change:
        people.need_role(who, Role.CALIBRATOR)
        for job in begun_together(register, job_id):
            was = job.stated["calibrator"]
            job.stated["calibrator"] = job.details["calibrator"] = who.name
            job.authors = sorted({*job.authors, who.id})
            change.save(job)
            change.note(Action.TAKEN_OVER, job, was)


def _job_content(jobs: Sequence[Job], language: Language | None = None) -> dict[str, Any]:
    """`language` is that of the prompts, if not the one in which the jobs were begun."""
    first = jobs[0]
    content = {"spec": first.spec, "language": language or first.setup.get("language", "zh")}
    content |= first.setup.get("settings", {})
    content.pop("standards", None)  # the job is bound to those that its readings turn out to need
    if len(jobs) == 1 and not first.setup.get("own"):
        return content | {"details": content.get("details", {}) | first.details}
    return content | {"instruments": [job.setup["own"] | {"details": job.details} for job in jobs]}
