"""What to do about a trip, by its cause's code, where the cause's own words do not say it all."""

from gasrig.common.text import Text

_FLASH_AGAIN = Text(
    "Pull the logs, and flash the board again (`gasrig flash`).",
    "请先读取日志，再重新烧录固件（`gasrig flash`）。",
)
_REPORT = Text(
    "This is a fault of the controller. If it recurs, pull the log and report it.",
    "这是控制器自身的故障。如再次出现，请读取日志并反馈。",
)
_SHUT = Text(
    "Close every cylinder's own valve now, and then find the gas valve at fault.",
    "请立即关闭所有气瓶的瓶阀，再排查是哪个气阀的故障。",
)
_LOOK_FIRST = Text(
    "See that the gas lines are closed up and lead to the exhaust.",
    "请确认气路连接完好，并已接入排风。",
)
FIXES = {
    "emergency_stop": Text(
        "Once all is safe, release the emergency stop. If it is not pressed, check its wire.",
        "确认安全后，将急停按钮复位；如果它并未按下，请检查其接线。",
    ),
    "sensor_fault": Text(
        "Check that sensor's plug and cable, or replace it.",
        "请检查该传感器的插头和连线，必要时更换。",
    ),
    "over_temperature": Text(
        "Cut the heater's supply and let it cool. Check its driver for a short, and its sensor.",
        "请切断加热器电源，待其冷却；检查驱动器件是否短路、温度传感器是否装好。",
    ),
    "output_silent": Text(
        "Check that converter's supply and its I2C wires.", "请检查该数模转换器的电源和 I2C 连线。"
    ),
    "valve_leak": _SHUT,
    "check_unfinished": _SHUT,
    "gas_order": Text(
        "The rig has not purged. Close both gases, and put each line on its own port before you"
        " clear the trip, as clearing purges with whatever is on the zero gas's port.",
        "装置未进行吹扫。请先关闭这两路气源，把管路接回各自的接口，再解除保护停机："
        "解除后装置将用零点气体接口上的气体吹扫。",
    ),
    "power_failed": _LOOK_FIRST,
    "purge_owed": _LOOK_FIRST,
    "state_unknown": _LOOK_FIRST,
    "watchdog": _REPORT,
    "part_failed": _REPORT,
    "files_unwritable": _FLASH_AGAIN,
}
