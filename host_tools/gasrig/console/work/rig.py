"""Rig: find the board, flash it, test it, tune it and pull its logs."""

from datetime import datetime
from typing import Any

from django.http import HttpResponse

from gasrig.board_files import shipped_boards
from gasrig.common.errors import InputError
from gasrig.common.text import Text
from gasrig.common.toml_files import LARGEST_BYTES
from gasrig.console.pages import Request, action, form_page, go, page, render
from gasrig.device import describing
from gasrig.device.diagnosis import VERDICTS
from gasrig.logs.outcomes import outcome_label
from gasrig.workflows.bench.indicators import TITLES
from gasrig.workflows.bench.task import Kind

_OFFERED: tuple[Kind, ...] = ("find", "flash", "selftest", "tune", "pull", "clear")
_TONES = {"passed": "good", "failed": "bad", "unproven": "quiet"}
_UNKNOWN = Text("Choose what to do.", "请选择要进行的操作。")


@form_page()
def rig(request: Request) -> HttpResponse:
    error = None
    if request.method == "POST":
        try:
            _begin(request)
        except InputError as refused:
            error = refused
        else:
            return go(request, "work:rig")
    context = {
        "boards": shipped_boards(),
        **port_choices(request),
        **_progress(request),
    }
    return render(request, "work/rig.html", context, error)


@page(login=False)
def progress(request: Request) -> HttpResponse:
    return render(request, "work/progress.html", _progress(request))


@action()
def add_pulled(request: Request) -> HttpResponse:
    first, *_ = request.console.station.add_pulled(request.who, request.POST.get("run", ""))
    return go(request, "job", first.id)


def port_choices(request: Request) -> dict[str, Any]:
    station = request.console.station
    boards = station.boards
    in_use = not boards.virtual and any(each.port == boards.port for each in station.going)
    port = request.POST.get("port", "" if in_use else boards.port)
    return {"virtual": boards.virtual, "port": port, "ports": boards.choices()}


def _begin(request: Request) -> None:
    station, sent = request.console.station, request.POST
    kind = next((each for each in _OFFERED if each == sent.get("do")), None)
    if not kind:
        raise InputError(_UNKNOWN)
    own = request.FILES.getlist("board_file")
    choices: dict[str, dict[str, object]] = {
        "flash": {
            "board": sent.get("board", ""),
            "board_file": own[0].read(LARGEST_BYTES + 1) if own else b"",
        },
        "selftest": {"cylinders": "cylinders" in sent},
        "pull": {"delete": "delete" in sent},
    }
    station.boards.choose(sent.get("port", ""))
    station.service(request.who, kind, **choices.get(kind, {}))


def _progress(request: Request) -> dict[str, Any]:
    task = request.console.station.servicing
    if not task:
        return {"virtual": request.console.station.boards.virtual}
    done, status = task.done, task.status if task.live else None
    return {
        "task": task,
        "done": done,
        "doing": TITLES[task.kind],
        "news": list(task.news),
        "step": status and describing.step(status),
        "sensors": status and describing.readings(status),
        "elapsed": describing.duration((datetime.now() - task.began).total_seconds()),
        "findings": [
            (each, VERDICTS[each.verdict], _TONES[each.verdict]) for each in task.findings[:]
        ],
        "pulled": [
            (each, outcome_label(each.outcome))
            for each in task.pulled
            if each.outcome != "unreadable"
        ],
    }
