"""What a plan's `gas` and `set` steps ask of the operator, in words."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from gasrig.common.causes import part_name
from gasrig.common.text import NO_TEXT, Language, Text, sentences
from gasrig.plans.builder import Step

ZERO, GENERATOR = "zero", "generator"
# These take effect at once. After any other the operator waits until the equipment is steady.
_AT_ONCE = ("ethanol_mg_l", "hold_trim")
_THEN = Text("{action}, then press Enter.", "{action}，然后按回车。")
_ONCE_STEADY = Text("{action}. Press Enter once it is steady.", "{action}。稳定后按回车。")
_AT_THAT_MOMENT = Text(
    "{action}, and press Enter at that very moment: the timing starts.",
    "{action}，同时按回车开始计时。",
)
_SENTENCE = Text("{action}.", "{action}。")
_GAS_CLAUSE = re.compile(
    "通入[^，。]*气体，"
)  # of a prompt, where the instruction has just said it
_ALL_CLOSED = Text("Check that every cylinder is closed.", "请确认所有气瓶均已关闭。")
_FLUSH = Text("Flush the toxic gas out with zero gas.", "再用零点气体吹净管路中的有毒气体。")
_DUCT_OFF = Text(
    "Turn off the oil and the atomiser. Leave the fan on until the atomiser is cool.",
    "请关闭供油和雾化器；待雾化器冷却后再关闭风机。",
)
_SAMPLER_OFF = Text(
    "If the sampler is still running, stop it: that filter does not count.",
    "如采样器仍在运行，请将其停止，该滤筒作废。",
)
_AND = Text(", and ", "，")


class Bench(NamedTuple):
    """How the valves and set points stand. No gas is None, where that is not known too."""

    gas: str | None
    targets: Mapping[str, float]

    @property
    def cylinder(self) -> str | None:
        return self.gas if self.gas and self.gas.startswith("cylinder_") else None


class Change(NamedTuple):
    action: Text
    takes_time: bool

    def alone(self) -> Text:
        return (_ONCE_STEADY if self.takes_time else _THEN).format(action=self.action)

    def as_cue(self) -> Text:
        return _AT_THAT_MOMENT.format(action=self.action)

    def as_preface(self) -> Text:
        return _SENTENCE.format(action=self.action)


def prefaced(preface: Text, prompt: Text) -> Text:
    """Puts an instruction before a prompt, without naming the gas twice."""
    return sentences(preface, Text(prompt.en, _GAS_CLAUSE.sub("", prompt.zh)))


class Instructions:
    def __init__(self, steps: Iterable[Step]) -> None:
        self.language: Language = "zh"
        self._has_filters = False
        self._cylinders: dict[str, str] = {}
        for step in steps:
            note = step.get("note", {})
            if step["do"] == "plan":
                self.rig: str = step["rig"]
            elif step.get("key") == "stop_sampler":
                self._has_filters = True
            elif "cylinder" in note:
                self._cylinders[note["cylinder"]] = note.get("marked", note["certified"])
            elif "by_hand" in note:
                self.language = note["by_hand"]["language"]

    @property
    def toxic(self) -> bool:
        return self.rig == "gas"

    def gas_name(self, gas: str) -> Text:
        if gas in self._cylinders:
            marked = self._cylinders[gas]
            return Text(f"the {marked} cylinder", f" {marked} 标准气体")
        if gas == GENERATOR:
            return Text("the equipment's gas", "检定装置的发生气体")
        return part_name(gas)

    def change(self, before: Bench, after: Bench) -> Change | None:
        changed = {
            name: value
            for name, value in after.targets.items()
            if value != before.targets.get(name, 0 if name in _AT_ONCE else None)
        }
        if self.rig == "gas":
            slow, parts = False, list(self._switch_gas(before, after, changed))
        else:
            slow = any(name not in _AT_ONCE for name in changed)
            words = self._set_equipment if self.rig == "breath" else self._set_duct
            parts = list(words(before, after, changed))
        if not parts:
            return None
        en, zh = _AND.join(parts)
        return Change(Text(en[0].upper() + en[1:], zh), slow)

    def while_open(self, cylinder: str) -> Text:
        return Text("Toxic gas: {name} is in use.", "正在使用{name}（有毒）。").format(
            name=self.gas_name(cylinder)
        )

    def on_leaving(self, cylinder: str | None) -> Text:
        """`cylinder` is one that may be open."""
        if self.rig == "fume":
            return sentences(_DUCT_OFF, _SAMPLER_OFF if self._has_filters else None)
        now = NO_TEXT
        if cylinder:
            now = (
                Text("Close {name} NOW: its gas is toxic.", "请立即关闭{name}的气瓶：该气体有毒！")
                if self.toxic
                else Text("Close {name} now.", "请立即关闭{name}的气瓶。")
            ).format(name=self.gas_name(cylinder))
        return sentences(now, _ALL_CLOSED, _FLUSH if self.toxic else None)

    def _close(self, before: Bench, after: Bench) -> Iterator[Text]:
        if before.cylinder and before.gas != after.gas:
            yield Text("close {name}", "关闭{name}").format(name=self.gas_name(before.cylinder))

    def _switch_gas(
        self, before: Bench, after: Bench, changed: Mapping[str, float]
    ) -> Iterator[Text]:
        yield from self._close(before, after)
        if after.gas and (before.gas != after.gas or changed):
            words = (
                Text("open {name} at {flow} L/min", "通入{name}，流量 {flow} L/min")
                if after.cylinder
                else Text("put {name} on at {flow} L/min", "通入{name}，流量 {flow} L/min")
            )
            yield words.format(name=self.gas_name(after.gas), flow=f"{after.targets['flow_lpm']:g}")

    def _set_equipment(
        self, before: Bench, after: Bench, changed: Mapping[str, float]
    ) -> Iterator[Text]:
        yield from self._close(before, after)
        if "outlet_c" in changed or "flow_lpm" in changed:
            outlet_c, flow_lpm = after.targets["outlet_c"], after.targets["flow_lpm"]
            yield Text(
                "warm up the analyser and the equipment, with its outlet set to"
                f" {outlet_c:.1f} °C and {flow_lpm:g} L/min",
                f"预热精密酒检仪和检定装置，将出口温度设为 {outlet_c:.1f} °C、"
                f"出口流量设为 {flow_lpm:g} L/min",
            )
        level = after.targets.get("ethanol_mg_l")
        if after.gas == GENERATOR and (before.gas != GENERATOR or "ethanol_mg_l" in changed):
            yield Text(
                f"set the equipment to {level:g} mg/L, and lead its gas into the analyser",
                f"将检定装置设为 {level:g} mg/L，把发生气体通入精密酒检仪",
            )
        elif after.cylinder and before.gas != after.gas:
            yield Text("open {name} into the analyser", "将{name}通入精密酒检仪").format(
                name=self.gas_name(after.cylinder)
            )
        elif after.gas == ZERO and before.gas != ZERO:
            yield Text("put zero air on", "通入零点气体")

    def _set_duct(self, _: Bench, __: Bench, changed: Mapping[str, float]) -> Iterator[Text]:
        velocity, hot, fume = map(changed.get, ("velocity_m_s", "atomiser_c", "fume_mg_m3"))
        if fume == 0:
            yield Text("keep the oil off, so that the duct is clean", "关闭供油，保持烟道洁净")
        if velocity:
            yield Text(f"set the duct to {velocity:g} m/s", f"将烟道流速调至 {velocity:g} m/s")
        elif velocity == 0:
            yield Text("stop the fan, for 0 m/s", "停止风机，使烟道流速为 0 m/s")
        if hot:
            yield Text(f"heat the atomiser to {hot:g} °C", f"将雾化器加热至 {hot:g} °C")
        if fume:
            yield Text(
                f"bring the fume to about {fume:g} mg/m³ on the reference monitor",
                f"按参比仪器的示值将油烟浓度调至约 {fume:g} mg/m³",
            )
        if changed.get("hold_trim"):
            yield Text("leave the oil feed as it is from now on", "此后不要再调节供油量")
