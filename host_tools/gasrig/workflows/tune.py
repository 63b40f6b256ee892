"""Letting a breath rig measure its own heater and valve."""

from gasrig.common.text import Text
from gasrig.device import starting
from gasrig.device.connection import Where, connect
from gasrig.device.link import Fields
from gasrig.device.watching import Observer, watch
from gasrig.workflows.outcome import LEFT, Outcome, need_finished

_TUNED = Text(
    "The rig is tuned, and keeps these values for every run:",
    "自整定已完成，以后每次运行都将使用以下参数：",
)
_LOOPS = {"outlet": Text("outlet temperature", "出口温度"), "flow": Text("flow", "流量")}
_MEANINGS = {
    "outlet_rate_c_s": (Text("heating rate at full power", "满功率升温速率"), "°C/s"),
    "outlet_lag_s": (Text("lag from heater to outlet", "加热器至出口的滞后"), "s"),
    "outlet_sensor_lag_s": (Text("outlet sensor's part of it", "其中出口温度传感器的滞后"), "s"),
    "outlet_misfit_c": (Text("misfit of the response", "响应拟合残差"), "°C"),
    "outlet_noise_c": (Text("outlet sensor's noise", "出口温度传感器噪声"), "°C"),
    "block_noise_c": (Text("block sensor's noise", "加热块温度传感器噪声"), "°C"),
    "flow_noise_share": (Text("flow sensor's relative noise", "流量传感器相对噪声"), ""),
    "valve_working_duty": (Text("valve's duty at 16 L/min", "16 L/min 时比例阀的占空比"), ""),
    "valve_span": (Text("valve's span", "比例阀占空比跨度"), ""),
    "valve_backlash": (Text("valve's backlash", "比例阀回差"), ""),
    "valve_dead_s": (Text("valve's dead time", "比例阀纯滞后"), "s"),
    "valve_lag_s": (Text("valve's lag", "比例阀时间常数"), "s"),
}


def tune(where: Where, observer: Observer) -> Outcome:
    """Attaches to a tuning that is already going."""
    with connect(where) as board:
        before = starting.settled_status(board)
        if before["state"] != "tuning":
            starting.need_rest(before)
            board.need_same_firmware()
            starting.start(board, "tune")
        status = watch(board, observer)
    if not status:
        return LEFT
    need_finished(status)
    return Outcome(_TUNED, status)


def untuned_notice(status: Fields) -> Text | None:
    """What to say as a run starts on a breath rig whose loops have their shipped values."""
    loops = [words for name, words in _LOOPS.items() if name in status.get("untuned", ())]
    if not loops:
        return None
    return Text(
        "This rig has not been tuned for {loops}, and may settle slowly or hunt. Tune it once it"
        " is free (`gasrig tune`).",
        "本装置的{loops}控制尚未自整定，可能稳定较慢或出现波动。请在空闲时进行自整定（`gasrig"
        " tune`）。",
    ).format(loops=Text(" and ", "和").join(loops))


def tuned_values(status: Fields) -> list[tuple[Text, str]]:
    """What a finished tuning measured, and the value with its unit."""
    values = status["last"].get("result", {}).get("tuning") or {}
    return [
        (name, f"{values[key]:.4g} {unit}".strip())
        for key, (name, unit) in _MEANINGS.items()
        if key in values
    ]
