"""A manager keeps the laboratory's own specification files in its register."""

from pathlib import Path
from typing import Any, NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.text import Language, Text, located
from gasrig.common.toml_files import read_toml
from gasrig.model.specification import Catalogue, Specification
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Job, Lab, Person
from gasrig.register.terms import Action
from gasrig.sheets.build import build_record
from gasrig.sheets.rows import Row
from gasrig.specs import detector
from gasrig.specs.detector.file import kept_form
from gasrig.specs.detector.sample import sample_rows
from gasrig.workflows.lab import people
from gasrig.workflows.lab.catalogue import is_retired, lab_catalogue, versions
from gasrig.workflows.lab.stock import checked_lab, content_in_service, kept_logo

THE_FILE = Text("The specification file", "规范文件")
_IN_USE = Text(
    "jobs have been done by {id}, so its gas and its unit stay as they are. Save this under"
    " another id.",
    "已有任务使用 {id}，其被测气体和单位不能更改。请用另一个标识保存。",
)
_NOT_HELD = Text(
    "it was done by the specification file {id}, which this register does not hold with that gas"
    " and unit. A manager must save the file first (`gasrig lab update --spec-file`).",
    "它依据的是规范文件 {id}，而台账中没有气体和单位与之相同的该文件。"
    "请先由管理员存入（`gasrig lab update --spec-file`）。",
)


class Held(NamedTuple):
    specification: Specification
    version: str
    jobs: int
    retired: bool


@on_register
def held(register: Register) -> list[Held]:
    """The version of each that new jobs are done by."""
    return [
        Held(
            each,
            detector.version_of(each.file),
            Job.objects.filter(spec=each.name).count(),
            is_retired(each.name),
        )
        for each in lab_catalogue().values()
        if each.file
    ]


@on_register
def checked(register: Register, content: dict[str, Any], source: str | Text) -> Specification:
    """What a file's content would come to in this register. Nothing is saved."""
    catalogue = lab_catalogue()
    new = detector.from_file(kept_form(content, source, catalogue))
    old = catalogue.get(new.name)
    if old and (key := _changed_subject(old, new)) and Job.objects.filter(spec=new.name).exists():
        raise InputError(located(source, key, _IN_USE.format(id=new.name), key=key))
    return new


def _changed_subject(old: Specification, new: Specification) -> str:
    """The key by which two files are for different instruments, if there is one."""
    (was,), (now,) = old.gases, new.gases
    if not set(was.label) & set(now.label):  # so a name can be mended, one language at a time
        return "gas.name"
    return "unit" if old.units != new.units else ""


@on_register
def save(
    register: Register, who: Person | None, content: dict[str, Any], source: str | Text = THE_FILE
) -> Specification:
    """New jobs are then done by it. Those that were begun before keep their version."""
    with register.change(who) as change:
        people.need_manager(who)
        new = checked(register, content, source)
        if [new.file] != versions().get(new.name, [])[-1:]:
            _keep(change, new.name, new.file)
            change.note(Action.SPEC_FILE, None, f"{new.name} {detector.version_of(new.file)}")
    return new


def take_file(register: Register, who: Person | None, path: Path) -> Specification:
    """Checks a specification file, and keeps it in the register."""
    return save(register, who, read_toml(path), str(path))


@on_register
def retire(register: Register, who: Person | None, spec: str) -> None:
    """Saving it again brings it back."""
    with register.change(who) as change:
        people.need_manager(who)
        if spec in versions() and not is_retired(spec):
            _keep(change, spec, "")
            change.note(Action.SPEC_FILE_RETIRED, None, spec)


@on_register
def sample_documents(
    register: Register, specification: Specification, language: Language
) -> dict[str, bytes]:
    """Of a made-up detector, under the names that `gasrig report` gives them."""
    from gasrig.reports.documents import render_documents

    rows = [
        Row(THE_FILE, cells, has_columns=False) for cells in sample_rows(specification, language)
    ]
    record = build_record(rows, THE_FILE, Catalogue(specification))
    return render_documents(
        record, checked_lab(Lab.objects.get().details), kept_logo(register), language
    ).files


def _keep(change: Change, spec: str, file: str) -> None:
    row = Lab.objects.get()
    row.spec_files.setdefault(spec, []).append(file)
    change.save(row)
    checked_lab(content_in_service())  # whose CMC must still suit the file


def need_held(specification: Specification, place: str) -> None:
    """A run brings its own file, but only a manager adds a kind of instrument to the register."""
    own = lab_catalogue().get(specification.name)
    if specification.file and (not own or _changed_subject(own, specification)):
        raise InputError(located(place, _NOT_HELD.format(id=specification.name)))
