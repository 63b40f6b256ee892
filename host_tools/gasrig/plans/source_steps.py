"""From a source's table in a job to its step in a plan."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from gasrig.common.causes import part_name
from gasrig.common.errors import BadValueError
from gasrig.common.text import AND, NO_TEXT, Text
from gasrig.metrology.units import CONCENTRATION_UNITS, MG_M3
from gasrig.model.readings import Block
from gasrig.plans.source_keys import KEYS
from gasrig.plans.source_units import Conversion, conversion
from gasrig.plans.sources import Hj212, Modbus, Typed, Wired

_HOSTS_KEYS = {"steady_window_s", "value_unit", "value_temperature_c"}
_ADDRESS_KEYS = [
    "port",
    "unit",
    "function",
    "register",
    "code",
    "mn",
    "request",
    "request_hex",
    "prefix",
    "field",
    "start_hex",
    "offset",
]
_LINE_KEYS = ("via", "baud", "data_bits", "parity", "stop_bits", "framing")
_PROTOCOL = Text("protocol", KEYS["via"][0].zh)


class PlannedSource(NamedTuple):
    step: dict[str, Any]
    conversion: Text | None  # a sentence for the record


def plan_source(
    name: str,
    given: Typed | Wired,
    low: Decimal | float,
    high: Decimal | float,
    unit: str | None = None,
    block: Block | None = None,
    others: Iterable[dict[str, Any]] = (),
) -> PlannedSource:
    """`unit` is the job's; with none, values stay in the instrument's. Raises BadValueError."""
    step: dict[str, Any] = {"do": "source", "name": name, "low": float(low), "high": float(high)}
    step |= given.model_dump(exclude_none=True, exclude=_HOSTS_KEYS, by_alias=True)
    if step["low"] >= step["high"]:
        raise BadValueError(
            Text(
                "the lowest value must be under the highest (`low`, `high`).",
                "示值下限应小于示值上限（`low`、`high`）。",
            )
        )
    if isinstance(given, Typed):
        return PlannedSource(step, None)
    if isinstance(given, Modbus) and given.data_bits == 7:
        step["framing"] = "ascii"
    _check_sharing(step, others)
    sent = unit_sent(given, unit)
    converted = Conversion(Decimal(1))
    if unit and sent:
        converted = conversion(sent, unit, block, given.value_temperature_c)
    if converted.factor != 1:
        step["factor"] = float(converted.factor)
    return PlannedSource(step, _sentence(name, given, sent, unit, converted))


def unit_sent(given: Wired, job_unit: str | None = None) -> str | None:
    """Annex B of HJ 212 has every gas and fume in mg/m³."""
    by_standard = isinstance(given, Hj212) and job_unit in CONCENTRATION_UNITS
    return given.value_unit or (MG_M3 if by_standard else job_unit)


def _check_sharing(step: dict[str, Any], others: Iterable[dict[str, Any]]) -> None:
    for other in others:
        if "port" not in step or other.get("port") != step["port"]:
            continue
        name = part_name(other["name"])
        if all(other.get(key) == step.get(key) for key in _ADDRESS_KEYS):
            words = Text(
                "this reads the same value as {name}. Say what tells them apart.",
                "与{name}读取的是同一个值。请为二者填写不同的端口、地址或编码。",
            )
            raise BadValueError(words.format(name=name))
        if keys := [key for key in _LINE_KEYS if other.get(key) != step.get(key)]:
            words = Text(
                "this shares {port} with {name}, so they must agree on {labels} ({keys}).",
                "与{name}共用 {port}，二者的{labels}必须相同（{keys}）。",
            )
            labels = AND.join(_PROTOCOL if key == "via" else KEYS[key][0] for key in keys)
            labels, raw = Text(labels.en.lower(), labels.zh), AND.join(f"`{key}`" for key in keys)
            raise BadValueError(words.format(port=step["port"], name=name, labels=labels, keys=raw))


def _sentence(
    name: str, given: Wired, sent: str | None, unit: str | None, converted: Conversion
) -> Text | None:
    clauses = []
    if given.scale != 1:
        scale = f"{Decimal(str(given.scale)).normalize():f}"
        clauses.append(Text(f"the number sent was multiplied by {scale}", f"传输值乘以 {scale}"))
    if converted.factor != 1:
        basis = converted.basis
        words = Text(
            "values in {sent} were converted to {unit} by a factor of {factor}{basis}",
            "示值由 {sent} 换算为 {unit}，换算系数为 {factor}{basis}",
        )
        stated = Text(f" ({basis})", f"（{basis.replace(', ', '，')}）") if basis else NO_TEXT
        clauses.append(
            words.format(sent=sent, unit=unit, factor=f"{converted.factor:f}", basis=stated)
        )
    if not clauses:
        return None
    return Text("{name}: {clauses}.", "{name}：{clauses}。").format(
        name=part_name(name), clauses=Text("; ", "；").join(clauses)
    )
