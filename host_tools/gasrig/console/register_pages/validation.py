"""Validating the software, and the reports of it."""

from pathlib import PurePosixPath

from django.http import Http404, HttpResponse

from gasrig.common.errors import GasrigError
from gasrig.console.pages import Request, action, download, go, page, render
from gasrig.workflows.lab import documents, validations


@page()
def validation_list(request: Request) -> HttpResponse:
    context = {
        "entries": validations.validations(request.register),
        "is_validated": validations.is_validated(request.register),
    }
    return render(request, "console/register/validation.html", context)


@action()
def validate(request: Request) -> HttpResponse:
    made = validations.validate_and_keep(request.register, request.who, request.language)
    if made.failures:
        raise GasrigError(made.verdict, *(each.what for each in made.failures))
    return go(request, "validation", notice=made.verdict)


@page()
def report(request: Request, entry_id: int) -> HttpResponse:
    for each in validations.validations(request.register):
        if each.id == entry_id and each.facts:
            path = each.facts["report"]
            return download(PurePosixPath(path).name, documents.kept_file(request.register, path))
    raise Http404
