"""Sheets typed in a test, one row a line."""

import csv
import re
from pathlib import Path

import pytest

from gasrig.analysis.results import analyze_record
from gasrig.common.errors import InputError
from gasrig.sheets.build import build_record
from gasrig.sheets.rows import sheet_row
from gasrig.specs import CATALOGUE

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
FROZEN = Path(__file__).parent / "sheets" / "frozen"

BREATH = "spec,breath-alcohol\ngas_uncertainty,1\n"
HCL = "spec,cems\ngas,HCl\nunit,mg/m3\nfull_scale,200\ngas_uncertainty,3\n"
ACRYLONITRILE = "spec,acrylonitrile\nfull_scale,100\ngas_uncertainty,2\n"
FUME = "spec,fume\nfull_scale,10\n"
FUME_REFERENCE = "spec,fume-reference\nfull_scale,10\n"


def example(name):
    return (EXAMPLES / f"{name}.csv").read_text(encoding="utf-8")


def rows_of(text):
    lines = csv.reader(text.splitlines())
    return [sheet_row(number, tuple(cells)) for number, cells in enumerate(lines, start=1)]


def record_of(text):
    return build_record(rows_of(text), "sheet", CATALOGUE)


def analysis_of(text):
    return analyze_record(record_of(text))


def result_of(text, item):
    (result,) = analysis_of(text).select(item)
    return result


def deviations_of(text):
    return [deviation.en for deviation in analysis_of(text).deviations]


def refusal_of(text):
    with pytest.raises(InputError) as refusal:
        record_of(text)
    return refusal.value


def faults_of(text):
    return refusal_of(text).faults


def series(name, level, *readings):
    return ",".join(map(str, (name, level, *readings))) + "\n"


CODES = """[codes]
cems = "JJF 9001—2024"
breath-alcohol = "JJF 9002—2024"
fume = "JJF 9003—2024"
fume-reference = "JJF 9003—2024"
"""


def lab_text():
    """The example, with numbers in place of the specifications' placeholders."""
    text = (EXAMPLES / "lab.toml").read_text(encoding="utf-8")
    return re.sub(r"\[codes\]\n(?:.+\n)+", CODES, text)


def complete_lab(folder):
    path = folder / "complete-lab.toml"
    path.write_text(lab_text(), encoding="utf-8")
    return path
