"""A standard's entry, as a lab file's table: its figures, and how two entries differ."""

import datetime
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from gasrig.analysis.figures import kind_of
from gasrig.model.standards import Standard
from gasrig.reports.lab_standard import STANDARD_KEYS, LabStandard, Words
from gasrig.sheets.setting_rows import read_expiry

_MARKS = ("certificate", "serial_number", "lot", "value", "range", "expiry")


def parsed(table: Mapping[str, Any]) -> LabStandard:
    """Of a table that was checked when it was entered."""
    return LabStandard.model_validate({**table, "specs": []})


def figures_of(standard: Standard) -> dict[str, Any]:
    """What the register keeps as numbers, so that no later release reads the words otherwise."""
    return {
        "kind": kind_of(standard).value,
        "spans": list(map(list, standard.spans)),
        "accuracies": list(map(list, standard.accuracies)),
    }


def flattened(value: object) -> str:
    """A value of a lab file on one line."""
    if isinstance(value, Mapping | list):
        parts = value.values() if isinstance(value, Mapping) else value
        return " / ".join(dict.fromkeys(filter(None, map(flattened, parts))))
    return "" if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)


def changed_keys(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, tuple[str, str]]:
    """The old and the new value of each key that means something else now."""
    before, after = parsed(old), parsed(new)

    def meaning(entry: LabStandard, table: Mapping[str, Any], key: str) -> object:
        value = table.get(key) or [] if key == "specs" else getattr(entry, key)
        if isinstance(value, Words):
            return value.say("zh"), value.say("en")
        return read_expiry(entry.expiry) if key == "expiry" else value

    return {
        key: (flattened(old.get(key)), flattened(new.get(key)))
        for key in STANDARD_KEYS
        if meaning(before, old, key) != meaning(after, new, key)
    }


def is_another_certificate(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    """A later expiry is a renewal or a refill. So is another bottle, lot or date together with a
    second mark. Anything less may be a slip of the pen, and so is a correction."""
    changed = changed_keys(old, new)
    marks = [key for key in _MARKS if all(changed.get(key, [""]))]
    marks += ["valid_from"] * bool(changed.get("valid_from", ["", ""])[1])
    was, now = (read_expiry(parsed(each).expiry)[0] or datetime.date.max for each in (old, new))
    is_another_item = len(marks) > 1 and not set(marks) <= {"certificate", "value", "range"}
    return is_another_item or ("expiry" in marks and now > was)
