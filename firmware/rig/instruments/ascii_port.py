"""Instruments that send their reading as a line of text, by themselves or when asked."""

from machine import UART
from micropython import const

from rig.drivers.ascii_line import LineFormat
from rig.drivers.errors import DeviceError
from rig.drivers.lines import PADDING, LineReader
from rig.instruments.source import Port, Source, request_of
from rig.instruments.spikes import SpikeGuard

_LONGEST_LINE_BYTES = const(400)
_MOST_LINES_PARSED = const(6)  # for each source in a tick, as each takes milliseconds
_REPLY_MS = const(2000)


class AsciiPort(Port):
    def __init__(self, sources: list[Source], uart: UART) -> None:
        super().__init__(sources)
        self._uart = uart
        self._reader = LineReader(uart, _LONGEST_LINE_BYTES)
        configs = [source.config for source in sources]
        self._readers = [
            (
                source,
                request_of(source.config),
                LineFormat(source.config, configs),
                SpikeGuard(source),
            )
            for source in sources
        ]
        self._request = b""  # the last one sent
        self._wait_until_ms = 0
        self._begun = False

    def receive(self, now_ms: int) -> None:
        if not self._begun:
            self._begun = True
            self.after_flash_write()  # the log's header was written after the port opened
        if self._uart.any():
            self.note_bytes()
        lines = self._reader.read()
        for source, request, form, guard in self._readers:
            guard.catch_up()
            # A bare number does not say what it is of, so a reply is only for those who asked.
            asked = request in (b"", self._request)
            if lines and asked and self._take(lines, source, form, guard, now_ms):
                self._wait_until_ms = 0 if request else self._wait_until_ms
        self.reply_due = self._reader.in_mid_line() or now_ms < self._wait_until_ms

    def ask(self, now_ms: int) -> None:
        source = self.next_due(now_ms)
        request = source and request_of(source.config)
        if request:
            self._request, self._wait_until_ms = request, now_ms + _REPLY_MS
            self._reader.expect_reply()
            self._uart.write(request)

    def after_flash_write(self) -> None:
        self._reader.drop_if_overrun()

    def _take(
        self, lines: list[bytes], source: Source, form: LineFormat, guard: SpikeGuard, now_ms: int
    ) -> bool:
        """Takes the newest line that gives or withdraws a value, and tells if there was one."""
        echo = self._request.strip(PADDING + b"\x02\x03\r\n")
        lines = [line for line in lines if form.prefix in line or line is lines[-1]]
        for line in reversed(lines[-_MOST_LINES_PARSED:]):
            try:
                text = form.find_reading(line, echo)
            except DeviceError as error:
                if guard.refuse(error.args[0]):
                    return True
                continue
            if text:
                if not request_of(source.config):
                    source.note_pace(now_ms)
                guard.offer(text, line, now_ms)
                return True
        return False
