"""Readings: the grid, and the values that follow a run."""

import hashlib
import json
from typing import Any

from django.http import HttpResponse
from django.urls import reverse

from gasrig.common.errors import InputError
from gasrig.common.text import AND, Text, located
from gasrig.console.pages import (
    Request,
    action,
    chosen_file,
    download,
    form_page,
    go,
    page,
    render,
)
from gasrig.console.work import grid
from gasrig.model.corrections import corrected_details
from gasrig.register.models import Job
from gasrig.register.terms import OPEN, State
from gasrig.sheets.faults import SheetError
from gasrig.workflows.bench import filter_values
from gasrig.workflows.lab import beginning, drafts
from gasrig.workflows.lab.review import job_in
from gasrig.workflows.lab.tables import procedure_name
from gasrig.workflows.lab.typed import DETAILS

_KEPT = Text("The readings of job {job} are recorded.", "任务 {job} 的读数已登记。")
_MEND_FIRST = Text(
    "The readings are not recorded yet: mend the marked cells first.",
    "读数尚未登记：请先更正标出的单元格。",
)
_IN_THE_GRID = Text(
    "The file's cells are now in the grid, and are not recorded yet.",
    "文件内容已载入表格，尚未登记。",
)
_NO_FILE = Text("Choose a workbook or a CSV file.", "请选择工作簿或 CSV 文件。")
_UNREADABLE = Text("What was sent cannot be read.", "无法识别提交的内容。")


@form_page()
def readings(request: Request, job_id: int) -> HttpResponse:
    job = job_in(request.register, job_id, *OPEN)
    if awaited := filter_values.awaited_rows(request.register, job):
        return _filter_values(request, job, awaited)
    if request.method == "GET":
        return _grid(request, job)
    try:
        _save(request, job_id)
        drafts.keep_draft(request.register, request.who, job_id, request.POST.get("why", ""))
    except SheetError:
        return _grid(request, job, InputError(_MEND_FIRST))
    except InputError as error:
        return _grid(request, job, error)
    return _onwards(request, job)


@action()
def cells(request: Request, job_id: int) -> HttpResponse:
    """Saves those that have changed, and gives the results."""
    _save(request, job_id)
    job = job_in(request.register, job_id, *OPEN)
    return render(request, "work/results.html", _results(request, job))


@action()
def workbook(request: Request, job_id: int) -> HttpResponse:
    job = job_in(request.register, job_id, *OPEN)
    try:
        with chosen_file(request, _NO_FILE) as path:
            kept = drafts.take_workbook(request.register, request.who, job_id, path)
    except InputError as error:
        return _grid(request, job, error)
    return (
        _onwards(request, job)
        if kept
        else go(request, "work:readings", job_id, notice=_IN_THE_GRID)
    )


@page()
def as_workbook(request: Request, job_id: int) -> HttpResponse:
    return download(f"job-{job_id}.xlsx", drafts.as_workbook(request.register, job_id))


@action()
def discard(request: Request, job_id: int) -> HttpResponse:
    drafts.discard_draft(request.register, request.who, job_id)
    return go(request, "work:readings", job_id)


def _onwards(request: Request, job: Job) -> HttpResponse:
    """To the next instrument of its batch, if there is one."""
    waiting = beginning.begun_together(request.register, job.id) if job.state == State.BEGUN else []
    name, job_id = ("work:readings", waiting[0].id) if waiting else ("job", job.id)
    return go(request, name, job_id, notice=_KEPT.format(job=job.id))


def _save(request: Request, job_id: int) -> None:
    """`cells` are those that were changed, and `seen` the page's others."""
    changed, seen = _sent(request, "cells"), _sent(request, "seen")
    drafts.need_as_seen(request.register, job_id, seen)
    if changed:
        drafts.save_cells(request.register, request.who, job_id, changed)


def _sent(request: Request, name: str) -> dict[tuple[int, int], str]:
    try:
        sent = json.loads(request.POST.get(name) or "{}")
        places = ([int(part) for part in place.split(",")] for place in sent)
        return {(r, c): text + "" for (r, c), text in zip(places, sent.values(), strict=True)}
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError(_UNREADABLE) from None


def _grid(request: Request, job: Job, error: InputError | None = None) -> HttpResponse:
    register, free = request.register, "cells" in request.GET
    typed = drafts.open_draft(register, job.id)
    context = {
        "title": procedure_name(job.spec),
        "parts": grid.parts(job, typed, free=free),
        "typed": typed,
        "free": free,
        "amended": AND.join(
            located(DETAILS[n].label, v)
            for n, v in corrected_details(job.corrections).items()
            if n in DETAILS
        ),
        "batch": beginning.begun_together(register, job.id),
        "cylinders": beginning.cylinders(register, job.spec),
        "identity": _identity(request, job, bool(typed.lines)),
        "here": reverse("work:readings", args=[job.id]),
    }
    return render(request, "work/readings.html", context | _results(request, job), error)


def _identity(request: Request, job: Job, layout: object) -> str:
    """Unsent cells wait in the browser under this name, and must never reach another's sheet."""
    facts = (request.register.folder, job.id, job.source, job.stated, layout)
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]


def _results(request: Request, job: Job) -> dict[str, Any]:
    review, faults = drafts.preview(request.register, job.id, request.language)
    checks = review.analysis.open_checks if review else ()
    return {
        "job": job,
        "analysis": review and review.analysis,
        "checks": [(each, located(each.text)) for each in checks if each.topic != "missing"],
        "missing": review and AND.join(DETAILS[name].label for name in review.missing),
        "cell_faults": faults,
    }


def _filter_values(request: Request, job: Job, rows: list[filter_values.Awaited]) -> HttpResponse:
    error = None
    if request.method == "POST":
        rows = [
            row._replace(values=[each.strip() for each in request.POST.getlist(f"row{number}")])
            for number, row in enumerate(rows)
        ]
        try:
            filter_values.supply(
                request.register, request.who, job, rows, request.POST.get("why", "")
            )
        except InputError as refused:
            error = refused
        else:
            return go(request, "job", job.id, notice=_KEPT.format(job=job.id))
    context = {"job": job, "rows": rows, "identity": _identity(request, job, len(rows))}
    return render(request, "work/filter_values.html", context, error)
