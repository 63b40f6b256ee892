"""The PC's board in real time, behind the commands of a real board's connection."""

import threading
import time
from contextlib import suppress
from typing import Any

from gasrig.by_hand.board import WINDOW_CLOSED, HandBoard
from gasrig.common.causes import cause_text
from gasrig.common.firmware_words import BY_HAND
from gasrig.common.text import Text
from gasrig.device import errors
from gasrig.device.connection import Connection
from gasrig.device.link import Fields

# isort: split
from rig.base.causes import Cause, code_of
from rig.base.errors import RefusedError
from rig.loops.base import TICK_MS


def refusal(error: RefusedError) -> Text:
    """Puts the firmware's refusal into both languages."""
    return cause_text(str(error), code_of(error))


class _NoCable:
    """A connection's port is also its clock."""

    name = BY_HAND
    now_s = staticmethod(time.monotonic)
    sleep = staticmethod(time.sleep)


class HandConnection(Connection):
    """The board ticks in a thread of its own, so no front end can delay it. Any thread may ask."""

    def __init__(self, board: HandBoard) -> None:
        self.port = _NoCable()  # type: ignore[assignment]
        self.hello = {"device": BY_HAND.encode().hex(), "board": BY_HAND}
        self._board = board
        self._lock = threading.Lock()
        self._failure: Exception | None = None
        threading.Thread(target=self._keep_ticking, daemon=True).start()

    def ask(self, command: str, **arguments: Any) -> Fields:
        with self._lock:
            if self._failure:
                raise self._failure
            try:
                if command == "status":
                    return self._board.status()
                if command == "answer":
                    ago_ms = arguments.get("ago_ms") or 0
                    self._board.answer(arguments.get("id"), arguments.get("text"), ago_ms)
                elif command == "stop":
                    self._board.stop()
                else:
                    raise RefusedError(Cause("no_command", "no such command"))
            except RefusedError as error:
                raise errors.RefusedError(refusal(error)) from None
        return {}

    def close(self) -> None:
        """A log that cannot take its end is closed when the run is resumed."""
        with self._lock, suppress(OSError):
            self._board.end("interrupted", WINDOW_CLOSED)

    def _keep_ticking(self) -> None:
        while not self._board.last:
            with self._lock:
                try:
                    self._board.tick()
                except Exception as error:  # such as a full disk: the watcher raises it
                    self._failure = error
                    return
            time.sleep(TICK_MS / 1000 - time.monotonic() % (TICK_MS / 1000))
