import os
from pathlib import Path

import pytest

from firmware.instruments import fuzz
from firmware.instruments.bench import Bench, listening, register_reply, upload
from support.micropython import run_micropython

ROUNDS = int(os.environ.get("GASRIG_FUZZ_ROUNDS", "1000"))


@pytest.mark.slow
@pytest.mark.parametrize("name", fuzz.FUZZERS)
def test_on_cpython(name):
    # Each counts the rounds that got past the framing.
    assert getattr(fuzz, name)(fuzz.Dice(1), ROUNDS) > 10


@pytest.mark.slow
def test_micropython_does_the_same_in_a_small_heap():
    counts = run_micropython(Path(fuzz.__file__), 4, ROUNDS, heap="200K", timeout_s=120).split()
    expected = [getattr(fuzz, name)(fuzz.Dice(4), ROUNDS) for name in fuzz.FUZZERS]
    assert list(map(int, counts)) == expected


def with_one_byte_changed(frame):
    for at, byte in enumerate(frame):
        for other in range(256):
            if other != byte:
                yield frame[:at] + bytes((other,)) + frame[at + 1 :]


def test_no_changed_byte_passes_in_a_modbus_reply():
    for damaged in with_one_byte_changed(register_reply(b"\x01\x03", 403)):
        bench = Bench("modbus", {"high": 65535})
        bench.tick()
        bench.tick(damaged)
        assert bench.seen == [set()]


@pytest.mark.slow
def test_no_changed_byte_alters_an_hj212_reading():
    for damaged in with_one_byte_changed(upload(0, "a34041-Rtd=12.34")[:-2]):
        bench = listening("hj212")
        bench.tick(damaged + b"\r\n")
        assert bench.seen[0] <= {"12.34"}  # a letter of the CRC may change its case


def test_the_hj212_crc_is_worth_only_eight_bits():
    """Each step keeps only the high byte, so damage to several bytes can pass."""
    crcs = {upload(0, f"a34041-Rtd={n / 100:05.2f}")[-6:] for n in range(10_000)}
    assert len(crcs) <= 256
