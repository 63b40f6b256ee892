"""The instruments' side of each wire, set up to match a plan's source."""

import struct

from rig.drivers import hj212, modbus
from rig.drivers.crc import modbus_crc
from rig.drivers.modbus_ascii import ascii_frame
from rig.instruments.ascii_port import request_of
from rig.instruments.digits import scaled_text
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
        self._world = world
        self._line = line
        self._config = config
        self._due_ms = world.now_ms
        self._noise: Noise | None = None
        line.listeners.append(self.hear)

    def hear(self, data: bytes) -> None:
        """Takes what the processor sent."""

    def speak(self) -> None:
        """Sends what it sends unasked."""

    def each_second(self) -> None:
        if self._world.now_ms >= self._due_ms:
            self._due_ms = self._world.now_ms + int(self._config.get("period_s", 1) * 1000)
            self.speak()

    def _flagged(self) -> bool:
        return "instrument:flagged" in self._world.plant.faults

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
    def hear(self, data: bytes) -> None:
        if data == request_of(self._config):
            self._say()

    def speak(self) -> None:
        if not request_of(self._config):
            self._say()

    def _say(self) -> None:
        config = self._config
        # Sources that differ only in their field share one line, and the first of them sends it.
        keys = ("port", "request", "request_hex", "prefix")
        sharing = [
            talker._config
            for talker in self._everyone
            if all(talker._config.get(key) == config.get(key) for key in keys)
        ]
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


class ModbusTalker(Talker):
    def hear(self, data: bytes) -> None:
        config = self._config
        in_ascii = config.get("framing") == "ascii"
        if in_ascii:
            data = modbus.sealed(bytes.fromhex(data[1:-4].decode()))
        unit, function, register, _ = struct.unpack(">BBHH", data[:6])
        ours = register in (config["register"], config.get("flag_register"))
        if not ours or (unit, function) != (config["unit"], config["function"]) or modbus_crc(data):
            return
        if register == config.get("flag_register"):
            reply = b"\x02\xff\xff" if self._flagged() else b"\x02\x00\x00"
        elif self._flagged() and "flag_register" not in config:
            function, reply = function | 0x80, b"\x04"
        else:
            value = float(shown(self._world, config, False)) / config["scale"]
            if config["type"] != "float32":
                span = 1 << int(config["type"][-2:])
                lowest = 0 if config["type"][0] == "u" else -span // 2
                value = max(lowest, min(lowest + span - 1, round(value)))
            words = struct.pack(modbus.FORMATS[config["type"]], value)
            reply = bytes((len(words),)) + modbus.reordered(words, modbus.byte_order(config))
        self._send((ascii_frame if in_ascii else modbus.sealed)(bytes((unit, function)) + reply))


class Hj212Talker(Talker):
    def speak(self) -> None:
        config, time = self._config, "%04d%02d%02d%02d%02d%02d" % self._world.true_clock.get()
        code, flag = config["code"], "D" if self._flagged() else "N"
        head = "QN=%s000;ST=31;CN=2011;PW=123456;MN=%s;Flag=4;" % (time, config.get("mn", "0"))
        value = "%s-Rtd=%s,%s-Flag=%s" % (code, shown(self._world, config), code, flag)
        self._send(hj212.pack(("%sCP=&&DataTime=%s;%s&&" % (head, time, value)).encode()))


TALKERS = {"ascii": AsciiTalker, "modbus": ModbusTalker, "hj212": Hj212Talker}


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
