"""The gas rig, with a flue-gas monitor or a gas detector on its outlet."""

from virtual.connections import Connections
from virtual.plants import gas_path, valve
from virtual.plants.base import ROOM_DEFAULTS, STEP_S
from virtual.plants.gas_heater import lag_share
from virtual.plants.instrument import BY_FULL_SCALE, instrument_keys

_EXHAUST_SHARE = lag_share(STEP_S, 1.0)
_SWITCH_CLOSES_AT = 0.6
_CONTACT_FAULTS = ("alarm_contact:latched", "alarm_contact:open")


class GasPlant(gas_path.GasPathPlant):
    PARTIAL_FAULTS = {"bypass_sensor_gain": 1.0}
    PARTIAL_FAULTS.update(gas_path.PARTIAL_FAULTS)
    DEFAULTS = {"instrument_pump_lpm": 0.3, "contact_blip_every_s": 0.0, "contact_bounce_s": 0.0}
    DEFAULTS["bypass_tail_l"] = 0.25  # the tube that a pump draws back from while no gas flows
    for _part in (ROOM_DEFAULTS, valve.DEFAULTS, gas_path.DEFAULTS, PARTIAL_FAULTS):
        DEFAULTS.update(_part)
    DEFAULTS.update({"valve_max_lpm": 8.0, "flow_noise_floor_lpm": 0.001})
    DEFAULTS.update(instrument_keys(delay_s=30.0, lag_s=20.0, noise=0.002, resolution=0.01))
    FAULTS = gas_path.FAULTS + ("exhaust:failed", "bypass:open") + _CONTACT_FAULTS
    TRUTH_COLUMNS = ("ambient_c", "flow_lpm", "concentration", "exhaust")

    def __init__(self, keys: dict[str, float], outputs: dict[str, float], seed: int) -> None:
        super().__init__(keys, outputs, seed)
        self.exhaust = 0.0  # as a share of its full draught
        self.concentration = 0.0
        self.room_air_litres = 0.0  # drawn in through the bypass, once its tail is spent
        self._tail_l = 0.0
        self._pump_lpm = 0.0  # of the instrument that the bypass serves
        self._bypass_open = False  # a hand valve
        self._contacts: dict[str, tuple[bool, float]] = {}  # whether each is on, and since when
        self._branch_pumps_lpm: dict[str, float] = {}
        self.add_probe(
            "bypass_lpm", self.misread(self._bypass_lpm, "bypass_sensor_gain"), 0.001, 0.002
        )

    def connect(self, connections: Connections) -> None:
        super().connect(connections)
        for source in connections.sources:
            self.add_instrument(source["name"])
        # On a manifold the bypass is shut, and a pumped detector's branch has its own vent.
        self._bypass_open = bool(connections.pumped) and "instrument_2" not in self.instruments
        pump_lpm = self.key_of("", "instrument_pump_lpm")
        self._pump_lpm = pump_lpm * self._bypass_open
        on_branches = () if self._bypass_open else connections.pumped
        self._branch_pumps_lpm = dict.fromkeys(on_branches, pump_lpm)

    def set_bypass(self, is_open: bool) -> None:
        self._bypass_open = is_open
        self.faults.discard("bypass:open")

    def _bypass_lpm(self) -> float:
        is_open = self._bypass_open or "bypass:open" in self.faults
        return self.delivered_lpm - self._pump_lpm if is_open else 0.0

    def step(self, t_s: float) -> None:
        super().step(t_s)
        drive = self.outputs["exhaust"] and "exhaust:failed" not in self.faults
        self.exhaust += (drive - self.exhaust) * _EXHAUST_SHARE
        from_cylinder = self.step_flow(self.valve.compressor(t_s), 0.8)
        reaching = bool(from_cylinder or self._seeped) and self.delivered_lpm > 0.01
        self.concentration = self.cylinder_content(None) if reaching else 0.0
        bypass_lpm = self._bypass_lpm()
        if bypass_lpm < 0 or (bypass_lpm and self._tail_l < self.keys["bypass_tail_l"]):
            tail_l = self._tail_l + bypass_lpm * STEP_S / 60
            self.room_air_litres -= min(0.0, tail_l)
            self._tail_l = max(0.0, tail_l)
        # With no pump to draw it, all the gas leaves by an open bypass.
        reaching = reaching and bool(self._pump_lpm or not bypass_lpm)
        for name, instrument in self.instruments.items():
            instrument.step(self.cylinder_content(name) * self._purity(name) if reaching else 0.0)

    def _purity(self, name: str) -> float:
        """A pump makes up with room air what it is not given, once the bypass's tail is spent."""
        if self._pump_lpm:
            return 1.0 if self._tail_l else min(1.0, self.delivered_lpm / self._pump_lpm)
        pump_lpm = self._branch_pumps_lpm.get(name)
        return min(1.0, self.delivered_lpm / len(self.instruments) / pump_lpm) if pump_lpm else 1.0

    def contact_closed(self, name: str) -> bool:
        if name == "exhaust_running":
            return self.exhaust > _SWITCH_CLOSES_AT
        source, keys, t_s = self.connections.alarm_inputs.get(name), self.keys, self.t_s
        if not source or "alarm_contact:open" in self.faults:
            return False
        on = self.alarming(source) or "alarm_contact:latched" in self.faults
        if on != self._contacts.setdefault(name, (on, -1e9))[0]:
            self._contacts[name] = (on, t_s)
        step, blip_steps = round(t_s / STEP_S), round(keys["contact_blip_every_s"] / STEP_S)
        bouncing = t_s - self._contacts[name][1] < keys["contact_bounce_s"] and step % 2 == 1
        blipping = blip_steps > 0 and step > 0 and step % blip_steps == 0
        return on ^ (bouncing or blipping) ^ (source in self.connections.normally_closed)

    def truth(self) -> tuple[float, ...]:
        return self.ambient_c, self.mean_flow_lpm(), self.concentration, self.exhaust


class DetectorPlant(GasPlant):
    DEFAULTS = dict(GasPlant.DEFAULTS)
    DEFAULTS.update(instrument_keys(delay_s=4.0, lag_s=20.0, noise=0.002, resolution=BY_FULL_SCALE))
