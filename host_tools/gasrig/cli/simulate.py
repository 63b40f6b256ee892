"""`gasrig simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import flagged, spoken
from gasrig.cli.options import CylindersLabOption, ManualOption, SpecFilesOption
from gasrig.cli.terminal import show
from gasrig.common.text import Text


@described(Text("Run the firmware on a virtual rig.", "在虚拟装置上模拟运行固件。"))
def simulate(
    spec: Annotated[
        str,
        typer.Argument(metavar="SPEC"),
        Text(
            "A procedure, such as breath-alcohol; or hold, for the breath rig's loops alone.",
            "例如 breath-alcohol；填 hold 则只运行呼出气体酒精装置的恒温恒流控制。",
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(metavar="DIR"),
        Text("Gets the run, and truth.csv.", "保存运行数据和 truth.csv 的位置。"),
    ],
    job: Annotated[
        Path | None, typer.Option(metavar="FILE"), Text("A job file.", "任务文件。")
    ] = None,
    manual: ManualOption = False,
    lab: CylindersLabOption = None,
    spec_files: SpecFilesOption = None,
    plant: Annotated[
        Path | None,
        typer.Option(metavar="FILE"),
        Text("TOML that changes the virtual plant.", "修改虚拟装置参数的 TOML 文件。"),
    ] = None,
    seed: Annotated[
        int,
        typer.Option(metavar="N"),
        Text("The same seed gives the same run.", "随机种子，种子相同则运行结果相同。"),
    ] = 0,
    tune: Annotated[
        bool, typer.Option("--tune"), Text("Let the rig tune itself first.", "先让装置自整定。")
    ] = False,
    minutes: Annotated[
        float | None,
        typer.Option(metavar="N"),
        Text("How long hold lasts. [default: 30]", "hold 持续的分钟数。[默认：30]"),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE"),
        Text("Save a picture: .png, .svg or .pdf.", "保存曲线图：.png、.svg 或 .pdf。"),
    ] = None,
) -> None:
    from gasrig.cli.progress_bar import ProgressBar
    from gasrig.specs import catalogue_with
    from gasrig.workflows import simulate as workflow

    with ProgressBar() as progress:
        done = workflow.simulate(
            spec,
            out,
            progress,
            job=job,
            manual=manual,
            lab=lab,
            catalogue=catalogue_with(spec_files),
            plant=plant,
            seed=seed,
            tune=tune,
            minutes=minutes,
            plot=plot,
            language=flagged("zh"),
            plot_language=spoken(),
        )
    hours, rest = divmod(round(done.duration_s / 60), 60)
    show(
        *done.notices,
        Text(
            f"Simulated {hours} h {rest} min of {done.spec} into {out}",
            f"已模拟 {done.spec} 运行 {hours} 小时 {rest} 分钟，保存在 {out}",
        ),
    )
