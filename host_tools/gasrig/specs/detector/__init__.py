"""Gas detectors: one procedure, whose figures come from a specification file.

`schema.py` has the file's keys. `acrylonitrile.toml` is JJF 2113—2024, the one that gasrig ships.
"""

import hashlib
import tomllib
from decimal import Decimal
from functools import cache, lru_cache, partial
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, cast

from gasrig.common.text import Text, sentences
from gasrig.model.specification import Specification
from gasrig.specs.detector.alarm_log import judge_alarm
from gasrig.specs.detector.calculation import calculate
from gasrig.specs.detector.figures import about, cylinder_percents, in_words
from gasrig.specs.detector.rows import STEP_LABELS, rows_of

if TYPE_CHECKING:
    from gasrig.specs.detector.schema import Method

_ORIGIN = Text(
    "The laboratory supplied this method, as its specification file {id} (version {version}).",
    "本校准方法由实验室提供（规范文件 {id}，版本 {version}）。",
)
_EXAMPLE = Text(
    "That file is an example, whose figures have not been checked against a specification.",
    "该文件仅为示例，其中的数值未经对照规范核对。",
)


class _Unchecked(SimpleNamespace):
    """A table of the shipped file. Checking it would add pydantic's import to every command."""

    def __getattr__(self, key: str) -> None:
        return None


def _unchecked(table: dict[str, Any]) -> _Unchecked:
    return _Unchecked(**{k: _unchecked(v) if isinstance(v, dict) else v for k, v in table.items()})


def version_of(file: str) -> str:
    """Gives the short hash by which documents name a specification file's version."""
    return hashlib.sha256(file.encode()).hexdigest()[:8]


def _specification(method: "Method", file: str = "") -> Specification:
    @cache
    def procedure() -> object:
        from gasrig.specs.detector.procedure import procedure_of

        return procedure_of(method, file)

    @cache
    def forms() -> object:
        from gasrig.specs.detector.forms import forms_of

        return forms_of(method)

    origin = _ORIGIN.format(id=method.id, version=version_of(file))
    return Specification(
        **vars(rows_of(method)),
        instrument=in_words(method.instrument),
        calculate=partial(calculate, method),
        procedure=procedure,
        forms=forms,
        judge_item=judge_alarm,
        step_labels=STEP_LABELS,
        cylinder_points=about(cylinder_percents(method)),
        other_cylinder_units=tuple(method.reference_gas.other_units),
        file=file,
        origin=sentences(origin, _EXAMPLE if method.example else None) if file else None,
    )


@lru_cache(maxsize=256)
def from_file(file: str) -> Specification:
    """The specification of a laboratory's file, in the form in which runs and jobs keep it."""
    from gasrig.specs.detector.file import method_of

    return _specification(method_of(file), file)


_SHIPPED_FILE = Path(__file__).with_name("acrylonitrile.toml").read_text(encoding="utf-8")
SHIPPED = _specification(
    cast("Method", _unchecked(tomllib.loads(_SHIPPED_FILE, parse_float=Decimal)))
)
