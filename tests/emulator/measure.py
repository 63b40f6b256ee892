"""Runs a rig on the emulated Pico, and measures it against the budgets."""

import json
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import median

from emulator.pico import Pico
from gasrig.board_files import load_board
from gasrig.device.connection import Connection
from gasrig.device.image import MAIN_FILE, firmware_files
from gasrig.device.starting import settled_status, start
from gasrig.plans.builder import seal
from gasrig.specs import CATALOGUE
from gasrig.workflows.planning import make_plan, plan_for_job
from virtual.connections import Connections
from virtual.technician import act
from virtual.world import World

LEAST_HEAP_KIB = 90
LEAST_HEAP_WITH_FOUR_KIB = 75
LEAST_BLOCK_KIB = 16
LONGEST_TICK_MS = 50
MOST_BYTECODE_KIB = 140
_TICK_PIN = 24
_CRITERIA = ("low", "high", "drift", "spread", "rise", "back", "size", "creep", "delay_s")
_STATUS_EVERY_S = 2
_HEAP_EVERY_S = 6


@dataclass
class Figures:
    what: str
    seconds: float
    heap_free_kib: float
    least_heap_kib: float
    ticks_ms: list[float]
    longest_gap_ms: float
    bytecode_kib: float
    reached: str
    largest_block_kib: float = 0  # sought only at the end, as that holds up the ticks

    @property
    def misses(self):
        budgets = {
            "heap": self.heap_free_kib >= self.least_heap_kib,
            "block": self.largest_block_kib >= LEAST_BLOCK_KIB,
            "tick": max(self.ticks_ms) < LONGEST_TICK_MS,
            "bytecode": self.bytecode_kib <= MOST_BYTECODE_KIB,
        }
        return [name for name, held in budgets.items() if not held]

    def __str__(self):
        return (
            f"{self.what}, {self.seconds:.0f} s emulated, up to: {self.reached}\n"
            f"  heap free {self.heap_free_kib:.1f} KiB at the least;"
            f" largest block {self.largest_block_kib:.1f} KiB\n"
            f"  tick {median(self.ticks_ms):.1f} ms median, {max(self.ticks_ms):.1f} ms worst;"
            f" at most {self.longest_gap_ms:.0f} ms from one to the next\n"
            f"  bytecode {self.bytecode_kib:.1f} KiB"
        )


def largest_plan(rig):
    plans = [make_plan(spec, virtual=True) for spec in CATALOGUE]
    return max((plan for plan in plans if plan.rig == rig), key=lambda plan: len(plan.sealed()))


def four_detectors():
    """On three kinds of line, as each loads modules of its own."""
    modbus = {"via": "modbus", "register": 0, "type": "uint16", "scale": 0.1, "decimals": 1}
    sources = [
        modbus | {"unit": 1},
        modbus | {"unit": 2},
        {"via": "ascii", "port": "serial2"},
        {"via": "4-20mA", "channel": 0, "at_20_ma": 100, "decimals": 1},
    ]
    job = {"instruments": [{"source": source} for source in sources]}
    return plan_for_job("acrylonitrile", job, "job", virtual=True)


def hurried(steps):
    """No step waits, and only one checks for leaks, so that seconds hold the work of hours."""
    checked = False
    for original in _heaviest_items(steps):
        step = dict(original)
        if step["do"] == "plan":
            step["trace_s"], step["max_s"] = 1, 3600
        elif step["do"] == "wait":
            step["for_s"] = 0.2
        elif step["do"] == "repeat":
            step = {"do": "repeat", "times": 1}
        elif step["do"] == "set" and "bands" in step:
            step["bands"] = {name: [-1000, 1000] for name in step["bands"]}
        elif step["do"] == "leak_check":
            if checked:
                continue
            checked = True
        elif step["do"] == "cylinders":
            step |= {"window_s": 0.2, "delay_s": 0, "margin": 1e6}
        elif "rise" in step and step["do"] == "order":
            step["rise"] = 0
        elif "window_s" in step:
            step = {k: v for k, v in step.items() if k not in _CRITERIA}
            step["window_s"] = 0.5 if step["do"] == "steady" else 7
        yield step


def _heaviest_items(steps):
    """A plan is read step by step, so its length costs no heap, but only time to check it."""
    starts = [index for index, step in enumerate(steps) if step["do"] == "item"]
    items = [steps[begin:end] for begin, end in pairwise([*starts, len(steps)])]
    items.sort(key=lambda item: all(step["do"] != "response" for step in item))
    items = items[:1] + sorted(items[1:], key=lambda item: all("when" not in s for s in item))[:2]
    return steps[: starts[0]] + [step for item in items for step in item]


class TickTimer:
    """Watches the pin that timed_main.py holds high during each tick."""

    def __init__(self, pico):
        self._pico, self._pin = pico, pico.mcu.gpio[_TICK_PIN]
        self.starts_s, self.ticks_ms = [], []
        self._pin.add_listener(self._edge)

    def _edge(self, *_):
        if not self._pin.output_enable:
            return
        if self._pin.output_value:
            self.starts_s.append(self._pico.now_s())
        elif len(self.starts_s) > len(self.ticks_ms):
            self.ticks_ms.append(1000 * (self._pico.now_s() - self.starts_s[-1]))


def boot(uf2, rig, steps):
    """With no steps, the board is made ready for a hurried tuning."""
    board = load_board(f"pico-{rig}")
    files = firmware_files(board)
    here = Path(__file__).parent
    files[MAIN_FILE] = (here / "timed_main.py").read_bytes()
    files["largest_block.py"] = (here.parent / "support" / "largest_block.py").read_bytes()
    if steps:
        lines = (json.dumps(step, ensure_ascii=False, separators=(",", ":")) for step in steps)
        files["plan.jsonl"] = seal("".join(line + "\n" for line in lines).encode())
    else:
        files["hurried_tuner.py"] = (here / "hurried_tuner.py").read_bytes()
        files[MAIN_FILE] = b"import hurried_tuner\n" + files[MAIN_FILE]
    connections = Connections(steps)
    world = World(board, spec=connections.spec)
    world.connect(connections)
    pico = Pico(uf2, files, world)
    timer = TickTimer(pico)
    assert pico.run_until(lambda: timer.ticks_ms, 10), pico.read()
    connection = Connection(pico)
    connection.open()
    assert not settled_status(connection)["faults"]
    bytecode_kib = sum(len(data) for name, data in files.items() if name.endswith(".mpy")) / 1024
    return pico, timer, connection, bytecode_kib


def measure(uf2, what, seconds, report=lambda figures: None):
    """`what` is a rig, which runs its largest plan, or "four" or "tune"."""
    rig, four = {"tune": "breath", "four": "gas"}.get(what, what), what == "four"
    plan = four_detectors() if four else largest_plan(rig)
    steps = [] if what == "tune" else list(hurried(plan.steps()))
    pico, timer, connection, bytecode_kib = boot(uf2, rig, steps)
    if steps:
        what = f"{rig} rig, {steps[0]['spec']}{', four detectors' * four}"
    start(connection, "start" if steps else "tune")
    began_s, first = pico.now_s(), len(timer.ticks_ms)
    heaps, heap_due_s = [], began_s + 5
    while True:
        pico.sleep(_STATUS_EVERY_S)
        status = connection.ask("status")
        assert not status["trip"], status["trip"]
        activity = status.get("activity", {})
        if prompt := activity.get("prompt"):
            act(pico.world, prompt)
            connection.ask("answer", id=prompt["id"], text="")
        over = status["state"] == "stopping" or pico.now_s() - began_s >= seconds
        if not (over or pico.now_s() >= heap_due_s):
            continue
        heaps.append(connection.ask("memory")["heap_free"] / 1024)
        heap_due_s += _HEAP_EVERY_S
        last, starts_s = status.get("last"), timer.starts_s[first:]
        assert not last or last["outcome"] == "finished", last
        figures = Figures(
            what,
            pico.now_s() - began_s,
            min(heaps),
            LEAST_HEAP_WITH_FOUR_KIB if four else LEAST_HEAP_KIB,
            timer.ticks_ms[first:],
            1000 * max(later - earlier for earlier, later in pairwise(starts_s)),
            bytecode_kib,
            "the end" if last else activity.get("item") or activity["step"],
        )
        report(figures)
        if over:
            figures.largest_block_kib = connection.ask("largest")["bytes"] / 1024
            return figures
