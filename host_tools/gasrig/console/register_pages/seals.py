"""The seal, the signatures and the key that issuing puts on a certificate."""

import base64

from django.http import HttpResponse

from gasrig.common.errors import InputError
from gasrig.common.text import Text, located
from gasrig.console import fields, logins
from gasrig.console.pages import SAVED, Request, form_page, go, render
from gasrig.register.terms import Role
from gasrig.reports.ink import LARGEST_PICTURE_BYTES
from gasrig.workflows.lab import documents, laboratory, people, seals
from gasrig.workflows.lab.keys import KEY_PASSWORD

_NO_FILE = Text("choose a file.", "请选择文件。")
_SEAL, _KEY = "seal", "key"  # a signature goes by its person's number


@form_page()
def seals_page(request: Request) -> HttpResponse:
    register, manages = request.register, not people.lacks_role(request.who, Role.MANAGER)
    everyone = [each for each in people.people(register) if each.is_active]
    signers = {str(each.id): each for each in everyone if manages or each == request.who}
    pictures = {_SEAL: (Text("The laboratory's seal", "校准专用章"), laboratory.lab(register).seal)}
    pictures = (pictures if manages else {}) | {
        name: (Text(each.name_in("en"), each.name), each.signature)
        for name, each in signers.items()
    }
    picture_fields = {
        "of": fields.choice(
            Text("Whose", "用于"), [(k, v[0]) for k, v in pictures.items()], width="whole"
        ),
        "file": fields.file(
            Text("Picture", "图片"),
            Text(
                "PNG or JPEG, on white paper. The paper and the margins are taken away.",
                "PNG 或 JPEG，白纸底色。底色和空白边缘会自动去除。",
            ),
            width="whole",
        ),
    }
    key_fields = {
        "file": fields.file(Text("A .p12 or .pfx file", ".p12 或 .pfx 文件"), width="whole"),
        "key_password": fields.password(
            KEY_PASSWORD, Text("It is not stored.", "密码不会保存。"), width="whole"
        ),
    }
    is_key, proof = request.POST.get("of") == _KEY, logins.signature(request)
    forms = {
        "picture": fields.Form.of(request, more=picture_fields | proof, sent=not is_key),
        "key": fields.Form.of(request, more=key_fields | proof, sent=is_key),
    }
    if (form := forms["key" if is_key else "picture"]).is_valid():
        with form.catching():
            logins.need_signature(request)
            typed, content = form.cleaned_data, _content(request, form)
            if is_key:
                seals.save_signing_key(register, request.who, content, typed["key_password"])
            elif person := signers.get(typed["of"]):
                seals.save_signature(register, request.who, person.name, content)
            else:
                seals.save_seal(register, request.who, content)
            return go(request, "seals", notice=SAVED)
    shown = [
        (name, path and base64.b64encode(documents.kept_file(register, path)).decode())
        for name, path in pictures.values()
    ]
    context = {"forms": forms, "shown": shown, "manages": manages}
    context["holder"] = seals.key_holder(register)
    return render(request, "console/register/seals.html", context, form.failure)


def _content(request: Request, form: fields.Form) -> bytes | None:
    if "remove" in request.POST:
        return None
    if not (file := form.cleaned_data["file"]):
        raise InputError(located(_NO_FILE, key="file"))
    return bytes(file.read(LARGEST_PICTURE_BYTES + 1))
