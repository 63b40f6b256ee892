"""Follows a board until it is at rest. The board runs the same whether it is watched or not."""

from collections.abc import Callable
from contextlib import suppress

from gasrig.common.awake import stay_awake
from gasrig.common.errors import GasrigError
from gasrig.common.text import Text
from gasrig.device.connection import AT_REST, Connection
from gasrig.device.diagnosis import Finding
from gasrig.device.errors import PortError, SilenceError
from gasrig.device.link import Fields

POLL_S = 0.5
_RECONNECTIONS = 4
_WAITING = Text(
    "The board does not answer. Waiting for it to come back.", "控制板无应答，正在等待它恢复连接。"
)


class Observer:
    """How a front end follows work with a board. This one shows nothing, and waits to the end."""

    def tell(self, news: Text) -> None:
        """Something has happened."""

    def found(self, finding: Finding) -> None:
        """A self-test has made a check."""

    def progress(self, what: Text, share: float) -> None:
        """A transfer has come this far."""

    def confirm(self, question: Text) -> bool:
        return True

    def offer(self, question: Text) -> bool:
        """For something that the user did not ask for, so a front end that cannot ask declines."""
        return False

    def warn(self, warning: Text) -> None:
        """The operator has to act on this, wherever they are."""
        self.tell(warning)

    def need_operator(self) -> None:
        """Work that is sure to have prompts is about to start. Raises if nobody could answer."""

    def attend(self, board: Connection, status: Fields) -> bool:
        """Shows a busy rig's status, and returns when the next is due: False to stop watching.

        Meanwhile the board is the front end's, to answer a prompt or to stop the rig.
        """
        board.port.sleep(POLL_S)
        return True

    def rest(self) -> None:
        """The watching or the transfer is over."""


def watch(
    board: Connection, observer: Observer, each: Callable[[Fields], None] | None = None
) -> Fields | None:
    """Gives the status once the rig is at rest, or None if the user leaves before that."""
    stay_awake(True)
    try:
        while True:
            status = _status(board, observer)
            if each:
                each(status)
            if status["state"] in AT_REST:
                return status
            if not observer.attend(board, status):
                return None
    except KeyboardInterrupt:
        return None
    finally:
        stay_awake(False)
        observer.rest()


def _status(board: Connection, observer: Observer) -> Fields:
    for attempt in range(_RECONNECTIONS):
        with suppress(PortError, SilenceError):
            if attempt:
                board.reconnect()
            return board.ask("status")
        if not attempt:
            observer.tell(_WAITING)
    raise GasrigError(
        Text(
            f"The board on {board.port.name} has gone. If it has power it goes on by itself:"
            " connect it, and watch it again (`gasrig run`).",
            f"{board.port.name} 上的控制板已断开。只要没有断电，它会自行继续："
            "请接好后重新查看（`gasrig run`）。",
        )
    )
