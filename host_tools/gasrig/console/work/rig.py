"""Rig: its drawings; and finding, flashing, commissioning, testing and tuning it."""

from base64 import b64encode
from datetime import datetime
from typing import Any

from django.http import HttpResponse

from gasrig.board_files import load_board, shipped_boards
from gasrig.common.errors import InputError
from gasrig.common.files import read_file
from gasrig.common.text import Text
from gasrig.common.toml_files import LARGEST_BYTES
from gasrig.console.pages import Request, action, download, form_page, go, page, render
from gasrig.device import describing
from gasrig.device.diagnosis import VERDICTS
from gasrig.logs.outcomes import outcome_label
from gasrig.workflows.bench import servicing
from gasrig.workflows.bench.indicators import TITLES
from gasrig.workflows.bench.task import Kind

_OFFERED: tuple[Kind, ...] = ("find", "flash", "commission", "selftest", "tune", "pull", "clear")
_TONES = {"passed": "good", "failed": "bad", "unproven": "quiet"}
_MEDIA_TYPES = {"svg": "image/svg+xml", "csv": "text/csv"}
_MOST_REPORTS = 5
_NO_REPORT = Text("There is no such report.", "没有这份调试报告。")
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


@form_page()
def drawings(request: Request) -> HttpResponse:
    """The files are part of the page, so that an uploaded board file need not be kept."""
    from gasrig.drawings import TITLES, draw
    from gasrig.drawings.parts_list import HEADINGS

    boards = shipped_boards()
    chosen = request.POST.get("board") or "pico-gas"
    context: dict[str, Any] = {"boards": boards, "chosen": chosen}
    try:
        with servicing.board_named(chosen, _board_file(request)) as board:
            drawn = draw(load_board(board), request.language)
    except InputError as refused:
        return render(request, "work/drawings.html", context, refused)
    files = [
        (name, TITLES[name], f"data:{_MEDIA_TYPES[name[-3:]]};base64,{b64encode(content).decode()}")
        for name, content in drawn.files().items()
    ]
    context |= {"name": drawn.name, "files": files, "headings": HEADINGS}
    return render(request, "work/drawings.html", context | {"parts": list(drawn.parts.rows())})


@action()
def reply(request: Request) -> HttpResponse:
    number, _, answer = request.POST.get("reply", "").partition(" ")
    if task := request.console.station.servicing:
        task.dialogue.reply(number, yes=answer == "yes")
    return go(request, "work:rig")


@page()
def report(request: Request) -> HttpResponse:
    for path in servicing.commissioning_reports(request.register):
        if path.name == request.GET.get("name"):
            return download(path.name, read_file(path))
    raise InputError(_NO_REPORT)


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


def _board_file(request: Request) -> bytes:
    own = request.FILES.getlist("board_file")
    return own[0].read(LARGEST_BYTES + 1) if own else b""


def _begin(request: Request) -> None:
    station, sent = request.console.station, request.POST
    kind = next((each for each in _OFFERED if each == sent.get("do")), None)
    if not kind:
        raise InputError(_UNKNOWN)
    choices: dict[str, dict[str, object]] = {
        "flash": {"board": sent.get("board", ""), "board_file": _board_file(request)},
        "commission": {"language": request.language},
        "selftest": {"cylinders": "cylinders" in sent},
        "pull": {"delete": "delete" in sent},
    }
    station.boards.choose(sent.get("port", ""))
    station.service(request.who, kind, **choices.get(kind, {}))


def _progress(request: Request) -> dict[str, Any]:
    task = request.console.station.servicing
    kept = servicing.commissioning_reports(request.register) if request.person else []
    reports = [path.name for path in kept[:_MOST_REPORTS]]
    if not task:
        return {"virtual": request.console.station.boards.virtual, "reports": reports}
    done, status = task.done, task.status if task.live else None
    return {
        "task": task,
        "done": done,
        "reports": reports,
        "simulated": request.console.station.boards.virtual,
        "question": task.dialogue.question,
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
