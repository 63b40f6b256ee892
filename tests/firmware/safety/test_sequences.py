"""Faults, stops, clears, hangs, unplugs and power cuts, alone and together, at every stage.

GASRIG_SEQUENCES sets how many. GASRIG_WORKER may name a faster interpreter to play them.
"""

import json
import os
import subprocess

import pytest

from rig.safety.flow_rules import FlowRules
from rig.safety.leak_check import LeakCheck
from support import mishaps
from support.micropython import ROOT
from support.rigs import blank_plan, board

pytestmark = pytest.mark.slow

COUNT = int(os.environ.get("GASRIG_SEQUENCES", "45"))


def short_plan(rig, level, fuming_s):
    """Each thing that a procedure does with the outputs, once."""
    plan = blank_plan(rig)
    if rig == "fume":
        plan.set(velocity_m_s=level, atomiser_c=150, fume_mg_m3=8)
        plan.wait(fuming_s)
        return plan.sealed().decode()
    plan.gas("zero")
    plan.set(flow_lpm=level, **({"outlet_c": 34, "ethanol_mg_l": 0.6} if rig == "breath" else {}))
    for gas in ("cylinder_1", "generator" if rig == "breath" else "cylinder_2", "cylinder_1"):
        plan.wait(8)
        if rig == "gas":
            plan.check_leaks()
        plan.gas(gas)
    plan.wait(10)
    return plan.sealed().decode()


def setups():
    """The shipped rigs, and for seven seeds in eight ones that take less time to wind down."""
    levels = {"breath": (16, 20), "gas": (0.5, 2, 5), "fume": (2, 5, 12)}
    sooner = {
        "breath": ({}, {}),
        "gas": ({"purge_s": 30, "exhaust_run_on_s": 30}, {}),
        "fume": (
            {"cooling_s": 60, "fan_run_on_s": 30},
            {"atomiser_loss_w_k": 0.8, "atomiser_j_k": 60},
        ),
    }
    shipped, quick = [], []
    for rig, (limits, keys) in sooner.items():
        shipped.append((board(rig), [short_plan(rig, each, 200) for each in levels[rig]], {}))
        changed = board(rig) | {"limits": board(rig)["limits"] | limits}
        quick.append((changed, [short_plan(rig, each, 80) for each in levels[rig]], keys))
    return shipped + 7 * quick


def test_no_sequence_makes_a_rig_unsafe(tmp_path):
    if worker := os.environ.get("GASRIG_WORKER"):
        (tmp_path / "rigs.json").write_text(json.dumps(setups()), encoding="utf-8")
        words = [worker, mishaps.__file__, tmp_path / "rigs.json", "0", str(COUNT)]
        places = os.pathsep.join(str(ROOT / each) for each in ("firmware", "boards"))
        environment = os.environ | {"PYTHONPATH": places}
        report = json.loads(subprocess.check_output(words, cwd=ROOT, env=environment))
    else:
        report = mishaps.campaign(setups(), 0, COUNT)
    print(f"{COUNT} sequences; at worst {dict(report['worst'])}; {sorted(report['met'].items())}")
    assert report["findings"] == []
    assert sum(report["met"].values()) > 2 * COUNT


@pytest.mark.parametrize("ticks_early", [2, 4])
def test_a_valve_that_sticks_as_a_leak_check_ends_is_not_hidden_by_the_next_gas(ticks_early):
    def until_it_shuts(sequence):
        rig = sequence.rig
        sequence.order("start")
        sequence.wait(20, lambda: rig.plant.t_s > 5 and rig.controller.loops.gas == "none")
        return lambda: not rig.world.outputs["valve"]

    rehearsal = mishaps.Sequence(setups(), 1)
    rehearsal.wait(10, until_it_shuts(rehearsal))
    sequence = mishaps.Sequence(setups(), 1)
    until_it_shuts(sequence)
    sequence.wait(rehearsal.rig.plant.t_s - sequence.rig.plant.t_s - ticks_early / 10)
    sequence.happen(mishaps.STUCK)
    sequence.wait(6)
    assert sequence.rig.controller.trip_cause.code == "valve_leak"


def test_a_leak_check_shuts_its_valve_while_the_flow_sensor_is_silent():
    sequence = mishaps.Sequence(setups(), 0)
    sequence.happen(mishaps.STUCK)
    sequence.order("start")
    sequence.wait(60, lambda: sequence.rig.controller.stage == "checking")
    sequence.wait(0.2)
    sequence.happen("flow_lpm:open")
    sequence.wait(5)
    assert (sequence.judge.findings, sequence.rig.controller.stage) == ([], "rest")


def test_the_judge_notices_a_purge_past_a_stuck_valve(monkeypatch):
    monkeypatch.setattr(FlowRules, "_leaks", lambda *_: False)
    monkeypatch.setattr(LeakCheck, "flowing", lambda _: False)
    sequence = mishaps.Sequence(setups(), 1)
    sequence.order("start")
    sequence.happen(mishaps.STUCK)
    sequence.wait(60)
    assert "too much gas from a stuck valve" in sequence.judge.findings[0]
