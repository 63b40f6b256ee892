"""The run behind the pages."""

import time

import pytest

from gasrig.device import starting
from gasrig.logs.run_log import read_log
from gasrig.workflows.bench.demo import begin_sample
from gasrig.workflows.lab import beginning, questions, signing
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


def restart(technician):
    technician.station.close()
    del technician.console.station
    technician.station.wake()


def state(technician, job):
    return find_job(technician.console.register, job).state


def test_a_run_that_ends_while_no_console_is_there_reaches_each_of_its_jobs(technician, board):
    second = {"count": "2", "i2.serial_number": "0043"} | under("i2.source", MODBUS | {"unit": "2"})
    job = technician.begin(*WIRED, second)
    task = technician.start(job)
    until(lambda: task.prompt)
    technician.station.close()
    board.run_alone()
    restart(technician)
    assert finished(technician.station.run()).recorded == [job, job + 1]
    records = [review(technician.console.register, each).record for each in (job, job + 1)]
    assert [(r.run.instrument, r.settings.text("serial_number")) for r in records] == [
        (1, "0042"),
        (2, "0043"),
    ]
    assert "响应时间" in technician.sees()
    restart(technician)
    assert technician.station.run() is None


def test_a_lost_board_shows_no_value_and_gets_its_stop_when_it_is_back(technician, board):
    board.controls.speed = 1
    job = technician.begin(*WIRED)
    task = technician.start(job)
    until(lambda: task.live and task.last_running)
    assert "设定值 0.5" in until(lambda: "设定值" in (said := technician.sees()) and said)
    board.plugged = False
    said = until(lambda: "连接已中断 只要" in (said := technician.sees()) and said)
    assert "— L/min" in said
    assert "剩余时间" not in said
    stranger = Visitor(technician.console)
    assert "尚未停止" in words(stranger.post("/run/stop/", follow=True))
    board.controls.speed, board.plugged = 100_000, True
    finished(task)
    assert "已由操作者停止" in technician.sees()
    restart(technician)
    assert "继续运行" in technician.sees()
    other = technician.begin(*WIRED, {"i1.serial_number": "0043"})
    refused = technician.start(other)
    until(lambda: refused.done)
    assert "目前仍可继续" in technician.sees()
    assert "放弃控制板上未完成的运行" in technician.sees(f"/jobs/{other}/work/")
    assert (board.ask("status")["run"], state(technician, job)) == (1, "begun")


def test_after_a_power_cut_the_purge_that_is_owed_is_not_forgotten(technician, board):
    job = technician.begin(*WIRED)
    board.controls.speed = 50
    task = technician.start(job)
    until(lambda: task.status and task.status["gas"] == "zero")
    technician.station.close()
    board._boot()
    restart(technician)
    finished(technician.station.run())
    assert "装置尚未吹扫" in technician.sees()
    board.controls.speed = 100_000
    technician.visitor.post("/rig/", {"do": "clear"})
    finished(technician.station.servicing)
    assert "尚未吹扫" not in technician.sees() and "继续运行" in technician.sees()


def test_another_jobs_run_is_never_taken_for_this_ones(technician, board):
    ours = technician.begin(*WIRED)
    task = technician.start(ours)
    until(lambda: task.live)
    technician.station.close()
    board.ask("stop")
    board.run_alone()
    for file in board._storage._path.glob("*"):  # as a Pico erases files that it cannot mount
        if not file.name.startswith("board"):
            file.unlink()
    board._boot()
    other = technician.begin(*WIRED, {"i1.resolution": "1"})
    starting.send_plan(board, beginning.plan_of(technician.console.register, other).sealed())
    board.pass_time(3)
    assert board.ask("start")["run"] == task.ticket.run
    board.run_alone()
    restart(technician)
    until(lambda: technician.station.run().done)
    assert "已没有本任务的运行记录" in technician.sees()
    assert state(technician, ours) == "begun"


def test_a_run_that_the_button_started_is_found_followed_and_added(technician, equipped, board):
    register, job = technician.console.register, technician.begin(*WIRED)
    starting.send_plan(board, beginning.plan_of(register, job).sealed())
    signing.cancel(register, equipped.calibrator, job, "由按钮启动")
    board.pass_time(3)
    board.ask("start")
    board.controls.answers = True
    technician.visitor.post("/rig/", {"do": "find"})
    finished(technician.station.servicing)
    (added,) = questions.in_state(register, "recorded")
    assert added.details["serial_number"] == "0042"
    technician.visitor.post("/rig/", {"do": "pull", "delete": "on"})
    name = finished(technician.station.servicing).pulled[0].folder.name
    assert technician.visitor.post("/rig/add/", {"run": name}).url == f"/jobs/{added.id}/"
    assert board.ask("logs")["logs"] == []


def test_a_press_does_not_wait_for_a_poll_and_says_how_old_it_is(technician, board, monkeypatch):
    job = technician.begin({"way": "rig"}, CUSTOMER, DETECTOR, only("adjustment"))
    task = technician.start(job)
    while until(lambda: task.prompt)["kind"] != "number":
        technician.answer()
    monkeypatch.setattr("gasrig.workflows.bench.task.FRESH_S", 600)
    board.advance = lambda: board.pass_time(0.1) * 0 + 300  # the next poll is minutes away
    time.sleep(0.5)
    board.asked.clear()
    assert technician.answer("abc")["shown_back"] is False
    assert technician.answer("999999", confirmed="1")["closed"] is False
    assert technician.answer("0.20")["shown_back"] is True
    assert not [each for each in board.asked if each[0] == "answer"]
    assert technician.answer("0.20", confirmed="1", ago_ms="1500")["closed"] is True
    (sent,) = [arguments for command, arguments in board.asked if command == "answer"]
    assert sent["text"] == "0.20"
    assert 1500 <= sent["ago_ms"] < 6000
    assert Visitor(technician.console).post("/run/answer/", {"id": "1"}).status_code == 302


def test_a_run_by_hand_outlasts_its_console_and_says_what_to_close(technician):
    cylinders = {"i1.serial_number": "B-1", "cylinders.1": "0.1", "cylinders.2": "0.4"}
    cylinders |= {"cylinders.3": "0.6", "gas_uncertainty": "1"}
    items = {f"items.{name}": "0" for name in ("stability", "temperature", "flow")}
    room = {"ambient_c": "21", "humidity_rh": "50"}
    job = technician.begin(
        {"spec": "breath-alcohol", "way": "by_hand"}, CUSTOMER, cylinders, items, room
    )
    task = technician.start(job)

    def reply():
        prompt = until(lambda: technician.station.run().prompt or technician.station.run().done)
        if prompt is not True:
            middle = f"{sum(prompt.get('expect', (0, 0))) / 2:.3f}"
            technician.answer(middle if prompt["kind"] == "number" else "", confirmed="1")

    while (task.status or {}).get("activity", {}).get("readings", 0) < 7:
        reply()
    until(lambda: sum(len(each.readings) for each in task.so_far.items.values()) >= 7)
    assert "已记录的读数" in technician.sees()
    restart(technician)
    assert technician.station.run().warning.zh in technician.sees()
    assert "关闭" in technician.station.run().warning.zh
    task = technician.go_on("resume", job)
    while not task.done:
        reply()
    found = review(technician.console.register, job)
    assert len(found.analysis.select("error")) == 3
    assert read_log(technician.console.register.path(found.job.source) / "run.log").breaks


def test_a_run_that_cannot_start_says_why_and_leads_back(technician):
    job = technician.begin(*WIRED)
    task = technician.start(job)
    until(lambda: task.done)
    said = technician.sees()
    assert "没有找到控制板" in said
    assert "返回开始页面" in said
    assert "`" not in said
    assert technician.station.ticket_of(job) is None
    refused = technician.visitor.post("/rig/", {"do": "find", "port": "spy://x?file=y"})
    assert refused.status_code == 400


def test_the_rig_tests_itself_and_nothing_else_begins_meanwhile(technician, board):
    board.controls.speed, job = 1, technician.begin(*WIRED)
    technician.visitor.post("/rig/", {"do": "selftest"})
    assert technician.visitor.post(f"/jobs/{job}/work/").status_code == 400
    assert "停止" in technician.sees("/run/indicator/")
    board.controls.speed = 100_000
    finished(technician.station.servicing)
    assert "自检通过" in technician.sees("/rig/progress/")
    assert "--" not in technician.sees("/rig/progress/")


def test_the_filters_values_are_given_after_a_reference_monitors_run(technician):
    technician.console.demo = True
    controls = technician.station.boards.controls
    controls.speed, controls.answers = 100_000, True
    monitor = {"i1.serial_number": "R-1", "full_scale": "10"} | under("sources.reference", MODBUS)
    items = {"items.duct_stability": "0", "items.ports": "0"}
    job = technician.begin({"spec": "fume-reference", "way": "rig"}, CUSTOMER, monitor, items)
    finished(technician.start(job))
    filters = {f"row{3 + n}": [value] * 3 for n, value in enumerate(("2.5", "5", "8"))}
    path = f"/jobs/{job}/readings/"
    assert technician.visitor.post(path, filters | {"row3": "=x", "why": "报告"}).status_code == 400
    assert technician.visitor.post(path, filters | {"why": "报告"}).status_code == 302
    # It read about 2 mg/m³, against 2.5 on the filters.
    lowest = review(technician.console.register, job).analysis.select("error")[0]
    assert lowest.value == pytest.approx(-20, abs=2)
    assert 'value="2.5"' in technician.visitor.get(path).text


def test_the_demos_sample_waits_for_a_newcomer_at_each_prompt(technician, equipped):
    technician.console.demo = True
    technician.station.boards.controls.speed = 100_000
    job = begin_sample(equipped.register, equipped.calibrator).id
    task = technician.start(job)
    while until(lambda: task.prompt)["key"] != "alarm_indications":
        technician.answer()
    time.sleep(1)
    assert technician.answer("11")["closed"] is False
    assert technician.answer("11-") == {"closed": True, "remark": "", "shown_back": False}
    until(lambda: task.status["activity"]["item"].startswith("示值误差"))
    technician.station.stop()
    finished(task)
    finished(technician.go_on("keep", job))
    assert review(equipped.register, job).record.settings.text("alarm_vibration") == "absent"
