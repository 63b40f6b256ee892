"""What each part of a gas path or a duct must meet."""

from gasrig.board_files.schema import LoopSensor, Pt100Sensor
from gasrig.common.text import AND, NO_TEXT, Text, sentences
from gasrig.drawings import components, sizing
from gasrig.drawings.parts_list import Part
from gasrig.drawings.sizing import FASTEST_DUCT_M_S, RELIEF_KPA, Sizes

_SEMICOLON = Text("; ", "；")
_KV = Text(
    "Kv = Q / 514 × √(ρT / (Δp × p₂)), for {flow:.1f} L/min from {inlet:g} kPa with {drop:g} kPa"
    " across it.",
    "Kv = Q / 514 × √(ρT / (Δp × p₂))，按 {flow:.1f} L/min、入口 {inlet:g} kPa、压降 {drop:g} kPa"
    " 计。",
)
_LEAST_FLOW_LPM = {"breath": 15, "gas": 0.1}
# Shares of the supply's pressure. The proportional valve must have most, or it cannot control.
_VALVE_DROP, _SOLENOID_DROP, _CHECK_DROP = 0.75, 0.05, 0.1


def _wetted(sizes: Sizes, key: str, part: Part) -> Part:
    """With what the board file says of its materials and gases."""
    wetted = sizes.board.wetted.get(key)
    if not wetted:
        return part
    materials = Text("wetted: {names}", "接触气体的材料：{names}").format(names=wetted.materials)
    gases = Text("its maker must confirm it for {names}", "须经厂家确认适用于 {names}")
    needs = (
        part.must_meet,
        materials if wetted.materials else None,
        gases.format(names=AND.join(wetted.made_for)) if wetted.made_for else None,
    )
    return part._replace(must_meet=_SEMICOLON.join(needs))


def _valve(sizes: Sizes, what: Text, needs: Text, share: float, **more: object) -> Part:
    flow_lpm, inlet_kpa = sizes.full_flow_lpm, sizes.supply_kpa
    part = Part(what, needs, _KV).sized(
        kv=sizing.kv_m3_h(flow_lpm, inlet_kpa, share * inlet_kpa),
        flow=flow_lpm,
        inlet=inlet_kpa,
        drop=round(share * inlet_kpa, 1),
        watt=sizes.solenoid_w,
        **more,
    )
    return _wetted(sizes, "valves", part)


def solenoid_valve(sizes: Sizes) -> Part:
    needs = Text(
        "2/2, direct-acting, normally closed; Kv {kv:.2g} m³/h or more; leaks under {leak:g} mL/min"
        " either way at {inlet:g} kPa; 24 V DC, {watt:g} W at most, continuous",
        "二位二通，直动式，常闭；Kv 不小于 {kv:.2g} m³/h；{inlet:g} kPa 下正反向泄漏均小于"
        " {leak:g} mL/min；24 V 直流，不大于 {watt:g} W，可长期通电",
    )
    leak_ml_min = _LEAST_FLOW_LPM[sizes.board.rig]  # a thousandth of it
    part = _valve(sizes, Text("solenoid valve", "电磁阀"), needs, _SOLENOID_DROP, leak=leak_ml_min)
    leak = Text("The leak is 0.1 % of the least flow.", "泄漏量按最小流量的 0.1 % 计。")
    return part._replace(because=sentences(part.because, leak))


def proportional_valve(sizes: Sizes) -> Part:
    needs = Text(
        "normally closed, and tight when shut; Kv about {kv:.2g} m³/h; steady at {least:g} L/min;"
        " 24 V DC, {watt:g} W at most, driven by {drive}",
        "常闭，关闭时不漏气；Kv 约 {kv:.2g} m³/h；{least:g} L/min 时能稳定调节；24 V 直流，不大于"
        " {watt:g} W，驱动方式：{drive}",
    )
    what, least = Text("proportional valve", "比例阀"), _LEAST_FLOW_LPM[sizes.board.rig]
    return _valve(sizes, what, needs, _VALVE_DROP, least=least, drive=_drive(sizes, "valve"))


def check_valve(sizes: Sizes) -> Part:
    needs = Text(
        "opens at {drop:g} kPa or less; Kv {kv:.2g} m³/h or more",
        "开启压力不大于 {drop:g} kPa；Kv 不小于 {kv:.2g} m³/h",
    )
    return _valve(sizes, Text("check valve", "单向阀"), needs, _CHECK_DROP)


def relief_valve(sizes: Sizes) -> Part:
    part = Part(
        Text("relief valve", "安全阀"),
        Text(
            "opens at {opens:g} kPa, and passes {flow:.0f} L/min at {full:g} kPa",
            "{opens:g} kPa 开启，{full:g} kPa 时排量达 {flow:.0f} L/min",
        ),
        Text(
            "A blocked outlet would put the supply's {inlet:g} kPa on the flow sensor and the"
            " instrument. It takes the proportional valve's whole flow.",
            "出口堵塞时，{inlet:g} kPa 的气源压力会全部加在流量传感器和仪器上。"
            "排量按比例阀全开时的流量计。",
        ),
    ).sized(
        opens=RELIEF_KPA, full=1.5 * RELIEF_KPA, flow=sizes.full_flow_lpm, inlet=sizes.supply_kpa
    )
    return _wetted(sizes, "valves", part)


def regulator(sizes: Sizes, *, on_cylinder: bool) -> Part:
    needs = Text(
        "set to {inlet:g} kPa, with a gauge; droops under 10 % at {flow:.0f} L/min",
        "设定 {inlet:g} kPa，带压力表；{flow:.0f} L/min 时压力下降小于 10 %",
    ).format(inlet=sizes.supply_kpa, flow=sizes.full_flow_lpm)
    if not on_cylinder:
        return Part(Text("air regulator", "空气减压阀"), needs)
    cylinder = Text(
        "two stages, for 15 MPa; a flow limiter at its inlet, and its own relief piped to the vent",
        "双级，入口耐压 15 MPa；入口带限流孔，自带的安全阀用管路引至排空口",
    )
    bounds = Text(
        "The limiter bounds what a failed valve can release.", "限流孔用于限制阀门失效时的泄放量。"
    )
    part = Part(
        Text("cylinder regulator", "气瓶减压阀"), _SEMICOLON.join((needs, cylinder)), bounds
    )
    return _wetted(sizes, "regulators", part)


def port(sizes: Sizes) -> Part:
    needs = Text(
        "a bulkhead fitting with a gas-tight cap, which is on whenever the port is not in use",
        "穿板接头，配气密堵帽；接口不用时必须装上堵帽",
    )
    return _wetted(sizes, "valves", Part(Text("port and cap", "接口及堵帽"), needs))


def tubes(sizes: Sizes) -> Part:
    bore_mm = 6 if sizes.full_flow_lpm > 15 else 4
    ml_per_m = 0.785 * bore_mm**2
    part = Part(
        Text("tubes and fittings", "管路及接头"),
        Text(
            "{bore} mm of bore, for 1 MPa; {length:.1f} m at most in all between the gas valves and"
            " the proportional valve",
            "内径 {bore} mm，耐压 1 MPa；各气阀至比例阀之间的管路总长不超过 {length:.1f} m",
        ),
        Text(
            "A leak check allows for 30 mL of trapped gas, and a metre holds {volume:.0f} mL.",
            "检漏时允许的残留气体为 30 mL，每米管路的容积为 {volume:.0f} mL。",
        ),
    ).sized(bore=bore_mm, length=int(300 / ml_per_m) / 10, volume=ml_per_m)
    return _wetted(sizes, "tubes", part)


def sensor(sizes: Sizes, name: str) -> Part:
    """The part that measures. For a 4-20 mA meter or a PT100, that is not the chip."""
    fitted = sizes.board.sensors[name]
    if isinstance(fitted, LoopSensor):
        duct = name == "velocity_m_s"
        needs = Text(
            "4-20 mA for {low:g} to {high:g} {unit}; steady within 1 s, and updated ten times a"
            " second; 24 V DC, 6 W at most",
            "4～20 mA 对应 {low:g}～{high:g} {unit}；1 s 内稳定，每秒更新 10 次；24 V 直流，不大于"
            " 6 W",
        ).format(low=fitted.at_4_ma, high=fitted.at_20_ma, unit="m/s" if duct else "L/min (20 °C)")
        what = Text("anemometer", "风速仪") if duct else Text("mass flow meter", "质量流量计")
        return _wetted(sizes, name, Part(what, needs))
    if isinstance(fitted, Pt100Sensor):
        needs = Text("class A, {wires} wires, for 300 °C", "A 级，{wires} 线制，耐温 300 °C")
        return Part(Text("PT100 probe", "PT100 铂电阻"), needs.format(wires=fitted.wires))
    return _wetted(sizes, name, components.MODULES[fitted.part])


def _drive(sizes: Sizes, name: str) -> Text:
    output = sizes.board.outputs[name]
    if not output.pwm_hz:
        return Text("0 to 5 V", "0～5 V")
    level = Text("an open drain", "开漏") if output.inverted else NO_TEXT
    return Text(", from ", "，").join((Text.of(f"PWM {output.pwm_hz} Hz"), level))


def exhaust_fan(sizes: Sizes) -> Part:
    return Part(
        Text("exhaust fan and its duct", "排风机及风管"),
        Text(
            "{flow:.0f} m³/h or more at 200 Pa; 220 V; proof against the gases; vented outdoors",
            "200 Pa 下风量不小于 {flow:.0f} m³/h；220 V；耐所用气体腐蚀；排至室外",
        ),
        Text(
            "It dilutes the whole {full:.1f} L/min a hundred times.",
            "将 {full:.1f} L/min 的最大流量稀释 100 倍。",
        ),
    ).sized(flow=6 * sizes.full_flow_lpm, full=sizes.full_flow_lpm)


AIRFLOW_SWITCH = Part(
    Text("airflow switch", "风流开关"),
    Text(
        "a voltage-free contact, fit for 3 mA, that closes at 60 % of the exhaust's flow",
        "无源触点，适用于 3 mA 小电流，风量达到额定值的 60 % 时闭合",
    ),
    Text(
        "It senses air, as a fan can turn against a blocked duct.",
        "必须检测气流本身：风管堵塞时风机仍会转动。",
    ),
)


def bypass(sizes: Sizes) -> tuple[Part, Part]:
    """Its hand valve, and its tail."""
    valve = Part(Text("hand valve", "手动阀"), Text("full bore, on or off", "全通径，开关型"))
    tail = Part(
        Text("tail of the bypass", "旁通尾管"),
        Text("5 m of tube of 8 mm bore", "内径 8 mm 的管，长 5 m"),
        Text(
            "While no gas flows, a pump draws from its 250 mL and not from the room.",
            "停止供气时，采样泵从这 250 mL 尾管中抽气，不会吸入室内空气。",
        ),
    )
    return _wetted(sizes, "valves", valve), _wetted(sizes, "tubes", tail)


def zero_air(sizes: Sizes) -> tuple[Part, Part]:
    """Its compressor, and its purifier."""
    compressor = Part(
        Text("oil-free compressor with a receiver", "无油空压机（带储气罐）"),
        Text(
            "{flow:.0f} L/min at 300 kPa or more, for 10 h on end",
            "300 kPa 以上时供气 {flow:.0f} L/min，可连续工作 10 h",
        ),
        Text(
            "A run takes 16 L/min × 9 h = 8,600 L. A cylinder of 40 L at 15 MPa holds 5,900 L.",
            "一次运行用气 16 L/min × 9 h = 8600 L，而 15 MPa 的 40 L 气瓶只有 5900 L。",
        ),
    )
    purifier = Part(
        Text("dryer, charcoal bed and filter", "干燥器、活性炭罐及过滤器"),
        Text(
            "{flow:.0f} L/min; dew point under −20 °C, no ethanol, no particle over 1 µm",
            "{flow:.0f} L/min；露点低于 −20 °C，不含乙醇，过滤精度 1 µm",
        ),
    )
    return compressor.sized(flow=sizes.full_flow_lpm), purifier.sized(flow=sizes.full_flow_lpm)


def carrier_controller(sizes: Sizes) -> Part:
    full_lpm = sizes.board.limits["carrier_full_scale_lpm"]
    return Part(
        Text("mass flow controller of the carrier", "载气质量流量控制器"),
        Text(
            "{full:g} L/min (20 °C) of dry air at full scale, set by {drive}; works across"
            " {inlet:g} kPa; 24 V DC, 6 W at most",
            "满量程 {full:g} L/min（20 °C，干空气），设定方式：{drive}；压差 {inlet:g} kPa"
            " 时能正常工作；24 V 直流，不大于 6 W",
        ),
        Text(
            "That is {normal:.3f} L/min for a maker who refers to 0 °C.",
            "厂家以 0 °C 为参考状态时，相当于 {normal:.3f} L/min。",
        ),
    ).sized(
        full=full_lpm,
        normal=full_lpm / 1.073,
        drive=_drive(sizes, "carrier"),
        inlet=sizes.supply_kpa,
    )


SATURATOR = Part(
    Text("ethanol saturator with a droplet trap", "乙醇饱和器（带除雾器）"),
    Text(
        "holds 250 mL, and bears 100 kPa; a sintered bubbler; away from the heater and the relays",
        "容量 250 mL，耐压 100 kPa；烧结鼓泡头；远离加热器和继电器",
    ),
    Text(
        "At most 2 mg/L × 8,600 L = 17 g of ethanol a run. Its undiluted vapour burns.",
        "每次运行最多消耗乙醇 2 mg/L × 8600 L = 17 g。未经稀释的乙醇蒸气可燃。",
    ),
)
HEATER_BLOCK = Part(
    Text("heater block and outlet tube", "加热块及出口管"),
    Text(
        "aluminium, about 30 × 30 × 115 mm, giving the gas 0.8 W/K or more; both insulated",
        "铝制，约 30 × 30 × 115 mm，与气体的换热能力不小于 0.8 W/K；加热块和出口管均须保温",
    ),
    Text.of("280 g × 0.9 J/(g·K) = 250 J/K"),
)


def duct(sizes: Sizes) -> tuple[Part, Part, Part]:
    """The duct, its filter and its fan."""
    area_m2 = sizes.board.limits["duct_m2"]
    flow_m3_h, loss_pa = 3600 * FASTEST_DUCT_M_S * area_m2, sizing.duct_loss_pa(area_m2)
    tube = Part(
        Text("duct with two sampling ports", "烟道（带两个采样孔）"),
        Text(
            "metal, {bore:.0f} mm of bore, straight for 5 m or more; capped ports on one axis",
            "金属材质，内径 {bore:.0f} mm，直管段不短于 5 m；两个采样孔在同一轴线上，配堵盖",
        ),
        Text(
            "{area:g} m²; the lengths are the least that §4.2.1 of the specification allows.",
            "截面积 {area:g} m²；各段长度为校准规范 4.2.1 规定的最小值。",
        ),
    ).sized(bore=1000 * sizing.duct_bore_m(area_m2), area=area_m2)
    grease = Part(
        Text("grease filter", "油烟净化器"),
        Text(
            "under 270 Pa at {flow:.0f} m³/h when soiled; washable",
            "积油后在 {flow:.0f} m³/h 下阻力小于 270 Pa；可清洗",
        ).format(flow=flow_m3_h),
    )
    fan = Part(
        Text("centrifugal fan with speed control", "调速离心风机"),
        Text(
            "{flow:.0f} m³/h at {loss:.0f} Pa, and steady at a fifteenth of that flow; about"
            " {power:.1f} kW at 220 V; its motor out of the fume; speed set by {drive}",
            "{loss:.0f} Pa 下风量 {flow:.0f} m³/h，风量降至 1/15 时仍能稳定运行；220 V，约"
            " {power:.1f} kW；电机不接触油烟；调速信号：{drive}",
        ),
        Text(
            "15 m/s × {area:g} m². Mouth, duct, filter and outlet lose {heads:.1f} × 135 Pa. The"
            " fan is taken as 50 % efficient.",
            "15 m/s × {area:g} m²。入口、烟道、净化器和出口的阻力共 {heads:.1f} × 135 Pa。"
            "风机效率按 50 % 计。",
        ),
    ).sized(
        flow=flow_m3_h,
        loss=loss_pa,
        power=flow_m3_h / 3600 * loss_pa / 500,
        drive=_drive(sizes, "fan"),
        area=area_m2,
        heads=loss_pa / 135,
    )
    return tube, grease, fan


def oil_pump(sizes: Sizes) -> Part:
    limits = sizes.board.limits
    full_mg_s = limits["oil_full_scale_mg_s"]
    return Part(
        Text("oil dosing pump, stepper-driven", "步进电机驱动的计量油泵"),
        Text(
            "{full:g} mg/s ({volume:.1f} mL/min) at full speed, and steady at {least:.2g} mg/s;"
            " 24 V DC, 24 W at most; speed set by {drive}",
            "全速 {full:g} mg/s（{volume:.1f} mL/min），{least:.2g} mg/s 时仍能稳定供油；24 V"
            " 直流，不大于 24 W；调速信号：{drive}",
        ),
        Text(
            "The least is 2 mg/m³ × 5 m/s × {area:g} m². Oil is taken as 0.92 g/mL.",
            "最小供油量为 2 mg/m³ × 5 m/s × {area:g} m²。油的密度按 0.92 g/mL 计。",
        ),
    ).sized(
        full=full_mg_s,
        volume=full_mg_s * 60 / 920,
        least=10 * limits["duct_m2"],
        area=limits["duct_m2"],
        drive=_drive(sizes, "oil"),
    )


def oil_valve(sizes: Sizes) -> Part:
    needs = Text(
        "2/2, direct-acting, normally closed, for cooking oil; 24 V DC, {watt:g} W at most",
        "二位二通，直动式，常闭，适用于食用油；24 V 直流，不大于 {watt:g} W",
    )
    siphons = Text("A pump can leak or siphon when it is off.", "油泵停转时仍可能渗漏或虹吸。")
    return Part(Text("solenoid valve", "电磁阀"), needs.format(watt=sizes.solenoid_w), siphons)


OIL_TANK = Part(
    Text("oil tank", "油罐"), Text("covered, 0.5 L, in a tray", "带盖，0.5 L，下设接油盘")
)
ATOMISER = Part(
    Text("atomiser", "雾化器"),
    Text(
        "a metal hot plate of about 200 J/K, for 300 °C; its cut-out opens well under the oil's"
        " flash point",
        "金属热盘，热容约 200 J/K，耐温 300 °C；温度保护开关的动作温度须明显低于油的闪点",
    ),
)
