"""A run's folder as the board's files. The log is written where `analyze` reads it."""

import io
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

from gasrig.common.errors import GasrigError
from gasrig.common.files import move, open_file, read_file, remove_file, write_file
from gasrig.common.firmware_words import BY_HAND
from gasrig.common.locking import lock
from gasrig.common.text import Text
from gasrig.logs.folder import LOG_NAME
from gasrig.logs.spare_log import catch_up, extend, extend_log, spare_of
from gasrig.plans.builder import Step

# isort: split
from rig.base.storage import Storage
from rig.runs.log import log_name
from rig.runs.plan import PLAN_FILE

_NAME = re.compile(rf"run-([0-9]+)-{BY_HAND}")
_LOCK_NAME = ".lock"


class RunFolder(Storage):  # type: ignore[misc]
    def __init__(self, path: Path) -> None:
        self.path, self.log = path, path / LOG_NAME
        named = _NAME.fullmatch(path.name)
        self.number = int(named[1]) if named else 1
        self._contents: dict[Path, bytearray] = {}  # a file that has been read is not needed again
        self._spare: IO[bytes] | None = None

    @classmethod
    def create(cls, out: Path, plan: bytes) -> "RunFolder":
        out.mkdir(parents=True, exist_ok=True)
        numbers = [int(named[1]) for name in os.listdir(out) if (named := _NAME.fullmatch(name))]
        for number in count(max(numbers, default=0) + 1):
            folder = cls(out / f"run-{number:05d}-{BY_HAND}")
            try:
                folder.path.mkdir()
            except FileExistsError:
                continue  # another window was quicker
            folder.write(PLAN_FILE, plan)
            return folder
        raise AssertionError

    @classmethod
    def all_in(cls, out: Path) -> list["RunFolder"]:
        """The one that was written to last comes first. `out` may be a run's folder itself."""
        plans = [*out.glob(PLAN_FILE), *out.glob(f"*/{PLAN_FILE}")]
        folders = [folder for plan in plans if (folder := cls(plan.parent)).log.is_file()]
        return sorted(folders, key=lambda each: (each.log.stat().st_mtime, each.number))[::-1]

    def plan_steps(self) -> list[Step]:
        self.check_seal(PLAN_FILE)
        lines = read_file(self.path / PLAN_FILE).splitlines()
        return [json.loads(line) for line in lines[:-1]]

    @property
    def finished(self) -> bool:
        return b' end {"outcome":"finished"' in self.whole_log()[-1024:]

    @property
    def newest_log(self) -> Path:
        """The log, or its spare once that is being written."""
        return spare_of(self.log) if self._spare else self.log

    def whole_log(self) -> bytes:
        catch_up(self.log)
        return read_file(self.log)

    @property
    def in_use(self) -> bool:
        with open_file(self.path / _LOCK_NAME, "ab") as file:
            return not lock(file)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Two windows that wrote to one log would break its chain."""
        with open_file(self.path / _LOCK_NAME, "ab") as file:
            if not lock(file):
                raise GasrigError(
                    Text(
                        f"The run in {self.path} is going on in another window.",
                        f"{self.path} 中的运行正在另一个窗口中进行。",
                    )
                )
            catch_up(self.log)
            remove_file(spare_of(self.log))
            self._contents.clear()  # another window may have added to the log until now
            try:
                yield
            finally:
                self._put_spare_away()

    def _put_spare_away(self) -> None:
        self._contents.clear()
        if self._spare:
            with suppress(OSError):  # if the log is still held, whoever reads it next does this
                self._spare.close()
                catch_up(self.log)
                remove_file(spare_of(self.log))
            self._spare = None

    def _file(self, name: str) -> Path:
        return self.log if name == log_name(self.number) else self.path / name

    def _content(self, path: Path) -> bytearray:
        if path not in self._contents:
            self._contents[path] = bytearray(read_file(path))
        return self._contents[path]

    def open(self, name: str, mode: str) -> IO[bytes]:
        """The firmware opens files only to read them."""
        return io.BytesIO(self._content(self._file(name)))

    def size(self, name: str) -> int | None:
        path = self._file(name)
        return len(self._content(path)) if path in self._contents or path.exists() else None

    def rename(self, name: str, new_name: str) -> None:
        path, new_path = self._file(name), self._file(new_name)
        move(path, new_path)
        self._contents[new_path] = self._contents.pop(path)

    def free_bytes(self) -> int:
        return shutil.disk_usage(self.path).free

    def write(self, name: str, data: bytes, mode: str = "wb") -> None:
        path = self._file(name)
        if mode == "wb":
            self._contents[path] = bytearray()
        content = self._content(path)
        content += data
        if path != self.log:
            write_file(path, bytes(content))
            return
        try:
            extend_log(path, content)
        except PermissionError:  # it is not waited for, since a stopwatch may be running
            # The spare stays open to the end, so that nothing can take it away too.
            self._spare = self._spare or open_file(spare_of(path), "wb")
        if self._spare:
            extend(self._spare, content)
