"""New job."""

import json
from functools import partial

from django.http import HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.text import Text
from gasrig.console.pages import Request, action, form_page, go, page, render
from gasrig.console.work.job_form import JobForm
from gasrig.console.work.job_prefill import of_batch, prefilled
from gasrig.lines.search.offers import NO_MATCH, TRY_ANOTHER_VALUE, VALUE_KEYS
from gasrig.plans.model_settings import setting_of
from gasrig.register.terms import Role, State, Way
from gasrig.workflows import model_settings
from gasrig.workflows.bench.typed_job import OWN_DETAILS, flat, values_of
from gasrig.workflows.lab import beginning, customers, known, signing
from gasrig.workflows.lab.catalogue import is_retired, lab_catalogue
from gasrig.workflows.lab.review import find_job, job_in

_WAYS = {
    Way.SHEET: Text("You read and type, as on paper.", "人工读数，像纸质记录一样填写。"),
    Way.BY_HAND: Text("You work the valves.", "人工切换气路，电脑提示并计时。"),
    Way.RIG: Text("The rig does it, and calls you.", "装置自动完成，需要时提示。"),
}
_IN_USE = Text(
    "This job has a run that is not over, so its settings cannot be changed.",
    "本任务有尚未结束的运行，不能修改其设置。",
)
_UNFINISHED = Text(
    "This job's unfinished run would be lost. Tick that below if you mean it.",
    "本任务未完成的运行将被放弃。如确需修改，请勾选相应选项。",
)
_RESET = Text(
    "Its settings were changed, and a new job took its place.", "修改了设置，由新任务代替。"
)


@form_page(Role.CALIBRATOR)
def new(request: Request) -> HttpResponse:
    form = _posted(request, sent=True) if request.method == "POST" else _opened(request)
    if form.is_valid():
        with form.catching():
            return go(request, "work:job", _begin(request, form))
    return _show(request, "work/new.html", form)


def _opened(request: Request) -> JobForm:
    register, values, changed = request.register, {}, ""
    if earlier := _number(request, "repeat"):
        values = values_of(register, find_job(register, earlier))
    elif begun := _number(request, "change"):
        values = of_batch(register, begun)
    elif instrument_id := _number(request, "instrument"):
        found, changed = customers.instrument(register, instrument_id), "i1.serial_number"
        values = known.details_of(found.customer, None)
        values |= {"spec": found.spec, changed: found.serial_number}
    return JobForm(register, prefilled(register, values, changed), changed)


def _begin(request: Request, form: JobForm) -> int:
    register, station, earlier = request.register, request.console.station, []
    if instead_of := _number(request, "change"):
        if station.running(instead_of):
            raise InputError(_IN_USE)
        if station.ticket_of(instead_of) and "give_up" not in request.POST:
            raise InputError(_UNFINISHED)
        job_in(register, instead_of, State.BEGUN)
        earlier = beginning.begun_together(register, instead_of)
    first, *_ = beginning.begin(register, request.who, form.new_job(request.language))
    for job in earlier:
        signing.cancel(register, request.who, job.id, _RESET.say(request.language))
    return first.id


@action(Role.CALIBRATOR)
def follow(request: Request) -> HttpResponse:
    """The form again, after a field has changed that others depend on."""
    return _show(request, "work/job_fields.html", _posted(request, request.POST.get("changed", "")))


@action(Role.CALIBRATOR)
def try_source(request: Request) -> HttpResponse:
    form, path = _posted(request, sent=True), request.POST.get("source", "")
    name = path.removeprefix("sources.") if path.startswith("sources.") else "instrument"
    displayed, own = request.POST.get(f"displayed {path}", "").strip(), path.partition(".")[0]
    details = {
        n: form.values.get(f"{own if own != 'sources' else 'i1'}.{n}", "") for n in OWN_DETAILS
    }
    try:
        table = form.source(path, whole=not displayed)
        setting = setting_of(form.spec.name, name, details, table)
        keep = (
            partial(model_settings.keep, request.register, request.who, [setting])
            if setting
            else None
        )
        request.console.station.try_source(name, table, form.procedure.rig, displayed, keep)
    except InputError as error:
        return render(request, "work/tried.html", {"refused": error.texts})
    return _trial(request)


@page()
def tried(request: Request) -> HttpResponse:
    return _trial(request)


def _trial(request: Request) -> HttpResponse:
    trial = request.console.station.trial
    heard = next(iter(trial.tried.values()), None) if trial else None
    context: dict[str, object] = {"trial": trial, "heard": heard}
    if heard:
        received = heard.received[-48:]
        legible = "".join(chr(byte) if 32 <= byte < 127 else "·" for byte in received)
        context |= {"sent": heard.sent.hex(" "), "received": received.hex(" "), "legible": legible}
        blanks = dict.fromkeys(VALUE_KEYS, "")
        context["offers"] = [(e, json.dumps(blanks | flat(e.keys))) for e in heard.offers]
        context["advice"] = TRY_ANOTHER_VALUE if heard.offers else NO_MATCH
    return render(request, "work/tried.html", context)


def _posted(request: Request, changed: str = "", *, sent: bool = False) -> JobForm:
    typed = {name: str(value) for name, value in request.POST.items()}
    return JobForm(
        request.register, prefilled(request.register, typed, changed), changed, sent=sent
    )


def _number(request: Request, name: str) -> int | None:
    typed = request.POST.get(name) or request.GET.get(name, "")
    return int(typed) if typed.isdecimal() and len(typed) < 10 else None


def _show(request: Request, template: str, form: JobForm) -> HttpResponse:
    change = _number(request, "change")
    context = {
        "form": form,
        "procedures": [name for name in lab_catalogue() if not is_retired(name)],
        "ways": _WAYS,
        "change": change,
        "has_a_run": change and request.console.station.ticket_of(change),
    }
    return render(request, template, context, form.failure)
