"""Where the firmware, the boards and the examples are, in an installed package or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

FIRMWARE_DIR = _ROOT / "firmware"
BOARDS_DIR = _ROOT / "boards"
EXAMPLES_DIR = _ROOT / "docs" / "examples"
