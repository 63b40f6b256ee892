"""`gasrig run`."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import spoken
from gasrig.cli.options import (
    RUNS,
    CylindersLabOption,
    ManualOption,
    PortOption,
    RunsOption,
    SpecFilesOption,
)
from gasrig.common.errors import InputError
from gasrig.common.text import Text

_ONLY_ON_A_RIG = Text(
    "--manual takes no --detach or --store: the run lasts as long as this window is open.",
    "--manual 不能与 --detach 或 --store 同用：手动运行期间须保持本窗口打开。",
)


@described(
    Text(
        "Run a procedure on a rig, or by hand with this computer, and keep its log.",
        "在装置上运行校准程序，或用本机手动校准，并保存日志。",
    )
)
def run(
    spec: Annotated[
        str | None,
        typer.Argument(metavar="SPEC"),
        Text(
            "A procedure, such as breath-alcohol. Without it, attach to what is running.",
            "例如 breath-alcohol。不指定时连接到正在进行的运行。",
        ),
    ] = None,
    job: Annotated[
        Path | None, typer.Option(metavar="FILE"), Text("The job file.", "任务文件。")
    ] = None,
    manual: ManualOption = False,
    lab: CylindersLabOption = None,
    spec_files: SpecFilesOption = None,
    port: PortOption = None,
    out: RunsOption = RUNS,
    resume: Annotated[
        bool,
        typer.Option("--resume"),
        Text("Go on with the run that was cut short.", "继续被中断的运行。"),
    ] = False,
    detach: Annotated[
        bool, typer.Option("--detach"), Text("Start it, and do not watch.", "只启动，不显示进度。")
    ] = False,
    store: Annotated[
        bool,
        typer.Option("--store"),
        Text(
            "Only store the plan, for the board's button.", "只存入运行计划，之后用板上的按钮启动。"
        ),
    ] = False,
) -> None:
    from gasrig.cli.live_view import LiveView, conclude
    from gasrig.specs import catalogue_with

    view = LiveView()
    if manual:
        from gasrig.cli.closing import closing_as_error
        from gasrig.workflows.by_hand import run_by_hand

        if detach or store:
            raise InputError(_ONLY_ON_A_RIG)
        with closing_as_error():
            outcome = run_by_hand(
                spec,
                job,
                out,
                view,
                language=spoken(),
                resume=resume,
                lab=lab,
                catalogue=catalogue_with(spec_files),
            )
    else:
        from gasrig.workflows import run as workflow

        outcome = workflow.run(
            port,
            spec,
            job,
            out,
            view,
            language=spoken(),
            resume=resume,
            detach=detach,
            store=store,
            lab=lab,
            catalogue=catalogue_with(spec_files),
        )
    following = Text('Next: gasrig analyze "{folder}"', '下一步：gasrig analyze "{folder}"')
    conclude(outcome, *([following.format(folder=outcome.folder)] if outcome.folder else []))
