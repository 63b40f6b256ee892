"""What the installed shortcuts start: `python -m gasrig.cli.desktop [--demo] [--dir DIR]`."""

import argparse
import os
import signal
import sys
import threading
from pathlib import Path
from typing import TYPE_CHECKING

from gasrig.cli.console import DEMO, Display, register_line, serve
from gasrig.cli.desktop.window import Actions, Window, warn
from gasrig.cli.language import choose, spoken
from gasrig.common.errors import GasrigError, system_reason
from gasrig.common.fault_log import log_folder, log_path, start_log
from gasrig.common.text import AND, NO_TEXT, Text, located

if TYPE_CHECKING:
    from gasrig.cli.console import Console

_EXPLAINED = 3  # after any other failure, the program that started this one has to explain
_TIDYING_S = 10
_PARAGRAPHS = Text("\n\n", "\n\n")
_TITLE = Text("gasrig console", "gasrig 控制台")
_DEMO_TITLE = Text("gasrig demo", "gasrig 演示")
_OPEN = Text("Open in the browser", "在浏览器中打开")
_LOGS = Text("Log files", "日志文件")
_END = Text("End the console", "结束控制台")
_STARTING = Text("Starting. The browser opens by itself.", "正在启动，浏览器会自动打开。")
_RUNNING = Text(
    "The console is running. Work in the browser; you can minimise this window.",
    "控制台正在运行。请在浏览器中操作，本窗口可以最小化。",
)
_ENDING = Text("Ending.", "正在结束。")
_SURE = Text("End the console? Its pages will stop working.", "要结束控制台吗？网页将无法再使用。")
_GOING = Text("This is still going on: {work}.", "以下工作仍在进行：{work}。")
_LEFT_ALONE = Text(
    "A rig goes on by itself, and nobody will be called. A run by hand is interrupted, and you"
    " must close its cylinders.",
    "结束后，装置会自行继续，但电脑不再鸣音提醒；手动运行会中断，气瓶须由您关闭。",
)
_NOT_STARTED = Text("The console could not start.", "控制台未能启动。")
_FAILED = Text("The console has ended because of a fault.", "控制台因故障而结束。")
_UNEXPECTED = Text(
    "gasrig met a fault of its own ({error}). If it happens again, install gasrig once more: the"
    " register is not affected.",
    "gasrig 内部出错（{error}）。如果再次出现，请重新安装 gasrig，台账不受影响。",
)
_REPORT = Text("To report it, send this file: {path}", "如需反馈，请附上此文件：{path}")


class InWindow(Display):
    def __init__(self, demo: bool, icon_file: str) -> None:
        self.console: Console | None = None
        self.ended = threading.Event()
        self._shutting_down = False
        buttons = {_OPEN: self._open, _LOGS: _open_logs, _END: self._ask_to_end}
        actions = Actions(
            {_said(label): action for label, action in buttons.items()},
            close=self._ask_to_end,
            objection=lambda: _said(self._going()),
            shutdown=self._end_with_windows,
        )
        title = _DEMO_TITLE if demo else _TITLE
        self._window = Window(_said(title), _said(_STARTING), actions, icon_file)

    def announce(self, console: "Console") -> None:
        self.console = console
        self._show()

    def call(self, news: Text) -> None:
        self._show(news)
        self._window.flash()

    def conclude(self, warnings: list[Text]) -> None:
        if warnings and not self._shutting_down:
            warn(_said(_PARAGRAPHS.join(warnings)), self._window.handle)

    def lead_to(self, address: str, news: Text) -> None:
        """The browser shows the console that is running, which says enough."""

    def _show(self, news: Text | None = None) -> None:
        assert self.console
        where = DEMO if self.console.demo else register_line(self.console)
        self._window.show(
            _said(_PARAGRAPHS.join([_RUNNING, where, news or self.console.sharing.fault]))
        )

    def _open(self) -> None:
        if self.console:
            self.browse(self.console.address)

    def _going(self) -> Text:
        """It asks nothing of the register, which may be busy."""
        tasks = self.console.station.going if self.console and self.console.register else []
        if not tasks:
            return NO_TEXT
        from gasrig.workflows.bench.indicators import indicator_of

        return _GOING.format(work=AND.join(indicator_of(each).subject for each in tasks))

    def _ask_to_end(self) -> None:
        going = self._going()
        question = _PARAGRAPHS.join([going, _LEFT_ALONE if going.en else None, _SURE])
        if self._window.confirm(_said(question)):
            self._end()

    def _end(self) -> None:
        self._window.show(_said(_ENDING))
        signal.raise_signal(signal.SIGTERM)

    def _end_with_windows(self) -> None:
        self._shutting_down = True
        self._end()
        self.ended.wait(_TIDYING_S)


def _said(text: Text) -> str:
    return text.say(spoken())


def _open_logs() -> None:
    if sys.platform == "win32":
        os.startfile(log_folder())


def main() -> int:
    start_log()
    parser = argparse.ArgumentParser()
    parser.add_argument("--demo", action="store_true")
    parser.add_argument("--dir", type=Path, default=os.environ.get("GASRIG_DIR") or None)
    parser.add_argument("--icon", default="")
    display = None
    try:
        options = parser.parse_known_args(choose(sys.argv[1:]))[0]
        display = InWindow(options.demo, options.icon)
        serve(options.dir, None, display, demo=options.demo)
        return 0
    except GasrigError as error:
        cause = error.text
    except OSError as error:
        cause = located(error.filename, system_reason(error))
    except Exception as error:
        cause = _UNEXPECTED.format(error=f"{type(error).__name__}: {error}")
    finally:
        if display:
            display.ended.set()
    report = _REPORT.format(path=path) if (path := log_path()) else None
    heading = _FAILED if display and display.console else _NOT_STARTED
    warn(_said(_PARAGRAPHS.join([heading, cause, report])))
    return _EXPLAINED


if __name__ == "__main__":
    sys.exit(main())
