"""Draws a seeded rig, sound or with partial faults, with an instrument and the job for it."""

import random
import tomllib
from math import exp, log

from host_tools.simulation.bad_cases import BUILDS, GASES, WAYS
from support.micropython import ROOT
from support.rigs import board, plan_of
from virtual.world import plant_class

SPECS = ("acrylonitrile", "cems", "breath-alcohol", "fume", "fume-reference")
ROUGH = tomllib.loads((ROOT / "tests/benchmarks/control/rough.toml").read_text(encoding="utf-8"))


def _size(chance, least, most):
    """Small faults are the hard ones, so each factor of ten is as likely as the next."""
    return exp(chance.uniform(log(least), log(most)))


def _lower(chance, *_):
    return 1 - _size(chance, 0.005, 0.9)


def _gain(chance, *_):
    return (1 + _size(chance, 0.005, 1.5)) ** chance.choice((-1, 1))


def _either(least, most):
    return lambda chance, _: chance.choice((-1, 1)) * _size(chance, least, most)


def _of_flow(chance, flow_lpm):
    return flow_lpm * _size(chance, 0.001, 0.5)


_GAS_PATH = {
    "zero_seep_lpm": _of_flow,
    "cylinder_seep_lpm": _of_flow,
    "flow_sensor_offset_lpm": lambda chance, flow: chance.choice((-1, 1)) * _of_flow(chance, flow),
    "flow_sensor_gain": _gain,
    "flow_noise_share": lambda chance, _: _size(chance, 0.003, 0.05),
    "outlet_leak_share": lambda chance, _: _size(chance, 0.005, 0.9),
    "zero_swapped_with": lambda chance, _: chance.randint(1, 3),
    "cylinder_1_swapped_with": lambda chance, _: chance.randint(2, 3),
    "cylinder_2_gain": _lower,
    "valve_threshold": lambda chance, _: chance.uniform(0.3, 0.85),
}
FAULTS = {
    "gas": _GAS_PATH | {"bypass_sensor_gain": _gain},
    "breath": _GAS_PATH
    | {
        "outlet_sensor_share": _lower,
        "outlet_sensor_offset_c": _either(0.02, 8),
        "outlet_eddies_c": lambda chance, _: _size(chance, 0.005, 0.5),
        "block_sensor_share": _lower,
        "saturator_sensor_offset_c": _either(0.05, 8),
        "thermometer_offset_c": _either(0.02, 5),
        "flow_meter_gain": _gain,
    },
    "fume": {
        "reference_probe_share": _lower,
        "test_port_gain": _lower,
        "velocity_sensor_gain": _gain,
        "atomiser_sensor_share": _lower,
        "oil_feed_gain": _gain,
    },
}


def _instrument(spec, chance, bad):
    delays_s, lags_s, *_ = BUILDS[spec]
    gains = (0.1, 1.8) if bad else (0.95, 1.05)
    keys = {"instrument_delay_s": chance.uniform(*delays_s)}
    keys["instrument_lag_s"] = chance.uniform(*lags_s)
    # What is calibrated is the generator, or the reference monitor, or else the instrument.
    subject = {"breath-alcohol": "generator_gain", "fume-reference": "reference_gain"}.get(spec)
    for key in [subject] if subject else ["instrument_gain", "instrument_gain_as_found"]:
        keys[key] = chance.uniform(*gains)
    if bad:
        keys["line_error_share"] = chance.uniform(0, 0.1)
    if bad and not subject:
        keys["instrument_zero_drift_per_h"] = chance.uniform(-0.05, 0.05)
    return keys


def draw(seed, faulty, wait_scale):
    chance, spec = random.Random(f"{faulty} {seed}"), SPECS[seed % len(SPECS)]
    job = {"wait_scale": wait_scale, "sources": chance.choice(WAYS.get(spec, [{}]))}
    flow_lpm = {"acrylonitrile": 0.5, "cems": 2}.get(spec, 16)
    if spec == "acrylonitrile":
        job["pumped"] = chance.random() < 0.5
    if spec == "cems" and wait_scale < 1 and chance.random() < 0.8:
        job["gases"] = dict(GASES[:1])
    plan = plan_of(spec, **job)
    # With faults, a bad instrument's own doubts would hide a rig that went unnoticed.
    keys = _instrument(spec, chance, bad=not faulty and chance.random() < 0.5)
    rough = plan.rig != "fume" and chance.random() < 0.5
    known = plant_class(plan.rig, spec).DEFAULTS
    keys |= {key: value for key, value in ROUGH.items() if rough and key in known}
    keys["ambient_c"] = chance.uniform(19, 25)
    faults = chance.sample(sorted(FAULTS[plan.rig]), chance.choice((1, 2))) if faulty else []
    keys |= {name: FAULTS[plan.rig][name](chance, flow_lpm) for name in faults}
    if faulty and chance.random() < 0.5:
        keys["creep_from_s"] = chance.uniform(0, 0.7) * plan.expected_s
        keys["creep_for_s"] = chance.uniform(0, 0.5) * plan.expected_s
    case = {"spec": spec, "seed": seed, "job": job, "keys": keys, "faults": faults, "rough": rough}
    return case | {"board": board(plan.rig), "plan": plan.sealed().decode()}
