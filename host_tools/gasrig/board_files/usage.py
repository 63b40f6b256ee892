"""Lists the buses, pins and addresses that a board file uses."""

from collections.abc import Iterator
from typing import NamedTuple

from gasrig.board_files.schema import BoardFile, Pt100Sensor


class Bus(NamedTuple):
    kind: str
    name: str
    number: int
    signals: dict[str, int]


class PinUse(NamedTuple):
    pin: int
    table: str
    name: str
    signal: str

    @property
    def key(self) -> str:
        return ".".join(dict.fromkeys((self.table, self.name, self.signal)))

    @property
    def drives(self) -> bool:
        return self.table in ("outputs", "enable")


class I2cPart(NamedTuple):
    key: str
    part: str
    bus: str
    address: int


def buses(board: BoardFile) -> Iterator[Bus]:
    for kind in ("i2c", "spi", "serial"):
        for name, bus in getattr(board, kind).items():
            yield Bus(kind, name, bus.id, bus.model_dump(exclude={"id"}))


def pins_in_use(board: BoardFile) -> Iterator[PinUse]:
    for bus in buses(board):
        for signal, pin in bus.signals.items():
            yield PinUse(pin, bus.kind, bus.name, signal)
    for name, sensor in board.sensors.items():
        if isinstance(sensor, Pt100Sensor):
            yield PinUse(sensor.cs, "sensors", name, "cs")
    for name, output in board.outputs.items():
        if output.pin is not None:
            yield PinUse(output.pin, "outputs", name, "pin")
        if output.power_pin is not None:
            yield PinUse(output.power_pin, "outputs", name, "power_pin")
    if board.enable:
        yield PinUse(board.enable.pin, "enable", "enable", "pin")
    for name, contact in board.inputs.items():
        yield PinUse(contact.pin, "inputs", name, "pin")


def i2c_parts(board: BoardFile) -> Iterator[I2cPart]:
    """Gives each part of a board that is on an I2C bus, with its address."""
    for name, sensor in board.sensors.items():
        if not isinstance(sensor, Pt100Sensor):
            yield I2cPart(f"sensors.{name}", sensor.part, sensor.bus, sensor.address)
    for name, output in board.outputs.items():
        if output.bus is not None and output.address is not None:
            yield I2cPart(f"outputs.{name}", "mcp4725", output.bus, output.address)
    if board.analogue:
        yield I2cPart("analogue", "ads1115", board.analogue.bus, board.analogue.address)
    if board.clock:
        yield I2cPart("clock", "ds3231", board.clock.bus, board.clock.address)
