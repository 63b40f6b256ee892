import random
import struct

import pytest

from firmware.instruments.bench import Bench, register_reply, sealed

TWO_REGISTERS = ({"register": 0}, {"register": 1})
FLAGGED = {"flag_register": 9, "flag_mask": 0x0102}


def prompt(request):
    """An instrument whose register n holds 100 + n."""
    return [(30, register_reply(request, 100 + request[3]))]


def holding(registers):
    return lambda request: [(30, register_reply(request, registers[request[3]]))]


def test_sources_and_units_take_turns_at_their_own_pace():
    asked = []
    configs = ({"period_s": 0.5}, {"register": 1, "unit": 2, "function": 4, "period_s": 2})
    bench = Bench("modbus", *configs, answer=lambda r: asked.append(r[:2]) or prompt(r))
    assert bench.run(20) == ["100", "101"]
    assert (asked.count(b"\x01\x03"), asked.count(b"\x02\x04")) == (40, 10)


@pytest.mark.parametrize("late_ms", [*range(850, 3500, 100), 5000, 9000])
@pytest.mark.parametrize("remembers", [False, True])
def test_one_late_reply_is_never_another_registers(late_ms, remembers):
    def busy_once(request):
        [(delay_ms, reply)] = prompt(request)
        left_ms = 2100 + late_ms - bench.now_ms
        if bench.now_ms < 2100 or left_ms <= 0:
            return [(delay_ms, reply)]
        # What is asked meanwhile is either lost, or answered right afterwards.
        if bench.now_ms == 2100:
            return [(left_ms, reply)]
        return [(left_ms + 150, reply)] * remembers

    bench = Bench("modbus", *TWO_REGISTERS, answer=busy_once)
    assert bench.run(20) == ["100", "101"]
    assert bench.seen == [{"100"}, {"101"}]


@pytest.mark.parametrize("late_ms", range(950, 3000, 100))
def test_replies_that_are_always_late_are_never_mixed_up(late_ms):
    bench = Bench("modbus", *TWO_REGISTERS, answer=lambda r: [(late_ms, prompt(r)[0][1])])
    assert bench.run(60) == ["does not answer"] * 2
    assert bench.seen == [set(), set()]


def test_a_slow_reply_within_the_limit_is_read():
    bench = Bench("modbus", *TWO_REGISTERS, answer=lambda r: [(880, prompt(r)[0][1])])
    assert bench.run(2) == ["100", "101"]


@pytest.mark.parametrize("dead", [{"unit": 2, "register": 7}, {"register": 7}])
def test_a_dead_source_does_not_starve_the_other(dead):
    bench = Bench("modbus", {}, dead, answer=lambda r: prompt(r) * (r[3] != 7))
    bench.run(5)
    assert all(bench.tick() == ["100", "does not answer"] for _ in range(300))


def test_a_silent_instrument_is_dropped_and_read_again_when_it_is_back():
    bench = Bench("modbus", answer=prompt)
    assert bench.run(1) == ["100"]
    bench.answer = None
    assert bench.run(3) == ["100"]
    assert bench.run(2) == bench.run(28) == ["does not answer"]
    bench.answer = prompt
    assert bench.run(4.5) == ["100"]


@pytest.mark.parametrize("cut", range(18))
@pytest.mark.parametrize(("register", "kind"), [(0, "uint16"), (0x200, "uint16"), (0x400, "int32")])
def test_echo_and_stray_bytes_are_skipped(register, kind, cut):
    """The echo of a request for register 0x400, and a stray zero, make a sound reply."""

    def echoing(request):
        data = (403).to_bytes(2 * request[5], "big")
        heard = request + b"\x00" + sealed(request[:2] + bytes((len(data),)) + data) + b"\xff"
        return [(10, heard[:cut]), (150, heard[cut:])]

    bench = Bench("modbus", {"register": register, "type": kind, "high": 1e9}, answer=echoing)
    bench.run(3)
    assert (bench.seen, bench.sources[0].glitches) == ([{"403"}], 0)


@pytest.mark.parametrize(
    ("reply", "fault"),
    [
        (sealed(b"\x02\x03\x02\x00\x07"), "sends nothing readable"),
        (sealed(b"\x01\x04\x02\x00\x07"), "sends nothing readable"),
        (sealed(b"\x01\x03\x02\x00\x07")[:-1], "sends nothing readable"),
        (b"\x01\x03\x02\x00\x07\x00\x00", "failed its CRC"),
        (sealed(b"\x01\x83\x06"), "cannot answer now (exception 6)"),
    ],
)
def test_a_damaged_reply_is_a_gap_and_the_next_is_taken(reply, fault):
    bench = Bench("modbus", answer=prompt)
    bench.run(1)
    bench.answer = lambda request: [(30, reply)]
    assert bench.run(1) == ["100"]
    bench.answer = prompt
    bench.run(0.3)
    assert (bench.sources[0].at_ms, bench.sources[0].gaps) == (2200, 1)
    bench.answer = lambda request: [(30, reply)]
    assert bench.run(6) == [fault]
    assert bench.sources[0].line_fault


@pytest.mark.parametrize(
    ("reply", "fault"),
    [
        (sealed(b"\x01\x83\x04"), "gave Modbus exception 4 (device failure)"),
        (sealed(b"\x01\x03\x02\xff\xff"), "is out of range (65535)"),
    ],
)
def test_a_bad_reply_withdraws_the_value_before_it(reply, fault):
    bench = Bench("modbus", answer=prompt)
    assert bench.run(1) == ["100"]
    bench.answer = lambda request: [(30, reply)]
    assert bench.run(1) == [fault]


@pytest.mark.parametrize("value", [float("nan"), float("inf"), -3.4e38])
def test_a_float_that_is_no_measurement(value):
    reply = sealed(b"\x01\x03\x04" + struct.pack(">f", value))
    bench = Bench("modbus", {"type": "float32"}, answer=lambda request: [(30, reply)])
    assert bench.run(1) == ["sent no number"]


def test_a_value_counts_only_between_two_clear_statuses():
    registers = {0: 5, 9: 0xFEFD}
    bench = Bench("modbus", FLAGGED, answer=holding(registers))
    assert bench.run(1) == ["5"]
    assert bench.sources[0].at_ms == 400  # when the value came again, not its status
    registers.update({0: 666, 9: 0x0100})
    assert bench.run(2) == ["flagged its value"]
    bench.tick()  # the value is asked for, and the fault then ends
    registers.update({0: 6, 9: 0})
    assert bench.run(2) == ["6"]
    assert bench.seen == [{"5", "6"}]


@pytest.mark.parametrize(
    ("mask", "good", "warming", "ready"),
    [(0xFFFF, 1, 0, 1), (0x8000, 0x8000, 0x7FFF, 0x8003), (0x000F, 2, 0x0013, 0x0012)],
)
def test_a_ready_bit_or_a_state_code(mask, good, warming, ready):
    registers = {0: 666, 9: warming}
    keys = {"flag_register": 9, "flag_mask": mask, "flag_good": good}
    bench = Bench("modbus", keys, answer=holding(registers))
    assert bench.run(3) == ["flagged its value"]
    registers.update({0: 6, 9: ready})
    assert (bench.run(2), bench.seen) == (["6"], [{"6"}])


@pytest.mark.parametrize("tick", range(25))
def test_a_warm_up_value_is_not_taken_whenever_the_warm_up_ends(tick):
    registers = {0: 666, 9: 0}
    keys = {"flag_register": 9, "flag_mask": 0xFFFF, "flag_good": 1}
    bench = Bench("modbus", keys, answer=holding(registers))
    for _ in range(tick):
        bench.tick()
    registers.update({0: 6, 9: 1})
    bench.run(3)
    assert bench.seen == [{"6"}]


@pytest.mark.parametrize("tick", range(10, 25))
def test_the_point_follows_the_range_whenever_that_changes(tick):
    registers = {0: 995, 1: 1, 9: 0}
    bench = Bench("modbus", FLAGGED | {"decimals_register": 1}, answer=holding(registers))
    bench.run(tick / 10)
    registers.update({0: 101, 1: 0})
    assert (bench.run(3), bench.seen) == (["101"], [{"99.5", "101"}])


@pytest.mark.parametrize(
    ("keys", "registers", "read"),
    [
        ({"type": "int16"}, {0: 0xFFFD, 1: 2}, "-0.03"),
        ({"byte_order": "badc"}, {0: 0x6500, 1: 0x0100}, "10.1"),
        ({}, {0: 101, 1: 100}, "gives 100 as its decimal places"),
        ({"type": "bcd16"}, {0: 0x01FF, 1: 1}, "sent no number"),
    ],
)
def test_decimal_places_from_a_register(keys, registers, read):
    bench = Bench("modbus", keys | {"decimals_register": 1}, answer=holding(registers))
    assert bench.run(2) == [read]


@pytest.mark.parametrize("rest_s", [0.5, 3])
def test_a_unit_that_needs_a_rest_between_requests(rest_s):
    def run(**keys):
        free_at_ms = [0]

        def answer(request):
            if bench.now_ms < free_at_ms[0]:
                return []
            free_at_ms[0] = bench.now_ms + 30 + 1000 * rest_s
            return holding({0: 5, 1: 6, 9: 0})(request)

        bench = Bench("modbus", FLAGGED | keys, FLAGGED | {"register": 1}, answer=answer)
        bench.run(30)
        return {tuple(bench.tick()) for _ in range(300)}

    assert run(gap_s=rest_s) == {("5", "6")}
    if rest_s < 1:
        assert "gives its value, but not register 9" in {first for first, _ in run()}


@pytest.mark.parametrize(("register", "read"), [(0, "403"), (2, "answers with 40 bytes, not 2")])
def test_a_whole_block_is_read_only_where_its_start_is_known(register, read):
    reply = sealed(b"\x01\x03\x28\x01\x93" + bytes(range(38)))
    parts = [(30, reply[:20]), (130, reply[20:])]
    assert Bench("modbus", {"register": register}, answer=lambda _: parts).run(2) == [read]


@pytest.mark.parametrize("checks_requests", [True, False])
def test_modbus_ascii_that_sums_its_characters(checks_requests):
    """The characters of 010300000001 sum to 0x245, and those of 0103020193 to 0x1F3."""

    def answer(request):
        heeded = request == b":010300000001BB\r\n" or not checks_requests
        return [(30, request + b":01030201930D\r\n" * heeded)]

    bench = Bench("modbus", {"framing": "ascii"}, answer=answer)
    assert bench.run(4) == ["403"]
    gaps = bench.sources[0].gaps
    assert (bench.run(10), bench.sources[0].gaps) == (["403"], gaps)


@pytest.mark.parametrize("status", [b"", sealed(b"\x01\x83\x02"), b"\x01\x03\x02\x00\x00\x00\x00"])
def test_a_value_whose_status_cannot_be_read_is_not_taken(status):
    bench = Bench("modbus", FLAGGED, answer=lambda r: [(30, status)] if r[3] == 9 else prompt(r))
    bench.run(20)
    assert bench.seen == [set()]


def test_a_slow_line_gets_a_gap_between_frames():
    asked_ms = []
    configs = ({"baud": 1200}, {"baud": 1200, "register": 1})
    bench = Bench("modbus", *configs, answer=lambda r: asked_ms.append(bench.now_ms) or prompt(r))
    bench.run(0.5)
    assert asked_ms == [100, 300]


def floats(values, order):
    def answer(request):
        data = struct.pack(">f", next(values))
        return [(30, sealed(b"\x01\x03\x04" + bytes(data["abcd".index(each)] for each in order)))]

    return Bench("modbus", {"type": "float32", "decimals": 2, "low": -100}, answer=answer)


@pytest.mark.parametrize("order", ["cdab", "badc", "dcba"])
def test_a_noisy_value_in_the_wrong_order_is_a_fault(order):
    dice = random.Random(1)
    bench = floats(iter(lambda: dice.gauss(77.5, 0.2), None), order)
    bench.run(300)
    assert bench.sources[0].values < 10


def test_a_filter_that_decays_to_zero_is_no_wrong_order():
    bench = floats((50 * 0.6**n for n in range(999)), "abcd")
    assert bench.run(220) == ["0.00"]
    assert bench.sources[0].glitches == 0
