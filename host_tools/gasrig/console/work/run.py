"""Run: watching one, answering it and stopping it."""

import time
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse, JsonResponse
from django.urls import reverse

from gasrig.common.errors import GasrigError
from gasrig.common.firmware_words import BY_HAND
from gasrig.common.text import NO_TEXT
from gasrig.console.pages import Request, action, go, logged_in, page, render
from gasrig.console.words import say
from gasrig.console.work.charts import chart
from gasrig.console.work.choices import asked
from gasrig.console.work.dials import dials
from gasrig.console.work.steps import steps
from gasrig.device import describing
from gasrig.device.questions import LAPSED
from gasrig.register.models import Job
from gasrig.register.terms import Action, Role, State, Way
from gasrig.workflows.bench.task import Answered, Task
from gasrig.workflows.bench.virtual_rig import SPEEDS
from gasrig.workflows.lab import questions
from gasrig.workflows.lab.review import find_job
from gasrig.workflows.lab.tables import procedure_name

_MOST_WAITING = 10
_LONGEST_DELAY_MS = 30_000


def to_run(request: Request, task: Task) -> HttpResponse:
    return go(request, f"{reverse('work:run')}?{urlencode({'of': task.name})}")


@page(login=False)
def run(request: Request) -> HttpResponse:
    boards, context = request.console.station.boards, _picture(request)
    by_hand = context.get("ticket") and context["ticket"].by_hand
    if boards.virtual and not (by_hand or request.desk):
        context |= {"controls": boards.controls, "speeds": SPEEDS}
    return render(request, "work/run.html", context)


@page(login=False)
def live(request: Request) -> HttpResponse:
    return render(request, "work/live.html", _picture(request))


@page(login=False)
def indicator(request: Request) -> HttpResponse:
    if "sounding" in request.GET and not request.desk:  # nobody at the bench hears a desk
        request.console.page_sounds_s = time.monotonic()
    return render(request, "work/indicators.html")


@action(Role.CALIBRATOR)
def answer(request: Request) -> HttpResponse:
    sent = request.POST
    going = request.console.station.going
    task = next((each for each in going if each.name == sent.get("of")), None)
    prompt_id, delay = sent.get("id", ""), sent.get("ago_ms", "")
    answered = Answered(True, LAPSED)
    if task and prompt_id.isdecimal() and len(prompt_id) < 10:
        ago_ms = min(int(delay[:9]), _LONGEST_DELAY_MS) if delay.isdecimal() else 0
        answered = task.answer(
            request.who.id,
            int(prompt_id),
            sent.get("text", "")[:200],
            confirmed="confirmed" in sent,
            ago_s=ago_ms / 1000,
        )
    return JsonResponse(answered._asdict() | {"remark": say(answered.remark)})


@action(login=False)
def stop(request: Request) -> HttpResponse:
    stopped = request.console.station.stop(request.POST.get("of", ""))
    if stopped and request.desk:
        _own_up(request, stopped)
    if runs := [each for each in stopped if each.kind == "run"]:
        # By hand first, as its cylinders have yet to be closed.
        return to_run(request, min(runs, key=lambda each: each.port != BY_HAND))
    return go(request, "work:rig" if stopped and not request.desk else "work:run")


def _own_up(request: Request, stopped: list[Task]) -> None:
    """Whoever is at the bench did not see this Stop. By now it has gone to the board."""
    with suppress(GasrigError):
        who = logged_in(request)
        for task in stopped:
            task.stopped_by = who.name if who else request.desk
        with request.register.change(who) as change:
            job_ids = [each for task in stopped for each in task.job_ids]
            jobs: list[Job | None] = [find_job(request.register, each) for each in job_ids]
            for job in jobs or [None]:
                change.note(Action.STOPPED, job)


@action(login=False)
def silence(request: Request) -> HttpResponse:
    request.console.station.silence()
    return HttpResponse(status=204)


@action(Role.CALIBRATOR)
def go_on(request: Request) -> HttpResponse:
    how, _, name = request.POST.get("how", "").partition(" ")
    return to_run(request, request.console.station.go_on(request.who, name, how))


@action()
def leave(request: Request) -> HttpResponse:
    request.console.station.give_up_seeking(request.POST.get("of", ""))
    return go(request, "work:run")


@action(login=False)
def virtual(request: Request) -> HttpResponse:
    """A real rig takes no notice of these."""
    controls, sent = request.console.station.boards.controls, request.POST
    controls.speed = next(
        (each for each in SPEEDS if str(each) == sent.get("speed")), controls.speed
    )
    controls.answers, controls.emergency_stop = "answers" in sent, "emergency_stop" in sent
    return HttpResponse(status=204)


def _picture(request: Request) -> dict[str, Any]:
    register, station = request.register, request.console.station
    task = station.run(request.GET.get("of", ""))
    if not task:
        return {"waiting": _waiting(request), "benches": station.runs}
    # These first: the rest is settled once it is done, and has no values once it is lost.
    done, lost, ticket = task.done, task.lost, task.ticket
    jobs = [find_job(register, each) for each in task.job_ids or task.recorded]
    begun = next((each for each in jobs if each.state == State.BEGUN), None)
    whole = done or "whole" in request.GET
    serial_numbers = [each.details.get("serial_number", "") for each in jobs]
    shown = list(dials(task, serial_numbers, whole=whole))
    context = {
        "task": task,
        "benches": station.runs if len(station.runs) > 1 else (),
        "done": done,
        "lost": lost,
        "ticket": ticket if not task.recorded and (begun or not jobs) else None,
        "begun": begun,
        "jobs": jobs,
        "title": procedure_name(jobs[0].spec) if jobs else NO_TEXT,
        "dials": [(each, chart(each.points)) for each in shown if each.large],
        "steps": () if task.recorded else list(steps(task, serial_numbers)),
        "small": [each for each in shown if not each.large and not done],
    }
    if done:
        context["waiting"] = _waiting(request) if task.recorded else ()
        recorded = (each for each in jobs if each.id in task.recorded)
        results = [(e, questions.results_of(e), task.open_checks.get(e.id)) for e in recorded]
        return context | {"results": results}
    return context | _now(task, serial_numbers)


def _waiting(request: Request) -> list[Job]:
    """The first of each batch that is to be run."""
    station = request.console.station
    begun = [
        e for e in questions.in_state(request.register, State.BEGUN) if not station.running(e.id)
    ]
    batches = {each.batch: each for each in reversed(begun) if each.setup["way"] != Way.SHEET}
    return list(batches.values())[:_MOST_WAITING]


def _now(task: Task, serial_numbers: list[str]) -> dict[str, Any]:
    status, prompt = task.status, task.prompt
    if not status:
        return {}
    warnings = describing.warnings(status)
    if trip := describing.trip(status):
        warnings.append(trip)
    if not task.live:
        return {"warnings": warnings}
    activity = status.get("activity", {})
    timed = "left_s" in activity
    return {
        "warnings": warnings,
        "step": task.phrases.step(status),
        "gas": task.plan_summary.gas(status),
        "left": describing.duration(task.plan_summary.left_s(activity)) if timed else "",
        "elapsed": describing.duration(activity["elapsed_s"]) if timed else "",
        "share": round(100 * task.plan_summary.share_done(activity)) if timed else None,
        "readings": activity.get("readings"),
        "needed": task.plan_summary.operator_needed(status),
        "prompt": prompt,
        "asked": prompt and asked(task, prompt, serial_numbers),
        "displayed": status.get("displayed"),
    }
