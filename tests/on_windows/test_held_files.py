"""Each command that writes files, while another program holds each of them in each way."""

import re
import shutil
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from django.db import connection

from gasrig.common.errors import HeldError
from gasrig.console import only_one
from gasrig.device import connection as board_connection
from gasrig.workflows import drawings
from gasrig.workflows.bench.tickets import Ticket, tickets
from gasrig.workflows.lab import registers
from host_tools.device.test_pulling import FOLDER, stopped
from host_tools.register.bench import APPROVER
from host_tools.register.conftest import command, fresh, lab, printing, quick_passwords  # noqa: F401
from support.holding import MODES, contents, held_briefly, held_for_good, windows_only
from support.micropython import ROOT
from support.rigs import log_of

pytestmark = [windows_only, pytest.mark.slow, pytest.mark.parametrize("mode", MODES)]

DOCUMENTS = ("certificate.pdf", "record.pdf", "record.xlsx")
DRAWINGS = ("schematic.svg", "gas-path.svg", "parts.csv")
HOLDER = re.compile(r"It is open in (another program, probably )?\w")


class Work(NamedTuple):
    folder: Path
    do: Callable[[], tuple[int, str]]  # gives the exit status, and what was said
    is_done: Callable[[], bool]


@pytest.fixture
def gasrig(command):  # noqa: F811
    def run(*words):
        connection.close()  # as a new process would have none
        status, output, errors = command(*words)
        connection.close()
        return status, output + errors

    return run


def holding(path, mode, prepare):
    """A long hold leaves all as it was, unless the work can do without. A short one is unseen."""
    work = prepare()
    before = contents(work.folder)
    with held_for_good(work.folder / path, mode):
        status, said = work.do()
    if status:
        assert Path(path).name in said and HOLDER.search(said), said
        assert contents(work.folder) == before
        with held_briefly(work.folder / path, mode):
            status, said = work.do()
    assert status == 0, said
    assert work.is_done()
    assert not [name for name in contents(work.folder) if name.endswith((".new", ".old"))]


def replacing(folder, names, do):
    """Work that puts new files in the place of old ones."""
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(b"old")
    return lambda: Work(folder, do, lambda: b"old" not in contents(folder).values())


@pytest.mark.parametrize("name", ["表格.xlsx", "表格.csv", "任务.toml"])
def test_template(gasrig, tmp_path, name, mode):
    words = ("template", "cems", "--out", tmp_path / name, "--force")
    holding(name, mode, replacing(tmp_path, [name], lambda: gasrig(*words)))


@pytest.fixture(scope="module")
def typeset():
    from gasrig.workflows.report import make_documents

    return make_documents(ROOT / "docs/examples/acrylonitrile-10.csv", None, "en")


@pytest.mark.parametrize("name", DOCUMENTS)
def test_report(gasrig, typeset, tmp_path, monkeypatch, name, mode):
    monkeypatch.setattr("gasrig.workflows.report.render_documents", lambda *_, **__: typeset)
    words = ("report", ROOT / "docs/examples/acrylonitrile-10.csv", "--out", tmp_path, "--force")
    holding(name, mode, replacing(tmp_path, DOCUMENTS, lambda: gasrig(*words)))


@pytest.mark.parametrize("name", ["run.log", "truth.csv", "additions.csv", "run.svg"])
def test_simulate(gasrig, tmp_path, name, mode):
    words = ("simulate", "hold", "--minutes", "0.1", "--out", tmp_path)
    assert gasrig(*words, "--seed", "1")[0] == 0
    plot = ("--plot", tmp_path / name) if name == "run.svg" else ()
    holding(name, mode, replacing(tmp_path, {name} - {"run.log"}, lambda: gasrig(*words, *plot)))


@pytest.fixture(scope="module")
def drawn():
    return drawings.draw(drawings.load_board("pico-gas"), "en").files()


@pytest.mark.parametrize("name", DRAWINGS)
def test_drawings(gasrig, drawn, tmp_path, monkeypatch, name, mode):
    monkeypatch.setattr(drawings, "draw", lambda *_: SimpleNamespace(files=lambda: drawn))
    words = ("drawings", "--board", "pico-gas", "--out", tmp_path)
    holding(name, mode, replacing(tmp_path, DRAWINGS, lambda: gasrig(*words)))


@pytest.fixture(scope="module")
def board():
    return stopped(seconds=30)


@pytest.mark.parametrize("name", ["run.log", "run.log.part"])
def test_pull(gasrig, board, tmp_path, monkeypatch, name, mode):
    monkeypatch.setattr(board_connection, "SerialPort", lambda _: board.reopen() or board)
    whole = log_of(board.rig)
    (folder := tmp_path / FOLDER).mkdir()
    (folder / name).write_bytes(whole[: whole.index(b"\n") + 1])

    def pull():
        said = gasrig("pull", "--port", board.name, "--out", tmp_path)
        if name == "run.log":  # what has been fetched is kept for the next try
            (folder / "run.log.part").unlink(missing_ok=True)
        return said

    holding(name, mode, lambda: Work(folder, pull, lambda: contents(folder) == {"run.log": whole}))


@pytest.mark.parametrize("name", ["amendments.jsonl", "amendments.seal", "run.log"])
def test_amend(gasrig, tmp_path, name, mode):
    run = shutil.copytree(ROOT / "tests/host_tools/logs/frozen/acrylonitrile-1", tmp_path / "run")

    def amend(customer):
        who = ("--who", "甲", "--why", "笔误")
        return gasrig("amend", run, "--detail", "customer", "--value", customer, *who)

    def is_done():
        kept = (run / "amendments.jsonl").read_text("utf-8")
        return "丙厂" in kept.splitlines()[-1] and gasrig("analyze", run)[0] == 0

    assert amend("乙厂")[0] == 0
    holding(name, mode, lambda: Work(run, lambda: amend("丙厂"), is_done))


@pytest.mark.parametrize("name", ["register.sqlite3", "seal.txt", "the job's sheet"])
@pytest.mark.parametrize("step", ["add", "issue", "backup"])
def test_the_register(gasrig, lab, tmp_path, step, name, mode):  # noqa: F811
    lab.checked()
    if name == "the job's sheet":
        name = next(lab.folder.glob("records/**/*.csv")).relative_to(lab.folder)
    words, states = {
        "add": ([lab.sheet("0043")], ["checked", "recorded"]),
        "issue": (["--all", "--as", APPROVER], ["issued"]),
        "backup": ([tmp_path / "备份"], ["checked"]),
    }[step]

    def is_done():
        register = registers.open_register(words[0] if step == "backup" else lab.folder)
        faults = registers.verify(register).faults
        return lab.states() == states and not faults and not list(tmp_path.glob(".unfinished*"))

    def prepare():
        connection.close()
        return Work(lab.folder, lambda: gasrig("lab", step, *words, "--dir", lab.folder), is_done)

    holding(name, mode, prepare)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_jobs_drafts(gasrig, lab, tmp_path, name, mode):  # noqa: F811
    job, out = lab.add(), tmp_path / "草稿"
    words = ("lab", "show", job, "--out", out, "--dir", lab.folder)
    drafts = [f"draft-{job}_{each}" for each in DOCUMENTS]
    holding(f"draft-{job}_{name}", mode, replacing(out, drafts, lambda: gasrig(*words)))


@pytest.mark.parametrize("name", ["console.lock", "console.txt", "job-1/ticket.json"])
def test_the_consoles_own_files(tmp_path, name, mode):
    note, ticket = tmp_path / "runs/console.txt", Ticket(tmp_path / "runs/job-1", [1], 1)

    def start_and_save():
        with ExitStack() as closing:
            only_one.claim(tmp_path, closing)
            only_one.leave_address(SimpleNamespace(folder=tmp_path, address="new", closing=closing))
            ticket.save()
            assert note.read_bytes() == b"new" and list(tickets(tmp_path))

    replacing(tmp_path / "runs", [name], start_and_save)
    with held_briefly(tmp_path / "runs" / name, mode):
        start_and_save()
    replacing(tmp_path / "runs", [name], start_and_save)
    try:
        with held_for_good(tmp_path / "runs" / name, mode):
            start_and_save()
    except HeldError as error:
        assert Path(error.filename) == tmp_path / "runs" / name
