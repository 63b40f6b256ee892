"""The ways to the laboratory's boards, or in a demonstration to virtual ones."""

import os
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import write_file
from gasrig.common.firmware_words import BY_HAND
from gasrig.common.text import Text
from gasrig.device.connection import Connection, connect
from gasrig.device.ports import SerialPort, board_ports, serial_ports
from gasrig.workflows.bench.tickets import RUNS, Ticket
from gasrig.workflows.bench.virtual_rig import Controls, VirtualConnection, virtual_port
from gasrig.workflows.run_lifecycle import RIGS

_VIRTUAL_RIGS = {virtual_port(rig): rig for rig in RIGS}
_PORT_NAME = "port.txt"
_LONGEST_NAME = 200
_NO_PORT = Text(
    "A board's port is such as COM5, /dev/ttyACM0 or socket://127.0.0.1:50123.",
    "控制板的端口应形如 COM5、/dev/ttyACM0 或 socket://127.0.0.1:50123。",
)


def instrument_ports() -> list[tuple[str, Text]]:
    """Lists the computer's serial ports that are not boards, with their descriptions."""
    boards = board_ports()
    return [(e.device, Text.of(e.description)) for e in serial_ports() if e.device not in boards]


class Boards:
    def __init__(self, register_folder: Path, *, virtual: bool) -> None:
        self.virtual = virtual
        self.controls = Controls()
        # The one that was last named. Blank: it is found.
        self.port = virtual_port("gas") if virtual else os.environ.get("GASRIG_PORT", "")
        self._folder = register_folder / RUNS
        self._rigs: dict[str, VirtualConnection] = {}
        with suppress(OSError, ValueError):
            self.port = self.port or (self._folder / _PORT_NAME).read_text(encoding="utf-8")

    def choices(self) -> list[tuple[str, Text]]:
        if self.virtual:
            return [(port, RIGS[rig]) for port, rig in _VIRTUAL_RIGS.items()]
        return [(each.device, Text.of(each.description)) for each in serial_ports()]

    def choose(self, port: str) -> None:
        if self.virtual:
            self.port = port if port in _VIRTUAL_RIGS else self.port
            return
        port = port.strip()
        # pyserial has other kinds of address, and some of them write files.
        strange = "://" in port and not port.startswith("socket://")
        if strange or len(port) > _LONGEST_NAME or not port.isprintable():
            raise InputError(_NO_PORT)
        self.port = port
        write_file(self._folder / _PORT_NAME, port.encode("utf-8"))

    def port_for(self, rig: str, in_use: Collection[str]) -> str:
        """The one that was named, or else the one free board that is of this rig, if one is given.

        Failing that it is blank, or one that is in use, so that trying it says what is wrong.
        """
        if self.virtual and rig:
            self.port = virtual_port(rig)
        if self.port:
            return self.port
        every = board_ports()
        free = [each for each in every if each not in in_use]
        if len(free) > 1 and rig:
            free = [each for each in free if _rig_on(each) == rig] or free
        return (free or every)[0] if every and len(free) < 2 else ""

    @contextmanager
    def connected(self, port: str) -> Iterator[Connection]:
        """The port is let go afterwards, for other programs."""
        if not self.virtual:
            with connect(port or None) as board:
                yield board
            return
        if port not in self._rigs:
            rig = _VIRTUAL_RIGS[port]
            self._rigs[port] = VirtualConnection(rig, self._folder / "virtual", self.controls)
        self._rigs[port].pass_time(3)
        yield self._rigs[port]


def _rig_on(port: str) -> str | None:
    """It only greets the board, which may be somebody else's and at other work."""
    with suppress(GasrigError), closing(SerialPort(port)) as opened:
        return (Connection(opened).greet() or {}).get("rig")
    return None


def note_board(ticket: Ticket, board: Connection) -> None:
    ticket.port, ticket.device, ticket.rig = (
        board.port.name,
        board.hello["device"],
        board.hello["rig"],
    )
    numbers = (each.serial_number for each in serial_ports() if each.device == ticket.port)
    ticket.usb_serial_number = next(numbers, None) or ""


def port_now(ticket: Ticket) -> str:
    """A board that was plugged in again may have another name."""
    if ticket.by_hand:
        return BY_HAND
    number = ticket.usb_serial_number
    names = [each.device for each in serial_ports() if number and each.serial_number == number]
    return ticket.port if ticket.port in names or not names else names[0]
