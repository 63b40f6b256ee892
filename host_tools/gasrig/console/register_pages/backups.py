"""Backing the register up, and verifying it."""

from django.http import FileResponse, HttpResponse, HttpResponseBase

from gasrig.common.errors import GasrigError
from gasrig.common.text import Text
from gasrig.console import fields
from gasrig.console.pages import Request, action, form_page, go, page, render
from gasrig.register.terms import Role
from gasrig.workflows.lab import people, registers

_DAMAGED = Text(
    "The backup is made, but these were already damaged in the register:",
    "备份已完成，但以下文件在台账中已经损坏：",
)


class SealForm(fields.Form):
    seal = fields.text(
        Text("An earlier seal, if you have one", "以前抄下的封存码（可不填）"), width="whole"
    )


@form_page()
def backups(request: Request) -> HttpResponse:
    """A POST verifies, which reads every file."""
    form = SealForm.of(request)
    context = {
        "backups": registers.backups_within(request.register),
        "verdict": form.is_valid()
        and registers.verify(request.register, form.cleaned_data["seal"]),
        "form": form,
        "manages": not people.lacks_role(request.who, Role.MANAGER),
    }
    return render(request, "console/register/backups.html", context, form.failure)


@action(Role.MANAGER)
def back_up(request: Request) -> HttpResponse:
    made = registers.back_up_within(request.register)
    if made.faults:
        raise GasrigError(_DAMAGED, *made.faults)
    notice = Text(
        "The backup is made. Download it, and keep it on another disk.",
        "备份已完成。请下载后保存到其他磁盘。",
    )
    return go(request, "backups", notice=notice)


@page(Role.MANAGER)
def zipped(request: Request) -> HttpResponseBase:
    name = request.GET.get("name", "")
    packed = registers.zipped_backup(request.register, name)
    return FileResponse(packed, as_attachment=True, filename=f"gasrig {name}.zip")
