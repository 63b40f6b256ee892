"""The readings tables of a workbook, with each cell as text."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from itertools import islice

from gasrig.common.errors import InputError
from gasrig.common.text import Text
from gasrig.sheets.names import SPEC, STRUCTURE
from gasrig.sheets.shown import Grid

_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x07\x08PK", b"PK00PK")
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
MAX_UNPACKED_BYTES = 20_000_000
_ROWS_SEARCHED_FOR_SPEC = 200
_MARKUP = re.compile(rb"\W*<(\?xml|!doctype html|html|head|meta|table|workbook)\b", re.I)


def _is_markup(content: bytes) -> bool:
    return bool(_MARKUP.match(content[:200].replace(b"\0", b"")))


def is_workbook(content: bytes) -> bool:
    return content.startswith((*_ZIP_SIGNATURES, _XLS_SIGNATURE)) or _is_markup(content)


def spec_column(cells: Sequence[str]) -> int | None:
    """Where a row that names the specification begins."""
    filled = [index for index, cell in enumerate(cells) if cell.strip()]
    return next((n for n in filled[:-1][:3] if STRUCTURE.find(cells[n]) == SPEC), None)


def read_tables(content: bytes, *, every: bool = False) -> tuple[list[Grid], list[Grid]]:
    """The visible worksheets that have a `spec` row or, if none has, the first that is filled.
    And then the other filled ones. With `every`, all visible ones come first."""
    try:
        return (list(_grids(content)), []) if every else _chosen(_grids(content))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file raises anything, a Rust panic included
        raise InputError(
            Text(
                "the workbook is damaged, has a password, or is not .xlsx or .xls"
                f" ({type(error).__name__}). Open it and save it again as .xlsx.",
                "工作簿已损坏、设有密码，或不是 .xlsx、.xls 文件。请打开后另存为 .xlsx。",
            )
        ) from None


def _chosen(grids: Iterable[Grid]) -> tuple[list[Grid], list[Grid]]:
    with_spec, others = [], []
    for each in grids:
        top = list(islice(each.lines(), _ROWS_SEARCHED_FOR_SPEC))
        if any(spec_column(row) is not None for row in top):
            with_spec.append(each)
        elif any(cell.strip() for row in top for cell in row):
            others.append(each)
    return (with_spec, others) if with_spec else (others[:1], [])


def _grids(content: bytes) -> Iterable[Grid]:
    # Their libraries take a while to load, and most sheets are text.
    from gasrig.sheets import markup, ods, plain_values, xls, xlsx

    if _is_markup(content):
        return markup.sheets(content)
    if content.startswith(_XLS_SIGNATURE):
        return xls.sheets(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            Text(
                "the workbook unpacks to over the limit of {size:g} MB.",
                "工作簿解压后超过 {size:g} MB 的上限。",
            ).format(size=MAX_UNPACKED_BYTES / 1e6)
        )
    if (package := xlsx.Package(archive)).is_xlsx:
        return package.sheets()
    is_ods = "content.xml" in archive.namelist()
    return ods.sheets(content, archive) if is_ods else plain_values.sheets(content)
