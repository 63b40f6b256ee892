import json
import re

import pytest

from gasrig.cli.live_picture import trend
from gasrig.common.text import Text
from gasrig.device.questions import Question
from gasrig.plans.builder import label
from support.boards import BenchPort, command
from support.rigs import all_off, blank_plan, board, log_of, plan_of, started
from virtual.bench import VirtualRig


def idle(rig_name="breath"):
    """With the instruments of the breath rig's own job connected."""
    plan = plan_of("breath-alcohol").sealed() if rig_name == "breath" else None
    return BenchPort(VirtualRig(board(rig_name), plan))


def interrupt_after(port, seconds):
    def write(data):
        if port.now_s() > seconds:
            port.before_write = lambda data: data
            raise KeyboardInterrupt
        return data

    port.before_write = write


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "job.toml").write_text('items = ["flow"]\nwait_scale = 0.01\n', encoding="utf-8")


def test_leaving_the_view_does_not_stop_the_run_and_it_attaches_again(tmp_path):
    port = idle()
    interrupt_after(port, 30)
    assert "goes on" in command(port, "run", "breath-alcohol", "--job", "job.toml").said
    assert json.loads(command(port, "status", "--json").said)["state"] == "running"
    assert "gasrig stop" in command(port, "run", "cems").said
    done = command(port, "run")
    assert done.status == 0, done.said
    assert (tmp_path / "runs/run-00001-virtual/run.log").read_bytes() == log_of(port.rig)
    assert "Nothing is running. Run 1 finished." in command(port, "run").said


@pytest.mark.slow
def test_the_view_on_a_terminal_shows_step_time_readings_and_a_trend(monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    port = idle()
    interrupt_after(port, 60)
    said = command(port, "run", "breath-alcohol").said
    for shown in ("warm-up, waiting until steady", " left, 0 readings", "°C", "L/min", "▅▆▇█"):
        assert shown in said


def test_a_trip_is_told_cleared_and_resumed():
    port = idle()
    port.rig.world.each_second = lambda t_s, _: port.rig.world.set_fault("outlet_c:open", t_s > 40)
    done = command(port, "run", "breath-alcohol", "--job", "job.toml")
    assert done.status == 1
    assert "Run 1 tripped: the outlet temperature sensor does not answer. Check" in done.said
    assert "mend that first" in command(port, "clear").said
    assert "gasrig clear" in command(port, "run", "--resume").said
    port.rig.world.each_second = None
    port.rig.world.set_fault("outlet_c:open", False)
    assert "Run 1 can be resumed (`gasrig run --resume`)" in command(port, "clear").said
    assert "Run 1 finished" in command(port, "run", "--resume").said


def test_stop_waits_for_the_purge():
    port = BenchPort(started(plan_of("cems")))
    port.sleep(60)
    assert "Run 1 was stopped" in command(port, "stop").said
    assert port.now_s() > 60 + 120 + 60
    assert all_off(port.rig)


@pytest.mark.slow
def test_tune_stores_the_plants_own_values():
    port = BenchPort(VirtualRig(board("breath"), keys={"heater_w": 80}))
    done = command(port, "tune")
    assert done.status == 0, done.said
    values = port.rig.controller.tuning()
    assert values["outlet_rate_c_s"] == pytest.approx(80 / 250 * 0.715, rel=0.1)
    assert f"{values['outlet_rate_c_s']:.4g}" in done.said


def test_a_failed_tune_says_why_and_stores_nothing():
    port = idle()
    port.rig.world.set_fault("supply:none")
    done = command(port, "tune")
    assert done.status == 1
    assert "no flow" in done.said
    assert "tuning.json" not in port.rig.storage.files
    assert "needs no tuning" in command(idle("gas"), "tune").said


@pytest.mark.parametrize(
    "words", [["cems"], ["breath"], ["fume", "--resume"], ["--job", "job.toml"], ["--store"]]
)
def test_bad_usage_starts_nothing(words):
    port = idle("fume")
    assert command(port, "run", *words).status == 2
    assert port.rig.command("status")["run"] == 0


def test_a_real_board_needs_a_job_file(monkeypatch):
    monkeypatch.setattr("virtual.machine.DEVICE_ID", bytes.fromhex("e6614103e7452d2f"))
    done = command(idle(), "run", "breath-alcohol")
    assert done.status == 2
    assert "gasrig template" in done.said


def test_a_refused_reading_is_asked_for_again_and_text_stays_text():
    plan = blank_plan("breath")
    plan.source("analyser", 0, 3)
    plan.read(label("analyser", "x", 0, 1), text=Text("", "[bold]读数\x1b[2J"))
    port = BenchPort(started(plan))
    port.rig.technician = None
    lines = iter(["40.2", "", "0.420", "０．４００", ""])
    said = command(port, "run", typist=lambda: next(lines)).said
    assert "[bold]读数 [2J" in said
    assert re.search("未被接受：.*0.*3", said)
    assert log_of(port.rig).count(b" reading ") == 1
    assert b'"value":"0.400"' in log_of(port.rig)


@pytest.mark.parametrize(
    ("kind", "may_fail", "typed", "answer"),
    [
        ("number", False, ["", "abc", "0.4 mg/L", ""], None),
        ("number", False, ["0.40", "oops", ""], None),
        ("number", False, ["none", ""], None),
        ("number", False, ["0。40", ""], "0.40"),
        ("number", True, ["无"], "none"),
        ("press", True, ["None"], "none"),
        ("press", False, ["no"], None),
        ("press", False, [""], ""),
        ("text", False, ["外观完好"], "外观完好"),
    ],
)
def test_what_counts_as_an_answer(kind, may_fail, typed, answer):
    question = Question({"kind": kind, "may_fail": may_fail, "text": "?"})
    taken = [each if isinstance(each, str) else None for each in map(question.take, typed)]
    assert taken == [None] * (len(typed) - 1) + [answer]


def test_a_trend_scales_to_its_values_hides_noise_and_suits_the_console():
    assert trend([0, 1, 2, 3, 4, 5, 6, 7], 1, "gbk") == "▁▂▃▄▅▆▇█"
    assert trend([34.001, 34.0, 34.002], 0.4, "utf-8") in ("▅▄▅", "▄▄▅")
    assert trend([0, 7], 1, "ascii") == "_#"


def test_a_prompt_with_no_keyboard_is_said_at_once_and_the_rig_is_left_waiting(monkeypatch):
    monkeypatch.setattr("support.boards.ScriptedKeyboard.ended", True)
    plan = blank_plan("breath")
    plan.ask("ready", Text.of("Ready?"))
    port = BenchPort(started(plan))
    port.rig.technician = None
    done = command(port, "run")
    assert done.status == 1
    assert done.said.count("there is no terminal") == 2  # as the prompt opens, and on leaving
    assert port.now_s() < 30
    assert port.rig.command("status")["activity"]["prompt"]["key"] == "ready"


def test_a_run_says_what_was_filled_in_and_that_the_rig_is_untuned():
    said = command(idle(), "run", "breath-alcohol", "--job", "job.toml", "--detach").said
    assert "cylinders = [0.1, 0.4, 0.6]" in said
    assert "has not been tuned" in said
