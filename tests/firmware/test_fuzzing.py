"""Seeded fuzzing of the link and plan parsers, on CPython and on MicroPython."""

import json

import pytest

from gasrig.plans.builder import seal
from rig.base.errors import RefusedError
from support import fuzz
from support.micropython import run_micropython
from support.rigs import board, plan_of, rig_for, write_board_files

SPECS = ["breath-alcohol", "cems", "acrylonitrile", "fume"]


@pytest.mark.slow
@pytest.mark.parametrize("spec", SPECS)
def test_fuzzed_plans_are_refused_or_run(spec):
    plan = plan_of(spec)
    refused, accepted = fuzz.plans(board(plan.rig), plan.sealed(), rounds=150)
    assert refused > 50
    assert accepted > 5


@pytest.mark.parametrize("spec", SPECS)
def test_fuzzed_requests_energise_nothing(spec):
    assert fuzz.requests(board(plan_of(spec).rig), rounds=600) > 300


@pytest.mark.slow
@pytest.mark.parametrize("spec", SPECS)
def test_the_same_on_micropython(tmp_path, spec):
    write_board_files(tmp_path, plan_of(spec))
    script = f"""
from support import fuzz
from rig.base.storage import Storage
files = Storage({str(tmp_path)!r} + "/")
from rig.board.settings import load_board
board = load_board(files)
print(fuzz.plans(board, files.read("plan.jsonl", 0, 65536), 40)[0], fuzz.requests(board, 300))
"""
    refused, replies = map(int, run_micropython(script, heap="8M").split())
    assert refused > 10
    assert replies > 150


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ({"do": "launch"}, "no such kind of step"),
        ({"do": "set", "targets": {"outlet_c": 90}}, "outlet_c must be 0, or from 25 to 38"),
        ({"do": "set", "targets": {"heater": 1}}, "cannot set heater"),
        ({"do": "gas", "name": "cylinder_4"}, "no valve for cylinder_4"),
        ({"do": "wait", "for_s": 1, "then": 2}, "then is not known"),
        ({"do": "steady", "of": "analyser", "window_s": 5}, "timeout_s is missing"),
        ({"do": "read", "into": [{"source": "outlet_c"}], "timeout_s": 5}, "no such source"),
        (
            {"do": "source", "name": "t", "via": "board", "sensor": "outlet_c"}
            | {"low": 0, "high": 50, "decimals": 2},
            "no standard called outlet_c",
        ),
        ({"do": "again"}, "no repeat is open"),
    ],
)
def test_a_bad_last_step_is_found_before_anything_starts(step, message):
    plan = plan_of("breath-alcohol")
    rig, steps = rig_for(plan), [*plan.steps(), step]
    rig.storage.write("plan.jsonl", seal("".join(json.dumps(s) + "\n" for s in steps).encode()))
    with pytest.raises(RefusedError, match=f"line {len(steps)} of the plan: .*{message}"):
        rig.command("start")
