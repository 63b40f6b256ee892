"""Finds the layout of binary frames in what came, and the displayed value in them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from gasrig.lines.search.binary import binary_offers, grouped, with_moving_point
from gasrig.lines.search.offers import Displayed, Keys, Offer
from rig.drivers.frames import CHECKSUM_BYTES, is_sound

_LONGEST, _LATEST_FROM = 64, 4
_MOST_BYTES, _MOST_BURSTS = 200, 6
_USUAL_STARTS = b"\xff\xaa\x55\xa5\x5a\xfe\x7e\x68\x42\x16\x02\x3c\xeb\xbb"
_ORDER_COSTS = {"abcd": 0.0, "dcba": 0.2, "cdab": 1.2, "badc": 1.2}


class _Layout(NamedTuple):
    first_byte: int
    length: int
    checksum: str
    checksum_from: int


def frame_offers(ticks: Sequence[bytes], displayed: Displayed, given: Keys) -> list[Offer]:
    """`ticks` hold what came in each 0.1 s."""
    request = bytes.fromhex(given.get("request_hex", ""))
    bursts = [b"".join(run) for filled, run in groupby(ticks, bool) if filled][-_MOST_BURSTS:]
    # An adapter may echo the request, and add a zero. A short request may begin the reply too.
    echo = request if len(request) > 3 else b""
    bursts = [rest for each in bursts if (rest := each.removeprefix(echo).lstrip(b"\0"))]
    while len(bursts) > 2 and sum(map(len, bursts)) > _MOST_BYTES:
        del bursts[0]
    layouts = sorted(_layouts([each[:_MOST_BYTES] for each in bursts], given))[:8]
    return grouped(
        (place, replace(offer, cost=offer.cost + cost))
        for cost, layout, at, frames in layouts
        if cost < layouts[0][0] + 1.3
        for place, offer in _in_frames(frames, at, layout, displayed, given)
    )


def _layouts(bursts: list[bytes], given: Keys) -> Iterator[tuple[float, _Layout, int, list[bytes]]]:
    """A checksum holds by chance for some layout, so each is weighed by how much it explains."""
    sound: dict[_Layout, list[tuple[int, int]]] = defaultdict(list)
    known: dict[bytes, list[_Layout]] = {}
    for number, burst in enumerate(bursts):
        for at in range(len(burst)):
            if (window := burst[at : at + _LONGEST]) not in known:
                known[window] = list(_sound_layouts(window))
            for layout in known[window]:
                places = sound[layout]
                if not places or places[-1] <= (number, at - layout.length):
                    places.append((number, at))
    for (first, length), _ in Counter((b[0], len(b)) for b in bursts).most_common(1):
        if 3 <= length <= _LONGEST:
            alike = [
                n for n, burst in enumerate(bursts) if (burst[0], len(burst)) == (first, length)
            ]
            sound[_Layout(first, length, "none", 0)] = [(number, 0) for number in alike]
    for layout, places in sound.items():
        frames = [bursts[number][at : at + layout.length] for number, at in places]
        share = len(frames) * layout.length / sum(map(len, bursts))
        if share < 0.3 or len(frames) < min(2, len(bursts)) or not layout.first_byte:
            continue
        after_a_pause = sum(at == 0 for _, at in places) / len(places)
        cost = 5 * (1 - share) + 1.5 * (1 - after_a_pause) + 0.1 * layout.checksum_from
        cost += 0.7 * (layout.first_byte not in _USUAL_STARTS) + 2 * (layout.checksum == "none")
        cost += 3 * (frames[0][:3] in frames[0][3:])  # two frames on end
        # A sum of two bytes whose first is zero is a sum of one byte too.
        cost += 0.6 * (layout.checksum == "sum16" and not all(frames[0][-2:]))
        cost -= 0.5 * (CHECKSUM_BYTES[layout.checksum] == 2) + 0.5 * (len(set(frames)) > 1)
        cost -= 0.5 * sum(given.get(key) == getattr(layout, key) for key in layout._fields)
        yield cost, layout, places[-1][1], frames


def _sound_layouts(window: bytes) -> Iterator[_Layout]:
    for first in range(min(_LATEST_FROM + 1, len(window))):
        total = xor = 0
        for end in range(first + 1, len(window)):
            total, xor, last = total + window[end - 1], xor ^ window[end - 1], window[end]
            if end < max(3, first + 2) or not total:
                continue
            for kind, due in (("sum8", total), ("negated_sum8", -total), ("xor8", xor)):
                if due & 0xFF == last:
                    yield _Layout(window[0], end + 1, kind, first)
            for kind in ("crc16", "sum16") if end > 3 else ():
                if is_sound(window[: end + 1], kind, first) and any(window[end - 1 : end + 1]):
                    yield _Layout(window[0], end + 1, kind, first)


def _in_frames(
    frames: list[bytes], begins_at: int, layout: _Layout, displayed: Displayed, given: Keys
) -> Iterator[tuple[object, Offer]]:
    end = layout.length - CHECKSUM_BYTES[layout.checksum]
    for offset in range(max(1, layout.checksum_from), end):
        is_fixed = offset > 1 and len({frame[1] for frame in frames}) == 1
        start = bytes.fromhex(given.get("start_hex", ""))
        if not (0 < len(start) <= offset and frames[0].startswith(start)):
            start = frames[0][: 1 + is_fixed]
        keys: Keys = {"start_hex": start.hex(" ").upper(), "length": layout.length}
        keys |= {"checksum": layout.checksum, "checksum_from": layout.checksum_from}
        for size in (each for each in (1, 2, 4) if offset + each <= end):
            beside = set(range(len(start), end)) - set(range(offset, offset + size))
            numbers = {at: frames[-1][at] for at in sorted(beside, key=lambda n: abs(n - offset))}
            samples = [frame[offset : offset + size] for frame in frames]
            at = begins_at + offset
            for place, offer in binary_offers(samples, at, displayed, given, _ORDER_COSTS):
                cost = offer.cost - 0.6 * (offset == given.get("offset")) + 0.3 * (offset == 1)
                placed = replace(offer, keys=keys | {"offset": offset} | offer.keys, cost=cost)
                yield place, with_moving_point(placed, "decimals_offset", numbers, given)
