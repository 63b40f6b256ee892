"""The part of a job's template that shows each way to read a value."""

from gasrig.common.text import Text
from gasrig.plans.procedure import TemplateLine


def _way(hint: Text, *lines: str) -> TemplateLine:
    return TemplateLine(hint, "\n".join(f"#   {line}" for line in lines) or "#")


WAYS = (
    _way(
        Text(
            'Other ways to read a value. Put one in place of the line via = "typed", and try it\n'
            "# with `gasrig probe`.",
            '其他读数方式。选用时，用其中一组替换 via = "typed" 一行，并用 `gasrig probe` 试读。',
        )
    ),
    _way(
        Text("A 4-20 mA output:", "4-20 mA 输出："),
        *('via = "4-20mA"', "channel = 0", "at_4_ma = 0", "at_20_ma = 100", "decimals = 1"),
    ),
    _way(
        Text(
            "Modbus. framing is rtu, ascii or tcp; registers count from 0; byte_order is abcd,\n"
            "# cdab, badc or dcba:",
            "Modbus。framing 可选 rtu、ascii、tcp；寄存器地址从 0 起；byte_order 可选 abcd、cdab、"
            "badc、dcba：",
        ),
        *('via = "modbus"', 'framing = "rtu"', 'port = "serial1"', "baud = 9600", "unit = 1"),
        *("function = 3", "register = 0", 'type = "float32"', 'byte_order = "abcd"'),
        "decimals = 2",
    ),
    _way(
        Text(
            "A binary frame such as FF 04 03 01 00 FD 13 88 60, whose bytes count from 0:",
            "定长二进制帧，例如 FF 04 03 01 00 FD 13 88 60，字节位置从 0 起：",
        ),
        *('via = "frame"', 'port = "serial1"', 'start_hex = "FF 04"', "length = 9", "offset = 4"),
        *('type = "uint16"', "scale = 0.1", 'checksum = "negated_sum8"', "checksum_from = 1"),
    ),
    _way(
        Text("A line of text such as C=0.403 mg/L:", "一行文本，例如 C=0.403 mg/L："),
        *('via = "ascii"', 'port = "serial1"', "baud = 9600", 'prefix = "C="', 'require = "mg/L"'),
    ),
    _way(
        Text(
            "HJ 212 frames, in mg/m3. period_s is the monitor's own interval:",
            "HJ 212 数据包，单位为 mg/m3。period_s 填仪器实际的上报间隔：",
        ),
        *('via = "hj212"', 'port = "serial1"', 'code = "a34041"', "period_s = 30"),
    ),
    _way(
        Text(
            'With no rig, port is the PC\'s: "COM3", "socket://HOST:PORT", or\n'
            '# "listen://ADDRESS:PORT" for a monitor that connects to it. Any of these ways may\n'
            "# add what the number is to be multiplied by, and its unit if that is not the job's:",
            '不使用装置时，port 填电脑的端口："COM3"、"socket://主机地址:端口号"；\n'
            '# 由仪器主动连接电脑时填 "listen://本机地址:端口号"。\n'
            "# 以上各方式均可另加倍率，以及与任务不同的示值单位：",
        ),
        *("scale = 0.01", 'value_unit = "mg/m3"'),
    ),
)
