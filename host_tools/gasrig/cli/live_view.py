"""A board's work as the terminal shows it, and the operator's answers from the keyboard."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress

from rich.console import Console
from rich.live import Live

from gasrig.cli.black_window import guard_window
from gasrig.cli.live_picture import Picture
from gasrig.cli.progress_bar import ProgressBar
from gasrig.cli.sound import Caller, beep
from gasrig.cli.terminal import padded, say, show
from gasrig.common.errors import GasrigError, InputError
from gasrig.common.keyboard import Keyboard, is_terminal
from gasrig.common.spelling import fold
from gasrig.common.text import Text, sentences
from gasrig.device import describing
from gasrig.device.connection import Connection
from gasrig.device.diagnosis import VERDICTS, Finding
from gasrig.device.link import Fields
from gasrig.device.questions import LAPSED, Question
from gasrig.device.watching import POLL_S, Observer
from gasrig.workflows.outcome import Outcome

_QUICK_POLL_S = 0.1  # one stopwatch prompt can follow another at once
_QUICK_POLLS = 10
_VERDICT_COLUMNS, _NAME_COLUMNS = 9, 25
_WAYS_TO_SAY_YES = ("y", "yes", "是")
_LONG_WAIT_S = 300
_UNATTENDED_S = 20  # in which the board's button may answer instead
_NO_KEYBOARD = Text(
    "A prompt needs an answer, and there is no terminal to type it in: standard input is closed or"
    " at its end.",
    "有提示需要应答，但没有可供输入的终端：标准输入已关闭或已读完。",
)
_RIG_WAITS = Text(
    "The rig goes on waiting. Answer from a terminal with `gasrig run`, or use `gasrig stop`.",
    "装置仍在等待。请在终端中用 `gasrig run` 连接并应答，或用 `gasrig stop` 停止。",
)
_MENDED = Text("All is in order again.", "已恢复正常。")


def conclude(outcome: Outcome, *details: Text | str) -> None:
    show(outcome.summary, *details)
    if outcome.trip:
        raise GasrigError(outcome.trip)


def _put(question: Text, choices: Text) -> str:
    print(say(question) + say(choices), end="", flush=True)
    return fold(sys.stdin.readline() or "n")


class LiveView(Observer):
    def __init__(self) -> None:
        guard_window()
        self._console = Console(markup=False, highlight=False, emoji=False)
        self._live: Live | None = None
        self._bar = ProgressBar()
        self._keyboard: Keyboard | None = None
        self._question: Question | None = None
        self._picture = Picture()
        self._quick_polls = 0
        self._told: object = None
        self._caller = Caller(time.monotonic())
        self._troubles: list[Text] = []
        self._unattended: dict[int, tuple[float, int]] = {}  # by prompt: our time, and the run's

    def tell(self, news: Text) -> None:
        self._print(say(news))

    def found(self, finding: Finding) -> None:
        mark = padded(say(VERDICTS[finding.verdict]), _VERDICT_COLUMNS)
        self._print(
            f"{mark}{padded(say(finding.name), _NAME_COLUMNS)} {say(finding.seen)}".rstrip()
        )
        if advice := say(finding.advice):
            self._print(" " * _VERDICT_COLUMNS + advice)

    def progress(self, what: Text, share: float) -> None:
        self._bar(what, share)

    def confirm(self, question: Text) -> bool:
        """A script cannot be asked, and has said what it wants."""
        if not is_terminal(sys.stdin):
            return True
        return _put(question, Text(" [y/N]: ", "（是 y / 否 n，默认否）：")) in _WAYS_TO_SAY_YES

    def offer(self, question: Text) -> bool:
        choices = Text(" [Y/n]: ", "（是 y / 否 n，默认是）：")
        return is_terminal(sys.stdin) and _put(question, choices) in ("", *_WAYS_TO_SAY_YES)

    def warn(self, warning: Text) -> None:
        self.rest()
        calling = beep(3)
        line = f"!! {say(warning)}"
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):  # whoever read the output may have gone
                marked = f"\x1b[1;7m{line}\x1b[0m" if self._takes_colour else line
                print(f"\n{marked}", file=stream, flush=True)
                break
        calling.join()

    @property
    def _takes_colour(self) -> bool:
        return bool(self._console.color_system) and not self._console.legacy_windows

    def need_operator(self) -> None:
        if not is_terminal(sys.stdin) and self._listen(time.sleep).ended:
            raise InputError(
                sentences(_NO_KEYBOARD, Text("Nothing was started.", "运行没有开始。"))
            )

    def attend(self, board: Connection, status: Fields) -> bool:
        prompt = status.get("activity", {}).get("prompt")
        if self._question and self._question.prompt != prompt:
            self._remark(self._question, LAPSED)
            self._question = None
        self._tell_troubles(status)
        self._picture.note_trends(status, board.port.now_s())
        if prompt:
            self._ask(board, prompt, status)
        else:
            self._show(status)
            self._quick_polls = max(0, self._quick_polls - 1)
            board.port.sleep(_QUICK_POLL_S if self._quick_polls else POLL_S)
        return True

    def rest(self) -> None:
        self._bar.close()
        if self._live:
            self._live.stop()
            self._live = None

    def _print(self, line: str) -> None:
        self._console.print(line, soft_wrap=True)

    def _remark(self, question: Question, remark: Text) -> None:
        if said := say(remark, question.language):
            self._print(f"  {said}")

    def _ask(self, board: Connection, prompt: Fields, status: Fields) -> None:
        keyboard = self._listen(board.port.sleep)
        self._caller.call(time.monotonic(), new=not self._question)
        if not self._question:
            self.rest()  # redrawing would wipe what is being typed
            self._tell_stage(status)
            keyboard.forget_typing_ahead()
            self._question = Question(prompt)
            self._print(f"\n? {say(self._question.text)}")
            self._remark(self._question, self._question.instruction)
        if keyboard.ended:
            self._do_without_keyboard(board.port.now_s(), status)
        typed = keyboard.line(POLL_S)
        if typed is None:
            return
        self._caller.operator_seen(time.monotonic())
        reply = self._question.reply(board, typed)
        self._remark(self._question, reply.remark)
        if reply.closed:
            self._question, self._quick_polls = None, _QUICK_POLLS

    def _listen(self, sleep: Callable[[float], None]) -> Keyboard:
        if not self._keyboard:
            self._keyboard = Keyboard()
            sleep(_QUICK_POLL_S)  # lets it collect what was typed ahead
        return self._keyboard

    def _do_without_keyboard(self, now_s: float, status: Fields) -> None:
        """Says so at once. A rig may be answered at its button, so it gets a little time, and a
        virtual one that runs ahead of the clock is being answered by its own technician."""
        if "by_hand" in status:
            raise GasrigError(_NO_KEYBOARD)
        elapsed_s = status["activity"]["elapsed_s"]
        if not self._unattended:
            self.tell(_NO_KEYBOARD)
        since_s, then_s = self._unattended.setdefault(
            status["activity"]["prompt"]["id"], (now_s, elapsed_s)
        )
        waited_s, run_s = now_s - since_s, elapsed_s - then_s
        if waited_s > _UNATTENDED_S and run_s < 1.5 * waited_s:
            raise GasrigError(sentences(_NO_KEYBOARD, _RIG_WAITS))

    def _tell_troubles(self, status: Fields) -> None:
        faults = describing.troubles(status)
        for fault in faults:
            if fault not in self._troubles:
                self.tell(fault)
                beep(3)
        if self._troubles and not faults:
            self.tell(_MENDED)
        self._troubles = faults

    def _show(self, status: Fields) -> None:
        if not self._console.is_terminal:
            self._tell_stage(status)
            return
        if not self._live:
            self._live = Live(console=self._console, auto_refresh=False, transient=True)
            self._live.start()
        self._live.update(self._picture.of(status, self._console.encoding), refresh=True)

    def _tell_stage(self, status: Fields) -> None:
        """A line for each item and round, where the output is a file or a prompt is due."""
        activity = status.get("activity", {})
        running = status["state"] == "running"
        stage: object = describing.step(status)
        if running:
            stage = (activity.get("item"), activity.get("rounds"))
            if not activity.get("prompt") and (left_s := activity.get("wait_left_s", 0)) > 10:
                stage = (stage, left_s // _LONG_WAIT_S)  # counts down
        if stage != self._told and status["state"] != "testing":
            self._told = stage
            self.tell(describing.stage(status))
