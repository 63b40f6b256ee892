"""The board file, as the board stores it."""

from rig.base.storage import Storage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BOARD_FILE = "board.json"


def load_board(storage: Storage) -> "dict[str, Any]":
    return storage.load(BOARD_FILE, 3)
