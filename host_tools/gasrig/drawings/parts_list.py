"""The parts list. A part gets its tag here as it is drawn, so the list is that of the drawings."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gasrig.common.text import NO_TEXT, Language, Text

HEADINGS = (
    Text("Tags", "位号"),
    Text("Count", "数量"),
    Text("Part", "名称"),
    Text("It must meet", "技术要求"),
    Text("Because", "计算依据"),
    Text("Maker's part number", "厂家型号"),
    Text("Checked against", "核对依据"),
)
NOT_CHECKED = Text("not checked", "未核对")


class Checked(NamedTuple):
    """A part number whose ratings were read in its maker's own data. None is from memory."""

    number: str
    document: str


class Part(NamedTuple):
    what: Text
    must_meet: Text
    because: Text = NO_TEXT
    checked: Checked | None = None
    value: float = 0  # of a resistor or a capacitor, in ohms or farads

    def sized(self, **figures: object) -> "Part":
        return self._replace(
            must_meet=self.must_meet.format(**figures), because=self.because.format(**figures)
        )


def _in_runs(tags: list[str]) -> str:
    """Y3, Y4 and Y5 are Y3–Y5."""
    runs: list[list[str]] = []
    for tag in sorted(tags, key=_split):
        letters, number = _split(tag)
        if runs and _split(runs[-1][-1]) == (letters, number - 1):
            runs[-1][1:] = [tag]
        else:
            runs.append([tag])
    return ", ".join("–".join(run) for run in runs)


def _place(tags: list[str]) -> tuple[bool, str, int]:
    """By tag, with the small circuits' components last."""
    return min(("." in tag, *_split(tag.rpartition(".")[2])) for tag in tags)


def _split(tag: str) -> tuple[str, int]:
    letters = tag.rstrip("0123456789")
    return letters, int(tag[len(letters) :])


class PartsList:
    def __init__(self) -> None:
        self.by_tag: dict[str, Part] = {}
        self._counts = Counter[str]()
        self._numbers = Counter[str]()
        self._named: dict[str, str] = {}

    def number(self, letters: str) -> str:
        """The next free tag that begins so."""
        self._numbers[letters] += 1
        return f"{letters}{self._numbers[letters]}"

    def used(self, letters: str) -> int:
        return self._numbers[letters]

    def add(self, letters: str, part: Part, name: str = "") -> str:
        """Gives its tag. A part with a `name` is listed once, however often it is drawn."""
        if name in self._named:
            return self._named[name]
        tag = self.number(letters)
        self.enter(tag, part)
        if name:
            self._named[name] = tag
        return tag

    def tag_of(self, name: str) -> str:
        return self._named[name]

    def enter(self, tag: str, part: Part, count: int = 1) -> None:
        self.by_tag[tag], self._counts[tag] = part, count

    def rows(self) -> Iterator[tuple[Text, ...]]:
        """Under HEADINGS. Like parts share a row."""
        alike: dict[Part, list[str]] = {}
        for tag, part in self.by_tag.items():
            alike.setdefault(part, []).append(tag)
        for part, tags in sorted(alike.items(), key=lambda each: _place(each[1])):
            count = sum(self._counts[tag] for tag in tags)
            number, document = part.checked or (NOT_CHECKED, "")
            cells = (_in_runs(tags), count, part.what, part.must_meet, part.because)
            yield tuple(map(Text.of, (*cells, number, document)))

    def as_csv(self, language: Language) -> bytes:
        """With a byte order mark, or Chinese Excel would read it as GBK."""
        text = io.StringIO()
        rows = (HEADINGS, *self.rows())
        csv.writer(text, lineterminator="\n").writerows(
            [cell.say(language) for cell in row] for row in rows
        )
        return text.getvalue().encode("utf-8-sig")
