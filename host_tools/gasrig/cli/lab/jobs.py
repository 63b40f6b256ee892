"""Adding jobs, looking at one, and correcting it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.lab import shared
from gasrig.cli.lab.shared import HERE, Folder, JobName, Who, Why, logged_in, tell
from gasrig.cli.language import flagged, spoken
from gasrig.cli.terminal import say
from gasrig.common.errors import InputError
from gasrig.common.text import Text, located

if TYPE_CHECKING:
    from gasrig.register.models import Job
    from gasrig.workflows.lab.review import Review

_JOB = Text("Job {job} ({state}): {about}", "任务 {job}（{state}）：{about}")
_NEW = Text("{place} is job {job}: {about}", "{place} 已登记为任务 {job}：{about}")
_KNOWN = Text("{place} is already job {job}.", "{place} 此前已登记为任务 {job}。")
_TALLY = Text(
    "Added {new}, already there {known}, refused {refused}.",
    "新登记 {new} 个，此前已登记 {known} 个，未能登记 {refused} 个。",
)
_BLOCKS = Text("  Before it can be issued: {obstacle}", "  签发前须处理：{obstacle}")
_ONE_WAY = Text(
    "Give either --detail, or --line for a reading of a run.",
    "请指定 --detail；更正运行日志中的读数时则指定 --line。二者只能选一。",
)


def about(job: "Job") -> Text:
    names = ("customer", "instrument", "serial_number")
    return Text(", ", "，").join([job.spec, *(job.details.get(name) for name in names)])


def tell_state(job: "Job") -> None:
    from gasrig.workflows.lab.tables import state_of

    tell(_JOB.format(job=job.id, state=state_of(job), about=about(job)))


def tell_review(review: "Review") -> None:
    tell_state(review.job)
    tell(*(_BLOCKS.format(obstacle=each) for each in review.obstacles))


@described(
    Text("Add sheets and runs as jobs.", "把读数表格和运行记录登记为任务。"),
    Text(
        "A copy of each is kept. One that is at fault stops no other, and makes the exit status 2.",
        "每个文件都会保存一份副本。有误的文件不影响其余文件，但退出状态为 2。",
    ),
)
def add(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH"),
        Text(
            "A sheet, a workbook with a worksheet for each instrument, a run, or a folder or a ZIP"
            " file of them.",
            "读数表格、每台仪器一个工作表的工作簿、运行文件夹，或存放它们的文件夹、ZIP 文件。",
        ),
    ],
    who: Who = "",
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import adding

    added = adding.add(*shared.perhaps_logged_in(folder, who), paths)
    for each in added:
        if each.job:
            told = _NEW if each.new else _KNOWN
            tell(told.format(place=each.place, job=each.job.id, about=about(each.job)))
            tell(*(f"  {say(note)}" for note in (*each.filled, *each.notes)))
            tell(*(_BLOCKS.format(obstacle=obstacle) for obstacle in each.obstacles))
    errors = [each.error for each in added if each.error]
    for error in errors:
        shared.complain(*error.texts)
    new = sum(each.new for each in added)
    tell(_TALLY.format(new=new, known=len(added) - new - len(errors), refused=len(errors)))
    if errors:
        raise typer.Exit(InputError.exit_status)


@described(
    Text(
        "Show a job: its results, checks, files and trail.",
        "显示任务的结果、检查、文件和操作记录。",
    )
)
def show_(
    name: JobName,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR"),
        Text(
            "Gets its documents: drafts, or copies of the issued ones.",
            "把证书和原始记录保存到此处：未签发的为草稿，已签发的为副本。",
        ),
    ] = None,
    folder: Folder = HERE,
) -> None:
    from gasrig.cli.analysis_text import print_analyses
    from gasrig.register.terms import WITH_READINGS
    from gasrig.workflows.lab import corrections, documents, questions, review, tables

    register = shared.opened(folder)
    job = review.find_job(register, name)
    tell_state(job)
    shared.present(None, tables.of_details(job, questions.replacement_of(register, job)))
    tell("")
    if job.state in WITH_READINGS:
        found = review.review(register, job.id, spoken())
        print_analyses([found.analysis], spoken(), budgets=False)
        tell("")
        shared.present(None, tables.of_conditions(corrections.conditions(found.analysis.record)))
        used = found.analysis.record.standards
        tell("", *(f"{e.title} {e.measuring_range} {e.accuracy} {e.certificate}" for e in used))
    else:
        shared.present(None, tables.of_results(job))
        tell(*questions.found_since_issue(job))
    tell("")
    shared.present(None, tables.of_trail(reversed(questions.trail(register, job.id))))
    if out:
        paths = documents.write_documents(register, job.id, out, flagged("zh"))
        tell("", *(Text("Wrote {path}", "已生成 {path}").format(path=path) for path in paths))


@described(
    Text("Close a doubt, with a reason that the record prints.", "确认疑点，原因将列入原始记录。")
)
def acknowledge(
    name: JobName,
    key: Annotated[
        str,
        typer.Argument(metavar="KEY"),
        Text("As `lab show` gives it.", "`lab show` 列出的疑点代号。"),
    ],
    why: Why,
    who: Who,
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import corrections, review

    register, person = logged_in(folder, who)
    tell_review(
        corrections.acknowledge(register, person, review.find_job(register, name).id, key, why)
    )


@described(
    Text(
        "Correct a job's detail, or a reading of its run.", "更正任务的信息，或运行日志中的读数。"
    ),
    Text(
        "The raw record prints both values. A check is undone.",
        "原始记录中列出更正前后的值。原有的核验随之失效。",
    ),
)
def amend(
    name: JobName,
    value: Annotated[str, typer.Option(metavar="VALUE"), Text("The correct value.", "正确的值。")],
    why: Why,
    who: Who,
    detail: Annotated[
        str,
        typer.Option(metavar="TEXT"),
        Text(
            "Its name on a sheet, such as customer. For standard_used, the value is the ID or the"
            " certificate of the standard that was used, or - for none.",
            "该项在表格中的名称，例如“送校单位”。更正“标准器”时，--value 填实际所用标准器的编号"
            "或证书编号；未使用则填 -。",
        ),
    ] = "",
    was: Annotated[
        str | None,
        typer.Option(metavar="VALUE"),
        Text("The standard's ID, or a run's level, that is wrong.", "有误的标准器编号或校准点。"),
    ] = None,
    gas: Annotated[
        str | None,
        typer.Option(metavar="NAME"),
        Text("The gas whose detail it is, if there are two.", "有两种气体时，该信息所属的气体。"),
    ] = None,
    line: Annotated[
        int | None,
        typer.Option(metavar="N"),
        Text(
            "The reading's line in the log, as `gasrig amend` lists it.",
            "读数在日志中的行号，可用 `gasrig amend` 查看。",
        ),
    ] = None,
    sure: Annotated[
        bool,
        typer.Option("--sure"),
        Text("Take a reading that was questioned.", "读数受到质疑时仍然采用。"),
    ] = False,
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import corrections, review

    if bool(detail) == (line is not None):
        raise InputError(located("amend", _ONE_WAY))
    register, person = logged_in(folder, who)
    job = review.find_job(register, name)
    if line is None:
        tell_review(
            corrections.amend_detail(register, person, job.id, detail, value, why, gas=gas, was=was)
        )
    else:
        tell_review(
            corrections.amend_reading(register, person, job.id, line, value, why, sure=sure)
        )


@described(
    Text("Give a job a corrected sheet or run.", "用修订后的表格或运行记录更换任务的读数。"),
    Text(
        "The earlier one is kept too. A check is undone.",
        "原来的文件仍然保留。原有的核验随之失效。",
    ),
)
def revise(
    name: JobName,
    path: Annotated[
        Path, typer.Argument(metavar="PATH"), Text("A sheet or a run.", "读数表格或运行文件夹。")
    ],
    why: Why,
    who: Who,
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import adding, review

    register, person = logged_in(folder, who)
    tell_review(adding.revise(register, person, review.find_job(register, name).id, path, why))
