"""The laboratory's details, its numbering and its CMC."""

from pathlib import Path
from typing import Any

from django.forms import Field
from django.http import HttpResponse

from gasrig.common.text import Located, Text, located
from gasrig.console import fields
from gasrig.console.pages import SAVED, Request, form_page, go, render
from gasrig.register.terms import Role
from gasrig.reports.fonts import LARGEST_FONT_BYTES, font_of
from gasrig.reports.lab import LAB_KEYS, LARGEST_LOGO_BYTES, Logo
from gasrig.workflows.lab import laboratory, people, tables
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.tables import MAY_APPROVE, NEXT_COUNT

_WORDED = ("name", "address", "contact", "place", "accreditation", "traceability")
PATTERN = Text("Pattern of certificate numbers", "证书编号格式")
PATTERN_HINT = Text(
    "{year} is the year, and {n:4} a count of four digits: JZ{year}-{n:4} gives JZ2026-0001.",
    "{year} 表示年份，{n:4} 表示四位流水号。例如 JZ{year}-{n:4} 得到 JZ2026-0001。",
)


class RulesForm(fields.Form):
    pattern = fields.text(PATTERN, PATTERN_HINT, required=True, width="whole")
    first_count = fields.integer(
        NEXT_COUNT,
        Text("Only to carry on from earlier certificates.", "仅在接续以前的证书编号时填写。"),
        width="whole",
    )
    calibrator_may_approve = fields.tick(MAY_APPROVE, width="whole")

    def save(self, request: Request) -> None:
        laboratory.save_rules(request.register, request.who, **self.cleaned_data)


class DetailsForm(fields.Form):
    logo = fields.file(
        Text("Logo", "标志图片"),
        Text("PNG, JPEG or SVG, of up to 2 MB", "PNG、JPEG 或 SVG，不超过 2 MB"),
        width="wide",
    )
    mark = fields.file(
        LAB_KEYS["accreditation_mark"],
        Text("Printed only within the scope", "只印在认可范围内的证书上"),
        width="wide",
    )
    interval_advice = fields.tick(LAB_KEYS["interval_advice"], width="wide")
    font = fields.file(
        LAB_KEYS["font"],
        Text(
            "A .ttf or .otf file, if a name cannot be printed",
            "名称中有无法打印的字时，上传 .ttf 或 .otf 文件",
        ),
        width="wide",
    )

    def save(self, request: Request) -> None:
        typed = self.cleaned_data
        font = font_of(typed["font"].read(LARGEST_FONT_BYTES + 1)) if typed["font"] else None
        codes = {name: code for name in lab_catalogue() if (code := typed[f"codes.{name}"])}
        changed = {name: typed[name] for name in (*_WORDED, "interval_advice")} | {"codes": codes}
        logo, mark = self._picture("logo"), self._picture("mark")
        laboratory.save_details(request.register, request.who, changed, logo, font, mark)

    def _picture(self, name: str) -> Logo | None:
        if file := self.cleaned_data[name]:
            return Logo(Path(file.name), file.read(LARGEST_LOGO_BYTES + 1))
        return Logo(Path(), b"") if self.cleaned_data.get(f"no_{name}") else None


class CmcForm(fields.Form):
    spec = fields.choice(
        Text("Procedure", "校准程序"),
        (),
        width="whole",
    )
    uncertainty = fields.text(
        Text("Least U (k = 2)", "最小扩展不确定度（k = 2）"),
        Text("such as 3.2 %", "例如 3.2 %"),
        required=True,
    )
    gas = fields.text(Text("Gas", "气体"), Text("if it is for one only", "仅适用于一种气体时填写"))
    range = fields.text(
        Text("Range", "测量范围"), Text("such as (30~170) mg/m3", "例如 (30~170) mg/m3")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields.offer(self.fields["spec"], tables.procedures())

    def placed(self, fault: Located) -> tuple[str | None, Text]:
        """Its fields are judged together."""
        return None, located("CMC", fault.message) if fault.place else fault

    def save(self, request: Request) -> None:
        """Adds the one that was sent or, with `remove`, takes it away."""
        kept = (each.model_dump() for each in laboratory.lab_file(request.register).cmc)
        listed = [each for each in kept if each != self.cleaned_data]
        listed += [] if "remove" in request.POST else [self.cleaned_data]
        laboratory.save_details(request.register, request.who, {"cmc": listed})


@form_page()
def details(request: Request) -> HttpResponse:
    lab, read = laboratory.lab(request.register), laboratory.lab_file(request.register)
    more: dict[str, Field] = {
        key: fields.text(LAB_KEYS[key], english=True, required=key in _WORDED[:2], width="wide")
        for key in _WORDED
    } | {
        f"codes.{name}": fields.text(
            tables.procedure_name(name),
            Text.of(spec.code),
            part="codes",
            initial=read.codes.get(name),
        )
        for name, spec in lab_catalogue().items()
    }
    if lab.logo:
        more["no_logo"] = fields.tick(Text("Remove the present logo", "删除现有的标志图片"))
    if read.accreditation_mark:
        more["no_mark"] = fields.tick(Text("Remove the present mark", "删除现有的认可标识"))
    part = request.POST.get("part", "")
    kept = lab.details | {"interval_advice": read.interval_advice}
    words = DetailsForm.of(request, kept, more, sent=part == "details").editing()
    words.order_fields(_WORDED)
    forms: dict[str, DetailsForm | RulesForm | CmcForm] = {
        "details": words,
        "rules": RulesForm.of(request, vars(lab), sent=part == "rules").editing(),
        "cmc": CmcForm.of(request, sent=part == "cmc"),
    }
    if (form := forms.get(part)) and form.is_valid():
        with form.catching():
            form.save(request)
            return go(request, "laboratory", notice=SAVED)
    context = {
        "forms": forms,
        "cmc": read.cmc,
        "scope_notice": read.scope_notice,
        "next_number": laboratory.next_number(request.register),
        "manages": not people.lacks_role(request.who, Role.MANAGER),
    }
    return render(
        request, "console/register/laboratory.html", context, form.failure if form else None
    )
