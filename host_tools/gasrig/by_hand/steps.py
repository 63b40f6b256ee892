"""The firmware's steps, with the operator for valves and set points."""

from collections.abc import Callable, Generator, Iterator, Sequence

from gasrig.by_hand.clock import PcClock
from gasrig.by_hand.instructions import Bench, Change, Instructions, prefaced
from gasrig.by_hand.parts import Hands, PcHardware
from gasrig.by_hand.rounds import Kept, items_in_rounds
from gasrig.common.firmware_words import NOTHING_HAPPENED
from gasrig.common.text import NO_TEXT, Text
from gasrig.plans.builder import Step
from gasrig.plans.by_hand import PATIENCE_S, HandPlan

# isort: split
from rig.base.causes import recall_cause
from rig.base.errors import UnsettledError
from rig.loops.base import NO_GAS
from rig.runs.steps import Steps

# The keys of the prompts that are put here.
SWITCH, SWITCH_NOW, CONDITION = "switch", "switch_now", "condition"
_LEAST_LATE_MS = 30_000
_LONGEST_AWAY_S = 600  # from a reading's prompt, which the firmware gives up soon after

Fields = tuple[tuple[str, object], ...]


class HandSteps(Steps):  # type: ignore[misc]
    """`gas` and `set` only note what is wanted. The operator is told before the next step that
    needs it, and in that step's own prompt if it has one, so changes that cancel cost nothing."""

    def __init__(
        self,
        hardware: PcHardware,
        hands: Hands,
        record: Callable[[str, Fields, bool], int],
        *,
        plan: Sequence[Step],
        clock: PcClock,
        kept: Kept | None,
    ) -> None:
        super().__init__(hardware, hands, self._record_and_follow)
        self.instructions = Instructions(plan)
        self.wait_until_ms = 0
        self._hands, self._log_event, self._clock, self._kept = hands, record, clock, kept
        self._in_rounds = items_in_rounds(plan)
        self._bench = Bench(None, {})  # as the operator last confirmed it
        self.told: Bench | None = None  # what the open prompt asks for
        self.open_cylinder: str | None = None  # from being asked for until it is said to be shut
        self._preface: Change | None = None
        self._told_words = NO_TEXT
        self._step: Step = {}
        self.last_answered: tuple[object, object] | None = None
        self._out: dict[str, Step] = {}
        self._item = ""
        self._open_repeats: list[Step] = []
        self._passing = self._between_rounds = self._read_last = False
        self._round: tuple[int, int] | None = None  # its index, and when it was due
        self._timed_from_ms = 0
        self._round_began_ms: int | None = None

    @property
    def prompt(self) -> Step | None:
        """One that tells of a change has that in both languages too, and the plan's words apart."""
        prompt: Step | None = self.operator.prompt
        if prompt and self._preface:
            told = self._preface.as_preface()
            text = prefaced(told, Text.of(prompt["text"])).say(self.instructions.language)
            return prompt | {"text": text, "told": list(told), "asked": prompt["text"]}
        if prompt and prompt["text"] in self._told_words:
            return prompt | {"told": list(self._told_words), "asked": ""}
        return prompt

    def take_as_open(self, cylinder: str | None) -> None:
        self._bench, self.open_cylinder = Bench(cylinder, {}), cylinder

    def outlasts(self, away_s: float) -> bool:
        """Whether the step in hand is none the worse for the computer's having stood still."""
        if any("every_s" in each and not self._stands_alone(each) for each in self._open_repeats):
            return False
        kind, prompt = self._step.get("do"), self.operator.prompt
        if kind == "read" and not self._between_rounds:
            return bool(prompt) and "when" not in self._step and away_s < _LONGEST_AWAY_S
        return self._between_rounds or (kind == "ask" and away_s < PATIENCE_S / 2)

    def run(self, step: Step) -> Iterator[None]:
        """Several instruments' steps run side by side, and the first of them tells the operator."""
        if self._between_rounds and not self._bench.cylinder:
            self._bench = self._bench._replace(gas=None)  # nobody leaves zero gas on for hours
        self._between_rounds = False
        if self._round and step in self._in_rounds[self._item].last_reads:
            self._read_last = True
        elif self._read_last and step["do"] == "gas":
            self._end_round()  # so that a lid that is shut now loses nothing
        if step["do"] in ("gas", "set"):
            yield from super().run(step)
        elif not (self._passing or self._was_just_answered(step)):
            self._keep_out(step)
            if step["do"] == "response" and "gas" in step:
                step = yield from self._with_cue(step)
            else:
                yield from self._prepare(step)
            if not self._opens_with_prompt(step):
                self._note_round_begun()
            self._step = step
            if step["do"] == "read" and self._is_typed_condition(step["into"][0]):
                yield from self._ask_condition(step["into"][0], step["text"])
            else:
                yield from super().run(step)

    def wait(self, duration_ms: int) -> Iterator[None]:
        self.wait_until_ms = self.now_ms + duration_ms
        yield from self._prepare({"do": "wait"})  # no cylinder stays open for hours
        yield from super().wait(self.wait_until_ms - self.now_ms)

    def rounds(self, step: Step) -> Iterator[tuple[int, int]]:
        self._open_repeats.append(step)
        if self._passing:
            yield 0, self.now_ms
        elif self._stands_alone(step):
            yield from self._rounds_that_are_kept(step)
        else:
            yield from super().rounds(step)
        self._open_repeats.pop()

    def _stands_alone(self, repeat: Step) -> bool:
        return self._item in self._in_rounds and repeat is self._open_repeats[0]

    def _rounds_that_are_kept(self, step: Step) -> Iterator[tuple[int, int]]:
        every_ms = int(step.get("every_s", 0) * 1000)
        first = 0
        if self._kept and self._kept.item == self._item:
            first, self._kept = self._kept.rounds, None
        if first == step["times"]:
            self._passing = True  # the sequencer has to walk through the round's steps once
            yield first - 1, self.now_ms
            self._passing = False
        for index in range(first, step["times"]):
            due_ms = self._timed_from_ms + index * every_ms if index else self.now_ms
            self._between_rounds = bool(every_ms and index)
            self._round, self._round_began_ms = (index, due_ms), None
            yield index, due_ms if every_ms else self.now_ms
            self._end_round()

    def _note_round_begun(self) -> None:
        if self._round_began_ms is None and not self._between_rounds:
            self._round_began_ms = self.now_ms

    def _end_round(self) -> None:
        """A round begins when the operator comes. After a late one, the intervals are kept."""
        if not self._round:
            return
        (index, due_ms), self._round, self._read_last = self._round, None, False
        every_ms = int(self._in_rounds[self._item].every_s * 1000)
        began_ms = self._round_began_ms or due_ms
        late = every_ms and began_ms - due_ms > max(_LEAST_LATE_MS, every_ms // 10)
        if late and index:
            self.record("late", (("by_s", (began_ms - due_ms) // 1000),), False)
        if late or not index:
            self._timed_from_ms = began_ms - index * every_ms
        self._mark_round(index + 1)

    def _mark_round(self, done: int) -> None:
        ago_s = (self.now_ms - self._timed_from_ms) / 1000
        steady_s, epoch_s = self._clock.steady_s() - ago_s, self._clock.epoch_s() - ago_s
        fields = (("done", done), ("steady_s", round(steady_s, 1)), ("epoch_s", round(epoch_s, 1)))
        self.record("round", fields, True)

    def _record_and_follow(self, kind: str, fields: Fields, urgent: bool) -> int:
        line = self._log_event(kind, fields, urgent)
        if kind == "answer":
            self.last_answered = (dict(fields)["key"], dict(fields).get("source"))
            if self.told:
                self._bench, self.told, self._preface = self.told, None, None
                self.open_cylinder = self._bench.cylinder
            self._note_round_begun()
        elif kind == "item":
            self._begin_item(str(dict(fields)["name"]))
        return line

    def _begin_item(self, name: str) -> None:
        self._item, self._open_repeats, self._round = name, [], None
        self._passing = self._read_last = False
        self.told, self._preface, self._out = None, None, {}
        if self._kept and self._kept.item == name:
            ago_s = self._clock.steady_s() - self._kept.from_s
            self._timed_from_ms = self.now_ms - int(ago_s * 1000)
            self._out = dict(self._kept.dropped)
            self.record("kept", (("rounds", self._kept.rounds),), True)
            self._mark_round(self._kept.rounds)

    def _wanted(self) -> Bench:
        gas = self._hands.gas
        return Bench(None if gas == NO_GAS else gas, dict(self._hands.targets))

    def _is_typed_condition(self, label: Step) -> bool:
        return label["source"] in HandPlan.OWN_SOURCES and self.sources[label["source"]].typed

    def _ask_condition(self, label: Step, text: str) -> Iterator[None]:
        """With no meter for it, the record goes without. Nobody is made to invent a figure."""
        question = label | {"key": CONDITION, "text": text, "timeout_s": PATIENCE_S}
        value = yield from self.ask(question, self.sources[label["source"]], True)
        if value != NOTHING_HAPPENED:
            self.log_reading(label, (("value", value),), None)

    def _was_just_answered(self, step: Step) -> bool:
        """One item ends at zero, and the next begins there."""
        question = (step.get("key"), step.get("source"))
        again = question[0] == "at_zero" and question == self.last_answered
        return again and not self.instructions.change(self._bench, self._wanted())

    def _keep_out(self, step: Step) -> None:
        """An instrument that missed a kept round would have a row with a hole in it."""
        source = step["into"][0]["source"] if "into" in step else step.get("of", step.get("source"))
        if source in self._out:
            raise UnsettledError(recall_cause(self._out.pop(source), "cause"), source)

    def _tell(self, bench: Bench) -> Change | None:
        change = self.instructions.change(self._bench, bench)
        if change:
            self.told, self.open_cylinder = bench, bench.cylinder or self.open_cylinder
        return change

    def _put(self, words: Text) -> str:
        self._told_words = words
        return words.say(self.instructions.language)

    def _prepare(self, step: Step) -> Iterator[None]:
        if "gas" in step:
            yield from super().run(step | {"do": "gas", "name": step["gas"]})
        while self.told:
            yield
        change = self._tell(self._wanted())
        if change and not change.takes_time and self._opens_with_prompt(step):
            self._preface = change
        elif change:
            text = self._put(change.alone())
            self._step = {"do": "ask", "key": SWITCH, "text": text, "timeout_s": PATIENCE_S}
            yield from super().run(self._step)

    def _opens_with_prompt(self, step: Step) -> bool:
        if step["do"] != "read":
            return bool(step["do"] == "ask")
        typed = all(self._hands.sources[label["source"]].typed for label in step["into"])
        return typed or step.get("when") == "operator"

    def _with_cue(self, step: Step) -> Generator[None, None, Step]:
        """The response is timed from the key that the operator presses as they open the gas."""
        opened = self._wanted()._replace(gas=step["gas"])
        while self.told not in (None, opened):
            yield
        if not self.told:
            yield from self._prepare({"do": "wait"})
        change = self._tell(opened)
        assert change, "a response is timed from a change of gas"
        text = self._put(change.as_cue())
        return step | {"cue": {"key": SWITCH_NOW, "text": text}}
