"""A record.xlsx that is read again as a sheet is no more final than what it came from."""

import csv
import io
import os
import random
import shutil
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from gasrig.common.errors import InputError
from gasrig.reports import review
from gasrig.reports.calibration import Calibration
from gasrig.reports.workbook import workbook
from gasrig.sheets.reader import read_rows
from gasrig.workflows.analyze import load_record, load_records
from gasrig.workflows.planning import plan_for_job
from host_tools.analysis.clean_jobs import CYLINDER_LAB, DETECTOR, GAS_WORDS, LAB, changed, lab_of
from support import amending as amend

FROZEN = Path(__file__).parent / "frozen"
LOGS = FROZEN.parents[1] / "logs/frozen"
RUNS = [*sorted(log.parent for log in LOGS.glob("*/run.log")), LOGS.parents[1] / "by_hand/frozen"]
DETAILS = (
    "certificate_number,Z-17\ncustomer,某单位\ncustomer_address,2 Road G\n"
    "instrument,Instrument H\nmodel,M-7\nmanufacturer,Maker J\nserial_number,0042\n"
)
TWO_FIT = CYLINDER_LAB + (
    '[[standards]]\nid = "B2"\nname = "丙烯腈标气"\nrange = "49.8 ppm"\ncertificate = "C"\n'
    "expiry = 2099-01-01\n"
)
CONTRADICTORY = changed(LAB, GAS_WORDS, f"{GAS_WORDS}\nuncertainty = 1")
SIGNED = ("Person K", '=misread, "twice"')


def calibrated(path, lab=LAB, language="en"):
    return Calibration(load_record(path), lab_of(lab), language)


def exported(calibration, folder):
    (folder / "record.xlsx").write_bytes(workbook(calibration))
    return folder / "record.xlsx"


def substance(calibration):
    """A check's words name rows as its file spells them, so its key stands for it."""
    found = calibration.analysis.to_dict()
    for key in ("run", "instrument", "amendments", "amended_details", "statements", "warnings"):
        del found[key]
    found["checks"] = sorted((e["key"], e["kind"], e["acknowledgement"]) for e in found["checks"])
    return found, review.conversions(calibration)


def said(calibration):
    return " ".join(each.en for each in review.remarks(calibration))


def open_topics(path):
    return [each.topic for each in calibrated(path).analysis.open_checks]


def cut(run, count):
    lines = (run / "run.log").read_bytes().splitlines(keepends=True)
    (run / "run.log").write_bytes(b"".join(lines[:-count]))


def troubled(source, folder, chance):
    """A copy of a run with some of: a cut end, damage, additions, amendments, acknowledgements."""
    run = shutil.copytree(source, folder, ignore=shutil.ignore_patterns("amendments.*"))
    lines = (run / "run.log").read_bytes().splitlines(keepends=True)
    started = next(n for n, line in enumerate(lines) if b" started " in line)
    if chance.random() < 0.3:
        lines[chance.randrange(started + 1, len(lines))] = b"noise\n"
    if chance.random() < 0.4:
        del lines[chance.randrange(started + 2, len(lines)) :]
    (run / "run.log").write_bytes(b"".join(lines))
    several = len(load_records(run)) > 1
    added = ["date,2025-12-01\n", "ambient_c,15\n", "humidity_rh,46\n", "appearance,cracked\n"]
    with (run / "additions.csv").open("a", encoding="utf-8") as file:
        file.write(DETAILS * (not several) + "".join(chance.sample(added, chance.randrange(3))))
    readings = amend.logged_readings(run)
    for each in chance.sample(readings, min(len(readings), chance.randrange(3))):
        with suppress(ArithmeticError, InputError):  # a word, or a value that is refused
            value = Decimal(each.value) * chance.choice((1, 1, 3)) + Decimal("0.01")
            amend.amend(run, each.line, str(value), *SIGNED, sure=True)
    amend.amend_detail(
        run, *chance.choice([("place", "Room 9"), ("humidity_rh", "51~52")]), *SIGNED
    )
    number = chance.randrange(len(load_records(run)))
    for check in Calibration(load_records(run)[number], lab_of(LAB), "en").analysis.open_checks:
        if check.topic in ("log", "unfinished") and chance.random() < 0.5:
            amend.acknowledge(run, check.key, *SIGNED, instrument=number + 1 if several else None)
    return load_records(run)[number]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("GASRIG_READ_AGAIN", "10"))))
def test_a_run_read_again_is_the_same_in_substance_and_says_where_it_came_from(seed, tmp_path):
    chance = random.Random(seed)
    record = troubled(RUNS[seed % len(RUNS)], tmp_path / "run", chance)
    lab, language = chance.choice((LAB, LAB, TWO_FIT, CONTRADICTORY)), chance.choice(("zh", "en"))
    first = again = Calibration(record, lab_of(lab), language)
    run = record.run
    for _ in range(2):
        again = calibrated(exported(again, tmp_path), lab, language)
        assert substance(again) == substance(first)
        traces = [run.log_hash, run.files_hash, *(each.text.en for each in run.remarks)]
        traces += [each.en for each in (*record.statements, *record.warnings)]
        traces += [
            f"from {each.original or 'blank'} to {each.value} by Person K at {each.when}"
            for each in record.corrections
            if each.value
        ]
        assert [each for each in traces if each not in said(again)] == []


@pytest.fixture
def run(tmp_path):
    """Final, with one amended reading."""
    folder = shutil.copytree(LOGS / "acrylonitrile-1", tmp_path / "run")
    (folder / "additions.csv").write_text(DETAILS, encoding="utf-8")
    return folder


def as_csv(path, change=lambda text: text):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row.cells for row in read_rows(path))
    path.with_suffix(".csv").write_text(change(text.getvalue()), encoding="utf-8")
    return path.with_suffix(".csv")


def test_a_draft_stays_one_as_a_csv_until_its_doubt_is_acknowledged(run, tmp_path):
    cut(run, 1)
    first = calibrated(run)
    (doubt,) = first.analysis.open_checks
    path = exported(first, tmp_path)
    assert open_topics(as_csv(path)) == ["unfinished"]
    assert open_topics(as_csv(path, lambda text: f"{text}acknowledged,{doubt.key},A,seen")) == []
    assert open_topics(as_csv(path, lambda text: changed(text, "\ndoubt,", "\n# "))) == ["edited"]


@pytest.mark.parametrize(
    ("old", "new", "topics"),
    [
        ("customer,某单位", "customer,Another", []),
        ("alarm,20,20.5", "alarm,20.0,20.50", []),
        ("alarm,20,20.5", "alarm,20,20.4", ["edited"]),
        ("date,2026-01-05", "date,2026-01-04", ["edited"]),
        ("\nsimulated,", "\n# ", ["edited"]),
        ("\nunit,", "\ndeviation,late\nunit,", ["edited"]),
    ],
)
def test_an_edit_of_what_the_run_found_is_a_doubt(old, new, topics, run, tmp_path):
    path = as_csv(exported(calibrated(run), tmp_path), lambda text: changed(text, old, new))
    assert open_topics(path) == topics
    assert open_topics(exported(calibrated(path), tmp_path)) == topics


@pytest.mark.parametrize(
    ("lab", "topic"), [(TWO_FIT, "which"), (CONTRADICTORY, "conflict")], ids=len
)
def test_a_check_of_the_lab_file_survives_a_sheets_record(lab, topic, tmp_path):
    (tmp_path / "job.csv").write_text(DETECTOR, encoding="utf-8")
    path = exported(calibrated(tmp_path / "job.csv", lab, "zh"), tmp_path)
    assert [each.topic for each in calibrated(path, lab).analysis.open_checks] == [topic]


@pytest.mark.parametrize("conversion", [{"scale": 0.1}, {"value_unit": "ppb", "at_20_ma": 1e5}])
def test_an_older_plans_conversion_is_known_by_its_words(conversion):
    source = {"via": "4-20mA", "at_4_ma": 0, "at_20_ma": 1000, "decimals": 1} | conversion
    plan = plan_for_job("acrylonitrile", {"sources": {"instrument": source}}, "job", virtual=True)
    record = plan.checked_settings()
    assert review.conversions(Calibration(record, lab_of(LAB), "en")) == [*record.conversions] != []


@pytest.mark.parametrize(
    ("name", "topics"),
    [
        ("record-0.1-amended.xlsx", []),
        ("record-0.1-unfinished.xlsx", ["unfinished"]),
        ("record-0.2-amended.xlsx", []),
        ("record-0.2-unfinished.xlsx", ["log", "unfinished"]),
        ("record-from-run.xlsx", ["log", "unfinished"]),
    ],
)
def test_a_released_workbook_gives_its_doubts_and_its_amendment(name, topics, tmp_path):
    original = Path(shutil.copy(FROZEN / name, tmp_path / name))
    log_hash = next(
        row[1] for row in openpyxl.load_workbook(original).worksheets[3].values if row[1]
    )
    for path in (original, as_csv(original), exported(calibrated(original), tmp_path)):
        again = calibrated(path)
        assert [each.topic for each in again.analysis.open_checks] == topics
        assert again.record.from_run == log_hash
        assert said(again).count("from 19.9 to 20.5 by 校准员") == 1
