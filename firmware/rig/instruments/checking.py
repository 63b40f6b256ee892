"""What a plan's `source` step may hold, and whether this board can read it."""

from rig.base.causes import Cause
from rig.base.errors import RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container
    from typing import Any

# "name:type" must be there, and "name?type" may be, as in the plan's other steps.
_SOURCE = "name:s via:s low:f high:f period_s?t "
_WIRED = _SOURCE + "scale?p factor?p "
_SERIAL = _WIRED + "port:s baud:c parity:s stop_bits:c data_bits?c "
SOURCE_FIELDS = {
    "typed": _SOURCE,
    "board": _WIRED + "sensor:s decimals:i",
    "4-20mA": _WIRED + "channel:i at_4_ma:f at_20_ma:f decimals:i",
    "modbus": _SERIAL + "unit:i function:c register:i type:s word_order:s scale:f decimals?i "
    "byte_order?s framing?s flag_register?i flag_mask?c flag_good?i decimals_register?i gap_s?p",
    "frame": _SERIAL + "start_hex:s length:c offset:i type:s checksum:s checksum_from?i decimals?i "
    "byte_order?s request_hex?s flag_offset?i flag_mask?c flag_good?i decimals_offset?i",
    "ascii": _SERIAL + "request:s prefix:s separator:s field:c require:s request_hex?s reject?l",
    "hj212": _SERIAL + "code:s accept_flag?s mn?s",
}
_TYPE_BYTES = {"uint8": 1, "int16": 2, "uint16": 2, "bcd16": 2, "signed_magnitude16": 2}
_TYPE_BYTES.update({"int32": 4, "uint32": 4, "bcd32": 4, "float32": 4})
SOURCE_CHOICES = {
    "parity": ("none", "even", "odd"),
    "stop_bits": (1, 2),
    "data_bits": (7, 8),
    "function": (3, 4),
    "type": tuple(_TYPE_BYTES),
    "checksum": ("sum8", "negated_sum8", "xor8", "crc16", "sum16", "none"),
    "word_order": ("high_first", "low_first"),
    "byte_order": ("abcd", "cdab", "badc", "dcba"),
    "framing": ("rtu", "ascii", "tcp"),
    "channel": (0, 1, 2, 3),
    "decimals": (0, 1, 2, 3, 4, 5, 6),
    "accept_flag": ("C",),
}
LINE_KEYS = ("via", "baud", "parity", "stop_bits", "data_bits", "framing")


def _need(condition: object, code: str, text: str, *figures: object) -> None:
    if not condition:
        raise RefusedError(Cause(code, text, *figures))


def _is_hex(digits: str) -> bool:
    return not (len(digits) % 2 or digits.strip("0123456789abcdef"))


def check_source(
    step: "dict[str, Any]",
    others: "dict[str, dict[str, Any]]",
    board: "dict[str, Any]",
    standards: "Container[str]",
) -> None:
    name, port = step["name"], step.get("port")
    size, length = _TYPE_BYTES.get(step.get("type", ""), 0), step.get("length", 4)
    _need(name not in others and name not in board["sensors"], "name_taken", "%s is taken", name)
    paired = ("flag_register" in step or "flag_offset" in step) == ("flag_mask" in step)
    _need(paired, "flag_needs_mask", "a flag register needs a mask")
    for key, fits in (
        ("unit", step.get("unit", 0) < 256),
        ("request_hex", _is_hex(step.get("request_hex", ""))),
        ("start_hex", step.get("start_hex") != "" and _is_hex(step.get("start_hex", ""))),
        ("type", size > 1 or step["via"] != "modbus"),
        ("length", 3 <= length <= 64),
        ("offset", step.get("offset", 0) + size <= length),
        ("length", max(step.get("flag_offset", 0), step.get("decimals_offset", 0)) < length),
        ("flag_good", not step.get("flag_good", 0) & ~step.get("flag_mask", 0)),
        ("reject", all(word and isinstance(word, str) for word in step.get("reject", ()))),
    ):
        _need(fits, "key_wrong", "%s has a wrong value", key)
    register = max(step.get(key, 0) for key in ("register", "flag_register", "decimals_register"))
    _need(register < 65536, "bad_register", "no such register")
    readable = step["via"] != "4-20mA" or "analogue" in board
    _need(readable, "no_analogue", "this board has no 4-20 mA input")
    if "sensor" in step:
        usable = step["sensor"] in standards and step["sensor"] in board["sensors"]
        _need(usable, "no_standard", "this board has no standard called %s", step["sensor"])
    if "port" in step:
        _need(port in board.get("serial", ()), "no_connection", "this board has no %s", port)
        for other in others.values():
            alike = all(other.get(key) == step.get(key) for key in LINE_KEYS)
            _need(other.get("port") != port or alike, "port_conflict", "%s is set two ways", port)
