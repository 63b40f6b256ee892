"""A rig is held to the gases that its parts are made for, and to the room that it has."""

from pathlib import Path

import pytest

from gasrig.board_files import load_board
from gasrig.device.flashing import Flashed
from gasrig.simulation.room import needed_bytes
from gasrig.workflows.fitness import unfit_for_gases
from gasrig.workflows.flash import what_fits
from rig.base.errors import RefusedError
from support.rigs import board, plan_of, rig_for

RELEASED_GAS_BOARD = str(Path(__file__).with_name("frozen") / "pico-gas-1.toml")


@pytest.mark.parametrize("name", ["pico-gas", RELEASED_GAS_BOARD])
def test_hydrogen_chloride_through_an_sfm4300_is_warned_of(name):
    (warning,) = unfit_for_gases(load_board(name), plan_of("cems", items=["error"]))
    assert warning.en.startswith("HCl will pass")
    assert "the flow sensor, bypass flow sensor" in warning.en
    assert "pico-gas-hcl" in warning.zh


@pytest.mark.parametrize(
    ("name", "spec"),
    [("pico-gas-hcl", "cems"), ("pico-gas", "acrylonitrile"), ("pico-breath", "breath-alcohol")],
)
def test_a_rig_that_is_built_for_its_gases_is_not(name, spec):
    assert unfit_for_gases(load_board(name), plan_of(spec, items=["error"])) == []


def test_a_part_whose_list_leaves_a_gas_out_is_named():
    definition = load_board("pico-gas-hcl")
    definition["wetted"]["valves"]["made_for"] = ["hcl", "CO"]
    (warning,) = unfit_for_gases(definition, plan_of("acrylonitrile", items=["error"]))
    assert "acrylonitrile will pass" in warning.en and "it: the valves." in warning.en


@pytest.mark.slow
def test_the_room_that_is_said_to_be_needed_is_enough_and_little_more():
    plan = plan_of("cems")
    free_bytes = needed_bytes(board("gas"), plan) - len(plan.sealed())
    rig = rig_for(plan)
    rig.storage.capacity_bytes += free_bytes - 8192 - rig.storage.free_bytes()
    with pytest.raises(RefusedError, match="KiB are free"):
        rig.command("start")
    rig.storage.capacity_bytes += 8192
    assert rig.command("start") == {"run": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("free_kib", "logs_kib", "said"),
    [(880, 0, "It fits."), (40, 840, "logs are pulled"), (40, 0, "too small")],
)
def test_flashing_says_which_procedures_fit(free_kib, logs_kib, said):
    flashed = Flashed(board("fume"), 0, 0, [], "", free_kib * 1024, logs_kib * 1024)
    room, *procedures = (line.en for line in what_fits(flashed))
    assert f"{free_kib} KiB free" in room
    assert [line.split()[0] for line in procedures] == ["fume", "fume-reference"]
    assert all(said in line for line in procedures)
