"""The breath rig, with the precision analyser, thermometer and flow meter that measure it."""

from math import exp, pi, sin, sqrt

from virtual.connections import Connections
from virtual.noise import Noise
from virtual.plants import gas_heater, gas_path, valve
from virtual.plants.base import ROOM_DEFAULTS, STEP_S
from virtual.plants.gas_heater import GasHeater, lag_share
from virtual.plants.instrument import instrument_keys

_CARRIER_FULL_SCALE_LPM = 0.2
_CARRIER_SHARE = lag_share(STEP_S, 1.0)
_SATURATOR_SHARE = lag_share(STEP_S, 900.0)
_EDDY_KEPT = exp(-STEP_S / 2.0)
_PURE_VAPOUR_MG_L = 1827.8  # at 34 °C and 101.325 kPa, to which cylinders are referred too


def _vapour_kpa(celsius: float) -> float:
    pressure_bar: float = 10 ** (5.37229 - 1670.409 / (celsius + 273.15 - 40.191))
    return 100 * pressure_bar


class BreathPlant(gas_path.GasPathPlant):
    PARTIAL_FAULTS = {
        "outlet_sensor_share": 1.0,
        "outlet_sensor_offset_c": 0.0,
        "block_sensor_share": 1.0,
        "saturator_sensor_offset_c": 0.0,
        "thermometer_offset_c": 0.0,
        "flow_meter_gain": 1.0,
        "generator_gain": 1.0,
    }
    PARTIAL_FAULTS.update(gas_path.PARTIAL_FAULTS)
    DEFAULTS = {"cylinder_chill_c": 3.0, "outlet_eddies_c": 0.0, "flow_noise_floor_lpm": 0.02}
    DEFAULTS.update({"pressure_kpa": 101.325, "inlet_swing_c": 0.0})
    DEFAULTS.update(PARTIAL_FAULTS)
    for _part in (ROOM_DEFAULTS, gas_heater.DEFAULTS, valve.DEFAULTS, gas_path.DEFAULTS):
        DEFAULTS.update(_part)
    DEFAULTS.update(instrument_keys(delay_s=1.0, lag_s=2.0, noise=0.002, resolution=0.001))
    FAULTS = gas_path.FAULTS + ("heater:stuck_on", "heater:open")
    TRUTH_COLUMNS: tuple[str, ...] = (
        "ambient_c",
        "outlet_c",
        "flow_lpm",
        "heater_duty",
        "ethanol_mg_l",
        "block_c",
    )
    TRUTH_COLUMNS += ("carrier_lpm", "saturator_c")

    def __init__(self, keys: dict[str, float], outputs: dict[str, float], seed: int) -> None:
        super().__init__(keys, outputs, seed)
        self.heater = heater = GasHeater(keys, self.ambient_c, STEP_S)
        self.saturator_c = self.ambient_c
        self.carrier_lpm = self.ethanol_mg_l = self.duty = 0.0
        self._duty_sum = 0.0
        self._eddy_c = 0.0
        self._eddy_kick_c = keys["outlet_eddies_c"] * sqrt(1 - _EDDY_KEPT**2)
        self._normal = Noise(seed * 100 + 99).normal
        misread = self.misread
        outlet = misread(
            lambda: heater.sensed_outlet_c + self._eddy_c,
            offset="outlet_sensor_offset_c",
            share="outlet_sensor_share",
        )
        self.add_probe("outlet_c", outlet, 0.005)
        block = misread(lambda: heater.sensed_block_c, share="block_sensor_share")
        self.add_probe("block_c", block, 0.01)
        saturator = misread(lambda: self.saturator_c, offset="saturator_sensor_offset_c")
        self.add_probe("saturator_c", saturator, 0.005)
        thermometer = misread(lambda: heater.outlet_c, offset="thermometer_offset_c")
        self.add_probe("reference_c", thermometer, 0.005)
        meter = misread(lambda: self.delivered_lpm, "flow_meter_gain")
        self.add_probe("flow_meter", meter, share=0.001)

    def connect(self, connections: Connections) -> None:
        super().connect(connections)
        self.add_instrument("analyser")

    def step(self, t_s: float) -> None:
        super().step(t_s)
        keys, outputs, ambient_c = self.keys, self.outputs, self.ambient_c
        air_supply = (1 + 0.05 * sin(2 * pi * t_s / 90)) * self.valve.compressor(t_s)
        from_cylinder = self.step_flow(air_supply, 0.8)
        flow_lpm = self.valve.flow_lpm
        self.duty = self.heater_duty()
        self._duty_sum += self.duty
        inlet_c = ambient_c - keys["cylinder_chill_c"] if from_cylinder else ambient_c
        if keys["inlet_swing_c"]:
            inlet_c += keys["inlet_swing_c"] * sin(2 * pi * t_s / 600)
        self.heater.step(self.duty, flow_lpm, inlet_c, ambient_c)
        self.saturator_c += (ambient_c - self.saturator_c) * _SATURATOR_SHARE
        if self._eddy_kick_c:
            self._eddy_c = self._eddy_c * _EDDY_KEPT + self._eddy_kick_c * self._normal()
        self.ethanol_mg_l = self.cylinder_content(None) if from_cylinder or self._seeped else 0.0
        if outputs["carrier_valve"]:
            set_lpm = outputs["carrier"] * _CARRIER_FULL_SCALE_LPM
            self.carrier_lpm += (set_lpm - self.carrier_lpm) * _CARRIER_SHARE
            vapour_kpa = _vapour_kpa(self.saturator_c)
            uptake = vapour_kpa / (keys["pressure_kpa"] - vapour_kpa)
            uptake *= self.partial["generator_gain"]
            vapour_lpm = self.carrier_lpm * uptake
            total_lpm = flow_lpm + self.carrier_lpm + vapour_lpm
            self.ethanol_mg_l += _PURE_VAPOUR_MG_L * vapour_lpm / max(total_lpm, 1e-9)
        else:
            self.carrier_lpm = 0.0
        for instrument in self.instruments.values():
            instrument.step(self.ethanol_mg_l)

    def display(self, source: str) -> str:
        if source == "analyser":
            return super().display(source)
        return "%.2f" % self.probes["reference_c" if source == "thermometer" else source].sense()

    def truth(self) -> tuple[float, ...]:
        duty, self._duty_sum = self._duty_sum * STEP_S, 0.0
        return (
            self.ambient_c,
            self.heater.outlet_c,
            self.mean_flow_lpm(),
            duty,
            self.ethanol_mg_l,
            self.heater.block_c,
            self.carrier_lpm,
            self.saturator_c,
        )
