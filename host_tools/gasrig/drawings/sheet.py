"""A surface to draw on, which remembers where every wire, pin and word is."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from gasrig.common.text import Language, Text
from gasrig.drawings import symbols
from gasrig.drawings.symbols import Symbol, rectangle

RIGHT, DOWN, LEFT, UP = 1 + 0j, 1j, -1 + 0j, -1j
TEXT_MM, SMALL_MM, HEADING_MM = 2.5, 2.1, 3.2
_GAP_MM = 0.7
_EMS = dict.fromkeys("fijlrtI.,:;'()|/- ", 0.36) | dict.fromkeys("mwMW%", 0.92)

Words = str | Text
Side = Literal["start", "middle", "end"]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Iterable[complex]) -> "Box":
        xs, ys = zip(*((point.real, point.imag) for point in points), strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def corners(self) -> tuple[complex, complex]:
        return complex(self.left, self.top), complex(self.right, self.bottom)


class Label(NamedTuple):
    text: str
    at: complex  # halfway up its height
    side: Side
    size_mm: float

    @property
    def box(self) -> Box:
        width, half = width_mm(self.text, self.size_mm), self.size_mm / 2
        left = self.at.real - width * {"start": 0, "middle": 0.5, "end": 1}[self.side]
        return Box(left, self.at.imag - half, left + width, self.at.imag + half)


class Placed(NamedTuple):
    symbol: Symbol
    tag: str = ""  # in the parts list
    net: str = ""  # of a flag: all of one name are joined


def width_mm(text: str, size_mm: float = TEXT_MM) -> float:
    """A little more than the usual sans-serif fonts take, as the viewer chooses the font."""

    def ems(char: str) -> float:
        if not char.isascii():
            return 1 if unicodedata.east_asian_width(char) in "WF" or char in "×≥≤–—" else 0.75
        return _EMS.get(char, 0.68 if char.isupper() else 0.58)

    return size_mm * sum(map(ems, text))


@dataclass
class Sheet:
    language: Language
    wires: list[tuple[complex, complex]] = field(default_factory=list)
    dots: list[complex] = field(default_factory=list)
    placed: list[Placed] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def blank(self) -> "Sheet":
        return Sheet(self.language)

    def say(self, words: Words) -> str:
        return Text.of(words).say(self.language)

    def width_of(self, *lines: Words, size_mm: float = TEXT_MM) -> float:
        return max(width_mm(self.say(line), size_mm) for line in lines)

    def write(
        self, words: Words, at: complex, side: Side = "start", size_mm: float = TEXT_MM
    ) -> None:
        if text := self.say(words):
            self.labels.append(Label(text, at, side, size_mm))

    def block(self, box: Box, tag: str, pins: dict[str, complex], *lines: Words) -> None:
        """A module, with lines of words at its middle."""
        self.placed.append(Placed(Symbol(pins, [rectangle(*box.corners)]), tag))
        middle = sum(box.corners) / 2
        for index, line in enumerate(lines):
            self.write(line, middle + 3j * (index - (len(lines) - 1) / 2), "middle")

    def stand(self, symbol: Symbol, tag: str, words: Words) -> None:
        """A symbol that is on no line, with its words to its right."""
        box = Box.around(symbol.points())
        self.placed.append(Placed(replace(symbol, pins={}), tag))
        beside = complex(box.right + 1.5, symbol.pins["1"].imag)
        self.write(Text(": ", "：").join((tag, words)), beside)

    def pen(self, at: complex = 0, heading: complex = RIGHT) -> "Pen":
        return Pen(self, at, heading)

    @property
    def bounds(self) -> Box:
        points = [point for wire in self.wires for point in wire]
        points += (point for each in self.placed for point in each.symbol.points())
        return Box.around([*points, *(point for each in self.labels for point in each.box.corners)])

    def paste(self, other: "Sheet", corner: complex) -> Box:
        """With its top left corner there. Returns where it lies."""
        first, last = other.bounds.corners
        shift = corner - first
        self.wires += [(start + shift, end + shift) for start, end in other.wires]
        self.dots += [dot + shift for dot in other.dots]
        self.placed += [each._replace(symbol=each.symbol.moved(shift)) for each in other.placed]
        self.labels += [each._replace(at=each.at + shift) for each in other.labels]
        return Box.around((corner, last + shift))


def side_by_side(pieces: Sequence[Sheet], widest_mm: float, gap: complex = 7 + 3j) -> Sheet:
    """In order, from left to right, and on the next row where one would pass `widest_mm`."""
    sheet, corner, bottom = pieces[0].blank(), 0j, 0.0
    for piece in pieces:
        bounds = piece.bounds
        if corner.real and corner.real + bounds.right - bounds.left > widest_mm:
            corner = complex(0, bottom + gap.imag)
        box = sheet.paste(piece, corner)
        corner, bottom = complex(box.right + gap.real, corner.imag), max(bottom, box.bottom)
    return sheet


def stacked(pieces: Sequence[Sheet], gap_mm: float = 4) -> Sheet:
    return side_by_side(pieces, 0, complex(0, gap_mm))


def headed(heading: Words, piece: Sheet, size_mm: float = HEADING_MM) -> Sheet:
    sheet = piece.blank()
    sheet.write(heading, 0, size_mm=size_mm)
    sheet.paste(piece, 1j * (size_mm / 2 + 1.5))
    return sheet


@dataclass
class Pen:
    """Draws a line of wires and parts, each beginning where the last one ended."""

    sheet: Sheet
    at: complex
    heading: complex

    def wire(self, length_mm: float, above: Words = "") -> "Pen":
        start, self.at = self.at, self.at + length_mm * self.heading
        if length_mm:
            self.sheet.wires.append((start, self.at))
        self.sheet.write(above, (start + self.at) / 2 - 1.9j, "middle")
        return self

    def to_x(self, x: float) -> "Pen":
        self.heading = RIGHT if x >= self.at.real else LEFT
        return self.wire(abs(x - self.at.real))

    def to_y(self, y: float) -> "Pen":
        self.heading = DOWN if y >= self.at.imag else UP
        return self.wire(abs(y - self.at.imag))

    def turn(self, heading: complex) -> "Pen":
        self.heading = heading
        return self

    def join(self) -> "Pen":
        self.sheet.dots.append(self.at)
        return self

    def branch(self, heading: complex) -> "Pen":
        return Pen(self.join().sheet, self.at, heading)

    def place(self, symbol: Symbol, tag: str = "") -> Symbol:
        """With no leads and no words. The pen goes on from its second pin."""
        placed = symbol.moved(self.at, self.heading)
        self.sheet.placed.append(Placed(placed, tag))
        self.at = [*placed.pins.values()][:2][-1]
        return placed

    def part(
        self, symbol: Symbol, tag: str, above: Words = "", below: Words = "", span_mm: float = 0
    ) -> "Pen":
        """With leads that leave room for its words. On an upright line those stand to its right."""
        sheet, length_mm = self.sheet, abs([*symbol.pins.values()][1])
        above = Text(": ", "：").join((tag, above))
        if not self.heading.imag:
            span_mm = span_mm or sheet.width_of(above, below) + 2.5
        lead_mm = max(1.5, (span_mm - length_mm) / 2)
        box = Box.around(self.wire(lead_mm).place(symbol, tag).points())
        middle, reach = sum(box.corners) / 2, _GAP_MM + TEXT_MM / 2
        if self.heading.imag:
            apart = 1.4j if sheet.say(below) else 0
            beside = complex(box.right + _GAP_MM, middle.imag)
            sheet.write(above, beside - apart)
            sheet.write(below, beside + apart)
        else:
            sheet.write(above, complex(middle.real, box.top - reach), "middle")
            sheet.write(below, complex(middle.real, box.bottom + reach), "middle")
        return self.wire(lead_mm)

    def module(self, tag: str, *lines: Words, width: float = 0, last: bool = False) -> "Pen":
        width = width or self.sheet.width_of(tag, *lines) + 3
        start, half = self.at, 1j * (2.2 + 1.5 * len(lines))
        self.at += width
        box = Box.around((start - half, self.at + half))
        pins = {"1": start} if last else {"1": start, "2": self.at}
        self.sheet.block(box, tag, pins, *filter(None, (tag, *lines)))
        return self

    def terminal(self, number: str) -> "Pen":
        middle = self.wire(2.6).place(symbols.TERMINAL, number).circles[0][0]
        self.sheet.write(number, middle + 2.2j, "middle", SMALL_MM)
        return self.wire(2.6)

    def flag(self, net: Words, *, entering: bool = False) -> "Pen":
        """Ends the line at a name, or begins it there."""
        name, outwards = self.sheet.say(net), -self.heading if entering else self.heading
        bar = Symbol({"1": 0}, [(-1j, 1j)]).moved(self.at, outwards)
        self.sheet.placed.append(Placed(bar, net=name))
        sides: dict[complex, Side] = {RIGHT: "start", LEFT: "end"}
        reach = _GAP_MM + (TEXT_MM / 2 if outwards.imag else 0)
        self.sheet.write(name, self.at + outwards * reach, sides.get(outwards, "middle"))
        return self

    def ground(self) -> None:
        self.sheet.placed.append(Placed(symbols.GROUND.moved(self.at), net="GND"))

    def arrow(self, words: Words) -> None:
        """Where the gas leaves the drawing."""
        tip = self.wire(3).at + 3 * self.heading
        self.place(symbols.ARROW)
        if self.heading.imag:
            self.sheet.write(words, tip + 2.2 * self.heading, "middle")
        else:
            self.sheet.write(words, tip + 1)
