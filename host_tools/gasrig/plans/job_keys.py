"""What a procedure's job keys are called, for the template and for forms.

A job's model labels each key where it declares it: `Annotated[type, Key(...)]`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from gasrig.common.text import NO_TEXT, Text


@dataclass(frozen=True)
class Key:
    label: Text
    unit: str = ""
    example: str = ""  # as TOML. With no example and no default, the template leaves the key out
    hint: Text = NO_TEXT
    choices: tuple[tuple[str, Text], ...] = ()  # of its value, or of the names of its tables
    about_times: float = 1  # for a cylinder that goes with a setting: its multiple of that
    presets: Mapping[str, Mapping[str, object]] | None = field(default=None, hash=False)  # by name


class JobKey(NamedTuple):
    name: str
    key: Key
    required: bool
    default: object  # None if there is none
    shape: Literal["value", "words", "flag", "list", "table", "tables", "named tables"]
    inner: tuple["JobKey", ...]  # the keys of a table


def job_keys(
    model: type[BaseModel], relabelled: Mapping[str, Key] | None = None
) -> tuple[JobKey, ...]:
    """In the order declared. What every job has (items, details, sources) is not among them.

    A model's `RELABELLED` replaces the labels of the keys of those names, in its tables too.
    """
    found, relabelled = [], relabelled or getattr(model, "RELABELLED", {})
    for name, declared in model.model_fields.items():
        key = next((each for each in declared.metadata if isinstance(each, Key)), None)
        if key := relabelled.get(name, key):
            parts = _parts(declared.annotation)
            tables = [
                each for each in parts if isinstance(each, type) and issubclass(each, BaseModel)
            ]
            inner = job_keys(tables[0], relabelled) if tables else ()
            required = declared.is_required()
            default = None if required else declared.default
            found.append(JobKey(name, key, required, default, _shape(parts, bool(inner)), inner))
    return tuple(found)


def _parts(annotation: Any) -> list[Any]:
    inner = (part for each in get_args(annotation) for part in _parts(each))
    return [get_origin(annotation) or annotation, *inner]


def _shape(parts: list[Any], is_table: bool) -> Any:
    if is_table:
        return {dict: "named tables", list: "tables"}.get(parts[0], "table")
    if any(isinstance(each, type) and issubclass(each, BaseModel) for each in parts):
        return "words"  # in two languages
    return "list" if list in parts else "flag" if bool in parts else "value"
