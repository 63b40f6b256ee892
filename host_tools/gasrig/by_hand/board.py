"""One run on the PC, from its start or resumption to its end. Whoever holds it gives the ticks."""

import json
from datetime import timedelta
from functools import partial
from typing import Any

from gasrig.by_hand.clock import PcClock
from gasrig.by_hand.files import RunFolder
from gasrig.by_hand.parts import Hands, PcHardware
from gasrig.by_hand.rounds import kept_rounds
from gasrig.by_hand.steps import HandSteps
from gasrig.common.text import Text
from gasrig.device.link import Fields

# isort: split
from rig.base.causes import Cause, put_cause
from rig.base.errors import RefusedError, TimedOutError
from rig.runs.log import close_after_reset
from rig.runs.run import Run

WINDOW_CLOSED = Cause("window_closed", "the program was closed, or the computer lost power")
_WOKEN = Text(
    "The computer slept in the middle of a measurement. What was under way is done again.",
    "电脑在测量过程中休眠，刚才未完成的测量需要重做。",
)
_STOOD_STILL_S = 5
_CLOCK_STEP_S = 10  # a time server corrects by less


class _PcRun(Run):  # type: ignore[misc]
    def device(self) -> str:
        return str(self._hardware.device)


class HandBoard:
    def __init__(self, folder: RunFolder, hardware: PcHardware, clock: PcClock) -> None:
        self._folder, self._hardware, self._clock = folder, hardware, clock
        self._plan = folder.plan_steps()
        self._began_s = self._ticked_s = clock.steady_s()
        self._local = clock.local()
        self._now_ms = 0
        self._slept = False
        self._lines_up: set[str] = set()
        self.last: Fields | None = None  # how the run ended
        self._launch()

    def _launch(self) -> None:
        folder, kept = self._folder, None
        resuming = folder.log.exists()
        if resuming:
            close_after_reset(folder, folder.number, WINDOW_CLOSED)
            kept = kept_rounds(folder.newest_log, self._plan, self._clock)
        self.hands = Hands(self._plan)
        steps_class = partial(HandSteps, plan=self._plan, clock=self._clock, kept=kept)
        self._run = _PcRun(folder.number, folder, self._hardware, self.hands, steps_class)
        self.steps: HandSteps = self._run.steps
        (self._run.reopen_log if resuming else self._run.create_log)(1, {})
        self._run.begin(self._now_ms)
        self._ticked_s, self._local = self._clock.steady_s(), self._clock.local()

    def tick(self) -> None:
        if self.last:
            return
        self._mind_the_clocks()
        self._mind_the_lines()
        try:
            if self._run.step(self._now_ms):
                self._run.after_outputs(self._now_ms)
            else:
                self.end("finished", None)
        except TimedOutError as error:
            self.end("timed_out", error.args[0])
        except RefusedError as error:
            self.end("failed", error.args[0])

    def end(self, outcome: str, cause: Cause | None) -> None:
        if not self.last:
            self.last = put_cause({"activity": Run.STATE, "outcome": outcome}, "cause", cause)
            self._close(outcome, cause)

    def stop(self) -> None:
        self.end("stopped", Cause("operator_stop", "stopped by the operator"))

    def answer(self, prompt_id: object, text: object, ago_ms: int = 0) -> None:
        """The answer is on the disk before this returns."""
        self.tick()  # a prompt that has lapsed meanwhile takes no answer
        self.steps.operator.reply(prompt_id, text, ago_ms)
        self.tick()

    def on_leaving(self) -> Text:
        return self.steps.instructions.on_leaving(self.steps.open_cylinder)

    def status(self) -> Fields:
        """In the shape of a rig's."""
        steps, status = self.steps, self._empty_status()
        activity = self._run.status(self._now_ms)
        if self.last:
            return status | {"state": "idle", "last": self.last | {"result": activity}}
        activity["prompt"] = steps.prompt
        if steps.wait_until_ms > self._now_ms:
            activity["wait_left_s"] = (steps.wait_until_ms - self._now_ms + 999) // 1000
        words, cylinder = steps.instructions, steps.open_cylinder
        status["by_hand"] = {
            "gas": words.gas_name(self.hands.gas),
            "toxic": words.while_open(cylinder) if cylinder and words.toxic else None,
            "troubles": [line.fault for line in self._hardware.lines.values() if line.fault]
            + ([_WOKEN] if self._slept and not steps.last_answered else []),
        }
        running = {"state": Run.STATE, "gas": self.hands.gas, "targets": self.hands.targets}
        copy: Fields = json.loads(json.dumps(status | running | {"activity": activity}))
        return copy

    def _empty_status(self) -> dict[str, Any]:
        return {
            "boot": 1,
            "run": self._folder.number,
            "gas": "none",
            "targets": {},
            "sensors": {},
            "faults": {},
            "faults_code": {},
            "closed": [],
            "on": [],
            "trip": None,
            "trip_code": None,
            "by_hand": {"gas": None, "toxic": None, "troubles": []},
        }

    def _close(self, outcome: str, cause: Cause | None) -> None:
        self._run.end(outcome, cause, self._now_ms)
        self._run.after_outputs(self._now_ms)
        if not self._run.saved:  # the run tries again for a second, and then raises
            self._run.after_outputs(self._now_ms + 60_000)

    def _mind_the_clocks(self) -> None:
        steady_s, local = self._clock.steady_s(), self._clock.local()
        away_s = steady_s - self._ticked_s
        moved_s = (local - self._local - timedelta(seconds=away_s)).total_seconds()
        self._ticked_s, self._local = steady_s, local
        now_ms = round((steady_s - self._began_s) * 1000)
        if away_s > _STOOD_STILL_S:
            self._hardware.drain_lines()
        if away_s > _STOOD_STILL_S and not self.steps.outlasts(away_s):
            # Whatever was being timed or watched is lost, and must not count as a slow instrument.
            cause = Cause("computer_slept", "the computer slept or stood still for %d s", away_s)
            self._close("interrupted", cause)
            self._now_ms, cylinder = now_ms, self.steps.open_cylinder
            self._launch()
            self.steps.take_as_open(cylinder)
            self._slept = True
            return
        self._now_ms = self.steps.now_ms = now_ms
        if away_s > _STOOD_STILL_S:
            self.steps.record("slept", (("for_s", int(away_s)),), True)
        if abs(moved_s) > _CLOCK_STEP_S:
            fields = (("by_s", round(moved_s)), ("time", self._hardware.wall_time()))
            self.steps.record("clock", fields, True)

    def _mind_the_lines(self) -> None:
        up = {port for port, line in self._hardware.lines.items() if not line.fault}
        for port in sorted(up ^ self._lines_up):
            self.steps.record("port", (("name", port), ("up", port in up)), True)
        self._lines_up = up
