"""What the first cell of a row may say."""

import re
from collections.abc import Sequence
from functools import cache

from gasrig.common.spelling import Vocabulary, halfwidth, printable
from gasrig.common.text import Language, Text
from gasrig.metrology.units import find_unit
from gasrig.model.labels import Labels, as_label
from gasrig.model.settings import all_settings
from gasrig.model.specification import Specification
from gasrig.model.terms import Gas, Outcome, SeriesKind, Setting
from gasrig.sheets.rows import Row

SPEC = "spec"
VERSION = "sheet_version"
GAS = "gas"
HEADER = "item"
STANDARD_USED = "standard_used"
DEVIATION = "deviation"
STATEMENT = "statement"
CONVERSION = "conversion"
PARTIAL = "partial"
ACKNOWLEDGED = "acknowledged"
CMC = "cmc"
FROM_RUN = "from_run"
DOUBT = "doubt"

# Rows that every sheet knows. The first Chinese spelling is the one that is written.
_STRUCTURE = {
    SPEC: ("校准规范", "规范", "specification"),
    VERSION: ("表格版本",),
    GAS: ("气体", "组分", "气体名称", "被测气体"),
    HEADER: ("项目", "校准项目"),
    STANDARD_USED: ("标准器", "主要标准器", "测量标准", "校准器具", "计量器具"),
    DEVIATION: ("偏离", "偏离说明"),
    STATEMENT: ("记录说明",),
    CONVERSION: ("数值换算",),
    PARTIAL: ("未完成的读数",),
    ACKNOWLEDGED: ("疑点确认", "acknowledge", "acknowledgement"),
    CMC: ("校准和测量能力",),
    FROM_RUN: ("来源运行",),
    DOUBT: ("原记录疑点",),
}
STRUCTURE = Vocabulary({name: (name, *others) for name, others in _STRUCTURE.items()})

_OUTCOME_ALIASES = {
    Outcome.NOT_REACHED: ("未达到", "达不到"),
    Outcome.NOT_SETTLED: ("未稳定", "不稳定"),
    Outcome.NO_ALARM: ("不报警", "无报警"),
}
OUTCOMES = Vocabulary(
    {each: (each.value, *each.label, *_OUTCOME_ALIASES[each]) for each in Outcome}
)

# Headings of columns that people add beside the readings, and that hold none.
SIDE_COLUMNS = Vocabulary(
    {True: ("note", "notes", "remark", "remarks", "comment", "mean", "average", "备注", "平均值")}
)

_NUMBERING = re.compile(r"^(?:\d{1,2}|[一二三四五六七八九十])[、.．) ]\s*(?=[^\W\d])")
_LONGEST_LABEL = 60

RowKind = str | Setting | SeriesKind


def _kinds(specification: Specification) -> list[Setting | SeriesKind]:
    return [*all_settings(specification).values(), *specification.series]


@cache
def row_names(specification: Specification) -> Vocabulary[RowKind]:
    """Gives the vocabulary that finds a specification's row by any of its spellings."""
    spellings: dict[RowKind, tuple[str, ...]] = {
        name: (name, *others) for name, others in _STRUCTURE.items()
    }
    for kind in _kinds(specification):
        spellings[kind] = (kind.name, *kind.label, *kind.aliases)
    return Vocabulary(spellings)


def gas_names(specification: Specification) -> Vocabulary[Gas]:
    """Gives the vocabulary that finds a specification's gas by any of its spellings."""
    return Vocabulary({gas: (gas.name, *gas.label, *gas.aliases) for gas in specification.gases})


def written_name(kind: RowKind, language: Language) -> str:
    """Gives the name that a sheet in this language has for a row."""
    if isinstance(kind, str):
        return _STRUCTURE[kind][0] if language == "zh" else kind
    return kind.label.zh if language == "zh" else kind.name


def split_unit(typed: str) -> tuple[str, str | None]:
    """A name without its numbering, and the unit after it, as in "1、满量程（mg/m³）"."""
    typed = _NUMBERING.sub("", typed)
    match = re.fullmatch(r"([^(\[]+)[(\[]([^)\]]+)[)\]]:?", halfwidth(typed))
    unit = find_unit(match[2]) if match else None
    return (match[1], unit) if match and unit else (typed, None)


def english_name(kind: RowKind) -> str:
    """Gives a row's English name, which is also its key."""
    return written_name(kind, "en")


def outcome_word(outcome: Outcome) -> Text:
    return Text(outcome.value, outcome.label.zh)


def _typed_name(row: Row) -> str:
    return printable(split_unit(row.cells[0])[0]).strip(" :：*")[:_LONGEST_LABEL]


def labels_of(rows: Sequence[Row], specification: Specification | None = None) -> Labels:
    """Each kind of row as these rows spell it or, if they lack it, as their template would."""
    typed: dict[str, Text] = {}
    vocabulary = row_names(specification) if specification else STRUCTURE
    for row in rows:
        name = _typed_name(row) if row.number is not None else ""
        kind = vocabulary.find(name)
        if kind is not None:
            typed.setdefault(english_name(kind), Text.of(name))
    habit = Labels()
    if typed and all(row.number is not None for row in rows):
        in_chinese = sum(not each.zh.isascii() for each in typed.values())
        habit = Labels(language="zh" if 2 * in_chinese >= len(typed) else "en")
    kinds: list[RowKind] = [*_STRUCTURE, *(_kinds(specification) if specification else ())]
    usual = {
        english_name(kind): habit.wording(Text(english_name(kind), written_name(kind, "zh")))
        for kind in kinds
    }
    return Labels(usual | typed, habit.language)


def label_of(row: Row, kind: RowKind, labels: Labels) -> Text:
    """One file may spell a kind of row in several ways, so the row's own spelling comes first."""
    if row.number is not None and (name := _typed_name(row)):
        return as_label(Text.of(name))
    return labels[english_name(kind)]
