"""Standards whose entries were changed under a job, as when a new cylinder takes an old ID."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, InvalidOperation

from gasrig.common.text import Text
from gasrig.metrology.units import find_unit
from gasrig.model.checks import doubt
from gasrig.model.record import Record
from gasrig.model.standards import Standard as PrintedStandard
from gasrig.register.models import Entry, Job, Standard
from gasrig.register.search import key
from gasrig.register.terms import Action
from gasrig.workflows.lab.labels import OF_A_STANDARD, in_the_trail

_WHICH_ONE = ("value", "unit", "gas", "serial_number", "lot")
_RENEWED = ("certificate", "uncertainty", "mpe", "accuracy", "range")
_BETWEEN_KEYS = re.compile(f"; (?=(?:{'|'.join(OF_A_STANDARD)}) = )")
_CHANGED = Text(
    "Standard {code} has been changed in the register since this calibration began ({changes})."
    " Make sure that the certificate has the one that was used. A new cylinder needs an entry of"
    " its own.",
    "本次校准开始后，台账中的标准器 {code} 被修改过（{changes}）。"
    "请确认证书所列的正是实际使用的标准器。更换的气瓶应另行登记。",
)


def with_changes(
    job: Job, given: Record, used: Iterable[PrintedStandard], held: Iterable[PrintedStandard]
) -> Record:
    """`given` is the job's record before the standards that are `held` today complete it.

    It gains a doubt where a standard may now be another one, and else a warning.
    """
    if job.earlier_standards:
        return given
    edits = Entry.objects.filter(job_id=None, action=Action.STANDARD, detail__contains=" → ")
    own = dict(Entry.objects.filter(job_id=job.id).order_by("-id").values_list("action", "id"))
    begun, recorded = min(own.values(), default=math.inf), own.get(Action.RECORDED, math.inf)
    # A sheet may be typed in days later. A replacement has been told to take today's entries.
    day = None if job.replaces else given.settings.date("date")
    since = [e for e in edits.order_by("id") if e.id > begun or (day and e.when[:10] > str(day))]
    today = {(each.identity, each.measuring_range) for each in held}
    record = given
    for each in used:
        entries = [e for e in since if e.detail.startswith(f"{each.id}: ")]
        is_todays = (each.identity, each.measuring_range) in today
        if given.run and each in given.standards:
            # A log keeps the entry that it began with, even if the cylinder went meanwhile.
            entries = [e for e in entries if not is_todays and begun < e.id < recorded]
        elif not is_todays:
            continue  # the sheet lists it in its own words
        if entries and (changes := _net_changes(each.id, entries)):
            listed = Text("; ", "；").join(
                OF_A_STANDARD[name].followed_by(f"{was} → {now}") for name, was, now in changes
            )
            text = _CHANGED.format(code=each.id, changes=listed)
            # A later sheet that states its levels has itself chosen this cylinder.
            is_taken_unseen = entries[-1].id > begun or each in given.standards
            if is_taken_unseen and any(name in _WHICH_ONE for name, _, _ in changes):
                found = doubt("changed", text, each.id, changes)
                record = replace(record, doubts=(*record.doubts, found))
            else:
                record = replace(record, warnings=(*record.warnings, text))
    return record


def _net_changes(code: str, entries: Iterable[Entry]) -> list[tuple[str, str, str]]:
    """Each key's first and present value. Filling a blank is no change, nor is one undone."""
    first: dict[str, str] = {}
    for entry in entries:
        for part in _BETWEEN_KEYS.split(entry.detail.removeprefix(f"{code}: ")):
            name, _, values = part.partition(" = ")
            if " → " in values and name in (*_WHICH_ONE, *_RENEWED):
                first.setdefault(name, values.partition(" → ")[0])
    table = Standard.objects.get(code=code).table
    pairs = ((name, was, in_the_trail(table.get(name))) for name, was in first.items())
    return [(n, was, now) for n, was, now in pairs if _meaning(n, was) != _meaning(n, now)]


def _meaning(name: str, typed: str) -> object:
    """A form saves an entry in its own spelling, even when nothing was changed."""
    if name in ("value", "uncertainty"):
        with suppress(InvalidOperation):
            return Decimal(typed)
    unit = find_unit(typed) if name == "unit" else None
    return unit or {key(each) for each in typed.split(" / ")} - {""}
