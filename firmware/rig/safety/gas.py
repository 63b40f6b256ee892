"""Safety rules of the gas rig, whose reference gases are toxic."""

from micropython import const

from rig.base.causes import Cause
from rig.board.hardware import Hardware
from rig.board.sensor import Expected
from rig.safety.flow_rules import FlowRules
from rig.safety.rules import ROOM_SENSOR

_EXHAUST_START_MS = const(10_000)
_EXHAUST_LOST_MS = const(1000)


class GasRules(FlowRules):
    SENSORS = {
        "flow_lpm": Expected(
            1, -1, 20, jitter=0.15, jitter_share=0.12, frozen_s=15, still_below=0.09
        ),
        "bypass_lpm": Expected(5, -20, 20, vital=False),
        "ambient_c": ROOM_SENSOR,
    }

    def __init__(self, hardware: Hardware) -> None:
        super().__init__(hardware)
        self._exhaust_switch = hardware.inputs["exhaust_running"]
        self._run_on_ms = int(self.limits["exhaust_run_on_s"] * 1000)
        self._ventilate_until_ms = 0
        self._exhaust_proven = False

    def running_fault(self, now_ms: int) -> Cause | None:
        powered, drawing = self.applied["exhaust"], not self._exhaust_switch.value()
        self._exhaust_proven = bool(powered) and (drawing or self._exhaust_proven)
        allowed_ms = _EXHAUST_LOST_MS if self._exhaust_proven else _EXHAUST_START_MS
        if self.lasts("exhaust", powered and not drawing, allowed_ms, now_ms):
            return Cause(
                "no_exhaust",
                "the exhaust does not draw: check its fan, its duct and its airflow switch",
            )
        return FlowRules.running_fault(self, now_ms)

    def interlock(self, demands: dict[str, float], now_ms: int) -> None:
        # Gas that no valve can stop must be drawn off for as long as it flows.
        if demands or (self.leak_check.flowing() and not self.flow.fault):
            self._ventilate_until_ms = now_ms + self._run_on_ms
        # Zero gas too, since it would push what is in the lines into the room.
        if self._exhaust_switch.value() or not self.applied["exhaust"]:
            demands.clear()
        FlowRules.interlock(self, demands, now_ms)
        demands["exhaust"] = self.ventilating(now_ms)

    def may_purge_after(self, cause: Cause) -> bool:
        return cause.code not in ("valve_leak", "gas_order", "zero_doubt")

    def ventilating(self, now_ms: int) -> bool:
        return now_ms < self._ventilate_until_ms
