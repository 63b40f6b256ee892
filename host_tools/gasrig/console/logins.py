"""Logging in and out, and choosing the language."""

import time
from urllib.parse import urlencode

from django import forms
from django.http import HttpResponse
from django.utils.http import url_has_allowed_host_and_scheme

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import Text, located
from gasrig.console import fields
from gasrig.console.pages import Request, action, form_page, go, page, render
from gasrig.register.models import Person
from gasrig.workflows.lab import laboratory, people

_YEAR_S = 365 * 24 * 3600
_FRESH_S = 600
_ONCE_MORE = Text("Give your password, to show that it is you.", "请输入密码，以确认是本人操作。")


class LoginForm(fields.Form):
    name = fields.text(people.NAME, required=True)
    password = fields.password(Text("Password", "密码"))


@form_page(login=False)
def login(request: Request) -> HttpResponse:
    form = LoginForm.of(request)
    if form.is_valid():
        with form.catching():
            begin_session(request, proven(request, form.cleaned_data["name"]))
            return go(request, _next(request))
    return login_form(request, form.failure)


def login_form(request: Request, error: GasrigError | None = None) -> HttpResponse:
    is_listed = not request.desk or request.console.demo
    everyone = people.people(request.register) if is_listed else ()
    context = {
        "people": [each for each in everyone if each.is_active and each.has_usable_password()],
        "next": _next(request),
        "here": "/login/?" + urlencode({"next": _next(request)}),
        "lab_name": laboratory.lab_file(request.register).name.say(request.language),
    }
    return render(request, "console/login.html", context, error)


def proven(request: Request, name: str) -> Person:
    """The person whose password the form holds."""
    register, password = request.register, request.POST.get("password", "")
    if request.console.demo:
        return people.who_may_log_in(register, name)
    with request.console.logins.attempt(people.account(register, name), request.desk):
        return people.log_in(register, name, password, discreetly=bool(request.desk))


def begin_session(request: Request, person: Person) -> None:
    request.session.flush()
    request.session["person"] = person.id, person.get_session_auth_hash()
    request.session["desk"] = request.desk
    request.session["proven_at"] = request.session["active_at"] = time.time()


def own_password() -> forms.Field:
    return fields.password(Text("Your password", "您的密码"), required=True, width="whole")


def signature(request: Request, *, always: bool = False) -> dict[str, forms.Field]:
    """A computer is left logged in, so signing asks for a password that was not given lately."""
    fresh = not always and 0 <= time.time() - request.session.get("proven_at", 0) < _FRESH_S
    return {} if fresh or request.console.demo else {"password": own_password()}


def need_signature(request: Request, *, always: bool = False) -> None:
    if signature(request, always=always):
        if not request.POST.get("password"):
            raise InputError(located(_ONCE_MORE, key="password"))
        proven(request, request.who.name)
        request.session["proven_at"] = time.time()


@action(login=False)
def logout(request: Request) -> HttpResponse:
    request.session.flush()
    return go(request, "login" if request.desk else "today")


@page(login=False, methods=("POST",), set_up=False)
def language(request: Request) -> HttpResponse:
    response = go(request, _next(request))
    chosen = "en" if request.POST.get("language") == "en" else "zh"
    cookie = request.console.cookie("language")
    response.set_cookie(cookie, chosen, max_age=_YEAR_S, httponly=True, samesite="Strict")
    return response


def _next(request: Request) -> str:
    path = request.POST.get("next") or request.GET.get("next", "")
    ours = path.startswith("/") and path.isprintable()
    return path if ours and url_has_allowed_host_and_scheme(path, None) else "/"
