"""The board definitions: those that ship with gasrig, and users' own. See docs/boards.md."""

import json
from pathlib import Path
from typing import Any

from gasrig.board_files.checks import find_faults
from gasrig.board_files.schema import BoardFile
from gasrig.common.bundled_files import BOARDS_DIR
from gasrig.common.errors import InputError
from gasrig.common.spelling import printable, quoted, suggestion
from gasrig.common.text import AND, Text, located, sentences
from gasrig.common.toml_files import read_toml, validate

FILE_NAME = "board.toml"
_LONGEST_BYTES = 3900  # it is one line of a log, and the firmware reads lines of 4 KiB at most
_TOO_LONG = Text(
    "it is too long for the controller. Shorten [wetted].",
    "内容过长，控制板无法读取。请精简 [wetted]。",
)


def shipped_boards() -> list[str]:
    """Gives the names of the board files that come with gasrig."""
    return sorted(path.parent.name for path in BOARDS_DIR.glob(f"*/{FILE_NAME}"))


def load_board(name_or_path: str) -> dict[str, Any]:
    """The checked definition, as the firmware takes it."""
    shipped = shipped_boards()
    path = BOARDS_DIR / name_or_path if name_or_path in shipped else Path(name_or_path)
    if not path.exists():
        words = Text(
            "{typed} is neither a board file nor one of {shipped}.",
            "{typed}既不是控制板配置文件，也不是内置的控制板（{shipped}）。",
        ).format(typed=quoted(name_or_path), shipped=AND.join(shipped))
        raise InputError(sentences(words, suggestion(name_or_path, set(shipped))))
    if path.is_dir():
        path /= FILE_NAME
    return check_board(read_toml(path), str(path))


def check_board(content: dict[str, Any], source: str | Text) -> dict[str, Any]:
    """Raises InputError with every fault that it finds."""
    board: dict[str, Any] = json.loads(json.dumps(content, default=_plain))
    faults = find_faults(validate(BoardFile, board, source))
    if len(json.dumps(board)) > _LONGEST_BYTES:
        faults.append(_TOO_LONG)
    if faults:
        raise InputError(*(Text(*map(printable, located(source, each))) for each in faults))
    return board


def _plain(value: Any) -> float | list[int]:
    """No key takes a date or a list of numbers, so a date becomes one and is refused as such."""
    return [0] if hasattr(value, "isoformat") else float(value)
