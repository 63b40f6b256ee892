"""What the processor touches: time, pins, buses and the plant. It outlives a reset."""

from virtual.buses import I2cWires, SerialLine
from virtual.calendar_clock import CalendarClock
from virtual.chips.converters import Ads1115
from virtual.noise import Noise
from virtual.plants.base import STEP_MS, Plant
from virtual.usb import Usb

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from virtual.chips.max31865 import Max31865

PWRON_RESET = 1
WDT_RESET = 3
TICKS_PERIOD = 1 << 30
_TICKS_MASK, _HALF_PERIOD = TICKS_PERIOD - 1, TICKS_PERIOD // 2
# A fixed date keeps a simulation's log the same from one day to the next.
_FIRST_MORNING = (2026, 1, 5, 8, 0, 0)
_ENABLE_HOLD_MS = 2000
_ALWAYS_SUPPLIED = ("led", "exhaust", "fan")
_UNSET_CLOCK = (2021, 1, 1, 0, 0, 0)


class Reset(BaseException):
    """The processor restarts. Not an Exception, as no firmware could catch it."""


class Surroundings:
    """Also stands in for the `time` module: sleeping is what moves virtual time on."""

    def __init__(
        self,
        board: "dict[str, Any]",
        kind: type[Plant],
        keys: dict[str, float] | None,
        seed: int,
        now_ms: int,
    ) -> None:
        self.board = board
        self.now_ms = now_ms
        self.ticks_offset_ms = 0
        self._step_due_ms = now_ms + STEP_MS
        self.outputs: dict[str, float] = dict.fromkeys(board["outputs"], 0.0)
        self._output_names = {p["pin"]: name for name, p in board["outputs"].items() if "pin" in p}
        self._ranged = {}  # outputs whose device makes a level of its own from one or two pins
        self._pin_levels: dict[int, float] = {}
        for name, part in board["outputs"].items():
            if len(part) > 2:
                self._ranged[part["pin"]] = self._ranged[part.get("power_pin", part["pin"])] = name
        self.enable_pin: int = board.get("enable", {}).get("pin", -1)
        self.enable_high = False
        self._supply_ends_ms: int | None = None
        # While the actuators have no supply: the level that each would have with it.
        self._unsupplied: dict[str, float] = {}
        if "enable" in board:
            self._cut_supply()
        self._input_names = {part["pin"]: name for name, part in board["inputs"].items()}
        all_keys = dict(kind.DEFAULTS)
        all_keys.update(keys or {})
        self.plant = kind(all_keys, self.outputs, seed)
        self.i2c = {
            b["id"]: I2cWires(b["sda"], b["scl"], self.sleep_ms) for b in board["i2c"].values()
        }
        self.serial = {port["id"]: SerialLine() for port in board.get("serial", {}).values()}
        self.spi_chips: dict[int, Max31865] = {}
        self.selected_chip: Max31865 | None = None
        self.converter = Ads1115(self.time_ms)
        self.true_clock = CalendarClock(self.time_ms, _FIRST_MORNING)
        self.battery_clock = CalendarClock(self.time_ms, _FIRST_MORNING)
        self.processor_clock = CalendarClock(self.time_ms, _UNSET_CLOCK)
        self.usb = Usb(self.time_ms, self.sleep_ms)
        self.corrupt_share = 0.0  # of the sensors' answers, that have one bit flipped
        self.corruptions = 0
        self._chance = Noise(-1 - seed).uniform
        self.button_down = False
        self.watchdog_due_ms: int | None = None
        self.reset_cause = PWRON_RESET
        self.each_step: Callable[[], None] | None = None
        self.each_second: Callable[[int, tuple[float, ...]], None] | None = None

    def time_ms(self) -> int:
        return self.now_ms

    def ticks_ms(self) -> int:
        return (self.now_ms + self.ticks_offset_ms) & _TICKS_MASK

    @staticmethod
    def ticks_diff(later: int, earlier: int) -> int:
        ahead = (later - earlier) & _TICKS_MASK
        return ahead if ahead < _HALF_PERIOD else ahead - TICKS_PERIOD

    def sleep_ms(self, duration_ms: int) -> None:
        until_ms = self.now_ms + duration_ms
        while self._step_due_ms <= until_ms:
            self.now_ms = now_ms = self._step_due_ms
            self._step_due_ms += STEP_MS
            if self._supply_ends_ms is not None and now_ms > self._supply_ends_ms:
                self._cut_supply()
            self.plant.step(now_ms / 1000)
            if self.each_step:
                self.each_step()
            if now_ms % 1000 < STEP_MS:
                self._second(now_ms // 1000)
            if self.watchdog_due_ms is not None and now_ms > self.watchdog_due_ms:
                self.reset(WDT_RESET)
        self.now_ms = until_ms

    def _second(self, t_s: int) -> None:
        truth = self.plant.truth()
        if self.each_second and t_s > 0:
            self.each_second(t_s, truth)

    def reset(self, cause: int) -> None:
        """Pins fall to their pull-downs. A converter's output stays as it was."""
        for name in self._output_names.values():
            self._set(name, 0.0)
        self._pin_levels.clear()
        self.usb.reset()
        self.watchdog_due_ms = None
        self.selected_chip = None
        self.reset_cause = cause
        self.processor_clock.set(_UNSET_CLOCK)
        raise Reset

    def drive(self, pin: int, level: float) -> None:
        if pin == self.enable_pin:
            if level and not self.enable_high:
                self.supply_actuators()
            self.enable_high = bool(level)
            return
        if pin in self._ranged:
            self._pin_levels[pin] = level
            self._follow_pins(self._ranged[pin])
        elif pin in self._output_names:
            self._set(self._output_names[pin], level)
        elif pin in self.spi_chips:
            self.selected_chip = None if level else self.spi_chips[pin]
            if self.selected_chip:
                self.selected_chip.select()
        else:
            for wires in self.i2c.values():
                if pin == wires.scl and not level and wires.clocks_to_free:
                    wires.clocks_to_free -= 1

    def _follow_pins(self, name: str) -> None:
        part, levels = self.board["outputs"][name], self._pin_levels
        duty = levels.get(part["pin"], 0)
        low, high = part.get("min_duty", 0), part.get("max_duty", 1)
        share = ((1 - duty if part.get("inverted") else duty) - low) / (high - low)
        powered = "power_pin" not in part or levels.get(part["power_pin"])
        self._set(name, max(0.0, min(1.0, share)) if powered else 0.0)

    @property
    def supplied(self) -> bool:
        """Whether the actuators have their 24 V."""
        return not self._unsupplied

    def _set(self, name: str, level: float) -> None:
        (self._unsupplied if name in self._unsupplied else self.outputs)[name] = level

    def supply_actuators(self) -> None:
        """For as long as the enable circuit holds."""
        self._supply_ends_ms = self.now_ms + _ENABLE_HOLD_MS
        if self._unsupplied:
            self.outputs.update(self._unsupplied)
            self._unsupplied.clear()

    def _cut_supply(self) -> None:
        self._supply_ends_ms = None
        for name in self._output_names.values():
            if name not in _ALWAYS_SUPPLIED:
                self._unsupplied[name], self.outputs[name] = self.outputs[name], 0.0

    def corrupt(self, answer: bytearray) -> None:
        if self._chance() < self.corrupt_share:
            bit = int(self._chance() * 8 * len(answer))
            answer[bit // 8] ^= 1 << bit % 8
            self.corruptions += 1

    def sense(self, pin: int) -> int:
        name = self._input_names.get(pin)
        if name == "emergency_stop":
            return 1 if "emergency_stop:pressed" in self.plant.faults else 0
        if name == "button":
            return 0 if self.button_down else 1
        if name:
            return 0 if self.plant.contact_closed(name) else 1
        return int(not any(pin == wires.sda and wires.held_low for wires in self.i2c.values()))
