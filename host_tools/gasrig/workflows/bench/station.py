"""A console's benches: what is going on at each, and what may be begun.

Each board is a bench, and so is the work by hand. A bench does one thing at a time.
"""

import threading
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from functools import partial
from typing import Any

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.firmware_words import BY_HAND
from gasrig.common.text import NO_TEXT, Language, Text
from gasrig.device.connection import AT_REST
from gasrig.device.watching import watch
from gasrig.plans.sources import on_pc
from gasrig.register.folder import Register
from gasrig.register.models import Job, Person
from gasrig.register.terms import Role, State, Way
from gasrig.workflows import control
from gasrig.workflows.bench import servicing
from gasrig.workflows.bench.boards import Boards, port_now
from gasrig.workflows.bench.indicators import TITLES, WITH_OUTPUTS_ON, Indicator, indicator_of
from gasrig.workflows.bench.phrases import paired
from gasrig.workflows.bench.running import Runs
from gasrig.workflows.bench.task import Kind, Task
from gasrig.workflows.bench.ticket_jobs import is_wanted
from gasrig.workflows.bench.tickets import RUNS, Ticket, tickets
from gasrig.workflows.lab import adding, beginning, people
from gasrig.workflows.lab.review import job_in
from gasrig.workflows.probe import Tried, probe

_KIND_OF_STATE: dict[str, Kind] = {"tuning": "tune", "testing": "selftest"}
_TRIAL_S = 20
_BUSY = Text(
    "That bench is busy ({what}). Wait for that to end, or stop it.",
    "该工位正在{what}。请等它结束，或先将其停止。",
)
_GOES_ON = Text(
    "The rig on {port} goes on by itself. Start the console again to watch or stop it.",
    "{port} 上的装置仍在自行工作。再次启动控制台即可查看或停止。",
)
_NO_RUN = Text("There is no unfinished run for that.", "没有相应的未完成运行。")
_ON_A_SHEET = Text("This job is worked on a sheet.", "本任务采用填写表格的方式。")


class Station:
    def __init__(self, register: Register, *, virtual: bool = False) -> None:
        self.register = register
        self.boards = Boards(register.folder, virtual=virtual)
        self.runs: tuple[Task, ...] = ()  # each bench's latest, which stays to be looked at
        self.servicing: Task | None = None  # the latest work of the Rig page
        self.trial: Task | None = None
        self._runs = Runs(register, self.boards)
        self._lock = threading.RLock()

    def wake(self) -> None:
        """Takes up the runs that an earlier console left."""
        left = [each for each in tickets(self.register.folder) if is_wanted(self.register, each)]
        for ticket in sorted(left, key=lambda each: each.ended):
            task = self._task_of(ticket)
            is_taken = any(each.port == task.port for each in self.runs)
            if is_taken and not (ticket.by_hand and ticket.ended):
                continue
            task.done, task.silenced = ticket.ended, ticket.ended and not ticket.trip.en
            self.runs = (task, *self.runs)
            if not ticket.ended:
                task.begin(partial(self._runs.follow, ticket=ticket))

    def close(self) -> list[Text]:
        """A rig goes on by itself. A run by hand ends, and can be resumed. Gives what to say."""
        self._end_trial()
        left = self.going
        for task in left:
            task.leave()
        rigs = [e.port for e in left if e.port != BY_HAND and e.kind in WITH_OUTPUTS_ON]
        return [
            *(_GOES_ON.format(port=port) for port in rigs if not self.boards.virtual),
            *(each.warning for each in left if each.warning.en),
        ]

    @property
    def going(self) -> list[Task]:
        every = dict.fromkeys((*self.runs, self.servicing))
        return [each for each in every if each and not each.done]

    def run(self, name: str = "") -> Task | None:
        """By its name. Without one, that which most needs looking at."""
        named = (each for each in self.runs if name in ("", each.name))
        ranked = sorted(named, key=lambda each: (bool(each.prompt), not each.done))
        return ranked[-1] if ranked else None

    def indicators(self) -> list[Indicator]:
        """Of whatever is going, or unfinished."""
        going = self.going
        unfinished = [e for e in self.runs if e not in going and self._is_unfinished(e)]
        return [indicator_of(each) for each in (*going, *unfinished)]

    def running(self, job_id: int) -> Task | None:
        return next((each for each in self.going if job_id in each.job_ids), None)

    def ticket(self, name: str) -> Ticket:
        if found := next((e for e in tickets(self.register.folder) if e.folder.name == name), None):
            return found
        raise InputError(_NO_RUN)

    def ticket_of(self, job_id: int) -> Ticket | None:
        return next((e for e in tickets(self.register.folder) if job_id in e.job_ids), None)

    def start(
        self, who: Person, job_id: int, language: Language, agreed: Collection[str] = ()
    ) -> Task:
        """For all that were begun with this job. `agreed` are the codes of concerns."""
        people.need_role(who, Role.CALIBRATOR)
        job = job_in(self.register, job_id, State.BEGUN)
        if job.setup["way"] == Way.SHEET:
            raise InputError(_ON_A_SHEET)
        english = beginning.plan_of(self.register, job_id, "en")
        chinese = beginning.plan_of(self.register, job_id, "zh")
        plan = english if language == "en" else chinese
        ticket = Ticket(
            self.register.folder / RUNS / f"job-{job.batch}",
            [each.id for each in beginning.begun_together(self.register, job_id)],
            who.id,
            steps=plan.steps(),
            phrases=list(dict.fromkeys(paired(english.steps(), chinese.steps()))),
            by_hand=plan.by_hand,
        )
        work = partial(self._runs.start, ticket=ticket, plan=plan, agreed=agreed)
        with self._lock:
            task = Task("run", BY_HAND if plan.by_hand else self._port_for(plan.rig))
            self._runs.name(task, ticket)
            earlier = self.ticket_of(job_id)
            return self._begin(task, partial(_or_as_before, work=work, earlier=earlier))

    def go_on(self, who: Person, name: str, action: str) -> Task:
        """With an unfinished run: resume, clear its trip, follow it again, or keep what it has."""
        people.need_role(who, Role.CALIBRATOR)
        runs = self._runs
        works = {"resume": runs.resume, "clear": runs.clear, "follow": runs.follow}
        work = (works | {"keep": runs.keep}).get(action)
        if not work:
            raise InputError(_NO_RUN)
        with self._lock:
            ticket = self.ticket(name)
            ticket.person_id, ticket.typists = who.id, [*{*ticket.typists, ticket.person_id}]
            task = self._task_of(ticket)
            task.silenced = action in ("clear", "keep")
            if action == "keep" and any(each.port == task.port for each in self.going):
                task.port = name  # it needs no bench, and its own is at other work
            return self._begin(task, partial(work, ticket=ticket))

    def service(self, who: Person, kind: Kind, **choices: Any) -> None:
        """What the Rig page offers. A run that is found on the board is followed."""
        people.need_role(who)
        if kind == "find":
            work = partial(self._find, person_id=who.id)
        elif kind == "clear":
            work = partial(self._clear)
        else:
            work = partial(
                servicing.WORK[kind], register=self.register, boards=self.boards, **choices
            )
        with self._lock:
            if (last := self.servicing) and last in self.going and last.kind != "run":
                raise InputError(_BUSY.format(what=TITLES[last.kind]))
            self.servicing = self._begin(Task(kind, self._port_for("")), work)

    def add_pulled(self, who: Person, name: str) -> list[Job]:
        """One of the runs that were just pulled. The register knows one that it already has."""
        pulled = self.servicing.pulled if self.servicing else ()
        added = adding.add(self.register, who, [e.folder for e in pulled if e.folder.name == name])
        if not (jobs := [each.job for each in added if each.job]):
            raise next((each.error for each in added if each.error), InputError(_NO_RUN))
        return jobs

    def stop(self, name: str = "") -> list[Task]:
        """Anybody may. With no name, everything stops."""
        stopped = [each for each in self.going if name in ("", each.name)]
        for task in stopped:
            task.stop()
        return stopped

    def silence(self) -> None:
        for indicator in self.indicators():
            indicator.task.silenced |= indicator.is_alarm

    def give_up_seeking(self, name: str) -> None:
        for task in self.going:
            if task.name == name and task.seeking:
                task.silenced = True
                task.leave()

    def try_source(
        self,
        name: str,
        table: Mapping[str, Any],
        rig: str,
        displayed: str = "",
        if_it_agrees: Callable[[], None] | None = None,
    ) -> None:
        """One on the computer's own port may be tried while every bench is busy."""
        on_board = not on_pc(str(table.get("port", "")))

        def work(task: Task) -> Text:
            def watcher(tried: Mapping[str, Tried]) -> None:
                task.tried = dict(tried)
                task.pause(0)

            with ExitStack() as stack:
                board = stack.enter_context(self.boards.connected(task.port)) if on_board else None
                seconds, shown = (None, {name: displayed}) if displayed else (_TRIAL_S, None)
                if (
                    probe({name: table}, board, seconds, watcher, shown)[name].agrees
                    and if_it_agrees
                ):
                    if_it_agrees()
            return Text("The trial is over.", "试读结束。")

        with self._lock:
            port = self._port_for(rig) if on_board else str(table["port"])
            self.trial = self._begin(Task("probe", port), work)

    def _find(self, task: Task, person_id: int) -> Text:
        with self.boards.connected(task.port) as board:
            found, status = servicing.look(task, board), task.status
            if not status or status["state"] in AT_REST:
                return found
            if status["state"] != "running":  # so that it can be watched, and stopped
                task.kind, task.figures = _KIND_OF_STATE.get(status["state"], "find"), []
                watch(board, task)
                return servicing.look(task, board)
            runs = self._runs
            ticket = runs.ticket_on(board, status) or runs.adopt(board, status, person_id)
        ticket.ending = ticket.trip = NO_TEXT
        task.take(ticket)
        self._runs.name(task, ticket)
        task.kind = "run"
        self._show(task)
        return self._runs.follow(task, ticket)

    def _clear(self, task: Task) -> Text:
        """A run that the trip cut short then stops calling for it."""
        with self.boards.connected(task.port) as board:
            summary = servicing.concluded(control.clear(board, task))
            ticket = self._runs.ticket_on(board, board.ask("status"))
        if ticket:
            shown = (e.ticket for e in self.runs if e.ticket and e.ticket.folder == ticket.folder)
            ticket = next(shown, ticket)
            ticket.trip = ticket.fix = NO_TEXT
            ticket.save()
            for each in self.runs:
                each.silenced |= each.ticket is ticket
        return summary

    def _task_of(self, ticket: Ticket) -> Task:
        task = Task("run", port_now(ticket))
        task.take(ticket)
        self._runs.name(task, ticket)
        return task

    def _port_for(self, rig: str) -> str:
        self._end_trial()
        return self.boards.port_for(rig, [each.port for each in self.going])

    def _end_trial(self) -> None:
        if self.trial:
            self.trial.leave()

    def _begin(self, task: Task, work: Callable[[Task], Text]) -> Task:
        """Two names of one port get past this, and then the system refuses the second."""
        for other in self.going:
            if task.name == other.name or task.port == other.port:
                raise InputError(_BUSY.format(what=TITLES[other.kind]))
        self._end_trial()
        if task.kind == "run":
            self._show(task)
        task.begin(work)
        return task

    def _show(self, task: Task) -> None:
        """In place of what is over at its bench."""
        with self._lock:
            others = (
                each
                for each in self.runs
                if each.name != task.name
                and (not each.done or each.port not in (task.port, "") or self._is_unfinished(each))
            )
            self.runs = (*others, task)

    def _is_unfinished(self, task: Task) -> bool:
        """Until its board has begun another run, which ends its chance."""
        ticket = task.ticket
        if not (task.done and ticket) or task.recorded:
            return False
        later = (e.ticket for e in self.runs if e.ticket and e.ticket.run > ticket.run)
        if not ticket.by_hand and any(e.board == ticket.board for e in later):
            return False
        return is_wanted(self.register, ticket)


def _or_as_before(task: Task, work: Callable[[Task], Text], earlier: Ticket | None) -> Text:
    """A fresh start that fails leaves the job's unfinished run as it was."""
    try:
        return work(task)
    except GasrigError:
        if earlier and not task.ticket:
            earlier.save()
            task.take(earlier)
            task.silenced = True
        raise
