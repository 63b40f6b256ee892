"""The settings that read the displayed value from what an instrument sent.

Each guess is played to the firmware's own port, so nothing is offered that a run would not take.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from gasrig.lines.search.frames import frame_offers
from gasrig.lines.search.offers import Displayed, Keys, Offer, best
from gasrig.lines.search.text import hj212_guesses, text_guesses
from rig.instruments.ascii_port import AsciiPort
from rig.instruments.frame_port import FramePort
from rig.instruments.hj212_port import Hj212Port
from rig.instruments.source import Source, request_of

_PORTS = {"ascii": AsciiPort, "frame": FramePort, "hj212": Hj212Port}
_DEFAULTS = {"name": "", "low": -1e9, "high": 1e9, "prefix": "", "separator": "", "field": 1}
_KEPT_KEYS = ("request", "request_hex", "reject", "require", "mn", "accept_flag", "period_s")
_TICK_MS = 100
_MOST_GUESSES = 80


class _Recording:
    """Acts as a UART."""

    waiting = b""

    def any(self) -> int:
        return len(self.waiting)

    def read(self, count: int) -> bytes:
        data, self.waiting = self.waiting[:count], self.waiting[count:]
        return data

    def write(self, data: bytes) -> None:
        pass


def stream_offers(ticks: Sequence[bytes], displayed: Displayed, given: Keys) -> list[Offer]:
    """`ticks` hold what came in each 0.1 s. The job's `via` may be wrong too."""
    data = b"".join(ticks)
    if b"##" in data and b"rtd" in data.lower():
        return best(_played("hj212", hj212_guesses(data, displayed), ticks, displayed, given))
    offers = list(_played("ascii", text_guesses(data, displayed), ticks, displayed, given))
    if not any(offer.is_exact for offer in offers) or given["via"] == "frame":
        asked = {"request_hex": request_of(given).hex()}
        for offer in best(frame_offers(ticks, displayed, given | asked)):
            keys = {"via": "frame"} | offer.keys | (asked if given.get("request") else {})
            if _values(keys | {"start_hex": keys["start_hex"].replace(" ", "")}, ticks, given):
                offers.append(replace(offer, keys=keys))
    return best(offers)


def _played(
    via: str,
    guesses: Iterable[tuple[object, Keys, float]],
    ticks: Sequence[bytes],
    displayed: Displayed,
    given: Keys,
) -> Iterator[Offer]:
    """The best keys for each place."""
    offers: dict[object, list[Offer]] = {}
    distinct = {str(keys): (place, keys, cost) for place, keys, cost in guesses}
    for place, found, cost in sorted(distinct.values(), key=lambda e: e[2])[:_MOST_GUESSES]:
        keys = {"via": via} | found
        misses = {text: displayed.miss(float(text)) for text in _values(keys, ticks, given)}
        value = min(misses, key=misses.__getitem__, default=None)
        if value is not None and math.isfinite(misses[value]):
            # Keys that also read other quantities' lines give values far from the display's.
            cost_of_strays = 4 * any(map(math.isinf, misses.values()))
            total = cost + misses[value] + cost_of_strays
            offers.setdefault(place, []).append(Offer(keys, value, not misses[value], total))
    return (best(each)[0] for each in offers.values())


def _values(keys: Keys, ticks: Sequence[bytes], given: Keys) -> set[str]:
    kept = {key: given[key] for key in _KEPT_KEYS if key in given}
    source, uart = Source(_DEFAULTS | {"request": "", "require": ""} | kept | keys), _Recording()
    port, values = _PORTS[keys["via"]]([source], uart), set()
    for tick, data in enumerate([*ticks, b"", b"", b""]):
        uart.waiting += data
        port.receive(tick * _TICK_MS)
        port.ask(tick * _TICK_MS)
        values.add(source.text)
    return values - {None}
