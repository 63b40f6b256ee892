"""Opens a port and answers on it, plainly for the bench or with TLS for other desks."""

import logging
import socket
import ssl
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from cheroot import wsgi
from cheroot.server import HTTPConnection
from django.core.handlers.wsgi import WSGIHandler

from gasrig.console.settings import LARGEST_REQUEST_BYTES

_THREADS = 24  # so that Stop finds one while documents are being set
_TLS_HANDSHAKE = b"\x16"
_USE_HTTPS = (
    "HTTP/1.1 400 Bad Request\r\nContent-Type: text/plain; charset=utf-8\r\nConnection: close\r\n"
    "\r\n请在地址前加上 https://\nBegin the address with https://\n"
).encode()

_log = logging.getLogger(__name__)
for _name in (__name__, "django"):  # the page gives the cause, and tracebacks are for the log file
    logging.getLogger(_name).addHandler(logging.NullHandler())


def bound(host: str, port: int) -> socket.socket:
    listener = socket.socket()
    if sys.platform == "win32":  # where another program could otherwise bind the same port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    try:
        listener.bind((host, port))
        listener.listen()
    except OSError:
        listener.close()
        raise
    return listener


@contextmanager
def answering(
    listener: socket.socket, environ: Mapping[str, object], tls: ssl.SSLContext | None = None
) -> Iterator[None]:
    """In threads of its own, so that no desk can use up the bench's. Each request has `environ`."""
    handler = WSGIHandler()
    ours = {**environ, "wsgi.url_scheme": "https" if tls else "http"}

    def application(given: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        return handler(given | ours, start_response)

    if tls:
        listener = tls.wrap_socket(listener, server_side=True, do_handshake_on_connect=False)
    server = _Server(listener, application)
    server.prepare()
    threading.Thread(target=server.serve, daemon=True).start()
    try:
        yield
    finally:
        server.stop()


class _Connection(HTTPConnection):
    def communicate(self) -> bool:
        """cheroot's own TLS shakes hands in its one accepting thread, where a stall stops all."""
        link = self.socket
        if not isinstance(link, ssl.SSLSocket) or link.version():
            return bool(super().communicate())  # type: ignore[no-untyped-call]
        with suppress(OSError):  # as when a browser does not trust the certificate yet
            if socket.socket.recv(link, 1, socket.MSG_PEEK) == _TLS_HANDSHAKE:
                link.do_handshake()
                return True
            socket.socket.recv(link, 2**16)
            socket.socket.sendall(link, _USE_HTTPS)
        return False


class _Server(wsgi.Server):
    ConnectionClass = _Connection
    expiration_interval = 0.1  # which is also how long it takes to notice its end
    keep_alive_conn_limit = 200
    max_request_header_size = 2**16
    max_request_body_size = 2 * LARGEST_REQUEST_BYTES  # below this, the refusal is a page

    def __init__(self, listener: socket.socket, application: Any) -> None:
        address = listener.getsockname()
        super().__init__(address, application, _THREADS, "gasrig", request_queue_size=128)
        self._listener = listener

    def bind(self, family: int, type: int, proto: int = 0) -> None:
        self.socket = self._listener

    def process_conn(self, conn: HTTPConnection) -> None:
        """A browser connects ahead of its need. No thread waits for it until it speaks."""
        (super().process_conn if conn.last_used else self.put_conn)(conn)

    def error_log(self, msg: str = "", level: int = 20, traceback: bool = False) -> None:
        _log.debug(msg, exc_info=traceback)
