"""Trips, the controller, the board's files and sensors, and refusals on the link."""

from gasrig.common.text import Text

CAUSES = {
    # Trips
    "emergency_stop": Text(
        "the emergency stop is pressed, or its wire is broken", "急停按钮被按下或其线路断开"
    ),
    "sensor_fault": Text("the {0:part} sensor {1:cause}", "{0:part}传感器{1:cause}"),
    "over_temperature": Text(
        "the {0:part} is {1} °C, over its limit of {2} °C", "{0:part}为 {1} °C，超过限值 {2} °C"
    ),
    "no_heat": Text(
        "the heater gives no heat|: check it, its fuse and its thermal cut-out",
        "加热器不升温|，请检查加热器及其熔断器和热保护器",
    ),
    "outlet_cold": Text(
        "the block is hot but the outlet is not|: its sensor may be out of the gas",
        "加热块已升温而出口温度未升高|，出口温度传感器可能不在气流中",
    ),
    "outlet_above_block": Text(
        "the outlet is hotter than the block|: the block's sensor may have come out",
        "出口温度高于加热块温度|，加热块温度传感器可能已脱落",
    ),
    "valve_leak": Text(
        "gas flows with every gas valve shut|: one of them leaks or is stuck open",
        "气阀全部关闭时仍有气流|，有气阀泄漏或卡在开启位置",
    ),
    "valve_seep": Text(
        "a shut gas valve leaks {0} L/min, and this flow allows {1} L/min"
        "|: shut the supplies in turn, and use the self-test to find which",
        "有气阀关闭后仍泄漏 {0} L/min，而当前流量下只允许 {1} L/min|，请逐个关闭气源，用自检排查",
    ),
    "gas_order": Text(
        "{0:part} read {1} on {2:part} and only {3} on {4:part}, so the lines of {5:part} and"
        " {6:part} may be on each other's ports",
        "{0:part}通入{2:part}时示值为 {1}，通入{4:part}时却只有 {3}，"
        "{5:part}与{6:part}的管路可能接反",
    ),
    "zero_doubt": Text(
        "{0:part} rose on zero gas, and the run ended before the zero gas was proved"
        "|: see that no cylinder is on the zero gas's port",
        "{0:part}通入零点气体后示值上升，而运行在零点气体得到确认之前已结束"
        "|，请确认零点气体接口上接的不是标准气体",
    ),
    "outlet_disagrees": Text(
        "the thermometer reads {0} °C, and the outlet's sensor only {1} °C"
        "|: that sensor may be partly out of the gas",
        "温度测量仪的示值为 {0} °C，而出口温度传感器只有 {1} °C|，该传感器可能未完全置于气流中",
    ),
    "check_unfinished": Text(
        "the leak check gave no clear answer|: check the gas valves and the flow sensor",
        "气密性检查无法得出结论|，请检查气阀和流量传感器",
    ),
    "purge_owed": Text(
        "the rig was not purged or cooled, as {0:cause}", "装置未完成吹扫或冷却，原因是{0:cause}"
    ),
    "flow_high": Text(
        "the flow is far too high|: the proportional valve may be stuck open",
        "流量过大|，比例阀可能卡在开启位置",
    ),
    "flow_low": Text(
        "too little flow from {0:part}|: check its supply, its valve and the outlet",
        "{0:part}的流量不足|，请检查气源、气阀和出气口",
    ),
    "no_duct_air": Text(
        "the duct's air does not move|: check the fan, the duct and the velocity sensor",
        "烟道无气流|，请检查风机、烟道和流速传感器",
    ),
    "no_exhaust": Text(
        "the exhaust does not draw|: check its fan, its duct and its airflow switch",
        "排风失效|，请检查排风机、风管和风流开关",
    ),
    "output_silent": Text("the {0:part} output does not answer", "{0:part}的控制输出无应答"),
    # The controller
    "power_failed": Text("the power failed, or the board was reset", "断电或控制器复位"),
    "watchdog": Text(
        "the controller hung, and its watchdog reset it", "控制器无响应，已由看门狗复位"
    ),
    "part_failed": Text("the {0:word} failed| with {1}", "{0:word}发生内部错误|：{1}"),
    "operator_stop": Text("stopped by the operator", "操作员中止"),
    "files_unwritable": Text("the board's files cannot be written", "控制板无法写入文件"),
    "cannot_launch": Text(
        "the board's files cannot be written|: pull the logs, and flash it",
        "控制板无法写入文件|，请先取回日志，再重新烧录固件",
    ),
    "busy": Text(
        "the rig is {0:word}|: wait, or stop it (`gasrig stop`)",
        "装置正在{0:word}|，请等待其结束，或将其停止（`gasrig stop`）",
    ),
    "tripped": Text(
        "the rig has tripped ({0:cause})|: mend that, then clear the trip (`gasrig clear`)",
        "装置已触发安全保护（{0:cause}）|，请排除故障后解除保护停机（`gasrig clear`）",
    ),
    "standing_fault": Text("{0:cause}|: mend that first", "{0:cause}|，请先排除此故障"),
    "still_purging": Text(
        "the rig is still making itself safe|: wait until it has",
        "装置仍在吹扫或冷却|，请等待其结束",
    ),
    # Work by hand
    "window_closed": Text(
        "the program was closed, or the computer lost power", "程序被关闭或电脑断电"
    ),
    "computer_slept": Text("the computer slept or stood still for {0} s", "电脑休眠或停顿了 {0} s"),
    # The board's files
    "file_missing": Text("{0:part} is missing", "{0:part}不存在"),
    "file_damaged": Text("{0:part} is damaged", "{0:part}已损坏"),
    "file_newer": Text("{0:part} is from a newer gasrig", "{0:part}由更新版本的 gasrig 写入"),
    "state_unknown": Text(
        "the last state is unknown, as {0:cause}", "无法得知装置上次的状态：{0:cause}"
    ),
    "board_unusable": Text(
        "the board file cannot be used ({0:cause})", "控制板配置无法使用（{0:cause}）"
    ),
    "unconfigured": Text(
        "{0:cause}|: flash it (`gasrig flash`)",
        "{0:cause}|，请烧录固件（`gasrig flash`）",
    ),
    # What a sensor does. Its name goes before each.
    "no_answer_yet": Text("has not answered yet", "尚未应答"),
    "no_result": Text("gives no result", "未给出测量结果"),
    "no_answer": Text("does not answer", "无应答"),
    "implausible": Text("reads {0}, which is out of range", "示值为 {0}，超出合理范围"),
    "noisy": Text("is too noisy", "噪声过大"),
    "frozen": Text("is frozen", "示值停滞"),
    "bad_crc": Text("failed its CRC", "数据校验错误"),
    "settings_lost": Text("has lost its settings", "配置丢失"),
    "probe_open": Text("has an open probe", "探头开路"),
    "probe_shorted": Text("has a shorted probe", "探头短路"),
    "chip_fault": Text("reports fault 0x{0}", "报告故障码 0x{0}"),
    "no_scale_factor": Text("gave no scale factor", "未给出比例系数"),
    "wrong_flow_unit": Text(
        "does not measure in standard litres a minute", "的计量单位不是标准升每分钟"
    ),
    "saturated": Text("is beyond its range of {0} Pa", "超出其 {0} Pa 的量程"),
    "not_lps22": Text("is not an LPS22HB", "不是 LPS22HB"),
    "not_tmp117": Text("is not a TMP117", "不是 TMP117"),
    # The link
    "request_long": Text("the request is over {0} bytes", "请求超过 {0} 字节"),
    "request_checksum": Text("the request failed its checksum", "请求校验错误"),
    "request_malformed": Text(
        "a request is: #number command {{arguments}} *checksum",
        "请求的格式应为：#编号 命令 {{参数}} *校验和",
    ),
    "command_failed": Text("the board failed|: {0}", "控制板发生内部错误|：{0}"),
    "no_command": Text("no such command", "控制板不支持此命令"),
    "bad_argument": Text("{0} is missing or wrong", "参数 {0} 缺失或有误"),
    "bad_time": Text(
        "time is [year, month, day, hour, minute, second]", "时间应为［年，月，日，时，分，秒］"
    ),
    "not_base64": Text("data is not base64", "数据不是 base64 编码"),
    "plan_long": Text("a plan is at most {0} bytes", "运行计划不得超过 {0} 字节"),
    "plan_gap": Text(
        "a part of the plan is missing|: send it again from offset 0",
        "运行计划传输不完整|，请从头重新发送",
    ),
    "nothing_to_resume": Text("there is no unfinished run to resume", "没有可继续的未完成运行"),
    "log_unwritable": Text(
        "the log cannot be written ({0})|: pull the old logs", "无法写入日志（{0}）|，请取回旧日志"
    ),
    "no_run": Text("no run is active", "当前没有进行中的运行"),
    "log_not_held": Text(
        "that is not the whole log|: pull it again", "取回的日志不完整|，请重新取回"
    ),
    "no_log": Text("the board has no log of that run", "控制板上没有该次运行的日志"),
}
