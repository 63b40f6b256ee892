"""Selector valves that feed one proportional valve, as the breath and gas rigs both have."""

from virtual.plants.base import STEP_S, Plant
from virtual.plants.gas_heater import lag_share
from virtual.plants.valve import Valve

FAULTS = (
    "supply:none",
    "cylinder:empty",
    "outlet:blocked",
    "valve:stuck_open",
    "valve:stuck_shut",
    "zero:stuck_shut",
    "cylinder_1:stuck_open",
)
PARTIAL_FAULTS = {
    "zero_seep_lpm": 0.0,
    "cylinder_seep_lpm": 0.0,
    "flow_sensor_offset_lpm": 0.0,
    "flow_sensor_gain": 1.0,
    "outlet_leak_share": 0.0,
    "cylinder_2_gain": 1.0,
}
DEFAULTS = {"flow_noise_share": 0.002, "zero_swapped_with": 0.0, "cylinder_1_swapped_with": 0.0}
DEFAULTS.update(PARTIAL_FAULTS)
_SEEPS = (("zero", "zero_seep_lpm"), ("cylinder_3", "cylinder_seep_lpm"))


class GasPathPlant(Plant):
    def __init__(self, keys: dict[str, float], outputs: dict[str, float], seed: int) -> None:
        super().__init__(keys, outputs, seed)
        self.valve = Valve(keys, STEP_S)
        self._selectors = sorted(n for n in outputs if n[:4] in ("zero", "cyli", "gene"))
        self.open_gases: list[str] = []  # what really flows, whichever valve it is on
        self._on_port: dict[str, str] = {}
        for name in ("zero", "cylinder_1"):
            if keys[name + "_swapped_with"]:
                one, other = name, "cylinder_%d" % keys[name + "_swapped_with"]
                on_one, on_other = self._on_port.get(one, one), self._on_port.get(other, other)
                self._on_port.update({one: on_other, other: on_one})
        self._asked: list[str] = []
        self._seeps = [(port, key) for port, key in _SEEPS if keys[key]]
        self._seeped: list[tuple[str, float]] = []  # each seeping gas, and its share of the flow
        self._flow_share = lag_share(STEP_S, keys["valve_lag_s"])
        self.delivered_lpm = 0.0
        self.overlaps = 0  # steps in which two gases were open, or one followed another at once
        self.cylinder_litres = 0.0
        self._flow_sum_lpm = 0.0
        sensed = self.misread(
            lambda: self.valve.flow_lpm, "flow_sensor_gain", "flow_sensor_offset_lpm"
        )
        self.add_probe("flow_lpm", sensed, share=keys["flow_noise_share"])
        self.probes["flow_lpm"].least_sigma = keys["flow_noise_floor_lpm"]

    def step_flow(self, air_supply: float, cylinder_supply: float) -> bool:
        """Returns whether a cylinder is open."""
        outputs, faults = self.outputs, self.faults
        gases = [name for name in self._selectors if outputs[name]]
        if gases != self._asked:
            self.overlaps += bool(gases and (self._asked or len(gases) > 1))
            self._asked = gases
        duty = outputs["valve"]
        if faults:
            gases = [
                name
                for name in self._selectors
                if (outputs[name] or name + ":stuck_open" in faults)
                and name + ":stuck_shut" not in faults
            ]
            duty = 1.0 if "valve:stuck_open" in faults else duty
            blocked = "valve:stuck_shut" in faults or "outlet:blocked" in faults
            air_supply *= not (blocked or "supply:none" in faults)
            cylinder_supply *= not (blocked or "cylinder:empty" in faults)
        ports = gases
        if self._on_port:
            gases = sorted(self._on_port.get(port, port) for port in ports)
        self.open_gases = gases
        from_cylinder = bool(gases) and gases[0][0] == "c"
        supply = cylinder_supply if from_cylinder else air_supply if gases else 0.0
        if self._seeps:
            self._step_seeping(ports, duty, supply, air_supply, cylinder_supply)
        else:
            self.valve.step(duty, supply)
        self.delivered_lpm = self.valve.flow_lpm * (1.0 - self.partial["outlet_leak_share"])
        self._flow_sum_lpm += self.delivered_lpm
        if from_cylinder:
            self.cylinder_litres += self.valve.flow_lpm * STEP_S / 60
        return from_cylinder

    def _step_seeping(
        self, ports: list[str], duty: float, supply: float, air: float, cylinder: float
    ) -> None:
        valve, seeps, seeps_lpm, behind = self.valve, [], 0.0, 0.0
        for port, key in self._seeps:
            gas = self._on_port.get(port, port)
            pressure = cylinder if gas[0] == "c" else air
            if port not in ports and pressure and self.partial[key]:
                seeps.append((gas, self.partial[key]))
                seeps_lpm, behind = seeps_lpm + self.partial[key], max(behind, pressure)
        most_lpm = valve.flow_lpm + (seeps_lpm - valve.flow_lpm) * self._flow_share
        valve.step(duty, supply or behind)
        if not supply:
            valve.flow_lpm = min(valve.flow_lpm, most_lpm)
        whole_lpm = max(valve.flow_lpm, seeps_lpm)
        self._seeped = [(gas, lpm / whole_lpm) for gas, lpm in seeps]
        for gas, share in self._seeped:
            if gas[0] == "c":
                self.cylinder_litres += share * valve.flow_lpm * STEP_S / 60

    def certified(self, cylinder: str, gas: str | None) -> float:
        content = self.connections.cylinders.get(cylinder)
        return content[1] if content and (gas is None or gas.startswith(content[0])) else 0.0

    def _content(self, cylinder: str, gas: str | None) -> float:
        gain = self.partial["cylinder_2_gain"] if cylinder == "cylinder_2" else 1.0
        return gain * self.certified(cylinder, gas)

    def cylinder_content(self, gas: str | None) -> float:
        """Gases that are open together mix in equal parts, and a seep displaces its share."""
        mixed = 0.0
        for name in self.open_gases:
            mixed += self._content(name, gas) / len(self.open_gases)
        total = mixed
        for name, share in self._seeped:
            total += (self._content(name, gas) - mixed) * share
        return total

    def meant_content(self, gas: str) -> float:
        return sum(self.certified(port, gas) for port in self._asked)

    def mean_flow_lpm(self) -> float:
        mean_lpm, self._flow_sum_lpm = self._flow_sum_lpm * STEP_S, 0.0
        return mean_lpm
