"""Running a procedure on a board."""

from pathlib import Path

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import NO_TEXT, Language, Text, sentences
from gasrig.device import describing, starting
from gasrig.device.connection import AT_REST, Connection, Where, connect
from gasrig.device.link import Fields
from gasrig.device.watching import Observer
from gasrig.model.specification import Catalogue
from gasrig.plans.builder import Plan
from gasrig.specs import CATALOGUE
from gasrig.workflows import run_lifecycle
from gasrig.workflows.outcome import LEFT, Outcome, filled_in, need_finished
from gasrig.workflows.planning import make_plan
from gasrig.workflows.pull import need_folder, need_sound
from gasrig.workflows.tune import untuned_notice

_RESUME_ALONE = Text(
    "--resume takes no SPEC, --job or --store: the board has the run's plan.",
    "--resume 不能与校准程序名、--job 或 --store 同用：控制板上已有该次运行的计划。",
)
_NAME_IT = Text(
    "Name the procedure, as in `gasrig run SPEC --job job.toml`.",
    "请指明校准程序，例如 `gasrig run 校准程序 --job job.toml`。",
)
_ATTACHING = Text(
    "Run {run} is already going, with the job that started it. Attaching.",
    "第 {run} 次运行已在进行，沿用它启动时的任务文件。正在连接。",
)
_STORED = Text(
    "The plan of {spec} is stored. Hold the board's button to start it.",
    "{spec} 的运行计划已存入控制板。长按控制板上的按钮即可启动。",
)
_STARTED = Text("Run {run} has started.", "第 {run} 次运行已开始。")
_RESUMED = Text("Run {run} is resumed.", "第 {run} 次运行已继续。")
_START_ONE = Text(
    "Start a run with `gasrig run SPEC --job FILE`.",
    "可用 `gasrig run 校准程序 --job 任务文件` 开始运行。",
)
_GO_ON = Text("`gasrig run --resume` goes on with it.", "可用 `gasrig run --resume` 继续。")


def run(
    where: Where,
    spec: str | None,
    job: Path | None,
    out: Path,
    observer: Observer,
    *,
    language: Language = "zh",
    resume: bool = False,
    detach: bool = False,
    store: bool = False,
    lab: Path | None = None,
    catalogue: Catalogue = CATALOGUE,
) -> Outcome:
    """Starts, resumes or attaches to a run, follows it to its end, and pulls its log into `out`.

    `language` is that of the prompts, where the job states none.
    """
    if resume and (spec or job or store):
        raise InputError(_RESUME_ALONE)
    if not spec and (job or store or (detach and not resume)):
        raise InputError(_NAME_IT)
    spec = spec and catalogue.resolve(spec).name
    need_folder(out)
    with connect(where) as board:
        status = starting.settled_status(board)
        going = status["state"] == "running" and status["activity"]["spec"] == spec
        if going and not (store or detach):
            observer.tell(_ATTACHING.format(run=status["run"]))
        elif spec or resume:
            run_lifecycle.need_ready(board, status, despite_trip=store)
            if spec:
                plan = make_plan(
                    spec,
                    job,
                    virtual=board.virtual,
                    lab=lab,
                    language=language,
                    catalogue=catalogue,
                )
                _send(board, plan, status, observer)
            if store:
                board.set_clock()
                return Outcome(_STORED.format(spec=spec))
            number = starting.start(board, "resume" if resume else "start")["run"]
            begun = (_RESUMED if resume else _STARTED).format(run=number)
            begun = sentences(begun, untuned_notice(board.ask("status")))
            if detach:
                return Outcome(begun)
            observer.tell(begun)
        elif status["state"] in AT_REST:
            advice = describing.advice(status)
            nothing = Text("Nothing is running.", "装置没有在运行。")
            raise GasrigError(
                sentences(nothing, describing.ending(status), advice if advice.en else _START_ONE)
            )
        ending = run_lifecycle.see_out(board, out, observer)
    if not ending:
        return LEFT
    status, pulled = ending
    need_sound([pulled] if pulled else [])
    if status["last"]:
        need_finished(status, _GO_ON if pulled else None)
    summary = describing.ending(status) if status["last"] else NO_TEXT
    return Outcome(summary, status, pulled.folder if pulled else None)


def _send(board: Connection, plan: Plan, status: Fields, observer: Observer) -> None:
    def agrees(concern: run_lifecycle.Concern) -> bool:
        for reason in concern.reasons:
            observer.tell(reason)
        return observer.confirm(concern.question)

    interrupted = status["state"] == "interrupted"
    cautions = run_lifecycle.send(board, plan, status, agrees, ends_a_run=interrupted)
    for notice in (*(cautions if board.virtual else ()), *filled_in(plan)):
        observer.tell(notice)
