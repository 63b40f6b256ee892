"""The first two stages, in which no output is driven: the logic alone, and then the 24 V."""

from collections.abc import Collection

from gasrig.board_files.schema import LoopSensor
from gasrig.common.text import Text
from gasrig.device import starting
from gasrig.device.diagnosis import Diagnosis
from gasrig.workflows.commissioning.session import CheckFailedError, Session

_PRESS = Text("Press the emergency stop.", "请按下急停按钮。")
_RELEASE = ("undo:stop", Text("Release the emergency stop.", "请将急停按钮复位。"))
_READY_LIT = ("lamp:ready", Text("Is the ready lamp, H1, lit?", "就绪指示灯 H1 是否点亮？"))
_READY_DARK = ("lamp:ready", Text("Is the ready lamp, H1, dark?", "就绪指示灯 H1 是否熄灭？"))
_LIVE_DARK = ("lamp:live", Text("Is the live lamp, H2, dark?", "带电指示灯 H2 是否熄灭？"))
LIVE_LIT = ("lamp:live", Text("Is the live lamp, H2, lit?", "带电指示灯 H2 是否点亮？"))


def _at_rest(session: Session, unpowered: Collection[str] = ()) -> None:
    """A 4-20 mA meter has no supply until the 24 V is on."""
    for finding in Diagnosis(session.definition).at_rest(starting.settled_status(session.board)):
        if finding.key not in unpowered:
            session.found(finding)
    if session.failures:
        raise CheckFailedError


def logic_only(session: Session) -> None:
    session.begin_stage(Text("Logic only", "只接通逻辑电源"))
    session.have_done(
        "begin",
        Text(
            "Switch the mains off, so that only the USB cable feeds the controller. Shut every gas"
            " supply, and take every reference gas off the rig.",
            "请断开市电，只由 USB 线给控制器供电。关闭全部气源，并拆下所有标准气体。",
        ),
    )
    sensors = session.rig.sensors.items()
    _at_rest(session, {name for name, sensor in sensors if isinstance(sensor, LoopSensor)})
    session.check_by_eye(
        "led",
        Text("Does the status LED blink?", "状态指示灯是否在闪烁？"),
        Text("status LED", "状态指示灯"),
        Text("It is the wrong way round, or not wired.", "指示灯极性接反，或没有接线。"),
        "led",
    )
    session.to_put_back["stop"] = _RELEASE
    session.check(
        Text("emergency stop's signal", "急停信号"),
        "emergency_stop" not in session.have_done("do:stop", _PRESS)["closed"],
        Text(
            "The controller does not see it pressed: its contact is bridged, or its input is"
            " shorted.",
            "控制器没有检测到急停：触点被短接，或输入端对地短路。",
        ),
        "emergency_stop",
    )
    hold = Text("Hold the button down while you answer.", "请按住按钮，同时回答。")
    held = "button" in session.have_done("do:button", hold)["closed"]
    session.name_step("undo:button")
    session.board.port.sleep(0.2)
    session.check(
        Text("button, held down", "按钮（按下时）"),
        held,
        Text("The controller does not see it: a wire is open.", "控制器没有检测到按钮：线路断开。"),
        "button",
    )
    session.put_back("stop")


def with_24_v(session: Session) -> None:
    session.begin_stage(Text("24 V", "接通 24 V"))
    status = session.have_done(
        "mains",
        Text(
            "Switch the mains on. If anything clicks, turns or warms, switch off at once and answer"
            " no.",
            "请接通市电。如有部件动作、转动或发热，请立即断电并回答“否”。",
        ),
    )
    session.check_by_eye(
        *_READY_LIT,
        Text("24 V supply", "24 V 电源"),
        Text(
            "No 24 V comes past the emergency stop. Look at the supply, its fuse, and that the"
            " stop's contact is normally closed.",
            "急停按钮之后没有 24 V。请检查电源和熔断器，并确认急停按钮用的是常闭触点。",
        ),
    )
    _at_rest(session)
    if session.rig.enable:
        session.check_by_eye(
            *_LIVE_DARK,
            Text("enable relay, at rest", "使能继电器（空闲时）"),
            Text(
                "The actuators have 24 V with the rig at rest: the enable relay's contact is"
                " bridged or normally closed, or its driver is shorted.",
                "装置空闲时执行器仍有 24 V：使能继电器的触点被短接、接成了常闭，或其驱动电路短路。",
            ),
            "enable",
        )
    if "exhaust_running" in session.rig.inputs:
        session.check(
            Text("airflow switch, at rest", "风流开关（空闲时）"),
            "exhaust_running" not in status["closed"],
            Text(
                "It is closed with the exhaust off: it is bridged or normally closed, or the fan"
                " does not go through its relay.",
                "排风机未启动时它已闭合：开关被短接、接成了常闭，或排风机没有经过继电器。",
            ),
            "exhaust_running",
        )
    session.to_put_back["stop"] = _RELEASE
    session.have_done("do:stop", _PRESS)
    session.check_by_eye(
        *_READY_DARK,
        Text("emergency stop's cut", "急停断电"),
        Text(
            "The emergency stop does not cut the 24 V itself: its power contact is bridged, or not"
            " in the chain.",
            "急停按钮不能直接切断 24 V：其动力触点被短接，或没有串入回路。",
        ),
    )
    session.put_back("stop")
