"""Says in words where a board file puts each wire."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from gasrig.board_files.chips import CHIPS
from gasrig.board_files.rigs import RIGS
from gasrig.board_files.schema import BoardFile, Pt100Sensor
from gasrig.board_files.usage import I2cPart, PinUse, i2c_parts, pins_in_use
from gasrig.common.text import Language, Text, located

_STRAPS = {0x48: "GND", 0x49: "3V3", 0x4A: "SDA", 0x4B: "SCL"}
_ADDRESS_PINS = {"tmp117": "ADD0", "ads1115": "ADDR"}
OTHER_JOBS = {
    "analogue": Text("four 4-20 mA inputs", "四路 4-20 mA 输入"),
    "clock": Text("battery-backed clock", "带后备电池的时钟"),
}
_PIN_HEADINGS = (Text("Pin", "引脚"), Text("Signal", "信号"), Text("Goes to", "接至"))
_PART_HEADINGS = (
    Text("I2C bus", "I2C 总线"),
    Text("Address", "地址"),
    Text("Part", "器件"),
    Text("Job", "用途"),
)
_COMMA = Text(", ", "，")


class Wiring:
    def __init__(self, definition: dict[str, Any]) -> None:
        self._board = BoardFile.model_validate(definition)
        self._chip = CHIPS[self._board.chip]
        self._rig = RIGS[self._board.rig]

    def of(self, name: str) -> Text:
        """The wires of a sensor, an output, an input, "analogue" or "clock"."""
        board, pin_name = self._board, self._chip.pin_name
        for part in i2c_parts(board):
            if part.key.rpartition(".")[2] == name:
                bus = board.i2c[part.bus]
                return Text(
                    "{part} at {address}, SDA {sda}, SCL {scl}",
                    "{part}，地址 {address}，SDA 接 {sda}，SCL 接 {scl}",
                ).format(
                    part=part.part.upper(),
                    address=address_of(part),
                    sda=pin_name(bus.sda),
                    scl=pin_name(bus.scl),
                )
        sensor = board.sensors.get(name)
        if isinstance(sensor, Pt100Sensor):
            pins = {"cs": sensor.cs} | board.spi[sensor.bus].model_dump(exclude={"id"})
            wire = Text("{signal} {pin}", "{signal} 接 {pin}")
            wires = (wire.format(signal=k.upper(), pin=pin_name(p)) for k, p in pins.items())
            return _COMMA.join(("MAX31865", *wires))
        contacts = (use for use in pins_in_use(board) if use.signal == "pin")
        return next(pin_name(use.pin) for use in contacts if use.name == name)

    def tables(self, language: Language = "en") -> str:
        """Markdown, which reads well enough as plain text."""
        pins = [
            (self._chip.pin_name(use.pin), *self._describe(use))
            for use in sorted(pins_in_use(self._board))
        ]
        parts = [
            (part.bus, address_of(part), part.part.upper(), self._job(part.key))
            for part in sorted(i2c_parts(self._board), key=lambda part: (part.bus, part.address))
        ]
        return (
            _table(_PIN_HEADINGS, pins, language) + "\n" + _table(_PART_HEADINGS, parts, language)
        )

    def _job(self, key: str) -> Text:
        table, _, name = key.partition(".")
        return located(name, getattr(self._rig, table)[name].what) if name else OTHER_JOBS[key]

    def _describe(self, use: PinUse) -> tuple[str | Text, Text]:
        signal = f"{use.name} {use.signal.upper()}"
        if use.table == "i2c":
            return f"I2C {signal}", Text(
                "every part on that bus; 4.7 kΩ to 3V3", "该总线上的各器件；经 4.7 kΩ 上拉至 3V3"
            )
        if use.table == "spi":
            chip_pin = {"sck": "CLK", "mosi": "SDI", "miso": "SDO"}[use.signal]
            return f"SPI {signal}", Text(
                f"{chip_pin} of each MAX31865", f"各 MAX31865 的 {chip_pin}"
            )
        if use.table == "serial":
            side = Text("input", "输入") if use.signal == "tx" else Text("output", "输出")
            return signal, Text(
                f"logic {side.en} of an RS-232 or auto-direction RS-485 module",
                f"RS-232 或自动收发 RS-485 模块的逻辑{side.zh}端",
            )
        if use.table == "enable":
            return use.name, Text(
                "enable circuit of the actuators' 24 V", "执行器 24 V 电源的使能电路"
            )
        part = getattr(self._rig, use.table)[use.name].what
        if use.table == "sensors":
            words = Text("CS of the MAX31865 for the {part}", "{part}所用 MAX31865 的 CS")
            return signal, words.format(part=part)
        if use.table == "inputs":
            return use.name, Text("input circuit of the {part}", "{part}的输入电路").format(
                part=part
            )
        if use.name == "led":
            return use.name, Text(
                "1 kΩ and the status LED, to GND", "串联 1 kΩ 和状态指示灯后接 GND"
            )
        driver = Text("driver of the {part}", "{part}的驱动电路")
        if use.signal == "power_pin":
            switch = Text("relay in that part's supply", "该部件电源回路中的继电器")
            return Text(f"{use.name} power", f"{use.name} 电源"), driver.format(part=switch)
        output = self._board.outputs[use.name]
        hertz = output.pwm_hz
        pwm = Text(f"PWM at {hertz} Hz", f"{hertz} Hz PWM") if hertz else None
        inverted = Text("inverted", "反相") if output.inverted else None
        return _COMMA.join((use.name, pwm, inverted)), driver.format(part=part)


def address_of(part: I2cPart) -> Text:
    """Gives a part's I2C address, and how to wire its address pin for that."""
    address = f"0x{part.address:02X}"
    if strap := _ADDRESS_PINS.get(part.part):
        net = _STRAPS[part.address]
        return Text(f"{address} ({strap} to {net})", f"{address}（{strap} 接 {net}）")
    return Text.of(address)


def _width(cell: str) -> int:
    """A Chinese character takes two of a terminal's columns."""
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in cell)


def _table(
    headings: Sequence[Text], rows: Iterable[Sequence[str | Text]], language: Language
) -> str:
    cells = [[Text.of(cell).say(language) for cell in row] for row in (headings, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    padded = (
        [cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        for row in cells
    )
    return "".join(f"| {' | '.join(row)} |\n" for row in padded)
