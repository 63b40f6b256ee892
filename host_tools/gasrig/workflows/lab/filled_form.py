"""A blank sheet with what a begun job already knows."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from gasrig.metrology.rounding import plain
from gasrig.model.terms import SeriesKind, Setting
from gasrig.register.folder import Register
from gasrig.register.models import Job
from gasrig.sheets import names
from gasrig.sheets.blank import blank_lines
from gasrig.sheets.cells import is_number, parse_quantity
from gasrig.specs import CATALOGUE
from gasrig.workflows.lab.beginning import cylinders

_SHARES = (0.2, 0.5, 0.8)  # of full scale, of the three cylinders


def filled_form(register: Register, job: Job) -> Iterator[list[str]]:
    settings: dict[str, Any] = job.setup["settings"] | job.setup["own"]
    spec, flow, begun = CATALOGUE[job.spec], settings.get("flow_lpm"), job.entries[0].day
    today = begun if begun == datetime.date.today() else None  # on a later day, it is asked for
    alarm = settings.get("alarm", {})
    held = {each.id: each.value for each in cylinders(register, job.spec)}
    alarm_gas = held.get(alarm.get("cylinder"), alarm.get("cylinder"))
    common = {"date": today, "flow_l_min": flow, "alarm_gas": alarm_gas, **settings, **job.details}
    values = common
    seen: dict[str, int] = {}
    for line in blank_lines(spec, job.setup["language"]):
        row = ["" if cell is None else str(cell) for cell in line.cells]
        row += [""] * (1 + line.boxes - len(row) if row else 0)
        if line.kind == names.GAS:
            values, seen = common | settings.get("gases", {}).get(row[1], {}), {}
        elif isinstance(line.kind, Setting) and (value := values.get(line.kind.name)) is not None:
            choices = dict(zip(line.kind.choices, line.choices, strict=False))
            row[1] = choices.get(value, str(value))
        elif isinstance(line.kind, SeriesKind) and not row[1]:
            position = seen[line.kind.name] = seen.get(line.kind.name, -1) + 1
            level = alarm.get("setting") if line.kind.name == "alarm" else None
            row[1] = str(level or _level(line.kind, spec.series, position, values) or "")
        yield row


def _level(
    kind: SeriesKind, every: Sequence[SeriesKind], position: int, values: Mapping[str, Any]
) -> object:
    """Where the specification wants that row: at a cylinder, or at a share of full scale."""
    partners = (each for each in every if each.name in kind.needs or kind.name in each.needs)
    points = kind.points
    if not (points or kind.reads_like):  # a row that reads like another is an optional study
        points = next((each.points for each in partners if each.points), ())
    if not points:
        return None
    point, three = points[position // kind.rows_per_level % len(points)], values.get("cylinders")
    if kind.level_is_certified:
        if not three or len(three) != len(_SHARES):
            return None
        if len(points) == len(three):
            return three[points.index(point)]
        return three[_SHARES.index(point.nominal)] if point.nominal in _SHARES else None
    scale = str(values.get("full_scale", ""))
    if point.of_full_scale and is_number(scale):
        return plain(parse_quantity(scale).value * Decimal(str(point.nominal)))
    return None
