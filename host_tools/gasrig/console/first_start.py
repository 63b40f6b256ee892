"""First start: the laboratory and its first person. Its standards follow."""

from django.http import HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.text import Text
from gasrig.console import forms
from gasrig.console.logins import begin_session
from gasrig.console.only_one import claim, leave_address
from gasrig.console.pages import Request, go, page, render
from gasrig.console.register_pages.laboratory import ADDRESS, NAME, PATTERN
from gasrig.console.register_pages.people import PASSWORD_HINT, TITLE
from gasrig.register.numbering import DEFAULT_PATTERN
from gasrig.workflows.lab import first_steps, laboratory, people

_LAB = (NAME, ADDRESS, PATTERN)
_PERSON = (
    forms.Field("person", Text("Name", "姓名"), required=True),
    TITLE,
    *forms.password_fields(required=True, hint=PASSWORD_HINT),
)


def first_start(request: Request, error: InputError | None = None) -> HttpResponse:
    values = {"pattern": DEFAULT_PATTERN}
    if register := request.console.register:
        lab = laboratory.lab(register)
        values = forms.spread(lab.details, _LAB) | {"pattern": lab.pattern}
    values |= {name: request.POST.get(name, "") for name in request.POST}
    context = {
        "lab": forms.Form(_LAB, values, error),
        "first": forms.Form(_PERSON, values, error),
        "here": "/",
    }
    return render(request, "console/first_start.html", context, error)


@page(login=False, methods=("POST",), set_up=False)
def set_up(request: Request) -> HttpResponse:
    console, typed = request.console, request.POST
    if console.register and not people.is_unguarded(console.register):
        return go(request, "today")
    try:
        register, person = first_steps.set_up(
            console.folder,
            lab_name=typed.get("name", ""),
            address=typed.get("address", ""),
            pattern=typed.get("pattern", "").strip(),
            name=typed.get("person", ""),
            title=typed.get("title", ""),
            password=forms.new_password(typed),
        )
    except InputError as error:
        return first_start(request, error)
    if not console.register:
        claim(console.folder, console.closing)
        leave_address(console)
    console.register = register
    console.station  # noqa: B018 (made here, before several polls could each make one)
    begin_session(request, person)
    return go(request, "first_standards")
