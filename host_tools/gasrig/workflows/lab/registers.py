"""Making a register, opening it, verifying it and backing it up."""

import tempfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO

from django.contrib.auth.hashers import make_password

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import Text
from gasrig.register import files, opening
from gasrig.register.backup import Backup, back_up
from gasrig.register.folder import Change, Register
from gasrig.register.models import Entry, Job, Lab, Person
from gasrig.register.numbering import DEFAULT_PATTERN
from gasrig.register.opening import add_settings, is_register
from gasrig.register.terms import WITH_READINGS, Action, Role
from gasrig.register.verify import verify
from gasrig.reports.lab import Signatories
from gasrig.specs import CATALOGUE
from gasrig.workflows.lab import people
from gasrig.workflows.lab.questions import results_of

__all__ = ["add_settings", "back_up", "create_register", "is_register", "open_register", "verify"]


def open_register(folder: Path) -> Register:
    """Opens the register in a folder. An older one is backed up and migrated first."""
    register = opening.open_folder(folder, CATALOGUE)
    with register.used():
        last = Entry.objects.order_by("id").values_list("action", flat=True).last()
    if last == Action.MIGRATED:
        with suppress(GasrigError):  # a register that cannot be changed can still be verified
            _finish_migration(register)
    return register


def _finish_migration(register: Register) -> None:
    """Binds the open jobs fully. A check stays good if the job still comes to what was checked."""
    from gasrig.workflows.lab import job_changes
    from gasrig.workflows.lab.binding import Binder

    with register.change(None) as change:
        for job in Job.objects.filter(state__in=WITH_READINGS):
            if not (review := job_changes.followed(change, job, "", Binder.look_back)):
                continue
            checked = [(each.reported, each.uncertainty) for each in results_of(job)], job.standards
            job_changes.summarise(change, review)
            now = [(each.reported, each.uncertainty) for each in results_of(job)], job.standards
            if job.checked_digest and now == checked:
                job.checked_digest = review.digest
                change.save(job)
            change.note(Action.FOLLOWED, job)
        job_changes.follow_open_jobs(change)
        change.note(Action.FOLLOWED)


def back_up_within(register: Register) -> Backup:
    """Makes a backup in the register's own folder of backups."""
    return back_up(register, register.folder / files.BACKUPS / f"{datetime.now():%Y-%m-%d %H%M%S}")


def backups_within(register: Register) -> list[Path]:
    """Newest first."""
    found = filter(is_register, (register.folder / files.BACKUPS).glob("[!.]*"))
    return sorted(found, key=lambda path: (path / files.DATABASE).stat().st_mtime, reverse=True)


def zipped_backup(register: Register, name: str) -> IO[bytes]:
    """One of `backups_within`, as a file that is gone once it is closed."""
    folder = next((each for each in backups_within(register) if each.name == name), None)
    if folder is None:
        raise InputError(Text("There is no such backup.", "没有这个备份。"))
    packed = tempfile.TemporaryFile()  # noqa: SIM115
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder.parent))
    packed.seek(0)
    return packed


def create_register(
    folder: Path,
    lab_path: Path | None = None,
    *,
    pattern: str | None = None,
    first_count: int | None = None,
    password_of: Callable[[str], str | None] = lambda name: None,
    demo: bool = False,
) -> Register:
    """The lab file's signatories become its first people, and its approver the manager."""
    from gasrig.workflows.lab import laboratory

    with opening.creating(folder, CATALOGUE) as change:
        change.save(lab := Lab(pattern=DEFAULT_PATTERN, demo=demo))
        change.note(Action.CREATED)
        laboratory.keep_rules(change, lab, pattern, first_count, None)
        if lab_path:
            _first_people(
                change, laboratory.take_over(change, lab_path)[0].signatories, password_of
            )
    return open_register(folder)


def _first_people(
    change: Change, signatories: Signatories, password_of: Callable[[str], str | None]
) -> None:
    for words, roles in (
        (signatories.calibrator, [Role.CALIBRATOR]),
        (signatories.checker, [Role.CHECKER]),
        (signatories.approver, [Role.APPROVER, Role.MANAGER]),
    ):
        if not (name := words.say("zh")):
            continue
        if not (person := people.named(name)):
            password = password_of(name)
            hashed = people.hashed_password(password) if password else make_password(None)
            person = Person(name=name, name_en=words.en, password=hashed)
        person.roles = sorted({*person.roles, *(role.value for role in roles)})
        if Role.APPROVER in roles:
            title = signatories.approver_title
            person.title, person.title_en = title.zh, title.en
        people.keep_person(change, person)
