"""The register's details and standards, as the lab file that analysis and documents take."""

import datetime
from typing import Any

from gasrig.common.text import Language, Text
from gasrig.common.toml_files import validate
from gasrig.model.standards import Standard as Printed
from gasrig.register.folder import Register
from gasrig.register.models import Job, Lab, Standard
from gasrig.reports.lab import LabFile, Logo
from gasrig.specs import CATALOGUE

THE_LAB = Text("The laboratory's details", "实验室信息")


def lab_content(job: Job | None = None, day: datetime.date | None = None) -> dict[str, Any]:
    """With the standards that were in service on `day`; without one, with all."""
    standards = [
        each.table
        for each in Standard.objects.order_by("id")
        if not (day and each.retired_on and each.retired_on < day)
    ]
    if job and job.replaces and job.earlier_standards:
        standards = job.replaces.lab["standards"]
    return {**Lab.objects.get().details, "standards": standards}


def content_in_service() -> dict[str, Any]:
    return lab_content(day=datetime.date.max)


def checked_lab(content: dict[str, Any], source: str | Text = THE_LAB) -> LabFile:
    return validate(LabFile, content, source, CATALOGUE)


def known_standards(job: Job | None = None, language: Language = "zh") -> tuple[Printed, ...]:
    """Those that a sheet or a run may name by their IDs."""
    return checked_lab(lab_content(job)).all_standards(language)


def kept_logo(register: Register) -> Logo | None:
    path = Lab.objects.get().logo
    return Logo(register.path(path), register.read(path)) if path else None
