"""Somebody who fills in the console's forms as a browser would, without its scripts."""

import datetime
import json
import time
from decimal import Decimal
from html.parser import HTMLParser

from host_tools.console.visitors import words
from host_tools.register.bench import CALIBRATOR

_TRACED = {"certificate": "CERT-1", "expiry": datetime.date(2099, 12, 31)}
STANDARDS = [
    _TRACED
    | {
        "id": "AN-30",
        "name": "空气中丙烯腈气体标准物质",
        "serial_number": "CYL-30",
        "lot": "LOT-30",
    }
    | {"value": Decimal("30.2"), "unit": "umol/mol", "uncertainty": 2},
    _TRACED
    | {"id": "C1", "name": "控制器时钟", "kind": "clock", "mpe": "0.10 s/h", "serial_number": "R1"},
]
CUSTOMER = {"customer": "甲化工", "customer_address": "甲路 2 号"}
DETECTOR = {
    "i1.serial_number": "0042",
    "i1.model": "M-7",
    "i1.instrument": "丙烯腈检测仪",
    "i1.manufacturer": "某仪器厂",
    "i1.full_scale": "100",
    "i1.resolution": "0.1",
    "i1.detector": "portable",
}
MODBUS = {"via": "modbus", "register": "0", "type": "float32", "decimals": "1"}


def under(prefix, table):
    return {f"{prefix}.{key}": value for key, value in table.items()}


def only(*items):
    every = ("adjustment", "error", "repeatability", "response_time", "drift")
    return {f"items.{name}": str(int(name in items)) for name in every}


WIRED = ({"way": "rig"}, CUSTOMER, DETECTOR, under("i1.source", MODBUS), only("response_time"))


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def finished(task):
    until(lambda: task.done)
    assert not task.error.en
    return task


class Boxes(HTMLParser):
    """What a page's forms would send, and its grid's cells."""

    def __init__(self, response):
        super().__init__()
        self.values, self.cells, self.labelled, self.wrong, self.options = {}, {}, {}, set(), {}
        self._select = None
        self.feed(response.text.partition("<main")[2] or response.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, value = given.get("name"), given.get("value", "")
        if "aria-invalid" in given:
            self.wrong.add(name)
        if "data-cell" in given:
            self.cells[given["data-cell"]] = value
            self.labelled.setdefault(given.get("aria-label"), []).append(given["data-cell"])
        elif tag in ("select", "datalist"):
            self._select = name
        elif tag == "option" and self._select:
            self.options.setdefault(self._select, []).append(value)
            if "selected" in given or self._select not in self.values:
                self.values[self._select] = value
        elif (
            tag == "input"
            and name
            and ("checked" in given or given.get("type") not in ("radio", "checkbox"))
        ):
            self.values[name] = value


class Technician:
    types_everything = True  # so the register need not be asked what it knows, which is quicker

    def __init__(self, visitor, name=CALIBRATOR):
        self.visitor = visitor.log_in(name)
        self.console, self.boxes = visitor.console, None

    @property
    def station(self):
        return self.console.station

    def open_form(self, query=""):
        self.boxes = Boxes(self.visitor.get(f"/new/{query}"))
        return self

    def type(self, *tables):
        """Box by box, so that each must be on the form by then."""
        for name, value in (pair for table in tables for pair in table.items()):
            assert name in self.boxes.values, name
            changed, self.boxes.values[name] = self.boxes.values[name] != value, value
            looked_up = name.endswith(_LOOKED_UP) and not self.types_everything
            if changed and (looked_up or name.endswith(_FOLLOWED)):
                sent = self.boxes.values | {"changed": name}
                self.boxes = Boxes(self.visitor.post("/new/follow/", sent))
        return self

    def submit(self):
        return self.visitor.post("/new/", self.boxes.values)

    def begin(self, *tables):
        response = self.open_form().type(*tables).submit()
        assert response.status_code == 302, words(response)[:600]
        return int(response.url.split("/")[2])

    def grid(self, job):
        return Boxes(self.visitor.get(f"/jobs/{job}/readings/"))

    def save(self, job, cells):
        return self.visitor.post(f"/jobs/{job}/readings/cells/", {"cells": json.dumps(cells)})

    def start(self, job, **choices):
        response = self.visitor.post(f"/jobs/{job}/work/", choices)
        assert response.status_code == 302, words(response)
        return self.station.run(f"job-{job}")

    def go_on(self, how, job):
        assert self.visitor.post("/run/go-on/", {"how": f"{how} job-{job}"}).status_code == 302
        return self.station.run(f"job-{job}")

    def answer(self, text="", of="", **more):
        task = self.station.run(of)
        sent = {"of": task.name, "id": until(lambda: task.prompt)["id"], "text": text, **more}
        return self.visitor.post("/run/answer/", sent).json()

    def sees(self, path="/run/"):
        return words(self.visitor.get(path))


_LOOKED_UP = ("customer", "serial_number", "model")
_FOLLOWED = ("spec", "way", "count", "full_scale", "via")
_FOLLOWED += ("alarm", "setting", "HCl", "CO", "cylinders.1", "cylinders.2", "cylinders.3")
