"""Starts the console for console.bat, and installs it first, once for each version.

Any Python 3 may run this file. It finds one for which the pinned libraries are built.
"""

import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PLACE = ROOT / ".venv-console"
PYTHON = PLACE / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
VERSIONS = ("3.11", "3.12", "3.13", "3.14")  # those that .ci/constraints.txt has wheels for
DESCRIBE = (
    "import ensurepip, sys, sysconfig, venv;"
    "print('%d.%d' % sys.version_info[:2], sysconfig.get_platform(),"
    " sysconfig.get_config_var('Py_GIL_DISABLED') or 0)"
)
INSTALLING = "正在安装，需要几分钟。\nInstalling, which takes some minutes."
NO_PYTHON = (
    "gasrig 需要 64 位的 Python {0} 至 {1}，本机没有。请从 python.org 安装 Python {1}"
    "（Windows installer, 64-bit），它可与其他版本并存；或改用 gasrig 安装程序。\n"
    "gasrig needs a 64-bit Python from {0} to {1}, and this PC has none. Get Python {1} (Windows"
    " installer, 64-bit) from python.org, which can stay beside other versions. Or use gasrig's"
    " installer."
)
NOT_INSTALLED = (
    "安装未成功，原因见上。首次安装需要联网；不能联网的电脑请使用 gasrig 安装程序。\n"
    "It is not installed, for the reason above. The first start needs the network. On a PC with"
    " none, use gasrig's installer."
)


def works(python: "list[str]") -> bool:
    try:
        said = subprocess.check_output([*python, "-c", DESCRIBE], stderr=subprocess.DEVNULL)
        version, platform, free_threaded = said.decode("ascii").split()
    except (OSError, ValueError, subprocess.CalledProcessError):
        return False
    return version in VERSIONS and platform not in ("win32", "win-arm64") and free_threaded == "0"


def choose_python() -> "list[str]":
    candidates = [[sys.executable]]
    for version in VERSIONS:
        candidates += [["py", f"-{version}"], [f"python{version}"]]
    return next(filter(works, [*candidates, ["python"]]), None) or sys.exit(
        NO_PYTHON.format(VERSIONS[0], VERSIONS[-1])
    )


def install() -> None:
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    (version,) = re.findall(r'^version = "(.+)"', project, re.MULTILINE)
    mark = PLACE / f"installed-{version}"
    # An earlier attempt may have taken the wrong Python, or that Python may have been removed.
    usable = works([str(PYTHON)])
    if usable and mark.exists():
        return
    python = None if usable else choose_python()
    print(INSTALLING, flush=True)
    if python and subprocess.call([*python, "-m", "venv", "--clear", str(PLACE)]):
        sys.exit(NOT_INSTALLED)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "-c", ".ci/constraints.txt", "."], cwd=str(ROOT)):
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
