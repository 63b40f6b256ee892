"""What each step of a plan does. Each `yield` waits for the next tick."""

from micropython import const

from rig.base.causes import Cause, code_of
from rig.base.errors import TimedOutError, UnsettledError
from rig.board.hardware import Hardware
from rig.instruments.source import Source
from rig.loops.base import NO_GAS, Loops
from rig.runs.prompts import Operator
from rig.runs.steadiness import Course, Steadiness, check_heard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

    Step = dict[str, Any]
    Fields = tuple[tuple[str, object], ...]
    Recorder = Callable[[str, Fields, bool], int]

_IN_BAND_MS = const(3000)  # conditions must have held this long for a reading to count
_MOST_TAKES = const(10)
_OPERATOR_S = const(900)
_ORDER_EVERY_MS = const(500)
_CHECK_FRESH_MS = const(20_000)
_ZERO_FRESH_MS = const(2000)
_PROMPT_KEYS = ("source", "default", "expect", "level")


class RetakeError(TimedOutError):
    """A reading was out of band, and can be had again only by starting its item again."""


class ZeroDoubtError(Exception):
    """Thrown into a wait, which starts again if the zero gas proves sound."""


class Steps:
    def __init__(self, hardware: Hardware, loops: Loops, record: "Recorder") -> None:
        self.hardware = hardware
        self.loops = loops
        self.sources = loops.sources
        self.courses = {name: Course() for name in self.sources}
        self.record = record
        self.operator = Operator()
        self.now_ms = 0
        self.readings = 0
        self.timed: dict[str, Callable[[Steps, Step], Iterator[None]]] = {}  # those a plan has
        self.watches: dict[str, Any] = {}  # a ZeroWatch for each source whose cylinders are known
        self.doubter: Any = None  # the one of them that doubts the zero gas
        self._order_due_ms = 0
        self._most_seep_lpm = 0.0
        self._tight = False  # checked since the last cylinder
        self._zeroed: Step | None = None  # the last wait for zero
        self._fresh_until_ms = 0  # until when neither need be done again
        self.cued = False  # steps that run side by side share one cue
        self.first_levels = dict.fromkeys(hardware.inputs, 0)  # the sum of each over three ticks
        self._ticks = 0
        self._asking = False
        self._judged_ms = -1
        self._bands: list[tuple[str, Any, float, float]] = []
        self._out_of_band = ""
        self._out_of_band_ms = -_IN_BAND_MS

    def watch(self, now_ms: int) -> None:
        self.now_ms = now_ms
        if self._ticks < 3:
            self._ticks += 1
            for name, pin in self.hardware.inputs.items():
                self.first_levels[name] += pin.value()
        for name, sensor, low, high in self._bands:
            if sensor.fault or not low <= sensor.value <= high:
                self._out_of_band, self._out_of_band_ms = name, now_ms
        if now_ms >= self._order_due_ms:
            self._order_due_ms, self.doubter = now_ms + _ORDER_EVERY_MS, None
            for watch in self.watches.values():
                if watch.doubts(self.loops.gas):
                    self.doubter = watch

    def run(self, step: "Step") -> "Iterator[None]":
        kind = step["do"]
        if kind == "set":
            self._set(step)
        elif kind == "gas":
            if step["name"] not in (NO_GAS, "zero"):
                self._expose(step)
            self.select(step["name"])
        elif kind == "wait":
            yield from self.wait(int(step["for_s"] * 1000))
        elif kind == "steady":
            yield from self._steady(step)
        elif kind == "ask":
            yield from self.ask(step)
        elif kind == "leak_check":
            self._most_seep_lpm = step["most_lpm"]
            # An item that starts as the last one ended need not do the same again.
            if not (self._tight and self.now_ms < self._fresh_until_ms):
                yield from self._check_leaks()
        elif kind == "order":
            yield from self.watches[step["of"]].order().rung(step)
        elif kind in self.timed and (kind != "read" or "when" in step):
            yield from self.timed[kind](self, step)
        else:
            yield from self._read(step)

    def wait(self, duration_ms: int) -> "Iterator[None]":
        until_ms = self.now_ms + duration_ms
        while self.now_ms < until_ms:
            yield

    def trip(self, cause: Cause) -> "Iterator[None]":
        self.loops.rules.found = cause
        while True:
            yield

    def _check_leaks(self) -> "Iterator[None]":
        """A seep over the limit is measured again, for longer, before it stops the run."""
        loops, most_lpm = self.loops, self._most_seep_lpm
        rules: Any = loops.rules
        check = rules.leak_check
        self.select(NO_GAS)
        for sought_lpm in (most_lpm or rules.no_flow_lpm, 0):
            check.sought_lpm = sought_lpm
            check.restart()
            while not rules.check_leaks(loops.demands, self.now_ms):
                yield
            seep_lpm = check.seep_lpm
            seeps = most_lpm and seep_lpm > max(most_lpm, check.least_lpm)
            if not seeps:
                break
        check.sought_lpm, self._tight = rules.no_flow_lpm, True
        self._fresh_until_ms = self.now_ms + _CHECK_FRESH_MS
        names = ("seep_lpm", "least_lpm", "zero_lpm", "proven_lpm")
        self.record("leak_check", tuple((n, "%.4f" % getattr(check, n)) for n in names), False)
        if seeps:
            yield from self.trip(
                Cause(
                    "valve_seep",
                    "a shut gas valve leaks %.3f L/min, and this flow allows %g",
                    seep_lpm,
                    most_lpm,
                )
            )

    def rounds(self, step: "Step") -> "Iterator[tuple[int, int]]":
        """Each round and when it is due: timed from the first, so that delays do not add up."""
        began_ms, every_ms = self.now_ms, int(step.get("every_s", 0) * 1000)
        for index in range(step["times"]):
            yield index, began_ms + index * every_ms

    def withdraw_gas(self) -> None:
        """For an item that is given up, with whatever it was asking."""
        self.operator.prompt, self._asking = None, False
        if self.loops.gas != NO_GAS:
            self.select("zero")

    def begin(self, step: "Step") -> "Iterator[None]":
        """Waits for the moment from which a step is timed: its cue, or its valve opening."""
        self._expose(step)
        if "cue" in step and not self.cued:
            self.cued = True
            yield from self.ask(step["cue"])
        while self._asking:
            yield
        if "gas" in step:
            self.select(step["gas"])
            while step["gas"] != NO_GAS and not self.loops.applied[step["gas"]]:
                yield

    def _set(self, step: "Step") -> None:
        self.loops.targets.update(step["targets"])
        self._forget_steady()
        if "bands" in step:
            sensors, bands = self.hardware.sensors, step["bands"].items()
            self._bands = [(n, sensors[n], low, high) for n, (low, high) in bands if n in sensors]
        self.record("set", tuple(sorted(step["targets"].items())), False)

    def _expose(self, step: "Step") -> None:
        for name, course in self.courses.items():
            course.exposed = course.exposed or step.get("source", name) == name

    def select(self, gas: str) -> None:
        self._forget_steady()
        if gas != self.loops.gas:
            self.loops.gas, self._tight, self._zeroed = gas, self._tight and gas == "zero", None
            self.record("gas", (("name", gas),), False)

    def _forget_steady(self) -> None:
        for course in self.courses.values():
            course.steady_step = None

    def may_judge(self, steadiness: Steadiness) -> bool:
        """One window a tick, so that four instruments keep every tick as short as one does."""
        if self.now_ms < steadiness.due_ms or self.now_ms == self._judged_ms:
            return False
        self._judged_ms = self.now_ms
        return True

    def _steady(self, step: "Step") -> "Iterator[None]":
        began_ms = self.now_ms
        try:
            yield from self._settle(step)
        except UnsettledError as error:
            code = error.args[0].code
            if step["of"] in self.watches and code in ("no_response", "not_back"):
                yield from self.watches[step["of"]].order().explain(code, began_ms)
            if "remedy" not in step or code != "off_band":
                raise
            if "shut_s" in step:  # a leak must trip the rig, and not be adjusted away
                gas = self.loops.gas
                yield from self._check_leaks()
                self.select(gas)
            yield from self.ask(step["remedy"])
            yield from self._settle(step)

    def _settle(self, step: "Step") -> "Iterator[None]":
        name = step["of"]
        source, sensor = self.sources.get(name), self.hardware.sensors.get(name)
        course = self.courses.get(name) or Course()
        course.steady_step = step
        if step == self._zeroed and self.now_ms < self._fresh_until_ms:
            return
        steadiness = Steadiness(step, course, self.now_ms)
        while source and not (
            self.may_judge(steadiness) and steadiness.follow(source, self.now_ms)
        ):
            yield
        if "back" in step:
            self._zeroed, self._fresh_until_ms = step, self.now_ms + _ZERO_FRESH_MS
        try:
            while sensor and not (
                self.may_judge(steadiness)
                and steadiness.judge(None if sensor.fault else sensor.value, self.now_ms)
            ):
                yield
        except UnsettledError:
            if sensor and sensor.fault:
                raise TimedOutError(Cause("source_fault", "%s %s", name, sensor.fault))
            raise

    def ask(
        self, question: "Step", source: Source | None = None, may_fail: bool = False
    ) -> "Generator[None, None, str]":
        """With a `source`, the answer is its reading."""
        while self._asking:
            yield
        self._asking = True
        if source and not may_fail:
            yield from self.hold_conditions(_OPERATOR_S)
        key, timeout_s = question["key"], question.get("timeout_s", _OPERATOR_S)
        # A line's number is unique within a run, also across a resumption.
        prompt_id = self.record("prompt", (("key", key),), False)
        prompt = {"id": prompt_id, "key": key, "text": question["text"], "may_fail": may_fail}
        prompt["kind"] = "number" if source else "text" if "default" in question else "press"
        for name in _PROMPT_KEYS:
            if name in question:
                prompt[name] = question[name]
        if source:
            prompt["low"], prompt["high"] = source.config["low"], source.config["high"]
        course = self.courses.get(question.get("source", ""))
        if course and course.again:
            prompt["again"], course.again = code_of(course.again), None
        if course and "share" in question:
            prompt["mark"] = (course.zero or 0) + question["share"] * course.move
        operator, until_ms = self.operator, self.now_ms + int(timeout_s * 1000)
        operator.put(prompt, source)
        while operator.answer is None and self.now_ms < until_ms:
            yield
        operator.prompt = None
        operator.answer_waiting = self._asking = False
        if operator.answer is None:
            cause = Cause("unanswered", "nobody answered in %d s", timeout_s)
            optional = question.get("optional")
            if optional == "step":
                return ""
            raise UnsettledError(cause, question["source"]) if optional else TimedOutError(cause)
        fields = (("key", key), ("text", operator.answer), ("source", question.get("source")))
        self.record("answer", fields + (("ago_ms", operator.ago_ms or None),), True)
        return operator.answer

    def ask_reading(self, step: "Step", label: "Step") -> "Generator[None, None, str]":
        question = {"key": "alarm" if "when" in step else "reading", "text": step.get("text", "")}
        question.update(label)
        return (yield from self.ask(question, self.sources[label["source"]], "when" in step))

    def unsound(self) -> Cause | None:
        if self.now_ms - self._out_of_band_ms >= _IN_BAND_MS:
            return None
        return Cause("out_of_band", "%s does not stay in its band", self._out_of_band)

    def hold_conditions(self, timeout_s: float) -> "Iterator[None]":
        until_ms = self.now_ms + int(timeout_s * 1000)
        while cause := self.unsound():
            if self.now_ms >= until_ms:
                raise TimedOutError(cause)
            yield

    def log_reading(self, label: "Step", fields: "Fields", unsound: Cause | None) -> None:
        fields += tuple(sorted(label.items()))
        self.courses[label["source"]].again = unsound
        if unsound:
            self.record("rejected", fields + (("out_of_band", self._out_of_band),), True)
        else:
            self.record("reading", fields, True)
            self.readings += 1

    def _read(self, step: "Step") -> "Iterator[None]":
        labels = step["into"]
        for _ in range(_MOST_TAKES):
            # Instruments that are read by wire go first, so that they are read together.
            taken = yield from self._take([self.sources[label["source"]] for label in labels])
            unsound = self.unsound() if taken else None
            for label in labels:
                name = label["source"]
                if name not in taken:
                    text = yield from self.ask_reading(step, label)
                    taken[name], self.courses[name].move = (("value", text),), float(text)
                    unsound = unsound or self.unsound()
            for label in labels:
                self.log_reading(label, taken[label["source"]], unsound)
            if not unsound:
                return
            yield from self.hold_conditions(step["timeout_s"])
            for label in labels:
                if again := self.courses[label["source"]].steady_step:
                    yield from self._steady(again)
        raise TimedOutError(unsound)

    def _take(self, sources: list[Source]) -> "Generator[None, None, dict[str, Fields]]":
        """Values that arrive from now on."""
        began_ms = self.now_ms
        wired = [source for source in sources if not source.typed]
        while late := [s for s in wired if not s.fresh(self.now_ms) or s.at_ms <= began_ms]:
            for source in late:
                check_heard(source, self.now_ms - began_ms, self.now_ms)
            yield
        return {s.name: (("value", s.text), ("sent", s.sent)) for s in wired}
