"""A standard as the lab file gives it, and the kinds of value that the file is made of."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    model_validator,
)

from gasrig.analysis.figures import UNREAD, figures_in, kind_of, with_figures
from gasrig.common.errors import BadValueError, InputError
from gasrig.common.look_alikes import plain_text
from gasrig.common.text import OR, Language, Text
from gasrig.common.toml_files import Table
from gasrig.metrology.units import CELSIUS, CONCENTRATION_UNITS, PERCENT, find_unit, typeable
from gasrig.model.specification import Catalogue
from gasrig.model.standards import Figure, Kind, Standard
from gasrig.sheets.cells import is_number, parse_date, parse_quantity
from gasrig.sheets.setting_rows import read_expiry, read_kind

LONGEST_TEXT = 500
STANDARD_KEYS = {
    "id": Text("ID", "编号"),
    "name": Text("Name", "名称"),
    "kind": Text("Kind", "类别"),
    "serial_number": Text("Serial number", "出厂编号或瓶号"),
    "certificate": Text("Its certificate's number", "证书编号"),
    "valid_from": Text("Valid from", "生效日期"),
    "expiry": Text("Valid until", "有效期至"),
    "traced_to": Text("Traced to", "溯源单位"),
    "gas": Text("Gas", "气体"),
    "value": Text("Certified value", "标准值"),
    "unit": Text("Unit", "单位"),
    "uncertainty": Text("Relative U, % (k = 2)", "相对扩展不确定度（%，k = 2）"),
    "error": Text("Error that was found, %", "实测示值误差（%）"),
    "lot": Text("Lot", "批号"),
    "range": Text("Range", "测量范围"),
    "mpe": Text("Error limit", "最大允许误差"),
    "accuracy": Text("Accuracy", "不确定度或准确度等级"),
    "specs": Text("Procedures", "校准程序"),
}


def _as_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal | datetime.date):
        raise BadValueError(
            Text(
                'this must be text in quotes, as in "text".', '应为带英文引号的文字，例如 "文字"。'
            )
        )
    text = str(value).strip()
    if len(text) > LONGEST_TEXT:
        raise BadValueError(
            Text(
                f"this is over the limit of {LONGEST_TEXT} characters.",
                f"不得超过 {LONGEST_TEXT} 个字符。",
            )
        )
    return text


def _checked_expiry(typed: str) -> str:
    read_expiry(typed)
    return typed


def _first_day(value: Any) -> datetime.date | None:
    typed = "" if value is None else _as_text(value)
    return parse_date(typed) if typed else None


def _spec_name(typed: str, info: ValidationInfo) -> str:
    assert isinstance(info.context, Catalogue)
    try:
        return info.context.resolve(typed).name
    except InputError as error:
        raise BadValueError(error.text) from None


def as_list(value: Any) -> Any:
    """One where several may stand, such as [standards] for [[standards]]."""
    return value if isinstance(value, list) else [value] if value else []


Plain = Annotated[str, BeforeValidator(_as_text)]
SpecName = Annotated[Plain, AfterValidator(_spec_name)]


class Words(Table):
    """Text in either language or both. Plain text serves for both."""

    zh: Plain = ""
    en: Plain = ""

    @model_validator(mode="before")
    @classmethod
    def _from_plain(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"zh": _as_text(value)}

    def say(self, language: Language) -> str:
        return plain_text((self.zh or self.en) if language == "zh" else (self.en or self.zh))


def _unit(typed: str) -> str:
    unit = find_unit(typed)
    if typed and unit not in CONCENTRATION_UNITS:
        message = Text("this must be {units}.", "应为 {units}。")
        raise BadValueError(message.format(units=OR.join(map(typeable, CONCENTRATION_UNITS))))
    return unit or ""


def _figure(value: Any) -> Any:
    """A template leaves it as "", and people write "2 %"."""
    if not isinstance(value, str):
        return value
    if not value.strip():
        return None
    number, unit = parse_quantity(value)
    return number if unit in (None, PERCENT) else value


_Figure = Annotated[
    Annotated[Decimal, Field(gt=0, lt=1_000_000, decimal_places=9)] | None, BeforeValidator(_figure)
]
_Signed = Annotated[
    Annotated[Decimal, Field(ge=-100, le=100, decimal_places=9)] | None, BeforeValidator(_figure)
]
_USUAL_UNITS = {
    Kind.THERMOMETER: CELSIUS,
    Kind.STOPWATCH: "s/h",
    Kind.CLOCK: "s/h",
    Kind.CURRENT_INPUT: "mA",
    Kind.FLASK: "mL",
}


class _Keyed(NamedTuple):
    """Figures that a key gave, and the words that print them."""

    words: str
    figures: tuple[Figure, ...]


class LabStandard(Table):
    name: Words = Words()
    serial_number: Plain = ""
    range: Words = Words()
    accuracy: Words = Words()
    certificate: Plain = ""
    traced_to: Words = Words()
    valid_from: Annotated[datetime.date | None, BeforeValidator(_first_day)] = None
    expiry: Annotated[Plain, AfterValidator(_checked_expiry)] = ""
    specs: Annotated[list[SpecName], BeforeValidator(as_list)] = []  # noqa: RUF012 (pydantic copies it)
    id: Plain = ""
    kind: Annotated[Plain, AfterValidator(lambda typed: str(read_kind(typed) or ""))] = ""
    gas: Plain = ""
    value: _Figure = None
    unit: Annotated[Plain, AfterValidator(_unit)] = ""
    uncertainty: _Figure = None  # relative, in per cent, k = 2
    error: _Signed = None  # relative, in per cent, as its calibration found it
    mpe: Plain = ""
    lot: Plain = ""

    @model_validator(mode="after")
    def _is_whole(self) -> "LabStandard":
        if not self.name.say("zh") and self.as_standard("zh") != Standard(""):
            message = Text("the standard has no name (`name`).", "未填写测量标准的名称（`name`）。")
        elif (self.value is None) == bool(self.unit):
            message = Text(
                "the certified value and its unit go together (`value`, `unit`).",
                "标准值和单位须同时填写（`value`、`unit`）。",
            )
        elif self.mpe and not self._limit().figures:
            message = Text(
                'this is not an error limit (`mpe`). Write it as "0.2 °C", "1 %" or "0.1 s/h".',
                '无法识别所填的最大允许误差（`mpe`）。请写成 "0.2 °C"、"1 %" 或 "0.1 s/h" 的形式。',
            )
        elif self.valid_from and self.valid_from > (
            read_expiry(self.expiry)[0] or datetime.date.max
        ):
            message = Text(
                "the certificate expires before it is valid (`valid_from`, `expiry`).",
                "生效日期晚于有效期至（`valid_from`、`expiry`）。",
            )
        elif self.id and is_number(self.id):
            message = Text(
                "an id needs a letter, or it would be read as a level.",
                "id 中须有字母，否则会被当作校准点的数值。",
            )
        else:
            return self
        raise BadValueError(message)

    def _limit(self) -> _Keyed:
        bare = self.mpe.removeprefix("MPE").lstrip(" :：±")
        kind = kind_of(Standard(self.name.zh, kind=read_kind(self.kind), other_name=self.name.en))
        words = f"MPE ±{bare}"
        in_usual_unit = f"{words} {_USUAL_UNITS.get(kind, PERCENT)}"
        if _is_read(in_usual_unit) and not _is_read(words):
            words = in_usual_unit
        return _Keyed(words, tuple(e._replace(role=e.role or "limit") for e in figures_in(words)))

    def as_standard(self, language: Language) -> Standard:
        """With its figures as numbers, and the words that the forms print for them."""
        expiry, never_expires = read_expiry(self.expiry)
        values, limits = [], []
        if value := self.value:
            values.append(_Keyed(f"{value:f} {self.unit}", (Figure(value, value, self.unit),)))
        if percent := self.uncertainty:
            figure = Figure(percent, percent, PERCENT, "uncertainty")
            limits.append(_Keyed(f"Urel = {percent:f} %, k = 2", (figure,)))
        if (found := self.error) is not None:
            words = Text("error {found:+f} %", "示值误差 {found:+f} %").format(found=found)
            limits.append(_Keyed(words.say(language), (Figure(found, found, PERCENT, "error"),)))
        span, values, span_clash = _merged(self.range, values, language)
        accuracy, limits, clash = _merged(
            self.accuracy, limits + ([self._limit()] if self.mpe else []), language
        )
        name, clash = self.name.say(language), clash or span_clash
        typed = Standard(
            *(name, self.serial_number, span, accuracy, self.certificate, expiry),
            *(self.traced_to.say(language), never_expires, self.id, read_kind(self.kind)),
            gas=self.gas,
            lot=self.lot,
            spans=tuple(figure for each in values for figure in each.figures),
            accuracies=tuple(figure for each in limits for figure in each.figures),
            valid_from=self.valid_from,
            specs=tuple(self.specs),
            other_name=self.name.say("en" if language == "zh" else "zh"),
            contradiction=clash and _CONTRADICTION.format(name=name, one=clash[0], other=clash[1]),
        )
        printed = _joined(span, values), _joined(accuracy, limits)
        return replace(with_figures(typed), measuring_range=printed[0], accuracy=printed[1])


_CONTRADICTION = Text(
    "The laboratory lists {name} with both {one} and {other}. Correct one of them.",
    "实验室登记的{name}既填有“{one}”，又填有“{other}”。请更正其中之一。",
)


def _is_read(words: str) -> bool:
    units = {each.unit for each in figures_in(words)}
    return bool(units) and UNREAD not in units


def _joined(typed: str, added: list[_Keyed]) -> str:
    return "; ".join(filter(None, (typed, *(each.words for each in added))))


def _merged(
    words: Words, keyed: list[_Keyed], language: Language
) -> tuple[str, list[_Keyed], tuple[str, str] | None]:
    """The typed words to print; what they lack; and two wordings that disagree, if any do."""
    typed, other = words.say(language), words.say("en" if language == "zh" else "zh")
    added: list[_Keyed] = []
    clash = None
    for part in (_Keyed(other, figures_in(other)), *keyed):
        for figure in part.figures:
            rivals = [
                each
                for each in (*figures_in(typed), *(f for one in added for f in one.figures))
                if each.unit == figure.unit and len({each.role, figure.role} - {""}) < 2
            ]
            if any(each[:2] == figure[:2] for each in rivals):
                continue
            if part in keyed and any(each.low <= figure.high <= each.high for each in rivals):
                typed, added = "", [part]  # the very figure, where the words gave only its bounds
            elif rivals:
                clash = _joined(typed, added), part.words
            else:
                added.append(part)
    return typed, added, clash


def recertified(table: Mapping[str, Any], error: Decimal, uncertainty: Decimal) -> dict[str, Any]:
    """A standard's table, with what a new calibration found of it in place of the last one's."""
    old = LabStandard.model_validate({**table, "specs": [], "error": None, "uncertainty": None})
    figures = old.model_copy(update={"mpe": ""}).as_standard("zh").accuracies
    renewed = {**table, "error": error, "uncertainty": uncertainty}
    if any(each.role.startswith(("error", "uncertainty")) for each in figures):
        words = {
            "limit": Text.of("MPE ±{size}"),
            "resolution": Text("resolution {size}", "分辨力 {size}"),
        }
        kept = (
            words[e.role].format(size=f"{e.high:f} {e.unit}") for e in figures if e.role in words
        )
        renewed["accuracy"] = Text("; ", "；").join(kept)._asdict()
    return renewed
