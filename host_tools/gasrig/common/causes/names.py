"""The firmware's names for parts, states and steps, as a technician calls them."""

import re

from gasrig.common.text import Text

PARTS = {
    # Sensors and targets
    "outlet_c": Text("outlet temperature", "出口温度"),
    "block_c": Text("heater block temperature", "加热块温度"),
    "saturator_c": Text("saturator temperature", "饱和器温度"),
    "ambient_c": Text("room temperature", "环境温度"),
    "humidity_rh": Text("relative humidity", "相对湿度"),
    "reference_c": Text("reference temperature", "标准温度"),
    "atomiser_c": Text("atomiser temperature", "雾化器温度"),
    "flow_lpm": Text("flow", "流量"),
    "bypass_lpm": Text("bypass flow", "旁通流量"),
    "velocity_m_s": Text("duct velocity", "烟道流速"),
    "ethanol_mg_l": Text("ethanol concentration", "乙醇浓度"),
    "fume_mg_m3": Text("fume concentration", "油烟浓度"),
    "most_fume_mg_m3": Text("most fume that the oil may be fed for", "进油量对应的油烟浓度上限"),
    "pressure_kpa": Text("air pressure", "大气压"),
    "hold_trim": Text("hold of the fume trim", "油烟浓度修正量的锁定"),
    # Gases and outputs
    "none": Text("no gas", "未通气"),
    "zero": Text("zero gas", "零点气体"),
    "generator": Text("ethanol generator", "乙醇气体发生器"),
    "carrier": Text("carrier gas", "载气"),
    "carrier_valve": Text("carrier valve", "载气阀"),
    "valve": Text("proportional valve", "比例阀"),
    "heater": Text("heater", "加热器"),
    "heater_relay": Text("heater relay", "加热器继电器"),
    "exhaust": Text("exhaust fan", "排风机"),
    "fan": Text("duct fan", "烟道风机"),
    "oil": Text("oil pump", "油泵"),
    "oil_valve": Text("oil valve", "油阀"),
    "led": Text("status LED", "状态指示灯"),
    # Inputs and chips
    "emergency_stop": Text("emergency stop", "急停按钮"),
    "button": Text("button", "按钮"),
    "exhaust_running": Text("airflow switch", "风流开关"),
    "alarm_contact": Text("alarm contact", "报警触点"),
    "analogue": Text("4-20 mA converter", "4～20 mA 转换器"),
    "clock": Text("battery-backed clock", "实时时钟"),
    # Sources
    "analyser": Text("analyser", "精密酒检仪"),
    "thermometer": Text("thermometer", "温度测量仪"),
    "flow_meter": Text("flow meter", "流量计"),
    "instrument": Text("instrument", "被校仪器"),
    "reference": Text("reference monitor", "参比仪器"),
    # The board's files
    "board.json": Text("the board file", "控制板配置文件"),
    "tuning.json": Text("the tuning file", "整定参数文件"),
    "state.json": Text("the state file", "状态文件"),
    "plan.jsonl": Text("the stored plan", "控制板上的运行计划"),
    "plan.new": Text("the plan that was sent", "发送的运行计划"),
}
_NUMBERED = {
    "cylinder": Text("cylinder {number}", "{number} 号气瓶"),
    "alarm_contact": Text("alarm contact {number}", "{number} 号报警触点"),
    "serial": Text("serial port {number}", "串口 {number}"),
    "instrument": Text("instrument {number}", "{number} 号被校仪器"),
}
_UNITS = {
    "_c": "°C",
    "_kpa": "kPa",
    "_rh": "%",
    "_lpm": "L/min",
    "_m_s": "m/s",
    "_mg_l": "mg/L",
    "_mg_m3": "mg/m³",
}

WORDS = {
    # What a rig is doing
    "running": Text("running", "运行"),
    "tuning": Text("tuning", "自整定"),
    "testing": Text("testing", "自检"),
    "stopping": Text("stopping", "吹扫或冷却"),
    # Rigs
    "breath": Text("breath", "呼出气体酒精"),
    "gas": Text("gas", "气体"),
    "fume": Text("fume", "油烟"),
    # Parts of the firmware
    "controller": Text("controller", "控制器"),
    "sensors": Text("sensors", "传感器读取程序"),
    "loops": Text("loops", "控制回路程序"),
    "sequencer": Text("sequencer", "流程执行程序"),
    "log": Text("log", "日志记录程序"),
    "link": Text("link", "通信程序"),
    # Modbus exceptions
    "no such function": Text("no such function", "不支持该功能码"),
    "no such register": Text("no such register", "寄存器地址不存在"),
    "bad value": Text("bad value", "数据值非法"),
    "busy": Text("busy", "设备忙"),
    "device failure": Text("device failure", "设备故障"),
}

# Every other step of a self-test is called after the part that it tries.
SELF_TEST_STEPS = {
    "leak": Text("leak check", "气密性检查"),
    "closing": Text("closing of the valves", "气阀关断检查"),
}


def part_name(name: str) -> Text:
    """A name that a user chose, such as a gas's formula, stays as it is."""
    numbered = re.fullmatch("([a-z_]+?)_?([0-9]+)", name)
    if numbered and numbered[1] in _NUMBERED:
        return _NUMBERED[numbered[1]].format(number=numbered[2])
    return PARTS.get(name, Text(name, name))


def unit_of(name: str) -> str:
    return next((f" {unit}" for ending, unit in _UNITS.items() if name.endswith(ending)), "")
