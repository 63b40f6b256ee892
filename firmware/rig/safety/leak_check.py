"""Measures what flows with every gas valve shut, and shows that a flow could have been seen."""

from math import sqrt

from micropython import const

from rig.board.sensor import Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

_FIRST_DUTY = 0.2  # wide open at once, a stuck valve could pass a litre before a watchdog acted
_DUTY_A_TICK = 0.03
_SPARE_DUTY = 0.05  # for a coil that has warmed since
_SETTLING_TICKS = const(5)
_FEWEST_SAMPLES = const(10)
_MOST_SAMPLES = const(40)
_STANDARD_ERRORS = const(5)  # a run makes some fifty checks, and noise must pass for a seep in none


class LeakCheck:
    """It opens the proportional valve as far as gas has just flowed through it, or else fully.

    Then it shuts that valve too, and takes the flow sensor's zero.
    """

    def __init__(self, flow: Sensor, no_flow_lpm: float) -> None:
        self._flow = flow
        self._no_flow_lpm = self.sought_lpm = no_flow_lpm  # noise is averaged to half of that
        self.zero_lpm = self.seep_lpm = self.least_lpm = 0.0
        self.proven_lpm = 0.0  # what the path has passed, at no wider an opening than the check's
        self._proven_duty = self._duty = 0.0
        self._renew_proof = self._disturbed = self.done = False
        self.walk: Iterator[None] | None = None

    def restart(self) -> None:
        self.walk, self.done = None, False

    def note_gas(self, duty: float) -> None:
        """Call at each tick at which a gas valve is open."""
        flow_lpm = self._flow.value
        if flow_lpm > self._no_flow_lpm:
            if self._renew_proof:
                self._renew_proof, self.proven_lpm, self._proven_duty = False, 0.0, 0.0
            if duty > self._proven_duty:
                self._proven_duty = duty
            self.proven_lpm = flow_lpm

    def step(self) -> float:
        """Call at each tick of the check, for the proportional valve's duty."""
        if self._flow.retrying:
            return 0.0  # a stuck valve's gas would flow unseen
        if not self.done:
            self.walk = self.walk or self._check()
            next(self.walk)
        return self._duty

    def flowing(self) -> bool:
        """A zero above nought may itself be a leak, so only one below it is allowed for."""
        zero_lpm = self.zero_lpm
        return self._flow.value - (zero_lpm if zero_lpm < 0 else 0) > self._no_flow_lpm

    def _check(self) -> "Iterator[None]":
        self._renew_proof = self._disturbed = True
        widest = min(1.0, self._proven_duty + _SPARE_DUTY) if self.proven_lpm else 1.0
        # A lasting flow keeps the check here, and the valve open, until the rules trip.
        while self._disturbed:
            self._duty = widest if self.proven_lpm else _FIRST_DUTY
            while self._duty < widest:
                yield
                if not self.flowing():
                    self._duty = min(widest, self._duty + _DUTY_A_TICK)
            yield from self._settle()
            self._disturbed = False
            open_lpm, open_variance = yield from self.mean_flow()
            if not self._disturbed:
                self._duty = 0.0
                yield from self._settle()
                self.zero_lpm, zero_variance = yield from self.mean_flow()
                self.seep_lpm = open_lpm - self.zero_lpm
                self._disturbed = self._disturbed or self.seep_lpm > self._no_flow_lpm
        # A sensor whose value never moves may be one that cuts small flows off.
        noise_lpm = sqrt(open_variance + zero_variance)
        self.least_lpm = _STANDARD_ERRORS * noise_lpm or self._no_flow_lpm
        self.done = True
        yield

    def _settle(self) -> "Iterator[None]":
        """Until the flow has stopped falling."""
        recent: list[float] = []
        while len(recent) <= _SETTLING_TICKS or recent[-1] < recent[0]:
            yield
            self._disturbed = self._disturbed or self.flowing()
            recent = recent[-_SETTLING_TICKS:] + [self._flow.value]

    def mean_flow(self) -> "Generator[None, None, tuple[float, float]]":
        """With the variance of that mean."""
        flow, first = self._flow, self._flow.value
        wanted = (self.sought_lpm / 2 / _STANDARD_ERRORS) ** 2 / 2
        count, total, squares, variance = 0, 0.0, 0.0, 0.0
        while count < _FEWEST_SAMPLES or (variance > wanted and count < _MOST_SAMPLES):
            yield
            self._disturbed = self._disturbed or self.flowing()
            if not flow.retrying:
                offset = flow.value - first  # small, so that single precision keeps the squares
                count, total, squares = count + 1, total + offset, squares + offset * offset
                variance = max(0.0, squares - total * total / count) / max(1, count - 1) / count
        return first + total / count, variance
