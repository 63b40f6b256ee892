"""A run's folder: the log, which is never edited, and what users add beside it."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.files import read_file
from gasrig.common.text import Text
from gasrig.logs.spare_log import catch_up

LOG_NAME = "run.log"
ADDITIONS_NAME = "additions.csv"
AMENDMENTS_NAME = "amendments.jsonl"
SEAL_NAME = "amendments.seal"


class RunFiles(NamedTuple):
    log: Path
    folder: Path | None  # None for a log on its own, whose neighbours may be another run's


def additions_name(instrument: int | None) -> str:
    """In a run of several instruments, each has a file of its own beside the common one."""
    return ADDITIONS_NAME if instrument is None else f"additions-{instrument}.csv"


def run_files(folder: Path) -> list[Path]:
    """Every file that a record rests on. A copy of the run needs them all."""
    own = sorted(each.name for each in folder.glob("additions-[1-9].csv"))
    names = (LOG_NAME, ADDITIONS_NAME, *own, AMENDMENTS_NAME, SEAL_NAME)
    return [folder / name for name in names if (folder / name).is_file()]


def files_hash(log: Path, folder: Path | None) -> str:
    """What `sha256sum run.log additions.csv amendments.jsonl | sha256sum` gives."""
    files = {LOG_NAME: log} | {each.name: each for each in (run_files(folder) if folder else ())}
    files.pop(SEAL_NAME, None)  # which follows from the amendments
    listing = ""
    for name, path in files.items():
        listing += f"{hashlib.sha256(read_file(path)).hexdigest()}  {name}\n"
    return hashlib.sha256(listing.encode()).hexdigest()


def find_run(path: Path) -> RunFiles:
    """Finds a run's files from its log, its folder, or a folder with one run in it."""
    if not path.is_dir():
        catch_up(path)
        return RunFiles(path, path.parent if path.name == LOG_NAME else None)
    if (path / LOG_NAME).is_file():
        return find_run(path / LOG_NAME)
    inner = sorted(log.parent for log in path.glob(f"*/{LOG_NAME}"))
    if len(inner) == 1:
        return find_run(inner[0])
    if inner:
        raise InputError(
            Text(
                f"{path} holds {len(inner)} runs. Name one of them, such as {inner[-1]}.",
                f"{path} 中有 {len(inner)} 次运行。请指定其中一次，例如 {inner[-1]}。",
            )
        )
    raise InputError(
        Text(
            f"{path} has no {LOG_NAME}, so it is not a run's folder.",
            f"{path} 中没有 {LOG_NAME}，不是某次运行的文件夹。",
        )
    )
