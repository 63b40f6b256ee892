"""`gasrig validate`."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import flagged
from gasrig.cli.terminal import show
from gasrig.common.errors import GasrigError
from gasrig.common.text import Text, located

_FOUND = Text("{found}, where {expected} is right", "结果为 {found}，应为 {expected}")


@described(
    Text(
        "Check this installation against known answers, and write a report to sign.",
        "用已知答案确认本机安装的软件，并生成供签字的报告。",
    ),
    Text(
        "Do it again after each upgrade. The exit status is 1 if a trial fails.",
        "每次升级后应重新确认。有未通过的项目时，退出状态为 1。",
    ),
)
def validate(
    out: Annotated[
        Path,
        typer.Option(metavar="DIR"),
        Text("Gets the report, as a PDF.", "保存报告（PDF）的位置。"),
    ],
) -> None:
    from gasrig.workflows.validation import write_validation

    validation, path = write_validation(out, flagged("zh"))
    show(Text("Wrote {path}", "已生成 {path}").format(path=path))
    if failures := validation.failures:
        faults = (
            located(e.what, _FOUND.format(found=e.found, expected=e.expected)) for e in failures
        )
        raise GasrigError(validation.verdict, *faults)
    show(validation.verdict)
