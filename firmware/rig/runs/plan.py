"""Reads a plan from its file, a step at a time. See docs/formats.md."""

import json

from micropython import const

from rig.base.storage import Storage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PLAN_FILE = "plan.jsonl"
ROTAMETER_FILE = "rotameter.json"  # the last reading of one, and when it was taken
LONGEST_PLAN_BYTES = const(65536)
_LONGEST_STEP_BYTES = const(1024)


def read_step(storage: Storage, name: str, offset: int) -> "tuple[dict[str, Any] | None, bytes]":
    """The step at this offset, or None at the end, and its line."""
    line = storage.read(name, offset, _LONGEST_STEP_BYTES)
    line = line[: line.find(b"\n") + 1]
    return (None if line.startswith(b"sha256 ") else json.loads(line.decode())), line
