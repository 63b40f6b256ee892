"""Proves, by an instrument's own readings, that zero gas and the cylinders are on their ports.

Nothing is assumed of its gain or its zero: only that more gas never reads less.
"""

from micropython import const

from rig.base.causes import Cause
from rig.base.errors import UnsettledError
from rig.runs.steadiness import check_heard, no_response

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from rig.runs.steps import Step, Steps

_DOUBTED_L = 3.5  # the most of a doubted zero gas that is spent on seeing how high it reads
_LEVEL_WINDOWS = const(36)
_CONFIRMING_WINDOWS = const(6)
_FALL_SHARE = 0.25  # more than any overshoot, and less than from one point to the next


class GasOrder:
    def __init__(self, steps: "Steps", watch: "Any") -> None:
        """`watch` is the source's ZeroWatch."""
        step, self._watch = watch.step, watch
        self._steps = steps
        self._source = steps.sources[step["of"]]
        self._course = steps.courses[step["of"]]
        self._contents: dict[str, float] = {"zero": 0}
        self._contents.update(step["contents"])
        self._margin = step["margin"]
        self._creep_per_ms = step["creep"] / step["window_s"] / 1000
        self._window_ms = int(1000 * step["window_s"])
        self._longest_delay_ms = int(1000 * step["delay_s"])
        self._began_ms: int = watch.began_ms
        self._gas = "zero"  # of the last rung
        self._delay_ms = 0
        self._value = self._peak = self._trough = 0.0

    def prove_zero(self) -> "Iterator[None]":
        """Tries the cylinder that the zero gas reads like. If they are swapped, that one is air."""
        steps, rules = self._steps, self._steps.loops.rules
        self._watch.watching, self._value = False, self._source.value
        delay_ms = steps.now_ms - self._began_ms
        rules.zero_doubt = Cause("zero_doubt", "%s rose on zero gas", self._source.name)
        litre_ms = 60_000 / steps.loops.targets["flow_lpm"]
        yield from self._level(self._began_ms + int(_DOUBTED_L * litre_ms))
        high, zero_ms = self._value, steps.now_ms - self._began_ms
        contents = self._contents
        cylinders = sorted((gas for gas in contents if contents[gas]), key=lambda n: contents[n])
        misses = [abs(contents[gas] - high + self._watch.floor) for gas in cylinders]
        self._course.exposed = True
        for index in range(misses.index(min(misses)), -1, -1):
            steps.select(cylinders[index])
            self._peak, began_ms = high, steps.now_ms
            yield from self._follow(delay_ms)
            if zero_ms >= _DOUBTED_L * litre_ms and self._value < self._peak:
                high = self._peak  # the zero gas had not shown all of itself
            yield from self._moves(high, self._margin / 2, began_ms)
            self._trough = self._value
            yield from self._level()
            if self._falls(high, self._trough, began_ms):
                # Gas that was left in the line rises too, but real zero gas follows it for as
                # long as that was open, and then the cylinder's.
                yield from self._follow(zero_ms)
                yield from self._level()
                if self._value > self._trough + self._margin:
                    break
                yield from self._judge("zero", high, cylinders[index], self._value, began_ms)
        rules.zero_doubt = None
        steps.select("zero")

    def rung(self, step: "Step") -> "Iterator[None]":
        """Goes up to the next cylinder, and trips if it reads less than the last gas did."""
        steps, course, gas = self._steps, self._course, step["gas"]
        first, began_ms = "rise" in step, steps.now_ms
        if first:
            zero = course.move if self._source.typed else course.zero
            self._gas, self._value, self._delay_ms = "zero", zero or 0.0, 0
            self._log()
        elif self._gas == "zero":
            return  # it was below its range, which the next wait will say
        self._peak = self._value
        yield from steps.begin(step)
        if "text" in step:
            self._value = float(
                (
                    yield from steps.ask_reading(
                        step, {"source": step["of"], "expect": step.get("expect")}
                    )
                )
            )
        elif self._source.typed:
            self._value = course.move  # it has just been read on this gas
        elif not first:
            yield from self._follow(self._delay_ms)
            yield from self._level()
        elif (yield from self._moves(self._value, step["rise"], began_ms)):
            self._delay_ms = steps.now_ms - began_ms
            if steps.now_ms - self._began_ms < self._longest_delay_ms:
                # In a long line, what has come may still be from the zero gas's port.
                yield from self._follow(began_ms - self._began_ms)
            yield from self._level()
        elif self._source.text and not course.below:
            cause = no_response(step["of"], (steps.now_ms - began_ms) / 1000, self._source.value)
            raise UnsettledError(cause, step["of"])
        else:
            return
        before, self._gas = self._gas, gas
        self._log()
        yield from self._judge(before, self._peak, gas, self._value, began_ms)

    def explain(self, code: str, began_ms: int) -> "Iterator[None]":
        """Trips if a wait failed because the zero gas reads higher than a cylinder."""
        zero, value, gas = self._course.zero, self._source.value, self._watch.cylinder
        if zero is not None and self._source.text and self._contents.get(gas):
            if code == "no_response":
                yield from self._judge("zero", zero, gas, value, began_ms)
            else:
                yield from self._judge("zero", value, gas, zero + self._course.move, began_ms)

    def _log(self) -> None:
        value = ("value", "%.4g" % self._value)
        self._steps.record(
            "order", (("source", self._source.name), ("gas", self._gas), value), False
        )

    def _base(self, low: float) -> float:
        floor: float = self._watch.floor
        return floor if floor < low + self._margin else min(0.0, low)

    def _falls(self, high: float, low: float, since_ms: int) -> bool:
        least = self._margin / 2 + self._creep_per_ms * (self._steps.now_ms - since_ms)
        return bool(high - low > max(least, _FALL_SHARE * (high - self._base(low))))

    def _judge(
        self, before: str, high: float, gas: str, low: float, since_ms: int
    ) -> "Iterator[None]":
        """Names the two ports whose swap comes nearest to the ratio of the two readings."""
        for _ in range(0 if self._source.typed else _CONFIRMING_WINDOWS):
            if self._falls(high, low, since_ms):  # noise does not stay down
                yield from self._look()
                if self._steps.loops.gas == "zero":
                    high = min(high, self._value)
                else:
                    low = max(low, self._value)
        if not self._falls(high, low, since_ms):
            return
        base, contents = self._base(low), self._contents
        swaps = []
        for one in (before, gas):
            for other in contents:
                on = {one: other, other: one}
                was, now = contents[on.get(before, before)], contents[on.get(gas, gas)]
                if was > now:
                    miss = abs(now / was - (low - base) / (high - base))
                    # Of two that fit alike, the one that needs no odd gain is the likelier.
                    swaps.append((miss + min(0.08, abs((high - base) / was - 1) / 5), one, other))
        _, one, other = min(swaps) if swaps else (0, before, gas)
        if contents[one] > contents[other]:
            one, other = other, one
        yield from self._steps.trip(
            Cause(
                "gas_order",
                "%s read %.3g on %s and only %.3g on %s: look at the lines of %s and %s",
                self._source.name,
                high,
                before,
                low,
                gas,
                one,
                other,
            )
        )

    def _look(self) -> "Iterator[None]":
        """Takes the mean of one window. Out of its range, a reading stays where it was."""
        steps, source = self._steps, self._source
        began_ms, seen_ms, total, count = steps.now_ms, source.at_ms, 0.0, 0
        while steps.now_ms < began_ms + self._window_ms or (not count and source.line_fault):
            yield
            if source.text and source.at_ms != seen_ms:
                seen_ms, total, count = source.at_ms, total + source.value, count + 1
            elif source.line_fault:
                check_heard(source, steps.now_ms - began_ms, steps.now_ms)
        if count:
            before, self._value = self._value, total / count
            self._peak = max(self._peak, min(before, self._value))
            self._trough = min(self._trough, max(before, self._value))

    def _follow(self, duration_ms: int) -> "Iterator[None]":
        until_ms = self._steps.now_ms + duration_ms
        while self._steps.now_ms < until_ms:
            yield from self._look()

    def _moves(self, start: float, by: float, began_ms: int) -> "Generator[None, None, bool]":
        while abs(self._value - start) < by:
            if self._steps.now_ms - began_ms > self._longest_delay_ms:
                return False
            yield from self._look()
        return True

    def _level(self, until_ms: int = 0) -> "Iterator[None]":
        """Until it moves at a tenth of its fastest pace, which is nine tenths of the way."""
        until_ms, fastest = until_ms or self._steps.now_ms + _LEVEL_WINDOWS * self._window_ms, 0.0
        slow = 0  # windows in a row: a leak check's pause in the flow makes one
        while self._steps.now_ms < until_ms and slow < 2:
            before = self._value
            yield from self._look()
            pace = abs(self._value - before)
            fastest = max(fastest, pace)
            slow = slow + 1 if pace <= fastest / 10 + self._margin / 100 else 0
