"""The lines of a blank sheet, with a cell for everything that its specification needs."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from gasrig.common.spelling import fold
from gasrig.common.text import Language, Text
from gasrig.metrology.units import typeable
from gasrig.model.settings import GAS_UNCERTAINTY, JOB_DETAILS
from gasrig.model.specification import Specification
from gasrig.model.terms import Gas, SeriesKind, Setting, ValueKind
from gasrig.sheets import names
from gasrig.sheets.export import Cell, header_row, opening_rows
from gasrig.sheets.notes import COMMENT
from gasrig.sheets.setting_rows import STANDARD_COLUMNS

_STANDARD_ROWS = 5
_INSTRUCTION = Text(
    "Fill in the empty cells, and leave blank what you did not measure. Then run: gasrig analyze"
    " FILE",
    "请填写空白单元格，未测量的项目留空。填好后运行：gasrig analyze 文件名",
)
_DEVIATION_HINT = Text(
    "Any departure from the specification: in English, then in Chinese. One of them will do.",
    "对校准规范的偏离：第一格英文，第二格中文，只填其一亦可。",
)
_ACKNOWLEDGEMENT_HINT = Text(
    "To close a doubt that gasrig raises: its key, who acknowledges it, why, and the date.",
    "确认 gasrig 提出的疑点：依次填写疑点编号、确认人、理由和日期。",
)


class Line(NamedTuple):
    cells: Sequence[Cell]
    style: Literal["title", "section", "hint", "header", "entry"] = "entry"
    boxes: int = 0  # cells to fill in, after the name
    holds_text: bool = False  # so that Excel leaves 0042 or 3-5 as it is typed
    choices: tuple[str, ...] = ()
    kind: names.RowKind | None = None  # of an entry


def blank_lines(spec: Specification, language: Language) -> list[Line]:
    """Gives the rows of a specification's blank sheet."""
    return list(_Form(spec, language).lines())


class _Form:
    def __init__(self, spec: Specification, language: Language) -> None:
        self._spec = spec
        self._language: Language = language

    def _name(self, kind: names.RowKind) -> str:
        return names.written_name(kind, self._language)

    def _comment(self, text: Text) -> str:
        return COMMENT + typeable(text.say(self._language))

    def _section(self, en: str, zh: str) -> Iterator[Line]:
        yield Line([])
        yield Line([self._comment(Text(en, zh))], "section")

    def lines(self) -> Iterator[Line]:
        spec = self._spec
        yield Line([self._comment(spec.title)], "title")
        yield Line([self._comment(_INSTRUCTION)], "hint")
        yield from map(Line, opening_rows(spec.name, self._language))
        yield from self._section("The job", "委托信息与环境条件")
        yield from map(self._setting, JOB_DETAILS)
        yield from self._section("Measurement standards used", "本次校准所用的主要标准器")
        headings = (column.say(self._language) for column in STANDARD_COLUMNS)
        yield Line(["#", *headings], "header")
        standard = [self._name(names.STANDARD_USED)]
        for _ in range(_STANDARD_ROWS):
            yield Line(
                standard, boxes=len(STANDARD_COLUMNS), holds_text=True, kind=names.STANDARD_USED
            )
        for gas in spec.gases:
            yield from self._gas(gas)
        yield from self._section("Equipment and conditions (optional)", "设备与其他条件（选填）")
        yield from (self._setting(each) for each in spec.settings if not each.per_gas)
        yield from self._section(*_DEVIATION_HINT)
        yield Line([self._name(names.DEVIATION)], boxes=2, holds_text=True, kind=names.DEVIATION)
        yield from self._section(*_ACKNOWLEDGEMENT_HINT)
        acknowledged = [self._name(names.ACKNOWLEDGED)]
        yield from [Line(acknowledged, boxes=4, holds_text=True, kind=names.ACKNOWLEDGED)] * 2

    def _gas(self, gas: Gas) -> Iterator[Line]:
        yield from self._section(f"Readings: {gas.label.en}", f"测量数据：{gas.label.zh}")
        if len(self._spec.gases) > 1:
            yield Line([self._name(names.GAS), gas.name], kind=names.GAS)
        yield from (self._setting(each, gas) for each in self._spec.settings if each.per_gas)
        yield Line(header_row(max(map(_boxes, self._spec.series)), self._language), "header")
        for kind in self._spec.series:
            hint = Text(
                f"{kind.label.en} ({kind.clause}): {kind.hint.en}",
                f"{kind.label.zh}（{kind.clause}）：{kind.hint.zh}",
            )
            yield Line([self._comment(hint)], "hint")
            for level in kind.blank_levels or [""] * max(len(kind.points), 1):
                cells = [self._name(kind), Decimal(level) if level else None]
                yield from [Line(cells, boxes=1 + _boxes(kind), kind=kind)] * kind.rows_per_level

    def _setting(self, setting: Setting, gas: Gas | None = None) -> Line:
        language = self._language
        choices = tuple(
            others[0] if language == "zh" else name for name, others in setting.choices.items()
        )
        name_says_it = language == "zh" or fold(setting.label.en) == fold(setting.name)
        notes = [] if name_says_it else [setting.label.en]
        if setting.kind is ValueKind.UNIT:
            units = self._spec.units if setting.name == "unit" else self._spec.cylinder_units
            choices = tuple(map(typeable, units))
            notes.append(Text(" or ", " 或 ").say(language).join(choices))
        notes += filter(None, [setting.unit, setting.hint and setting.hint.say(language)])
        default: object = self._spec.default_unit if setting.name == "unit" else setting.default
        if gas and setting == GAS_UNCERTAINTY:
            default = gas.uncertainty_limit_percent
        if default is not None:
            notes.append(Text(f"{default} if left blank", f"留空则取 {default}").say(language))
        hint = (
            [None, None, self._comment(Text("; ".join(notes), "；".join(notes)))] if notes else []
        )
        return Line(
            [self._name(setting), *hint],
            boxes=2 if setting.kind in (ValueKind.SPAN, ValueKind.PAIR) else 1,
            holds_text=setting.kind in (ValueKind.TEXT, ValueKind.PAIR),
            choices=choices,
            kind=setting,
        )


def _boxes(kind: SeriesKind) -> int:
    return max(kind.count, kind.blank_count)
