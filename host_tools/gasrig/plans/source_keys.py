"""What each of a source's keys is called, and how to fill it in, for a form."""

from typing import Any, Literal, NamedTuple, get_args, get_origin

from gasrig.common.text import Text
from gasrig.plans.source_units import VALUE_UNITS
from gasrig.plans.sources import WAYS

WAY_NAMES = {
    "typed": Text("Typed from the display", "人工读数"),
    "board": Text("A sensor of the rig", "装置自带的传感器"),
    "4-20mA": Text("4-20 mA output", "4-20 mA 输出"),
    "modbus": Text("Modbus (RTU, ASCII or TCP)", "Modbus（RTU、ASCII 或 TCP）"),
    "frame": Text("A binary frame of fixed length", "定长二进制帧"),
    "ascii": Text("A line of text", "文本行"),
    "hj212": Text("HJ 212", "HJ 212 协议"),
}
# In the order of a form. Those from "scale" on are seldom needed.
KEYS = {
    "via": (Text("Read by", "读数方式"), Text("How the value reaches us.", "示值的获取方式。")),
    "port": (
        Text("Port", "端口"),
        Text(
            "The rig's serial1, or the PC's COM3, socket://HOST:PORT or listen://ADDRESS:PORT.",
            "装置的 serial1，或电脑的 COM3、socket://主机地址:端口号、listen://本机地址:端口号。",
        ),
    ),
    "baud": (Text("Baud rate", "波特率"), Text("As set on the instrument.", "与仪器的设置一致。")),
    "data_bits": (Text("Data bits", "数据位"), Text("Usually 8.", "通常为 8。")),
    "parity": (Text("Parity", "校验位"), Text("none, even or odd.", "none 无，even 偶，odd 奇。")),
    "stop_bits": (Text("Stop bits", "停止位"), Text("Usually 1.", "通常为 1。")),
    "framing": (
        Text("Framing", "帧格式"),
        Text("Left blank, a PC's port finds it out.", "使用电脑的端口时可留空，将自动识别。"),
    ),
    "unit": (Text("Unit address", "从站地址"), Text("0 to 255.", "0 至 255。")),
    "function": (
        Text("Function", "功能码"),
        Text("3 for holding registers, 4 for input registers.", "3 为保持寄存器，4 为输入寄存器。"),
    ),
    "register": (
        Text("Register", "寄存器地址"),
        Text("From 0: a manual's 40001 or 30001 is 0.", "从 0 起：说明书中的 40001、30001 填 0。"),
    ),
    "start_hex": (
        Text("Start bytes", "帧头"),
        Text(
            "In hexadecimal, as in FF 04. All that never change.",
            "十六进制，例如 FF 04。请填全固定不变的字节。",
        ),
    ),
    "length": (
        Text("Length (bytes)", "帧长（字节）"),
        Text(
            "From the start bytes to the checksum, with both.", "从帧头到校验和，含帧头和校验和。"
        ),
    ),
    "checksum": (
        Text("Checksum", "校验方式"),
        Text(
            "negated_sum8 is the sum inverted, plus one.",
            "sum 为累加和，negated_sum8 为累加和取反加一，xor8 为异或。",
        ),
    ),
    "checksum_from": (
        Text("Checksum from byte", "校验起始字节"),
        Text("From 0: 1 leaves the first byte out.", "从 0 起：不含第一个字节时填 1。"),
    ),
    "offset": (
        Text("Value at byte", "示值起始字节"),
        Text("From 0, at the frame's first byte.", "帧的第一个字节为 0。"),
    ),
    "type": (
        Text("Data type", "数据类型"),
        Text(
            "The 32-bit types take four bytes, or two registers.",
            "32 位的类型占四个字节，即两个寄存器。",
        ),
    ),
    "byte_order": (
        Text("Byte order", "字节顺序"),
        Text(
            "Try it, and choose the order that matches the display.",
            "试读后，选择与仪器示值一致的顺序。",
        ),
    ),
    "sensor": (
        Text("Sensor", "传感器"),
        Text("As the board file names it.", "控制板配置中的名称。"),
    ),
    "channel": (
        Text("Channel", "通道"),
        Text("The rig's input, 0 to 3.", "装置的输入通道，0 至 3。"),
    ),
    "at_4_ma": (Text("Value at 4 mA", "4 mA 对应的示值"), Text("Usually 0.", "通常为 0。")),
    "at_20_ma": (
        Text("Value at 20 mA", "20 mA 对应的示值"),
        Text("Usually the full scale.", "通常为满量程。"),
    ),
    "decimals": (
        Text("Decimal places", "小数位数"),
        Text("As on the instrument's display.", "与仪器显示的位数一致。"),
    ),
    "request": (
        Text("Request", "查询命令"),
        Text(
            "With its line ending. Blank if the instrument sends unasked.",
            "须含行结束符。仪器主动发送时留空。",
        ),
    ),
    "request_hex": (
        Text("Request, in hexadecimal", "查询命令（十六进制）"),
        Text("The bytes themselves, as in B0 6F 33 0D.", "直接给出各字节，例如 B0 6F 33 0D。"),
    ),
    "prefix": (
        Text("Prefix", "前缀"),
        Text("The text before the value, such as C=.", "数值前面的文字，例如 C=。"),
    ),
    "separator": (
        Text("Separator", "分隔符"),
        Text(
            "Between fields. A space stands for any blanks.", "字段之间的符号；空格代表任意空白。"
        ),
    ),
    "field": (
        Text("Field", "字段序号"),
        Text("Which field holds the value, from 1.", "数值在第几个字段，从 1 起。"),
    ),
    "require": (
        Text("Required text", "必含文字"),
        Text("A unit or status that a sound line holds.", "正常数据行必定含有的单位或状态。"),
    ),
    "reject": (
        Text("Words that flag a line", "无效标志"),
        Text("Such as MOV for over range.", "含有这些词的行不予采用，例如表示超量程的 MOV。"),
    ),
    "code": (
        Text("Pollutant code", "监测因子编码"),
        Text(
            "From annex B of HJ 212, such as a21005.",
            "见 HJ 212 附录 B，例如 a21005。",
        ),
    ),
    "period_s": (
        Text("Period (s)", "读数周期（s）"),
        Text("How often it is asked, or sends unasked.", "查询间隔，或仪器主动上报的间隔。"),
    ),
    "value_unit": (
        Text("Unit sent", "传输值的单位"),
        Text(
            "If it is not the job's. HJ 212 sends mg/m³.",
            "与任务的单位不同时填写。HJ 212 默认为 mg/m³。",
        ),
    ),
    "scale": (
        Text("Multiplier", "倍率"),
        Text("0.01 for a number in hundredths.", "传输值乘以此数，例如以 0.01 为单位时填 0.01。"),
    ),
    "value_temperature_c": (
        Text("Its reference temperature (°C)", "传输值的参比温度（°C）"),
        Text(
            "That the instrument's mg/m³ refer to, if not the job's or 0 °C.",
            "仪器的 mg/m³ 所对应的温度；与任务的换算温度（无则为 0 °C）不同时填写。",
        ),
    ),
    "word_order": (
        Text("Word order", "字顺序"),
        Text("low_first is the byte order cdab.", "low_first 即字节顺序 cdab。"),
    ),
    "flag_register": (
        Text("Status register", "状态寄存器"),
        Text("Read after each value.", "每次读数后读取。"),
    ),
    "flag_offset": (Text("Status at byte", "状态字节"), Text("From 0.", "从 0 起。")),
    "flag_mask": (
        Text("Status mask", "状态掩码"),
        Text("The bits of the status that matter.", "状态中需要判断的位。"),
    ),
    "flag_good": (
        Text("Good status", "正常状态值"),
        Text(
            "What those bits are while it measures. Blank is 0.", "正常测量时这些位的值，留空为 0。"
        ),
    ),
    "decimals_register": (
        Text("Register of the decimal places", "小数位数寄存器"),
        Text("In place of a multiplier. It follows the range.", "代替倍率，可随量程切换。"),
    ),
    "decimals_offset": (
        Text("Decimal places at byte", "小数位数字节"),
        Text("From 0. In place of a multiplier.", "从 0 起，代替倍率。"),
    ),
    "gap_s": (
        Text("Rest between requests (s)", "查询间隔下限（s）"),
        Text("For a unit that misses a prompt second request.", "仪器不应答连续的查询时填写。"),
    ),
    "mn": (
        Text("MN", "MN 号"),
        Text("Where several monitors share the port.", "多台仪器共用一个端口时填写。"),
    ),
    "accept_flag": (
        Text("Also accept the flag", "另外接受的数据标记"),
        Text("C, for a monitor in its calibration mode.", "仪器须处于校准状态才能通标气时选 C。"),
    ),
    "steady_window_s": (
        Text("Steady for (s)", "稳定判定时间（s）"),
        Text("Longer for a slow instrument.", "响应较慢的仪器可适当加长。"),
    ),
    "low": (
        Text("Lowest value", "示值下限"),
        Text(
            "In the job's unit. A lower one is never taken.", "按任务的单位填写，更低的值不予采用。"
        ),
    ),
    "high": (
        Text("Highest value", "示值上限"),
        Text(
            "In the job's unit. A higher one is never taken.",
            "按任务的单位填写，更高的值不予采用。",
        ),
    ),
}


class FormField(NamedTuple):
    key: str
    label: Text
    hint: Text
    required: bool
    default: Any
    choices: tuple[str | int, ...]  # empty where anything may be typed
    seldom: bool


def form_fields(via: str) -> list[FormField]:
    """The keys of one way but `via`. `validate` reads their values from text."""
    fields = {each.alias or name: each for name, each in WAYS[via].model_fields.items()}
    seldom = list(KEYS)[list(KEYS).index("scale") :]
    return [
        FormField(
            key,
            *words,
            field.is_required(),
            None if field.is_required() else field.default,
            tuple(VALUE_UNITS) if key == "value_unit" else _choices(field.annotation),
            key in seldom,
        )
        for key, words in KEYS.items()
        if key != "via" and (field := fields.get(key))
    ]


def _choices(annotation: Any) -> tuple[str | int, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(choice for part in get_args(annotation) for choice in _choices(part))
