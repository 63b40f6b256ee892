"""The gas path of each rig, from its supplies to its vent."""

from itertools import pairwise

from gasrig.common.text import Text
from gasrig.drawings import gas_parts, symbols
from gasrig.drawings.design import Design
from gasrig.drawings.page import with_notes
from gasrig.drawings.sheet import DOWN, RIGHT, UP, Box, Pen, Sheet, stacked
from gasrig.drawings.sizing import RELIEF_KPA

_ROW_MM, _PORT_X, _MANIFOLD_X = 16.5, 48, 102
_OUTDOORS = Text("outdoors", "排至室外")
_CAPS = Text(
    "Cap every port that is not in use. Every solenoid valve is shut with no power. Names such as"
    " flow_lpm are those of the board file.",
    "不用的接口一律装上堵帽。所有电磁阀断电时均关闭。flow_lpm 等英文名称与控制板配置文件中的一致。",
)
_TUBES = Text("Tubes, {tag}: {needs}.", "管路 {tag}：{needs}。")
_NOTES = {
    "breath": Text(
        "The analyser, the thermometer and the flow meter are the laboratory's standards. Keep the"
        " saturator away from the heater and the relays.",
        "精密酒检仪、温度计和流量计是实验室的标准器。饱和器应远离加热器和继电器。",
    ),
    "gas": Text(
        "The rig and its cylinders stand in a fume cupboard on a supply of its own, in a room with"
        " a gas alarm. Vent tubes end loosely in the duct's mouth.",
        "装置和气瓶应放在单独供电的通风柜内，室内应装有气体报警器。各排气管插入风管口即可，不要密封。",
    ),
    "fume": Text(
        "The lengths are the least allowed. The fan draws from the far end, so a port or a seam"
        " leaks air inwards and no fume outwards.",
        "图中长度均为最小值。风机在末端抽风，采样孔或接缝处只会吸入空气，不会漏出油烟。",
    ),
}
_LEGEND = (
    (symbols.REGULATOR, Text("regulator", "减压阀")),
    (symbols.PORT, Text("port", "接口")),
    (symbols.CHECK_VALVE, Text("check valve", "单向阀")),
    (symbols.SOLENOID_VALVE, Text("solenoid valve", "电磁阀")),
    (symbols.PROPORTIONAL_VALVE, Text("proportional valve", "比例阀")),
    (symbols.RELIEF_VALVE, Text("relief valve", "安全阀")),
)
_LETTERS = Text(
    "In a circle: F flow, T temperature, A analysis; then T transmitter, I indicator, C controller,"
    " S switch.",
    "圆圈内第一个字母：F 流量，T 温度，A 分析；第二个字母：T 变送，I 指示，C 控制，S 开关。",
)


def gas_path(design: Design) -> Sheet:
    rig, sheet = design.board.rig, design.sheet()
    {"breath": _breath, "gas": _gas, "fume": _fume}[rig](design, sheet)
    notes = [_NOTES[rig], _LETTERS]
    if rig == "fume":
        return with_notes(sheet, notes)
    tubes = gas_parts.tubes(design.sizes)
    needs = _TUBES.format(tag=design.parts.add("Z", tubes), needs=tubes.must_meet)
    return with_notes(stacked([sheet, _legend(design)]), [_CAPS, *notes, needs])


def _legend(design: Design) -> Sheet:
    sheet, at = design.sheet(), 0j
    for symbol, meaning in _LEGEND:
        sheet.stand(symbol.moved(at), "", meaning)
        at = sheet.bounds.right + 7
    return sheet


def _cylinder(design: Design, sheet: Sheet, name: str, y: float) -> Pen:
    """The laboratory's cylinder, and its line as far as the manifold."""
    parts, sizes, pen = design.parts, design.sizes, sheet.pen(complex(0, y))
    number = name.rpartition("_")[2]
    what = Text("cylinder {n}", "{n} 号气瓶").format(n=number)
    sheet.write(
        Text("zero gas", "零点气体") if name == "zero" else what, pen.at + 5 - 4.6j, "middle"
    )
    pen.place(symbols.CYLINDER)
    regulator = parts.add("PCV", gas_parts.regulator(sizes, on_cylinder=True))
    pen.wire(6).part(symbols.REGULATOR, regulator, below=f"{sizes.supply_kpa:g} kPa")
    pen.to_x(_PORT_X - 5).part(symbols.PORT, parts.add("P", gas_parts.port(sizes)), span_mm=12)
    return _valves(design, pen, name)


def _valves(design: Design, pen: Pen, name: str) -> Pen:
    pen.to_x(_PORT_X + 8)
    pen.part(symbols.CHECK_VALVE, _check_valve(design), span_mm=16)
    return pen.part(symbols.SOLENOID_VALVE, design.actuator(name), below=name, span_mm=24)


def _check_valve(design: Design) -> str:
    return design.parts.add("NRV", gas_parts.check_valve(design.sizes))


def _cylinders(design: Design) -> list[str]:
    return sorted(name for name in design.board.outputs if name.startswith("cylinder_"))


def _metered(design: Design, lines: list[Pen], vent: Text) -> Pen:
    """Joins the lines, and leads on from the first through the valve and the flow sensor."""
    sheet, ends = lines[0].sheet, [line.to_x(_MANIFOLD_X).at for line in lines]
    sheet.wires += pairwise(ends)
    sheet.dots += ends[:-1]
    pen = lines[0].wire(3).part(symbols.PROPORTIONAL_VALVE, design.actuator("valve"), below="valve")
    relief = design.parts.add("PSV", gas_parts.relief_valve(design.sizes))
    pen.wire(6).branch(UP).wire(3).part(
        symbols.RELIEF_VALVE, relief, below=f"{RELIEF_KPA} kPa"
    ).arrow(vent)
    return _sensor(design, pen.wire(11), "flow_lpm", "FT")


def _sensor(design: Design, pen: Pen, name: str, letters: str) -> Pen:
    return pen.part(symbols.bubble(letters), design.sensor(name), below=name)


def _probe(design: Design, sheet: Sheet, at: complex, name: str) -> None:
    """A thermometer in a vessel, whose wall is at this point."""
    bubble = symbols.bubble("TT").moved(at + 5j - 3.2 + 3.2j).plus((at, at + 5j))
    sheet.stand(bubble, design.sensor(name), name)


def _outlet(design: Design, pen: Pen) -> Pen:
    tag = design.parts.add("P", gas_parts.port(design.sizes))
    return pen.part(symbols.PORT, tag, below=Text("outlet", "出气口"))


def _gas(design: Design, sheet: Sheet) -> None:
    names, parts = ["zero", *_cylinders(design)], design.parts
    lines = [_cylinder(design, sheet, name, _ROW_MM * row) for row, name in enumerate(names)]
    pen = _metered(design, lines, Text("to the exhaust", "接排风管"))
    tee = pen.wire(2).at
    _outlet(design, pen.wire(3)).wire(4).module("", Text("instrument", "被校仪器"))
    duct_x = tee.real + 68
    duct = pen.to_x(duct_x)
    if "bypass_lpm" in design.board.sensors:
        valve, tail = gas_parts.bypass(design.sizes)
        side = sheet.pen(tee).branch(DOWN).wire(_ROW_MM + 2).turn(RIGHT).wire(2)
        side.part(symbols.HAND_VALVE, parts.add("HV", valve), below=Text("bypass", "旁通"))
        _sensor(design, side, "bypass_lpm", "FT")
        side.part(symbols.TAIL, parts.add("Z", tail), below=Text("tail, 250 mL", "尾管 250 mL"))
        duct.to_y(side.to_x(duct_x).at.imag).join()
    air = sheet.pen(complex(tee.real + 12, 3 * _ROW_MM))
    air.flag(Text("room air", "室内空气"), entering=True).to_x(duct_x)
    duct.to_y(air.at.imag).join().wire(5)
    duct.part(symbols.bubble("FS"), design.airflow_switch(), below="exhaust_running").wire(4)
    duct.part(symbols.FAN, design.actuator("exhaust"), below="exhaust").arrow(_OUTDOORS)


def _breath(design: Design, sheet: Sheet) -> None:
    parts, sizes = design.parts, design.sizes
    compressor, purifier = gas_parts.zero_air(sizes)
    air = sheet.pen(complex(0, -2.4 * _ROW_MM)).flag(Text("room air", "室内空气"), entering=True)
    air.part(symbols.FAN, parts.add("M", compressor), below=Text("compressor", "空压机"))
    air.part(symbols.FILTER, parts.add("Z", purifier), below=Text("purifier", "净化器"))
    regulator = parts.add("PCV", gas_parts.regulator(sizes, on_cylinder=False))
    air.part(symbols.REGULATOR, regulator, below=f"{sizes.supply_kpa:g} kPa").to_x(_PORT_X + 5)
    header = air.branch(DOWN)
    lines = [_valves(design, header.to_y(0).branch(RIGHT), "zero")]
    lines.append(_valves(design, header.to_y(_ROW_MM), "generator"))
    for row, name in enumerate(_cylinders(design), 2):
        lines.append(_cylinder(design, sheet, name, _ROW_MM * row))
    pen = _metered(design, lines, _OUTDOORS).wire(3)

    air.wire(2).part(
        symbols.SOLENOID_VALVE, design.actuator("carrier_valve"), below="carrier_valve"
    )
    air.part(symbols.bubble("FC"), design.actuator("carrier"), below="carrier")
    vessel = air.wire(2).at + 11 + 4j
    air.part(
        symbols.VESSEL, parts.add("Z", gas_parts.SATURATOR), Text("saturator", "饱和器"), "", 22
    )
    _probe(design, sheet, vessel, "saturator_c")
    air.part(symbols.CHECK_VALVE, _check_valve(design)).to_x(pen.at.real).to_y(0).join()

    block = pen.wire(2).at + 10 + 4j
    tags = f"{parts.add('Z', gas_parts.HEATER_BLOCK)} {design.actuator('heater')}"
    pen.part(symbols.HEAT_EXCHANGER, tags, Text("heater", "加热块"), span_mm=20)
    _probe(design, sheet, block, "block_c")
    pen.wire(14).to_y(2 * _ROW_MM).to_x(_MANIFOLD_X + 12).to_y(3.4 * _ROW_MM).turn(RIGHT)
    for name in ("outlet_c", "reference_c"):
        if name in design.board.sensors:
            _sensor(design, pen, name, "TT")
    _outlet(design, pen)
    pen.part(symbols.bubble("TI"), "", below=Text("thermometer", "温度计"))
    pen.part(symbols.bubble("FI"), "", below=Text("flow meter", "流量计")).wire(2)
    analyser = pen.branch(DOWN).wire(6)
    analyser.part(symbols.bubble("AI"), "", Text("precision analyser", "精密酒检仪")).arrow(
        _OUTDOORS
    )
    pen.wire(4).arrow(_OUTDOORS)


def _fume(design: Design, sheet: Sheet) -> None:
    parts = design.parts
    tube, grease, _ = gas_parts.duct(design.sizes)
    inlet = sheet.pen().flag(Text("room air", "室内空气"), entering=True)
    _sensor(design, inlet, "velocity_m_s", "FT").wire(3)
    left = inlet.at.real
    places = {"fume": left + 8, "test": left + 58, "reference": left + 88}
    pins = {name: complex(x, -6 if name != "fume" else 6) for name, x in places.items()}
    pins |= {"in": inlet.at, "out": inlet.at + 138}
    tag = parts.add("Z", tube)
    sheet.block(Box(left, -6, left + 138, 6), tag, pins)
    area = Text("{tag} duct, {area:g} m²", "{tag} 烟道，{area:g} m²")
    sheet.write(area.format(tag=tag, area=design.board.limits["duct_m2"]), left + 73 + 3j, "middle")
    for x, length in ((33, 2), (73, 1), (113, 2)):
        sheet.write(f"← {length} m →", left + x - 2.5j, "middle")
    monitors = {
        "test": Text("monitor under test", "被检仪器"),
        "reference": Text("reference monitor", "参比油烟监测仪"),
    }
    for name, what in monitors.items():
        pen = sheet.pen(pins[name], UP).wire(7)
        sheet.write(what, pen.at - 8.6j, "middle")
        pen.place(symbols.ANALYSER)
    pen = sheet.pen(pins["out"]).wire(1)
    pen.part(symbols.FILTER, parts.add("Z", grease), below=Text("filter", "净化器"), span_mm=14)
    pen.part(symbols.FAN, design.actuator("fan"), below=Text("fan", "风机")).arrow(_OUTDOORS)

    oil = sheet.pen(complex(places["fume"], 32), RIGHT)
    atomiser = oil.at + 20 + 4j
    sheet.pen(oil.at).to_y(6)
    tags = f"{parts.add('Z', gas_parts.ATOMISER)} {design.actuator('heater')}"
    oil.part(
        symbols.HEAT_EXCHANGER,
        tags,
        Text("atomiser and its heater", "雾化器及其加热器"),
        span_mm=40,
    )
    _probe(design, sheet, atomiser, "atomiser_c")
    oil.part(symbols.SOLENOID_VALVE, design.actuator("oil_valve"), below="oil_valve", span_mm=24)
    oil.part(
        symbols.PUMP.reversed(), design.actuator("oil"), below=Text("oil pump", "油泵"), span_mm=24
    )
    tank = parts.add("Z", gas_parts.OIL_TANK)
    sheet.write(Text("{tag} oil", "{tag} 食用油").format(tag=tank), oil.at + 4 - 6j, "middle")
    oil.place(symbols.TANK, tank)
