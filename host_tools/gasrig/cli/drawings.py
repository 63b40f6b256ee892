"""`gasrig drawings`."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import spoken
from gasrig.cli.terminal import show
from gasrig.common.text import Text


@described(
    Text(
        "Draw a rig's schematic and gas path, and list its parts.",
        "绘制装置的电气原理图和气路图，并列出零部件清单。",
    ),
    Text("Earlier ones in that folder are replaced.", "文件夹中原有的图纸和清单会被替换。"),
)
def drawings(
    board: Annotated[
        str,
        typer.Option(metavar="NAME|FILE"),
        Text(
            "A shipped board, such as pico-gas, or a board file of your own.",
            "内置的控制板（例如 pico-gas），或自己的控制板配置文件。",
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(metavar="DIR"),
        Text(
            "Gets schematic.svg, gas-path.svg and parts.csv.",
            "保存位置：schematic.svg、gas-path.svg 和 parts.csv。",
        ),
    ],
) -> None:
    from gasrig.workflows.drawings import write_drawings

    wrote = Text("Wrote {path}", "已生成 {path}")
    show(*(wrote.format(path=path) for path in write_drawings(board, out, spoken())))
