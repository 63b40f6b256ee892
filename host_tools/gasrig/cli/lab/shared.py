"""What the register's commands have in common: their options, logging in, and showing tables."""

import getpass
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gasrig.cli.language import spoken
from gasrig.cli.terminal import aligned, say, show
from gasrig.common.decoding import decode
from gasrig.common.errors import InputError
from gasrig.common.keyboard import is_terminal
from gasrig.common.spelling import printable
from gasrig.common.text import Text, located

if TYPE_CHECKING:
    from gasrig.register.folder import Register
    from gasrig.register.models import Person
    from gasrig.workflows.lab.tables import Table

HERE = Path()
PASSWORD, NEW_PASSWORD = "GASRIG_PASSWORD", "GASRIG_NEW_PASSWORD"
KEY_PASSWORD = "GASRIG_KEY_PASSWORD"
_AS = typer.Option("--as", metavar="NAME", envvar="GASRIG_USER")

Folder = Annotated[
    Path,
    typer.Option("--dir", metavar="DIR", envvar="GASRIG_DIR"),
    Text("The register's folder.", "台账所在的文件夹。"),
]
Who = Annotated[str, _AS, Text("Who does this.", "操作人。")]
Manager = Annotated[
    str, _AS, Text("A manager, once one has a password.", "管理员。已有管理员设置密码后必须指定。")
]
Why = Annotated[str, typer.Option(metavar="TEXT"), Text("The reason.", "原因。")]
JobName = Annotated[
    str,
    typer.Argument(metavar="JOB"),
    Text("The job's number, or its certificate's.", "任务号或证书编号。"),
]
Export = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE"),
    Text("Write the list to an .xlsx workbook.", "把列表导出为 .xlsx 工作簿。"),
]

_ASK = Text("Password for {name}: ", "{name}的密码：")
_ASK_NEW = Text("New password for {name}: ", "为{name}设置密码：")
_AGAIN = Text("Once more: ", "请再输入一次：")
_DIFFER = Text("The two passwords differ.", "两次输入的密码不一致。")
_NO_PASSWORD = Text(
    "A password is needed. With no terminal, give it in {variable} or as a line on standard input.",
    "需要密码。没有终端时，请通过环境变量 {variable} 或标准输入的一行提供。",
)


def opened(folder: Path) -> "Register":
    from gasrig.workflows.lab.registers import open_register

    return open_register(folder)


def logged_in(folder: Path, name: str) -> "tuple[Register, Person]":
    from gasrig.workflows.lab import people

    register = opened(folder)
    name = people.who_may_log_in(register, name).name
    return register, people.log_in(register, name, _secret(PASSWORD, _ASK.format(name=name)))


def perhaps_logged_in(folder: Path, name: str) -> "tuple[Register, Person | None]":
    return logged_in(folder, name) if name else (opened(folder), None)


def has_terminal() -> bool:
    return is_terminal(sys.stdin) and is_terminal(sys.stderr)


def new_password(name: str) -> str:
    return _secret(NEW_PASSWORD, _ASK_NEW.format(name=name), twice=True)


def key_password() -> str:
    return _secret(KEY_PASSWORD, Text("The signing key's password: ", "签名密钥的密码："))


def _secret(variable: str, prompt: Text, *, twice: bool = False) -> str:
    if given := os.environ.get(variable):
        return given
    if has_terminal():
        return asked(prompt, twice=twice)
    if sys.stdin and (given := decode(sys.stdin.buffer.readline(2000)).rstrip("\r\n")):
        return given
    raise InputError(_NO_PASSWORD.format(variable=variable))


def asked(prompt: Text, *, twice: bool) -> str:
    try:
        typed = getpass.getpass(say(prompt))
        if typed and twice and getpass.getpass(say(_AGAIN)) != typed:
            raise InputError(_DIFFER)
    except EOFError:
        raise KeyboardInterrupt from None
    return typed


def tell(*lines: Text | str) -> None:
    """Lines that hold users' text."""
    show(*(printable(say(line)) for line in lines))


def complain(*faults: Text) -> None:
    for number, fault in enumerate(faults):
        line = fault if number else located("gasrig", fault)
        print(printable(say(line)), file=sys.stderr, flush=True)


def present(out: Path | None, *tables: "Table") -> None:
    if out:
        from gasrig.workflows.lab.tables import export

        export(tables, out, spoken())
        tell(Text("Wrote {path}", "已生成 {path}").format(path=out))
        return
    for number, table in enumerate(tables):
        if number:
            show("")
        if not table.rows:
            show(located(table.title, Text("none", "无")))
            continue
        cells = [
            [printable(say(Text.of("" if value is None else value))) for value in row]
            for row in table.rows
        ]
        show(table.title, *aligned([table.headings, *cells]))
