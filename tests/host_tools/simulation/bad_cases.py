"""Draws a seeded bad instrument on a bad line, and the job that calibrates it."""

import json
import random

from support.rigs import board, plan_of

HJ212 = {"via": "hj212", "port": "serial2", "code": "a34041"}
MODBUS = {"via": "modbus", "register": 0, "type": "float32", "decimals": 2}
LOOP = {"via": "4-20mA", "at_20_ma": 100, "decimals": 1, "period_s": 0.5}
UMOL = {"value_unit": "umol/mol"}
WAYS = {
    "acrylonitrile": [
        {"instrument": way}
        for way in (
            MODBUS | {"decimals": 1},
            {"via": "ascii", "prefix": "C="},
            LOOP,
            HJ212 | UMOL | {"period_s": 2},
            HJ212 | UMOL | {"period_s": 30},
        )
    ],
    "cems": [
        {},
        {},
        {"HCl": {"via": "ascii", "prefix": "H="}, "CO": MODBUS | {"port": "serial2"}},
        {"HCl": HJ212 | {"code": "a21024"}, "CO": HJ212 | {"code": "a21005"}},
    ],
    "fume": [{}, {}, {"instrument": HJ212 | {"period_s": 30}}],
}
# The ranges of delay and lag; the noise; the display's digit.
BUILDS = {
    "acrylonitrile": ((0, 20), (5, 60), 0.002, 0.1),
    "cems": ((0, 90), (5, 60), 0.002, 0.01),
    "fume": ((0, 5), (2, 12), 0.005, 0.01),
    "fume-reference": ((0, 5), (2, 12), 0.005, 0.01),
    "breath-alcohol": ((0, 2), (1, 4), 0.002, 0.001),
}
_GAS = {"unit": "mg/m3", "gas_uncertainty": 2, "resolution": 0.01}
GASES = [
    ("HCl", _GAS | {"full_scale": 200, "cylinders": [41.2, 101, 162]}),
    ("CO", _GAS | {"full_scale": 300, "cylinders": [59.8, 151, 241]}),
]


def write_case(spec, seed, folder, **job):
    chance = random.Random(f"{spec} {seed}")
    delays_s, lags_s, *_ = BUILDS[spec]
    keys = {
        "instrument_gain": chance.uniform(0.1, 1.8),
        "instrument_gain_as_found": chance.uniform(0.1, 1.8),
        "instrument_zero_drift_per_h": chance.uniform(-0.05, 0.05),
        "instrument_delay_s": chance.uniform(*delays_s),
        "instrument_lag_s": chance.uniform(*lags_s),
        "line_error_share": chance.uniform(0, 0.1),
    }
    if spec in ("breath-alcohol", "fume-reference"):  # nothing is adjusted in these
        subject = "generator_gain" if spec == "breath-alcohol" else "reference_gain"
        keys[subject] = 1.0
        gain = keys.pop("instrument_gain_as_found")
        if seed % 2 or spec == "fume-reference":
            keys[subject] = gain
        if seed % 2:
            keys["instrument_gain"] = 1.0
    if spec == "cems" and job.get("wait_scale", 1) < 1:  # a short run has one gas
        job["gases"] = dict([chance.choice(GASES)])
    ways = WAYS.get(spec, [{}])
    plan = plan_of(spec, sources=ways[seed % len(ways)], **job)
    case = {"spec": spec, "seed": seed, "keys": keys, "board": board(plan.rig)}
    folder.mkdir(parents=True, exist_ok=True)
    text = json.dumps(case | {"plan": plan.sealed().decode()})
    (folder / "case.json").write_text(text, encoding="utf-8")
