"""New job."""

from django.http import HttpResponse
from django.urls import reverse

from gasrig.common.errors import InputError
from gasrig.common.text import Text
from gasrig.console.pages import Request, action, form_page, go, page, render
from gasrig.register.terms import Role, Way
from gasrig.specs import CATALOGUE
from gasrig.workflows.bench.job_form import FormError, JobForm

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
    "This job's unfinished run would be lost. Tick the box if you mean it.",
    "本任务未完成的运行将被放弃。如确需修改，请勾选相应选项。",
)


@form_page(Role.CALIBRATOR)
def new(request: Request) -> HttpResponse:
    register = request.register
    if request.method == "GET":
        if earlier := _number(request.GET.get("repeat")):
            return _show(request, JobForm.like(register, earlier))
        if begun := _number(request.GET.get("change")):
            return _show(request, JobForm.like(register, begun, whole=True))
        if instrument := _number(request.GET.get("instrument")):
            return _show(request, JobForm.of_instrument(register, instrument))
        return _show(request, JobForm(register, {}))
    form, instead_of = _posted(request), _number(request.POST.get("change"))
    try:
        if instead_of and request.console.station.running(instead_of):
            raise InputError(_IN_USE)
        if _has_a_run(request, instead_of) and "give_up" not in request.POST:
            raise InputError(_UNFINISHED)
        first, *_ = form.begin(request.who, request.language, instead_of)
    except InputError as error:
        return _show(request, form, error)
    return go(request, "work:job", first.id)


@action(Role.CALIBRATOR)
def follow(request: Request) -> HttpResponse:
    """The form again, after a box has changed that others depend on."""
    return _show(request, _posted(request, request.POST.get("changed", "")), only_boxes=True)


@action(Role.CALIBRATOR)
def try_source(request: Request) -> HttpResponse:
    form, path = _posted(request), request.POST.get("source", "")
    name = path.removeprefix("sources.") if path.startswith("sources.") else "instrument"
    try:
        table = form.source(path)
        request.console.station.try_source(name, table, form.fields.procedure.rig)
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
    return render(request, "work/tried.html", context)


def _posted(request: Request, changed: str = "") -> JobForm:
    typed = {name: str(value) for name, value in request.POST.items()}
    return JobForm(request.register, typed, changed)


def _has_a_run(request: Request, job_id: int | None) -> bool:
    return bool(job_id and request.console.station.ticket_of(job_id))


def _number(typed: str | None) -> int | None:
    return int(typed) if typed and typed.isdecimal() and len(typed) < 10 else None


def _show(
    request: Request, form: JobForm, error: InputError | None = None, *, only_boxes: bool = False
) -> HttpResponse:
    customer, *instruments, settings, items, more = form.groups
    change = _number(request.POST.get("change") or request.GET.get("change"))
    context = {
        "form": form,
        "procedures": list(CATALOGUE),
        "ways": _WAYS,
        "counts": range(1, form.fields.most + 1),
        "customer": customer,
        "instruments": list(zip(instruments, form.known_otherwise(), strict=True)),
        "settings": settings,
        "items": items,
        "more": more,
        "wrong": error.boxes if isinstance(error, FormError) else (),
        "change": change,
        "has_a_run": _has_a_run(request, change),
        "here": reverse("work:new"),
    }
    return render(request, f"work/{'job_boxes' if only_boxes else 'new'}.html", context, error)
