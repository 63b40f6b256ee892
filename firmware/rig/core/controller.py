"""The controller's life, which goes through the stages of stages.py."""

import gc

import machine
import micropython
from micropython import const

from rig.base.activity import Activity
from rig.base.causes import Cause, put_cause, recall_cause
from rig.base.clock import Clock
from rig.base.errors import RefusedError, TimedOutError
from rig.base.storage import Storage
from rig.board.hardware import Hardware
from rig.board.sensor import NO_RESULT
from rig.core.stages import (
    ACTIVE,
    CHECKING,
    HELD,
    NEXT,
    OPENING,
    PURGING,
    RECHECKING,
    REST,
    VENTING,
    WINDING_DOWN,
)
from rig.core.state import STATE_FILE, run_was_interrupted
from rig.safety.supervisor import Supervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

WATCHDOG_MS = const(4000)  # littlefs may erase several blocks in one write
_LIGHT_TICK_MS = const(9)
_MOST_PUT_OFF = const(4)
_FAREWELL_MS = const(1000)  # lets an attached host see the end before the reset


class Controller:
    """At rest the watchdog is unarmed and Ctrl-C works, so that mpremote can get in.

    The watchdog cannot be stopped, so the way back to rest is a reset.
    """

    def __init__(self, clock: Clock, storage: Storage) -> None:
        self.clock = clock
        self.storage = storage
        # Imported here, so that they can be unloaded for an activity.
        from rig.board.settings import load_board
        from rig.core.recovery import recover
        from rig.core.rigs import rig_classes

        board = load_board(storage)
        rules_class, loops_class = rig_classes(board["rig"])
        self.hardware = Hardware(board, rules_class.SENSORS)
        self.hardware.outputs_off()
        self.rules = rules_class(self.hardware)
        self.supervisor = Supervisor(self.hardware, self.rules)
        self.loops = loops_class(self.hardware, self.supervisor, self.rules.targets)
        self.state = recover(storage)
        self.trip_cause = recall_cause(self.state, "trip")
        self.stage = REST
        self.activity: Activity | None = None
        self.now_ms = self._entered_ms = 0
        self.tick_count = 0
        self._put_off = 0
        self._watchdog: machine.WDT | None = None
        self._store_due = self._purged = False
        self.save_state()

    @property
    def phase(self) -> str:
        """What `status` calls the rig."""
        if self.stage in WINDING_DOWN:
            return "stopping"
        if self.activity:
            return self.activity.STATE
        if self.trip_cause:
            return "tripped"
        return "interrupted" if run_was_interrupted(self.state) else "idle"

    def save_state(self) -> bool:
        try:
            self.storage.save(STATE_FILE, put_cause(self.state, "trip", self.trip_cause))
        except OSError:
            return False
        return True

    def need_rest(self) -> None:
        if self.stage not in (REST, HELD):
            raise RefusedError(
                Cause("busy", "the rig is %s: wait, or use `gasrig stop`", self.phase)
            )

    def need_ready(self) -> None:
        self.need_rest()
        cause = self.trip_cause
        if cause:
            raise RefusedError(
                Cause("tripped", "the rig has tripped (%s): mend that, then `gasrig clear`", cause)
            )
        self.need_no_fault()

    def need_no_fault(self) -> None:
        cause = self.rules.standing_fault()
        if cause:
            raise RefusedError(Cause("standing_fault", "%s: mend that first", cause))

    def tuning(self, or_shipped: bool = False) -> "dict[str, Any]":
        if self.hardware.board["rig"] != "breath":
            return {}
        from rig.control.tuning import load_tuning

        return load_tuning(self.storage, or_shipped)

    def launch(self, activity: Activity) -> None:
        state, before = self.state, dict(self.state)
        state["last"] = put_cause({"activity": activity.STATE, "outcome": None}, "cause", None)
        state["armed"] = state["owed"] = True
        if not self.save_state():
            state.update(before)
            raise RefusedError(
                Cause(
                    "cannot_launch",
                    "the board's files cannot be written: pull the logs, and flash it",
                )
            )
        self.activity = activity
        self._leave_rest("start_owing" if before["owed"] else "start", before["owed"])

    def stop(self) -> None:
        self._end("end", "stopped", Cause("operator_stop", "stopped by the operator"))

    def clear(self) -> None:
        """The operator's word: forgets a trip whose cause is gone, and does the purge."""
        state, owed = self.state, self.state["owed"]
        if self.stage not in (REST, HELD):
            if self.trip_cause:
                raise RefusedError(
                    Cause("still_purging", "the rig is still making itself safe: wait until it has")
                )
        elif self.trip_cause or owed:
            self.need_no_fault()
            self.loops.begin(self.tuning(or_shipped=True))
            self.trip_cause = None
            state["armed"] = state["owed"] = True
            self.save_state()  # if this fails, the trip or the debt is still stored
            self._leave_rest("clear", owed)

    def _leave_rest(self, event: str, owed: bool) -> None:
        gc.collect()
        micropython.kbd_intr(-1)  # mpremote's Ctrl-C must not kill a run
        self._watchdog = machine.WDT(timeout=WATCHDOG_MS)
        self.now_ms = self.clock.now_ms()
        self._purged = False
        if owed:
            self.rules.assume_the_worst(self.now_ms)
        self._move(event)

    def _move(self, event: str) -> None:
        stage = NEXT[self.stage].get(event)
        if not stage:
            return
        self.stage, self._entered_ms = stage, self.now_ms
        self.rules.restart_timers()
        if stage in WINDING_DOWN:
            self.supervisor.demands.clear()
            self.loops.rest()
        if stage == PURGING:
            self.loops.purge()

    def tick(self, now_ms: int) -> None:
        """An exception that escapes from here ends the program, with every output off."""
        self.now_ms = now_ms
        self.tick_count += 1
        try:
            self.hardware.poll_sensors(self.tick_count, now_ms)
        except Exception as error:
            self.fail("sensors", error, "hazard")  # a purge cannot be watched
            for sensor in self.hardware.sensors.values():
                sensor.fault = NO_RESULT
        if not self._watchdog:
            return
        self._step_stage()
        if self.stage in (ACTIVE, PURGING):
            try:
                self.loops.step(self.tick_count, now_ms)
            except Exception as error:
                self.fail("loops", error, "hazard")
        cause = self.supervisor.fault(now_ms)
        if cause:
            self._trip(cause, "fault")
        self.supervisor.write(now_ms)
        if self._has_time_to_spare(now_ms):
            self._store()
        # Reached only when sensors, activity, loops and supervisor have all had their turn.
        self._watchdog.feed()
        if self.hardware.enable:
            self.hardware.enable.toggle(self.stage not in (VENTING, HELD))

    def _step_stage(self) -> None:
        stage, rules, now_ms = self.stage, self.rules, self.now_ms
        if stage == ACTIVE:
            self._step_activity()
        elif stage in (OPENING, CHECKING, RECHECKING):
            if rules.check_leaks(self.supervisor.demands, now_ms):
                self._purged = stage == RECHECKING
                self._move("done")
        elif stage == PURGING:
            if rules.flushed():
                self._move("done")
        elif stage == VENTING:
            waiting = now_ms - self._entered_ms < _FAREWELL_MS or self._store_due
            if not (waiting or rules.ventilating(now_ms)):
                self._come_to_rest()

    def _step_activity(self) -> None:
        try:
            if self.activity and not self.activity.step(self.now_ms):
                self._end("end", "finished", None)
        except TimedOutError as error:
            self._end("end", "timed_out", error.args[0])
        except RefusedError as error:
            self._end("end", "failed", error.args[0])
        except Exception as error:
            self.fail("sequencer", error)

    def _has_time_to_spare(self, began_ms: int) -> bool:
        """A flash write waits for a light tick, but not for long."""
        if self.clock.now_ms() - began_ms > _LIGHT_TICK_MS and self._put_off < _MOST_PUT_OFF:
            self._put_off += 1
            return False
        self._put_off = 0
        return True

    def _store(self) -> None:
        """The log goes first, so that no run is called finished while its end could be lost."""
        activity = self.activity
        if self._store_due and (not activity or activity.saved):
            self._store_due = False
            if activity:
                self.state["last"]["result"] = activity.status(self.now_ms)
            self.save_state()
        elif activity:
            try:
                activity.after_outputs(self.now_ms)
            except Exception as error:
                if self.stage in WINDING_DOWN:
                    self.activity = None  # its log is past saving
                self.fail("log", error)

    def fail(self, part: str, error: Exception, event: str = "fault") -> None:
        """Trips instead of ending the program, so that fan and exhaust can run on."""
        if not self.trip_cause:
            gc.collect()
        cause = Cause("part_failed", "the %s failed with %s", part, repr(error))
        needless = event == "fault" and self.stage in WINDING_DOWN  # a purge needs no log or link
        self._trip(cause, "" if needless else event)

    def _trip(self, cause: Cause, event: str) -> None:
        """The first cause stands, but for a leak: the operator must hear to shut the cylinders."""
        if event and not self.rules.may_purge_after(cause):
            event = "hazard"
        first = self.trip_cause
        if not first or (cause.code == "valve_leak" and first.code != cause.code):
            self.trip_cause = cause
            self._store_due = True
            if self.activity and self.stage in WINDING_DOWN:
                self.activity.note_trip(cause, self.now_ms)
        if self.stage in WINDING_DOWN:
            self._move(event)
        else:
            self._end(event, "tripped", cause)

    def _end(self, event: str, outcome: str, cause: Cause | None) -> None:
        if self.activity and self.stage in (OPENING, ACTIVE):
            self._move(event)
            self._store_due = True
            put_cause(self.state["last"], "cause", cause)["outcome"] = outcome
            self.activity.end(outcome, cause, self.now_ms)

    def _come_to_rest(self) -> None:
        state = self.state
        state["armed"], state["owed"] = False, not self.rules.clean(self._purged, self.trip_cause)
        if self.save_state():
            self.hardware.outputs_off()
            machine.reset()  # the only way to REST
        self.trip_cause = self.trip_cause or Cause(
            "files_unwritable", "the board's files cannot be written"
        )
        self.activity = None
        self._move("unstored")
