"""Builds the buses, sensors, inputs and outputs that a board file describes."""

from machine import RTC, SPI, UART, Pin

from rig.board.i2c_bus import I2cBus
from rig.board.outputs import Analogue, Enable, Modulated, Switch
from rig.board.sensor import Expected, Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIRST_BELIEVABLE_YEAR = 2025  # an unset clock starts in 2021 on rp2, and in 2000 on ESP32


class _Debounced:
    """Reads open only if it was open at the last tick too, so that no spike ends a run."""

    def __init__(self, pin: Pin) -> None:
        self._pin = pin
        self._latest = self._earlier = 1

    def sample(self) -> None:
        self._earlier, self._latest = self._latest, self._pin.value()

    def value(self) -> int:
        return self._earlier and self._pin.value()


class Hardware:
    def __init__(self, board: "dict[str, Any]", expectations: dict[str, Expected]) -> None:
        self.board = board
        self.limits: dict[str, float] = board["limits"]
        self.i2c = {
            name: I2cBus(bus["id"], bus["sda"], bus["scl"]) for name, bus in board["i2c"].items()
        }
        self._buses = list(self.i2c.values())
        self.outputs = {name: self._output(part) for name, part in board["outputs"].items()}
        self.led = self.outputs.pop("led")
        self.enable = Enable(board["enable"]["pin"]) if "enable" in board else None
        # Every input is a contact to ground, so 1 means open, or a broken wire.
        self.inputs: dict[str, Any] = {
            name: Pin(part["pin"], Pin.IN, Pin.PULL_UP) for name, part in board["inputs"].items()
        }
        self._stop = self.inputs["emergency_stop"] = _Debounced(self.inputs["emergency_stop"])
        self.sensors = {}
        for name, part in board["sensors"].items():
            correction = board.get("corrections", {}).get(name, {})
            self.sensors[name] = Sensor(
                self._driver(part),
                self.i2c.get(part["bus"]),
                expectations[name],
                correction.get("gain", 1.0),
                correction.get("offset", 0.0),
            )
        self._schedule = [
            (sensor, sensor.expected.every_ticks) for _, sensor in sorted(self.sensors.items())
        ]
        clock = board.get("clock")
        self._battery_clock = clock and self._chip("ds3231", clock)

    def poll_sensors(self, tick: int, now_ms: int) -> None:
        self._stop.sample()
        for bus in self._buses:
            if bus.timed_out:
                bus.timed_out = False
                bus.free()
        for sensor, every_ticks in self._schedule:
            if not tick % every_ticks or sensor.retrying:
                sensor.poll(now_ms)

    def outputs_off(self) -> None:
        for output in self.outputs.values():
            try:
                output.set(0)
            except OSError:
                continue  # a converter out of reach has a normally closed valve in series
        self.led.set(0)

    def open_line(self, source: "dict[str, Any]") -> UART:
        port = self.board["serial"][source["port"]]
        return UART(
            port["id"],
            source["baud"],
            bits=source.get("data_bits", 8),
            parity={"even": 0, "odd": 1}.get(source["parity"]),
            stop=source["stop_bits"],
            tx=Pin(port["tx"]),
            rx=Pin(port["rx"]),
            rxbuf=1024,
        )

    def wall_time(self) -> str | None:
        """Local time in ISO 8601, or None where no clock has been set."""
        year, month, day, _, hour, minute, second, _ = RTC().datetime()
        time: tuple[int, ...] | None = (year, month, day, hour, minute, second)
        if year < _FIRST_BELIEVABLE_YEAR:
            try:
                time = self._battery_clock.read() if self._battery_clock else None
            except OSError:
                time = None
        return "%04d-%02d-%02dT%02d:%02d:%02d" % time if time else None

    def set_wall_time(self, time: tuple[int, ...]) -> None:
        year, month, day, hour, minute, second = time
        RTC().datetime((year, month, day, 0, hour, minute, second, 0))
        if self._battery_clock:
            try:
                self._battery_clock.write(time)
            except OSError:
                return  # the processor's own clock serves until the next reset

    def current_loop(self, converter: "dict[str, Any]", scale: "dict[str, Any]") -> "Any":
        chip = self._chip("ads1115", converter)
        return _driver_class("current_loop")(
            chip, scale["channel"], converter["shunt_ohm"], scale["at_4_ma"], scale["at_20_ma"]
        )

    def _chip(self, module: str, part: "dict[str, Any]", *settings: object) -> "Any":
        return _driver_class(module)(self.i2c[part["bus"]], part["address"], *settings)

    def _output(self, part: "dict[str, Any]") -> Switch | Modulated | Analogue:
        if "address" in part:
            return Analogue(self._chip("mcp4725", part))
        return Modulated(part) if "pwm_hz" in part else Switch(part["pin"])

    def _driver(self, part: "dict[str, Any]") -> object:
        kind = part["part"]
        if kind == "max31865":
            bus = self.board["spi"][part["bus"]]
            sck, mosi, miso = Pin(bus["sck"]), Pin(bus["mosi"]), Pin(bus["miso"])
            spi = SPI(bus["id"], 500_000, polarity=0, phase=1, sck=sck, mosi=mosi, miso=miso)
            select = Pin(part["cs"], Pin.OUT, value=1)
            return _driver_class(kind)(spi, select, part["reference_ohm"], part["wires"])
        if kind == "ads1115":
            return self.current_loop(part, part)
        if kind == "sdp810":
            return self._chip(kind, part, part["pitot_coefficient"])
        return self._chip("sfm" if kind.startswith("sfm") else kind, part)


def _driver_class(module: str) -> "Any":
    """Only the drivers of this board's parts are loaded, as the heap is small."""
    name = "".join(word[0].upper() + word[1:] for word in module.split("_"))
    try:
        return getattr(__import__("rig.drivers." + module, None, None, (name,)), name)
    except ImportError:
        raise KeyError(module)
