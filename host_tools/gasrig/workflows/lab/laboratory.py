"""The laboratory's details and its rules of issue."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gasrig.common.errors import InputError
from gasrig.common.text import Text, located
from gasrig.common.toml_files import read_toml
from gasrig.model.corrections import Subject
from gasrig.register import files, numbering
from gasrig.register.entries import flattened
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Certificate, Entry, Lab, Person
from gasrig.register.terms import Action
from gasrig.reports.fonts import LabFont
from gasrig.reports.lab import LAB_KEYS, LARGEST_LOGO_BYTES, LabFile, Logo, read_lab
from gasrig.reports.lab_standard import as_list
from gasrig.workflows.lab import job_changes, people
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.standards import take_tables
from gasrig.workflows.lab.stock import checked_lab, content_in_service

_MARK = "accreditation_mark"
_BEGUN = Text(
    "Certificates of this series have been issued, so the next is {number}, with no gap.",
    "此编号序列已签发过证书，不得跳号，下一个编号只能是 {number}。",
)
_COUNT = Text("The first count must be from 1 to 99999999.", "起始流水号应在 1～99999999 之间。")
_OUT_OF_DATE = Text(
    "{label} stays {value}, as it was corrected in the console. The file is out of date.",
    "{label}已在控制台中更正为 {value}，保持不变；文件中的内容已过时。",
)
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
    """Gives the number that a certificate would get today. It is not taken."""
    found = Lab.objects.get()
    return numbering.next_number(found, datetime.date.today(), simulated=found.demo).text


@on_register
def save_details(
    register: Register,
    who: Person | None,
    details: Mapping[str, Any],
    logo: Logo | None = None,
    font: LabFont | None = None,
    mark: Logo | None = None,
) -> None:
    """Replaces the lab file's keys that are given. A logo or mark with no content removes it."""
    with register.change(who) as change:
        people.need_manager(who)
        _keep_details(
            change, Lab.objects.get().details | dict(details), logo, font, mark, typed=True
        )
        job_changes.follow_open_jobs(change)


@on_register
def take_lab_file(register: Register, who: Person | None, path: Path) -> list[Text]:
    """Its details replace the register's. Says which standards it renewed or corrected."""
    with register.change(who) as change:
        people.need_manager(who)
        _, done = take_over(change, path)
        job_changes.follow_open_jobs(change)
    return done


@on_register
def merge_lab_file(register: Register, who: Person, path: Path) -> tuple[int, list[Text]]:
    """What it leaves blank stays as it is, and no logo is looked for. Counts its standards."""
    with register.change(who) as change:
        people.need_manager(who)
        content = read_toml(path)
        read = checked_lab(content, str(path))
        given = {key: content[key] for key in read.model_dump(exclude_defaults=True)}
        done = _pass_over_outdated(given)
        _keep_details(change, Lab.objects.get().details | given, None)
        done += take_tables(change, as_list(content.get("standards")))
        job_changes.follow_open_jobs(change)
    return len(read.all_standards("zh")), done


def take_over(change: Change, path: Path) -> tuple[LabFile, list[Text]]:
    read, logo = read_lab(path, lab_catalogue())
    content = read_toml(path)
    none, done = Logo(path, b""), _pass_over_outdated(content)
    _keep_details(change, content, logo or none, read.own_font(), read.mark() or none)
    return read, done + take_tables(change, as_list(content.get("standards")))


def _pass_over_outdated(content: dict[str, Any]) -> list[Text]:
    """A file must not undo what was corrected in the console. Says where it would have."""
    held, said = Lab.objects.get().details, []
    edits = Entry.objects.filter(action=Action.LAB, facts__typed=True)
    made = [each for entry in edits for each in entry.corrections]
    for name in [each for each in content if each in held]:
        in_file, now = flattened(content[name]), flattened(held[name])
        own = [each for each in made if each.name == name]
        if in_file != now and in_file in (e.original for e in own) and now == own[-1].value:
            content[name] = held[name]
            said.append(_OUT_OF_DATE.format(label=LAB_KEYS.get(name, name), value=now))
    return said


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
            raise InputError(located(_COUNT, key="first_count"))
        if Certificate.objects.filter(series=number.series).exists():
            raise InputError(located(_BEGUN.format(number=number.text), key="first_count"))
        row.first_numbers[number.series] = first
    if may_approve is not None:
        row.calibrator_may_approve = may_approve
    change.save(row)
    rules = {"first_count": first or number.position, "self_approval": row.calibrator_may_approve}
    change.note(Action.NUMBERING, None, row.pattern, (), **rules)


def _keep_details(
    change: Change,
    content: dict[str, Any],
    logo: Logo | None,
    font: LabFont | None = None,
    mark: Logo | None = None,
    *,
    typed: bool = False,
) -> None:
    row = Lab.objects.get()
    details = {
        name: value
        for name, value in content.items()
        if name not in ("standards", "logo", "font", _MARK)
    }
    checked_lab(details)
    if logo:
        row.logo = _kept_picture(change, logo)
    if path := _kept_picture(change, mark) if mark else row.details.get(_MARK):
        details[_MARK] = path
    if font:
        name = f"{files.sha256(font.content)[:12]}.ttf"
        row.font = change.keep(f"{files.RECORDS}/fonts/{name}", font.content)
    sign, old, row.details = change.signature(), row.details, details
    pairs = {
        name: (flattened(old.get(name)), flattened(details.get(name))) for name in old | details
    }
    made = [sign(Subject.LAB, name, *pair) for name, pair in pairs.items() if len(set(pair)) > 1]
    change.save(row)
    change.note(Action.LAB, corrections=made, typed=typed)


def _kept_picture(change: Change, picture: Logo) -> str:
    if not picture.content:
        return ""
    from gasrig.reports.pdf import check_logo

    if len(picture.content) > LARGEST_LOGO_BYTES:
        raise InputError(_LARGE_LOGO)
    check_logo(picture)
    name = f"{files.sha256(picture.content)[:12]}.{files.safe_name(picture.path.suffix, 8)}"
    return change.keep(f"{files.RECORDS}/logos/{name}", picture.content)
