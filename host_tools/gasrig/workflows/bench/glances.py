"""A task in a few words, for the top of every page."""

from typing import NamedTuple

from gasrig.common.text import Text
from gasrig.workflows.bench.task import Kind, Task

TITLES: dict[Kind, Text] = {
    "run": Text("Run", "运行"),
    "find": Text("Finding the board", "查找控制板"),
    "flash": Text("Flashing", "烧录固件"),
    "selftest": Text("Self-test", "自检"),
    "tune": Text("Tuning", "自整定"),
    "pull": Text("Pulling logs", "读取日志"),
    "clear": Text("Clearing the trip", "解除保护停机"),
    "probe": Text("Trying a source", "试读"),
}
WITH_OUTPUTS_ON = ("run", "selftest", "tune")
_LOST = Text("No contact with the rig", "与装置的连接已中断")
_PREPARING = Text("Working with the board", "正在与控制板通信")
_WAITING = Text("Waiting for you", "等待操作")
_UNFINISHED = Text("A run is unfinished", "有未完成的运行")
_TRIPPED = Text("The rig has tripped", "装置已保护停机")


class Glance(NamedTuple):
    task: Task
    headline: Text
    needs_operator: bool
    active: bool = False  # its outputs may be on, so it can be stopped
    calling: str = ""  # tells one call for the operator from the next

    @property
    def subject(self) -> Text:
        return self.task.title if self.task.kind == "run" else TITLES[self.task.kind]


def glance_at(task: Task) -> Glance:
    """One that is done is taken for a run that is unfinished."""
    if task.done:
        tripped = bool(task.ticket and task.ticket.trip.en)
        calling = f"{task.name} trip" * tripped
        return Glance(task, _TRIPPED if tripped else _UNFINISHED, True, calling=calling)
    active, status = task.kind in WITH_OUTPUTS_ON, task.status
    if prompt := task.prompt:
        return Glance(task, _WAITING, True, active, f"{task.name} prompt {prompt['id']}")
    if task.live and status and status["trip"]:
        return Glance(task, _TRIPPED, True, active, f"{task.name} trip")
    if task.live and status:
        return Glance(task, task.phrases.step(status), False, active)
    headline = _LOST if task.lost else _PREPARING if active else TITLES[task.kind]
    return Glance(task, headline, False, active)
