"""The parts that a document is made of. document.typ draws each by its class's name.

Content is a `str` or a `Text`, which are printed as they are, or a `Label`, or a tuple of these.
Users' words therefore never reach anything that reads markup.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from gasrig.common.text import Text

_VERBATIM = {"verbatim": True}  # a field that is not set as words

NOTHING = "/"  # the stroke through a box that does not apply


@dataclass(frozen=True)
class Label:
    """gasrig's own words, with Typst mathematics between dollar signs. Never a user's."""

    en: str
    zh: str


@dataclass(frozen=True)
class Styled:
    content: "Content"
    style: Literal["missing", "aside", "strong", "time"]


Content: TypeAlias = "str | Text | Label | Styled | tuple[Content, ...]"


def symbol(mathematics: str) -> Label:
    """Makes a label that is set as mathematics."""
    return Label(f"${mathematics}$", f"${mathematics}$")


def joined(separator: Content, pieces: Sequence[Content]) -> Content:
    """Puts a separator between pieces of a document's content."""
    return tuple(each for piece in pieces for each in (separator, piece))[1:]


@dataclass(frozen=True)
class Cell:
    content: Content
    across: int = 1
    down: int = 1
    role: Literal["value", "heading", "words"] = "value"  # words are set flush left


def heading(content: Content, unit: str = "", *, across: int = 1, down: int = 1) -> Cell:
    """Makes a table's heading cell, with any unit on a line of its own."""
    return Cell((content, "\n", unit) if unit else content, across, down, "heading")


Row: TypeAlias = Sequence["Cell | Content"]


@dataclass(frozen=True)
class Table:
    widths: Sequence[float]  # in proportion
    head: Sequence[Row]  # repeated on each page
    rows: Sequence[Row]
    roomy: bool = False


@dataclass(frozen=True)
class Title:
    content: Content
    page: Literal["same", "new", "new unless spilt"] = "same"


@dataclass(frozen=True)
class Section:
    content: Content
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Paragraph:
    content: Content
    leads: bool = False  # stays on the page of what follows


@dataclass(frozen=True)
class Listing:
    items: Sequence[Content]
    numbered: bool = True
    leads: bool = False


@dataclass(frozen=True)
class Signature:
    role: Content
    name: Content
    picture: bytes = b""  # a PNG


@dataclass(frozen=True)
class Signatures:
    places: Sequence[Signature]
    date: Content = ""


@dataclass(frozen=True)
class Key:
    """An entry of a plot's legend."""

    label: Content
    colour: str = field(metadata=_VERBATIM)
    shape: str


@dataclass(frozen=True)
class Plot:
    title: Content
    keys: Sequence[Key]
    svg: str = field(metadata=_VERBATIM)
    leads: bool = False


@dataclass(frozen=True)
class Cover:
    lab: Sequence[Content]
    has_logo: bool
    titles: Sequence[Content]
    number: Content
    entries: Sequence[Sequence[Content]]  # each a label and its value
    seal: Content
    signatures: Sequence[Signature]
    dates: Sequence[Sequence[Content]]
    foot: Sequence[Content]
    mark: str = field(default="", metadata=_VERBATIM)  # of accreditation, as SVG
    seal_picture: bytes = b""


@dataclass(frozen=True)
class EndMark:
    content: Content


Part = Cover | Title | Section | Paragraph | Listing | Table | Signatures | Plot | EndMark


@dataclass(frozen=True)
class Document:
    title: Content
    author: str
    numbers: Content  # at the head of each page
    marks: Sequence[Text]  # across each page
    warning: Content  # what the marks mean
    parts: Sequence[Part]
