"""From the value on the display to a setting, which is kept with its model and handed on."""

import socket
import threading
from contextlib import suppress
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

from gasrig.workflows import model_settings
from host_tools.console.work.technician import until
from host_tools.register.bench import CALIBRATOR

FROZEN = Path(__file__).parents[2] / "plans/frozen/models-1.toml"


@pytest.fixture
def sensor_module():
    """It answers each request with 25.3, and gives its port's name."""

    def serve():
        with suppress(OSError):
            while True:
                with listener.accept()[0] as line, suppress(ConnectionError):
                    while line.recv(100):
                        line.sendall(bytes.fromhex("FF 04 03 01 00 FD 13 88 60"))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"socket://127.0.0.1:{listener.getsockname()[1]}"


@pytest.mark.slow
def test_a_setting_is_found_used_and_kept(lab, tab, sensor_module, monkeypatch):
    monkeypatch.setattr("gasrig.workflows.probe._USUAL_S", 2)
    page = tab.page
    tab.log_in(CALIBRATOR)
    tab.press("新建任务")
    page.check('[name="way"][value="by_hand"]')
    page.select_option('[id="i1.source.via"]', "frame")
    typed = {"source.port": sensor_module, "source.request_hex": "FF 01", "model": "ZX-9"}
    for name, value in typed.items():
        page.fill(f'[id="i1.{name}"]', value)
    for shown in ("[data-use]", ".trial .badge.good"):
        page.locator(".trial > input").fill("25.3")
        page.click("[data-try]")
        page.locator(shown).first.click()
        page.wait_for_selector("#job:not([data-following])")
    expect(page.locator('[id="i1.source.offset"]')).to_have_value("4")
    [kept] = until(lambda: model_settings.kept(lab.register), 20)
    assert (kept.model, kept.keys["start_hex"], "port" in kept.keys) == ("ZX-9", "ff04", False)


def test_another_labs_setting_fills_in_the_form_and_is_exported_again(technician):
    technician.types_everything = False
    visitor, content = technician.visitor, FROZEN.read_bytes()
    sent = {"file": SimpleUploadedFile("m.toml", content)}
    assert visitor.post("/register/models/", sent).status_code == 302
    assert "flag_good = 1" in technician.sees("/register/models/")
    assert visitor.get("/register/models/?export").content == content
    values = technician.open_form().type({"way": "by_hand", "i1.model": "ｇｔ 100"}).boxes.values
    assert (values["i1.source.via"], values["i1.source.decimals_register"]) == ("modbus", "1")
    values = technician.open_form().type({"way": "by_hand", "i1.model": "GT-200"}).boxes.values
    assert values["i1.source.via"] == "typed"
