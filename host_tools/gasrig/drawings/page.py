"""A sheet as an SVG page of A3, with its notes and its title block. It prints on A4 too."""

from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape

from gasrig.common.text import Text
from gasrig.drawings.sheet import HEADING_MM, TEXT_MM, Box, Label, Sheet, stacked
from gasrig.drawings.symbols import Path, rectangle

_PAGE = Box(0, 0, 420, 297)
_FRAME = Box(8, 8, 412, 289)
_TITLE_MM, _PADDING_MM, _MOST_ENLARGED = 9, 3, 1.7
_FONTS = "'Noto Sans CJK SC','Microsoft YaHei','PingFang SC',Arial,sans-serif"
_UNBUILT = Text(
    "No rig has been built from this drawing. Have an engineer check it before you order.",
    "尚未有人按本图制造过实物装置。订货前请由工程师复核。",
)


def with_notes(sheet: Sheet, notes: Sequence[Text]) -> Sheet:
    written = sheet.blank()
    for index, note in enumerate(notes):
        written.write(Text(" ", " ").join((f"{index + 1}.", note)), 3.4j * index)
    return stacked([sheet, written])


def as_svg(sheet: Sheet, title: Text, source: str) -> bytes:
    """`source` says which board file it shows."""
    bounds, rule_y = sheet.bounds, _FRAME.bottom - _TITLE_MM
    room = complex(_FRAME.right - _FRAME.left, rule_y - _FRAME.top)
    size = bounds.corners[1] - bounds.corners[0]
    usable = room - 2 * _PADDING_MM * (1 + 1j)
    scale = min(usable.real / size.real, usable.imag / size.imag, _MOST_ENLARGED)
    shift = _FRAME.corners[0] + (room - size * scale) / 2 - bounds.corners[0] * scale
    middle = 1j * (rule_y + _TITLE_MM / 2)
    captions = (
        Label(sheet.say(title), _FRAME.left + 3 + middle, "start", HEADING_MM + 0.8),
        Label(sheet.say(_UNBUILT), _PAGE.right / 2 + middle, "middle", HEADING_MM),
        Label(source, _FRAME.right - 3 + middle, "end", TEXT_MM),
    )
    rule = (complex(_FRAME.left, rule_y), complex(_FRAME.right, rule_y))
    lines = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="420mm" height="297mm" viewBox="0 0 420 297"'
        f' font-family="{_FONTS}" xml:lang="{sheet.language}">',
        f"<title>{escape(sheet.say(title))}</title>",
        '<rect width="420" height="297" fill="white"/>',
        _path([rectangle(*_FRAME.corners), rule], 'fill="none" stroke="black" stroke-width="0.5"'),
        *map(_text, captions),
        f'<g transform="translate({_xy(shift)}) scale({scale:.3f})">',
        *_marks(sheet),
        "</g></svg>\n",
    )
    return "\n".join(lines).encode("utf-8")


def _marks(sheet: Sheet) -> Iterator[str]:
    drawn = [each.symbol for each in sheet.placed]
    yield '<g fill="none" stroke="black" stroke-linecap="round" stroke-linejoin="round"'
    yield 'stroke-width="0.3">'
    yield _path(sheet.wires, 'stroke-width="0.22"')
    yield _path([line for each in drawn for line in each.lines], "")
    yield _path([solid for each in drawn for solid in each.solids], 'fill="black"')
    yield from (_circle(*circle) for each in drawn for circle in each.circles)
    yield "</g>"
    yield from (_circle(dot, 0.55) for dot in sheet.dots)
    letters = (Label(text, at, "middle", TEXT_MM) for each in drawn for at, text in each.letters)
    yield from map(_text, (*letters, *sheet.labels))


def _mm(value: float) -> str:
    return f"{round(value + 1e-6, 2) + 0.0:g}"


def _xy(point: complex) -> str:
    return f"{_mm(point.real)} {_mm(point.imag)}"


def _path(paths: Sequence[Path], attributes: str) -> str:
    steps = "".join("M" + "L".join(map(_xy, path)) for path in paths if len(path) > 1)
    return f'<path {attributes} d="{steps}"/>'


def _circle(centre: complex, radius: float) -> str:
    return f'<circle cx="{_mm(centre.real)}" cy="{_mm(centre.imag)}" r="{_mm(radius)}"/>'


def _text(label: Label) -> str:
    baseline = label.at.imag + 0.36 * label.size_mm
    anchor = "" if label.side == "start" else f' text-anchor="{label.side}"'
    bold = ' font-weight="bold"' if label.size_mm > TEXT_MM else ""
    return (
        f'<text x="{_mm(label.at.real)}" y="{_mm(baseline)}" font-size="{label.size_mm:g}"'
        f"{anchor}{bold}>{escape(label.text)}</text>"
    )
