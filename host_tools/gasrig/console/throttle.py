"""Slows the guessing of passwords, without keeping a thread from Stop."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gasrig.common.errors import InputError
from gasrig.common.text import Text

_FREE_TO_A_PERSON, _FREE_TO_AN_ADDRESS = 2, 5
_LONGEST_WAIT_S, _FORGOTTEN_S = 60, 3600
_WAIT = Text(
    "Too many wrong passwords. Try again in {seconds} s.",
    "密码错误次数过多，请 {seconds} 秒后再试。",
)


class TooSoonError(InputError):
    pass


class Throttle:
    """The first failure beyond the free ones costs a wait of 2 s, and each further one double."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._tries: dict[object, tuple[int, float]] = {}  # how many, and not before when

    @contextmanager
    def attempt(self, person: object, desk: str = "") -> Iterator[None]:
        """Counts as a failure from the start, so that guesses sent together gain nothing.

        The bench has its own count for each person, so that no desk can lock anybody out of it.
        """
        whose = person, bool(desk)
        free: dict[object, int] = {desk: _FREE_TO_AN_ADDRESS} if desk else {}
        free[whose] = _FREE_TO_A_PERSON
        with self._lock:
            now = self._clock()
            self._tries = {k: v for k, v in self._tries.items() if now - v[1] < _FORGOTTEN_S}
            before = {key: self._tries.get(key, (0, now)) for key in free}
            if (left_s := max(not_before for _, not_before in before.values()) - now) > 0:
                raise TooSoonError(_WAIT.format(seconds=math.ceil(left_s)))
            for key, (tries, _) in before.items():
                beyond = tries + 1 - free[key]
                self._tries[key] = tries + 1, now + (beyond > 0) * min(2**beyond, _LONGEST_WAIT_S)
        yield
        with self._lock:
            self._tries.pop(whose, None)
            if desk in self._tries:  # a right password does not excuse its guesses at others'
                self._tries[desk] = self._tries[desk][0] - 1, before[desk][1]
