"""A run for begun jobs, from its start until its log is here."""

import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from gasrig.by_hand.files import RunFolder
from gasrig.by_hand.instructions import Instructions
from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import AND, NO_TEXT, Text
from gasrig.device import describing, starting
from gasrig.device.connection import AT_REST, Connection
from gasrig.device.errors import PortError, RefusedError, SilenceError
from gasrig.device.link import Fields, cause_in
from gasrig.device.pulling import board_logs, delete_run
from gasrig.logs.folder import LOG_NAME
from gasrig.logs.run_log import read_log
from gasrig.plans.builder import Plan
from gasrig.register.folder import Register
from gasrig.workflows import control, run_lifecycle
from gasrig.workflows.bench.boards import Boards, note_board, port_now
from gasrig.workflows.bench.task import LeftError, Task
from gasrig.workflows.bench.ticket_jobs import is_wanted, need_same_cylinders, record
from gasrig.workflows.bench.tickets import PULLED, RUNS, Ticket, tickets
from gasrig.workflows.by_hand import conduct
from gasrig.workflows.lab.review import find_job
from gasrig.workflows.pull import fetch, need_sound
from gasrig.workflows.tune import untuned_notice

_SEEK_EVERY_S = 2
_OTHER_BOARD = Text(
    "The board on {port} is not the one that has this run.",
    "{port} 上的控制板不是进行本次运行的那一块。",
)
_OTHER_RUN = Text(
    "The board no longer has this job's run. Start it again.",
    "控制板上已没有本任务的运行记录。请重新开始运行。",
)
_OVERTAKEN = Text(
    "Run {run} is unfinished, and the board has begun another since, so it cannot be resumed.",
    "第 {run} 次运行没有完成，控制板此后已开始其他运行，因此无法继续。",
)
_UNFINISHED = Text("Run {run} is unfinished.", "第 {run} 次运行没有完成。")
_FINISHED = Text("Run {run} finished.", "第 {run} 次运行已完成。")
_MADE_ROOM = Text(
    "To make room, the board's earlier logs ({runs}) were moved to {folder}.",
    "为腾出空间，控制板上以前的日志（{runs}）已移至 {folder}。",
)
_NOT_STARTED = Text("It was stopped before it began.", "运行在开始前已被停止。")
_CLOSED = Text("The console was closed during the run.", "运行期间控制台被关闭。")


class Runs:
    """Each method that gives a text is a task's whole work."""

    def __init__(self, register: Register, boards: Boards) -> None:
        self._register, self._boards = register, boards

    def name(self, task: Task, ticket: Ticket) -> None:
        jobs = [find_job(self._register, each) for each in ticket.job_ids]
        serial_numbers = AND.join(each.details.get("serial_number", "") for each in jobs)
        task.title = serial_numbers if serial_numbers.en else Text.of(task.port)
        task.name, task.job_ids = ticket.folder.name, ticket.job_ids

    def start(self, task: Task, ticket: Ticket, plan: Plan, agreed: Collection[str]) -> Text:
        if plan.by_hand:
            task.take(ticket)
            return self._by_hand(task, ticket, plan)
        with self._boards.connected(task.port) as board:
            task.status = status = starting.settled_status(board)
            run_lifecycle.need_ready(board, status)
            earlier, ends_a_run = self.ticket_on(board, status), status["state"] == "interrupted"
            if earlier:
                is_anothers = earlier.folder != ticket.folder and is_wanted(self._register, earlier)
                ends_a_run = earlier.resumable and is_anothers
            try:
                task.cautions = run_lifecycle.send(
                    board, plan, status, lambda each: each.code in agreed, ends_a_run=ends_a_run
                )
            except run_lifecycle.NotAgreedError as error:
                task.concerns = error.concerns
                raise
            if task.stop_wanted:
                raise GasrigError(_NOT_STARTED)
            note_board(ticket, board)
            ticket.run = status["run"] + 1
            task.take(ticket)
            ticket.save()  # first, so that no run is ever without one
            try:
                with suppress(_UnsureError):
                    ticket.run = self._begin_with_room(task, board, "start")["run"]
            except GasrigError:
                ticket.discard()
                if earlier:
                    earlier.save()
                task.ticket = None
                raise
            with suppress(_GoneError):
                return self._see_out(task, ticket, board)
        return self.follow(task, ticket)

    def resume(self, task: Task, ticket: Ticket) -> Text:
        if ticket.by_hand:
            need_same_cylinders(self._register, ticket)
            return self._by_hand(task, ticket)
        with self._its_board(task, ticket) as board:
            status = starting.settled_status(board)
            finished = run_lifecycle.ended_a_run(status) and status["last"]["outcome"] == "finished"
            if status["run"] == ticket.run and status["state"] in AT_REST and not finished:
                run_lifecycle.need_ready(board, status)
                need_same_cylinders(self._register, ticket)
                with suppress(_UnsureError):
                    self._begin_with_room(task, board, "resume")
            ticket.ending = ticket.trip = NO_TEXT
            ticket.save()
            with suppress(_GoneError):
                return self._see_out(task, ticket, board)
        return self.follow(task, ticket)

    def clear(self, task: Task, ticket: Ticket) -> Text:
        with self._its_board(task, ticket) as board:
            summary = control.clear(board, task).summary
        ticket.trip = ticket.fix = NO_TEXT
        ticket.save()
        return summary

    def ticket_on(self, board: Connection, status: Fields) -> Ticket | None:
        """Of the board's latest run."""
        latest = (board.hello["device"], board.hello["rig"], status["run"])
        every = tickets(self._register.folder)
        return next((each for each in every if (*each.board, each.run) == latest), None)

    def adopt(self, board: Connection, status: Fields, person_id: int) -> Ticket:
        """For a run that the board's button or a command started."""
        folder = self._register.folder / RUNS / f"found-{datetime.now():%Y%m%d-%H%M%S}"
        ticket = Ticket(folder, [], person_id, run=status["run"])
        note_board(ticket, board)
        ticket.save()
        return ticket

    def follow(self, task: Task, ticket: Ticket) -> Text:
        """For as long as it takes the board to come back."""
        if ticket.by_hand:
            return self._after_hand(task, ticket, _CLOSED)
        while True:
            task.seeking = True
            with (
                suppress(PortError, SilenceError, _GoneError),
                self._its_board(task, ticket) as board,
            ):
                return self._see_out(task, ticket, board)
            task.pause(_SEEK_EVERY_S)

    def keep(self, task: Task, ticket: Ticket) -> Text:
        """The items that an unfinished run has finished."""
        logs = sorted(ticket.folder.glob(f"*/{LOG_NAME}"), key=lambda log: log.stat().st_mtime)
        ours = [log.parent for log in logs if _is_of(ticket, log.parent)]
        if not (ours and ticket.ended):
            raise GasrigError(_OTHER_RUN)
        return record(self._register, task, ticket, ours[-1])

    def _begin_with_room(self, task: Task, board: Connection, command: str) -> Fields:
        """Old logs make way, once they are saved here. One that a ticket still waits for stays."""
        try:
            return _begin(board, command)
        except RefusedError as error:
            if error.code != "no_room":
                raise
        every = tickets(self._register.folder)
        kept = {e.run for e in every if e.device == board.hello["device"] and not e.ended}
        kept |= {task.ticket.run} if task.ticket else set()
        folder, deleted = self._register.folder / RUNS / PULLED, []
        for run, size in board_logs(board).items():
            if run not in kept and not (pulled := fetch(board, run, size, folder, task)).damage:
                delete_run(board, pulled)
                deleted.append(run)
        if deleted:
            task.notice = _MADE_ROOM.format(runs=AND.join(deleted), folder=folder)
        return _begin(board, command)

    @contextmanager
    def _its_board(self, task: Task, ticket: Ticket) -> Iterator[Connection]:
        task.port = port_now(ticket)
        with self._boards.connected(task.port) as board:
            if board.hello["device"] != ticket.device:
                raise PortError(_OTHER_BOARD.format(port=board.port.name))
            yield board

    def _see_out(self, task: Task, ticket: Ticket, board: Connection) -> Text:
        """Raises _GoneError if the board goes meanwhile."""
        try:
            task.notice = untuned_notice(board.ask("status")) or task.notice
            if not (ending := run_lifecycle.see_out(board, ticket.folder, task, ticket.run)):
                raise LeftError
        except LeftError:
            task.keep_ticket()
            raise
        except RefusedError:
            raise
        except GasrigError as error:
            raise _GoneError from error
        status, pulled = ending
        task.status, task.seeking = status, False
        if not pulled or not _is_of(ticket, pulled.folder):
            ticket.discard()
            task.ticket = None
            raise GasrigError(_OTHER_RUN)
        ticket.resumable = status["run"] == ticket.run and pulled.outcome != "finished"
        ticket.trip = cause_in(status, "trip") if status["trip"] else NO_TEXT
        ticket.fix = describing.fix(status)
        ours = status["run"] == ticket.run and run_lifecycle.ended_a_run(status)
        unfinished = _OVERTAKEN if status["run"] != ticket.run else _UNFINISHED
        otherwise = _FINISHED if pulled.outcome == "finished" else unfinished
        ticket.ending = describing.ending(status) if ours else otherwise.format(run=ticket.run)
        task.keep_ticket()
        need_sound([pulled])
        if pulled.outcome != "finished":
            return NO_TEXT
        return record(self._register, task, ticket, pulled.folder)

    def _by_hand(self, task: Task, ticket: Ticket, plan: Plan | None = None) -> Text:
        """With no plan, it resumes."""
        earlier = RunFolder.all_in(ticket.folder)
        if not plan and (not earlier or earlier[0].finished):
            return self._after_hand(task, ticket, ticket.ending)
        before, ticket.ending, ticket.warning = ticket.ending, NO_TEXT, NO_TEXT
        ticket.save()
        try:
            ending = conduct(plan, ticket.folder, task, None if plan else earlier[0]).summary
        except GasrigError as error:
            if not task.status and len(RunFolder.all_in(ticket.folder)) == len(earlier):
                ticket.ending = before  # it never began, as when a port cannot be opened
                ticket.save() if ticket.ended else ticket.discard()
                task.ticket = ticket if ticket.ended else None
                raise
            ending = error.text
        return self._after_hand(task, ticket, ending)

    def _after_hand(self, task: Task, ticket: Ticket, ending: Text) -> Text:
        latest = RunFolder.all_in(ticket.folder)[:1]
        finished = any(each.finished for each in latest)
        ticket.ending, ticket.resumable = ending, bool(latest) and not finished
        if latest and not finished and not task.warning.en:
            task.warn(Instructions(latest[0].plan_steps()).on_leaving(None))
        ticket.warning = task.warning
        task.keep_ticket()
        return record(self._register, task, ticket, latest[0].path) if finished else NO_TEXT


class _GoneError(Exception):
    """The board was lost while it was being watched."""


class _UnsureError(Exception):
    """The board did not confirm a start, which it may have made."""


def _begin(board: Connection, command: str) -> Fields:
    try:
        return starting.start(board, command)
    except RefusedError:
        raise
    except GasrigError as error:
        raise _UnsureError from error


def _is_of(ticket: Ticket, folder: Path) -> bool:
    """A run's number can come round again, as on a board whose files were erased."""
    if not ticket.steps or ticket.by_hand:
        return True
    try:
        logged = [step for _, step in read_log(folder / LOG_NAME).plan]
    except InputError:
        return True  # too damaged to tell, which is said next
    return bool(logged == json.loads(json.dumps(ticket.steps)))
