"""Before its first cylinder, a reading has no cause to rise. If it does, zero gas is in doubt."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from rig.runs.steps import Step, Steps

_RISEN_VALUES = const(3)


def begin_watch(steps: "Steps", step: "Step") -> "Iterator[None]":
    steps.watches[step["of"]] = ZeroWatch(steps, step)
    yield


class ZeroWatch:
    def __init__(self, steps: "Steps", step: "Step") -> None:
        self._steps = steps
        self.step = step
        self.began_ms = self._seen_ms = steps.now_ms
        self.floor = 1e30  # what it read before anything came, as far as is known
        self.cylinder = "zero"  # the last one that was open
        self.watching = True
        self._risen = 0
        self._order: Any = None

    def doubts(self, gas: str) -> bool:
        """Call about once a second."""
        steps, step = self._steps, self.step
        source, clean = steps.sources[step["of"]], gas in ("zero", "none")
        if not clean:
            self.cylinder = gas
        self.watching = self.watching and not steps.courses[step["of"]].exposed
        if self.watching and source.text and source.at_ms != self._seen_ms:
            windows = (source.at_ms - self._seen_ms) / 1000 / step["window_s"]
            # Another gas's cylinder may move this reading too.
            self.floor = min(self.floor + step["creep"] * windows if clean else 1e30, source.value)
            self._risen = self._risen + 1 if source.value > self.floor + step["margin"] else 0
            self._seen_ms = source.at_ms
        return self.watching and self._risen >= _RISEN_VALUES and gas == "zero"

    def order(self) -> "Any":
        """Its GasOrder, which a sound breath rig never needs and has no heap to spare for."""
        if not self._order:
            from rig.runs.gas_order import GasOrder

            self._order = GasOrder(self._steps, self)
        return self._order
