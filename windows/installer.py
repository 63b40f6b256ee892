"""Builds build/gasrig-VERSION-setup.exe: `python -m windows.installer PYTHON [--quick]`."""

import argparse
import io
import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import Distribution
from pathlib import Path

from PIL import Image, ImageDraw

from windows import runtime
from windows.runtime import PROJECT, ROOT, Runtime

PLACE = ROOT / "build/installer"
SETUP = ROOT / f"build/gasrig-{PROJECT['version']}-setup.exe"
_HERE = Path(__file__).parent

# Within site-packages.
_NEVER_USED = (
    "**/tests",
    "**/*.pyi",
    "**/*.pxd",
    "**/*.pyx",
    "**/*.lib",
    "**/*.a",
    "**/*.po",
    "*.whl",
    "share",
    "numpy/_core/include",
    "matplotlib/mpl-data/sample_data",
    "django/contrib/admin",
    "django/contrib/admindocs",
    "django/contrib/gis",
    "django/contrib/postgres",
)
_DJANGO_LANGUAGES = ("en", "zh_Hans")
# Microsoft's libraries for Visual C++, which a new Windows lacks. Wine has its own, and hides that.
_RUNTIME_LIBRARY = re.compile(rb"(?:vcruntime|msvcp|vcomp|concrt)140\w{0,16}\.dll", re.IGNORECASE)
_LICENCE_NAME = re.compile(r"licen[cs]e|copying|notice|\bofl\b", re.IGNORECASE)
_LONGEST_PATH = 230  # Windows allows 259 characters, and a compiled module adds to its name
_COMMAND = "from gasrig.cli import main\n\nmain()\n"


def build(given: str, *, quick: bool = False) -> None:
    runtime.need_programs({"makensis": "nsis"})
    program, parts = PLACE / "gasrig", PLACE / "parts"
    SETUP.unlink(missing_ok=True)
    shutil.rmtree(PLACE, ignore_errors=True)
    python = runtime.unpack_python(given, program / "python")
    runtime.install_requirements(python, PROJECT["dependencies"])
    runtime.install_wheels(["distlib", "msvc-runtime"], python.version, parts)
    wheels = runtime.installed(python.packages) | runtime.installed(parts)
    if unpinned := sorted(wheels.keys() - runtime.pinned_names()):
        sys.exit(f"Pin these in {runtime.CONSTRAINTS}: {', '.join(unpinned)}")
    _write_licences(python, list(wheels.values()), program / "licences.txt")
    _prune(python.packages)
    runtime.install_gasrig(python)
    _add_runtime_libraries(python, parts)
    _fix_search_path(python)
    _write_command(parts / "distlib/t64.exe", program / "bin/gasrig.exe")
    shutil.copy(_HERE / "finish.py", python.folder)
    shutil.copytree(ROOT / "docs", program / "docs")
    _draw_icon(parts / "gasrig.ico")
    _nsis("launcher.nsi", OUT=program / "gasrig-console.exe")
    _list_files(program, PLACE / "files.txt")
    paths = list(program.rglob("*"))
    _nsis(
        "setup.nsi",
        OUT=PLACE / SETUP.name,
        COMPRESSOR="zlib" if quick else "lzma",
        SIZE_KIB=sum(path.stat().st_size for path in paths) // 1024,
        LONGEST_FOLDER=_LONGEST_PATH - max(len(str(e.relative_to(program))) for e in paths),
    )
    (PLACE / SETUP.name).replace(SETUP)


def _write_licences(python: Runtime, wheels: list[Distribution], path: Path) -> None:
    own = (python.folder / "LICENSE.txt", python.folder / "Lib/LICENSE.txt")
    if not (found := next(filter(Path.is_file, own), None)):
        sys.exit("That Python has no LICENSE.txt, and may not be passed on without it.")
    sections = {f"Python {python.version}": [_text(found)]}
    for wheel in sorted(wheels, key=lambda each: each.name.lower()):
        files = [Path(str(each.locate())) for each in wheel.files or ()]
        texts = [_text(e) for e in files if _is_licence(e)]
        sections[f"{wheel.name} {wheel.version}"] = texts or [_named_licence(wheel)]
    lines = ["gasrig includes the following software. gasrig 包含以下软件。", "", *sections]
    for title, texts in sections.items():
        lines += ["", "=" * 79, title, "=" * 79, *dict.fromkeys(texts)]
    path.write_text("\n".join(lines), encoding="utf-8-sig", newline="\r\n")


def _is_licence(path: Path) -> bool:
    named = _LICENCE_NAME.search(path.name) or "licenses" in path.parts[-4:-1]
    return bool(named) and path.suffix not in (".py", ".pyi") and path.is_file()


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _named_licence(wheel: Distribution) -> str:
    """For a wheel that carries no text of it."""
    fields = ("License-Expression", "License", "Author", "Home-page", "Project-URL")
    facts = [f"{name}: {value}" for name in fields for value in wheel.metadata.get_all(name, ())]
    facts += [e for e in wheel.metadata.get_all("Classifier", ()) if e.startswith("License")]
    if not any(each.startswith("License") for each in facts):
        sys.exit(f"{wheel.name} names no licence, so it may not be passed on.")
    return "\n".join(facts)


def _prune(packages: Path) -> None:
    unused = [path for pattern in _NEVER_USED for path in packages.glob(pattern)]
    languages = packages.glob("django/**/locale/*/LC_MESSAGES")
    unused += [path for path in languages if path.parent.name not in _DJANGO_LANGUAGES]
    for path in unused:
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def _add_runtime_libraries(python: Runtime, parts: Path) -> None:
    """Beside python.exe, each one that some binary names."""
    available = {path.name.lower(): path for path in parts.rglob("*.dll")}
    present = {path.name.lower() for path in python.folder.glob("*.dll")}
    binaries = [e for e in python.folder.rglob("*") if e.suffix.lower() in (".dll", ".pyd", ".exe")]
    for binary in binaries:  # which grows, since these libraries name each other
        named = {each.decode().lower() for each in _RUNTIME_LIBRARY.findall(binary.read_bytes())}
        for name in named & available.keys() - present:
            present.add(name)
            binaries.append(Path(shutil.copy(available[name], python.folder)))


def _fix_search_path(python: Runtime) -> None:
    """With this file, Python heeds no other Python's packages, variables or registry keys."""
    places = (f"{python.stem}.zip", ".", "DLLs", "Lib", r"Lib\site-packages")
    (python.folder / f"{python.stem}._pth").write_text("\n".join(places) + "\n", encoding="ascii")


def _write_command(launcher: Path, path: Path) -> None:
    """As pip makes a command, but with a path to Python that holds wherever it is installed."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", _COMMAND)
    path.parent.mkdir()
    interpreter = b"#!<launcher_dir>\\..\\python\\python.exe\r\n"
    path.write_bytes(launcher.read_bytes() + interpreter + script.getvalue())


def _draw_icon(path: Path) -> None:
    """An instrument's step response, as on the console's pages."""
    icon = Image.new("RGBA", (1024, 1024))
    pen = ImageDraw.Draw(icon)
    pen.rounded_rectangle((0, 0, 1023, 1023), 192, fill="#16324a")
    for x in range(128, 897):
        y = 768 - 480 / (1 + 1.03 ** (440 - x))
        pen.ellipse((x - 48, y - 48, x + 48, y + 48), fill="white")
    icon.save(path, sizes=[(side, side) for side in (16, 24, 32, 48, 256)])


def _list_files(program: Path, path: Path) -> None:
    """What uninstalling removes: each file, and then its folder, which ends in a backslash."""
    lines = []
    for each in sorted(program.rglob("*"), reverse=True):
        lines.append(each.relative_to(program).as_posix() + ("/" if each.is_dir() else ""))
    path.write_text("\n".join(lines).replace("/", "\\") + "\n", encoding="utf-16-le")


def _nsis(script: str, **values: object) -> None:
    values |= {"VERSION": PROJECT["version"], "PLACE": PLACE}
    defines = [f"-D{name}={value}" for name, value in values.items()]
    command = ["makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *defines, str(_HERE / script)]
    if subprocess.call(command, env=os.environ | {"LC_ALL": "C.UTF-8"}):
        sys.exit(f"makensis could not build {script}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="python.org's embeddable ZIP, or a folder like it")
    parser.add_argument("--quick", action="store_true", help="compress less, for a trial")
    options = parser.parse_args()
    build(options.python, quick=options.quick)
    print(f"{SETUP.relative_to(ROOT)}: {SETUP.stat().st_size / 1e6:.0f} MB")
