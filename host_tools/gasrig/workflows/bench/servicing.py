"""Looking after a rig. Each function is a task's whole work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gasrig.board_files import FILE_NAME, shipped_boards
from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import scratch_folder, write_file
from gasrig.common.text import Language, Text, sentences
from gasrig.device import describing
from gasrig.device.connection import Connection
from gasrig.register.folder import Register
from gasrig.workflows import control, flash, pull, selftest, tune
from gasrig.workflows.bench.boards import Boards
from gasrig.workflows.bench.task import Task
from gasrig.workflows.bench.tickets import PULLED, RUNS
from gasrig.workflows.commissioning import sequence
from gasrig.workflows.commissioning.session import GivenUpError
from gasrig.workflows.outcome import Outcome

COMMISSIONING = "commissioning"
_READY_FLASHED = Text("A virtual rig comes ready flashed.", "虚拟装置无需烧录。")
_NO_SUCH_BOARD = Text("There is no such board.", "没有这种控制板。")
_FLASHED = Text(
    "{name} is flashed and verified: {copied} of {files} files were copied.",
    "{name} 已烧录并校验通过：共 {files} 个文件，复制了 {copied} 个。",
)
_PULLED = Text("The logs are in {folder}.", "日志已保存在 {folder}。")


def look(task: Task, board: Connection) -> Text:
    snapshot = control.status(board)
    task.status = snapshot.status
    task.figures = [
        (Text(" ", " ").join((each.name, each.note)), each.value)
        for each in describing.readings(snapshot.status)
    ]
    task.news.clear()
    for line in describing.overview(snapshot.status):
        task.tell(line)
    return snapshot.title


@contextmanager
def board_named(shipped: str, own_file: bytes) -> Iterator[str]:
    """A shipped board's name, or the path of a file that was uploaded in its place."""
    if shipped and shipped not in shipped_boards():
        raise InputError(_NO_SUCH_BOARD)
    with scratch_folder() as aside:
        if own_file:
            write_file(aside / FILE_NAME, own_file)
        yield str(aside / FILE_NAME) if own_file else shipped


def _flash(
    task: Task, register: Register, boards: Boards, board: str = "", board_file: bytes = b""
) -> Text:
    """With neither a shipped board's name nor a file, the board keeps the one that it has."""
    if boards.virtual:
        raise InputError(_READY_FLASHED)
    with board_named(board, board_file) as chosen:
        flashed = flash.flash(task.port or None, chosen or None, task.progress)
    for line in flash.what_fits(flashed):
        task.tell(line)
    return sentences(
        *flashed.notes, _FLASHED.format(name=flashed.board["name"], **flashed._asdict())
    )


def _commission(task: Task, register: Register, boards: Boards, language: Language) -> Text:
    def ask(board: Connection, question: Text) -> bool:
        def meanwhile() -> None:
            task.pause(0)
            if task.stop_wanted:
                raise GivenUpError
            task.see(board.ask("status"))

        return task.dialogue.ask(question, meanwhile)

    with boards.connected(task.port) as board:
        folder = register.folder / RUNS / COMMISSIONING
        ending = sequence.commission(board, task, ask, folder, language)
    if not ending.passed:
        raise GasrigError(ending.verdict)
    return ending.verdict


def commissioning_reports(register: Register) -> list[Path]:
    """The newest first."""
    found = (register.folder / RUNS / COMMISSIONING).glob("*.pdf")
    return sorted(found, key=lambda path: path.stem.split("-")[-2:], reverse=True)


def _selftest(task: Task, register: Register, boards: Boards, cylinders: bool = False) -> Text:
    with boards.connected(task.port) as board:
        return concluded(selftest.selftest(board, task, cylinders))


def _tune(task: Task, register: Register, boards: Boards) -> Text:
    with boards.connected(task.port) as board:
        outcome = tune.tune(board, task)
    if outcome.status:
        task.figures = [(name, Text.of(value)) for name, value in tune.tuned_values(outcome.status)]
    return concluded(outcome)


def _pull(task: Task, register: Register, boards: Boards, delete: bool = False) -> Text:
    folder = register.folder / RUNS / PULLED
    with boards.connected(task.port) as board:
        task.pulled = pull.pull(board, folder, task, delete=delete)
    return _PULLED.format(folder=folder) if task.pulled else Text("", "")


def concluded(outcome: Outcome) -> Text:
    if outcome.trip:
        raise GasrigError(outcome.summary, outcome.trip)
    return outcome.summary


WORK: dict[str, Callable[..., Text]] = {
    "flash": _flash,
    "commission": _commission,
    "selftest": _selftest,
    "tune": _tune,
    "pull": _pull,
}
