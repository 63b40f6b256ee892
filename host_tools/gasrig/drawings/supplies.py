"""The schematic's supplies: the mains, the fuses, and the chain of the emergency stop."""

from collections.abc import Iterator

from gasrig.common.text import Text
from gasrig.drawings import components, electrical_parts, sizing, symbols
from gasrig.drawings.circuits import ALWAYS_ON
from gasrig.drawings.design import Design
from gasrig.drawings.sheet import DOWN, LEFT, Box, Pen, Sheet

ACTUATORS, VALVES, HEATER = "+24V_A", "+24V_V", "+24V_H"
ON_MAINS = ("fan", "exhaust")
_STOP = Text("emergency stop", "急停")


def takes_a_signal(design: Design, name: str) -> bool:
    """Whether the part has electronics of its own, and so a supply besides its signal."""
    output = design.board.outputs[name]
    return name in ("fan", "oil", "carrier") or output.inverted or output.address is not None


def rail_of(name: str) -> str:
    """Ventilation runs on after an emergency stop, and so does the carrier's flow controller."""
    return ALWAYS_ON if name in (*ON_MAINS, "carrier") else HEATER if name == "heater" else VALVES


def relay(design: Design, name: str) -> str:
    """The tag of the enable relay, the heater's, or the one in an output's supply."""
    sizes = design.sizes
    loads_w = {"enable": sizes.actuators_w, "heater_relay": sizes.heater_w}
    load_w = loads_w.get(name, sizes.heater_w if name == "heater" else sizes.valves_w)
    part = electrical_parts.CONTACTOR if name in ON_MAINS else electrical_parts.relay(load_w)
    return design.parts.add("K", part, f"relay of {name}")


def emergency_stop(design: Design) -> str:
    return design.parts.add("S", electrical_parts.emergency_stop(design.sizes), "emergency_stop")


def terminal(design: Design, pen: Pen, strip: str) -> Pen:
    return pen.terminal(design.parts.add(f"{strip}:", electrical_parts.TERMINAL))


def supplies(design: Design) -> Iterator[Sheet]:
    sizes = design.sizes
    yield _mains(design)
    yield _logic(design)
    yield _fused(design, "+24V", sizes.always_on_w).flag(ALWAYS_ON).sheet
    yield _stop_chain(design)
    if sizes.heater_w:
        yield _fused(design, ACTUATORS, sizes.valves_w).flag(VALVES).sheet
        yield _heater_chain(design)
    for name, output in design.board.outputs.items():
        if name == "exhaust" or takes_a_signal(design, name):
            yield _own_supply(design, name)
        elif output.power_pin is not None:
            tag = relay(design, name)
            pen = _begin(design, rail_of(name)).part(symbols.CONTACT_OPEN, tag)
            yield pen.flag(f"+24V_{tag}").sheet


def _begin(design: Design, net: str) -> Pen:
    return design.sheet().pen().flag(net, entering=True).wire(1.5)


def _fused(design: Design, net: str, load_w: float) -> Pen:
    fuse_a = sizing.fuse_a(load_w)
    tag = design.parts.add("F", electrical_parts.fuse(load_w))
    wire = f"{sizing.wire_mm2(fuse_a):g} mm²"
    return _begin(design, net).part(symbols.FUSE, tag, f"T {fuse_a:g} A", wire)


def _mains(design: Design) -> Sheet:
    sheet, parts = design.sheet(), design.parts
    breaker = parts.add("QF", electrical_parts.BREAKER)
    supply = parts.add("G", electrical_parts.supply(design.sizes))
    pins = {"L": 30 + 0j, "N": 30 + 7j, "PE": 30 + 11j, "+": 48 + 0j, "-": 48 + 7j}
    for name in ("L", "N"):
        pen = sheet.pen(pins[name] - 30).flag(f"~220 V {name}", entering=True)
        pen.part(symbols.CONTACT_OPEN, breaker, span_mm=16).wire(3)
        pen.branch(-DOWN).wire(1.6).flag(name)
        pen.wire(11)
    sheet.pen(pins["PE"], LEFT).wire(3).flag("PE")
    watt = f"≥ {design.sizes.supply_w} W"
    sheet.block(Box(30, -2, 48, 13), supply, pins, supply, "24 V DC", watt)
    sheet.pen(pins["+"]).wire(4).flag("+24V")
    sheet.pen(pins["-"]).wire(4).ground()
    return sheet


def _logic(design: Design) -> Sheet:
    parts, pen = design.parts, _fused(design, "+24V", sizing.CONTROLLER_W)
    pen.module(parts.add("G", electrical_parts.CONVERTER), "24 V → 5 V").wire(4)
    pen.branch(-DOWN).wire(2).flag("+5V")
    pen.wire(3).part(symbols.SCHOTTKY, parts.add("D", components.POWER_DIODE)).wire(2)
    feed, rail = {
        "rp2": (Text("VSYS (pin 39)", "VSYS（第 39 脚）"), Text("3V3 (pin 36)", "3V3（第 36 脚）")),
        "esp32s3": (Text.of("5V"), Text.of("3V3")),
    }[design.board.chip]
    pen.module(parts.tag_of("controller"), Text(" → ", " → ").join((feed, rail)))
    return pen.wire(3).flag("3V3").sheet


def _stop_chain(design: Design) -> Sheet:
    pen = terminal(design, _fused(design, "+24V", design.sizes.actuators_w), "X1")
    terminal(design, pen.part(symbols.CONTACT_CLOSED, emergency_stop(design), _STOP), "X1")
    _lamp(design, pen.wire(3), "ready lamp", Text("ready", "就绪"))
    if design.board.enable:
        pen.wire(9).part(symbols.CONTACT_OPEN, relay(design, "enable"), Text("enable", "使能"))
        _lamp(design, pen.wire(2), "live lamp", Text("live", "带电"))
    return pen.wire(4).flag(ACTUATORS if design.sizes.heater_w else VALVES).sheet


def _lamp(design: Design, pen: Pen, name: str, meaning: Text) -> None:
    tag = design.parts.add("H", electrical_parts.LAMP, name)
    pen.branch(DOWN).wire(1).part(symbols.LAMP, tag, meaning).ground()


def _heater_chain(design: Design) -> Sheet:
    part, opens_c = electrical_parts.cut_out(design.sizes)
    pen = terminal(design, _fused(design, ACTUATORS, design.sizes.heater_w), "X1")
    cut_out = Text("cut-out, {opens:g} °C", "温度保护 {opens:g} °C").format(opens=opens_c)
    terminal(design, pen.part(symbols.CONTACT_CLOSED, design.parts.add("S", part), cut_out), "X1")
    return pen.part(symbols.CONTACT_OPEN, relay(design, "heater_relay")).flag(HEATER).sheet


def _own_supply(design: Design, name: str) -> Sheet:
    mains = name in ON_MAINS
    pen, strip = _begin(design, "L" if mains else rail_of(name)), "X0" if mains else "X1"
    if name == "exhaust" or design.board.outputs[name].power_pin is not None:
        pen.part(symbols.CONTACT_OPEN, relay(design, name))
    tag = design.actuator(name)
    symbol = symbols.MOTOR if tag.startswith("M") else symbols.APPARATUS
    terminal(design, pen, strip).part(symbol, tag, Text("supply", "电源"))
    terminal(design, pen, strip).wire(1)
    if mains:
        pen.flag("N")
    else:
        pen.ground()
    return pen.sheet
