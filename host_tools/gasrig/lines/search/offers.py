"""What is sought, and what is found."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from gasrig.common.errors import BadValueError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text
from gasrig.plans.source_keys import KEYS
from gasrig.sheets.cells import parse_quantity

Keys = dict[str, Any]

NO_MATCH = Text(
    "No setting reads the displayed value. Hold the reading steady, and check the line's settings."
    " For Modbus, name a register nearer to the value's.",
    "没有一种设置能读出该示值。请保持示值稳定，并检查通信参数；"
    "使用 Modbus 时，请填写更接近的寄存器地址。",
)
TRY_ANOTHER_VALUE = Text(
    "One value can fit several settings. Check the one that you take against the manual, or at a"
    " much higher value and below zero.",
    "同一示值可能符合多种设置。选定后请对照说明书，或在高得多的示值及负值下再次核对。",
)
_MOST_OFFERS = 5
# A reading moves between the glance at the display and the request.
_NEAR_SHARE, _NEAR_DIGITS = 0.03, 2
# An offer states all of these that it needs, so it does away with the rest.
VALUE_KEYS = (
    *("type", "byte_order", "word_order", "scale", "decimals", "decimals_register"),
    *("decimals_offset", "start_hex", "length", "offset", "checksum", "checksum_from"),
    *("prefix", "separator", "field", "code"),
)


@dataclass(frozen=True)
class Displayed:
    value: Decimal

    @classmethod
    def typed(cls, text: str) -> "Displayed":
        """A unit after the number is passed over. Raises BadValueError."""
        value = parse_quantity(
            re.sub(r"(?<=\d)\s*(?:[^\d\s.,．，eE].*)?$", "", text), "unknown"
        ).value
        if not Decimal("1e-6") <= abs(value) < 10**9:
            words = Text(
                "{typed} cannot tell one setting from another. Apply gas, so that the display"
                " shows two or three digits that are not zero.",
                "示值{typed}无法区分不同的设置。请通入气体，使仪器显示两至三位非零数字。",
            )
            raise BadValueError(words.format(typed=quoted(text)))
        return cls(value)

    @property
    def decimals(self) -> int:
        return min(6, max(0, -int(self.value.as_tuple().exponent)))

    def miss(self, value: float) -> float:
        """0 if the display could show this value so, 1 to 2 if it is near, and else infinity."""
        shown, digit = float(self.value), 10.0**-self.decimals
        off = abs(value - shown)
        if off < 0.501 * digit:
            return 0
        limit = max(_NEAR_SHARE * abs(shown), min(_NEAR_DIGITS * digit, 0.25 * abs(shown)) * 1.001)
        return 1 + off / limit if off <= limit else math.inf


@dataclass(frozen=True)
class Offer:
    keys: Keys  # as a job writes them
    value: str  # what they read
    is_exact: bool
    cost: float  # the lower, the likelier
    also: list[Keys] = field(default_factory=list)  # changes that read the same at this value

    def alternatives(self) -> list[Keys]:
        """`also`, with those that differ only in their type as one, whose type lists them."""
        kinds: dict[tuple[Any, ...], list[str]] = {}
        for change in self.also:
            rest = tuple((key, value) for key, value in change.items() if key != "type")
            kinds.setdefault(rest, []).append((self.keys | change).get("type", ""))
        return [
            dict(rest)
            | ({} if types == [self.keys.get("type", "")] else {"type": " / ".join(types)})
            for rest, types in kinds.items()
        ]

    def in_words(self) -> list[Text]:
        """Its keys, and then each alternative, as a form labels them."""
        return [
            Text(", ", "，").join(KEYS[k][0].followed_by(v) for k, v in keys.items() if k != "via")
            for keys in (self.keys, *self.alternatives())
        ]

    def to_dict(self) -> Keys:
        return {"keys": self.keys, "value": self.value, "exact": self.is_exact, "also": self.also}


def best(offers: Iterable[Offer]) -> list[Offer]:
    return sorted(offers, key=lambda offer: offer.cost)[:_MOST_OFFERS]


def scale_keys(power: int) -> Keys:
    return {"scale": float(f"1e{power}")} if power else {}
