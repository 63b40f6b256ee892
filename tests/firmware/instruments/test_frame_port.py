import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmware.instruments.bench import Bench, listening
from support.micropython import run_micropython

ASK = bytes.fromhex("ff 01 86 00 00 00 00 00 79")


def frame(number):
    """Its bytes always sum to FF, so it is sound from any FF in it."""
    data = b"\xff\x04\x03\x01" + number.to_bytes(2) + b"\x13\x88"
    return data + bytes((-sum(data[1:]) % 256,))


@settings(max_examples=60)
@given(st.integers(0, 8), st.integers(1, 40), st.sampled_from([253, 255, 0x01FF]))
def test_a_stream_with_no_pause_is_joined_anywhere(late, chunk, number):
    stream, bench = (frame(number) * 8)[late:], Bench("frame", {"start_hex": "ff04"})
    for at in range(0, len(stream), chunk):
        bench.tick(stream[at : at + chunk])
    assert bench.seen == [{f"{number / 10:.1f}"}]


@pytest.mark.parametrize("noise", [b"\x00", b"\xff", b"\xff" * 40, b"\xff\x04\x03", b"OK\r\n"])
@pytest.mark.parametrize("number", [253, 255])
def test_the_frame_is_found_again_amid_noise(noise, number):
    bench = listening("frame")
    bench.tick(noise + frame(number) + noise)
    assert (bench.run(0.3), len(bench.seen[0])) == ([f"{number / 10:.1f}"], 1)


@pytest.mark.parametrize("late", range(9))
def test_where_every_rotation_is_sound_only_a_pause_tells_the_frame(late):
    bench = Bench("frame", {"high": 1e9})
    stream = (frame(255) * 20)[late:]
    for at in range(0, len(stream), 13):
        bench.tick(stream[at : at + 13])
    assert (bench.seen, bench.sources[0].fault.code) == ([set()], "two_starts")
    assert bench.tick() == ["25.5"]
    assert bench.tick(frame(0x01FF) * 3) == ["51.1"]


def test_once_a_frame_is_known_an_unbroken_stream_is_followed_through_any_value():
    stream = b"".join(frame(number) * 4 for number in (250, 255, 256, 0x01FF, 0x01FF))
    stream, bench = stream[:50] + stream[53:], Bench("frame", {"high": 1e9})
    for at in range(0, len(stream), 13):
        bench.tick(stream[at : at + 13])
    assert bench.seen == [{"25.0", "25.5", "25.6", "51.1"}]


def test_a_requests_echo_is_a_sound_frame_and_no_reading():
    keys = {"request_hex": ASK.hex(), "offset": 2, "scale": 1, "high": 1e9}
    reply = bytes.fromhex("ff 86 02 60 47 00 00 00 d1")
    bench = Bench("frame", keys, answer=lambda request: [(10, request), (150, reply)])
    bench.run(3)
    assert (bench.seen, bench.sources[0].values) == ([{"608"}], 3)


def test_a_reply_goes_only_to_the_source_that_asked():
    sources = ({"request_hex": "01"}, {"request_hex": "02"})
    bench = Bench("frame", *sources, answer=lambda request: [(450, frame(request[0]))])
    bench.run(5)
    assert bench.seen == [{"0.1"}, {"0.2"}]


def test_a_damaged_frame_is_a_gap():
    bench = listening("frame")
    bench.tick(frame(253))
    assert bench.tick(frame(254)[:-1] + b"\x00") == ["25.3"]
    assert (bench.sources[0].gaps, bench.run(6)) == (1, ["failed its checksum"])


SHARED = {"crc", "ascii_number"}  # with a chip, and with typed answers
LOADED = """
import sys, virtual
from rig.instruments.ports import open_ports
from rig.instruments.source import Source
from rig.runs import checking, run
keys = dict(name="a", port="p", request="", prefix="", separator="", field=1, require="")
keys.update(start_hex="ff", length=9, checksum="sum8")
before = set(sys.modules)
for via in ("frame", "modbus", "ascii", "hj212", "typed"):
    open_ports([Source(dict(keys, via=via))] * (via != "typed"), None, lambda config: None)
    print(*sorted(name.split(".")[-1] for name in set(sys.modules) - before))
print(*before)
"""


def test_a_protocol_is_loaded_only_while_a_plan_uses_it():
    *plans, at_rest = (set(line.split()) - SHARED for line in run_micropython(LOADED).splitlines())
    assert plans == [
        {"frame_port", "frames", "binary_value", "binary_number"},
        {"modbus_port", "modbus", "binary_value", "binary_number"},
        {"ascii_port", "spikes", "ascii_line", "ascii_words", "lines"},
        {"hj212_port", "hj212"},
        set(),
    ]
    assert not {name.split(".")[-1] for name in at_rest} & set().union(*plans)
