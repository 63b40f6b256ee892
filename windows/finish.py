"""The installer's last step, on the Python that it has just installed: `finish.py add|remove`.

NSIS cuts a text off at 1,024 characters, which would ruin a long PATH. So PATH is changed here.
"""

import os
import sys
from importlib import import_module
from pathlib import Path

# Loading these shows that the libraries run on this PC, and makes the first start a quick one.
_LOADED_ONCE = ("gasrig.cli", "gasrig.console.server", "gasrig.reports.documents", "GTC")


def changed_path(path: str, folder: str, *, wanted: bool) -> str:
    """Every other entry stays exactly as it was."""
    entries = path.split(";") if path else []
    others = [e for e in entries if e.strip('"').rstrip("\\").lower() != folder.lower()]
    return ";".join([folder, *others] if wanted else others)


def _put_on_path(folder: Path, *, wanted: bool) -> None:
    if sys.platform == "win32":
        import winreg

        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
            try:
                path, kind = winreg.QueryValueEx(key, "Path")
            except FileNotFoundError:
                path, kind = "", winreg.REG_EXPAND_SZ
            winreg.SetValueEx(
                key, "Path", 0, kind, changed_path(path, os.fspath(folder), wanted=wanted)
            )


if __name__ == "__main__":
    adding = sys.argv[1] == "add"
    _put_on_path(Path(__file__).absolute().parents[1] / "bin", wanted=adding)
    for name in _LOADED_ONCE if adding else ():
        import_module(name)
