"""The latest value of one standard or instrument, and whether it may be used."""

from micropython import const

from rig.base.causes import Cause
from rig.instruments.digits import scaled_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEVER_HEARD = Cause("never_heard", "has sent nothing")
UNREADABLE = Cause("unreadable", "sends nothing readable")
_GONE_SILENT = Cause("gone_silent", "has stopped sending")
# An answer that was lost on the way says nothing of the instrument, nor of its last value.
_GAPS = [
    "bad_crc",
    "bad_checksum",
    "two_starts",
    "no_second_answer",
    "garbled",
    "few_fields",
    "no_answer",
    "unreadable",
    "modbus_busy",
    "converter_silent",
]
_SAID_BY_THE_INSTRUMENT = ["flagged", "no_number", "out_of_range", "loop_out_of_range"]
_GAPS_THAT_OUTWEIGH_A_FLAG = const(5)


def request_of(config: "dict[str, Any]") -> bytes:
    return bytes.fromhex(config.get("request_hex", "")) or config.get("request", "").encode()


class Source:
    def __init__(self, config: "dict[str, Any]") -> None:
        self.config = config
        self.name: str = config["name"]
        self.typed = config["via"] == "typed"
        self.period_ms = int(config.get("period_s", 1) * 1000)
        self._paces_ms: list[int] = []
        self._came_ms: int | None = None
        self.text: str | None = None  # in the job's unit; None once it is withdrawn
        self.sent: str | None = None  # as the instrument gave it, if that differs
        self.registers = b""  # of the last binary value
        self.value = 0.0
        self.at_ms = 0
        self.fault = NEVER_HEARD  # why there is no fresh value, whenever there is none
        self.values = self.gaps = self.glitches = 0  # taken; lost on the way; not taken
        self._gaps_in_a_row = 0
        self.under_range = False  # the instrument's last word was that it is below its range

    @property
    def line_fault(self) -> bool:
        """Whether the line or the settings are to blame for `fault`, and not the instrument."""
        return self.fault.code not in _SAID_BY_THE_INSTRUMENT

    def accept(self, sent: str, now_ms: int, scaled: bool = False) -> None:
        config, text = self.config, sent
        for factor in (1 if scaled else config.get("scale", 1), config.get("factor", 1)):
            if factor != 1:
                text = scaled_text(text, factor)
        value = float(text)
        if config["low"] <= value <= config["high"]:
            self.text, self.value, self.at_ms = text, value, now_ms
            self.sent = None if text is sent else sent
            self.fault = _GONE_SILENT
            self.values += 1
            self._gaps_in_a_row, self.under_range = 0, False
        else:
            self.reject(Cause("out_of_range", "is out of range (%s)", text))
            self.under_range = value < config["low"]

    def accept_number(
        self, value: float, now_ms: int, decimals: int | None = None, power: int = 0
    ) -> None:
        """`value` times ten to the `power`. The instrument's own `decimals` outrank the plan's."""
        config = self.config
        if abs(value) < 1e10:
            decimals = config.get("decimals") if decimals is None else decimals
            number = "%de%d" % (value, power) if power else value
            self.accept(scaled_text(number, config.get("scale", 1), decimals), now_ms, True)
        else:  # NaN too
            self.reject(Cause("no_number", "sent no number"))

    def reject(self, fault: Cause) -> None:
        """A gap leaves the last value to go stale. Any other fault withdraws it."""
        self.glitches += fault.code != "no_answer"
        if fault.code in _GAPS:
            self.gaps += 1
            self._gaps_in_a_row += 1
            if not self.line_fault and self._gaps_in_a_row < _GAPS_THAT_OUTWEIGH_A_FLAG:
                return
        else:
            self.text, self._gaps_in_a_row, self.under_range = None, 0, False
        self.fault = fault

    def note_pace(self, now_ms: int) -> None:
        """Call as an unasked value comes. The period grows to that of a slower sender."""
        if self._came_ms is not None and now_ms - self._came_ms > 300:
            self._paces_ms = self._paces_ms[-3:] + [now_ms - self._came_ms]
            pace_ms, stated_ms = min(self._paces_ms), int(self.config.get("period_s", 1) * 1000)
            self.period_ms = min(3_600_000, pace_ms) if 2 * pace_ms > 3 * stated_ms else stated_ms
        self._came_ms = now_ms

    def fresh(self, now_ms: int) -> str | None:
        return self.text if now_ms - self.at_ms <= 3 * self.period_ms + 2000 else None


class Port:
    """One way in, shared by the sources that use it."""

    def __init__(self, sources: list[Source]) -> None:
        self.sources = sources
        self.reply_due = False
        self._due_ms = [0] * len(sources)
        self._next_due_ms = 0

    def receive(self, now_ms: int) -> None:
        """Takes what has arrived."""

    def ask(self, now_ms: int) -> None:
        """Sends the next request, if one is due."""

    def after_flash_write(self) -> None:
        """Drops whatever may have lost bytes."""

    def note_bytes(self) -> None:
        for source in self.sources:
            if source.fault is NEVER_HEARD:
                source.fault = UNREADABLE

    def next_due(self, now_ms: int) -> Source | None:
        if self.reply_due or now_ms < self._next_due_ms:
            return None
        index = self._due_ms.index(self._next_due_ms)
        source = self.sources[index]
        self._due_ms[index] = now_ms + source.period_ms - 50  # half a tick of slack
        self._next_due_ms = min(self._due_ms)
        return source
