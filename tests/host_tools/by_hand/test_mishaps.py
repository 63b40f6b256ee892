"""A laptop that is closed, sleeps or has its clock changed, in virtual time."""

import tomllib
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import pytest

import gasrig
from gasrig.by_hand.clock import PcClock
from gasrig.by_hand.files import RunFolder
from gasrig.by_hand.rehearsal import Rehearsal, equipment
from gasrig.common.text import Text
from gasrig.logs.run_log import read_log
from gasrig.simulation.plant_file import PlantChanges
from gasrig.workflows.planning import plan_for_job
from support.amending import logged_readings

pytestmark = pytest.mark.slow

WIRED = (
    '{ via = "modbus", port = "COM3", register = 0, type = "float32", decimals = 1,'
    " period_s = 0.5, steady_window_s = 6 }"
)
JOB = """
full_scale = 100
cylinders = [20.0, 50.0, 80.0]
gas_uncertainty = 2
resolution = 0.1
detector = "fixed"
language = "en"
wait_scale = 0.02
"""
EVERY_S = 72  # a fiftieth of the hour
QUICK = {"instrument_delay_s": 1, "instrument_lag_s": 2, "instrument_noise": 0}


class Lab:
    def __init__(self, folder, item, sources=f"sources.instrument = {WIRED}", **plant):
        content = tomllib.loads(f'{JOB}items = ["{item}"]\n{sources}', parse_float=Decimal)
        plan = plan_for_job("acrylonitrile", content, "job", virtual=False, manual=True)
        self.rig, _ = equipment(plan, PlantChanges(QUICK | plant), 0, False, lambda *_: None)
        self.run = Rehearsal(self.rig, RunFolder.create(folder, plan.sealed()))

    def until(self, condition):
        while not condition(self.run.board.status().get("activity", {})):
            assert not self.run.board.last, self.run.board.last
            self.run.turn()

    def until_waiting_for(self, number):
        self.until(lambda now: now.get("wait_left_s") and now["rounds"][0][0] == number)

    def away(self, seconds):
        self.rig.run_for(seconds)

    def finish(self):
        while not self.run.board.last:
            self.run.turn()
        assert self.run.board.last["outcome"] == "finished"
        self.log = read_log(self.run.folder.log)

    def result(self, item):
        self.analysis = gasrig.analyze(self.run.folder.path)
        return next(float(each.value) for each in self.analysis.results if each.item == item)

    def said(self, part):
        return " ".join(each.en for each in getattr(self.analysis.record, part))

    def intervals_s(self):
        """Between the zero readings that count, by the time of day."""
        readings = self.log.attempts["drift"].readings
        times = [self.log.clock(each.line.elapsed_ms) for each in readings[::2]]
        return [(b - a).total_seconds() for a, b in pairwise(times)]


def drifting(folder):
    return Lab(folder, "drift", instrument_zero_drift_per_h=0.1)


def test_a_window_closed_in_a_long_wait_keeps_the_rounds_and_their_timing(tmp_path):
    lab = drifting(tmp_path)
    for number in (2, 4):
        lab.until_waiting_for(number)
        lab.away(20)
        lab.run.open()
    lab.finish()
    assert lab.intervals_s() == pytest.approx([EVERY_S] * 4, abs=12)
    # 10 µmol/mol an hour, for four intervals
    assert lab.result("zero_drift") == pytest.approx(10 * 4 * EVERY_S / 3600, abs=0.15)
    assert "went on after round 1" in lab.said("deviations")
    assert "went on after round 3" in lab.said("deviations")
    assert "late" not in lab.said("deviations")


@pytest.mark.parametrize("readings", [6, 13])
def test_a_window_closed_just_after_a_reading_loses_at_most_that_round(tmp_path, readings):
    lab = drifting(tmp_path)
    lab.until(lambda now: now["readings"] == readings and now["prompt"])
    lab.run.open()
    lab.finish()
    taken = lab.run.folder.log.read_bytes().count(b' reading {"value"') - 3  # the conditions
    assert (taken, len(lab.log.attempts["drift"].readings)) == (10 + (readings - 3) % 2, 10)


def test_a_drift_that_is_taken_up_hours_late_starts_again(tmp_path):
    lab = drifting(tmp_path)
    lab.until_waiting_for(3)
    steady_s = lab.run.clock.steady_s
    lab.run.clock.steady_s = lambda: steady_s() + 2 * 3600
    lab.run.open()
    lab.finish()
    assert lab.result("zero_drift") == pytest.approx(0.8, abs=0.15)
    assert "started again from its beginning" in lab.said("deviations")


def test_a_sleep_in_a_long_wait_counts_as_waiting(tmp_path):
    lab = drifting(tmp_path)
    lab.until_waiting_for(2)
    lab.away(25)
    lab.finish()
    assert lab.intervals_s() == pytest.approx([EVERY_S] * 4, abs=6)
    lab.result("zero_drift")
    assert not lab.log.breaks
    assert "slept or stood still for 25 s" in lab.said("statements")


@pytest.mark.parametrize("who", ["computer", "operator"])
def test_a_late_round_is_on_the_record_and_the_next_is_not_hurried(tmp_path, who):
    lab = drifting(tmp_path)
    lab.until_waiting_for(2)
    left_s = lab.run.board.status()["activity"]["wait_left_s"]
    for _ in range(left_s + 100):
        lab.away(1)
        if who == "operator":
            lab.run.board.tick()
    lab.finish()
    assert lab.intervals_s() == pytest.approx([EVERY_S + 100, *[EVERY_S] * 3], abs=12)
    assert lab.log.attempts["drift"].late_s == pytest.approx(100, abs=8)


def test_a_sleep_in_a_timed_response_is_never_a_slow_instrument(tmp_path):
    lab = Lab(tmp_path, "response_time")
    lab.until(lambda now: now["step"] == "response" and not now["prompt"])
    lab.away(30)
    lab.run.turn()
    status = lab.run.board.status()
    assert "50.0 µmol/mol" in status["by_hand"]["toxic"][0]
    assert "slept" in status["by_hand"]["troubles"][0][0]
    lab.until(lambda now: now["prompt"])
    assert lab.run.board.steps.prompt["text"].startswith("Close the 50.0 µmol/mol cylinder")
    lab.finish()
    assert lab.result("response_time") == pytest.approx(1 + 2 * 2.303, abs=0.6)
    assert "the computer slept or stood still for 30 s" in lab.said("deviations")


def test_a_changed_clock_moves_no_interval(tmp_path):
    lab = drifting(tmp_path)
    lab.until_waiting_for(2)
    local = lab.run.clock.local
    lab.run.clock.local = lambda: local() + timedelta(hours=2)
    lab.finish()
    assert lab.result("zero_drift") == pytest.approx(0.8, abs=0.15)
    assert "clock was changed by +7200 s" in lab.said("statements")


def test_an_unplugged_adapter_stops_the_run_and_is_not_put_on_the_instrument(tmp_path):
    lab = Lab(tmp_path, "repeatability", instrument_gain=1.1)
    lab.until(lambda now: now["readings"] == 3 + 2)
    lab.rig.world.set_fault("instrument:silent")
    lab.run.hardware.lines["COM3"].fault = Text.of("COM3 is gone")
    assert lab.run.board.status()["by_hand"]["troubles"] == [["COM3 is gone"] * 2]
    lab.until(lambda now: not now)
    assert lab.run.board.last["cause_code"][0] == "source_fault"
    lab.rig.world.set_fault("instrument:silent", False)
    lab.run.open()
    lab.finish()
    assert [each.value for each in lab.log.attempts["repeatability 50.0"].readings] == ["55.0"] * 6
    lab.result("repeatability")
    assert "COM3 was lost 1 time" in lab.said("statements")


def test_a_detector_that_missed_a_kept_round_stays_out_and_the_other_goes_on(tmp_path):
    second = WIRED.replace("COM3", "COM4")
    lab = Lab(tmp_path, "drift", f"instruments = [{{source = {WIRED}}}, {{source = {second}}}]")
    line = lab.rig.world.serial[1]
    listeners, line.listeners = line.listeners, []
    lab.until_waiting_for(3)
    line.listeners = listeners
    lab.run.open()
    lab.finish()
    counts = [len(read_log(lab.log.path, n).attempts["drift"].readings) for n in (1, 2)]
    assert counts == [10, 0]


def test_a_condition_with_no_meter_stays_off_the_record(tmp_path):
    lab = Lab(tmp_path, "error", "")
    lab.run.operator._read_meter = lambda prompt: "none" if "humid" in prompt["text"] else "0.5"
    lab.until(lambda now: now["readings"] == 2 + 3)
    lab.run.board.stop()
    settings = gasrig.analyze(lab.run.folder.path).record.settings
    assert (settings.span("humidity_rh"), float(settings.span("flow_l_min")[0])) == (None, 0.5)


def test_its_conditions_are_offered_for_amending_in_their_own_units():
    units = {e.label.zh: e.unit for e in logged_readings(Path(__file__).parent / "frozen")}
    assert [units[name] for name in ("通气流量", "环境温度", "相对湿度")] == ["L/min", "°C", "%"]


def test_the_frozen_log_of_a_run_by_hand_opens_whole():
    analysis = gasrig.analyze(Path(__file__).parent / "frozen")
    drifts = [float(each.value) for each in analysis.results]
    assert drifts == pytest.approx([0.8, 100 * -0.1 / 80.1])  # §5.6: 0.8 − 0.0, and 80.5 − 0.5
    assert analysis.record.run.by_hand
    assert len(analysis.record.statements) == 2  # a sleep, and a changed clock


def test_an_answer_carries_the_moment_of_its_key(tmp_path):
    lab = Lab(tmp_path, "response_time", "")
    board = lab.run.board
    answer, delays_ms = board.answer, {"switch_now": 900}

    def answer_slowly(prompt_id, text):
        delay_ms = delays_ms.get(board.steps.prompt["key"], 2500)
        lab.away(delay_ms / 1000)
        answer(prompt_id, text, delay_ms)

    board.answer = answer_slowly
    lab.finish()
    assert lab.result("response_time") == pytest.approx(1 + 2 * 2.303, abs=0.5)


@pytest.mark.parametrize(
    ("steady_s", "epoch_s", "since_s"),
    [
        (90_600, 1_000_600, 600),
        (90_600, 1_004_200, 600),  # the clock was put forward an hour
        (90_600, 997_000, 600),  # or back
        (120, 1_000_600, 600),  # the computer was restarted
        (120, 997_000, 0),
    ],
)
def test_the_time_between_two_processes(steady_s, epoch_s, since_s):
    clock = PcClock()
    clock.steady_s, clock.epoch_s = lambda: steady_s, lambda: epoch_s
    assert clock.since_s(90_000, 1_000_000) == since_s
