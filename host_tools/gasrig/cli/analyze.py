"""`gasrig analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import flagged, spoken
from gasrig.cli.options import RecordArgument, SpecFilesOption
from gasrig.common.text import Text

InstrumentOption = Annotated[
    int | None,
    typer.Option("--instrument", metavar="N"),
    Text(
        "One of a run's instruments, from 1. Without it, all of them.",
        "一次运行中的第几台仪器，从 1 开始。不指定时处理全部仪器。",
    ),
]


@described(
    Text(
        "Compute the results and uncertainties of a run or a sheet.",
        "计算一次运行或一份读数表格的校准结果和不确定度。",
    )
)
def analyze(
    path: RecordArgument,
    as_json: Annotated[
        bool,
        typer.Option("--json"),
        Text(
            "Print JSON and nothing else. It is in English unless --lang is given.",
            "只输出 JSON。不指定 --lang 时，其中的文字为英文。",
        ),
    ] = False,
    budget: Annotated[
        bool,
        typer.Option("--budget"),
        Text("Show each uncertainty budget, term by term.", "逐项列出各不确定度分量。"),
    ] = False,
    lab: Annotated[
        Path | None,
        typer.Option(metavar="FILE"),
        Text(
            "The lab file, for its standards and CMC and for every check that `report` makes.",
            "实验室文件。指定后采用其中的标准器及校准和测量能力，并作与 `report` 相同的全部核查。",
        ),
    ] = None,
    instrument: InstrumentOption = None,
    spec_files: SpecFilesOption = None,
) -> None:
    from gasrig.cli.analysis_text import print_analyses
    from gasrig.specs import catalogue_with
    from gasrig.workflows import analyze as workflow

    language = flagged("en") if as_json else spoken()
    analyses = workflow.analyze_all(path, lab, instrument, language, catalogue_with(spec_files))
    if as_json:
        import json

        # Escaped to ASCII, so that it is the same JSON in every console's code page.
        print(json.dumps(workflow.as_dict(analyses, language), indent=2, allow_nan=False))
    else:
        print_analyses(analyses, language, budgets=budget)
