"""The steps that the gas rig's procedures share: one gas, its cylinders, and what reads it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, NamedTuple

from gasrig.common.text import NO_TEXT, Text
from gasrig.model.readings import Block
from gasrig.plans.builder import Plan, Step, label
from gasrig.plans.doubts import about
from gasrig.plans.settling import BACK_AT_ZERO, on_gas, on_zero
from gasrig.specs.shared import items as shared_items

DRIFT = Text("Drift", "漂移")
ADJUSTMENT = Text("Adjustment", "仪器的调整")
AS_FOUND = Text("Readings as found", "调整前示值")
NOBODY_THERE_S = 300  # how long a prompt waits that the run can do without
_WINDOW_S = 60
_USUAL_S = 190
_USUAL_RETURN_S = 140  # to near zero
_TIMEOUT_S = 900
_BYPASS_LPM = 0.05
_ORDER_WINDOW_S = 5
_ORDER_MARGIN = 0.02  # of full scale: a rise on zero gas that is put to the proof
_OPEN_BYPASS = Text(
    "No gas leaves the bypass. Open its valve, check the flow, then press Enter.",
    "旁通流量计没有气体排出。请打开旁通阀并检查流量，然后按回车。",
)
_SHUT_BYPASS = Text(
    "Gas leaves by the bypass, and so misses the instrument. Shut its valve, then press Enter.",
    "气体正从旁通排出，未通入被校仪器。请关闭旁通阀，然后按回车。",
)


class Cylinder(NamedTuple):
    valve: str
    certified: Decimal
    content: float  # in the instrument's unit


class Readout(NamedTuple):
    """One instrument's reading of the gas."""

    source: str
    block: Block
    number: int | None = None  # where there are several instruments

    @property
    def prefix(self) -> Text:
        if self.number:
            return Text(f"Instrument {self.number}: ", f"{self.number} 号仪器：")
        return Text.of(f"{self.block.name} ") if self.block.name else NO_TEXT


def start_flow(plan: Plan, flow_lpm: Decimal, bypass: bool | None) -> None:
    """The start of every run on the gas rig. With None, gas may leave the bypass or not."""
    flow = float(flow_lpm)
    bands = {"flow_lpm": (0.9 * flow, 1.1 * flow)}
    if bypass:
        # With no flow left over, a pumped instrument draws room air in through the bypass.
        bands["bypass_lpm"] = (_BYPASS_LPM, 20)
    elif bypass is not None and not plan.by_hand:
        # Gas takes the easier way, and a detector with no pump would get none of it.
        bands["bypass_lpm"] = (-_BYPASS_LPM, _BYPASS_LPM)
    may_lack = "bypass_lpm" in bands and not bypass
    plan.gas("zero")
    plan.set(bands, flow_lpm=flow)
    if may_lack:
        plan.if_fitted("bypass_lpm")
    plan.steady("flow_lpm", 5, 15, 120, low=0.95 * flow, high=1.05 * flow)
    plan.check_leaks()
    if "bypass_lpm" in bands:
        low, high = bands["bypass_lpm"]
        key, text = ("open_bypass", _OPEN_BYPASS) if bypass else ("shut_bypass", _SHUT_BYPASS)
        plan.steady("bypass_lpm", 5, 10, 60, low=low, high=high, remedy=plan.prompt(key, text))
        if may_lack:
            plan.if_fitted("bypass_lpm")


class GasChannel:
    def __init__(self, plan: Plan, readouts: Sequence[Readout], delay_s: float) -> None:
        """`delay_s` is the longest that a gas may take to show on a display."""
        self._plan = plan
        self.readouts = readouts
        self.sources = [each.source for each in readouts]
        self._delay_s = delay_s
        self._gas = readouts[0].block.name
        # What is said of one gas among several names it. Several instruments share each prompt.
        self._own_source = self.sources[0] if self._gas else None
        self._prefix = f"{self._gas} " if self._gas else ""

    def connect(self) -> None:
        for source, block, number in self.readouts:
            self._plan.source(source, -block.scale, 3 * block.scale, block.unit, block, number)
            self._plan.note(source=source, full_scale=str(block.scale), instrument=number)

    def only(self, readouts: Sequence[Readout]) -> "GasChannel":
        return GasChannel(self._plan, readouts, self._delay_s)

    def cylinder(self, valve: int, certified: Decimal, key: str, most: float = 1.2) -> Cylinder:
        """`key` is where the job gives it, and `most` is in full scales."""
        block = self.readouts[0].block
        unit = block.settings.text("certified_unit") or block.unit
        content = block.convert(certified, unit)
        for scale in (each.block.scale for each in self.readouts):
            if not 0.005 <= float(content / scale) <= most:
                message = Text(
                    f"a cylinder of {certified} does not suit a full scale of {scale}.",
                    f"浓度为 {certified} 的标准气体与满量程 {scale} 不匹配。",
                )
                raise self._plan.refuse(key, message)
        cylinder = Cylinder(f"cylinder_{valve}", certified, float(content))
        self._plan.note(
            cylinder=cylinder.valve,
            source=self._gas or "instrument",
            certified=f"{content:.6g}",
            marked=f"{self._prefix}{certified} {unit}",
        )
        return cylinder

    def watch_zero(self, cylinders: Sequence[Cylinder]) -> None:
        """Call before any gas flows."""
        contents = {each.valve: float(f"{each.content:.5g}") for each in cylinders}
        for source, block, _ in self.readouts:
            self._plan.cylinders(
                source,
                contents,
                margin=max(_ORDER_MARGIN * float(block.scale), 3 * float(block.resolution or 0)),
                creep=on_zero(block, _ORDER_WINDOW_S, 0)["creep"],
                window_s=_ORDER_WINDOW_S,
                delay_s=self._delay_s,
            )

    @contextmanager
    def item(self, name: str, title: Text, **note: Any) -> Iterator[None]:
        title = Text(*(self._prefix + words for words in title))
        note |= {"gas": self._gas} if note and self._gas else {}
        with self._plan.item(self._prefix + name, title, self.sources, note or None):
            yield
            self.zero()

    def zero(self, *, closely: bool = False, unless_typed: bool = False) -> None:
        # A cylinder's valve shows that it has stuck when it is told to close.
        plan = self._plan
        plan.check_leaks()
        window_s, usual_s = (_WINDOW_S, _USUAL_S) if closely else (_WINDOW_S / 2, _USUAL_RETURN_S)
        with plan.side_by_side():
            for source, block, _ in self._wired():
                criteria = on_zero(block, window_s, 0.0005 if closely else 0.002)
                plan.steady(
                    source, window_s, usual_s, _TIMEOUT_S, **criteria, delay_s=self._delay_s
                )
        typed = [each for each in self.readouts if plan.typed(each.source)]
        if typed and not unless_typed:
            text = Text(
                "{prefix}Press Enter when the reading is steady on zero gas.",
                "{prefix}通入零点气体，示值回零并稳定后按回车。",
            )
            alone = len(typed) == 1
            text = text.format(prefix=typed[0].prefix if alone else _EVERY_ONE)
            plan.ask("at_zero", text, typed[0].source if alone else None)

    def span(self, cylinder: Cylinder) -> None:
        self._plan.gas(cylinder.valve, self._own_source)
        with self._plan.side_by_side():
            for source, block, _ in self._wired():
                criteria = self._on_gas(block, cylinder)
                self._plan.steady(source, _WINDOW_S, _USUAL_S, _TIMEOUT_S, **criteria)
        self._settles_by_eye(_USUAL_S, _USUAL_RETURN_S)

    def _settles_by_eye(self, *usual_s: float) -> None:
        """Counted where the gas goes on, as a prompt on zero gas may find it at zero already."""
        for each in () if self._wired() else usual_s:
            self._plan.settles_at_a_prompt(each)

    def _wired(self) -> list[Readout]:
        return [each for each in self.readouts if not self._plan.typed(each.source)]

    def _on_gas(self, block: Block, cylinder: Cylinder) -> dict[str, float]:
        return on_gas(block, _WINDOW_S, cylinder.content, 0.002, 0.1) | {"delay_s": self._delay_s}

    def start_of(self, cylinder: Cylinder) -> Step:
        own = {"source": self._own_source} if self._own_source else {}
        return self._plan.start_of(cylinder.valve) | own

    def read(self, series: str, cylinder: Cylinder | None, per_row: int) -> None:
        """On zero gas, with no cylinder."""
        level, content = (cylinder.certified, cylinder.content) if cylinder else (0, 0)
        gas = _named(cylinder) if cylinder else _ZERO_GAS
        with self._plan.side_by_side():
            for each in self.readouts:
                near_zero = 0 if cylinder else BACK_AT_ZERO * float(each.block.scale)
                expect = about(content, least=near_zero)
                into = label(each.source, series, level, per_row, gas=self._gas, expect=expect)
                self._plan.read(into, text=_TYPE_READING.format(prefix=each.prefix, gas=gas))

    def measure(self, series: str, title: Text, cylinder: Cylinder, times: int) -> None:
        level = cylinder.certified
        with self.item(f"{series} {level}", title.followed_by(level)), self._plan.repeat(times):
            self.zero()
            self.span(cylinder)
            self.read(series, cylinder, times)

    def errors(self, cylinders: Sequence[Cylinder], times: int = 3) -> None:
        for cylinder in cylinders:
            self.measure("error", shared_items.ERROR, cylinder, times)

    def read_as_found(self, cylinder: Cylinder, cylinders: Sequence[Cylinder]) -> None:
        """ISO/IEC 17025 §7.8.4.1 d. An item of its own, so that no resumption does it later.

        It goes up through all the cylinders, so that nothing is adjusted on the wrong one.
        """
        scale = min(float(each.block.scale) for each in self.readouts)
        rungs = {e.valve: e for e in cylinders if e.content <= scale or e == cylinder}.values()
        typed = [each for each in self.readouts if self._plan.typed(each.source)]
        with self.item("as_found", AS_FOUND):
            self.zero(closely=True, unless_typed=True)
            self.read("as_found", None, 1)
            for index, rung in enumerate(sorted(rungs, key=lambda each: each.content)):
                if rung == cylinder:
                    self._rung(self._wired(), rung, not index)
                    self.span(cylinder)
                    self.read("as_found", cylinder, 1)
                    self._rung(typed, rung, not index, asks=False)
                else:
                    self._rung(self.readouts, rung, not index)

    def _rung(
        self, readouts: Sequence[Readout], cylinder: Cylinder, first: bool, *, asks: bool = True
    ) -> None:
        plan = self._plan
        with plan.side_by_side():
            for each in () if plan.by_hand else readouts:
                text = _TYPE_READING.format(prefix=each.prefix, gas=_named(cylinder))
                rise = float(f"{self._on_gas(each.block, cylinder)['rise']:.5g}") if first else None
                said = text if asks and plan.typed(each.source) else None
                expect = said and about(cylinder.content)
                plan.order(each.source, self.start_of(cylinder), said, rise=rise, expect=expect)
        if asks and readouts and not plan.by_hand:
            self._settles_by_eye(_USUAL_RETURN_S)

    def adjust(self, cylinder: Cylinder, name: str = "adjustment", **note: Any) -> None:
        """With a `departure` to state instead, the run does not wait long for an operator."""
        plan, level = self._plan, cylinder.certified
        prefix = _EVERY_ONE if len(self.readouts) > 1 else self.readouts[0].prefix
        source = self.sources[0] if len(self.sources) == 1 else None
        with self.item(name, ADJUSTMENT, **note):
            plan.gas("zero")
            text = Text(
                "{prefix}Once it is steady on zero gas, adjust the zero, then press Enter.",
                "{prefix}通入零点气体，示值稳定后调整零点，然后按回车。",
            ).format(prefix=prefix)
            if "departure" in note and not plan.by_hand:
                plan.ask("adjust_zero", text, source, timeout_s=NOBODY_THERE_S, optional="item")
            else:
                plan.ask("adjust_zero", text, source)
            self.zero(unless_typed=True)  # where the zero now lies
            plan.gas(cylinder.valve, self._own_source)
            text = Text(
                "{prefix}Once steady, adjust the reading to {level}, then press Enter.",
                "{prefix}示值稳定后，将示值调整为 {level}，然后按回车。",
            ).format(prefix=prefix, level=f"{cylinder.content:.4g}" if self._converts else level)
            # Toxic gas is flowing, so this does not wait the usual hour.
            plan.ask("adjust_span", text, source, timeout_s=_TIMEOUT_S)
            self._settles_by_eye(_USUAL_S, _USUAL_RETURN_S)

    @property
    def _converts(self) -> bool:
        block = self.readouts[0].block
        return block.settings.text("certified_unit") not in (None, block.unit)

    def time_responses(
        self, series: str, cylinder: Cylinder, presses: Mapping[str, Text], times: int = 3
    ) -> None:
        """An operator can watch one display at a time; the rest go together."""
        plan = self._plan
        watched = [each for each in self.readouts if plan.by_eye(each.source)]
        traced = [each for each in self.readouts if each not in watched]
        for group in filter(None, [traced, *([each] for each in watched)]):
            with plan.repeat(times):
                self.only([*self._wired(), *(e for e in group if plan.typed(e.source))]).zero(
                    closely=True
                )
                if group != traced and not plan.typed(group[0].source):
                    text = _TIME_BY_EYE.format(prefix=group[0].prefix)
                    plan.ask("ready", text, group[0].source, timeout_s=_TIMEOUT_S, optional="item")
                with plan.side_by_side():
                    for each in group:
                        self._time_response(each, series, cylinder, presses, times)
                self._settles_by_eye(_USUAL_RETURN_S)

    def _time_response(
        self,
        readout: Readout,
        series: str,
        cylinder: Cylinder,
        presses: Mapping[str, Text],
        times: int,
    ) -> None:
        into = label(readout.source, series, cylinder.certified, times, gas=self._gas)
        into["content"] = f"{cylinder.content:.6g}"
        named = {key: NO_TEXT.join((readout.prefix, text)) for key, text in presses.items()}
        start, criteria = self.start_of(cylinder), self._on_gas(readout.block, cylinder)
        # The board keeps room for every value until the time-out, and four need it shorter.
        timeout_s = _TIMEOUT_S if len(self.readouts) < 3 else 600
        self._plan.response(into, _WINDOW_S, _USUAL_S, timeout_s, start, named, **criteria)

    def read_drift(self, cylinder: Cylinder, rounds: int) -> None:
        """One round: zero, then span, and the reference gas withdrawn again."""
        self.zero(closely=True, unless_typed=True)
        self.read("zero_drift", None, rounds)
        self.span(cylinder)
        self.read("span_drift", cylinder, rounds)
        # Seen back at zero now, it may be read wherever it has drifted to by the next round.
        self.zero(unless_typed=True)


def _named(cylinder: Cylinder) -> Text:
    return Text(f"{cylinder.certified} reference gas", f"{cylinder.certified} 标准气体")


_TYPE_READING = Text(
    "{prefix}Type the reading on {gas}, once it is steady.",
    "{prefix}通入{gas}，示值稳定后输入示值。",
)
_ZERO_GAS = Text("zero gas", "零点气体")
_EVERY_ONE = Text("Every instrument: ", "各台仪器：")
_TIME_BY_EYE = Text(
    "{prefix}It reports too seldom for its response to be timed by wire."
    " Watch its display, and press Enter when you are ready.",
    "{prefix}仪器上报间隔过长，无法由传输数据得出响应时间。请观察显示屏，准备好后按回车。",
)
