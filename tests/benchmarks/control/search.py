"""Searches the loops' constants, on plants that the benchmark does not score.

Run with `PYTHONPATH=firmware:boards:tests python -m benchmarks.control.search [NAME ...]`. It tries
each constant smaller and larger, and prints what that does to each group of plants. It changes no
file: a better value is for you to put in, and to prove with `make bench`.
"""

import argparse
from dataclasses import dataclass
from math import log

from firmware.control.model_rig import AIR, CYLINDER, SHUT, ModelRig, settling_s
from rig.control import flow, observer, outlet, untuned
from rig.control.tuning import DEFAULT_TUNING

from . import forms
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

FIRST_SEED = 101  # the benchmark scores seeds from 0 to 30
_NOT_SEARCHED = {"WORKING_LPM", "CURVE", "MAX_BLOCK_C", "MAX_OUTLET_C"}  # units and limits
CONSTANTS = {
    f"{module.__name__.rpartition('.')[2]}.{name}": (module, name)
    for module in (outlet, observer, untuned, flow)
    for name, value in vars(module).items()
    if name.isupper() and name[0] != "_" and isinstance(value, float) and name not in _NOT_SEARCHED
}


@dataclass(frozen=True)
class Aims:
    full_power_times: float  # the settling time, less `more_s`
    more_s: float
    overshoot_c: float
    strays_c: float
    flow_percent: float


GROUPS = {
    "rough": (rough_keys, Aims(1.2, 0, 0.05, 0.03, 1.0)),
    "plain": (plain_keys, Aims(1.2, 15, 0.05, 0.02, 0.7)),
    "noisy": (noisy_keys, Aims(2.0, 60, 0.06, 0.04, 2.2)),
    "quick": (quick_keys, Aims(1.5, 60, 0.08, 0.04, 1.0)),
    "untuned": (plain_keys, Aims(1.4, 30, 0.1, 0.03, 1.0)),
    "forms": (lambda seed: rough_keys(0), Aims(1.4, 20, 0.08, 0.04, 1.6)),
}


class Trial:
    """One plant. It is tuned once, as the loops' constants hardly touch what a tuning finds."""

    def __init__(self, group, seed):
        keys_of, self._aims = GROUPS[group]
        known = ModelRig().keys
        self._parts = {key: value for key, value in keys_of(seed).items() if key in known}
        if group == "forms":
            self._parts["heater"] = forms.HEATERS[seed % len(forms.HEATERS)]
            self._parts["flow"] = forms.VALVES[seed % len(forms.VALVES)]
        self._seed = seed
        self._tuning = DEFAULT_TUNING if group == "untuned" else self._rig().tune().result
        self._full_power_s = self._rig().full_power_s()

    def _rig(self):
        return ModelRig(seed=self._seed, **self._parts)

    def cost(self):
        """A warm-up, a hold, a minute on a cylinder, and a start on the warm rig."""
        aims, rig = self._aims, self._rig()
        hold_s = round(self._full_power_s) + STRAYS_FROM_S + 200

        def gas_at(tick):
            return AIR if tick < 10 * hold_s else SHUT if tick == 10 * hold_s else CYLINDER

        outlets_c, flows_lpm = rig.hold(self._tuning, hold_s + 60, gas_at)
        held_c, flows_lpm = outlets_c[:hold_s], flows_lpm[10:hold_s]
        again_c = rig.hold(self._tuning, 150)[0][10:]
        allowed_s = aims.full_power_times * self._full_power_s + aims.more_s
        late_s = settling_s(held_c, TARGET_C, BAND_C) - self._full_power_s
        shares = (
            late_s / (allowed_s - self._full_power_s),
            (max(held_c + again_c) - TARGET_C) / aims.overshoot_c,
            max(abs(each - TARGET_C) for each in held_c[-200:]) / aims.strays_c,
            100 * (max(flows_lpm) - min(flows_lpm)) / TARGET_LPM / aims.flow_percent,
            settling_s(outlets_c[hold_s:], TARGET_C, 2 * BAND_C) / 30,
        )
        # A square while an aim is near, and a logarithm beyond, so that no one plant decides.
        return sum(log(1 + max(0.0, share) ** 2) for share in shares)


def costs(trials):
    return [sum(trial.cost() for trial in group) / len(group) for group in trials.values()]


def search(names, trials, factor, rounds):
    """Coordinate descent. A value stays only if it lowers the whole cost by 1 %."""
    best = costs(trials)
    print(f"{'':38}", *(f"{group:>8}" for group in (*trials, "all")))
    print(f"{'cost as shipped':38}", *(f"{cost:8.2f}" for cost in (*best, sum(best))))
    for name in names * rounds:
        kept = first = getattr(*CONSTANTS[name])
        for value in (first / factor, first * factor):
            setattr(*CONSTANTS[name], value)
            found = costs(trials)
            changes = [now - was for now, was in zip(found, best)]  # noqa: B905
            better = sum(found) < 0.99 * sum(best)
            cells = (f"{change:+8.2f}" for change in (*changes, sum(changes)))
            print(f"{name:28}{value:10.3g}", *cells, "kept" * better, flush=True)
            if better:
                kept, best = value, found
        setattr(*CONSTANTS[name], kept)
    return sum(best)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="all by default: " + ", ".join(CONSTANTS))
    parser.add_argument("--plants", type=int, default=6, help="how many in each group")
    parser.add_argument("--factor", type=float, default=1.5, help="the size of a step")
    parser.add_argument("--rounds", type=int, default=1, help="passes over the constants")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - CONSTANTS.keys():
        parser.error(f"no constant is called {', '.join(sorted(unknown))}")
    if min(arguments.plants, arguments.rounds) < 1 or arguments.factor <= 1:
        parser.error("--plants and --rounds must be at least 1, and --factor more than 1")
    seeds = range(FIRST_SEED, FIRST_SEED + arguments.plants)
    trials = {group: [Trial(group, seed) for seed in seeds] for group in GROUPS}
    search(arguments.names or list(CONSTANTS), trials, arguments.factor, arguments.rounds)


if __name__ == "__main__":
    main()
