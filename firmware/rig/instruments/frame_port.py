"""Sensor modules that send binary frames of a fixed length, by themselves or when asked."""

from machine import UART
from micropython import const

from rig.base.causes import Cause
from rig.drivers.binary_number import size_bytes
from rig.drivers.frames import FrameFinder
from rig.instruments.binary_value import BinaryValue
from rig.instruments.source import Port, Source, request_of

_REPLY_MS = const(2000)
_FIFO_BYTES = const(32)


class FramePort(Port):
    def __init__(self, sources: list[Source], uart: UART) -> None:
        super().__init__(sources)
        self._uart = uart
        self._readers = [
            (BinaryValue(source), request_of(source.config), FrameFinder(source.config))
            for source in sources
        ]
        self._request = b""  # the last one sent
        self._wait_until_ms = self._heard_ms = 0

    def receive(self, now_ms: int) -> None:
        waiting = self._uart.any()
        data = (self._uart.read(waiting) or b"") if waiting else b""
        if data:
            self._heard_ms = now_ms
            self.note_bytes()
        in_mid_frame = False
        for value, request, finder in self._readers:
            # An RS-485 adapter's echo of the request may itself be a sound frame.
            frames = [frame for frame in finder.feed(data) if frame not in self._request]
            damaged, ambiguous = finder.damaged, finder.ambiguous
            finder.damaged = finder.ambiguous = 0
            in_mid_frame = in_mid_frame or finder.in_mid_frame()
            if request not in (b"", self._request):
                continue
            if frames:
                if request:
                    self._wait_until_ms = 0
                else:
                    value.source.note_pace(self._heard_ms)
                self._take(frames[-1], value)
            elif damaged:
                value.source.reject(Cause("bad_checksum", "failed its checksum"))
            elif ambiguous:
                value.source.reject(Cause("two_starts", "sends its start bytes in its data too"))
        self.reply_due = in_mid_frame or now_ms < self._wait_until_ms

    def ask(self, now_ms: int) -> None:
        source = self.next_due(now_ms)
        request = source and request_of(source.config)
        if request:
            self._request, self._wait_until_ms = request, now_ms + _REPLY_MS
            for _, _, finder in self._readers:
                finder.expect_reply()
            self._uart.write(request)

    def after_flash_write(self) -> None:
        if self._uart.any() >= _FIFO_BYTES:  # which is all that rp2 keeps meanwhile
            self._uart.read(self._uart.any())
            for _, _, finder in self._readers:
                finder.drop()

    def _take(self, frame: bytes, value: BinaryValue) -> None:
        config = value.source.config
        status, decimals = (
            frame[config[key]] if key in config else None
            for key in ("flag_offset", "decimals_offset")
        )
        data = frame[config["offset"] :][: size_bytes(config["type"])]
        value.take(data, status, decimals, self._heard_ms)
