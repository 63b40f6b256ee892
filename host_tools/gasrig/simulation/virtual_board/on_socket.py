"""The virtual board where MicroPython is missing: the same firmware in this Python, on loopback.

It has no REPL, so it comes ready flashed.
"""

import os
import select
import socket
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gasrig.simulation  # noqa: F401 (puts the firmware and the virtual board on the path)
from gasrig.common.files import move
from gasrig.common.keyboard import Keyboard
from gasrig.common.text import Text
from gasrig.simulation.virtual_board.notes import note_text
from virtual import machine
from virtual.attendant import Attendant
from virtual.memory_storage import CAPACITY_BYTES
from virtual.usb import Usb

# isort: split
from rig.base.clock import Clock
from rig.base.storage import Storage
from rig.board.settings import BOARD_FILE
from rig.host.usb_port import UsbPort
from rig.main_loop import MainLoop

_FILES_NAME = "files"
_CHUNK_BYTES = 4096


class FolderStorage(Storage):  # type: ignore[misc]
    def __init__(self, path: Path) -> None:
        path.mkdir(exist_ok=True)
        super().__init__(f"{path}{os.sep}")
        self._path = path

    def rename(self, name: str, new_name: str) -> None:
        move(self._path / name, self._path / new_name)

    def free_bytes(self) -> int:
        return CAPACITY_BYTES - sum(file.stat().st_size for file in self._path.iterdir())


class _Cable:
    """Takes one program at a time, as a serial port does."""

    def __init__(self, listener: socket.socket) -> None:
        self._listener = listener
        self._client: socket.socket | None = None
        self.port = Usb(lambda: 0, lambda _: None)  # a socket has no frames, and never blocks
        self.port.platform = sys.platform

    def exchange(self) -> None:
        port, client = self.port, self._client
        sending, port.to_host = port.to_host, b""
        if client:
            try:
                if sending:  # this runs at every tick, and a call on a socket can be slow
                    client.sendall(sending)
                if not port.to_board and select.select([client], [], [], 0)[0]:
                    port.to_board = client.recv(_CHUNK_BYTES)
                    if not port.to_board:
                        self.pull_out()
            except OSError:
                self.pull_out()
        elif select.select([self._listener], [], [], 0)[0]:
            self._client = self._listener.accept()[0]
            self._client.settimeout(1)
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def pull_out(self) -> None:
        if self._client:
            self._client.close()
        self._client = None


def serve(
    folder: Path,
    board: dict[str, Any],
    speed: int,
    answers: bool,
    ready: Callable[[str], None],
    say: Callable[[Text], None],
) -> None:
    """Runs until interrupted."""
    storage, keyboard = FolderStorage(folder / _FILES_NAME), Keyboard()
    storage.save(BOARD_FILE, board)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        cable = _Cable(listener)

        def pause_us(duration_us: int) -> None:
            cable.exchange()
            if duration_us:
                time.sleep(duration_us / 1e6)
            if order := keyboard.line(0):
                attendant.obey(order)

        attendant = Attendant(
            speed,
            answers,
            lambda: time.monotonic_ns() // 1000,
            pause_us,
            lambda note: say(note_text(note)),
        )
        attendant.fit(board)
        ready(f"socket://127.0.0.1:{listener.getsockname()[1]}")
        while True:
            try:
                clock = Clock(attendant)
                loop = MainLoop(clock, storage, UsbPort(cable.port, cable.port, clock))
                while True:
                    loop.turn()
                    attendant.attend(loop, storage)
            except machine.Reset:
                cable.pull_out()
