"""The small circuits between the controller and the rig. Each is drawn once, and built as often
as the schematic shows its block. The tests simulate them in ngspice just as they are drawn here.
"""

from collections.abc import Callable
from typing import NamedTuple

from gasrig.common.text import Text
from gasrig.drawings import components, symbols
from gasrig.drawings.parts_list import Part
from gasrig.drawings.sheet import DOWN, RIGHT, UP, Box, Pen, Sheet
from gasrig.drawings.symbols import Symbol

ALWAYS_ON = "+24V_S"


class Drawing:
    """One circuit on a sheet of its own, and its components by their tags."""

    def __init__(self, sheet: Sheet, shunt_ohm: float = 0) -> None:
        self.sheet, self.shunt_ohm = sheet, shunt_ohm
        self.parts: dict[str, Part] = {}

    def start(self, name: str = "IN") -> Pen:
        return self.sheet.pen().flag(name, entering=True).wire(2.5)

    def tag(self, letter: str, part: Part) -> str:
        tag = f"{letter}{1 + sum(each[0] == letter for each in self.parts)}"
        self.parts[tag] = part
        return tag

    def add(self, pen: Pen, symbol: Symbol, letter: str, part: Part, value: str = "") -> Pen:
        return pen.part(symbol, self.tag(letter, part), below=value)

    def resistor(self, pen: Pen, ohm: float) -> Pen:
        return self.add(pen, symbols.RESISTOR, "R", components.resistor(ohm), components.ohms(ohm))

    def capacitor(self, pen: Pen, microfarad: float) -> Pen:
        part = components.capacitor(microfarad)
        return self.add(pen.wire(1), symbols.CAPACITOR, "C", part, f"{microfarad:g} µF").wire(1)

    def pull_down(self, pen: Pen, ohm: float = 2200) -> Pen:
        self.resistor(pen.branch(DOWN).wire(5), ohm).ground()
        return pen

    def transistor(self, pen: Pen, part: Part) -> Pen:
        """With its source grounded. Gives a pen at its drain."""
        tag = self.tag("Q", part)
        placed = pen.wire(2).place(symbols.MOSFET, tag)
        box = Box.around(placed.points())
        self.sheet.write(tag, complex(box.right + 1, (box.top + box.bottom) / 2))
        self.sheet.pen(placed.pins["source"], DOWN).wire(1).ground()
        return pen.turn(UP).wire(1)


def _switch_load(drawing: Drawing, gate: Pen, transistor: Part) -> None:
    drain = drawing.transistor(gate, transistor)
    drain.branch(RIGHT).wire(4).flag("OUT")
    drawing.add(drain.wire(1), symbols.SCHOTTKY, "D", components.POWER_DIODE).flag("V+")


def _coil_driver(drawing: Drawing) -> None:
    pen = drawing.resistor(drawing.pull_down(drawing.start()).wire(3), 330)
    _switch_load(drawing, pen, components.SMALL_MOSFET)


def _buffered(drawing: Drawing) -> Pen:
    pen = drawing.pull_down(drawing.start()).wire(8)
    return drawing.resistor(
        drawing.add(pen, symbols.BUFFER, "U", components.GATE_DRIVER, "+5V"), 100
    )


def _heater_driver(drawing: Drawing) -> None:
    gate = drawing.pull_down(_buffered(drawing).wire(1), 47_000).wire(7)
    _switch_load(drawing, gate, components.POWER_MOSFET)


def _signal_buffer(drawing: Drawing) -> None:
    _buffered(drawing).flag("OUT")


def _contact_input(drawing: Drawing) -> None:
    """The diode blocks 24 V, and the pull-up gives the contact 3 mA."""
    pen = drawing.start("PIN")
    drawing.capacitor(pen.branch(DOWN).wire(6), 1).ground()
    drawing.resistor(pen.wire(2), 1000).wire(1)
    drawing.resistor(pen.branch(UP).wire(5), 1000).flag("3V3")
    drawing.add(pen.wire(1), symbols.SCHOTTKY, "D", components.SIGNAL_DIODE).wire(1).flag("IN")


def _loop_input(drawing: Drawing) -> None:
    """The regulator limits the current to 27 mA. All of it reaches the shunt: no error."""
    sheet = drawing.sheet
    pen = drawing.add(drawing.start(), symbols.SCHOTTKY, "D", components.SIGNAL_DIODE)
    tag, start = drawing.tag("U", components.CURRENT_LIMITER), pen.at
    pins = {"in": start, "out": start + 17, "adjust": start + 8.5 + 4j}
    sheet.block(Box.around((start - 4j, start + 17 + 4j)), tag, pins)
    sheet.write(f"{tag} LM317", start + 8.5 - 6j, "middle")
    sheet.write("IN", start + 0.8 - 1.4j)
    sheet.write("OUT", start + 16.2 - 1.4j, "end")
    sheet.write("ADJ", start + 8.5 + 2.2j, "middle")
    pen = drawing.resistor(sheet.pen(pins["out"]), 47).wire(1)
    node = pen.join().at
    shunt = sheet.pen(pins["adjust"]).to_y(6.5).to_x(node.real).join()
    sheet.pen(node).to_y(6.5)
    part, value = components.shunt(drawing.shunt_ohm), components.ohms(drawing.shunt_ohm)
    drawing.add(shunt.turn(DOWN), symbols.RESISTOR, "R", part, value).ground()
    drawing.resistor(pen.wire(2), 1000).wire(3)
    drawing.capacitor(pen.branch(DOWN).wire(3), 1).ground()
    pen.wire(2.5).flag("AIN")


def _enable(drawing: Drawing) -> None:
    """Each rising edge pulls the timer's node down. Left alone, it climbs back in about 2 s."""
    pen = drawing.capacitor(drawing.pull_down(drawing.start()).wire(2), 0.22).wire(1)
    drain = drawing.transistor(drawing.pull_down(pen, 100_000).wire(8), components.SMALL_MOSFET)
    timer = drawing.resistor(drain.wire(2).turn(RIGHT).wire(2), 100).wire(1)
    drawing.resistor(timer.branch(UP).wire(3), 100_000).flag("3V3")
    drawing.capacitor(timer.wire(13).branch(UP).wire(3.6), 22).flag("3V3")
    inverter = components.SCHMITT_INVERTER
    drawing.add(timer.wire(9), symbols.SCHMITT_INVERTER, "U", inverter, "3V3").flag("OUT")


def _amplifier(drawing: Drawing) -> None:
    sheet, tag = drawing.sheet, drawing.tag("U", components.AMPLIFIER)
    pen = drawing.start().wire(9)
    placed = pen.place(symbols.OPAMP, tag)
    sheet.write(f"{tag} {ALWAYS_ON}", pen.at - 5 + 7.6j, "middle")
    feedback = sheet.pen(placed.pins["minus"]).to_x(pen.at.real - 12).to_y(-14).join()
    drawing.resistor(sheet.pen(feedback.at, -RIGHT), 10_000).wire(2).turn(DOWN).wire(2).ground()
    drawing.resistor(feedback.turn(RIGHT), 5100).to_x(pen.wire(2).at.real).to_y(pen.at.imag)
    pen.join().wire(2.5).flag("OUT")


class Circuit(NamedTuple):
    title: Text
    draw: Callable[[Drawing], None]


CIRCUITS = {
    "DRV": Circuit(Text("coil driver", "线圈驱动电路"), _coil_driver),
    "PWR": Circuit(Text("heater driver", "加热器驱动电路"), _heater_driver),
    "BUF": Circuit(Text("signal buffer", "信号缓冲电路"), _signal_buffer),
    "AMP": Circuit(Text("set point, 0 to 5 V", "0～5 V 设定值放大"), _amplifier),
    "EN": Circuit(
        Text("high for 2 s after each rising edge", "每个上升沿后保持高电平 2 s"), _enable
    ),
    "DI": Circuit(Text("contact input", "触点输入电路"), _contact_input),
    "AI": Circuit(Text("4-20 mA input", "4～20 mA 输入电路"), _loop_input),
}
