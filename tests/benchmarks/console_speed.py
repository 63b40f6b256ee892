"""How long the console's pages take, with the demo's register grown to 50,000 jobs.

    PYTHONPATH=tests python -m benchmarks.console_speed [RUN]...

It first runs a flue-gas monitor on the virtual rig for 9 h, and leaves that going. Each run folder
that is named becomes a job, whose review is timed too. Times are the CPU time of a request through
every guard: the first, and the median of the next 11.
"""

import random
import statistics
import sys
import time
from pathlib import Path

from benchmarks.register_speed import fill
from gasrig.console import server
from gasrig.register.models import Job
from gasrig.workflows.lab import adding
from host_tools.console.visitors import Visitor
from host_tools.console.work.technician import MODBUS, Technician, under, until

JOBS, LIMIT_S = 50_000, 0.3
PAGES = (
    *("/run/", "/run/live/", "/run/live/?whole", "/run/indicator/", "/jobs/6/work/"),
    *("/", "/new/", "/rig/", "/jobs/3/", "/jobs/4/", "/jobs/5/", "/jobs/5/readings/"),
    *("/jobs/", "/jobs/?q=宏泰安", "/register/customers/", "/register/instruments/1/"),
    *("/register/due/", "/register/standards/", "/register/standards/1/", "/register/people/"),
    *("/register/laboratory/", "/register/trail/", "/register/backups/"),
)


def timed(visitor, path):
    start = time.thread_time()
    assert visitor.get(path).status_code == 200, path
    return time.thread_time() - start


def run_for_nine_hours(console):
    technician, controls = Technician(Visitor(console), "校准员"), console.station.boards.controls
    monitor = {"spec": "cems", "way": "rig", "i1.serial_number": "C-0001"}
    wires = under("sources.HCl", MODBUS), under("sources.CO", MODBUS | {"register": "2"})
    controls.speed, controls.answers = 100_000, True
    task = technician.start(technician.begin(monitor, *wires))
    until(lambda: task.last_running and task.last_running["activity"]["elapsed_s"] > 9 * 3600, 900)
    controls.speed = 1
    assert not task.done


def main():
    with server.started(None, 0, "zh", lambda _: None, demo=True) as (console, _):
        run_for_nine_hours(console)
        runs = [each.job.id for each in adding.add(console.register, None, map(Path, sys.argv[1:]))]
        model = Job.objects.values().get(id=1) | {"instrument_id": None}
        fill(model, Job.objects.count() + 1, JOBS, random.Random(1))
        visitor, met = Visitor(console).log_in("校准员"), True
        for path in (*PAGES, *(f"/jobs/{each}/" for each in runs)):
            first, *rest = (timed(visitor, path) for _ in range(12))
            met &= statistics.median(rest) < LIMIT_S
            print(f"{path:28} {first * 1e3:6.0f} ms {statistics.median(rest) * 1e3:6.0f} ms")
    sys.exit(not met)


if __name__ == "__main__":
    main()
