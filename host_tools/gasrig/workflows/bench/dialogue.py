"""Questions that a task's thread puts, and that a page answers yes or no."""

import queue
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from gasrig.common.text import Text

_WAIT_S = 0.5
_NUMBERS = count(1)  # through all tasks, so that an old page's answer fits no later question


class Question(NamedTuple):
    number: int
    words: Text


class Dialogue:
    def __init__(self) -> None:
        self.question: Question | None = None
        self._replies = queue.SimpleQueue[tuple[str, bool]]()

    def ask(self, words: Text, meanwhile: Callable[[], None]) -> bool:
        """`meanwhile` is called twice a second, and may raise to end the wait."""
        self.question = question = Question(next(_NUMBERS), words)
        try:
            while True:
                meanwhile()
                with suppress(queue.Empty):
                    number, yes = self._replies.get(timeout=_WAIT_S)
                    if number == str(question.number):
                        return yes
        finally:
            self.question = None

    def reply(self, number: str, *, yes: bool) -> None:
        self._replies.put((number, yes))
