"""The files that make a board a rig."""

import json
import subprocess
from pathlib import Path
from typing import Any

import mpy_cross

from gasrig.common.bundled_files import FIRMWARE_DIR
from gasrig.common.errors import GasrigError
from gasrig.common.files import scratch_folder
from gasrig.common.text import Text
from gasrig.plans.builder import seal

BOARD_FILE = "board.json"
BOOT_FILE = "boot.py"
MAIN_FILE = "main.py"


def firmware_files(board: dict[str, Any], bytecode_version: int = 6) -> dict[str, bytes]:
    """Contents by their path on the board. Version 6 is that of MicroPython 1.19 and later."""
    files = {name: (FIRMWARE_DIR / name).read_bytes() for name in (BOOT_FILE, MAIN_FILE)}
    files[BOARD_FILE] = seal(json.dumps(board, separators=(",", ":")).encode() + b"\n")
    with scratch_folder() as folder:
        output = folder / "module.mpy"
        _choose_compiler(bytecode_version, output)
        for source in sorted((FIRMWARE_DIR / "rig").rglob("*.py")):
            name = source.relative_to(FIRMWARE_DIR).as_posix()
            files[name.removesuffix(".py") + ".mpy"] = _compile(name, output)
    return files


def _choose_compiler(bytecode_version: int, output: Path) -> None:
    """Bytecode with no native code runs on any chip, so only its version has to match."""
    if _compile("rig/__init__.py", output)[1] == bytecode_version:
        return
    try:
        mpy_cross.set_version(None, str(bytecode_version))
    except SystemExit:
        raise GasrigError(
            Text(
                f"The board's MicroPython takes bytecode of version {bytecode_version}, which this"
                " mpy-cross cannot write. Run `pip install --upgrade mpy-cross`, and flash again.",
                f"控制板上的 MicroPython 使用第 {bytecode_version} 版字节码，当前的 mpy-cross"
                " 无法生成。请运行 `pip install --upgrade mpy-cross` 后重新烧录。",
            )
        ) from None


def _compile(name: str, output: Path) -> bytes:
    # -O3 leaves out the line numbers, and the name is short, as both would take the board's heap.
    arguments = ("-O3", "-o", str(output), "-s", Path(name).stem, name)
    compiler = mpy_cross.run(
        *arguments, cwd=FIRMWARE_DIR, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    said = compiler.communicate()[0].decode("utf-8", "replace").strip()
    if compiler.returncode:
        raise GasrigError(
            Text(f"mpy-cross cannot compile {name}: {said}", f"mpy-cross 无法编译 {name}：{said}")
        )
    return output.read_bytes()
