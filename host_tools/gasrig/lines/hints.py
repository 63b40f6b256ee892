"""What to try next, by a source's fault and the bytes that came."""

import re
from typing import Any

from gasrig.common.spelling import printable
from gasrig.common.text import AND, Text
from rig.drivers.binary_number import BYTE_ORDERS, decode

_FIRST_NUMBERED = {3: 40001, 4: 30001}  # as manuals number the registers of each function
_CABLE = Text(
    "Check the cable (TX and RX, or A and B, may be swapped), port and baud.",
    "请检查连线（TX 与 RX、A 与 B 是否接反）以及 port、baud。",
)
_POSITION = Text(
    "Compare prefix, separator and field with the text that came.",
    "请对照收到的文本检查 prefix、separator 和 field。",
)
_BY_FAULT = {
    "never_heard": _CABLE,
    "no_answer": Text(
        "Check unit, baud, parity and framing, and the cable (A and B may be swapped).",
        "请检查 unit、baud、parity、framing 以及连线（A 与 B 是否接反）。",
    ),
    "modbus_exception": Text(
        "Check register, function and type.", "请检查 register、function 和 type。"
    ),
    "no_second_answer": Text(
        "Try gap_s = 0.5, and check flag_register and decimals_register.",
        "请试用 gap_s = 0.5，并检查 flag_register 和 decimals_register。",
    ),
    "bad_checksum": Text(
        "Check length, checksum and checksum_from.", "请检查 length、checksum 和 checksum_from。"
    ),
    "few_fields": _POSITION,
    "garbled": _POSITION,
}


def float_in_each_order(step: dict[str, Any], registers: bytes) -> dict[str, str]:
    """Reads a source's four bytes as a float in each byte order."""
    if step.get("type") != "float32" or len(registers) != 4:
        return {}
    return {
        order: f"{decode(registers, 'float32', order) * step.get('scale', 1):.7g}"
        for order in BYTE_ORDERS
    }


def hint(step: dict[str, Any], fault_code: list[Any], received: bytes) -> Text | None:
    """Suggests a setting that may cure a source's fault, from the bytes that came."""
    code = fault_code[0]
    if code == "modbus_exception" and 30001 <= step["register"] <= 49999:
        function = 3 if step["register"] > 40000 else 4
        keys = f"function = {function}, register = {step['register'] - _FIRST_NUMBERED[function]}"
        return Text(
            f"Registers count from 0, so a manual's {step['register']} is {keys}.",
            f"寄存器地址从 0 起，说明书中的 {step['register']} 应写作 {keys}。",
        )
    if code != "unreadable" or not received:
        return _BY_FAULT.get(code)
    if parity := _parity_of_seven_bit_text(received):
        keys = f'data_bits = 7, parity = "{parity}"'
        return Text(f"This looks like {keys}.", f"从收到的字节看，应设为 {keys}。")
    codes = dict.fromkeys(re.findall(rb"(?<=[;,&])([\w.-]{1,30})-Rtd=", received))
    if codes and step["via"] == "hj212":
        words = Text("The monitor sends these codes: {codes}.", "仪器上报的因子编码有：{codes}。")
        return words.format(codes=AND.join(printable(each.decode()) for each in codes))
    if step["via"] == "ascii" and _is_text(received):
        return _POSITION
    if step["via"] == "frame":
        return Text(
            "Compare start_hex, length and checksum with the bytes that came, and check baud.",
            "请对照收到的字节检查 start_hex、length 和 checksum，并检查 baud。",
        )
    return Text("Check via, baud, data_bits and parity.", "请检查 via、baud、data_bits 和 parity。")


def _is_text(data: bytes) -> bool:
    return sum(32 <= byte < 127 or byte in b"\r\n\t" for byte in data) > 0.9 * len(data)


def _parity_of_seven_bit_text(data: bytes) -> str | None:
    parities = {byte.bit_count() % 2 for byte in data}
    if len(set(data)) > 3 and len(parities) == 1 and _is_text(bytes(b & 0x7F for b in data)):
        return "odd" if parities.pop() else "even"
    return None
