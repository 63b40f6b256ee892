"""What the host and the button may ask of the controller. docs/link.md lists the commands."""

import gc
import sys
from binascii import b2a_base64

import machine
from micropython import const

from rig import VERSION
from rig.base.causes import Cause, code_of, put_cause
from rig.base.errors import RefusedError
from rig.core.controller import Controller
from rig.host.arguments import argument, log_in
from rig.host.link import PIECE_BYTES, PROTOCOL_VERSION
from rig.runs.log import log_name, run_numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Fields = dict[str, Any]

AT_REST = "set_clock plan_write plan_store start resume tune selftest probe delete"
_READ_BYTES = const(576)
_COMMISSIONING_FILE = "commissioning.json"
_STEP_MS = const(1_800_000)
_MOST_LOGS_LISTED = const(20)


def identity() -> "Fields":
    return {
        "protocol": PROTOCOL_VERSION,
        "piece_bytes": PIECE_BYTES,
        "firmware": VERSION,
        "device": machine.unique_id().hex(),
        "platform": sys.platform,
    }


class Commands:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._storage = controller.storage
        self._step: str | None = None
        self._step_ms = 0

    def handle(self, name: str, arguments: "Fields") -> "Fields":
        commands: object = self
        if name in AT_REST.split():
            self._controller.need_rest()
            from rig.host.at_rest import CommandsAtRest

            commands = CommandsAtRest(self._controller)
        command = getattr(commands, "do_" + name, None) if len(name) < 16 else None
        if not command:
            raise RefusedError(Cause("no_command", "no such command"))
        return command(arguments) or {}

    def prompt(self) -> "Fields | None":
        run: Any = self._controller.activity  # not by `_run`, as this is asked at every tick
        return run.steps.operator.prompt if run and run.STATE == "running" else None

    def commissioning(self) -> str | None:
        """The step that the host last named, for half an hour."""
        if self._step and self._controller.now_ms - self._step_ms > _STEP_MS:
            self._step = None
        return self._step

    def _run(self) -> "Any":
        activity = self._controller.activity
        return activity if activity and activity.STATE == "running" else None

    def do_hello(self, _: "Fields") -> "Fields":
        board, phase = self._controller.hardware.board, self._controller.phase
        hello = identity()
        hello.update({"board": board["name"], "rig": board["rig"], "state": phase})
        return hello

    def do_board(self, _: "Fields") -> "Fields":
        return self._controller.hardware.board

    def do_status(self, _: "Fields") -> "Fields":
        controller = self._controller
        sensors = controller.hardware.sensors.items()
        status = {
            "state": controller.phase,
            "stage": controller.stage,
            "purge_owed": controller.state["owed"],
            "boot": controller.state["boot"],
            "run": controller.state["run"],
            "gas": controller.loops.gas,
            "targets": controller.loops.targets,
            "sensors": {name: None if s.fault else round(s.value, 3) for name, s in sensors},
            "faults": {name: str(s.fault) for name, s in sensors if s.fault},
            "faults_code": {name: code_of(s.fault) for name, s in sensors if s.fault},
            "closed": [name for name, pin in controller.hardware.inputs.items() if not pin.value()],
            "on": [name for name, level in controller.supervisor.applied.items() if level],
        }
        put_cause(status, "trip", controller.trip_cause)
        if controller.activity:
            status["activity"] = controller.activity.status(controller.now_ms)
            status["untuned"] = list(controller.loops.untuned)
        if controller.phase in ("idle", "interrupted", "tripped", "stopping"):
            status["last"] = controller.state["last"]
        return status

    def do_stop(self, _: "Fields") -> None:
        self._controller.stop()

    def do_clear(self, _: "Fields") -> None:
        self._controller.clear()

    def do_answer(self, arguments: "Fields") -> None:
        run = self._run()
        if not run:
            raise RefusedError(Cause("no_run", "no run is active"))
        run.steps.operator.reply(
            arguments.get("id"), arguments.get("text"), arguments.get("ago_ms")
        )
        run.saved = False  # holds back the reply until the answer is in the log

    def do_commission(self, arguments: "Fields") -> None:
        self._step = argument(arguments, "step", str)[:32]
        self._step_ms = self._controller.now_ms

    def do_commissioned(self, arguments: "Fields") -> "Fields":
        """Keeps the host's record of the last commissioning, and gives it back."""
        if "record" in arguments:
            self._storage.save(_COMMISSIONING_FILE, argument(arguments, "record", dict))
        try:
            return self._storage.load(_COMMISSIONING_FILE)
        except RefusedError:
            return {}

    def do_trial(self, arguments: "Fields") -> None:
        from rig.service.trials import Trials

        controller = self._controller
        trials = controller.activity
        if isinstance(trials, Trials) and trials.waiting:
            trials.begin(arguments)
            return
        controller.need_ready()
        controller.loops.begin(controller.tuning(or_shipped=True))
        trials = Trials(controller.hardware, controller.loops)
        trials.begin(arguments)
        controller.launch(trials)

    def do_logs(self, arguments: "Fields") -> "Fields":
        after = argument(arguments, "after", int) if "after" in arguments else 0
        numbers = [number for number in run_numbers(self._storage) if number > after]
        logs = [[n, self._storage.size(log_name(n))] for n in numbers[:_MOST_LOGS_LISTED]]
        return {"logs": logs, "more": len(numbers) > _MOST_LOGS_LISTED}

    def do_read(self, arguments: "Fields") -> "Fields":
        name = log_in(self._storage, arguments)
        data = self._storage.read(name, argument(arguments, "offset", int), _READ_BYTES)
        return {"data": b2a_base64(data).decode().strip()}

    def do_memory(self, _: "Fields") -> "Fields":
        gc.collect()
        return {"heap_free": gc.mem_free(), "files_free": self._storage.free_bytes()}
