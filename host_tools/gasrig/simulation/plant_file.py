"""The file of `--plant`: flat TOML that overrides the virtual plant's keys, or injects a fault."""

from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from gasrig.common.causes.names import WORDS
from gasrig.common.errors import InputError
from gasrig.common.spelling import printable, suggestion
from gasrig.common.text import AND, Text, located, sentences
from gasrig.common.toml_files import read_toml
from virtual.world import fault_names, plant_class

_FAULT_TIMES = {"fault_at_s": 0.0, "fault_for_s": 1e6}
# By the end of a key's name, first match first. Outside these the 0.1 s step would be unsound.
_BOUNDS = (
    ("ambient_c", 0, 45),
    ("offset_c", -10, 10),
    ("offset_lpm", -20, 20),
    ("_swapped_with", 0, 6),
    ("creep_from_s", 0, 1e6),
    ("creep_for_s", 0, 1e6),
    ("_c", 0, 15),
    ("_rh", 2, 100),
    ("_j_k", 1, 1e5),
    ("spread_w_k", 0, 1000),
    ("_w_k", 0, 5),
    ("_kpa", 50, 120),
    ("_dead_s", 0, 120),
    ("_parts", 1, 50),
    ("_coil_drift", 0, 1),
    ("_stick", 0, 0.2),
    ("_s_curve", 0, 2),
    ("_saw", 0, 1),
    ("_share", 0, 1),
    ("exchange_exponent", 0, 2),
    ("drift_per_h", -1, 1),
    ("_noise", 0, 0.5),
    ("_wander", 0, 0.2),
    ("_resolution", 1e-6, 100),
    ("_threshold", 0, 0.9),
    ("_backlash", 0, 0.5),
    ("_exponent", 0.2, 5),
    ("_gain", 0, 10),
    ("_gain_as_found", 0, 10),
    ("_latches", 0, 1),
    ("fault_at_s", 0, 1e6),
    ("fault_for_s", 0, 1e6),
    ("", 0, 2000),
)


@dataclass(frozen=True)
class PlantChanges:
    keys: dict[str, Any] = field(default_factory=dict)
    fault: str | None = None
    fault_at_s: float = 0
    fault_for_s: float = 1e6


def read_plant(path: Path, board: dict[str, Any], spec: str) -> PlantChanges:
    """Reads a plant file, and checks its keys and its fault against this board."""
    content = read_toml(path)
    known = {*plant_class(board["rig"], spec).DEFAULTS, *_FAULT_TIMES}
    fault = content.pop("fault", None)
    faults = []
    keys: dict[str, Any] = dict(_FAULT_TIMES)
    if fault is not None and fault not in fault_names(board):
        listed = Text("this rig's faults are {names}.", "本装置可注入的故障有 {names}。")
        faults.append(located(path, "fault", listed.format(names=AND.join(fault_names(board)))))
    for name, value in content.items():
        low, high = next(bounds for ending, *bounds in _BOUNDS if name.endswith(ending))
        for_each = name.startswith(("instrument_", "line_")) and name != "instrument_pump_lpm"
        listed_values = for_each and isinstance(value, list) and value
        numbers = listed_values or [value]
        if name not in known:
            hint = suggestion(name, known | {"fault"})
            unknown = Text(
                "the {rig} rig's plant has no key {name}.", "{rig}装置的模拟模型没有参数 {name}。"
            ).format(rig=WORDS[board["rig"]], name=printable(name))
            faults.append(located(path, sentences(unknown, hint)))
        elif all(type(n) in (int, Decimal) and low <= float(Decimal(n)) <= high for n in numbers):
            keys[name] = [float(n) for n in numbers] if listed_values else float(value)
        else:
            wanted = Text(
                f"{name} must be a number from {low:g} to {high:g}.",
                f"{name} 应为 {low:g}～{high:g} 之间的数值。",
            )
            faults.append(located(path, wanted))
    if faults:
        raise InputError(*faults)
    at_s, for_s = keys.pop("fault_at_s"), keys.pop("fault_for_s")
    return PlantChanges(keys, fault, at_s, for_s)
