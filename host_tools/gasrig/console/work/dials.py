"""A run's values as they are shown: the instruments and what is held in large, the rest beside."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gasrig.common.spelling import printable
from gasrig.common.text import NO_TEXT, Text
from gasrig.console.work.naming import source_name, spec_of
from gasrig.device import describing
from gasrig.workflows.bench.task import Task
from gasrig.workflows.bench.trend import Band, Point

_NONE = "—"


class Dial(NamedTuple):
    key: str
    name: Text
    figure: str
    unit: str
    note: Text = NO_TEXT  # its target, or its fault
    band: Band | None = None
    in_band: bool | None = None
    points: Sequence[Point] = ()
    large: bool = True


def dials(task: Task, serial_numbers: Sequence[str], *, whole: bool) -> Iterator[Dial]:
    """No figure is given unless it is live."""
    run, now = task.last_running, task.status
    if not (run and now):
        return
    spec, live = spec_of(task), task.live
    for key in sorted(run["activity"]["sources"]):
        shown = now.get("activity", {}).get("sources", {}).get(key) if live else None
        name = source_name(task, key, serial_numbers)
        unit = task.plan_summary.unit(key, spec) if spec else ""
        note = (
            Text("no reading", "无读数")
            if live and not shown and "sources" in now.get("activity", {})
            else NO_TEXT
        )
        yield Dial(
            key, name, printable(shown or _NONE), unit, note, points=task.points(key, whole=whole)
        )
    bands = task.plan_summary.bands(now)
    for reading in describing.readings(now):
        if (key := reading.key) not in now["sensors"]:
            continue
        value, band = now["sensors"][key] if live else None, bands.get(key)
        figure, _, unit = describing.quantity(key, value or 0).en.partition(" ")
        large = key in run["targets"]
        yield Dial(
            key,
            reading.name,
            _NONE if value is None else figure,
            unit,
            reading.note if live else NO_TEXT,
            band if live else None,
            band[0] <= value <= band[1] if band and value is not None else None,
            task.points(key, whole=whole) if large else (),
            large,
        )
