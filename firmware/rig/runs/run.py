"""One run of the stored plan: its instruments, its sequencer and its log."""

import machine
from micropython import const

from rig.base.activity import Activity
from rig.base.causes import Cause, cause_fields
from rig.base.errors import TimedOutError
from rig.base.storage import Storage
from rig.board.hardware import Hardware
from rig.instruments.source import Source
from rig.loops.base import Loops
from rig.runs.log import as_json
from rig.runs.plan import PLAN_FILE, ROTAMETER_FILE
from rig.runs.sequencer import Sequencer
from rig.runs.steps import Steps, ZeroDoubtError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_REPLY_WAIT_MS = const(1000)
_SAVE_RETRY_MS = const(1000)


class Run(Activity):
    STATE = "running"

    def __init__(
        self,
        number: int,
        storage: Storage,
        hardware: Hardware,
        loops: Loops,
        steps_class: type[Steps] = Steps,
    ) -> None:
        self.number = number
        self._storage = storage
        self._hardware = hardware
        self._loops = loops
        # Nothing of these three outlasts `begin`, so that they can be unloaded.
        from rig.instruments.ports import open_ports
        from rig.runs.checking import CheckedPlan
        from rig.runs.opening import Opening

        plan = CheckedPlan(storage, PLAN_FILE, hardware, loops)
        self._header = plan.header
        self._sources = [Source(plan.sources[name]) for name in sorted(plan.sources)]
        loops.sources = {source.name: source for source in self._sources}
        if hardware.sensors:  # a run by hand has none, and no rules
            loops.rules.sources = loops.sources
        self._ports = open_ports(self._sources, hardware)
        self._traced_sources = [source for source in self._sources if not source.typed]
        self._traced_sensors = [
            item for item in sorted(hardware.sensors.items()) if item[0] not in loops.STANDARDS
        ]
        self._opening: Any = Opening(
            number, storage, hardware, plan, self._columns(), self.device()
        )
        self._log = self._opening.log
        self._finished_items: set[str] = set()
        self.steps = steps_class(hardware, loops, self._record)
        if "response" in plan.timed:
            from rig.runs.response import time_response

            self.steps.timed["response"] = time_response
        if "read" in plan.timed:
            from rig.runs.alarm import read_alarm

            self.steps.timed["read"] = read_alarm
        if "cylinders" in plan.timed:
            from rig.runs.zero_watch import begin_watch

            self.steps.timed["cylinders"] = begin_watch
        if "order" in plan.timed:
            __import__("rig.runs.gas_order")  # now, as loading it would hold a tick up
        self._rotameter: dict[str, Any] | None = None  # an answer that outlasts this log
        self._sequencer = Sequencer(storage, self.steps, self._finished_items)
        self._walk = self._sequencer.run()
        self._began_ms = self._origin_ms = self._trace_due_ms = self._trace_ms = 0
        self._max_ms = int(plan.header["max_s"] * 1000)
        self._save_due_since_ms: int | None = None
        self._ended = False
        self.saved_readings = 0
        self._glitches_before = self._glitches()

    def create_log(self, boot: int, tuning: dict[str, float]) -> None:
        self._opening.create(boot, tuning)

    def reopen_log(self, boot: int, tuning: dict[str, float]) -> None:
        self._opening.reopen(boot, tuning, self._finished_items)

    def device(self) -> str:
        return machine.unique_id().hex()

    def begin(self, now_ms: int) -> None:
        self._opening = None  # MicroPython's `del` would leave the reference in place
        self._trace_ms = int(self._header["trace_s"] * 1000)  # as the opening has fitted it
        # A resumed run's time goes on from its last line; the gap shows in the wall time.
        self._began_ms = self._trace_due_ms = self.steps.now_ms = now_ms
        self._origin_ms = now_ms - self._log.last_ms

    def step(self, now_ms: int) -> bool:
        for port in self._ports:
            port.receive(now_ms)
        self.steps.watch(now_ms)
        if now_ms - self._began_ms > self._max_ms:
            raise TimedOutError(Cause("run_overdue", "the run took longer than its plan allows"))
        if now_ms >= self._trace_due_ms:
            self._trace_due_ms += self._trace_ms
            values = [value or "-" for value in self._values(now_ms)]
            self._log.append(now_ms - self._origin_ms, "trace", " ".join(values))
        try:
            if self.steps.doubter and self._sequencer.waiting:
                self._walk.throw(ZeroDoubtError())
            else:
                next(self._walk)
        except StopIteration:
            return False
        return True

    def after_outputs(self, now_ms: int) -> None:
        if self._log.due(now_ms - self._origin_ms):
            self._save(now_ms)
        elif not self._ended:
            for port in self._ports:
                port.ask(now_ms)

    def _save(self, now_ms: int) -> None:
        if self._save_due_since_ms is None:
            self._save_due_since_ms = now_ms
        waited_ms = now_ms - self._save_due_since_ms
        # Writing flash masks interrupts, and would lose the bytes of a reply.
        busy = not self._ended and any(port.reply_due for port in self._ports)
        if busy and waited_ms < _REPLY_WAIT_MS:
            return
        try:
            self._log.save()
            if self._rotameter:
                self._storage.save(ROTAMETER_FILE, self._rotameter)
                self._rotameter = None
        except OSError:
            if waited_ms < _REPLY_WAIT_MS + _SAVE_RETRY_MS:
                return
            raise
        self._save_due_since_ms = None
        self.saved = not self.steps.operator.answer_waiting
        self.saved_readings = self.steps.readings
        for port in self._ports:
            port.after_flash_write()

    def end(self, outcome: str, cause: Cause | None, now_ms: int) -> None:
        self._ended = True
        self.steps.now_ms = now_ms
        self.steps.operator.prompt = None
        self.steps.operator.answer_waiting = False
        glitches = self._glitches() - self._glitches_before
        fields = (("outcome", outcome),) + cause_fields(cause) + (("glitches", glitches),)
        for source in self._traced_sources:
            if source.gaps:
                counts = (("source", source.name), ("values", source.values), ("gaps", source.gaps))
                self._record("line", counts, False)
        self._record("end", fields, True)

    def note_trip(self, cause: Cause, now_ms: int) -> None:
        self.steps.now_ms = now_ms
        self._record("trip", cause_fields(cause), True)

    def status(self, now_ms: int) -> "dict[str, Any]":
        status = {"run": self.number, "spec": self._header["spec"]}
        status["readings"] = self.saved_readings
        if not self._ended:
            sequencer, item = self._sequencer, self._sequencer.item
            left_s = item["left_s"] if item else self._header["expected_s"]
            spent_ms = now_ms - (sequencer.item_began_ms if item else self._began_ms)
            status["elapsed_s"] = (now_ms - self._origin_ms) // 1000
            status["left_s"] = max(0, int(left_s) - spent_ms // 1000)
            status["item"] = item and item["title"]
            status["step"] = sequencer.step.get("do")
            status["rounds"] = sequencer.rounds
            status["prompt"] = self.steps.operator.prompt
            status["sources"] = {s.name: s.fresh(now_ms) for s in self._traced_sources}
        return status

    def _record(self, kind: str, fields: "tuple[tuple[str, object], ...]", urgent: bool) -> int:
        self._log.append(self.steps.now_ms - self._origin_ms, kind, as_json(fields), urgent)
        self.saved = self.saved and not urgent
        if kind == "answer" and fields[0][1] == "rotameter" and fields[1][1]:
            time, flow_lpm = self._hardware.wall_time(), self._loops.targets.get("flow_lpm")
            self._rotameter = {
                "format": 1,
                "time": time,
                "text": fields[1][1],
                "flow_lpm": flow_lpm,
            }
        return self._log.line_count - 1

    def _glitches(self) -> int:
        watched = list(self._hardware.sensors.values()) + self._sources
        return sum(each.glitches for each in watched)

    def _columns(self) -> list[str]:
        names = [name for name, _ in self._traced_sensors] + list(self._loops.TRACED_OUTPUTS)
        if "ambient_c" in self._hardware.sensors:
            names.append("humidity_rh")
        return names + [source.name for source in self._traced_sources]

    def _values(self, now_ms: int) -> list[str | None]:
        values = [
            None if sensor.fault else "%.3f" % sensor.value for _, sensor in self._traced_sensors
        ]
        values += ["%.3f" % self._loops.applied[name] for name in self._loops.TRACED_OUTPUTS]
        room = self._hardware.sensors.get("ambient_c")
        if room:
            values.append(None if room.fault else "%.1f" % room.driver.humidity_rh)
        return values + [source.fresh(now_ms) for source in self._traced_sources]
