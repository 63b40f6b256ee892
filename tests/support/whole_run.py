"""For MicroPython: runs a folder's plan on a plant given as JSON, and prints how its heap fared."""

import gc
import json
import sys

from virtual.bench import VirtualRig

# isort: split
from rig.base.storage import Storage
from rig.board.settings import load_board
from support.largest_block import largest_free_block

# A board collects twice a second, which here would double the time. With no collection until the
# heap is full, live floats land all over it, and no large block stays free.
COLLECT_EVERY_BYTES = 48 * 1024


def main(folder, keys):
    gc.threshold(COLLECT_EVERY_BYTES)
    storage = Storage(folder + "/")
    rig = VirtualRig(load_board(storage), None, keys, 0, storage)
    rig.command("start")
    used_bytes, largest_bytes, recent_bytes = [], [], []
    while not rig.run_until(lambda: rig.controller.phase == "stopping", 60):
        gc.collect()
        recent_bytes.append(largest_free_block())
        # The least of ten, as one alone varies by 8 KiB with where the live floats lie just then.
        if len(recent_bytes) == 10:
            gc.collect()
            used_bytes.append(gc.mem_alloc())
            largest_bytes.append(min(recent_bytes))
            recent_bytes.clear()
    ending = rig.run_to_rest()
    heap = {"used_bytes": used_bytes, "largest_bytes": largest_bytes}
    print(json.dumps({"outcome": ending["outcome"], "heap": heap}))


main(sys.argv[1], json.loads(sys.argv[2]))
