"""One simulated run, from a plan to a run's folder."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gasrig.board_files import load_board
from gasrig.common.causes import cause_text
from gasrig.common.causes.names import WORDS
from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import wait_until_free, write_files
from gasrig.common.progress import Progress
from gasrig.common.text import Text
from gasrig.logs.additions import awaited, write_additions
from gasrig.logs.folder import ADDITIONS_NAME, AMENDMENTS_NAME, LOG_NAME, run_files
from gasrig.logs.run_log import read_log
from gasrig.plans.builder import Plan
from gasrig.simulation.plant_file import PlantChanges
from virtual.bench import VirtualRig

# isort: split
from rig.base.causes import code_of
from rig.base.errors import RefusedError
from rig.runs.log import log_name

TRUTH_NAME = "truth.csv"
_PROGRESS_EVERY_S = 60


@dataclass(frozen=True)
class Simulated:
    log: bytes
    outcome: str
    cause: str | None
    cause_code: list[Any] | None
    truth_columns: tuple[str, ...]
    truth: list[tuple[float, ...]]
    filter_samples_mg_m3: list[float]


def virtual_board(rig: str) -> dict[str, Any]:
    """The virtual rig is wired as the shipped Pico board is."""
    return load_board(f"pico-{rig}") | {"name": f"virtual-{rig}"}


def simulate(
    plan: Plan,
    changes: PlantChanges | None = None,
    seed: int = 0,
    tune: bool = False,
    progress: Progress = lambda activity, share: None,
) -> Simulated:
    """Runs a plan on a virtual rig, from cold, and gives its log and the truth."""
    changes = changes or PlantChanges()
    rig, truth = cold_rig(virtual_board(plan.rig), plan.sealed(), changes, seed, tune, progress)
    number = _start(rig, "start")["run"]
    ending = _follow(rig, changes, progress, until_purge=plan.spec == "hold")
    return gathered(rig, truth, rig.storage.files[log_name(number)], ending)


def cold_rig(
    board: dict[str, Any],
    sealed: bytes,
    changes: PlantChanges,
    seed: int,
    tune: bool,
    progress: Progress,
) -> tuple[VirtualRig, list[tuple[float, ...]]]:
    """With the list that its truth is added to."""
    rig = VirtualRig(board, sealed, changes.keys, seed)
    if tune:
        _start(rig, "tune")
        ending = _follow(rig, PlantChanges(), progress)
        if ending["outcome"] != "finished":
            failure = Text(
                "The simulated rig could not tune itself: {cause}.",
                "模拟装置自整定未成功，{cause}。",
            )
            raise GasrigError(
                failure.format(cause=cause_text(ending["cause"], ending["cause_code"]))
            )
        rig = VirtualRig(board, sealed, changes.keys, seed, rig.storage)  # cold again
    truth: list[tuple[float, ...]] = []

    def record_truth(t_s: int, values: tuple[float, ...]) -> None:
        truth.append((t_s, *values))

    rig.world.each_second = record_truth
    return rig, truth


def gathered(
    rig: VirtualRig, truth: list[tuple[float, ...]], log: bytes, ending: dict[str, Any]
) -> Simulated:
    """Collects the outcome of a simulated run that has ended."""
    return Simulated(
        log=log,
        outcome=ending["outcome"],
        cause=ending["cause"],
        cause_code=ending["cause_code"],
        truth_columns=("t_s", *rig.plant.TRUTH_COLUMNS),
        truth=truth,
        filter_samples_mg_m3=rig.technician.filter_samples_mg_m3 if rig.technician else [],
    )


def _start(rig: VirtualRig, command: str) -> dict[str, Any]:
    try:
        return rig.command(command)
    except RefusedError as error:
        action = Text("tune", "自整定") if command == "tune" else Text("start", "开始运行")
        refusal = Text(
            "The simulated rig refuses to {action}: {cause}.", "模拟装置无法{action}：{cause}。"
        )
        cause = cause_text(str(error), code_of(error))
        raise InputError(refusal.format(action=action, cause=cause)) from None


def _follow(
    rig: VirtualRig, changes: PlantChanges, progress: Progress, until_purge: bool = False
) -> dict[str, Any]:
    switches = [(changes.fault_at_s, True), (changes.fault_at_s + changes.fault_for_s, False)]
    controller = rig.controller
    while controller.phase != "stopping" and not rig.resets:
        now_s = rig.world.now_ms / 1000
        while changes.fault and switches and switches[0][0] <= now_s + 0.001:
            rig.world.set_fault(changes.fault, switches.pop(0)[1])
        status = rig.command("status").get("activity", {})
        spent_s = status.get("elapsed_s", now_s)
        share = spent_s / max(1, spent_s + status.get("left_s", max(60, 1200 - now_s)))
        progress(Text.of(status.get("item") or WORDS.get(controller.phase, "")), share)
        wait_s = switches[0][0] - now_s if changes.fault and switches else _PROGRESS_EVERY_S
        rig.run_until(lambda: controller.phase == "stopping", min(_PROGRESS_EVERY_S, wait_s))
    if until_purge and controller.state["last"]["outcome"] == "finished":
        rig.world.each_second = None  # the truth of a hold is the hold, not the cooling after it
    return rig.run_to_rest()


def check_folder(folder: Path) -> None:
    """A simulation may replace an earlier simulation, and nothing else."""
    if folder.exists() and not folder.is_dir():
        raise InputError(
            Text(
                f"{folder} is a file. --out names a folder.",
                f"{folder} 是文件，而 --out 应指定文件夹。",
            )
        )
    if not any((folder / name).exists() for name in (LOG_NAME, ADDITIONS_NAME, AMENDMENTS_NAME)):
        return
    wait_until_free(folder / LOG_NAME)
    try:
        replaceable = read_log(folder / LOG_NAME).simulated
    except InputError:
        replaceable = False
    if not replaceable:
        raise InputError(
            Text(
                f"{folder} holds a run that is not a simulation. Choose another folder.",
                f"{folder} 中存有非模拟的运行记录，请另选文件夹。",
            )
        )


def save(run: Simulated, folder: Path) -> None:
    """Writes a simulated run into a folder, in place of an earlier one."""
    truth = io.StringIO()
    writer = csv.writer(truth)
    writer.writerow(run.truth_columns)
    writer.writerows((row[0], *(f"{value:.6g}" for value in row[1:])) for row in run.truth)
    # What was added to an earlier simulation does not belong to this one.
    write_files(
        dict.fromkeys(run_files(folder))
        | {folder / LOG_NAME: run.log, folder / TRUTH_NAME: truth.getvalue().encode()}
    )
    # The virtual laboratory reports each filter's true concentration.
    levels = [level for series, level in awaited(read_log(folder / LOG_NAME)) if series == "filter"]
    samples = [f"{value:.3f}" for value in run.filter_samples_mg_m3]
    rows = [("filter", level, *samples[3 * n : 3 * n + 3]) for n, level in enumerate(levels)]
    write_additions(folder, [row if len(row) == 5 else row[:2] for row in rows])
