"""The console as a Windows program, and the black window of a command."""

import ctypes
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from gasrig.cli.desktop.window import CLASS_NAME
from gasrig.common.keyboard import is_terminal
from gasrig.logs.folder import find_run
from gasrig.logs.run_log import read_log
from host_tools.by_hand.test_in_real_time import FOLDER, RUN, operate, write_job
from host_tools.by_hand.test_in_real_time import command as typed_command
from host_tools.register.conftest import fresh  # noqa: F401
from support.holding import held, windows_only
from support.micropython import ROOT

pytestmark = [windows_only, pytest.mark.slow]

# From Windows' documentation.
WM_CLOSE, WM_QUERYENDSESSION, WM_ENDSESSION, WM_GETTEXT, WM_COMMAND = 0x10, 0x11, 0x16, 0xD, 0x111
IDOK, IDYES, IDNO, DIALOG = 1, 6, 7, "#32770"
QUIET = (
    "import runpy, webbrowser; webbrowser.open = print; runpy.run_module({!r}, run_name='__main__')"
)


def until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def window(kind):
    return ctypes.windll.user32.FindWindowW(kind, None)


def words(handle):
    user, texts, part = ctypes.windll.user32, [], 0
    while part := user.FindWindowExW(handle, part, None, None):
        user.SendMessageW(part, WM_GETTEXT, 2000, text := ctypes.create_unicode_buffer(2000))
        texts.append(text.value)
    return "\n".join(texts)


def answer(button):
    """Gives what the message said."""
    user = ctypes.windll.user32
    until(lambda: user.IsWindowVisible(window(DIALOG)))
    said = words(box := window(DIALOG))
    user.PostMessageW(box, WM_CLOSE if button == IDOK else WM_COMMAND, button, 0)
    until(lambda: not user.IsWindow(box))
    return said


@contextmanager
def program(folder, *options, first=""):
    places = dict.fromkeys(("LOCALAPPDATA", "TEMP", "TMP"), str(folder))
    command = [sys.executable, "-uc", first + QUIET.format("gasrig.cli.desktop"), *options]
    with subprocess.Popen(command, env=os.environ | places, stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def logged(folder):
    return "".join(path.read_text("utf-8") for path in folder.glob("gasrig/logs/*.log"))


def test_closing_asks_first_and_then_tidies_up(tmp_path):
    with program(tmp_path, "--demo") as process:
        address = process.stdout.readline().decode().strip()
        main = window(CLASS_NAME)
        assert "This is a demo" in words(main)
        ctypes.windll.user32.PostMessageW(main, WM_CLOSE, 0, 0)
        assert "End the console?" in answer(IDNO)
        assert process.poll() is None and list(tmp_path.glob("gasrig-demo-*"))
        ctypes.windll.user32.PostMessageW(main, WM_CLOSE, 0, 0)
        answer(IDYES)
        assert process.wait(60) == 0
    assert not list(tmp_path.glob("gasrig-demo-*"))
    assert "has ended" in logged(tmp_path) and address.partition("=")[2] not in logged(tmp_path)


def test_windows_may_shut_an_idle_console_down(tmp_path):
    with program(tmp_path, "--dir", tmp_path / "新 台账") as process:
        process.stdout.readline()
        main = window(CLASS_NAME)
        assert "新 台账" in words(main)
        assert ctypes.windll.user32.SendMessageW(main, WM_QUERYENDSESSION, 0, 0)
        ctypes.windll.user32.SendMessageW(main, WM_ENDSESSION, 1, 0)
        assert process.wait(60) == 0
    assert "has ended" in logged(tmp_path)


TUNING = (
    "from gasrig.workflows.bench import station;"
    "station.Station.going = [station.Task('tune', 'COM5')];"
)


def test_work_that_is_going_on_is_named_and_holds_up_a_shutdown(tmp_path, fresh):  # noqa: F811
    register = shutil.copytree(fresh, tmp_path / "台账")
    with program(tmp_path, "--dir", register, first=TUNING) as process:
        process.stdout.readline()
        main = window(CLASS_NAME)
        assert not ctypes.windll.user32.SendMessageW(main, WM_QUERYENDSESSION, 0, 0)
        ctypes.windll.user32.PostMessageW(main, WM_CLOSE, 0, 0)
        assert "still going on: Tuning" in answer(IDYES)
        assert "The rig on COM5 goes on by itself" in answer(IDOK)
        assert process.wait(60) == 0


@pytest.mark.parametrize(
    ("first", "cause"),
    [("", "数据库已损坏"), ("import sys; sys.modules['django'] = None; ", "请重新安装")],
    ids=["a damaged register", "a lost library"],
)
def test_a_failure_to_start_is_put_plainly_and_logged(tmp_path, first, cause):
    (tmp_path / "register.sqlite3").write_bytes(b"not a database" * 100)
    with program(tmp_path, "--dir", tmp_path, "--lang", "zh", first=first) as process:
        said = answer(IDOK)
        assert process.wait(60) == 3
    (log,) = tmp_path.glob("gasrig/logs/*.log")
    assert "控制台未能启动" in said and cause in said and log.name in said
    assert "Traceback" not in said and "Traceback" in logged(tmp_path)


GUARDED = """
import atexit, ctypes, pathlib, sys
from gasrig.cli.black_window import guard_window
from gasrig.common.keyboard import is_terminal
kernel = ctypes.windll.kernel32
def note():
    kernel.GetConsoleMode(kernel.GetStdHandle(-10), mode := (ctypes.c_uint * 1)())
    with open(sys.argv[1], "a") as file:
        print(is_terminal(sys.stdin), bool(mode[0] & 0x40), file=file)
kernel.SetConsoleMode(kernel.GetStdHandle(-10), 0xC7)
atexit.register(note)
note()
guard_window()
note()
"""


def test_quick_edit_is_off_for_as_long_as_the_command_runs(tmp_path):
    command = [sys.executable, "-c", GUARDED, tmp_path / "modes"]
    subprocess.run(command, creationflags=subprocess.CREATE_NO_WINDOW, check=True)
    assert (tmp_path / "modes").read_text().splitlines() == ["True True", "True False", "True True"]


def test_nul_is_no_terminal():
    with open(os.devnull, encoding="ascii") as nothing:
        assert nothing.isatty() and not is_terminal(nothing)


def test_windows_is_asked_to_stay_awake_while_a_rig_is_watched():
    from gasrig.device.watching import Observer, watch

    class Board:
        def ask(self, command):
            return {"state": "running"}

    def state():
        kernel = ctypes.windll.kernel32
        before = kernel.SetThreadExecutionState(ctypes.c_uint(0x80000000))
        kernel.SetThreadExecutionState(before)
        return before & 3

    observer, during = Observer(), []
    observer.attend = lambda *_: during.append(state())
    watch(Board(), observer)
    assert (during, state()) == ([3], 0)


def test_with_no_python_the_batch_file_says_which_to_get(tmp_path):
    import launch

    system = {"PATH": os.path.dirname(os.environ["COMSPEC"])}
    command = [os.environ["COMSPEC"], "/c", ROOT / "console-demo.bat"]
    done = subprocess.run(
        command,
        env=os.environ | system,
        cwd=tmp_path,
        input=b"\n",
        capture_output=True,
        check=False,
    )
    assert f"Get the 64-bit Python {launch.VERSIONS[-1]}".encode() in done.stdout


# Windows starts a thread at CtrlRoutine to say that the window is being closed.
CLOSED_WHEN_READY = """
import ctypes, sys, webbrowser
from gasrig.cli import main
webbrowser.open = lambda address: ctypes.windll.kernelbase.CtrlRoutine(2)
main()
"""


def test_a_closed_black_window_still_tidies_up(tmp_path):
    places = dict.fromkeys(("LOCALAPPDATA", "TEMP", "TMP"), str(tmp_path))
    command = [sys.executable, "-c", CLOSED_WHEN_READY, "console", "--demo", "--port", "0"]
    subprocess.run(command, env=os.environ | places, capture_output=True, timeout=240, check=False)
    assert "Serving" in logged(tmp_path) and "has ended" in logged(tmp_path)
    assert not list(tmp_path.glob("gasrig-demo-*"))


def test_a_run_by_hand_goes_on_and_keeps_its_readings_while_its_log_is_held(tmp_path):
    write_job(tmp_path)
    log = tmp_path / FOLDER / "run.log"
    with ExitStack() as hold, typed_command(tmp_path, *RUN) as process:
        operate(process, until=lambda prompt: True)
        hold.enter_context(held(log))
        print(file=process.stdin, flush=True)
        said = operate(process, until=lambda prompt: "pen the 50.0" in prompt)
        time.sleep(6)  # longer than anything in gasrig waits
        assert process.poll() is None, said + process.stdout.read()
        process.stdin.close()
        assert "--manual --resume" in process.stdout.read()
    assert read_log(find_run(log).log).outcome == "interrupted"
    assert b'"21.5"' in log.read_bytes()
