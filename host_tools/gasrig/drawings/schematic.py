"""The electrical schematic: the supplies, each pin of the controller, and the small circuits."""

from collections.abc import Iterator

from gasrig.board_files.chips import CHIPS
from gasrig.board_files.schema import LoopSensor, Pt100Sensor
from gasrig.board_files.usage import I2cPart, i2c_parts
from gasrig.board_files.wiring import OTHER_JOBS, address_of
from gasrig.common.text import Text
from gasrig.drawings import components, electrical_parts, supplies, symbols
from gasrig.drawings.circuits import ALWAYS_ON, CIRCUITS, Drawing
from gasrig.drawings.design import Design
from gasrig.drawings.page import with_notes
from gasrig.drawings.sheet import TEXT_MM, Box, Pen, Sheet, Words, headed, side_by_side, stacked
from gasrig.drawings.supplies import rail_of, relay, takes_a_signal, terminal
from gasrig.drawings.symbols import Symbol

_STRIP_MM, _SIGNAL_MM, _BLOCK_MM, _DEVICE_MM, _ROW_MM = 25, 25, 11, 47, 11
_NOTES = (
    Text(
        "Supplies of one name are joined. Every module takes 3V3 and GND. Join all grounds at the"
        " supply, the heater's by a wire of its own. Earth every part that takes the mains.",
        "同名的电源线相互连接。各模块均接 3V3 和 GND。所有地线在电源处汇合，加热器单独走一根地线。"
        "使用市电的部件必须接保护地。",
    ),
    Text(
        "Build each small circuit as often as its block appears. V+ goes to the 24 V at the end of"
        " that block's row, and is left open if the row ends at ground. PIN and AIN face the chip.",
        "各小电路按其方框出现的次数制作。V+ 接该方框所在行末端的 24 V；该行末端接地时，V+ 悬空。"
        "PIN 和 AIN 接芯片一侧。",
    ),
    Text(
        "Keep I2C and SPI leads under 0.5 m, and away from the heater's. A 4-20 mA source that"
        " needs power takes +24V_S.",
        "I2C 和 SPI 引线不超过 0.5 m，并远离加热器的导线。"
        "需要供电的 4～20 mA 信号源由 +24V_S 供电。",
    ),
)


def schematic(design: Design) -> Sheet:
    return _Schematic(design).whole()


class _Strip:
    """One side of the controller, with a pin for each row."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self.sheet = design.sheet()
        self._pins: dict[str, complex] = {}
        self.y = 0.0

    def pin(self, number: int, pitch_mm: float = _ROW_MM) -> Pen:
        at = self._pins[str(number)] = complex(0, self.y)
        self.sheet.write(CHIPS[self._design.board.chip].pin_name(number), at - 1, "end")
        self.y += pitch_mm
        return self.sheet.pen(at)

    def closed(self) -> Sheet:
        tag, bottom = (
            self._design.parts.tag_of("controller"),
            max(p.imag for p in self._pins.values()),
        )
        self.sheet.block(Box(-_STRIP_MM, -5.5, 0, bottom + 2.5), tag, self._pins)
        self.sheet.write(tag, -_STRIP_MM + 1 - 3.4j)
        return self.sheet


class _Schematic:
    def __init__(self, design: Design) -> None:
        self._design, self._board, self._parts = design, design.board, design.parts
        self._shunts: dict[float, str] = {}  # the name of the 4-20 mA circuit that has each
        self._parts.add("U", electrical_parts.controller(self._board.chip), "controller")

    def whole(self) -> Sheet:
        board = self._board
        power = side_by_side(list(supplies.supplies(self._design)), 300, 12 + 3j)
        inputs = [headed(Text("Inputs", "输入"), self._inputs())]
        if board.serial:
            inputs.append(headed(Text("Instruments' lines", "仪器通信接口"), self._serial()))
        inputs += (headed(f"SPI {name}", self._spi(name)) for name in board.spi)
        columns = (
            headed(Text("Outputs", "输出"), self._outputs()),
            stacked(inputs),
            stacked([headed(f"I2C {name}", self._i2c(name)) for name in board.i2c]),
        )
        sections = (
            headed(Text("Supplies and the emergency stop", "电源与急停回路"), power),
            side_by_side(columns, float("inf")),
            side_by_side(list(self._circuits()), 420, 6 + 3j),
        )
        return with_notes(stacked(sections, 6), _NOTES)

    def _block(self, pen: Pen, circuit: str) -> Pen:
        return pen.module(self._parts.number(circuit), width=_BLOCK_MM)

    def _field(self, pen: Pen, strip: str, symbol: Symbol, tag: str, what: Words) -> Pen:
        """A part outside the cabinet, between two terminals."""
        span_mm = 8 if strip == "X3" else _DEVICE_MM
        terminal(self._design, pen.wire(1), strip).part(symbol, tag, what, span_mm=span_mm)
        return terminal(self._design, pen, strip).wire(1)

    def _outputs(self) -> Sheet:
        design, strip = self._design, _Strip(self._design)
        if self._board.enable:
            pen = strip.pin(self._board.enable.pin).wire(_SIGNAL_MM - _BLOCK_MM - 3, "enable")
            self._block(pen, "EN").wire(3)
            self._coil(pen, "enable", Text("enable relay", "使能继电器"), ALWAYS_ON)
        for name, output in self._board.outputs.items():
            if output.pin is not None:
                signal = Text.of(", ").join(
                    (name, f"{output.pwm_hz} Hz" if output.pwm_hz else None)
                )
                self._output(strip.pin(output.pin).wire(_SIGNAL_MM, signal), name)
            if output.power_pin is not None:
                pen = strip.pin(output.power_pin).wire(_SIGNAL_MM, f"{name}.power_pin")
                what = Text("relay in the supply of {tag}", "{tag} 的电源继电器")
                rail = ALWAYS_ON if rail_of(name) == ALWAYS_ON else supplies.VALVES
                self._coil(pen, name, what.format(tag=design.actuator(name)), rail)
        return strip.closed()

    def _coil(self, pen: Pen, name: str, what: Text, rail: str) -> None:
        tag = relay(self._design, name)
        self._block(pen, "DRV").part(symbols.COIL, tag, what, span_mm=_DEVICE_MM + 15.2).flag(rail)

    def _output(self, pen: Pen, name: str) -> None:
        design, output = self._design, self._board.outputs[name]
        what = design.rig.outputs[name].what
        if name == "led":
            resistor = self._parts.add("R", components.resistor(1000))
            pen.part(symbols.RESISTOR, resistor, below="1 kΩ", span_mm=_BLOCK_MM + 7.6)
            led = self._parts.add("H", electrical_parts.LED)
            pen.part(symbols.LED, led, what, span_mm=_DEVICE_MM).ground()
        elif name in ("heater_relay", "exhaust"):
            self._coil(pen, name, what, rail_of(name))
        elif takes_a_signal(design, name):
            self._block(pen, "DRV" if output.inverted else "BUF")
            self._field(pen, "X1", symbols.APPARATUS, design.actuator(name), what).ground()
        else:
            heats = name == "heater"
            self._block(pen, "PWR" if heats else "DRV")
            symbol = symbols.HEATER if heats else symbols.SOLENOID
            self._field(pen, "X1", symbol, design.actuator(name), what)
            pen.flag(rail_of(name) if output.power_pin is None else f"+24V_{relay(design, name)}")

    def _inputs(self) -> Sheet:
        design, strip = self._design, _Strip(self._design)
        for name, contact in self._board.inputs.items():
            tag, symbol = "", symbols.CONTACT_OPEN  # a detector's relay is not ours to order
            if name == "emergency_stop":
                tag, symbol = supplies.emergency_stop(design), symbols.CONTACT_CLOSED
            elif name == "button":
                tag = self._parts.add("S", electrical_parts.BUTTON)
            elif name == "exhaust_running":
                tag = design.airflow_switch()
            pen = self._block(strip.pin(contact.pin).wire(_SIGNAL_MM - 3, name), "DI")
            self._field(pen, "X2", symbol, tag, design.rig.inputs[name].what).ground()
        return strip.closed()

    def _serial(self) -> Sheet:
        strip = _Strip(self._design)
        for name, port in self._board.serial.items():
            tx = strip.pin(port.tx, 5).wire(_SIGNAL_MM + 5, f"{name} TX").at
            rx = strip.pin(port.rx, 6).wire(_SIGNAL_MM + 5, f"{name} RX").at
            tag = self._parts.add("U", electrical_parts.SERIAL_MODULE)
            line = (tx + rx) / 2 + 36
            box = Box.around((tx - 2j, rx + 36 + 2j))
            kinds = Text("isolated RS-232 or RS-485", "隔离 RS-232 或 RS-485")
            strip.sheet.block(box, tag, {"tx": tx, "rx": rx, "line": line}, tag, kinds)
            strip.sheet.pen(line).wire(4).flag(
                Text("instrument, {name}", "仪器 {name}").format(name=name)
            )
        return strip.closed()

    def _bus(self, strip: _Strip, signals: dict[str, int]) -> dict[str, Pen]:
        """Gives a pen for each of its lines, which run down side by side."""
        return {
            signal: strip.pin(pin, 6.5).wire(9, signal).wire(3 * (len(signals) - index))
            for index, (signal, pin) in enumerate(signals.items())
        }

    def _tap(self, lines: dict[str, Pen], x: float, y: float) -> dict[str, complex]:
        """Leads each line on down to a module at x. Gives that module's pins."""
        return {
            signal: line.to_y(y + 2.2 * index).branch(1).to_x(x).at
            for index, (signal, line) in enumerate(lines.items())
        }

    def _spi(self, bus_name: str) -> Sheet:
        design, strip, bus = self._design, _Strip(self._design), self._board.spi[bus_name]
        lines = self._bus(strip, {"SCK": bus.sck, "MOSI": bus.mosi, "MISO": bus.miso})
        for name, sensor in self._board.sensors.items():
            if isinstance(sensor, Pt100Sensor) and sensor.bus == bus_name:
                top, chip = strip.y, components.MODULES["max31865"]
                pins = self._tap(lines, 31, top)
                strip.y += 9.4
                pins["CS"] = strip.pin(sensor.cs, 6).wire(9, "CS").to_x(31).at
                tag = self._parts.add("U", chip.sized(ohm=sensor.reference_ohm))
                pins["probe"] = complex(56, top + 4.7)
                words = (f"{tag} MAX31865", f"Rref {sensor.reference_ohm:g} Ω", name)
                strip.sheet.block(Box(31, top - 1.5, 56, top + 11), tag, pins, *words)
                pen = strip.sheet.pen(pins["probe"]).wire(
                    12, Text("{n} wires", "{n} 线").format(n=sensor.wires)
                )
                pen.module(design.sensor(name), "PT100", last=True)
        return _ended(strip, lines)

    def _i2c(self, bus_name: str) -> Sheet:
        strip, bus = _Strip(self._design), self._board.i2c[bus_name]
        lines = self._bus(strip, {"SDA": bus.sda, "SCL": bus.scl})
        for line in lines.values():
            tag = self._parts.add("R", components.resistor(4700))
            pull_up = line.branch(1).to_x(19)
            pull_up.part(symbols.RESISTOR, tag, "4.7 kΩ", span_mm=20).flag("3V3")
        for part in i2c_parts(self._board):
            if part.bus == bus_name:
                self._on_i2c(strip, lines, part)
        return _ended(strip, lines)

    def _on_i2c(self, strip: _Strip, lines: dict[str, Pen], part: I2cPart) -> None:
        design, sheet, top = self._design, strip.sheet, strip.y
        table, _, name = part.key.partition(".")
        what = getattr(design.rig, table)[name].what if name else OTHER_JOBS[table]
        sensor, pins = self._board.sensors.get(name), self._tap(lines, 19, top)
        if table == "outputs":
            tag = self._parts.add("U", components.converter(part.address))
        elif sensor and not isinstance(sensor, LoopSensor):
            tag = design.sensor(name)
        else:
            tag = self._parts.add("U", components.MODULES[part.part])
        right, bottom = 19 + 44, top + 4.4
        if table == "analogue" and self._board.analogue:
            for channel in range(4):
                at = pins[f"A{channel}"] = complex(right, top + 1.1 + 8.5 * channel)
                self._loop(sheet.pen(at), channel, self._board.analogue.shunt_ohm, "")
            bottom += 25.5
        elif isinstance(sensor, LoopSensor):
            at = pins["A"] = complex(right, top + 1.1)
            self._loop(sheet.pen(at), sensor.channel, sensor.shunt_ohm, design.sensor(name))
        elif table == "outputs":
            at = pins["OUT"] = complex(right, top + 1.1)
            pen = self._block(sheet.pen(at).wire(5), "AMP")
            self._field(pen, "X3", symbols.APPARATUS, design.actuator(name), "").ground()
        title = Text(" ", " ").join((tag, part.part.upper(), address_of(part)))
        sheet.block(Box(19, top - 2.2, right, bottom), tag, pins, title, name or what)
        strip.y = bottom + 4.8

    def _loop(self, pen: Pen, channel: int, shunt_ohm: float, tag: str) -> None:
        circuit = self._shunts.setdefault(shunt_ohm, "AI" + "X" * len(self._shunts))
        self._block(pen.wire(5, f"A{channel}"), circuit)
        self._field(pen, "X3", symbols.MILLIAMPERES, tag, "").ground()

    def _circuits(self) -> Iterator[Sheet]:
        kinds = [(name, name, 0.0) for name in CIRCUITS if name != "AI"]
        kinds += ((name, "AI", shunt_ohm) for shunt_ohm, name in self._shunts.items())
        for name, kind, shunt_ohm in kinds:
            if count := self._parts.used(name):
                drawing, circuit = Drawing(self._design.sheet(), shunt_ohm), CIRCUITS[kind]
                circuit.draw(drawing)
                for tag, part in drawing.parts.items():
                    self._parts.enter(f"{name}.{tag}", part, count)
                title = Text(": ", "：").join((f"{name} × {count}", circuit.title))
                yield headed(title, drawing.sheet, TEXT_MM + 0.1)


def _ended(strip: _Strip, lines: dict[str, Pen]) -> Sheet:
    """A bus line's last joint is a corner. One with nothing on it ends at its name."""
    for signal, line in lines.items():
        if line.at in strip.sheet.dots:
            strip.sheet.dots.remove(line.at)
        else:
            line.flag(signal)
    return strip.closed()
