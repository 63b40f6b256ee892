"""MAX31865, with a PT100."""

from virtual.chips.probe import Probe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_BIAS, _CONTINUOUS, _ONE_SHOT, _CLEAR_FAULT = 0x80, 0x40, 0x20, 0x02


class Max31865:
    def __init__(
        self, probe: Probe, reference_ohm: float, now_ms: "Callable[[], int] | None" = None
    ) -> None:
        """With no clock, it converts whenever it is selected."""
        self._now_ms = now_ms
        self._converted_ms: int | None = None
        self.probe = probe
        self._reference_ohm = reference_ohm
        self._address: int | None = None
        self.power_on()

    def power_on(self) -> None:
        self.registers = bytearray(b"\x00\x00\x00\xff\xff\x00\x00\x00")

    def select(self) -> None:
        self._address = None
        now_ms = self._now_ms() if self._now_ms else None
        if self.registers[0] & _CONTINUOUS and (now_ms is None or now_ms != self._converted_ms):
            self._converted_ms = now_ms
            self._convert()

    def exchange(self, data: bytes) -> bytes:
        first, count = self._address, len(data)
        if first is not None and first + count <= 8:  # a read within the registers
            self._address = first + count
            return bytes(self.registers[first : first + count])
        reply = bytearray(count)
        for index, byte in enumerate(data):
            if self._address is None:
                self._address = byte
                continue
            register = self._address & 7
            if not self._address & 0x80:
                reply[index] = self.registers[register]
            elif register == 0:
                self._configure(byte)
            elif 3 <= register <= 6:
                self.registers[register] = byte
            self._address += 1
        return bytes(reply)

    def _configure(self, byte: int) -> None:
        self.registers[0] = byte & 0xD1
        if byte & _CLEAR_FAULT:
            self.registers[7] = 0
        if byte & _ONE_SHOT:
            self._convert()

    def _convert(self) -> None:
        registers, celsius = self.registers, self.probe.sense()
        ohm = 100 * (1 + 3.9083e-3 * celsius - 5.775e-7 * celsius * celsius)
        if self.probe.fault == "open":
            ohm = self._reference_ohm
        if self.probe.fault == "shorted" or not registers[0] & _BIAS:
            ohm = 0
        code = min(32767, round(ohm / self._reference_ohm * 32768))
        if code >= registers[3] << 7 | registers[4] >> 1:
            registers[7] |= 0x80
        if code <= registers[5] << 7 | registers[6] >> 1:
            registers[7] |= 0x40
        registers[1] = code >> 7
        registers[2] = code << 1 & 0xFF | bool(registers[7])
