"""Drawing the rig that a board file describes."""

from pathlib import Path

from gasrig.board_files import load_board
from gasrig.common.files import write_files
from gasrig.common.text import Language
from gasrig.drawings import draw


def write_drawings(board: str, out: Path, language: Language) -> list[Path]:
    """`board` names a shipped board or a file."""
    files = {out / name: each for name, each in draw(load_board(board), language).files().items()}
    write_files(files)
    return list(files)
