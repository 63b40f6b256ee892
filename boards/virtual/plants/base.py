"""What the three plants share: the room, the outputs that drive them, and injected faults."""

from math import sin

from virtual.chips.probe import Probe
from virtual.connections import Connections
from virtual.plants.gas_heater import lag_share
from virtual.plants.instrument import Instrument

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

STEP_MS = 100
STEP_S = 0.1
_FALLEN_SHARE = lag_share(STEP_S, 6.0)

ROOM_DEFAULTS = {"ambient_c": 23.0, "ambient_swing_c": 2.0, "humidity_rh": 45.0}
ROOM_DEFAULTS.update({"line_error_share": 0.0, "creep_from_s": 0.0, "creep_for_s": 0.0})


class Plant:
    DEFAULTS: dict[str, float] = {}
    FAULTS: tuple[str, ...] = ()
    PARTIAL_FAULTS: dict[str, float] = {}  # the keys that may creep in, with their sound values
    TRUTH_COLUMNS: tuple[str, ...] = ()

    def __init__(self, keys: dict[str, float], outputs: dict[str, float], seed: int) -> None:
        self.keys = keys
        self.outputs = outputs
        self.faults: set[str] = set()
        self.partial = dict(self.PARTIAL_FAULTS)  # how far each has come
        self._creeping = [key for key, sound in self.partial.items() if keys[key] != sound]
        self._creep(0.0)
        self.ambient_c = keys["ambient_c"]
        self.t_s = 0.0
        self.connections = Connections([])
        self.instruments: dict[str, Instrument] = {}
        self._latching: list[Instrument] = []
        self.probes: dict[str, Probe] = {}
        self._seed = seed
        self._streams = 0
        self._fallen_c: dict[str, float] = {}
        self.add_probe("ambient_c", lambda: self.ambient_c, 0.02)
        self.add_probe("humidity_rh", lambda: keys["humidity_rh"], 0.1)

    def _creep(self, t_s: float) -> None:
        keys = self.keys
        since_s, for_s = max(0.0, t_s) - keys["creep_from_s"], keys["creep_for_s"]
        if since_s < 0:
            return
        for key in self._creeping:
            sound = self.PARTIAL_FAULTS[key]
            whole = since_s >= for_s
            self.partial[key] = (
                keys[key] if whole else sound + (keys[key] - sound) * since_s / for_s
            )
        if since_s >= for_s:
            self._creeping = []

    def misread(
        self, truth: "Callable[[], float]", gain: str = "", offset: str = "", share: str = ""
    ) -> "Callable[[], float]":
        """A sensor with the partial faults of these keys. `share` is of the rise over the room."""
        now, sound = self.partial, self.PARTIAL_FAULTS
        if all(self.keys[key] == sound[key] for key in (gain, offset, share) if key):
            return truth

        def sensed() -> float:
            value = truth() * now.get(gain, 1.0) + now.get(offset, 0.0)
            return self.ambient_c + (value - self.ambient_c) * now[share] if share else value

        return sensed

    def next_seed(self) -> int:
        """A stream for each noise, so that reading one sensor never changes another."""
        self._streams += 1
        return self._seed * 100 + self._streams

    def add_probe(
        self, name: str, truth: "Callable[[], float]", sigma: float = 0.0, share: float = 0.0
    ) -> None:
        def placed() -> float:
            if self.faults and name + ":fallen" in self.faults:
                return self._fallen_c.setdefault(name, truth()) if name.endswith("_c") else 0.0
            return truth()

        self.probes[name] = Probe(placed, self.next_seed(), sigma, share)

    def add_instrument(self, name: str, keys: dict[str, float] | None = None) -> None:
        full_scale = self.connections.full_scale(name)
        own = keys or {key: self.key_of(name, key) for key in self.keys if "instrument_" in key}
        self.instruments[name] = instrument = Instrument(own, full_scale, self.next_seed(), STEP_S)
        instrument.alarm_setting = self.connections.alarm_settings.get(name)
        if own["instrument_alarm_latches"]:
            self._latching.append(instrument)

    def key_of(self, source: str, key: str) -> float:
        """A list has a value for each instrument, or each gas. Its last serves any beyond it."""
        value: Any = self.keys[key]
        if not isinstance(value, list):
            return self.keys[key]
        names = [each["name"] for each in self.connections.sources]
        gases = [gas for gas, _ in self.connections.cylinders.values()]
        subjects = [name for name in names if name.startswith("instrument") or name in gases]
        return float(
            value[min(subjects.index(source) if source in subjects else 0, len(value) - 1)]
        )

    def alarming(self, source: str) -> bool:
        return self.instruments[source].alarming(self.t_s)

    def connect(self, connections: Connections) -> None:
        """Connects the cylinders and instruments that a plan expects."""
        self.connections = connections
        self.instruments, self._latching = {}, []

    def step(self, t_s: float) -> None:
        self.t_s = t_s
        self.ambient_c = self.keys["ambient_c"] + self.keys["ambient_swing_c"] * sin(t_s / 3600)
        if self._creeping:
            self._creep(t_s)
        for instrument in self._latching:
            instrument.alarming(t_s)
        for name, fallen_c in self._fallen_c.items():
            self._fallen_c[name] = fallen_c + (self.ambient_c - fallen_c) * _FALLEN_SHARE

    def heater_duty(self) -> float:
        if self.faults:
            if "heater:open" in self.faults:
                return 0.0
            if "heater:stuck_on" in self.faults:
                return self.outputs["heater_relay"]
        return self.outputs["heater"] * self.outputs["heater_relay"]

    def meant_content(self, gas: str) -> float:
        """What the operator takes the gas to be, or 0 where it is what it is taken for."""
        return 0.0

    def contact_closed(self, name: str) -> bool:
        return False

    def display(self, source: str) -> str:
        return self.instruments[source].display(self.t_s)

    def truth(self) -> tuple[float, ...]:
        """Call once a second: some columns are means since the last call."""
        raise NotImplementedError
