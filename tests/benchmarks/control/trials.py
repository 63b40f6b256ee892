"""Runs of the shipped firmware on the virtual rig, scored on the plant's true values."""

import json
import time
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise, product

import numpy as np

from firmware.control.model_rig import ModelRig, settling_s
from gasrig.metrology.statistics import RANGE_COEFFICIENT
from gasrig.simulation.plant_file import PlantChanges
from gasrig.simulation.run import simulate, virtual_board
from gasrig.specs.breath_alcohol.hold import hold_plan
from gasrig.workflows.planning import make_plan
from virtual.bench import VirtualRig
from virtual.plants.gas_heater import GasHeater

from . import baselines, forms, tclab_trial
from .plants import (
    BAND_C,
    STRAYS_FROM_S,
    TARGET_C,
    TARGET_LPM,
    noisy_keys,
    plain_keys,
    quick_keys,
    rough_keys,
)

HOLD_S = 1800
FIXED_DWELL_S = 60
_CALM_AFTER_S = 60
_FLOW_FROM_S = 10
_SWITCH_EVERY_S = 97  # not a multiple of the supply's swing, so that switches meet all of it


@dataclass(frozen=True)
class Hold:
    outlets_c: np.ndarray  # at the end of each second
    band_c: float = BAND_C

    @property
    def settling_s(self):
        settled_s = settling_s(self.outlets_c, TARGET_C, self.band_c)
        return settled_s if settled_s < len(self.outlets_c) - 2 * _CALM_AFTER_S else np.inf

    @property
    def overshoot_c(self):
        return max(0.0, self.outlets_c.max() - TARGET_C)

    @property
    def calm_error_c(self):
        from_s = min(self.settling_s + _CALM_AFTER_S, len(self.outlets_c) - 300)
        return np.abs(self.outlets_c[from_s:] - TARGET_C).max()

    @property
    def strays_c(self):
        return np.abs(self.outlets_c[STRAYS_FROM_S:] - TARGET_C).max()


@dataclass(frozen=True)
class Comparison:
    name: str
    tuning_s: float  # infinite if the tuning failed, or the rig tripped
    ours: Hold
    flow_percent: float
    full_power_s: float
    fastest_s: float | None = None
    pid: Hold | None = None
    pi_flow_percent: float | None = None


def column(run, name):
    return np.array([row[run.truth_columns.index(name)] for row in run.truth])


def events(run, kind):
    """The time in seconds, and the fields, of each log line of this kind."""
    for line in run.log.decode().splitlines():
        _, time_ms, line_kind, rest = line.split(" ", 3)
        if line_kind == kind:
            yield int(time_ms) / 1000, json.loads(rest.rsplit(" ", 1)[0])


def flow_percent(flows_lpm):
    return 100 * np.ptp(flows_lpm[_FLOW_FROM_S:]) / TARGET_LPM


def with_baselines(comparison, plant):
    seconds = plant.unheated_c.shape[1] // 2
    pid = Hold(baselines.searched_pid(plant, seconds), plant.band_c)
    return replace(comparison, fastest_s=baselines.fastest_settling_s(plant), pid=pid)


def held(keys, seed, tune):
    """The whole firmware tunes itself, and then holds from cold.

    Gives how long the tuning took, and the true outlet temperature and flow of each second.
    """
    board, plan = virtual_board("breath"), hold_plan(HOLD_S / 60 + 1).sealed()
    rig, sound, tuning_s = VirtualRig(board, plan, keys, seed), True, 0.0
    if tune:
        rig.command("tune")
        sound = rig.run_to_rest()["outcome"] == "finished" and not rig.controller.state["trip"]
        tuning_s = rig.world.now_ms / 1000
        rig = VirtualRig(board, plan, keys, seed, rig.storage)
    truth = []
    rig.world.each_second = lambda _, values: truth.append(values)
    if sound:
        rig.command("start")
    rig.run_for(HOLD_S)
    sound = sound and rig.controller.phase == "running"
    columns = dict(zip(rig.plant.TRUTH_COLUMNS, zip(*truth)))  # noqa: B905
    return tuning_s if sound else float("inf"), columns["outlet_c"], columns["flow_lpm"]


def on_virtual_rig(keys, seed, tune=True):
    tuning_s, outlets_c, flows_lpm = held(keys, seed, tune)
    plant = baselines.responses_of(GasHeater, keys, HOLD_S if keys["outlet_eddies_c"] else 1200)
    ours = Comparison(
        str(seed), tuning_s, Hold(np.array(outlets_c)), flow_percent(flows_lpm), plant.full_power_s
    )
    return with_baselines(ours, plant)


@cache
def _pi_flow_percent(noise_share):
    """The noisy and the quick plants all have rough.toml's valve."""
    keys = rough_keys(0) | {"flow_noise_share": noise_share}
    return flow_percent(baselines.searched_flow_pi(keys, HOLD_S))


def with_flow_peer(keys, seed):
    peer_percent = _pi_flow_percent(keys["flow_noise_share"])
    return replace(on_virtual_rig(keys, seed), pi_flow_percent=peer_percent)


def rough(seed):
    return on_virtual_rig(rough_keys(seed), seed)


def plain(seed):
    return on_virtual_rig(plain_keys(seed), seed)


def noisy(seed):
    return with_flow_peer(noisy_keys(seed), seed)


def quick(seed):
    return with_flow_peer(quick_keys(seed), seed)


def other_form(form):
    """The loops and the tuner, without chips or supervisor, on rough.toml with one part changed."""
    keys, band_c = rough_keys(0), BAND_C
    if form is tclab_trial.TcLab:
        keys["ambient_c"], band_c = tclab_trial.AMBIENT_C, tclab_trial.BAND_C
    parts = {"flow" if form in forms.VALVES else "heater": form}
    parts |= {key: keys[key] for key in ModelRig().keys.keys() & keys.keys()}
    rig = ModelRig(**parts)
    tuner = rig.tune()
    outlets_c, flows_lpm = ModelRig(**parts).hold(tuner.result, HOLD_S)
    ours = Comparison(
        form.__name__,
        np.inf if tuner.failure else rig.ticks / 10,
        Hold(np.array(outlets_c), band_c),
        flow_percent(flows_lpm),
        ModelRig(**parts).full_power_s(band_c),
    )
    if form is forms.Haugen:
        return with_baselines(ours, baselines.responses_of(form, keys, 1200))
    if form is tclab_trial.TcLab:
        plant = baselines.responses_of(tclab_trial.NoiselessTcLab, keys, 1200)
        sensor = {"noise_c": tclab_trial.NOISE_C, "step_c": tclab_trial.STEP_C}
        return with_baselines(ours, replace(plant, band_c=band_c, **sensor))
    return ours


def generator_errors():
    """The true error in % of each second's ethanol on rough.toml, by room, pressure and level."""
    errors = []
    for ambient_c, pressure_kpa in product((18, 28), (65, 105)):
        plan = hold_plan(0.5)
        plan.set(pressure_kpa=pressure_kpa)
        plan.gas("generator")
        for level in (0.1, 0.4, 0.6):
            plan.set(ethanol_mg_l=level)
            plan.wait(140)
        keys = rough_keys(0) | {"ambient_c": ambient_c, "pressure_kpa": pressure_kpa}
        ethanol_mg_l = column(simulate(plan, PlantChanges(keys)), "ethanol_mg_l")
        for index, level in enumerate((0.1, 0.4, 0.6)):
            errors.append(100 * (ethanol_mg_l[45 + 140 * index :][:120] / level - 1))
    return np.array(errors)


def switches(ambient_c):
    """The outlet's error each second after each of twelve changes to or from a cylinder."""
    plan = hold_plan(10)
    for gas in ("cylinder_1", "zero") * 6:
        plan.gas(gas)
        plan.wait(_SWITCH_EVERY_S)
    run = simulate(plan, PlantChanges({"ambient_c": ambient_c}), tune=True)
    if run.outcome != "finished":
        raise RuntimeError(f"the run with changes of gas {run.outcome}: {run.cause}")
    errors_c = column(run, "outlet_c") - TARGET_C
    starts = [int(at_s) for at_s, _ in events(run, "gas")][1:]
    return [errors_c[start : start + _SWITCH_EVERY_S - 1] for start in starts]


@dataclass(frozen=True)
class Procedure:
    stability_percent: float  # of the worst level
    cylinder_litres: float
    fixed_dwell_litres: float
    simulated_s: int
    cpu_s: float


def procedure():
    """The whole breath alcohol procedure on rough.toml."""
    began_s = time.process_time()
    run = simulate(
        make_plan("breath-alcohol", virtual=True), PlantChanges(rough_keys(0)), tune=True
    )
    cpu_s = time.process_time() - began_s
    if run.outcome != "finished":
        raise RuntimeError(f"the procedure {run.outcome}: {run.cause}")
    ethanol_mg_l, flows_lpm = column(run, "ethanol_mg_l"), column(run, "flow_lpm")
    by_level, standards = defaultdict(list), 0
    for at_s, reading in events(run, "reading"):
        standards += reading["series"] == "standard"
        if reading["series"] == "stability":
            by_level[reading["level"]].append(ethanol_mg_l[int(at_s) - 1])
    stabilities = []
    for values in by_level.values():
        means = np.reshape(values, (5, 6)).mean(axis=1)
        stabilities.append(np.ptp(means) / (float(RANGE_COEFFICIENT[5]) * means.mean()))
    cylinder_litres = sum(
        (end_s - start_s) / 60 * flows_lpm[int(start_s) : int(end_s)].mean()
        for (start_s, gas), (end_s, _) in pairwise(events(run, "gas"))
        if gas["name"].startswith("cylinder")
    )
    fixed_dwell_litres = standards * FIXED_DWELL_S / 60 * TARGET_LPM
    return Procedure(
        100 * max(stabilities), cylinder_litres, fixed_dwell_litres, len(run.truth), cpu_s
    )
