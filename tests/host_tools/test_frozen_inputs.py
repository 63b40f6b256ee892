"""A sheet and a job that use what version 0.2.0 added to their formats."""

from pathlib import Path

import gasrig
from gasrig.workflows.planning import make_plan

HERE = Path(__file__).parent


def test_a_sheet_with_readings_as_found_a_cmc_and_an_acknowledgement():
    analysis = gasrig.analyze(HERE / "sheets/frozen/acrylonitrile-v1-adjusted.csv")
    # As found: 2 - 0 and 45 - 50. Then 72.3 - 20 to tens, as its U is 120, and 49 - 50.
    assert [each.reported for each in analysis.as_found] == ["2.0", "-5.0"]
    assert [each.reported for each in analysis.select("error")] == ["50", "-1.0"]
    assert analysis.select("error")[1].reported_uncertainty == "1.5"  # the CMC: 3 % of 50
    assert not analysis.select("repeatability")
    (doubt,) = analysis.to_dict()["checks"]
    assert (doubt["key"], doubt["open"]) == ("outlier-02af64", False)


def test_a_job_with_two_detectors():
    steps = make_plan("acrylonitrile", HERE / "plans/frozen/job-1-detectors.toml").steps()
    first, second = (step for step in steps if step["do"] == "source")
    assert (first["via"], first["at_20_ma"]) == ("4-20mA", 100)
    assert (second["via"], second["unit"], second["byte_order"]) == ("modbus", 255, "dcba")


def test_a_modbus_step_keeps_its_order_on_which_the_plans_hash_rests():
    *_, step = (
        e
        for e in make_plan("acrylonitrile", HERE / "plans/frozen/job-1-detectors.toml").steps()
        if "via" in e
    )
    assert " ".join(step).endswith("unit function register type byte_order word_order decimals")


def test_a_job_of_version_2():
    steps = make_plan("cems", HERE / "plans/frozen/job-2.toml").steps()
    hcl, co = (step for step in steps if step["do"] == "source")
    assert (hcl["flag_mask"], hcl["flag_good"], hcl["decimals_register"]) == (0xFFFF, 1, 17)
    assert (co["via"], co["start_hex"], co["offset"]) == ("frame", "ff04", 4)
