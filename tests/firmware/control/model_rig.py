"""The plant and its sensors without chips, drivers or supervisor. It runs on MicroPython too."""

from math import exp, pi, sin, sqrt

from rig.control.flow import FlowController
from rig.control.outlet import OutletController
from rig.control.self_tune import BreathTuner
from rig.control.tuning import DEFAULT_TUNING
from virtual.noise import Noise
from virtual.plants import gas_heater, valve
from virtual.plants.gas_heater import GasHeater

TICK_S = 0.1
_EDDY_KEPT = exp(-0.5 / 2.0)  # from one reading to the next
AIR, CYLINDER, SHUT = "air", "cylinder", "shut"
ROUGH = {
    "ambient_c": 20.0,
    "heater_dead_s": 2.0,
    "block_spread_w_k": 6.0,
    "exchange_exponent": 0.6,
    "tube_parts": 4,
    "outlet_sheath_lag_s": 4.0,
    "inlet_swing_c": 1.0,
    "valve_dead_s": 0.1,
    "valve_coil_drift": 0.12,
    "valve_backlash": 0.06,
    "valve_stick": 0.001,
    "valve_s_curve": 1,
    "supply_saw": 0.1,
}


class ModelRig:
    def __init__(self, heater=GasHeater, flow=valve.Valve, number=float, seed=1, **changes):
        """`heater` and `flow` make those parts of the plant. Readings have the type `number`."""
        self.keys = keys = {"ambient_c": 23.0, "inlet_swing_c": 0.0, "outlet_noise_c": 0.005}
        keys.update(outlet_eddies_c=0.0, flow_noise_share=0.002)
        keys.update(gas_heater.DEFAULTS)
        keys.update(valve.DEFAULTS)
        assert all(key in keys for key in changes)
        keys.update(changes)
        self.heater = heater(keys, keys["ambient_c"], TICK_S)
        self.valve = flow(keys, TICK_S)
        self.ticks = 0
        self.applied_duty = 0.0
        self._number = number
        self._noise = Noise(seed)
        self._eddy_c = 0.0
        self._read(keys["ambient_c"])

    def _sensed(self, value, sigma, step):
        return self._number(round((value + sigma * self._noise.normal()) / step) * step)

    def _read(self, ambient_c):
        keys, flow_lpm = self.keys, self.valve.flow_lpm
        self.flow_lpm = self._sensed(flow_lpm, keys["flow_noise_share"] * flow_lpm, 1 / 2500)
        if self.ticks % 5 == 0:
            if keys["outlet_eddies_c"]:
                kick_c = keys["outlet_eddies_c"] * sqrt(1 - _EDDY_KEPT**2) * self._noise.normal()
                self._eddy_c = _EDDY_KEPT * self._eddy_c + kick_c
            sensed_c = self.heater.sensed_outlet_c + self._eddy_c
            self.outlet_c = self._sensed(sensed_c, keys["outlet_noise_c"], 1 / 128)
            self.block_c = self._sensed(self.heater.sensed_block_c, 0.01, 0.033)
        if self.ticks % 20 == 0:
            self.ambient_c = self._sensed(ambient_c, 0.02, 0.003)

    def step(self, heater_duty, valve_duty, gas=AIR):
        time_s = self.ticks * TICK_S
        ambient_c = self.keys["ambient_c"] + 2 * sin(time_s / 3600)
        inlet_c = ambient_c + self.keys["inlet_swing_c"] * sin(2 * pi * time_s / 600)
        supply = 0.8 if gas == CYLINDER else 0.0
        if gas == AIR:
            supply = (1 + 0.05 * sin(2 * pi * time_s / 90)) * self.valve.compressor(time_s)
        self.applied_duty = heater_duty if self.flow_lpm >= 5 and gas != SHUT else 0.0
        self.valve.step(float(valve_duty), supply)
        inlet_c -= 3 * (gas == CYLINDER)
        self.heater.step(float(self.applied_duty), self.valve.flow_lpm, inlet_c, ambient_c)
        self.ticks += 1
        self._read(ambient_c)

    def hold(self, tuning, seconds, gas_at=lambda tick: AIR, target_c=34.0, target_lpm=16.0):
        """The true outlet temperature at the end of each second, and the mean flow during it."""
        outlet, flow = OutletController(tuning, 0.5), FlowController(tuning, TICK_S)
        outlets_c, flows_lpm = [], []
        valve_duty = duty_sum = true_sum = 0.0
        self.hottest_block_c = self.heater.block_c
        for tick in range(10 * seconds):
            gas = gas_at(tick)
            if gas == SHUT:
                flow.pause(valve_duty)
            else:
                valve_duty = flow.step(target_lpm, self.flow_lpm, gas == CYLINDER)
            if tick % 5 == 0:
                readings = self.outlet_c, self.block_c, self.ambient_c
                duty = outlet.step(target_c, *readings, gas == CYLINDER, duty_sum / 5)
                duty_sum = 0.0
            assert 0 <= duty <= 1 and 0 <= valve_duty <= 1
            self.step(duty, valve_duty, gas)
            duty_sum += self.applied_duty
            true_sum += self.valve.flow_lpm
            if tick % 10 == 9:
                outlets_c.append(self.heater.outlet_c)
                flows_lpm.append(true_sum / 10)
                true_sum = 0.0
                self.hottest_block_c = max(self.hottest_block_c, self.heater.block_c)
        return outlets_c, flows_lpm

    def tune(self, gas_at=lambda tick: AIR, tuning=DEFAULT_TUNING):
        tuner = BreathTuner(tuning, TICK_S)
        self.hottest_outlet_c = self.highest_lpm = 0.0
        while not tuner.done:
            tuner.step(
                self.outlet_c, self.block_c, self.ambient_c, self.flow_lpm, self.applied_duty
            )
            self.step(tuner.heater_duty, tuner.valve_duty, gas_at(self.ticks))
            self.hottest_outlet_c = max(self.hottest_outlet_c, self.heater.outlet_c)
            self.highest_lpm = max(self.highest_lpm, self.valve.flow_lpm)
        return tuner

    def full_power_s(self, band_c=0.05):
        """With the flow there at once. It uses the rig up."""
        ambient_c, steps = self.keys["ambient_c"], 0
        while self.heater.outlet_c < 34.0 - band_c:
            self.heater.step(1.0, 16.0, ambient_c, ambient_c)
            steps += 1
        return steps * TICK_S


def settling_s(values, target, band):
    """When values, one for the end of each second, came inside the band for good."""
    outside = [index for index, value in enumerate(values) if abs(value - target) > band]
    return outside[-1] + 2 if outside else 0
