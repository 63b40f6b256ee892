"""Writes a plan step by step, and keeps count of how long it should take."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from math import ceil
from typing import Any, Literal

from gasrig.common.errors import BadValueError, InputError
from gasrig.common.spelling import printable
from gasrig.common.text import Text, located
from gasrig.model.readings import Block
from gasrig.model.record import Record
from gasrig.model.response import PRESS_MARKS, SLOWEST_TIMED_S
from gasrig.model.specification import Catalogue, Specification
from gasrig.plans.job import Job
from gasrig.plans.job_details import job_details
from gasrig.plans.source_steps import plan_source
from gasrig.plans.sources import Typed
from gasrig.sheets import names
from gasrig.sheets.build import build_record
from gasrig.sheets.rows import Row

FORMAT_VERSION = 3
_LONGEST_STEP_BYTES = 1024
_READ_TIMEOUT_S = 300
_OPERATOR_TIMEOUT_S = 3600
_OPERATOR_S = 20
_RUNG_S = 80
_MOST_TRACE_LINES = 6000
LEAK_CHECK_S = 4
_MOST_SEEP_SHARE = 0.01  # of the flow
_SIDE_BY_SIDE = ("steady", "read", "response", "order")

Step = dict[str, Any]
THE_JOB = Text("the job", "任务")


def seal(content: bytes) -> bytes:
    """Adds the last line, with the SHA-256 that a board checks a file by."""
    return content + f"sha256 {hashlib.sha256(content).hexdigest()}\n".encode()


def label(source: str, series: str, level: Decimal | int, per_row: int, **more: object) -> Step:
    """Tells the host where a reading belongs. The firmware only copies it into the log."""
    where = {"source": source, "series": series, "level": _cell(level), "per_row": per_row}
    return where | _given(more)


def _cell(value: object) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _step(kind: str, **fields: Any) -> Step:
    return {"do": kind} | _given(fields)


def _given(fields: Mapping[str, Any]) -> Step:
    return {name: value for name, value in fields.items() if value is not None}


class Plan:
    by_hand = False  # True where the operator, and no rig, works the valves
    OWN_SOURCES: Mapping[str, Text] = {}  # that a job may name besides its procedure's

    def __init__(
        self,
        rig: str,
        job: Job,
        source: str | Text = THE_JOB,
        specification: Specification | None = None,
    ) -> None:
        """A plan with no specification only holds the rig's loops, and has no rows."""
        self.rig = rig
        self.spec = job.spec
        self.specification = specification
        self.trace_s: float = 15
        self.expected_s = 0.0
        self.filled_in: tuple[str, ...] = ()  # keys that a rehearsal took from the built-in job
        self._job = job
        self._catalogue = Catalogue(specification) if specification else Catalogue()
        self._source = source
        self._steps: list[Step] = []
        self._rows: list[tuple[int | None, Row]] = []
        self._item_starts: list[tuple[Step, float]] = []
        self._longest_waits_s = 0.0
        self._flow_lpm = 0.0
        self._settling_s = 0.0  # the part of `expected_s` that prompts' time-outs already allow for
        for each in job_details(job, self._catalogue, self.refuse):
            self.row(each.name, *each.values, key=each.key, instrument=each.instrument)
        if job.wait_scale != 1:
            share = f"{job.wait_scale * 100:g} %"
            self.row(
                "deviation",
                f"The intervals between readings were shortened to {share} of those specified.",
                f"测量间隔缩短为规范规定值的 {share}。",
            )

    def refuse(self, key: str, message: Text) -> InputError:
        return InputError(located(self._source, printable(key), message, key=key))

    def say(self, text: Text) -> str:
        return text.say(self._job.language)

    def note(self, **fields: Any) -> None:
        """Something for the record, which the firmware logs and otherwise passes over."""
        self._steps.append(_step("note", note=_given(fields)))

    def row(
        self, name: str, *values: object, key: str | None = None, instrument: int | None = None
    ) -> None:
        """A row of the sheet that the run becomes. With no value it is left out.

        `key` is what the job file calls it, if not `name`. Of several instruments, the row is
        everyone's unless it names one.
        """
        if values and values[0] not in (None, ""):
            cells, key = (name, *map(_cell, values)), key or name
            self._rows.append((instrument, Row(Text.of(printable(key)), cells, has_columns=False)))
            self.note(row=cells, instrument=instrument)
            self._line(self._steps[-1], key)

    def detail_key(self, setting: str) -> str:
        """The key under which the job gives a setting, however it spells it."""
        known = names.row_names(self._catalogue[self.spec])
        typed = (name for name in self._job.details if known.find(name) == known.find(setting))
        return f"details.{next(typed, setting)}"

    def checked_settings(self, instrument: int | None = None) -> Record:
        """The rows so far as a record, so that a fault shows now and not after the run."""
        frame = [
            Row(Text.of("spec"), ("spec", self.spec)),
            Row(Text.of("details"), ("deviation", "no readings yet")),
        ]
        rows = [row for whose, row in self._rows if whose in (None, instrument)]
        return build_record(frame + rows, self._source, self._catalogue)

    def source(
        self,
        name: str,
        low: Decimal | float,
        high: Decimal | float,
        unit: str | None = None,
        block: Block | None = None,
        instrument: int | None = None,
    ) -> None:
        """`unit` is the job's, and `block` the gas whose concentration it is."""
        others = (step for step in self._steps if step["do"] == "source")
        try:
            planned = plan_source(
                name, self._job.sources.get(name, Typed()), low, high, unit, block, others
            )
        except BadValueError as error:
            raise self.refuse(self._job.source_key(name), error.text) from None
        self._steps.append(planned.step)
        if planned.conversion:
            self.row("conversion", *planned.conversion, instrument=instrument)

    def typed(self, source: str) -> bool:
        return isinstance(self._job.sources.get(source, Typed()), Typed)

    def by_eye(self, source: str, slowest_s: float = SLOWEST_TIMED_S) -> bool:
        """Whether the operator has to watch its display: it is typed, or reports too seldom."""
        given = self._job.sources.get(source, Typed())
        return isinstance(given, Typed) or given.period_s > slowest_s

    def window_s(self, source: str, usual_s: float) -> float:
        """A window must hold several values, even of an instrument that seldom sends one."""
        given = self._job.sources.get(source)
        if given is None or isinstance(given, Typed):
            return usual_s
        return max(given.steady_window_s or usual_s, 4 * given.period_s)

    @contextmanager
    def item(
        self, name: str, title: Text, subjects: Sequence[str] = (), note: Step | None = None
    ) -> Iterator[None]:
        """A resumed run starts its interrupted item again, so an item sets up all that it needs.

        One of `subjects` that cannot be read drops out; with none left, the next item starts.
        """
        step = _step("item", name=name, title=self.say(title), subjects=subjects or None, note=note)
        self._steps.append(step)
        self._item_starts.append((step, self.expected_s))
        yield

    @contextmanager
    def repeat(self, times: int, every_s: float = 0) -> Iterator[None]:
        every_s *= self._job.wait_scale
        self._steps.append(_step("repeat", times=times, every_s=round(every_s, 1) or None))
        began_s, waits_before_s = self.expected_s, self._longest_waits_s
        settling_before_s = self._settling_s
        yield
        round_s = self.expected_s - began_s
        bare_round_s = round_s - (self._settling_s - settling_before_s)
        self._settling_s += (times - 1) * (max(round_s, every_s) - max(bare_round_s, every_s))
        self.expected_s += (times - 1) * max(round_s, every_s)
        self._longest_waits_s += (times - 1) * (self._longest_waits_s - waits_before_s)
        self._steps.append(_step("again"))

    @contextmanager
    def side_by_side(self) -> Iterator[None]:
        """The waits and readings within run at once, one for each instrument."""
        first, began_s, waits_s = len(self._steps), self.expected_s, self._longest_waits_s
        yield
        steps = sorted(self._steps[first:], key=lambda step: step["do"] in _SIDE_BY_SIDE)
        self._steps[first:] = steps
        joined = [step for step in steps if step["do"] in _SIDE_BY_SIDE]
        for step in joined[:-1]:
            step["with_next"] = True
        if joined and not any("text" in step for step in steps):  # prompts come one at a time
            self.expected_s = began_s + (self.expected_s - began_s) / len(joined)
            self._longest_waits_s = waits_s + (self._longest_waits_s - waits_s) / len(joined)

    def set(
        self, bands: Mapping[str, tuple[float, float]] | None = None, **targets: Decimal | float
    ) -> None:
        """A reading taken while a sensor is outside its band is taken again."""
        rounded = {name: [round(n, 4) for n in band] for name, band in (bands or {}).items()}
        numbers = {name: float(value) for name, value in targets.items()}
        self._flow_lpm = numbers.get("flow_lpm", self._flow_lpm)
        self._steps.append(_step("set", targets=numbers, bands=rounded or None))

    def if_fitted(self, sensor: str) -> None:
        """The last step does without this sensor on a board that has none."""
        self._steps[-1]["if_fitted"] = sensor

    def gas(self, name: str, source: str | None = None) -> None:
        """A gas that is for one `source` only stays shut if that has dropped out."""
        self._steps.append(_step("gas", name=name, source=source))

    def start_of(self, gas: str) -> Step:
        """How a timed step begins on this gas: the rig opens its valve at that moment."""
        return {"gas": gas}

    def check_leaks(self) -> None:
        """Measures what flows with every gas valve shut, and goes on to zero gas.

        Some gas must have flowed before, as that is what proves the path open.
        """
        self._steps.append(
            _step("leak_check", most_lpm=round(_MOST_SEEP_SHARE * self._flow_lpm, 5))
        )
        self.expected_s += LEAK_CHECK_S
        self.gas("zero")

    def cylinders(self, of: str, contents: Mapping[str, float], **criteria: float) -> None:
        """From here on, the rig doubts the zero gas if this source rises on it."""
        if not self.by_hand:
            rounded = {name: float(f"{value:.5g}") for name, value in criteria.items()}
            self._steps.append(_step("cylinders", of=of, contents=dict(contents), **rounded))

    def order(self, of: str, start: Step, text: Text | None, **more: Any) -> None:
        """Goes up to a cylinder, which must not read less than the gas before it.

        The first after zero gas has a `rise`. A typed source with no `text` has just been read.
        """
        said = text and self.say(text)
        self._steps.append(_step("order", of=of, text=said, **start, **more))
        self.expected_s += _OPERATOR_S if text else 0 if self.typed(of) else _RUNG_S

    def wait(self, for_s: float, *, scaled: bool = False) -> None:
        for_s *= self._job.wait_scale if scaled else 1
        self._steps.append(_step("wait", for_s=round(for_s, 1)))
        self.expected_s += for_s

    def steady(
        self, of: str, window_s: float, usual_s: float, timeout_s: float, **criteria: Any
    ) -> None:
        """`criteria` are the other keys of the step, as docs/formats.md lists them."""
        fields = self._waiting(of, window_s, usual_s, timeout_s, criteria)
        self._steps.append(_step("steady", **fields))

    def response(
        self,
        into: Step,
        window_s: float,
        usual_s: float,
        timeout_s: float,
        start: Mapping[str, Any],
        presses: Mapping[str, Text],
        **criteria: float,
    ) -> None:
        """Follows a reading from `start`, a gas or a cue; or, by eye, times `presses`."""
        source = into["source"]
        if self.by_eye(source):
            keys = [
                self.prompt(key, text, source) | PRESS_MARKS.get(key, {})
                for key, text in presses.items()
            ]
            fields: Step = {"of": source, "timeout_s": timeout_s, "presses": keys}
            self.expected_s += usual_s
        else:
            fields = self._waiting(source, window_s, usual_s, timeout_s, criteria)
        self._steps.append(_step("response", label=into, **start, **fields))

    def _waiting(
        self, of: str, usual_window_s: float, usual_s: float, timeout_s: float, criteria: Step
    ) -> Step:
        window_s = self.window_s(of, usual_window_s)
        longer_s = max(0, window_s - usual_window_s)
        self.expected_s += usual_s + 1.5 * longer_s
        timeout_s += 4 * longer_s
        self._longest_waits_s += timeout_s
        if "creep" in criteria:  # a pace, so it goes with the window
            criteria = criteria | {"creep": criteria["creep"] * window_s / usual_window_s}
        rounded = {
            name: float(f"{value:.5g}") if isinstance(value, float) else value
            for name, value in criteria.items()
        }
        return {"of": of, "window_s": window_s, "timeout_s": timeout_s} | rounded

    def read(
        self, *into: Step, text: Text, timeout_s: float = _READ_TIMEOUT_S, **alarm: Any
    ) -> None:
        """`text` is shown only where the operator has a part. An alarm has `when`, and more."""
        asks = alarm.get("when") == "operator" or alarm.get("by_eye")
        asks = asks or any(self.typed(each["source"]) for each in into)
        said = self.say(text) if asks else None
        self._steps.append(_step("read", into=into, timeout_s=timeout_s, text=said, **alarm))
        self.expected_s += _OPERATOR_S if asks else max(1, self.window_s(into[0]["source"], 0) / 4)
        self._longest_waits_s += _READ_TIMEOUT_S if asks or alarm else 0

    def prompt(self, key: str, text: Text, source: str | None = None) -> Step:
        return {"key": key, "text": self.say(text)} | ({"source": source} if source else {})

    def ask(
        self,
        key: str,
        text: Text,
        source: str | None = None,
        default: Text | None = None,
        timeout_s: float = _OPERATOR_TIMEOUT_S,
        optional: Literal["step", "item"] | None = None,
    ) -> None:
        """With nobody there, the run stops; or it does without the `optional` step or item."""
        said = default and self.say(default)
        fields = self.prompt(key, text, source) | {"timeout_s": timeout_s}
        self._steps.append(_step("ask", default=said, optional=optional, **fields))
        self.expected_s += _OPERATOR_S
        self._longest_waits_s += timeout_s

    def settles_at_a_prompt(self, usual_s: float) -> None:
        """The operator answers a prompt only once a display is steady, which takes this long."""
        self.expected_s += usual_s - _OPERATOR_S
        self._settling_s += usual_s - _OPERATOR_S

    def steps(self) -> list[Step]:
        for step, began_s in self._item_starts:
            step["left_s"] = round(self.expected_s - began_s)
        # The board keeps room for a trace this long, so it cannot be the sum of all time-outs.
        # Half of that sum lets an instrument be as slow as its specification allows, throughout.
        waits_s, bare_s = self._longest_waits_s, self.expected_s - self._settling_s
        spare_s = min(waits_s, max(4 * 3600 + bare_s / 2, waits_s / 2))
        max_s = round(1.05 * bare_s + spare_s + 600)
        header = _step(
            "plan",
            format=FORMAT_VERSION,
            rig=self.rig,
            spec=self.spec,
            trace_s=max(self.trace_s, ceil(max_s / _MOST_TRACE_LINES)),
            expected_s=round(self.expected_s),
            max_s=max_s,
        )
        return [header, *self._steps]

    def sealed(self) -> bytes:
        """The plan file."""
        return seal(b"".join(self._line(step, step["do"]) for step in self.steps()))

    def _line(self, step: Step, key: str) -> bytes:
        line = json.dumps(step, ensure_ascii=False, separators=(",", ":")).encode() + b"\n"
        if len(line) > _LONGEST_STEP_BYTES:
            message = Text(
                "this is too long: about 300 characters fit.", "内容过长，最多约 300 个字。"
            )
            raise self.refuse(key, message)
        return line
