"""The readings so far, from a log that arrives in pieces."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from gasrig.workflows.bench.so_far import SoFar


def reading(value):
    return "reading", {"value": value, "source": "instrument", "series": "error", "level": "20"}


EVENTS = [
    *(("item", {"name": "误差"}), reading("1"), ("rejected", {"value": "99"})),
    *(("item", {"name": "误差"}), reading("2"), ("done", {"name": "误差"})),  # begun again
    *(("item", {"name": "t"}), ("response", {"source": "instrument", "series": "t"})),
    *(("responded", {"settled": True, "source": "instrument"}), ("skipped", {"name": "t"})),
    *(("item", {"name": "drift"}), reading("3"), ("round", {"done": 1}), reading("4")),
    *(("item", {"name": "drift"}), ("kept", {"rounds": 1}), reading("5")),
]
LINES = [f"1 0 {kind} {json.dumps(fields, ensure_ascii=False)} hash" for kind, fields in EVENTS]
LOG = "\n".join(["0 0 trace 1.0 - hash", '0 0 reading {"val', *LINES, ""]).encode()


@settings(derandomize=True, max_examples=30)
@given(st.sets(st.integers(0, len(LOG))))
def test_only_readings_that_count_are_listed_however_the_log_is_cut(cuts):
    so_far = SoFar()
    for end in (*sorted(cuts), len(LOG)):
        so_far.feed(LOG[so_far.offset : end])
    listed = {n: (e.state, [r.value for r in e.readings]) for n, e in so_far.items.items()}
    assert listed == {
        "误差": ("done", ["2"]),
        "t": ("skipped", [None]),
        "drift": ("item", ["3", "5"]),
    }
