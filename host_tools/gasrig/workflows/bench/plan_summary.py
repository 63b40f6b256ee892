"""What a plan adds to a status: the allowed bands, the gas, and when the operator is needed."""

from collections.abc import Sequence
from typing import NamedTuple

from gasrig.common.text import NO_TEXT, Text
from gasrig.device import describing
from gasrig.device.link import Fields
from gasrig.metrology.units import find_unit
from gasrig.model.specification import Specification
from gasrig.plans.builder import Step
from gasrig.plans.source_keys import KEYS, WAY_NAMES
from gasrig.workflows.bench.trend import Band

_NOW = Text("now", "现在")
_SOON = Text("during this item", "本项目进行期间")
_NEVER = Text("not before the end", "结束前不再需要")
_IN = Text("in about {time}", "约 {time}后")
_NEAR_S = 60
_UNITS = {
    **dict.fromkeys(("thermometer", "ambient_c", "atomiser_c"), "°C"),
    **dict.fromkeys(("flow_meter", "flow_lpm"), "L/min"),
    "humidity_rh": "%",
    "pressure_kpa": "kPa",
    "velocity_m_s": "m/s",
}
_HELD = ("outlet_c", "flow_lpm", "velocity_m_s", "atomiser_c")  # the targets that have bands


class _Item(NamedTuple):
    title: str | None  # None for the warm-up
    left_s: float  # of the run, as it begins
    steps: list[Step]


class PlanSummary:
    """With no steps, as for a run that something else started, it knows nothing."""

    def __init__(self, steps: Sequence[Step] = ()) -> None:
        self._steps = steps
        self._typed = {step["name"] for step in steps if step.get("via") == "typed"}
        self._items = [_Item(None, float("inf"), [])]
        for step in steps:
            if step["do"] == "item":
                self._items.append(_Item(step["title"], step["left_s"], []))
            self._items[-1].steps.append(step)
        notes = (step.get("note", {}) for step in steps)
        self._cylinders = {note["cylinder"]: note for note in notes if "cylinder" in note}

    def bands(self, status: Fields) -> dict[str, Band]:
        """Within which a reading counts. They are those of the step that set these targets."""
        for step in self._steps:
            wanted = {key: aim for key, aim in step.get("targets", {}).items() if key in _HELD}
            if "bands" in step and all(
                abs(status["targets"].get(key, 0) - aim) < 1e-3 for key, aim in wanted.items()
            ):
                return {key: (low, high) for key, (low, high) in step["bands"].items()}
        return {}

    def gas(self, status: Fields) -> Text:
        if status["gas"] == "none":
            return NO_TEXT
        marked = self._cylinders.get(status["gas"], {}).get("marked")
        named = describing.gas(status)
        return named.followed_by(marked) if marked and "by_hand" not in status else named

    def cylinders(self) -> list[tuple[str, str, str]]:
        """Each valve, its gas where there are several, and what is marked on its cylinder."""
        return [
            (valve, note["source"] * note["marked"].startswith(note["source"]), note["marked"])
            for valve, note in sorted(self._cylinders.items())
        ]

    def sources(self) -> list[tuple[str, Text]]:
        """Each one's name, and how it is to be connected."""
        found = []
        for step in (each for each in self._steps if each["do"] == "source"):
            channel = KEYS["channel"][0].followed_by(step["channel"]) if "channel" in step else None
            how = (WAY_NAMES.get(step["via"], step["via"]), step.get("port"), channel)
            found.append((step["name"], Text(", ", "，").join(how)))
        return found

    def items(self) -> list[tuple[str | None, float, bool]]:
        """Each one's title, when it begins, and whether it needs the operator."""
        whole_s = self._steps[0]["expected_s"]
        return [
            (each.title, max(0, whole_s - each.left_s), any(map(self._asks, each.steps)))
            for each in self._items[1:]
        ]

    def titles(self) -> dict[str, str]:
        """Of its items, by name."""
        return {step["name"]: step["title"] for step in self._steps if step["do"] == "item"}

    def left_s(self, activity: Fields) -> float:
        """An item that overruns does not eat into those that are still to come."""
        later = self._from_now(activity)[1:2]
        return float(max(activity["left_s"], 0, *(each.left_s for each in later)))

    def share_done(self, activity: Fields) -> float:
        whole_s = activity["elapsed_s"] + activity["left_s"]
        if self._steps:  # which a resumption does not lengthen
            whole_s = self._steps[0]["expected_s"]
        return max(0.0, 1 - self.left_s(activity) / max(1.0, float(whole_s)))

    def unit(self, source: str, spec: Specification) -> str:
        gas = None
        for name, *values in (s["note"]["row"] for s in self._steps if "row" in s.get("note", {})):
            gas = values[0] if name == "gas" else gas
            if name == "unit" and gas == source:
                return find_unit(values[0]) or ""
        return _UNITS.get(source) or (spec.default_unit if self._steps else "") or ""

    def operator_needed(self, status: Fields) -> Text:
        activity = status.get("activity", {})
        if activity.get("prompt"):
            return _NOW
        if not self._steps or "left_s" not in activity:
            return NO_TEXT
        wait_s = self._until_operator_s(activity)
        if wait_s is None:
            return _NEVER
        return _IN.format(time=in_minutes(wait_s)) if wait_s >= _NEAR_S else _SOON

    def _from_now(self, activity: Fields) -> list[_Item]:
        """The item in hand, and those after it."""
        same = [
            position
            for position, item in enumerate(self._items)
            if item.title == activity["item"] and item.left_s + 1 >= activity["left_s"]
        ]
        return self._items[same[-1] :] if same else []

    def _until_operator_s(self, activity: Fields) -> float | None:
        left_s = activity["left_s"]
        if not (ahead := self._from_now(activity)):
            return 0
        item, *later = ahead
        if any(map(self._asks, item.steps)):
            return float(activity.get("wait_left_s") or _until_next_round_s(item, activity))
        asking = next((each for each in later if any(map(self._asks, each.steps))), None)
        return max(_NEAR_S, float(left_s - asking.left_s)) if asking else None

    def _asks(self, step: Step) -> bool:
        typed = any(label["source"] in self._typed for label in step.get("into", ()))
        by_eye = step.get("when") == "operator" or bool({"cue", "presses", "by_eye"} & set(step))
        return step["do"] == "ask" or typed or by_eye


def _until_next_round_s(item: _Item, activity: Fields) -> float:
    """Counted from the item's start, so it errs on the early side."""
    repeat = next((step for step in item.steps if step["do"] == "repeat"), {})
    if activity["step"] != "wait" or len(activity["rounds"]) != 1 or item.title is None:
        return 0
    due_s = (activity["rounds"][0][0] - 1) * repeat.get("every_s", 0)
    return max(0.0, float(due_s - (item.left_s - activity["left_s"])))


def in_minutes(seconds: float) -> Text:
    """Words a time in hours and whole minutes."""
    hours, minutes = divmod(int(seconds // 60), 60)
    if hours and not minutes:
        return Text(f"{hours} h", f"{hours} 小时")
    if hours:
        return Text(f"{hours} h {minutes} min", f"{hours} 小时 {minutes} 分钟")
    return Text(f"{minutes} min", f"{minutes} 分钟")
