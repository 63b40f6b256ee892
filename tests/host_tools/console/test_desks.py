"""Each guard of the shared port, tried on a console of the test's own, on loopback."""

import hashlib
import http.client
import ipaddress
import os
import socket
import ssl
from contextlib import closing

import pytest
from cryptography import x509
from django.core.files.uploadedfile import SimpleUploadedFile

from gasrig.common.errors import InputError
from gasrig.console import desks
from gasrig.console.state import Console
from gasrig.console.throttle import Throttle
from gasrig.workflows.lab import people, questions, registers, tables
from host_tools.console.visitors import Desk, routes, words
from host_tools.register.bench import APPROVER, CALIBRATOR, CHECKER, PASSWORD
from host_tools.register.keys import KEY_PASSWORD, key_file

BENCH_ONLY = "只能由在场人员在校准工位"


@pytest.fixture
def desk(lab, console):
    return Desk(console)


def fetch(sharing, path="/login/", **headers):
    """As a desk that has installed the certificate would."""
    host, port = sharing.at.split(":")
    trusting = ssl.create_default_context(cadata=sharing.identity.public)
    with closing(http.client.HTTPSConnection(host, port, context=trusting, timeout=8)) as link:
        link.request("GET", path, headers=headers)
        seen = hashlib.sha256(link.sock.getpeercert(True)).digest().hex(":").upper()
        assert seen == sharing.identity.holder.fingerprint
        return link.getresponse()


def test_nothing_is_shown_or_done_before_a_login(lab, desk):
    lab.add()
    for path, _ in routes():
        for response in (
            desk.get(path),
            desk.post(path),
            desk.get(path, {"token": desk.console.token}),
        ):
            if path not in ("/login/", "/language/"):
                assert response["Location"].startswith("/login/"), path
    page = desk.get("/login/").text
    assert CHECKER not in page and "data-poll" not in page
    people.save_person(lab.register, lab.approver, CALIBRATOR, active=False)
    for name, password in ((CHECKER, "wrong"), ("外人", PASSWORD), (CALIBRATOR, PASSWORD)):
        assert "姓名或密码不正确" in words(
            desk.post("/login/", {"name": name, "password": password})
        )
    assert desk.post("/login/", {"name": "x" * 20_000}).status_code == 413
    assert "a login ends after 15 minutes" in desk.speak("en").get("/login/").text


def test_a_desk_cannot_let_gas_flow_or_open_a_port(lab, desk):
    people.save_person(lab.register, lab.approver, APPROVER, ["calibrator", "approver", "manager"])
    desk.log_in(APPROVER)
    refused = {
        path for path, _ in routes() if path != "/logout/" and BENCH_ONLY in desk.post(path).text
    }
    rig = {path for path, _ in routes() if path.startswith("/rig/")}
    assert rig and refused == rig | {
        *("/start/", "/register/desks/", "/jobs/1/work/", "/new/try/", "/new/tried/"),
        *("/run/answer/", "/run/go-on/", "/run/leave/", "/run/silence/", "/run/virtual/"),
    }
    assert all(BENCH_ONLY in desk.get(path).text for path in rig)
    assert desk.get("/run/").status_code == desk.get("/run/indicator/?sounding").status_code == 200
    assert desk.console.page_sounds_s < 0  # so the bench's own window still calls the operator


def test_the_first_start_cannot_be_made_from_a_desk(console, tmp_path):
    typed = {"name": "x", "address": "x", "pattern": "{n}", "person": "外人"}
    typed |= {"new_password": PASSWORD, "again": PASSWORD}
    unguarded = registers.create_register(tmp_path / "b", None, password_of=lambda _: None)
    for folder, register in ((tmp_path / "a", None), (unguarded.folder, unguarded)):
        desk = Desk(Console(folder, register, console.port))
        for response in (desk.get("/"), desk.get("/login/"), desk.post("/start/", typed)):
            assert (response.status_code, "尚未完成首次启动" in response.text) == (403, True)
    assert not (tmp_path / "a").exists() and not people.people(unguarded)


def test_an_idle_login_ends_although_its_page_polls(desk, visitor, monkeypatch):
    now = [1e9]
    monkeypatch.setattr(
        "gasrig.console.desks.time", clock := type("Clock", (), {"time": lambda: now[0]})
    )
    monkeypatch.setattr("gasrig.console.logins.time", clock)
    desk.log_in(CHECKER), visitor.log_in(CHECKER)
    statuses = []
    for minutes, path in (
        (14, "/jobs/"),
        (14, "/run/live/"),
        (2, "/run/indicator/"),
        (0, "/jobs/"),
    ):
        now[0] += 60 * minutes
        statuses.append(desk.get(path).status_code)
    assert (statuses, desks.IDLE_S) == ([200, 200, 302, 302], 15 * 60)
    assert visitor.get("/jobs/").status_code == 200


def test_a_login_holds_only_where_it_was_made_and_while_its_person_may(lab, desk, visitor):
    name = desk.console.cookie("session")
    cookie = desk.log_in(CHECKER).cookies[f"__Host-{name}"]
    assert all((cookie["secure"], cookie["httponly"], cookie["samesite"] == "Strict"))
    other = Desk(desk.console, "127.0.0.3")
    for made, used in (
        (desk.cookies[f"__Host-{name}"], other),
        (visitor.log_in(CHECKER).cookies[name], desk),
    ):
        used.cookies[f"__Host-{name}"] = made.value
        assert used.get("/jobs/").status_code == 302
    other.log_in(CHECKER)
    people.save_person(lab.register, lab.approver, CHECKER, active=False)
    assert other.get("/run/live/").status_code == 302
    assert other.post("/run/stop/")["Location"].startswith("/login/")


def test_guesses_are_slowed_by_person_and_by_address_and_never_at_the_bench(desk, visitor):
    now = [0.0]
    desk.console.logins = Throttle(lambda: now[0])

    def status(at, name, password="wrong"):
        return at.post("/login/", {"name": name, "password": password}).status_code

    others = [Desk(desk.console, f"127.0.0.{n}") for n in range(3, 7)]
    assert [status(each, CHECKER) for each in others] == [400, 400, 400, 429]
    assert (status(desk, "Checker B", PASSWORD), status(visitor, CHECKER, PASSWORD)) == (429, 302)
    # Its own right password between the guesses gains an address nothing.
    tried = [(status(desk, APPROVER, PASSWORD), status(desk, f"某人{n}")) for n in range(7)]
    assert tried == [(302, 400)] * 6 + [(429, 429)]
    assert status(others[0], APPROVER, PASSWORD) == status(visitor, APPROVER, PASSWORD) == 302
    now[0] = 2
    assert status(desk, CHECKER, PASSWORD) == 302


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "lab.example:8643"}, 400),
        ({"Origin": "https://lab.example"}, 403),
        ({"Origin": "http://127.0.0.1:8643"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_another_site_is_refused(desk, headers, status):
    assert desk.log_in(CHECKER).post("/run/stop/", headers=headers).status_code == status
    assert desk.get("/", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 200  # a link


def test_the_trail_says_where(lab, desk, visitor):
    job = lab.add()
    for who, name, step in ((desk, CHECKER, "check"), (visitor, APPROVER, "issue")):
        who.log_in(name).post(f"/jobs/{job}/steps/{step}/", who.form(f"/jobs/{job}/", step))
    rows = tables.of_trail(questions.trail(lab.register, job)).rows
    assert [row[-1].en for row in rows] == ["bench", "desk 127.0.0.2", "command line"]
    assert "办公电脑 127.0.0.2" in words(visitor.get("/register/trail/"))


@pytest.mark.slow
def test_the_switch_is_off_speaks_only_tls_and_is_remembered(lab, console, visitor):
    sharing, on = console.sharing, {"at": "127.0.0.1:0"}
    sharing.resume()
    assert "须由管理员" in words(visitor.log_in(CHECKER).post("/register/desks/", on))
    assert not sharing.identity and not sharing.folder.exists()
    visitor.log_in(APPROVER).post("/register/desks/", on)
    at, fingerprint = sharing.at, sharing.identity.holder.fingerprint
    address = ("127.0.0.1", int(at.partition(":")[2]))
    assert (
        f"https://{at}/" in (page := words(visitor.get("/register/desks/"))) and fingerprint in page
    )
    assert os.name == "nt" or (sharing.folder / "made.pem").stat().st_mode & 0o077 == 0
    with socket.create_connection(address) as silent, socket.create_connection(address) as stalled:
        stalled.sendall(b"\x16\x03")  # neither keeps another desk waiting
        assert "Secure" in fetch(sharing).headers["Set-Cookie"]
        assert fetch(sharing, Host="lab.example").status == 400
        silent.sendall(f"GET /login/ HTTP/1.1\r\nHost: {at}\r\n\r\n".encode())
        assert silent.makefile("rb").read().endswith(b"Begin the address with https://\n")

    taken = visitor.post("/register/desks/", {"at": f"127.0.0.1:{console.port}"})
    assert (taken.status_code, sharing.at) == (400, at)
    sharing.stop()
    sharing.resume()
    assert (sharing.at, sharing.identity.holder.fingerprint) == (at, fingerprint)
    assert not list(registers.back_up_within(lab.register).folder.rglob("*.pem"))
    visitor.post("/register/desks/", {"off": ""})
    sharing.resume()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(address)
    assert [each.action for each in questions.trail(lab.register, limit=2)] == [
        "unshared",
        "shared",
    ]


@pytest.mark.slow
def test_the_laboratorys_own_certificate_is_used(lab, console, visitor):
    own = key_file("本所", hosts=[x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    for password, is_on in (("wrong", False), (KEY_PASSWORD, True)):
        sent = {
            "at": "127.0.0.1:0",
            "file": SimpleUploadedFile("a.pfx", own),
            "key_password": password,
        }
        visitor.log_in(APPROVER).post("/register/desks/", sent)
        assert bool(console.sharing.identity) == is_on
    assert (console.sharing.identity.holder.name, fetch(console.sharing).status) == ("本所", 200)


def test_an_address_that_cannot_be_used_is_named_and_does_not_stop_the_bench(
    lab, visitor, listener
):
    sharing = visitor.console.sharing
    for typed in ("", "127.0.0.1", ":8643", "127.0.0.1:65536", "127..1:1", "[::1]:1", "实验室:1"):
        with pytest.raises(InputError, match="is not an address and a port"):
            sharing.start(typed)
    sharing.folder.mkdir()
    (sharing.folder / "address.txt").write_text(f"127.0.0.1:{listener.getsockname()[1]}", "ascii")
    sharing.resume()
    assert "无法在 127.0.0.1" in words(visitor.log_in(CHECKER).get("/"))
