"""Walks through a plan: its items, repeats and waits. Each `yield` waits for the next tick."""

from micropython import const

from rig.base.causes import Cause, cause_fields
from rig.base.errors import UnsettledError
from rig.base.storage import Storage
from rig.runs.plan import PLAN_FILE, read_step
from rig.runs.steps import RetakeError, Steps, ZeroDoubtError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

_LATE_MS = const(5000)
_MOST_TRIES = const(3)
_LINE_FAULT = "source_fault"
# To wait for such an instrument at every step would hold the others up for hours.
_LASTING = ("unsettled", "no_response", "not_back", _LINE_FAULT)


class Sequencer:
    def __init__(self, storage: Storage, steps: Steps, finished_items: set[str]) -> None:
        self._storage = storage
        self._steps = steps
        self._finished_items = finished_items
        self._offset = 0
        self._format = 1
        self._out: dict[str, Cause] = {}  # the subjects that have dropped out of this item
        self._lost: dict[str, Cause] = {}  # and those that stay out of later ones
        self.item: dict[str, Any] | None = None
        self.item_began_ms = 0
        self.step: dict[str, Any] = {}
        self.waiting = False  # in steps that can start again, so a ZeroDoubtError may be thrown in
        self.rounds: list[list[int]] = []  # [this round, of how many] for each open repeat

    def run(self) -> "Generator[None, None, None]":
        """What comes before the first item is the warm-up, which a resumed run does again."""
        yield from self._block()
        while item := self._next():
            if item["name"] not in self._finished_items:
                yield from self._item(item)
            while self._next(True):
                yield

    def _item(self, item: "dict[str, Any]") -> "Iterator[None]":
        steps, body_offset, name = self._steps, self._offset, (("name", item["name"]),)
        for tries_left in range(_MOST_TRIES - 1, -1, -1):
            self.item, self.item_began_ms, self._offset = item, steps.now_ms, body_offset
            self._out, self.rounds = {}, []
            steps.record("item", name, True)
            try:
                for subject in item.get("subjects", ()):
                    cause = self._lost.pop(subject, None)
                    if cause and not (
                        cause.code == _LINE_FAULT and steps.sources[subject].fresh(steps.now_ms)
                    ):
                        self._lost[subject] = cause
                        self._drop(UnsettledError(cause, subject))
                yield from self._block()
                steps.record("done", name, True)
                self._lost.update({n: c for n, c in self._out.items() if c.code in _LASTING})
                return
            except RetakeError:
                if not tries_left:
                    raise
                steps.withdraw_gas()
            except UnsettledError as error:
                # What the instrument does is a result. A fault of the rig, of a standard or of
                # the last line stops the run where it can be resumed.
                cause, subject = error.args
                if subject not in item.get("subjects", ()) or cause.code == _LINE_FAULT:
                    raise
                steps.record("skipped", name + cause_fields(cause), True)
                steps.withdraw_gas()
                return

    def _drop(self, error: UnsettledError) -> None:
        """Raises the error, unless the item goes on for another subject."""
        cause, name = error.args
        subjects = self.item.get("subjects", ()) if self.item else ()
        if name not in subjects or len(self._out) + 1 == len(subjects) or self._format == 1:
            raise error
        self._out[name] = cause
        self._steps.record("dropped", (("source", name),) + cause_fields(cause), True)

    def _next(self, within_item: bool = False) -> "dict[str, Any] | None":
        step, line = read_step(self._storage, PLAN_FILE, self._offset)
        if not step or (within_item and step["do"] == "item"):
            return None
        self._offset += len(line)
        return step

    def _block(self) -> "Iterator[None]":
        joined = []
        while (step := self._next(True)) and step["do"] != "again":
            if step["do"] == "repeat":
                yield from self._repeat(step)
            elif step["do"] == "plan":
                self._format = step["format"]
            elif step["do"] not in ("source", "note"):
                joined.append(step)
                while joined and "with_next" not in step:
                    try:
                        yield from self._side_by_side(joined)
                        joined = []
                    except ZeroDoubtError:
                        self._steps.withdraw_gas()
                        yield from self._steps.doubter.order().prove_zero()
            yield  # one step a tick keeps every tick short

    def _side_by_side(self, joined: "list[dict[str, Any]]") -> "Iterator[None]":
        """Until the slowest is done."""
        self._steps.cued, index, walks = False, 0, []
        for step in joined:
            whose = step["into"][0] if "into" in step else step
            if whose.get("of", whose.get("source")) not in self._out:
                self.step = step
                walks.append(self._steps.run(step))
        while walks:
            self.waiting = self.step["do"] in ("steady", "ask")
            try:
                if len(walks) == 1 and not index:
                    yield from walks.pop()
                elif index == len(walks):
                    index = 0
                    yield
                else:
                    next(walks[index])
                    index += 1
            except (StopIteration, UnsettledError) as error:
                del walks[index : index + 1]
                if isinstance(error, UnsettledError):
                    self._drop(error)
            finally:
                self.waiting = False

    def _repeat(self, step: "dict[str, Any]") -> "Iterator[None]":
        steps, body_offset = self._steps, self._offset
        every_ms = int(step.get("every_s", 0) * 1000)
        progress = [1, step["times"]]
        self.rounds.append(progress)
        for index, due_ms in steps.rounds(step):
            progress[0] = index + 1
            early_ms = due_ms - steps.now_ms
            if early_ms > 0:
                self.step = {"do": "wait"}
                yield from steps.wait(early_ms)
            elif every_ms and -early_ms > max(_LATE_MS, every_ms // 10):
                steps.record("late", (("by_s", -early_ms // 1000),), False)
            self._offset = body_offset
            yield from self._block()
        self.rounds.pop()
