"""Running a procedure with no rig: on this computer, with the operator at the valves."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from gasrig.by_hand.board import HandBoard
from gasrig.by_hand.clock import PcClock
from gasrig.by_hand.connection import HandConnection, refusal
from gasrig.by_hand.files import RunFolder
from gasrig.by_hand.instructions import Instructions
from gasrig.by_hand.parts import PcHardware
from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import remove_folder
from gasrig.common.text import Language, Text, located, sentences
from gasrig.device import describing
from gasrig.device.watching import Observer, watch
from gasrig.lines.framing import open_line
from gasrig.logs.additions import awaited, write_additions
from gasrig.logs.run_log import read_log
from gasrig.model.specification import Catalogue
from gasrig.plans.builder import Plan
from gasrig.plans.by_hand import rig_only_sources
from gasrig.specs import CATALOGUE
from gasrig.workflows.outcome import Outcome
from gasrig.workflows.planning import make_plan
from gasrig.workflows.pull import need_folder

# isort: split
from rig.base.errors import RefusedError

_NAME_IT = Text(
    "Name the procedure, as in `gasrig run SPEC --job job.toml --manual`, or give --resume.",
    "请指明校准程序，例如 `gasrig run 校准程序 --job job.toml --manual`；或用 --resume 继续。",
)
_NOTHING_TO_RESUME = Text(
    "{out} holds no unfinished run that was made by hand. Name its place with --out.",
    "{out} 中没有未完成的手动运行。请用 --out 指明其所在位置。",
)
_UNFINISHED = Text(
    "Run {run} in {folder} is unfinished, and was last written to at {time}.",
    "{folder} 中的第 {run} 次运行尚未完成，最后记录于 {time}。",
)
_OFFER = Text(
    "It is of this job. Go on with it, on the same instrument?",
    "它使用的正是这份任务文件。是否用同一台仪器继续？",
)
_GO_ON = Text(
    'Its readings are kept, and it can be resumed (`gasrig run --manual --resume --out "{folder}'
    '"`).',
    '已记录的读数均已保存，可继续运行（`gasrig run --manual --resume --out "{folder}"`）。',
)
_OWN_JOB = Text(
    "The job file has changed since. The run goes on with the job that started it.",
    "任务文件此后有改动。本次运行仍沿用它启动时的任务文件。",
)
_STARTED = Text("Run {run} has started, in {folder}", "第 {run} 次运行已开始，保存在 {folder}")
_RESUMED = Text("Run {run} is resumed, in {folder}", "第 {run} 次运行已继续，保存在 {folder}")


def run_by_hand(
    spec: str | None,
    job: Path | None,
    out: Path,
    observer: Observer,
    *,
    language: Language = "zh",
    resume: bool = False,
    lab: Path | None = None,
    catalogue: Catalogue = CATALOGUE,
) -> Outcome:
    """Starts or resumes a run in a folder of `out`, and follows it to its end.

    Leaving stops the run. However it ends, the observer is warned of what must be turned off.
    """
    if not spec and (job or not resume):
        raise InputError(_NAME_IT)
    spec = spec and catalogue.resolve(spec).name
    need_folder(out)
    plan = None
    if spec and (job or not resume):
        plan = make_plan(spec, job, manual=True, lab=lab, language=language, catalogue=catalogue)
        if faults := list(rig_only_sources(plan)):
            raise InputError(*(located(job, fault) for fault in faults))
    return conduct(plan, out, observer, _earlier_run(out, spec, plan, resume, observer))


def conduct(plan: Plan | None, out: Path, observer: Observer, folder: RunFolder | None) -> Outcome:
    """Resumes the run in `folder`. With none, starts the plan in a new folder of `out`."""
    observer.need_operator()
    created = not folder
    if not folder:
        assert plan
        folder = RunFolder.create(out, plan.sealed())
    try:
        with folder.held():
            return _run_in(folder, plan, observer)
    except RefusedError as error:
        raise GasrigError(located(folder.path, refusal(error))) from None
    finally:
        if created and not folder.log.exists():  # as when a port cannot be opened
            remove_folder(folder.path)


def _earlier_run(
    out: Path, spec: str | None, plan: Plan | None, resume: bool, observer: Observer
) -> RunFolder | None:
    unfinished = list(_unfinished(out, spec, None if resume else plan))
    same = [each for each in unfinished if plan and _of_this_job(each, plan)]
    if resume:
        if not unfinished:
            raise GasrigError(_NOTHING_TO_RESUME.format(out=out))
        if plan and not same:
            observer.tell(_OWN_JOB)
        return (same or unfinished)[0]
    folder = next((each for each in same or unfinished if not each.in_use), None)
    if not folder:
        return None
    written = datetime.fromtimestamp(folder.log.stat().st_mtime)
    observer.tell(
        _UNFINISHED.format(run=folder.number, folder=folder.path, time=f"{written:%Y-%m-%d %H:%M}")
    )
    if same and observer.offer(_OFFER):
        return folder
    observer.tell(_GO_ON.format(folder=folder.path))
    return None


def _unfinished(out: Path, spec: str | None, plan: Plan | None) -> Iterator[RunFolder]:
    """Latest first. What was left before this job was last finished has been given up."""
    for folder in RunFolder.all_in(out):
        if folder.finished and plan and _of_this_job(folder, plan):
            return
        if not folder.finished:
            with suppress(InputError):
                if spec in (None, read_log(folder.log).spec):
                    yield folder


def _of_this_job(folder: RunFolder, plan: Plan) -> bool:
    """But for its ports, which may get other names, and its times, which releases estimate anew."""
    with suppress(RefusedError):
        ours, theirs = json.loads(json.dumps(plan.steps())), folder.plan_steps()
        blank = dict.fromkeys(("port", "expected_s", "left_s"))
        return [step | blank for step in ours] == [step | blank for step in theirs]
    return False


def _run_in(folder: RunFolder, plan: Plan | None, observer: Observer) -> Outcome:
    steps, resuming, clock = folder.plan_steps(), folder.log.exists(), PcClock()
    if resuming:  # a window that was killed had no time to say so
        observer.warn(Instructions(steps).on_leaving(None))
    now = plan.steps() if plan and _of_this_job(folder, plan) else steps
    sources = {step["name"]: step for step in now if step["do"] == "source"}
    hardware = PcHardware(steps, clock, lambda source: open_line(sources[source["name"]]))
    try:
        board = HandBoard(folder, hardware, clock)
        begun = _RESUMED if resuming else _STARTED
        _follow(board, folder, begun.format(run=folder.number, folder=folder.path), observer)
    finally:
        hardware.close_lines()
    status = board.status()
    if status["last"]["outcome"] != "finished":
        raise GasrigError(sentences(describing.ending(status), _GO_ON.format(folder=folder.path)))
    return Outcome(describing.ending(status), status, folder.path)


def _follow(board: HandBoard, folder: RunFolder, begun: Text, observer: Observer) -> None:
    connection = HandConnection(board)
    try:
        observer.tell(begun)
        write_additions(folder.path, awaited(read_log(folder.newest_log)))
        if not watch(connection, observer):
            connection.ask("stop")
    except GasrigError as error:
        raise GasrigError(sentences(error.text, _GO_ON.format(folder=folder.path))) from None
    finally:
        connection.close()
        observer.warn(board.on_leaving())
