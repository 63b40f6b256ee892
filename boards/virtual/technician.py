"""The virtual operator, who does what each prompt says and then answers it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.plants.instrument import Instrument
    from virtual.world import World

_HANDS_MS = 2000
_PATIENCE_MS = 600_000
_SHARED = ("at_zero", "adjust_zero", "adjust_span", "reset_alarm")
_PROBE_MOVES = {
    "probe_out": ("instrument", "room"),
    "probe_in": ("instrument", "test_port"),
    "instrument_to_reference_port": ("instrument", "reference_port"),
    "instrument_to_test_port": ("instrument", "test_port"),
    "reference_to_test_port": ("reference", "test_port"),
    "reference_to_reference_port": ("reference", "reference_port"),
}


def act(world: "World", prompt: "dict[str, Any]") -> None:
    """Does to the plant what answering this prompt says has been done."""
    plant: Any = world.plant
    key = prompt["key"]
    move_probe(world, key)
    if key in ("open_bypass", "shut_bypass"):
        plant.set_bypass(key == "open_bypass")
    for name, instrument in _concerned(world, prompt).items():
        if key == "adjust_span":
            instrument.adjust(plant.meant_content(name))
        elif key == "rezero":
            instrument.set_zero(plant.t_s)
        elif key == "reset_alarm":
            instrument.latched = False


def move_probe(world: "World", prompt_key: str) -> None:
    plant: Any = world.plant
    if prompt_key in _PROBE_MOVES:
        name, place = _PROBE_MOVES[prompt_key]
        plant.probe_places[name] = place


def _concerned(world: "World", prompt: "dict[str, Any]") -> "dict[str, Instrument]":
    """The prompt's own instrument; or all, for a prompt that several share."""
    instruments = world.plant.instruments
    if "source" not in prompt and prompt["key"] in _SHARED:
        return instruments
    return {name: each for name, each in instruments.items() if name == prompt.get("source")}


class Technician:
    def __init__(self, world: "World") -> None:
        self._world = world
        self._prompt_id = -1
        self._asked_ms = 0
        self._last_reading = 0.0
        self._baseline = 0.0
        self._sample_start = (0.0, 0)
        self.filter_samples_mg_m3: list[float] = []  # what a laboratory would find on each filter

    def consider(self, prompt: "dict[str, Any]") -> str | None:
        """The answer, once it is time to give it."""
        world, key = self._world, prompt["key"]
        instruments = list(_concerned(world, prompt).values())
        shown = instruments[0].smooth(world.plant.t_s) if instruments else 0.0
        if prompt["id"] != self._prompt_id:
            self._prompt_id, self._asked_ms, self._baseline = prompt["id"], world.now_ms, shown
        waited_ms = world.now_ms - self._asked_ms
        if prompt["may_fail"]:
            if not self._has_happened(prompt, shown):
                return "none" if waited_ms > _PATIENCE_MS else None
        elif waited_ms < _HANDS_MS:
            return None
        elif key == "rotameter":
            plant: Any = world.plant
            return "%.2f" % plant.delivered_lpm
        elif key == "alarm_indications":
            return "11-" if instruments[0].alarming(world.plant.t_s) else "00-"
        elif waited_ms < _PATIENCE_MS and not all(each.settled for each in instruments):
            return None
        act(world, prompt)
        self._sample(key)
        if prompt["kind"] != "number":
            return ""
        text = world.plant.display(prompt["source"])
        self._last_reading = float(text)
        return text

    def _has_happened(self, prompt: "dict[str, Any]", shown: float) -> bool:
        plant: Any = self._world.plant
        if prompt["key"] == "alarm":
            return bool(plant.instruments[prompt["source"]].alarming(plant.t_s))
        if prompt["key"] == "reading_moves":
            return shown - self._baseline > 0.005 * float(plant.concentration) > 0
        if prompt["key"] == "ninety_of_certified":
            return bool(0 < 0.9 * plant.concentration <= shown)
        return bool(shown >= (prompt.get("mark") or 0.9 * self._last_reading))

    def _sample(self, key: str) -> None:
        plant: Any = self._world.plant
        if key == "start_sampler":
            self._sample_start = (plant.dose_mg_s_m3, self._world.now_ms)
        elif key == "stop_sampler":
            dose, began_ms = self._sample_start
            seconds = (self._world.now_ms - began_ms) / 1000
            self.filter_samples_mg_m3.append((plant.dose_mg_s_m3 - dose) / seconds)
