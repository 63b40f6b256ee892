"""What the loops of all rigs offer to a plan."""

from micropython import const

from rig.board.hardware import Hardware
from rig.safety.flow_rules import LEAK_CHECK_DUTY, selectors
from rig.safety.supervisor import Supervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rig.instruments.source import Source

TICK_MS = const(100)
TICK_S = 0.1
SLOW_TICKS = const(5)  # temperatures are read, and their loops run, at every fifth tick
NO_GAS = "none"


class Loops:
    TARGETS: dict[str, tuple[float, float]] = {}  # each with its range; 0 turns a loop off
    STANDARDS: tuple[str, ...] = ()  # sensors that no loop uses, so results may come from them
    TRACED_OUTPUTS: tuple[str, ...] = ()
    PURGE_LPM = 0.0
    untuned: tuple[str, ...] = ()  # the loops that run on shipped values

    def __init__(
        self, hardware: Hardware, supervisor: Supervisor, targets: dict[str, float]
    ) -> None:
        self.sensors = hardware.sensors
        self.limits = hardware.limits
        self.rules = supervisor.rules
        self.demands = supervisor.demands
        self.applied = supervisor.applied
        self.targets = targets
        self.gases = selectors(supervisor.applied)
        self.gas = NO_GAS
        self.sources: dict[str, Source] = {}

    def begin(self, tuning: dict[str, float]) -> None:
        """Makes fresh controllers, with every loop off."""
        self.rest()

    def rest(self) -> None:
        self.targets.clear()
        self.gas = NO_GAS

    def step(self, tick: int, now_ms: int) -> None:
        raise NotImplementedError

    def purge(self) -> None:
        if self.PURGE_LPM:
            self.targets["flow_lpm"] = self.PURGE_LPM
            self.gas = "zero"

    def gas_flows(self) -> bool:
        """Asks for the chosen gas. With none chosen, opens the path so that a leak would show."""
        if self.gas == NO_GAS:
            self.demands["valve"] = LEAK_CHECK_DUTY
            return False
        self.demands[self.gas] = 1
        return bool(self.applied[self.gas])
