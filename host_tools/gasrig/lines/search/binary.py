"""Which types, orders and scales make the displayed value of some bytes."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gasrig.lines.search.offers import Displayed, Keys, Offer, scale_keys
from rig.drivers.binary_number import decode, reordered
from rig.drivers.errors import DeviceError
from rig.instruments.digits import scaled_text

# By size in bytes, with what each costs. Of types that agree, the first is offered: it is right
# for the small negative values of a zero that drifts.
_TYPES = {
    1: {"uint8": 1.0},
    2: {"int16": 0.0, "uint16": 0.1, "signed_magnitude16": 0.3, "bcd16": 0.4},
    4: {"float32": -0.5, "int32": 0.5, "uint32": 0.6, "bcd32": 0.8},
}
_ORDERS = {1: ("abcd",), 2: ("abcd", "dcba"), 4: ("abcd", "cdab", "badc", "dcba")}
# Powers of ten: from the display's last digit for a whole number, and from 1 for a float.
_WHOLE_POWERS = {0: 0.0, -1: 1.5, -2: 2.2, -3: 2.6, 1: 3.0}
_FLOAT_POWERS = {0: 0.0, -3: 2.5, 3: 2.5, -1: 3.0, -2: 3.0, -4: 3.0, 2: 3.0, 4: 3.0}


def binary_offers(
    samples: Sequence[bytes],
    at: int,
    displayed: Displayed,
    given: Mapping[str, Any],
    order_costs: Mapping[str, float],
) -> Iterator[tuple[object, Offer]]:
    """`samples` are the bytes from `at` on, at different times. `given` is the job's own guess.

    Each offer comes with where its two lowest bytes are. Settings that share those read alike
    until the value goes below zero or outgrows them, so one value cannot tell them apart.
    """
    size = len(samples[0])
    for order in _ORDERS[size]:
        lowest = tuple(reordered(bytes(range(size)), order)[-2:])
        for kind in _TYPES[size]:
            if offer := _offer(samples, kind, order, displayed, given):
                place = tuple(at + each for each in lowest), offer.value, offer.keys.get("scale")
                yield place, replace(offer, cost=offer.cost + order_costs[order])


def grouped(placed: Iterable[tuple[object, Offer]]) -> list[Offer]:
    """The likeliest at each place, with the changes that make the others of it."""
    firsts: dict[object, Offer] = {}
    for place, offer in sorted(placed, key=lambda each: each[1].cost):
        first = firsts.setdefault(place, replace(offer, also=list(offer.also)))
        keys = {"byte_order": "abcd"} | offer.keys
        ours = {"byte_order": "abcd"} | first.keys
        change = {key: value for key, value in keys.items() if ours.get(key) != value}
        if change and change not in first.also and offer.cost < first.cost + 3.5:
            first.also.append(change)
    return list(firsts.values())


def _offer(
    samples: Sequence[bytes], kind: str, order: str, displayed: Displayed, given: Mapping[str, Any]
) -> Offer | None:
    try:
        numbers = [decode(each, kind, order) for each in samples]
    except DeviceError:
        return None
    if not all(map(math.isfinite, numbers)):
        return None
    shift, powers = (0, _FLOAT_POWERS) if kind == "float32" else (displayed.decimals, _WHOLE_POWERS)
    scales = [(scale_keys(power - shift), cost) for power, cost in powers.items()]
    if given.get("scale", 1) != 1:
        scales.append(({"scale": given["scale"]}, 0.1))
    found = []
    for scale, cost in scales:
        misses = sorted((displayed.miss(n * scale.get("scale", 1)), n) for n in numbers)
        if math.isfinite(misses[len(misses) // 2][0]):
            found.append((cost + misses[0][0], *misses[0], scale))
    if not found:
        return None
    cost, miss, number, scale = min(found, key=lambda each: each[0])
    # The sign of a negative number fills its high bytes, which no neighbour would.
    cost += _TYPES[len(samples[0])][kind] - (kind == "int32" and number < 0)
    keys: Keys = {"type": kind} | ({} if order == "abcd" else {"byte_order": order})
    value = scaled_text(number, scale.get("scale", 1), displayed.decimals)
    keys |= scale | {"decimals": displayed.decimals}
    return Offer(keys, value, not miss, cost - 0.2 * (kind == given.get("type")))


def with_moving_point(
    offer: Offer, key: str, numbers: Mapping[int, int], given: Mapping[str, Any]
) -> Offer:
    """`numbers` are those beside the value, nearest first. One may be its decimal places."""
    if offer.keys["type"] == "float32":
        return offer
    scale = offer.keys.get("scale", 1)
    places = [at for at, n in numbers.items() if n <= 6 and scale == float(f"1e-{n}")]
    if given.get(key) in places:
        keys = {k: v for k, v in offer.keys.items() if k not in ("scale", "decimals")}
        return replace(offer, keys=keys | {key: given[key]}, cost=offer.cost - 0.5)
    likely = [{key: at, "scale": 1} for at in places if numbers[at]]  # a zero says nothing
    return replace(offer, also=offer.also + likely[:3])
