"""`gasrig report`."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.analyze import InstrumentOption
from gasrig.cli.help_pages import described
from gasrig.cli.language import flagged
from gasrig.cli.options import RecordArgument, SpecFilesOption
from gasrig.cli.terminal import say, show
from gasrig.common.spelling import printable
from gasrig.common.text import Text

_SIMULATED = Text(
    "SIMULATED: the readings come from the virtual rig, and each page says so.",
    "模拟数据：读数来自虚拟装置，每一页上都已注明。",
)
_DRAFT = Text(
    "The documents are marked DRAFT while a check is open.", "尚有核查项未关闭，文件已标为“草稿”。"
)
_NO_LAB = Text(
    "Write a lab file with `gasrig template lab --out lab.toml`, for --lab.",
    "请用 `gasrig template lab --out lab.toml` 生成实验室文件，填好后用 --lab 指定。",
)


@described(
    Text(
        "Write the certificate and the raw record of a run or a sheet.",
        "根据一次运行或一份读数表格生成校准证书和原始记录。",
    ),
    Text("They are in Chinese unless --lang is given.", "不指定 --lang 时，文件为中文。"),
)
def report(
    path: RecordArgument,
    out: Annotated[
        Path,
        typer.Option(metavar="DIR"),
        Text(
            "Gets certificate.pdf, record.pdf and record.xlsx, or a folder an instrument.",
            "保存 certificate.pdf、record.pdf 和 record.xlsx 的位置。多台仪器时每台一个子文件夹。",
        ),
    ],
    lab: Annotated[
        Path | None,
        typer.Option(metavar="FILE"),
        Text(
            "The lab file. `gasrig template lab` writes one.",
            "实验室文件，可用 `gasrig template lab` 生成。",
        ),
    ] = None,
    force: Annotated[
        bool,
        typer.Option("--force"),
        Text("Replace documents that are already in DIR.", "覆盖文件夹中已有的证书和记录。"),
    ] = False,
    instrument: InstrumentOption = None,
    spec_files: SpecFilesOption = None,
) -> None:
    from gasrig.cli.analysis_text import findings, listed
    from gasrig.specs import catalogue_with
    from gasrig.workflows import report as workflow

    made = workflow.report(
        path, out, lab, flagged("zh"), force, instrument, catalogue_with(spec_files)
    )

    wrote = Text("Wrote {path}", "已生成 {path}")
    sections: list[list[Text]] = []
    for folder, documents in made.items():
        analysis = documents.analysis
        of_rendering = [each for each in documents.warnings if each not in analysis.warning_texts]
        sections += [
            [wrote.format(path=folder / name) for name in documents.files],
            [_SIMULATED] * analysis.simulated,
            listed(
                Text("Deviations, as on the certificate", "证书上列出的偏离"), analysis.deviations
            ),
            *findings(analysis, of_rendering),
            [_DRAFT] * analysis.draft,
        ]
    sections.append([_NO_LAB] * (lab is None))
    blocks = ("\n".join(printable(say(line)) for line in lines) for lines in sections if lines)
    show(*"\n\n".join(blocks).split("\n"))
