"""Trying a job's wired sources, with the firmware's own parsers and no run."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import Text, located
from gasrig.common.toml_files import read_toml
from gasrig.device import starting
from gasrig.device.connection import Connection, Where, connect
from gasrig.device.link import Fields, cause_in
from gasrig.lines.hints import float_in_each_order, hint
from gasrig.lines.probing import BoardLine, PcProbe
from gasrig.lines.search.offers import Displayed
from gasrig.lines.search.registers import RegisterSearch
from gasrig.lines.search.streams import stream_offers
from gasrig.plans.model_settings import add_to_file
from gasrig.plans.sources import on_pc
from gasrig.workflows.probe_sources import SETTINGS, model_settings, wired_sources
from gasrig.workflows.probe_sources import Tried as Tried
from rig.drivers.modbus_ascii import ModbusAscii
from rig.instruments.probe import Tap

LONGEST_S = 7200
_USUAL_S, _WHILE_BYTES_COME_S = 5, 12
_SEARCHED_TICKS = 600
_TICK_S = 0.1
_KEPT_BYTES = 400

Watcher = Callable[[Mapping[str, Tried]], None]


def probe_job(
    path: Path,
    where: Where = None,
    seconds: float | None = None,
    watcher: Watcher | None = None,
    displayed: Mapping[str, str] | None = None,
) -> dict[str, Tried]:
    """Reads a job file's wired sources for a while, and gives what each sent."""
    return _probe(
        wired_sources(read_toml(path), str(path), displayed or {}), where, seconds, watcher
    )


def probe(
    sources: Mapping[str, Mapping[str, Any]],
    where: Where = None,
    seconds: float | None = None,
    watcher: Watcher | None = None,
    displayed: Mapping[str, str] | None = None,
) -> dict[str, Tried]:
    """`sources` are a job's tables, by name. The board is sought only if one is wired to it.

    With no `seconds`, it takes five, and longer while a slow source has yet to give a value.
    `displayed` is what their displays show, by name. The name "" is that of the only source.
    """
    content = {"sources": {name: dict(table) for name, table in sources.items()}}
    return _probe(wired_sources(content, SETTINGS, displayed or {}), where, seconds, watcher)


def keep_settings(job: Path, tried: Mapping[str, Tried], path: Path) -> None:
    """Those of the job's own that agreed with the display."""
    found = model_settings(read_toml(job), [name for name, each in tried.items() if each.agrees])
    if not found:
        words = Text(
            "nothing was kept. That needs the job's spec, a model among its details, and settings"
            " of its own that agree with the display (`--displayed`).",
            "未保存任何设置。任务中须写明 spec 和 details 中的 model，且其设置的读数与示值一致"
            "（`--displayed`）。",
        )
        raise InputError(located(path, words))
    add_to_file(path, found)


def _probe(
    tried: dict[str, Tried], where: Where, seconds: float | None, watcher: Watcher | None
) -> dict[str, Tried]:
    if seconds is not None and not 0 < seconds <= LONGEST_S:
        raise InputError(
            Text(
                f"The time must be more than 0 and at most {LONGEST_S} s.",
                f"试读时间应大于 0 且不超过 {LONGEST_S} s。",
            )
        )
    on_board = [name for name, each in tried.items() if not on_pc(each.step.get("port", ""))]
    with ExitStack() as stack:
        board = stack.enter_context(_board_at_rest(where)) if on_board else None
        steps = [each.step for name, each in tried.items() if name not in on_board]
        trial = _Trial(tried, stack.enter_context(closing(PcProbe(steps))), board, watcher)
        for name, each in tried.items():
            if each.displayed and each.step["via"] == "modbus":
                trial.search_registers(name, each.displayed)
        trial.read(on_board, seconds)
    return tried


class _Trial:
    def __init__(
        self,
        tried: dict[str, Tried],
        pc: PcProbe,
        board: Connection | None,
        watcher: Watcher | None,
    ) -> None:
        self._tried, self._pc, self._board = tried, pc, board
        self._show: Callable[[], None] = partial(watcher, tried) if watcher else lambda: None
        self._now_s = board.port.now_s if board else time.monotonic
        self._ticks: dict[str, list[bytes]] = {}  # by port: what came in each

    def _sleep(self, seconds: float) -> None:
        self._show()
        (self._board.port.sleep if self._board else time.sleep)(seconds)

    def search_registers(self, name: str, displayed: Displayed) -> None:
        before = self._tried[name]
        step, port = before.step, before.step["port"]
        if port in self._pc.lines:
            tap, uart = self._pc.taps[port], self._pc.uarts[port]
        else:
            assert self._board
            tap = uart = Tap(BoardLine(partial(self._board.ask, "probe"), step))
        uart = ModbusAscii(uart) if step.get("framing") == "ascii" else uart
        search = RegisterSearch(
            uart, before.given | {"register": step["register"]}, self._now_s, self._sleep
        )
        offers = search.offers(displayed)
        down = self._pc.lines[port].fault if port in self._pc.lines else None
        if not (search.was_answered or down):
            offers = search.offers(displayed, widely=True)
        framing = step.get("framing") or getattr(uart, "framing", None)
        if framing:
            offers = [replace(each, keys=each.keys | {"framing": framing}) for each in offers]
        after = replace(before, offers=tuple(offers), framing=framing)
        after = replace(after, sent=tap.sent, received=tap.received[-_KEPT_BYTES:])
        if not search.was_answered:
            silent = Text("does not answer", "无应答")
            after = replace(after, fault=down or silent, hint=hint(step, ["no_answer"], b""))
        self._tried[name] = after
        self._sleep(max((each.keys.get("gap_s", 0) for each in offers), default=0))

    def read(self, on_board: list[str], seconds: float | None) -> None:
        tried, pc, board = self._tried, self._pc, self._board
        names = [
            n for n, each in tried.items() if not (each.lacks and each.step["via"] == "modbus")
        ]
        pc.configs = {name: step for name, step in pc.configs.items() if name in names}
        if board:
            board.ask("probe", clear=True)
            for name in (name for name in on_board if name in names):
                board.ask("probe", source=tried[name].step)
        began_s, search_at_s = self._now_s(), _USUAL_S
        while names:
            tick_s = self._now_s()
            spent_s = tick_s - began_s
            for state in (pc.tick(int(spent_s * 1000)), *([board.ask("probe")] if board else [])):
                self._take(state)
            is_over = spent_s >= (seconds or max(_patience_s(tried[name]) for name in names))
            if is_over or spent_s >= search_at_s:
                search_at_s += _USUAL_S
                self._search_streams()
            if is_over:
                break
            self._sleep(max(0, tick_s + _TICK_S - self._now_s()))
        self._show()

    def _take(self, state: Fields) -> None:
        for port, (_, received) in state["lines"].items():
            ticks = self._ticks.setdefault(port, [])
            # Of a long silence, only that there was one matters.
            if received or len(ticks) < 10 or any(ticks[-10:]):
                ticks[:] = [*ticks[-_SEARCHED_TICKS:], bytes.fromhex(received)]
        for name in state["sources"]:
            self._tried[name] = _updated(self._tried[name], state, self._pc)

    def _search_streams(self) -> None:
        for name, each in self._tried.items():
            if each.displayed and each.step["via"] != "modbus" and each.received:
                offers = stream_offers(self._ticks[each.step["port"]], each.displayed, each.given)
                self._tried[name] = replace(each, offers=tuple(offers))


def _patience_s(tried: Tried) -> float:
    if tried.values or tried.offers:
        return _USUAL_S
    if tried.step["via"] == "modbus" and tried.sent and not tried.glitches:
        return _WHILE_BYTES_COME_S if tried.received or not tried.framing else _USUAL_S
    return _USUAL_S if tried.glitches else max(_USUAL_S, float(tried.step["period_s"]) + 3)


@contextmanager
def _board_at_rest(where: Where) -> Iterator[Connection]:
    with connect(where) as board:
        starting.need_rest(starting.settled_status(board))
        board.need_same_firmware()
        try:
            yield board
        finally:
            with suppress(GasrigError):
                board.ask("probe", clear=True)


def _updated(before: Tried, state: Fields, pc: PcProbe) -> Tried:
    step = before.step
    now, port = state["sources"][step["name"]], step.get("port")
    sent, received = map(bytes.fromhex, state["lines"].get(port, ("", "")))
    fault = cause_in(now, "fault") if now["fault"] else None
    down = pc.lines[port].fault if fault and port in pc.lines else None
    # A source's own fault says more than that its caller has since hung up.
    down = None if now["glitches"] and not now["values"] else down
    received = (before.received + received)[-_KEPT_BYTES:]
    framing = step.get("framing") or getattr(pc.uarts.get(port or ""), "framing", None)
    if before.lacks and (received or down):  # the stand-ins' faults mean nothing
        return replace(
            before,
            fault=None if received else down,
            sent=sent or before.sent,
            received=received,
            hint=None,
        )
    return replace(
        before,
        value=now["value"],
        fault=down or fault,
        values=now["values"],
        glitches=now["glitches"],
        sent=sent or before.sent,
        received=received,
        framing=framing,
        byte_orders=float_in_each_order(step, bytes.fromhex(now["registers"])),
        hint=hint(step, now["fault_code"], received) if fault and not down else None,
    )
