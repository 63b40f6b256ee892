"""Forms as data. The workflows judge what is typed; a form only puts their faults in its words."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from django.http import QueryDict

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import NO_TEXT, Text

_ENGLISH = Text("{label} (English)", "{label}（英文）")


@dataclass(frozen=True)
class Field:
    name: str
    label: Text
    hint: Text = NO_TEXT
    kind: Literal["text", "password", "select", "ticks", "tick", "file", "hidden"] = "text"
    choices: Sequence[tuple[str, Text]] = ()  # of a text, the words are only suggestions
    required: bool = False
    width: Literal["", "wide", "whole"] = ""

    @property
    def english(self) -> "Field":
        return Field(f"{self.name}_en", _ENGLISH.format(label=self.label), width=self.width)


@dataclass(frozen=True)
class Form:
    """What console/fields.html draws."""

    fields: Sequence[Field]
    values: Mapping[str, Any] = field(default_factory=dict)
    error: GasrigError | None = None

    @property
    def filled(self) -> list[tuple[Field, Any, bool]]:
        """Each field, its value, and whether a fault names it."""
        faults = [each.en for each in self.error.texts] if self.error else []
        return [
            (each, self._value(each), any(f"{each.label.en}: " in fault for fault in faults))
            for each in self.fields
        ]

    def _value(self, of: Field) -> Any:
        if of.kind == "ticks" and isinstance(self.values, QueryDict):
            return self.values.getlist(of.name)
        value = self.values.get(of.name)
        return "" if value is None or of.kind == "password" else value


def in_words_of(fields: Iterable[Field], error: InputError) -> InputError:
    """The faults of a table, with the form's labels in place of a lab file's keys."""
    labels = {each.name: each.label for each in fields}
    key = rf"(?:cmc\.\d+\.)?({'|'.join(map(re.escape, labels))})(?:\.zh|\.en)?"

    def reworded(text: Text) -> Text:
        return Text(
            re.sub(rf"(?<=: ){key}(?=: )", lambda found: labels[found[1]].en, text.en),
            re.sub(
                rf"(?a)(?:(?<=：)|(?<=和) ){key}\b ?", lambda found: labels[found[1]].zh, text.zh
            ),
        )

    def of_a_cmc(text: Text) -> Text:
        return Text(*(re.sub(r"cmc\.\d+(?=: |：)", "CMC", said) for said in text))

    return InputError(*(of_a_cmc(reworded(each)) for each in error.texts))


def both_languages(typed: Mapping[str, Any], name: str) -> str | dict[str, str]:
    """A lab file's text, from a field and its `english`."""
    zh, en = (str(typed.get(each, "")).strip() for each in (name, f"{name}_en"))
    return {"zh": zh, "en": en} if en else zh


def spread(table: Mapping[str, Any], worded: Iterable[Field]) -> dict[str, Any]:
    """A lab file's table as a form's values: the reverse of `both_languages`."""
    values = dict(table)
    for name in (each.name for each in worded):
        if isinstance(words := table.get(name), dict):
            values |= {name: words.get("zh", ""), f"{name}_en": words.get("en", "")}
    return values


def whole_number(typed: object) -> int | None:
    digits = str(typed or "").strip()
    return int(digits) if digits.isdecimal() and len(digits) < 10 else None
