"""The fume duct, with its reference monitor and the monitor being calibrated."""

from array import array
from math import exp, sqrt

from virtual.connections import Connections
from virtual.noise import Noise
from virtual.plants.base import ROOM_DEFAULTS, STEP_S, Plant
from virtual.plants.gas_heater import lag_share
from virtual.plants.instrument import instrument_keys

_SLOWEST_M_S = 0.4  # below this the duct counts as this slow, so that nothing divides by zero
_FUMING_C = 120.0
_FAN_SHARE = lag_share(STEP_S, 3.0)
_FUME_SHARE = lag_share(STEP_S, 10.0)
_SENSOR_SHARE = lag_share(STEP_S, 2.0)
_WANDER_KEPT = exp(-STEP_S / 120.0)
_DUCT_M, _DUCT_M2 = 5.0, 0.07


class FumePlant(Plant):
    PARTIAL_FAULTS = {
        "reference_probe_share": 1.0,
        "test_port_gain": 1.0,
        "velocity_sensor_gain": 1.0,
        "atomiser_sensor_share": 1.0,
        "oil_feed_gain": 1.0,
    }
    DEFAULTS = {
        "fan_max_m_s": 15.0,
        "pitot_range_pa": 500.0,
        "atomiser_w": 150.0,
        "atomiser_j_k": 200.0,
        "atomiser_loss_w_k": 0.5,
        "fume_max_mg_s": 36.0,
        "fume_wander": 0.035,
        "reference_gain": 1.0,
    }
    DEFAULTS.update(PARTIAL_FAULTS)
    for _part in (ROOM_DEFAULTS, instrument_keys(1.0, lag_s=6.0, noise=0.005, resolution=0.01)):
        DEFAULTS.update(_part)
    FAULTS = ("heater:stuck_on", "heater:open", "fan:failed")
    TRUTH_COLUMNS = ("ambient_c", "velocity_m_s", "atomiser_c", "oil_duty", "fume_mg_m3")

    def __init__(self, keys: dict[str, float], outputs: dict[str, float], seed: int) -> None:
        super().__init__(keys, outputs, seed)
        self.velocity_m_s = self.fume_mg_m3 = self.oil_duty = self.duty = 0.0
        self.atomiser_c = self._sensed_c = self.ambient_c
        self.probe_places = {"reference": "reference_port", "instrument": "test_port"}
        self.dose_mg_s_m3 = 0.0  # the concentration's integral, which a filter collects
        self._fume_mg_s = 0.0
        self._normal = Noise(self.next_seed()).normal
        self._wander = keys["fume_wander"] * self._normal()
        self._wander_kick = keys["fume_wander"] * sqrt(1 - _WANDER_KEPT**2)
        self._duct = array("f", [0.0] * int(_DUCT_M / _SLOWEST_M_S / STEP_S + 2))
        self._index = 0
        velocity = self.misread(lambda: self.velocity_m_s, "velocity_sensor_gain")
        self.add_probe("velocity_m_s", velocity, 0.01, 0.01)
        atomiser = self.misread(lambda: self._sensed_c, share="atomiser_sensor_share")
        self.add_probe("atomiser_c", atomiser, 0.01)

    def connect(self, connections: Connections) -> None:
        super().connect(connections)
        self.probe_places = {"reference": "reference_port", "instrument": "test_port"}
        reference = instrument_keys(0.0, lag_s=8.0, noise=0.005, resolution=0.01)
        reference["instrument_gain"] = self.keys["reference_gain"]
        self.add_instrument("reference", reference)
        self.add_instrument("instrument")

    def step(self, t_s: float) -> None:
        super().step(t_s)
        keys, outputs, partial = self.keys, self.outputs, self.partial
        fan = 0.0 if "fan:failed" in self.faults else outputs["fan"]
        self.velocity_m_s += (fan * keys["fan_max_m_s"] - self.velocity_m_s) * _FAN_SHARE
        self.duty = self.heater_duty()
        lost_w = keys["atomiser_loss_w_k"] * (self.atomiser_c - self.ambient_c)
        self.atomiser_c += (self.duty * keys["atomiser_w"] - lost_w) * STEP_S / keys["atomiser_j_k"]
        self._sensed_c += (self.atomiser_c - self._sensed_c) * _SENSOR_SHARE
        self.oil_duty = outputs["oil"] * outputs["oil_valve"]
        fed_mg_s = self.oil_duty * keys["fume_max_mg_s"] if self.atomiser_c >= _FUMING_C else 0.0
        self._fume_mg_s += (fed_mg_s * partial["oil_feed_gain"] - self._fume_mg_s) * _FUME_SHARE
        self._wander = self._wander * _WANDER_KEPT + self._wander_kick * self._normal()
        velocity_m_s, duct = max(self.velocity_m_s, _SLOWEST_M_S), self._duct
        self._index = (self._index + 1) % len(duct)
        duct[self._index] = self._fume_mg_s * (1 + self._wander) / (velocity_m_s * _DUCT_M2)
        self.fume_mg_m3 = duct[(self._index - round(_DUCT_M / velocity_m_s / STEP_S)) % len(duct)]
        self.dose_mg_s_m3 += self.fume_mg_m3 * STEP_S
        shares = {"reference_port": 1.0, "test_port": partial["test_port_gain"], "room": 0.0}
        for name, instrument in self.instruments.items():
            seen = partial["reference_probe_share"] if name == "reference" else 1.0
            instrument.step(self.fume_mg_m3 * shares[self.probe_places[name]] * seen)

    def truth(self) -> tuple[float, ...]:
        return self.ambient_c, self.velocity_m_s, self.atomiser_c, self.oil_duty, self.fume_mg_m3
