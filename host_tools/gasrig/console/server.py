"""Serves a console on this computer alone."""

import logging
import socket
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from django.core.handlers.wsgi import WSGIHandler
from django.db import connection
from waitress.server import create_server

from gasrig.common.errors import GasrigError, InputError, system_reason
from gasrig.common.files import scratch_folder
from gasrig.common.text import Language, Text
from gasrig.console.only_one import claim, leave_address
from gasrig.console.settings import LARGEST_REQUEST_BYTES, django_settings
from gasrig.console.state import ENVIRON_KEY, Console
from gasrig.workflows.bench.demo import begin_sample
from gasrig.workflows.lab import opening, people
from gasrig.workflows.lab.sample import make_sample

USUAL_PORT = 8642
_THREADS = 12  # so that Stop finds one while documents are being set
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
) -> Iterator[tuple[Console, Callable[[], None]]]:
    """The console, already listening, and the function that serves it until Ctrl-C."""
    with ExitStack() as stack:
        if demo:
            folder = stack.enter_context(scratch_folder(prefix="gasrig-demo-"))
        elif folder is None:
            folder = Path() if opening.is_register(Path()) else Path.home() / "gasrig-register"
        if folder.exists() and not folder.is_dir():
            raise InputError(_A_FILE.format(path=folder))
        if exists := opening.is_register(folder):
            claim(folder, stack)
        listener = stack.enter_context(listening(port))
        port = listener.getsockname()[1]
        opening.add_settings(django_settings(port))
        stack.callback(connection.close)  # Windows cannot delete an open file
        register = opening.open_register(folder) if exists else None
        console = Console(folder.resolve(), register, port, demo, language)
        stack.enter_context(console.closing)
        if register:
            leave_address(console)
        announce(console)
        if demo:
            console.register = make_sample(folder)
            begin_sample(console.register, people.people(console.register)[0], language)
        if console.register:
            console.station.wake()
        yield console, server_of(console, listener).run


def listening(port: int | None) -> socket.socket:
    """With no port named, the usual one or else any that is free."""
    listener = socket.socket()
    if sys.platform == "win32":  # where another program could otherwise bind the same port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind(("127.0.0.1", USUAL_PORT if port is None else port))
        listener.listen()
    except OSError as error:
        listener.close()
        if port is None:
            return listening(0)
        raise GasrigError(_NO_PORT.format(port=port, reason=system_reason(error))) from error
    return listener


def server_of(console: Console, listener: socket.socket) -> Any:
    for name in ("django", "waitress"):  # the page gives the cause; their logs hold tracebacks
        logging.getLogger(name).addHandler(logging.NullHandler())
    handler = WSGIHandler()

    def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        return handler(environ | {ENVIRON_KEY: console}, start_response)

    return create_server(
        application,
        sockets=[listener],
        threads=_THREADS,
        ident="gasrig",
        max_request_body_size=2 * LARGEST_REQUEST_BYTES,  # below this, the refusal is a page
    )
