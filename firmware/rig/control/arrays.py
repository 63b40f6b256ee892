"""Array work: in ulab where the image has it, and with the same answers in plain Python."""

from array import array

try:
    from ulab import numpy as np
except ImportError:
    np = None

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

USES_ULAB = np is not None


def floats(size: int) -> "array[float]":
    """Single-precision zeros, in one allocation."""
    return array("f", bytearray(4 * size))


class Window:
    """The latest `size` values of a signal. The statistics of an empty window are 0."""

    def __init__(self, size: int) -> None:
        if size < 1:
            raise ValueError("a window must hold at least one value")
        self._values = floats(size)
        self.clear()

    def clear(self) -> None:
        self._next = 0
        self.full = False

    def add(self, value: float) -> None:
        self._values[self._next] = value
        self._next += 1
        if self._next == len(self._values):
            self._next = 0
            self.full = True

    def _in_order(self) -> "array[float]":
        newer = self._values[: self._next]
        return self._values[self._next :] + newer if self.full else newer

    def mean(self) -> float:
        values = self._in_order()
        if not values:
            return 0.0
        # Sums are taken about one of the values, to keep the digits that single precision has.
        first = values[0]
        if np:
            return first + float(np.mean(np.array(values) - first))
        return first + sum(value - first for value in values) / len(values)

    def spread(self) -> float:
        values = self._in_order()
        if not values:
            return 0.0
        if np:
            vector = np.array(values)
            return float(np.max(vector) - np.min(vector))
        return max(values) - min(values)

    def drift(self) -> float:
        """The rise of the least-squares line from the oldest value to the newest."""
        values = self._in_order()
        count = len(values)
        if count < 2:
            return 0.0
        first = values[0]
        if np:
            weights = np.linspace(1 - count, count - 1, count)
            moment = float(np.dot(weights, np.array(values) - first))
        else:
            moment = sum((2 * i + 1 - count) * (values[i] - first) for i in range(count))
        return 6.0 * moment / (count * (count + 1))


def vector(values: "list[float]") -> "Any":
    """What `dot`, `product` and `blend` work on."""
    return np.array(values) if np else values


def dot(first: "Any", second: "Any") -> float:
    if np:
        return float(np.dot(first, second))
    total = 0.0
    for a, b in zip(first, second):
        total += a * b
    return total


def product(first: "Any", second: "Any") -> "Any":
    return first * second if np else [first[i] * second[i] for i in range(len(first))]


def lagged(values: "Any", kept: "Any", goal: float) -> "Any":
    """One step of first-order lags towards `goal`. Each keeps its own share of the way there."""
    if np:
        return (values - goal) * kept + goal
    return [goal + (value - goal) * share for value, share in zip(values, kept)]


def blend(first: "Any", a: float, second: "Any", b: float) -> "Any":
    """a × first + b × second."""
    if np:
        return first * a + second * b
    return [first[i] * a + second[i] * b for i in range(len(first))]
