"""Seeded instruments with a known setting, on a line and a clock that cost no waiting.

They encode with `struct` and pymodbus's checksums, and share no code with the firmware.
"""

import random
import struct
from functools import reduce

from pymodbus.framer import FramerAscii, FramerRTU

TYPES = {
    "int16": "h",
    "uint16": "H",
    "signed_magnitude16": "H",
    "bcd16": "H",
    "int32": "i",
    "uint32": "I",
    "bcd32": "I",
    "float32": "f",
}
CHECKSUMS = {
    "sum8": lambda data: bytes([sum(data) % 256]),
    "negated_sum8": lambda data: bytes([(~sum(data) + 1) % 256]),
    "xor8": lambda data: bytes([reduce(int.__xor__, data)]),
    "crc16": lambda data: FramerRTU.compute_CRC(data).to_bytes(2),
}


class Clock:
    now_s = 0.0

    def monotonic(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds


class Device:
    """Acts as one of the PC's lines. `job` is what a technician knows, and `truth` the rest."""

    fault = None

    def __init__(self, seed, clock):
        self.dice = dice = random.Random(seed)
        self.clock, self.requests, self._waiting, self._due_s = clock, [], b"", dice.random() + 0.35
        self.kind, self.decimals = dice.choice(list(TYPES)), dice.randrange(4)
        self.count = int(10 ** dice.uniform(1.1, 5.5 if "32" in self.kind else 3.95))
        if self.kind[0] in "isf" and dice.random() < 0.15:
            self.count = -self.count
        self.displayed = f"{self.count / 10**self.decimals:.{self.decimals}f}"
        self.order = dice.choice(["abcd"] * 3 + ["dcba"] + ["cdab", "badc"] * ("32" in self.kind))
        self.truth = {"type": self.kind, "byte_order": self.order, "scale": 1}
        if self.kind != "float32":
            self.truth["scale"] = float(f"1e-{self.decimals}")
        self.job = {"port": "socket://127.0.0.1:9"}
        self.set_up(dice)

    def live_count(self):
        """A reading of three digits or more may have moved by one since the glance."""
        return self.count + (abs(self.count) > 99) * self.dice.choice([0, 0, 0, 1, -1])

    def encoded(self):
        count = self.live_count()
        if self.kind == "float32":
            count = (count + self.dice.uniform(-0.4, 0.4)) / 10**self.decimals
        elif "bcd" in self.kind:
            count = int(str(count), 16)
        elif self.kind == "signed_magnitude16":
            count = abs(count) + 0x8000 * (count < 0)
        data = struct.pack(">" + TYPES[self.kind], count)
        return bytes(data[at] for at in map("abcd".index, self.order) if at < len(data))

    def any(self):
        if not self.job.get("request_hex") and self.clock.now_s >= self._due_s:
            self._due_s += 1
            self._waiting += self.unasked()
        return len(self._waiting)

    def read(self, count):
        data, self._waiting = self._waiting[:count], self._waiting[count:]
        return data

    def write(self, request):
        self._waiting += self.answer(request)

    def answer(self, request):
        return self.unasked() * (request.hex() == self.job.get("request_hex"))

    def redial(self):
        pass

    close = redial


class ModbusDevice(Device):
    def set_up(self, dice):
        self.at = at = dice.choice([0, 1, 2, 6, 16, 101, 0x1000, 0x2002])
        self.framing, self.function = dice.choice(["rtu", "ascii", "tcp"]), dice.choice([3, 3, 4])
        usual = [0, 0, 0, 1, 1, 2, 3, 20, 50, 100, 1000, 9600]
        self.words = {
            register: dice.choice([*usual, dice.randrange(400), dice.randrange(65536)])
            for register in range(max(0, at - dice.randrange(12)), at + 2 + dice.randrange(12))
        }
        self.rest_s, self._free_at_s = dice.choice([0] * 7 + [0.5]), 0
        self.refuses_aloud = dice.random() < 0.85
        self.truth |= {"register": at, "function": self.function, "framing": self.framing}
        named = max(0, at + dice.choice([0, 0, 1, 1, -1, 2, -3, 5]))
        self.job |= {"via": "modbus", "unit": dice.randint(1, 247), "register": named}
        self.job["function"] = self.function if dice.random() < 0.85 else 7 - self.function

    def unasked(self):
        return b""

    def answer(self, request):
        if self.framing == "tcp":
            message = request[6:] * (request[2:6] == b"\0\0\0\6")
        elif self.framing == "ascii":
            message = (
                bytes.fromhex(request[1:-2].decode())
                if request[:1] == b":" and len(request) == 17
                else b""
            )
            message = message[:-1] * (sum(message) % 256 == 0)
        else:
            message = request[:6] * (CHECKSUMS["crc16"](request[:6]) == request[6:])
        if len(message) != 6:
            return b""
        unit, function, first, count = struct.unpack(">BBHH", message)
        self.requests.append((unit, function, first, count))
        if self.clock.now_s < self._free_at_s:
            return b""
        self._free_at_s = self.clock.now_s + self.rest_s
        value = self.encoded()
        words = self.words | dict(enumerate(struct.unpack(f">{len(value) // 2}H", value), self.at))
        asked = [words.get(register) for register in range(first, first + count)]
        if function == self.function and None not in asked:
            reply = struct.pack(f">BBB{count}H", unit, function, 2 * count, *asked)
        elif self.refuses_aloud:
            reply = bytes([unit, function | 0x80, 2])
        else:
            return b""
        if self.framing == "tcp":
            return request[:4] + len(reply).to_bytes(2) + reply
        if self.framing == "ascii":
            return b":%s%02X\r\n" % (reply.hex().upper().encode(), FramerAscii.compute_LRC(reply))
        return reply + CHECKSUMS["crc16"](reply)


class FrameDevice(Device):
    def set_up(self, dice):
        start = dice.choice([b"\xff", b"\xff\x86", b"\xaa", b"\xaa\x55", b"\x42\x4d", b"\x2c\xe4"])
        self.before, self.after = (
            bytes(dice.choice([0, 0, 1, 3, dice.randrange(256)]) for _ in range(dice.randrange(6)))
            for _ in range(2)
        )
        self.before = start + self.before
        self.checksum, self.first = dice.choice(list(CHECKSUMS)), dice.choice([0, 1, len(start)])
        self.noise = dice.choice([b"", b"", b"", b"\x00"])
        self.job |= {"via": "frame"} | ({"request_hex": "ff018679"} if dice.random() < 0.4 else {})
        self.truth |= {"offset": len(self.before), "length": len(self.unasked()) - len(self.noise)}
        self.truth |= {"checksum": self.checksum}

    def unasked(self):
        frame = self.before + self.encoded() + self.after
        return self.noise + frame + CHECKSUMS[self.checksum](frame[self.first :])


class TextDevice(Device):
    LINES = (
        ("{v} ppm\r\n", {}),
        ("T=23.4 CO={v} RH=51\r\n", {"prefix": "CO="}),
        ("CO2: 412\r\nCO: {v}\r\n", {"prefix": "CO:"}),
        ("01,23.4,{v},OK\r", {"separator": ",", "field": 3}),
        ("08:00:01;{comma};mg/L\n", {"separator": ";", "field": 2}),
        ("A  +014.70   {v} Air\r", {"separator": " ", "field": 3}),
        ("<t>23.4</t><co>{v}</co>\n", {"prefix": "<co>"}),
        ('{{"t":23.4,"gas":{v}}}\n', {"prefix": '"gas":'}),
        ("\x02Z {count}\x03", {"prefix": "Z"}),
    )

    def set_up(self, dice):
        self.line, keys = dice.choice(self.LINES)
        self.truth = {"scale": float(f"1e-{self.decimals}") if "count" in self.line else 1} | keys
        self.job |= {"via": "ascii"} | ({"request_hex": "520d"} if dice.random() < 0.4 else {})

    def unasked(self):
        count = self.live_count()
        value = f"{count / 10**self.decimals:.{self.decimals}f}"
        return self.line.format(v=value, comma=value.replace(".", ","), count=count).encode()


def made_up(seed, clock):
    return (ModbusDevice, FrameDevice, ModbusDevice, FrameDevice, TextDevice)[seed % 5](seed, clock)


def rank_of_truth(device, offers):
    """From 1. An offer stands for its own keys, and for those with one of its `also` changes."""
    for rank, offer in enumerate(offers, 1):
        keys = {"byte_order": "abcd", "scale": 1} | offer.keys
        if any(device.truth.items() <= (keys | change).items() for change in ({}, *offer.also)):
            return rank
    return None
