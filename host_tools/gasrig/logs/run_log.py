"""Reads a log in one pass."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from gasrig.common.errors import InputError
from gasrig.common.firmware_words import NOTHING_HAPPENED, VIRTUAL_DEVICE
from gasrig.common.text import Text
from gasrig.logs.lines import Damage, Line, line_place, read_lines
from gasrig.logs.observed import Answer, Attempt, Break, Reading, RunLog, Why
from gasrig.logs.one_instrument import of_instrument
from gasrig.model.response import Response

__all__ = ["Attempt", "Break", "Reading", "RunLog", "read_log"]

FORMAT_VERSION = 3
_MOST_DAMAGE = 50
_CUE_MS = 500  # a response that begins this soon after an answer was cued by it


def read_log(path: Path, instrument: int | None = None) -> RunLog:
    """With an `instrument`, as if that one had been alone."""
    reader = _Reader(RunLog(path))
    for line in read_lines(path):
        if isinstance(line, Damage):
            reader.take_damage(line)
            continue
        try:
            reader.take(line)
        except (ValueError, KeyError, TypeError, IndexError, RecursionError):
            message = Text("{place} is not what gasrig writes.", "{place}不是 gasrig 写入的内容。")
            raise InputError(message.format(place=line_place(path, line.number))) from None
    return of_instrument(reader.finish(), instrument)


class _Reader:
    def __init__(self, log: RunLog) -> None:
        self._log = log
        self._attempt: Attempt | None = None
        self._responses: dict[str, Response] = {}  # those under way, by source
        self._pressed = (-_CUE_MS, 0)  # when the last answer came, and how long after its key

    def take_damage(self, damage: Damage) -> None:
        log = self._log
        if not log.header:
            raise InputError(
                Text(
                    f"{log.path} is not a gasrig log, or its first line is damaged.",
                    f"{log.path} 不是 gasrig 的日志，或其第一行已损坏。",
                )
            )
        if not log.start or len(log.damage) >= _MOST_DAMAGE:
            first = log.damage[0] if log.damage else damage
            part = (
                Text("and much after it is damaged too", "其后还有多处损坏")
                if log.start
                else Text("which is part of its plan", "该行属于运行计划")
            )
            message = Text(
                "{place} {what}, {part}. No result can be trusted: pull the log from the board"
                " again.",
                "{place}{what}，{part}。所有结果均不可信，请重新从控制板取回日志。",
            )
            place = line_place(log.path, first.number)
            raise InputError(message.format(place=place, what=first.what, part=part))
        log.damage.append(damage)
        if self._attempt:
            del log.attempts[self._attempt.name]
            log.spoiled.append(self._attempt.name)
        self._attempt = None

    def take(self, line: Line) -> None:
        log = self._log
        if line.kind == "trace":
            values = line.content.split(" ")
            log.room.add(line.elapsed_ms, values)
            log.proofs.take_trace(line.elapsed_ms, values)
        elif not log.header:
            self._take_header(line)
        elif line.kind == "plan":
            step = line.fields()
            log.plan.append((line.number, step | {"do": step["do"]}))
        else:
            fields = line.fields()
            log.proofs.take(line, fields)
            if not self._take_run_event(line, fields) and self._attempt:
                self._take_item_event(line, fields, self._attempt)
        log.last = line

    def _take_header(self, line: Line) -> None:
        log = self._log
        if line.kind != "gasrig-log":
            raise InputError(
                Text(f"{log.path} is not a gasrig log.", f"{log.path} 不是 gasrig 的日志。")
            )
        log.header = line.fields()
        if log.header["format"] > FORMAT_VERSION:
            version = log.header["format"]
            raise InputError(
                Text(
                    f"{log.path} is of format {version}. Install a newer gasrig to read it.",
                    f"{log.path} 的格式版本为 {version}，请安装新版 gasrig 后再读取。",
                )
            )

    def _take_run_event(self, line: Line, fields: dict[str, Any]) -> bool:
        log, kind = self._log, line.kind
        if kind == "board":
            log.board = fields
        elif kind == "columns":
            log.room.columns = list(fields["names"])
        elif kind in ("started", "resumed"):
            log.simulated |= fields["device"] == VIRTUAL_DEVICE
            time = datetime.fromisoformat(fields["time"]) if "time" in fields else None
            log.clock_settings.append((line.elapsed_ms, time))
            if kind == "resumed":
                self._resume(line, fields.get("time"))
            else:
                log.start = fields
        elif kind == "item":
            self._begin_item(Attempt(fields["name"], line.number))
        elif kind == "line":
            values, gaps = log.lines.get(fields["source"], (0, 0))
            log.lines[fields["source"]] = (values + fields["values"], gaps + fields["gaps"])
        elif kind == "end":
            log.outcome = fields["outcome"]
            if log.outcome != "finished":
                self._break_off(
                    line, log.outcome, fields.get("cause", ""), fields.get("cause_code")
                )
        elif kind == "trip":
            log.later_trips.append(_why(fields))
        elif kind in ("slept", "clock", "port"):
            log.mishaps.append(line)
        else:
            return False
        return True

    def _begin_item(self, attempt: Attempt) -> None:
        log = self._log
        if earlier := log.attempts.get(attempt.name):
            log.given_up.append(earlier)
            if earlier is self._attempt:  # started again at once, for a retake
                attempt.retaken = list(earlier.retaken)
        self._attempt = log.attempts[attempt.name] = attempt
        self._responses = {}

    def _take_item_event(self, line: Line, fields: dict[str, Any], attempt: Attempt) -> None:
        kind, source = line.kind, fields.get("source")
        # Version 1 timed one response at a time, and did not say whose each line was.
        response = self._responses.get(source or next(iter(self._responses), ""))
        if kind == "reading":
            attempt.readings.append(Reading(line, fields, str(fields.pop("value"))))
        elif kind == "rejected":
            attempt.retaken.append(fields["source"])
        elif kind == "late":
            attempt.late_s = max(attempt.late_s, fields["by_s"])
        elif kind == "round":
            attempt.by_last_round = (len(attempt.readings), tuple(attempt.dropped))
        elif kind == "kept":
            self._keep_rounds(attempt, fields["rounds"])
        elif kind == "response":
            self._begin_response(line, fields, attempt)
        elif kind in ("samples", "answer", "responded") and response:
            self._take_response_event(line, fields, response)
        elif kind == "answer":
            attempt.answers.append(
                Answer(fields["key"], fields["text"], source, (*attempt.dropped,))
            )
            self._pressed = (line.elapsed_ms, fields.get("ago_ms", 0))
        elif kind == "dropped":
            attempt.dropped[fields["source"]] = _why(fields)
            self._responses.pop(fields["source"], None)
        elif kind in ("done", "skipped"):
            attempt.ending, attempt.why = kind, _why(fields) if "cause" in fields else None
            self._attempt = None

    def _keep_rounds(self, attempt: Attempt, rounds: int) -> None:
        """A run by hand goes on after the last whole round of the item that it was in."""
        log = self._log
        if log.given_up and (earlier := log.given_up[-1]).name == attempt.name:
            count, dropped = earlier.by_last_round
            attempt.readings, earlier.readings = earlier.readings[:count], earlier.readings[count:]
            attempt.dropped = {source: earlier.dropped[source] for source in dropped}
            attempt.late_s = earlier.late_s
            at = max(n for n, stop in enumerate(log.breaks) if stop.item == attempt.name)
            log.breaks[at] = replace(log.breaks[at], kept_rounds=rounds)

    def _begin_response(self, line: Line, label: dict[str, Any], attempt: Attempt) -> None:
        answered_ms, ago_ms = self._pressed
        began_ms = line.elapsed_ms - (ago_ms if line.elapsed_ms - answered_ms < _CUE_MS else 0)
        source = label["source"]
        earlier = (each.zeros for each in attempt.responses if each.label["source"] == source)
        response = Response(label, line.number, began_ms, zeros=next(earlier, {}))
        if "zero" in label:
            response.zeros[began_ms] = label["zero"]
        label["late_ms"] = line.elapsed_ms - began_ms
        attempt.responses.append(response)
        self._responses[source] = response

    def _take_response_event(self, line: Line, fields: dict[str, Any], response: Response) -> None:
        if line.kind == "samples":
            late_ms = response.label["late_ms"]
            points = fields["points"]
            response.points += [((ms + late_ms) / 1000, float(text)) for ms, text in points]
        elif line.kind == "answer":
            response.presses_s = response.presses_s or []
            if fields["text"] != NOTHING_HAPPENED:
                pressed_ms = line.elapsed_ms - fields.get("ago_ms", 0)
                response.presses_s.append(max(0, pressed_ms - response.began_ms) / 1000)
        else:
            why = fields.get("cause_code", ["unsettled"])[0]
            response.ending = "settled" if fields["settled"] else why
            del self._responses[response.label["source"]]

    def _break_off(self, line: Line, outcome: str, cause: str, code: object = None) -> None:
        item = self._attempt.name if self._attempt else None
        stop = Break(line.number, line.elapsed_ms, outcome, cause, item, cause_code=code)
        self._log.breaks.append(stop)
        self._attempt = None

    def _resume(self, line: Line, time: str | None) -> None:
        log = self._log
        if log.outcome == "unfinished":
            self._break_off(line, "interrupted", "the power failed, or the board was reset")
        if log.breaks:
            log.breaks[-1] = replace(log.breaks[-1], resumed=True, resumed_at=time)
        log.outcome = "unfinished"

    def finish(self) -> RunLog:
        log = self._log
        if not (log.start and log.plan):
            number = log.last.number
            where = (
                Text(
                    f"ends at line {number}, before its run begins",
                    f"在第 {number} 行结束，此时运行尚未开始",
                )
                if log.header
                else Text("ends at once", "没有内容")
            )
            message = Text(
                "{path} {where}. Pull it from the board again.",
                "{path} {where}。请重新从控制板取回日志。",
            )
            raise InputError(message.format(path=log.path, where=where))
        if log.outcome == "unfinished":
            self._break_off(log.last, "unfinished", "")
        return log


def _why(fields: dict[str, Any]) -> Why:
    return Why(fields["cause"], fields.get("cause_code"))
