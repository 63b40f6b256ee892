"""The copy in which a run by hand goes on while another program holds its log.

Both files are beginnings of the same bytes, so either can be brought up to date from the other,
at any time and by any process.
"""

import os
from functools import partial
from pathlib import Path
from typing import IO

from gasrig.common.files import patiently, read_file


def spare_of(log: Path) -> Path:
    """Gives the file that a run goes on in while its log is held by another program."""
    return log.with_name(f"{log.name}.spare")


def extend(file: IO[bytes], content: bytes | bytearray) -> None:
    """Writes what the file lacks of `content`, through to the disk."""
    file.write(content[file.seek(0, os.SEEK_END) :])
    file.flush()
    os.fsync(file.fileno())


def extend_log(log: Path, content: bytes | bytearray) -> None:
    """Brings a log on the disk up to `content`."""
    # Not in append mode, where two processes would each add the same lines.
    with log.open("r+b") as file:
        extend(file, content)


def catch_up(log: Path) -> None:
    """Gives a log the lines that it missed. Nothing may be computed from it without them."""
    if spare_of(log).is_file() and log.is_file():
        whole, written = read_file(spare_of(log)), read_file(log)
        if len(whole) > len(written) and whole.startswith(written):
            patiently(partial(extend_log, log, whole), log)
