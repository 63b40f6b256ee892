"""Several rigs on one console, the room on their boards, and who is called when."""

import re

import pytest

from gasrig.common.text import Text
from gasrig.console.calling import call_once
from gasrig.device.pulling import board_logs
from gasrig.workflows.lab.review import find_job, review
from host_tools.console.visitors import Visitor, words
from host_tools.console.work.technician import (
    CUSTOMER,
    DETECTOR,
    MODBUS,
    WIRED,
    finished,
    only,
    under,
    until,
)

pytestmark = pytest.mark.slow
TYPED = ({"way": "rig"}, CUSTOMER, DETECTOR, only("adjustment"))
FUME = ({"spec": "fume", "way": "rig"}, CUSTOMER, {"i1.serial_number": "F-1", "full_scale": "10"})


def test_each_job_finds_its_own_rig_and_a_key_or_a_stop_reaches_only_that(technician, plug_in):
    fume, gas = plug_in("fume"), plug_in("gas")
    detector, monitor = technician.begin(*TYPED), technician.begin(*FUME)
    first, second = technician.start(detector), technician.start(monitor)
    until(lambda: first.prompt and second.prompt)
    assert (first.ticket.port, second.ticket.port) == (gas.name, fume.name)
    assert "只停止 0042 只停止 F-1 不停止 全部停止" in technician.sees("/run/indicator/")
    assert "丙烯腈气体检测仪" in technician.sees(f"/run/live/?of=job-{detector}")

    third = technician.begin({"spec": "acrylonitrile"}, *TYPED, {"i1.serial_number": "0043"})
    refused = technician.visitor.post(f"/jobs/{third}/work/")
    assert (refused.status_code, "该工位正在运行" in words(refused)) == (400, True)

    assert technician.answer(of=second.name)["closed"]
    assert [any(c == "answer" for c, _ in each.asked) for each in (fume, gas)] == [True, False]
    unaddressed = {"id": first.prompt["id"], "text": "1", "confirmed": "1"}
    technician.visitor.post("/run/answer/", unaddressed)
    assert "answer" not in dict(gas.asked)

    technician.station.close()
    del technician.console.station
    technician.station.wake()
    first, second = map(technician.station.run, (first.name, second.name))
    until(lambda: first.live and second.live)
    Visitor(technician.console).post("/run/stop/", {"of": second.name})
    finished(second)
    assert gas.ask("status")["state"] == "running"
    Visitor(technician.console).post("/run/stop/")
    assert "已由操作者停止" in finished(first).ticket.ending.zh


def test_old_logs_make_room_once_they_are_saved(technician, board, monkeypatch):
    board.controls.answers = True
    earlier = finished(technician.start(technician.begin(*WIRED)))
    (log,) = earlier.ticket.folder.glob("*/run.log")
    (old,), room = board._storage._path.glob("*.log"), board._storage.free_bytes
    monkeypatch.setattr(board._storage, "free_bytes", lambda: 20_000 if old.exists() else room())
    later = finished(technician.start(technician.begin(*WIRED, {"i1.serial_number": "0043"})))
    assert find_job(technician.console.register, later.recorded[0]).state == "recorded"
    assert list(board_logs(board)) == [2]
    (moved,) = technician.console.folder.glob("runs/pulled/*/run.log")
    assert moved.read_bytes() == log.read_bytes()


def test_the_console_calls_while_no_page_can(technician, board):
    console, calls = technician.console, []
    task = technician.start(technician.begin(*TYPED))
    until(lambda: task.prompt)
    technician.visitor.get("/run/indicator/?sounding")
    heard_s, called = console.page_sounds_s, {}
    for later_s in (1, 5, 6, 34, 35):
        technician.visitor.get("/run/indicator/")  # a page that the browser keeps silent

        def call(indicator, new, at_s=later_s):
            calls.append((at_s, indicator.headline.zh, new))

        called = call_once(console, call, called, heard_s + later_s)
    assert calls == [(5, "等待操作", True), (35, "等待操作", False)]


def test_a_lost_board_and_then_a_trip_each_call_until_they_are_silenced(
    technician, board, monkeypatch
):
    monkeypatch.setattr("gasrig.workflows.bench.task._LONG_LOST_S", 0)

    def calling():
        return [each.headline.zh for each in technician.station.indicators() if each.calling]

    board.controls.speed = 1
    task, stranger = technician.start(technician.begin(*WIRED)), Visitor(technician.console)
    until(lambda: task.live)
    board.plugged = False
    assert until(calling) == ["与装置的连接已中断"]
    stranger.post("/run/silence/")
    assert not calling()
    board.plugged = board.controls.emergency_stop = True
    board.controls.speed = 100_000
    finished(task)
    assert calling() == ["装置已保护停机"] and "将急停按钮复位" in technician.sees()
    stranger.post("/run/silence/")
    assert not calling() and "装置已保护停机" in technician.sees("/run/indicator/")


@pytest.mark.parametrize(("way", "prompts"), [("rig", 3), ("by_hand", 8)])
def test_prompts_and_steps_follow_the_language_of_the_page(technician, board, way, prompts):
    task = technician.start(technician.begin(*TYPED[1:3], {"way": way}, only("adjustment")))
    for _ in range(prompts):
        prompt = until(lambda: task.prompt)
        assert prompt["text"] in technician.sees("/run/live/")
        technician.visitor.speak("en")
        assert not re.search("[一-鿿]", technician.sees("/run/live/").replace("甲化工", ""))
        technician.visitor.speak("zh")
        middle = sum(prompt.get("expect", (prompt.get("low", 0), prompt.get("high", 0)))) / 2
        technician.answer(f"{middle:.1f}" * (prompt["kind"] == "number"), confirmed="1")


def test_a_breath_rig_is_tuned_from_its_page(technician, plug_in):
    rig = plug_in("breath")
    technician.visitor.post("/rig/", {"do": "tune"})
    until(lambda: "出口温度" in technician.sees("/rig/progress/"))
    finished(technician.station.servicing)
    assert "满功率升温速率" in technician.sees("/rig/progress/")
    assert list(rig._storage._path.glob("tuning.json"))


def test_a_flue_gas_monitor_and_a_fume_monitor_are_run_side_by_side(technician, plug_in):
    for rig in ("gas", "fume"):
        plug_in(rig).controls.answers = True
    hcl = {"gases.CO": "0", "gases.HCl.unit": "mg/m3", "gases.HCl.full_scale": "200"}
    hcl |= under("gases.HCl.cylinders", {"1": "41.2", "2": "101", "3": "162"})
    hcl |= {"gases.HCl.gas_uncertainty": "3", "sources.HCl.via": "hj212"}
    monitor = {"spec": "cems", "way": "rig", "i1.serial_number": "C-1"}
    flue = technician.begin(
        monitor, CUSTOMER, hcl, {"sources.HCl.period_s": "2"}, only("response_time")
    )
    others = ("appearance", "zero_drift", "adjustment", "repeatability", "response_time")
    wired = under("sources.instrument", MODBUS | {"decimals": "2"})
    fume = technician.begin(*FUME, wired, {f"items.{name}": "0" for name in others})
    for task in [technician.start(job) for job in (flue, fume)]:
        finished(task)
    flue, fume = (review(technician.console.register, job).analysis for job in (flue, fume))
    # The plant's monitor has 30 s of delay and a lag of 20 s: T1 / 2 + T2 = 15 + 20 ln 10.
    assert flue.select("response_time")[0].value == pytest.approx(61, abs=3)
    assert [abs(each.value) < 8 for each in fume.select("error")] == [True] * 3


def test_a_rig_that_does_not_suit_the_gas_starts_only_once_that_is_agreed(
    technician, board, monkeypatch
):
    caution = Text("The valves are of brass.", "阀体为黄铜。")
    monkeypatch.setattr("gasrig.workflows.fitness.cautions", lambda board, plan: [caution])
    monkeypatch.setattr(type(board), "virtual", False)
    board.controls.speed, job = 1, technician.begin(*WIRED)
    refused = technician.start(job, give_up="on")
    until(lambda: refused.done)
    assert "阀体为黄铜。 运行没有开始" in technician.sees()
    assert "plan_write" not in dict(board.asked)
    assert "阀体为黄铜。 是否仍然开始" in technician.sees(f"/jobs/{job}/work/")
    task = technician.start(job, start_anyway="on")
    until(lambda: task.live)
    assert board.ask("status")["state"] == "running" and "阀体为黄铜" in technician.sees()
