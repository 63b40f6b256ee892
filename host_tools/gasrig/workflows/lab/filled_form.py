"""A blank sheet with what a begun job already knows."""

import datetime
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from gasrig.metrology.rounding import plain
from gasrig.model.specification import Specification
from gasrig.model.terms import SeriesKind, Setting
from gasrig.register.folder import Register
from gasrig.register.models import Job
from gasrig.sheets import names
from gasrig.sheets.blank import blank_lines
from gasrig.sheets.cells import is_number, parse_quantity
from gasrig.workflows.lab.beginning import cylinders
from gasrig.workflows.lab.catalogue import specification_of


def filled_form(register: Register, job: Job) -> Iterator[list[str]]:
    settings: dict[str, Any] = job.setup["settings"] | job.setup["own"]
    spec, flow, begun = specification_of(job), settings.get("flow_lpm"), job.entries[0].day
    today = begun if begun == datetime.date.today() else None  # on a later day, it is asked for
    # A row that is taken at a setting, on a gas of its own, has a table of the job under its name.
    tests = {kind: settings.get(kind.name, {}) for kind in spec.series if kind.gas_setting}
    held = {each.id: each.converted or each.value for each in cylinders(register, job.spec)}
    typed = {kind.gas_setting: test.get("cylinder") for kind, test in tests.items()}
    gases = {setting: held.get(cylinder, cylinder) for setting, cylinder in typed.items()}
    if "pumped" in settings:
        settings["sampling"] = "pumped" if settings["pumped"] else "diffusion"
    common = {"date": today, "flow_l_min": flow, **gases, **settings, **job.details}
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
            level = tests.get(line.kind, {}).get("setting")
            row[1] = str(level or _level(line.kind, spec, position, values) or "")
        yield row


def _level(
    kind: SeriesKind, spec: Specification, position: int, values: Mapping[str, Any]
) -> object:
    """Where the specification wants that row: at a cylinder, or at a share of full scale."""
    partners = (each for each in spec.series if each.name in kind.needs or kind.name in each.needs)
    points = kind.points
    if not (points or kind.reads_like):  # a row that reads like another is an optional study
        points = next((each.points for each in partners if each.points), ())
    if not points:
        return None
    point, held = points[position // kind.rows_per_level % len(points)], values.get("cylinders")
    if kind.level_is_certified:
        nominals = [each.nominal for each in spec.cylinder_points]
        is_known = held and len(held) == len(nominals) and point.nominal in nominals
        return held[nominals.index(point.nominal)] if held and is_known else None
    scale = str(values.get("full_scale", ""))
    if point.of_full_scale and is_number(scale):
        return plain(parse_quantity(scale).value * Decimal(str(point.nominal)))
    return None
