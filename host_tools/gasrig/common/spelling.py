"""Matching names however they were typed."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Generic, TypeVar

from gasrig.common.look_alikes import skeleton
from gasrig.common.text import NO_TEXT, Text

T = TypeVar("T")

DID_YOU_MEAN = Text('Did you mean "{name}"?', "是否应为“{name}”？")
_QUOTED_LENGTH = 40


@lru_cache(maxsize=4096)
def fold(typed: str) -> str:
    """A name without its case, width, look-alike characters, spaces and joining punctuation."""
    return re.sub(r"[\s_\-‐-―−:*/]", "", skeleton(typed))


def halfwidth(typed: str) -> str:
    """Gives the text with full-width letters, digits and signs made ordinary."""
    return unicodedata.normalize("NFKC", typed)


def printable(text: str) -> str:
    """Users' text on one line, with no character that a terminal would obey."""
    return "".join(
        " " if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") else char for char in text
    )


def quoted(typed: str) -> Text:
    """Gives a user's text in quotation marks for a message, cut short if it is long."""
    shown = typed if len(typed) <= _QUOTED_LENGTH else typed[:_QUOTED_LENGTH] + "..."
    return Text('"{typed}"', "“{typed}”").format(typed=printable(shown))


def suggestion(typed: str, known: set[str]) -> Text:
    """A sentence that names the nearest key, or no text."""
    nearest = difflib.get_close_matches(typed[:100].lower(), sorted(known - {typed}), 1)
    question = Text("Did you mean {name}?", "是否应为 {name}？")
    return question.format(name=nearest[0]) if nearest else NO_TEXT


class Vocabulary(Generic[T]):
    """Things that each go by several spellings."""

    def __init__(self, spellings: Mapping[T, Iterable[str]]) -> None:
        self._known = {
            fold(spelling): (spelling, thing)
            for thing, names in spellings.items()
            for spelling in reversed(list(names))  # of two that fold alike, suggest the first
        }

    def find(self, typed: str) -> T | None:
        entry = self._known.get(fold(typed))
        return None if entry is None else entry[1]

    def nearest(self, typed: str, cutoff: float = 0.5) -> str | None:
        close = difflib.get_close_matches(fold(typed[:100]), self._known, n=1, cutoff=cutoff)
        return self._known[close[0]][0] if close else None

    def suggestion(self, typed: str) -> Text:
        """A sentence to end a message with, or no text."""
        nearest = self.nearest(typed)
        return DID_YOU_MEAN.format(name=nearest) if nearest else NO_TEXT
