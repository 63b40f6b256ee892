"""Sends a plan, and starts what the rig does with its outputs on."""

from base64 import b64encode
from typing import Any

from gasrig.common.errors import GasrigError
from gasrig.common.text import Text, sentences
from gasrig.device import describing
from gasrig.device.connection import AT_REST, Connection
from gasrig.device.errors import PortError, SilenceError
from gasrig.device.link import Fields

_CHUNK_BYTES = 576  # as base64, well inside a request's 1,024 bytes
_SENSORS_START_S = 2.5


def settled_status(board: Connection) -> Fields:
    """A board that has only just started has not read all its sensors yet."""
    until_s = board.port.now_s() + _SENSORS_START_S
    while (status := board.ask("status"))["faults"] and board.port.now_s() < until_s:
        board.port.sleep(0.2)
    return status


def need_rest(status: Fields) -> None:
    """Refuses if a board's status shows that it is at work."""
    if status["state"] not in AT_REST:
        hint = Text(
            "Watch it (`gasrig run`), or stop it (`gasrig stop`).",
            "可查看（`gasrig run`），或将其停止（`gasrig stop`）。",
        )
        raise GasrigError(sentences(describing.headline(status), hint))


def send_plan(board: Connection, sealed: bytes) -> None:
    """Sends a sealed plan to a board, which checks and stores it."""
    for offset in range(0, len(sealed), _CHUNK_BYTES):
        data = b64encode(sealed[offset : offset + _CHUNK_BYTES]).decode()
        board.ask("plan_write", offset=offset, data=data)
    board.ask("plan_store")


def start(board: Connection, command: str, **arguments: Any) -> Fields:
    """Sets a board's clock, sends the command that starts work, and gives the reply."""
    board.set_clock()  # a reset loses the processor's clock, and every activity ends in one
    try:
        return board.ask(command, **arguments)
    except (PortError, SilenceError) as error:
        hint = Text(
            "It may have started: look at its state (`gasrig status`).",
            "装置可能已经启动，请查看其状态（`gasrig status`）。",
        )
        raise GasrigError(sentences(error.text, hint)) from None
