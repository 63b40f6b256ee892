"""Fetching a board's logs."""

from pathlib import Path

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import Text
from gasrig.device.connection import AT_REST, Connection, Where, connect
from gasrig.device.pulling import Pulled, board_logs, delete_run, pull_run
from gasrig.device.watching import Observer
from gasrig.logs.outcomes import outcome_label

_PULLED = Text(
    "Run {run} ({outcome}): {news}, {state}, in {folder}",
    "第 {run} 次运行（{outcome}）：{news}，{state}，保存在 {folder}",
)
_DAMAGED = Text(
    "The log of run {run} is damaged on the board: line {line} {what}. It is saved as it is, and"
    " stays on the board. Its results tell what can still be used (`gasrig analyze`).",
    "控制板上第 {run} 次运行的日志已损坏：第 {line} 行{what}。日志已按原样保存，"
    "并仍保留在控制板上。查看其结果（`gasrig analyze`）可知哪些数据仍然可用。",
)
_BUSY = Text("Nothing is deleted while the rig is busy.", "装置正在工作，因此没有删除任何日志。")
_KEPT = Text(
    "Run {run} stays on the board, as it can still be resumed.",
    "第 {run} 次运行还可以继续，因此其日志仍保留在控制板上。",
)
_DELETED = Text("Run {run} is deleted from the board.", "第 {run} 次运行的日志已从控制板上删除。")


def pull(where: Where, out: Path, observer: Observer, *, delete: bool = False) -> list[Pulled]:
    """A damaged log is saved like the others, and then raised."""
    need_folder(out)
    with connect(where) as board:
        status = board.ask("status")
        runs = [fetch(board, run, size, out, observer) for run, size in board_logs(board).items()]
        if not runs:
            observer.tell(Text("The board has no logs.", "控制板上没有日志。"))
        elif delete and status["state"] not in AT_REST:
            observer.tell(_BUSY)
        elif delete:
            for pulled in runs:
                if pulled.run == status["run"] and pulled.outcome not in ("finished", "stopped"):
                    observer.tell(_KEPT.format(run=pulled.run))
                elif not pulled.damage:
                    delete_run(board, pulled)
                    observer.tell(_DELETED.format(run=pulled.run))
    need_sound(runs)
    return runs


def need_folder(out: Path) -> None:
    if not next(path for path in (out, *out.absolute().parents) if path.exists()).is_dir():
        raise InputError(
            Text(
                f"{out} cannot be a folder, as a file is in the way. Give another --out.",
                f"无法建立文件夹 {out}，因为路径上已有同名文件。请另选 --out。",
            )
        )


def fetch(board: Connection, run: int, size: int, out: Path, observer: Observer) -> Pulled:
    try:
        pulled = pull_run(board, run, size, out, observer.progress)
    finally:
        observer.rest()
    grown = Text("{count:,} new bytes", "新增 {count:,} 字节").format(count=pulled.new_bytes)
    readable = pulled.outcome != "unreadable"
    observer.tell(
        _PULLED.format(
            run=run,
            outcome=outcome_label(pulled.outcome) if readable else Text("unreadable", "无法解读"),
            news=grown if pulled.new_bytes else Text("nothing new", "没有新内容"),
            state=Text("DAMAGED", "已损坏") if pulled.damage else Text("verified", "校验通过"),
            folder=pulled.folder,
        )
    )
    return pulled


def need_sound(runs: list[Pulled]) -> None:
    faults = [
        _DAMAGED.format(run=pulled.run, line=pulled.damage.number, what=pulled.damage.what)
        for pulled in runs
        if pulled.damage
    ]
    if faults:
        raise GasrigError(*faults)
