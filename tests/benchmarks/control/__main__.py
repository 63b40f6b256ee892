"""Compares the control with a searched PID and with what is possible. See docs/control.md.

Run with `PYTHONPATH=firmware:boards:tests python -m benchmarks.control`. It writes
build/control.md and build/control.png, and exits with 1 if a target is missed.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from firmware.control.model_rig import settling_s
from gasrig.common.bundled_files import BOARDS_DIR, FIRMWARE_DIR
from gasrig.simulation.run import virtual_board
from gasrig.specs.breath_alcohol.hold import hold_plan

from . import chart, forms, tclab_trial, trials
from .plants import BAND_C, STRAYS_FROM_S, plain_keys, rough_keys

_HERE = Path(__file__).parent
_BUILD = _HERE.parents[2] / "build"


@dataclass(frozen=True)
class Targets:
    share: float  # settling may take this many full-power times, and `more_s`
    more_s: float
    overshoot_c: float
    calm_error_c: float

    def allowed_s(self, comparison):
        return self.share * comparison.full_power_s + self.more_s

    def met(self, comparison, hold):
        return (
            hold.settling_s <= self.allowed_s(comparison)
            and hold.overshoot_c <= self.overshoot_c
            and hold.calm_error_c <= self.calm_error_c
        )


ROUGH, PLAIN = Targets(1.5, 30, 0.15, 0.05), Targets(1.3, 20, 0.1, 0.03)


def table(title, *rows):
    rows = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]
    return "\n".join([f"## {title}", "", *lines, ""])


def summary(values, digits):
    """The first plant's, the median and the worst."""
    figures = (values[0], np.median(values), max(values))
    return " / ".join(f"{value:.{digits}f}" if value < np.inf else "never" for value in figures)


def controllers_table(title, comparisons, targets):
    def figures(holds):
        pairs = list(zip(comparisons, holds, strict=True))
        return [
            *settling([hold.settling_s for hold in holds]),
            summary([hold.overshoot_c for hold in holds], 3),
            summary([hold.calm_error_c for hold in holds], 3),
            f"{sum(targets.met(*pair) for pair in pairs)} of {len(pairs)}",
        ]

    def settling(times_s):
        times_s = np.array(times_s)
        return [
            summary(times_s, 0),
            summary(times_s / [each.full_power_s for each in comparisons], 2),
            summary(times_s / [targets.allowed_s(each) for each in comparisons], 2),
        ]

    columns = (
        [
            *("", "settling to ±0.05 °C, s", "÷ full-power time", "÷ time allowed"),
            *("overshoot, °C", "error once settled, °C", "plants that meet all three"),
        ],
        ["gasrig", *figures([each.ours for each in comparisons])],
        ["searched PID", *figures([each.pid for each in comparisons])],
        ["fastest possible", *settling([each.fastest_s for each in comparisons]), "", "", ""],
    )
    return table(f"{title} / median / worst", *zip(*columns, strict=True))


def plants_table(title, comparisons, targets):
    header = ["plant", "tuning, min", "full power, s", "fastest, s", "PID, s", "gasrig, s"]
    header += ["allowed, s", "overshoot, °C", "error, °C", "flow, %"]
    rows = [
        [
            each.name,
            f"{each.tuning_s / 60:.1f}",
            f"{each.full_power_s:.0f}",
            each.fastest_s or "",
            each.pid.settling_s if each.pid else "",
            each.ours.settling_s,
            f"{targets.allowed_s(each):.0f}",
            f"{each.ours.overshoot_c:.3f}",
            f"{each.ours.calm_error_c:.3f}",
            f"{each.flow_percent:.2f}",
        ]
        for each in comparisons
    ]
    return table(title, header, *rows)


def family_verdicts(name, comparisons, targets, flow_percent, wide_flow_percent):
    """Each target's words, what was measured, and whether it is met."""
    first, *others = (targets.met(each, each.ours) for each in comparisons)
    flows = np.array([each.flow_percent for each in comparisons])
    tuning_min = [each.tuning_s / 60 for each in comparisons]
    in_specification = sum(
        each.flow_percent <= 4 and each.ours.calm_error_c <= 0.5 for each in comparisons
    )
    verdicts = [
        (
            "temperature, on the first and on nine in ten",
            f"{'yes' if first else 'no'}, and {sum(others)} of {len(others)}",
            first and np.mean(others) >= 0.9,
        ),
        (
            f"flow within {flow_percent} %, and {wide_flow_percent} % on nine in ten",
            summary(flows, 2),
            max(flows[0], np.median(flows)) <= flow_percent
            and np.mean(flows[1:] <= wide_flow_percent) >= 0.9,
        ),
        ("tuned in 30 min, and no trip", summary(tuning_min, 1), max(tuning_min) <= 30),
        (
            "inside the specification",
            f"{in_specification} of {len(comparisons)}",
            in_specification == len(comparisons),
        ),
    ]
    return [(f"{name}: {words}", found, met) for words, found, met in verdicts]


def peers_table(title, comparisons):
    def figures(holds, flows_percent):
        return [
            summary([hold.settling_s for hold in holds], 0),
            summary([hold.overshoot_c for hold in holds], 3),
            summary([hold.strays_c for hold in holds], 3),
            summary(flows_percent, 2),
        ]

    ours, flows, pids, pi_flows = zip(
        *((each.ours, each.flow_percent, each.pid, each.pi_flow_percent) for each in comparisons),
        strict=True,
    )
    columns = (
        ["", "settling, s", "overshoot, °C", f"error from {STRAYS_FROM_S} s, °C", "flow, %"],
        ["gasrig", *figures(ours, flows)],
        ["searched PID and PI", *figures(pids, pi_flows)],
    )
    return table(f"{title} / median / worst", *zip(*columns, strict=True))


def noise_and_speed_verdicts(rough, noisy, noisier, quick, untuned):
    def typical(words, values, limit, digits):
        """The first plant and the median of the others must both be within the limit."""
        return words, summary(values, digits), max(values[0], np.median(values[1:])) <= limit

    def worst(words, values, limit, digits):
        return words, summary(values, digits), max(values) <= limit

    ratios = [each.ours.settling_s / each.full_power_s for each in rough]
    strays = [each.ours.strays_c / each.pid.strays_c for each in noisy]
    flows = [each.flow_percent / each.pi_flow_percent for each in noisy]
    flow_percent = f"{noisier.flow_percent:.2f} (searched PI: {noisier.pi_flow_percent:.2f})"
    tuning_min = [each.tuning_s / 60 for each in (*noisy, noisier, *quick)]
    return [
        ("rough: median in 1.25 × full-power time", summary(ratios, 2), np.median(ratios) <= 1.25),
        typical("noisy: strays by 0.05 °C", [each.ours.strays_c for each in noisy], 0.05, 3),
        typical("noisy: flow within 2.5 %", [each.flow_percent for each in noisy], 2.5, 2),
        worst("noisy: strays by 1.2 × the PID's", strays, 1.2, 2),
        worst("noisy: flow within 1.2 × the PI's", flows, 1.2, 2),
        ("flow noise of 1.5 %: within 3.3 %", flow_percent, noisier.flow_percent <= 3.3),
        typical("quick: 0.15 °C over", [each.ours.overshoot_c for each in quick], 0.15, 3),
        worst("noisy and quick: tuned in 30 min, and no trip", tuning_min, 30, 1),
        ("default, untuned: in 120 s", untuned.ours.settling_s, untuned.ours.settling_s <= 120),
    ]


def other_verdicts(switch_errors_c, generator_errors, procedure):
    # Entry i is i + 1 s after the whole second before the change, so entry 2 is under 3 s after it.
    swing_c = max(np.abs(errors_c[2:]).max() for errors_c in switch_errors_c)
    back_s = max(settling_s(errors_c, 0, BAND_C) for errors_c in switch_errors_c)
    error, stability = np.abs(generator_errors).max(), procedure.stability_percent
    means = f"{np.abs(generator_errors.mean(axis=1)).max():.2f} in the mean"
    return [
        ("plain: ±0.25 °C from 3 s after a cylinder change", f"{swing_c:.3f}", swing_c <= 0.25),
        ("plain: back inside ±0.05 °C in 30 s", back_s, back_s <= 30),
        ("rough: generator within 1 %", f"{error:.2f} at most, {means}", error <= 1),
        ("rough: generator stable to 0.3 % over 8 h", f"{stability:.3f}", stability <= 0.3),
    ]


def tick_rows():
    micropython = shutil.which("micropython", path=Path(sys.executable).parent)
    if not micropython:
        return [["a tick on MicroPython", "not measured: there is no `micropython` here"]]
    with tempfile.TemporaryDirectory() as folder:
        board, plan = Path(folder, "board.json"), Path(folder, "plan.jsonl")
        board.write_text(json.dumps(virtual_board("breath")), encoding="utf-8")
        plan.write_bytes(hold_plan(30).sealed())
        output = subprocess.check_output(
            [micropython, "-X", "heapsize=4M", _HERE / "tick_cost.py", board, plan],
            env={"MICROPYPATH": f"{FIRMWARE_DIR}:{BOARDS_DIR}"},
        )
    return [
        [f"MicroPython: {name}", f"{time_us:.1f} µs, {garbage:.0f} bytes"]
        for name, (time_us, garbage) in json.loads(output)
    ]


def costs_table(procedure):
    used, fixed = procedure.cylinder_litres, procedure.fixed_dwell_litres
    speed = procedure.simulated_s / procedure.cpu_s
    return table(
        "Costs",
        ["", "measured"],
        ["reference gas, waiting until steady", f"{used:.0f} L"],
        [f"reference gas, with a fixed {trials.FIXED_DWELL_S} s dwell", f"{fixed:.0f} L"],
        ["simulating the procedure", f"{procedure.cpu_s:.1f} s of CPU, {speed:.0f} × real time"],
        *tick_rows(),
    )


def compared(pool, trial, plants):
    comparisons = []
    for comparison in pool.map(trial, plants):
        comparisons.append(comparison)
        print(f"{trial.__name__}: {len(comparisons)} of {len(plants)}", file=sys.stderr)
    return comparisons


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--plants", type=int, default=30, help="how many seeded ones of each kind")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="processes to run at once")
    arguments = parser.parse_args()
    if min(arguments.plants, arguments.jobs) < 1:
        parser.error("--plants and --jobs must be at least 1")
    seeds = range(arguments.plants + 1)
    other_forms = (*forms.HEATERS, *forms.VALVES, forms.Haugen, tclab_trial.TcLab)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        rough = compared(pool, trials.rough, seeds)
        plain = compared(pool, trials.plain, seeds)
        noisy = compared(pool, trials.noisy, seeds)
        quick = compared(pool, trials.quick, seeds)
        others = compared(pool, trials.other_form, other_forms)
    switch_errors_c = [each for room_c in (18, 23, 28) for each in trials.switches(room_c)]
    procedure = trials.procedure()
    noisier = trials.with_flow_peer(rough_keys(0) | {"flow_noise_share": 0.015}, 0)
    untuned = trials.on_virtual_rig(plain_keys(0), 0, tune=False)

    verdicts = [
        *family_verdicts("rough", rough, ROUGH, 2, 3),
        *family_verdicts("plain", plain, PLAIN, 1, 1),
        *noise_and_speed_verdicts(rough, noisy, noisier, quick, untuned),
        *other_verdicts(switch_errors_c, trials.generator_errors(), procedure),
    ]
    target_rows = [[words, found, "met" if met else "MISSED"] for words, found, met in verdicts]
    tables = [
        plants_table("Each rough plant", rough, ROUGH),
        plants_table("Each plain plant", plain, PLAIN),
        plants_table("Each noisy plant", noisy, ROUGH),
        plants_table("Each quick plant", quick, ROUGH),
        plants_table("Plants of other forms (TcLab's band is ±0.2 °C)", others, ROUGH),
        controllers_table("Rough plants: rough.toml", rough, ROUGH),
        controllers_table("Plain plants: default", plain, PLAIN),
        peers_table("Noisy plants: at the stated sizes", noisy),
        peers_table("Quick plants: at the stated sizes", quick),
        costs_table(procedure),
        table("Targets", ["", "measured (first / median / worst)", ""], *target_rows),
    ]
    report = "\n".join(["# Control benchmark (simulated)", "", *tables])
    _BUILD.mkdir(exist_ok=True)
    (_BUILD / "control.md").write_text(report, encoding="utf-8")
    picture = _BUILD / "control.png"
    chart.draw(picture, rough, ROUGH, others, switch_errors_c)
    print(f"{report}\nThe curves are in {picture}")
    return 0 if all(met for _, _, met in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
