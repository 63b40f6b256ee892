"""Putting the firmware on a board, and checking a board file beforehand."""

from collections.abc import Iterator

from gasrig.board_files import load_board
from gasrig.board_files.wiring import Wiring
from gasrig.common.progress import Progress
from gasrig.common.text import Text, sentences
from gasrig.device import flashing
from gasrig.device.ports import find_port

_ROOM = Text(
    "The board has {free} KiB free for runs, and {logs} KiB of logs.",
    "控制板有 {free} KiB 可供运行使用，已有日志占 {logs} KiB。",
)
_NEEDS = Text(
    "{spec} needs {needed} KiB for all its items.", "{spec} 做全部项目需要 {needed} KiB。"
)
_FITS = Text("It fits.", "空间足够。")
_FITS_LATER = Text(
    "It fits once the logs are pulled and deleted (`gasrig pull --delete`).",
    "取回并删除板上的日志后空间才够（`gasrig pull --delete`）。",
)
_TOO_SMALL = Text(
    "This board is too small for that. Run fewer items at a time, or use a Pico or a Pico 2.",
    "这块控制板容纳不下。请每次少做几个项目，或改用 Pico 或 Pico 2。",
)


def flash(port: str | None, board: str | None, progress: Progress) -> flashing.Flashed:
    """`board` names a shipped board or a file. Without it the board keeps the one that it has."""
    definition = load_board(board) if board else None
    return flashing.flash(find_port(port), definition, progress)


def check_wiring(board: str) -> Wiring:
    """Checks a board file, by its name or path, and gives its wiring."""
    return Wiring(load_board(board))


def what_fits(flashed: flashing.Flashed) -> Iterator[Text]:
    """The board's room, and each of its rig's procedures with the built-in job."""
    from gasrig.plans.procedure import procedure
    from gasrig.simulation.room import needed_bytes
    from gasrig.specs import CATALOGUE
    from gasrig.workflows.planning import make_plan

    free, logs = flashed.free_bytes, flashed.log_bytes
    yield _ROOM.format(free=free // 1024, logs=logs // 1024)
    for spec in CATALOGUE:
        if procedure(CATALOGUE[spec]).rig == flashed.board["rig"]:
            needed = needed_bytes(flashed.board, make_plan(spec, virtual=True))
            verdict = _FITS if needed <= free else _FITS_LATER
            yield sentences(
                _NEEDS.format(spec=spec, needed=needed // 1024),
                _TOO_SMALL if needed > free + logs else verdict,
            )
