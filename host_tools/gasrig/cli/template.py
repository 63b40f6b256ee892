"""`gasrig template`."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import flagged
from gasrig.cli.options import SpecFilesOption
from gasrig.cli.terminal import show
from gasrig.common.text import Text


@described(
    Text(
        "Write a blank readings sheet, job file, lab file or specification file.",
        "生成空白的读数表格、任务文件、实验室文件或规范文件，供填写。",
    ),
    Text("It is in Chinese unless --lang is given.", "不指定 --lang 时，文件为中文。"),
)
def template(
    spec: Annotated[
        str,
        typer.Argument(metavar="SPEC"),
        Text(
            "A procedure, such as breath-alcohol or cems; lab, for a lab file; or spec,"
            " for a gas detector's specification file.",
            "例如 breath-alcohol 或 cems；填 lab 生成实验室文件，"
            "填 spec 生成气体检测仪的规范文件。",
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(metavar="FILE"),
        Text(
            ".xlsx or .csv for a sheet; .toml for the other files.",
            "读数表格用 .xlsx 或 .csv；其他文件用 .toml。",
        ),
    ],
    force: Annotated[
        bool, typer.Option("--force"), Text("Replace FILE if it exists.", "覆盖已有的文件。")
    ] = False,
    spec_files: SpecFilesOption = None,
) -> None:
    from gasrig.specs import catalogue_with
    from gasrig.workflows import template as workflow

    written = workflow.template(spec, out, flagged("zh"), force, catalogue_with(spec_files))
    show(Text("Wrote {path}", "已生成 {path}").format(path=written))
