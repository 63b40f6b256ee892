"""The laboratory's details, its rules of issue, and its standards and cylinders."""

import datetime
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Language, Text, located
from gasrig.common.toml_files import read_toml, validate
from gasrig.model.standards import Standard as PrintedStandard
from gasrig.register import files, numbering
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Certificate, Lab, Person, Standard
from gasrig.register.search import key
from gasrig.register.terms import Action
from gasrig.reports.lab import LARGEST_LOGO_BYTES, LabFile, LabStandard, Logo, read_lab
from gasrig.specs import CATALOGUE
from gasrig.workflows.lab import people, upkeep
from gasrig.workflows.lab.lab_file import checked_lab, content_in_service
from gasrig.workflows.lab.labels import in_the_trail
from gasrig.workflows.lab.typed import REASON, line

_STANDARD = Text("The standard", "标准器")
_NO_STANDARD = Text(
    "There is no standard {code} (`gasrig lab standards` lists them).",
    "没有{code}这个标准器（可用 `gasrig lab standards` 查看）。",
)
_TAKEN = Text("Another standard already has the ID {code}.", "已有另一个标准器使用编号{code}。")
_NAMELESS = Text("it has no name.", "未填写名称。")
_BEGUN = Text(
    "Certificates of this series have been issued, so the next is {number}, with no gap.",
    "此编号序列已签发过证书，不得跳号，下一个编号只能是 {number}。",
)
_COUNT = Text("The first count must be from 1 to 99999999.", "起始流水号应在 1～99999999 之间。")
_LARGE_LOGO = Text("The logo is over the limit of 2 MB.", "标志图片不得超过 2 MB。")


@on_register
def lab(register: Register) -> Lab:
    """`details` is a lab file's content without its standards and logo."""
    return Lab.objects.get()


@on_register
def lab_file(register: Register) -> LabFile:
    """With the standards that are in service today."""
    return checked_lab(content_in_service())


@on_register
def next_number(register: Register) -> str:
    found = Lab.objects.get()
    return numbering.next_number(found, datetime.date.today(), simulated=found.demo).text


@on_register
def save_details(
    register: Register, who: Person | None, details: Mapping[str, Any], logo: Logo | None = None
) -> None:
    """Replaces those keys of the lab file that are given. A logo with no content removes it."""
    with register.change(who) as change:
        people.need_manager(who)
        _keep_details(change, Lab.objects.get().details | dict(details), logo)
        upkeep.follow_checked(change)


@on_register
def take_lab_file(register: Register, who: Person | None, path: Path) -> None:
    """Its details replace the register's. Its standards are added or updated; none is retired."""
    with register.change(who) as change:
        people.need_manager(who)
        take_over(change, path)
        upkeep.follow_checked(change)


@on_register
def merge_lab_file(register: Register, who: Person, path: Path) -> int:
    """What it leaves blank stays as it is, and no logo is looked for. Counts its standards."""
    with register.change(who) as change:
        people.need_manager(who)
        content = read_toml(path)
        read = checked_lab(content, str(path))
        given = {key: content[key] for key in read.model_dump(exclude_defaults=True)}
        _keep_details(change, Lab.objects.get().details | given, None)
        _take_standards(change, content, read)
        upkeep.follow_checked(change)
    return len(read.all_standards("zh"))


def take_over(change: Change, path: Path) -> LabFile:
    read, logo = read_lab(path, CATALOGUE)
    content = read_toml(path)
    _keep_details(change, content, logo or Logo(path, b""))
    _take_standards(change, content, read)
    return read


def _take_standards(change: Change, content: Mapping[str, Any], read: LabFile) -> None:
    listed = content.get("standards") or []
    tables = listed if isinstance(listed, list) else [listed]
    unmatched = list(Standard.objects.order_by("id"))
    reserved = {key(each.id) for each in read.standards}
    for table, each in zip(tables, read.standards, strict=True):
        if not each.name.say("zh"):
            continue  # the template's blank table
        same = (
            known
            for known in unmatched
            if (
                key(known.code) == key(each.id)
                if each.id
                else _likeness(known.table) == _likeness(table)
            )
        )
        if standard := next(same, None):
            unmatched.remove(standard)
        code = standard.code if standard else each.id or _new_code(reserved)
        _keep_standard(change, standard or Standard(), {**table, "id": code})


@on_register
def save_rules(
    register: Register,
    who: Person | None,
    *,
    pattern: str | None = None,
    first_count: int | None = None,
    calibrator_may_approve: bool | None = None,
) -> None:
    """`first_count` carries on from numbers that were issued before there was a register."""
    with register.change(who) as change:
        people.need_manager(who)
        keep_rules(change, Lab.objects.get(), pattern, first_count, calibrator_may_approve)


def keep_rules(
    change: Change, row: Lab, pattern: str | None, first: int | None, may_approve: bool | None
) -> None:
    row.pattern = row.pattern if pattern is None else pattern
    numbering.check_pattern(row.pattern)
    number = numbering.next_number(row, datetime.date.today(), simulated=False)
    if first is not None and first != number.position:
        if not 0 < first < 10**8:
            raise InputError(_COUNT)
        if Certificate.objects.filter(series=number.series).exists():
            raise InputError(_BEGUN.format(number=number.text))
        row.first_numbers[number.series] = first
    if may_approve is not None:
        row.calibrator_may_approve = may_approve
    change.save(row)
    detail = f"{row.pattern}, n = {first or number.position}"
    change.note(Action.NUMBERING, detail=detail + ", --self-approval" * row.calibrator_may_approve)


@on_register
def standards(register: Register, *, retired: bool = False) -> list[Standard]:
    """Those in service, and with `retired` the rest after them."""
    found = Standard.objects.all() if retired else Standard.objects.filter(retired_on=None)
    return list(found.order_by("retired_on", "id"))


@on_register
def standard(register: Register, code: str) -> Standard:
    if found := standard_coded(code):
        return found
    raise InputError(_NO_STANDARD.format(code=quoted(code)))


def as_read(standard: Standard) -> dict[str, Any]:
    """Its table with every key, and with one spelling of its kind, unit and procedures."""
    return validate(LabStandard, standard.table, _STANDARD, CATALOGUE).model_dump()


def as_printed(rows: Iterable[Standard], language: Language) -> tuple[PrintedStandard, ...]:
    return checked_lab({"standards": [each.table for each in rows]}).all_standards(language)


@on_register
def save_standard(
    register: Register, who: Person | None, table: Mapping[str, Any], code: str | None = None
) -> Standard:
    """`table` is one of a lab file's [[standards]]. With `code` it replaces that one, whose ID
    stays. A new one that states no ID is given one."""
    with register.change(who) as change:
        people.need_manager(who)
        row = standard(register, code) if code else Standard()
        filled = {name: value for name, value in table.items() if value not in ("", None)}
        filled["id"] = row.code or filled.get("id") or _new_code(set())
        if not code and standard_coded(str(filled["id"])):
            raise InputError(_TAKEN.format(code=quoted(str(filled["id"]))))
        _keep_standard(change, row, filled)
        upkeep.follow_checked(change)
    return row


@on_register
def retire_standard(
    register: Register, who: Person | None, code: str, why: str, *, faulty: bool = False
) -> Standard:
    """Later calibrations cannot use it. If it is `faulty`, no job that used it can be issued."""
    with register.change(who) as change:
        people.need_manager(who)
        row = standard(register, code)
        row.retired_on = row.retired_on or datetime.date.today()
        row.faulty, row.reason = faulty, line(REASON, why)
        change.save(row)
        change.note(Action.RETIRED, detail=f"{row.code} ({row.reason})")
        upkeep.follow_checked(change)
    return row


@on_register
def restore_standard(register: Register, who: Person | None, code: str) -> Standard:
    """Puts a retired one back into service."""
    with register.change(who) as change:
        people.need_manager(who)
        row = standard(register, code)
        row.retired_on, row.faulty, row.reason = None, False, ""
        change.save(row)
        change.note(Action.STANDARD, detail=row.code)
        upkeep.follow_checked(change)
    return row


def standard_coded(code: str) -> Standard | None:
    return next((each for each in Standard.objects.all() if key(each.code) == key(code)), None)


def _keep_details(change: Change, content: dict[str, Any], logo: Logo | None) -> None:
    row = Lab.objects.get()
    details = {name: value for name, value in content.items() if name not in ("standards", "logo")}
    checked_lab(details)
    if logo and logo.content:
        from gasrig.reports.pdf import check_logo

        if len(logo.content) > LARGEST_LOGO_BYTES:
            raise InputError(_LARGE_LOGO)
        check_logo(logo)
        name = f"{files.sha256(logo.content)[:12]}.{files.safe_name(logo.path.suffix, 8)}"
        row.logo = change.keep(f"{files.RECORDS}/logos/{name}", logo.content)
    elif logo:
        row.logo = ""
    detail = _differences(row.details, details)
    row.details = details
    change.save(row)
    change.note(Action.LAB, detail=detail)


def _keep_standard(change: Change, row: Standard, table: dict[str, Any]) -> None:
    read = validate(LabStandard, table, _STANDARD, CATALOGUE)
    if not read.name.say("zh"):
        raise InputError(located(_STANDARD, _NAMELESS))
    if detail := _differences(row.table or {}, table):
        row.code, row.table = read.id, table | {"id": read.id}
        row.expiry = read.as_standard("zh").expiry
        change.save(row)
        change.note(Action.STANDARD, detail=f"{row.code}: {detail}")


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """For the trail, which thus keeps every figure that a standard ever had."""
    pairs = {
        name: (in_the_trail(old.get(name)), in_the_trail(new.get(name))) for name in {**old, **new}
    }
    return "; ".join(
        f"{name} = {was + ' → ' if was else ''}{now}"
        for name, (was, now) in pairs.items()
        if was != now
    )


def _likeness(table: Mapping[str, Any]) -> tuple[str, ...]:
    """What tells a standard that has no ID."""
    return tuple(key(in_the_trail(table.get(name))) for name in ("name", "serial_number", "lot"))


def _new_code(reserved: set[str]) -> str:
    taken = reserved | set(map(key, Standard.objects.values_list("code", flat=True)))
    return next(code for number in count(1) if key(code := f"S{number:02}") not in taken)
