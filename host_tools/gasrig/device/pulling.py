"""Brings a board's logs to disk: only what is new, verified, and never over another log."""

import os
from base64 import b64decode
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import move, open_file, read_file, write_file
from gasrig.common.progress import Progress
from gasrig.common.text import Text
from gasrig.device.connection import Connection
from gasrig.logs.additions import awaited, write_additions
from gasrig.logs.folder import LOG_NAME
from gasrig.logs.lines import Damage, read_lines
from gasrig.logs.run_log import read_log

PARTIAL_NAME = LOG_NAME + ".part"
_TELLING_BYTES = 64  # a line's hash covers every line before it
_HASH_DIGITS = 16


class Pulled(NamedTuple):
    run: int
    folder: Path
    new_bytes: int
    damage: Damage | None
    outcome: str


def board_logs(board: Connection) -> dict[int, int]:
    """Sizes by run number."""
    sizes: dict[int, int] = {}
    while True:
        page = board.ask("logs", after=max(sizes, default=0))
        sizes.update(page["logs"])
        if not page["more"]:
            return sizes


def pull_run(board: Connection, run: int, size: int, out: Path, progress: Progress) -> Pulled:
    """Fetches what is new in one run's log into a folder under `out`."""
    remote = _RemoteLog(board, run, size)
    folder, held = _find_folder(remote, out)
    log, partial = folder / LOG_NAME, folder / PARTIAL_NAME
    new_bytes = size - len(held)
    if new_bytes or partial.exists() or not log.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with open_file(partial, "wb") as file:
            file.write(held)
            for chunk in remote.chunks(len(held)):
                file.write(chunk)
                file.flush()
                progress(Text(f"run {run}", f"第 {run} 次运行"), file.tell() / size)
            os.fsync(file.fileno())
        move(partial, log)
    outcome = "unreadable"
    with suppress(InputError):
        read = read_log(log)
        outcome = read.outcome
        write_additions(folder, awaited(read))
    return Pulled(run, folder, new_bytes, _first_damage(log), outcome)


def delete_run(board: Connection, pulled: Pulled) -> None:
    """The board checks the size and last hash of what is on disk against its own log."""
    log = pulled.folder / LOG_NAME
    if _first_damage(log):
        raise GasrigError(
            Text(
                f"{log} is damaged, so run {pulled.run} stays on the board.",
                f"{log} 已损坏，因此第 {pulled.run} 次运行的日志仍保留在控制板上。",
            )
        )
    content = read_file(log)
    last_hash = content.rstrip()[-_HASH_DIGITS:].decode()
    board.ask("delete", run=pulled.run, size=len(content), hash=last_hash)


class _RemoteLog:
    def __init__(self, board: Connection, run: int, size: int) -> None:
        self._board = board
        self._size = size
        device = "virtual" if board.virtual else bytes.fromhex(board.hello["device"])[-3:].hex()
        self.run = int(run)
        self.name = f"run-{self.run:05d}-{device}"

    def chunks(self, start: int, end: int | None = None) -> Iterator[bytes]:
        end = self._size if end is None else end
        while start < end:
            chunk = b64decode(self._board.ask("read", run=self.run, offset=start)["data"])
            if not chunk:
                raise GasrigError(
                    Text(
                        f"The log of run {self.run} changed meanwhile. Pull again.",
                        f"第 {self.run} 次运行的日志在读取期间有变动。请重新读取。",
                    )
                )
            yield chunk[: end - start]
            start += len(chunk)

    def begins_with(self, content: bytes, sound: bool) -> bool:
        start = max(0, len(content) - _TELLING_BYTES) if sound else 0
        fits = len(content) <= self._size
        return fits and b"".join(self.chunks(start, len(content))) == content[start:]


def _find_folder(remote: _RemoteLog, out: Path) -> tuple[Path, bytes]:
    """A folder that holds nothing but a beginning of this log, and that beginning."""
    for number in count(1):
        folder = out / (remote.name if number == 1 else f"{remote.name}-{number}")
        log, partial = folder / LOG_NAME, folder / PARTIAL_NAME
        held = read_file(log) if log.is_file() else b""
        if held and not remote.begins_with(held, not _first_damage(log)):
            continue
        if partial.is_file():
            more = _whole_lines(partial)
            if more and not remote.begins_with(more, not _first_damage(partial)):
                if not held:
                    continue  # it may be all that is left of another log
            elif len(more) > len(held):
                held = more
        # What a user has put beside a log that has gone belongs to that log.
        if held or partial.is_file() or not folder.exists() or _is_empty(folder):
            return folder, held
    raise AssertionError


def _is_empty(folder: Path) -> bool:
    return folder.is_dir() and not any(folder.iterdir())


def _whole_lines(partial: Path) -> bytes:
    content = read_file(partial)
    content = content[: content.rfind(b"\n") + 1]
    write_file(partial, content)
    return content


def _first_damage(log: Path) -> Damage | None:
    return next((line for line in read_lines(log) if isinstance(line, Damage)), None)
