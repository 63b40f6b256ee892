"""The register's lists: jobs, what is due, and the trail. Each also comes as a workbook."""

import datetime
from urllib.parse import urlencode

from django.http import HttpResponse

from gasrig.console.pages import Request, download, page, render, whole_number
from gasrig.register.terms import State
from gasrig.workflows.lab import questions, tables
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.standards import expiring

_SPANS_DAYS = (30, 60, 90, 180, 365)


def exported(request: Request, *listed: tables.Table) -> HttpResponse:
    name = f"{listed[0].title.say(request.language)} {datetime.date.today()}.xlsx"
    return download(name, tables.workbook(listed, request.language))


@page()
def jobs(request: Request) -> HttpResponse:
    asked = {name: request.GET.get(name, "") for name in ("q", "state", "spec")}
    everything = "export" in request.GET
    found = questions.search(
        request.register,
        asked["q"],
        states=filter(None, [asked["state"]]),
        spec=asked["spec"],
        before=None if everything else whole_number(request.GET.get("before")),
        limit=None if everything else questions.PAGE,
    )
    if everything:
        return exported(request, tables.of_jobs(found.jobs, wide=True))
    context = {
        "found": found,
        "asked": asked,
        "query": urlencode({name: value for name, value in asked.items() if value}),
        "states": list(State),
        "specs": list(lab_catalogue()),
    }
    return render(request, "console/register/jobs.html", context)


@page()
def due(request: Request) -> HttpResponse:
    days = whole_number(request.GET.get("days"))
    days = days if days in _SPANS_DAYS and days else questions.SOON_DAYS
    standards = expiring(request.register, days)
    if "export" in request.GET:
        everything = tables.of_due(questions.due(request.register, days))
        return exported(request, everything, tables.of_standards(standards))
    most = 4 * questions.PAGE
    instruments = questions.due(request.register, days, most + 1)
    context = {
        "days": days,
        "spans": _SPANS_DAYS,
        "instruments": instruments[:most],
        "more": len(instruments) > most,
        "standards": standards,
        "today": datetime.date.today(),
    }
    return render(request, "console/register/due.html", context)


@page()
def trail(request: Request) -> HttpResponse:
    if "export" in request.GET:
        return exported(request, tables.of_trail(questions.trail(request.register)))
    before = whole_number(request.GET.get("before"))
    entries = questions.trail(request.register, before=before, limit=questions.PAGE)
    return render(request, "console/register/trail.html", {"entries": entries})
