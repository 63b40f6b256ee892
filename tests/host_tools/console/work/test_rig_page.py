"""The Rig page's drawings and commissioning."""

import base64
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from gasrig.common.bundled_files import BOARDS_DIR
from host_tools.console.work.technician import finished, until

pytestmark = pytest.mark.slow


def test_a_board_file_of_ones_own_is_drawn_and_a_wrong_one_is_refused(technician):
    own = (BOARDS_DIR / "pico-fume" / "board.toml").read_bytes().replace(b"pin = 11", b"pin = 13")

    def drawn(content):
        upload = SimpleUploadedFile("mine.toml", content)
        return technician.visitor.post("/rig/drawings/", {"board_file": upload}).text

    page = drawn(own)
    schematic = base64.b64decode(
        re.search(r'<img src="data:image/svg\+xml;base64,([^"]+)', page)[1]
    )
    assert "GP13（第 17 脚）" in schematic.decode() and "3780 m³/h" in page
    assert "引脚 2 已被" in drawn(own.replace(b"pin = 13", b"pin = 2"))


def test_a_rig_is_commissioned_by_its_buttons_and_its_report_is_kept(technician, plug_in):
    plug_in("fume")
    technician.visitor.post("/rig/", {"do": "commission"})
    task = technician.station.servicing
    first = until(lambda: task.dialogue.question)
    assert "请断开市电" in technician.sees("/rig/progress/")
    technician.visitor.post("/rig/reply/", {"reply": f"{first.number - 1} no"})  # an old page's

    def agree():
        if question := task.dialogue.question:
            technician.visitor.post("/rig/reply/", {"reply": f"{question.number} yes"})
            until(lambda: task.dialogue.question is not question)
        return task.done

    until(agree)
    assert finished(task).result.zh == "装置调试通过。"
    (address,) = re.findall(r'href="(/rig/report/[^"]+)', technician.visitor.get("/rig/").text)
    assert technician.visitor.get(address).content.startswith(b"%PDF")
    assert technician.visitor.get("/rig/report/?name=../seal.txt").status_code >= 400


def test_stop_ends_a_commissioning_that_waits_for_an_answer(technician, board):
    technician.visitor.post("/rig/", {"do": "commission"})
    task = technician.station.servicing
    until(lambda: task.dialogue.question)
    technician.station.stop()
    until(lambda: task.done)
    assert task.error.zh == "调试已中止。"
