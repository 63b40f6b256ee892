"""Instruments on one Modbus line, polled in turn."""

from machine import UART
from micropython import const

from rig.base.causes import Cause
from rig.drivers.binary_number import byte_order, size_bytes
from rig.drivers.errors import DeviceError
from rig.drivers.modbus import Modbus
from rig.instruments.binary_value import BinaryValue
from rig.instruments.source import UNREADABLE, Port, Source

_REPLY_MS = const(900)
_LONGEST_REST_MS = const(3000)
_EXCHANGE_MS = const(200)
_STATUS, _DECIMALS = "flag_register", "decimals_register"


class _Poll(BinaryValue):
    """The requests that make one reading: its value, and then its status and decimal places."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.keys = ["register"] + [key for key in (_STATUS, _DECIMALS) if key in source.config]
        self.replies: list[bytes] = []
        self.value_ms = 0
        self.before: tuple[int | None, int | None] | None = None  # the last status and places

    def finish(self) -> bool:
        """Tells whether the value must be read again.

        A value is judged by the registers read before it and after it, since a warm-up may just
        have ended, or the range have changed.
        """
        replies, self.replies = self.replies, []
        words = {key: data[0] << 8 | data[1] for key, data in zip(self.keys, replies)}
        status, decimals = words.get(_STATUS), words.get(_DECIMALS)
        if decimals and not decimals & 0xFF and byte_order(self.source.config) in ("badc", "dcba"):
            decimals >>= 8
        before, self.before = self.before, (status, decimals)
        unsure = not before or not self.is_good(before[0]) or before[1] != decimals
        if len(replies) > 1 and unsure and self.is_good(status):
            return True
        self.take(replies[0], status, decimals, self.value_ms)
        return False


class ModbusPort(Port):
    def __init__(self, sources: list[Source], uart: UART) -> None:
        super().__init__(sources)
        self._modbus = Modbus(uart)
        self._polls = [_Poll(source) for source in sources]
        self._poll = self._polls[0]
        self._same_source_next = self._read_again = False
        self._asked_ms = self._rest_until_ms = 0
        self._unanswered_since_ms: dict[int, int] = {}  # by unit
        self._gap_ms = int(max(source.config.get("gap_s", 0) for source in sources) * 1000)
        if self._gap_ms:
            round_ms = sum(len(poll.keys) for poll in self._polls) * (self._gap_ms + _EXCHANGE_MS)
            for source in sources:
                source.period_ms = max(source.period_ms, round_ms)

    def ask(self, now_ms: int) -> None:
        if self.reply_due or now_ms < self._rest_until_ms:
            return
        if not self._same_source_next:
            source = self.next_due(now_ms)
            if not source:
                return
            self._poll, self._read_again = self._polls[self.sources.index(source)], False
        poll = self._poll
        config = poll.source.config
        count = 1 if poll.replies else size_bytes(config["type"]) // 2
        register = config[poll.keys[len(poll.replies)]]
        self._modbus.request(config["unit"], config["function"], register, count)
        self._asked_ms, self.reply_due, self._same_source_next = now_ms, True, False

    def receive(self, now_ms: int) -> None:
        if not self.reply_due:
            return
        poll = self._poll
        source = poll.source
        unit, baud = source.config["unit"], source.config["baud"]
        try:
            data = self._modbus.collect()
        except DeviceError as error:
            data = b""
            source.reject(error.args[0])
        if data is None and now_ms - self._asked_ms < _REPLY_MS * (1 + (baud < 1200)):
            return
        self.reply_due = False
        # On a slow line, the gap between two frames needs the wait for the next tick.
        self._rest_until_ms = now_ms + max(self._gap_ms, baud < 9600)
        if data is None:
            self._time_out(unit)
        elif unit in self._unanswered_since_ms:
            # A reply does not name its register, so this may be an earlier request's. Any
            # others that are as late get time to arrive, and then the question is put again.
            late_ms = now_ms - self._unanswered_since_ms.pop(unit)
            self._rest_until_ms = now_ms + max(self._gap_ms, min(_LONGEST_REST_MS, late_ms + 200))
            self._same_source_next = True
        elif data:
            poll.value_ms = poll.value_ms if poll.replies else now_ms
            poll.replies.append(data)
            if len(poll.replies) < len(poll.keys):
                self._same_source_next = True
            elif poll.finish() and not self._read_again:  # once, so that the others get a turn
                self._same_source_next = self._read_again = True
            return
        poll.replies = []

    def _time_out(self, unit: int) -> None:
        poll, heard = self._poll, self._modbus.heard
        fault = UNREADABLE
        if len(heard) < 4:  # more is the reply itself, damaged, and none is still to come
            self._unanswered_since_ms.setdefault(unit, self._asked_ms)
            poll.before = None  # it may have been switched off, and be warming up again
        if poll.replies and not heard:
            register = poll.source.config[poll.keys[len(poll.replies)]]
            fault = Cause("no_second_answer", "gives its value, but not register %d", register)
        elif not heard:
            fault = Cause("no_answer", "does not answer")
        poll.source.reject(fault)
