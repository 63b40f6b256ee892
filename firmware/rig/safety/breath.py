"""Safety rules of the breath rig."""

from micropython import const

from rig.base.causes import Cause
from rig.board.hardware import Hardware
from rig.board.sensor import FROZEN, Expected
from rig.safety.flow_rules import FlowRules

_EVERY_TICKS = const(5)  # as often as the temperatures are read
_LAG_MS = const(30_000)  # longer than the tube and the outlet sensor take to follow
_WITNESS_MS = const(2000)
_WITNESS_C = 2.0
_FALLEN_MS = const(5000)
_TELLING_RISE_C = 6.0
_UNHEEDED_C = 2.0
_LEAST_SHARE_OF_RISE = 0.25
_MOST_ABOVE_BLOCK_C = 3.0  # the gas gets its heat from the block, so only offsets put it above


class BreathRules(FlowRules):
    SENSORS = {
        "flow_lpm": Expected(1, -5, 100, jitter=2, frozen_s=5, still_below=4),
        "outlet_c": Expected(5, 0, 120, jitter=0.5, leap=0.4, frozen_s=30, placid=True),
        "block_c": Expected(5, 0, 200, jitter=1, leap=0.8, frozen_s=180),
        "saturator_c": Expected(10, 0, 60, jitter=0.5, leap=0.1, frozen_s=120, placid=True),
        "ambient_c": Expected(10, -10, 60, leap=1),
        "reference_c": Expected(10, 0, 120, leap=0.1, frozen_s=120, placid=True, vital=False),
        "pressure_kpa": Expected(10, 50, 115, leap=0.05, frozen_s=120, vital=False),
    }
    NO_FLOW_MS = 1000  # a blocked outlet puts the whole supply pressure on the flow sensor

    def __init__(self, hardware: Hardware) -> None:
        super().__init__(hardware)
        self._outlet = self.sensors["outlet_c"]
        self._block = self.sensors["block_c"]
        self._room = self.sensors["ambient_c"]
        self._min_flow_lpm = self.limits["min_flow_lpm"]
        self._lagged_rise_c = 0.0
        self._ticks = 0
        self._outlet_was_c = self._block_was_c = 0.0

    def running_fault(self, now_ms: int) -> Cause | None:
        self._ticks += 1
        cause = FlowRules.running_fault(self, now_ms)
        return cause if cause or self._ticks % _EVERY_TICKS else self._temperature_fault(now_ms)

    def _thermometer_c(self, now_ms: int) -> float:
        """The higher of the standards at the outlet. One that is out of the gas reads low."""
        sensor, source = self.sensors.get("reference_c"), self.sources.get("thermometer")
        return max(
            sensor.value if sensor and not sensor.fault else 0.0,
            source.value if source and source.fresh(now_ms) else 0.0,
        )

    def _temperature_fault(self, now_ms: int) -> Cause | None:
        block_c, room_c = self._block.value, self._room.value
        flowing = self.flow.value >= self._min_flow_lpm
        # A sensor out of the gas reads the room, and the loop would heat without end.
        rise_c = block_c - room_c if flowing else 0.0
        self._lagged_rise_c += (rise_c - self._lagged_rise_c) * (100 * _EVERY_TICKS / _LAG_MS)
        due_c = min(rise_c, self._lagged_rise_c)
        cold = (
            due_c > _TELLING_RISE_C and self._outlet.value - room_c < _LEAST_SHARE_OF_RISE * due_c
        )
        if self.lasts("fallen", cold, _FALLEN_MS, now_ms):
            return Cause(
                "outlet_cold",
                "the block is hot but the outlet is not: its sensor may be out of the gas",
            )
        # The outlet's sensor lags, so the two differ in a warm-up, but not above the set point.
        gas_c, set_c = self._thermometer_c(now_ms), self.targets.get("outlet_c")
        hot = gas_c > (set_c + _WITNESS_C if set_c else self.limits["max_outlet_c"])
        hot = hot and gas_c > self._outlet.value + _WITNESS_C
        if self.lasts("witness", hot and flowing, _WITNESS_MS, now_ms):
            return Cause(
                "outlet_disagrees",
                "the thermometer reads %.1f and the outlet's sensor only %.1f",
                gas_c,
                self._outlet.value,
            )
        inverted = flowing and self._outlet.value > block_c + _MOST_ABOVE_BLOCK_C
        if self.lasts("inverted", inverted, _FALLEN_MS, now_ms):
            return Cause(
                "outlet_above_block",
                "the outlet is hotter than the block: the block's sensor may have come out",
            )
        # A coarse sensor may rest on one step for ever, but not while the block moves on.
        if self._outlet.value != self._outlet_was_c or not flowing:
            self._outlet_was_c, self._block_was_c = self._outlet.value, block_c
        unheeded = abs(block_c - self._block_was_c) > _UNHEEDED_C
        if self.lasts("unheeded", unheeded, _LAG_MS, now_ms):
            return Cause("sensor_fault", "the %s sensor %s", "outlet_c", FROZEN)
        return self.heater_fault(block_c, now_ms)

    def interlock(self, demands: dict[str, float], now_ms: int) -> None:
        FlowRules.interlock(self, demands, now_ms)
        flowing = self.flow.value >= self._min_flow_lpm
        if not flowing:
            demands.pop("heater", None)
        # The relay in series is what stops a heater whose transistor has shorted.
        demands["heater_relay"] = "heater" in demands
        # Saturated ethanol vapour burns, so the carrier never flows without dilution air.
        if not (flowing and self.open_gas == "generator"):
            demands.pop("carrier", None)
        demands["carrier_valve"] = "carrier" in demands
