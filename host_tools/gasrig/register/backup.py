"""A copy of a register that is in use: the database of one moment, and the files that it lists."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from django.db import connection

from gasrig.common.errors import InputError
from gasrig.common.files import move, scratch_folder, write_file
from gasrig.common.text import Text, located
from gasrig.register import files
from gasrig.register.folder import CHANGED_FILE, MISSING_FILE, Register, on_register
from gasrig.register.models import Kept
from gasrig.register.trail import Seal

_TAKEN = Text(
    "{target} exists and is not an empty folder. Name a new folder for the backup.",
    "{target} 已存在且不是空文件夹。请为备份另选一个新的文件夹。",
)


class Backup(NamedTuple):
    folder: Path
    files: int
    faults: list[Text]  # files that were already changed or missing. The rest is copied.


@on_register
def back_up(register: Register, target: Path) -> Backup:
    """The copy takes its name only once it is whole."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(_TAKEN.format(target=target))
    target = target.resolve()
    with scratch_folder(target.parent, ".unfinished-backup-") as aside:
        copy = Register(aside, register.catalogue)
        kept, seal = copy_database(copy.folder / files.DATABASE)
        faults = [fault for each in kept if (fault := _copy_file(each, register, copy))]
        write_file(copy.folder / files.SEAL, f"{seal}\n".encode())
        if target.exists():
            target.rmdir()
        move(aside, target)
    return Backup(target, len(kept), faults)


def copy_database(path: Path) -> tuple[list[Kept], Seal]:
    """In plain SQL, as the copy may be of an earlier format than the models."""
    connection.ensure_connection()
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)
        rows = copy.execute("SELECT id, path, sha256 FROM register_kept")
        kept = [Kept(id=key, path=name, sha256=sha256) for key, name, sha256 in rows]
        last = copy.execute("SELECT id, hash FROM register_entry ORDER BY id DESC").fetchone()
    return kept, Seal(*(last or (0, "")))


def _copy_file(kept: Kept, register: Register, copy: Register) -> Text | None:
    if (content := register.content(kept)) is None:
        return located(kept.path, MISSING_FILE)
    path = copy.path(kept.path)
    write_file(path, content)
    files.protect(path)
    return None if files.sha256(content) == kept.sha256 else located(kept.path, CHANGED_FILE)
