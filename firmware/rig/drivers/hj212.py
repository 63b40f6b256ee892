"""Frames of HJ 212 (2005, 2017 and 2025), which Chinese emission monitors send."""

from micropython import const

from rig.base.causes import Cause
from rig.drivers.ascii_number import leading_number
from rig.drivers.crc import hj212_crc, modbus_crc
from rig.drivers.errors import DeviceError

_LONGEST_FRAME_BYTES = const(2060)  # twice the standard's, which monitors of many factors pass
_MOST_DELAY_MINUTES = const(3)
_LONGEST_HEADER_BYTES = const(20)
_FIRST_NAMES = (b"QN", b"ST", b"CN", b"PW", b"MN")


def _crc(data: bytes, kind: int) -> int:
    """The standard's; or Modbus's, with its low byte first or last."""
    if not kind:
        return hj212_crc(data)
    crc = modbus_crc(data)
    return crc >> 8 | (crc & 0xFF) << 8 if kind == 1 else crc


def pack(data: bytes, crc_kind: int = 0, lead: bytes = b"") -> bytes:
    """`lead` is what some monitors put between the ## and the length."""
    length, crc = ("%04d" % len(data)).encode(), ("%04X\r\n" % _crc(data, crc_kind)).encode()
    return b"##" + lead + length + data + crc


def next_frame(received: bytes) -> tuple[bytes | None, bytes]:
    """The first frame, whole or cut short, and what follows it.

    Frames are found by their marks, since lengths and line endings are not to be relied on.
    """
    start = received.find(b"##")
    if start < 0:
        return None, received[-1:]
    received = b"##" + received[start:].lstrip(b"#") if received[start:].strip(b"#") else b"##"
    opening, following = received.find(b"&&"), received.find(b"##", 2)
    closing = received.find(b"&&", opening + 2)
    if opening >= 0 and closing >= 0 and not 0 <= following < closing:
        crc = received[closing + 2 : closing + 6]
        digits = len(crc) - len(crc.lstrip(b"0123456789ABCDEFabcdef"))
        if digits < len(crc) or digits == 4:
            following = closing + 2 + digits
    if following < 0 and len(received) > _LONGEST_FRAME_BYTES:
        following = len(received)
    return (None, received) if following < 0 else (received[:following], received[following:])


def _minute_of_day(time: bytes) -> int:
    return int(time[8:10].decode()) * 60 + int(time[10:12].decode())


def _is_time(time: bytes) -> bool:
    return len(time) >= 12 and time.isdigit()


class Frame:
    def __init__(self, frame: bytes, likely_crc_kind: int = 0) -> None:
        """`frame` is from `next_frame`."""
        end = frame.rfind(b"&&") + 2
        # The length is four digits, but monitors send more, fewer, none, or hexadecimal.
        start = frame.find(b"=", 0, _LONGEST_HEADER_BYTES) - 2
        start = start if frame[start : start + 2].upper() in _FIRST_NAMES else 6
        data, crc = frame[start:end], (b"0000" + frame[end:].upper())[-4:]
        self._lead, length = frame[2:start][:-4], frame[2:start][-4:]
        self.has_its_length = length == ("%04d" % len(data)).encode()
        body = data[data.find(b"&&") + 2 : -2]
        # SM4 takes whole blocks of 16 bytes, and leaves the header and the remainder as they are.
        if (
            b";CN=2011;" in data
            and len(body) >= 32
            and not any(mark in body[:-15] for mark in (b"Time", b"-Rtd", b"-Flag"))
        ):
            raise DeviceError(Cause("encrypted", "encrypts its data"))
        # A pass over the data takes milliseconds, so the likelier kind goes first.
        for kind in (2, 0) if likely_crc_kind else (0, 2):
            digits = ("%04X" % _crc(data, kind)).encode()
            self.crc_kind = 1 if kind and crc == digits[2:] + digits[:2] else kind
            if data and (crc == digits or self.crc_kind == 1):
                break
        else:
            raise DeviceError(Cause("bad_crc", "failed its CRC"))
        fields = b";" + data.replace(b",", b";").replace(b"&", b";") + b";"
        self._fields = fields.replace(b"; ", b";").replace(b"- ", b"-").replace(b" =", b"=")
        self._lower_case = self._fields.lower()

    def field(self, name: bytes) -> bytes:
        start = self._lower_case.find(b";" + name.lower() + b"=")
        end = self._fields.find(b";", start + 1)
        return b"" if start < 0 else self._fields[start + len(name) + 2 : end].strip()

    def tells_of(self, code: bytes) -> bool:
        """Whether this is real-time data of that pollutant."""
        marks = (b";" + code.lower() + mark for mark in (b"-rtd=", b"-flag="))
        return self.field(b"CN") == b"2011" and any(mark in self._lower_case for mark in marks)

    def is_backlog(self) -> bool:
        """Whether it was sent (QN) long after it was measured (DataTime)."""
        measured, sent = self.field(b"DataTime"), self.field(b"QN")
        if measured and not _is_time(measured):
            raise DeviceError(Cause("no_time", "sent no time"))
        # In some monitors QN is a counter, or never changes.
        if not (measured and _is_time(sent) and measured < sent and measured[:3] == sent[:3]):
            return False
        delay = (_minute_of_day(sent) - _minute_of_day(measured)) % 1440
        return delay > _MOST_DELAY_MINUTES

    def reading(self, code: bytes, in_calibration: bool = False) -> str:
        flag = self.field(code + b"-Flag").upper()
        if flag not in (b"N", b"") and not (in_calibration and flag == b"C"):
            raise DeviceError(Cause("flagged", "flagged its value"))
        value = self.field(code + b"-Rtd")
        text = leading_number(value)
        if len(text) != len(value):
            raise DeviceError(Cause("no_number", "sent no number"))
        return text

    def acknowledgement(self) -> bytes | None:
        """The reply to a frame that asks for one. Without it the monitor sends the frame again."""
        flag, command = self.field(b"Flag"), self.field(b"CN")
        # Notices: a request for the time, an alarm of 2005, a heartbeat of 2025.
        notice = command in (b"1013", b"2072", b"9015")
        if not (flag.isdigit() and flag[-1] & 1) or (command[:1] == b"9" and not notice):
            return None
        request = b"QN=" + self.field(b"QN")
        head = b"ST=91;CN=" + (b"9013" if notice else b"9014")
        head += b";PW=" + self.field(b"PW") + b";MN=" + self.field(b"MN")
        # All but the flag's two lowest bits name the edition, which the reply repeats.
        edition = int(flag[:3].decode()) & 0xFC
        if edition:
            data = request + b";" + head + (";Flag=%d;CP=&&&&" % edition).encode()
        else:  # 2005 names the frame in the data
            data = (
                head + b";Flag=0;CP=&&" + request + (b"" if notice else b";CN=" + command) + b"&&"
            )
        return pack(data, self.crc_kind, self._lead) if len(data) < 140 else None
