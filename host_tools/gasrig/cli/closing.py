"""Turns a closed window or a kill into an error, so that a command can leave in good order."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from gasrig.common.errors import GasrigError
from gasrig.common.text import Text

_SIGNALS = [
    getattr(signal, n) for n in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK") if hasattr(signal, n)
]
_WINDOW_CLOSED = 2  # Windows' first event after Ctrl-C and Ctrl-Break; log-off and shutdown follow
_GRACE_S = 4  # it allows five
_CLOSED = Text("The program was closed.", "程序被关闭。")


@contextmanager
def closing_as_error(error: BaseException | None = None) -> Iterator[None]:
    def leave(*_: object) -> None:
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)  # a closing terminal sends more than one
        raise error or GasrigError(_CLOSED)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                    stack.callback(signal.signal, number, signal.signal(number, leave))
        if sys.platform == "win32":
            import ctypes

            def on_event(event: int) -> bool:
                if event >= _WINDOW_CLOSED:
                    signal.raise_signal(signal.SIGTERM)
                    time.sleep(_GRACE_S)  # the process ends when this returns
                return event >= _WINDOW_CLOSED

            handle = ctypes.windll.kernel32.SetConsoleCtrlHandler
            handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_event)
            handle(handler, True)
            stack.callback(handle, handler, False)
        yield
