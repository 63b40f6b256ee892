"""A proportional valve with backlash, a dead band and a curved characteristic, and its supply."""

from virtual.plants.gas_heater import DeadTime, lag_share

DEFAULTS = {
    "valve_max_lpm": 45.0,
    "valve_backlash": 0.01,
    "valve_threshold": 0.25,
    "valve_exponent": 1.3,
    "valve_lag_s": 0.2,
    "valve_dead_s": 0.0,
    "valve_coil_drift": 0.0,
    "valve_stick": 0.0,
    "valve_s_curve": 0.0,
    "supply_saw": 0.0,
}


class Valve:
    def __init__(self, keys: "dict[str, float]", dt_s: float) -> None:
        self._max_lpm = keys["valve_max_lpm"]
        self._play = keys["valve_backlash"] / 2
        self._threshold = keys["valve_threshold"]
        self._exponent = keys["valve_exponent"]
        self._coil_drift = keys["valve_coil_drift"]
        self._stick = keys["valve_stick"]
        self._s_curve = keys["valve_s_curve"]
        self._saw = keys["supply_saw"]
        self._dead = DeadTime(keys["valve_dead_s"], dt_s) if keys["valve_dead_s"] else None
        late_s = dt_s * self._dead.late_share if self._dead else 0.0
        self._late_share = lag_share(late_s, keys["valve_lag_s"]) if late_s else 0.0
        self._share = lag_share(dt_s - late_s, keys["valve_lag_s"])
        self._coil_share = lag_share(dt_s, 300.0)
        self.coil_heat = self._pull = self._passed_lpm = 0.0
        self.opening = 0.0
        self.flow_lpm = 0.0

    def compressor(self, t_s: float) -> float:
        """What the air supply is multiplied by: it sinks for 110 s, and recovers in 10 s."""
        if not self._saw:
            return 1.0
        t_s %= 120.0
        return 1.0 + self._saw * (0.5 - t_s / 110.0 if t_s < 110.0 else (t_s - 115.0) / 10.0)

    def step(self, duty: float, supply: float) -> None:
        if self._dead:
            duty = self._dead.step(duty)[1]
            self.flow_lpm += (self._passed_lpm * supply - self.flow_lpm) * self._late_share
        if self._coil_drift:
            self.coil_heat += (duty * duty / 0.36 - self.coil_heat) * self._coil_share
            duty /= 1.0 + self._coil_drift * self.coil_heat
        if duty - self._pull > self._play:
            self._pull = duty - self._play
        elif self._pull - duty > self._play:
            self._pull = duty + self._play
        if abs(self._pull - self.opening) > self._stick:
            self.opening = self._pull
            lift = (self.opening - self._threshold) / (1.0 - self._threshold)
            lift = lift if lift > 0.0 else 0.0
            curve = lift * lift * (3.0 - 2.0 * lift) if self._s_curve else lift**self._exponent
            self._passed_lpm = self._max_lpm * curve
        self.flow_lpm += (self._passed_lpm * supply - self.flow_lpm) * self._share
