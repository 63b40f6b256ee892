"""The settings that read each model of instrument."""

from django.http import HttpResponse

from gasrig.console.pages import Request, chosen_file, download, form_page, go, render
from gasrig.plans.model_settings import as_file
from gasrig.workflows import model_settings


@form_page()
def models(request: Request) -> HttpResponse:
    if request.method == "POST":
        with chosen_file(request) as path:
            model_settings.take_file(request.register, request.who, path)
        return go(request, "models")
    settings = model_settings.every(request.register)
    if "export" in request.GET:
        return download("models.toml", as_file(settings))
    context = {"table": model_settings.table_of(settings)}
    return render(request, "console/register/models.html", context)
