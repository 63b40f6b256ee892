"""`gasrig console`."""

import os
import signal
import sys
import threading
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import VARIABLE, flagged, spoken
from gasrig.cli.sound import beep
from gasrig.cli.terminal import show
from gasrig.common.text import Text, located

if TYPE_CHECKING:
    from gasrig.console.state import Console
    from gasrig.workflows.bench.glances import Glance

_DEMO = Text(
    "This is a demo with a virtual rig. All of it is simulated, and it is gone once it ends.",
    "这是带虚拟装置的演示，全部为模拟数据，结束后不作保留。",
)
_KEEP_OPEN = Text(
    "Open the address above in a browser. Leave this window open; Ctrl-C ends the console.",
    "请在浏览器中打开上面的地址。使用期间请勿关闭此窗口；按 Ctrl-C 结束。",
)


@described(
    Text("Do the whole day's work in the browser.", "在浏览器中完成全部日常工作。"),
    Text(
        "It prints the address to open, which works on this computer only.",
        "启动后显示访问地址，该地址仅限本机使用。",
    ),
)
def console(
    folder: Annotated[
        Path | None,
        typer.Option("--dir", metavar="DIR", envvar="GASRIG_DIR"),
        Text(
            "The register's folder. Without it, this folder if it is a register, or else"
            " gasrig-register in your home folder.",
            "台账所在的文件夹。不指定时，当前文件夹是台账则用它，"
            "否则用个人文件夹下的 gasrig-register。",
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535),
        Text(
            "The port to listen on. 0 is any that is free.", "监听的端口；0 表示任选一个空闲端口。"
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser"), Text("Do not open a browser.", "不自动打开浏览器。")
    ] = False,
    demo: Annotated[
        bool,
        typer.Option("--demo"),
        Text(
            "Try it with a virtual rig and a sample register. No real register is touched.",
            "用虚拟装置和示例台账试用，不涉及任何真实台账。",
        ),
    ] = False,
) -> None:
    from gasrig.console.calling import keep_calling
    from gasrig.console.only_one import AlreadyRunningError
    from gasrig.console.server import started

    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # so that it tidies up as on Ctrl-C
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit())
    language = spoken() if os.environ.get(VARIABLE) else flagged("zh")
    browse = (lambda _: None) if no_browser else _browse
    try:
        with (
            suppress(KeyboardInterrupt),
            started(folder, port, language, _announce, demo=demo) as (opened, serve),
        ):
            threading.Thread(target=browse, args=[opened.address], daemon=True).start()
            keep_calling(opened, _call)
            try:
                serve()
            finally:
                show(*(opened.station.close() if opened.register else ()))
    except AlreadyRunningError as running:
        show(running.address, running.text)
        browse(running.address)


def _browse(address: str) -> None:
    import webbrowser

    webbrowser.open(address)


def _announce(opened: "Console") -> None:
    where = Text("Register: {folder}", "台账：{folder}").format(folder=opened.folder)
    show(opened.address, _DEMO if opened.demo else where, _KEEP_OPEN)


def _call(glance: "Glance", new: bool) -> None:
    beep(3)
    if new:
        with suppress(OSError):  # whatever read its output has gone
            show(located(f"{datetime.now():%H:%M}", glance.subject, glance.headline))
