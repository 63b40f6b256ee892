"""What a record knows about the run that it came from, beyond the readings."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from gasrig.common.text import Text


class Conflict(NamedTuple):
    """Something was typed that the log contradicts."""

    key: str
    text: Text


class Remark(NamedTuple):
    """Where a detail came from, or what else is known of it."""

    name: str
    gas: str | None
    text: Text


@dataclass(frozen=True)
class RunInfo:
    log_path: Path
    log_hash: str  # the chain's last value, which identifies the run
    firmware_version: str
    board: str
    started: datetime | None  # None where the rig's clock was not set
    duration_s: float
    outcome: str  # finished, stopped, timed_out, tripped, failed or unfinished
    instrument: int | None = None  # from 1, in a run of several
    by_hand: bool = False  # the operator switched the gas
    files_hash: str = ""  # over the log, the additions and the amendments
    conflicts: tuple[Conflict, ...] = ()
    remarks: tuple[Remark, ...] = ()
    ended: datetime | None = None
    resumed: datetime | None = None  # the last time
