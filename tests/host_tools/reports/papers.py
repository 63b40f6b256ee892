"""Sheets with every item, and the text of the documents made from them."""

import io
import re
import shutil
from functools import cache
from pathlib import Path

from pypdf import PdfReader

from gasrig.workflows.report import make_documents
from host_tools.analysis.clean_jobs import HCL_ITEMS
from host_tools.typed_sheets import CODES, example, lab_text

LAB = Path(__file__).parent / "frozen" / "lab-v1.toml"

DETAILS = {
    "customer": "Customer F",
    "customer_address": "2 Road G",
    "instrument": "Instrument H",
    "model": "M-7",
    "manufacturer": "Maker J",
    "serial_number": "0042",
    "certificate_number": "Z-2026-17",
    "record_number": "R-31",
    "received_date": "2026-03-02",
    "date": "2026-03-05",
    "ambient_c": "21.5",
    "humidity_rh": "48",
}

_CO_ITEMS = """\
gas,CO
repeatability,151,149.1,150.7,148.3,149.9,151.4,147.8,149.6
transport_time,241,21.2,22.4,20.8
rise_time,241,41.5,not_reached,43.1
zero_drift,0,0.2,-2.5
span_drift,241,240.4,244.3
"""
_ACRYLONITRILE_ITEMS = """\
response_time,49.8,61.2,64.7,62.9
alarm,20,20.6
zero_drift,0,0.1,0.2,0.4,0.7,0.3
span_drift,80.5,79.1,78.4,77.9,76.2,77.3
"""
_FUME_ITEMS = """\
zero_drift,0,0.01,0.02,0.03,0.02,0.04,0.01,0.00,0.02,0.03,0.01
zero_drift,5,0.05,0.06,0.07,0.09,0.04,0.05,0.06,0.07,0.08,0.05
response_time,5,17.2,18.9,16.4
"""
_FLOW = "flow,16,16.1,16.2,15.9,16.0,16.3,16.1,15.8,16.0,16.2,16.1\n"

SHEETS = {
    "breath-alcohol": example("breath-alcohol") + _FLOW,
    "cems": example("cems-high-range") + HCL_ITEMS + _CO_ITEMS,
    "acrylonitrile": example("acrylonitrile-100") + _ACRYLONITRILE_ITEMS,
    "fume": example("fume") + _FUME_ITEMS,
    "fume-reference": example("fume-reference"),
}


def job(**changes):
    """Rows of the job's details. None leaves one out."""
    quoted = {k: v.replace('"', '""') for k, v in (DETAILS | changes).items() if v is not None}
    return "".join(f'{name},"{value}"\n' for name, value in quoted.items())


def full_lab(folder):
    """The frozen lab file, with the codes and the other standards that a final job needs."""
    own = LAB.read_text(encoding="utf-8").replace('[codes]\ncems = "JJF 0001—2025"\n', CODES)
    tables = lab_text().split("[[standards]]")[1:]
    others = (each for each in tables if not re.search("秒表|容量瓶", each))
    (folder / "lab.toml").write_text("[[standards]]".join((own, *others)), encoding="utf-8")
    shutil.copy(LAB.with_name("logo.svg"), folder)
    return folder / "lab.toml"


def open_checks(documents):
    return [check.text.en for check in documents.analysis.open_checks]


def documents_of(folder, text, language="zh", lab=full_lab):
    sheet = folder / "sheet.csv"
    sheet.write_text(text, encoding="utf-8")
    return make_documents(sheet, lab(folder) if callable(lab) else lab, language)


def tight(text):
    """Without the spaces and line ends that depend on where a line wraps."""
    return re.sub(r"\s+", "", text)


@cache
def raw_pages(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def pages(documents, name):
    return [tight(page) for page in raw_pages(documents.files[f"{name}.pdf"])]


def text_of(documents, name):
    return "".join(pages(documents, name))


def lacking(text, *expected):
    return [each for each in expected if tight(each) not in text]


def internal_names(documents):
    """What only a programmer would write: snake_case, a file of ours, a line of the log."""
    text = "\n".join(raw_pages(documents.files["certificate.pdf"]))
    return re.findall(r"[a-z0-9]+_[a-z0-9_]+|\w+\.(?:csv|log|toml)\b|\bline \d+|第 ?\d+ ?行", text)
