"""A number in an instrument's registers, or in its binary frame."""

import struct

from rig.base.causes import Cause
from rig.drivers.errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

BYTE_ORDERS = ("abcd", "cdab", "badc", "dcba")
FORMATS = {
    "int16": ">h",
    "uint16": ">H",
    "int32": ">i",
    "uint32": ">I",
    "float32": ">f",
    "bcd16": ">H",
    "bcd32": ">I",
    "signed_magnitude16": ">H",
    "uint8": ">B",
}


def size_bytes(kind: str) -> int:
    return struct.calcsize(FORMATS[kind])


def byte_order(config: "dict[str, Any]") -> str:
    low_first = config.get("word_order") == "low_first"
    order: str = config.get("byte_order", "cdab" if low_first else "abcd")
    return order


def reordered(data: bytes, order: str) -> bytes:
    """From the order on the wire to the highest byte first, or back."""
    if order in ("badc", "dcba") and len(data) > 1:
        data = bytes(data[index ^ 1] for index in range(len(data)))
    return data[2:] + data[:2] if order in ("cdab", "dcba") else data


def decode(data: bytes, kind: str, order: str) -> float:
    data = reordered(data, order)
    if kind.startswith("bcd"):
        if not data.hex().isdigit():  # a display's blank or dash, or not BCD at all
            raise DeviceError(Cause("no_number", "sent no number"))
        return int(data.hex())
    value: float = struct.unpack(FORMATS[kind], data)[0]
    return 0x8000 - value if kind == "signed_magnitude16" and value >= 0x8000 else value
