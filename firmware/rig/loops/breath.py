"""The breath rig's loops: outlet temperature, flow, and the ethanol generator."""

from rig.control.flow import FlowController
from rig.control.generator import STANDARD_KPA, carrier_lpm
from rig.control.outlet import OutletController
from rig.loops.base import NO_GAS, SLOW_TICKS, TICK_S, Loops


class BreathLoops(Loops):
    TARGETS = {
        "outlet_c": (25, 38),
        "flow_lpm": (6, 36),
        "ethanol_mg_l": (0.01, 2),
        "pressure_kpa": (50, 110),  # no loop: the generator's law needs it
    }
    STANDARDS = ("reference_c",)
    TRACED_OUTPUTS = ("heater",)
    PURGE_LPM = 16.0

    def begin(self, tuning: dict[str, float]) -> None:
        self.rest()
        self._outlet = OutletController(tuning, SLOW_TICKS * TICK_S)
        self._flow = FlowController(tuning, TICK_S)
        self._flow_sensor = self.sensors["flow_lpm"]
        self.untuned = tuple(loop for loop in ("outlet", "flow") if not tuning[loop + "_tuned"])
        self._heater_duty = self._valve_duty = self._heater_sum = 0.0
        self._summed_ticks = self._heated_tick = 0

    def step(self, tick: int, now_ms: int) -> None:
        targets, demands = self.targets, self.demands
        target_lpm = targets.get("flow_lpm")
        if not target_lpm:
            return
        flow_lpm = self._flow_sensor.value
        from_cylinder = self.gas.startswith("cylinder_")
        if not self.gas_flows():
            self._flow.pause(self.applied["valve"])
        elif not self._flow_sensor.retrying:
            self._valve_duty = self._flow.step(target_lpm, flow_lpm, from_cylinder)
            if self._flow.swing:
                self._flow_sensor.expect_jump()
        if self.gas == NO_GAS:
            return
        demands["valve"] = self._valve_duty
        if targets.get("outlet_c"):
            if 0 < self._heated_tick < tick - 1:
                self._outlet.resume((tick - self._heated_tick) * TICK_S)
                self._heater_duty = 0.0
            self._heated_tick = tick
            self._heater_sum += self.applied["heater"]
            self._summed_ticks += 1
            if not tick % SLOW_TICKS:
                self._step_heater(from_cylinder)
            demands["heater"] = self._heater_duty
        if self.gas == "generator" and targets.get("ethanol_mg_l"):
            saturator_c = self.sensors["saturator_c"].value
            pressure_kpa = targets.get("pressure_kpa") or STANDARD_KPA
            barometer = self.sensors.get("pressure_kpa")
            if barometer and barometer.samples:  # one that fails leaves its last value
                pressure_kpa = barometer.value
            # In ratio to the measured flow, so that a flow error is no concentration error.
            needed_lpm = carrier_lpm(targets["ethanol_mg_l"], flow_lpm, saturator_c, pressure_kpa)
            demands["carrier"] = needed_lpm / self.limits["carrier_full_scale_lpm"]

    def _step_heater(self, from_cylinder: bool) -> None:
        sensors = self.sensors
        self._heater_duty = self._outlet.step(
            self.targets["outlet_c"],
            sensors["outlet_c"].value,
            sensors["block_c"].value,
            sensors["ambient_c"].value,
            from_cylinder,
            self._heater_sum / self._summed_ticks,
        )
        self._heater_sum = 0.0
        self._summed_ticks = 0
