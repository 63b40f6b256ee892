"""What a view is made with: who may see it, how it is drawn, and how it fails."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from pathlib import Path, PureWindowsPath
from typing import Any, Concatenate, ParamSpec
from urllib.parse import urlencode, urlsplit

from django import shortcuts
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.http import content_disposition_header
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from gasrig.common.errors import GasrigError, InputError, system_reason
from gasrig.common.files import scratch_folder, write_file
from gasrig.common.text import Language, Text, located
from gasrig.console.state import Console
from gasrig.console.throttle import TooSoonError
from gasrig.register.files import safe_name
from gasrig.register.folder import Register
from gasrig.register.models import Person
from gasrig.register.terms import Role
from gasrig.workflows.lab import people

_NO_FILE = Text("Choose a file.", "请选择文件。")
SAVED = Text("Saved.", "已保存。")
_P = ParamSpec("_P")
_TYPES = {
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_WRONG_METHOD = Text(
    "This address cannot be opened in this way. Use the page's own buttons.",
    "不能以这种方式打开此地址，请使用页面上的按钮。",
)


class Request(HttpRequest):
    """As the guards and `page` leave it."""

    console: Console
    language: Language
    desk: str  # its network address. Blank at the bench.
    needs_login: bool  # even for a page that needs none at the bench
    length: int  # of its body, in bytes
    htmx: HtmxDetails
    register: Register
    person: Person | None
    who: Person  # only where a login is needed


Handler = Callable[[Request], HttpResponseBase]
View = Callable[Concatenate[Request, _P], HttpResponseBase]


def page(
    *roles: Role, login: bool = True, methods: tuple[str, ...] = ("GET",), set_up: bool = True
) -> Callable[[View[_P]], View[_P]]:
    """Every view has this or `action`. A GET must change nothing.

    Any one of `roles` will do. An expected failure that the view lets out becomes a page.
    """

    def decorate(view: View[_P]) -> View[_P]:
        @wraps(view)
        def guarded(request: Request, /, *args: _P.args, **kwargs: _P.kwargs) -> HttpResponseBase:
            request.person = None
            try:
                if register := request.console.register:
                    request.register = register
                    # Stop must not wait for a register that is locked or damaged.
                    if login or "GET" in methods:
                        request.person = logged_in(request)
                elif set_up:
                    return go(request, "today")
                if request.method not in methods:
                    response = _failed(request, 405, _WRONG_METHOD)
                    response["Allow"] = ", ".join(methods)
                    return response
                if request.person:
                    request.who = request.person
                elif login or (request.needs_login and "GET" in methods):
                    return to_login(request)
                if roles and (lack := people.lacks_role(request.who, *roles)):
                    return _failed(request, 403, lack)
                return view(request, *args, **kwargs)
            except GasrigError as error:
                return _failed(request, status_of(error), *error.texts)
            except OSError as error:
                return _failed(request, 500, located(error.filename, system_reason(error)))

        guarded.methods, guarded.login = methods, login  # type: ignore[attr-defined]
        return guarded

    return decorate


def action(*roles: Role, login: bool = True) -> Callable[[View[_P]], View[_P]]:
    return page(*roles, login=login, methods=("POST",))


def form_page(*roles: Role, login: bool = True) -> Callable[[View[_P]], View[_P]]:
    """A page that takes its own form."""
    return page(*roles, login=login, methods=("GET", "POST"))


def render(
    request: Request,
    template: str,
    context: Mapping[str, Any] | None = None,
    error: GasrigError | None = None,
    status: int = 200,
) -> HttpResponse:
    """With `error`, its faults stand at the top of the page."""
    whole_page = not request.htmx and "notices" in request.session
    notices = request.session.pop("notices") if whole_page else ()
    shared = {
        "request": request,
        "console": request.console,
        "language": request.language,
        "person": request.person,
        "notices": [Text(*each) for each in notices],
        "faults": error.texts if error else (),
    }
    status = status_of(error) if error else status
    return shortcuts.render(request, template, {**shared, **(context or {})}, status=status)


def go(request: Request, name: str, *args: object, notice: Text | None = None) -> HttpResponse:
    """To a named page, or to a path of ours. The notice is shown there once."""
    if notice:
        request.session["notices"] = [*request.session.get("notices", ()), tuple(notice)]
    path = name if name.startswith("/") else reverse(name, args=args)
    return HttpResponseClientRedirect(path) if request.htmx else HttpResponseRedirect(path)


def download(name: str, content: bytes) -> HttpResponse:
    """A PDF opens in the browser, and anything else is saved."""
    suffix = Path(name).suffix.lower()
    response = HttpResponse(content, content_type=_TYPES.get(suffix, "application/octet-stream"))
    # A browser's PDF viewer is an embedded object with its own styles, which pages may not have.
    response["Content-Security-Policy"] = "script-src 'self'; frame-ancestors 'none'"
    response["Content-Disposition"] = content_disposition_header(suffix != ".pdf", name) or ""
    return response


@contextmanager
def uploaded(*files: UploadedFile) -> Iterator[list[Path]]:
    """The files on disk, each in a folder of its own. Faults name them as the user does."""
    with scratch_folder(prefix="gasrig-upload-") as aside:
        paths = []
        for number, file in enumerate(files):
            name = PureWindowsPath(file.name or "")
            suffix = f".{safe_name(name.suffix, 8)}" if name.suffix else ""
            path = Path(aside, str(number), safe_name(name.stem, 60) + suffix)
            write_file(path, b"".join(file.chunks()))
            paths.append(path)
        try:
            yield paths
        except GasrigError as error:
            error.texts = tuple(without_folders(each, paths) for each in error.texts)
            raise


@contextmanager
def chosen_file(request: Request, missing: Text = _NO_FILE) -> Iterator[Path]:
    """The one that a form's `file` box holds."""
    if "file" not in request.FILES:
        raise InputError(missing)
    with uploaded(request.FILES.getlist("file")[0]) as (path,):
        yield path


def without_folders(text: Text, paths: list[Path]) -> Text:
    for path in paths:
        text = Text(*(said.replace(str(path), path.name) for said in text))
    return text


def status_of(error: GasrigError) -> int:
    if isinstance(error, TooSoonError):
        return 429
    return 400 if isinstance(error, InputError) else 500


def logged_in(request: Request) -> Person | None:
    """A new password ends the logins that were made with the old one."""
    person_id, password_mark = request.session.get("person", (0, ""))
    person = people.person(request.register, person_id) if person_id else None
    if person and person.get_session_auth_hash() == password_mark:
        return person
    if person_id:
        request.session.flush()
    return None


def to_login(request: Request) -> HttpResponse:
    came_from = urlsplit(request.headers.get("Referer", "")).path
    wanted = request.get_full_path() if request.method == "GET" and not request.htmx else came_from
    return go(request, f"{reverse('login')}?{urlencode({'next': wanted})}")


def _failed(request: Request, status: int, *faults: Text) -> HttpResponse:
    name = "faults" if request.htmx else "failed"
    forbidden = status == 403 and (request.get_full_path() if request.method == "GET" else "/")
    context = {"faults": faults, "forbidden": forbidden}
    return render(request, f"console/{name}.html", context, status=status)


def whole_number(typed: object) -> int | None:
    digits = str(typed or "").strip()
    return int(digits) if digits.isdecimal() and len(digits) < 10 else None
