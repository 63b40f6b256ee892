"""The steps of the review page. Each calls one workflow."""

from collections.abc import Callable
from dataclasses import replace

from django.http import Http404, HttpResponse

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import Text
from gasrig.console.forms import whole_number
from gasrig.console.logins import need_signature
from gasrig.console.pages import Request, action, chosen_file, form_page, go, render
from gasrig.console.review.dialogs import CONDITION, DIALOGS, READING, SURE
from gasrig.console.review.views import dialog_form, shown
from gasrig.workflows.amend import QuestionedError
from gasrig.workflows.lab import adding, corrections, signing
from gasrig.workflows.lab.review import find_job
from gasrig.workflows.lab.typed import DETAILS

_CORRECTED = Text("The correction is kept.", "更正已保存。")


@action()
def take_step(request: Request, job_id: int, step: str) -> HttpResponse:
    if step not in DIALOGS:
        raise Http404
    try:
        if DIALOGS[step].signs:
            need_signature(request)
        job_id, notice = _STEPS[step](request, job_id)
    except GasrigError as error:
        return shown(request, job_id, step, error)
    return go(request, "job", job_id, notice=notice)


def _typed(request: Request, *names: str) -> list[str]:
    return [request.POST.get(name, "") for name in names]


def _seen(request: Request) -> str:
    return request.POST.get("seen") or "nothing"  # to the workflows, a blank is not compared


def _check(request: Request, job_id: int) -> tuple[int, Text]:
    signing.check(request.register, request.who, job_id, _seen(request))
    return job_id, Text("Checked. It now waits to be issued.", "核验通过，等待签发。")


def _issue(request: Request, job_id: int) -> tuple[int, Text]:
    english = request.POST.get("language") == "en"
    certificate = signing.issue(
        request.register, request.who, job_id, "en" if english else "zh", _seen(request)
    )
    issued = Text("Certificate {number} is issued.", "证书 {number} 已签发。")
    return job_id, issued.format(number=certificate.number)


def _send_back(request: Request, job_id: int) -> tuple[int, Text]:
    signing.send_back(request.register, request.who, job_id, *_typed(request, "why"))
    return job_id, Text("It is sent back to its calibrator.", "已退回给校准员。")


def _resubmit(request: Request, job_id: int) -> tuple[int, Text]:
    signing.resubmit(request.register, request.who, job_id, *_typed(request, "why"))
    return job_id, Text("It waits to be checked again.", "已重新提交，等待核验。")


def _acknowledge(request: Request, job_id: int) -> tuple[int, Text]:
    corrections.acknowledge(request.register, request.who, job_id, *_typed(request, "key", "why"))
    return job_id, Text("The doubt is acknowledged.", "疑点已确认。")


def _amend(request: Request, job_id: int) -> tuple[int, Text]:
    typed = _typed(request, "name", "value", "why")
    corrections.amend_detail(request.register, request.who, job_id, *typed)
    return job_id, _CORRECTED


def _complete(request: Request, job_id: int) -> tuple[int, Text]:
    typed = {name: text for name in DETAILS if (text := request.POST.get(name, "").strip())}
    corrections.amend_details(request.register, request.who, job_id, typed, *_typed(request, "why"))
    return job_id, _CORRECTED


def _revise(request: Request, job_id: int) -> tuple[int, Text]:
    with chosen_file(request) as path:
        why, other = _typed(request, "why", "other_serial")
        adding.revise(request.register, request.who, job_id, path, why, same_serial=not other)
    return job_id, Text("The readings are revised.", "读数已修订。")


def _cancel(request: Request, job_id: int) -> tuple[int, Text]:
    if request.console.station.running(job_id):
        raise InputError(Text("It is running. Stop it first.", "该任务正在运行，请先停止。"))
    signing.cancel(request.register, request.who, job_id, *_typed(request, "why"))
    return job_id, Text("The job is cancelled.", "任务已取消。")


def _replace(request: Request, job_id: int) -> tuple[int, Text]:
    why, todays = _typed(request, "why", "todays_standards")
    job = signing.replace(request.register, request.who, job_id, why, todays_standards=bool(todays))
    return job.id, Text(
        "This is the replacement. Correct it, and then have it checked and issued.",
        "换发任务已建立。请先更正，再核验、签发。",
    )


def _withdraw(request: Request, job_id: int) -> tuple[int, Text]:
    signing.withdraw(request.register, request.who, job_id, *_typed(request, "why"))
    return job_id, Text("The certificate is withdrawn.", "证书已撤销。")


_STEPS: dict[str, Callable[[Request, int], tuple[int, Text]]] = {
    "check": _check,
    "issue": _issue,
    "send_back": _send_back,
    "resubmit": _resubmit,
    "acknowledge": _acknowledge,
    "amend": _amend,
    "complete": _complete,
    "revise": _revise,
    "cancel": _cancel,
    "replace": _replace,
    "withdraw": _withdraw,
}


@form_page()
def logged_readings(request: Request, job_id: int) -> HttpResponse:
    """A run's readings and conditions, to correct one."""
    register, who, error = request.register, request.who, None
    of_condition = "key" in request.POST
    if request.method == "POST":
        key, line, value, why, sure = _typed(request, "key", "line", "value", "why", "sure")
        try:
            if of_condition:
                corrections.amend_condition(register, who, job_id, key, value, why)
            else:
                at = whole_number(line) or 0
                corrections.amend_reading(register, who, job_id, at, value, why, sure=bool(sure))
            return go(request, "job", job_id, notice=_CORRECTED)
        except InputError as refusal:
            error = refusal
    asked = (*READING.fields, *[SURE] * isinstance(error, QuestionedError))
    reading = replace(READING, fields=asked)
    context = {
        "job": find_job(register, job_id),
        "readings": corrections.logged_readings(register, job_id),
        "conditions": corrections.run_conditions(register, job_id),
        "dialogs": [
            dialog_form(request, "reading", reading, {}, None if of_condition else error),
            dialog_form(request, "condition", CONDITION, {}, error if of_condition else None),
        ],
        "faults": (),
    }
    return render(request, "console/review/logged.html", context, error)
