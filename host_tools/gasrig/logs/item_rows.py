"""The rows that a run's items give. Readings that give no result stay, as partial rows."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from statistics import fmean
from typing import Any

from gasrig.common.firmware_words import NOTHING_HAPPENED
from gasrig.common.text import Text, located
from gasrig.logs.labels import reading_label
from gasrig.logs.lines import line_place
from gasrig.logs.observed import Attempt, Reading, RunLog
from gasrig.logs.proof_checks import proof_rows
from gasrig.metrology.rounding import decimal_places
from gasrig.model.response import STEADY, UNRESOLVED
from gasrig.model.specification import LoggedValue, Specification
from gasrig.model.terms import Outcome
from gasrig.sheets.faults import SheetFault
from gasrig.sheets.rows import Row

_NO_DEFECT = ("no defect", "正常")  # as either language's prompt offers it
_BRANCHES_AS_SET = ("all as set", "均正常")
_ZERO_TO_STATE = 0.02  # of the steady reading

_UNRESOLVED = Text(
    "No response time is given: the values that came from the instrument were too far apart,"
    " or outside its output's range, when it responded.",
    "响应过程中收到的示值间隔过大或超出仪器的输出范围，无法得出响应时间。",
)
_STALE_MARK = Text(
    "No response time is given: the zero drifted too fast for the 90 % point to be watched for.",
    "零点漂移过快，无法目视判定示值达到 90 % 的时刻，未给出响应时间。",
)
_FROM_ZERO = Text(
    "In the response trials the reading on zero gas was not zero. Each time runs to 90 % of"
    " the way from the reading on zero gas to the steady reading.",
    "测量响应时间时零点示值不为零，各次时间按示值由零点读数升至稳定示值的 90 %（扣除零点）计算。",
)
_BY_EYE = Text(
    "The instrument reports too seldom for its response to be timed by wire, so the operator"
    " timed it from its display.",
    "仪器上报间隔过长，响应时间由校准员观察显示屏按键计时。",
)
_BRANCH_OFF = Text(
    "When the run ended, this instrument's flow was no longer as set.",
    "运行结束时，本仪器的通气流量已偏离设定值。",
)
_BRANCH_UNSEEN = Text(
    "This instrument's flow was set at the start, and not checked again at the end.",
    "本仪器的通气流量在开始时调定，结束时未再次核查。",
)
_NO_RESULT = Text('"{row}" gives no result: {why}', "“{row}”无法得出结果：{why}")


def log_row(place: Text, *cells: object) -> Row:
    return Row(place, tuple(map(str, cells)), has_columns=False)


class ItemRows:
    def __init__(
        self, log: RunLog, specification: Specification, amended: Mapping[int, str]
    ) -> None:
        self._log = log
        self._specification = specification
        self._amended = amended
        self._as_logged: set[Text] = set()  # the places of rows that nobody has amended
        self._proofs = list(proof_rows(log, specification.subject_source))
        self._aside: dict[Text, Text] = {}

    def set_aside(self, faults: Iterable[SheetFault]) -> bool:
        """Makes the rows at fault partial, and tells whether there were any."""
        found = {each.place: each.message for each in faults if each.place in self._as_logged}
        self._as_logged -= found.keys()
        self._aside |= found
        return bool(found)

    def rows(self) -> Iterator[Row]:
        log = self._log
        yield from (log_row(Text.of(log.path.name), *cells) for cells in self._proofs)
        # An item with its own gas is done early, with the operator there. Forms have it last.
        last_items = [kind.name for kind in self._specification.series if kind.gas_setting]
        for item in sorted(log.items, key=lambda item: item["name"] in last_items):
            attempts = [each for each in log.given_up if each.name == item["name"]]
            last = log.attempts.get(item["name"])
            for attempt in (*attempts, last) if last else attempts:
                yield from self._of_attempt(item.get("note", {}), attempt, attempt is last)

    def _of_attempt(self, note: dict[str, Any], attempt: Attempt, is_last: bool) -> Iterator[Row]:
        place = line_place(self._log.path.name, attempt.line)
        counts = is_last and bool(attempt.ending)
        values = [self._value(each) for each in attempt.readings]
        values += self._response_times(attempt, values)
        said = list(self._of_answers(attempt))
        if counts:
            answers = {key: text for key, text, *_ in attempt.answers}
            said += self._of_note(note, answers)
            said += self._of_responses(attempt, values)
            own_rows, values = self._specification.judge_item(answers, values)
            said += own_rows
            said += [(e.label["setting"], e.text) for e in values if "setting" in e.label]
        yield from (log_row(place, *row) for row in said if counts or row[0] in ("gas", "adjusted"))
        series: dict[tuple[object, ...], list[LoggedValue]] = {}
        for each in values:
            if each.label.get("series", STEADY) != STEADY and each.text != UNRESOLVED:
                key = tuple(each.label.get(name) for name in ("gas", "series", "level"))
                series.setdefault(key, []).append(each)
        for group in series.values():
            yield from self._of_series(group, counts)
        whole = any(len(group) == group[0].label["per_row"] for group in series.values())
        if counts and attempt.why and attempt.why.code in ("unsettled", None) and not whole:
            for label in note.get("unsettled", ()):
                unsettled = LoggedValue(label, Outcome.NOT_SETTLED.value, attempt.line, -1)
                yield from self._of_series([unsettled] * label["per_row"], True)

    def _value(self, reading: Reading) -> LoggedValue:
        line = reading.line
        text = Outcome.NO_ALARM.value if reading.value == NOTHING_HAPPENED else reading.value
        return LoggedValue(
            reading.label, self._amended.get(line.number, text), line.number, line.elapsed_ms
        )

    def _of_series(self, values: list[LoggedValue], counts: bool) -> Iterator[Row]:
        label = values[0].label
        amended = any(each.line in self._amended for each in values)
        if counts and "average" in label:
            values = [_mean(each) for each in _groups(values, label["average"])]
        for group in _groups(values, label["per_row"]) if counts else [values]:
            place = line_place(self._log.path.name, group[0].line)
            whole = counts and len(group) == label["per_row"] and place not in self._aside
            if label.get("gas"):
                yield log_row(place, "gas", label["gas"])
            if place in self._aside:
                row = reading_label(label, self._specification)
                yield log_row(
                    place, "deviation", *_NO_RESULT.format(row=row, why=self._aside[place])
                )
            elif whole and not amended:
                self._as_logged.add(place)
            cells = (label["series"], label["level"], *(each.text for each in group))
            times = tuple(
                self._log.clock(each.elapsed_ms) or timedelta(seconds=each.elapsed_ms // 1000)
                for each in group
                if each.elapsed_ms >= 0
            )
            yield replace(log_row(place, *([] if whole else ["partial"]), *cells), times=times)

    def _response_times(self, attempt: Attempt, values: list[LoggedValue]) -> list[LoggedValue]:
        if not attempt.responses:
            return []
        from gasrig.plans.procedure import procedure  # late: a breath run needs none of it

        steady = [float(each.text) for each in values if each.label.get("series") == STEADY]
        times = []
        for response in (each for each in attempt.responses if each.ending):
            response.steady = fmean(steady) if steady else None
            for name, text in procedure(self._specification).time_response(response).items():
                label = response.label | {"series": name}
                times.append(LoggedValue(label, text, response.line, response.began_ms))
        # One time that cannot be told leaves its partners without a result too.
        if any(each.text == UNRESOLVED for each in times):
            times = [
                each._replace(label=each.label | {"per_row": len(times) + 1}) for each in times
            ]
        return times

    def _of_responses(
        self, attempt: Attempt, values: list[LoggedValue]
    ) -> Iterator[tuple[str, ...]]:
        if not attempt.responses:
            return
        first = attempt.responses[0]
        gas = first.label.get("gas")
        ways = {step["name"]: step["via"] for _, step in self._log.plan if "via" in step}
        if any(each.text == UNRESOLVED for each in values):
            yield (
                "deviation",
                *located(gas, _UNRESOLVED if first.presses_s is None else _STALE_MARK),
            )
        elif first.steady is not None and first.zero_share > _ZERO_TO_STATE:
            yield "deviation", *_FROM_ZERO
        if first.presses_s is not None and ways[first.label["source"]] != "typed":
            yield "statement", *located(gas, _BY_EYE)

    def _of_answers(self, attempt: Attempt) -> Iterator[tuple[str, ...]]:
        gases = [each.name for each in self._specification.gases]
        for key, text, *_ in attempt.answers:
            if key in ("adjust_zero", "adjust_span"):
                if len(gases) > 1:
                    yield "gas", attempt.name.split(" ")[0]
                yield "adjusted", "yes"
            elif key == "appearance":
                yield "appearance", "normal" if text in _NO_DEFECT else text

    def _of_note(
        self, note: dict[str, Any], answers: Mapping[str, str]
    ) -> Iterator[tuple[str, ...]]:
        if "departure" in note and "adjust_span" not in answers:
            yield "deviation", *located(note.get("gas"), Text(*note["departure"]))
        if "branches" in note:
            answer = answers.get("check_branches")
            named = re.findall("[1-4]", answer or "")
            if answer is None:
                yield "statement", *_BRANCH_UNSEEN
            elif answer not in _BRANCHES_AS_SET and (
                not named or str(self._log.instrument) in named
            ):
                yield "deviation", *_BRANCH_OFF


def _groups(values: list[LoggedValue], size: int) -> list[list[LoggedValue]]:
    return [values[start : start + size] for start in range(0, len(values), size)]


def _mean(values: list[LoggedValue]) -> LoggedValue:
    """With one decimal more than the readings, which is exact for ten of them."""
    numbers = [Decimal(each.text) for each in values]
    mean = sum(numbers) / Decimal(len(numbers))
    return values[0]._replace(text=f"{mean:.{max(map(decimal_places, numbers)) + 1}f}")
