"""Control and tuning: the steps of a tuning, its failures, and faults in its file."""

from gasrig.common.text import Text

CAUSES = {
    # Steps
    "measuring_valve": Text("measuring the valve", "测量比例阀特性"),
    "fitting_valve": Text("fitting the valve", "拟合比例阀模型"),
    "checking_valve": Text("checking the flow", "验证流量控制"),
    "cooling": Text("waiting for the rig to cool", "等待装置冷却"),
    "measuring_heater": Text("measuring the heater", "测量加热器特性"),
    "fitting_heater": Text("fitting the heater", "拟合加热器模型"),
    "checking_tuning": Text("checking the result", "验证整定结果"),
    "tuning_done": Text("done", "已完成"),
    "tuning_failed": Text("failed", "未成功"),
    # Failures
    "not_tunable": Text(
        "only the breath rig tunes itself; this rig needs no tuning",
        "只有呼出气体酒精装置需要自整定，本装置无需整定",
    ),
    "tuning_kept": Text("the old tuning is kept: {0:cause}", "仍保留原整定参数：{0:cause}"),
    "tuning_partial": Text(
        "the new tuning of the {0:part} is kept, but the other loop keeps its old one: {1:cause}",
        "{0:part}的新整定参数已保存，另一回路仍保留原参数：{1:cause}",
    ),
    "tuning_slow": Text(
        "out of time while {0:cause}|: is the room too warm?",
        "{0:cause}时超时|，请检查室温是否过高",
    ),
    "no_model": Text(
        "the readings fit no model ({0:cause})|: check the sensors",
        "测量数据无法拟合模型（{0:cause}）|，请检查各传感器",
    ),
    "tuning_no_flow": Text(
        "no flow|: check the zero air supply and the flow valve",
        "没有气流|，请检查零气气源和比例阀",
    ),
    "supply_weak": Text(
        "the open valve passes only {0} L/min|: raise the air pressure",
        "比例阀全开时流量仅为 {0} L/min|，请提高气源压力",
    ),
    "valve_dead": Text(
        "the flow does not follow the valve|: check the valve and its driver",
        "流量不随比例阀开度变化|，请检查比例阀及其驱动电路",
    ),
    "valve_misfit": Text(
        "the flow strays {0} % from the valve's model|: check for an unsteady supply or a"
        " sticking valve",
        "流量偏离比例阀模型 {0}%|，请检查气源是否稳定、比例阀是否卡滞",
    ),
    "flow_unsteady": Text(
        "the flow strays by {0} %|: check for an unsteady supply or a sticking valve",
        "流量波动达 {0}%|，请检查气源是否稳定、比例阀是否卡滞",
    ),
    "block_cold": Text(
        "the block does not warm|: check the heater and its sensor",
        "加热块不升温|，请检查加热器及其温度传感器",
    ),
    "heater_misfit": Text(
        "the temperatures stray {0} °C from the model|: check for draughts and loose sensors",
        "温度偏离模型 {0} °C|，请检查周围是否有风、传感器是否松动",
    ),
    "overshoot": Text(
        "the outlet overshot|: check that its sensor is in the gas",
        "出口温度超调|，请检查其传感器是否位于气流中",
    ),
    "tuning_unsettled": Text(
        "did not settle ({0} °C, {1} L/min)|: check the heater's power, the insulation and"
        " the air supply",
        "未能稳定（{0} °C，{1} L/min）|，请检查加热功率、保温和气源",
    ),
    # The tuning file. Its keys are named as the file has them.
    "tuning_unusable": Text(
        "the tuning cannot be used ({0:cause})|: tune it again (`gasrig tune`)",
        "整定参数无法使用（{0:cause}）|，请重新自整定（`gasrig tune`）",
    ),
    "tuning_not_table": Text(
        "a tuning must be a table of names and numbers", "整定参数应是由名称和数值组成的表"
    ),
    "tuning_key_unknown": Text("unknown tuning key {0}", "未知的整定参数 {0}"),
    "tuning_key_missing": Text("tuning key {0} is missing", "缺少整定参数 {0}"),
    "tuning_key_type": Text(
        "tuning key {0} must be a number, not {1}", "整定参数 {0} 应为数值，而不是 {1}"
    ),
    "tuning_key_range": Text(
        "tuning key {0} must be {1} to {2}, not {3}", "整定参数 {0} 应在 {1}～{2} 之间，实为 {3}"
    ),
}
