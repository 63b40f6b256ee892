"""The laboratory's details, its numbering and its CMC."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.http import HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.text import Text
from gasrig.console import forms
from gasrig.console.forms import Field, Form
from gasrig.console.pages import SAVED, Request, form_page, go, render
from gasrig.register.terms import Role
from gasrig.reports.lab import LARGEST_LOGO_BYTES, Logo
from gasrig.specs import CATALOGUE
from gasrig.workflows.lab import laboratory, people, tables
from gasrig.workflows.lab.labels import MAY_APPROVE, NEXT_COUNT, OF_THE_LAB

NAME = Field("name", OF_THE_LAB["name"], required=True, width="wide")
ADDRESS = Field("address", OF_THE_LAB["address"], required=True, width="wide")
PATTERN = Field(
    "pattern",
    Text("Pattern of certificate numbers", "证书编号格式"),
    Text(
        "{year} is the year, and {n:4} a count of four digits: JZ{year}-{n:4} gives JZ2026-0001.",
        "{year} 表示年份，{n:4} 表示四位流水号。例如 JZ{year}-{n:4} 得到 JZ2026-0001。",
    ),
    required=True,
    width="whole",
)
_WORDED = (
    NAME,
    ADDRESS,
    *(
        Field(key, OF_THE_LAB[key], width="wide")
        for key in ("contact", "place", "accreditation", "traceability")
    ),
)
_LOGO = Field(
    "logo",
    Text("Logo", "标志图片"),
    Text("PNG, JPEG or SVG, of up to 2 MB", "PNG、JPEG 或 SVG，不超过 2 MB"),
    "file",
    width="wide",
)
_NO_LOGO = Field("no_logo", Text("Remove the present logo", "删除现有的标志图片"), kind="tick")
_CODES = tuple(
    Field(f"codes.{name}", tables.procedure_name(name), Text.of(spec.code))
    for name, spec in CATALOGUE.items()
)
_RULES = (
    PATTERN,
    Field(
        "first_count",
        NEXT_COUNT,
        Text("Only to carry on from earlier certificates.", "仅在接续以前的证书编号时填写。"),
        width="whole",
    ),
    Field("calibrator_may_approve", MAY_APPROVE, kind="tick", width="whole"),
)
_CMC = (
    Field(
        "spec",
        Text("Procedure", "校准程序"),
        kind="select",
        choices=[(name, tables.procedure_name(name)) for name in CATALOGUE],
        width="whole",
    ),
    Field(
        "uncertainty",
        Text("Least U (k = 2)", "最小扩展不确定度（k = 2）"),
        Text("such as 3.2 %", "例如 3.2 %"),
        required=True,
    ),
    Field("gas", Text("Gas", "气体"), Text("if it is for one only", "仅适用于一种气体时填写")),
    Field(
        "range", Text("Range", "测量范围"), Text("such as (30~170) mg/m3", "例如 (30~170) mg/m3")
    ),
)


@form_page()
def details(request: Request) -> HttpResponse:
    part, error = request.POST.get("part", ""), None
    if save := _PARTS.get(part):
        try:
            save(request)
            return go(request, "laboratory", notice=SAVED)
        except InputError as refusal:
            error = forms.in_words_of((*_WORDED, *_CODES, *_CMC), refusal)
    lab, read = laboratory.lab(request.register), laboratory.lab_file(request.register)
    kept = forms.spread(lab.details, _WORDED) | {f"codes.{k}": v for k, v in read.codes.items()}

    def form(name: str, fields: tuple[Field, ...], values: dict[str, Any]) -> Form:
        return Form(fields, request.POST, error) if name == part else Form(fields, values)

    context = {
        "words": form("details", (*_WORDED, _LOGO, *[_NO_LOGO] * bool(lab.logo)), kept),
        "english": form("details", tuple(each.english for each in _WORDED), kept),
        "codes": form("details", _CODES, kept),
        "rules": form("rules", _RULES, vars(lab)),
        "new_cmc": form("cmc", _CMC, {}),
        "cmc": read.cmc,
        "next_number": laboratory.next_number(request.register),
        "manages": not people.lacks_role(request.who, Role.MANAGER),
    }
    return render(request, "console/register/laboratory.html", context, error)


def _save_details(request: Request) -> None:
    typed = request.POST
    changed: dict[str, Any] = {e.name: forms.both_languages(typed, e.name) for e in _WORDED}
    codes = {name: typed.get(f"codes.{name}", "").strip() for name in CATALOGUE}
    changed["codes"] = {name: code for name, code in codes.items() if code}
    logo = Logo(Path(), b"") if "no_logo" in typed else None
    for file in request.FILES.getlist("logo"):
        logo = Logo(Path(file.name or ""), file.read(LARGEST_LOGO_BYTES + 1))
    laboratory.save_details(request.register, request.who, changed, logo)


def _save_rules(request: Request) -> None:
    typed, first = request.POST, request.POST.get("first_count", "").strip()
    laboratory.save_rules(
        request.register,
        request.who,
        pattern=typed.get("pattern", "").strip(),
        first_count=(forms.whole_number(first) or 0) if first else None,
        calibrator_may_approve="calibrator_may_approve" in typed,
    )


def _save_cmc(request: Request) -> None:
    """Adds the one that was sent or, with `remove`, takes it away."""
    sent = {each.name: request.POST.get(each.name, "").strip() for each in _CMC}
    kept = (each.model_dump() for each in laboratory.lab_file(request.register).cmc)
    listed = [each for each in kept if each != sent] + [sent] * ("remove" not in request.POST)
    laboratory.save_details(request.register, request.who, {"cmc": listed})


_PARTS: dict[str, Callable[[Request], None]] = {
    "details": _save_details,
    "rules": _save_rules,
    "cmc": _save_cmc,
}
