"""Why a run or an item ends early, and why a plan or an answer is refused."""

from gasrig.common.text import Text

CAUSES = {
    # Time-outs and skips
    "run_overdue": Text("the run took longer than its plan allows", "运行时间超出计划"),
    "unsettled": Text(
        "{0:part} did not settle in {1} s, and reads {2}{0:unit}",
        "{0:part}在 {1} s 内未能稳定，示值为 {2}{0:unit}",
    ),
    "off_band": Text(
        "{0:part} did not settle within its band in {1} s, and reads {2}{0:unit}",
        "{0:part}在 {1} s 内未能稳定在规定范围内，示值为 {2}{0:unit}",
    ),
    "no_response": Text(
        "{0:part} did not respond to the gas in {1} s, and reads {2}"
        "|: check that the gas reaches it, and that the right cylinder is on that valve",
        "通气 {1} s 后{0:part}仍无响应，示值为 {2}|，请检查气体是否通入仪器、气瓶是否接对",
    ),
    "not_back": Text(
        "{0:part} did not return to zero in {1} s, and reads {2}"
        "|: check that no cylinder's valve leaks",
        "{0:part}在 {1} s 内未能回零，示值为 {2}|，请检查各气瓶的阀门是否漏气",
    ),
    "many_gaps": Text("loses most of its answers on the line", "的大部分数据在传输中丢失"),
    "contact_latched": Text(
        "the {0:part} did not move, and may have been in its alarm state already"
        "|: reset the alarm, and check the wiring",
        "{0:part}没有动作，且可能在通气前已处于报警状态|，请复位报警并检查接线",
    ),
    "alarm_unread": Text(
        "{0:part} alarmed, but no value of it came close to that moment",
        "{0:part}已报警，但未收到报警时刻的示值",
    ),
    "source_flagged": Text("{0:part} {1:cause}", "{0:part}{1:cause}"),
    "source_fault": Text("{0:part} {1:cause}", "{0:part}{1:cause}"),
    "unanswered": Text("nobody answered in {0} s", "{0} s 内无人应答"),
    "out_of_band": Text("{0:part} does not stay in its band", "{0:part}未能保持在规定范围内"),
    # Starting, resuming and answering
    "log_damaged": Text(
        "that run's log is damaged|: pull it, and start a new run",
        "该次运行的日志已损坏|，请取回日志并重新开始运行",
    ),
    "plan_changed": Text(
        "the board's plan is no longer that run's|: start a new run",
        "控制板上的运行计划已更换|，请重新开始运行",
    ),
    "no_room": Text(
        "the log may need {0} KiB and {1} KiB are free|: pull and delete the old logs (`gasrig"
        " pull --delete`); if there are none, this board is too small, so run fewer items at once",
        "日志最多需要 {0} KiB，而剩余空间只有 {1} KiB|，请取回并删除旧日志（`gasrig pull"
        " --delete`）；如果没有旧日志，说明控制板容量太小，请每次少做几个项目",
    ),
    "question_closed": Text("that question is no longer open", "该问题已无需回答"),
    "answer_long": Text(
        "an answer is text of at most {0} characters", "回答应为不超过 {0} 个字符的文本"
    ),
    "answer_not_reading": Text(
        "type a number from {0} to {1}, with no unit", "请输入 {0}～{1} 之间的数值，不带单位"
    ),
    # The check of a plan. Its keys are named as the file has them.
    "plan_line": Text("line {0} of the plan: {1:cause}", "运行计划第 {0} 行：{1:cause}"),
    "plan_line_unreadable": Text(
        "line {0} of the plan is not a step", "运行计划第 {0} 行不是有效的步骤"
    ),
    "not_a_step": Text("it is not a step", "不是有效的步骤"),
    "plan_short": Text("it ends too early", "计划不完整"),
    "key_wrong": Text("{0} has a wrong value", "{0} 的值有误"),
    "key_missing": Text("{0} is missing", "缺少 {0}"),
    "key_unknown": Text("{0} is not known", "无法识别 {0}"),
    "one_header": Text(
        "a plan has one header, on its first line", "计划头只能有一个，且须在第一行"
    ),
    "step_unknown": Text("no such kind of step", "没有这种步骤"),
    "wrong_rig": Text(
        "it is for a {0:word} rig, not this {1:word} rig",
        "该计划用于{0:word}装置，而本装置是{1:word}装置",
    ),
    "item_in_repeat": Text("an item cannot be inside a repeat", "校准项目不能位于循环之内"),
    "item_twice": Text("two items have this name", "两个校准项目重名"),
    "many_repeats": Text("too many repeats", "循环层数或次数过多"),
    "no_repeat": Text("no repeat is open", "没有与之对应的循环"),
    "name_taken": Text("{0} is taken", "名称 {0} 已被占用"),
    "many_sources": Text("there are too many sources", "数据来源过多"),
    "flag_needs_mask": Text("a flag register needs a mask", "状态寄存器须与掩码同时给出"),
    "bad_unit": Text("unit is over 247", "Modbus 从站地址大于 247"),
    "bad_register": Text("no such register", "寄存器地址不存在"),
    "no_analogue": Text("this board has no 4-20 mA input", "本控制板没有 4～20 mA 输入"),
    "no_standard": Text(
        "this board has no {0:part} sensor that can serve as a standard",
        "本控制板没有可用作标准器的{0:part}传感器",
    ),
    "no_connection": Text("this board has no {0:part}", "本控制板没有{0:part}"),
    "port_conflict": Text("{0:part} is set two ways", "{0:part}有两种不同的设置"),
    "no_valve": Text("this rig has no valve for {0:part}", "本装置没有{0:part}的气阀"),
    "no_loop": Text("this rig cannot set {0:part}", "本装置不能设定{0:part}"),
    "target_range": Text(
        "{0:part} must be 0, or from {1} to {2}{0:unit}",
        "{0:part}应为 0，或在 {1}～{2}{0:unit} 之间",
    ),
    "no_sensor": Text("this board has no {0:part} sensor", "本控制板没有{0:part}传感器"),
    "bad_band": Text("bad band", "允许范围有误"),
    "bad_prompt": Text("a prompt has a key and a text", "提示须有名称和文字"),
    "nothing_read": Text("nothing is read", "未指定读取对象"),
    "no_source": Text("no such source", "没有该数据来源"),
    "nothing_called": Text("nothing is called {0:part}", "没有名为“{0:part}”的数据来源或传感器"),
    "presses_need_typed": Text(
        "presses go with a typed source, and only that",
        "手工录入的数据来源须按键计时，其他来源则不能按键计时",
    ),
}
