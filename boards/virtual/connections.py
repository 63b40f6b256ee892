"""What a plan expects to be connected, which the virtual operator then connects."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any


class Connections:
    def __init__(self, steps: "Iterable[dict[str, Any]]") -> None:
        self.spec = ""  # the plan's, or "detector" for any kind of gas detector
        self.sources: list[dict[str, Any]] = []
        self.cylinders: dict[str, tuple[str, float]] = {}  # by valve: its source, and content
        self.alarm_settings: dict[str, float] = {}  # by source
        self.alarm_inputs: dict[str, str] = {}  # the source on each
        self.normally_closed: set[str] = set()  # sources whose relay opens for an alarm
        self.pumped: set[str] = set()
        self._full_scales: dict[str, float] = {}
        for step in steps:
            note = step.get("note", {})
            if step["do"] == "plan":
                self.spec = step["spec"]
            elif step["do"] == "source":
                self.sources.append(step)
            elif "cylinder" in note:
                self.cylinders[note["cylinder"]] = (note["source"], float(note["certified"]))
            elif "full_scale" in note:
                self._full_scales[note["source"]] = float(note["full_scale"])
            elif "alarm_setting" in note:
                source = note.get("source", "instrument")
                self.alarm_settings[source] = float(note["alarm_setting"])
                self.alarm_inputs[note.get("input", "alarm_contact")] = source
                if note.get("relay") == "normally_closed":
                    self.normally_closed.add(source)
            elif note.get("pumped"):
                self.pumped.add(note["source"])
            elif note.get("row", [""])[0] == "detector":
                self.spec = "detector"
            elif step.get("bands", {}).get("bypass_lpm", (0,))[0] > 0:
                self.pumped.update(source["name"] for source in self.sources)

    def full_scale(self, source: str) -> float:
        return self._full_scales.get(source, 1.0)
