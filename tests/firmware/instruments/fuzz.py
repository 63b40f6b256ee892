"""Seeded fuzzing of the three serial ports. Runs on CPython and on MicroPython."""

import gc
import sys

from firmware.instruments.bench import Bench, listening, register_reply, sealed, upload
from rig.drivers.frames import checksum
from rig.drivers.hj212 import pack
from rig.drivers.modbus_ascii import ascii_frame

_TOKENS = (
    b"0 1 9 007 . , ; - + e E 1e99 nan > * = & && ## #### 0101 CO= CO2= OK mg/L \r \n \r\n \x02"
    b" \x03 \x00 \xff \xe6 \t \x01\x03\x02 \x01\x83 CN=2011; QN= DataTime= Flag=5; Flag=99999;"
    b" 20260105080000 a34041-Rtd= a34041-Flag= N ERR OVER MOV OL : ? \x06 \x15 \xb0 MN= :0103"
    b" </a> <a> $ *3E WARMUP ST= ( \xd4\xa4\xc8\xc8"
).split(b" ")
_TOKENS.append(b" ")


class Dice:
    """The same numbers on every runtime."""

    def __init__(self, seed):
        self._state = seed + 1

    def below(self, limit):
        self._state = self._state * 48271 % 0x7FFFFFFF
        return self._state % limit

    def noise(self, length):
        return bytes(self.below(256) for _ in range(length))

    def tokens(self, count):
        return b"".join(_TOKENS[self.below(len(_TOKENS))] for _ in range(count))

    def damage(self, data):
        """Changes, drops or adds a byte, or cuts the rest off."""
        at, how, byte = self.below(len(data)), self.below(4), self.noise(1)
        return data[:at] + (byte + data[at + 1 :], data[at + 1 :], byte + data[at:], b"")[how]

    def rubbish(self):
        kind = self.below(20)
        if kind == 0:
            # Just past the port's buffer: a longer burst would only test this heap's gaps.
            token = self.tokens(1)
            return token * (1100 // len(token) + 1)
        return self.noise(self.below(60)) if kind < 5 else self.tokens(self.below(9))


def held_bytes(thing):
    """What a port keeps from tick to tick. Its UART, the bench, is left out."""
    if isinstance(thing, (bytes, str)):
        return len(thing)
    if isinstance(thing, (list, tuple, dict)):
        parts = thing.values() if isinstance(thing, dict) else thing
        return len(thing) + sum(held_bytes(part) for part in parts)
    return 0 if isinstance(thing, Bench) else held_bytes(getattr(thing, "__dict__", ""))


def _feed(bench, dice, rounds, make_input):
    """Gives how many readings were accepted, so that a caller knows that some were."""
    for _ in range(rounds):
        bench.tick(make_input())
        assert not bench.received or bench.sources[0].config["via"] == "modbus"
        assert held_bytes(bench.port) < 3500
        for source in bench.sources:
            if source.text:
                assert -1000 <= float(source.text) <= 1000
                assert len(source.text.split()) == 1
        for seen in bench.seen:
            seen.clear()
        if not dice.below(30):
            bench.port.after_flash_write()
    return sum(source.values for source in bench.sources)


def fuzz_ascii(dice, rounds):
    bench = Bench(
        "ascii",
        {},
        {"prefix": "CO=", "require": "OK"},
        {"separator": ";", "field": 2},
        {"separator": " ", "request": "1\r"},
        {"request_hex": "b0434f0d", "reject": ["MOV"], "scale": 0.001, "factor": 0.614417},
    )
    endings = (b"", b"\r\n")
    return _feed(bench, dice, rounds, lambda: dice.rubbish() + endings[dice.below(2)])


def fuzz_hj212(dice, rounds):
    bench = Bench("hj212", {"mn": "7", "factor": 1.62756}, {"code": "CO"})

    def make_input():
        kind = dice.below(4)
        if kind == 0:
            return dice.rubbish()
        # A sound CRC, so that the fields behind it are reached.
        head = b"ST=31;CN=2011;MN=7;" + dice.tokens(dice.below(3)) + b";CP=&&a34041-Rtd="
        data = head + dice.tokens(1) + b";" + dice.tokens(dice.below(9)) + b"&&"
        if kind == 1:
            data = dice.damage(upload(bench.now_ms // 1000, "a34041-Rtd=1.5", flag=5)[6:-6])
            data = data if b";MN=7;" in data else dice.noise(40)
        return pack(data, dice.below(3))

    return _feed(bench, dice, rounds, make_input)


def fuzz_modbus(dice, rounds):
    def answer(request):
        size = 2 * request[5]
        # Sound frames of any bits: not a number, infinite, and every exception code.
        replies = (
            sealed(request[:2] + bytes((size,)) + dice.noise(size)),
            sealed(bytes((request[0], request[1] | 0x80)) + dice.noise(1)),
            sealed(request[:2] + dice.noise(dice.below(9))),
            request,
            dice.rubbish(),
        )
        return [(dice.below(1100), replies[max(0, dice.below(9) - 4)]) for _ in range(2)]

    bench = Bench(
        "modbus",
        {"type": "float32", "decimals": 6, "period_s": 0.5},
        {"type": "float32", "byte_order": "dcba", "factor": 0.614417, "unit": 255},
        {"type": "int32", "scale": 1e-6, "unit": 2, "period_s": 0.5},
        {"type": "int16", "scale": 0.01, "flag_register": 9, "flag_mask": 1, "function": 4},
        {"type": "bcd16", "decimals_register": 1, "unit": 3},
        {"type": "signed_magnitude16", "flag_register": 9, "flag_mask": 3, "flag_good": 1},
        answer=answer,
    )
    return _feed(bench, dice, rounds, lambda: b"" if dice.below(9) else dice.rubbish())


def fuzz_modbus_ascii(dice, rounds):
    """One fault a frame, which is as much as an LRC is sure to catch."""

    def answer(request):
        reply = ascii_frame(b"\x01\x03\x02\x00" + bytes((52 + request[8],)))
        reply = (reply, dice.damage(reply), dice.rubbish() + b"\n" + reply)[dice.below(3)]
        cut = dice.below(len(reply) + 1)
        return [(50, request * dice.below(2) + reply[:cut]), (150, reply[cut:])]

    wide = {"high": 65535, "period_s": 0.5, "framing": "ascii"}
    bench = Bench("modbus", wide, dict(wide, register=1), answer=answer)
    bench.run(rounds / 10)
    assert bench.seen == [{"100"}, {"101"}], bench.seen
    return sum(source.glitches for source in bench.sources)


def fuzz_frames(dice, rounds):
    bench = Bench(
        "frame",
        {"type": "bcd16", "flag_offset": 1, "flag_mask": 1, "flag_good": 1},
        {"type": "float32", "offset": 1, "scale": 1, "checksum": "xor8"},
        {"type": "uint8", "scale": 1, "decimals_offset": 2, "checksum": "none", "length": 64},
        {"type": "bcd32", "offset": 2, "checksum": "crc16", "request_hex": "ff01"},
    )

    def make_input():
        body, kind = dice.noise(7), ("negated_sum8", "xor8", "crc16")[dice.below(3)]
        body = body[: 8 - len(checksum(kind, b""))]
        return (b"", dice.rubbish(), b"\xff" + body + checksum(kind, body))[min(2, dice.below(5))]

    return _feed(bench, dice, rounds, make_input)


def fuzz_damaged_frames(dice, rounds):
    """The start byte is in the data, and the frame is sound from there too."""
    frame = bytes.fromhex("ff04ff0100fd138864")
    bench = listening("frame", {"high": 1e9})
    bench.tick(frame)
    for _ in range(rounds // 4):
        cut = dice.below(9)
        # Joined late, cut short, or changed in one byte, and then whole.
        changed = frame[:cut] + dice.noise(1) + frame[cut + 1 :]
        data = (frame[cut:], frame[:cut], changed)[dice.below(3)] + frame * (1 + dice.below(2))
        cut = dice.below(len(data))
        bench.tick(data[:cut])
        bench.tick(data[cut:])
        bench.run(0.3)
    assert bench.seen == [{"25.3"}], bench.seen
    return bench.sources[0].values


def fuzz_damaged_modbus_replies(dice, rounds):
    def answer(request):
        reply = register_reply(request, 100 + request[3])
        for _ in range(dice.below(4)):
            reply = dice.damage(reply) or reply
        cut = dice.below(len(reply))
        return [(50, request * dice.below(2) + reply[:cut]), (150, reply[cut:])]

    wide = {"high": 65535, "period_s": 0.5}
    bench = Bench("modbus", wide, dict(wide, register=1), answer=answer)
    bench.run(rounds / 10)
    assert bench.seen == [{"100"}, {"101"}], bench.seen
    return sum(source.glitches for source in bench.sources)


def fuzz_damaged_hj212_frames(dice, rounds):
    """One fault a frame, which is as much as this CRC is sure to catch."""
    bench = listening("hj212")
    for second in range(rounds):
        frame = upload(second, "a34041-Rtd=12.34,a34041-Flag=N")
        frame = pack(frame[6:-6], second // 200 % 3)
        frame = dice.damage(frame) if dice.below(3) else frame
        cut = dice.below(len(frame) + 1)
        bench.tick(frame[:cut])
        bench.tick(frame[cut:])
    assert bench.seen == [{"12.34"}], bench.seen
    return bench.sources[0].glitches


FUZZERS = sorted(name for name in globals() if name.startswith("fuzz_"))

if __name__ == "__main__":
    # A board collects twice a second. Left until the heap is full, what lives lands all over it.
    gc.threshold(16 * 1024)
    for name in FUZZERS:
        gc.collect()
        print(globals()[name](Dice(int(sys.argv[1])), int(sys.argv[2])))
