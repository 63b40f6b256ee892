"""Reads a laboratory's specification file, and writes one."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from gasrig.analysis.figures import names_gas
from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import Language, Text, located, sentences
from gasrig.common.toml_files import read_toml, validate
from gasrig.common.toml_findings import REQUIRED
from gasrig.metrology.units import MG_M3, PERCENT_LEL, typeable
from gasrig.model.specification import Catalogue
from gasrig.plans.job_keys import JobKey, job_keys
from gasrig.specs.detector import figures
from gasrig.specs.detector.rows import gas_of
from gasrig.specs.detector.schema import Method


def _clause_first(key: JobKey) -> JobKey:
    inner = sorted(key.inner, key=lambda each: each.name not in ("clause", "points", "count"))
    return key._replace(inner=tuple(inner))


KEYS = tuple(map(_clause_first, job_keys(Method)))
_FOLDER = Path(__file__).parent
_KEPT = Text("The kept specification file", "保存的规范文件")
_COMMAND_WORDS = ("lab", "spec", "hold")  # which stand where a command takes a SPEC
_MOST_CYLINDERS = 5  # the gas rig has six valves, and the alarm's gas needs one
_MOST_DRIFT_ROUNDS = 25
_MOST_OF_ESTIMATE = Decimal("1.6")  # measured explosive limits stay well under this multiple
_HEADING = Text(
    "A specification file for gas detectors (`--spec-file`). Its figures are those of {number}:\n"
    "# change each to that of your own specification. Delete the table of an item that it lacks.",
    "气体检测仪的规范文件（`--spec-file`）。其中的数值取自 {number}，\n"
    "# 请逐项改为所依据规范的数值。规范中没有的校准项目，请删除相应的表。",
)

Faults = Iterator[tuple[str, Text]]  # each with its key


@cache
def _shipped() -> list[Method]:
    """The specification that has a number, and then the examples."""
    paths = (*_FOLDER.glob("*.toml"), *sorted(_FOLDER.glob("examples/*.toml")))
    return [validate(Method, read_toml(path), str(path)) for path in paths]


def starting_points() -> dict[str, dict[str, Any]]:
    """The content of the template, and of each example, by id."""
    template, *examples = (each.model_dump(exclude_none=True) for each in _shipped())
    return {
        each["id"]: each for each in (template | {"id": "my-detector", "number": ""}, *examples)
    }


def template(language: Language) -> str:
    """Gives a specification file to start from, with a comment on each key."""
    content = next(iter(starting_points().values()))
    heading = _HEADING.format(number=_shipped()[0].number).say(language)
    return f"# {heading}\n{with_comments(content, language)}"


def with_comments(content: Mapping[str, Any], language: Language) -> str:
    """A file to be edited: each key has its explanation, and GBK can hold every character."""
    return typeable(_written(validate(Method, dict(content), _KEPT), language))


def kept_form(content: dict[str, Any], source: str | Text, catalogue: Catalogue) -> str:
    """Checks a file's content, and gives the text that runs, jobs and registers keep.

    It has every default written out and no comments, so the same figures give the same text.
    """
    method = _checked(content, source)
    left_over = (fault for start in _shipped() for fault in _left_over(method, start))
    _refuse(source, *_taken_id(method, catalogue), *left_over)
    _refuse(source, *_implausible_limit(method))
    return _written(method, None)


def content_of(file: str) -> dict[str, Any]:
    """Parses a specification file's text, and keeps its decimals exact."""
    return tomllib.loads(file, parse_float=Decimal)


def method_of(file: str) -> Method:
    return _checked(content_of(file), _KEPT)


def _checked(content: dict[str, Any], source: str | Text) -> Method:
    method = validate(Method, content, source)
    _refuse(source, *_gas_faults(method), *_condition_faults(method), *_item_faults(method))
    return method


def _refuse(source: str | Text, *faults: tuple[str, Text]) -> None:
    if faults:
        raise InputError(*(located(source, key, words, key=key) for key, words in faults))


def _taken_id(method: Method, catalogue: Catalogue) -> Faults:
    other = catalogue.find(method.id)
    if method.id.lower() in _COMMAND_WORDS or (
        other and (other.name != method.id or not other.file)
    ):
        message = Text("{id} is taken. Choose another.", "{id}已被使用，请另选一个。")
        yield "id", message.format(id=quoted(other.name if other else method.id))


def _left_over(method: Method, start: Method) -> Faults:
    """What a file still has of the one that it was copied from, such as another gas's formula."""
    gas, own_gas, its_gas = method.gas, gas_of(method), gas_of(start)
    if all(names_gas(name, its_gas) for name in own_gas.label):
        return
    of_gas = {"gas.name.zh": gas.name.zh, "gas.name.en": gas.name.en, "gas.formula": gas.formula}
    of_gas["gas.aliases"] = " / ".join(gas.aliases)
    left = [key for key, text in of_gas.items() if names_gas(text, its_gas)]
    for key in ("title", "instrument", "record_title"):  # which may well name both gases
        for language, text in getattr(method, key) or ():
            if names_gas(text, its_gas) and not any(name in text for name in own_gas.label):
                left.append(f"{key}.{language}")
    left += ["gas.hj212_code"] * (gas.hj212_code == start.gas.hj212_code != "")
    left += ["number"] * (method.number == start.number != "")
    message = Text(
        "this is still that of {gas}, but the file names another gas. Change it.",
        "此项仍是{gas}的内容，而文件中填写的是另一种气体。请修改。",
    )
    yield from ((key, message.format(gas=its_gas.label)) for key in left)


def _implausible_limit(method: Method) -> Faults:
    """A limit that is too high would let an explosive gas on to the rig."""
    stated, usual = (
        method.gas.lel_percent_vol,
        figures.estimated_lel_percent_vol(method.gas.formula),
    )
    if stated and usual and stated > _MOST_OF_ESTIMATE * usual:
        message = Text(
            "this is too high for {formula}, whose limit should be near {usual:.1f} %vol. Check its"
            " safety data sheet.",
            "此值过高：{formula} 的爆炸下限应在 {usual:.1f} %vol 左右。请查阅安全技术说明书。",
        )
        yield "gas.lel_percent_vol", message.format(formula=method.gas.formula, usual=usual)


def _gas_faults(method: Method) -> Faults:
    gas, reference = method.gas, method.reference_gas
    units = {method.unit, *reference.other_units}
    converts_mass = MG_M3 in units and (len(units) > 1 or gas.flammable)
    if gas.formula == "O2" or {gas.name.zh, gas.name.en.lower()} & {"氧", "氧气", "oxygen"}:
        yield (
            "gas.name",
            Text(
                "oxygen detectors are not covered, as they alarm on a falling reading.",
                "不适用于氧气检测仪：这类仪器在示值下降时报警。",
            ),
        )
    if (gas.formula or converts_mass) and not figures.molar_mass_g_mol(gas.formula):
        yield (
            "gas.formula",
            Text(
                "give a formula without brackets, such as NH3 or C2H6O.",
                "请填写不带括号的分子式，例如 NH3、C2H6O。",
            ),
        )
    if converts_mass and reference.conversion_temperature_c is None:
        yield (
            "reference_gas.conversion_temperature_c",
            Text(
                "this is needed to convert mg/m³. Give the specification's, such as 20.",
                "换算 mg/m³ 时此项必填。请按规范填写，例如 20。",
            ),
        )
    if method.unit in reference.other_units:
        yield (
            "reference_gas.other_units",
            Text(
                "this lists the detector's own unit. Leave that out.",
                "其中含有检测仪本身的单位，请去掉。",
            ),
        )
    if not gas.flammable and (PERCENT_LEL in units or gas.lel_percent_vol):
        yield (
            "gas.flammable",
            Text(
                "a gas with a lower explosive limit is flammable. Say that it is, or take out the"
                " limit and the unit %LEL.",
                "有爆炸下限的气体是可燃气体。请标明可燃，或去掉爆炸下限和单位 %LEL。",
            ),
        )
    if gas.flammable and units != {PERCENT_LEL} and not gas.lel_percent_vol:
        yield (
            "gas.lel_percent_vol",
            Text(
                "a flammable gas needs this. Its safety data sheet gives it.",
                "可燃气体此项必填，可查阅其安全技术说明书。",
            ),
        )


def _condition_faults(method: Method) -> Faults:
    for name, bounds in method.conditions:
        ends = (
            [end for end in (bounds.lowest, bounds.highest) if end is not None] if bounds else [0]
        )
        if not ends or ends != sorted(ends):
            yield (
                f"conditions.{name}.lowest",
                Text(
                    "give a lowest value, a highest one, or both in that order.",
                    "请填写下限或上限，且下限不得大于上限。",
                ),
            )
    if (
        (scales := method.conditions.full_scale)
        and scales.highest is not None
        and scales.highest <= 0
    ):
        yield "conditions.full_scale.highest", Text("this must be greater than 0.", "应大于 0。")


def _item_faults(method: Method) -> Faults:
    for key, limits in (("error", method.error), ("error.high_range", method.error.high_range)):
        if limits and (limits.or_formula is None) != (limits.or_limit is None):
            both = Text(
                "A second formula and its limit go together.", "另一公式与其参考指标须同时填写。"
            )
            yield (
                f"{key}.{'or_limit' if limits.or_formula else 'or_formula'}",
                sentences(REQUIRED, both),
            )
        elif limits and limits.or_formula == limits.formula:
            yield (
                f"{key}.or_formula",
                Text(
                    "this is the first formula again. Choose another, or leave it out.",
                    "与第一个公式相同。请另选一个，或不填。",
                ),
            )
    if len(points := figures.cylinder_percents(method)) > _MOST_CYLINDERS:
        yield (
            "error.points",
            Text(
                "the items have {count} different points in all, and each needs a cylinder. Use at"
                " most {most}.",
                "各项目共有 {count} 个不同的校准点，每个都需要一瓶标准气体。最多只能有 {most} 个。",
            ).format(count=len(points), most=_MOST_CYLINDERS),
        )
    for kind in ("fixed", "portable"):
        if schedule := getattr(method.drift, kind, None):
            intervals, rest = divmod(schedule.hours * 60, schedule.every_minutes)
            if rest or intervals >= _MOST_DRIFT_ROUNDS:
                yield (
                    f"drift.{kind}.every_minutes",
                    Text(
                        "this must divide the duration into at most {most} equal intervals.",
                        "应将连续运行时间等分，且不多于 {most} 段。",
                    ).format(most=_MOST_DRIFT_ROUNDS - 1),
                )


def _written(method: Method, language: Language | None) -> str:
    """With comments in that language. With none, nothing but the keys that have a value."""
    content = method.model_dump(exclude_none=True)
    lines = [f"format = {method.format}"]
    for each in KEYS:
        if not each.inner:
            lines += _key_lines(each, content, language)
        elif each.name in content:
            lines += ["", *_comment(each, language), f"[{each.name}]"]
            lines += (
                line for key in each.inner for line in _key_lines(key, content[each.name], language)
            )
    return "\n".join(lines) + "\n"


def _key_lines(key: JobKey, table: Mapping[str, Any], language: Language | None) -> list[str]:
    if key.name in table:
        return [*_comment(key, language), f"{key.name} = {_toml(table[key.name])}"]
    if language and key.key.example:
        return [*_comment(key, language), f"# {key.name} = {key.key.example}"]
    return []


def _comment(key: JobKey, language: Language | None) -> list[str]:
    if not language:
        return []
    about = key.key
    label = Text(", ", "，").join((about.label, about.unit))
    choices = [f'#   "{v}"' + f": {w.say(language)}" * (w.en != v) for v, w in about.choices]
    return [
        f"# {sentences(Text(f'{label.en}.', f'{label.zh}。'), about.hint).say(language)}",
        *choices,
    ]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return json.dumps(value, ensure_ascii=False)
