"""What a log's items and readings are called on the forms, whatever the job's language was."""

from collections.abc import Mapping
from typing import Any

from gasrig.common.spelling import printable
from gasrig.common.text import Text
from gasrig.model.corrections import LEVEL
from gasrig.model.record import Record
from gasrig.model.response import STEADY
from gasrig.model.settings import all_settings
from gasrig.model.specification import Specification

# Steps that any procedure may have, and that are no result, row or setting of their own.
_OTHER_NAMES = {
    "adjustment": Text("Adjustment", "仪器的调整"),
    "conditions": Text("Conditions", "校准条件"),
    "rotameter": Text("Check of the flow", "流量核查"),
    STEADY: Text("Steady reading", "稳定示值"),
    LEVEL: Text("Certified value of a reference gas", "标准气体浓度值"),
}


def reading_label(label: Mapping[str, Any], specification: Specification) -> Text:
    """Its gas, its row and its level."""
    name, level = str(label.get("series") or label.get("setting")), label.get("level")
    words = row_labels(specification).get(name, Text.of(printable(name)))
    return Text(" ", " ").join((label.get("gas"), words, level))


def item_label(name: str, record: Record) -> Text | None:
    """A plan names an item by its gas, what is measured and its level: "HCl error 41.2"."""
    specification, parts = record.specification, name.split(" ")
    gas = parts.pop(0) if parts[0] in {each.name for each in specification.gases} else None
    known = row_labels(specification) | {item.name: item.label for item in specification.items}
    if not 1 <= len(parts) <= 2 or parts[0] not in known:
        return None
    words = known[parts[0]]
    if len(parts) == 2:
        level = f"{parts[1]} {_level_unit(parts[0], gas, record)}".strip()
        words = Text(f"{words.en} at {level}", f"{words.zh}（{level}）")
    return Text(f"{gas}: {words.en}", f"{gas} {words.zh}") if gas else words


def row_labels(specification: Specification) -> dict[str, Text]:
    """Gives the label of each of a specification's rows, by the row's name."""
    settings = {name: setting.label for name, setting in all_settings(specification).items()}
    series = {kind.name: kind.label for kind in specification.series}
    return {**settings, **_OTHER_NAMES, **specification.step_labels, **series}


def _level_unit(series: str, gas: str | None, record: Record) -> str:
    kind = next((each for each in record.specification.series if each.name == series), None)
    block = next((each for each in record.blocks if each.name == gas), None)
    if kind is None or block is None:
        return ""
    certified = block.settings.text("certified_unit") if kind.level_is_certified else None
    return kind.level.unit or certified or block.unit
