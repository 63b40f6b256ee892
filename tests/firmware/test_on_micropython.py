"""Whole procedures on real MicroPython, with a capped heap."""

import json

import pytest

import gasrig
from gasrig.simulation.plant_file import PlantChanges
from gasrig.simulation.run import simulate
from gasrig.specs import CATALOGUE
from support.micropython import ROOT, run_micropython
from support.rigs import plan_of, write_board_files

pytestmark = pytest.mark.slow

# One cap for every rig. It holds the virtual plant as well, compiled from source with 64-bit
# words; the Pico's own figure comes from `make emulate`.
HEAP = "512K"
# A slower instrument takes the same steps, with hours more of waiting for it.
QUICK = {"instrument_delay_s": 1, "instrument_lag_s": 2}


def run_whole(folder, plan, keys=None):
    write_board_files(folder, plan)
    script = ROOT / "tests/support/whole_run.py"
    report = json.loads(run_micropython(script, folder, json.dumps(keys), heap=HEAP))
    assert report["outcome"] == "finished"
    return folder / "run-00001.log", report["heap"]


@pytest.mark.parametrize(
    "spec", [pytest.param(each, marks=[pytest.mark.soak] * (each == "cems")) for each in CATALOGUE]
)
def test_a_shortened_procedure_agrees_with_cpython(tmp_path, spec):
    plan = plan_of(spec, wait_scale=0.02)
    log, _ = run_whole(tmp_path, plan, QUICK)
    (tmp_path / "cpython.log").write_bytes(simulate(plan, PlantChanges(QUICK)).log)

    ours, theirs = (gasrig.analyze(path).results for path in (log, tmp_path / "cpython.log"))

    assert len(ours) >= 5
    assert [each.item for each in ours] == [each.item for each in theirs]
    assert [float(each.value) for each in ours] == pytest.approx(
        [float(each.value) for each in theirs], abs=1e-6
    )


@pytest.mark.soak
def test_eight_hours_do_not_grow_the_heap(tmp_path):
    log, heap = run_whole(tmp_path, plan_of("breath-alcohol"))
    used_bytes, largest_bytes = heap["used_bytes"], heap["largest_bytes"]
    print(f"largest free block {largest_bytes[0]} B at first, {min(largest_bytes)} B at the least")
    first_hours, last_hours = used_bytes[2:14], used_bytes[-12:]
    print(f"heap in use {min(first_hours)} B, then {min(last_hours)} B; log {log.stat().st_size} B")
    assert len(used_bytes) >= 48
    # The lowest of each, as the log's batch comes and goes.
    assert min(last_hours) <= min(first_hours) + 1024
    assert min(largest_bytes) >= max(8192, max(largest_bytes) - 8192)
    assert log.stat().st_size <= 400 * 1024
    assert gasrig.analyze(log).deviations == ()
