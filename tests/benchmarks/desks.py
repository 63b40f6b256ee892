"""How soon the bench shows a prompt or a trip, and Stop acts, while ten desks work without rest.

    PYTHONPATH=firmware:boards:tests python -m benchmarks.desks [ROUNDS]

The console is the real command, shared on loopback. Its board is a virtual one behind a socket,
in this process, which notes when each thing happens there. The bench is Chromium on Today, where
only the top bar polls. The desks are threads of a third process: two upload sheets, two type into
grids, three check and three issue signed certificates, all racing for the same jobs.
"""

import http.client
import json
import multiprocessing
import os
import re
import ssl
import statistics
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from decimal import Decimal
from http.cookies import SimpleCookie
from queue import SimpleQueue
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

from gasrig.board_files import load_board
from gasrig.common.files import scratch_folder
from gasrig.simulation.virtual_board import on_socket
from gasrig.workflows.lab import beginning, people, questions, registers, seals, standards
from host_tools.console.visitors import Tab, chromium, fields_of
from host_tools.console.work.technician import STANDARDS, until
from host_tools.register import bench
from host_tools.register.keys import KEY_PASSWORD, key_file

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart  # isort: skip

SHOWN_WITHIN_S, STOPPED_WITHIN_S = 1.5, 1.0
WORK = ("upload",) * 2 + ("type",) * 2 + ("check",) * 3 + ("issue",) * 3
ROLES = {"check": "checker", "issue": "approver"}
LONGEST_S, MOST_SHEETS, PROMPTS_A_LEG = 900, 200, 3
_NOTES_CALLS = """new MutationObserver(() => {
    for (const each of document.querySelectorAll("[data-calling]"))
        (window.shown ??= {})[each.dataset.calling] ??= Date.now() / 1000;
}).observe(document, { childList: true, subtree: true });
addEventListener("submit", () => (sessionStorage.sent = Date.now() / 1000));"""


class Witness(on_socket.Attendant):
    """Its technician answers a prompt only once the bench has shown it."""

    began, prompts, shown, orders = {}, {}, set(), SimpleQueue()

    def attend(self, loop, storage):
        while not self.orders.empty():
            self.obey(self.orders.get())
        status = loop.commands.handle("status", {})
        self.began.setdefault("trip" if status["trip"] else status["state"], time.time())
        prompt = loop.commands.prompt()
        if prompt:
            self.prompts.setdefault(prompt["id"], time.time())
        self._answers = not prompt or prompt["id"] in self.shown
        if self._answers:
            super().attend(loop, storage)
        else:
            self._prompt = self._prompt or prompt


class Desk:
    def __init__(self, address, number, folder):
        self.host, self.number, self.folder = urlsplit(address).netloc, number, folder
        self.tls = ssl.create_default_context(cafile=folder / "register/sharing/made.pem")
        self.cookies, self.done, self.issuing = SimpleCookie(), Counter(), []
        self.send("/login/", self.form("/login/") | {"name": f"D{number}"})

    def send(self, path, fields=None):
        source = f"127.0.0.{self.number + 2}", 0
        headers = {"Cookie": self.cookies.output([], "", ";"), "Origin": f"https://{self.host}"}
        body = fields and encode_multipart(BOUNDARY, fields | {"password": bench.PASSWORD})
        with closing(
            http.client.HTTPSConnection(
                self.host, None, context=self.tls, source_address=source, timeout=300
            )
        ) as link:
            link.request(
                "POST" if body else "GET", path, body, headers | {"Content-Type": MULTIPART_CONTENT}
            )
            response = link.getresponse()
            page = response.read().decode()
        assert response.status < 500, page
        for each in response.headers.get_all("Set-Cookie", ()):
            self.cookies.load(each)
        return page

    def form(self, path):
        return fields_of(self.send(path))

    def poll(self, ending):
        while not ending.wait(1):
            self.send("/run/live/"), self.send("/run/indicator/")

    def work(self, ending):
        kind, began_s = WORK[self.number], time.monotonic()
        while not ending.wait(1) and time.monotonic() - began_s < LONGEST_S:
            self.sign(kind) if kind in ROLES else getattr(self, kind)()
        return self.done, self.issuing

    def upload(self):
        token = self.form("/")["csrfmiddlewaretoken"]
        if (count := self.done["uploaded"]) < MOST_SHEETS // 2:
            serial = f"{self.number}-{count}"
            own = f"{bench.READINGS}response_time,80.5,{20 + self.number},21,{20 + count / 10}"
            with bench.sheet(self.folder / "sheets", serial, readings=own).open("rb") as file:
                self.send("/jobs/add/", {"csrfmiddlewaretoken": token, "files": file})
            self.done["uploaded"] += 1

    def type(self):
        page = self.send(path := f"/jobs/{self.number}/readings/")
        place, typed = re.findall(r'<td><input data-cell="([\d,]+)" value="(.*?)"', page)[-1]
        assert typed == str(self.done["typed"] or ""), "a typed cell was lost"
        self.done["typed"] += 1
        cells = json.dumps({place: str(self.done["typed"])})
        self.send(
            f"{path}cells/",
            {"csrfmiddlewaretoken": fields_of(page)["csrfmiddlewaretoken"], "cells": cells},
        )

    def sign(self, step):
        listed = self.send(f"/jobs/?state={'recorded' if step == 'check' else 'checked'}")
        if jobs := re.findall(r'name="job" value="(\d+)"', listed)[-3:]:
            page = self.send(path := "/jobs/together/?job=" + "&job=".join(jobs))
            if step in (sent := fields_of(page) | fields_of(page, step)):
                began_s = time.time()
                page = self.send(path, sent | {"key_password": KEY_PASSWORD}) or self.send(path)
                count = int(re.search(r"已(?:核验|签发) (\d+)", page)[1])
                self.done[step] += count
                self.issuing += [(began_s, time.time())] * (step == "issue" and count > 0)


def ten_desks(address, folder, ready, ending, results):
    with ThreadPoolExecutor(2 * len(WORK)) as threads:
        desks = list(threads.map(lambda n: Desk(address, n, folder), range(len(WORK))))
        ready.set()
        polls = [threads.submit(each.poll, ending) for each in desks]
        results.put(list(threads.map(lambda each: each.work(ending), desks)))
        for each in polls:
            each.result()


def laboratory(folder):
    """Job 1 is for the rig, with typed readings, and jobs 2 and 3 are for the grids."""
    (folder / "lab.toml").write_text(bench.LAB, encoding="utf-8")
    register = registers.create_register(
        folder / "register", folder / "lab.toml", password_of=lambda _: bench.PASSWORD
    )
    calibrator, _, manager = people.people(register)
    for number, kind in enumerate(WORK):
        people.save_person(
            register,
            manager,
            f"D{number}",
            [ROLES.get(kind, "calibrator")],
            password=bench.PASSWORD,
        )
    for table in (*STANDARDS, STANDARDS[1] | {"id": "W1", "name": "秒表", "kind": "stopwatch"}):
        standards.save_standard(register, manager, table)
    seals.save_signing_key(register, manager, key_file(), KEY_PASSWORD)
    settings = {"full_scale": Decimal(100), "resolution": Decimal("0.1"), "detector": "fixed"}
    settings["cylinders"] = ["AN-20", "AN-50", "AN-80"]
    for way in ("rig", "sheet", "sheet"):
        subject = beginning.Subject(details={"serial_number": f"{way}-{time.time()}"})
        beginning.begin(
            register,
            calibrator,
            beginning.NewJob("acrylonitrile", beginning.Way(way), [subject], settings=settings),
        )
    return register


def at_the_bench(tab, port, rounds):
    """Gives each thing with when it happened and how long it took."""
    page, samples = tab.page, []

    def shown(name):
        return page.wait_for_function(
            "name => window.shown?.[name]", arg=name, polling=100
        ).json_value()

    def prompts(go_on):
        Witness.shown.clear(), Witness.prompts.clear()
        tab.press(go_on)
        tab.go("/")
        opened_s, count = time.time(), 0
        while count < PROMPTS_A_LEG:
            (number,) = until(lambda: Witness.prompts.keys() - Witness.shown)
            at_s, shown_s = Witness.prompts[number], shown(f"job-1 prompt {number}")
            if at_s > opened_s:
                samples.append(("prompt", at_s, shown_s - at_s))
                count += 1
            Witness.shown.add(number)
        Witness.began.clear()

    tab.go("/jobs/1/work/")
    page.fill("[name=port]", port)
    for number in range(rounds):
        prompts("继续运行" if number else "开始运行")
        Witness.orders.put("fault emergency_stop:pressed")
        shown_s = shown("job-1 alarm")
        samples.append(("trip", Witness.began["trip"], shown_s - Witness.began["trip"]))
        Witness.orders.put("mend emergency_stop:pressed")
        tab.go("/run/")
        tab.press("解除保护停机")
        prompts("继续运行")
        tab.through("■ 停止", "立即停止")
        at_s = float(page.evaluate("sessionStorage.sent"))
        samples.append(("Stop", at_s, until(lambda: Witness.began.get("stopping")) - at_s))
    return samples


def main(rounds=3):
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"
    with ExitStack() as stack:
        register = laboratory(folder := stack.enter_context(scratch_folder()))
        on_socket.Attendant, ports = Witness, SimpleQueue()
        (folder / "board").mkdir()
        board = folder / "board", load_board("pico-gas"), 40, True, ports.put, lambda _: None
        threading.Thread(target=on_socket.serve, args=board, daemon=True).start()
        command = [sys.executable, "-m", "gasrig", "console", "--no-browser", "--port", "0"]
        command += ["--share", "127.0.0.1:0", "--dir", register.folder]
        console = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        stack.callback(console.terminate)
        address, shared = (console.stdout.readline().decode().strip() for _ in range(2))
        spawn = multiprocessing.get_context("spawn")
        ready, ending, results = spawn.Event(), spawn.Event(), spawn.Queue()
        stack.callback(ending.set)
        spawn.Process(
            target=ten_desks, args=(shared, folder, ready, ending, results), daemon=True
        ).start()
        context = chromium(stack.enter_context(sync_playwright())).new_context()
        context.set_default_timeout(120_000)
        context.add_init_script(_NOTES_CALLS)
        (tab := Tab(context, address)).log_in(bench.CALIBRATOR)
        assert ready.wait(120)
        until(lambda: questions.in_state(register, "issued"))
        samples = at_the_bench(tab, ports.get(), rounds)
        ending.set()
        sys.exit(not report(register, samples, results.get(timeout=300)))


def report(register, samples, results):
    done, met = sum((each for each, _ in results), Counter()), True
    issuing = [span for _, spans in results for span in spans]
    for name, limit_s in (
        ("prompt", SHOWN_WITHIN_S),
        ("trip", SHOWN_WITHIN_S),
        ("Stop", STOPPED_WITHIN_S),
    ):
        times, took = zip(
            *((at_s, took_s) for what, at_s, took_s in samples if what == name), strict=True
        )
        busy = sum(any(first < each < last for first, last in issuing) for each in times)
        print(
            f"{name}: median {statistics.median(took):.2f} s, worst {max(took):.2f} s,"
            f" of {len(took)} ({busy} during an issue)"
        )
        met &= max(took) < limit_s
    entries = Counter((each.action, each.job_id) for each in questions.trail(register))
    steps = Counter(action for action, _ in entries.elements())
    numbers = sorted(job.issued.count for job in questions.in_state(register, "issued"))
    print(dict(done), f"load average {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else "")
    assert [steps[each] for each in ("recorded", "checked", "issued")] == [
        done[each] for each in ("uploaded", "check", "issue")
    ]
    assert numbers == list(range(1, done["issue"] + 1)) and not registers.verify(register).faults
    assert all(count == 1 for (action, _), count in entries.items() if action == "issued")
    print("Nothing was lost or signed twice.")
    return met


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
