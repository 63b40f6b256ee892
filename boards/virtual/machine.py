"""A stand-in for MicroPython's `machine`. An object acts on the world that was then attached."""

from virtual import surroundings
from virtual.surroundings import Surroundings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PWRON_RESET = surroundings.PWRON_RESET
WDT_RESET = surroundings.WDT_RESET
Reset = surroundings.Reset
DEVICE_ID = b"virtual"  # goes into every log, which is how the host knows that a run is simulated

_world: Surroundings


def attach(world: Surroundings) -> None:
    global _world  # noqa: PLW0603
    _world = world


def unique_id() -> bytes:
    return DEVICE_ID


def reset() -> None:
    _world.reset(WDT_RESET)  # as on rp2, which resets by way of its watchdog


def reset_cause() -> int:
    return _world.reset_cause


class _Memory:
    def __getitem__(self, address: int) -> int:
        return {0x50110048: _world.usb.frame_number}[address]()


mem32 = _Memory()


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP = 1

    def __init__(self, number: int, mode: int = -1, pull: int = -1, value: int = -1) -> None:
        self.number = number
        self._world = _world
        if mode > 0 and value >= 0:
            _world.drive(number, value)

    def value(self, level: int | None = None) -> int:
        if level is None:
            return self._world.sense(self.number)
        self._world.drive(self.number, level)
        return level


class PWM:
    def __init__(self, pin: Pin, freq: int, duty_u16: int) -> None:
        if freq < 8:
            raise ValueError("freq too small")
        self._number = pin.number
        self._world = _world
        self.duty_u16(duty_u16)

    def duty_u16(self, duty: int) -> None:
        self._world.drive(self._number, duty / 65535)


class I2C:
    def __init__(self, number: int, sda: Pin, scl: Pin, freq: int, timeout: int) -> None:
        self._chip = _world.i2c[number].chip
        self._world = _world

    def writeto(self, address: int, data: bytes) -> None:
        self._chip(address).write(bytes(data))

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        buffer[:] = self._chip(address).read(len(buffer))
        if self._world.corrupt_share:
            self._world.corrupt(buffer)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._chip(address).write(bytes((register,)) + data)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        chip = self._chip(address)
        chip.write(bytes((register,)))
        buffer[:] = chip.read(len(buffer))
        if self._world.corrupt_share:
            self._world.corrupt(buffer)


class SPI:
    def __init__(self, number: int, baudrate: int, phase: int, **pins: "Any") -> None:
        self._world = _world
        self._phase = phase

    def write(self, data: bytes) -> None:
        self._exchange(data)

    def readinto(self, buffer: bytearray) -> None:
        buffer[:] = self._exchange(bytes(len(buffer)))
        if self._world.corrupt_share:
            self._world.corrupt(buffer)

    def _exchange(self, data: bytes) -> bytes:
        chip = self._world.selected_chip
        return chip.exchange(data) if chip and self._phase == 1 else bytes(len(data))


class UART:
    def __init__(self, number: int, baudrate: int, **settings: "Any") -> None:
        line = _world.serial[number]
        line.received = b""
        self._line = line

    def any(self) -> int:
        return len(self._line.received)

    def read(self, count: int) -> bytes | None:
        line = self._line
        data, line.received = line.received[:count], line.received[count:]
        return data or None

    def write(self, data: bytes) -> int:
        self._line.send(data)
        return len(data)


class WDT:
    def __init__(self, timeout: int) -> None:
        if timeout > 8388:
            raise ValueError("timeout exceeds 8388")
        self._timeout_ms = timeout
        self._world = _world
        self.feed()

    def feed(self) -> None:
        self._world.watchdog_due_ms = self._world.now_ms + self._timeout_ms


class RTC:
    def datetime(self, fields: tuple[int, ...] | None = None) -> tuple[int, ...]:
        if fields:
            _world.processor_clock.set(fields[:3] + fields[4:7])
        time = _world.processor_clock.get()
        return time[:3] + (0,) + time[3:] + (0,)
