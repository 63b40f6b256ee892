"""The three kinds of output, whose level is from 0 (always off) to 1, and their supply."""

import sys

from machine import PWM, Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rig.drivers.mcp4725 import Mcp4725


class Switch:
    def __init__(self, pin: int) -> None:
        self._pin = Pin(pin, Pin.OUT, value=0)

    def set(self, level: float) -> None:
        self._pin.value(1 if level else 0)


class Enable:
    """Its circuit passes the actuators' supply for 2 s after each rising edge, and no longer."""

    def __init__(self, pin: int) -> None:
        self._pin = Pin(pin, Pin.OUT, value=0)
        self._high = False
        self.frozen = False  # high, as a hung processor might leave it: commissioning tries that

    def toggle(self, wanted: bool) -> None:
        self._high = wanted and (self.frozen or not self._high)
        self._pin.value(self._high)


class Modulated:
    """Off is both pins low. An inverted input then reads "full", so `power_pin` must cut it off."""

    def __init__(self, part: "dict[str, Any]") -> None:
        self._pin = part["pin"]
        self._frequency_hz = part["pwm_hz"]
        low, high = part.get("min_duty", 0), part.get("max_duty", 1)
        self._base, self._span = (
            (1 - low, low - high) if part.get("inverted") else (low, high - low)
        )
        self._power = Switch(part["power_pin"]) if "power_pin" in part else None
        self._pwm: PWM | None = None
        Pin(self._pin, Pin.OUT, value=0)

    def set(self, level: float) -> None:
        duty = int((self._base + self._span * level) * 65535)
        if level and self._pwm:
            self._pwm.duty_u16(duty)
        elif level:
            self._pwm = PWM(Pin(self._pin), freq=self._frequency_hz, duty_u16=duty)
        if self._power:
            self._power.set(level)  # on after its signal, and off before it
        if not level:
            # Stopping PWM can freeze the pin high, so off is always plain GPIO. The PWM slice
            # is left running, because on rp2 it also serves the neighbouring pin.
            if self._pwm:
                self._pwm.duty_u16(0)
                if sys.platform == "esp32":
                    self._pwm.deinit()  # or the next PWM would not take the pin back from GPIO
            Pin(self._pin, Pin.OUT, value=0)
            self._pwm = None


class Analogue:
    def __init__(self, converter: "Mcp4725") -> None:
        self._converter = converter
        self._remainder = 0.0

    def set(self, level: float) -> None:
        # One step is 0.6 % of the smallest carrier flow. Carrying the rounding error over to
        # the next write lets the flow controller's own lag average it away.
        full_scale = self._converter.FULL_SCALE_CODE
        wanted = level * full_scale + self._remainder if level else 0.0
        code = min(full_scale, int(wanted))
        self._remainder = min(1.0, wanted - code)
        self._converter.write(code)
