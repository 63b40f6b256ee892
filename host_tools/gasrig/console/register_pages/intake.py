"""Standards, customers and instruments from a workbook: first a preview, and then the change."""

import re
import secrets

from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.text import Text
from gasrig.console.pages import Request, download, form_page, go, render, uploaded
from gasrig.register.terms import Role
from gasrig.sheets.reader import MAX_WORKBOOK_BYTES
from gasrig.workflows.lab.intake import CHANGED, SAME, take_in
from gasrig.workflows.lab.intake_sheets import blank_workbook

_PREVIEW_LASTS_S = 1800
_AGAIN = Text("Choose the workbook again.", "请重新选择工作簿。")
_TAKEN = Text("The workbook is taken in. Rows: {count}.", "工作簿已导入，共 {count} 行。")


@form_page(Role.MANAGER)
def intake(request: Request) -> HttpResponse:
    if "blank" in request.GET:
        name = Text("gasrig lists.xlsx", "gasrig 导入模板.xlsx").say(request.language)
        return download(name, blank_workbook(request.register, request.language))
    if request.method == "GET":
        return render(request, "console/register/intake.html")
    # The file waits here between its preview and its confirmation.
    held = request.POST.get("held", "")
    for file in request.FILES.getlist("file")[:1]:
        held = secrets.token_hex(16)
        cache.set(held, (file.name, file.read(MAX_WORKBOOK_BYTES + 1)), _PREVIEW_LASTS_S)
    try:
        if not (re.fullmatch("[0-9a-f]{32}", held) and (found := cache.get(held))):
            raise InputError(_AGAIN)
        with uploaded(SimpleUploadedFile(*found)) as (path,):
            taken = take_in(request.register, request.who, path, preview=bool(request.FILES))
    except InputError as error:
        return render(request, "console/register/intake.html", error=error)
    if not (request.FILES or taken.faults):
        cache.delete(held)
        return go(request, "standards", notice=_TAKEN.format(count=len(taken.rows)))
    tones = {CHANGED: "warn", SAME: "quiet"}
    context = {
        "taken": taken,
        "rows": [(each, tones.get(each.outcome, "good")) for each in taken.rows],
        "held": held,
        "name": found[0],
    }
    status = 400 if taken.faults else 200
    return render(request, "console/register/intake.html", context, status=status)
