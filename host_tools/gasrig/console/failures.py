"""The plain page that a failure gives: its cause, and never a traceback."""

import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from gasrig.common.fault_log import log_path
from gasrig.common.text import Text, sentences
from gasrig.console.words import spoken

TOO_LARGE = Text("What was sent is too large.", "提交的内容过大。")
_STALE = Text(
    "The page was out of date, so nothing was done. Go back, reload it, and try again.",
    "页面已过期，本次操作未执行。请返回并刷新页面后重试。",
)
_MISSING = Text("There is no such page.", "没有这个页面。")
_UNREADABLE = Text("What was sent is too large or cannot be read.", "提交的内容过大，或无法识别。")
_UNEXPECTED = Text(
    "gasrig met a fault of its own ({error}). Please report it, with what you were doing.",
    "gasrig 内部出错（{error}）。请将此信息连同操作步骤一并反馈。",
)
_LOGGED = Text("Send this log file too: {path}", "请同时附上日志文件：{path}")


def plain_page(request: HttpRequest, status: int, *faults: Text) -> HttpResponse:
    """It needs no register and no session, and shows nothing of either."""
    context = {"faults": faults, "language": spoken.get()}
    name = "faults" if request.headers.get("HX-Request") else "refused"
    return HttpResponse(render_to_string(f"console/{name}.html", context), status=status)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    return plain_page(request, 403, _STALE)


def unreadable(request: HttpRequest, exception: Exception) -> HttpResponse:
    return plain_page(request, 400, _UNREADABLE)


def missing(request: HttpRequest, exception: Exception) -> HttpResponse:
    return plain_page(request, 404, _MISSING)


def unexpected(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    fault = _UNEXPECTED.format(error=f"{type(error).__name__}: {error}")
    logged = _LOGGED.format(path=path) if (path := log_path()) else None
    return plain_page(request, 500, sentences(fault, logged))
