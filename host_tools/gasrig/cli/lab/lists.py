"""The register's lists."""

from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.lab.shared import HERE, Export, Folder, opened, present, tell
from gasrig.cli.language import spoken
from gasrig.common.text import Text

_LARGEST = 10**9
_Limit = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=_LARGEST),
    Text(
        "How many, from the newest. The screen gets 50, and a file all.",
        "列出最新的多少条。默认屏幕显示 50 条，导出时为全部。",
    ),
]
_OLDER = Text("For older ones, add --before {job}.", "如需查看更早的任务，请加上 --before {job}。")


@described(Text("List or search the jobs, newest first.", "列出或查找任务，最新的在前。"))
def list_(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="TEXT"),
        Text(
            "Any part of a customer, instrument, serial number, certificate number or date.",
            "客户、仪器、出厂编号、证书编号或日期中的任意一部分。",
        ),
    ] = None,
    state: Annotated[
        list[str] | None,
        typer.Option(metavar="STATE"),
        Text("Such as recorded, checked or issued.", "例如“待核验”“待签发”“已签发”。"),
    ] = None,
    spec: Annotated[
        str, typer.Option(metavar="SPEC"), Text("Of one procedure.", "只列出某一校准程序的任务。")
    ] = "",
    before: Annotated[
        int | None,
        typer.Option(metavar="JOB", min=1, max=_LARGEST),
        Text("Only those older than this job.", "只列出早于此任务号的任务。"),
    ] = None,
    limit: _Limit = None,
    as_json: Annotated[
        bool,
        typer.Option("--json"),
        Text(
            "Print JSON and nothing else, of all that match.",
            "只输出 JSON，包含全部符合条件的任务。",
        ),
    ] = False,
    out: Export = None,
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import questions, tables

    page = questions.search(
        opened(folder),
        " ".join(words or ()),
        states=state or (),
        spec=spec,
        before=before,
        limit=limit or (None if as_json or out else questions.PAGE),
    )
    if as_json:
        import json

        if out:
            tables.export([tables.of_jobs(page.jobs, wide=True)], out, spoken())
        print(json.dumps({"jobs": [tables.job_as_dict(job) for job in page.jobs]}, indent=2))
        return
    present(out, tables.of_jobs(page.jobs, wide=bool(out)))
    if page.older:
        tell(_OLDER.format(job=page.older))


@described(
    Text(
        "Show an instrument's jobs, and its error over the years.",
        "显示一台仪器的历次校准和历年误差。",
    )
)
def history(
    serial: Annotated[
        str, typer.Argument(metavar="TEXT"), Text("Its serial number.", "出厂编号。")
    ],
    out: Export = None,
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import questions, tables

    found = questions.history(opened(folder), serial)
    present(out, tables.of_jobs(found.jobs, wide=bool(out)), tables.of_errors(found))


@described(
    Text(
        "List the instruments that are due, and the standards that expire.",
        "列出即将到期的仪器和标准器。",
    )
)
def due(
    days: Annotated[
        int,
        typer.Option(metavar="N", min=0, max=36_500),
        Text("How many days to look ahead.", "查看今后多少天。"),
    ] = 30,
    out: Export = None,
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import questions, tables
    from gasrig.workflows.lab import standards as held

    register = opened(folder)
    expiring = Text("Standards that expire", "到期标准器")
    present(
        out,
        tables.of_due(questions.due(register, days)),
        tables.of_standards(held.expiring(register, days), expiring),
    )


@described(
    Text(
        "List the jobs and certificates that used a standard.",
        "列出用过某个标准器或气瓶的任务和证书。",
    )
)
def used(
    standard: Annotated[
        str,
        typer.Argument(metavar="ID"),
        Text(
            "Its ID, serial number, lot or certificate number.",
            "其编号、出厂编号、批号或证书编号。",
        ),
    ],
    out: Export = None,
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import questions, tables

    present(out, tables.of_jobs(questions.used(opened(folder), standard), wide=bool(out)))


@described(Text("List the standards and cylinders.", "列出标准器和气瓶。"))
def standards(out: Export = None, folder: Folder = HERE) -> None:
    from gasrig.workflows.lab import standards as held
    from gasrig.workflows.lab import tables

    present(out, tables.of_standards(held.standards(opened(folder), retired=True)))


@described(Text("List the people and their roles.", "列出人员及其角色。"))
def people(out: Export = None, folder: Folder = HERE) -> None:
    from gasrig.workflows.lab import people as workflow
    from gasrig.workflows.lab import tables

    present(out, tables.of_people(workflow.people(opened(folder))))


@described(Text("Show who did what, and when.", "显示操作记录：何人何时做了什么。"))
def trail(limit: _Limit = None, out: Export = None, folder: Folder = HERE) -> None:
    from gasrig.workflows.lab import questions, tables

    entries = questions.trail(opened(folder), limit=limit or (None if out else questions.PAGE))
    present(out, tables.of_trail(reversed(entries)))
