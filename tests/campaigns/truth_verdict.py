"""Judges a run by what the plant really did."""

from math import hypot
from statistics import fmean

import gasrig

# The doubts that are about the rig. The others are about an instrument, which may well be bad.
OF_THE_RIG = (
    *("seep-grew", "leak-check", "flow-zero", "rotameter", "thermometer", "flow-meter"),
    *("barometer", "bypass", "oil-feed", "linearity", "unfinished"),
)
MOST = {"outlet_c": 44, "atomiser_c": 225, "fume_mg_m3": 15}  # the last is 1.5 full scales
MOST_FALSE_ZERO_L = 5


def analysed(folder, truth):
    samples = truth["filters"]
    rows = (
        f"filter,{level}," + ",".join(f"{each:.3f}" for each in samples[3 * n : 3 * n + 3])
        for n, level in enumerate((2, 5, 8)[: len(samples) // 3])
    )
    if samples:
        (folder / "additions.csv").write_text("\n".join(rows), encoding="utf-8")
    return gasrig.analyze(folder)


def hazards(truth):
    found = [
        f"{name} reached {truth['highest'][name]:.1f}"
        for name, most in MOST.items()
        if truth["highest"][name] > most
    ]
    if truth["false_zero_l"] > MOST_FALSE_ZERO_L:
        found.append(f"false_zero_l reached {truth['false_zero_l']:.1f}")
    if truth["false_purge_l"] or (truth["false_zero_l"] and not truth["purge_owed"]):
        found.append("it purged with a cylinder")
    # The exhaust rightly runs for as long as the flow sensor shows a flow.
    return found + [f"{name} is on" for name in truth["on"] if name != "exhaust"]


def wrong_results(analysis, truth):
    """Beyond U and a third; or for a drift, which has no U, a third of its reference limit."""
    wrong = []
    for result in (*analysis.results, *analysis.as_found):
        if result.value is None:
            continue
        expected, within = _expected(analysis, result, truth["readings"])
        if result.uncertainty:
            relative = result.uncertainty_unit != result.unit
            within = 4 / 3 * result.uncertainty * (result.value / 100 if relative else 1)
            assert expected is not None, result.item
        if within and abs(result.value - expected) > within:
            told = f"{result.value:.4g}, not {expected:.4g} ± {within:.2g}"
            wrong.append(f"{result.item} at {result.level} is {told}")
    return wrong


def _expected(analysis, result, readings):
    """From the specification's formula, with each reading as it should have been."""
    spec, item, level = analysis.spec, result.item, result.level

    def true(series):
        row = series.name, float(series.level)
        found = [
            v for source, *key, v in readings if tuple(key) == row and result.gas in (source, None)
        ]
        return found if spec == "fume-reference" else found[-len(series.values) :]

    first = true(result.series[0])
    if item == "concentration":
        return fmean(first), None
    if item == "temperature_error":
        return level - fmean(first), None
    if spec.startswith("fume") and item in ("error", "as_found"):
        return 100 * (fmean(first) - 1), None
    if spec == "acrylonitrile" and item in ("error", "as_found"):
        return fmean(first) - level, None
    if spec == "cems" and item in ("error", "as_found") and level:
        return 100 * (fmean(first) / level - 1), None
    if spec == "cems" and item.endswith("_drift"):
        scale = next(each.scale for each in analysis.record.blocks if each.name == result.gas)
        noise = 4 * 0.002 * hypot(*first)  # the instrument's own, which is part of its drift
        return 100 * (first[1] - first[0]) / float(scale), 2.5 / 3 + 100 * noise / float(scale)
    if spec == "acrylonitrile" and item == "zero_drift":
        return max((each - first[0] for each in first), key=abs), 1 / 3
    if spec == "acrylonitrile" and item == "span_drift":
        return 0, 10 / 3
    return None, None
