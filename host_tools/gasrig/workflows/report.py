"""The certificate and the raw record of a run or a sheet."""

from pathlib import Path

from gasrig.common.text import Language
from gasrig.model.specification import Catalogue
from gasrig.reports import pdf
from gasrig.reports.documents import Documents, check_folder, render_documents, write_documents
from gasrig.reports.lab import LabFile, Logo, read_lab
from gasrig.specs import CATALOGUE
from gasrig.workflows.analyze import load_record, load_records, with_own_file


def report(
    path: Path,
    out: Path,
    lab_path: Path | None,
    language: Language,
    replace: bool,
    instrument: int | None = None,
    catalogue: Catalogue = CATALOGUE,
) -> dict[Path, Documents]:
    """By the folder that they were written to: `out`, or one in it for each instrument."""
    lab, logo = _read_lab(lab_path, with_own_file(path, catalogue))
    records = load_records(path, instrument, lab.all_standards(language), catalogue)
    folders = [out / f"instrument-{number}" for number in range(1, len(records) + 1)]
    if len(records) == 1:
        folders = [out]
    elif out.is_file():
        check_folder(out, path, replace)
    for folder in folders:
        check_folder(folder, path, replace)
    made = {
        folder: render_documents(record, lab, logo, language)
        for folder, record in zip(folders, records, strict=True)
    }
    write_documents(made)
    return made


def make_documents(
    path: Path,
    lab_path: Path | None,
    language: Language,
    instrument: int | None = None,
    catalogue: Catalogue = CATALOGUE,
) -> Documents:
    lab, logo = _read_lab(lab_path, with_own_file(path, catalogue))
    record = load_record(path, instrument, lab.all_standards(language), catalogue)
    return render_documents(record, lab, logo, language)


def _read_lab(path: Path | None, catalogue: Catalogue) -> tuple[LabFile, Logo | None]:
    lab, logo = read_lab(path, catalogue) if path else (LabFile(), None)
    if logo:
        pdf.check_logo(logo)
    return lab, logo
