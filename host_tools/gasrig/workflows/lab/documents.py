"""A job's documents: drafts until it is issued, and from then on the frozen files."""

from pathlib import Path, PurePosixPath

from gasrig.common.errors import InputError
from gasrig.common.files import read_file, write_files
from gasrig.common.text import Language, Text, sentences
from gasrig.model.standards import Standard
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Job
from gasrig.register.terms import Action, State
from gasrig.reports.parts import Plot
from gasrig.workflows.lab.questions import replacement_of
from gasrig.workflows.lab.review import find_job, review
from gasrig.workflows.lab.stock import checked_lab, kept_logo

_VOID = Text(
    "Unsigned copy. Certificate {number} has not been valid since {day}.",
    "副本，无数字签名。{number} 号证书已于 {day} 作废。",
)
_SEE = Text("Certificate {number} replaces it.", "请以 {number} 号证书为准。")
_EXISTS = Text("{path} exists. Choose another folder.", "{path} 已存在，请另选文件夹。")


@on_register
def documents(
    register: Register, job_id: int, language: Language = "zh", *wanted: str
) -> dict[str, tuple[str, bytes]]:
    """File names and contents, under certificate.pdf, record.pdf and record.xlsx, or `wanted`.

    A draft has no number, is marked as a draft, and is not kept. Only drafts follow `language`.
    """
    if issued := find_job(register, job_id).issued:
        names = wanted or issued.files
        return {name: _handed_out(register, issued.job, issued.files[name]) for name in names}
    from gasrig.reports.documents import render_documents

    found = review(register, job_id, language)
    checker = found.job.checker
    record = found.record.with_details({"checker": checker.name_in(language) if checker else None})
    files = render_documents(record, found.lab, kept_logo(register), language).files
    return {name: (f"draft-{job_id}_{name}", files[name]) for name in wanted or files}


def _handed_out(register: Register, job: Job, path: str) -> tuple[str, bytes]:
    """The kept file while its certificate stands, and from then on a copy that says so."""
    name, content = PurePosixPath(path).name, register.read(path)
    if job.state == State.ISSUED:
        return name, content
    if name.endswith(".pdf"):
        from gasrig.reports.void_copy import void_copy

        ended = job.last_entry(
            Action.WITHDRAWN if job.state == State.WITHDRAWN else Action.REPLACED
        )
        later = replacement_of(register, job)
        notice = sentences(
            _VOID.format(number=job.certificate.number, day=ended and ended.day),
            _SEE.format(number=later.issued.number) if later and later.issued else None,
        )
        content = void_copy(content, job.state_label, notice)
    return f"{job.state}_{name}", content


def write_documents(
    register: Register, job_id: int, folder: Path, language: Language
) -> list[Path]:
    """A draft replaces an earlier draft, and nothing else is replaced."""
    files = {folder / name: data for name, data in documents(register, job_id, language).values()}
    for path, content in files.items():
        if path.exists() and not path.name.startswith("draft-") and read_file(path) != content:
            raise InputError(_EXISTS.format(path=path))
    write_files({p: new for p, new in files.items() if not p.exists() or read_file(p) != new})
    return list(files)


@on_register
def kept_file(register: Register, path: str) -> bytes:
    """One of a job's `files`, unless it has been tampered with."""
    return register.read(path)


@on_register
def run_plots(register: Register, job_id: int) -> list[Plot]:
    """Those of the raw record of a job that has no certificate yet. A sheet has none."""
    from gasrig.reports import run_plots
    from gasrig.reports.calibration import Calibration

    found = review(register, job_id)
    calibration = Calibration(found.record, found.lab, "zh")
    parts = run_plots.run_plots(calibration.log, calibration.record) if calibration.log else []
    return [each for each in parts if isinstance(each, Plot)]


def printed_standards(job: Job, language: Language) -> tuple[Standard, ...]:
    """Those of the register that its certificate lists, as they were on that day."""
    return checked_lab(job.issued.lab).all_standards(language) if job.issued else ()
