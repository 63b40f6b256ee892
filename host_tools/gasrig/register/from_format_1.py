"""Converts the rows of a register of format 1. Only this reads the sentences of its trail."""

import datetime
import re
from bisect import bisect
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any, NamedTuple

from gasrig.model.corrections import Correction, Subject, now
from gasrig.model.specification import Catalogue
from gasrig.register import entries, search, trail
from gasrig.register.terms import Action
from gasrig.reports.lab_standard import STANDARD_KEYS, as_list

CATALOGUE: ContextVar[Catalogue] = ContextVar("catalogue")  # Django hands a migration nothing
_BETWEEN_KEYS = re.compile(f"; (?=(?:{'|'.join(STANDARD_KEYS)}) = )")
_GONE = {"standard": ("table", "expiry"), "job": ("amended", "corrections", "acknowledgements")}
# Format 1 did not keep whether a result of fume-reference was within these limits, in per cent.
_LIMITS = {"error": 7, "duct_stability": 5, "port_deviation": 5}


class _Version(NamedTuple):
    """What a standard's row held from one entry of the trail on."""

    entry: int
    day: datetime.date
    table: dict[str, Any]


def convert(apps: Any, schema_editor: Any) -> None:
    """Earlier entries are left as they are, so that every seal still holds."""
    tables = {each.__name__.lower(): each for each in apps.get_app_config("register").get_models()}
    history = list(tables["entry"].objects.order_by("id").values())
    if not history:
        return
    expected = {name: digest for entry in history for name, digest in (entry["rows"] or {}).items()}
    converted = ("standard", "job", "customer", "instrument")
    # A row that was changed behind the trail's back must still show as changed.
    changed = {name for name, digest in _digests(tables, converted) if expected.get(name) != digest}
    of_job: dict[int | None, list[dict[str, Any]]] = {}
    for entry in history:
        of_job.setdefault(entry["job_id"], []).append(entry)
    certificates = _add_certificates(tables, of_job.get(None, []))
    for job in tables["job"].objects.select_related("certificate", "replaces__job").order_by("id"):
        made = _corrections(job, job.replaces and job.replaces.job)
        if made:
            _note(tables["entry"], job.id, {}, {"corrections": list(map(trail.as_fact, made))})
        _bind(job, of_job, certificates)
        job.stated = job.stated | job.details
        for each in job.results if job.spec == "fume-reference" else ():
            if each["item"] in _LIMITS and each["value"] is not None:
                each["within_reference"] = abs(each["value"]) <= _LIMITS[each["item"]]
        job.save()
        search.index(job)
    _mend_keys(tables)
    rows = dict(_digests(tables, (*converted, "standardcertificate"), _GONE))
    _note(tables["entry"], None, {k: v for k, v in rows.items() if k not in changed}, None)


def _digests(
    tables: dict[str, Any], names: tuple[str, ...], gone: dict[str, Any] | None = None
) -> Iterator[tuple[str, str]]:
    for name in names:
        for values in tables[name].objects.values().iterator():
            kept = {k: v for k, v in values.items() if k not in (gone or {}).get(name, ())}
            yield f"{name} {values['id']}", trail.row_digest(kept)


def _note(table: Any, job_id: int | None, rows: dict[str, str], facts: object) -> None:
    entry = table(when=now(), who="", action=Action.MIGRATED.value, detail="", job_id=job_id)
    entry.rows, entry.facts = rows, facts
    entry.hash = trail.entry_hash(entry, table.objects.latest("id").hash)
    entry.save()


def _add_certificates(
    tables: dict[str, Any], history: list[dict[str, Any]]
) -> dict[str, list[tuple[int, Any]]]:
    """By a standard's ID: each of its certificates, with the entry from which it was in use."""
    versions = [
        (version, standard)
        for standard in tables["standard"].objects.all()
        for version in _versions(standard, history)
    ]
    found: dict[str, list[tuple[int, Any]]] = {}
    for number, (version, standard) in enumerate(sorted(versions, key=lambda e: e[0].entry), 1):
        rows = found.setdefault(standard.code, [])
        place = {"position": number, "entered": version.day}
        if rows and not entries.is_another_certificate(rows[-1][1].table, version.table):
            place = {name: getattr(rows[-1][1], name) for name in place}
        table = version.table | {"specs": _procedures(standard.table)}
        figures = entries.figures_of(entries.parsed(table).as_standard("zh"))
        row = tables["standardcertificate"](
            standard=standard, table=table, figures=figures, **place
        )
        row.save()
        rows.append((version.entry, row))
    return found


def _procedures(table: dict[str, Any]) -> list[str]:
    """Format 1 kept them in any of their spellings."""
    catalogue = CATALOGUE.get()
    return [catalogue.resolve(str(each).strip()).name for each in as_list(table.get("specs"))]


def _versions(standard: Any, history: list[dict[str, Any]]) -> list[_Version]:
    """Its row as it is, and as it was before each edit, by undoing "key = old → new"."""
    start, table, found = f"{standard.code}: ", standard.table, []
    for entry in reversed(history):
        if entry["action"] != Action.STANDARD or not entry["detail"].startswith(start):
            continue
        found.append(_Version(entry["id"], datetime.date.fromisoformat(entry["when"][:10]), table))
        earlier = dict(table)
        for part in _BETWEEN_KEYS.split(entry["detail"].removeprefix(start)):
            key, _, values = part.partition(" = ")
            was = values.partition(" → ")[0] if " → " in values else ""
            languages = table[key] if was and isinstance(table.get(key), dict) else ()
            earlier[key] = dict(zip(languages, was.split(" / "), strict=False)) or was
        try:
            entries.parsed(table := {k: v for k, v in earlier.items() if v} | {"id": standard.code})
        except ValueError:  # words that held the marks by which they are split
            table = found[-1].table
    return found[::-1] or [_Version(0, datetime.date.today(), standard.table)]


def _bind(
    job: Any,
    of_job: dict[int | None, list[dict[str, Any]]],
    certificates: dict[str, list[tuple[int, Any]]],
) -> None:
    """To the certificates that its own certificate printed, or that it was recorded with."""
    if job.earlier_standards:
        job.bindings = type(job).objects.get(id=job.replaces.job_id).bindings
        return
    steps = (Action.RECORDED, Action.REVISED, Action.REPLACING, Action.ISSUED)
    at = max((each["id"] for each in of_job.get(job.id, ()) if each["action"] in steps), default=0)
    for code in filter(certificates.__contains__, job.standards):
        rows = certificates[code]
        row = rows[max(bisect([entry for entry, _ in rows], at) - 1, 0)][1]
        job.bindings.append([row.id, code, None])


def _corrections(job: Any, replaced: Any) -> list[Correction]:
    """A replacement began with a copy of the earlier job's, which now it inherits."""
    last = {each["name"]: each for each in job.corrections}
    made = []
    for each in job.corrections[len(replaced.corrections) if replaced else 0 :]:
        stands = each is last[each["name"]] and job.amended.get(each["name"]) == each["value"]
        kind = Subject.DETAIL if stands else Subject.CELL if each["name"] else Subject.FILE
        made.append(Correction(kind, **each))
    for each in job.acknowledgements[len(replaced.acknowledgements) if replaced else 0 :]:
        signature = {name: each[name] for name in ("who", "why", "when")}
        made.append(Correction(Subject.ACKNOWLEDGEMENT, each["key"], **signature))
    return sorted(made, key=lambda each: each.when)


def _mend_keys(tables: dict[str, Any]) -> None:
    """Names that look alike now share a key. Of two such customers, the first keeps it."""
    for name, field in (("customer", "name"), ("instrument", "serial_number")):
        for row in tables[name].objects.order_by("id"):
            key = search.key(getattr(row, field))
            is_taken = name == "customer" and tables[name].objects.filter(key=key).exists()
            if key != row.key and not is_taken:
                tables[name].objects.filter(id=row.id).update(key=key)
