"""A trend over its allowed band, as the parts of an SVG picture."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil, floor, log10
from typing import NamedTuple

from gasrig.workflows.bench.trend import Point

_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 412, 8, 128  # in a picture of 420 by 150
_LEAST_SPAN_S = 60
_LEAST_SHARE = 0.02  # of the value, so that noise does not look like a swing
_TIME_STEPS_S = (15, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 28800, 86400)


class Chart(NamedTuple):
    trace: str  # paths
    band: str
    levels: list[tuple[int, str]]  # each gridline's place and label
    times: list[tuple[int, str]]


def chart(points: Sequence[Point]) -> Chart | None:
    values = [each for point in points for each in point[1:3] if each is not None]
    if not values:
        return None
    if edges := [edge for point in points for edge in point.band or ()]:
        # So that a warm-up does not flatten the band: what is far outside it runs off the edge.
        reach = max(edges) - min(edges)
        near = (min(max(each, min(edges) - reach), max(edges) + reach) for each in values)
        values = [*near, *edges, values[-1]]
    margin = max((max(values) - min(values)) / 12, _LEAST_SHARE * max(0.5, *map(abs, values)) / 2)
    margin = margin if any(values) else 1
    low, high = min(values) - margin, max(values) + margin
    first_s = points[0].t_s
    span_s = max(_LEAST_SPAN_S, points[-1].t_s - first_s)

    def x(t_s: float) -> float:
        return round(_LEFT + (t_s - first_s) / span_s * (_RIGHT - _LEFT), 1)

    def y(value: float) -> float:
        return round(_BOTTOM - min(max((value - low) / (high - low), 0), 1) * (_BOTTOM - _TOP), 1)

    trace, pen, last = [], "M", 0.0
    for point in points:
        if point.lowest is None or point.highest is None:
            pen = "M"
            continue
        nearer_first = sorted({point.lowest, point.highest}, key=lambda value: abs(value - last))
        for last in nearer_first:
            trace.append(f"{pen}{x(point.t_s)} {y(last)}")
            pen = "L"
    bands = []
    for band, group in groupby(points, lambda point: point.band):
        if band:
            held = list(group)
            left, right = x(held[0].t_s), x(held[-1].t_s)
            bands.append(f"M{left} {y(band[0])}H{right}V{y(band[1])}H{left}Z")
    step_s = next((each for each in _TIME_STEPS_S if span_s / each <= 5), span_s)
    times = [
        (round(x(t_s)), _clock(t_s, step_s)) for t_s in _marks(first_s, first_s + span_s, step_s)
    ]
    step = _round_step((high - low) / 4)
    decimals = max(0, -floor(log10(step)))
    levels = [(round(y(value)), f"{value:z.{decimals}f}") for value in _marks(low, high, step)]
    return Chart("".join(trace), "".join(bands), levels, [each for each in times if each[0] < 400])


def _round_step(least: float) -> float:
    decade: float = 10 ** floor(log10(least))
    return next(decade * each for each in (1, 2, 5, 10) if decade * each >= least)


def _marks(low: float, high: float, step: float) -> Iterator[float]:
    return (count * step for count in range(ceil(low / step), floor(high / step) + 1))


def _clock(t_s: float, step_s: float) -> str:
    minutes, seconds = divmod(round(t_s), 60)
    return f"{minutes // 60}:{minutes % 60:02d}" + (f":{seconds:02d}" if step_s < 60 else "")
