"""The settings that have read each model of instrument, for the next one and for other labs."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gasrig.common.errors import InputError
from gasrig.common.text import Text
from gasrig.common.toml_files import LARGEST_BYTES
from gasrig.plans.model_settings import (
    ModelSetting,
    as_file,
    as_toml,
    merged,
    read_settings,
    setting_of,
)
from gasrig.register import files
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Job, Kept, Person
from gasrig.register.terms import Action, State, Way
from gasrig.workflows.lab import people
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.tables import Table, procedure_name

TITLE = Text("Settings by model", "各型号的读数设置")
_FOLDER = f"{files.RECORDS}/models/"
_LATEST_RUNS = 2000
_TOO_MANY = Text(
    f"The settings would be over the limit of {LARGEST_BYTES // 1024} KiB.",
    f"读数设置的总量将超过 {LARGEST_BYTES // 1024} KiB 的上限。",
)


@on_register
def kept(register: Register) -> list[ModelSetting]:
    """Those that agreed with a display, or were taken in."""
    last = Kept.objects.filter(path__startswith=_FOLDER).order_by("id").last()
    if not last:
        return []
    register.read(last.path)  # which refuses one that was changed
    return read_settings(register.path(last.path))


@on_register
def every(register: Register) -> list[ModelSetting]:
    """With those of recorded runs, for models that have no other."""
    return merged([*reversed(list(_of_runs())), *kept(register)])


def _of_runs() -> Iterator[ModelSetting]:
    jobs = Job.objects.filter(simulated=False, setup__way__in=(Way.RIG, Way.BY_HAND))
    jobs = jobs.exclude(source="").exclude(state=State.CANCELLED).order_by("-id")
    for spec, details, setup in jobs.values_list("spec", "details", "setup")[:_LATEST_RUNS]:
        own = {"instrument": table} if (table := setup["own"].get("source")) else {}
        for name, source in (setup["settings"].get("sources", {}) | own).items():
            yield from filter(None, [setting_of(spec, name, details, source)])


@on_register
def keep(register: Register, who: Person, settings: Sequence[ModelSetting]) -> None:
    """Each takes the place of any earlier one for its model."""
    with register.change(who) as change:
        people.need_role(who)
        earlier = kept(register)
        if (content := as_file(merged([*earlier, *settings]))) == as_file(earlier):
            return
        if len(content) > LARGEST_BYTES:
            raise InputError(_TOO_MANY)
        count = Kept.objects.filter(path__startswith=_FOLDER).count()
        change.keep(f"{_FOLDER}{count + 1}.toml", content)
        change.note(Action.INSTRUMENT, detail=", ".join(each.model for each in settings[:20]))


def take_file(register: Register, who: Person, path: Path) -> None:
    """Keeps the settings of another laboratory's file in the register."""
    keep(register, who, read_settings(path))


def table_of(settings: Sequence[ModelSetting]) -> Table:
    """Gives a row for each model's setting."""
    headings = (
        Text("Model", "型号"),
        Text("Manufacturer", "制造厂"),
        Text("Procedure", "校准程序"),
        Text("Setting", "读数设置"),
    )
    rows: list[list[Any]] = [
        [
            e.model,
            e.manufacturer,
            procedure_name(e.spec) if e.spec in lab_catalogue() else e.spec,
            f"{e.name}: {as_toml(e.keys)}",
        ]
        for e in settings
    ]
    return Table(TITLE, headings, rows)
