"""Calls the operator from the console's own window, where no page can."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from django.db import DatabaseError, connection

from gasrig.common.awake import stay_awake
from gasrig.common.errors import GasrigError
from gasrig.console.state import Console
from gasrig.workflows.bench.indicators import Indicator

_LOOK_EVERY_S = 1
_PAGE_SILENT_S = 4  # a hidden tab's timers may be slowed to one a minute
_AGAIN_S = 30


def keep_calling(console: Console, call: Callable[[Indicator, bool], None]) -> None:
    """Until the console ends. `call` is told whether the call is a new one."""
    ending = threading.Event()

    def watch() -> None:
        called: dict[str, float] = {}
        while not ending.wait(_LOOK_EVERY_S):
            with suppress(GasrigError, DatabaseError):  # a page says what ails the register
                called = call_once(console, call, called, time.monotonic())
        connection.close()

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    console.closing.callback(thread.join)
    console.closing.callback(ending.set)


def call_once(
    console: Console,
    call: Callable[[Indicator, bool], None],
    called: dict[str, float],
    now_s: float,
) -> dict[str, float]:
    """Gives when each call that still stands was last made."""
    indicators = console.station.indicators() if console.register else []
    stay_awake(any(each.calling or not each.task.done for each in indicators))
    calling = {each.calling: each for each in indicators if each.calling}
    called = {name: at_s for name, at_s in called.items() if name in calling}
    if now_s - console.page_sounds_s > _PAGE_SILENT_S:
        for name, indicator in calling.items():
            if name not in called or now_s - called[name] >= _AGAIN_S:
                call(indicator, name not in called)
                called[name] = now_s
    return called
