"""The commands that need the rig at rest. Each imports its own parts, as the heap is small."""

from binascii import a2b_base64

from rig.base.causes import Cause
from rig.base.errors import RefusedError
from rig.core.controller import Controller
from rig.host.arguments import argument, log_in
from rig.runs.log import log_name, run_numbers
from rig.runs.plan import LONGEST_PLAN_BYTES, PLAN_FILE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Fields = dict[str, Any]

_PLAN_UPLOAD = "plan.new"


class CommandsAtRest:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._storage = controller.storage

    def do_set_clock(self, arguments: "Fields") -> None:
        time = argument(arguments, "time", list)
        bounds = ((2025, 2099), (1, 12), (1, 31), (0, 23), (0, 59), (0, 59))
        fits = [type(n) is int and low <= n <= high for n, (low, high) in zip(time, bounds)]
        if len(time) != 6 or not all(fits):
            raise RefusedError(
                Cause("bad_time", "time is [year, month, day, hour, minute, second]")
            )
        self._controller.hardware.set_wall_time(tuple(time))

    def do_plan_write(self, arguments: "Fields") -> None:
        offset = argument(arguments, "offset", int)
        try:
            data = a2b_base64(argument(arguments, "data", str))
        except ValueError:
            raise RefusedError(Cause("not_base64", "data is not base64"))
        if offset + len(data) > LONGEST_PLAN_BYTES:
            raise RefusedError(Cause("plan_long", "a plan is at most %d bytes", LONGEST_PLAN_BYTES))
        if offset and offset != self._storage.size(_PLAN_UPLOAD):
            raise RefusedError(
                Cause("plan_gap", "a part of the plan is missing: send it again from offset 0")
            )
        self._storage.write(_PLAN_UPLOAD, data, "ab" if offset else "wb")

    def do_plan_store(self, _: "Fields") -> "Fields":
        controller = self._controller
        from rig.runs.checking import CheckedPlan

        plan = CheckedPlan(self._storage, _PLAN_UPLOAD, controller.hardware, controller.loops)
        self._storage.rename(_PLAN_UPLOAD, PLAN_FILE)
        return {"plan": plan.hash}

    def do_start(self, _: "Fields") -> "Fields":
        state = self._controller.state
        self._controller.need_ready()
        # A number is never used twice, even after its log has been deleted.
        return self._launch_run(max([state["run"]] + run_numbers(self._storage)) + 1, False)

    def do_resume(self, _: "Fields") -> "Fields":
        self._controller.need_ready()
        number = self._controller.state["run"]
        if self._storage.size(log_name(number)) is None or self._finished(number):
            raise RefusedError(Cause("nothing_to_resume", "there is no unfinished run to resume"))
        return self._launch_run(number, True)

    def _finished(self, number: int) -> bool:
        return b' end {"outcome":"finished"' in self._tail(number)

    def _tail(self, number: int) -> bytes:
        name = log_name(number)
        return self._storage.read(name, max(0, (self._storage.size(name) or 0) - 1024), 1024)

    def _launch_run(self, number: int, resuming: bool) -> "Fields":
        from rig.runs.run import Run

        controller = self._controller
        tuning = controller.tuning()
        controller.loops.begin(tuning)
        run = Run(number, self._storage, controller.hardware, controller.loops)
        try:
            (run.reopen_log if resuming else run.create_log)(controller.state["boot"], tuning)
        except OSError as error:
            raise RefusedError(
                Cause("log_unwritable", "the log cannot be written (%s): pull the old logs", error)
            )
        controller.state["run"] = number
        controller.launch(run)
        run.begin(controller.clock.now_ms())
        return {"run": number}

    def do_tune(self, _: "Fields") -> None:
        controller = self._controller
        controller.need_ready()
        tuning = controller.tuning(or_shipped=True)
        if not tuning:
            raise RefusedError(
                Cause("not_tunable", "only the breath rig tunes itself; this rig needs no tuning")
            )
        from rig.service.tune import Tune

        controller.loops.begin(tuning)
        controller.launch(Tune(self._storage, controller.loops, tuning))

    def do_selftest(self, arguments: "Fields") -> None:
        controller = self._controller
        controller.need_ready()
        cylinders = "cylinders" in arguments and argument(arguments, "cylinders", bool)
        from rig.service.selftest import SelfTest

        controller.loops.begin(controller.tuning(or_shipped=True))
        controller.launch(SelfTest(controller.hardware, controller.loops, cylinders))

    def do_probe(self, arguments: "Fields") -> "Fields":
        controller = self._controller
        from rig.instruments.probe import probe

        return probe(controller.hardware, controller.loops.STANDARDS, arguments, controller.now_ms)

    def do_delete(self, arguments: "Fields") -> None:
        """The caller proves that it holds the whole log by giving its size and last hash."""
        name = log_in(self._storage, arguments)
        held = (argument(arguments, "size", int), argument(arguments, "hash", str).encode())
        if held != (self._storage.size(name), self._tail(arguments["run"]).rstrip()[-16:]):
            raise RefusedError(Cause("log_not_held", "that is not the whole log: pull it again"))
        self._storage.remove(name)
