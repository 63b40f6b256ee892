"""Begins a run's log, or takes it up again."""

import json

from micropython import const

from rig import VERSION
from rig.base.causes import Cause
from rig.base.errors import RefusedError
from rig.base.storage import Storage
from rig.board.hardware import Hardware
from rig.runs.checking import CheckedPlan
from rig.runs.log import Log, as_json, log_name
from rig.runs.plan import PLAN_FILE, ROTAMETER_FILE, read_step

_UNNAMED_LOG = "run.new"
_SPARE_BYTES = const(32768)  # for littlefs's own blocks, the header and the state file
_MOST_THINNING = const(3)


class Opening:
    def __init__(
        self,
        number: int,
        storage: Storage,
        hardware: Hardware,
        plan: CheckedPlan,
        columns: list[str],
        device: str,
    ) -> None:
        self._number = number
        self._storage = storage
        self._hardware = hardware
        self._plan = plan
        self._columns = columns
        self._device = device
        self.log = Log(storage, log_name(number))

    def create(self, boot: int, tuning: dict[str, float]) -> None:
        self._fit_trace(0)
        # Under another name until the header is whole, so a power cut leaves no half-made log.
        log = self.log
        log.name = _UNNAMED_LOG
        self._storage.write(log.name, b"")
        # In its plan's format, so that whatever wrote the plan can read the log.
        version = self._plan.header["format"]
        header = (("format", version), ("run", self._number), ("plan", self._plan.hash))
        log.append(0, "gasrig-log", as_json(header))
        offset = 0
        while True:
            step, line = read_step(self._storage, PLAN_FILE, offset)
            if not step:
                break
            offset += len(line)
            log.append(0, "plan", line.decode().strip().replace("\r", " "))
            if log.due(0):
                log.save()
        self._log_setting_out("started", boot, tuning)
        self._storage.rename(log.name, log_name(self._number))
        log.name = log_name(self._number)

    def reopen(self, boot: int, tuning: dict[str, float], finished_items: set[str]) -> None:
        try:
            self.log.take_up()
        except ValueError:
            raise RefusedError(
                Cause("log_damaged", "that run's log is damaged: pull it, and start a new run")
            )
        plan_hash = None
        for fields in self.log.events((b"gasrig-log", b"done", b"skipped")):
            if "plan" in fields:
                plan_hash = fields["plan"]
            else:
                finished_items.add(fields["name"])
        if plan_hash != self._plan.hash:
            raise RefusedError(
                Cause("plan_changed", "the board's plan is no longer that run's: start a new run")
            )
        self._fit_trace(self._storage.size(self.log.name) or 0)
        self._log_setting_out("resumed", boot, tuning)

    def _fit_trace(self, logged_bytes: int) -> None:
        """Thins it to the room that is left, as no reading comes from it."""
        header = self._plan.header
        trace_bytes = int(header["max_s"] / header["trace_s"]) * (48 + 8 * len(self._columns))
        other_bytes = _SPARE_BYTES + max(0, self._plan.log_bytes - logged_bytes)
        needed = other_bytes + trace_bytes // _MOST_THINNING
        free = self._storage.free_bytes()
        if needed > free:
            raise RefusedError(
                Cause(
                    "no_room",
                    "the log may need %d KiB and %d KiB are free: pull the old logs, with --delete",
                    needed // 1024,
                    free // 1024,
                )
            )
        header["trace_s"] *= 1 + trace_bytes // (free - other_bytes + 1)

    def _log_setting_out(self, kind: str, boot: int, tuning: dict[str, float]) -> None:
        log, hardware = self.log, self._hardware
        log.append(log.last_ms, "board", json.dumps(hardware.board))
        log.append(log.last_ms, "tuning", as_json(tuple(sorted(tuning.items()))))
        log.append(log.last_ms, "columns", as_json((("names", self._columns),)))
        try:
            last = self._storage.load(ROTAMETER_FILE)
            log.append(log.last_ms, "last_rotameter", as_json(tuple(sorted(last.items()))))
        except (RefusedError, OSError):
            pass  # the record then says that none is known
        facts = (("firmware", VERSION), ("device", self._device), ("boot", boot))
        log.append(log.last_ms, kind, as_json(facts + (("time", hardware.wall_time()),)))
        log.save()
