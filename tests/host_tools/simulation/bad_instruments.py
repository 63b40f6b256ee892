"""Seeded bad instruments on bad lines, judged by the plant's equation for an instrument.

    PYTHONPATH=firmware:boards:tests python tests/host_tools/simulation/bad_instruments.py FOLDER

Every result must be right within its noise, or absent for a reason that is true.
"""

import argparse
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

from gasrig.specs import CATALOGUE
from host_tools.simulation.bad_cases import write_case
from host_tools.simulation.verdict import Verdict


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path, help="keeps the runs: those there are only judged")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--spec", action="append", choices=list(CATALOGUE))
    parser.add_argument("--wait-scale", type=float, default=1)
    parser.add_argument("--python", default=sys.executable, help="a faster one, for the runs")
    options = parser.parse_args()
    failed = False
    for spec in options.spec or CATALOGUE:
        folders = [options.folder / spec / str(seed) for seed in range(options.count)]
        fresh = [each for each in folders if not (each / "run.log").exists()]
        for folder in fresh:
            write_case(spec, int(folder.name), folder, wait_scale=options.wait_scale)
        worker = Path(__file__).with_name("many_runs.py")
        subprocess.run([*shlex.split(options.python), worker, *fresh], check=True)
        counts = Counter()
        for folder in folders:
            verdict = Verdict(folder)
            counts += verdict.counts + Counter(faults=len(verdict.faults))
            for fault in verdict.faults:
                keys = [round(value, 3) for value in verdict.keys.values()]
                print(f"{spec} {folder.name} {keys}: {fault[:400]}")
        print(f"{spec}: {dict(counts)}", flush=True)
        failed |= bool(counts["faults"])
    return failed


if __name__ == "__main__":
    sys.exit(main())
