"""Starts the console for console.bat, and installs it first, once for each version."""

import os
import re
import subprocess
import sys
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PLACE = ROOT / ".venv-console"
PYTHON = PLACE / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
INSTALLING = "正在安装，需要几分钟。\nInstalling, which takes some minutes."
NOT_INSTALLED = (
    "安装未成功：须已联网，且 Python 为 3.11 或更新的版本。\n"
    "It is not installed. That needs the network, and Python 3.11 or later."
)


def install() -> None:
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    (version,) = re.findall(r'^version = "(.+)"', project, re.MULTILINE)
    mark = PLACE / f"installed-{version}"
    if not mark.exists():
        print(INSTALLING, flush=True)
        venv.create(PLACE, with_pip=True)
        pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        if subprocess.call([*pip, "-c", ".ci/constraints.txt", "."], cwd=ROOT):
            sys.exit(NOT_INSTALLED)
        mark.touch()


def main() -> int:
    install()
    with subprocess.Popen([str(PYTHON), "-m", "gasrig", "console", *sys.argv[1:]]) as console:
        while console.poll() is None:
            with suppress(KeyboardInterrupt):  # the console has it too, and tidies up
                console.wait()
    return console.returncode


if __name__ == "__main__":
    sys.exit(main())
