"""A procedure's plan for work with no rig.

It keeps its `gas` and `set` steps, which the PC's board turns into instructions. What changes is
all that leans on a rig's sensors: the operator judges it, or reads it off the lab's own meters.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, NamedTuple

from gasrig.common.causes import part_name
from gasrig.common.text import NO_TEXT, Text, located, sentences
from gasrig.metrology.units import L_MIN
from gasrig.plans.builder import Plan, Step
from gasrig.plans.doubts import about
from gasrig.plans.sources import on_pc

# Giving up on the operator would close no valve, so a prompt outlasts a night.
PATIENCE_S = 16 * 3600
_LONGEST_RUN_S = 7 * 24 * 3600
_BYPASS = "bypass_lpm"
_DUCT_NEAR = 0.2  # of the level: a duct that is set by hand is only about there


class Meter(NamedTuple):
    """A condition that a rig would sense or hold, and that is read by hand instead."""

    source: str
    setting: str
    low: float
    high: float
    question: Text


_ROOM = (
    Meter(
        "ambient_c",
        "ambient_c",
        -60,
        80,
        Text("Type the room's temperature in °C.", "输入环境温度（°C）。"),
    ),
    Meter(
        "humidity_rh",
        "humidity_rh",
        2,
        100,
        Text("Type the room's relative humidity in %.", "输入环境相对湿度（%）。"),
    ),
    Meter(
        "pressure_kpa",
        "pressure_kpa",
        30,
        150,
        Text("Type the atmospheric pressure in kPa.", "输入大气压（kPa）。"),
    ),
)
_TRACED = ("ambient_c", "humidity_rh")  # by wire, the trace gives their lowest and highest
_FLOW = Meter(
    "flow_lpm",
    "flow_l_min",
    0.01,
    20,
    Text("Type the flow that the flow meter shows, in L/min.", "输入流量计显示的流量（L/min）。"),
)
_DUCT = (
    Meter(
        "velocity_m_s",
        "velocity_m_s",
        0,
        100,
        Text("Type the velocity in the duct, in m/s.", "输入烟道的实际流速（m/s）。"),
    ),
    Meter(
        "atomiser_c",
        "atomiser_c",
        20,
        400,
        Text("Type the atomiser's temperature in °C.", "输入雾化器的实际温度（°C）。"),
    ),
)
_UNITS = {_FLOW: L_MIN}  # the others' meters come in one unit
_SET_UP = Text(
    "The reference gases are toxic: lead the outlet to an exhaust, and close the cylinder"
    " whenever this program ends.",
    "标准气体有毒：请将尾气引至排风口；无论本程序因何退出，都应立即关闭气瓶。",
)
_KEEP_BYPASS = Text("Gas must always leave the bypass.", "全程须保证旁通流量计有气体排出。")
_READY = Text("Press Enter when ready.", "准备好后按回车。")
# Within an item, a wait for one of these sensors is where a standard goes on the outlet.
_AT_THE_OUTLET = {
    "outlet_c": Text(
        "Put the thermometer's probe in the equipment's outlet. Press Enter once it is steady.",
        "将温度测量仪的探头置于检定装置的出气口，温度稳定后按回车。",
    ),
    "flow_lpm": Text(
        "Connect the flow meter to the equipment's outlet. Press Enter once it is steady.",
        "将流量计接到检定装置的出气口，流量稳定后按回车。",
    ),
}
_ONE_METER = Text(
    "one meter cannot show each detector's own flow. Leave it out, and type the flows.",
    "一台流量计无法给出各台检测仪各自的流量。请删除此项，改为手工输入。",
)
_NO_SUCH_INPUT = Text(
    'a computer has no such input. Type the readings (`via = "typed"`), or use a serial or'
    " network port.",
    '电脑没有这种输入。请改为人工读数（`via = "typed"`），或改用串口、网络端口。',
)
_NO_SUCH_PORT = Text(
    "{port} is a rig's port. Name this computer's, such as COM3 or socket://HOST:PORT.",
    "{port} 是装置上的端口。请填写本机的端口，例如 COM3 或 socket://HOST:PORT。",
)


def rig_only_sources(plan: Plan) -> Iterator[Text]:
    """Gives a fault for each of a plan's sources that a computer cannot read."""
    for step in plan.steps():
        if step.get("via") in ("board", "4-20mA"):
            key = f"sources.{step['name']}.via"
            yield located(key, _NO_SUCH_INPUT, key=key)
        elif step["do"] == "source" and "port" in step and not on_pc(step["port"]):
            key = f"sources.{step['name']}.port"
            yield located(key, _NO_SUCH_PORT.format(port=step["port"]), key=key)


class HandPlan(Plan):
    by_hand = True
    OWN_SOURCES = {meter.source: part_name(meter.source) for meter in (*_ROOM, _FLOW, *_DUCT)}  # noqa: RUF012

    def __init__(self, *arguments: Any, **named: Any) -> None:
        # Each with its instrument, of several, and what the operator is told to set.
        self._unread: list[tuple[Meter, int | None, Decimal | None]] = []
        self._in_item = self._warned = self._pumped = False
        super().__init__(*arguments, **named)
        self.note(by_hand={"language": self._job.language})
        self.row("timed_by", "computer")

    def row(
        self, name: str, *values: object, key: str | None = None, instrument: int | None = None
    ) -> None:
        """The job's flow, velocity and temperature are only what the operator is told to set."""
        meter = next((each for each in (_FLOW, *_DUCT) if each.setting == name), None)
        if meter and "details." not in str(key):
            self._unread.append((meter, instrument, Decimal(str(values[0]))))
        else:
            super().row(name, *values, key=key, instrument=instrument)

    def set(
        self, bands: Mapping[str, tuple[float, float]] | None = None, **targets: Decimal | float
    ) -> None:
        self._pumped |= _BYPASS in (bands or ())
        if "pressure_kpa" not in targets:  # which only our own generator needs
            super().set(None, **targets)
        if targets.get("fume_mg_m3"):
            self._read_meters(_DUCT)

    def check_leaks(self) -> None:
        self.gas("zero")

    def steady(
        self, of: str, window_s: float, usual_s: float, timeout_s: float, **criteria: Any
    ) -> None:
        if of == "reference" and "high" in criteria:
            level = (criteria["low"] + criteria["high"]) / 2
            criteria |= {"low": (1 - _DUCT_NEAR) * level, "high": (1 + _DUCT_NEAR) * level}
        if of not in self.OWN_SOURCES and self._has_source(of):
            super().steady(of, window_s, usual_s, timeout_s, **criteria)
        elif self.rig == "breath" and self._in_item and of in _AT_THE_OUTLET:
            self.ask(f"measure_{of}", _AT_THE_OUTLET[of])

    def ask(
        self,
        key: str,
        text: Text,
        source: str | None = None,
        default: Text | None = None,
        *_: Any,
        **__: Any,
    ) -> None:
        """Nothing goes on without the operator, so no prompt is hurried or passed over."""
        self._warn_of_gas()
        super().ask(key, text, source, default, PATIENCE_S)

    @contextmanager
    def item(self, *arguments: Any, **named: Any) -> Iterator[None]:
        if not self._in_item:
            self._warn_of_gas()
            self._read_conditions()
        self._in_item = True
        with super().item(*arguments, **named):
            yield

    def steps(self) -> list[Step]:
        header, *rest = super().steps()
        return [header | {"max_s": _LONGEST_RUN_S}, *rest]

    def _has_source(self, name: str) -> bool:
        return any(step["do"] == "source" and step["name"] == name for step in self._steps)

    def _warn_of_gas(self) -> None:
        if self.rig == "gas" and not self._warned:
            self._warned = True
            self.ask("set_up", sentences(_SET_UP, _KEEP_BYPASS if self._pumped else None, _READY))

    def _read_conditions(self) -> None:
        asked_for = {condition.setting for condition in self._catalogue[self.spec].conditions}
        room = [each for each in _ROOM if each.setting in asked_for or not self.typed(each.source)]
        self._unread += [(meter, None, None) for meter in room]
        begun = len(self._steps)
        with super().item("conditions", Text("Conditions", "校准条件")):
            self._read_meters((_FLOW, *_ROOM))
        if not any(step["do"] == "read" for step in self._steps[begun:]):
            del self._steps[begun], self._item_starts[-1]

    def _read_meters(self, meters: tuple[Meter, ...]) -> None:
        due = [each for each in self._unread if each[0] in meters]
        self._unread = [each for each in self._unread if each not in due]
        for meter, number, wanted in due:
            typed = self.typed(meter.source)
            if number and not typed:
                raise self.refuse(f"sources.{meter.source}", _ONE_METER)
            if self.checked_settings(number).settings.span(meter.setting):
                continue
            if not self._has_source(meter.source):
                self.source(meter.source, meter.low, meter.high, _UNITS.get(meter))
            if typed or meter.source not in _TRACED:
                into: Step = {"source": meter.source, "setting": meter.setting}
                whose = Text(f"Instrument {number}: ", f"{number} 号仪器：") if number else None
                into |= {"instrument": number} if number else {}
                into |= {"expect": about(wanted)} if wanted else {}
                self.read(into, text=NO_TEXT.join((whose, meter.question)))
