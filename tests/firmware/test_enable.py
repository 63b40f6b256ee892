"""The actuators' supply, which lasts only while the tick toggles its pin."""

import pytest

from gasrig.board_files import load_board
from support.rigs import blank_plan, started
from virtual.bench import VirtualRig


def flowing_and_heating():
    plan = blank_plan("breath")
    plan.set(flow_lpm=16, outlet_c=34)
    plan.gas("cylinder_1")
    plan.wait(60)
    return plan


@pytest.mark.parametrize("name", ["pico-breath", "esp32s3-breath"])
@pytest.mark.parametrize("ticks", [100, 101], ids=["pin low", "pin high"])
def test_a_processor_that_stops_with_its_pins_driven_switches_everything_off(name, ticks):
    rig = VirtualRig(load_board(name), flowing_and_heating().sealed())
    rig.command("start")
    rig.run_for(ticks / 10)
    assert rig.plant.duty > 0.5 and rig.plant.valve.flow_lpm > 10
    rig.world.watchdog_due_ms = None  # as in a bootloader
    rig.world.sleep_ms(2200)
    assert not any(rig.world.outputs[each] for each in ("heater", "heater_relay", "cylinder_1"))


def test_at_rest_a_driver_that_has_shorted_opens_no_valve():
    rig = VirtualRig(load_board("pico-gas"))
    rig.world.drive(11, 1)
    rig.run_for(1)
    assert rig.world.outputs["cylinder_1"] == 0


def test_one_open_sample_of_the_emergency_stop_ends_no_run_and_two_do():
    rig = started(flowing_and_heating())
    for pressed_s, trips in ((0.1, False), (0.2, True)):
        rig.run_for(2)
        rig.world.set_fault("emergency_stop:pressed")
        rig.run_for(pressed_s)
        rig.world.set_fault("emergency_stop:pressed", False)
        assert bool(rig.controller.trip_cause) == trips
