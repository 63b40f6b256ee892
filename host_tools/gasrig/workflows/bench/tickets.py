"""Which run belongs to which jobs. It is on the disk, so that it outlasts the program."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from gasrig.common.files import read_file, remove_file, write_file
from gasrig.common.firmware_words import VIRTUAL_DEVICE
from gasrig.common.text import NO_TEXT, Text
from gasrig.plans.builder import Step

RUNS = "runs"  # in the register's folder
PULLED = "pulled"  # within that
_NAME = "ticket.json"
_FORMAT = 1
_TEXTS = ("ending", "trip", "fix", "warning")


@dataclass
class Ticket:
    folder: Path  # its own, which also gets the run
    job_ids: list[int]  # none for a run that something else started
    person_id: int
    typists: list[int] = field(default_factory=list)  # who answered or resumed it
    steps: list[Step] = field(default_factory=list)
    phrases: list[Sequence[str]] = field(default_factory=list)  # the steps', in each language
    by_hand: bool = False
    rig: str = ""
    port: str = ""
    usb_serial_number: str = ""
    device: str = ""
    run: int = 0
    ending: Text = NO_TEXT  # once it has been seen to end unfinished
    trip: Text = NO_TEXT
    fix: Text = NO_TEXT  # for that trip, or for a purge that is owed
    warning: Text = NO_TEXT  # what was left open, by hand
    resumable: bool = True
    trend: dict[str, Any] = field(default_factory=dict)

    @property
    def ended(self) -> bool:
        return bool(self.ending.en)

    @property
    def board(self) -> tuple[str, str]:
        return self.device, self.rig

    @property
    def virtual(self) -> bool:
        return self.device == VIRTUAL_DEVICE

    def save(self) -> None:
        content = {name: value for name, value in asdict(self).items() if name != "folder"}
        write_file(self.folder / _NAME, json.dumps({"format": _FORMAT} | content).encode())

    def discard(self) -> None:
        remove_file(self.folder / _NAME)


def tickets(register_folder: Path) -> Iterator[Ticket]:
    """The latest first. One that cannot be read is passed over: its log is still on the board."""
    written = {}
    for path in (register_folder / RUNS).glob(f"*/{_NAME}"):
        with suppress(OSError):
            written[path] = path.stat().st_mtime
    for path in sorted(written, key=written.__getitem__, reverse=True):
        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
            content = json.loads(read_file(path))
            if content.pop("format") == _FORMAT:
                texts = {name: Text(*content[name]) for name in _TEXTS if name in content}
                yield Ticket(path.parent, **content | texts)
