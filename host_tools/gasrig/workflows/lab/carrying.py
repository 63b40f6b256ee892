"""Open jobs as one ZIP file, which a laptop that was at a stack brings to the register at home."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from gasrig.common.decoding import decode
from gasrig.common.errors import InputError
from gasrig.common.files import read_file, scratch_folder, write_file
from gasrig.common.text import Text, located
from gasrig.common.toml_files import too_new
from gasrig.model.corrections import Correction, Subject, of_kind
from gasrig.register.files import safe_name
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Person
from gasrig.workflows.lab.binding import bindings_of, cited
from gasrig.workflows.lab.review import review

_LIST = "gasrig-jobs.json"
_MOST_FILES, _MOST_BYTES = 2000, 256 * 2**20
# Standards are bound afresh at home, and doubts are raised afresh.
_TRAVELLING = Subject.DETAIL, Subject.READING, Subject.CELL
_NOT_SEEN_AT_HOME = "unrecorded", "faulty"  # checks that must be mended before packing
_JOB = Text("Job {job}", "任务 {job}")
_DAMAGED = Text(
    "the ZIP file is damaged or has a password. Pack it again.",
    "ZIP 文件已损坏或设有密码，请重新打包。",
)
_TOO_LARGE = Text(
    f"the ZIP file holds over {_MOST_FILES} files or {_MOST_BYTES >> 20} MiB.",
    f"ZIP 文件的内容超过 {_MOST_FILES} 个文件或 {_MOST_BYTES >> 20} MiB 的上限。",
)


class Carried(BaseModel):
    """What a job has beside its files."""

    source: str
    worksheet: str
    position: int | None
    simulated: bool
    details: dict[str, str]
    standards: dict[str, str]  # the certificate of each that it used, by its ID
    authors: list[str]  # by name
    typists: list[str]
    corrections: list[Correction]
    cited: list[str] = []  # those certificates with a cylinder's value, to be compared at home


class _Listed(BaseModel):
    format: Literal[1] = 1
    jobs: list[Carried]


@on_register
def packed(register: Register, job_ids: Iterable[int]) -> bytes:
    """A job that has a certificate stays, or it would get a second."""
    names = dict(Person.objects.values_list("id", "name"))
    jobs, contents = [], dict[str, bytes]()

    def within(kept: str) -> str:
        return "/".join(PurePosixPath(kept).parts[2:])  # after records/YEAR

    for found in (review(register, each) for each in dict.fromkeys(job_ids)):
        job, checks = found.job, found.analysis.open_checks
        if unseen := [each.text for each in checks if each.topic in _NOT_SEEN_AT_HOME]:
            raise InputError(*(located(_JOB.format(job=job.id), each) for each in unseen))
        contents |= {within(path): register.read(path) for path in job.files}
        carried = Carried(
            source=within(job.source),
            worksheet=job.worksheet,
            position=job.position,
            simulated=job.simulated,
            details=job.stated,
            standards={row.standard.code: row.facts.certificate for row in bindings_of(job)},
            authors=[names[each] for each in job.authors],
            typists=[names[each] for each in job.typists],
            corrections=of_kind(job.corrections, *_TRAVELLING),
            cited=list(map(cited, bindings_of(job))),
        )
        jobs.append(carried)
    with zipfile.ZipFile(made := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_LIST, _Listed(jobs=jobs).model_dump_json(indent=1))
        for name, content in contents.items():
            archive.writestr(name, content)
    return made.getvalue()


@contextmanager
def unpacked(path: Path) -> Iterator[tuple[Path, list[Carried] | None]]:
    """Its folder, and its jobs. Sheets and runs that were zipped by hand have no list of jobs."""
    with scratch_folder() as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                entries = [each for each in archive.infolist() if not each.is_dir()]
                if len(entries) > _MOST_FILES or sum(e.file_size for e in entries) > _MOST_BYTES:
                    raise InputError(located(path, _TOO_LARGE))
                for entry in entries:
                    write_file(place_in(folder, _name_of(entry)), archive.read(entry))
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            raise InputError(located(path, _DAMAGED)) from None
        yield folder, _jobs(path, read_file(folder / _LIST)) if (folder / _LIST).is_file() else None


def place_in(folder: Path, name: str) -> Path:
    """No name leads out of the folder."""
    return folder.joinpath(*(safe_name(part, 120) for part in PureWindowsPath(name).parts))


def _name_of(entry: zipfile.ZipInfo) -> str:
    """Chinese Windows writes names in GBK, and does not say so."""
    is_unicode = entry.flag_bits & 0x800
    return entry.filename if is_unicode else decode(entry.filename.encode("cp437"))


def _jobs(path: Path, content: bytes) -> list[Carried]:
    try:
        return _Listed.model_validate_json(content).jobs
    except ValidationError as error:
        first: Any = error.errors()[0]
        if first["loc"] == ("format",) and isinstance(first["input"], int):
            raise too_new(path, first["input"]) from None
        raise InputError(located(path, _DAMAGED)) from None
