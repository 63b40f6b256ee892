"""A driver under watch: glitches are retried and counted, and lasting faults are named."""

from micropython import const

from rig.base.causes import Cause
from rig.drivers.errors import DeviceError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rig.board.i2c_bus import I2cBus

NO_RESULT = Cause("no_result", "gives no result")
FROZEN = Cause("frozen", "is frozen")
_GLITCH_MS = const(900)
_LEAST_ATTEMPTS = const(3)
_NOISY_SCORE = const(40)
_RESTART_EVERY_MS = const(400)


class Debounce:
    """A failure is a fault after some time and some attempts, as one attempt can take a second."""

    misses = 0
    _since_ms = 0

    def spent(self, now_ms: int) -> bool:
        """Call at each failure, and set `misses` to 0 at each success."""
        if not self.misses:
            self._since_ms = now_ms
        self.misses += 1
        return self.misses >= _LEAST_ATTEMPTS and now_ms - self._since_ms >= _GLITCH_MS


class Expected:
    """How often a sensor is read, and what a healthy one does."""

    def __init__(
        self,
        every_ticks: int,
        low: float,
        high: float,
        jitter: float = 0.0,
        jitter_share: float = 0.0,
        leap: float = 0.0,
        frozen_s: int = 0,
        placid: bool = False,
        still_below: float | None = None,
        vital: bool = True,
    ) -> None:
        self.every_ticks = every_ticks
        self.low = low
        self.high = high
        self.jitter = jitter  # the largest believable second difference
        self.jitter_share = jitter_share  # or this share of the value, which a valve can move
        self.leap = leap  # a larger change is believed only if the next sample bears it out
        self.frozen_ms = frozen_s * 1000  # noise changes the last digit well within this
        self.placid = placid  # too little noise for that, on a driver that is COARSE
        self.still_below = low if still_below is None else still_below  # no flow, no noise
        self.vital = vital


class Sensor:
    def __init__(
        self,
        driver: "Any",
        bus: "I2cBus | None",
        expected: Expected,
        gain: float,
        offset: float,
    ) -> None:
        self.driver = driver
        self.expected = expected
        self._bus = bus
        self._gain = gain
        self._offset = offset
        self.value = 0.0
        self.samples = 0
        self.glitches = 0
        self.fault: Cause | None = Cause("no_answer_yet", "has not answered yet")
        self.retrying = True
        self._debounce = Debounce()
        self._doubted: list[float] = []
        coarse = getattr(driver, "COARSE", False)
        self._frozen_ms = 0 if expected.placid and coarse else expected.frozen_ms
        self._started = False
        self._restart_at_ms = 0
        self._cause = NO_RESULT
        self._raw = self._change = 0.0
        self._changed_ms = 0
        self._noise_score = 0

    def poll(self, now_ms: int) -> None:
        raw, expected = None, self.expected
        try:
            if self._started:
                raw = self.driver.read()
            elif now_ms >= self._restart_at_ms:
                self._restart(now_ms)
            if raw is not None and not expected.low <= raw <= expected.high:
                raise DeviceError(Cause("implausible", "reads %.1f, which is out of range", raw))
        except (OSError, DeviceError) as error:
            raw = None
            self._cause = (
                error.args[0]
                if isinstance(error, DeviceError)
                else Cause("no_answer", "does not answer")
            )
            # One failure is simply tried again. A second may mean that the chip has restarted.
            self._started = self._started and not self.retrying
        if raw is None:
            self._miss(now_ms)
            return
        self._debounce.misses = 0
        if expected.leap and self._leaps(raw):
            self._doubted.append(raw)
            self.retrying = True
        else:
            self._accept(raw, now_ms)

    def _leaps(self, raw: float) -> bool:
        """A third sample is believed whatever it is, or a noisy sensor would never be found."""
        leap, doubted = self.expected.leap, self._doubted
        if abs(raw - self._raw) <= leap or len(doubted) == 2:
            self.glitches += bool(doubted)
            return False
        return bool(self.samples) and not (doubted and abs(raw - doubted[0]) <= leap)

    def expect_jump(self) -> None:
        """The rig itself is about to move the value, and that is no noise."""
        self._noise_score = 0

    def _restart(self, now_ms: int) -> None:
        self._restart_at_ms = now_ms + (_RESTART_EVERY_MS if self.fault else 0)
        try:
            self.driver.start()
        except OSError:
            if self._bus is None:
                raise
            self._bus.free()
            self.driver.start()
        self._started = True

    def _miss(self, now_ms: int) -> None:
        if not self.retrying:
            self.retrying = True
            self.glitches += 1
        if self._debounce.spent(now_ms):
            self.fault = self._cause

    def _accept(self, raw: float, now_ms: int) -> None:
        expected = self.expected
        change = raw - self._raw
        if self._doubted:
            self._doubted.clear()
        if change or raw < expected.still_below:
            self._changed_ms = now_ms
        bend = abs(change - self._change)
        if bend > expected.jitter > 0.0 and bend > expected.jitter_share * raw:
            self._noise_score = min(2 * _NOISY_SCORE, self._noise_score + 3)
        elif self._noise_score:
            self._noise_score -= 1
        self._raw, self._change = raw, change
        self.value = raw * self._gain + self._offset
        self.samples += 1
        self.retrying = False
        if self._noise_score > _NOISY_SCORE:
            self.fault = Cause("noisy", "is too noisy")
        elif not change and 0 < self._frozen_ms < now_ms - self._changed_ms:
            self.fault = FROZEN
        else:
            self.fault = None
