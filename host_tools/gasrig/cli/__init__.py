"""The `gasrig` command. Each command imports its workflow late, so that --help is quick."""

import atexit
import gc
import io
import sys
from importlib import import_module

from gasrig.cli.help_pages import described
from gasrig.cli.parsing import UsageError, group
from gasrig.cli.terminal import say
from gasrig.common.errors import GasrigError, system_reason
from gasrig.common.text import Text, located

# Each is a function, or a `group` of them, in the module of its name.
COMMANDS = (
    "console",
    "simulate",
    "analyze",
    "report",
    "template",
    "amend",
    "lab",
    "validate",
    "drawings",
    "flash",
    "commission",
    "selftest",
    "probe",
    "tune",
    "run",
    "status",
    "stop",
    "clear",
    "pull",
    "virtual_board",
)
_INTERRUPTED = 130  # the exit status that Typer gives Ctrl-C
_SYSTEM_FAULT = Text(
    "{reason}. Check the path, and close the file if another program has it open.",
    "{reason}。请检查路径；如果文件已被其他程序打开，请先关闭。",
)


@described(
    Text(
        "Run gas-instrument calibration rigs, and compute their results.",
        "控制气体仪器校准装置，并计算校准结果。",
    )
)
def _gasrig() -> None:
    pass


app = group(_gasrig, *(getattr(import_module(f"{__name__}.{name}"), name) for name in COMMANDS))


def main() -> None:
    """Runs the command line, and exits with its status."""
    # Libraries load many objects and free none, so collecting them is only time lost.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # A GBK console cannot print every sign; that must not cost the user a result.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        status = app(prog_name="gasrig", standalone_mode=False) or 0
    except UsageError as error:
        print(*map(say, error.preface), "", sep="\n", file=sys.stderr)
        status = _complain(error.text, error.exit_status)
    except GasrigError as error:
        status = _complain(error.text, error.exit_status)
    except OSError as error:
        reason = located(error.filename, system_reason(error))
        status = _complain(_SYSTEM_FAULT.format(reason=reason), 1)
    if status == _INTERRUPTED:
        _complain(Text("Interrupted.", "已中断。"), status)
    sys.exit(status)


def _complain(text: Text, status: int) -> int:
    print(say(located("gasrig", text)), file=sys.stderr)
    return status
