"""A run's steps as its page lists them, each with the readings that it has so far."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gasrig.common.text import Text, located
from gasrig.console.work.naming import source_name, spec_of
from gasrig.logs.labels import reading_label
from gasrig.workflows.bench.task import Task

_STATES = {
    "item": (Text("now", "进行中"), "info"),
    "done": (Text("done", "已完成"), "good"),
    "skipped": (Text("skipped", "已跳过"), "warn"),
    "": (Text("to come", "未开始"), "quiet"),
}
_CUT_SHORT = Text("cut short", "未完成"), "warn"


class Step(NamedTuple):
    title: Text
    state: Text
    tone: str
    rows: Sequence[tuple[Text, list[str]]]  # what was read, and its readings


def steps(task: Task, serial_numbers: Sequence[str]) -> Iterator[Step]:
    spec = spec_of(task)
    if not spec:
        return
    items = task.so_far.items
    sources = {each.label.get("source") for item in items.values() for each in item.readings}
    is_named = max(len(sources), len(serial_numbers)) > 1
    for name, title in (task.plan_summary.titles() or {each: each for each in items}).items():
        rows: dict[tuple[str, Text], list[str]] = {}
        for label, value in items[name].readings if name in items else ():
            source = label.get("source", "") * is_named
            rows.setdefault((source, reading_label(label, spec)), []).append(value or "✓")
        shown = [
            (located(source and source_name(task, source, serial_numbers), what), values)
            for (source, what), values in sorted(rows.items(), key=lambda row: row[0][0])
        ]
        state = items[name].state if name in items else ""
        words = _CUT_SHORT if state == "item" and task.done else _STATES[state]
        yield Step(task.phrases.of(title), *words, shown)
