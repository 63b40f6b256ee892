"""A run by hand with no terminal, as the console drives it."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from gasrig.by_hand.files import RunFolder
from gasrig.cli import sound
from gasrig.common.errors import GasrigError
from gasrig.device import describing
from gasrig.device.errors import RefusedError
from gasrig.device.watching import Observer
from gasrig.logs.run_log import read_log
from gasrig.workflows.by_hand import run_by_hand

JOB = """
items = ["repeatability"]
language = "zh"
full_scale = 100
cylinders = [20.0, 49.8, 80.5]
gas_uncertainty = 2
detector = "portable"
details = { ambient_c = 21, humidity_rh = 50, flow_l_min = 0.5 }
"""


class Face(Observer):
    """Answers until the gas is on, and then does `at_gas`."""

    def __init__(self, at_gas=lambda board, status: board.ask("stop"), accepts=False):
        self.at_gas, self.accepts, self.said, self.offers = at_gas, accepts, [], 0

    def tell(self, news):
        self.said.append(news.zh)

    def offer(self, question):
        self.offers += 1
        return self.accepts

    def attend(self, board, status):
        prompt = status["activity"]["prompt"]
        if prompt and status["gas"].startswith("cylinder"):
            self.at_gas(board, status)
        elif prompt:
            board.ask("answer", id=prompt["id"], text="")
        time.sleep(0.02)
        return True


def run(folder, face, job=JOB, **options):
    (folder / "job.toml").write_text(job, encoding="utf-8")
    with ThreadPoolExecutor() as pool:
        arguments = ("acrylonitrile", folder / "job.toml", folder / "runs", face)
        return pool.submit(run_by_hand, *arguments, **options).exception(120)


@pytest.mark.slow
def test_it_answers_as_a_board_does_from_any_thread(tmp_path):
    seen = []

    def look(board, status):
        prompt = status["activity"]["prompt"]
        with pytest.raises(RefusedError):
            board.ask("answer", id=prompt["id"], text="abc")
        seen.extend([prompt["text"], describing.warnings(status)[0].zh])
        assert describing.overview(status) and not describing.readings(status)
        board.ask("stop")

    face = Face(look)
    assert "stopped by the operator" in str(run(tmp_path, face))
    assert seen == [
        "通入 49.8 µmol/mol 标准气体，流量 0.5 L/min。示值稳定后输入示值。",
        "正在使用 49.8 µmol/mol 标准气体（有毒）。",
    ]
    assert face.said[-1].startswith("请立即关闭 49.8 µmol/mol 标准气体的气瓶")


@pytest.mark.slow
@pytest.mark.parametrize("failing", ["face", "disk"])
def test_a_failure_still_warns_of_the_cylinder(tmp_path, monkeypatch, failing):
    def full(*_):
        raise OSError(28, "No space left on device")

    def fail(board, status):
        if failing == "face":
            full()
        monkeypatch.setattr(RunFolder, "write", full)
        board.ask("answer", id=status["activity"]["prompt"]["id"], text="49.9")

    face = Face(fail)
    assert isinstance(run(tmp_path, face), OSError)
    assert face.said[-1].startswith("请立即关闭 49.8")


@pytest.mark.slow
def test_the_same_command_offers_to_go_on(tmp_path):
    def outcome(face, job=JOB):
        run(tmp_path, face, job)
        logs = sorted(tmp_path.glob("runs/*/run.log"))
        return face.offers, [len(read_log(log).breaks) for log in logs]

    assert outcome(Face()) == (0, [1])
    assert outcome(Face(accepts=True)) == (1, [2])
    assert outcome(Face(accepts=False)) == (1, [2, 1])
    assert outcome(Face(accepts=True), JOB.replace("49.8", "50.1")) == (0, [2, 1, 1])
    with (tmp_path / "runs/run-00002-by-hand/run.log").open("ab") as log:
        log.write(b'0 0 end {"outcome":"finished"} 0\n')
    assert outcome(Face(accepts=True))[0] == 0


@pytest.mark.slow
def test_a_run_follows_its_instrument_to_another_port(tmp_path):
    def job(server):
        port = f"socket://127.0.0.1:{server.getsockname()[1]}"
        return f'{JOB}sources.instrument = {{ via = "ascii", port = "{port}" }}'

    class Leaving(Face):
        def attend(self, board, status):
            return False

    with socket.create_server(("127.0.0.1", 0)) as first, socket.socket() as second:
        second.bind(("127.0.0.1", 0))
        refused = run(tmp_path, Leaving(), job(second))
        assert isinstance(refused, GasrigError) and "cannot be opened" in str(refused)
        assert not list(tmp_path.glob("runs/*"))
        run(tmp_path, Leaving(), job(first))
        second.listen()
        second.settimeout(30)
        run(tmp_path, Leaving(), job(second), resume=True)
        second.accept()[0].close()
    assert len(read_log(tmp_path / "runs/run-00001-by-hand/run.log").breaks) == 2


def test_an_operator_who_has_left_is_called_until_they_come(monkeypatch):
    beeps = []
    monkeypatch.setattr(sound, "beep", beeps.append)
    caller = sound.Caller(0)
    caller.call(10, new=True)
    caller.call(100, new=False)
    assert beeps == [1]
    for now_s in range(7200, 7270):
        caller.call(now_s, new=now_s == 7200)
    caller.operator_seen(7270)
    caller.call(7300, new=False)
    assert beeps == [1, 3, 3, 3]
