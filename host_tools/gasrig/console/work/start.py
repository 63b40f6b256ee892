"""The page from which a run is started: what to connect, and what to mend beforehand."""

from typing import Any

from django.http import HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.firmware_words import BY_HAND
from gasrig.common.text import AND, located
from gasrig.console import fields
from gasrig.console.pages import Request, form_page, go, render
from gasrig.console.review.views import MENDED_AT
from gasrig.console.work.job_form import JobForm
from gasrig.console.work.job_prefill import of_batch
from gasrig.console.work.rig import port_choices
from gasrig.console.work.run import to_run
from gasrig.console.work.standard_fields import standard_fields
from gasrig.device import describing
from gasrig.register.models import Job
from gasrig.register.terms import State, Way
from gasrig.workflows.bench.plan_summary import PlanSummary, in_minutes
from gasrig.workflows.bench.typed_job import chosen_standards, flat
from gasrig.workflows.lab import beginning
from gasrig.workflows.lab.checks_before_a_run import foresee
from gasrig.workflows.lab.review import find_job
from gasrig.workflows.lab.tables import procedure_name


@form_page()
def job(request: Request, job_id: int) -> HttpResponse:
    """Where a begun job goes next. For one that is to be run, that is its start."""
    register, station = request.register, request.console.station
    begun = find_job(register, job_id)
    if begun.state != State.BEGUN:
        return go(request, "job", job_id)
    if begun.setup["way"] == Way.SHEET:
        return go(request, "work:readings", job_id)
    if task := station.running(job_id):
        return to_run(request, task)
    jobs, by_hand = beginning.begun_together(register, job_id), begun.setup["way"] == Way.BY_HAND
    ticket, chosen = station.ticket_of(job_id), chosen_standards(register, begun)
    roles = standard_fields(register, begun.spec, Way(begun.setup["way"]), chosen)
    # An unfinished run may yet be resumed, and its readings were taken with what was chosen then.
    form = fields.Form.of(request, more={} if ticket else roles)
    context: dict[str, Any] = {
        "form": form,
        "standards": beginning.chosen_standards(register, begun, request.language)
        if ticket
        else (),
        "job": begun,
        "jobs": jobs,
        "title": procedure_name(begun.spec),
        "by_hand": by_hand,
        "ticket": ticket,
        "concerns": [c for each in station.runs if job_id in each.job_ids for c in each.concerns],
        "others": [each for each in station.going if (each.port == BY_HAND) == by_hand],
        **port_choices(request),
    }
    try:
        context |= _planned(request, jobs)
        if form.is_valid():
            if any(form.cleaned_data.values()):
                beginning.choose_standards(
                    register, request.who, job_id, [*form.cleaned_data.values()]
                )
            if "port" in request.POST:
                station.boards.choose(request.POST["port"])
            if "take_over" in request.POST:
                beginning.take_over(register, request.who, job_id)
            return to_run(
                request, station.start(request.who, job_id, request.language, set(request.POST))
            )
    except InputError as error:
        return render(request, "work/start.html", context, error)
    return render(request, "work/start.html", context, form.failure)


def _planned(request: Request, jobs: list[Job]) -> dict[str, Any]:
    try:
        plan = beginning.plan_of(request.register, jobs[0].id, request.language)
    except InputError as error:  # as when a cylinder has expired since
        form = JobForm(request.register, of_batch(request.register, jobs[0].id), sent=True)
        raise InputError(*(form.labelled(*form.placed(located(e))) for e in error.texts)) from None
    summary = PlanSummary(plan.steps())
    foreseen = foresee(request.register, jobs, plan, request.language)
    named = {value for job in jobs for value in flat(job.setup).values()}

    def held(gas: str, marked: str) -> beginning.Cylinder | None:
        every = beginning.cylinders(request.register, plan.spec, gas)
        fitting = (e for e in every if f" {marked}".endswith(f" {e.value} {e.unit}"))
        return next((each for each in fitting if each.id in named), None)

    return {
        "takes": in_minutes(plan.expected_s),
        "cylinders": [
            (describing.name_of(valve), marked, held(gas, marked))
            for valve, gas, marked in summary.cylinders()
        ],
        "sources": [(describing.name_of(name), how) for name, how in summary.sources()],
        "items": [(title, in_minutes(at_s), asks) for title, at_s, asks in summary.items()],
        "blank": AND.join(foreseen.blank),
        "checks": [(each, MENDED_AT.get(each.topic)) for each in foreseen.checks],
    }
