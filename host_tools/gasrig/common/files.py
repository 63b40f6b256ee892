"""The one place where files are written, replaced and removed.

On Windows, a file that Excel, a PDF reader, a virus scanner or a backup has open cannot be
replaced, and sometimes cannot be read. Everything here waits for a short hold to end. Failures are
raised as OSError, with the file that the user knows as `filename`.
"""

import errno
import os
import secrets
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Literal, TypeVar

from gasrig.common.errors import HeldError
from gasrig.common.holders import holders, is_held, is_held_against_writing

_T = TypeVar("_T")

HOLD_WAIT_S = 5.0
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.001, 0.05


def write_file(path: Path, content: bytes, *, private: bool = False) -> None:
    """Even after a power cut, the file is wholly the old one or wholly the new one."""
    write_files({path: content}, private=private)


def write_files(contents: Mapping[Path, bytes | None], *, private: bool = False) -> None:
    """Writes every file, or changes none. None removes a file. Missing folders are made.

    The files change in the order given. Only a power cut in that moment can part them, and each
    is still whole. `private` keeps other accounts from reading them, where files have modes.
    """
    changes = {path: new for path, new in contents.items() if new is not None or _exists(path)}
    fresh = {path: _beside(path, "new") for path, new in changes.items() if new is not None}
    # The last change needs no undoing.
    former = {path: _beside(path, "old") for path in list(changes)[:-1] if _exists(path)}
    changed = []
    try:
        for path, content in changes.items():
            _check_replaceable(path)
            if content is not None:
                if not _exists(path.parent):
                    path.parent.mkdir(parents=True, exist_ok=True)
                with _blamed_on(path):
                    _write_through(fresh[path], content, 0o600 if private else 0o666)
        if len(changes) > 1:
            for path in changes:
                wait_until_free(path)
        for path, copy in former.items():
            patiently(partial(shutil.copy2, path, copy, follow_symlinks=False), path)
        for path in changes:
            move(fresh[path], path) if path in fresh else remove_file(path)
            changed.append(path)
    except BaseException:
        for path in reversed(changed):
            with suppress(OSError):  # a former file that cannot go back stays beside its place
                move(former.pop(path), path) if path in former else remove_file(path)
        raise
    finally:
        for path in (*fresh.values(), *former.values()):
            with suppress(OSError):
                remove_file(path)


def read_file(path: Path, most_bytes: int = -1) -> bytes:
    """Gives a file's bytes, after waiting for another program to let go of it."""
    with open_file(path, "rb") as file:
        return file.read(most_bytes)


def open_file(path: Path, mode: Literal["rb", "ab", "wb"]) -> IO[bytes]:
    """For a lock, or a file that is read or written bit by bit."""
    return patiently(lambda: path.open(mode), path)


def move(source: Path, target: Path) -> None:
    """Gives a file or a folder its name on the same disk, in place of any file of that name."""
    patiently(partial(os.replace, source, target), target)
    if sys.platform != "win32":  # Windows cannot flush a folder, and journals it instead
        with suppress(OSError):  # nor can some network disks
            folder = os.open(target.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def remove_file(path: Path) -> None:
    """Deletes a file if it exists, after waiting for another program to let go of it."""
    patiently(partial(path.unlink, missing_ok=True), path)


def remove_folder(folder: Path) -> None:
    """With its read-only files. It never fails: what is still held after the wait is left."""
    for pause_s in _pauses_s():
        shutil.rmtree(folder, ignore_errors=True)
        if not _exists(folder) or sys.platform != "win32":
            return
        with suppress(OSError):
            for path in folder.rglob("*"):
                path.chmod(stat.S_IRWXU)
        time.sleep(pause_s)


@contextmanager
def scratch_folder(within: Path | None = None, prefix: str = "gasrig-") -> Iterator[Path]:
    """A new folder that is removed afterwards, unless it has been moved.

    One `within` a folder has that folder's rights, so what is moved out of it is open to the same
    accounts. `tempfile` would keep it for its owner alone.
    """
    if within:
        (folder := within / f"{prefix}{secrets.token_hex(4)}").mkdir(parents=True)
    else:
        folder = Path(tempfile.mkdtemp(prefix=prefix))
    try:
        yield folder
    finally:
        remove_folder(folder)


def patiently(action: Callable[[], _T], path: Path) -> _T:
    """Tries `action` until no other program is in its way. Raises HeldError if one stays."""
    pauses_s = _pauses_s()
    with _blamed_on(path):
        while True:
            try:
                return action()
            except PermissionError:
                if _is_forbidden(path):
                    raise
                if (pause_s := next(pauses_s, None)) is not None:
                    time.sleep(pause_s)
                elif sys.platform == "win32" and not is_held(path):
                    raise  # only now can it be told from a lack of rights
                else:
                    raise HeldError(path, holders(path)) from None


def wait_until_writable(path: Path) -> None:
    """For a file that a library opens by itself. Raises HeldError if it stays held."""
    _wait_while(is_held_against_writing, path)


def wait_until_free(path: Path) -> None:
    """For a file that is to be replaced along with others. Raises HeldError if it stays held."""
    _wait_while(is_held, path)


def _pauses_s() -> Iterator[float]:
    until_s, pause_s = time.monotonic() + HOLD_WAIT_S, _FIRST_PAUSE_S
    while True:
        yield pause_s
        if time.monotonic() >= until_s:
            return
        pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)


def _is_forbidden(path: Path) -> bool:
    """Windows gives one error for a hold and for a lack of rights, and cannot be asked."""
    if sys.platform == "win32":
        return os.path.isdir(path)
    readable = os.access(path, os.R_OK) or not _exists(path)
    return not (readable and os.access(path.parent, os.W_OK))


def _check_replaceable(path: Path) -> None:
    if path.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if path.is_file():  # someone may have made it read-only, to keep it
        patiently(lambda: path.open("r+b"), path).close()


def _wait_while(held: Callable[[Path], bool], path: Path) -> None:
    for pause_s in _pauses_s():
        if not held(path):
            return
        time.sleep(pause_s)
    raise HeldError(path, holders(path))


def _write_through(path: Path, content: bytes, mode: int) -> None:
    with open(path, "xb", opener=partial(os.open, mode=mode)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _beside(path: Path, ending: str) -> Path:
    """Short, because Windows allows 260 characters to a whole path."""
    return path.with_name(f".{secrets.token_hex(4)}.{ending}")


def _exists(path: Path) -> bool:
    return os.path.lexists(path)


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename = str(path)
        del error.filename2
        raise
