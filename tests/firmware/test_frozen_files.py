"""A board's files stay usable by newer firmware."""

import json

import gasrig
from gasrig.logs.run_log import read_log
from support.micropython import ROOT
from support.rigs import analysis_of, board, log_of, values
from virtual.bench import VirtualRig
from virtual.memory_storage import MemoryStorage

FROZEN = ROOT / "tests/firmware/frozen/board-1"


def test_a_tuned_board_that_tripped_in_mid_run_is_cleared_and_resumed(tmp_path):
    storage = MemoryStorage()
    storage.files = {path.name: path.read_bytes() for path in FROZEN.iterdir()}
    stored_tuning = json.loads(storage.files["tuning.json"].splitlines()[0])["values"]
    rig = VirtualRig(storage.load("board.json"), keys={"heater_w": 60}, storage=storage)

    assert "emergency stop" in rig.command("status")["trip"]
    assert stored_tuning.items() <= rig.controller.tuning().items()
    for command in ("clear", "resume"):
        rig.command(command)
        ending = rig.run_to_rest()
        rig.run_for(1)

    assert ending["outcome"] == "finished"
    analysis = analysis_of(rig, tmp_path)
    assert len(values(analysis, "temperature_error") + values(analysis, "flow_fluctuation")) == 2


def test_a_plan_a_log_and_a_rotameters_reading_from_a_board_that_proves_its_gas(tmp_path):
    folder = FROZEN.with_name("board-3")
    record = gasrig.analyze(folder / "run-00002.log").record
    assert str(record.settings.number("seep_percent")) == "0.66"  # 0.003 of 0.5 L/min was set

    storage = MemoryStorage()
    storage.files = {path.name: path.read_bytes() for path in folder.glob("*.json*")}
    keys = {"instrument_delay_s": 2, "instrument_lag_s": 2}
    rig = VirtualRig(board("gas"), keys=keys, storage=storage)
    rig.command("start")
    assert rig.run_to_rest()["outcome"] == "finished"
    (tmp_path / "run.log").write_bytes(log_of(rig))
    assert read_log(tmp_path / "run.log").proofs.earlier_rotameter.time[:16] == "2026-01-05T08:11"
