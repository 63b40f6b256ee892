"""A standard as the lab file gives it, and the kinds of value that the file is made of."""

import datetime
from decimal import Decimal
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    model_validator,
)

from gasrig.analysis.figures import figures_in, kind_of
from gasrig.common.errors import BadValueError, InputError
from gasrig.common.text import OR, Language, Text
from gasrig.common.toml_files import Table
from gasrig.metrology.units import CELSIUS, CONCENTRATION_UNITS, PERCENT, find_unit, typeable
from gasrig.model.specification import Catalogue
from gasrig.model.standards import Kind, Standard
from gasrig.sheets.cells import is_number, parse_quantity
from gasrig.sheets.setting_rows import read_expiry, read_kind

LONGEST_TEXT = 500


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
        return (self.zh or self.en) if language == "zh" else (self.en or self.zh)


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
_USUAL_UNITS = {
    Kind.THERMOMETER: CELSIUS,
    Kind.STOPWATCH: "s/h",
    Kind.CLOCK: "s/h",
    Kind.CURRENT_INPUT: "mA",
    Kind.FLASK: "mL",
}


class LabStandard(Table):
    name: Words = Words()
    serial_number: Plain = ""
    range: Words = Words()
    accuracy: Words = Words()
    certificate: Plain = ""
    traced_to: Words = Words()
    expiry: Annotated[Plain, AfterValidator(_checked_expiry)] = ""
    specs: Annotated[list[SpecName], BeforeValidator(as_list)] = []  # noqa: RUF012 (pydantic copies it)
    id: Plain = ""
    kind: Annotated[Plain, AfterValidator(lambda typed: str(read_kind(typed) or ""))] = ""
    gas: Plain = ""
    value: _Figure = None
    unit: Annotated[Plain, AfterValidator(_unit)] = ""
    uncertainty: _Figure = None  # relative, in per cent, k = 2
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
        elif self.mpe and not figures_in(self._limit()):
            message = Text(
                'this is not an error limit (`mpe`). Write it as "0.2 °C", "1 %" or "0.1 s/h".',
                '无法识别所填的最大允许误差（`mpe`）。请写成 "0.2 °C"、"1 %" 或 "0.1 s/h" 的形式。',
            )
        elif self.id and is_number(self.id):
            message = Text(
                "an id needs a letter, or it would be read as a level.",
                "id 中须有字母，否则会被当作校准点的数值。",
            )
        else:
            return self
        raise BadValueError(message)

    def _limit(self) -> str:
        bare = self.mpe.removeprefix("MPE").lstrip(" :：±")
        kind = kind_of(Standard(self.name.zh, kind=read_kind(self.kind), other_name=self.name.en))
        unit = "" if figures_in(bare) else _USUAL_UNITS.get(kind, PERCENT)
        return f"MPE ±{bare} {unit}".rstrip()

    def as_standard(self, language: Language) -> Standard:
        """The figures that were given as keys are put into the words that the forms print."""
        expiry, never_expires = read_expiry(self.expiry)
        value = [f"{self.value:f} {self.unit}"] if self.value else []
        stated = [f"Urel = {self.uncertainty:f} %, k = 2"] if self.uncertainty else []
        span, span_clash = _worded(self.range, value, language)
        accuracy, clash = _worded(
            self.accuracy, stated + [self._limit()] * bool(self.mpe), language
        )
        name = self.name.say(language)
        contradiction = Text(
            "The laboratory lists {name} with both {one} and {other}. Correct one of them.",
            "实验室登记的{name}既填有“{one}”，又填有“{other}”。请更正其中之一。",
        )
        clash = clash or span_clash
        return Standard(
            name=name,
            serial_number=self.serial_number,
            measuring_range=span,
            accuracy=accuracy,
            certificate=self.certificate,
            expiry=expiry,
            traced_to=self.traced_to.say(language),
            never_expires=never_expires,
            id=self.id,
            kind=read_kind(self.kind),
            gas=self.gas,
            lot=self.lot,
            specs=tuple(self.specs),
            other_name=self.name.say("en" if language == "zh" else "zh"),
            contradiction=clash and contradiction.format(name=name, one=clash[0], other=clash[1]),
        )


def _worded(
    words: Words, keyed: list[str], language: Language
) -> tuple[str, tuple[str, str] | None]:
    """What to print, so that it holds every figure; and two wordings that disagree, if any do."""
    printed, clash = words.say(language), None
    for other in (words.say("en" if language == "zh" else "zh"), *keyed):
        for figure in figures_in(other):
            rivals = [
                each
                for each in figures_in(printed)
                if each.unit == figure.unit and len({each.role, figure.role} - {""}) < 2
            ]
            if any(each[:2] == figure[:2] for each in rivals):
                continue
            if other in keyed and any(each.low <= figure.high <= each.high for each in rivals):
                printed = other  # the very figure, where the words gave only its bounds
            elif rivals:
                clash = printed, other
            else:
                printed = "; ".join(filter(None, (printed, other)))
    return printed, clash
