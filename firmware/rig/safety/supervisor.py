"""The one place that writes outputs."""

from rig.base.causes import Cause
from rig.board.hardware import Hardware
from rig.board.outputs import Analogue
from rig.board.sensor import Debounce
from rig.safety.rules import Rules


class Supervisor:
    """A demand lasts one tick, so an output that nobody asks for again goes off."""

    def __init__(self, hardware: Hardware, rules: Rules) -> None:
        self.rules = rules
        self._outputs = [
            (name, output, isinstance(output, Analogue))
            for name, output in sorted(hardware.outputs.items())
        ]
        self.demands: dict[str, float] = {}
        self.applied = rules.applied
        self._debounce = Debounce()
        self._silent_output: Cause | None = None

    def fault(self, now_ms: int) -> Cause | None:
        rules = self.rules
        return rules.standing_fault(now_ms) or rules.running_fault(now_ms) or self._silent_output

    def write(self, now_ms: int) -> None:
        demands, applied = self.demands, self.applied
        self.rules.interlock(demands, now_ms)
        failed = None
        for name, output, dithered in self._outputs:
            level = demands[name] if name in demands else 0  # noqa: SIM401 (`get` is a call)
            if level != applied[name] or (dithered and level):
                level = 1 if level > 1 else level if level > 0 else 0  # NaN is off too
                try:
                    output.set(level)
                    applied[name] = level
                except OSError:
                    failed = name
        demands.clear()
        if not failed:
            self._debounce.misses, self._silent_output = 0, None
        elif self._debounce.spent(now_ms):
            self._silent_output = Cause("output_silent", "the %s output does not answer", failed)
