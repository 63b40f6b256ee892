"""Bringing lists in from a workbook, and taking jobs to another register."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.lab.shared import HERE, Folder, Manager, opened, perhaps_logged_in, tell
from gasrig.cli.language import spoken
from gasrig.common.errors import InputError
from gasrig.common.files import write_file
from gasrig.common.text import Text, located

_EXISTS = Text("{path} exists. Choose another name.", "{path} 已存在，请另取文件名。")
_NOT_ZIP = Text("The file's name must end in .zip.", "文件名应以 .zip 结尾。")
_NO_JOBS = Text("No job has readings and awaits its certificate.", "没有已登记读数而未签发的任务。")
_NOTHING_TAKEN = Text("Nothing was taken in.", "未导入任何内容。")


def _write(path: Path, content: bytes) -> None:
    if path.exists():
        raise InputError(_EXISTS.format(path=path))
    write_file(path, content)
    tell(Text("Wrote {path}", "已生成 {path}").format(path=path))


@described(
    Text(
        "Take standards, customers and instruments in from a workbook.",
        "从工作簿导入标准器、客户和仪器。",
    ),
    Text("If any cell is at fault, nothing is taken in.", "只要有单元格出错，就不导入任何内容。"),
)
def import_(
    path: Annotated[Path, typer.Argument(metavar="FILE"), Text("The workbook.", "工作簿。")],
    preview: Annotated[
        bool, typer.Option("--preview"), Text("Only show what it would do.", "只预览，不导入。")
    ] = False,
    blank: Annotated[
        bool,
        typer.Option("--blank"),
        Text("Write FILE as a blank workbook to fill in.", "生成空白工作簿，供填写。"),
    ] = False,
    who: Manager = "",
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import intake, intake_sheets

    if blank:
        return _write(path, intake_sheets.blank_workbook(opened(folder), spoken()))
    taken = intake.take_in(*perhaps_logged_in(folder, who), path, preview=preview)
    if taken.faults:
        raise InputError(*taken.faults, _NOTHING_TAKEN)
    tell(*(located(e.line.place(), e.outcome, e.about, e.changes) for e in taken.rows))
    return tell(*taken.notes, *[_NOTHING_TAKEN] * preview)


@described(
    Text(
        "Pack jobs into one file, for another register.", "把任务打包为一个文件，带到另一个台账。"
    ),
    Text(
        "There `lab add` takes it, with the jobs' details and corrections.",
        "在那里用 `lab add` 登记即可，任务信息和更正记录一并带入。",
    ),
)
def pack(
    out: Annotated[
        Path, typer.Option("--out", metavar="FILE"), Text("The .zip file.", "要生成的 .zip 文件。")
    ],
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="JOB"),
        Text("Without any, all that await their certificates.", "不指定时，打包所有未签发的任务。"),
    ] = None,
    folder: Folder = HERE,
) -> None:
    from gasrig.register.terms import WITH_READINGS
    from gasrig.workflows.lab import carrying, questions, review

    if out.suffix.lower() != ".zip":
        raise InputError(_NOT_ZIP)
    register = opened(folder)
    jobs = [review.find_job(register, name) for name in names or ()]
    jobs = jobs or questions.search(register, states=WITH_READINGS, limit=None).jobs[::-1]
    if not jobs:
        raise InputError(_NO_JOBS)
    _write(out, carrying.packed(register, (each.id for each in jobs)))
