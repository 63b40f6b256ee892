"""The virtual board on a pseudo-terminal: real MicroPython, which is flashed like any board."""

import os
import select
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from gasrig.common.bundled_files import BOARDS_DIR, FIRMWARE_DIR
from gasrig.common.errors import GasrigError
from gasrig.common.keyboard import Keyboard
from gasrig.common.text import Text
from gasrig.simulation.virtual_board.notes import note_text

PORT_NAME = "port"
_FLASH_NAME = "flash.img"
_POLL_S = 0.1
_CHUNK_BYTES = 4096


def available() -> bool:
    """Whether this computer can run the virtual board on real MicroPython."""
    return os.name == "posix" and find_spec("micropython_unix") is not None


class _Cable:
    """A pseudo-terminal under a lasting name. It is made anew at a reset, as a USB port is."""

    def __init__(self, link: Path) -> None:
        import tty

        self._link = link
        # The far end stays open here too, so that programs may come and go.
        self.near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self.near, False)
        link.unlink(missing_ok=True)
        link.symlink_to(os.ttyname(self._far))

    def send(self, data: bytes) -> None:
        """What nobody reads is lost."""
        while data and select.select([], [self.near], [], _POLL_S)[1]:
            with suppress(BlockingIOError):
                data = data[os.write(self.near, data) :]

    def pull_out(self) -> None:
        self._link.unlink(missing_ok=True)
        os.close(self.near)
        os.close(self._far)


def serve(
    folder: Path,
    speed: int,
    answers: bool,
    ready: Callable[[str], None],
    say: Callable[[Text], None],
) -> None:
    """Runs until interrupted."""
    import fcntl

    with (folder / _FLASH_NAME).open("ab") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise GasrigError(
                Text(
                    f"A virtual board is already running in {folder}. Use it, or give another"
                    " --dir.",
                    f"{folder} 中已有虚拟控制板在运行。请直接使用，或用 --dir 另选文件夹。",
                )
            ) from None
        orders_out, orders_in = os.pipe()
        script = BOARDS_DIR / "virtual" / "pty_board" / "__main__.py"
        arguments = (folder / _FLASH_NAME, f"/dev/fd/{orders_out}", speed, int(answers))
        command = (sys.executable, "-m", "micropython_unix", "-X", "heapsize=4M", script)
        with subprocess.Popen(
            [str(word) for word in (*command, *arguments)],
            env=os.environ | {"MICROPYPATH": f"{FIRMWARE_DIR}:{BOARDS_DIR}"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
            pass_fds=(orders_out,),
            start_new_session=True,  # the user's Ctrl-C is not the board's
        ) as board:
            try:
                _relay(board, folder.absolute() / PORT_NAME, orders_in, ready, say)
            finally:
                board.kill()
                os.close(orders_in)
                os.close(orders_out)


def _relay(
    board: "subprocess.Popen[bytes]",
    link: Path,
    orders: int,
    ready: Callable[[str], None],
    say: Callable[[Text], None],
) -> None:
    assert board.stdin and board.stdout and board.stderr
    usb_in, usb_out, notes = board.stdin.fileno(), board.stdout.fileno(), board.stderr.fileno()
    keyboard, cable = Keyboard(), _Cable(link)
    try:
        ready(str(link))
        while True:
            readable = select.select([cable.near, usb_out, notes], [], [], _POLL_S)[0]
            if usb_out in readable and (data := os.read(usb_out, _CHUNK_BYTES)):
                cable.send(data)
            elif notes in readable:
                note = board.stderr.readline().decode(errors="replace")
                if not note:
                    raise GasrigError(
                        Text(
                            "The virtual board's MicroPython has ended. Start it again.",
                            "虚拟控制板的 MicroPython 已退出，请重新启动。",
                        )
                    )
                if note == "reset\n":
                    cable.pull_out()
                    cable = _Cable(link)
                    continue
                say(note_text(note.rstrip()))
            if cable.near in readable:
                with suppress(BlockingIOError, BrokenPipeError):
                    os.write(usb_in, os.read(cable.near, _CHUNK_BYTES))
            if order := keyboard.line(0):
                os.write(orders, order[:100].encode(errors="replace") + b"\n")
    finally:
        cable.pull_out()
