"""Reads the registers around the one that a job names, and finds the displayed value in them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from gasrig.lines.framing import Uart
from gasrig.lines.search.binary import binary_offers, grouped, with_moving_point
from gasrig.lines.search.offers import Displayed, Keys, Offer, best
from rig.drivers.binary_number import size_bytes
from rig.drivers.errors import DeviceError
from rig.drivers.modbus import Modbus

REACH = 8  # registers on either side
_LAST_REGISTER = 65535
_REPLY_S, _BRIEF_S, _POLL_S, _LONGEST_S = 0.9, 0.15, 0.02, 40
_GAPS_S = (0.2, 0.5, 1.0, 2.0)
_MOST_CONFIRMED = 4
_ORDER_COSTS = {"abcd": 0.0, "cdab": 0.2, "dcba": 0.5, "badc": 0.6}

_Placed = tuple[object, Offer]


class RegisterSearch:
    """It sends only functions 3 and 4, which read, and only to the step's unit."""

    def __init__(
        self, uart: Uart, step: Keys, now_s: Callable[[], float], sleep: Callable[[float], None]
    ) -> None:
        self._modbus, self._step = Modbus(uart), step
        self._now_s, self._sleep = now_s, sleep
        self._until_s = 0.0
        self._gap_s: float = step.get("gap_s", 0)
        self._may_be_late = False
        self.was_answered = False

    def offers(self, displayed: Displayed, *, widely: bool = False) -> list[Offer]:
        """`widely` is for a unit that may be silent only because it lacks the register named."""
        found: list[Offer] = []
        for function, centre in self._places():
            if not (self.was_answered or self._make_contact(function, centre, widely)):
                continue
            matches = self._matches(self._words(function, centre), centre, displayed)
            for offer in best(grouped(self._answered(function, matches))):
                keys = {"via": "modbus", "function": function} | offer.keys
                keys |= {"gap_s": self._gap_s} if self._gap_s else {}
                cost = offer.cost + 0.5 * (function != self._step["function"])
                found.append(replace(offer, keys=keys, cost=cost))
            if any(offer.is_exact and offer.cost < 1.5 for offer in found):
                break
        return best(found)

    def _answered(self, function: int, matches: Iterable[_Placed]) -> Iterator[_Placed]:
        """Some units give a register only as part of a pair, or of a block."""
        refused: dict[tuple[int, int], bool] = {}
        for place, offer in sorted(matches, key=lambda each: each[1].cost):
            asked = offer.keys["register"], size_bytes(offer.keys["type"]) // 2
            if asked not in refused and len(refused) < _MOST_CONFIRMED:
                refused[asked] = self._read(function, *asked) == b""
            if not refused.get(asked):
                yield place, offer

    def _places(self) -> Iterator[tuple[int, int]]:
        function, register = self._step["function"], self._step["register"]
        yield function, register
        if 30001 <= register <= 49999 and register != 40000:  # perhaps as a manual numbers it
            yield (3, register - 40001) if register > 40000 else (4, register - 30001)
        yield 7 - function, register

    def _matches(self, words: dict[int, bytes], centre: int, shown: Displayed) -> Iterator[_Placed]:
        step = self._step
        for register, word in words.items():
            for data in (word, word + words.get(register + 1, b""))[: 1 + (register + 1 in words)]:
                own = range(register, register + len(data) // 2)
                beside = sorted(words.keys() - own, key=lambda at: abs(at - register))
                numbers = {at: int.from_bytes(words[at]) for at in beside}
                away = 0.05 * abs(register - centre) + 0.6 * (register != centre)
                for place, offer in binary_offers([data], 2 * register, shown, step, _ORDER_COSTS):
                    keys = {"register": register} | offer.keys
                    placed = replace(offer, keys=keys, cost=offer.cost + away)
                    yield place, with_moving_point(placed, "decimals_register", numbers, step)

    def _words(self, function: int, centre: int) -> dict[int, bytes]:
        """In one request if the unit allows it, and else from the centre outwards."""
        first, last = max(0, centre - REACH), min(_LAST_REGISTER, centre + REACH + 1)
        outwards = sorted(range(first, last + 1), key=lambda at: abs(at - centre))
        words: dict[int, bytes] = {}

        def take(start: int, count: int) -> None:
            if start + count - 1 <= _LAST_REGISTER and self._now_s() < self._until_s:
                data = self._read(function, start, count) or b""
                words.update({start + n // 2: data[n : n + 2] for n in range(0, len(data), 2)})

        take(first, last + 1 - first)
        for register in outwards:
            # A pair first, so that both halves of a number are of one moment.
            if register not in words or register + 1 not in words:
                take(register, 2)
            if register not in words:
                take(register, 1)
        if (stated := self._step.get("decimals_register", -1)) not in (-1, *words):
            take(stated, 1)
        return words

    def _make_contact(self, function: int, centre: int, widely: bool) -> bool:
        """Waits for any answer, and then finds how long a rest the unit needs."""
        # A line takes each framing in turn, and both ways to sum Modbus ASCII.
        turns = {"ascii": 2, "rtu": 1, "tcp": 1}.get(self._step.get("framing", ""), 6)
        near = sorted(range(centre - REACH, centre + REACH + 1, 2), key=lambda n: abs(n - centre))
        asked = [(min(max(0, at), _LAST_REGISTER), 1) for at in near] if widely else [(centre, 2)]
        for register, count in dict.fromkeys(asked):
            request, wait_s = (function, register, count), _BRIEF_S if widely else _REPLY_S
            if any(self._exchange(*request, wait_s) is not None for _ in range(turns + 1)):
                break
        else:
            return False
        self.was_answered, self._until_s = True, self._now_s() + _LONGEST_S
        for gap_s in (self._gap_s, *(each for each in _GAPS_S if each > self._gap_s)):
            self._gap_s = gap_s
            if self._exchange(*request) is not None:
                break
            self._sleep(_GAPS_S[-1])
            self._exchange(*request)
        self._may_be_late = False
        return True

    def _read(self, function: int, register: int, count: int) -> bytes | None:
        """A reply does not name its register, so the first after a time-out is asked for again."""
        was_late, data = self._may_be_late, self._exchange(function, register, count)
        if was_late and data is not None:
            self._sleep(_REPLY_S)
            data = self._exchange(function, register, count)
        self._may_be_late = data is None
        return data

    def _exchange(
        self, function: int, register: int, count: int, wait_s: float = _REPLY_S
    ) -> bytes | None:
        """No bytes for a refusal, and None for no sound answer."""
        self._sleep(max(self._gap_s, 40 / self._step["baud"]))
        self._modbus.request(self._step["unit"], function, register, count)
        until_s = self._now_s() + wait_s + 10 * (13 + 2 * count) / self._step["baud"]
        while self._now_s() < until_s:
            self._sleep(_POLL_S)
            try:
                if (data := self._modbus.collect()) is not None:
                    return bytes(data)
            except DeviceError as error:
                return None if error.args[0].code == "bad_crc" else b""
        return None
