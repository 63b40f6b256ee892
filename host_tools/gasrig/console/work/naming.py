"""What the Run page calls a run's sources."""

from collections.abc import Sequence

from gasrig.common.text import Text
from gasrig.device import describing
from gasrig.model.specification import Specification
from gasrig.workflows.bench.task import Task
from gasrig.workflows.lab.catalogue import lab_catalogue


def spec_of(task: Task) -> Specification | None:
    run = task.last_running
    return lab_catalogue().get(run["activity"]["spec"]) if run else None


def source_name(task: Task, key: str, serial_numbers: Sequence[str]) -> Text:
    """An instrument's has its serial number."""
    name, number = describing.name_of(key), key.removeprefix("instrument").strip("_") or "1"
    spec = spec_of(task)
    if (
        number.isdecimal()
        and int(number) <= len(serial_numbers)
        and spec
        and not spec.subject_source
    ):
        return name.followed_by(serial_numbers[int(number) - 1])
    return name
