"""Standards and cylinders, and the jobs that used each."""

import datetime
from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.text import NO_TEXT, Text
from gasrig.console import forms
from gasrig.console.forms import Field, Form
from gasrig.console.pages import Request, action, chosen_file, form_page, go, page, render
from gasrig.console.register_pages.lists import exported
from gasrig.metrology.units import CONCENTRATION_UNITS
from gasrig.model.standards import Kind
from gasrig.register.models import Standard
from gasrig.register.terms import Role
from gasrig.specs import CATALOGUE
from gasrig.workflows.lab import laboratory, people, questions, tables
from gasrig.workflows.lab.labels import OF_A_STANDARD

_FROM_NAME = ("", Text("as its name says", "按名称判断"))
_GASES = [
    (gas.name, gas.label)
    for name in ("breath-alcohol", "cems", "acrylonitrile")
    for gas in CATALOGUE[name].gases
]


def _field(key: str, hint: Text = NO_TEXT, **more: Any) -> Field:
    return Field(key, OF_A_STANDARD[key], hint, **more)


def _usual_names() -> Iterator[Text]:
    """Each is recognised as its kind."""
    for _, gas in _GASES:
        yield Text("Reference gas of {gas}", "{gas}气体标准物质").format(gas=gas)
    yield from (kind.label for kind in Kind if kind not in (Kind.GAS, Kind.OTHER))
    yield Text("computer's clock", "计算机时钟")


_NAME = _field("name", required=True, width="wide", choices=[("", e) for e in _usual_names()])
_RANGE = _field("range", Text("such as (15~40) °C", "例如 (15~40) °C"))
_ACCURACY = _field(
    "accuracy",
    Text("such as class 1.0, or Urel = 3.2 %, k = 2", "例如 1.0 级，或 Urel = 3.2 %, k = 2"),
)
_WORDED = (_NAME, _RANGE, _ACCURACY, _field("traced_to"))
_ID = _field("id", Text("Left blank, it is given one.", "留空则自动编号。"))
_IDENTITY = (
    _NAME,
    _field("kind", kind="select", choices=[_FROM_NAME, *((e.value, e.label) for e in Kind)]),
    _field("serial_number"),
    _field("certificate"),
    _field("expiry", Text('such as 2027-03-05, or "none"', "例如 2027-03-05，或“长期”")),
    _field("traced_to"),
)
_UNITS = [("", NO_TEXT), *((unit, Text.of(unit)) for unit in CONCENTRATION_UNITS)]
_CYLINDER = (
    _field("gas", kind="select", choices=[_FROM_NAME, *_GASES]),
    _field("value"),
    _field("unit", kind="select", choices=_UNITS),
    _field("uncertainty"),
    _field("lot"),
)
_METER = (
    _RANGE,
    _field("mpe", Text("such as 0.2 °C, 1 % or 0.1 s/h", "例如 0.2 °C、1 % 或 0.1 s/h")),
    _ACCURACY,
)
_SPECS = Field(
    "specs",
    Text("Only for these procedures (none ticked: all)", "仅用于以下校准程序（不勾选表示不限）"),
    kind="ticks",
    choices=[(name, tables.procedure_name(name)) for name in CATALOGUE],
    width="whole",
)
_FIELDS = (_ID, *_IDENTITY, *_CYLINDER, *_METER, _SPECS)
# What is each cylinder's own, and is not carried over to the next like it.
_OWN = ("id", "serial_number", "certificate", "value", "lot")


@page()
def standard_list(request: Request) -> HttpResponse:
    if "export" in request.GET:
        everything = laboratory.standards(request.register, retired=True)
        return exported(request, tables.of_standards(everything))
    return render(request, "console/register/standards.html", _listed(request))


@form_page(Role.MANAGER)
def first_standards(request: Request) -> HttpResponse:
    """The second step of the first start."""
    return _edited(request, None, "console/first_standards.html", _listed(request), request.path)


@form_page(Role.MANAGER)
def new_standard(request: Request) -> HttpResponse:
    return _edited(request, None, "console/register/standard.html", {}, "standards")


@form_page()
def standard(request: Request, standard_id: int) -> HttpResponse:
    found = _standard(request, standard_id)
    if "export" in request.GET:
        used = questions.used(request.register, found.code)
        return exported(request, tables.of_jobs(used, wide=True))
    context = {"used": questions.used(request.register, found.code, questions.PAGE)}
    return _edited(request, found, "console/register/standard.html", context, "standards")


@action(Role.MANAGER)
def retire(request: Request, standard_id: int) -> HttpResponse:
    code, typed = _standard(request, standard_id).code, request.POST
    if "restore" in typed:
        laboratory.restore_standard(request.register, request.who, code)
        notice = Text("It is back in service.", "已恢复使用。")
    else:
        why, faulty = typed.get("why", ""), "faulty" in typed
        laboratory.retire_standard(request.register, request.who, code, why, faulty=faulty)
        notice = Text("It is retired.", "已停用。")
    return go(request, "standard", standard_id, notice=notice)


@action(Role.MANAGER)
def take_lab_file(request: Request) -> HttpResponse:
    with chosen_file(request) as path:
        count = laboratory.merge_lab_file(request.register, request.who, path)
    notice = Text(
        "The file's details and its {count} standards are taken over.",
        "已导入文件中的实验室信息和 {count} 件标准器。",
    )
    return go(request, "standards", notice=notice.format(count=count))


def _standard(request: Request, standard_id: int | None) -> Standard:
    everything = laboratory.standards(request.register, retired=True)
    if found := next((each for each in everything if each.id == standard_id), None):
        return found
    raise InputError(Text("There is no such standard.", "没有这个标准器。"))


def _listed(request: Request) -> dict[str, Any]:
    today = datetime.date.today()
    rows = laboratory.standards(request.register, retired=True)
    return {
        "standards": list(zip(rows, laboratory.as_printed(rows, request.language), strict=True)),
        "today": today,
        "soon": today + datetime.timedelta(days=questions.SOON_DAYS),
        "manages": not people.lacks_role(request.who, Role.MANAGER),
    }


def _edited(
    request: Request, found: Standard | None, template: str, context: dict[str, Any], then: str
) -> HttpResponse:
    typed, error = request.POST, None
    if request.method == "POST":
        table: dict[str, Any] = {each.name: typed.get(each.name, "").strip() for each in _FIELDS}
        table |= {each.name: forms.both_languages(typed, each.name) for each in _WORDED}
        table["specs"] = typed.getlist("specs") or None
        try:
            code = found.code if found else None
            saved = laboratory.save_standard(request.register, request.who, table, code)
            notice = Text("Standard {code} is saved.", "标准器 {code} 已保存。")
            return go(request, then, notice=notice.format(code=saved.code))
        except InputError as refusal:
            error = forms.in_words_of(_FIELDS, refusal)
    values = typed if error else _values(request, found)
    parts = {
        "identity": _IDENTITY if found else (*_IDENTITY, _ID),
        "cylinder": tuple(_offering(each, values.get(each.name)) for each in _CYLINDER),
        "meter": _METER,
        "specs": (_SPECS,),
        "english": tuple(each.english for each in _WORDED),
    }
    context |= {name: Form(fields, values, error) for name, fields in parts.items()}
    context |= {"standard": found, "manages": not people.lacks_role(request.who, Role.MANAGER)}
    return render(request, template, context, error)


def _values(request: Request, found: Standard | None) -> dict[str, Any]:
    like = forms.whole_number(request.GET.get("like"))
    if not (source := found or (like and _standard(request, like))):
        return {}
    values = forms.spread(laboratory.as_read(source), _WORDED)
    return values if found else {k: v for k, v in values.items() if k not in _OWN}


def _offering(field: Field, value: object) -> Field:
    """A list must not drop what a lab file gave in other words."""
    if field.kind != "select" or not value or value in dict(field.choices):
        return field
    choices = [*field.choices, (str(value), Text.of(value))]
    return Field(field.name, field.label, kind="select", choices=choices)
