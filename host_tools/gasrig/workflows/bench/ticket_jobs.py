"""A run against its jobs as the register has them now, which may have changed since it began."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import AND, Text
from gasrig.register.folder import Register
from gasrig.register.terms import State
from gasrig.sheets.names import STANDARD_USED
from gasrig.workflows.bench.plan_summary import PlanSummary
from gasrig.workflows.bench.task import Task
from gasrig.workflows.bench.tickets import Ticket
from gasrig.workflows.lab import adding, beginning, people
from gasrig.workflows.lab.review import find_job, review

_OTHER_CYLINDERS = Text(
    "This run began with {old}, and the register now has {new}. A run cannot change cylinders"
    " midway: record what it has, or start it again.",
    "本次运行开始时使用的气瓶为 {old}，台账中现已改为 {new}。运行中途不能更换气瓶："
    "请登记已有的读数，或从头重新运行。",
)
_RECORDED = Text("The readings are in the register.", "读数已登记到台账。")
_NOT_RECORDED = Text(
    "The log is saved in {folder}, but the register has not taken it:",
    "日志已保存在 {folder}，但未能登记到台账：",
)
_NOBODY = Text("Whoever started it has left.", "启动该运行的人员已离职。")


def is_wanted(register: Register, ticket: Ticket) -> bool:
    """A run that is still going is watched even if its jobs were cancelled."""
    try:
        return bool(_waiting_jobs(register, ticket)) or not (ticket.job_ids and ticket.ended)
    except InputError:
        return False


def need_same_cylinders(register: Register, ticket: Ticket) -> None:
    """Its log would give a new cylinder's readings the old one's value."""
    if not (ticket.steps and (waiting := _waiting_jobs(register, ticket))):
        return
    was, now = (
        [*((gas, marked) for _, gas, marked in PlanSummary(steps).cylinders()), *_numbers(steps)]
        for steps in (ticket.steps, beginning.plan_of(register, waiting[0]).steps())
    )
    if new := [each[1] for each in now if each not in was]:
        old = [each[1] for each in was if each not in now]
        raise InputError(_OTHER_CYLINDERS.format(old=AND.join(old), new=AND.join(new)))


def _numbers(steps: Sequence[Mapping[str, Any]]) -> Iterator[tuple[str, str]]:
    """Each named cylinder's ID, with its serial number and lot."""
    for row in (step.get("note", {}).get("row", [""]) for step in steps):
        if row[0] == STANDARD_USED and len(row) > 11:
            yield row[10], f"{row[2]} {row[11]}".strip()


def record(register: Register, task: Task, ticket: Ticket, folder: Path) -> Text:
    who = people.person(register, ticket.person_id)
    try:
        if not ticket.job_ids:
            added = adding.add(register, who, [folder])
            if errors := [each.error for each in added if each.error]:
                raise errors[0]
            task.recorded = [each.job.id for each in added if each.job]
        elif who:
            waiting = _waiting_jobs(register, ticket) or ticket.job_ids  # which is then refused
            job_ids = [each if each in waiting else None for each in ticket.job_ids]
            adding.attach(register, who, job_ids, folder, ticket.typists)
            task.recorded = waiting
        else:
            raise InputError(_NOBODY)
    except GasrigError as error:
        raise GasrigError(_NOT_RECORDED.format(folder=folder), *error.texts) from None
    ticket.discard()
    for job_id in task.recorded:
        with suppress(InputError):  # as for a log that the register had, and has issued
            task.open_checks[job_id] = len(review(register, job_id).obstacles)
    return _RECORDED


def _waiting_jobs(register: Register, ticket: Ticket) -> list[int]:
    """Those of its jobs that have been neither cancelled nor given other readings."""
    jobs = (find_job(register, each) for each in ticket.job_ids)
    return [each.id for each in jobs if each.state == State.BEGUN]
