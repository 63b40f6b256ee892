"""Every job fits a Pico that holds only the firmware."""

from decimal import Decimal
from functools import cache
from math import ceil

import pytest

from gasrig.device.image import firmware_files
from rig.base.errors import RefusedError
from support.rigs import board, log_of, plan_of, rig_for, started

pytestmark = pytest.mark.slow
BLOCK_BYTES, BLOCKS = 4096, 352  # a Pico's
MODBUS = {"via": "modbus", "register": 0, "type": "float32", "decimals": 1}


@cache
def image():
    return firmware_files(board("breath"))


def free_on_a_pico(plan):
    """littlefs takes whole blocks for a file, and a pair for each folder."""
    files = image() | {"plan.jsonl": plan.sealed(), "state.json": b"{}", "tuning.json": b"{}"}
    folders = {path.rpartition("/")[0] for path in files}
    used = 2 * len(folders) + sum(ceil(len(each) / BLOCK_BYTES) for each in files.values())
    return (BLOCKS - used) * BLOCK_BYTES


def with_free(rig, free_bytes):
    rig.storage.capacity_bytes += free_bytes - rig.storage.free_bytes()
    return rig


def four_detectors():
    """One that is typed makes the longest run, and the wired ones the longest log."""
    sources = [{"via": "typed"}, *(MODBUS | {"unit": number} for number in (1, 2, 3))]
    alarm = {"cylinder": Decimal(35), "signal": "operator"}
    instruments = [
        {"details": {"serial_number": str(n)}, "source": each, "alarm": alarm | {"setting": 20 + n}}
        for n, each in enumerate(sources)
    ]
    return plan_of("acrylonitrile", instruments=instruments)


def trace_period_s(rig):
    rig.run_for(200)
    rig.command("stop")
    rig.run_for(1)
    lines = [line.split() for line in log_of(rig).splitlines()]
    first, second, *_ = (int(each[1]) for each in lines if each[2] == b"trace")
    return round((second - first) / 1000)


@pytest.mark.parametrize(
    "spec", ["breath-alcohol", "cems", "acrylonitrile", "fume", "fume-reference", "four"]
)
def test_it_starts_and_is_resumed_when_its_log_is_as_long_as_a_whole_run(spec):
    plan = four_detectors() if spec == "four" else plan_of(spec)
    free_bytes = free_on_a_pico(plan)
    rig = with_free(rig_for(plan), free_bytes)
    rig.command("start")
    assert trace_period_s(rig) <= (3 if spec == "four" else 2) * plan.steps()[0]["trace_s"]
    rig.run_for(1800)
    first, rest = log_of(rig).split(b"\n", 1)
    padding = b"-" * 99 + b"\n"  # lines that the board passes over
    rig.storage.files["run-00001.log"] = type(log_of(rig))(first + b"\n" + padding * 3500 + rest)
    assert rig.storage.free_bytes() < free_bytes - 350_000
    rig.command("resume")
    assert rig.command("status")["state"] == "running"


def test_the_trace_is_thinned_only_as_the_room_demands_and_then_the_run_is_refused():
    plan = plan_of("acrylonitrile")
    assert trace_period_s(started(plan)) == 15
    periods_s = []
    for free_kib in (500, 350):
        rig = with_free(rig_for(plan), free_kib * 1024)
        rig.command("start")
        periods_s.append(trace_period_s(rig))
    assert periods_s == [30, 45]
    with pytest.raises(RefusedError, match="KiB are free"):
        with_free(rig_for(plan), 250 * 1024).command("start")
