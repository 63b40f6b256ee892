"""What a log says. The trace is summarised and not kept."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from gasrig.logs.lines import Damage, Line
from gasrig.logs.proofs import Proofs
from gasrig.logs.room import Room
from gasrig.model.response import Response


@dataclass(frozen=True)
class Reading:
    line: Line
    label: dict[str, Any]
    value: str

    @property
    def row(self) -> tuple[object, ...]:
        return tuple(self.label.get(key) for key in ("source", "gas", "series", "level"))


class Answer(NamedTuple):
    key: str
    text: str
    source: str | None
    absent: tuple[str, ...] = ()  # who had dropped out by then


class Why(NamedTuple):
    english: str
    coded: object = None  # which version 1 of the firmware did not log

    @property
    def code(self) -> object:
        return self.coded[0] if isinstance(self.coded, list) and self.coded else None


@dataclass
class Attempt:
    """One go at an item. Its readings count only if it came to an end, and its lines are sound."""

    name: str
    line: int
    readings: list[Reading] = field(default_factory=list)
    responses: list[Response] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    retaken: list[str] = field(default_factory=list)  # the source of each rejected reading
    late_s: int = 0
    ending: str | None = None  # "done" or "skipped"
    why: Why | None = None  # it was skipped
    dropped: dict[str, Why] = field(default_factory=dict)  # subjects that it went on without
    by_last_round: tuple[int, tuple[str, ...]] = (0, ())  # how many readings, and who had dropped

    @property
    def usable(self) -> list[Reading]:
        """Those of whole rows. An instrument that dropped out may have finished some."""
        rows = [each.row for each in self.readings]
        return [
            each
            for each in (self.readings if self.ending else ())
            if not rows.count(each.row) % each.label.get("per_row", 1)
        ]


@dataclass(frozen=True)
class Break:
    """A point at which the run stopped short."""

    line: int
    elapsed_ms: int
    outcome: str
    cause: str
    item: str | None
    resumed: bool = False
    resumed_at: str | None = None
    cause_code: object = None
    kept_rounds: int = 0  # of its item, in a run by hand


@dataclass
class RunLog:
    path: Path
    header: dict[str, Any] = field(default_factory=dict)
    plan: list[tuple[int, dict[str, Any]]] = field(default_factory=list)  # line numbers and steps
    board: dict[str, Any] = field(default_factory=dict)
    start: dict[str, Any] = field(default_factory=dict)
    simulated: bool = False
    attempts: dict[str, Attempt] = field(default_factory=dict)  # the last at each item
    given_up: list[Attempt] = field(default_factory=list)  # those that were started again
    breaks: list[Break] = field(default_factory=list)
    later_trips: list[Why] = field(default_factory=list)
    damage: list[Damage] = field(default_factory=list)
    spoiled: list[str] = field(default_factory=list)  # items with a damaged line
    lines: dict[str, tuple[int, int]] = field(default_factory=dict)  # answers taken, and lost
    clock_settings: list[tuple[int, datetime | None]] = field(default_factory=list)  # by elapsed ms
    mishaps: list[Line] = field(default_factory=list)  # of the computer, in a run by hand
    room: Room = field(default_factory=Room)
    proofs: Proofs = field(default_factory=Proofs)
    outcome: str = "unfinished"
    last: Line = field(default=Line(0, 0, "", "", ""))
    instrument: int | None = None  # in a view of one among several

    @property
    def spec(self) -> str:
        return str(self.plan[0][1]["spec"])

    @property
    def items(self) -> list[dict[str, Any]]:
        return [step for _, step in self.plan if step["do"] == "item"]

    @property
    def started(self) -> datetime | None:
        return datetime.fromisoformat(self.start["time"]) if "time" in self.start else None

    @property
    def instruments(self) -> int:
        numbers = {step.get("note", {}).get("instrument") for _, step in self.plan}
        return len(numbers - {None}) or 1

    def clock(self, elapsed_ms: int) -> datetime | None:
        """The time of day. A resumed run's elapsed time leaves its gap out."""
        earlier = [each for each in self.clock_settings[1:] if each[0] < elapsed_ms]
        since_ms, time = (earlier or self.clock_settings[:1] or [(0, None)])[-1]
        return time and time + timedelta(seconds=(elapsed_ms - since_ms) // 1000)
