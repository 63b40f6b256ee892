"""Commissioning on virtual rigs: a sound one passes, and each builder's mistake is named."""

import io
import re
from pathlib import Path
from unittest import mock

import pytest
from pypdf import PdfReader

from gasrig.board_files import load_board
from gasrig.by_hand.connection import refusal
from gasrig.device import errors
from gasrig.device.connection import Connection
from gasrig.device.watching import Observer
from gasrig.drawings import draw
from gasrig.workflows import fitness
from gasrig.workflows.commissioning import record, sequence
from rig.base.errors import RefusedError
from support.boards import BenchPort, command
from support.rigs import all_off, plan_of
from virtual.bench import VirtualRig
from virtual.builder import MISTAKES, Builder

pytestmark = pytest.mark.slow
FROZEN = Path(__file__).parents[2] / "firmware" / "frozen"


class Bench(Connection, Observer):
    """A rig with no cable between, and an engineer who does each step and answers truly."""

    def __init__(self, name, *mistakes, gives_up_at=None):
        board = load_board(name)
        board["limits"] |= {"gas": {"purge_s": 30, "exhaust_run_on_s": 30}}.get(board["rig"], {})
        self.rig = VirtualRig(board, plan_of("acrylonitrile").sealed() if "gas" in name else None)
        self.builder, self.port, self.findings = Builder(self.rig.world), BenchPort(self.rig), []
        for mistake in mistakes:
            self.builder.make(mistake)
        self.rig.run_for(3)
        self.hello, self._step, self._gives_up_at = self.ask("hello"), "", gives_up_at

    def ask(self, name, **arguments):
        if name == "commission":
            self.builder.follow(step := arguments["step"])
            self._step = step
        try:
            return self.rig.command(name, **arguments)
        except RefusedError as error:
            raise errors.RefusedError(refusal(error), None) from None

    def found(self, finding):
        self.findings.append(finding)

    def attend(self, board, status):
        self.rig.run_for(1)
        return True

    def answer(self, board, question):
        self.rig.run_for(1.5)
        if self._step.startswith("lamp:"):
            return self.builder.lamps()[self._step[5:]] == ("lit?" in question.en)
        return self._step != self._gives_up_at

    def commission(self, out):
        return sequence.commission(self, self, self.answer, out, "en")

    def cautions(self):
        return " ".join(each.en for each in fitness.cautions(self, plan_of("acrylonitrile")))


@pytest.fixture
def no_pdf():
    with mock.patch.object(record, "report", return_value=b""):
        yield


def test_the_gas_rig_passes_as_the_manual_gives_it_and_only_then_runs_without_a_warning(tmp_path):
    rig = VirtualRig(load_board("pico-gas"), plan_of("acrylonitrile").sealed())
    port, builder = BenchPort(rig), Builder(rig.world)
    rig.world.each_step = lambda: builder.follow(rig.loop.commands.commissioning())
    job = Path(__file__).parents[1] / "plans" / "frozen" / "job-1-detectors.toml"
    store = ("run", "acrylonitrile", "--job", job, "--store", "--out", tmp_path)
    assert "has not been commissioned" in command(port, *store).said

    with mock.patch("sys.stdin", io.StringIO("\nperhaps\n" + "y\n" * 40)):
        done = command(port, "commission", "--out", tmp_path)

    assert done.status == 0 and done.said.endswith("The rig has passed commissioning.\n")
    assert re.findall(r"Stage \d: (.*)", done.said) == ["Logic only", "24 V", "Zero gas"]
    assert rig.command("status")["run"] == 0, "holding the button started the stored plan"
    assert rig.command("status")["state"] == "idle" and all_off(rig)
    (report,) = tmp_path.glob("commissioning-pico-gas-????????-??????.pdf")
    said = " ".join(" ".join(page.extract_text() for page in PdfReader(report).pages).split())
    for words in ("SIMULATED", "has passed", "capped outlet", "valve of cylinder 6, shut again"):
        assert words in said
    assert "commissioned" not in command(port, *store).said


@pytest.mark.parametrize("name", ["pico-breath", "pico-fume", "pico-gas-hcl"])
def test_a_sound_rig_passes(name, tmp_path, no_pdf):
    bench = Bench(name)
    ending = bench.commission(tmp_path)
    assert ending.passed, (ending, bench.findings[-1])
    assert bench.ask("commissioned")["passed"] and all_off(bench.rig)
    if name == "pico-breath":
        assert bench.rig.controller.tuning()["flow_tuned"]
        assert [each.key for each in bench.findings].count("outlet_c") == 2  # at rest, and heated


NAMED = {
    "sda_and_scl_crossed": ("pico-breath", "Its whole bus is silent"),
    "wrong_address": ("pico-breath", "SHT4X at 0x44"),
    "stop_normally_open": ("pico-gas", "It is pressed, normally open"),
    "stop_signal_bridged": ("pico-gas", "its contact is bridged.*GP20"),
    "stop_power_bridged": ("pico-fume", "its power contact is bridged"),
    "button_unwired": ("pico-fume", "a wire is open.*GP21"),
    "enable_relay_bridged": ("pico-gas", "enable relay's contact is bridged"),
    "enable_unwired": ("pico-fume", "get no 24 V.*GP12"),
    "enable_circuit_left_out": ("esp32s3-breath", "circuit is left out.*GPIO38"),
    "exhaust_unwired": ("pico-gas", "does not close. Look at the fan, its relay.*GP7"),
    "airflow_switch_bridged": ("pico-gas", "closed with the exhaust off: it is bridged"),
    "airflow_switch_on_the_fan": ("pico-gas", "senses the fan and not the air"),
    "valve_wires_crossed": ("pico-gas", "cylinder 1, open.*opens with the valve of cylinder 2"),
    "valve_normally_open": ("pico-breath", "cylinder 2, before opening.*is normally open"),
    "valve_seeps": ("pico-gas", "cylinder 3, before opening.*it leaks"),
    "proportional_valve_open": ("pico-breath", "proportional valve does not shut"),
    "flow_sensor_backwards": ("pico-gas", "flow sensor is fitted backwards"),
    "outlet_leaks": ("pico-breath", "leaks between the flow sensor and the outlet"),
    "bypass_sensor_backwards": ("pico-gas", "bypass's sensor is fitted backwards"),
    "heater_transistor_shorted": ("pico-breath", "heats with its transistor off"),
    "thermometers_crossed": ("pico-breath", "has another's address"),
    "pitot_tubes_crossed": ("pico-fume", "Pitot's tubes are crossed"),
    "fan_signal_inverted": ("pico-fume", "that signal is inverted"),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_each_mistake_is_named(mistake, tmp_path, no_pdf):
    name, words = NAMED[mistake]
    bench = Bench(name, mistake)
    ending = bench.commission(tmp_path)
    failed = next(each for each in bench.findings if each.verdict == "failed")
    assert re.search(words, f"{failed.name.en}: {failed.advice.en}")
    assert not ending.passed and failed.name.en in ending.verdict.en
    assert bench.ask("commissioned")["passed"] is False
    assert bench.ask("status")["on"] == []


def test_once_mended_a_rig_that_tripped_passes_and_new_wiring_undoes_that(tmp_path, no_pdf):
    bench = Bench("pico-gas", "exhaust_unwired")
    bench.commission(tmp_path)
    assert bench.ask("status")["state"] == "tripped" and "did not pass" in bench.cautions()
    bench.builder.mistakes.clear()
    assert bench.commission(tmp_path).passed
    board = bench.rig.controller.hardware.board
    board["corrections"] = {"flow_lpm": {"gain": 1.01}}
    assert bench.cautions() == ""
    board["outputs"]["zero"]["pin"], board["outputs"]["cylinder_1"]["pin"] = 11, 10
    assert "wiring has changed" in bench.cautions()


def test_giving_up_stops_the_rig_and_blames_nothing(tmp_path, no_pdf):
    bench = Bench("pico-breath", gives_up_at="do:cap")
    ending = bench.commission(tmp_path)
    assert not ending.passed and "given up" in ending.verdict.en
    assert {each.verdict for each in bench.findings} == {"passed"}
    assert bench.ask("commissioned") == {} and all_off(bench.rig)


def test_a_script_with_no_answers_passes_nothing(tmp_path, no_pdf):
    port = BenchPort(VirtualRig(load_board("pico-fume")))
    with mock.patch("sys.stdin", io.StringIO()):
        done = command(port, "commission", "--out", tmp_path)
    assert done.status == 1 and "needs somebody to answer" in done.said


def test_trials_are_refused_when_wrong_and_end_when_left():
    rig = VirtualRig(load_board("pico-breath"))
    rig.run_for(2)
    for wrong in ({}, {"levels": {"laser": 1}}, {"levels": {"zero": "x"}}, {"for_ms": 61_000}):
        with pytest.raises(RefusedError, match="levels"):
            rig.command("trial", **({"levels": {}, "for_ms": 1000} | wrong if wrong else {}))
    rig.command("trial", levels={"heater": 1, "carrier": 1}, for_ms=5000)
    assert not rig.run_until(lambda: rig.plant.duty or rig.plant.carrier_lpm, 10), "with no flow"
    rig.controller.activity._idle_ms += 1_790_000
    assert rig.run_to_rest(100)["outcome"] == "finished"


def test_the_lamps_that_it_asks_about_are_those_of_the_schematic():
    parts = draw(load_board("pico-gas"), "en").parts
    assert (parts.tag_of("ready lamp"), parts.tag_of("live lamp")) == ("H1", "H2")


def test_the_first_record_still_counts():
    rig = VirtualRig(
        load_board(str(FROZEN.parents[1] / "host_tools/board_files/frozen/board-3.toml"))
    )
    rig.storage.write("commissioning.json", (FROZEN / "commissioning-1.json").read_bytes())
    assert record.not_commissioned(rig.command("commissioned"), rig.command("board")) is None
