"""Decides when a reading has settled, and names the reason if it never does."""

from micropython import const

from rig.base.causes import Cause
from rig.base.errors import UnsettledError
from rig.control.arrays import Window

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rig.instruments.source import Source

_MOST_SAMPLES = const(60)
_SILENCE_MS = const(60_000)  # gas must not go on flowing for an instrument that nobody can read
_UNLIMITED = 1e30


class Course:
    """Where a source has been. Arrival is judged from this, and not from where it should read."""

    def __init__(self) -> None:
        self.zero: float | None = None  # its last steady value on zero gas
        self.move = 0.0  # from there to its last steady value on another gas
        self.below: Cause | None = None  # what it said, if that zero was under its range
        self.exposed = False  # to a gas, since that zero
        self.steady_step: dict[str, Any] | None = None  # to go through again before a retake
        self.again: Cause | None = None  # why its next prompt is a repeat


def check_heard(source: "Source", waited_ms: int, now_ms: int, patience_s: float = 0) -> None:
    """Raises once a source has given no value for too long, and says whose fault that is."""
    limit_ms = max(_SILENCE_MS, 8 * source.period_ms, 0 if source.line_fault else patience_s * 1000)
    if min(waited_ms, now_ms - source.at_ms) > limit_ms:
        if source.line_fault or (patience_s and not source.under_range):
            cause = Cause("source_fault", "%s %s", source.name, source.fault)
        else:
            cause = Cause("source_flagged", "%s %s", source.name, source.fault)
        raise UnsettledError(cause, source.name)


def no_response(name: str, waited_s: float, value: float) -> Cause:
    return Cause(
        "no_response", "%s did not respond to the gas in %d s, and reads %g", name, waited_s, value
    )


class Steadiness:
    """Steady is a whole window within limits, with little spread, and level or creeping evenly."""

    def __init__(self, step: "dict[str, Any]", course: Course, now_ms: int) -> None:
        self._step = step
        self._course = course
        self._size = max(3, min(_MOST_SAMPLES, int(step["window_s"]) + 1))
        self._window = Window(self._size)
        self._rises = Window(self._size) if "creep" in step else None
        self._began_ms = self._under_ms = self.due_ms = now_ms
        self._top = -_UNLIMITED
        self._looks = self._gaps = self._inside = 0
        self._outside = False
        self._value = 0.0

    def follow(self, source: "Source", now_ms: int) -> bool:
        """Call from `due_ms` on. A lost answer is a gap, and leaves the window as it is."""
        step, waited_ms = self._step, now_ms - self._began_ms
        if source.text or not source.under_range:
            self._under_ms = now_ms
        elif "back" in step and now_ms - self._under_ms > step["window_s"] * 1000:
            self._course.zero, self._course.exposed = source.value, False
            self._course.below = source.fault
            return True
        # While the last gas is still in its lines, an instrument may be out of its range.
        patient = "back" in step or source.under_range
        check_heard(source, waited_ms, now_ms, step.get("delay_s", 0) if patient else 0)
        recent = source.text and now_ms - source.at_ms <= 2 * source.period_ms + 500
        self._gaps += not recent and source.line_fault
        return self.judge(source.value if recent else None, now_ms, source)

    def judge(self, value: float | None, now_ms: int, source: "Source | None" = None) -> bool:
        step = self._step
        # A window holds four values at least, however seldom they come.
        stretch = max(1, source.period_ms / 250 / step["window_s"]) if source else 1
        window_s = step["window_s"] * stretch
        self.due_ms = now_ms + int(1000 * window_s / (self._size - 1))
        self._looks += 1
        waited_s = (now_ms - self._began_ms) / 1000
        if value is not None:
            self._value = value
            delayed = waited_s < step.get("delay_s", _UNLIMITED) + window_s
            within = self._within(value, delayed)
            self._inside += within
            # One that is only now and then outside its limits is unsteady, and no more.
            self._outside = not within and 4 * self._inside < self._looks
            if not within:
                self._window.clear()
                if self._rises:
                    self._rises.clear()
                if self._outside and "rise" in step and not delayed:
                    raise self._failure(waited_s, source)
            elif self._is_level(value, stretch):
                return True
        if waited_s >= step["timeout_s"] + 4 * (window_s - step["window_s"]):
            raise self._failure(waited_s, source)
        return False

    def _within(self, value: float, delayed: bool) -> bool:
        step, course = self._step, self._course
        zero = course.zero
        self._top = top = max(self._top, value)
        low, high = step.get("low", -_UNLIMITED), step.get("high", _UNLIMITED)
        if "rise" in step:
            low = (zero or 0) + step["rise"]
        elif "back" in step and zero is None:
            high = step["back"] if delayed else high
        elif "back" in step and zero is not None and course.exposed:
            # A valve that is stuck open keeps it up for good, and a long line for a while.
            high = zero + step["back"]
            if delayed and top - zero > step["back"] / 16:
                high = min(high, top - (top - zero) / 4)
        return bool(low <= value <= high)

    def _is_level(self, value: float, stretch: float) -> bool:
        step, window, rises, course = self._step, self._window, self._rises, self._course
        window.add(value)
        if not window.full:
            return False
        move, digit = value - (course.zero or 0), step.get("digit", 0)
        scale = move / step["size"] if "size" in step else 1
        drift, rise = max(step.get("drift", _UNLIMITED) * scale, digit / 4), window.drift()
        level = abs(rise) <= drift
        if rises and not level:
            # A response slows as it nears its end. A drifting zero goes on at the same pace.
            rises.add(rise)
            even = rises.full and abs(rises.drift()) <= max(drift, digit / 2)
            level = even and abs(rise) <= step["creep"] * stretch
        spread = max(step.get("spread", _UNLIMITED) * max(1, scale), 2.5 * digit)
        if not level or window.spread() > spread:
            return False
        end = window.mean() + rise / 2
        if "back" in step:
            course.move -= end if course.zero is None else 0
            course.zero, course.exposed, course.below = end, False, None
        else:
            course.move = end - (course.zero or 0)
        return True

    def _failure(self, waited_s: float, source: "Source | None") -> UnsettledError:
        step, value = self._step, self._value
        name = step["of"]
        if source and 2 * self._gaps > self._looks:
            lost = Cause("many_gaps", "loses most of its answers on the line")
            cause = Cause("source_fault", "%s %s", name, lost)
        elif self._outside and "rise" in step and self._course.below:  # so its rise is not known
            cause = Cause("source_flagged", "%s %s", name, self._course.below)
        elif source and self._outside and "rise" in step:
            cause = no_response(name, waited_s, value)
        elif source and self._outside and "back" in step:
            cause = Cause(
                "not_back", "%s did not return to zero in %d s, and reads %g", name, waited_s, value
            )
        elif self._outside:
            cause = Cause(
                "off_band",
                "%s did not settle within its band in %d s, and reads %g",
                name,
                waited_s,
                value,
            )
        else:
            cause = Cause(
                "unsettled", "%s did not settle in %d s, and reads %g", name, waited_s, value
            )
        return UnsettledError(cause, name)
