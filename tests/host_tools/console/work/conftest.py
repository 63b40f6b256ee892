from contextlib import contextmanager

import pytest

from gasrig.workflows.lab import standards
from host_tools.console.work.cabled import Cabled
from host_tools.console.work.technician import STANDARDS, Technician


@pytest.fixture(autouse=True)
def no_real_ports(monkeypatch):
    """A board that happens to be plugged in must not be found."""
    monkeypatch.delenv("GASRIG_PORT", raising=False)
    monkeypatch.setattr("serial.tools.list_ports.comports", list)


@pytest.fixture
def equipped(lab):
    """With an alarm's cylinder and a clock, beside the three cylinders."""
    for table in STANDARDS:
        standards.save_standard(lab.register, lab.approver, table)
    return lab


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    """Gives a function that plugs another rig's board in."""
    rigs = {}

    @contextmanager
    def connect(port):
        rigs[port].reconnect()
        yield rigs[port]

    def plugged(rig):
        port = f"COM{len(rigs) + 5}"
        rigs[port] = Cabled(rig, tmp_path / f"board-{port}", port)
        return rigs[port]

    boards = "gasrig.workflows.bench.boards"
    monkeypatch.setattr(f"{boards}.connect", connect)
    monkeypatch.setattr(f"{boards}.board_ports", lambda: list(rigs))
    monkeypatch.setattr(f"{boards}._rig_on", lambda port: rigs[port].hello["rig"])
    monkeypatch.setattr("gasrig.workflows.bench.running._SEEK_EVERY_S", 0.05)
    return plugged


@pytest.fixture
def board(plug_in):
    return plug_in("gas")


@pytest.fixture
def technician(equipped, visitor):
    return Technician(visitor)
