"""What would keep a begun job's certificate a draft, found before its hours are spent."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from gasrig.common.text import Language, Text
from gasrig.model.checks import Check
from gasrig.model.corrections import signed
from gasrig.model.readings import Block, Series, SettingValue
from gasrig.model.record import Record
from gasrig.plans.builder import Plan
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Job
from gasrig.workflows.lab.job_changes import settle
from gasrig.workflows.lab.review import Review, review_of
from gasrig.workflows.lab.typed import DETAILS

# The checks that no reading bears on.
_TOPICS = (
    *("lab", "code", "identifier", "date", "full-scale", "unit"),
    *("no-standard", "untraceable", "expired", "cylinder", "conflict", "no-uncertainty", "assumed"),
    *("which", "faulty", "retired", "failed", "address", "instrument"),
)
_LOGGED = ("ambient_c", "humidity_rh")


class Foreseen(NamedTuple):
    blank: list[Text]  # the labels of the details that a certificate must have
    checks: list[Check]


@on_register
def foresee(register: Register, jobs: list[Job], plan: Plan, language: Language) -> Foreseen:
    """By the review itself, of a run in which each row that the plan reads is just begun."""
    reviews = [
        _reviewed(job, _as_if_run(plan, number if len(jobs) > 1 else None), language)
        for number, job in enumerate(jobs, start=1)
    ]
    blank = dict.fromkeys(name for each in reviews for name in each.missing if name not in _LOGGED)
    checks = {
        check.key: check
        for each in reviews
        for check in each.analysis.open_checks
        if check.topic in _TOPICS
    }
    return Foreseen([DETAILS[name].label for name in blank], list(checks.values()))


def _reviewed(begun: Job, record: Record, language: Language) -> Review:
    job = Job.objects.get(id=begun.id)  # a copy, which is never saved
    settle(job, lambda known, corrections: record, signed("", ""), new_readings=True)
    return review_of(job, lambda known, corrections: record, language)


def _as_if_run(plan: Plan, instrument: int | None) -> Record:
    record, steps = plan.checked_settings(instrument), plan.steps()
    logged: dict[str, SettingValue] = {"date": datetime.date.today()}
    if not plan.by_hand:
        logged["timed_by"] = "rig"
    kinds = {each.name: each for each in record.specification.series}
    by_current = any(step.get("via") == "4-20mA" for step in steps)

    def begun(block: Block) -> Block:
        unit = block.settings.text("certified_unit") or block.unit
        rows = dict.fromkeys(
            (kinds[label["series"]], Decimal(label["level"]))
            for label in _labels(steps)
            if label["series"] in kinds and label.get("gas") in (None, block.name)
        )
        partial = tuple(
            Series(kind, block.convert(level, unit), block.unit, (), "", certified=(level, unit))
            for kind, level in rows
        )
        loop = {"loop_span": (Decimal(0), block.scale)} if by_current else {}
        settings = replace(block.settings, given={**block.settings.given, **loop})
        return replace(block, partial=partial, settings=settings)

    return replace(record, blocks=tuple(map(begun, record.blocks))).with_details(logged)


def _labels(part: Any) -> Iterator[dict[str, Any]]:
    """Wherever a plan says where a reading belongs."""
    if isinstance(part, dict) and "series" in part and "level" in part:
        yield part
    elif isinstance(part, dict | list | tuple):
        for each in part.values() if isinstance(part, dict) else part:
            yield from _labels(each)
