"""One piece of work in a thread of its own: what it has shown so far, and how to speak to it."""

import logging
import queue
import threading
import time
from base64 import b64decode
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from datetime import datetime
from typing import Literal, NamedTuple

from django.db import connection

from gasrig.by_hand.files import RunFolder
from gasrig.common.errors import GasrigError, system_reason
from gasrig.common.files import open_file
from gasrig.common.text import NO_TEXT, Text, located
from gasrig.device.connection import Connection
from gasrig.device.diagnosis import Finding
from gasrig.device.errors import PortError, RefusedError, SilenceError
from gasrig.device.link import Fields
from gasrig.device.pulling import Pulled
from gasrig.device.questions import LAPSED, Question
from gasrig.device.watching import POLL_S, Observer
from gasrig.workflows.bench.dialogue import Dialogue
from gasrig.workflows.bench.phrases import Phrases
from gasrig.workflows.bench.plan_summary import PlanSummary
from gasrig.workflows.bench.so_far import SoFar
from gasrig.workflows.bench.tickets import Ticket
from gasrig.workflows.bench.trend import Point, Trend
from gasrig.workflows.probe import Tried
from gasrig.workflows.run_lifecycle import Concern

Kind = Literal["run", "find", "flash", "commission", "selftest", "tune", "pull", "clear", "probe"]

FRESH_S = 2.0
_QUICK_POLL_S, _QUICK_FOR_S = 0.1, 1  # one stopwatch prompt can follow another at once
_ANSWER_S = 6
_LONG_LOST_S = 20
_KEEP_TREND_EVERY_S = 60
_UNSURE = Text(
    "The board did not confirm that. It asks again if it has not got it.",
    "控制板没有确认。如果它没有收到，会再次提示。",
)
_NOT_TAKEN = Text("Not taken: {reason}.", "未被接受：{reason}。")
_OUR_FAULT = Text(
    "gasrig has failed ({name}). A rig goes on by itself, and its readings are kept.",
    "gasrig 内部出错（{name}）。装置会自行继续，已记录的读数不会丢失。",
)


class LeftError(GasrigError):
    """Raised in the thread, to end the watching but not a rig's work."""

    def __init__(self) -> None:
        super().__init__(Text("It is no longer being watched.", "已停止监视。"))


class Answered(NamedTuple):
    closed: bool
    remark: Text = NO_TEXT
    shown_back: bool = False  # the same again, with `confirmed`, records it


class _Answer(NamedTuple):
    person_id: int
    prompt_id: int
    text: str
    pressed_s: float
    taken: Future[Answered]


class Task(Observer):
    """Only its thread touches the board. Any other may read its attributes."""

    def __init__(self, kind: Kind, port: str) -> None:
        self.kind, self.port, self.began = kind, port, datetime.now()
        self.name: str = kind  # or a run's folder, which stays the same as it is resumed
        self.title = NO_TEXT  # of a run: what tells it from the others
        self.job_ids: list[int] = []
        self.status: Fields | None = None
        self.share: tuple[Text, float] | None = None  # of a transfer
        self.news = deque[Text](maxlen=20)
        self.findings: list[Finding] = []
        self.tried: Mapping[str, Tried] = {}
        self.figures: list[tuple[Text, Text]] = []
        self.pulled: list[Pulled] = []
        self.dialogue = Dialogue()  # of commissioning
        self.notice = self.warning = self.result = self.error = NO_TEXT
        self.seeking = False  # the board has gone, and is being looked for
        self.stop_wanted = False
        self.stopped_by = ""  # from a desk
        self.concerns: Sequence[Concern] = ()  # for want of agreement to these, it did not start
        self.cautions: Sequence[Text] = ()  # about the rig, which stay in sight while it runs
        self.done = False
        self.last_running: Fields | None = None  # the status as the run was last seen going
        self.ticket: Ticket | None = None
        self.plan_summary, self.phrases, self._trend = PlanSummary(), Phrases(), Trend()
        self.so_far = SoFar()
        self._read_at: object = None  # how far the run was when `so_far` last caught up
        self.recorded: list[int] = []  # the jobs that have got its readings
        self.open_checks: dict[int, int] = {}  # how many each of them had then
        self.silenced = False  # somebody knows of its trouble, and need not be called
        self._began_s = time.monotonic()
        self._seen_s = self._kept_s = self._answered_s = -float("inf")
        self._answers = queue.SimpleQueue[_Answer | None]()
        self._leaving = threading.Event()
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None

    def take(self, ticket: Ticket) -> None:
        self.ticket = ticket
        self.plan_summary, self.phrases = PlanSummary(ticket.steps), Phrases(ticket.phrases)
        self._trend, self.warning = Trend.from_dict(ticket.trend), ticket.warning

    def begin(self, work: Callable[["Task"], Text]) -> None:
        inherited = copy_context().run  # so that the trail knows where it was begun
        self._thread = threading.Thread(target=inherited, args=(self._do, work), daemon=True)
        self._thread.start()

    def _do(self, work: Callable[["Task"], Text]) -> None:
        try:
            self.result = work(self)
        except GasrigError as error:
            self.error = error.text
        except OSError as error:
            self.error = located(error.filename, system_reason(error))
        except Exception as error:
            logging.getLogger(__name__).exception("The %s task failed", self.kind)
            self.error = _OUR_FAULT.format(name=type(error).__name__)
        finally:
            connection.close()
            self.share, self.seeking, self.done = None, False, True

    # For any thread.

    @property
    def live(self) -> bool:
        """Whether `status` is how things are now."""
        return not (self.done or self.seeking) and time.monotonic() - self._seen_s < FRESH_S

    @property
    def lost(self) -> bool:
        """Whether the board should be heard from, and is not."""
        watched = bool(self.status and "activity" in self.status) and not self.share
        return not self.done and not self.live and (self.seeking or watched)

    @property
    def long_lost(self) -> bool:
        """For longer than a reset takes."""
        return self.lost and time.monotonic() - max(self._seen_s, self._began_s) > _LONG_LOST_S

    @property
    def prompt(self) -> Fields | None:
        return (self.status or {}).get("activity", {}).get("prompt") if self.live else None

    def points(self, key: str, *, whole: bool) -> list[Point]:
        with self._changed:
            return self._trend.points(key, whole=whole)

    def stop(self) -> None:
        """If the board cannot be reached, it is told as soon as it can."""
        self.stop_wanted = True
        self._answers.put(None)

    def leave(self, wait_s: float = 5) -> None:
        self._leaving.set()
        self._answers.put(None)
        if self._thread:
            self._thread.join(wait_s)

    def answer(
        self, person_id: int, prompt_id: int, typed: str, *, confirmed: bool, ago_s: float = 0
    ) -> Answered:
        """Goes to the board at once, and says how long ago the key was pressed."""
        pressed_s, prompt = time.monotonic() - ago_s, self.prompt
        if not prompt or prompt["id"] != prompt_id:
            return Answered(True, LAPSED)
        question = Question(prompt)
        text = question.take(typed.strip())
        if isinstance(text, Text):
            again = question.take("") if prompt["kind"] == "number" else text
            if not confirmed or isinstance(again, Text):
                return Answered(False, text, isinstance(again, str))
            text = again
        taken = Future[Answered]()
        self._answers.put(_Answer(person_id, prompt_id, text, pressed_s, taken))
        try:
            answered = taken.result(_ANSWER_S)
        except TimeoutError:
            taken.cancel()
            return Answered(False, _UNSURE)
        if answered.closed:
            with self._changed:
                self._changed.wait_for(lambda: self.prompt != prompt, 1)
        return answered

    # For its own thread.

    def pause(self, seconds: float) -> None:
        if self._leaving.wait(seconds):
            raise LeftError

    def tell(self, news: Text) -> None:
        if news not in list(self.news)[-1:]:
            self.news.append(news)

    def warn(self, warning: Text) -> None:
        self.warning = warning

    def found(self, finding: Finding) -> None:
        self.findings.append(finding)

    def progress(self, what: Text, share: float) -> None:
        self.share, self.seeking = (what, share), False

    def rest(self) -> None:
        self.share = None

    def see(self, status: Fields) -> None:
        now_s, activity = time.monotonic(), status.get("activity", {})
        with self._changed:
            if "elapsed_s" in activity:
                if not self.live:
                    self._trend.add_gap(activity["elapsed_s"])
                sources = {key: _figure(text) for key, text in activity["sources"].items()}
                self.last_running = status
                bands = self.plan_summary.bands(status)
                self._trend.add(activity["elapsed_s"], status["sensors"] | sources, bands)
            self.silenced &= not self.long_lost  # the next trouble is a new one
            self.status, self._seen_s, self.seeking = status, now_s, False
            self._changed.notify_all()
        if self.ticket and "elapsed_s" in activity and now_s - self._kept_s > _KEEP_TREND_EVERY_S:
            with suppress(OSError):  # a chart is not worth ending the watch for
                self.keep_ticket()

    def keep_ticket(self) -> None:
        assert self.ticket
        self._kept_s, self.ticket.trend = time.monotonic(), self._trend.to_dict()
        self.ticket.save()

    def attend(self, board: Connection, status: Fields) -> bool:
        self.see(status)
        self.pause(0)
        if not self._owes_stop(status):
            self._await_answer(board, status)
        if self._owes_stop(status):  # at once, and not after another status
            with suppress(PortError, SilenceError):
                board.ask("stop")
            board.port.sleep(_QUICK_POLL_S)
        return True

    def _owes_stop(self, status: Fields) -> bool:
        return self.stop_wanted and status["state"] != "stopping"

    def _await_answer(self, board: Connection, status: Fields) -> None:
        """Until the next poll is due, or Stop is pressed."""
        quick = time.monotonic() - self._answered_s < _QUICK_FOR_S
        is_behind = not quick and self._follow_log(board, status)
        advance = getattr(board, "advance", None)  # a rig in this process has no time of its own
        wait_s = advance() if advance else _QUICK_POLL_S if quick or is_behind else POLL_S
        with suppress(queue.Empty):
            answer = self._answers.get(timeout=wait_s)
            if answer and answer.taken.set_running_or_notify_cancel():
                answer.taken.set_result(self._send(board, answer))

    def _follow_log(self, board: Connection, status: Fields) -> bool:
        """A little at a time, so that no answer or Stop waits for it. True while there is more."""
        activity = status.get("activity", {})
        now_at = activity.get("item"), activity.get("readings"), activity.get("rounds")
        if "readings" not in activity or now_at == self._read_at:
            return False
        until_s = time.monotonic() + _QUICK_POLL_S
        with suppress(GasrigError, OSError):  # the next status tells what is wrong
            while piece := self._piece(board, activity["run"], self.so_far.offset):
                self.so_far.feed(piece)
                if self.stop_wanted or time.monotonic() > until_s:
                    return True
        self._read_at = now_at
        return False

    def _piece(self, board: Connection, run: int, offset: int) -> bytes:
        if not (self.ticket and self.ticket.by_hand):
            return b64decode(board.ask("read", run=run, offset=offset)["data"])
        with open_file(RunFolder.all_in(self.ticket.folder)[0].log, "rb") as log:
            log.seek(offset)
            return log.read(2**16)

    def _send(self, board: Connection, answer: _Answer) -> Answered:
        self._answered_s = time.monotonic()
        ago_ms = round(1000 * (self._answered_s - answer.pressed_s))
        try:
            board.ask("answer", id=answer.prompt_id, text=answer.text, ago_ms=ago_ms)
        except RefusedError as error:
            return Answered(False, _NOT_TAKEN.format(reason=error.reason))
        except (PortError, SilenceError):
            return Answered(False, _UNSURE)
        self.warning = NO_TEXT  # it stood above the prompt, and has been seen
        if self.ticket and answer.person_id not in self.ticket.typists:
            self.ticket.typists.append(answer.person_id)
            self._kept_s = -float("inf")
        return Answered(True)


def _figure(text: str | None) -> float | None:
    try:
        return float(text or "")
    except ValueError:
        return None
