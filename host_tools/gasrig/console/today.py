"""Today: what is running, what waits for me, and what expires soon."""

import datetime
import time
from pathlib import Path

from django.http import HttpResponse

from gasrig.common.text import Text
from gasrig.console.first_start import first_start
from gasrig.console.logins import login_form
from gasrig.console.pages import Request, action, go, page, render, uploaded, without_folders
from gasrig.console.review.together import MOST, column_of
from gasrig.register.terms import Role, State
from gasrig.workflows.lab import (
    adding,
    laboratory,
    people,
    questions,
    seals,
    standards,
    validations,
)

_SHOWN = 8
_REVIEWING_S = 0.1


@page(login=False, set_up=False)
def today(request: Request) -> HttpResponse:
    register = request.console.register
    if not register or people.is_unguarded(register):
        return first_start(request)
    if not (who := request.person):
        return login_form(request)
    mine = questions.waiting_for(register, who)
    running = request.console.station.indicators()
    busy = {job_id for each in running if each.active for job_id in each.task.job_ids}
    queues = [
        (Text("Sent back to me", "退回给我的"), Text("Mend", "修改"), mine.to_mend),
        (Text("For me to check", "待我核验"), Text("Check", "核验"), mine.to_check),
        (Text("For me to issue", "待我签发"), Text("Issue", "签发"), mine.to_approve),
        (
            Text("Awaiting readings", "待录入读数"),
            Text("Go on", "继续"),
            [job for job in mine.to_record if job.id not in busy],
        ),
    ]
    until_s = time.monotonic() + _REVIEWING_S
    for job in (each for _, _, jobs in queues[:-1] for each in jobs[:MOST]):
        if time.monotonic() < until_s and not job.is_run:  # the page fetches the rest
            vars(job)["column"] = column_of(request, job)
    listed = {job.id for _, _, jobs in queues for job in jobs} | busy
    states = [state for state in State if state != State.CANCELLED]
    latest = questions.search(register, states=states, limit=_SHOWN + len(listed)).jobs
    everyone = [each for each in people.people(register) if each.is_active]
    key = seals.key_holder(register)
    manages = Role.MANAGER in who.roles
    context = {
        "today": datetime.date.today(),
        "running": running,
        "queues": [queue for queue in queues if queue[2]],
        "latest": [job for job in latest if job.id not in listed][:_SHOWN],
        "expiring": standards.expiring(register, questions.SOON_DAYS),
        "due": questions.due(register, limit=_SHOWN),
        "no_standards": not standards.standards(register),
        "key": key
        if key and (key.expiry - datetime.date.today()).days <= questions.SOON_DAYS
        else None,
        "scope_notice": manages and laboratory.lab_file(register).scope_notice,
        "is_outdated": manages and validations.is_outdated(register),
        "alone": len(everyone) < 2,
        "calibrates": Role.CALIBRATOR in who.roles,
    }
    return render(request, "console/today.html", context)


@action()
def add_sheets(request: Request) -> HttpResponse:
    """Sheets that were filled in elsewhere. One that is at fault stops no other."""
    with uploaded(*request.FILES.getlist("files")) as paths:
        added = adding.add(request.register, request.who, paths)
    if len(added) == 1 and (job := added[0].job) and added[0].new and not added[0].notes:
        return go(request, "job", job.id, notice=Text("The readings are kept.", "读数已登记。"))
    rows = [_outcome(each, paths) for each in added]
    return render(request, "console/added.html", {"rows": rows, "here": "/"})


def _outcome(added: adding.Added, paths: list[Path]) -> tuple[Text, adding.Added, list[Text]]:
    said = added.error.texts if added.error else [*added.notes, *added.filled]
    place, *lines = (without_folders(each, paths) for each in (Text.of(added.place), *said))
    return place, added, lines
