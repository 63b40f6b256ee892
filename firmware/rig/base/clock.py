"""Milliseconds since boot, as an integer that does not wrap."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Clock:
    def __init__(self, time: "Any") -> None:
        """`time` is the module of that name, or a stand-in that keeps virtual time."""
        self._ticks_ms = time.ticks_ms
        self._ticks_diff = time.ticks_diff
        self.sleep_ms = time.sleep_ms
        self._last_ticks = time.ticks_ms()
        self._now_ms = 0

    def now_ms(self) -> int:
        ticks = self._ticks_ms()
        if ticks != self._last_ticks:
            self._now_ms += self._ticks_diff(ticks, self._last_ticks)
            self._last_ticks = ticks
        return self._now_ms
