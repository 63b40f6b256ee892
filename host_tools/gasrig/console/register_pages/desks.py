"""The manager's switch that serves other desks, and the certificate that they must accept."""

import socket
from contextlib import suppress

from django import forms
from django.http import Http404, HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.files import remove_file
from gasrig.common.text import NO_TEXT, Text
from gasrig.console import fields, logins
from gasrig.console.pages import SAVED, Request, download, form_page, go, render
from gasrig.console.sharing import USUAL_PORT
from gasrig.register.terms import Action, Role
from gasrig.workflows.lab import people
from gasrig.workflows.lab.keys import KEY_PASSWORD, LARGEST_KEY_BYTES, opened_key


@form_page()
def desks(request: Request) -> HttpResponse:
    sharing = request.console.sharing
    if "certificate" in request.GET:
        if not sharing.identity:
            raise Http404
        return download("gasrig.cer", sharing.identity.public)
    may = not (request.desk or people.lacks_role(request.who, Role.MANAGER))
    form = fields.Form.of(request, more=_asked(request) if may else {})
    if form.is_valid():
        with form.catching():
            people.need_role(request.who, Role.MANAGER)
            logins.need_signature(request)
            _switch(request, form)
            return go(request, "desks", notice=SAVED)
    context = {"sharing": sharing, "form": form, "may": may}
    return render(request, "console/register/desks.html", context, form.failure)


def _asked(request: Request) -> dict[str, forms.Field]:
    sharing, own = request.console.sharing, [f"{each}:{USUAL_PORT}" for each in _addresses()]
    asked = {
        "at": fields.text(
            Text("This computer's address, and a port", "本机地址和端口"),
            Text("such as 192.168.1.20:8643", "例如 192.168.1.20:8643"),
            initial=sharing.at or next(iter(own), ""),
            suggestions=[(each, NO_TEXT) for each in own],
            width="whole",
        ),
        "file": fields.file(
            Text("The laboratory's own TLS certificate", "实验室自己的 TLS 证书"),
            Text(
                "A .p12 or .pfx file, if you have one. Otherwise gasrig makes one.",
                "如有，请选择 .p12 或 .pfx 文件；没有则自动生成。",
            ),
            width="whole",
        ),
        "key_password": fields.password(KEY_PASSWORD, width="whole"),
        "no_own": fields.tick(Text("Remove the laboratory's own", "删除实验室自己的证书")),
    }
    if not sharing.own_certificate.exists():
        del asked["no_own"]
    return asked | logins.signature(request)


def _addresses() -> list[str]:
    with suppress(OSError, UnicodeError):
        every = socket.gethostbyname_ex(socket.gethostname())[2]
        return [each for each in every if not each.startswith("127.")]
    return []


def _switch(request: Request, form: fields.Form) -> None:
    from gasrig.console import tls

    sharing, typed = request.console.sharing, form.cleaned_data
    if "off" in request.POST:
        sharing.stop()
    else:
        if file := typed["file"]:
            key = opened_key(file.read(LARGEST_KEY_BYTES), typed["key_password"])
            tls.keep(sharing.own_certificate, key)
        elif typed.get("no_own"):
            remove_file(sharing.own_certificate)
        before = sharing.at
        try:
            sharing.start(typed["at"])
        except InputError:
            if before:  # a slip must not cut the desks off
                sharing.start(before)
            raise
    sharing.remember()
    with request.register.change(request.who) as change:
        change.note(Action.SHARED if sharing.at else Action.UNSHARED, detail=sharing.address)
