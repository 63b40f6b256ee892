"""A register has one console, as two would fight over its rigs. A second start leads to it."""

import re
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from gasrig.common.errors import GasrigError
from gasrig.common.files import open_file, read_file, remove_file, write_file
from gasrig.common.locking import lock
from gasrig.common.text import Text
from gasrig.console.state import Console
from gasrig.workflows.bench.tickets import RUNS

_LOCK, _NOTE = f"{RUNS}/console.lock", f"{RUNS}/console.txt"
_ADDRESS = re.compile(r"http://127\.0\.0\.1:\d+/\?token=[\w-]+")
_STARTS_WITHIN_S = 20
_RUNNING = Text("This register's console is already running.", "此台账的控制台已在运行。")


class AlreadyRunningError(GasrigError):
    def __init__(self, address: str) -> None:
        super().__init__(_RUNNING)
        self.address = address


def claim(folder: Path, closing: ExitStack) -> None:
    """Until `closing` is unwound, or the process dies."""
    (folder / RUNS).mkdir(exist_ok=True)
    held = closing.enter_context(open_file(folder / _LOCK, "ab"))
    until_s = time.monotonic() + _STARTS_WITHIN_S
    while not lock(held):
        time.sleep(0.2)  # the other may be starting or ending
        with suppress(FileNotFoundError, ValueError):
            if _ADDRESS.fullmatch(address := read_file(folder / _NOTE).decode("ascii")):
                raise AlreadyRunningError(address)
        if time.monotonic() > until_s:
            raise GasrigError(_RUNNING)
    remove_file(folder / _NOTE)


def leave_address(console: Console) -> None:
    note = console.folder / _NOTE
    write_file(note, console.address.encode("ascii"), private=True)  # it holds the token
    console.closing.callback(_withdraw, note)


def _withdraw(note: Path) -> None:
    with suppress(OSError):  # the next console removes it
        remove_file(note)
