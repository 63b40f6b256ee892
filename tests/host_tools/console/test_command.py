"""`gasrig console`, as an installed command."""

import hashlib
import os
import re
import ssl
import subprocess
import sys
import urllib.parse
import urllib.request
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest

import gasrig.console
from host_tools.register.bench import CHECKER
from support.micropython import ROOT

pytestmark = pytest.mark.slow


@contextmanager
def running(folder, *options, **variables):
    """Gives a function that fetches a page, as a browser with cookies would."""
    command = [sys.executable, "-m", "gasrig", "console", "--no-browser", "--port", "0", *options]
    environment = {k: v for k, v in os.environ.items() if k != "GASRIG_LANG"} | variables
    environment["XDG_STATE_HOME"] = str(folder.parent / "state")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
        try:
            address = process.stdout.readline().decode().strip()
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", address)
            handlers = urllib.request.HTTPCookieProcessor(), urllib.request.ProxyHandler({})
            browser = urllib.request.build_opener(*handlers)

            def fetch(path, **form):
                sent = urllib.parse.urlencode(form).encode() if form else None
                with browser.open(urllib.parse.urljoin(address, path), sent, 120) as response:
                    return response.read().decode(errors="replace")

            fetch.address, fetch.next_line = (
                address,
                lambda: process.stdout.readline().decode().strip(),
            )
            yield fetch
        finally:
            process.terminate()
        assert process.stderr.read() == b""


def test_the_demo_runs_from_a_wheel_and_leaves_a_real_register_alone(printing, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("gasrig-*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    source = Path(gasrig.console.__file__).parent
    for path in (*source.glob("templates/**/*.*"), *source.glob("static/**/*.*")):
        assert (site / "gasrig/console" / path.relative_to(source)).is_file()
    (site / "gasrig/console/static/console/only-in-the-wheel.txt").write_text("here", "ascii")
    before = {path: path.stat().st_mtime_ns for path in printing.folder.rglob("*")}
    (aside := tmp_path / "aside").mkdir()
    places = {"PYTHONPATH": str(site), "TMPDIR": str(aside), "GASRIG_DIR": str(printing.folder)}
    with running(printing.folder, "--demo", **places) as fetch:
        first = fetch("")
        assert "演示：全部为模拟数据" in first and CHECKER not in first
        assert fetch("/static/console/only-in-the-wheel.txt") == "here"
        for path in re.findall(r'"(/static/[^"]+)"', first):
            assert fetch(path)
        csrf = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', first)[1]
        today = fetch("/login/", name="校准员", csrfmiddlewaretoken=csrf)
        for expected in ("待录入读数", "SIM-0003", "待核验（模拟）", "待签发（模拟）", "CO-3"):
            assert expected in today
        assert fetch("/jobs/1/documents/certificate.pdf").startswith("%PDF")
    assert {path: path.stat().st_mtime_ns for path in printing.folder.rglob("*")} == before
    assert os.name == "nt" or not list(aside.glob("gasrig-demo-*"))


def test_a_new_folder_gets_the_first_start_and_nothing_is_made_before_it(tmp_path):
    with running(tmp_path, "--dir", "新 台账", "--lang", "en") as fetch:
        assert "First start" in fetch("")
    assert not list(tmp_path.iterdir())


def test_a_second_start_leads_to_the_console_that_is_running(lab):
    with running(lab.folder) as first:
        port = str(urllib.parse.urlsplit(first.address).port)
        command = [sys.executable, "-m", "gasrig", "console", "--no-browser", "--port", port]
        second = subprocess.run(
            command, cwd=lab.folder, capture_output=True, check=True, timeout=90
        )
        assert second.stdout.decode(errors="replace").split()[0] == first.address
        assert os.name == "nt" or (lab.folder / "runs/console.txt").stat().st_mode & 0o077 == 0
    with running(lab.folder, "--share", "127.0.0.1:0") as third:
        assert third.address != first.address and CHECKER in third("")
        shared = third.next_line()
        assert re.fullmatch(r"https://127\.0\.0\.1:\d+/", shared)
        served = ssl.get_server_certificate(("127.0.0.1", urllib.parse.urlsplit(shared).port))
        fingerprint = hashlib.sha256(ssl.PEM_cert_to_DER_cert(served)).digest().hex(":").upper()
        assert [third.next_line() for _ in range(3)][-1].endswith(fingerprint)
