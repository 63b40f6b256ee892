"""What a chip senses: a true value, with noise and whatever fault is injected."""

from virtual.noise import Noise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

FAULTS = ("open", "shorted", "frozen", "noisy", "crc", "fallen")


class Probe:
    def __init__(
        self, truth: "Callable[[], float]", seed: int = 0, sigma: float = 0.0, share: float = 0.0
    ) -> None:
        """The noise is `sigma`, plus `share` of the value."""
        self._truth = truth
        self._normal = Noise(seed).normal
        self._sigma = sigma
        self._share = share
        self._last = truth()
        self.least_sigma = 0.0
        self.fault: str | None = None

    def sense(self) -> float:
        if self.fault == "frozen":
            return self._last
        value = self._truth()
        sigma = self._sigma + self._share * abs(value)
        if sigma < self.least_sigma:
            sigma = self.least_sigma
        if self.fault == "noisy":
            sigma = 0.3 * abs(value) if self._share else 2.0
        self._last = value + sigma * self._normal()
        return self._last


class I2cChip:
    def __init__(self, probe: Probe | None = None) -> None:
        self.probe = probe or Probe(lambda: 0.0)

    def write(self, data: bytes) -> None:
        raise NotImplementedError

    def read(self, count: int) -> bytes:
        raise NotImplementedError


def int16(value: float) -> int:
    """Rounded, saturated, and in two's complement."""
    return 0x7FFF if value > 32767 else 0x8000 if value < -32768 else round(value) & 0xFFFF


def not_acknowledged() -> OSError:
    return OSError(5)
