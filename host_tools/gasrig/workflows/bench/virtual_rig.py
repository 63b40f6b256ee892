"""A virtual rig in this process. Its time passes only while somebody works with it."""

import json
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gasrig.by_hand.connection import refusal
from gasrig.device import errors
from gasrig.device.connection import Connection
from gasrig.device.link import Fields
from gasrig.simulation.run import virtual_board
from gasrig.simulation.virtual_board.on_socket import FolderStorage
from virtual import machine
from virtual.attendant import Attendant
from virtual.technician import Technician

# isort: split
from rig.base.causes import code_of
from rig.base.clock import Clock
from rig.base.errors import RefusedError
from rig.board.settings import BOARD_FILE
from rig.host.usb_port import UsbPort
from rig.main_loop import MainLoop

SPEEDS = (1, 20, 300, 1000)
_EMERGENCY_STOP = "emergency_stop:pressed"
_SLICE_S = 0.2  # of the real clock
_LONGEST_SLICE_S = 10  # of the rig's, so that the trend has its shape at any speed
_SETTLING_S = 400  # well inside such a prompt's time-out
_ONE_RIG = threading.RLock()  # the firmware's `machine` is the process's


@dataclass
class Controls:
    """What a newcomer may play with."""

    speed: int = 300
    answers: bool = False  # the virtual operator takes the prompts
    emergency_stop: bool = False


def virtual_port(rig: str) -> str:
    return f"virtual-{rig}"


class VirtualConnection(Connection):
    """It is its own port, and so its own clock."""

    def __init__(self, rig: str, folder: Path, controls: Controls) -> None:
        self.name = virtual_port(rig)
        self.port = self  # type: ignore[assignment]
        self._controls = controls
        folder.mkdir(parents=True, exist_ok=True)
        self._storage, board = FolderStorage(folder / rig), virtual_board(rig)
        self._storage.save(BOARD_FILE, board)
        self._attendant = Attendant(1, False, lambda: 0, lambda _: None, lambda _: None)
        self._prompt: Fields | None = None
        self._asked_s = 0.0
        with _ONE_RIG:
            self._attendant.fit(board)
            world: Any = self._attendant.world
            self._world = world
            self._technician = Technician(self._world)
            self._boot()
        self.hello = self.ask("hello")

    def now_s(self) -> float:
        return float(self._world.now_ms / 1000)

    def sleep(self, seconds: float) -> None:
        """At rest, the rig keeps to the real clock."""
        self.pass_time(seconds)
        time.sleep(seconds)

    def reconnect(self) -> None:
        """It has no cable."""

    def ask(self, command: str, **arguments: Any) -> Fields:
        with _ONE_RIG:
            machine.attach(self._world)
            try:
                reply = self._loop.commands.handle(command, json.loads(json.dumps(arguments)))
            except RefusedError as error:
                raise errors.RefusedError(refusal(error), code_of(error)) from None
            copy: Fields = json.loads(json.dumps(reply))
            if command in ("start", "resume"):
                self._technician = Technician(self._world)
            if command in ("start", "resume", "answer", "stop"):
                self.pass_time(0.2)
            source = self._prompt.get("source") if self._prompt and command == "status" else None
            if source and source not in copy.get("activity", {}).get("sources", [source]):
                copy["displayed"] = self._world.plant.display(source)  # for the user to read
            return copy

    def advance(self) -> float:
        """Lets a slice of time pass, and gives the real seconds that are left of it."""
        began_s = time.monotonic()
        speed = 1 if self._waits_for_user() else self._controls.speed
        passed_s = self.pass_time(min(_LONGEST_SLICE_S, _SLICE_S * speed))
        return max(0.002, passed_s / speed - (time.monotonic() - began_s))

    def pass_time(self, seconds: float) -> float:
        """Less, if a prompt comes or goes."""
        with _ONE_RIG:
            machine.attach(self._world)
            self._world.set_fault(_EMERGENCY_STOP, self._controls.emergency_stop)
            began_s, prompt = self.now_s(), self._prompt
            while self.now_s() < began_s + seconds and self._prompt is prompt:
                self._turn()
            return self.now_s() - began_s

    def _waits_for_user(self) -> bool:
        """What is to be read or adjusted may first settle at speed. The rest is in real time."""
        prompt = self._prompt
        if not prompt or self._controls.answers:
            return False
        if prompt["may_fail"] or not (prompt["kind"] == "number" or "adjust" in prompt["key"]):
            return True
        settled = all(each.settled for each in self._world.plant.instruments.values())
        return settled or self.now_s() - self._asked_s > _SETTLING_S

    def _boot(self) -> None:
        clock, usb = Clock(self._world), self._world.usb
        self._loop = MainLoop(clock, self._storage, UsbPort(usb, usb, clock))

    def _turn(self) -> None:
        try:
            self._loop.turn()
        except machine.Reset:
            self._boot()
        self._attendant.attend(self._loop, self._storage)
        if (prompt := self._loop.commands.prompt()) is not self._prompt:
            self._prompt, self._asked_s = prompt, self.now_s()
        if prompt and self._controls.answers:
            text = self._technician.consider(prompt)
            if text is not None:
                self._loop.commands.handle("answer", {"id": prompt["id"], "text": text})
