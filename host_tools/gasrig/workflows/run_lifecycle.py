"""A run on a board, from its plan until its log is here. The command and the console share it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import Text
from gasrig.device import describing, starting
from gasrig.device.connection import Connection
from gasrig.device.link import Fields
from gasrig.device.pulling import Pulled, board_logs
from gasrig.device.watching import Observer, watch
from gasrig.plans.builder import Plan
from gasrig.workflows import fitness
from gasrig.workflows.pull import fetch

RIGS = {
    "gas": Text("gas rig", "配气装置"),
    "breath": Text("breath rig", "呼出气体酒精装置"),
    "fume": Text("fume rig", "油烟装置"),
}
_OTHER_RIG = Text(
    "This job needs the {wanted}, but the board on {port} is flashed for the {found}. Use that"
    " rig's port, or flash a board that is wired for it (`--board pico-{rig}`).",
    "本任务需要{wanted}，而 {port} 上的控制板是为{found}烧录的。请改用该装置的端口，"
    "或烧录一块按该装置接线的控制板（`--board pico-{rig}`）。",
)
_UNFINISHED = Text(
    "Run {run} on this board is unfinished, and can still be resumed (`gasrig run --resume`)."
    " After a new run it cannot.",
    "控制板上的第 {run} 次运行没有完成，目前仍可继续（`gasrig run --resume`）。"
    "开始新的运行后，它将无法继续。",
)
_GIVE_UP = Text("Give up the unfinished run on the board?", "是否放弃控制板上未完成的运行？")
_ANYWAY = Text("Start anyway?", "是否仍然开始？")
_NOT_STARTED = Text("Nothing was started.", "运行没有开始。")


class Concern(NamedTuple):
    """What the operator must agree to before a run starts."""

    code: Literal["give_up", "start_anyway"]
    reasons: Sequence[Text]
    question: Text


class NotAgreedError(GasrigError):
    def __init__(self, concerns: Sequence[Concern]) -> None:
        super().__init__(_NOT_STARTED)
        self.concerns = concerns


class Ending(NamedTuple):
    status: Fields  # at rest, or at other work that has begun since
    pulled: Pulled | None  # None if the board has no such log


def need_ready(board: Connection, status: Fields, *, despite_trip: bool = False) -> None:
    """To start or to resume. A plan that was sent during a trip would replace the tripped run's."""
    starting.need_rest(status)
    board.need_same_firmware()
    if not despite_trip and (trip := describing.trip(status)):
        raise GasrigError(trip)


def send(
    board: Connection,
    plan: Plan,
    status: Fields,
    agrees: Callable[[Concern], bool],
    *,
    ends_a_run: bool,
) -> list[Text]:
    """`ends_a_run` that could still be resumed. Gives the cautions, to be kept in sight."""
    if plan.rig != (found := board.hello["rig"]):
        names = {"wanted": RIGS[plan.rig], "found": RIGS[found]}
        raise InputError(_OTHER_RIG.format(port=board.port.name, rig=plan.rig, **names))
    concerns, cautions = [], fitness.cautions(board, plan)
    if ends_a_run:
        concerns.append(Concern("give_up", [_UNFINISHED.format(run=status["run"])], _GIVE_UP))
    if cautions and not board.virtual:
        concerns.append(Concern("start_anyway", cautions, _ANYWAY))
    if not all(map(agrees, concerns)):
        raise NotAgreedError(concerns)
    starting.send_plan(board, plan.sealed())
    return cautions


def see_out(
    board: Connection, out: Path, observer: Observer, run: int | None = None
) -> Ending | None:
    """Follows that run to its end, and pulls its log. None if the operator leaves before that.

    With no `run` it follows whatever is going, which may be a tune or a self-test with no log.
    """
    status: Fields | None = board.ask("status")
    if status and run in (None, status["run"]):
        status = watch(board, observer)
    if not status:
        return None
    if run is None and ended_a_run(status):
        run = status["run"]
    size = board_logs(board).get(run) if run else None
    return Ending(status, fetch(board, run, size, out, observer) if run and size else None)


def ended_a_run(status: Fields) -> bool:
    return bool((status.get("last") or {}).get("activity") == "running")
