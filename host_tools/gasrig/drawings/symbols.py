"""The symbols of both drawings. A point is a complex number in millimetres, and y grows downwards.

The electrical ones are schemdraw's. Those of the gas path follow ISO 10628 and ISA 5.1.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import isnan

from schemdraw import SegmentCircle, SegmentPoly, elements, logic
from schemdraw.segments import Segment

Path = Sequence[complex]


@dataclass(frozen=True)
class Symbol:
    """A line enters at 0, and leaves by the second pin, or by the only one."""

    pins: Mapping[str, complex]
    lines: Sequence[Path] = ()
    solids: Sequence[Path] = ()
    circles: Sequence[tuple[complex, float]] = ()
    letters: Sequence[tuple[complex, str]] = ()

    def moved(self, to: complex, turn: complex = 1) -> "Symbol":
        return Symbol(
            {name: to + point * turn for name, point in self.pins.items()},
            [[to + point * turn for point in path] for path in self.lines],
            [[to + point * turn for point in path] for path in self.solids],
            [(to + centre * turn, radius) for centre, radius in self.circles],
            [(to + point * turn, text) for point, text in self.letters],
        )

    def reversed(self) -> "Symbol":
        (first, _), (second, end) = self.pins.items()
        turned = self.moved(end, -1)
        return replace(turned, pins={second: 0, first: end})

    def plus(self, *lines: Path, letters: Sequence[tuple[complex, str]] = ()) -> "Symbol":
        return replace(self, lines=[*self.lines, *lines], letters=[*self.letters, *letters])

    def points(self) -> Iterator[complex]:
        for path in (*self.lines, *self.solids):
            yield from path
        for centre, radius in self.circles:
            yield from (centre - radius * (1 + 1j), centre + radius * (1 + 1j))


def rectangle(corner: complex, opposite: complex) -> Path:
    across, down = complex(opposite.real, corner.imag), complex(corner.real, opposite.imag)
    return corner, across, opposite, down, corner


def _drawn(element: elements.Element, mm: float, **pins: str) -> Symbol:
    """`pins` names the element's anchors. With none, it has the two ends of its first line."""
    lines, solids, circles = list[Path](), list[Path](), list[tuple[complex, float]]()

    def point(xy: Sequence[float]) -> complex:
        return complex(xy[0], -xy[1]) * mm

    for each in element.segments:
        if isinstance(each, Segment):
            parts = groupby(each.path, key=lambda xy: isnan(xy[0]))
            lines += [[*map(point, part)] for is_gap, part in parts if not is_gap]
        elif isinstance(each, SegmentPoly):
            lines.append([*map(point, (*each.verts, each.verts[0]))])
        elif isinstance(each, SegmentCircle):
            circles.append((point(each.center), each.radius * mm))
    first = element.segments[0]
    if pins:
        ends = {name: point(element.anchors[anchor]) for name, anchor in pins.items()}
    else:
        assert isinstance(first, Segment)
        ends = {"1": point(first.path[0]), "2": point(first.path[-1])}
    return Symbol(ends, lines, solids, circles).moved(-next(iter(ends.values())))


def _inline(length: float, *lines: Path, solids: Sequence[Path] = ()) -> Symbol:
    return Symbol({"1": 0, "2": length}, lines, solids)


def _round(radius: float, *lines: Path, letters: str = "") -> Symbol:
    named = [(complex(radius), letters)] if letters else []
    return Symbol({"1": 0, "2": 2 * radius}, lines, (), [(radius, radius)], named)


RESISTOR = _drawn(elements.ResistorIEC(), 4.4)
CAPACITOR = _drawn(elements.Capacitor(), 6)
SCHOTTKY = _drawn(elements.Schottky(), 5)
LED = _drawn(elements.LED(), 4)
FUSE = _drawn(elements.FuseIEC(), 4.6)
LAMP = _drawn(elements.Lamp2(), 3.6)
MOSFET = _drawn(elements.NMos(), 5.5, gate="gate", drain="drain", source="source")
OPAMP = _drawn(elements.Opamp(), 4.5, plus="in2", out="out", minus="in1")
GROUND = _drawn(elements.Ground(), 3.6, ground="start")
SCHMITT_INVERTER = _drawn(logic.SchmittNot(), 8)
BUFFER = _drawn(logic.Buf(), 8)
CONTACT_OPEN = _inline(6, (0, 1, 5 - 1.8j), (5, 6))
CONTACT_CLOSED = _inline(6, (0, 1, 5.4 - 1.3j), (4.6 - 1.7j, 4.6, 6))
COIL = _inline(3, rectangle(-1.8j, 3 + 1.8j))
SOLENOID = COIL.plus((1.8j, 3 - 1.8j))
HEATER = _inline(8, rectangle(-1.2j, 8 + 1.2j), *((x - 1.2j, x + 1.2j) for x in (2, 4, 6)))
TERMINAL = _round(0.7)
MOTOR = _round(2, letters="M")
MILLIAMPERES = _round(2.6, letters="mA")
APPARATUS = _inline(6, rectangle(-1.7j, 6 + 1.7j))

VALVE = _inline(6, (-2j, 6 + 2j, 6 - 2j, 2j, -2j))
HAND_VALVE = VALVE.plus((3, 3 - 3j), (1.5 - 3j, 4.5 - 3j))
SOLENOID_VALVE = VALVE.plus(
    (3, 3 - 2.4j), rectangle(1.4 - 5.6j, 4.6 - 2.4j), letters=[(3 - 4j, "S")]
)
PROPORTIONAL_VALVE = SOLENOID_VALVE.plus((1 + 3.4j, 6 - 3.4j), (4.9 - 3j, 6 - 3.4j, 5.9 - 2.2j))
REGULATOR = VALVE.plus((3, 3 - 3j), (1 - 3j, 2 - 4.2j, 4 - 4.2j, 5 - 3j, 1 - 3j), (4.5 - 3j, 6))
RELIEF_VALVE = VALVE.plus((3, 3 - 2j, 4 - 2.5j, 2 - 3.2j, 4 - 3.9j, 2 - 4.6j, 3 - 5j))
CHECK_VALVE = _inline(4, (-2j, 4, 2j, -2j), (4 - 2j, 4 + 2j))
FILTER = _inline(6, (0, 3 - 3j, 6, 3 + 3j, 0), (3 - 3j, 3 - 1j), (3 + 1j, 3 + 3j))
CYLINDER = Symbol(
    {"1": 13},
    [(0, -2.5j, 9 - 2.5j, 11 - 1j, 11 + 1j, 9 + 2.5j, 2.5j, 0), (11, 13), (12 - 1j, 12 + 1j)],
)
VESSEL = _inline(8, rectangle(-4j, 8 + 4j), (1.5j, 8 + 1.5j))
TANK = replace(VESSEL, pins={"1": 0})
ANALYSER = replace(_round(3.2, letters="AI"), pins={"1": 0})
HEAT_EXCHANGER = _round(4, (0, 2, 3 - 2j, 5 + 2j, 6, 8))
FAN = _round(4, (2 - 3.4j, 7.7 - 1.4j), (2 + 3.4j, 7.7 + 1.4j))
PUMP = _round(3, (3 - 3j, 6, 3 + 3j))
PORT = _inline(2, (0, 2), (0.5 - 1.6j, 0.5 + 1.6j), (1.5 - 1.6j, 1.5 + 1.6j))
TAIL = _inline(10, (0, *(x + 1.8j * (-1) ** x for x in range(1, 10)), 10))
ARROW = Symbol({"1": 0}, (), [(-1.3j, 3, 1.3j)])


def bubble(letters: str) -> Symbol:
    """An instrument, by its function: F flow, T temperature, P pressure, A analysis."""
    return _round(3.2, letters=letters)
