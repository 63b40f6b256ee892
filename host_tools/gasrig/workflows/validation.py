"""Checks this installation against known answers, and writes the report."""

import datetime
import hashlib
import platform
import re
import tomllib
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from importlib import metadata
from itertools import count
from pathlib import Path
from typing import Any

import gasrig
from gasrig.analysis.results import Analysis
from gasrig.common.bundled_files import BOARDS_DIR, EXAMPLES_DIR, FIRMWARE_DIR
from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import scratch_folder, write_file
from gasrig.common.text import NO_TEXT, Language, Text
from gasrig.metrology.rounding import round_uncertainty, round_value
from gasrig.reports import pdf
from gasrig.reports.validation import Trial, Validation, validation_report
from gasrig.specs import CATALOGUE
from gasrig.workflows.analyze import analyze

_PACKAGE = Path(gasrig.__file__).parent
_EXAMPLES = Text("The specifications' worked examples", "规范中的算例")
_ROUNDING = Text("Rounding (GB/T 8170, and U upwards)", "数值修约（GB/T 8170；U 向上修约）")
_SIMULATED = Text("A simulated instrument of known error", "误差已知的模拟仪器")
# The exact figure, the decimals to keep, and the answer.
_VALUES = (
    *(("0.35", 1, "0.4"), ("0.25", 1, "0.2"), ("1.050", 1, "1.0"), ("1.0501", 1, "1.1")),
    *(("-0.0365", 3, "-0.036"), ("-0.04", 1, "0.0"), ("15.4546", 0, "15")),
)
_UNCERTAINTIES = (("3.02", 1, "3.1"), ("3.0", 1, "3.0"), ("0.245", 2, "0.25"), ("12.01", 1, "13"))

_Find = Callable[[], list[str]]


def validate() -> Validation:
    answers = tomllib.loads((_PACKAGE / "specs" / "known_answers.toml").read_text("utf-8"))
    trials = [*_examples(answers["example"]), *_rounding(), *_simulated(answers["simulated"])]
    now = datetime.datetime.now().astimezone()
    return Validation(metadata.version("gasrig"), now, list(_installation()), trials)


def report_of(validation: Validation, language: Language) -> tuple[str, bytes]:
    """Its file's name, and the PDF."""
    day = validation.when.date()
    content, _ = pdf.render(validation_report(validation), language, None, day)
    return f"validation-{validation.version}-{day}.pdf", content


def write_validation(out: Path, language: Language) -> tuple[Validation, Path]:
    """An earlier report may have been signed, so none is replaced."""
    if out.exists() and not out.is_dir():
        message = Text("{out} is a file, and not a folder.", "{out} 是文件，不是文件夹。")
        raise InputError(message.format(out=out))
    validation = validate()
    name, content = report_of(validation, language)
    first = out / name
    paths = (first.with_stem(f"{first.stem} ({n})") if n > 1 else first for n in count(1))
    write_file(path := next(each for each in paths if not each.exists()), content)
    return validation, path


def _trial(group: Text, what: Text, expected: str, find: _Find, within: str | None = None) -> Trial:
    """With `within`, each figure may be that far off. Without, it must be the very digits."""
    right = expected.split()
    shown = ", ".join(right) + (f" (±{within})" if within else "")
    try:
        found = find()
        passed = found == right
        if within:
            pairs = zip(found, right, strict=True)
            passed = all(
                abs(Decimal(one) - Decimal(other)) <= Decimal(within) for one, other in pairs
            )
    except Exception as error:  # whatever is broken, the report must say so
        fault = error.text if isinstance(error, GasrigError) else Text.of(repr(error))
        return Trial(group, what, shown, Text(*(each[:200] for each in fault)), False)
    return Trial(group, what, shown, Text.of(", ".join(found)), passed)


def _figures(analysis: Callable[[], Analysis], item: str, of: str = "value") -> list[str]:
    results = analysis().select(item)
    return [str(each.reported_uncertainty if of == "U" else each.reported) for each in results]


def _examples(examples: list[dict[str, Any]]) -> Iterator[Trial]:
    for each in examples:
        sheet, of = each["sheet"], each.get("of", "value")
        spec = CATALOGUE[max((name for name in CATALOGUE if sheet.startswith(name)), key=len)]
        label = spec.item(each["item"]).label
        what = Text("{sheet}, {where}: {label}{U}", "{sheet}，{where}：{label}{U}").format(
            sheet=sheet,
            where=each["where"],
            label=label,
            U=Text(", U", "的扩展不确定度") if of == "U" else "",
        )
        find = partial(_figures, partial(analyze, EXAMPLES_DIR / f"{sheet}.csv"), each["item"], of)
        trial = _trial(_EXAMPLES, what, each.get("expected", each["printed"]), find)
        note = Text(**each["why"]) if "why" in each else NO_TEXT
        yield trial._replace(printed=", ".join(each["printed"].split()), note=note)


def _rounding() -> Iterator[Trial]:
    def value(typed: str, places: int) -> list[str]:
        return [round_value(Fraction(typed), places)]

    def uncertainty(typed: str, places: int) -> list[str]:
        return [round_uncertainty(float(typed), places)[0]]

    for words, rounded, cases in (
        (Text("{typed}, to {step}", "{typed} 修约到 {step}"), value, _VALUES),
        (Text("U = {typed}", "U = {typed}"), uncertainty, _UNCERTAINTIES),
    ):
        for typed, places, right in cases:
            what = words.format(typed=typed, step=Decimal(1).scaleb(-places))
            yield _trial(_ROUNDING, what, right, partial(rounded, typed, places))


def _simulated(known: dict[str, Any]) -> Iterator[Trial]:
    """The whole way: a plan, the firmware on the virtual rig, its log, and the formulas."""

    @cache
    def analysis() -> Analysis:
        from gasrig.simulation import run
        from gasrig.simulation.plant_file import PlantChanges
        from gasrig.workflows.planning import plan_for_job

        plan = plan_for_job(known["spec"], known["job"], _SIMULATED, virtual=True)
        with scratch_folder() as folder:
            run.save(run.simulate(plan, PlantChanges(known["plant"])), folder)
            return analyze(folder)

    for each in known["result"]:
        label = CATALOGUE[known["spec"]].item(each["item"]).label
        what = Text("{spec}: {label}", "{spec}：{label}").format(spec=known["spec"], label=label)
        find = partial(_figures, analysis, each["item"])
        yield _trial(_SIMULATED, what, each["truth"], find, each["within"])


def _installation() -> Iterator[tuple[Text, str]]:
    yield Text("Computer", "计算机"), platform.node()
    yield Text("System", "操作系统"), f"{platform.system()} {platform.release()}"
    yield Text.of("Python"), platform.python_version()
    yield Text("SHA-256 of the program, start", "程序的 SHA-256（前 16 位）"), _digest()[:16]
    for requirement in metadata.requires("gasrig") or ():
        name = re.split(r"[^\w.-]", requirement)[0]
        if ";" not in requirement:  # those with a marker are optional, or for other systems
            try:
                yield Text.of(name), metadata.version(name)
            except metadata.PackageNotFoundError:
                yield Text.of(name), "?"


def _digest() -> str:
    """Equal for two copies of one release, however each was installed."""
    digest = hashlib.sha256()
    for root in (_PACKAGE, FIRMWARE_DIR, BOARDS_DIR):
        found = {each.relative_to(root).as_posix(): each for each in root.rglob("*.*")}
        for name, path in sorted(found.items()):
            if path.suffix in (".py", ".toml", ".typ") and not name.startswith("bundled/"):
                digest.update(name.encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
