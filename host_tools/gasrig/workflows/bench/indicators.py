"""A task in a few words, for the top of every page."""

from typing import NamedTuple

from gasrig.common.text import Text
from gasrig.workflows.bench.task import Kind, Task

TITLES: dict[Kind, Text] = {
    "run": Text("Run", "运行"),
    "find": Text("Finding the board", "查找控制板"),
    "flash": Text("Flashing", "烧录固件"),
    "commission": Text("Commissioning", "调试"),
    "selftest": Text("Self-test", "自检"),
    "tune": Text("Tuning", "自整定"),
    "pull": Text("Pulling logs", "读取日志"),
    "clear": Text("Clearing the trip", "解除保护停机"),
    "probe": Text("Trying a source", "试读"),
}
WITH_OUTPUTS_ON = ("run", "commission", "selftest", "tune")
_LOST = Text("No contact with the rig", "与装置的连接已中断")
_PREPARING = Text("Working with the board", "正在与控制板通信")
_WAITING = Text("Waiting for you", "等待操作")
_UNFINISHED = Text("A run is unfinished", "有未完成的运行")
_TRIPPED = Text("The rig has tripped", "装置已保护停机")


class Indicator(NamedTuple):
    task: Task
    headline: Text
    needs_operator: bool
    active: bool = False  # its outputs may be on, so it can be stopped
    calling: str = ""  # tells one call for the operator from the next

    @property
    def is_alarm(self) -> bool:
        """A call that is no prompt. It can be silenced."""
        return self.calling.endswith("alarm")

    @property
    def subject(self) -> Text:
        return self.task.title if self.task.kind == "run" else TITLES[self.task.kind]


def indicator_of(task: Task) -> Indicator:
    """One that is done is taken for a run that is unfinished."""
    alarm = "" if task.silenced else f"{task.name} alarm"
    if task.done and task.ticket and task.ticket.trip.en:
        return Indicator(task, _TRIPPED, True, calling=alarm)
    if task.done:
        return Indicator(task, _UNFINISHED, True, calling="" if task.stop_wanted else alarm)
    active, status = task.kind in WITH_OUTPUTS_ON, task.status
    if question := task.dialogue.question:
        return Indicator(task, _WAITING, True, active, f"{task.name} question {question.number}")
    if prompt := task.prompt:
        return Indicator(task, _WAITING, True, active, f"{task.name} prompt {prompt['id']}")
    if task.live and status and status["trip"] and active:
        return Indicator(task, _TRIPPED, True, active, alarm)
    if task.live and status:
        return Indicator(task, task.phrases.step(status), False, active)
    if task.lost:
        return Indicator(task, _LOST, task.long_lost, active, alarm * task.long_lost)
    return Indicator(task, _PREPARING if active else TITLES[task.kind], False, active)
