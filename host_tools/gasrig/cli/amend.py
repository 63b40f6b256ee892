"""`gasrig amend`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.terminal import say, show
from gasrig.common.errors import InputError
from gasrig.common.keyboard import is_terminal
from gasrig.common.spelling import fold, printable, quoted
from gasrig.common.text import Text, sentences

_LISTED = Text(
    "line {line}: {label}, reading {position}: {value} {unit}",
    "第 {line} 行：{label}，第 {position} 个读数：{value} {unit}",
)
_OF_INSTRUMENT = Text("instrument {number}, ", "第 {number} 台仪器，")
_SINCE = Text(", amended to {value}", "，已更正为 {value}")
_AMENDED = Text(
    "Line {line}: {original} is amended to {value}.", "第 {line} 行：{original} 已更正为 {value}。"
)
_DETAIL_AMENDED = Text(
    "{name}: {original} is amended to {value}.", "{name}：{original}已更正为{value}。"
)
_ONE_THING = Text(
    "Give only one of --line, --detail and --acknowledge.",
    "--line、--detail 和 --acknowledge 每次只能用一个。",
)
_CONFIRM = Text(
    "Record {value} all the same? Type y if so:", "仍要记录为 {value} 吗？确认请输入 y："
)
_UNSURE = Text(
    "Nothing was amended. If the value is right, give the command again with --yes.",
    "未作任何更正。如果该值无误，请加上 --yes 重新运行。",
)


@described(
    Text(
        "Correct a run's reading or detail, or acknowledge a doubt.",
        "更正某次运行的读数或记录信息，或确认疑点。",
    ),
    Text(
        "The log keeps the original, and the record shows both. With RUN alone, the readings are"
        " listed.",
        "日志保留原值，原始记录中同时列出更正前后的值。只给出运行目录时列出全部读数。",
    ),
)
def amend(
    path: Annotated[
        Path, typer.Argument(metavar="RUN"), Text("A run's folder.", "某次运行的文件夹。")
    ],
    line: Annotated[
        int | None,
        typer.Option(metavar="N"),
        Text("The reading's line in the log.", "该读数在日志中的行号。"),
    ] = None,
    detail: Annotated[
        str | None,
        typer.Option(metavar="NAME"),
        Text(
            "A detail, such as customer, date or ambient_c; or level, for a cylinder's value.",
            "记录信息的名称，如送校单位、校准日期、环境温度；更正标准气体浓度值时填 level。",
        ),
    ] = None,
    acknowledge: Annotated[
        str | None,
        typer.Option(metavar="KEY"),
        Text(
            "A doubt's key, as `gasrig analyze` shows it.", "疑点编号，见 `gasrig analyze` 的输出。"
        ),
    ] = None,
    value: Annotated[
        str, typer.Option(metavar="VALUE"), Text("The correct value.", "正确的值。")
    ] = "",
    who: Annotated[
        str, typer.Option(metavar="TEXT"), Text("Who does this.", "更正人或确认人。")
    ] = "",
    why: Annotated[str, typer.Option(metavar="TEXT"), Text("The reason for it.", "原因。")] = "",
    was: Annotated[
        str | None,
        typer.Option(metavar="VALUE"),
        Text("For level or standard_used: what is wrong.", "更正 level 或标准器时，填错的原值。"),
    ] = None,
    gas: Annotated[
        str | None,
        typer.Option(metavar="NAME"),
        Text("The gas whose detail it is, if there are two.", "有两种气体时，该信息所属的气体。"),
    ] = None,
    instrument: Annotated[
        int | None,
        typer.Option(metavar="N"),
        Text("Which of the run's instruments, from 1.", "第几台仪器，从 1 开始。"),
    ] = None,
    lab: Annotated[
        Path | None,
        typer.Option(metavar="FILE"),
        Text(
            "The lab file, for a doubt that arises from it.", "实验室文件，用于确认与其有关的疑点。"
        ),
    ] = None,
    yes: Annotated[
        bool,
        typer.Option("--yes"),
        Text(
            "Take a reading that is far from what is expected.", "读数与预期值相差很大时不再询问。"
        ),
    ] = False,
) -> None:
    from gasrig.workflows import amend as workflow

    if sum(each is not None for each in (line, detail, acknowledge)) > 1:
        raise InputError(_ONE_THING)
    if acknowledge is not None:
        key = workflow.acknowledge(path, acknowledge, who, why, lab=lab, instrument=instrument).name
        show(Text("{key} is acknowledged.", "疑点 {key} 已确认。").format(key=key))
        return
    run = workflow.Run(path)
    if detail is not None:
        made = run.keep(
            run.detail(detail, value, who, why, gas=gas, instrument=instrument, was=was)
        )
        values = {"original": quoted(made.original), "value": quoted(made.value)}
        show(_DETAIL_AMENDED.format(name=printable(detail), **values))
    elif line is not None or value or who or why:
        try:
            entry = run.keep(run.reading(line, value, who, why, sure=yes))
        except workflow.QuestionedError as question:
            _confirm(question.text, value)
            entry = run.keep(run.reading(line, value, who, why, sure=True))
        show(_AMENDED.format(line=line, original=entry.original, value=entry.value))
    else:
        for reading in run.logged_readings():
            if instrument in (None, reading.instrument or 1):
                whose = (
                    _OF_INSTRUMENT.format(number=reading.instrument) if reading.instrument else ""
                )
                since = _SINCE.format(value=reading.amended_to) if reading.amended_to else ""
                show(printable(say(whose) + say(_LISTED.format(**reading._asdict())) + say(since)))


def _confirm(doubt: Text, value: str) -> None:
    if not is_terminal(sys.stdin):
        raise InputError(sentences(doubt, _UNSURE))
    show(doubt, _CONFIRM.format(value=printable(value)))
    if fold(sys.stdin.readline()) not in ("y", "yes", "是"):
        raise InputError(_UNSURE)
