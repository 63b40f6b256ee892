import copy
import datetime
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gasrig.board_files import check_board, load_board, shipped_boards
from gasrig.board_files.chips import CHIPS
from gasrig.board_files.rigs import RIGS
from gasrig.board_files.wiring import Wiring
from gasrig.common.bundled_files import BOARDS_DIR
from gasrig.common.errors import InputError
from virtual.bench import VirtualRig

FROZEN = Path(__file__).with_name("frozen") / "board-1.toml"
SHIPPED = {name: load_board(name) for name in shipped_boards()}


def changed(name, key, value):
    board = table = copy.deepcopy(SHIPPED[name])
    *path, last = key.split(".")
    for part in path:
        table = table.setdefault(part, {})
    if value is None:
        del table[last]
    else:
        table[last] = value
    return board


def keys_of(table, prefix=""):
    for key, value in table.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from keys_of(value, f"{prefix}{key}.")


def boot(board):
    rig = VirtualRig(board)
    rig.run_for(1)
    return rig


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_board_boots_with_every_sensor_answering(name):
    status = boot(SHIPPED[name]).command("status")
    assert (status["state"], status["faults"]) == ("idle", {})


def test_the_manual_gives_each_limits_bounds():
    page = (BOARDS_DIR.parent / "docs" / "boards.md").read_text(encoding="utf-8")
    for rig, rules in RIGS.items():
        for name, (low, high) in rules.limits.items():
            assert f"| {rig} | `{name}` | {low:g} to {high:g} |" in page


def test_the_first_format_still_loads_and_its_correction_is_applied():
    board = load_board(str(FROZEN))
    sensors = boot(board).command("status")["sensors"]
    assert sensors["outlet_c"] == pytest.approx(1.002 * 23 - 0.04, abs=0.02)
    board["corrections"]["outlet_c"]["offset"] = 1.5
    assert boot(board).command("status")["sensors"]["outlet_c"] == pytest.approx(24.546, abs=0.02)


@pytest.mark.parametrize("path", sorted(FROZEN.parent.iterdir()), ids=lambda path: path.stem)
def test_every_released_board_file_loads_and_drives_its_rig(path):
    rig = boot(load_board(str(path)))
    rig.command("selftest")
    assert rig.run_until(lambda: len(rig.controller.activity.status(0)["checks"]) >= 3, 30)
    assert {check[1] for check in rig.controller.activity.status(0)["checks"]} == {"passed"}


def test_pico_pins_are_those_of_its_pinout_diagram():
    pico = CHIPS["rp2"]
    assert pico.bus_pins("i2c", 1, "sda") == [2, 6, 10, 14, 18, 22, 26]
    assert pico.bus_pins("serial", 0, "tx") == [0, 12, 16, 28]
    assert pico.bus_pins("serial", 1, "rx") == [5, 9, 21]
    assert pico.bus_pins("spi", 1, "sck") == [10, 14, 26]
    assert [pico.pin_name(pin).en[-3:-1] for pin in (10, 16, 22, 26, 28)] == [
        "14",
        "21",
        "29",
        "31",
        "34",
    ]


@pytest.mark.parametrize(
    ("name", "key", "value", "said"),
    [
        ("pico-breath", "outputs.zero.pin", 2, "already used by outputs.heater.pin"),
        ("pico-breath", "inputs.button.pin", 4, "already used by i2c.main.sda"),
        ("pico-breath", "outputs.zero.pin", 25, "not on a Pico's header"),
        ("pico-breath", "i2c.main.sda", 26, "cannot be sda for id 0"),
        ("pico-breath", "spi.main.id", 1, "cannot be sck for id 1"),
        ("pico-breath", "serial.serial2.id", 0, "already used by serial.serial1"),
        ("pico-breath", "analogue.address", 0x48, "already used by sensors.outlet_c"),
        ("pico-breath", "sensors.outlet_c.address", 0x50, "It can have 0x48"),
        ("pico-breath", "sensors.outlet_c.bus", "other", "no bus other"),
        ("pico-breath", "sensors.outlet_c.adress", 1, "Did you mean address?"),
        ("pico-breath", "sensors.flow_lpm.part", "sht4x", "Use sfm3003"),
        ("pico-breath", "outputs.heater.pwm_hz", 1, "greater than or equal to 20"),
        ("pico-breath", "outputs.heater.pwm_hz", None, "give pin and pwm_hz"),
        ("pico-breath", "enable.pin", 3, "enable.pin: pin 3 is already used"),
        ("pico-breath", "build.supply_kpa", 100, "65 kPa"),
        ("pico-gas", "build.heater_w", 50, "build.heater_w"),
        ("pico-gas", "wetted.flow_lpm", {"made_for": ["hcl"]}, "corrodes"),
        ("pico-gas", "wetted.valve", {"made_for": []}, "Did you mean valves?"),
        ("pico-gas", "wetted.tubes.made_for", ["H Cl"], "by its formula"),
        ("pico-gas", "wetted.tubes.made_for", datetime.date(2026, 1, 5), "made_for"),
        ("esp32s3-breath", "enable.pin", 39, "can be high"),
        ("pico-breath", "outputs.heater.pin", 7, "share a PWM slice"),
        ("pico-breath", "outputs.heater.pin", 22, "one PWM channel"),
        ("pico-breath", "outputs.zero.pwm_hz", 100, "on or off"),
        ("pico-breath", "outputs.zero.pin", "10", "valid integer"),
        ("pico-breath", "outputs.zero.pin", True, "valid integer"),
        ("pico-breath", "outputs.heater_relay", None, "this is required"),
        ("pico-breath", "outputs.heeter", {"pin": 7}, "Did you mean heater?"),
        ("pico-breath", "inputs.emergency_stop", None, "this is required"),
        ("pico-breath", "limits.max_block_c", None, "this is required"),
        ("pico-breath", "limits.max_block_c", 500, "from 50 to 100"),
        ("pico-breath", "limits.max_block_c", float("nan"), "finite"),
        ("pico-breath", "limits.min_flow_lpm", 0, "from 4 to 10"),
        ("pico-breath", "corrections.outlet_c.offset", -20, "within ±2"),
        ("pico-breath", "corrections.block_c.gain", 0.85, "0.95 to 1.05"),
        ("pico-breath", "corrections.outlet.gain", 1, "Did you mean outlet_c?"),
        ("pico-breath", "name", datetime.date(2026, 1, 5), "valid string"),
        ("pico-breath", "format", 4, "newer gasrig"),
        ("pico-gas", "inputs.exhaust_running", None, "this is required"),
        ("pico-gas", "limits.purge_s", 0, "from 30 to"),
        ("pico-fume", "limits.min_atomiser_c", 20, "from 120 to"),
        ("pico-fume", "outputs.fan.power_pin", None, "give a power_pin"),
        ("pico-fume", "outputs.fan.power_pin", 2, "already used by outputs.heater.pin"),
        ("pico-fume", "outputs.oil.min_duty", 0.95, "0.5"),
        ("pico-fume", "outputs.oil_valve.inverted", True, "on or off"),
        ("pico-breath", "outputs.carrier.inverted", True, "give pin and pwm_hz"),
        ("esp32s3-breath", "outputs.heater.pin", 0, "strapping"),
        ("esp32s3-breath", "inputs.button.pin", 19, "USB"),
        ("esp32s3-breath", "outputs.zero.pin", 30, "flash"),
        ("esp32s3-breath", "outputs.zero.pin", 23, "does not exist"),
        ("esp32s3-breath", "outputs.zero.pin", 39, "can be high"),
        ("esp32s3-breath", "serial.serial1.id", 0, "1 or 2"),
    ],
)
def test_a_wrong_definition_is_refused_with_its_place(name, key, value, said):
    with pytest.raises(InputError) as caught:
        check_board(changed(name, key, value), "my.toml")
    assert said in str(caught.value)
    assert all(fault.startswith("my.toml") for fault in caught.value.faults)
    for fault in caught.value.texts:
        assert re.search("[一-鿿].*[。？]$", fault.zh)
        assert not re.search("[a-z]+ [a-z]+ [a-z]+", fault.zh)


@pytest.mark.parametrize("name", SHIPPED)
def test_wiring_tables_come_in_chinese_and_line_up_in_a_terminal(name):
    for table in Wiring(SHIPPED[name]).tables("zh").split("\n\n"):
        assert not re.search("[a-z]{2,} [a-z]{2,}", table)
        # GBK spends two bytes on each character that takes two columns.
        assert len({len(row.replace("Ω", "R").encode("gbk")) for row in table.splitlines()}) == 1


def test_a_parts_wires_are_given_in_both_languages():
    assert Wiring(SHIPPED["pico-breath"]).of("outlet_c") == (
        "TMP117 at 0x48 (ADD0 to GND), SDA GP4 (pin 6), SCL GP5 (pin 7)",
        "TMP117，地址 0x48（ADD0 接 GND），SDA 接 GP4（第 6 脚），SCL 接 GP5（第 7 脚）",
    )


def test_every_fault_is_given_at_once():
    board = changed("pico-gas", "outputs.zero.pin", 7)
    board["limits"]["purge_s"] = 1
    with pytest.raises(InputError) as caught:
        check_board(board, "my.toml")
    assert len(caught.value.faults) == 2


def test_an_unknown_name_lists_the_boards():
    with pytest.raises(InputError, match=r"pico-fume.*Did you mean pico-gas"):
        load_board("pico_gas")


@pytest.mark.slow
@given(st.data())
def test_whatever_is_accepted_boots(data):
    name = data.draw(st.sampled_from(sorted(SHIPPED)))
    key = data.draw(st.sampled_from(list(keys_of(SHIPPED[name]))))
    value = data.draw(st.none() | st.integers(-1, 80) | st.sampled_from([0.5, "main", {}, []]))
    try:
        board = check_board(changed(name, key, value), "my.toml")
    except InputError:
        return
    assert boot(board).command("status")["faults"] == {}
    assert Wiring(board).tables()
