"""A run by hand, simulated: the virtual operator follows its prompts on the virtual plant.

The virtual rig stands for the lab's own equipment. Its loops hold what the operator sets, and the
run knows no more of them than of a customer's.
"""

import json
from datetime import datetime, timedelta
from statistics import fmean
from typing import Any

from gasrig.by_hand.board import HandBoard
from gasrig.by_hand.clock import PcClock
from gasrig.by_hand.files import RunFolder
from gasrig.by_hand.instructions import Bench
from gasrig.by_hand.parts import PcHardware
from gasrig.by_hand.steps import CONDITION, SWITCH_NOW
from gasrig.common.files import scratch_folder
from gasrig.common.firmware_words import VIRTUAL_DEVICE
from gasrig.common.progress import Progress
from gasrig.common.text import Text
from gasrig.plans.builder import Plan, Step, seal
from gasrig.plans.by_hand import HandPlan
from gasrig.simulation import run
from gasrig.simulation.plant_file import PlantChanges
from virtual.bench import VirtualRig

# isort: split
from rig.base.activity import Activity
from rig.loops.base import NO_GAS, TICK_S

_HANDS_MS = 2000
_STEADY_MS = 30_000
_PATIENCE_MS = 3_600_000
_PROGRESS_EVERY_MS = 60_000
_NEAR = {"outlet_c": 0.1, "atomiser_c": 3.0, "velocity_m_s": 0.5}


class _Holding(Activity):  # type: ignore[misc]
    STATE = "holding"

    def step(self, now_ms: int) -> bool:
        return True


class VirtualClock(PcClock):
    def __init__(self, rig: VirtualRig) -> None:
        self._world = rig.world
        self._began = datetime(*rig.world.true_clock.get())  # type: ignore[arg-type]

    def steady_s(self) -> float:
        return self._world.now_ms / 1000

    def epoch_s(self) -> float:
        return self.steady_s()

    def local(self) -> datetime:
        return self._began + timedelta(milliseconds=self._world.now_ms)


class _VirtualLine:
    fault = None

    def __init__(self, uart: Any) -> None:
        self.any, self.read, self.write = uart.any, uart.read, uart.write

    def close(self) -> None:
        pass


class VirtualPc(PcHardware):
    """It borrows the virtual rig's inputs too, so that a job for the rig can be tried by hand."""

    def __init__(self, steps: list[Step], clock: PcClock, rig: VirtualRig) -> None:
        theirs = rig.controller.hardware
        super().__init__(steps, clock, lambda source: _VirtualLine(theirs.open_line(source)))
        self.device = VIRTUAL_DEVICE
        self.current_loop = theirs.current_loop
        self.board |= {key: theirs.board[key] for key in ("analogue",) if key in theirs.board}
        for name in {step["sensor"] for step in steps if "sensor" in step} & theirs.sensors.keys():
            self.sensors[name] = theirs.sensors[name]
            self.board["sensors"][name] = theirs.board["sensors"][name]


class VirtualOperator:
    """Works the equipment as a prompt says, and leaves the rest of it to the rig's technician."""

    def __init__(self, rig: VirtualRig) -> None:
        self._rig, self._technician, rig.technician = rig, rig.technician, None
        self._bench: Bench | None = None
        self._ready_ms = self._told_ms = 0
        self._settling = False
        self._instruments_display = rig.plant.display
        rig.plant.display = self._display
        controller = rig.controller
        controller.loops.begin(controller.tuning())
        controller.launch(_Holding())

    def attend(self, board: HandBoard) -> None:
        prompt, told = board.steps.prompt, board.steps.told
        if not prompt or (told and not self._has_done(told, prompt["key"], board)):
            return
        assert self._technician
        if prompt["key"] == SWITCH_NOW:
            text: str | None = ""
        elif prompt["key"] == CONDITION:
            text = self._read_meter(prompt)
        else:
            text = self._technician.consider(prompt)
        if text is not None:
            board.answer(prompt["id"], text)

    def leave(self) -> None:
        self._rig.technician = self._technician

    def _has_done(self, bench: Bench, key: str, board: HandBoard) -> bool:
        loops, now_ms = self._rig.controller.loops, self._rig.world.now_ms
        if bench is not self._bench:
            self._settling = any(loops.targets.get(n) != bench.targets.get(n) for n in _NEAR)
            self._bench, self._told_ms, self._ready_ms = bench, now_ms, now_ms + _HANDS_MS
            if loops.targets.get("flow_lpm") != bench.targets.get("flow_lpm"):
                self._ready_ms = now_ms + _STEADY_MS
            loops.gas = bench.gas or NO_GAS
            loops.targets.update(bench.targets)
            loops.sources = board.hands.sources  # an eye on the reference monitor
        if key == SWITCH_NOW:
            return bool(loops.applied[loops.gas])
        if self._settling and now_ms < self._told_ms + _PATIENCE_MS:
            for name, near in _NEAR.items():
                target = bench.targets.get(name)
                held = target or (target == 0 and name == "velocity_m_s")
                if held and abs(loops.sensors[name].value - target) > near:
                    self._ready_ms = now_ms + _STEADY_MS
        return now_ms >= self._ready_ms

    def _read_meter(self, prompt: Step) -> str:
        shown = self._display(prompt["source"])
        if prompt["source"] != "flow_lpm":
            return shown
        # Each branch of a manifold takes its own share of the whole.
        share = fmean(prompt["expect"]) / self._rig.controller.loops.targets["flow_lpm"]
        return f"{float(shown) * share:.2f}"

    def _display(self, source: str) -> str:
        plant = self._rig.plant
        if source not in HandPlan.OWN_SOURCES:
            return str(self._instruments_display(source))
        if source not in plant.probes:
            return f"{plant.keys.get(source, 101.3):.1f}"
        return f"{plant.probes[source].sense():.{2 if source == 'flow_lpm' else 1}f}"


def equipment(
    plan: Plan, changes: PlantChanges, seed: int, tune: bool, progress: Progress
) -> tuple[VirtualRig, list[tuple[float, ...]]]:
    """With a line for each port that the plan names, and no instrument for a typed meter."""
    steps = [
        step
        for step in plan.steps()
        if not (step.get("via") == "typed" and step["name"] in HandPlan.OWN_SOURCES)
    ]
    ports = sorted({step["port"] for step in steps if "port" in step})
    board = run.virtual_board(plan.rig)
    board["serial"] = {port: {"id": n, "tx": -1, "rx": -1} for n, port in enumerate(ports)}
    sealed = seal(b"".join(json.dumps(step).encode() + b"\n" for step in steps))
    return run.cold_rig(board, sealed, changes, seed, tune, progress)


class Rehearsal:
    def __init__(self, rig: VirtualRig, folder: RunFolder) -> None:
        self.rig, self.folder = rig, folder
        self.operator, self.clock = VirtualOperator(rig), VirtualClock(rig)
        self.open()

    def open(self) -> None:
        """Starts the run, or resumes it."""
        self.hardware = VirtualPc(self.folder.plan_steps(), self.clock, self.rig)
        self.board = HandBoard(self.folder, self.hardware, self.clock)

    def turn(self) -> None:
        self.rig.run_for(TICK_S)
        self.board.tick()
        if cause := self.rig.controller.trip_cause:
            self.board.end("failed", cause)  # the equipment has given up, so the operator does
        elif not self.board.last:
            self.operator.attend(self.board)


def rehearse(
    plan: Plan,
    changes: PlantChanges | None = None,
    seed: int = 0,
    tune: bool = False,
    progress: Progress = lambda activity, share: None,
) -> run.Simulated:
    """Simulates a plan by hand, with a virtual operator, and gives the run."""
    changes = changes or PlantChanges()
    rig, truth = equipment(plan, changes, seed, tune, progress)
    world, faulty = rig.world, False
    with scratch_folder() as out:
        rehearsal = Rehearsal(rig, RunFolder.create(out, plan.sealed()))
        while not (ending := rehearsal.board.last):
            due = 0 <= world.now_ms / 1000 - changes.fault_at_s < changes.fault_for_s
            if changes.fault and faulty != due:
                world.set_fault(changes.fault, faulty := due)
            if world.now_ms % _PROGRESS_EVERY_MS < 1000 * TICK_S:
                activity = rehearsal.board.status()["activity"]
                share = activity["elapsed_s"] / max(1, activity["elapsed_s"] + activity["left_s"])
                progress(Text.of(activity["item"] or ""), share)
            rehearsal.turn()
        rehearsal.operator.leave()
        return run.gathered(rig, truth, rehearsal.folder.whole_log(), ending)
