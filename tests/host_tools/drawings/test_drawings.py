"""Each drawing is held to its board file, by following its lines."""

import copy
import csv
import io
import re
from functools import cache
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasrig.board_files import check_board, load_board, shipped_boards
from gasrig.common.bundled_files import BOARDS_DIR
from gasrig.drawings import draw
from gasrig.drawings.sheet import Box
from gasrig.drawings.sizing import duct_loss_pa, kv_m3_h
from support.nets import Nets

FROZEN = Path(__file__).parents[1] / "board_files" / "frozen"
BOARDS = {name: load_board(name) for name in shipped_boards()}
BOARDS |= {name: load_board(str(FROZEN / f"{name}.toml")) for name in ("pico-fume-1", "board-1")}


@cache
def drawn(name, language="en"):
    return draw(BOARDS[name], language)


def words_in(sheet, part):
    box = Box.around(part.symbol.points())
    return " ".join(
        each.text
        for each in sheet.labels
        if box.left < each.at.real < box.right and box.top < each.at.imag < box.bottom
    )


def word_near(sheet, point):
    return min(sheet.labels, key=lambda each: abs(each.at - point)).text


def check_against(board, drawings):
    sheet, parts = drawings.schematic, drawings.parts
    nets = Nets(sheet)
    strips = [each for each in sheet.placed if each.tag == "U1" and len(each.symbol.lines) == 1]
    pins = {
        int(name): (strip, name)
        for strip in strips
        for name, point in strip.symbol.pins.items()
        if re.match(rf"GP(IO)?{name}\b", word_near(sheet, point - 1))
    }

    def line_of(number):
        strip, name = pins.pop(number)
        return nets.follow(strip, name), word_near(sheet, strip.symbol.pins[name] + 10 - 1.9j)

    def parts_on(number):
        strip, name = pins[number]
        found = nets.on(nets.of(strip.symbol.pins[name]))
        return [words_in(sheet, part) for part, _ in found if part.tag[0] in "UB" and part != strip]

    for name, output in board["outputs"].items():
        if "pin" in output:
            (*tags, rail), signal = line_of(output["pin"])
            assert re.match(rf"{name}\b", signal) and str(output.get("pwm_hz", "")) in signal
            assert re.match("R" if name == "led" else "DRV|PWR|BUF", tags[0])
            if name.startswith(("cylinder", "zero")):
                assert (parts.tag_of(name) in tags, rail) == (True, "+24V_V")
        if "power_pin" in output:
            assert parts.tag_of(f"relay of {name}") in line_of(output["power_pin"])[0]
    if "enable" in board:
        assert line_of(board["enable"]["pin"]) == (["EN1", "DRV1", "K1", "+24V_S"], "enable")
    for name, contact in board["inputs"].items():
        (first, *_, last), signal = line_of(contact["pin"])
        assert (first[:2], last, signal) == ("DI", "GND", name)
    for name, port in board.get("serial", {}).items():
        for signal in ("tx", "rx"):
            assert line_of(port[signal])[1] == f"{name} {signal.upper()}"

    fitted = list(board["sensors"].items())
    fitted += [(n, p | {"part": "mcp4725"}) for n, p in board["outputs"].items() if "bus" in p]
    fitted += [
        ("", board[key] | {"part": part})
        for key, part in (("analogue", "ads1115"), ("clock", "ds3231"))
        if key in board
    ]
    for name, part in fitted:
        if "cs" in part:
            assert f"Rref {part['reference_ohm']} Ω {name}" in parts_on(part["cs"])[0]
            del pins[part["cs"]]
    for kind, key in (("i2c", "address"), ("spi", "cs")):
        for bus, wires in board.get(kind, {}).items():
            wanted = [(n, p) for n, p in fitted if key in p and p["bus"] == bus]
            for signal in wires.keys() - {"id"}:
                found = parts_on(wires[signal])
                strip, pin = pins.pop(wires[signal])
                assert word_near(sheet, strip.symbol.pins[pin] + 4.5 - 1.9j) == signal.upper()
                assert len(found) == len(wanted)
                for name, part in wanted:
                    address = f" 0x{part['address']:02X}" if kind == "i2c" else ""
                    assert any(part["part"].upper() + address in e and name in e for e in found)
    assert not pins, "the schematic has a pin that the board file has not"

    tags = {
        tag
        for each in (*sheet.placed, *drawings.gas_path.placed)
        for tag in each.tag.split()
        if not re.match(r"(DRV|PWR|BUF|AMP|EN|DI|AIX*)\d", tag)
    }
    listed = {tag.rpartition(".")[2] for tag in parts.by_tag}
    tubes = {tag for tag, part in parts.by_tag.items() if part.what.en.startswith("tubes")}
    assert tags == listed - tubes


def overlapping(boxes, others=None):
    """The boxes that overlap one of the others, or each other."""
    one, other = np.array(boxes)[:, None], np.array(others or boxes)[None]
    shared = np.minimum(one[..., 2:], other[..., 2:]) - np.maximum(one[..., :2], other[..., :2])
    counts = (shared > 0.05).all(axis=2).sum(axis=1)
    return [box for box, count in zip(boxes, counts, strict=True) if count > (not others)]


def check_tidy(sheet):
    assert Nets(sheet).loose_ends() == []
    lines = list(sheet.wires)
    for each in sheet.placed:
        lines += (pair for path in each.symbol.lines for pair in pairwise(path))
        lines += ((at - r * (1 + 1j), at + r * (1 + 1j)) for at, r in each.symbol.circles)
    ink = [Box.around((a - 0.05 - 0.05j, b, a, b + 0.05 + 0.05j)) for a, b in lines]
    words = [each.box for each in sheet.labels]
    assert overlapping(words) == overlapping(words, ink) == []
    assert overlapping([Box.around(each.symbol.points()) for each in sheet.placed]) == []


@pytest.mark.parametrize("name", BOARDS)
def test_every_pin_address_and_part_is_the_board_files(name):
    check_against(BOARDS[name], drawn(name))


def test_a_schematic_that_differs_from_its_board_file_is_found_out():
    for table, name, key, value in (
        ("outputs", "zero", "pin", 11),
        ("sensors", "bypass_lpm", "bus", "main"),
        ("sensors", "ambient_c", "address", 0x45),
    ):
        board = copy.deepcopy(BOARDS["pico-gas"])
        board[table][name][key] = value
        with pytest.raises(AssertionError):
            check_against(board, drawn("pico-gas"))


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("name", shipped_boards())
def test_nothing_overlaps_or_is_left_unconnected(name, language):
    check_tidy(drawn(name, language).schematic)
    check_tidy(drawn(name, language).gas_path)


@st.composite
def own_boards(draw_one):
    """On an ESP32-S3, which has the pins for everything that a board file may hold."""
    board = copy.deepcopy(BOARDS[draw_one(st.sampled_from(shipped_boards()))]) | {"wetted": {}}
    sensors, outputs = board["sensors"], board["outputs"]
    maybe = lambda: draw_one(st.booleans())  # noqa: E731
    for key in ("enable", "analogue", "clock", "serial"):
        if maybe():
            del board[key]
    for name in ("bypass_lpm", "reference_c"):
        if maybe():
            sensors.pop(name, None)
    if board["rig"] == "breath" and maybe():
        sensors["outlet_c"] = dict(sensors["block_c"])
    if board["rig"] == "fume" and maybe():
        meter = BOARDS["pico-gas-hcl"]["sensors"]["flow_lpm"]
        sensors["velocity_m_s"] = meter | {"shunt_ohm": 100}
    if board["rig"] == "gas" and maybe():
        outputs |= {"cylinder_7": {"pin": 0}, "cylinder_8": {"pin": 0}}
        board.pop("serial", None)
    drives = [{}, {"power_pin": 0}, {"power_pin": 0, "inverted": True}]
    for index, name in enumerate(n for n in ("heater", "valve", "fan", "carrier") if n in outputs):
        pwm = {"pin": 0, "pwm_hz": 25_000} | draw_one(st.sampled_from(drives))
        outputs[name] = pwm if maybe() else {"bus": "main", "address": 0x61 + index}
    free = iter([1, 2, *range(4, 18), 21, 38, 40, 41, 42, 47, 48, 18, 39])
    pinned = ("pin", "power_pin", "cs", "sda", "scl", "sck", "mosi", "miso", "tx", "rx")
    tables = [outputs, {"": board.get("enable", {})}, sensors, board["inputs"], board["i2c"]]
    for table in (*tables, board.get("spi", {}), board.get("serial", {})):
        for part in table.values():
            part.update({key: next(free, -1) for key in pinned if key in part})
    for kind in ("spi", "serial"):
        for number, bus in enumerate(board.get(kind, {}).values(), 1):
            bus["id"] = number
    return board | {"chip": "esp32s3"}


@pytest.mark.slow
@settings(max_examples=12, deadline=None, derandomize=True)
@given(own_boards().filter(lambda board: ": -1" not in str(board)), st.sampled_from(["en", "zh"]))
def test_a_board_file_of_ones_own_is_drawn_as_well(board, language):
    drawings = draw(check_board(board, "mine.toml"), language)
    check_against(board, drawings)
    check_tidy(drawings.schematic)
    check_tidy(drawings.gas_path)


def test_the_emergency_stop_and_the_enable_relay_cut_the_heater_but_not_the_fan():
    sheet = drawn("pico-fume").schematic
    nets, parts = Nets(sheet), drawn("pico-fume").parts

    def live_without(*open_tags):
        live, passing = {nets.of("+24V")}, [e for e in sheet.placed if e.tag[:1] in "FSKX"]
        for _ in passing:
            for each in passing:
                ends = {nets.of(point) for point in each.symbol.pins.values()}
                is_coil = each.tag[:1] == "K" and len(each.symbol.lines) == 1
                if ends & live and each.tag not in open_tags and not is_coil:
                    live |= ends
        return {name for name in ("+24V_H", "+24V_V", "+24V_S") if nets.of(name) in live}

    assert live_without() == {"+24V_H", "+24V_V", "+24V_S"}
    for name in ("emergency_stop", "relay of enable"):
        assert live_without(parts.tag_of(name)) == {"+24V_S"}
    assert live_without(parts.tag_of("relay of heater_relay")) == {"+24V_V", "+24V_S"}
    assert nets.follow(next(e for e in sheet.placed if "7" in e.symbol.pins), "7")[-1] == "+24V_S"


def test_the_sums_agree_with_hand_calculations():
    # 45 L/min are 2.516 m³/h at 0 °C; 2.516 / 514 × √(1.293 × 293.15 / (0.375 × 1.138)).
    assert kv_m3_h(45, 50, 37.5) == pytest.approx(0.1459, rel=0.002)
    # Choked: 0.5591 / (257 × 4.013) × √(1.293 × 293.15).
    assert kv_m3_h(10, 300, 290) == pytest.approx(0.01055, rel=0.002)
    assert duct_loss_pa(0.07) == pytest.approx((3.5 + 0.1 / 0.2985) * 135, rel=0.001)
    said = drawn("pico-fume").files()["parts.csv"].decode("utf-8-sig")
    assert "3780 m³/h at 518 Pa" in said
    assert "T 8 A, rated for 32 V DC; copper wire of 1.5 mm²" in said  # 1.25 × 150 / 24 = 7.8


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_list_gives_a_number_only_with_its_document_and_opens_as_text_in_excel(language):
    board = copy.deepcopy(BOARDS["pico-gas-hcl"])
    board["wetted"]["tubes"]["materials"] = '=1+1 {x} <b>&"聚四氟乙烯"'
    files = draw(check_board(board, "mine.toml"), language).files()
    assert files["parts.csv"].startswith(b"\xef\xbb\xbf")
    _, *rows = csv.reader(io.StringIO(files["parts.csv"].decode("utf-8-sig")))
    for _, count, _, needs, _, number, document in rows:
        assert int(count) and needs
        assert bool(document) != (number in ("not checked", "未核对"))
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]
    assert any(board["wetted"]["tubes"]["materials"] in row[3] for row in rows)
    page = ElementTree.fromstring(files["gas-path.svg"])
    assert (page.get("width"), page.get("height")) == ("420mm", "297mm")
    assert board["wetted"]["tubes"]["materials"] in "".join(page.itertext())


@pytest.mark.parametrize("name", shipped_boards())
def test_a_boards_page_shows_its_drawings_and_says_that_no_rig_has_been_built(name):
    page = (BOARDS_DIR / name / "README.md").read_text(encoding="utf-8")
    assert "No physical rig has been built" in page
    for file, content in drawn(name).files().items():
        assert f"({file})" in page
        kept = (BOARDS_DIR / name / file).read_bytes()
        assert kept.splitlines() == content.splitlines(), "run `make drawings`"
