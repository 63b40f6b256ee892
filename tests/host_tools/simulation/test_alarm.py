"""The alarm value, from a contact that blips, bounces or is latched, and on a line that fails."""

import pytest

from gasrig.device.questions import Question
from host_tools.simulation.short_runs import MODBUS, detector, events, outcome, until_prompt

pytestmark = pytest.mark.slow

CONTACT = {"setting": 20, "cylinder": 30.2, "signal": "contact"}
CLIMBING = {"instrument_lag_s": 10}


def alarm_test(keys=None, source=MODBUS, **alarm):
    return detector(["alarm"], CLIMBING | (keys or {}), source, alarm=CONTACT | alarm)


@pytest.mark.parametrize(
    ("keys", "alarm"),
    [
        ({"contact_blip_every_s": 1.3}, {}),
        ({"contact_blip_every_s": 0.7, "contact_bounce_s": 0.2}, {}),
        ({"contact_blip_every_s": 3}, {"relay": "normally_closed"}),
        ({"line_error_share": 0.2}, {}),
        ({}, {"signal": "operator"}),
    ],
)
def test_the_value_is_the_one_on_show_as_the_alarm_went_off(tmp_path, keys, alarm):
    found = outcome(alarm_test(keys, **alarm), tmp_path)
    assert found.values("alarm") == pytest.approx([20], abs=0.5)
    settings = found.record.blocks[0].settings
    assert [settings.text(f"alarm_{way}") for way in ("sound", "light", "vibration")] == [
        "works",
        "works",
        "absent",
    ]


def test_frames_lost_at_that_instant_are_bridged(tmp_path):
    rig = alarm_test()
    rig.run_until(lambda: rig.plant.instruments["instrument"].response > 19, 600)
    rig.world.set_fault("instrument:silent")
    rig.run_for(1.5)
    rig.world.set_fault("instrument:silent", False)
    assert outcome(rig, tmp_path).values("alarm") == pytest.approx([20], abs=0.4)


def test_a_line_that_is_dead_at_that_instant_gives_no_value(tmp_path):
    rig = alarm_test()
    rig.run_until(lambda: rig.plant.instruments["instrument"].response > 10, 600)
    rig.world.set_fault("instrument:silent")
    found = outcome(rig, tmp_path)
    assert (found.values("alarm"), "no value of it came close" in found.deviations) == ([], True)


@pytest.mark.parametrize("relay", [None, "normally_open", "normally_closed"])
def test_a_relay_that_is_already_latched_is_not_no_alarm(tmp_path, relay):
    rig = alarm_test(relay=relay)
    rig.world.set_fault("alarm_contact:latched")
    found = outcome(rig, tmp_path)
    assert found.values("alarm") == []
    assert "in its alarm state already" in found.deviations


def test_a_relay_that_the_adjustment_latched_is_reset_first(tmp_path):
    rig = detector(["adjustment", "alarm"], {"instrument_alarm_latches": 1}, alarm=CONTACT)
    until_prompt(rig, "reset_alarm")
    assert rig.plant.contact_closed("alarm_contact")
    assert outcome(rig, tmp_path).values("alarm") == pytest.approx([20], abs=1)


def test_a_loose_contact_is_not_a_detector_that_fails_to_alarm(tmp_path):
    rig = alarm_test()
    rig.world.set_fault("alarm_contact:open")
    found = outcome(rig, tmp_path)
    assert (found.values("alarm"), "its alarm contact did not move" in found.deviations) == (
        [],
        True,
    )


def test_with_nobody_there_the_contact_is_read_and_no_indication_is_made_up(tmp_path):
    rig = alarm_test()
    rig.technician = None
    found = outcome(rig, tmp_path)
    assert found.values("alarm") == pytest.approx([20], abs=0.3)
    assert found.record.blocks[0].settings.text("alarm_sound") is None


def test_a_typed_alarm_that_was_out_of_band_is_taken_again_from_zero(tmp_path):
    rig = alarm_test(source={"via": "typed"})
    rig.run_until(lambda: rig.plant.instruments["instrument"].response > 19, 600)
    rig.world.set_fault("valve:stuck_shut")
    rig.run_for(1.5)
    rig.world.set_fault("valve:stuck_shut", False)
    assert "again" in until_prompt(rig, "reset_alarm")
    found = outcome(rig, tmp_path)
    assert (len(events(rig, "rejected")), events(rig, "item").count({"name": "alarm"})) == (1, 2)
    assert found.values("alarm") == pytest.approx([20], abs=0.3)
    assert "1 reading(s) were taken again" in found.deviations


@pytest.mark.parametrize(("typed", "sent"), [("11-", "11-"), ("y n 无", "10-"), ("１０－", "10-")])
def test_the_indications_are_three_signs(typed, sent):
    prompt = {"key": "alarm_indications", "text": "", "kind": "text", "may_fail": False}
    assert Question(prompt).take(typed) == sent
    assert "three signs" in Question(prompt).take(typed[:-1]).en
