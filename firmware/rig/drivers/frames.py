"""Finds binary frames of a fixed length in what a serial port receives."""

from micropython import const

from rig.drivers.crc import modbus_crc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

CHECKSUM_BYTES = {"negated_sum8": 1, "sum8": 1, "xor8": 1, "crc16": 2, "sum16": 2, "none": 0}
_PAUSE_CALLS = const(3)
_SPARE_BYTES = const(64)


def checksum(kind: str, data: bytes) -> bytes:
    if kind == "crc16":
        return modbus_crc(data).to_bytes(2, "little")
    if kind == "sum16":
        return sum(data).to_bytes(2, "big")
    if kind == "xor8":
        total = 0
        for byte in data:
            total ^= byte
        return bytes((total,))
    return b"" if kind == "none" else bytes(((sum(data) if kind == "sum8" else -sum(data)) & 0xFF,))


def is_sound(frame: bytes, kind: str, first: int) -> bool:
    """Makers send a checksum of two bytes in either order."""
    end = len(frame) - CHECKSUM_BYTES[kind]
    due = checksum(kind, frame[first:end])
    return frame[end:] in (due, due[1:] + due[:1])


class FrameFinder:
    """Call `feed` once a tick.

    Where the start bytes occur in the data, the end of one frame and the start of the next may
    pass for a frame. With a steady value and a sum or an XOR, they often do. So of two sound frames
    that overlap, it believes the one that is more like the last frame, or else the one that a
    pause begins or ends, or else neither.
    """

    def __init__(self, config: "dict[str, Any]") -> None:
        self._start = bytes.fromhex(config["start_hex"])
        self._length: int = config["length"]
        self._checksum = config["checksum"], config.get("checksum_from", 0)
        self._bytes = b""
        self._last = b""
        self._in_step = False  # whether the bytes begin where a frame should
        self._overlapped = False  # whether they begin inside a sound frame that was passed over
        self._quiet_calls = 0
        self.damaged = 0  # frames that began in step, and failed their checksum
        self.ambiguous = 0  # sound frames that overlapped others at both ends

    def in_mid_frame(self) -> bool:
        return bool(self._bytes)

    def drop(self, in_step: bool = False) -> None:
        self._bytes, self._in_step, self._overlapped = b"", in_step, False

    def expect_reply(self) -> None:
        if self._quiet_calls:
            self.drop(True)

    def feed(self, data: bytes) -> list[bytes]:
        self._quiet_calls = 0 if data else self._quiet_calls + 1
        data, kept = self._bytes + data, 3 * self._length + _SPARE_BYTES
        if len(data) > kept:  # only the newest matter, and a tick is short
            self.drop()
        self._bytes, paused, frames = data[-kept:], self._quiet_calls == _PAUSE_CALLS, []
        while True:
            at = self._bytes.find(self._start)
            self._skip(at if at >= 0 else len(self._bytes) - len(self._start) + 1)
            frame = self._bytes[: self._length]
            if len(frame) < self._length:
                break
            if not is_sound(frame, *self._checksum):
                self.damaged += self._in_step
                self._skip(1)
                continue
            if self._overlapped and self._quiet_calls and frame == self._bytes:
                self._in_step, self._overlapped = True, False
            rival = self._rival(frame, paused)
            if rival is None:
                break
            if rival:
                is_tie = self._likeness(self._bytes[rival:]) == self._likeness(frame)
                self.ambiguous += is_tie and self._overlapped
                self._skip(rival)
                self._overlapped = is_tie
            elif self._overlapped:
                self._skip(1)
            else:
                frames.append(frame)
                self._skip(self._length)
                self._last, self._in_step = frame, True
        if paused:
            self.drop(True)
        return frames

    def _skip(self, count: int) -> None:
        if count > 0:
            self._bytes, self._in_step, self._overlapped = self._bytes[count:], False, False

    def _likeness(self, frame: bytes) -> int:
        return sum(ours == last for ours, last in zip(frame, self._last))

    def _rival(self, frame: bytes, paused: bool) -> int | None:
        """Where as likely a frame begins inside this one: 0 if none does, None if one yet may."""
        data, length = self._bytes, self._length
        at = data.find(self._start, 1)
        while 0 < at < length:
            other = data[at : at + length]
            is_whole = len(other) == length
            lead = self._likeness(frame) - self._likeness(other if is_whole else other + frame)
            fills_the_burst = self._in_step and not len(data) % length
            if is_whole and is_sound(other, *self._checksum):
                if lead < 0 or not (lead or fills_the_burst):
                    return at
            elif not (is_whole or paused or (lead >= 0 and fills_the_burst)):
                return None
            at = data.find(self._start, at + 1)
        return None if self._overlapped and len(data) == length else 0
