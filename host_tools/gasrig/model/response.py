"""A timed response as it was logged, and the times that can be read from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from math import isnan, nan
from statistics import fmean, linear_regression
from typing import Any

from gasrig.common.text import Text
from gasrig.model.terms import Outcome

STEADY = "steady"  # a series that only serves a response time, and is no row of the sheet
UNRESOLVED = "unresolved"  # in place of a time that the logged values cannot tell
SLOWEST_TIMED_S = 5  # an instrument that reports less often is timed from its display
NINETY_OF_STEADY = {
    "ninety_of_steady": Text(
        "Press Enter as the reading reaches 90 % of the steady reading.",
        "示值达到稳定示值的 90 % 时按回车。",
    )
}
PRESS_MARKS = {"ninety_of_steady": {"share": 0.9}}  # the firmware then shows the figure
_NEGLIGIBLE_ZERO = 0.005  # of the steady reading
_LAST_POINTS = 10
_MARK_AGE_S, _MARK_WITHIN = 300, 0.015  # of the step


@dataclass
class Response:
    """A time is None if the reading never got there, and NaN if the values are too far apart."""

    label: dict[str, Any]
    line: int
    began_ms: int
    points: list[tuple[float, float]] = field(default_factory=list)  # seconds, and the reading
    presses_s: list[float] | None = None  # where the operator was the stopwatch
    steady: float | None = None  # the reading that its item took beforehand
    zeros: dict[int, float] = field(default_factory=dict)  # at each trial of its item, by began_ms
    ending: str | None = None  # "settled", or the code of why not; None if it was cut short

    @property
    def zero_share(self) -> float:
        """The farthest that its item's trials began from zero, as a share of the steady reading."""
        farthest = max(map(abs, self.zeros.values()), default=0)
        return farthest and farthest / max(abs(self.steady or 0), farthest)

    @property
    def zero_pace(self) -> float:
        """How far the zero drifted in a second."""
        times_s = [ms / 1000 for ms in self.zeros]
        return linear_regression(times_s, [*self.zeros.values()])[0] if len(times_s) > 1 else 0

    @property
    def mark_is_stale(self) -> bool:
        """Whether the zero drifted too fast for the figure that the operator watched for."""
        step = (self.steady or 0) - next(iter(self.zeros.values()), 0)
        return bool(self.zeros) and abs(self.zero_pace) * _MARK_AGE_S > _MARK_WITHIN * step

    def crossing_s(self, threshold: float, pace: float = 0) -> float | None:
        """When the reading first rose through a value that moves at `pace` a second."""
        points = [(time_s, value - pace * time_s) for time_s, value in self.points]
        if self.label.get("under_range") or not points or points[0][1] >= threshold:
            return nan
        crossing = next(iter(_crossings(points, threshold)), None)
        if crossing is None:
            return nan if self.ending == "source_flagged" else None
        time_s, gap_s, before = crossing
        # A straight line is a fair guess only across a gap that is short, or late in the rise.
        late = before - points[0][1] >= 0.6 * (threshold - points[0][1])
        return time_s if gap_s <= max(2.5, time_s / (4 if late else 20)) else nan

    def onset_s(self, certified: float) -> float | None:
        """When the reading began to rise: the line through its 2 % and 10 % points, extended
        back to the baseline. The first change of digit would be noise as often as not."""
        if self.label.get("under_range") or not self.points:
            return nan
        baseline = self.points[0][1]
        rise = max(value for _, value in self.points) - baseline
        if rise < 0.04 * certified or self.ending == "no_response":
            return None
        final = certified if rise > certified / 2 else rise
        tenth_s, gap_s, _ = _crossings(self.points, baseline + 0.1 * final)[0]
        early = (each[0] for each in _crossings(self.points, baseline + 0.02 * final))
        early_s = max(time_s for time_s in early if time_s <= tenth_s)
        if gap_s > max(SLOWEST_TIMED_S + 0.5, tenth_s / 5):
            return nan
        return max(0.0, early_s - (tenth_s - early_s) / 4)

    def ninety_of_steady(self) -> tuple[float, float]:
        """The value that ends the time, and its pace.

        The definitions take the zero for zero. Where it is not, the value is 90 % of the way
        from the zero to where this trial settled, and drifts as the zero did.
        """
        if self.zero_share <= _NEGLIGIBLE_ZERO or self.began_ms not in self.zeros:
            return 0.9 * (self.steady or 0), 0
        if self.ending != "settled":
            return nan, 0
        pace = self.zero_pace
        final = fmean(value - pace * time_s for time_s, value in self.points[-_LAST_POINTS:])
        return 0.1 * self.zeros[self.began_ms] + 0.9 * final, pace


def _crossings(points: list[tuple[float, float]], level: float) -> list[tuple[float, float, float]]:
    """Each rise through a level, interpolated: its time, the gap it lies in, the value before."""
    return [
        (max(0.0, t0 + (t1 - t0) * (level - before) / (after - before)), t1 - t0, before)
        for (t0, before), (t1, after) in pairwise(points)
        if before < level <= after
    ]


def seconds(time_s: float | None) -> str:
    """Gives a response time as a sheet's cell: to 0.1 s, or the word for having none."""
    if time_s is None:
        return Outcome.NOT_REACHED.value
    return UNRESOLVED if isnan(time_s) else f"{time_s:.1f}"


def time_to_steady_share(response: Response) -> Mapping[str, str]:
    """The time to 90 % of the steady reading, under the name of the row that it is timed for."""
    row = response.label["series"]
    if response.presses_s is not None:
        time_s = nan if response.mark_is_stale else next(iter(response.presses_s), None)
        return {row: seconds(time_s)}
    threshold, pace = response.ninety_of_steady()
    if isnan(threshold):
        unsettled = response.ending == "unsettled"
        return {row: Outcome.NOT_SETTLED.value if unsettled else UNRESOLVED}
    return {row: seconds(response.crossing_s(threshold, pace))}
