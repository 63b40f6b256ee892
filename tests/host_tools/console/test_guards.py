"""Each guard, tried on a console of the test's own."""

import http.client
import random
import re
import sqlite3
from contextlib import closing

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from gasrig.common.errors import GasrigError, InputError
from gasrig.console import logins, server
from gasrig.console.throttle import Throttle
from gasrig.workflows.lab import (
    customers,
    laboratory,
    people,
    questions,
    registers,
    signing,
    standards,
)
from host_tools.console.visitors import Visitor, routes, words
from host_tools.register.bench import APPROVER, CALIBRATOR, CHECKER, PASSWORD

MARKUP = "<img src=x onerror=alert(1)>\"'{{7*7}}{why}"
OPEN_TO_ALL = {"/", "/login/", "/logout/", "/language/", "/start/"}
OPEN_TO_ALL |= {"/run/", "/run/live/", "/run/indicator/", "/run/stop/", "/run/virtual/"}
OPEN_TO_ALL |= {"/run/silence/", "/rig/progress/"}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_listens_on_this_computer_alone(listener):
    assert listener.getsockname()[0] == "127.0.0.1"


def test_a_port_that_is_taken_is_named_and_the_usual_one_is_passed_over(listener, monkeypatch):
    port = listener.getsockname()[1]
    with pytest.raises(GasrigError, match=f"Port {port} cannot be used"):
        server.listening(port)
    monkeypatch.setattr(server, "USUAL_PORT", port)
    with server.listening(None) as other:
        assert other.getsockname()[1] != port


def test_nothing_answers_without_the_token(console):
    stranger = Visitor(console, token=False)
    for path, _ in routes():
        assert {stranger.get(path).status_code, stranger.post(path).status_code} == {403}, path
    for wrong in ("", console.token[:-1], console.token + "x", "令牌"):
        refused = stranger.get("/", {"token": wrong})
        assert refused.status_code == 403
        assert console.token not in refused.text and CHECKER not in refused.text
    let_in = stranger.get("/", {"token": console.token})
    cookie = let_in.cookies[console.cookie("token")]
    assert (let_in.status_code, cookie["httponly"], cookie["samesite"]) == (200, True, "Strict")
    assert console.token not in let_in.text
    assert stranger.get("/login/").status_code == 200


@pytest.mark.parametrize(
    "host", ["lab.example", "lab.example:{port}", "127.0.0.1:1", "127.0.0.1", ""]
)
def test_another_host_is_refused(visitor, host):
    for path in ("/", "/static/console/console.css"):
        response = visitor.get(path, HTTP_HOST=host.format(port=visitor.console.port))
        assert (response.status_code, "只能在本机" in response.text) == (400, True)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://lab.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_origin_is_refused(visitor, headers):
    for send, path in ((visitor.get, "/"), (visitor.post, "/run/stop/")):
        response = send(path, headers=headers)
        assert (response.status_code, "其他网站" in response.text) == (403, True)
    ours = {"Origin": f"http://127.0.0.1:{visitor.console.port}", "Sec-Fetch-Site": "same-origin"}
    assert visitor.post("/run/stop/", headers=ours).status_code == 302


def test_a_form_that_no_page_gave_is_refused(console):
    strict = Visitor(console, enforce_csrf_checks=True)
    for path, _ in routes():
        assert "页面已过期" in strict.post(path).text, path


def test_every_page_needs_a_login_but_the_run_and_its_stop(visitor):
    assert {path for path, view in routes() if not view.login} == OPEN_TO_ALL
    for path, view in routes():
        for method in view.methods if view.login else ():
            assert visitor.generic(method, path)["Location"].startswith("/login/"), path


def test_stop_needs_no_login_and_does_not_wait_for_the_register(visitor, monkeypatch):
    stops = []
    monkeypatch.setattr(visitor.console.station, "stop", lambda name: stops.append("stopped") or [])
    assert visitor.get("/run/stop/").status_code == 405
    visitor.post("/run/stop/")
    visitor.log_in(CHECKER)
    with closing(sqlite3.connect(visitor.console.folder / "register.sqlite3")) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert visitor.post("/run/stop/").status_code == 302
    assert stops == ["stopped"] * 2


@pytest.mark.slow
def test_no_get_changes_anything_and_users_text_stays_text(lab, visitor):
    named = dict.fromkeys(
        ("customer", "customer_address", "instrument", "model", "remarks"), MARKUP
    )
    people.save_person(lab.register, lab.approver, MARKUP, ["checker"], password=PASSWORD)
    people.save_person(lab.register, lab.approver, APPROVER, ["calibrator", "approver", "manager"])
    laboratory.save_details(lab.register, lab.approver, {"name": MARKUP})
    standards.save_standard(
        lab.register,
        lab.approver,
        {"name": MARKUP, "lot": MARKUP, "certificate": MARKUP, "expiry": "none"},
    )
    first = lab.issued(MARKUP, **named).job_id
    customers.save_customer(lab.register, lab.checker, MARKUP, MARKUP, MARKUP, 1)
    second = signing.replace(lab.register, lab.checker, first, MARKUP).id
    signing.send_back(lab.register, lab.checker, second, MARKUP)
    visitor.log_in(APPROVER)
    before, seen = contents(lab.folder), 0
    asked = {"q": MARKUP, "next": MARKUP, "why": "x", "part": "rules", "pattern": "{n}"}
    for path in dict.fromkeys(path for key in (1, 2, 4) for path, _ in routes(key=key)):
        for response in (visitor.get(path), visitor.get(path, asked)):
            assert response.status_code < 500, path
            assert "script-src 'self';" in response["Content-Security-Policy"], path
            if response["Content-Type"].startswith("text/html"):
                page = response.text
                seen += "&lt;img src=x" in page
                assert "<img src=x" not in page and "Text(en=" not in page, path
                assert not re.search(r'<script(?![^>]* src="/static/)|<[^>]* (style|on\w+)="', page)
                assert not re.search(r'(src|href|action)="(https?:)?//', page), path
    assert contents(lab.folder) == before
    assert seen > 20


def test_a_role_is_needed_and_is_lost_at_once(lab, visitor):
    job = lab.checked()
    visitor.log_in(CALIBRATOR)
    for path in ("/register/people/new/", "/register/standards/new/", "/register/backups/new/"):
        assert visitor.post(path).status_code == 403
    assert "须由批准人" in words(visitor.post(f"/jobs/{job}/steps/issue/"))
    rules = {"part": "rules", "pattern": "X{n}"}
    assert "须由管理员" in words(visitor.post("/register/laboratory/", rules))
    assert (lab.states(), laboratory.lab(lab.register).pattern) == (["checked"], "JZ-{n:4}")
    people.save_person(lab.register, lab.approver, CALIBRATOR, active=False)
    assert visitor.get("/jobs/").status_code == 302


def test_a_login_ends_with_a_logout_or_a_new_password(lab, visitor):
    visitor.log_in(CHECKER)
    copied = Visitor(visitor.console)
    copied.cookies.load(visitor.cookies.output(header="", attrs=[], sep=";"))
    assert copied.get("/jobs/").status_code == 200
    visitor.post("/logout/")
    assert copied.get("/jobs/").status_code == 302
    visitor.log_in(CHECKER)
    people.set_password(lab.register, lab.approver, CHECKER, "another one")
    assert visitor.get("/jobs/").status_code == 302


def test_failed_logins_are_slowed(visitor):
    now = [0.0]
    visitor.console.logins = Throttle(lambda: now[0])

    def status(name, password):
        return visitor.post("/login/", {"name": name, "password": password}).status_code

    assert [status(CHECKER, "wrong") for _ in range(4)] == [400, 400, 400, 429]
    assert status(f" {CHECKER} ", PASSWORD) == status("Checker B", PASSWORD) == 429
    assert status(CALIBRATOR, PASSWORD) == 302
    now[0] = 2
    assert [status(CHECKER, PASSWORD), status(CHECKER, "wrong")] == [302, 400]


def test_an_hour_allows_few_guesses():
    now, guesses = [0], 0
    throttle = Throttle(lambda: now[0])
    for now[0] in range(3600):
        try:
            with throttle.attempt(1):
                guesses += 1
                raise InputError("wrong")
        except InputError:
            pass
    # At 0, 1, 2, 4, 8, 16, 32 and 64 s, and then each minute.
    assert guesses == 8 + (3599 - 64) // 60


@pytest.mark.slow
def test_signing_asks_for_a_password_that_was_not_given_lately(lab, visitor, monkeypatch):
    job = lab.add()
    form = visitor.log_in(CHECKER).form(f"/jobs/{job}/", "check")
    assert "password" not in form
    monkeypatch.setattr(logins, "_FRESH_S", 0)
    path = f"/jobs/{job}/steps/check/"
    assert "您的密码：此项必填" in words(visitor.post(path, form))
    assert "密码不正确" in words(visitor.post(path, form | {"password": "wrong"}))
    assert lab.states() == ["recorded"]
    visitor.post(path, form | {"password": PASSWORD})
    assert lab.states() == ["checked"]


@pytest.mark.parametrize(
    "wanted", ["//lab.example/", "http://lab.example/", "/\\lab.example", "/\n"]
)
def test_a_login_leads_only_to_our_own_pages(visitor, wanted):
    sent = {"name": CHECKER, "password": PASSWORD, "next": wanted}
    assert visitor.post("/login/", sent)["Location"] == "/"


def test_the_first_start_cannot_be_made_twice(lab, visitor):
    typed = {"name": "x", "address": "x", "pattern": "{n}", "person": "外人"}
    visitor.post("/start/", typed | {"new_password": PASSWORD, "again": PASSWORD})
    assert len(people.people(lab.register)) == 3
    assert visitor.get("/jobs/").status_code == 302


def test_uploads_have_the_sheets_limits(lab, visitor):
    visitor.log_in(CALIBRATOR)
    large = SimpleUploadedFile("大.csv", b"spec,cems\n" + b"x" * 1_000_000)
    said = words(visitor.post("/jobs/add/", {"files": [large]}))
    assert "大.csv：文件超过此类表格 1 MB 的上限" in said and "gasrig-upload" not in said
    assert visitor.post("/jobs/add/", CONTENT_LENGTH=str(2**26 + 1)).status_code == 413
    many = visitor.post("/jobs/add/", {f"f{n}": "" for n in range(5001)})
    assert (many.status_code, "过大" in many.text, lab.states()) == (400, True, [])


@pytest.mark.slow
def test_no_path_leaves_the_registers_folder(lab, visitor, tmp_path):
    visitor.log_in(APPROVER)
    for number, name in enumerate(("../../out.csv", "..\\..\\out.csv", "C:\\out.csv", "con.csv")):
        file = SimpleUploadedFile("x", lab.sheet(f"N{number}").read_bytes())
        file._name = name
        assert visitor.post("/jobs/add/", {"files": [file]}).status_code == 302
    kept = [path for job in questions.search(lab.register).jobs for path in job.files]
    assert all(re.fullmatch(r"records/\d+/\w+/(out|_con)\.csv", each) for each in kept)
    assert all(lab.folder in each.parents for each in tmp_path.rglob("out.csv"))
    registers.back_up_within(lab.register)
    for path in (
        "/jobs/1/documents/..%2F..%2Fregister.sqlite3",
        "/jobs/1/documents/register.sqlite3",
        "/jobs/1/files/1/",
        "/static/../settings.py",
        "/static/console/..%2F..%2Fsettings.py",
        "/register/backups/zip/?name=..",
        f"/register/backups/zip/?name={lab.folder}",
    ):
        assert visitor.get(path).status_code in (400, 404), path


@pytest.mark.slow
def test_a_failure_gives_its_cause_and_no_traceback(lab, console, monkeypatch):
    visitor = Visitor(console, raise_request_exception=False).log_in(CHECKER)
    job = lab.issued().job
    kept = lab.register.path(job.certificate.files["certificate.pdf"])
    kept.chmod(0o644)
    kept.write_bytes(b"changed")
    monkeypatch.setattr(questions, "due", lambda *_, **__: 1 / 0)
    for path, status, cause in (
        ("/nowhere/", 404, "没有这个页面"),
        ("/jobs/99/", 400, "没有“99”这个任务"),
        (f"/jobs/{10**30}/", 400, "这个任务"),
        (f"/register/instruments/{10**30}/", 400, "没有这台仪器"),
        ("/jobs/?state=x", 400, "这个状态"),
        (f"/jobs/{job.id}/documents/certificate.pdf", 500, "文件已被改动"),
        ("/register/due/", 500, "ZeroDivisionError"),
    ):
        response = visitor.get(path)
        assert (response.status_code, cause in words(response)) == (status, True), words(response)
        assert not re.search(r"Traceback|\.py|`gasrig", response.text)
    (lab.folder / "register.sqlite3").write_bytes(b"not a database" * 100)
    assert "数据库已损坏" in words(visitor.get("/jobs/"))


@pytest.mark.slow
def test_no_slip_in_a_form_is_a_fault_of_the_consoles_own(lab, visitor):
    lab.issued("A-1"), lab.add("A-2")
    slips = [
        "",
        " ",
        "\0",
        "-1",
        "0",
        "²",
        "１２",
        "9" * 40,
        "1e999",
        "nan",
        "{",
        "%s",
        "字" * 600,
        "\n",
    ]
    chance, sent = random.Random(18), 0
    for route, view in routes(key=2):
        if ".work." in view.__module__ or route == "/logout/":
            continue
        for step in ("amend", "complete", "acknowledge", "revise") if "steps" in route else [None]:
            path = re.sub(r"(?<=steps/)\w+", step or "", route)
            visitor.console.logins = Throttle()
            visitor.log_in(APPROVER)
            sound = visitor.form("/jobs/2/" if step else path, step)
            names = [*sound, "q", "before", "days", "like", "state", "spec", "why"]
            for part in ("details", "rules", "cmc") * 2:
                slipped = {name: chance.choice(slips) for name in chance.sample(names, 3)}
                send = visitor.post if "POST" in view.methods else visitor.get
                assert send(path, sound | {"part": part} | slipped).status_code < 500, slipped
                sent += 1
    assert sent > 200 and registers.verify(lab.register).faults == []


@pytest.mark.slow
def test_the_real_server_keeps_the_guards(served):
    def get(path, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", served.port, timeout=60)) as link:
            link.request("GET", path, headers=headers)
            response = link.getresponse()
            return response.status, response.headers["Content-Type"].partition(";")[0]

    opened = f"/?token={served.token}"
    assert [get("/")[0], get(opened)[0], get(opened, Host="lab.example")[0]] == [403, 200, 400]
    assert get("/static/console/console.js") == (200, "text/javascript")
