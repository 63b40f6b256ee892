"""The stages that drive outputs: zero gas, or the duct's air, and then heat."""

from gasrig.common.errors import GasrigError
from gasrig.common.text import Text
from gasrig.device.link import Fields
from gasrig.device.watching import watch
from gasrig.drawings.sizing import Sizes
from gasrig.workflows import control
from gasrig.workflows.commissioning.electrical import LIVE_LIT
from gasrig.workflows.commissioning.session import GivenUpError, Session, trip_code

_TEST_LPM = {"breath": 12.0, "gas": 1.0}
# A hundredth of the usual flow. Under a cap the line is at the relief valve's pressure, and a leak
# passes several times what it would in a run.
_MOST_SEEP_LPM = {"breath": 0.15, "gas": 0.005}
_MOST_CAPPED_LPM = {"breath": 0.3, "gas": 0.02}
_WIDEST = 0.89  # any more with no flow would be a trip, which names no valve
_BYPASS_SHARE = 0.15
_MOST_IDLE_RISE_C = 1.0
_TRIP_S = 5

PURGE = Text("purge", "吹扫")
_STAYS_ON = Text(
    "With its pin held high, the actuators kept their 24 V: the enable circuit is left out or"
    " faulty, so a hung processor would leave them on.",
    "使能引脚保持高电平时，执行器仍有 24 V：使能电路未安装或有故障，处理器死机时执行器不会断电。",
)
_ENABLE_DROPS = Text("enable relay, pin stuck", "使能继电器（引脚停止翻转时）")


def _lpm(value: float) -> str:
    return f"{round(value, 3) + 0.0:g} L/min"


def _rise(result: Fields, sensor: str) -> float:
    return float(result["after"][sensor] - result["before"][sensor])


def _clear(session: Session) -> None:
    try:
        control.clear(session.board, session)
    except GivenUpError:
        raise
    except GasrigError as error:
        session.check(PURGE, False, error.text)


def make_ready(session: Session) -> None:
    """Clears a trip that an earlier attempt left, and shows that the actuators get their 24 V."""
    status = session.board.ask("status")
    if status["trip"] or status["purge_owed"]:
        _clear(session)
    if "exhaust" in session.rig.outputs:
        drew = session.trial("exhaust", {}, 10, may_trip=["no_exhaust"])
        session.check(
            Text("exhaust, switched on", "排风（启动后）"),
            drew,
            Text(
                "The airflow switch does not close. Look at the fan, its relay, its duct and the"
                " switch.",
                "风流开关不闭合。请检查排风机及其继电器、风管和开关。",
            ),
            "exhaust",
            "exhaust_running",
        )
    else:
        session.trial("", {}, 1)
    if session.rig.enable:
        session.check_by_eye(
            *LIVE_LIT,
            Text("enable relay, at work", "使能继电器（工作时）"),
            Text(
                "The actuators get no 24 V. Look at the enable circuit and its relay; or, if this"
                " rig has none, delete [enable] from its board file.",
                "执行器没有 24 V。请检查使能电路及其继电器；如果本装置没有该电路，"
                "请从配置文件中删除 [enable]。",
            ),
            "enable",
        )


class GasPath:
    def __init__(self, session: Session) -> None:
        self._session, self._rig = session, session.rig.rig
        self._no_flow_lpm = session.rig.limits["no_flow_lpm"]
        self._kpa = Sizes(session.rig).supply_kpa
        self._cylinders = sorted(n for n in session.rig.outputs if n.startswith("cylinder_"))
        self.flowing: dict[str, float] = {}  # the levels that give the test's flow of zero gas

    def test(self) -> None:
        session = self._session
        session.begin_stage(Text("Zero gas", "通零点气体"))
        connect = Text(
            "Let zero gas at {kpa:g} kPa into its own port, and cap the cylinders' ports. Lead the"
            " outlet to the vent, with no instrument on it.",
            "请将 {kpa:g} kPa 的零点气体接到零点气体接口，并堵上各气瓶接口。"
            "出气口不接仪器，直接引至排空口。",
        ).format(kpa=self._kpa)
        session.have_done("port:zero", connect)
        make_ready(session)
        self._proportional_valve()
        self.flowing = {"zero": 1, "valve": self._port("zero")}
        if session.rig.enable:
            flow_lpm = session.trial("zero", self.flowing, 6, freeze_enable=True)["after"][
                "flow_lpm"
            ]
            passed = flow_lpm < self._no_flow_lpm
            session.check(_ENABLE_DROPS, passed, _STAYS_ON, "enable", seen=_lpm(flow_lpm))
        self._capped_outlet()
        move = Text(
            "Let zero gas at {kpa:g} kPa into the port of cylinder {n}, and cap every other port.",
            "请将 {kpa:g} kPa 的零点气体接到 {n} 号气瓶接口，并堵上其他接口。",
        )
        session.to_put_back["port"] = ("port:zero", connect)
        for name in self._cylinders:
            session.have_done(f"port:{name}", move.format(kpa=self._kpa, n=name[-1]))
            self._port(name)
        session.put_back("port")

    def _proportional_valve(self) -> None:
        band = [-self._no_flow_lpm, self._no_flow_lpm]
        flow_lpm = self._session.trial("valve", {"zero": 1}, 4, flow_within=band)["after"][
            "flow_lpm"
        ]
        self._session.check(
            Text("proportional valve, shut", "比例阀（关闭时）"),
            abs(flow_lpm) <= self._no_flow_lpm,
            Text(
                "The proportional valve does not shut: it is normally open or stuck, or its driver"
                " is shorted.",
                "比例阀关不上：它是常开型、已卡住，或其驱动电路短路。",
            ),
            "valve",
            seen=_lpm(flow_lpm),
        )

    def _opened(self, valve: str) -> tuple[float, float]:
        """The flow, and the proportional valve's duty, once gas flows or the valve is wide open."""
        band = [-2 * self._no_flow_lpm, _TEST_LPM[self._rig]]
        levels = {valve: 1, "valve": _WIDEST}
        result = self._session.trial(valve, levels, 11, ramp=True, flow_within=band)
        return result["after"]["flow_lpm"], result["valve"]

    def _port(self, name: str) -> float:
        """With gas on this port alone. Gives the duty at which the test's flow passed."""
        self._tight(name, Text("{valve}, before opening", "{valve}（开启前）"))
        flow_lpm, duty = self._opened(name)
        passed, wires = flow_lpm >= _TEST_LPM[self._rig], [name, "valve"]
        advice = Text(
            "Too little gas flows. Look at the supply, this valve and its wires, its check valve's"
            " arrow, the proportional valve, the outlet, and the flow sensor's arrow.",
            "流量过小。请检查气源、此阀及其接线、单向阀的方向、比例阀、出气口和流量传感器的方向。",
        )
        if flow_lpm < -self._no_flow_lpm:
            wires = []
            advice = Text(
                "The flow sensor is fitted backwards. Its arrow must point to the outlet.",
                "流量传感器装反了。箭头应指向出气口。",
            )
        elif not passed and (other := self._opened_by_another(name)):
            wires = [name, other]
            advice = Text(
                "This port opens with the {other}: their wires or their tubes are crossed.",
                "开启此接口的是“{other}”：两者的接线或管路接反了。",
            ).format(other=self._valve(other))
        opening = Text("{valve}, open", "{valve}（开启时）").format(valve=self._valve(name))
        self._session.check(opening, passed, advice, *wires, seen=_lpm(flow_lpm))
        self._tight(name, Text("{valve}, shut again", "{valve}（关闭后）"))
        return duty

    def _opened_by_another(self, name: str) -> str | None:
        # The breath rig's zero air is plumbed in for good, so it says nothing of another port.
        others = [*self._cylinders, *(["zero"] if self._rig == "gas" else [])]
        flows = (
            each for each in others if each != name and self._opened(each)[0] > self._no_flow_lpm
        )
        return next(flows, None)

    def _valve(self, name: str) -> Text:
        return self._session.roles.outputs[name].what

    def _tight(self, name: str, title: Text) -> None:
        most_lpm = _MOST_SEEP_LPM[self._rig]
        result = self._session.trial("leak", {}, 40, may_trip=["valve_leak"], seep_lpm=most_lpm)
        seen: Text | str = ""
        if result:
            seen = Text("{seep}; {least} would have shown", "{seep}；可检出 {least}").format(
                seep=_lpm(result["seep_lpm"]), least=_lpm(result["least_lpm"])
            )
        self._session.check(
            title.format(valve=self._valve(name)),
            result and result["seep_lpm"] <= max(most_lpm, result["least_lpm"]),
            Text(
                "Gas passes this valve while it is shut: it leaks, is normally open, or is fitted"
                " backwards.",
                "此阀关闭时仍有气体通过：它漏气、是常开型，或装反了。",
            ),
            name,
            seen=seen,
        )

    def _capped_outlet(self) -> None:
        session, has_bypass = self._session, "bypass_lpm" in self._session.rig.sensors
        session.to_put_back["cap"] = ("undo:cap", Text("Uncap the outlet.", "请取下出气口的堵帽。"))
        cap = Text(
            "Cap the outlet, and shut any bypass. The relief valve must be fitted: it will open.",
            "请堵上出气口；如有旁通，请将其关闭。安全阀将会开启，请确认它已装好。",
        )
        session.have_done("do:cap", cap)
        flow_lpm = _rise(session.trial("leak", self.flowing, 15), "flow_lpm")
        session.check(
            Text("capped outlet", "出气口封堵检漏"),
            flow_lpm <= _MOST_CAPPED_LPM[self._rig],
            Text(
                "Gas leaks between the flow sensor and the outlet. Try each joint with leak spray.",
                "流量传感器与出气口之间漏气。请用检漏液逐个检查接头。",
            ),
            seen=_lpm(flow_lpm),
        )
        if has_bypass:
            session.to_put_back["bypass"] = (
                "undo:bypass",
                Text("Shut the bypass.", "请关闭旁通阀。"),
            )
            session.have_done("do:bypass", Text("Open the bypass.", "请打开旁通阀。"))
            after = session.trial("bypass_lpm", self.flowing, 8)["after"]
            session.check(
                Text("the two flow sensors, in series", "两只流量传感器串联比对"),
                abs(after["bypass_lpm"] - after["flow_lpm"]) < _BYPASS_SHARE * after["flow_lpm"],
                Text(
                    "They disagree: the bypass's sensor is fitted backwards or wrongly scaled, or"
                    " the bypass leaks or is blocked.",
                    "两者读数不一致：旁通流量传感器装反或量程设置有误，或旁通管路漏气、堵塞。",
                ),
                "bypass_lpm",
                seen=f"{_lpm(after['flow_lpm'])}, {_lpm(after['bypass_lpm'])}",
            )
            session.put_back("bypass")
        session.put_back("cap")


def carrier(session: Session, flowing: dict[str, float]) -> None:
    """No sensor sees it, and an error in its scale would go straight into the ethanol."""
    session.have_done(
        "carrier",
        Text(
            "Stand where you can read the carrier's flow controller. It will run for 15 s.",
            "请站到能看清载气流量控制器读数的位置。它将运行 15 s。",
        ),
    )
    session.trial("carrier", {"generator": 1, "valve": flowing["valve"], "carrier": 0.5}, 15)
    half = _lpm(session.rig.limits["carrier_full_scale_lpm"] / 2)
    question = Text(
        "Did it show {half}, in litres at 20 °C, within 2 %?",
        "其读数换算到 20 °C 后是否为 {half}（±2 %）？",
    )
    session.check_by_eye(
        "carrier",
        question.format(half=half),
        Text("carrier, at half scale", "载气（半量程）"),
        Text(
            "Look at its supply, its valve and its amplifier. If it is merely off scale, correct"
            " its full scale in the board file.",
            "请检查其电源、截止阀和放大电路。如果只是比例不对，请修改配置文件中的载气满量程。",
        ),
        "carrier",
        "carrier_valve",
    )


def covered_exhaust(session: Session) -> None:
    """The rig must trip, so this comes last."""
    session.to_put_back["cover"] = ("undo:cover", Text("Uncover the exhaust.", "请移开挡板。"))
    cover = Text("Cover the exhaust's mouth with a board.", "请用挡板盖住排风口。")
    status = session.have_done("do:cover", cover)
    until_s = session.board.port.now_s() + _TRIP_S
    while not status["trip"] and session.board.port.now_s() < until_s:
        session.board.port.sleep(0.5)
        status = session.board.ask("status")
    if trip_code(status) != "no_exhaust" and status["state"] != "testing":
        raise GivenUpError
    session.check(
        Text("exhaust, covered", "排风（堵塞时）"),
        status["trip"],
        Text(
            "The rig did not trip: the switch senses the fan and not the air, or is set too low.",
            "装置没有保护停机：风流开关检测的是风机而不是气流，或动作值设得过低。",
        ),
        "exhaust_running",
    )
    session.put_back("cover")
    watch(session.board, session)
    _clear(session)


def duct_air(session: Session) -> dict[str, float]:
    """Gives the levels at which air flows."""
    session.begin_stage(Text("The duct's air", "烟道通风"))
    caps = Text(
        "Cap both sampling ports, and keep clear of the fan.", "请盖好两个采样孔，并远离风机。"
    )
    session.have_done("duct", caps)
    make_ready(session)
    least_m_s = session.rig.limits["min_velocity_m_s"]
    speeds_m_s = []
    for level in (0.3, 0.7):
        result = session.trial("fan", {"fan": level}, 8, may_trip=["no_duct_air", "sensor_fault"])
        speeds_m_s.append(result["after"]["velocity_m_s"] if result else 0)
        if speeds_m_s[-1] < least_m_s:
            break
    slow_m_s, fast_m_s = speeds_m_s[0], speeds_m_s[-1]
    advice = Text(
        "No air is sensed. If the fan runs, the Pitot's tubes are crossed or off. If it does not,"
        " look at its supply, its relay and its speed input.",
        "检测不到气流。如果风机在转，说明皮托管的两根软管接反或脱落；如果不转，"
        "请检查其电源、继电器和调速端。",
    )
    if slow_m_s >= least_m_s:
        advice = Text(
            "The fan does not speed up with its signal. If it slows down, that signal is inverted:"
            " change that in the board file.",
            "风机转速不随调速信号升高。如果反而降低，说明信号反相，请在配置文件中更正。",
        )
    session.check(
        Text("fan, at 30 % and 70 %", "风机（30 % 和 70 %）"),
        least_m_s <= slow_m_s < fast_m_s / 1.5,
        advice,
        "fan",
        "velocity_m_s",
        seen=", ".join(f"{each:.1f} m/s" for each in speeds_m_s),
    )
    return {"fan": 0.3}


def heater_off(session: Session, flowing: dict[str, float]) -> None:
    """The self-test then shows that the heater could have warmed."""
    session.begin_stage(Text("Heat", "加热"))
    session.have_done(
        "heat",
        Text(
            "See that the thermal cut-out and the heater's sensor are fixed to it, and that nothing"
            " near it can burn.",
            "请确认温度保护开关和温度传感器已固定在加热器上，且附近没有可燃物。",
        ),
    )
    sensor = "block_c" if session.rig.rig == "breath" else "atomiser_c"
    warmed = Text("warmed by {rise:.1f} °C", "升温 {rise:.1f} °C")
    rise_c = _rise(session.trial("heater", flowing | {"heater": 0}, 20), sensor)
    session.check(
        Text("heater, with only its relay on", "加热器（仅继电器吸合时）"),
        rise_c < _MOST_IDLE_RISE_C,
        Text(
            "It heats with its transistor off: that is shorted, bridged or fitted backwards.",
            "功率管关断时加热器仍在加热：功率管已击穿、被短接或装反。",
        ),
        "heater",
        seen=warmed.format(rise=round(rise_c, 1) + 0.0),
    )
    if session.rig.enable and session.rig.rig == "fume":  # it has no gas flow to show this by
        session.trial("heater", flowing, 2, freeze_enable=True)
        result = session.trial("heater", flowing | {"heater": 0.8}, 15, freeze_enable=True)
        rise_c = _rise(result, sensor)
        seen = warmed.format(rise=round(rise_c, 1) + 0.0)
        session.check(_ENABLE_DROPS, rise_c < _MOST_IDLE_RISE_C, _STAYS_ON, "enable", seen=seen)
