"""The board's files, held in memory, with the capacity of a Pico."""

import io

from rig.base.storage import Storage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

CAPACITY_BYTES = 880 * 1024  # what the firmware's files leave of 1,408 KiB
_NO_SUCH_FILE, _IO_ERROR, _NO_SPACE = 2, 5, 28


class MemoryStorage(Storage):  # type: ignore[misc]
    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.capacity_bytes = CAPACITY_BYTES
        self.failing = False
        self.writes = 0

    def open(self, name: str, mode: str) -> "Any":
        return io.BytesIO(self._content(name))

    def size(self, name: str) -> int | None:
        return len(self.files[name]) if name in self.files else None

    def names(self) -> list[str]:
        return sorted(self.files)

    def remove(self, name: str) -> None:
        self._content(name)
        del self.files[name]

    def rename(self, name: str, new_name: str) -> None:
        self.files[new_name] = self._content(name)
        del self.files[name]

    def free_bytes(self) -> int:
        return self.capacity_bytes - sum(len(content) for content in self.files.values())

    def write(self, name: str, data: bytes, mode: str = "wb") -> None:
        if self.failing or len(data) > self.free_bytes():
            raise OSError(_IO_ERROR if self.failing else _NO_SPACE)
        self.files[name] = (self.files.get(name, b"") if mode == "ab" else b"") + data
        self.writes += 1

    def _content(self, name: str) -> bytes:
        if name not in self.files:
            raise OSError(_NO_SUCH_FILE)
        return self.files[name]
