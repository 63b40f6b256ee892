"""A decimal number in an instrument's text."""

from micropython import const

from rig.base.causes import Cause
from rig.drivers.errors import DeviceError

_LONGEST_NUMBER = const(16)
_LARGEST_EXPONENT = const(18)


def _unsigned(text: bytes) -> bytes:
    return text[1:] if text[:1] in b"+-" else text


def leading_number(text: bytes) -> str:
    """The decimal number that `text` starts with, digit for digit. A unit may follow it."""
    text = text.strip()
    if text[:1] in b"+-":
        text = text[:1] + text[1:].lstrip()  # balances and meters pad between sign and digits
    rest = text.lstrip(b"0123456789.+-eE")
    number = text[: len(text) - len(rest)]
    digits, *powers = [_unsigned(part) for part in number.lower().split(b"e", 1)]
    if (
        len(number) > _LONGEST_NUMBER
        or not digits.replace(b".", b"", 1).isdigit()
        or any(not power.isdigit() or int(power.decode()) > _LARGEST_EXPONENT for power in powers)
        # "0,403", "12:30" and a number with a damaged digit must not be read as their first part.
        or (rest[:1].strip() and rest[1:2].isdigit())
        or (rest[:1].strip() and rest[1:2] == b"." and rest[2:3].isdigit())
    ):
        raise DeviceError(Cause("no_number", "sent no number"))
    rest = rest.lstrip()
    is_tag = rest[:1] == b"<" and rest[1:].lstrip(b"/")[:1].isalpha() and b">" in rest
    if rest and rest[:1] in b"<>?*!" and not is_tag:
        raise DeviceError(Cause("flagged", "flagged its value"))
    return number.decode()
