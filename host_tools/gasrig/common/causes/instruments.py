"""What a wired standard or instrument does wrong. Its name goes before each."""

from gasrig.common.text import Text

CAUSES = {
    "never_heard": Text("has sent nothing", "未发送任何数据"),
    "gone_silent": Text("has stopped sending", "停止发送数据"),
    "unreadable": Text("sends nothing readable", "发送的数据无法识别"),
    "out_of_range": Text("is out of range ({0})", "示值超出范围（{0}）"),
    "no_number": Text("sent no number", "发送的不是数值"),
    "garbled": Text("sent a number that cannot be read", "发送的数值无法识别"),
    "byte_order": Text(
        "sends a float in another byte order ({0})|: check it against the display, and set the"
        " byte order to that",
        "发送的浮点数字节顺序与设置不符（应为 {0}）|：请对照仪器示值确认后修改字节顺序",
    ),
    "encrypted": Text(
        "sends encrypted data|: turn off the SM4 encryption of HJ 212-2025 on this port",
        "发送的数据已加密|：请关闭该端口的 SM4 加密（HJ 212-2025）",
    ),
    "two_monitors": Text(
        "shares its line with another monitor|: give its MN in the job",
        "所在线路上还有另一台仪器上报同一因子|：请在任务中填写其 MN 号",
    ),
    "modbus_busy": Text(
        "cannot answer now (Modbus exception {0})", "暂时无法应答（Modbus 异常码 {0}）"
    ),
    "no_second_answer": Text(
        "gives its value, but not register {0}|: it may need a rest between requests, or have no"
        " such register",
        "返回了示值，但对寄存器 {0} 无应答|：仪器可能要求两次查询之间留有间隔，或没有该寄存器",
    ),
    "reply_length": Text(
        "answers with {0} bytes, not {1}|: it sends other registers than were asked for, so check"
        " the register and the data type",
        "应答的数据为 {0} 字节，应为 {1} 字节|：返回的寄存器数量与查询不符，"
        "请检查寄存器地址和数据类型",
    ),
    "bad_decimals": Text(
        "gives {0} as its decimal places|: check where the job says that they are",
        "给出的小数位数为 {0}|：请检查任务中小数位数所在的位置",
    ),
    "bad_checksum": Text("failed its checksum", "数据帧的校验和错误"),
    "two_starts": Text(
        "sends its start bytes in its data too|: with no pause, frames cannot be told apart, so"
        " give more start bytes",
        "数据中含有与帧头相同的字节|：帧与帧之间没有间隔，无法分帧，请填写更长的帧头",
    ),
    "flagged": Text("flagged its value", "标记数据无效"),
    "few_fields": Text("sent too few fields", "发送的数据字段不足"),
    "no_time": Text("sent no time", "发送的数据缺少时间"),
    "old_data": Text("sends only old data", "只发送历史数据"),
    "modbus_exception": Text(
        "gave Modbus exception {0} ({1:word})", "返回 Modbus 异常码 {0}（{1:word}）"
    ),
    "converter_silent": Text("has a converter that does not answer", "所接的模数转换器无应答"),
    "loop_broken": Text("has a broken loop ({0} mA)", "电流环断路（{0} mA）"),
    "loop_out_of_range": Text("is out of range ({0} mA)", "输出电流超出范围（{0} mA）"),
}
