"""Takes standards, customers and instruments in from a workbook: all of its rows, or none."""

import datetime
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from django.db import transaction

from gasrig.analysis.figures import kind_of
from gasrig.common.errors import BadValueError, InputError
from gasrig.common.text import NO_TEXT, Text, located, sentences
from gasrig.register import entries, trail
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Customer, Entry, Instrument, Person, StandardCertificate
from gasrig.register.search import key
from gasrig.register.terms import Action
from gasrig.sheets.cells import parse_date, parse_quantity
from gasrig.sheets.shown import UNCALCULATED
from gasrig.workflows.lab import customers, job_changes, known, people, standards, tables
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.intake_sheets import CUSTOMERS, INSTRUMENTS, STANDARDS, Line, read_lines
from gasrig.workflows.lab.stock import Stock

NEW, RENEWED, CHANGED, SAME = (
    Text("new", "新增"),
    Text("new certificate", "新证书"),
    Text("corrected", "更正"),
    Text("unchanged", "无变化"),
)
_OF_A_CERTIFICATE = ("certificate", "valid_from", "expiry", "value", "lot")
_SPREADSHEET_ERROR = re.compile(f"#(N/A|[A-Z/0]+[!?])|.*{UNCALCULATED}", re.S)
_NO_RESULT = Text("its formula has no result.", "公式没有有效的计算结果。")
_BLANK = Text("this must be filled in.", "此项必填。")
_WHOLE = Text("this must be a whole number.", "应为整数。")
_FUTURE = Text("this day has not come yet.", "日期晚于今天。")
_TWICE = Text("{row} already has this one.", "与{row}重复。")


class Taken(NamedTuple):
    line: Line
    outcome: Text = NO_TEXT  # blank if it is at fault
    about: Text = NO_TEXT  # what it was read as
    changes: Text = NO_TEXT
    faults: tuple[Text, ...] = ()  # each with its cell


class Intake(NamedTuple):
    rows: list[Taken]
    notes: list[Text]

    @property
    def faults(self) -> list[Text]:
        return [fault for each in self.rows for fault in each.faults]


class _Kept(NamedTuple):
    identity: object  # no two rows may have the same
    is_new: bool
    about: Text
    changes: Text = NO_TEXT


@on_register
def take_in(register: Register, who: Person | None, path: Path, *, preview: bool) -> Intake:
    """A preview is the real change, undone. A blank cell leaves what the register has."""
    lines, notes = read_lines(path)
    # Standards that state their IDs come first, so that none is given one of those.
    lines.sort(key=lambda each: (list(_KEEP).index(each.kind), "id" not in each.typed))
    with register.change(who) as change:
        people.need_manager(who)
        seen: dict[object, Line] = {}
        intake = Intake([_taken(change, line, seen) for line in lines], notes)
        if preview or intake.faults:
            change.unnoted.clear()
            transaction.set_rollback(True)
        else:
            job_changes.follow_open_jobs(change)
    intake.rows.sort(key=lambda e: (list(_KEEP).index(e.line.kind), e.line.row.number))
    return intake


def _taken(change: Change, line: Line, seen: dict[object, Line]) -> Taken:
    before, typed = trail.current_seal().entry, line.typed
    try:
        if broken := [name for name in typed if _SPREADSHEET_ERROR.fullmatch(typed[name])]:
            raise InputError(*(located(_NO_RESULT, key=name) for name in broken))
        for name in (each for each in ("value", "uncertainty") if "," in typed.get(each, "")):
            with _cell(name):  # the rest of its file says what 1,020 means
                number, unit = parse_quantity(typed[name], line.row.decimal_mark)
                typed[name] = f"{number:f} {unit or ''}".strip()
        kept = _KEEP[line.kind](change, typed)
        if (first := seen.setdefault((line.kind, kept.identity), line)) is not line:
            raise InputError(_TWICE.format(row=first.row.place))
    except InputError as error:
        placed = (
            (e.place.get("key", "").partition(".")[0], e.message) for e in map(located, error.texts)
        )
        return Taken(line, faults=tuple(located(line.place(name), said) for name, said in placed))
    made = Entry.objects.filter(id__gt=before, job_id=None).order_by("id").last()
    if kept.is_new or not made:
        return Taken(line, NEW if made else SAME, kept.about, kept.changes)
    if made.action == Action.RENEWED:
        return Taken(line, RENEWED, kept.about)
    return Taken(
        line, CHANGED, kept.about, kept.changes if kept.changes.en else tables.detail_of(made)
    )


@contextmanager
def _cell(name: str) -> Iterator[None]:
    try:
        yield
    except BadValueError as error:
        raise InputError(located(error.text, key=name)) from None
    except InputError as error:
        raise InputError(*(located(each, key=name) for each in error.texts)) from None


def _need(typed: dict[str, str], *names: str) -> None:
    if blank := [name for name in names if name not in typed]:
        raise InputError(*(located(_BLANK, key=name) for name in blank))


def _procedure(typed: str) -> str:
    named = (name for name, words in tables.procedures() if key(typed) in map(key, words))
    return next(named, None) or lab_catalogue().resolve(typed).name


def _standard(change: Change, typed: dict[str, str]) -> _Kept:
    table: dict[str, Any] = dict(typed)
    if "specs" in typed:
        with _cell("specs"):
            table["specs"] = [
                _procedure(e.strip()) for e in re.split("[;；\n]", typed["specs"]) if e
            ]
    held = next((rows for rows in Stock().by_code.values() if _is_of(rows[-1], typed)), [])
    if not held:
        _need(typed, "name")
    code = held[0].standard.code if held else typed.get("id") or standards.new_code(())
    if held:
        table = _completed(table, [each.table for each in held if not each.in_house])
    said = standards.take_tables(change, [table := _checked(table, code)])
    facts = entries.parsed(table).as_standard("zh")
    facts = replace(facts, kind=kind_of(facts))
    until = facts.expiry and Text("until {day}", "有效期至 {day}").format(day=facts.expiry)
    about = (code, facts.name, facts.serial_number, tables.figures_read(facts), until)
    # Its certificates may each have a row, if they name it by its ID.
    identity = (code, facts.certificate, facts.expiry) if "id" in typed else code
    return _Kept(identity, not held, Text(", ", "，").join(about), sentences(*said))


def _checked(table: dict[str, Any], code: str) -> dict[str, Any]:
    """A fault between cells is put at the first without which there is none."""
    try:
        return standards.checked_table(table, code)
    except InputError as error:
        if located(error.texts[0]).place.get("key"):
            raise
        for name in table:
            with suppress(InputError):
                standards.checked_table(table | {name: ""}, "S" if name == "id" else code)
                break
        else:
            raise
        raise InputError(*(located(each, key=name) for each in error.texts)) from None


def _is_of(row: StandardCertificate, typed: dict[str, str]) -> bool:
    if "id" in typed:
        return key(typed["id"]) == key(row.standard.code)
    facts, lot = row.facts, entries.parsed(row.table).lot
    is_named = key(typed.get("name", "")) in map(key, filter(None, row.name))
    marks = [(typed.get("serial_number", ""), facts.serial_number)]
    marks += [(typed.get("lot", ""), lot)] * (not facts.serial_number)
    return is_named and all(key(one) == key(other) for one, other in marks)


def _completed(table: dict[str, Any], certificates: list[dict[str, Any]]) -> dict[str, Any]:
    """From the certificate that it repeats. A new one takes over only what is the standard's."""
    for kept in reversed(certificates):
        same = _checked(_over(kept, table), kept["id"])
        if not entries.is_another_certificate(kept, same):
            return same
    return _over({n: v for n, v in certificates[-1].items() if n not in _OF_A_CERTIFICATE}, table)


def _over(kept: dict[str, Any], table: dict[str, Any]) -> dict[str, Any]:
    """The register may have a text in both languages, of which a cell repeats one."""
    worded = {n: w for n, w in kept.items() if isinstance(w, dict) and table.get(n) in w.values()}
    return kept | table | worded


def _customer(change: Change, typed: dict[str, str]) -> _Kept:
    _need(typed, "name")
    row = Customer.objects.filter(key=key(typed["name"])).first() or Customer(name=typed["name"])
    is_new = not row.pk
    given = {name: typed.get(name, getattr(row, name)) for name in ("address", "contact")}
    if is_new or row.learnt or any(getattr(row, name) != text for name, text in given.items()):
        customers.keep_customer(change, row, row.name, **given)
    return _Kept(row.pk, is_new, Text(", ", "，").join((row.name, row.address, row.contact)))


def _instrument(change: Change, typed: dict[str, str]) -> _Kept:
    _need(typed, "spec", "serial_number")
    given: dict[str, Any] = dict(typed)
    with _cell("spec"):
        given["spec"] = _procedure(typed["spec"])
    if "calibrated" in typed:
        with _cell("calibrated"):
            given["calibrated"] = parse_date(typed["calibrated"])
            if given["calibrated"] > datetime.date.today():
                raise InputError(_FUTURE)
    if months := typed.get("interval_months"):
        if not (months.isdecimal() and len(months) < 10):
            raise InputError(located(_WHOLE, key="interval_months"))
        given["interval_months"] = int(months)
    owner, row = known.recognise(given["spec"], typed)
    if "customer" in typed and not owner:
        with _cell("customer"):
            customers.keep_customer(change, owner := Customer(), typed["customer"])
    given["customer"], is_new = owner, row is None
    if row is None or row.learnt or any(getattr(row, n) != value for n, value in given.items()):
        customers.keep_instrument(change, row := row or Instrument(), given)
    due = row.due and Text("due on {day}", "应于 {day} 复校").format(day=row.due)
    about = (row.serial_number, row.name, row.model, owner and owner.name, due)
    return _Kept(row.pk, is_new, Text(", ", "，").join(about))


_KEEP: dict[Text, Callable[[Change, dict[str, str]], _Kept]] = {
    STANDARDS: _standard,
    CUSTOMERS: _customer,
    INSTRUMENTS: _instrument,
}
