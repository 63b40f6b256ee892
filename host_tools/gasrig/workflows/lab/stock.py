"""The laboratory's standards with their certificates, and which of them served on a day."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.db import connection

from gasrig.analysis.figures import holds
from gasrig.analysis.standards import is_computer_clock
from gasrig.common.text import Language, Text
from gasrig.common.toml_files import validate
from gasrig.model.standards import Kind
from gasrig.model.standards import Standard as Listed
from gasrig.register.folder import Register
from gasrig.register.models import Lab, StandardCertificate
from gasrig.register.search import key
from gasrig.register.terms import State
from gasrig.reports.fonts import LabFont, font_of
from gasrig.reports.lab import LabFile, Logo
from gasrig.workflows.lab.catalogue import lab_catalogue, specification_named

THE_LAB = Text("The laboratory's details", "实验室信息")


class Stock:
    """All certificates of all standards, read once."""

    def __init__(self) -> None:
        rows = StandardCertificate.objects.select_related("standard", "in_house__job")
        self.by_id = {each.id: each for each in rows.order_by("position", "id")}
        self.by_position = {each.position: each for each in self.by_id.values()}  # as corrected
        self.by_code: dict[str, list[StandardCertificate]] = {}
        for each in filter(stands, self.by_position.values()):
            self.by_code.setdefault(each.standard.code, []).append(each)

    def code_of(self, typed: str) -> str | None:
        return next((code for code in self.by_code if key(code) == key(typed)), None)

    def in_force(self, code: str, day: datetime.date) -> StandardCertificate:
        """The certificate that a standard had on a day or, if it had none, the nearest."""
        every = self.by_code[code]
        valid = [each for each in every if each.facts.is_valid(day)]
        # A refill ends the earlier certificate. A meter's two may overlap.
        begun = every if every[-1].facts.kind is Kind.GAS else valid
        begun = [each for each in begun if each.first_day <= day]
        last_start = max(filter(None, (each.facts.valid_from for each in begun)), default=day)
        begun = [each for each in begun if each.facts.valid_from in (None, last_start)]
        if begun and begun[-1] in valid:
            return begun[-1]
        undated = [each for each in valid if not begun or each.position > begun[-1].position]
        lapsed = [each for each in every if (each.facts.expiry or day) < day]
        lapsed.sort(key=lambda each: each.facts.expiry or day, reverse=True)
        return (*undated, *begun[-1:], *lapsed, *every)[0]

    def in_service(self, day: datetime.date) -> Iterator[StandardCertificate]:
        """One certificate of each standard that was not yet retired."""
        found = (self.in_force(code, day) for code in self.by_code)
        return (each for each in found if (each.standard.retired_on or day) >= day)

    def today(self) -> list[StandardCertificate]:
        found = self.in_service(datetime.date.today())
        return [each for each in found if not each.standard.retired_on]

    def known(self, language: Language = "zh") -> list[Listed]:
        """Those that a sheet may name by their IDs, before its date has been read."""
        return [each[-1].listed(language) for each in self.by_code.values()]


def stands(certificate: StandardCertificate) -> bool:
    """One that the laboratory issued itself falls with its withdrawal or replacement."""
    return not certificate.in_house or certificate.in_house.job.state == State.ISSUED


def serves(standard: Listed, spec: str) -> bool:
    """Whether a standard may be used for this procedure."""
    return spec in standard.specs or not standard.specs


def are_alike(one: Listed, other: Listed, spec: str) -> bool:
    """Whether either could have served a job in place of the other."""
    if one.id == other.id:
        return True
    if one.kind is not other.kind or one.kind is Kind.OTHER:
        return False
    if one.kind is Kind.GAS:
        gases = specification_named(spec).gases
        same_gas = any(False not in (holds(one, gas), holds(other, gas)) for gas in gases)
        return same_gas and one.spans == other.spans
    clocks = {is_computer_clock(each) for each in (one, other) if each.kind is Kind.CLOCK}
    return clocks != {True, False}


def checked_lab(content: dict[str, Any], source: str | Text = THE_LAB) -> LabFile:
    lab = validate(LabFile, content, source, lab_catalogue())
    path = lab.accreditation_mark  # in the register, a kept file
    return lab.with_mark(lambda: Logo(Path(path), _in_use().read(path))) if path else lab


def _in_use() -> Register:
    return Register(Path(connection.settings_dict["NAME"]).parent, lab_catalogue())


def content_in_service() -> dict[str, Any]:
    """A lab file, with the certificates that serve today."""
    return {**Lab.objects.get().details, "standards": [each.table for each in Stock().today()]}


def kept_font() -> LabFont | None:
    path = Lab.objects.get().font
    return font_of(_in_use().read(path)) if path else None


def kept_logo(register: Register) -> Logo | None:
    path = Lab.objects.get().logo
    return Logo(register.path(path), register.read(path)) if path else None
