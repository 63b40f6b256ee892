"""The file that a user sends with a fault report. Each start of the console has its own."""

import faulthandler
import logging
import os
import sys
import threading
from contextlib import suppress
from datetime import datetime
from pathlib import Path

_KEPT_FILES = 20
_LARGEST_BYTES = 5 * 2**20  # a page that fails each second must not fill the disk


class _LogFile(logging.FileHandler):
    def emit(self, record: logging.LogRecord) -> None:
        if self.stream and self.stream.tell() < _LARGEST_BYTES:
            super().emit(record)


def log_folder() -> Path:
    """Not in the register, which may be what cannot be opened."""
    named = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_STATE_HOME")
    return Path(named or Path.home() / ".local/state") / "gasrig/logs"


def log_path() -> Path | None:
    """Gives the file that this process logs its faults to, if it has one."""
    files = (each for each in logging.root.handlers if isinstance(each, _LogFile))
    return next((Path(each.baseFilename) for each in files), None)


def start_log() -> None:
    """The console works without one, where none can be written."""
    import platform
    from importlib.metadata import version

    with suppress(OSError, RuntimeError):
        (folder := log_folder()).mkdir(parents=True, exist_ok=True)
        name = f"console-{datetime.now():%Y%m%d-%H%M%S}-{os.getpid()}.log"
        file = _LogFile(folder / name, encoding="utf-8", errors="backslashreplace")
        file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        logging.root.addHandler(file)
        logging.getLogger("gasrig").setLevel(logging.INFO)
        file.addFilter(_is_worth_keeping)
        threading.excepthook = _log_thread_failure
        if file.stream:
            faulthandler.enable(file.stream)  # for a crash inside a library
        logging.getLogger(__name__).info(
            "gasrig %s, Python %s, %s", version("gasrig"), sys.version, platform.platform()
        )
        for old in sorted(folder.glob("console-*.log"))[:-_KEPT_FILES]:
            with suppress(OSError):  # it is open, and a later start removes it
                old.unlink()


def _is_worth_keeping(record: logging.LogRecord) -> bool:
    """Django warns of every poll from a page that an earlier console served."""
    return record.name.startswith("gasrig") or record.levelno >= logging.ERROR


def _log_thread_failure(failure: threading.ExceptHookArgs) -> None:
    logging.getLogger(__name__).error("A thread failed", exc_info=failure.exc_value)
