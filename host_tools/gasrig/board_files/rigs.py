"""What each rig's board file must hold, and how far its limits may be moved."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from gasrig.common.text import Text


class SensorRole(NamedTuple):
    what: Text
    parts: tuple[str, ...]
    # A correction also moves every limit that the sensor guards, so it is bounded.
    most_offset: float
    optional: bool = False


class OutputRole(NamedTuple):
    what: Text
    drive: Literal["switch", "proportional"] = "switch"
    optional: bool = False


class InputRole(NamedTuple):
    what: Text
    optional: bool = False


class Rig(NamedTuple):
    sensors: Mapping[str, SensorRole]
    outputs: Mapping[str, OutputRole]
    inputs: Mapping[str, InputRole]
    limits: Mapping[str, tuple[float, float]]
    build: Mapping[str, float]  # the keys of [build] that it has, with their usual values


def _cylinders(needed: int, most: int) -> dict[str, OutputRole]:
    return {
        f"cylinder_{n}": OutputRole(
            Text(f"valve of cylinder {n}", f"{n} 号气瓶阀"), optional=n > needed
        )
        for n in range(1, most + 1)
    }


_ROOM = SensorRole(Text("room temperature and humidity", "环境温湿度传感器"), ("sht4x",), 3)
_THERMOMETERS = ("tmp117", "max31865")
_GAS_METERS = ("sfm4300", "ads1115")
_LED = {"led": OutputRole(Text("status LED", "状态指示灯"))}
_HEATER = {
    "heater": OutputRole(Text("heater", "加热器"), "proportional"),
    "heater_relay": OutputRole(Text("relay in series with the heater", "与加热器串联的继电器")),
}
_GAS_PATH = {
    "valve": OutputRole(Text("proportional flow valve", "流量比例阀"), "proportional"),
    "zero": OutputRole(Text("valve of the zero gas", "零点气体阀")),
}
_PANEL = {
    "emergency_stop": InputRole(Text("emergency stop, normally closed", "急停按钮（常闭）")),
    "button": InputRole(Text("button, normally open", "按钮（常开）")),
}

RIGS = {
    "breath": Rig(
        sensors={
            "flow_lpm": SensorRole(Text("flow", "流量传感器"), ("sfm3003",), 1),
            "outlet_c": SensorRole(
                Text("outlet temperature, for the loop", "出口温度传感器（控温用）"),
                _THERMOMETERS,
                2,
            ),
            "block_c": SensorRole(
                Text("heater block temperature", "加热块温度传感器"), _THERMOMETERS, 3
            ),
            "saturator_c": SensorRole(
                Text("ethanol saturator temperature", "乙醇饱和器温度传感器"), _THERMOMETERS, 2
            ),
            "ambient_c": _ROOM,
            "reference_c": SensorRole(
                Text("reference thermometer", "参考温度计"), _THERMOMETERS, 2, optional=True
            ),
            "pressure_kpa": SensorRole(Text("barometer", "气压计"), ("lps22",), 1, optional=True),
        },
        outputs=_HEATER
        | _GAS_PATH
        | _cylinders(3, 3)
        | {
            "generator": OutputRole(
                Text("valve of the generator's dilution air", "发生器稀释气阀")
            ),
            "carrier": OutputRole(
                Text("set point of the carrier's flow controller", "载气流量控制器设定端"),
                "proportional",
            ),
            "carrier_valve": OutputRole(Text("valve in series with the carrier", "载气截止阀")),
        }
        | _LED,
        inputs=_PANEL,
        limits={
            "max_outlet_c": (38, 50),
            "max_block_c": (50, 100),
            "max_saturator_c": (25, 45),
            "max_flow_lpm": (30, 60),
            "min_flow_lpm": (4, 10),
            "no_flow_lpm": (0.2, 3),
            "carrier_full_scale_lpm": (0.02, 0.5),
            "purge_s": (5, 600),
        },
        build={"supply_kpa": 50, "heater_w": 50},
    ),
    "gas": Rig(
        sensors={
            "flow_lpm": SensorRole(Text("flow", "流量传感器"), _GAS_METERS, 0.02),
            "bypass_lpm": SensorRole(
                Text("bypass flow", "旁通流量传感器"), _GAS_METERS, 0.02, optional=True
            ),
            "ambient_c": _ROOM._replace(optional=True),
        },
        outputs=_GAS_PATH
        | {"exhaust": OutputRole(Text("exhaust fan", "排风机"))}
        | _cylinders(3, 8)
        | _LED,
        inputs=_PANEL
        | {
            "exhaust_running": InputRole(
                Text("airflow switch, closed while the exhaust draws", "风流开关（排风正常时闭合）")
            ),
            "alarm_contact": InputRole(
                Text("detector's alarm relay, voltage-free", "检测仪报警继电器（无源触点）"),
                optional=True,
            ),
        }
        | {
            f"alarm_contact_{n}": InputRole(
                Text(f"alarm relay of detector {n}", f"{n} 号检测仪的报警继电器"), optional=True
            )
            for n in (2, 3, 4)
        },
        limits={
            "max_flow_lpm": (3, 10),
            "no_flow_lpm": (0.01, 0.08),
            "purge_s": (30, 1800),
            "exhaust_run_on_s": (30, 3600),
        },
        build={"supply_kpa": 100},
    ),
    "fume": Rig(
        sensors={
            "velocity_m_s": SensorRole(
                Text("duct velocity", "烟道流速传感器"), ("sdp810", "ads1115"), 0.3
            ),
            "atomiser_c": SensorRole(
                Text("atomiser temperature", "雾化器温度传感器"), ("max31865",), 5
            ),
            "ambient_c": _ROOM._replace(optional=True),
        },
        outputs=_HEATER
        | {
            "fan": OutputRole(Text("duct fan's speed", "烟道风机调速端"), "proportional"),
            "oil": OutputRole(Text("oil pump's speed", "油泵调速端"), "proportional"),
            "oil_valve": OutputRole(Text("valve in series with the oil pump", "油路截止阀")),
        }
        | _LED,
        inputs=_PANEL,
        limits={
            "max_atomiser_c": (160, 250),
            "min_atomiser_c": (120, 140),
            "cool_atomiser_c": (40, 100),
            "min_velocity_m_s": (0.5, 0.95),
            "cooling_s": (60, 3600),
            "fan_run_on_s": (30, 3600),
            "duct_m2": (0.005, 2),
            "oil_full_scale_mg_s": (1, 1000),
        },
        build={"heater_w": 150},
    ),
}
