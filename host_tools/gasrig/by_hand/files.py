"""A run's folder as the board's files. The log is written where `analyze` reads it."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from gasrig.common.errors import GasrigError
from gasrig.common.firmware_words import BY_HAND
from gasrig.common.locking import lock
from gasrig.common.text import Text
from gasrig.logs.folder import LOG_NAME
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
        lines = (self.path / PLAN_FILE).read_bytes().splitlines()
        return [json.loads(line) for line in lines[:-1]]

    @property
    def finished(self) -> bool:
        last_bytes = self.read(LOG_NAME, max(0, self.log.stat().st_size - 1024), 1024)
        return b' end {"outcome":"finished"' in last_bytes

    @property
    def in_use(self) -> bool:
        with (self.path / _LOCK_NAME).open("ab") as file:
            return not lock(file)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Two windows that wrote to one log would break its chain."""
        with (self.path / _LOCK_NAME).open("ab") as file:
            if not lock(file):
                raise GasrigError(
                    Text(
                        f"The run in {self.path} is going on in another window.",
                        f"{self.path} 中的运行正在另一个窗口中进行。",
                    )
                )
            yield

    def _file(self, name: str) -> Path:
        return self.log if name == log_name(self.number) else self.path / name

    def open(self, name: str, mode: str) -> Any:
        return self._file(name).open(mode)

    def size(self, name: str) -> int | None:
        return self._file(name).stat().st_size if self._file(name).exists() else None

    def rename(self, name: str, new_name: str) -> None:
        self._file(name).replace(self._file(new_name))

    def free_bytes(self) -> int:
        return shutil.disk_usage(self.path).free

    def write(self, name: str, data: bytes, mode: str = "wb") -> None:
        with self.open(name, mode) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
