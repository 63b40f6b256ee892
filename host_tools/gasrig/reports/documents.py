"""One set of documents, from a run or a sheet to a folder."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from gasrig.analysis.results import Analysis
from gasrig.common.errors import GasrigError, InputError, system_reason
from gasrig.common.files import write_files
from gasrig.common.text import AND, Language, Text
from gasrig.model.record import Record
from gasrig.reports import accreditation, pdf
from gasrig.reports.calibration import Calibration
from gasrig.reports.certificate import certificate
from gasrig.reports.fonts import refusal
from gasrig.reports.issue import Issue
from gasrig.reports.lab import LabFile, Logo
from gasrig.reports.raw_record import raw_record
from gasrig.reports.workbook import workbook

CERTIFICATE_NAME, RECORD_NAME, WORKBOOK_NAME = NAMES = (
    "certificate.pdf",
    "record.pdf",
    "record.xlsx",
)


@dataclass(frozen=True)
class Documents:
    files: dict[str, bytes]
    analysis: Analysis
    warnings: list[Text]  # about the printing alone


def render_documents(
    record: Record, lab: LabFile, logo: Logo | None, language: Language, issue: Issue | None = None
) -> Documents:
    """Makes the certificate, the raw record and the workbook in memory."""
    calibration = Calibration(record, lab, language, issue)
    day = issue.day if issue else record.settings.date("date")
    files, lacking = {}, set[str]()
    for name, document in (
        (CERTIFICATE_NAME, certificate(calibration, has_logo=logo is not None)),
        (RECORD_NAME, raw_record(calibration)),
    ):
        files[name], characters = pdf.render(document, language, logo, day, lab.own_font)
        if issue and characters and name == CERTIFICATE_NAME:  # such as in a replacement's reason
            raise InputError(refusal(characters))
        lacking |= characters
    files[WORKBOOK_NAME] = workbook(calibration)
    notices = filter(None, [accreditation.notice(calibration)])
    return Documents(files, calibration.analysis, [*_warnings(lacking), *notices])


def _warnings(lacking: set[str]) -> Iterator[Text]:
    if lacking:
        codes = ", ".join(f"U+{ord(each):04X}" for each in sorted(lacking)[:10])
        yield Text(
            f"The font lacks {codes}. The PDFs show such a character as its code.",
            f"字体中没有字符 {codes}，PDF 中以其编码代替。",
        )


def check_folder(folder: Path, source: Path, replace: bool) -> None:
    """Refuses a folder in which the documents would overwrite what they must not."""
    if folder.exists() and not folder.is_dir():
        raise InputError(
            Text(
                f"{folder} is a file. --out names a folder.",
                f"{folder} 是文件，--out 应指定文件夹。",
            )
        )
    present = [folder / name for name in NAMES if os.path.lexists(folder / name)]
    if source.exists() and any(each.exists() and each.samefile(source) for each in present):
        raise InputError(
            Text(
                f"The documents would replace {source} itself. Choose another --out.",
                f"生成的文档会覆盖 {source} 本身。请用 --out 另选文件夹。",
            )
        )
    if present and not replace:
        raise InputError(
            Text(
                "{folder} already holds {names}."
                " Choose another folder, or replace them with --force.",
                "{folder} 中已有 {names}。请另选文件夹，或加 --force 覆盖。",
            ).format(folder=folder, names=AND.join(each.name for each in present))
        )


def write_documents(made: Mapping[Path, Documents]) -> None:
    """Each set into its folder. A failure leaves no mixture of old and new."""
    try:
        write_files(
            {
                folder / name: content
                for folder, documents in made.items()
                for name, content in documents.files.items()
            }
        )
    except OSError as error:
        if not os.path.lexists(error.filename):
            raise
        raise GasrigError(
            Text(
                "{target} cannot be replaced: {reason}. If it is open, close it. Nothing was"
                " changed.",
                "无法覆盖 {target}：{reason}。如果该文件已打开，请先关闭。各文档均未改动。",
            ).format(target=error.filename, reason=system_reason(error))
        ) from None
