"""An open register, and the one way in which it is changed.

A change is one transaction. Its files are first written whole into `.pending`, the commit makes
them the register's, and only then do they take their names. Whoever comes next finishes or
discards what a killed process left there.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import wraps
from pathlib import Path, PurePosixPath
from sqlite3 import Error as SqliteError
from typing import Concatenate, ParamSpec, TypeVar

from django.db import DatabaseError, connection, transaction
from django.db.models import Model

from gasrig.common.errors import GasrigError, system_reason
from gasrig.common.files import move, read_file, remove_file, wait_until_writable, write_file
from gasrig.common.text import Text, located
from gasrig.model.corrections import Correction, Signature, now, signed
from gasrig.model.specification import Catalogue
from gasrig.register import files, search, trail
from gasrig.register.models import Entry, Job, Kept, Person
from gasrig.register.terms import Action

_P = ParamSpec("_P")
_R = TypeVar("_R")

_DATABASE_FAULTS = {
    "SQLITE_FULL": Text(
        "the disk is full. Make room, and try again.", "磁盘已满。请腾出空间后重试。"
    ),
    "SQLITE_IOERR": Text(
        "the disk cannot be read or written, and may be full.", "磁盘读写失败，可能是空间不足。"
    ),
    "SQLITE_BUSY": Text(
        "another program has kept the register busy for a minute. Try again.",
        "台账已被其他程序占用超过一分钟。请稍后重试。",
    ),
    "SQLITE_READONLY": Text("the register is read-only.", "台账是只读的，无法写入。"),
    "SQLITE_CANTOPEN": Text(
        "the register cannot be opened. Check its permissions, and that the disk has room.",
        "无法打开台账。请检查文件夹的权限和磁盘剩余空间。",
    ),
}
_DAMAGED = Text(
    "the database is damaged ({error}). Go back to a backup.",
    "数据库已损坏（{error}）。请改用备份。",
)
_BEHIND = Text(
    "the trail no longer holds the seal in seal.txt: the database is an older copy, or entries"
    " were removed, so a number could be issued twice. Restore a whole backup. Verifying shows"
    " what differs (`gasrig lab verify`).",
    "操作记录与 seal.txt 中的封存码不符：数据库被换成了旧副本，或记录被删除，"
    "继续使用可能导致证书重号。请恢复完整的备份。完整性校验（`gasrig lab verify`）可列出差异。",
)
MISSING_FILE = Text("the file is missing.", "文件已丢失。")
CHANGED_FILE = Text("the file has been changed.", "文件已被改动。")
_STRAY = Text("the register did not keep this file.", "这不是台账保存的文件。")
_RESTORE = Text("{fault} Restore it from a backup.", "{fault}请从备份中恢复。")


@dataclass(frozen=True)
class Register:
    folder: Path
    catalogue: Catalogue

    def connect(self) -> None:
        """Points this thread's connection here, so that one process may hold several registers."""
        name = str(self.folder / files.DATABASE)
        if connection.settings_dict["NAME"] != name:
            connection.close()
            connection.connection = None  # Django leaves one in memory open
            connection.settings_dict = connection.settings_dict | {"NAME": name}

    @contextmanager
    def used(self) -> Iterator[None]:
        self.connect()
        if connection.connection is None:  # SQLite would settle for reading, and say nothing
            wait_until_writable(self.folder / files.DATABASE)
        try:
            yield
        except (DatabaseError, SqliteError) as error:
            code = getattr(error.__cause__ or error, "sqlite_errorname", "")
            fault = _DATABASE_FAULTS.get("_".join(code.split("_")[:2]))
            raise GasrigError(
                located(self.folder, fault or _DAMAGED.format(error=error))
            ) from error

    @contextmanager
    def change(self, who: Person | None) -> Iterator["Change"]:
        """All of it happens, or none."""
        with self.used():
            try:
                self.recover()
                with transaction.atomic(durable=True):
                    if (seal := self.written_seal()) and not trail.holds_seal(seal):
                        raise GasrigError(located(self.folder, _BEHIND))
                    change = Change(self, who)
                    yield change
                    assert not change.unnoted, "every write belongs to an entry of the trail"
            except OSError as error:
                failed = Text("{reason}. Nothing was changed.", "{reason}。台账未作任何改动。")
                fault = failed.format(reason=system_reason(error))
                raise GasrigError(located(error.filename or self.folder, fault)) from error
            finally:
                self._settle()

    def recover(self) -> None:
        """Never within a change, whose own files must wait for its commit."""
        if not connection.in_atomic_block and any((self.folder / files.PENDING).glob("*")):
            self._settle()

    def _settle(self) -> None:
        """Nothing is lost if this fails, as on a full disk: it is tried again at each use."""
        with suppress(OSError, DatabaseError), transaction.atomic():
            for pending in list((self.folder / files.PENDING).glob("*")):
                key = int(pending.name) if pending.name.isdecimal() else 0
                if kept := Kept.objects.filter(id=key).first():
                    move(pending, self.path(kept.path))
                    files.protect(self.path(kept.path))
                else:
                    remove_file(pending)
            written = self.written_seal()
            if written != (seal := str(trail.current_seal())) and (
                not written or trail.holds_seal(written)
            ):
                write_file(fresh := self.pending(files.SEAL), f"{seal}\n".encode())
                move(fresh, self.folder / files.SEAL)

    def written_seal(self) -> str:
        with suppress(FileNotFoundError):
            return read_file(self.folder / files.SEAL).decode("ascii", "replace").strip()
        return ""

    def pending(self, name: object) -> Path:
        (self.folder / files.PENDING).mkdir(exist_ok=True)
        return self.folder / files.PENDING / str(name)

    def path(self, kept: str) -> Path:
        parts = PurePosixPath(kept).parts
        if any(part in ("..", "/") or "\\" in part or ":" in part for part in parts):
            raise GasrigError(located(self.folder, _DAMAGED.format(error=kept)))
        return self.folder.joinpath(*parts)

    def content(self, kept: Kept) -> bytes | None:
        """As it is on the disk, even if another process is just giving it its name."""
        for path in (self.folder / files.PENDING / str(kept.id), self.path(kept.path)):
            with suppress(FileNotFoundError, IsADirectoryError, NotADirectoryError):
                return read_file(path)
        return None

    def read(self, path: str) -> bytes:
        """A kept file, which is refused if it is not as it was kept."""
        kept = Kept.objects.filter(path=path).first()
        content = self.content(kept) if kept else None
        if kept and content is not None and files.sha256(content) == kept.sha256:
            return content
        if not kept:
            raise GasrigError(located(self.path(path), _STRAY))
        fault = MISSING_FILE if content is None else CHANGED_FILE
        raise GasrigError(located(self.path(path), _RESTORE.format(fault=fault)))


class Change:
    def __init__(self, register: Register, who: Person | None) -> None:
        self.register = register
        self.who = who
        self.unnoted: dict[str, tuple[type[Model], int]] = {}

    def save(self, row: Model) -> None:
        row.save()
        self.unnoted[trail.row_name(type(row), row.pk)] = type(row), row.pk
        if isinstance(row, Job):
            search.index(row)

    def delete(self, row: Model) -> None:
        self.unnoted[trail.row_name(type(row), row.pk)] = type(row), row.pk
        row.delete()

    def keep(self, wanted: str, content: bytes) -> str:
        """Gives the file's path in the folder: `wanted`, unless another file has that name."""
        sha256, name, path, tries = files.sha256(content), PurePosixPath(wanted), wanted, 1
        while (kept := Kept.objects.filter(path=path).first()) or os.path.lexists(
            self.register.path(path)
        ):
            if kept and kept.sha256 == sha256:
                return path
            tries += 1
            path = str(name.with_stem(f"{name.stem} ({tries})"))
        self.save(kept := Kept(path=path, sha256=sha256))
        self.register.path(path).parent.mkdir(parents=True, exist_ok=True)
        write_file(self.register.pending(kept.id), content)
        return path

    def note(
        self,
        action: Action,
        job: Job | None = None,
        detail: str = "",
        corrections: Iterable[Correction] = (),
        **facts: object,
    ) -> None:
        """An entry of the trail, which answers for the rows written since the last.

        It holds `corrections`, and those that the job has had since its last entry.
        """
        if made := [*corrections, *(job.unnoted if job else ())]:
            facts["corrections"] = list(map(trail.as_fact, made))
        rows = {}
        for name, (table, key) in self.unnoted.items():
            values = table._default_manager.filter(pk=key).values().first()
            rows[name] = values and trail.row_digest(values)
        entry = Entry(
            when=now(),
            who=self.who.name if self.who else "",
            action=action.value,
            job_id=job.id if job else None,
            detail=detail,
            facts=facts | {"place": trail.PLACE.get()},
            rows=rows,
        )
        entry.hash = trail.entry_hash(entry, trail.current_seal().hash)
        entry.save()
        self.unnoted.clear()
        if job:
            job.unnoted.clear()
            vars(job).pop("entries", None)

    def signature(self, why: str = "") -> Signature:
        return signed(self.who.name if self.who else "", why)


def on_register(
    function: Callable[Concatenate[Register, _P], _R],
) -> Callable[Concatenate[Register, _P], _R]:
    """Runs a function against the register that is its first argument."""

    @wraps(function)
    def run(register: Register, /, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        with register.used():
            return function(register, *args, **kwargs)

    return run
