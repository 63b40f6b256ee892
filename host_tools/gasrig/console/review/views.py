"""The review page, and a job's documents, files and plots."""

import base64
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath
from typing import Any

from django.http import Http404, HttpResponse

from gasrig.common.errors import GasrigError
from gasrig.common.text import AND, NO_TEXT, Text
from gasrig.console import charts
from gasrig.console.fields import Form
from gasrig.console.logins import need_signature
from gasrig.console.pages import Request, action, download, go, page, render
from gasrig.console.review.steps import STEPS, Step, asked_by
from gasrig.console.words import worded
from gasrig.model.corrections import Correction, Subject
from gasrig.model.result import Result
from gasrig.register.models import Job, Person
from gasrig.register.terms import OPEN, UNCHECKED, WITH_READINGS, Action, Role, State
from gasrig.reports.corrections import reason, what_was_corrected
from gasrig.reports.review import detail_remarks
from gasrig.workflows.lab import corrections, documents, people, questions, signing
from gasrig.workflows.lab.catalogue import specification_of
from gasrig.workflows.lab.review import Review, find_job, review
from gasrig.workflows.lab.typed import DETAILS

# Where an error is mended, by its check's topic.
MENDED_AT = {
    **dict.fromkeys(("lab", "code", "font"), "laboratory"),
    **dict.fromkeys(("untraceable", "conflict", "no-uncertainty", "assumed", "gap"), "standards"),
    **dict.fromkeys(("no-standard", "expired", "cylinder", "which", "refill", "changed"), "choice"),
    **dict.fromkeys(("faulty", "retired", "outdated"), "choice"),
    **dict.fromkeys(("date", "identifier", "unit", "calibrator", "address"), "details"),
    "unrecorded": "readings",
}
_DETAIL_OF = {"date": "date", "calibrator": "calibrator", "address": "customer_address"}
_OF_A_RUN = ("reading", "condition")  # the steps of the page of logged readings
_Failed = tuple[str, Form]  # a step whose dialog opens again, with what was typed


@page()
def job_page(request: Request, job_id: int) -> HttpResponse:
    return _shown(request, job_id)


@action()
def take_step(request: Request, job_id: int, step: str) -> HttpResponse:
    if step not in STEPS:
        raise Http404
    is_asked_of_job = step in ("complete", "choose")
    found = review(request.register, job_id) if is_asked_of_job else None
    form = Form.of(request, more=asked_by(request, step, found))
    if form.is_valid():
        with form.catching():
            if STEPS[step].signs:
                need_signature(request)
            form.cleaned_data.pop("password", None)
            done = STEPS[step].take(request, job_id, **form.cleaned_data)
            then = done.id if isinstance(done, Job) else job_id
            return go(request, "job", then, notice=STEPS[step].notice.format(done=done))
    return (_logged if step in _OF_A_RUN else _shown)(request, job_id, (step, form))


def _dialogs(
    request: Request, names: Iterable[str], found: Review | None, failed: _Failed | None
) -> list[tuple[str, Step, Form]]:
    def blank(name: str) -> Form:
        asked = asked_by(request, name, found)
        return Form(initial={"seen": found and "seen" in asked and found.digest}, more=asked)

    return [(n, STEPS[n], failed[1] if failed and failed[0] == n else blank(n)) for n in names]


def _shown(request: Request, job_id: int, failed: _Failed | None = None) -> HttpResponse:
    register, error = request.register, failed and failed[1].failure
    job = find_job(register, job_id)
    context, found = _as_kept(request, job), None
    if job.state in WITH_READINGS:
        try:
            found = review(register, job.id, request.language)
            context = _of_review(request, found)
        except GasrigError as unreadable:  # it can still be revised or cancelled
            error = error or unreadable
    offered = _offered(request, job, found)
    if (
        failed
        and "seen" in failed[1].fields
        and request.POST.get("seen") != (found and found.digest)
    ):
        failed = None  # the job has changed, so its page comes before any dialog
    mine = questions.waiting_for(register, request.who)
    made = found.record.corrections if found else job.corrections
    context |= _of_corrections(job, made) | {
        "job": job,
        "here": f"/jobs/{job.id}/",
        "offered": offered,
        "dialogs": _dialogs(request, offered, found, failed),
        "details": [
            (name, setting, worded(name, value))
            for name, setting in DETAILS.items()
            if (value := context["details"].get(name))
        ],
        "charts": list(charts.by_level(context["results"])),
        "files": [PurePosixPath(path).name for path in job.files],
        "replacement": questions.replacement_of(register, job) if job.issued else None,
        "has_a_run": job.state == State.BEGUN and request.console.station.ticket_of(job.id),
        "trail": questions.trail(register, job.id),
        "next": next((e for e in (*mine.to_check, *mine.to_approve) if e.id != job.id), None),
    }
    if failed and failed[0] in offered:
        context["faults"] = ()
    return render(request, "console/review.html", context, error)


@page()
def logged_readings(request: Request, job_id: int) -> HttpResponse:
    """A run's readings and conditions, to correct one."""
    return _logged(request, job_id)


def _logged(request: Request, job_id: int, failed: _Failed | None = None) -> HttpResponse:
    found = review(request.register, job_id)
    context = {
        "job": found.job,
        "here": f"/jobs/{job_id}/logged/",
        "readings": corrections.logged_readings(request.register, job_id),
        "conditions": list(corrections.conditions(found.record, levels=True)),
        "dialogs": _dialogs(request, _OF_A_RUN, found, failed),
        "faults": (),
    }
    return render(request, "console/review/logged.html", context, failed and failed[1].failure)


def _of_corrections(job: Job, made: Sequence[Correction]) -> dict[str, Any]:
    """With the mark of those that were made since the job was last sent back."""
    back = job.last_entry(Action.SENT_BACK) if job.state in WITH_READINGS else None
    back = back if back and back.job_id == job.id else None
    since = [each for e in job.entries if back and e.id > back.id for each in e.corrections]
    rows = [
        (each, what_was_corrected(each, specification_of(job)), reason(each), each in since)
        for each in made
        if each.kind is not Subject.ACKNOWLEDGEMENT
    ]
    return {"corrections": rows, "sent_back": back, "changes_since": sum(row[3] for row in rows)}


def result_rows(job: Job, found: Review | None) -> list[tuple[questions.KeptResult, Result | None]]:
    """Each in short and, while the job is open, in full."""
    if not found:
        return [(each, None) for each in questions.results_of(job)]
    results = (*found.analysis.as_found, *found.analysis.results)
    return [(questions.KeptResult.of(each), each) for each in results]


def _as_kept(request: Request, job: Job) -> dict[str, Any]:
    results = questions.results_of(job)
    return {
        "details": job.details,
        "results": results,
        "result_rows": result_rows(job, None),
        "found_since": list(questions.found_since_issue(job)),
        "standards": documents.printed_standards(job, request.language),
    }


def _of_review(request: Request, found: Review) -> dict[str, Any]:
    analysis = found.analysis
    if found.job.state == State.CHECKED:
        bar = signing.bar_to_issuing(request.register, request.who, found)
    else:
        bar = signing.bar_to_checking(request.who, found)
    results = (*analysis.as_found, *analysis.results)
    doubted = [check.place for check in analysis.open_checks if check.place.en]
    others = Person.objects.filter(id__in=found.job.authors).order_by("id")
    return {
        "review": found,
        "others": AND.join(each.name for each in others if each != found.calibrator),
        "bar": bar,
        "details": found.details,
        "conditions": [
            e for e in corrections.conditions(analysis.record) if e.value or e.is_a_choice
        ],
        "results": [questions.KeptResult.of(each) for each in analysis.results],
        "result_rows": result_rows(found.job, found),
        "budgeted": [each for each in results if each.budget],
        "checks": [
            (check, MENDED_AT.get(check.topic), _DETAIL_OF.get(check.topic))
            for check in analysis.checks
            if check.topic != "missing"
        ],
        "doubted": doubted,
        "doubted_results": [e for e in results if any(row.place in doubted for row in e.series)],
        "missing": AND.join(DETAILS[name].label for name in found.missing),
        "not_checked": Text("; ", "；").join(analysis.not_checked),
        "standards": analysis.record.standards,
        "statements": (*analysis.statements, *detail_remarks(analysis.record)),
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
        "choose": found,
        "complete": found and found.missing,
        "revise": job.state in WITH_READINGS and not job.is_run,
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
    return download(*documents.documents(request.register, job_id, request.language, name)[name])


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
