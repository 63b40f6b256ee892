"""Plain text has no checksum, so on a noisy line a value waits for the next to bear it out."""

from micropython import const

from rig.base.causes import Cause
from rig.instruments.source import Source

_WARY_VALUES = const(300)
_GARBLED = Cause("garbled", "sent a number that cannot be read")


def _decimals(text: str) -> int:
    return len((text + ".").split(".")[1])


class SpikeGuard:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._wary = self._flags = 0
        self._last = ""
        self._words = b""
        self._held: tuple[str, int] | None = None
        self._on_suspicion = False  # whether it is held for its own looks, on a clean line
        self._next: tuple[str, int] | None = None
        self._usual_step = 0.0

    def refuse(self, fault: Cause) -> bool:
        """Tells whether the value was withdrawn. On a noisy line that takes two flags in a row."""
        source = self._source
        if fault.code in ("flagged", "no_number"):
            self._flags += 1
            if self._flags > 1 or not self._wary:
                self._held = None
                source.reject(fault)
                return True
            fault = _GARBLED
        source.reject(fault)
        self._grow_wary()
        return False

    def offer(self, text: str, line: bytes, now_ms: int) -> None:
        for byte in b"0123456789+- ":
            line = line.replace(bytes((byte,)), b"")
        # A flag that came and went, or other words around the value, may well be noise.
        if self._flags == 1 or line != self._words:
            self._grow_wary()
        self._flags, self._words = 0, line
        held, self._held = self._held, None
        if held and self._is_spike(held[0], text):
            self._source.reject(_GARBLED)
            self._grow_wary()
        elif held:
            self._accept(*held)
        self._on_suspicion = not self._wary and self._may_follow_a_heartbeat(text)
        if self._wary or self._on_suspicion:
            self._wary = max(0, self._wary - 1)
            self._held = text, now_ms
        elif held:
            self._next = text, now_ms
        else:
            self._accept(text, now_ms)

    def catch_up(self) -> None:
        """Call once a tick. A run sees one value in each, and a response must have them all."""
        if self._next:
            self._accept(*self._next)
            self._next = None

    def _grow_wary(self) -> None:
        if self._last:
            self._wary = _WARY_VALUES

    def _may_follow_a_heartbeat(self, text: str) -> bool:
        """A gateway's own "1" turns 12.3 into 112.3, or stands for the value in "1 12.3"."""
        last = self._last
        if not last or text[0] in "+-" or "e" in (last + text).lower():
            return False
        if _decimals(text) != _decimals(last):
            return True
        tail = text[-len(last) :]
        is_longer = len(text) > len(last) and tail[0].isdigit()
        return is_longer and abs(float(tail) - float(last)) < abs(float(text) - float(last)) / 2

    def _is_spike(self, text: str, following: str) -> bool:
        before, after, decimals = float(self._last), float(following), _decimals(text)
        if self._on_suspicion:  # a true step may well overshoot
            return abs(after - before) < abs(after - float(text))
        margin = 4 * self._usual_step + 1.5 / 10**decimals
        between = min(before, after) - margin <= float(text) <= max(before, after) + margin
        return not between or decimals not in (_decimals(self._last), _decimals(following))

    def _accept(self, text: str, at_ms: int) -> None:
        step = abs(float(text) - float(self._last or text))
        # One large step is the gas changing, and must not widen the margin for long.
        step = min(step, 4 * self._usual_step + 1 / 10 ** _decimals(text))
        self._usual_step += (step - self._usual_step) / 8
        self._last = text
        self._source.accept(text, at_ms)
