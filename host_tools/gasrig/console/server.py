"""Starts a console: on this computer, and for other desks if it is shared."""

import socket
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from django.db import connection

from gasrig.common.errors import GasrigError, InputError, system_reason
from gasrig.common.files import scratch_folder
from gasrig.common.text import Language, Text
from gasrig.console.listening import answering, bound
from gasrig.console.only_one import claim, leave_address
from gasrig.console.settings import django_settings
from gasrig.console.state import ENVIRON_KEY, Console
from gasrig.register.trail import BENCH, PLACE
from gasrig.workflows.bench.demo import begin_sample
from gasrig.workflows.lab import people, registers
from gasrig.workflows.lab.sample import make_sample

USUAL_PORT = 8642
_A_FILE = Text("{path} is a file. --dir names a folder.", "{path} 是文件，--dir 应指定文件夹。")
_NO_PORT = Text(
    "Port {port} cannot be used: {reason}. Choose another with --port.",
    "无法使用端口 {port}：{reason}。请用 --port 另选一个。",
)


@contextmanager
def started(
    folder: Path | None,
    port: int | None,
    language: Language,
    announce: Callable[[Console], None],
    *,
    demo: bool = False,
    share: str | None = None,
) -> Iterator[tuple[Console, Callable[[], None]]]:
    """The console, already listening, and the function that serves it until Ctrl-C."""
    with ExitStack() as stack:
        stack.callback(PLACE.reset, PLACE.set(BENCH))
        if demo:
            folder = stack.enter_context(scratch_folder(prefix="gasrig-demo-"))
        elif folder is None:
            folder = Path() if registers.is_register(Path()) else Path.home() / "gasrig-register"
        if folder.exists() and not folder.is_dir():
            raise InputError(_A_FILE.format(path=folder))
        if exists := registers.is_register(folder):
            claim(folder, stack)
        listener = stack.enter_context(listening(port))
        port = listener.getsockname()[1]
        registers.add_settings(django_settings(port))
        stack.callback(connection.close)  # Windows cannot delete an open file
        register = registers.open_register(folder) if exists else None
        console = Console(folder.resolve(), register, port, demo, language)
        stack.enter_context(console.closing)
        if register:
            leave_address(console)
        stack.callback(console.sharing.stop)  # before the benches, which a desk may be using
        with console.starting:
            if share is None:
                console.sharing.resume()
            else:
                console.sharing.start(share)
            announce(console)
            if demo:
                console.register = make_sample(folder)
                begin_sample(console.register, people.people(console.register)[0], language)
            if console.register:
                console.station.wake()
        yield console, lambda: _answer(console, listener)


def listening(port: int | None) -> socket.socket:
    """With no port named, the usual one or else any that is free."""
    try:
        return bound("127.0.0.1", USUAL_PORT if port is None else port)
    except OSError as error:
        if port is None:
            return listening(0)
        raise GasrigError(_NO_PORT.format(port=port, reason=system_reason(error))) from error


def _answer(console: Console, listener: socket.socket) -> None:
    with answering(listener, {ENVIRON_KEY: console}):
        while True:
            time.sleep(0.2)  # a wait that a signal ends, on Windows too
