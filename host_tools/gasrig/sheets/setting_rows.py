"""Rows that are not readings: settings, standards, deviations, acknowledgements and the CMC."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from gasrig.analysis.capability import check_capability
from gasrig.analysis.figures import with_figures
from gasrig.common.errors import BadValueError
from gasrig.common.look_alikes import plain_text
from gasrig.common.spelling import Vocabulary, fold, halfwidth, quoted
from gasrig.common.text import AND, OR, Text
from gasrig.metrology.rounding import plain
from gasrig.metrology.units import CONCENTRATION_UNITS, PERCENT, find_unit
from gasrig.model.checks import Acknowledgement
from gasrig.model.labels import Labels, as_label
from gasrig.model.readings import SettingValue
from gasrig.model.rows import Rows
from gasrig.model.standards import Capability, Kind, Standard
from gasrig.model.terms import Setting, ValueKind
from gasrig.sheets import names
from gasrig.sheets.cells import Quantity, parse_date, parse_quantity, split_range
from gasrig.sheets.faults import Faults
from gasrig.sheets.rows import Row

MAX_TEXT_LENGTH = 2000
STANDARD_COLUMNS = (
    Text("name", "名称"),
    Text("serial number", "编号"),
    Text("range", "测量范围"),
    Text("accuracy", "不确定度/准确度等级/最大允许误差"),
    Text("certificate", "证书编号"),
    Text("valid until", "有效期至"),
    Text("traced to", "溯源单位"),
)
NEVER_EXPIRES = Text("none", "长期")
_OPTIONAL_COLUMNS = (
    Text("kind", "类别"),
    Text("gas", "气体"),
    Text("ID", "识别号"),
    Text("lot", "批号"),
)
_EXPIRY_COLUMN, _KIND_COLUMN = 6, 8
# A stroke through a box says that it does not apply, and folds to nothing.
_NO_EXPIRY = ("", *NEVER_EXPIRES, "长期有效", "na")
_KINDS = Vocabulary({kind: (kind.value, *kind.label) for kind in Kind})
_ACKNOWLEDGEMENT_COLUMNS = (
    Text("the doubt's key", "疑点编号"),
    Text("who", "确认人"),
    Text("why", "理由"),
    Text("date", "日期"),
)
_CMC_COLUMNS = (Text("uncertainty", "扩展不确定度"), Text("gas", "气体"), Text("range", "测量范围"))


# What a certificate prints round a figure: "±0.2", "1.0级", "Urel=3% (k=2)".
_AROUND_A_FIGURE = re.compile(r"^(?:±|U_?(?:r|rel)? *= *)|(?:级|[,; ]*\(?k *= *2\)?)$", re.I)


class Stated(NamedTuple):
    """A setting as one row states it. The value is None if that row is at fault."""

    value: SettingValue | None
    row: Row
    unit: str | None = None  # of concentration, if one was written with the value


def read_setting(
    row: Row, setting: Setting, name_unit: str | None, labels: Labels, faults: Faults
) -> Stated:
    """Reads a setting's value from its row. What is wrong goes into `faults`."""
    values = [cell for cell in row.cells[1:] if cell]
    column = row.cells.index(values[0], 1)
    try:
        if setting.kind is ValueKind.TEXT:
            if len(values) > 1:
                message = Text(
                    "{label} fills several cells, which were joined.",
                    "{label}填了多格，已合并为一项。",
                )
                faults.warn(row, column, message.format(label=row.label))
            return Stated(plain_text(_text(", ".join(values))), row)
        if setting.kind in (ValueKind.NUMBER, ValueKind.SPAN, ValueKind.FULL_SCALE):
            return _numeric(row, setting, values, name_unit, faults)
        if setting.kind is ValueKind.PAIR:
            return Stated(_pair(row, setting, values), row)
        if len(values) > 1:
            message = Text(
                "{label} takes one value, but has {count}.",
                "{label}只能填一个值，现有 {count} 个。",
            )
            raise BadValueError(message.format(label=row.label, count=len(values)))
        return Stated(_word(row, setting, values[0], labels), row)
    except BadValueError as error:
        faults.add(row, column, error.text, len(row.cells) - 1)
        return Stated(None, row)


def _text(typed: str) -> str:
    if len(typed) > MAX_TEXT_LENGTH:
        raise BadValueError(
            Text(
                f"the text is over the limit of {MAX_TEXT_LENGTH} characters.",
                f"文字超过 {MAX_TEXT_LENGTH} 个字符的上限。",
            )
        )
    return typed


def _pair(row: Row, setting: Setting, values: list[str]) -> str:
    """In two cells, or in one with a comma between them."""
    typed = [each.strip() for each in re.split("[,、;]", halfwidth(_text(",".join(values))))]
    if len(typed) != 2 or not all(typed):
        message = Text("{label} takes two names ({hint}).", "{label}应填两项（{hint}）。")
        raise BadValueError(message.format(label=row.label, hint=setting.hint))
    return ", ".join(typed)


def _word(row: Row, setting: Setting, typed: str, labels: Labels) -> SettingValue:
    if setting.kind is ValueKind.DATE:
        return parse_date(typed)
    if setting.kind is ValueKind.UNIT:
        found, known = find_unit(typed), list(CONCENTRATION_UNITS)
    else:
        choices = Vocabulary({name: (name, *others) for name, others in setting.choices.items()})
        found, known = choices.find(typed), list(setting.choices)
    if found is None or found not in known:
        words = (labels.wording(Text(each, setting.choices.get(each, [each])[0])) for each in known)
        message = Text(
            "{label} is {typed}, but must be {words}.", "{label}不能填{typed}，应填{words}。"
        )
        listed = Text(" or ", "或").join(map(as_label, words))
        raise BadValueError(message.format(label=row.label, typed=quoted(typed), words=listed))
    return found


def _numeric(
    row: Row, setting: Setting, values: list[str], unit: str | None, faults: Faults
) -> Stated:
    if setting.kind is ValueKind.NUMBER:
        values = [bare for each in values if (bare := _bare(each))] or values
    if len(values) > 1 and (beside := find_unit(values[-1])):
        unit, values = beside, values[:-1]
    if len(values) == 1 and setting.kind is not ValueKind.NUMBER:
        values = split_range(values[0])
    elif len(values) > (2 if setting.kind is ValueKind.SPAN else 1):
        raise BadValueError(
            Text(
                "{label} has {count} values, which is too many."
                " If a comma is part of a number, write the number without it.",
                "{label}填了 {count} 个值，多于所需。如果逗号是数字的一部分，请去掉逗号。",
            ).format(label=row.label, count=len(values))
        )
    typed = [parse_quantity(value, row.decimal_mark) for value in values]
    written = {each.unit for each in typed} | {unit}
    allowed = CONCENTRATION_UNITS if setting.unit is None else (setting.unit,)
    for each in written:
        if each is not None and each not in allowed:
            if any(allowed):
                message = Text(
                    "{label} is in {unit}, but must be in {wanted}.",
                    "{label}的单位应为 {wanted}，不是 {unit}。",
                )
            else:
                message = Text(
                    "{label} is in {unit}, but has no unit.", "{label}没有单位，请去掉 {unit}。"
                )
            raise BadValueError(message.format(label=row.label, unit=each, wanted=OR.join(allowed)))
    if len(written - {None}) > 1:
        message = Text("{label} is given in two units.", "{label}用了两种单位。")
        raise BadValueError(message.format(label=row.label))
    unit = next((each for each in written if each), None)
    if setting.kind is ValueKind.FULL_SCALE:
        if typed[0].value > typed[-1].value / 10 and len(typed) > 1:
            raise BadValueError(
                Text(
                    "the range must start at or near zero. Give the full scale alone.",
                    "范围的下限应为零或接近零。请只填写上限。",
                )
            )
        typed = typed[-1:]
    numbers = [_believable(row, setting, each, faults) for each in typed]
    value = (min(numbers), max(numbers)) if setting.kind is ValueKind.SPAN else numbers[0]
    return Stated(value, row, unit if setting.unit is None else None)


def _bare(typed: str) -> str:
    bare = _AROUND_A_FIGURE.sub("", halfwidth(typed[:100]))
    return typed if bare == halfwidth(typed[:100]) else bare


def _believable(row: Row, setting: Setting, typed: Quantity, faults: Faults) -> Decimal:
    value = typed.value
    lowest, highest = Decimal(str(setting.lowest)), Decimal(str(setting.highest))
    if lowest <= value <= highest:
        return value
    if setting.unit == PERCENT and 0 < value < lowest and value.scaleb(2) <= highest:
        if typed.unit == PERCENT:
            return value
        percent = value.scaleb(2) + 0
        if row.hides_percent:
            message = Text(
                f"{value} is taken as a percent cell showing {plain(percent)} %.",
                f"{value} 已按百分比格式的 {plain(percent)} % 读取。",
            )
            faults.warn(row, 1, message)
            return percent
        raise BadValueError(
            Text(
                "{label} is in per cent, and {value} could mean {value} % or {percent} %."
                " Write it with a % sign.",
                "{label}是百分数，{value} 既可能是 {value} %，也可能是 {percent} %。"
                "请带上 % 填写。",
            ).format(label=row.label, value=value, percent=plain(percent))
        )
    raise BadValueError(
        Text(
            "{label} cannot be {value}: it must be from {lowest} to {highest}{unit}.",
            "{label}不能为 {value}，应在 {lowest}～{highest}{unit} 之间。",
        ).format(
            label=row.label,
            value=value,
            lowest=plain(lowest),
            highest=plain(highest),
            unit=f" {setting.unit or ''}".rstrip(),
        )
    )


def width_of(row: Row, kind: object) -> int | None:
    """How many cells a row of this kind has, if it is one whose cells are its own words."""
    if kind == names.STANDARD_USED:
        # Without a kind, what stands beyond the usual columns is someone's note.
        more = _OPTIONAL_COLUMNS if _KINDS.find(row.cell(_KIND_COLUMN)) else ()
        return 1 + len(STANDARD_COLUMNS + more)
    return {
        names.DEVIATION: 3,
        names.STATEMENT: 3,
        names.CONVERSION: 3,
        names.FROM_RUN: 3,
        names.DOUBT: 4,
        names.ACKNOWLEDGED: 1 + len(_ACKNOWLEDGEMENT_COLUMNS),
        names.CMC: 1 + len(_CMC_COLUMNS),
        names.PARTIAL: len(row.cells),
    }.get(kind if isinstance(kind, str) else "")


def _cells(row: Row, columns: Sequence[Text], faults: Faults) -> list[str] | None:
    column = len(columns) + 1
    try:
        if len(row.cells) > column:
            message = Text(
                "the row has too many cells. {label} has: {listed}.",
                "此行的单元格过多。{label}依次填写：{listed}。",
            )
            raise BadValueError(message.format(label=row.label, listed=AND.join(columns)))
        for column in range(1, len(row.cells)):
            _text(row.cell(column))
    except BadValueError as error:
        faults.add(row, column, error.text)
        return None
    return [row.cell(column) for column in range(1, len(columns) + 1)]


def read_standard(row: Row, faults: Faults) -> Standard | None:
    cells = _cells(row, STANDARD_COLUMNS + _OPTIONAL_COLUMNS, faults)
    if cells is None:
        return None
    name, serial, span, accuracy, certificate, until, traced_to, kind, gas, known_as, lot = cells
    column = 1
    try:
        if not name:
            raise BadValueError(Text("the standard has no name.", "标准器的名称未填写。"))
        column = _EXPIRY_COLUMN
        expiry, lasts = read_expiry(until)
        column = _KIND_COLUMN
        listed = (name, serial, span, accuracy, certificate, expiry, traced_to, lasts)
        return with_figures(Standard(*listed, known_as, read_kind(kind), gas, lot))
    except BadValueError as error:
        faults.add(row, column, error.text)
        return None


def read_kind(typed: str) -> Kind | None:
    """Reads a standard's kind. A blank gives None, and an unknown one is refused."""
    kind = _KINDS.find(typed)
    if kind is None and fold(typed):
        message = Text(
            "{typed} is not a kind of standard. The kinds are {listed}.",
            "没有{typed}这一类测量标准。可填 {listed}。",
        )
        raise BadValueError(message.format(typed=quoted(typed), listed=AND.join(Kind)))
    return kind


def read_expiry(typed: str) -> tuple[date | None, bool]:
    """The last day of validity, and whether the cell says that there is none."""
    if fold(typed) in _NO_EXPIRY:
        return None, bool(typed)
    return parse_date(typed, month_suffices=True), False


def read_words(row: Row, faults: Faults) -> Text:
    """English and then Chinese. One text alone serves for both."""
    if len(row.cells) > 3:
        message = Text(
            "{label} has two cells at most. Put quotation marks round text with commas.",
            "{label}最多占两格。含逗号的文字请加上英文双引号。",
        )
        faults.add(row, 3, message.format(label=row.label))
    return Text(row.cell(1) or row.cell(2), row.cell(2) or row.cell(1))


def read_acknowledgement(row: Row, faults: Faults) -> Acknowledgement | None:
    cells = _cells(row, _ACKNOWLEDGEMENT_COLUMNS, faults)
    if cells is None:
        return None
    key, who, why, when = cells
    for column, cell in enumerate((key, who, why), start=1):
        if not any(map(str.isalnum, cell)):
            message = Text(
                "{label} needs the doubt's key, who acknowledges it, and why.",
                "{label}须依次填写疑点编号、确认人和理由。",
            )
            faults.add(row, column, message.format(label=row.label))
            return None
    try:
        return Acknowledgement(key, who, why, when and _moment(when))
    except BadValueError as error:
        faults.add(row, 4, error.text)
        return None


def _moment(typed: str) -> str:
    day = parse_date(typed)
    try:
        moment = datetime.fromisoformat(typed)
    except ValueError:
        return day.isoformat()
    return typed if moment.hour or moment.minute else day.isoformat()


def read_capability(row: Row, spec: Rows, faults: Faults) -> Capability | None:
    cells = _cells(row, _CMC_COLUMNS, faults)
    try:
        return check_capability(Capability(*cells), spec) if cells else None
    except BadValueError as error:
        faults.add(row, 1, error.text)
        return None
