"""Linear least squares, one row at a time, so that no record is stored."""

from math import sqrt

from rig.control.arrays import blend, dot, vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


class LeastSquares:
    """Givens rotations, as the normal equations would need more digits than a Pico has.

    Several fits may share the rows' factors. Each unknown costs the square of `restraint` times
    itself, which keeps near 0 those that the rows cannot decide.
    """

    def __init__(self, unknowns: int, sums: int, restraint: float) -> None:
        self._triangle = [
            vector([restraint * (i == j) for i in range(unknowns + sums)]) for j in range(unknowns)
        ]
        self._rows = 0
        self._squares = [0.0] * sums

    def add(self, row: "Any") -> "Iterator[None]":
        """A row is the unknowns' factors, then each fit's sum. Yields between slices of work."""
        triangle = self._triangle
        for index, kept in enumerate(triangle):
            length = sqrt(kept[index] * kept[index] + row[index] * row[index])
            cos, sin = kept[index] / length, row[index] / length
            triangle[index], row = blend(kept, cos, row, sin), blend(row, cos, kept, -sin)
            yield
        self._rows += 1
        self._squares = [sum_ + row[len(triangle) + i] ** 2 for i, sum_ in enumerate(self._squares)]

    def solve(self, fit: int) -> "tuple[list[float], float]":
        """The unknowns, and the root mean square misfit."""
        count = len(self._triangle)
        found = vector([0.0] * count + [-1.0 * (i == fit) for i in range(len(self._squares))])
        for index in range(count - 1, -1, -1):
            row = self._triangle[index]
            found[index] = -dot(row, found) / row[index]
        return list(found)[:count], sqrt(self._squares[fit] / self._rows)
