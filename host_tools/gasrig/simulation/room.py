"""How much of a board's files a run needs, by the firmware's own rule."""

from typing import Any

from gasrig.plans.builder import Plan
from virtual.bench import VirtualRig

# isort: split
from rig.base.causes import code_of
from rig.base.errors import RefusedError

_BLOCK_BYTES = 4096


def needed_bytes(board: dict[str, Any], plan: Plan) -> int:
    """For the plan and its log. A virtual board with no room says what it would have needed."""
    sealed = plan.sealed()
    rig = VirtualRig(board, sealed)
    rig.run_for(1)
    rig.storage.capacity_bytes -= rig.storage.free_bytes()
    try:
        rig.command("start")
    except RefusedError as refusal:
        code, log_kib, *_ = code_of(refusal.args[0])
        if code != "no_room":
            raise
    return (int(log_kib) + 1) * 1024 + len(sealed) + _BLOCK_BYTES
