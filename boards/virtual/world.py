"""Everything outside the processor: its surroundings, with chips, instruments and faults."""

from virtual import talkers, wiring
from virtual.chips import probe
from virtual.connections import Connections
from virtual.plants.base import Plant
from virtual.surroundings import Surroundings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def plant_class(rig: str, spec: str = "") -> type[Plant]:
    if rig == "breath":
        from virtual.plants.breath import BreathPlant

        return BreathPlant
    if rig == "fume":
        from virtual.plants.fume import FumePlant

        return FumePlant
    from virtual.plants.gas import DetectorPlant, GasPlant

    return DetectorPlant if spec == "detector" else GasPlant


def fault_names(board: "dict[str, Any]") -> list[str]:
    names = [sensor + ":" + fault for sensor in board["sensors"] for fault in probe.FAULTS]
    names += ["i2c:stuck", "i2c:slow", "sensors:corrupt", "emergency_stop:pressed"]
    return sorted(names + list(talkers.FAULTS + plant_class(board["rig"]).FAULTS))


class World(Surroundings):
    def __init__(
        self,
        board: "dict[str, Any]",
        keys: dict[str, float] | None = None,
        seed: int = 0,
        spec: str = "",
        now_ms: int = 0,
    ) -> None:
        super().__init__(board, plant_class(board["rig"], spec), keys, seed, now_ms)
        self.talkers: list[talkers.Talker] = []
        wiring.fit_chips(self)

    def connect(self, connections: Connections) -> None:
        self.plant.connect(connections)
        self.talkers = talkers.connect_instruments(self)

    def _second(self, t_s: int) -> None:
        for talker in self.talkers:
            talker.each_second()
        super()._second(t_s)

    def set_fault(self, name: str, present: bool = True) -> None:
        if name not in fault_names(self.board):
            raise ValueError("this rig has no fault called " + name)
        part, fault = name.split(":")
        if part == "i2c":
            for wires in self.i2c.values():
                wires.clocks_to_free = 7 * present
                if fault == "slow":  # as on an ESP32
                    wires.timeout_ms = 1000 if present else 5
            return
        if part == "sensors":
            self.corrupt_share = 1e-4 * present
        (self.plant.faults.add if present else self.plant.faults.discard)(name)
        sensor = self.board["sensors"].get(part)
        if sensor:
            self.plant.probes[part].fault = fault if present else None
            if fault == "shorted" and "address" in sensor:
                self.i2c[self.board["i2c"][sensor["bus"]]["id"]].shorted = present
