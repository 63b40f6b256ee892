"""What the Run page works out from a plan and from nine hours of values."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasrig.console.work.charts import chart
from gasrig.workflows.bench.plan_summary import PlanSummary
from gasrig.workflows.bench.tickets import tickets
from gasrig.workflows.bench.trend import MOST_POINTS, Point, Trend


def test_nine_hours_take_no_more_room_than_one_and_keep_a_single_spike():
    trend = Trend()
    for second in range(0, 9 * 3600, 2):
        trend.add(
            second, {"outlet_c": 36.5 if second == 12_344 else 34.0}, {"outlet_c": (33.5, 34.5)}
        )
    trend = Trend.from_dict(json.loads(json.dumps(trend.to_dict())))
    points = trend.points("outlet_c", whole=True)
    assert MOST_POINTS / 2 <= len(points) <= MOST_POINTS
    (spike,) = [each for each in points if each.highest == 36.5]
    assert 12_344 - 9 * 3600 / 150 < spike.t_s <= 12_344
    assert chart(points).band.count("M") == 1


def test_no_line_crosses_a_time_when_nothing_was_seen():
    trend = Trend()
    for second in (*range(60), *range(600, 660)):
        if second == 600:
            trend.add_gap(second)
        trend.add(second, {"flow_lpm": 0.5}, {})
    for whole in (True, False):
        assert chart(trend.points("flow_lpm", whole=whole)).trace.count("M") == 2


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=20), st.integers(1, 40_000))
def test_a_chart_stays_in_its_frame(values, step_s):
    drawn = chart([Point(n * step_s, value, value, None) for n, value in enumerate(values)])
    for x, y in re.findall(r"([\d.-]+) ([\d.-]+)", drawn.trace):
        assert 46 <= float(x) <= 412
        assert 8 <= float(y) <= 128
    assert 1 <= len(drawn.levels) <= 5


STEPS = [
    {"do": "plan", "expected_s": 10_000},
    {"do": "source", "name": "meter", "via": "typed"},
    {"do": "item", "title": "A", "left_s": 10_000},
    {"do": "read", "into": [{"source": "wired"}]},
    {"do": "item", "title": "B", "left_s": 8000},
    {"do": "repeat", "times": 3, "every_s": 3600},
    {"do": "read", "into": [{"source": "meter"}]},
    {"do": "again"},
    {"do": "item", "title": "A", "left_s": 500},
]


@pytest.mark.parametrize(
    ("item", "left_s", "step", "rounds", "said"),
    [
        ("A", 9800, "steady", [], "in about 30 min"),
        ("B", 7900, "read", [[1, 3]], "during this item"),
        ("B", 7400, "wait", [[2, 3]], "in about 50 min"),
        ("A", 400, "steady", [], "not before the end"),
    ],
)
def test_when_the_operator_is_next_needed(item, left_s, step, rounds, said):
    activity = {"item": item, "left_s": left_s, "step": step, "rounds": rounds}
    assert PlanSummary(STEPS).operator_needed({"activity": activity}).en == said


def test_an_item_that_overruns_leaves_the_later_ones_their_time():
    steps = [{"do": "item", "title": name, "left_s": s} for name, s in (("A", 900), ("B", 600))]
    left = [PlanSummary(steps).left_s({"item": "A", "left_s": each}) for each in (700, 100)]
    assert left == [700, 600]


def test_a_ticket_of_format_1_opens_whole():
    (ticket,) = tickets(Path(__file__).parent / "frozen")
    assert (ticket.job_ids, ticket.by_hand, ticket.ended, ticket.resumable) == (
        [1],
        True,
        True,
        True,
    )
    assert "气瓶" in ticket.warning.zh
    assert len(Trend.from_dict(ticket.trend).points("instrument", whole=True)) == 3
