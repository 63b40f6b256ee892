"""`gasrig flash`."""

from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import spoken
from gasrig.cli.options import PortOption
from gasrig.cli.terminal import say, show
from gasrig.common.errors import InputError
from gasrig.common.spelling import printable
from gasrig.common.text import Text

_NO_BOARD = Text(
    "--check needs a board file: give it with --board.",
    "--check 需要控制板配置文件，请用 --board 指定。",
)
_FLASHED = Text(
    "{name} is on {port}: {copied} of {files} files copied, all verified, clock set."
    " Next: `gasrig commission` for a new rig, or else `gasrig selftest`.",
    "{name} 已烧录到 {port}：共 {files} 个文件，复制了 {copied} 个，全部校验通过，时钟已设置。"
    "下一步：新装置请运行 `gasrig commission`，否则运行 `gasrig selftest`。",
)


@described(
    Text("Put the firmware on a board.", "把固件烧录到控制板。"),
    Text("Its logs and tuning are kept.", "板上的日志和整定参数都会保留。"),
)
def flash(
    board: Annotated[
        str | None,
        typer.Option(metavar="NAME|FILE"),
        Text(
            "pico-breath, pico-gas, pico-gas-hcl, pico-fume, esp32s3-breath, or a board file of"
            " your own. Without it, the board keeps the one that it has.",
            "pico-breath、pico-gas、pico-gas-hcl、pico-fume、esp32s3-breath，"
            "或自己的控制板配置文件。不指定时沿用板上现有的配置。",
        ),
    ] = None,
    port: PortOption = None,
    check: Annotated[
        bool,
        typer.Option("--check"),
        Text("Only check the board file, and print its wiring.", "只检查配置文件，并列出接线表。"),
    ] = False,
) -> None:
    from gasrig.cli.progress_bar import ProgressBar
    from gasrig.workflows import flash as workflow

    if check:
        if not board:
            raise InputError(_NO_BOARD)
        print(say(workflow.check_wiring(board).tables(spoken())), end="")
        return
    with ProgressBar() as progress:
        flashed = workflow.flash(port, board, progress)
    summary = _FLASHED.format(name=flashed.board["name"], **flashed._asdict())
    show(
        *(printable(say(line)) for line in (*flashed.notes, *workflow.what_fits(flashed), summary))
    )
