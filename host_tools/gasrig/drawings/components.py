"""The components of the small circuits, and the modules on the buses."""

from gasrig.common.text import Text
from gasrig.drawings.parts_list import Checked, Part

_SIMULATED = Text("Simulated at 26.4 V.", "已按 26.4 V 仿真验证。")
_SCHOTTKY = Text("Schottky diode", "肖特基二极管")


def ohms(ohm: float) -> str:
    return f"{ohm / 1000:g} kΩ" if ohm >= 1000 else f"{ohm:g} Ω"


def resistor(ohm: float) -> Part:
    return Part(Text("resistor", "电阻"), Text.of(f"{ohms(ohm)}, 1 %, 0.25 W"), value=ohm)


def capacitor(microfarad: float) -> Part:
    needs = Text(
        "{value:g} µF ±10 % at 3.3 V of bias, 25 V, ceramic or film",
        "{value:g} µF，在 3.3 V 偏压下 ±10 %，耐压 25 V，陶瓷或薄膜电容",
    )
    return Part(Text("capacitor", "电容"), needs.format(value=microfarad), value=microfarad / 1e6)


def shunt(ohm: float) -> Part:
    return Part(
        Text("shunt resistor", "取样电阻"),
        Text.of("{ohm:g} Ω, 0.1 %, 25 ppm/°C, 0.25 W"),
        Text(
            "(28 mA)² × {ohm:g} Ω = {watt:.2f} W, at the limiter's most.",
            "按限流值上限计：(28 mA)² × {ohm:g} Ω = {watt:.2f} W。",
        ),
        value=ohm,
    ).sized(ohm=ohm, watt=0.028**2 * ohm)


SMALL_MOSFET = Part(
    Text("N-channel MOSFET", "N 沟道 MOSFET"),
    Text(
        "50 V, 1.5 A, and 0.2 Ω or less with 2.5 V on its gate",
        "耐压 50 V，1.5 A，栅压 2.5 V 时导通电阻不大于 0.2 Ω",
    ),
    _SIMULATED,
    Checked("AO3422", "Alpha & Omega, AO3422"),
)
POWER_MOSFET = Part(
    Text("power MOSFET", "功率 MOSFET"),
    Text(
        "50 V, 20 A, and 0.03 Ω or less with 5 V on its gate; on 6 cm² of copper or more",
        "耐压 50 V，20 A，栅压 5 V 时导通电阻不大于 0.03 Ω；散热铜箔不小于 6 cm²",
    ),
    _SIMULATED,
    Checked("IRLZ44SPbF", "Vishay, IRLZ44S"),
)
POWER_DIODE = Part(
    _SCHOTTKY,
    Text.of("40 V, 1 A"),
    _SIMULATED,
    Checked("1N5819-T", "Diodes, DS23001 Rev. 8"),
)
SIGNAL_DIODE = Part(
    _SCHOTTKY,
    Text(
        "50 V, 100 mA; 0.45 V or less at 10 mA, and 15 µA or less of leakage at 60 °C",
        "50 V，100 mA；10 mA 时压降不大于 0.45 V，60 °C 时漏电流不大于 15 µA",
    ),
    _SIMULATED,
    Checked("BAT46ZFILM", "ST, BAT46 Series Rev 4"),
)
GATE_DRIVER = Part(
    Text("gate driver", "栅极驱动器"),
    Text(
        "non-inverting, push-pull, works from 4.5 V, and takes 2.4 V as high; with 100 nF",
        "同相，推挽输出，4.5 V 起可工作，输入 2.4 V 即为高电平；配 100 nF 去耦电容",
    ),
)
SCHMITT_INVERTER = Part(
    Text("Schmitt-trigger inverter", "施密特反相器"),
    Text(
        "3.3 V; its rising threshold is 50 to 63 % of that; with 100 nF",
        "3.3 V，正向阈值为电源电压的 50 %～63 %；配 100 nF 去耦电容",
    ),
    Text(
        "100 kΩ × 22 µF × ln(1 / (1 − threshold)) = 1.5 to 2.2 s of hold.",
        "保持时间：100 kΩ × 22 µF × ln(1 / (1 − 阈值)) = 1.5～2.2 s。",
    ),
    Checked("SN74LVC1G14DBVR", "TI, SCES218X"),
)
CURRENT_LIMITER = Part(
    Text("adjustable regulator, as a current limiter", "可调稳压器（用作限流器）"),
    Text("1.2 to 1.3 V of reference, 40 V, TO-220", "基准电压 1.2～1.3 V，耐压 40 V，TO-220 封装"),
    Text(
        "1.3 V / 47 Ω = 28 mA; × 22 V = 0.6 W while 24 V is on the input by mistake.",
        "1.3 V / 47 Ω = 28 mA；输入端误接 24 V 时功耗为 28 mA × 22 V = 0.6 W。",
    ),
    Checked("LM317KCS", "TI, SLVS044X"),
)
AMPLIFIER = Part(
    Text("operational amplifier", "运算放大器"),
    Text(
        "one supply of 30 V; input and output reach 0 V; offset under 0.5 mV; with 100 nF",
        "可用 30 V 单电源，输入和输出可低至 0 V，失调电压小于 0.5 mV；配 100 nF 去耦电容",
    ),
    Text.of("3.3 V × (1 + 5.1 kΩ / 10 kΩ) = 4.98 V"),
)

_ON_MODULE = Text(
    "on a module for 3.3 V, with its own pull-ups removed",
    "3.3 V 模块，拆除模块上自带的上拉电阻",
)
# By the part's name in a board file. The firmware's drivers are for these chips and no others.
MODULES = {
    "tmp117": Part(
        Text("TMP117 thermometer", "TMP117 温度传感器"),
        _ON_MODULE,
        Text("±0.1 °C from −20 to 50 °C.", "−20～50 °C 范围内 ±0.1 °C。"),
        Checked("TMP117AIDRVR", "TI, SNOSD82D"),
    ),
    "ads1115": Part(
        Text("ADS1115 converter", "ADS1115 模数转换器"),
        _ON_MODULE,
        Text(
            "1 kΩ ahead of its 6 MΩ costs 0.02 % of the reading.",
            "串联 1 kΩ，输入阻抗 6 MΩ，读数偏低 0.02 %。",
        ),
        Checked("ADS1115IDGSR", "TI, SBAS444D"),
    ),
    "max31865": Part(
        Text("MAX31865 converter", "MAX31865 铂电阻转换器"),
        Text(
            "on a module for 3.3 V, with a reference of {ohm:g} Ω; add 10 MΩ from RTDIN+ to BIAS",
            "3.3 V 模块，参考电阻 {ohm:g} Ω；在 RTDIN+ 与 BIAS 之间加接 10 MΩ",
        ),
        Text(
            "Without the 10 MΩ, a broken RTDIN+ lead is not reported.",
            "不加 10 MΩ 时，RTDIN+ 断线不会被发现。",
        ),
        Checked("MAX31865ATP+", "Maxim, 19-6478 Rev 0"),
    ),
    "ds3231": Part(
        Text("DS3231 clock, with its cell", "DS3231 时钟（带电池）"),
        _ON_MODULE,
        checked=Checked("DS3231SN#", "Maxim, 19-5170 Rev 10"),
    ),
    "sht4x": Part(Text("SHT4x thermometer and hygrometer", "SHT4x 温湿度传感器"), _ON_MODULE),
    "lps22": Part(Text("LPS22HB barometer", "LPS22HB 气压计"), _ON_MODULE),
    "sdp810": Part(
        Text("SDP810 pressure sensor, with a Pitot tube", "SDP810 差压传感器（配皮托管）"),
        Text("500 Pa; upstream of the oil", "量程 500 Pa；装在油烟入口的上游"),
        Text.of("½ × 1.2 kg/m³ × (15 m/s)² = 135 Pa"),
    ),
    "sfm3003": Part(
        Text("SFM3003 flow sensor", "SFM3003 流量传感器"),
        Text("never over 65 kPa, and no corrosive gas", "压力不得超过 65 kPa，不得用于腐蚀性气体"),
    ),
    "sfm4300": Part(
        Text("SFM4300 flow sensor", "SFM4300 流量传感器"),
        Text("the 20 L/min range; no corrosive gas", "量程 20 L/min；不得用于腐蚀性气体"),
    ),
}


def converter(address: int) -> Part:
    """Two bits of an MCP4725's address are set as it is made."""
    return Part(
        Text("MCP4725 converter", "MCP4725 数模转换器"),
        _ON_MODULE,
        checked=Checked(f"MCP4725A{address // 2 % 4}T-E/CH", "Microchip, DS22039D"),
    )
