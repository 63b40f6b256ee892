"""The gas rig's one loop: a low flow of zero or reference gas."""

from rig.control.flow import FlowController
from rig.loops.base import NO_GAS, TICK_S, Loops

_WORKING_LPM = 2.8
# The loop finds the seat and the backlash as it goes, so one guess serves any such valve.
_VALVE = {
    "flow_tuned": 0,
    "valve_working_duty": 0.58,
    "valve_span": 0.25,
    "valve_backlash": 0.01,
    "valve_dead_s": 0.1,
    "valve_lag_s": 0.2,
    "flow_noise_share": 0.002,
    "cylinder_supply": 0.8,
}


class GasLoops(Loops):
    TARGETS = {"flow_lpm": (0.1, 5)}
    TRACED_OUTPUTS = ("valve",)
    PURGE_LPM = 2.0

    def begin(self, tuning: dict[str, float]) -> None:
        self.rest()
        self._flow = FlowController(_VALVE, TICK_S, _WORKING_LPM)
        self._valve_duty = 0.0

    def step(self, tick: int, now_ms: int) -> None:
        target_lpm = self.targets.get("flow_lpm")
        if not target_lpm:
            return
        flow = self.sensors["flow_lpm"]
        if not self.gas_flows():
            self._flow.pause(self.applied["valve"])
        elif not flow.retrying:
            self._valve_duty = self._flow.step(target_lpm, flow.value, self.gas != "zero")
        if self.gas != NO_GAS:
            self.demands["valve"] = self._valve_duty
