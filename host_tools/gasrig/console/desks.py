"""What a request from another desk must pass, beyond what every request must."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.cookies import SimpleCookie

from django.contrib.sessions.backends.base import UpdateError
from django.http import HttpResponseBase
from django.urls import Resolver404, resolve

from gasrig.common.errors import GasrigError
from gasrig.common.text import Text
from gasrig.console.failures import TOO_LARGE, plain_page
from gasrig.console.pages import Handler, Request, to_login
from gasrig.console.state import ENVIRON_KEY, SHARED_KEY
from gasrig.workflows.lab import people

IDLE_S = 15 * 60
_BEFORE_LOGIN = {"login", "language"}
_LARGEST_LOGIN_BYTES = 2**14
_POLLS = {"work:live", "work:indicator"}  # a page makes these by itself
# Of the bench's pages, a desk has only these. One that is added later is the bench's alone.
_WORK_AT_A_DESK = {
    *_POLLS,
    *("work:run", "work:stop", "work:new", "work:follow"),
    *("work:readings", "work:cells", "work:workbook", "work:blank", "work:discard"),
}
_TO_LOOK_AT = {"work:job", "desks"}
_COOKIE_PREFIX = "__Host-"  # browsers take such a cookie only over TLS, and from this host alone
_WORKING, _POLLING = threading.Semaphore(2), threading.Semaphore(1)  # how many at once
_LONGEST_QUEUE_S = 30  # a slow upload must not hold the others up for ever

_NOT_SET_UP = Text(
    "The first start has not been made. Make it at the bench's computer.",
    "尚未完成首次启动，请先在校准工位的电脑上完成。",
)
_BENCH_ONLY = Text(
    "This can be done only at the bench's computer, by somebody who is beside the gas.",
    "此操作只能由在场人员在校准工位的电脑上进行。",
)


def told_apart(answer: Handler) -> Handler:
    """A desk gets cookies of its own: Django has one setting, and the bench's cannot be secure."""

    def guard(request: Request) -> HttpResponseBase:
        # The port decides, so a browser on this computer that opens the shared one is a desk.
        request.desk = request.META["REMOTE_ADDR"] if request.META.get(SHARED_KEY) else ""
        if not request.desk:
            return answer(request)
        with request.META[ENVIRON_KEY].starting:
            pass  # the shared port answers as soon as it is open, and the register may not be
        request.COOKIES = {
            name.removeprefix(_COOKIE_PREFIX): value
            for name, value in request.COOKIES.items()
            if name.startswith(_COOKIE_PREFIX)
        }
        response = answer(request)
        plain, response.cookies = response.cookies, SimpleCookie()
        for name, cookie in plain.items():
            response.cookies[_COOKIE_PREFIX + name] = cookie.value
            response.cookies[_COOKIE_PREFIX + name].update({**cookie, "secure": "yes"})
        return response

    return guard


def within_limits(answer: Handler) -> Handler:
    def guard(request: Request) -> HttpResponseBase:
        session = request.session
        is_idle = request.desk and not 0 <= time.time() - session.get("active_at", 0) < IDLE_S
        if "person" in session and (is_idle or session["desk"] != request.desk):
            session.flush()
        if not request.desk:
            return answer(request)
        name = _view_name(request)
        request.needs_login, request.person = name not in _BEFORE_LOGIN, None
        if refusal := _refusal(request, name):
            return refusal
        if name == "work:stop":
            return answer(request)
        if "person" in session and name not in _POLLS:
            session["active_at"] = time.time()
            with suppress(UpdateError):  # now, or a poll could end the login during long work
                session.save()
                session.modified = False
        with _turn(_POLLING if name in _POLLS else _WORKING):
            return answer(request)

    return guard


def _view_name(request: Request) -> str:
    try:
        return resolve(request.path_info).view_name
    except Resolver404:
        return ""


def _refusal(request: Request, name: str) -> HttpResponseBase | None:
    register = request.console.register
    if "person" not in request.session:
        try:
            if not register or people.is_unguarded(register):
                return plain_page(request, 403, _NOT_SET_UP)
        except GasrigError as error:
            return plain_page(request, 500, *error.texts)
        if request.needs_login:
            return to_login(request)
        if request.length > _LARGEST_LOGIN_BYTES:
            return plain_page(request, 413, TOO_LARGE)
    if name in _TO_LOOK_AT:
        allowed = request.method == "GET"
    else:
        allowed = name in _WORK_AT_A_DESK or not (name.startswith("work:") or name == "set_up")
    return None if allowed else plain_page(request, 403, _BENCH_ONLY)


@contextmanager
def _turn(turns: threading.Semaphore) -> Iterator[None]:
    """Threads share one processor in Python, so each busy desk would slow the bench."""
    taken = turns.acquire(timeout=_LONGEST_QUEUE_S)
    try:
        yield
    finally:
        if taken:
            turns.release()
