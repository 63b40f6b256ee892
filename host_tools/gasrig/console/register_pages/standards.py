"""Standards and cylinders, their certificates, and the jobs that used each."""

import datetime
from collections.abc import Iterator
from typing import Any, Unpack

from django import forms
from django.http import Http404, HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.text import NO_TEXT, Text, sentences
from gasrig.console import fields
from gasrig.console.pages import (
    Request,
    action,
    chosen_file,
    form_page,
    go,
    page,
    render,
    whole_number,
)
from gasrig.console.register_pages.lists import exported
from gasrig.metrology.units import CONCENTRATION_UNITS
from gasrig.model.standards import Kind
from gasrig.register.entries import parsed
from gasrig.register.models import StandardCertificate
from gasrig.register.terms import Role
from gasrig.reports.lab_standard import STANDARD_KEYS
from gasrig.workflows.lab import laboratory, people, questions, standards, tables
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.standards import Held
from gasrig.workflows.lab.typed import REASON

_FROM_NAME = ("", Text("as its name says", "按名称判断"))


def _gases() -> list[tuple[str, Text]]:
    """Those that come in cylinders."""
    supplied = (e for e in lab_catalogue().values() if e.cylinder_points)
    return list(
        {gas.label: (gas.name, gas.label) for each in supplied for gas in each.gases}.values()
    )


def _usual_names() -> Iterator[Text]:
    """Each is recognised as its kind."""
    for _, gas in _gases():
        yield Text("Reference gas of {gas}", "{gas}气体标准物质").format(gas=gas)
    yield from (kind.label for kind in Kind if kind not in (Kind.GAS, Kind.OTHER))
    yield Text("computer's clock", "计算机时钟")


def _text(key: str, hint: Text = NO_TEXT, **options: Unpack[fields.Options]) -> forms.Field:
    return fields.text(STANDARD_KEYS[key], hint, **options)


class StandardForm(fields.Form):
    name = _text(
        "name",
        required=True,
        width="wide",
        english=True,
    )
    kind = fields.choice(STANDARD_KEYS["kind"], [_FROM_NAME, *((e.value, e.label) for e in Kind)])
    serial_number = _text("serial_number")
    certificate = _text("certificate")
    valid_from = _text("valid_from", Text("For a cylinder, its first use", "气瓶填启用日期"))
    expiry = _text("expiry", Text('such as 2027-03-05, or "none"', "例如 2027-03-05，或“长期”"))
    traced_to = _text("traced_to", english=True)
    gas = _text("gas", part="cylinder")
    value = _text("value", part="cylinder")
    unit = fields.choice(
        STANDARD_KEYS["unit"],
        [(e, Text.of(e)) for e in ("", *CONCENTRATION_UNITS)],
        part="cylinder",
    )
    uncertainty = _text("uncertainty", part="cylinder")
    lot = _text("lot", part="cylinder")
    range = _text(
        "range", Text("such as (15~40) °C", "例如 (15~40) °C"), part="meter", english=True
    )
    mpe = _text(
        "mpe", Text("such as 0.2 °C, 1 % or 0.1 s/h", "例如 0.2 °C、1 % 或 0.1 s/h"), part="meter"
    )
    error = _text("error", Text("of a reference monitor", "参比油烟监测仪填写"), part="meter")
    accuracy = _text(
        "accuracy",
        Text("such as class 1.0, or Urel = 3.2 %, k = 2", "例如 1.0 级，或 Urel = 3.2 %, k = 2"),
        part="meter",
        english=True,
    )
    specs = fields.ticks(
        Text(
            "Only for these procedures (none ticked: all)", "仅用于以下校准程序（不勾选表示不限）"
        ),
        (),
        part="specs",
        width="whole",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        vars(self.fields["name"])["suggestions"] = [(each, NO_TEXT) for each in _usual_names()]
        vars(self.fields["gas"])["suggestions"] = _gases()
        fields.offer(self.fields["specs"], tables.procedures())


# What a new standard does not take over from one like it, nor a new certificate from the last.
_OF_ONE_ITEM = ("serial_number", "certificate", "value", "lot")
_OF_A_CERTIFICATE = ("certificate", "valid_from", "expiry", "value", "error", "lot")
_SAVED = Text(
    "Standard {code} is saved. Check how its figures were read: {figures}",
    "标准器 {code} 已保存。请核对识别出的数值：{figures}",
)


@page()
def standard_list(request: Request) -> HttpResponse:
    if "export" in request.GET:
        everything = standards.standards(request.register, retired=True)
        return exported(request, tables.of_standards(everything))
    return render(request, "console/register/standards.html", _listed(request))


@form_page(Role.MANAGER)
def first_standards(request: Request) -> HttpResponse:
    """The second step of the first start."""
    return _added(request, "console/first_standards.html", request.path)


@form_page(Role.MANAGER)
def new_standard(request: Request) -> HttpResponse:
    return _added(request, "console/register/standard.html", "standards")


def _added(request: Request, template: str, then: str) -> HttpResponse:
    like = whole_number(request.GET.get("like"))
    initial = _values(_held(request, like).current, *_OF_ONE_ITEM) if like else {}
    more = {"id": _text("id", Text("Left blank, it is given one.", "留空则自动编号。"))}
    form = StandardForm.of(request, initial, more)
    if form.is_valid():
        with form.catching():
            saved = standards.save_standard(request.register, request.who, form.cleaned_data)
            return go(request, then, notice=_saved(saved))
    return render(request, template, _listed(request) | {"form": form}, form.failure)


@page()
def standard(request: Request, standard_id: int) -> HttpResponse:
    held = _held(request, standard_id)
    if "export" in request.GET:
        used = questions.used(request.register, held.standard.code)
        return exported(request, tables.of_jobs(used, wide=True))
    return _page(request, held, {})


@form_page(Role.MANAGER)
def renew(request: Request, standard_id: int) -> HttpResponse:
    held = _held(request, standard_id)
    last = next(each for each in reversed(held.certificates) if not each.in_house)
    form = StandardForm.of(request, _values(last, *_OF_A_CERTIFICATE))
    form.fields["valid_from"].required = True
    if form.is_valid():
        with form.catching():
            typed, code = form.cleaned_data, held.standard.code
            saved = standards.save_standard(request.register, request.who, typed, code)
            return go(request, "standard", standard_id, notice=_saved(saved))
    return _page(request, held, {"form": form, "renewing": True})


@form_page(Role.MANAGER)
def correct(request: Request, standard_id: int, position: int) -> HttpResponse:
    held = _held(request, standard_id)
    if not (row := next((each for each in held.certificates if each.position == position), None)):
        raise Http404
    more = {"why": fields.text(REASON, required=True, width="whole"), "seen": fields.hidden()}
    form = StandardForm.of(request, _values(row) | {"seen": row.id}, more)
    if form.is_valid():
        with form.catching():
            typed = form.cleaned_data
            seen, why = whole_number(typed.pop("seen")) or 0, typed.pop("why")
            saved = standards.correct_certificate(request.register, request.who, seen, typed, why)
            return go(request, "standard", standard_id, notice=_saved(saved))
    return _page(request, held, {"form": form, "correcting": row})


def _page(request: Request, held: Held, context: dict[str, Any]) -> HttpResponse:
    context |= {
        "held": held,
        "standard": held.standard,
        "certificates": [(e, e.listed(request.language)) for e in reversed(held.certificates)],
        "used": questions.used(request.register, held.standard.code, questions.PAGE),
        "manages": not people.lacks_role(request.who, Role.MANAGER),
    }
    error = context["form"].failure if "form" in context else None
    return render(request, "console/register/standard.html", context, error)


def _saved(row: StandardCertificate) -> Text:
    return _SAVED.format(code=row.standard.code, figures=tables.figures_read(row.facts))


def _values(row: StandardCertificate, *left_out: str) -> dict[str, Any]:
    """With one spelling of its kind, its unit and its procedures."""
    values = parsed(row.table).model_dump() | {"specs": row.facts.specs}
    return {name: value for name, value in values.items() if name not in ("id", *left_out)}


@action(Role.MANAGER)
def retire(request: Request, standard_id: int) -> HttpResponse:
    code, typed = _held(request, standard_id).standard.code, request.POST
    if "restore" in typed:
        standards.restore_standard(request.register, request.who, code, typed.get("why", ""))
        notice = Text("It is back in service.", "已恢复使用。")
    else:
        why, faulty = typed.get("why", ""), "faulty" in typed
        standards.retire_standard(request.register, request.who, code, why, faulty=faulty)
        notice = Text("It is retired.", "已停用。")
    return go(request, "standard", standard_id, notice=notice)


@action(Role.MANAGER)
def take_lab_file(request: Request) -> HttpResponse:
    with chosen_file(request) as path:
        count, done = laboratory.merge_lab_file(request.register, request.who, path)
    notice = Text(
        "The file's details and its {count} standards are taken over.",
        "已导入文件中的实验室信息和 {count} 件标准器。",
    )
    return go(request, "standards", notice=sentences(notice.format(count=count), *done))


def _held(request: Request, standard_id: int) -> Held:
    everything = standards.standards(request.register, retired=True)
    if found := next((each for each in everything if each.standard.id == standard_id), None):
        return found
    raise InputError(Text("There is no such standard.", "没有这个标准器。"))


def _listed(request: Request) -> dict[str, Any]:
    today, held = datetime.date.today(), standards.standards(request.register, retired=True)
    return {
        "standards": [(each, each.current.listed(request.language)) for each in held],
        "today": today,
        "soon": today + datetime.timedelta(days=questions.SOON_DAYS),
        "manages": not people.lacks_role(request.who, Role.MANAGER),
    }
