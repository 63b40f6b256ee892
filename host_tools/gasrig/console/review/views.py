"""The review page, and a job's documents, files and plots."""

import base64
from pathlib import PurePosixPath
from typing import Any

from django.http import Http404, HttpResponse

from gasrig.common.errors import GasrigError
from gasrig.common.text import AND, NO_TEXT, Text
from gasrig.console import charts
from gasrig.console.forms import Form
from gasrig.console.logins import signature_fields
from gasrig.console.pages import Request, download, page, render
from gasrig.console.review.dialogs import DIALOGS, Dialog, completing
from gasrig.register.models import Job
from gasrig.register.terms import OPEN, UNCHECKED, WITH_READINGS, Role, State
from gasrig.workflows.lab import customers, documents, drafts, people, questions, signing
from gasrig.workflows.lab.review import (
    Review,
    correction_text,
    find_job,
    other_hands,
    review,
    run_corrections,
)
from gasrig.workflows.lab.typed import DETAILS

_ALL_WELL = Text("normal", "正常")
# Where an error is mended, by its check's topic.
MENDED_AT = {
    **dict.fromkeys(("lab", "code"), "laboratory"),
    **dict.fromkeys(
        ("no-standard", "untraceable", "expired", "cylinder", "conflict", "no-uncertainty"),
        "standards",
    ),
    **dict.fromkeys(("assumed", "changed"), "standards"),
    **dict.fromkeys(("date", "identifier", "unit"), "details"),
}


@page()
def job_page(request: Request, job_id: int) -> HttpResponse:
    return shown(request, job_id)


def shown(
    request: Request, job_id: int, failed: str = "", error: GasrigError | None = None
) -> HttpResponse:
    """A step that `failed` has its dialog open again, with what was typed."""
    register = request.register
    job = find_job(register, job_id)
    context = _as_kept(request, job)
    found = None
    if job.state in WITH_READINGS:
        try:
            found = review(register, job.id, request.language)
            context = _of_review(request, found)
        except GasrigError as unreadable:  # it can still be revised or cancelled
            error = error or unreadable
    offered = _offered(request, job, found)
    seen = {"seen": found.digest} if found else {}
    if failed in ("check", "issue") and request.POST.get("seen") != seen.get("seen"):
        failed = ""  # the job has changed, so its page comes before any dialog
    asked = DIALOGS | {"complete": completing(found.missing if found else ())}
    dialogs = [
        dialog_form(request, name, asked[name], seen, error if name == failed else None)
        for name in offered
    ]
    mine = questions.waiting_for(register, request.who)
    context |= {
        "job": job,
        "here": f"/jobs/{job.id}/",
        "offered": offered,
        "dialogs": dialogs,
        "details": [
            (name, setting, _ALL_WELL if (name, value) == ("appearance", "normal") else value)
            for name, setting in DETAILS.items()
            if (value := context["details"].get(name))
        ],
        "charts": list(charts.by_level(context["results"])),
        "files": [PurePosixPath(path).name for path in job.files],
        "is_run": bool(job.source) and job.source not in job.files,
        "replacement": questions.replacement_of(register, job) if job.issued else None,
        "has_a_run": job.state == State.BEGUN and request.console.station.ticket_of(job.id),
        "trail": questions.trail(register, job.id),
        "next": next((e for e in (*mine.to_check, *mine.to_approve) if e.id != job.id), None),
    }
    if failed in offered:
        context["faults"] = ()
    return render(request, "console/review.html", context, error)


def dialog_form(
    request: Request, name: str, dialog: Dialog, given: dict[str, str], error: GasrigError | None
) -> tuple[str, Dialog, Form]:
    typed = request.POST.dict() if error else {}
    fields = (*dialog.fields, *(signature_fields(request) if dialog.signs else ()))
    return name, dialog, Form(fields, typed | given, error)


def _as_kept(request: Request, job: Job) -> dict[str, Any]:
    results = questions.results_of(job)
    return {
        "details": job.details,
        "results": results,
        "result_rows": [(each, None) for each in results],
        "standards": documents.printed_standards(job, request.language),
        "statements": [correction_text(each) for each in job.corrections],
    }


def _of_review(request: Request, found: Review) -> dict[str, Any]:
    analysis = found.analysis
    if found.job.state == State.CHECKED:
        bar = signing.bar_to_issuing(request.register, request.who, found)
    else:
        bar = signing.bar_to_checking(request.who, found)
    results = (*analysis.as_found, *analysis.results)
    remarks = other_hands(request.register, found)
    if not found.job.replaces:
        remarks += customers.known_otherwise(request.register, found.job.spec, found.details)
    doubted = [check.place for check in analysis.open_checks if check.place.en]
    return {
        "review": found,
        "unkept": drafts.is_unkept(request.register, found.job.id),
        "remarks": remarks,
        "bar": bar,
        "details": found.details,
        "results": [questions.KeptResult.of(each) for each in analysis.results],
        "result_rows": [(questions.KeptResult.of(each), each) for each in results],
        "budgeted": [each for each in results if each.budget],
        "checks": [
            (check, MENDED_AT.get(check.topic))
            for check in analysis.checks
            if check.topic != "missing"
        ],
        "doubted": doubted,
        "doubted_results": [e for e in results if any(row.place in doubted for row in e.series)],
        "missing": AND.join(DETAILS[name].label for name in found.missing),
        "not_checked": Text("; ", "；").join(analysis.not_checked),
        "standards": analysis.record.standards,
        "statements": (*analysis.record.statements, *run_corrections(analysis.record)),
    }


def _offered(request: Request, job: Job, found: Review | None) -> list[str]:
    """The steps that this page shows. The workflows have the last word on each."""
    register, who = request.register, request.who

    def may(*roles: Role) -> bool:
        return not people.lacks_role(who, *roles)

    signs = may(Role.CALIBRATOR, Role.CHECKER, Role.APPROVER)
    ready = found and job.state == State.CHECKED and not found.obstacles
    steps = {
        "check": found and job.state in UNCHECKED and not signing.bar_to_checking(who, found),
        "issue": found and ready and not signing.bar_to_issuing(register, who, found),
        "send_back": job.state in (State.RECORDED, State.CHECKED)
        and may(Role.CHECKER, Role.APPROVER),
        "resubmit": job.state == State.SENT_BACK and may(Role.CALIBRATOR),
        "acknowledge": found and signs,
        "amend": found,
        "complete": found and found.missing,
        "revise": job.state in WITH_READINGS and job.source in job.files,
        "cancel": job.state in OPEN,
        "replace": job.state in (State.ISSUED, State.WITHDRAWN)
        and signs
        and not questions.replacement_of(register, job),
        "withdraw": job.state == State.ISSUED and may(Role.APPROVER),
    }
    return [name for name, offered in steps.items() if offered]


@page()
def document(request: Request, job_id: int, name: str) -> HttpResponse:
    if name not in ("certificate.pdf", "record.pdf", "record.xlsx"):
        raise Http404
    return download(*documents.documents(request.register, job_id, request.language)[name])


@page()
def kept_file(request: Request, job_id: int, number: int) -> HttpResponse:
    """By its place among the job's files, so that no path comes from the browser."""
    paths = find_job(request.register, job_id).files
    if number >= len(paths):
        raise Http404
    content = documents.kept_file(request.register, paths[number])
    return download(PurePosixPath(paths[number]).name, content)


@page()
def plots(request: Request, job_id: int) -> HttpResponse:
    """Fetched after the page, as a long run's take a while."""
    drawn = [
        (_words(plot.title), plot.keys, base64.b64encode(plot.svg.encode()).decode())
        for plot in documents.run_plots(request.register, job_id)
    ]
    return render(request, "console/review/plots.html", {"plots": drawn})


def _words(content: object) -> Text:
    if isinstance(content, tuple) and not isinstance(content, Text):
        return NO_TEXT.join(map(_words, content))
    return Text.of(content)
