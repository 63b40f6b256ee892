"""`gasrig commission`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import spoken
from gasrig.cli.options import RUNS, PortOption
from gasrig.cli.terminal import say, show
from gasrig.common.errors import GasrigError
from gasrig.common.spelling import fold
from gasrig.common.text import Text

_ANSWERS = dict.fromkeys(("y", "yes", "是"), True) | dict.fromkeys(("n", "no", "否"), False)
_NOBODY = Text(
    "Commissioning needs somebody to answer, and standard input is closed or at its end.",
    "调试需要有人应答，但标准输入已关闭或已读完。",
)


@described(
    Text(
        "Take a new rig through its first power-up, step by step, and write a report.",
        "调试：逐步引导新装置首次通电、通气和加热，并生成调试报告。",
    ),
    Text("It needs zero gas, and no reference gas.", "只需要零点气体，不需要标准气体。"),
)
def commission(
    port: PortOption = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR"), Text("Gets the report.", "调试报告的保存位置。")
    ] = RUNS,
) -> None:
    from gasrig.cli.live_view import LiveView
    from gasrig.workflows.commissioning import sequence

    ending = sequence.commission(port, LiveView(), lambda _, words: _ask(words), out, spoken())
    show(Text("The report is {path}", "调试报告：{path}").format(path=ending.report))
    if not ending.passed:
        raise GasrigError(ending.verdict)
    show(ending.verdict)


def _ask(question: Text) -> bool:
    """Enter alone is no answer, as a check must not pass by default."""
    while True:
        print(say(question) + say(Text(" [y/n]: ", "（是 y / 否 n）：")), end="", flush=True)
        if not (line := sys.stdin.readline() if sys.stdin else ""):
            print()
            raise GasrigError(_NOBODY)
        if not sys.stdin.isatty():
            print(line.strip())
        if fold(line) in _ANSWERS:
            return _ANSWERS[fold(line)]
