"""A typed instrument settles no faster than a wired one, and the estimate knows it."""

import pytest

from gasrig.simulation.run import simulate
from gasrig.workflows.planning import plan_for_job

SOURCES = {"cems": ("HCl", "CO"), "acrylonitrile": ("instrument",)}


def typed_plan(spec, **job):
    sources = {name: {"via": "typed"} for name in SOURCES[spec]}
    return plan_for_job(spec, {"sources": sources, **job}, "job", virtual=True)


# How long the whole procedures took on the virtual rig, and the limits of gasrig 0.2.0's plans.
@pytest.mark.parametrize(
    ("spec", "simulated_s", "max_s"), [("cems", 33513, 133891), ("acrylonitrile", 20750, 74725)]
)
def test_a_typed_plan_counts_the_settling_and_needs_no_more_room(spec, simulated_s, max_s):
    header = typed_plan(spec).steps()[0]
    assert header["expected_s"] == pytest.approx(simulated_s, rel=0.15)
    assert header["max_s"] == pytest.approx(max_s, rel=0.005)


@pytest.mark.slow
def test_a_typed_item_takes_about_as_long_as_its_plan_says():
    plan = typed_plan("acrylonitrile", items=["response_time"])
    assert plan.expected_s == pytest.approx(len(simulate(plan).truth), rel=0.3)
