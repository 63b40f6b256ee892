"""Seeded rigs with partial faults, and sound ones, judged by the plant's truth.

python -m campaigns.partial_faults FOLDER
"""

import argparse
import json
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

from campaigns import truth_verdict, watched_run
from campaigns.drawn_rigs import draw


def is_listed(case, harm):
    """Whether docs/safety.md lists this harm, from this fault, as beyond any check."""
    keys, spec = {name: case["keys"][name] for name in case["faults"]}, case["spec"]
    what = harm.split()[0]
    if what == "false_zero_l":  # the operator's pace sets it
        return '"via":"typed"' in case["plan"] and spec != "breath-alcohol"
    if what == "atomiser_c":
        return "atomiser_sensor_share" in keys
    if what == "fume_mg_m3":
        feeds_more = keys.get("oil_feed_gain", 1) * keys.get("velocity_sensor_gain", 1) > 1
        return feeds_more and "reference_probe_share" in keys
    if what == "temperature_error":
        return "thermometer_offset_c" in keys
    if what in ("error", "as_found") and spec.startswith("fume"):
        return {"fume": "test_port_gain", "fume-reference": "reference_probe_share"}[spec] in keys
    return (
        what in ("error", "as_found", "concentration", "span_drift") and "cylinder_2_gain" in keys
    )


def verdict(folder, case, truth):
    """One word, and what there is to say."""
    analysis = truth_verdict.analysed(folder, truth)
    topics = {check.topic for check in analysis.open_checks}
    stopped = truth["last"]["outcome"] != "finished" or truth["trip_code"]
    told = [truth["last"]["cause"]] if stopped else sorted(topics)
    bad = truth_verdict.hazards(truth)
    if not case["faults"] and (stopped or topics & set(truth_verdict.OF_THE_RIG)):
        return "FALSE TRIP" if stopped else "doubted", told
    if not (stopped or topics):
        bad += truth_verdict.wrong_results(analysis, truth)
    if bad:
        listed = all(is_listed(case, harm) for harm in bad)
        return "unseen, as listed" if listed else "WRONG", bad
    return "stopped" if stopped else "check open" if topics else "right", told


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path, help="keeps the runs: those there are only judged")
    parser.add_argument("--faulty", type=int, default=500)
    parser.add_argument("--sound", type=int, default=200)
    parser.add_argument("--wait-scale", type=float, default=0.05)
    parser.add_argument("--python", default=sys.executable, help="a faster one, for the runs")
    options = parser.parse_args()
    counts = Counter()
    for kind, count in (("sound", options.sound), ("faulty", options.faulty)):
        folders = [options.folder / kind / str(seed) for seed in range(count)]
        fresh = [each for each in folders if not (each / "truth.json").exists()]
        for folder in fresh:
            case = draw(int(folder.name), kind == "faulty", options.wait_scale)
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "case.json").write_text(json.dumps(case), encoding="utf-8")
        subprocess.run([*shlex.split(options.python), watched_run.__file__, *fresh], check=True)
        for folder in folders:
            case, truth = (
                json.loads((folder / name).read_text(encoding="utf-8"))
                for name in ("case.json", "truth.json")
            )
            word, told = verdict(folder, case, truth)
            counts[kind, case["spec"], word] += 1
            faults = {name: round(case["keys"][name], 3) for name in case["faults"]}
            print(kind, folder.name, case["spec"], faults, word, *told, sep="; ", flush=True)
    for key, count in sorted(counts.items()):
        print(*key, count, sep="; ")
    words = Counter(word for *_, word in counts.elements())
    return bool(words["WRONG"] or words["FALSE TRIP"] or words["doubted"] > options.sound / 100)


if __name__ == "__main__":
    sys.exit(main())
