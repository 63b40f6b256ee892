"""The register's tables. All but `Draft` are written through a `Change`, which leaves the trail.

A field that a later format adds must start out empty: the trail's digests skip empty fields.
"""

import datetime
import json
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models

from gasrig.common.text import Language, Text
from gasrig.model.corrections import Correction, Subject
from gasrig.model.standards import Figure, Kind
from gasrig.model.standards import Standard as Listed
from gasrig.register.entries import parsed
from gasrig.register.terms import Action, State


class ExactEncoder(json.JSONEncoder):
    """Keeps the digits that a number was typed with."""

    def default(self, value: Any) -> Any:
        if isinstance(value, Decimal):
            return {"$decimal": str(value)}
        if isinstance(value, datetime.date):
            return value.isoformat()
        return super().default(value)


class ExactDecoder(json.JSONDecoder):
    def __init__(self) -> None:
        super().__init__(object_hook=lambda o: Decimal(o["$decimal"]) if "$decimal" in o else o)


_EXACT: dict[str, Any] = {"encoder": ExactEncoder, "decoder": ExactDecoder}


class Lab(models.Model):
    """The one row about the laboratory itself."""

    details = models.JSONField(default=dict, **_EXACT)  # a lab file, less its standards and logo
    logo = models.TextField(default="")  # a kept file
    font = models.TextField(default="")  # a kept file, for characters that our fonts lack
    spec_files = models.JSONField(default=dict)  # by id, every version of each, the latest last
    seal = models.TextField(default="")  # a kept picture
    signing_key = models.JSONField(default=dict)  # a kept file, and what its certificate says
    pattern = models.TextField()
    first_numbers = models.JSONField(default=dict)  # by series, for a lab that has begun elsewhere
    calibrator_may_approve = models.BooleanField(default=False)
    demo = models.BooleanField(default=False)  # every job counts as simulated


class Person(AbstractBaseUser):
    name = models.TextField(unique=True)
    name_en = models.TextField(default="")
    title = models.TextField(default="")
    title_en = models.TextField(default="")
    roles = models.JSONField(default=list)
    specs = models.JSONField(default=list)  # those that they may approve; empty for all
    signature = models.TextField(default="")  # a kept picture
    is_active = models.BooleanField(default=True)

    USERNAME_FIELD = "name"
    objects = BaseUserManager["Person"]()

    def may_approve(self, spec: str) -> bool:
        return spec in self.specs or not self.specs

    def name_in(self, language: Language) -> str:
        return self.name if language == "zh" else self.name_en or self.name

    def title_in(self, language: Language) -> str:
        return (self.title or self.title_en) if language == "zh" else (self.title_en or self.title)


class Standard(models.Model):
    """A measurement standard or a cylinder: the thing itself."""

    code = models.TextField(unique=True)  # its ID
    retired_on = models.DateField(null=True)
    faulty = models.BooleanField(default=False)  # so that even earlier work is in doubt
    reason = models.TextField(default="")
    # A fault stays with the certificates that it had then: their last position, and the reason.
    earlier_faults = models.JSONField(default=list)


class StandardCertificate(models.Model):
    """One certificate of a standard. No row is ever changed: a renewal or a refill adds one, and
    so does the correction of a mistyped one, which keeps its `position`."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="certificates")
    position = models.IntegerField(db_index=True)  # in the order of entry, over all standards
    entered = models.DateField()  # when its position was first filled
    table = models.JSONField(**_EXACT)  # as it was typed, in the keys of a lab file
    figures = models.JSONField(**_EXACT)
    in_house = models.ForeignKey("Certificate", models.PROTECT, null=True, related_name="+")

    def listed(self, language: Language) -> Listed:
        """As analysis takes it and the documents list it."""
        spans, accuracies = (
            tuple(Figure(*each) for each in self.figures[name]) for name in ("spans", "accuracies")
        )
        return replace(
            parsed(self.table).as_standard(language),
            kind=Kind(self.figures["kind"]),
            spans=spans,
            accuracies=accuracies,
            specs=tuple(self.table.get("specs", ())),
            registered=self.id,
        )

    @cached_property
    def facts(self) -> Listed:
        return self.listed("zh")

    @property
    def name(self) -> Text:
        return Text(self.facts.other_name, self.facts.name)

    @property
    def fault(self) -> str | None:
        """Why the standard was found faulty while it had this certificate, if it was."""
        earlier = (why for last, why in self.standard.earlier_faults if self.position <= last)
        return next(earlier, self.standard.reason if self.standard.faulty else None)

    @property
    def first_day(self) -> datetime.date:
        """From when it is known to have served."""
        return self.facts.valid_from or self.entered


class Customer(models.Model):
    key = models.TextField(unique=True)  # the name, however it was spaced
    name = models.TextField()
    address = models.TextField(default="")
    contact = models.TextField(default="")
    learnt = models.BooleanField(default=False)  # from a job, and gone with its last job


class Instrument(models.Model):
    key = models.TextField(db_index=True)  # the serial number, however it was spaced
    spec = models.TextField()
    customer = models.ForeignKey(Customer, models.PROTECT, null=True)
    serial_number = models.TextField()
    name = models.TextField(default="")
    model = models.TextField(default="")
    manufacturer = models.TextField(default="")
    interval_months = models.IntegerField(default=12)  # 0: it never falls due
    calibrated = models.DateField(null=True)  # its last calibration before the register knew it
    due = models.DateField(null=True, db_index=True)
    learnt = models.BooleanField(default=False)


class Job(models.Model):
    """One calibration of one instrument."""

    id: int

    spec = models.TextField()
    spec_file = models.TextField(default="")  # the laboratory's own file that it is done by
    state = models.TextField(db_index=True)
    simulated = models.BooleanField(default=False)
    reason = models.TextField(default="")  # why it was sent back, cancelled or withdrawn

    setup = models.JSONField(default=dict, **_EXACT)  # as begun, before there were readings
    stated = models.JSONField(default=dict)  # its own details, for where the readings have none
    batch = models.IntegerField(null=True, db_index=True)  # the first of the jobs begun together

    # The readings: a kept sheet or run, and which part of it.
    source = models.TextField(default="")
    files = models.JSONField(default=list)
    worksheet = models.TextField(default="")
    position = models.IntegerField(null=True)  # among a run's instruments, from 1

    bindings = models.JSONField(default=list)  # the certificates that it used: see `Binding`
    authors = models.JSONField(default=list)  # the people who may not check it
    typists = models.JSONField(default=list)  # those of them who typed its readings

    checker = models.ForeignKey(Person, models.PROTECT, null=True)
    checked_at = models.TextField(default="")
    checked_digest = models.TextField(default="")

    replaces = models.ForeignKey("Certificate", models.PROTECT, null=True, related_name="+")
    replacing_why = models.TextField(default="")
    earlier_standards = models.BooleanField(default=False)  # those of the replaced certificate

    # What the readings come to, so that lists need not read them.
    customer = models.ForeignKey(Customer, models.PROTECT, null=True)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True)
    details = models.JSONField(default=dict)
    date = models.DateField(null=True)
    results = models.JSONField(default=list)
    standards = models.JSONField(default=list)  # each way in which those used are identified
    fingerprint = models.TextField(default="", db_index=True)  # of a sheet's readings alone

    @property
    def state_label(self) -> Text:
        return State(self.state).label

    @property
    def issued(self) -> "Certificate | None":
        return getattr(self, "certificate", None)

    @property
    def is_run(self) -> bool:
        return bool(self.source) and self.source not in self.files

    @cached_property
    def lineage(self) -> list[int]:
        """Its own number, and those of the jobs whose certificates it replaces."""
        return [self.id, *(self.replaces.job.lineage if self.replaces else ())]

    @cached_property
    def entries(self) -> "list[Entry]":
        """Those of its lineage, oldest first."""
        return list(Entry.objects.filter(job_id__in=self.lineage).defer("rows").order_by("id"))

    @cached_property
    def read_rows(self) -> dict[int, StandardCertificate]:
        """The standards' certificates that have been read for it, as each review needs them all."""
        return {}

    @cached_property
    def unnoted(self) -> list[Correction]:
        """The corrections that its next entry of the trail will hold."""
        return []

    @property
    def corrections(self) -> list[Correction]:
        return [*(made for entry in self.entries for made in entry.corrections), *self.unnoted]

    def last_entry(self, action: Action) -> "Entry | None":
        return next((each for each in reversed(self.entries) if each.action == action), None)


class Origin(models.Model):
    """Readings that a job has or had, so that they are known when they come again."""

    identity = models.TextField(db_index=True)
    job = models.ForeignKey(Job, models.PROTECT)
    source = models.TextField()


class Draft(models.Model):
    """A sheet while it is being typed."""

    job = models.OneToOneField(Job, models.PROTECT, primary_key=True)
    rows = models.JSONField()
    typists = models.JSONField(default=list)


class Certificate(models.Model):
    job = models.OneToOneField(Job, models.PROTECT)
    number = models.TextField(unique=True)
    series = models.TextField()  # the number without its count
    count = models.IntegerField()
    issued_on = models.DateField()
    language = models.TextField()
    calibrator = models.TextField()
    checker = models.TextField()
    approver = models.TextField()
    lab = models.JSONField(**_EXACT)  # the lab file of that day, with the standards used
    files = models.JSONField()  # kept files, by the names that `gasrig report` gives them

    class Meta:
        constraints = (models.UniqueConstraint(fields=["series", "count"], name="no_twin"),)


class Kept(models.Model):
    """A file in the register's folder."""

    path = models.TextField(unique=True)
    sha256 = models.TextField()


class Entry(models.Model):
    """One step of the trail."""

    when = models.TextField()
    who = models.TextField()
    action = models.TextField()
    job_id = models.IntegerField(null=True, db_index=True)
    detail = models.TextField()  # names, numbers and the user's reason. Format 1 had sentences.
    facts = models.JSONField(null=True)  # the corrections that it made, and other figures
    rows = models.JSONField()  # each row that it wrote, with its digest; None if it was deleted
    hash = models.TextField()  # over all of the above and the hash before it

    @property
    def action_label(self) -> Text:
        return Action(self.action).label

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.when[:10])

    @property
    def corrections(self) -> list[Correction]:
        made = (self.facts or {}).get("corrections", ())
        return [Correction(**each | {"kind": Subject(each["kind"])}) for each in made]
