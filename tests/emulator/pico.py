"""A Pico in rp2040py, running a stock MicroPython image and wired to the virtual world."""

from littlefs import LittleFS, UserContext
from rp2040py.boards import BoardSpec
from rp2040py.device.base_device import BaseDevice
from rp2040py.execute_batch import execute_batch
from rp2040py.peripherals.i2c import I2CMode

_FLASH_START = 0x10000000
_FILES_AT, _BLOCK_BYTES, _BLOCKS = 0xA0000, 4096, 352
_I2C_BYTE_NS = 90_000  # nine clocks at 100 kHz
_WORLD_STEP_NS = 10_000_000
_PWM_FUNCTION = 4
_MOST_I2C_BYTES = 9


def littlefs_image(files):
    context = UserContext(buffsize=_BLOCK_BYTES * _BLOCKS)
    disk = LittleFS(
        context, block_size=_BLOCK_BYTES, block_count=_BLOCKS, prog_size=256, disk_version=0x20000
    )
    for name, content in files.items():
        if "/" in name:
            disk.makedirs(name.rpartition("/")[0], exist_ok=True)
        with disk.open(name, "wb") as file:
            file.write(content)
    disk.unmount()
    return bytes(context.buffer)


class Pico:
    """Runs only while it is read from or waited on, so its time is the only time.

    It serves as the port of a Connection.
    """

    name = "the emulated Pico"

    def __init__(self, uf2, files, world):
        self.world = world
        self._device = device = BaseDevice(board=BoardSpec(image=uf2))
        self.mcu = mcu = device.mcu
        mcu.flash[_FILES_AT : _FILES_AT + _BLOCK_BYTES * _BLOCKS] = littlefs_image(files)
        mcu.core.pc = _FLASH_START
        mcu.pio = []  # unused, and looked at after every instruction
        mcu.usb_ctrl.read_delay_microseconds = 1000  # one packet a USB frame
        device.simulator.stopped = False
        self._to_board, self._to_host = bytearray(), bytearray()
        device.cdc.on_serial_data = self._to_host.extend
        for number, wires in world.i2c.items():
            _I2cBridge(mcu.i2c[number], wires, mcu.clock)
        for number, line in world.serial.items():
            _UartBridge(mcu.uart[number], line, mcu.clock)
        self._wire_spi()
        for channel in mcu.pwm.channels:
            # The duty is read from the registers. Emulating every edge would only be slow.
            channel.timer.frequency = channel.timer.base_freq = 1
        self._alarm = mcu.clock.create_alarm(self._step_world)
        self._step_world()

    def now_s(self):
        return self.mcu.clock.nanos / 1e9

    def sleep(self, seconds):
        self.run_until(lambda: False, seconds)

    def run_until(self, condition, limit_s):
        until_s, cdc = self.now_s() + limit_s, self._device.cdc
        while not condition() and self.now_s() < until_s:
            while self._to_board and cdc.dtr and not cdc.tx_fifo.full:
                cdc.send_serial_byte(self._to_board.pop(0))
            execute_batch(self._device.simulator, 1)
            if self._device.simulator.stopped:
                raise RuntimeError(f"the processor halted at {self.mcu.core.pc:#x}")
        return condition()

    def write(self, data):
        self._to_board += data

    def read(self, wait_s=0.05):
        self.run_until(lambda: self._to_host, wait_s)
        data = bytes(self._to_host)
        self._to_host.clear()
        return data

    def reopen(self):
        self.sleep(0.1)

    def close(self):
        """The cable stays in."""

    def _wire_spi(self):
        world = self.world
        # The enable pin's pulses are too short for the world's steps, as a chip select's are.
        for number in [*world.spi_chips, *([world.enable_pin] if "enable" in world.board else [])]:
            pin = self.mcu.gpio[number]
            pin.add_listener(lambda *_, pin=pin: world.drive(pin.index, pin.output_value))
        for bus in world.board.get("spi", {}).values():
            spi = self.mcu.spi[bus["id"]]

            def exchange(byte, spi=spi):
                chip = world.selected_chip
                spi.complete_transmit(chip.exchange(bytes((byte,)))[0] if chip else 0)

            spi.on_transmit = exchange

    def level(self, number):
        pin = self.mcu.gpio[number]
        if pin.function_select != _PWM_FUNCTION:
            return float(pin.output_enable and pin.output_value)
        channel = self.mcu.pwm.channels[number // 2 % 8]
        return min(1.0, (channel.cc >> 16 * (number % 2) & 0xFFFF) / (channel.top + 1))

    def _step_world(self):
        world = self.world
        for part in world.board["outputs"].values():
            for pin in (part[key] for key in ("pin", "power_pin") if key in part):
                world.drive(pin, self.level(pin))
        world.sleep_ms(_WORLD_STEP_NS // 1_000_000)
        for part in world.board["inputs"].values():
            self.mcu.gpio[part["pin"]].set_input_value(bool(world.sense(part["pin"])))
        self._alarm.schedule(_WORLD_STEP_NS)


class _I2cBridge:
    """Gathers the controller's bytes into the whole transfers that the chip models take."""

    def __init__(self, i2c, wires, clock):
        self._i2c, self._wires = i2c, wires
        self._chip, self._written, self._unread = None, b"", []
        self._then = None
        self._alarm = clock.create_alarm(self._go_on)
        i2c.on_connect, i2c.on_stop = self._connect, self._stop
        i2c.on_write_byte, i2c.on_read_byte = self._write, self._read

    def _go_on(self):
        self._then()

    def _after_a_byte(self, action):
        self._then = action
        self._alarm.schedule(_I2C_BYTE_NS)

    def _deliver(self):
        written, self._written = self._written, b""
        if written:
            try:
                self._chip.write(written)
            except OSError:
                return False
        return True

    def _connect(self, address, mode):
        acknowledged = self._deliver()
        try:
            self._chip = self._wires.chip(address)
            if mode == I2CMode.READ:
                self._unread = list(self._chip.read(_MOST_I2C_BYTES))
        except OSError:
            acknowledged = False
        if acknowledged:
            self._after_a_byte(lambda: self._i2c.complete_connect(True))
        else:
            self._i2c.complete_connect(False)

    def _write(self, byte):
        self._written += bytes((byte,))
        self._after_a_byte(lambda: self._i2c.complete_write(True))

    def _read(self, _):
        self._after_a_byte(lambda: self._i2c.complete_read(self._unread.pop(0)))

    def _stop(self):
        self._deliver()
        self._i2c.complete_stop()


class _UartBridge:
    _BYTE_NS = 1_040_000  # ten bits at 9,600 baud

    def __init__(self, uart, line, clock):
        self._uart, self._line, self._sent = uart, line, bytearray()
        self._sent_before = 0
        uart.on_byte = self._sent.append
        uart.check_interrupts = self._check_interrupts
        self._alarm = clock.create_alarm(self._step)
        self._step()

    def _check_interrupts(self):
        """rp2040py holds the transmit interrupt on, and MicroPython would never leave its handler.
        Our requests fit in the transmit FIFO, so they need no such interrupt."""
        uart = self._uart
        uart.rp2040.set_interrupt(uart.irq, bool(uart._interrupt_status & uart._interrupt_mask))

    def _step(self):
        line = self._line
        if self._sent and len(self._sent) == self._sent_before:
            line.send(bytes(self._sent))
            self._sent.clear()
        self._sent_before = len(self._sent)
        if line.received and self._uart.enabled:
            self._uart.feed_byte(line.received[0])
        line.received = line.received[1:]
        self._alarm.schedule(self._BYTE_NS if line.received or self._sent else 10 * self._BYTE_NS)
