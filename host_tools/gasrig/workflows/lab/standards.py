"""Entering standards and their certificates, correcting them, and retiring them."""

import datetime
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import count
from typing import Any, NamedTuple

from django.db.models import Max

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text, located
from gasrig.common.toml_files import validate
from gasrig.model.corrections import Correction, Subject
from gasrig.register import entries
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Certificate, Entry, Lab, Person, Standard, StandardCertificate
from gasrig.register.search import key
from gasrig.register.terms import Action
from gasrig.reports.lab_standard import STANDARD_KEYS, LabStandard, recertified
from gasrig.workflows.lab import job_changes, known, people
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.questions import KeptResult, results_of
from gasrig.workflows.lab.stock import Stock
from gasrig.workflows.lab.typed import REASON, line

_STANDARD = Text("The standard", "标准器")
_NO_STANDARD = Text(
    "There is no standard {code} (`gasrig lab standards` lists them).",
    "没有{code}这个标准器（可用 `gasrig lab standards` 查看）。",
)
_TAKEN = Text("Another standard already has the ID {code}.", "已有另一个标准器使用编号{code}。")
_NAMELESS = Text("it has no name.", "未填写名称。")
_NOT_NEW = Text("This certificate has been entered already.", "该证书此前已登记。")
_RENEWED = Text("{code} has a new certificate, {number}.", "{code} 登记了新证书 {number}。")
_CORRECTED = Text(
    "{code} is corrected. {label}: {old} → {new}.", "{code} 已更正，{label}：{old} → {new}。"
)
_OUT_OF_DATE = Text(
    "{code} keeps its correction. {label}: {new}, where the file still has {old}.",
    "{code} 的{label}此前已更正为 {new}，不采用文件中的 {old}。",
)
_STALE = Text(
    "That certificate has been corrected since. Look at it again.", "该证书已被更正，请重新查看。"
)
_IS_A_RENEWAL = Text(
    "a later expiry with another number or value is a new certificate. Add it as one.",
    "有效期延后，且证书编号或标准值也不同，这是一份新证书。请按新证书登记。",
)


class Held(NamedTuple):
    """A standard as the lists show it."""

    standard: Standard
    current: StandardCertificate  # today's
    certificates: list[StandardCertificate]  # all that stand, oldest first

    @property
    def expiry(self) -> datetime.date | None:
        """Of its last certificate, even if that has yet to begin."""
        later = (each for each in self.certificates if each.position >= self.current.position)
        last = self.certificates if self.current.in_house else later
        return max((each.facts.expiry for each in last), key=lambda day: day or datetime.date.max)


@on_register
def standards(register: Register, *, retired: bool = False) -> list[Held]:
    """Those in service, and with `retired` the rest after them."""
    stock, today = Stock(), datetime.date.today()
    found = [
        Held(rows[0].standard, stock.in_force(code, today), rows)
        for code, rows in stock.by_code.items()
        if retired or not rows[0].standard.retired_on
    ]
    return sorted(found, key=lambda each: each.standard.retired_on or datetime.date.min)


def standard(register: Register, code: str) -> Held:
    for each in standards(register, retired=True):
        if key(each.standard.code) == key(code):
            return each
    raise InputError(_NO_STANDARD.format(code=quoted(code)))


def expiring(register: Register, days: int) -> list[Held]:
    """Those in service that expire within `days`, or have expired."""
    last = datetime.date.today() + datetime.timedelta(days=days)
    found = (each for each in standards(register) if each.expiry and each.expiry <= last)
    return sorted(found, key=lambda each: each.expiry or last)


@on_register
def save_standard(
    register: Register, who: Person | None, table: Mapping[str, Any], code: str | None = None
) -> StandardCertificate:
    """Adds a standard or, with `code`, a certificate of that one: a renewal or a refill.

    `table` is one of a lab file's [[standards]]. A new standard that states no ID is given one.
    """
    with register.change(who) as change:
        people.need_manager(who)
        if code:
            held = standard(register, code)
            entry = checked_table(table, held.standard.code)
            if any(not entries.changed_keys(each.table, entry) for each in held.certificates):
                raise InputError(_NOT_NEW)
            saved = _add(change, held.standard, entry)
        else:
            entry = checked_table(table, str(table.get("id") or new_code(())))
            if Stock().code_of(entry["id"]):
                raise InputError(located(_TAKEN.format(code=quoted(entry["id"])), key="id"))
            saved = _add(change, Standard(code=entry["id"]), entry)
        job_changes.follow_open_jobs(change)
    return saved


@on_register
def correct_certificate(
    register: Register, who: Person | None, certificate_id: int, table: Mapping[str, Any], why: str
) -> StandardCertificate:
    """For one that was mistyped. Each open job that is bound to it gets the correction too."""
    why = line(REASON, why, key="why")
    with register.change(who) as change:
        people.need_manager(who)
        live = {each.id: each for each in Stock().by_position.values()}
        if not (old := live.get(certificate_id)):
            raise InputError(_STALE)
        entry = checked_table(table, old.standard.code)
        later = {"expiry": entry.get("expiry", "")}
        if entries.is_another_certificate(old.table, old.table | later) and (
            entries.changed_keys(old.table, entry).keys() & {"certificate", "value"}
        ):
            raise InputError(located(_STANDARD, _IS_A_RENEWAL, key="expiry"))
        saved = _correct(change, old, entry, why)
        job_changes.follow_open_jobs(change, why)
    return saved


def take_tables(change: Change, tables: Sequence[Mapping[str, Any]]) -> list[Text]:
    """Those of a lab file. One that differs from the register's renews it, or corrects it.

    Says what became of each such one.
    """
    unmatched, done = Stock().by_code, []
    reserved = [str(each.get("id", "")) for each in tables]
    edits = Entry.objects.filter(job_id=None, action=Action.STANDARD, facts__isnull=False)
    by_hand = [each for entry in edits for each in entry.corrections if each.why]
    for table in tables:
        if not (read := entries.parsed(table)).name.say("zh"):
            continue  # the template's blank table
        fitting = (
            code
            for code, rows in unmatched.items()
            if (key(code) == key(read.id) if read.id else _looks_like(rows[-1].table, table))
        )
        if not (code := next(fitting, None)):
            code = read.id or new_code(reserved)
            _add(change, Standard(code=code), checked_table(table, code))
            continue
        rows, entry = unmatched.pop(code), checked_table(table, code)
        own = [each for each in by_hand if each.standard == code]
        kept = {row: _as_corrected(entry, row, own) for row in reversed(rows) if not row.in_house}
        same = [row for row in kept if not entries.is_another_certificate(row.table, kept[row])]
        if not same:
            added = _add(change, rows[0].standard, entry)
            done.append(_RENEWED.format(code=code, number=added.facts.certificate))
            continue
        row = min(same, key=lambda each: len(entries.changed_keys(each.table, kept[each])))
        _correct(change, row, kept[row], "")
        for message, old in ((_CORRECTED, row.table), (_OUT_OF_DATE, entry)):
            done += (
                message.format(code=code, label=STANDARD_KEYS[name], old=was or "—", new=now or "—")
                for name, (was, now) in entries.changed_keys(old, kept[row]).items()
            )
    return done


def _as_corrected(
    entry: dict[str, Any], row: StandardCertificate, made: Sequence[Correction]
) -> dict[str, Any]:
    """A lab file that is older than a correction must not undo it."""
    entry = dict(entry)
    for name, (now, in_file) in entries.changed_keys(row.table, entry).items():
        own = [each for each in made if each.name == name]
        if in_file in (each.original for each in own) and now in (each.value for each in own):
            entry[name] = row.table.get(name, "")
    return entry


def take_own_certificate(change: Change, issued: Certificate) -> None:
    """If the laboratory has calibrated its own standard, and it passed, that certifies it."""
    job, lab = issued.job, Lab.objects.get()
    results, serial = results_of(job), key(job.details.get("serial_number", ""))
    passed = any(each.is_error and each.figures for each in results) and False not in (
        each.within_reference for each in results
    )
    if not (passed and job.date and serial) or (job.simulated and not lab.demo):
        return
    months = {
        need.kind: need.in_house.valid_months
        for spec in lab_catalogue().values()
        for need in spec.standards
        if need.in_house and need.in_house.spec == job.spec
    }
    for row in list(Stock().in_service(job.date)) if months else ():
        if row.facts.kind in months and serial in (key(row.facts.serial_number), key(row.facts.id)):
            table = recertified(row.table, *_largest(results)) | {
                "certificate": issued.number,
                "traced_to": lab.details.get("name", ""),
                "valid_from": job.date,
                "expiry": known.months_later(job.date, months[row.facts.kind]),
            }
            _add(change, row.standard, checked_table(table, row.standard.code), issued)


def _largest(results: Sequence[KeptResult]) -> tuple[Decimal, Decimal]:
    """The largest error and the largest U, in per cent, as the certificate prints them."""
    figures = [[*map(Decimal, each.figures)] for each in results if each.is_error and each.figures]
    return max((error for error, _ in figures), key=abs), max(u for _, u in figures)


@on_register
def retire_standard(
    register: Register, who: Person | None, code: str, why: str, *, faulty: bool = False
) -> Held:
    """Later calibrations cannot use it. If it is `faulty`, no job that used it can be issued."""
    with register.change(who) as change:
        people.need_manager(who)
        held = standard(register, code)
        row = held.standard
        row.retired_on = row.retired_on or datetime.date.today()
        row.faulty, row.reason = faulty, line(REASON, why)
        change.save(row)
        change.note(Action.RETIRED, detail=f"{row.code} ({row.reason})")
    return held


@on_register
def restore_standard(register: Register, who: Person | None, code: str, why: str = "") -> None:
    """Puts a retired one back into service. For a faulty one, that says that it never was."""
    with register.change(who) as change:
        people.need_manager(who)
        row = standard(register, code).standard
        why = line(REASON, why, required=row.faulty, key="why")
        row.retired_on, row.faulty, row.reason = None, False, ""
        change.save(row)
        change.note(Action.STANDARD, detail=f"{row.code} {why}".strip())
        job_changes.follow_open_jobs(change)


def checked_table(table: Mapping[str, Any], code: str) -> dict[str, Any]:
    filled = {name: value for name, value in table.items() if value not in ("", None, [])}
    read = validate(LabStandard, filled | {"id": code}, _STANDARD, lab_catalogue())
    if not read.name.say("zh"):
        raise InputError(located(_STANDARD, _NAMELESS, key="name"))
    return filled | {"id": read.id} | ({"specs": read.specs} if read.specs else {})


def _row(table: dict[str, Any], **place: Any) -> StandardCertificate:
    figures = entries.figures_of(entries.parsed(table).as_standard("zh"))
    return StandardCertificate(table=table, figures=figures, **place)


def _add(
    change: Change, owner: Standard, table: dict[str, Any], in_house: Certificate | None = None
) -> StandardCertificate:
    action = Action.RENEWED if owner.pk else Action.STANDARD
    last = StandardCertificate.objects.aggregate(last=Max("position"))["last"] or 0
    if owner.faulty:  # it has been refilled, or mended and calibrated again
        owner.earlier_faults += [[last, owner.reason]]
        owner.retired_on, owner.faulty, owner.reason = None, False, ""
    change.save(owner)
    today = datetime.date.today()
    row = _row(table, standard=owner, position=last + 1, entered=today, in_house=in_house)
    change.save(row)
    change.note(action, detail=f"{owner.code} {row.facts.certificate}".strip())
    return row


def _correct(
    change: Change, old: StandardCertificate, table: dict[str, Any], why: str
) -> StandardCertificate:
    if not (changed := entries.changed_keys(old.table, table)):
        return old
    place = {name: getattr(old, name) for name in ("standard", "position", "entered", "in_house")}
    change.save(row := _row(table, **place))
    sign, code = change.signature(why), old.standard.code
    made = [sign(Subject.CERTIFICATE, name, *pair, standard=code) for name, pair in changed.items()]
    change.note(Action.STANDARD, detail=why, corrections=made)
    return row


def _looks_like(known_table: Mapping[str, Any], table: Mapping[str, Any]) -> bool:
    """What tells a standard that has no ID."""
    return not entries.changed_keys(known_table, table).keys() & {"name", "serial_number", "lot"}


def new_code(reserved: Sequence[str]) -> str:
    taken = set(map(key, (*reserved, *Standard.objects.values_list("code", flat=True))))
    return next(code for number in count(1) if key(code := f"S{number:02}") not in taken)
