"""What one console holds for as long as it runs."""

import math
import secrets
import threading
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from gasrig.common.text import Language
from gasrig.console.sharing import Sharing
from gasrig.console.throttle import Throttle
from gasrig.register.folder import Register
from gasrig.workflows.bench.station import Station
from gasrig.workflows.lab import laboratory

ENVIRON_KEY, SHARED_KEY = "gasrig.console", "gasrig.shared"


@dataclass
class Console:
    folder: Path
    register: Register | None  # None until the first start has made it
    port: int
    demo: bool = False
    language: Language = "zh"  # until a browser chooses
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    logins: Throttle = field(default_factory=Throttle)
    page_sounds_s: float = -math.inf  # when a page last said that it can call the operator
    starting: threading.Lock = field(default_factory=threading.Lock)  # a desk waits for it
    closing: ExitStack = field(default_factory=ExitStack)  # unwound as the console ends

    @cached_property
    def station(self) -> Station:
        """What drives the rig. There is none before there is a register."""
        assert self.register
        station = Station(self.register, virtual=self.demo or laboratory.lab(self.register).demo)
        self.closing.callback(station.close)
        return station

    @cached_property
    def sharing(self) -> Sharing:
        sharing = Sharing(self.folder, {ENVIRON_KEY: self, SHARED_KEY: True})
        self.closing.callback(sharing.stop)
        return sharing

    @property
    def address(self) -> str:
        return f"http://127.0.0.1:{self.port}/?token={self.token}"

    def cookie(self, name: str) -> str:
        """Browsers share cookies between ports, and a demo may run beside a real console."""
        return f"gasrig-{self.port}-{name}"
