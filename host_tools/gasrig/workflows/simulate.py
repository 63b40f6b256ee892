"""A run of the firmware on a virtual rig."""

from pathlib import Path
from typing import NamedTuple

from gasrig.common.causes import cause_text
from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import wait_until_free
from gasrig.common.progress import Progress
from gasrig.common.text import Language, Text
from gasrig.logs.folder import LOG_NAME
from gasrig.logs.outcomes import outcome_label
from gasrig.model.specification import Catalogue
from gasrig.plans.builder import Plan
from gasrig.plans.by_hand import rig_only_sources
from gasrig.simulation import run
from gasrig.simulation.plant_file import read_plant
from gasrig.specs import CATALOGUE
from gasrig.specs.breath_alcohol.hold import HOLD, hold_plan
from gasrig.workflows.fitness import unfit_for_gases
from gasrig.workflows.outcome import filled_in
from gasrig.workflows.planning import make_plan

_MOST_MINUTES = 2880
_PLOT_ENDINGS = Text(
    "--plot must end in .png, .svg or .pdf.", "--plot 的文件名应以 .png、.svg 或 .pdf 结尾。"
)
_HOLD_OPTIONS = Text(
    f"hold takes no job, and --minutes above 0 and up to {_MOST_MINUTES}.",
    f"hold 不使用任务文件，且 --minutes 应大于 0、不超过 {_MOST_MINUTES}。",
)
_NO_HOLD_BY_HAND = Text(
    "hold tries the rig's own loops, so it takes no --manual.",
    "hold 用于检验装置自身的控制回路，不能与 --manual 同用。",
)
_UNTUNED = Text(
    "The simulated rig was not tuned, and may settle slowly or hunt. --tune tunes it first.",
    "模拟装置未经自整定，可能稳定较慢或出现波动。加上 --tune 可先进行自整定。",
)
_NOT_ON_A_PC = Text(
    "Before `gasrig run --manual`, change {fault}", "用 `gasrig run --manual` 之前请修改 {fault}"
)
_ONLY_FOR_HOLD = Text(
    "--minutes goes with hold. A procedure takes as long as it takes.",
    "--minutes 只用于 hold。校准程序的时长由程序本身决定。",
)
_UNFINISHED = Text(
    "The simulated run {outcome}: {cause}. Its log is in {out}.",
    "模拟运行未完成（{outcome}）：{cause}。日志在 {out} 中。",
)


class Simulation(NamedTuple):
    spec: str
    duration_s: int
    notices: tuple[Text, ...] = ()


def simulate(
    spec: str,
    out: Path,
    progress: Progress,
    *,
    job: Path | None = None,
    manual: bool = False,
    lab: Path | None = None,
    plant: Path | None = None,
    seed: int = 0,
    tune: bool = False,
    minutes: float | None = None,
    plot: Path | None = None,
    language: Language = "zh",
    plot_language: Language = "en",
    catalogue: Catalogue = CATALOGUE,
) -> Simulation:
    """`language` is that of the prompts, where the job states none."""
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(_PLOT_ENDINGS)
    plan = _plan(spec, job, lab, manual, minutes, language, catalogue)
    changes = read_plant(plant, run.virtual_board(plan.rig), plan.spec) if plant else None
    run.check_folder(out)
    notices = filled_in(plan)
    if not manual:
        notices += unfit_for_gases(run.virtual_board(plan.rig), plan)
    if manual:
        from gasrig.by_hand.rehearsal import rehearse

        result = rehearse(plan, changes, seed, tune, progress)
    else:
        result = run.simulate(plan, changes, seed, tune, progress)
    if plan.rig == "breath" and not (tune or manual):
        notices.append(_UNTUNED)
    if manual and job:
        notices += [_NOT_ON_A_PC.format(fault=fault) for fault in rig_only_sources(plan)]
    if plot:
        wait_until_free(plot)  # or the old picture would stand beside the new run
    run.save(result, out)
    if plot:
        from gasrig.reports.plots import plot_run

        plot_run(out / LOG_NAME, plot, catalogue, plot_language)
    if result.outcome != "finished":
        cause = cause_text(str(result.cause), result.cause_code)
        outcome = outcome_label(result.outcome)
        unfinished = _UNFINISHED.format(outcome=outcome, cause=cause, out=out)
        raise GasrigError(*notices, unfinished)
    return Simulation(plan.spec, len(result.truth), tuple(notices))


def _plan(
    spec: str,
    job: Path | None,
    lab: Path | None,
    manual: bool,
    minutes: float | None,
    language: Language,
    catalogue: Catalogue,
) -> Plan:
    if spec == HOLD:
        if manual:
            raise InputError(_NO_HOLD_BY_HAND)
        if job or not (minutes is None or 0 < minutes <= _MOST_MINUTES):
            raise InputError(_HOLD_OPTIONS)
        return hold_plan(minutes or 30)
    if minutes is not None:
        raise InputError(_ONLY_FOR_HOLD)
    return make_plan(
        catalogue.resolve(spec).name,
        job,
        virtual=True,
        manual=manual,
        lab=lab,
        language=language,
        catalogue=catalogue,
    )
