"""The prompts that offer a choice, as buttons. Their values, joined, are what would be typed."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from gasrig.common.text import Text
from gasrig.console.work.naming import source_name
from gasrig.device.link import Fields
from gasrig.workflows.bench.task import Task

_ALARM = Text("{name}: did each alarm work?", "{name}：各项报警是否正常？")
_SIGNS = (
    ("1", Text("worked", "正常")),
    ("0", Text("failed", "不正常")),
    ("-", Text("it has none", "无此功能")),
)
_INDICATIONS = Text("Sound", "声报警"), Text("Light", "光报警"), Text("Vibration", "振动报警")


class Group(NamedTuple):
    label: Text
    kind: Literal["radio", "checkbox"]
    options: Sequence[tuple[str, Text]]


class Asked(NamedTuple):
    question: Text
    groups: Sequence[Group] = ()
    blank: Text | None = None  # the button that answers with nothing


def asked(task: Task, prompt: Fields, serial_numbers: Sequence[str]) -> Asked:
    question = task.phrases.question(prompt)
    default = task.phrases.of(prompt["default"]) if prompt.get("default") else None
    if prompt["key"] == "alarm_indications":
        name = source_name(task, prompt.get("source", "instrument"), serial_numbers)
        groups = [Group(each, "radio", _SIGNS) for each in _INDICATIONS]
        return Asked(_ALARM.format(name=name), groups, Text("I did not watch", "未作观察"))
    if prompt["key"] == "check_branches" and serial_numbers:
        branches = [(f"{n} ", Text.of(f"{n} · {each}")) for n, each in enumerate(serial_numbers, 1)]
        return Asked(question, [Group(Text("Off", "有偏离"), "checkbox", branches)], default)
    return Asked(question, (), default)
