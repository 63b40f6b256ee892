"""`gasrig console`."""

import logging
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gasrig.cli.black_window import guard_window
from gasrig.cli.closing import closing_as_error
from gasrig.cli.help_pages import described
from gasrig.cli.language import VARIABLE, flagged, spoken
from gasrig.cli.sound import beep
from gasrig.cli.terminal import show
from gasrig.common.fault_log import start_log
from gasrig.common.text import Text, located, sentences

if TYPE_CHECKING:
    from gasrig.console.state import Console as Console
    from gasrig.workflows.bench.indicators import Indicator

_log = logging.getLogger(__name__)
_log.addHandler(logging.NullHandler())  # with no log file, a traceback must not reach the terminal

DEMO = Text(
    "This is a demo with a virtual rig. All of it is simulated, and it is gone once it ends.",
    "这是带虚拟装置的演示，全部为模拟数据，结束后不作保留。",
)
_KEEP_OPEN = Text(
    "Open the first address in a browser. Leave this window open; Ctrl-C ends the console.",
    "请在浏览器中打开上面的第一个地址。使用期间请勿关闭此窗口；按 Ctrl-C 结束。",
)
_FOR_DESKS = Text(
    "Other desks open the second. Its certificate's fingerprint (SHA-256) is {fingerprint}",
    "其他电脑请打开第二个地址，其证书指纹（SHA-256）为 {fingerprint}",
)
_USE_SWITCH = Text(
    "So --share has not been applied: use the switch under Register, Other desks.",
    "因此 --share 未生效，请在“台账”的“局域网访问”页开启。",
)


@described(
    Text("Do the whole day's work in the browser.", "在浏览器中完成全部日常工作。"),
    Text(
        "It prints the address for this computer and, if it is shared, that for other desks.",
        "启动后显示供本机使用的地址；开启局域网访问时，另显示供其他电脑使用的地址。",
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
    share: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS:PORT"),
        Text(
            "Also serve the laboratory's other desks, with TLS, at this address of this computer.",
            "同时在本机的这个地址上，以 TLS 加密方式供实验室的其他电脑访问。",
        ),
    ] = None,
) -> None:
    start_log()
    guard_window()
    serve(folder, port, Display(), demo=demo, browser=not no_browser, share=share)


class Display:
    """How a running console shows itself, apart from its pages. This one prints."""

    def announce(self, console: "Console") -> None:
        shared = console.sharing
        about = [DEMO if console.demo else register_line(console), _KEEP_OPEN]
        if shared.identity:
            fingerprint = _FOR_DESKS.format(fingerprint=shared.identity.holder.fingerprint)
            show(console.address, shared.address, *about, fingerprint)
        else:
            show(console.address, *about, *[shared.fault] * any(shared.fault))

    def call(self, news: Text) -> None:
        with suppress(OSError):  # whatever read its output has gone
            show(news)

    def conclude(self, warnings: list[Text]) -> None:
        with suppress(OSError):  # as when its window has been closed
            show(*warnings)

    def lead_to(self, address: str, news: Text) -> None:
        show(address, news)

    def browse(self, address: str) -> None:
        import webbrowser

        webbrowser.open(address)


def register_line(console: "Console") -> Text:
    return Text("Register: {folder}", "台账：{folder}").format(folder=console.folder)


def serve(
    folder: Path | None,
    port: int | None,
    display: Display,
    *,
    demo: bool,
    browser: bool = True,
    share: str | None = None,
) -> None:
    """Until Ctrl-C, or until its window is closed."""
    try:
        with suppress(KeyboardInterrupt), closing_as_error(SystemExit()):
            _serve(
                folder, port, display, demo, share, display.browse if browser else lambda _: None
            )
    except Exception:
        _log.exception("The console failed")
        raise
    finally:
        _log.info("The console has ended")


def _serve(
    folder: Path | None,
    port: int | None,
    display: Display,
    demo: bool,
    share: str | None,
    browse: Callable[[str], None],
) -> None:
    from gasrig.console.calling import keep_calling
    from gasrig.console.only_one import AlreadyRunningError
    from gasrig.console.server import started

    language = spoken() if os.environ.get(VARIABLE) else flagged("zh")
    warnings: list[Text] = []
    try:
        with started(folder, port, language, display.announce, demo=demo, share=share) as (
            opened,
            answer,
        ):
            _log.info("Serving %s on port %d", opened.folder, opened.port)
            threading.Thread(target=browse, args=[opened.address], daemon=True).start()
            keep_calling(opened, partial(_call, display))
            try:
                answer()
            finally:
                warnings = opened.station.close() if opened.register else []
    except AlreadyRunningError as running:
        display.lead_to(running.address, sentences(running.text, _USE_SWITCH if share else None))
        browse(running.address)
    finally:
        display.conclude(warnings)  # last, since it may wait for somebody to read them


def _call(display: Display, indicator: "Indicator", new: bool) -> None:
    beep(3)
    if new:
        news = located(f"{datetime.now():%H:%M}", indicator.subject, indicator.headline)
        _log.info("Calling the operator: %s", news.en)
        # A window in which text is selected takes no output, and the next call must not wait.
        threading.Thread(target=display.call, args=[news], daemon=True).start()
