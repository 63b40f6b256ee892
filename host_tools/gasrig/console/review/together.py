"""Several jobs side by side: looked at, signed with one password, and downloaded as one file."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from urllib.parse import urlencode

from django.forms import Field
from django.http import HttpResponse, QueryDict

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import AND, Text
from gasrig.console.fields import Form
from gasrig.console.logins import need_signature
from gasrig.console.pages import Request, download, form_page, go, page, render, whole_number
from gasrig.console.review.steps import STEPS, asked_by
from gasrig.console.review.views import result_rows
from gasrig.console.words import worded
from gasrig.model.checks import Check
from gasrig.model.corrections import Subject
from gasrig.model.result import Result
from gasrig.register.models import Job
from gasrig.register.terms import UNCHECKED, WITH_READINGS, State
from gasrig.workflows.lab import batches, carrying, seals, signing
from gasrig.workflows.lab.questions import KeptResult
from gasrig.workflows.lab.review import Review, find_job, review
from gasrig.workflows.lab.typed import DETAILS

MOST = 30
_SIGNING = ("check", "issue")
_NONE = Text("Tick at least one job.", "请至少勾选一项任务。")
_TOO_MANY = Text(f"At most {MOST} jobs can be taken together.", f"一次最多处理 {MOST} 项任务。")
_DONE = {
    "check": Text("Jobs checked: {count}.", "已核验 {count} 项任务。"),
    "issue": Text("Certificates issued: {count}.", "已签发 {count} 份证书。"),
}
_Cell = tuple[KeptResult, Result | None]


@dataclass
class Column:
    job: Job
    review: Review | None = None  # of one that is open, and can be read
    bar: Text | None = None  # what keeps this person from signing it
    step: str = ""  # which they may take now
    seen: str = ""  # the digest that they would sign
    is_ticked: bool = False

    @property
    def missing(self) -> Text:
        return AND.join(
            DETAILS[name].label for name in (self.review.missing if self.review else ())
        )

    @property
    def checks(self) -> list[Check]:
        """But for those of `missing`, whose own words are for a sheet."""
        every = self.review.analysis.checks if self.review else ()
        return [each for each in every if each.topic != "missing"]

    @property
    def corrections(self) -> int:
        made = self.review.record.corrections if self.review else self.job.corrections
        return sum(each.kind is not Subject.ACKNOWLEDGEMENT for each in made)


def column_of(request: Request, job: Job) -> Column:
    if job.state not in WITH_READINGS:
        return Column(job)
    try:
        found = review(request.register, job.id, request.language)
    except GasrigError as error:
        return Column(job, bar=error.text)
    if found.job.state in UNCHECKED:
        bar, step = signing.bar_to_checking(request.who, found), "check"
    else:
        bar = signing.bar_to_issuing(request.register, request.who, found)
        step = "" if found.obstacles else "issue"
    is_clear = not found.obstacles and found.job.state != State.SENT_BACK
    return Column(found.job, found, bar, "" if bar else step, found.digest, is_clear)


@form_page()
def together(request: Request) -> HttpResponse:
    register, job_ids = request.register, _ticked(request.GET, "job")
    if "download" in request.GET:
        return _download(request, job_ids)
    here = f"{request.path}?{urlencode({'job': job_ids}, doseq=True)}"
    taken = request.POST.get("step")
    forms = {
        name: Form.of(request, more=_asked(request, name), sent=name == taken) for name in _SIGNING
    }
    form, refusals = forms.get(taken or ""), list[Text]()
    if taken and form and form.is_valid():
        with form.catching():
            count, refusals = _sign(request, taken, form)
            if not refusals:
                return go(request, here, notice=_DONE[taken].format(count=count))
            refusals.insert(0, _DONE[taken].format(count=count))
    columns = [column_of(request, find_job(register, each)) for each in job_ids]
    for each in columns if form and form.errors else ():
        # The dialog opens again over the page, so what has changed meanwhile was not seen.
        each.seen = request.POST.get(f"seen.{each.job.id}", "")
        each.is_ticked = str(each.job.id) in request.POST.getlist(each.step)
    context = {
        "here": here,
        "columns": columns,
        "details": list(_details(columns)),
        "results": _results(columns),
        "steps": [(n, STEPS[n], forms[n]) for n in _SIGNING if any(e.step == n for e in columns)],
        "can_travel": all(each.job.state in WITH_READINGS for each in columns),
    }
    error = InputError(*refusals) if refusals else form and form.failure
    return render(request, "console/review/together.html", context, error or None)


def _ticked(sent: QueryDict, name: str) -> list[int]:
    job_ids = list(dict.fromkeys(filter(None, map(whole_number, sent.getlist(name)))))
    if not 0 < len(job_ids) <= MOST:
        raise InputError(_TOO_MANY if job_ids else _NONE)
    return job_ids


def _asked(request: Request, step: str) -> dict[str, Field]:
    return {
        name: each
        for name, each in asked_by(request, step, together=True).items()
        if name != "seen"
    }


def _sign(request: Request, step: str, form: Form) -> tuple[int, list[Text]]:
    """Each by the digest that its own column was drawn from."""
    job_ids = _ticked(request.POST, step)
    need_signature(request, always=True)
    typed = {name: value for name, value in form.cleaned_data.items() if name != "password"}
    if "key_password" in typed:  # so that a wrong one is refused once, not for each job
        seals.signing_key(request.register, typed["key_password"])

    def take(job_id: int) -> object:
        seen = request.POST.get(f"seen.{job_id}", "")
        return STEPS[step].take(request, job_id, seen=seen, **typed)

    refused = [each for each in batches.in_turn(job_ids, take) if isinstance(each, InputError)]
    return len(job_ids) - len(refused), [text for each in refused for text in each.texts]


def _download(request: Request, job_ids: Sequence[int]) -> HttpResponse:
    register, what, today = request.register, request.GET["download"], datetime.date.today()
    if what == "readings":
        return download(f"gasrig-readings-{today}.zip", carrying.packed(register, job_ids))
    wanted = ["certificate.pdf"] * (what == "certificates")
    content = batches.zipped_documents(register, job_ids, request.language, *wanted)
    return download(f"gasrig-documents-{today}.zip", content)


def _details(columns: Sequence[Column]) -> Iterator[tuple[Text, list[Text | str]]]:
    """All that a certificate prints, since the checker vouches for them."""
    given = [each.review.details if each.review else each.job.details for each in columns]
    for name, setting in DETAILS.items():
        if any(values := [worded(name, each.get(name, "")) for each in given]):
            yield Text(" / ", " / ").join((setting.label, setting.unit)), values


def _results(columns: Sequence[Column]) -> list[tuple[KeptResult, list[_Cell | None]]]:
    """A row for each item's first point, second point and so on. A cell has its own level."""
    rows: dict[object, dict[int, _Cell]] = {}
    for position, column in enumerate(columns):
        seen = Counter[object]()
        for kept, full in result_rows(column.job, column.review):
            seen[item := (kept.gas, kept.label)] += 1
            rows.setdefault((item, seen[item]), {})[position] = kept, full
    return [
        (next(iter(row.values()))[0], [row.get(n) for n in range(len(columns))])
        for row in rows.values()
    ]


@page()
def obstacles(request: Request, job_id: int) -> HttpResponse:
    """For a queue's row that its page had no time for."""
    column = column_of(request, find_job(request.register, job_id))
    return render(request, "console/review/obstacles.html", {"column": column})
