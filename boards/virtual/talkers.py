"""The instruments' side of each wire, set up to match a plan's source."""

import struct

from rig.drivers import binary_number, frames, hj212, modbus
from rig.drivers.crc import modbus_crc
from rig.drivers.modbus_ascii import ascii_frame
from rig.instruments.digits import scaled_text
from rig.instruments.source import request_of
from virtual.buses import SerialLine
from virtual.noise import Noise
from virtual.surroundings import Surroundings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

FAULTS = ("instrument:silent", "instrument:flagged")


def shown(world: Surroundings, config: "dict[str, Any]", scaled: bool = True) -> str:
    """The number that the instrument sends, in its own unit."""
    factor = config.get("factor", 1) * (config.get("scale", 1) if scaled else 1)
    display = world.plant.display(config["name"])
    return display if factor == 1 else scaled_text(display, 1 / factor)


def encoded(value: float, config: "dict[str, Any]") -> bytes:
    """A whole number saturates at the ends of its type."""
    kind = config["type"]
    span = 1 << 8 * binary_number.size_bytes(kind)
    if kind.startswith("bcd"):
        value = int(str(max(0, min(9999 if kind == "bcd16" else 99_999_999, round(value)))), 16)
    elif kind == "signed_magnitude16":
        value = min(0x7FFF, abs(round(value))) | 0x8000 * (value < 0)
    elif kind != "float32":
        lowest = 0 if kind[0] == "u" else -span // 2
        value = max(lowest, min(lowest + span - 1, round(value)))
    data = struct.pack(binary_number.FORMATS[kind], value)
    return bytes(binary_number.reordered(data, binary_number.byte_order(config)))


def damaged(data: bytes, noise: Noise) -> bytes:
    """With one bit flipped, a byte changed or lost, or the rest cut off."""
    at, how, byte = (int(noise.uniform() * count) for count in (len(data), 4, 255))
    if how == 3:
        return data[:at]
    changed = bytes((data[at] ^ (byte + 1 if how else 1 << byte % 8),))
    return data[:at] + (b"" if how == 2 else changed) + data[at + 1 :]


class Talker:
    def __init__(
        self,
        world: Surroundings,
        line: SerialLine,
        config: "dict[str, Any]",
        everyone: "list[Talker]",
    ) -> None:
        self._everyone = everyone
        self._sharers: dict[tuple[str, ...], list[Any]] = {}
        self._world = world
        self._line = line
        self._config = config
        self._due_ms = world.now_ms
        self._noise: Noise | None = None
        line.listeners.append(self.hear)

    def hear(self, data: bytes) -> None:
        """Takes what the processor sent."""
        if data == request_of(self._config):
            self._say()

    def _say(self) -> None:
        """Sends its value."""

    def each_second(self) -> None:
        if self._world.now_ms >= self._due_ms:
            self._due_ms = self._world.now_ms + int(self._config.get("period_s", 1) * 1000)
            if not request_of(self._config):
                self._say()

    def _flagged(self) -> bool:
        return "instrument:flagged" in self._world.plant.faults

    def _sharing(self, *keys: str) -> "list[Any]":
        """The talkers whose sources agree with this one's in those keys, this one among them."""
        if keys not in self._sharers:
            own = [self._config.get(key) for key in ("port",) + keys]
            self._sharers[keys] = [
                talker
                for talker in self._everyone
                if [talker._config.get(key) for key in ("port",) + keys] == own
            ]
        return self._sharers[keys]

    def _send(self, data: bytes) -> None:
        plant = self._world.plant
        share = plant.key_of(self._config["name"], "line_error_share")
        if share:
            noise = self._noise = self._noise or Noise(plant.next_seed())
            if noise.uniform() < share:
                data = damaged(data, noise)
        if "instrument:silent" not in plant.faults:
            self._line.deliver(data)


class AsciiTalker(Talker):
    def _say(self) -> None:
        config = self._config
        # Sources that differ only in their field share one line, and the first of them sends it.
        sharing = [each._config for each in self._sharing("request", "request_hex", "prefix")]
        if sharing[0] is not config:
            return
        fields = ["7"] * max(each["field"] for each in sharing)
        for each in sharing:
            flag = each.get("reject", [])[:1] if self._flagged() else []
            over = self._flagged() and not flag
            fields[each["field"] - 1] = "OVER" if over else shown(self._world, each)
            fields += [each["require"]] + flag
        line = config["prefix"] + " " + (config["separator"] or " ").join(fields)
        self._send((line + "\r\n").encode())


class _BinaryTalker(Talker):
    def _decimals(self) -> int:
        """It changes range as a detector does: four digits are all that its register holds."""
        whole, _, fraction = shown(self._world, self._config).lstrip("-").partition(".")
        return max(0, min(len(fraction), 4 - len(whole.lstrip("0"))))

    def _value(self) -> bytes:
        config = self._config
        value = float(shown(self._world, config, False)) / config.get("scale", 1)
        moves_point = "decimals_register" in config or "decimals_offset" in config
        if moves_point and config["type"] != "float32":
            value *= 10 ** self._decimals()
        return encoded(value, config)

    def _status(self) -> int:
        """Of the bits that this source looks at."""
        config = self._config
        return int(config.get("flag_good", 0) ^ config["flag_mask"] * self._flagged())


class ModbusTalker(_BinaryTalker):
    _free_at_ms = 0

    def hear(self, data: bytes) -> None:
        """The first source of a unit answers for all, so that they can share a register."""
        config, now_ms = self._config, self._world.now_ms
        sharing = self._sharing("unit")
        in_ascii = config.get("framing") == "ascii"
        if in_ascii:
            message = bytes.fromhex(data[1:-4].decode())
            data = modbus.sealed(message) if data == ascii_frame(message) else b""
        if sharing[0] is not self or len(data) != 8 or modbus_crc(data):
            return
        unit, function, first, count = struct.unpack(">BBHH", data[:6])
        if unit != config["unit"] or now_ms < self._free_at_ms:
            return
        self._free_at_ms = now_ms + max(each._config.get("gap_s", 0) for each in sharing) * 1000
        words: dict[int, int] = {}
        speaker = None
        for talker in sharing:
            if talker._config["function"] == function:
                for register, word in talker._registers().items():
                    words[register] = words.get(register, 0) | word
                    speaker = speaker or (talker if register == first else None)
        if not speaker or any(first + n not in words for n in range(count)):
            return
        if self._flagged() and "flag_register" not in speaker._config:
            reply = bytes((unit, function | 0x80, 4))
        else:
            asked = [words[first + n] for n in range(count)]
            reply = struct.pack(">BBB%dH" % count, unit, function, 2 * count, *asked)
        speaker._send((ascii_frame if in_ascii else modbus.sealed)(reply))

    def _registers(self) -> dict[int, int]:
        config, value = self._config, self._value()
        words = dict(
            enumerate(struct.unpack(">%dH" % (len(value) // 2), value), config["register"])
        )
        if "flag_register" in config:
            words[config["flag_register"]] = self._status()
        if "decimals_register" in config:
            words[config["decimals_register"]] = self._decimals()
        return words


class FrameTalker(_BinaryTalker):
    def _say(self) -> None:
        config, sharing = self._config, self._sharing("request_hex", "start_hex")
        # With no status byte, all that a module in trouble can do is to fall silent.
        if sharing[0] is not self or (self._flagged() and "flag_offset" not in config):
            return
        frame = bytearray(config["length"] - frames.CHECKSUM_BYTES[config["checksum"]])
        start = bytes.fromhex(config["start_hex"])
        frame[: len(start)] = start
        for talker in sharing:
            keys, value = talker._config, talker._value()
            frame[keys["offset"] : keys["offset"] + len(value)] = value
            if "flag_offset" in keys:
                frame[keys["flag_offset"]] |= talker._status()
            if "decimals_offset" in keys:
                frame[keys["decimals_offset"]] = talker._decimals()
        summed = bytes(frame[config.get("checksum_from", 0) :])
        self._send(bytes(frame) + frames.checksum(config["checksum"], summed))


class Hj212Talker(Talker):
    def _say(self) -> None:
        config, time = self._config, "%04d%02d%02d%02d%02d%02d" % self._world.true_clock.get()
        code, flag = config["code"], "D" if self._flagged() else "N"
        head = "QN=%s000;ST=31;CN=2011;PW=123456;MN=%s;Flag=4;" % (time, config.get("mn", "0"))
        value = "%s-Rtd=%s,%s-Flag=%s" % (code, shown(self._world, config), code, flag)
        self._send(hj212.pack(("%sCP=&&DataTime=%s;%s&&" % (head, time, value)).encode()))


TALKERS = {"ascii": AsciiTalker, "modbus": ModbusTalker, "frame": FrameTalker, "hj212": Hj212Talker}


def _transmitter(world: Surroundings, config: "dict[str, Any]") -> "Callable[[], float]":
    shunt_ohm: float = world.board["analogue"]["shunt_ohm"]
    at_4_ma, span = config["at_4_ma"], config["at_20_ma"] - config["at_4_ma"]

    def volts() -> float:
        if "instrument:silent" in world.plant.faults:
            return 0.0
        if "instrument:flagged" in world.plant.faults:
            return 0.022 * shunt_ohm
        current_ma: float = 4 + 16 * (float(shown(world, config)) - at_4_ma) / span
        return max(3.8, min(20.5, current_ma)) / 1000 * shunt_ohm  # NAMUR NE 43

    return volts


def connect_instruments(world: Surroundings) -> list[Talker]:
    """What the board has no connection for is left out, and the firmware then refuses the plan."""
    talkers: list[Talker] = []
    ports = world.board.get("serial", {})
    for line in world.serial.values():
        line.listeners = []
    for config in world.plant.connections.sources:
        if config.get("port") in ports:
            line = world.serial[ports[config["port"]]["id"]]
            talkers.append(TALKERS[config["via"]](world, line, config, talkers))
        elif config["via"] == "4-20mA" and "analogue" in world.board:
            world.converter.inputs[config["channel"]] = _transmitter(world, config)
    return talkers
