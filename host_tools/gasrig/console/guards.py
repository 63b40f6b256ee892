"""What every request must pass before a page sees it."""

import secrets

from django.http import HttpResponseBase

from gasrig.common.text import Text
from gasrig.console.failures import TOO_LARGE, plain_page
from gasrig.console.pages import Handler, Request
from gasrig.console.settings import LARGEST_REQUEST_BYTES
from gasrig.console.state import ENVIRON_KEY
from gasrig.console.words import spoken
from gasrig.register.trail import BENCH, PLACE

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self';"
    " img-src 'self' data:; connect-src 'self'; media-src 'self'; form-action 'self';"
    " base-uri 'none'; frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_OTHER_HOST = Text(
    "The console answers only at the address that it printed, on this computer.",
    "控制台只能在本机通过启动时显示的地址访问。",
)
_OTHER_NAME = Text(
    "Use the address that the bench's computer shows.", "请使用校准工位电脑上显示的地址。"
)
_OTHER_SITE = Text(
    "This request came from another site, and was refused.", "此请求来自其他网站，已被拒绝。"
)
_NO_TOKEN = Text(
    "Open the whole address that the console printed as it started, or start it once more, which"
    " opens that address. It is new at each start.",
    "请打开控制台启动时显示的完整地址（每次启动都会改变）；也可以再启动一次控制台，"
    "它会自动打开该地址。",
)


def from_our_pages(answer: Handler) -> Handler:
    def guard(request: Request) -> HttpResponseBase:
        console = request.console = request.META[ENVIRON_KEY]
        chosen = request.COOKIES.get(console.cookie("language"), console.language)
        request.language = "en" if chosen == "en" else "zh"
        spoken.set(request.language)
        request.needs_login, length = False, request.headers.get("Content-Length", "")
        request.length = int(length) if length.isdecimal() else 0
        place = PLACE.set(request.desk or BENCH)
        try:
            response = _refusal(request) or answer(request)
        finally:
            PLACE.reset(place)
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    return guard


def _refusal(request: Request) -> HttpResponseBase | None:
    # Django's own checks take any port for ours, and look at the origin of a POST alone.
    port = "" if request.console.port == 80 else f":{request.console.port}"
    host = request.headers.get("Host", "")
    if request.desk and not request.console.sharing.answers_to(host):
        return plain_page(request, 400, _OTHER_NAME)
    if not request.desk and host not in (f"127.0.0.1{port}", f"localhost{port}"):
        return plain_page(request, 400, _OTHER_HOST)
    ours = f"{request.scheme}://{host}"
    fetched_by = request.headers.get("Sec-Fetch-Site", "none")
    is_entrance = request.path == "/" if request.desk else "token" in request.GET
    by_link = is_entrance and request.method == "GET"
    if request.headers.get("Origin", ours) != ours or (
        fetched_by not in ("none", "same-origin") and not by_link
    ):
        return plain_page(request, 403, _OTHER_SITE)
    if request.length > LARGEST_REQUEST_BYTES:
        return plain_page(request, 413, TOO_LARGE)
    return None


def with_token(answer: Handler) -> Handler:
    """The token comes once in the address, and from then on in a cookie. A desk logs in."""

    def guard(request: Request) -> HttpResponseBase:
        console, cookie = request.console, request.console.cookie("token")

        def right(given: str) -> bool:
            return secrets.compare_digest(given.encode(errors="replace"), console.token.encode())

        if request.desk or right(request.COOKIES.get(cookie, "")):
            return answer(request)
        if not right(request.GET.get("token", "")):
            return plain_page(request, 403, _NO_TOKEN)
        response = answer(request)
        response.set_cookie(cookie, console.token, httponly=True, samesite="Strict")
        return response

    return guard
