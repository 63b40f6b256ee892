"""The parameters that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.common.text import Text

RecordArgument = Annotated[
    Path,
    typer.Argument(metavar="PATH"),
    Text("A run's folder, a log, or a readings sheet.", "运行文件夹、日志或读数表格。"),
]
PortOption = Annotated[
    str | None,
    typer.Option("--port", metavar="PORT", envvar="GASRIG_PORT"),
    Text(
        "Such as COM5 or /dev/ttyACM0. With one board connected it is found by itself.",
        "例如 COM5 或 /dev/ttyACM0。只连接一块控制板时会自动找到。",
    ),
]
RunsOption = Annotated[
    Path,
    typer.Option("--out", metavar="DIR"),
    Text("Gets a folder a run.", "保存位置，每次运行一个子文件夹。"),
]
ManualOption = Annotated[
    bool,
    typer.Option("--manual"),
    Text(
        "With no rig: the operator works the valves, as the prompts say.",
        "不使用自动装置，由操作者按提示手动切换气路。",
    ),
]
CylindersLabOption = Annotated[
    Path | None,
    typer.Option("--lab", metavar="FILE"),
    Text(
        "The lab file, if the job names cylinders by their IDs.",
        "实验室文件；任务文件用编号指定气瓶时需要。",
    ),
]
SpecFilesOption = Annotated[
    list[Path] | None,
    typer.Option("--spec-file", metavar="FILE"),
    Text(
        "A specification file for gas detectors, whose id then is a SPEC. It may be repeated.",
        "气体检测仪的规范文件，其标识（id）即可用作校准程序名。可多次指定。",
    ),
]
RUNS = Path("runs")
