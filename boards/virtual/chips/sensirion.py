"""SFM3003 and SFM4300, SDP810, and SHT4x."""

from rig.drivers.crc import sensirion_crc
from virtual.chips.probe import I2cChip, Probe, int16, not_acknowledged

# Of the SFM3003-300-CL and the SFM4300-20. Other variants differ, and tell the driver so.
SFM_SCALE_AND_OFFSET = {"sfm3003": (170, -24576), "sfm4300": (2500, -28672)}
_STOP = b"\x3f\xf9"


class _WordChip(I2cChip):
    def _pack(self, words: tuple[int, ...], count: int) -> bytes:
        spoilt = self.probe.fault == "crc"
        reply = b""
        for word in words:
            high, low = word >> 8, word & 0xFF
            reply += bytes((high, low, sensirion_crc(high, low) ^ spoilt))
            if len(reply) == count:
                return reply
        return reply[:count]


class Sfm(_WordChip):
    def __init__(self, probe: Probe, part: str) -> None:
        super().__init__(probe)
        self._scale, self._offset = SFM_SCALE_AND_OFFSET[part]
        self._measuring = False
        self._asked_for_scale = False

    def write(self, data: bytes) -> None:
        if data == _STOP:
            self._measuring = False
        elif self._measuring or data not in (b"\x36\x08", b"\x36\x61\x36\x08\xd0"):
            raise not_acknowledged()
        else:
            self._measuring = len(data) == 2
        self._asked_for_scale = len(data) == 5

    def read(self, count: int) -> bytes:
        if self._measuring:
            flow = int16(self.probe.sense() * self._scale + self._offset)
            return self._pack((flow, 23 * 200, 0x13FF), count)
        if self._asked_for_scale:
            return self._pack((self._scale, int16(self._offset), 0x0148), count)
        raise not_acknowledged()


class Sdp810(_WordChip):
    """On a Pitot tube. Its probe senses the velocity."""

    def __init__(
        self, probe: Probe, air: Probe, pitot_coefficient: float, range_pa: float = 125
    ) -> None:
        super().__init__(probe)
        self._scale_per_pa = round(30_000 / max(1, range_pa))
        self._air = air
        self._pitot_coefficient = pitot_coefficient
        self._measuring = False

    def write(self, data: bytes) -> None:
        if data != _STOP and (self._measuring or data not in (b"\x36\x03", b"\x36\x15")):
            raise not_acknowledged()
        self._measuring = data != _STOP

    def read(self, count: int) -> bytes:
        if not self._measuring:
            raise not_acknowledged()
        air_c = self._air.sense()
        density_kg_m3 = 101325 / (287.05 * (air_c + 273.15))
        speed = self.probe.sense() / self._pitot_coefficient
        # It is calibrated in air at 96.6 kPa, and reads in proportion to the air's pressure.
        shown_pa = 0.5 * density_kg_m3 * speed * abs(speed) * 101325 / 96600
        pressure = int16(shown_pa * self._scale_per_pa)
        return self._pack((pressure, int16(air_c * 200), self._scale_per_pa), count)


class Sht4x(_WordChip):
    def __init__(self, probe: Probe, humidity: Probe) -> None:
        super().__init__(probe)
        self._humidity = humidity
        self._result: tuple[int, ...] = ()

    def write(self, data: bytes) -> None:
        if data != b"\xfd":
            raise not_acknowledged()
        shares = ((self.probe.sense() + 45) / 175, (self._humidity.sense() + 6) / 125)
        self._result = tuple(round(65535 * max(0.0, min(1.0, share))) for share in shares)

    def read(self, count: int) -> bytes:
        result, self._result = self._result, ()
        if not result:
            raise not_acknowledged()
        return self._pack(result, count)
