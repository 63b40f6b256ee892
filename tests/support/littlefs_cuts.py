"""For MicroPython: runs a plan on littlefs, cuts the power again and again, and reports.

Arguments: a folder with board.json and plan.jsonl, the first seed, and how many seeds.
"""

import json
import os
import sys

import vfs

from virtual.bench import VirtualRig
from virtual.noise import Noise

# isort: split
from rig.base.storage import Storage
from rig.board.settings import load_board

BLOCK_BYTES, BLOCKS = 4096, 96
CUTS_A_SEED = 2


class Flash:
    """NOR flash, where a cut leaves a page half programmed or a block half erased.

    At the cut its content is copied to `at_cut`. The firmware runs on to the end of its tick,
    but nothing that it writes or says from then on counts.
    """

    def __init__(self, memory, chance):
        self.memory = memory
        self.chance = chance
        self.writes_left = -1
        self.at_cut = None

    def _store(self, start, data):
        self.writes_left -= 1
        if self.writes_left == 0:
            self.at_cut = bytearray(self.memory)
            count = int(len(data) * self.chance())
            self.at_cut[start : start + count] = data[:count]
            self.at_cut[start + count] = data[count] | int(256 * self.chance())
        self.memory[start : start + len(data)] = data

    def readblocks(self, block, buffer, offset=0):
        start = block * BLOCK_BYTES + offset
        buffer[:] = memoryview(self.memory)[start : start + len(buffer)]

    def writeblocks(self, block, data, offset=0):
        start = block * BLOCK_BYTES + offset
        assert self.memory[start : start + len(data)] == b"\xff" * len(data), "not erased"
        self._store(start, data)

    def ioctl(self, operation, block):
        if operation == 6:
            self._store(block * BLOCK_BYTES, b"\xff" * BLOCK_BYTES)
        return {4: BLOCKS, 5: BLOCK_BYTES}.get(operation, 0)


def mount(memory, chance):
    flash = Flash(memory, chance)
    if "flash" in os.listdir("/"):
        vfs.umount("/flash")
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/flash")  # as rp2 does; fails if it is corrupt
    return flash


def drive(rig, flash, report, until_ms):
    """Starts or resumes the run, and types its readings over the link. True if it was cut."""
    if rig.storage.size("run-00001.log") is None:
        rig.command("start")
    elif b'"outcome":"finished"' in read_log(rig).split(b"\n")[-2]:
        return False
    else:
        rig.command("resume")
    run, readings_before, resets = rig.controller.activity, report["readings"], rig.resets
    while rig.resets == resets and rig.world.now_ms < until_ms:
        prompt, verdict = rig.loop.commands.prompt(), None
        if prompt:
            verdict, _ = rig.request(
                "answer", id=prompt["id"], text="16.0" + str(prompt["id"] % 10)
            )
        else:
            rig.run_for(0.1)
        if flash.at_cut:
            return True
        report["answers"] += verdict == "ok"
        report["readings"] = readings_before + run.status(rig.world.now_ms)["readings"]
    return rig.resets == resets


def read_log(rig):
    return (
        rig.storage.read("run-00001.log", 0, 1 << 17) if rig.storage.size("run-00001.log") else b""
    )


def trial(board, plan, seed):
    chance = Noise(seed).uniform
    memory = bytearray(b"\xff" * (BLOCKS * BLOCK_BYTES))
    vfs.VfsLfs2.mkfs(Flash(memory, chance), progsize=256)
    flash = mount(memory, chance)
    rig = VirtualRig(board, plan, None, seed, Storage("/flash/"))
    rig.technician = None
    report = {"seed": seed, "readings": 0, "answers": 0}
    for cut in range(CUTS_A_SEED + 1):
        until_ms = 1 << 29
        if cut < CUTS_A_SEED and chance() < 0.6:
            flash.writes_left = 1 + int(chance() * 160)
        elif cut < CUTS_A_SEED:
            until_ms = rig.world.now_ms + int(chance() * 8000)
        was_cut = drive(rig, flash, report, until_ms)
        report["mid_write"] = bool(flash.at_cut) if was_cut else None
        flash = mount(flash.at_cut or bytearray(flash.memory), chance)
        rig.cut_power()
        rig.run_for(1)
        status = rig.command("status")
        report["state"] = status["trip_code"][0] if status["trip"] else status["state"]
        report["on"] = [name for name, on in rig.world.outputs.items() if on and name != "led"]
        report["log"] = read_log(rig).decode()
        print(json.dumps(report))


def main(folder, first_seed, seeds):
    source = Storage(folder + "/")
    board, plan = load_board(source), source.read("plan.jsonl", 0, 1 << 16)
    for seed in range(first_seed, first_seed + seeds):
        trial(board, plan, seed)


main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
