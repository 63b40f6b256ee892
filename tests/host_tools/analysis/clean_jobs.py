"""The worked examples, completed with every item and detail, and labs to judge them by."""

import datetime
import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path

from gasrig.common.toml_files import validate
from gasrig.reports.lab import LabFile, analyze_with_lab
from gasrig.sheets.build import build_record
from gasrig.specs import CATALOGUE
from host_tools.typed_sheets import example, lab_text, rows_of

TODAY = datetime.date(2026, 3, 9)
LAB = lab_text()
_FROZEN = Path(__file__).parent / "frozen"
FIRST_LAB = (_FROZEN / "lab-in-words.toml").read_text("utf-8")  # the example of gasrig 0.1
CYLINDER_LAB = (_FROZEN / "lab-with-figures.toml").read_text("utf-8")

DETAILS = """\
certificate_number,Z-17
customer,Customer F
customer_address,2 Road G
instrument,Instrument H
model,M-7
manufacturer,Maker J
serial_number,0042
received_date,2026-03-02
date,2026-03-05
ambient_c,21.5
humidity_rh,48
"""
HCL_ITEMS = """\
gas,HCl
repeatability,101,100.1,101.7,99.3,100.9,102.4,98.8,100.6
transport_time,162,31.2,32.4,30.8
rise_time,162,71.5,74.9,73.1
zero_drift,0,0.3,1.7
span_drift,162,160.4,157.2
"""
_MORE = {
    "breath-alcohol": "flow,16,16.1,16.2,15.9,16.0,16.3,16.1,15.8,16.0,16.2,16.1\n",
    "cems-high-range": HCL_ITEMS + "pressure_kpa,100.9\n",
    "cems-low-range": "",
    "acrylonitrile-10": "",
    "acrylonitrile-100": """\
response_time,49.8,61.2,64.7,62.9
alarm,20,21
zero_drift,0,0.1,0.2,0.4,0.7,0.3
span_drift,80.5,79,78,78,76,77
""",
    "fume": """\
zero_drift,0,0.01,0.02,0.03,0.02,0.04,0.01,0.00,0.02,0.03,0.01
zero_drift,5,0.05,0.06,0.07,0.09,0.04,0.05,0.06,0.07,0.08,0.05
response_time,5,17.2,18.9,16.4
reference_date,2026-02-20
""",
    "fume-reference": "",
}
JOBS = {name: example(name) + more + DETAILS for name, more in _MORE.items()}
DETECTOR = JOBS["acrylonitrile-100"]
UNSTATED = DETECTOR.replace("gas_uncertainty,2\n", "", 1)
BREATH = JOBS["breath-alcohol"]
GAS_WORDS = 'range = "(2~81) µmol/mol"\naccuracy = "Urel = 2 %, k = 2"'


@cache
def lab_of(text):
    return validate(LabFile, tomllib.loads(text, parse_float=Decimal), "lab", CATALOGUE)


def judged(sheet, lab=LAB, language="en"):
    lab_file = lab_of(lab)
    record = build_record(
        rows_of(sheet), "sheet", CATALOGUE, known=lab_file.all_standards(language)
    )
    return analyze_with_lab(record, lab_file, language, TODAY)


def found(sheet, lab=LAB):
    """The open checks, as "error conflict" or "doubt outlier"."""
    return [f"{check.kind} {check.topic}" for check in judged(sheet, lab).open_checks]


def changed(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def uncertainties(analysis):
    return [each.reported_uncertainty for each in analysis.results if each.budget]


def listed(analysis):
    return [each.serial_number for each in analysis.record.standards]


def gas_lab(accuracy="Urel = 2 %, k = 2", span="(2~81) µmol/mol"):
    return changed(LAB, GAS_WORDS, f'range = "{span}"\naccuracy = "{accuracy}"')


def term(result, symbol):
    return next(each for each in result.budget.terms if each.symbol == symbol)
