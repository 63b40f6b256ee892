"""Copies the firmware onto a board through mpremote, so that it can be cut off at any point."""

import hashlib
import io
import json
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, NamedTuple

from mpremote.transport import Transport, TransportError, TransportExecError

from gasrig.board_files import check_board, load_board, shipped_boards
from gasrig.board_files.chips import CHIPS
from gasrig.common.causes import part_name
from gasrig.common.errors import GasrigError, InputError
from gasrig.common.firmware_words import VIRTUAL_DEVICE
from gasrig.common.progress import Progress
from gasrig.common.spelling import printable
from gasrig.common.text import Text
from gasrig.device.connection import AT_REST, Connection, connect, no_micropython
from gasrig.device.describing import state_text
from gasrig.device.errors import PortError
from gasrig.device.image import BOARD_FILE, BOOT_FILE, MAIN_FILE, firmware_files
from gasrig.device.ports import SerialPort
from gasrig.device.pulling import board_logs
from gasrig.plans.builder import seal

OLDEST_MICROPYTHON = (1, 23)
_VIRTUAL_DEFAULT = "pico-breath"
_PARTIAL = "flash.new"
_CHUNK_BYTES = 2048
_SERIAL_TIMEOUT_S = 10
_NO_SPACE = "28"

# Runs on the board. Only what the firmware owns is listed, so nothing else can be deleted.
_HELPERS = """
import hashlib, machine, os, sys
def digest(path):
    hashed = hashlib.sha256()
    with open(path, 'rb') as file:
        while block := file.read(1024):
            hashed.update(block)
    return hashed.digest().hex()
def survey(folder, owned=None):
    found = {}
    for entry in os.ilistdir(folder):
        path = (folder + '/' + entry[0]).lstrip('/')
        if owned is None or path in owned:
            found.update(survey(path) if entry[1] == 0x4000 else {path: digest(path)})
    return found
def replace(path, new_path, wanted=None):
    if wanted and digest(path) != wanted:
        return False
    parts = new_path.split('/')
    for count in range(1, len(parts)):
        try:
            os.mkdir('/'.join(parts[:count]))
        except OSError:
            pass
    os.rename(path, new_path)
    return True
"""


class Flashed(NamedTuple):
    board: dict[str, Any]
    copied: int
    files: int
    notes: list[Text]
    port: str = ""
    free_bytes: int = 0
    log_bytes: int = 0


def flash(port_name: str, board: dict[str, Any] | None, progress: Progress) -> Flashed:
    """Without a definition, the board keeps the one that it has."""
    _need_rest(port_name)
    with _raw_repl(port_name) as repl:
        facts = "sys.platform, sys.implementation.name, sys.implementation.version[:3]"
        repl.exec("import sys")
        platform, name, version = repl.eval(f"({facts})")
        if name != "micropython":
            raise no_micropython(port_name)
        if version < OLDEST_MICROPYTHON:
            raise GasrigError(
                Text(
                    f"The board has MicroPython {version[0]}.{version[1]}. Install"
                    f" {OLDEST_MICROPYTHON[0]}.{OLDEST_MICROPYTHON[1]} or later, and flash again.",
                    f"控制板上的 MicroPython 是 {version[0]}.{version[1]} 版。请安装"
                    f" {OLDEST_MICROPYTHON[0]}.{OLDEST_MICROPYTHON[1]} 或更新的版本后重新烧录。",
                )
            )
        repl.exec(_HELPERS)
        virtual = repl.eval("machine.unique_id().hex()") == VIRTUAL_DEVICE
        before = _present_board(repl)
        board = board or _same_again(before, virtual)
        chip = CHIPS[board["chip"]]
        if platform != chip.PLATFORM and not virtual:
            raise InputError(
                Text(
                    f"{board['name']} is for a {chip.TITLE}, and the board on {port_name} is"
                    f" {printable(platform)}. Choose another (`--board`).",
                    f"{board['name']} 适用于 {chip.TITLE}，而 {port_name} 上的控制板是"
                    f" {printable(platform)}。请另选配置（`--board`）。",
                )
            )
        bytecode = repl.eval("sys.implementation._mpy & 0xFF")
        flashed = _copy(repl, board, firmware_files(board, bytecode), progress)
    with connect(port_name) as connection:
        connection.set_clock()
        free_bytes = connection.ask("memory")["files_free"]
        log_bytes = sum(board_logs(connection).values())
    corrections = (before or {}).get("corrections", {})
    flashed.notes.extend(
        Text(
            "The correction of {part}, which was {old}, is replaced or gone.",
            "{part}原有的修正值 {old} 已被替换或删除。",
        ).format(part=part_name(name), old=json.dumps(old))
        for name, old in corrections.items()
        if old != board.get("corrections", {}).get(name)
    )
    return flashed._replace(port=port_name, free_bytes=free_bytes, log_bytes=log_bytes)


def _need_rest(port_name: str) -> None:
    port = SerialPort(port_name)
    try:
        hello = Connection(port).greet()
    finally:
        port.close()
    if hello and hello.get("state") not in AT_REST:
        refusal = Text(
            "The rig is {state}, so it cannot be flashed. Wait for it to end, or stop it (`gasrig"
            " stop`).",
            "装置{state}，不能烧录。请等它结束，或将其停止（`gasrig stop`）。",
        )
        raise GasrigError(refusal.format(state=state_text(str(hello.get("state")))))


@contextmanager
def _raw_repl(port_name: str) -> Iterator[Transport]:
    # Late, so that the console starts even where the system cannot list its ports.
    from mpremote.transport_serial import SerialTransport

    try:
        repl = SerialTransport(port_name)
    except TransportError:
        raise PortError(
            Text(
                f"{port_name} has gone, or has been taken. Flash again.",
                f"{port_name} 已断开或被占用。请重新烧录。",
            )
        ) from None
    repl.serial.timeout = repl.serial.write_timeout = _SERIAL_TIMEOUT_S
    try:
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints what it got instead
                repl.enter_raw_repl(timeout_overall=5)
        except (TransportError, OSError):
            raise no_micropython(port_name) from None
        # Makes mpremote wait on the port, and not in naps of 10 ms: three times as fast.
        repl.is_pty = True
        yield repl
    except (TransportError, OSError) as error:
        raise _cut_short(error) from None
    finally:
        with suppress(OSError):
            repl.exit_raw_repl()
        with suppress(OSError):
            repl.close()
        repl.serial.close()


def _cut_short(error: Exception) -> GasrigError:
    cause = str(error)
    if isinstance(error, TransportExecError):
        cause = error.error_output.strip().splitlines()[-1]
    if _NO_SPACE in cause.replace("]", " ").split() or "ENOSPC" in cause:
        return GasrigError(
            Text(
                "The board is full. Its outputs are off. Copy its logs with `mpremote cp`,"
                " remove them with `mpremote rm`, and flash again.",
                "控制板的存储空间已满，输出均已关闭。请用 `mpremote cp` 复制出日志，"
                "用 `mpremote rm` 删除后重新烧录。",
            )
        )
    return GasrigError(
        Text(
            f"Flashing was cut short ({printable(cause)}). The outputs are off, and logs and tuning"
            " are kept. Check the cable, and flash again.",
            f"烧录中断（{printable(cause)}）。输出均已关闭，日志和整定参数仍然保留。"
            "请检查连线后重新烧录。",
        )
    )


def _present_board(repl: Transport) -> dict[str, Any] | None:
    content = bytes(repl.fs_readfile(BOARD_FILE)) if repl.fs_exists(BOARD_FILE) else b""
    line = content.partition(b"\n")[0]
    return json.loads(line) if content == seal(line + b"\n") else None


def _same_again(before: dict[str, Any] | None, virtual: bool) -> dict[str, Any]:
    if before:
        return check_board(before, Text(f"the board's {BOARD_FILE}", f"控制板上的 {BOARD_FILE}"))
    if virtual:
        return load_board(_VIRTUAL_DEFAULT)
    # A guess could drive a pin that is wired as an input.
    raise InputError(
        Text(
            "The board holds no sound board file. Say how it is wired (`--board`): one of "
            f"{', '.join(shipped_boards())}, or your own file.",
            "控制板上没有完好的配置文件。请指定控制板配置（`--board`）：可选 "
            f"{'、'.join(shipped_boards())}，或自己的配置文件。",
        )
    )


def _copy(
    repl: Transport, board: dict[str, Any], files: dict[str, bytes], progress: Progress
) -> Flashed:
    wanted = {path: hashlib.sha256(content).hexdigest() for path, content in files.items()}
    present = repl.eval(f"survey('', {(BOOT_FILE, MAIN_FILE, BOARD_FILE, 'rig')!r})")
    if present == wanted:
        return Flashed(board, 0, len(files), [])
    notes = []
    if BOARD_FILE not in present:
        for path in (BOOT_FILE, MAIN_FILE):
            if present.get(path, wanted[path]) != wanted[path]:
                kept = _set_aside(repl, path)
                notes.append(
                    Text(
                        f"The board's earlier {path} is kept as {kept}.",
                        f"控制板上原有的 {path} 已另存为 {kept}。",
                    )
                )
                del present[path]
    # With main.py gone nothing starts, and boot.py holds the outputs off. It comes back last.
    for path in sorted(present, key=lambda path: path != MAIN_FILE):
        if path == MAIN_FILE or path not in wanted:
            repl.fs_rmfile(path)
            del present[path]
    order = sorted(files, key=lambda path: (path == MAIN_FILE, path != BOARD_FILE, "/" in path))
    stale = [path for path in order if present.get(path) != wanted[path]]
    done_bytes, total_bytes = 0, sum(len(files[path]) for path in stale)
    for path in stale:
        progress(Text.of(path), done_bytes / total_bytes)
        repl.fs_writefile(_PARTIAL, files[path], _CHUNK_BYTES)
        if not repl.eval(f"replace({_PARTIAL!r}, {path!r}, {wanted[path]!r})"):
            raise GasrigError(
                Text(
                    f"{path} reached the board changed. The outputs are off. Try another USB cable,"
                    " and flash again; if it recurs, the board's flash memory is worn.",
                    f"{path} 写入控制板后内容有误，输出均已关闭。请换一根 USB 线重新烧录；"
                    "如果仍然出错，说明控制板的闪存已老化。",
                )
            )
        done_bytes += len(files[path])
    return Flashed(board, len(stale), len(files), notes)


def _set_aside(repl: Transport, path: str) -> str:
    """Keeps the start-up file of whatever program the board ran before."""
    kept = path + ".old"
    while repl.fs_exists(kept):
        kept += ".old"
    repl.exec(f"replace({path!r}, {kept!r})")
    return kept
