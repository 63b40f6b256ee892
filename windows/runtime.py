"""Puts Windows' Python, gasrig and the pinned wheels together in one folder."""

import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Iterable
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
CONSTRAINTS = ROOT / ".ci/constraints.txt"

_X86_64 = b"PE\0\0\x64\x86"
_WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
}
_WHAT_TO_GIVE = (
    'Give python.org\'s "Windows embeddable package (64-bit)" of Python 3.11 or later, or a folder'
    " like it: WINDOWS_PYTHON=python-3.11.9-embed-amd64.zip"
)


class Runtime(NamedTuple):
    folder: Path
    version: str  # such as 3.11

    @property
    def packages(self) -> Path:
        return self.folder / "Lib/site-packages"

    @property
    def stem(self) -> str:
        """Of its DLL, its zipped library and its `._pth` file."""
        return f"python{self.version.replace('.', '')}"


def need_programs(debian_packages: dict[str, str]) -> None:
    """By the program's name."""
    if lacking := [name for program, name in debian_packages.items() if not shutil.which(program)]:
        sys.exit(f"This needs other programs. On Debian: apt-get install {' '.join(lacking)}")


def unpack_python(given: str, folder: Path) -> Runtime:
    """Without any packages that were installed in it, and without its search path."""
    source = Path(given).expanduser()
    if not given or not (zipfile.is_zipfile(source) or (source / "python.exe").is_file()):
        sys.exit(f"WINDOWS_PYTHON={given} is no Python for Windows. {_WHAT_TO_GIVE}")
    if source.resolve().is_relative_to(folder.resolve()):
        sys.exit(f"{given} is inside {folder}, which is made anew. Keep it elsewhere.")
    shutil.rmtree(folder, ignore_errors=True)
    if source.is_dir():
        unwanted = shutil.ignore_patterns("site-packages", "Scripts", "__pycache__")
        shutil.copytree(source, folder, ignore=unwanted)
    else:
        shutil.unpack_archive(source, folder, "zip")
    for path in folder.glob("*._pth"):
        path.unlink()
    library = next(folder.glob("python3[1-9][0-9].dll"), None)
    minor = int(library.stem.removeprefix("python3")) if library else 0
    if not library or minor < 11 or not (folder / "python.exe").is_file():
        sys.exit(f"{given} holds no Python 3.11 or later. {_WHAT_TO_GIVE}")
    if _X86_64 not in library.read_bytes()[:1024]:
        sys.exit(f"{given} is not for 64-bit Intel or AMD processors. {_WHAT_TO_GIVE}")
    return Runtime(folder, f"3.{minor}")


def install_wheels(names: Iterable[str], python_version: str, target: Path) -> None:
    """Those named, and nothing that they depend on."""
    command = [
        *(sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"),
        *("--platform", "win_amd64", "--python-version", python_version, "--only-binary", ":all:"),
        *("--no-deps", "--no-compile", "--root-user-action", "ignore"),
        *("--constraint", str(CONSTRAINTS), "--target", str(target), *names),
    ]
    if subprocess.call(command):
        sys.exit(
            f"pip could not get the wheels for Python {python_version} on Windows. If it found no"
            " matching version, use Python 3.11, for which the versions were pinned."
        )
    shutil.rmtree(target / "bin", ignore_errors=True)  # commands for Linux


def install_requirements(runtime: Runtime, requirements: Iterable[str]) -> None:
    """With all that they need on Windows. pip alone would judge that by the system it runs on."""
    version = runtime.version
    markers = _WINDOWS | {"python_version": version, "python_full_version": f"{version}.0"}

    def applying(lines: Iterable[str], extras: Iterable[str]) -> list[Requirement]:
        cases = [markers | {"extra": extra} for extra in ("", *extras)]
        every = map(Requirement, lines)
        return [e for e in every if not e.marker or any(map(e.marker.evaluate, cases))]

    wanted, followed = applying(requirements, ()), set[tuple[str, frozenset[str]]]()
    while wanted:
        present = installed(runtime.packages)
        if new := [each for each in wanted if canonicalize_name(each.name) not in present]:
            names = {f"{each.name}{each.specifier}" for each in new}
            install_wheels(sorted(names), version, runtime.packages)
            present = installed(runtime.packages)
        asked = {(str(canonicalize_name(e.name)), frozenset(e.extras)) for e in wanted} - followed
        followed |= asked
        wanted = [
            e for name, extras in asked for e in applying(present[name].requires or (), extras)
        ]


def install_gasrig(runtime: Runtime) -> None:
    with tempfile.TemporaryDirectory() as folder:
        build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
        subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
        shutil.unpack_archive(next(Path(folder).glob("*.whl")), runtime.packages, "zip")


def installed(folder: Path) -> dict[str, Distribution]:
    return {canonicalize_name(each.name): each for each in distributions(path=[str(folder)])}


def pinned_names() -> set[str]:
    names = re.findall(r"^([\w.-]+)==", CONSTRAINTS.read_text(encoding="utf-8"), re.MULTILINE)
    return set(map(canonicalize_name, names))
