"""Turns what a self-test saw into findings that say which wire to look at."""

from collections.abc import Iterator
from typing import NamedTuple

from gasrig.board_files.wiring import Wiring
from gasrig.common.causes import step_text
from gasrig.common.text import NO_TEXT, Text, sentences
from gasrig.device.describing import fault, name_of, quantity
from gasrig.device.link import Fields, one_line

VERDICTS = {
    "passed": Text("ok", "正常"),
    "failed": Text("FAILED", "故障"),
    "unproven": Text("unproven", "未证实"),
}


class Finding(NamedTuple):
    verdict: str  # a key of VERDICTS
    key: str
    seen: Text
    advice: Text = NO_TEXT

    @property
    def name(self) -> Text:
        return one_line(step_text(self.key))


class _Check(NamedTuple):
    measured: Text  # how its figure reads
    failed: Text
    wires: tuple[str, ...] = ()
    unproven: Text = NO_TEXT


_FLOW = Text.of("{value:g} L/min")
_LEAKS = Text(
    "A gas valve leaks, is stuck open, or is not normally closed. Shut the supplies in turn.",
    "有气阀泄漏、卡在开启位置，或不是常闭型。请逐个关闭气源排查。",
)
_NO_PATH = Text(
    "No zero gas flowed afterwards, so a leak might not have shown either.",
    "随后零点气体未能流通，因此即使有泄漏也可能测不到。",
)
_NO_SUPPLY = Text(
    "Too little flow: look at its supply and valve.", "流量过小：请检查该路的气源和气阀。"
)
_CHECKS = {
    "analogue": _Check(
        NO_TEXT,
        Text("The 4-20 mA converter does not answer.", "4～20 mA 转换器无应答。"),
        ("analogue",),
    ),
    "clock": _Check(
        NO_TEXT, Text("The battery-backed clock does not answer.", "实时时钟无应答。"), ("clock",)
    ),
    "exhaust": _Check(
        NO_TEXT,
        Text(
            "The airflow switch does not close: look at the fan, its duct and the switch.",
            "风流开关不闭合：请检查排风机、风管和开关。",
        ),
        ("exhaust", "exhaust_running"),
        Text(
            "The airflow switch was closed before the fan started. Make sure that it can open.",
            "排风机启动前风流开关已经闭合。请确认它能够断开。",
        ),
    ),
    "leak": _Check(
        Text("{value:g} L/min with every gas valve shut", "气阀全部关闭时为 {value:g} L/min"),
        _LEAKS,
        unproven=_NO_PATH,
    ),
    "closing": _Check(
        Text(
            "{value:g} L/min with every gas valve shut again",
            "气阀再次全部关闭后为 {value:g} L/min",
        ),
        _LEAKS,
    ),
    "valve": _Check(
        Text("{value:g} L/min with it shut", "关闭时为 {value:g} L/min"),
        Text("The proportional valve does not shut.", "比例阀关不严。"),
        ("valve",),
        _NO_PATH,
    ),
    "zero": _Check(
        _FLOW,
        Text(
            "Too little flow: look at the supply, both valves, the outlet and the sensor's arrow.",
            "流量过小：请检查气源、两个阀门、出气口，以及传感器上的箭头方向。",
        ),
        ("zero", "valve"),
    ),
    "carrier": _Check(
        NO_TEXT,
        Text("The carrier's converter does not answer.", "载气的数模转换器无应答。"),
        ("carrier", "carrier_valve"),
        Text(
            "No sensor sees it. The carrier's flow controller should show a tenth of its range.",
            "没有传感器能检测此项。载气流量控制器应显示其量程的十分之一。",
        ),
    ),
    "heater": _Check(
        Text("warmed by {value:g} °C", "升温 {value:g} °C"),
        Text(
            "No heat: look at its supply, fuse, cut-out and relay, and that its sensor is on it.",
            "不升温：请检查电源、熔断器、温度保护开关和继电器，并确认传感器装在加热器上。",
        ),
        ("heater", "heater_relay"),
        Text(
            "Too warm to tell. Let the rig cool, and test again.",
            "温度偏高，无法判断。请等装置冷却后重新自检。",
        ),
    ),
    "outlet_c": _Check(
        Text("followed by {value:g} °C", "随之升温 {value:g} °C"),
        Text(
            "It does not follow the heater: it is out of the gas, or has another's address.",
            "不随加热器变化：传感器不在气流中，或与其他传感器的地址弄混了。",
        ),
        ("outlet_c",),
    ),
    "fan": _Check(
        Text.of("{value:g} m/s"),
        Text(
            "Too little air: look at the fan and the duct. If negative, swap the Pitot tubes.",
            "风量过小：请检查风机和烟道。如果是负值，请对调皮托管的两根软管。",
        ),
        ("fan", "velocity_m_s"),
    ),
    "atomiser_c": _Check(
        Text("reached {value:g} °C", "达到 {value:g} °C"),
        Text("The atomiser does not get hot enough for oil.", "雾化器达不到进油所需的温度。"),
        ("heater",),
    ),
    "oil": _Check(
        NO_TEXT,
        Text("The rig tripped while oil was fed.", "进油时装置保护停机。"),
        ("oil", "oil_valve"),
        Text(
            "No sensor sees it. The pump should have run for 5 s, and given some fume.",
            "没有传感器能检测此项。油泵应已运转 5 s，并产生少量油烟。",
        ),
    ),
}
_CONTACT = {True: Text("closed", "闭合"), False: Text("open", "断开")}
# Whether each contact is closed on a sound rig, and what it means if it is not so.
_CONTACTS = {
    "emergency_stop": (
        True,
        Text(
            "It is pressed, normally open, or its wire is broken.",
            "它已被按下、接成了常开触点，或线路断开。",
        ),
    ),
    "button": (
        False,
        Text(
            "It is held, normally closed, or its wire is shorted.",
            "它一直被按住、接成了常闭触点，或线路短路。",
        ),
    ),
}
_SILENT_BUS = Text(
    "Its whole bus is silent: look at the 3V3, GND and pull-ups, or for a short.",
    "整条总线都无应答：请检查 3V3、GND 和上拉电阻，以及有无短路。",
)


class Diagnosis:
    def __init__(self, definition: Fields) -> None:
        self._definition = definition
        self._wiring = Wiring(definition)

    def at_rest(self, status: Fields) -> Iterator[Finding]:
        """What shows with every output off."""
        for key, value in sorted(status["sensors"].items()):
            if wrong := fault(status, key):
                bus = _SILENT_BUS if self._bus_is_silent(key, status) else None
                yield Finding("failed", key, wrong, sentences(self._look_at(key), bus))
            else:
                yield Finding("passed", key, quantity(key, value))
        for key, (sound, meaning) in _CONTACTS.items():
            closed = key in status["closed"]
            if closed == sound:
                yield Finding("passed", key, _CONTACT[closed])
            else:
                advice = sentences(meaning, self._look_at(key))
                yield Finding("failed", key, _CONTACT[closed], advice)

    def of_check(self, key: str, verdict: str, measured: float | None) -> Finding:
        check = _CHECKS.get(key, _Check(_FLOW, _NO_SUPPLY, (key,)))
        seen = NO_TEXT if measured is None else check.measured.format(value=measured)
        if verdict == "failed":
            return Finding(verdict, key, seen, sentences(check.failed, self._look_at(*check.wires)))
        return Finding(verdict, key, seen, check.unproven if verdict == "unproven" else NO_TEXT)

    def _look_at(self, *keys: str) -> Text:
        wires = Text("Wires of {part}: {pins}.", "{part}的接线：{pins}。")
        return sentences(*(wires.format(part=name_of(k), pins=self._wiring.of(k)) for k in keys))

    def _bus_is_silent(self, key: str, status: Fields) -> bool:
        sensors = self._definition["sensors"]
        on_bus = {
            other
            for other, part in sensors.items()
            if "address" in part and part["bus"] == sensors[key]["bus"]
        }
        return key in on_bus and len(on_bus) > 1 and on_bus <= set(status["faults"])
