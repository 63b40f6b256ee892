"""The file of settings that are known to read each model of instrument."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gasrig.common.errors import InputError
from gasrig.common.files import write_file
from gasrig.common.spelling import fold
from gasrig.common.toml_files import Table, read_toml, validate
from gasrig.plans.sources import Source

# These say where one instrument is connected, or belong to one job, and are no part of a model's.
_OF_ONE_BENCH = ("port", "channel", "mn", "low", "high")
# A job's sources that are the laboratory's standards and meters, and no part of the instrument.
_OF_THE_LAB = re.compile(r"analyser|thermometer|flow_meter|reference|\w+_(c|rh|kpa|lpm|m_s)")
_Name = Annotated[str, Field(max_length=500)]


def _portable(table: object) -> object:
    if not isinstance(table, dict):
        return table
    keys = {key: value for key, value in table.items() if key not in _OF_ONE_BENCH}
    # Modbus TCP is valid only on a network, so it is checked with a port that is not kept.
    return keys | {"port": "socket://instrument:502"} if "tcp" in str(keys).lower() else keys


class ModelSetting(Table):
    spec: _Name
    name: _Name = "instrument"  # of the job's source: a gas, where the instrument reads several
    manufacturer: _Name = ""
    model: Annotated[_Name, Field(min_length=1)]
    source: Annotated[Source, BeforeValidator(_portable)]

    @property
    def keys(self) -> dict[str, Any]:
        given = self.source.model_dump(exclude_unset=True, exclude_none=True, by_alias=True)
        keys = {"via": self.source.via} | given
        return {key: value for key, value in keys.items() if key not in _OF_ONE_BENCH}

    def is_for(self, spec: str, manufacturer: str, model: str) -> bool:
        """A manufacturer that either leaves blank contradicts nothing."""
        makers = {fold(self.manufacturer), fold(manufacturer)} - {""}
        return (self.spec, fold(self.model)) == (spec, fold(model)) and len(makers) < 2


class _File(Table):
    format: Literal[1] = 1
    models: list[ModelSetting]


def setting_of(
    spec: str, name: str, details: Mapping[str, Any], table: Mapping[str, Any]
) -> ModelSetting | None:
    """None where the model is not known, or the source is not a wired one of the instrument."""
    if _OF_THE_LAB.fullmatch(name) or table.get("via", "typed") == "typed":
        return None
    named = {key: str(details.get(key, "")) for key in ("manufacturer", "model")}
    with suppress(InputError):
        return validate(ModelSetting, {"spec": spec, "name": name, "source": table} | named, name)
    return None


def read_settings(path: Path) -> list[ModelSetting]:
    """Reads and checks a file of settings by model."""
    return validate(_File, read_toml(path), str(path)).models


def merged(settings: Iterable[ModelSetting]) -> list[ModelSetting]:
    """Of several for one model and source, the last."""
    latest = {(e.spec, fold(e.manufacturer), fold(e.model), e.name): e for e in settings}
    return [latest[key] for key in sorted(latest)]


def add_to_file(path: Path, settings: Iterable[ModelSetting]) -> None:
    """A file that is there keeps its other models, and one of another kind is refused."""
    write_file(path, as_file(merged([*(read_settings(path) if path.exists() else ()), *settings])))


def as_file(settings: Iterable[ModelSetting]) -> bytes:
    """Gives settings by model as the content of their TOML file."""
    tables = [
        f"[[models]]\n{as_toml(each.model_dump(exclude={'source'}), chr(10))}\n"
        f"source = {{ {as_toml(each.keys)} }}\n"
        for each in settings
    ]
    return "\n".join(["format = 1\n", *(tables or ["models = []\n"])]).encode()


def as_toml(keys: Mapping[str, Any], between: str = ", ") -> str:
    """Writes flat keys as TOML pairs."""
    pairs = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items())
    return between.join(pairs).replace("\x7f", "\\u007f")
