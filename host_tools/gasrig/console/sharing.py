"""Serving the laboratory's other desks: switching it on and off, and remembering which it is."""

import re
import socket
import sys
import threading
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gasrig.common.errors import GasrigError, InputError, system_reason
from gasrig.common.files import read_file, write_files
from gasrig.common.spelling import quoted
from gasrig.common.text import NO_TEXT, Text, located
from gasrig.console.listening import answering, bound

if TYPE_CHECKING:
    from gasrig.console.tls import Identity

FOLDER = "sharing"  # in the register's. It belongs to this computer, so no backup has it.
USUAL_PORT = 8643
_SWITCH = "address.txt"
_EVERY_ADDRESS = "0.0.0.0"
_TYPED = re.compile(r"(?:https://)?((?:[a-z0-9-]{1,63}\.){0,3}[a-z0-9.-]{1,63}):([0-9]{1,5})/?")
_TURN_S = 0.001  # a busy desk's thread keeps Python for so long while the bench's waits
_NO_ADDRESS = Text(
    "{typed} is not an address and a port, such as 192.168.1.20:8643.",
    "{typed}不是有效的“地址:端口”，应写成 192.168.1.20:8643 的形式。",
)
_UNUSABLE = Text(
    "Other desks cannot be served at {address}: {reason}. Give an address of this computer, and a"
    " port that is free.",
    "无法在 {address} 上提供局域网访问：{reason}。请填写本机的地址和一个空闲的端口。",
)


class Sharing:
    def __init__(self, register_folder: Path, environ: Mapping[str, object]) -> None:
        self.folder = register_folder / FOLDER
        self.own_certificate = self.folder / "own.pem"
        self.identity: Identity | None = None  # None while it is off
        self.at = ""  # as `start` takes it
        self.address = ""  # as a desk opens it
        self.fault = NO_TEXT  # why it is off, although it is switched on
        self._environ = environ
        self._serving = ExitStack()
        self._lock = threading.RLock()

    def start(self, typed: str) -> None:
        from gasrig.console import tls

        found = _TYPED.fullmatch(typed.strip().lower().replace("：", ":"))
        if not found or int(found[2]) >= 2**16 or "" in found[1].split("."):
            raise InputError(located(_NO_ADDRESS.format(typed=quoted(typed)), key="at"))
        host = found[1]
        name = socket.gethostname().lower() if host == _EVERY_ADDRESS else host
        with self._lock:
            self.stop()
            try:
                listener = self._serving.enter_context(bound(host, int(found[2])))
            except OSError as error:
                fault = _UNUSABLE.format(address=found[0], reason=system_reason(error))
                raise InputError(located(fault, key="at")) from None
            try:
                identity = self.identity = tls.identity(self.own_certificate, name)
            except (GasrigError, OSError):
                self.stop()
                raise
            port = listener.getsockname()[1]
            if identity.is_own and name not in identity.names:  # a browser would refuse that name
                name = next((each for each in identity.names if "*" not in each), name)
            self.at, self.address = f"{host}:{port}", f"https://{name}:{port}/"
            sys.setswitchinterval(_TURN_S)
            self._serving.enter_context(answering(listener, self._environ, identity.context))

    def stop(self) -> None:
        with self._lock:
            self._serving.close()
            self.identity, self.at, self.address, self.fault = None, "", "", NO_TEXT

    def remember(self) -> None:
        """For the console's next start."""
        write_files({self.folder / _SWITCH: self.at.encode("ascii") or None})

    def resume(self) -> None:
        """An address that the computer no longer has must not keep the bench from working."""
        try:
            with suppress(FileNotFoundError):
                self.start(read_file(self.folder / _SWITCH).decode("ascii", "replace"))
        except GasrigError as error:
            self.fault = error.text
        except OSError as error:
            self.fault = located(error.filename, system_reason(error))

    def answers_to(self, host: str) -> bool:
        """Another site may lend us its name, but not its address."""
        from django.http.request import split_domain_port, validate_host

        from gasrig.console.tls import address_in

        name, identity = split_domain_port(host)[0], self.identity
        names = [*(identity.names if identity else ()), self.at.partition(":")[0]]
        return bool(address_in(name)) or validate_host(name, [e.lstrip("*") for e in names])
