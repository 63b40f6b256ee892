"""First start: the laboratory and its first person. Its standards follow."""

from django.http import HttpResponse

from gasrig.console import fields
from gasrig.console.logins import begin_session
from gasrig.console.only_one import claim, leave_address
from gasrig.console.pages import Request, go, page, render
from gasrig.console.register_pages.laboratory import PATTERN, PATTERN_HINT
from gasrig.console.register_pages.people import TITLE_HINT, NewPasswordForm
from gasrig.register.numbering import DEFAULT_PATTERN
from gasrig.reports.lab import LAB_KEYS
from gasrig.workflows.lab import first_steps, laboratory, people


class FirstStartForm(NewPasswordForm):
    name = fields.text(LAB_KEYS["name"], required=True, width="wide", part="lab")
    address = fields.text(LAB_KEYS["address"], required=True, width="wide", part="lab")
    pattern = fields.text(PATTERN, PATTERN_HINT, required=True, width="whole", part="lab")
    person = fields.text(people.NAME, required=True)
    title = fields.text(people.TITLE, TITLE_HINT)
    field_order = ("name", "address", "pattern", "person", "title")


def first_start(request: Request, form: FirstStartForm | None = None) -> HttpResponse:
    known = {"pattern": DEFAULT_PATTERN}
    if register := request.console.register:
        lab = laboratory.lab_file(register)
        known = {"name": lab.name.zh, "address": lab.address.zh}
        known["pattern"] = laboratory.lab(register).pattern
    form = form or FirstStartForm(initial=known)
    return render(request, "console/first_start.html", {"form": form, "here": "/"}, form.failure)


@page(login=False, methods=("POST",), set_up=False)
def set_up(request: Request) -> HttpResponse:
    console, form = request.console, FirstStartForm.of(request)
    if console.register and not people.is_unguarded(console.register):
        return go(request, "today")
    if form.is_valid():
        with form.catching():
            return _set_up(request, form.cleaned_data)
    return first_start(request, form)


def _set_up(request: Request, typed: dict[str, str]) -> HttpResponse:
    console = request.console
    register, person = first_steps.set_up(
        console.folder,
        lab_name=typed["name"],
        address=typed["address"],
        pattern=typed["pattern"],
        name=typed["person"],
        title=typed["title"],
        password=typed["new_password"],
    )
    if not console.register:
        claim(console.folder, console.closing)
        leave_address(console)
    console.register = register
    console.station  # noqa: B018 (made here, before several polls could each make one)
    begin_session(request, person)
    return go(request, "first_standards")
