"""A register that gasrig 0.3.0 wrote over two months, with stand-ins for its documents.

Job 1 was corrected and issued, and job 2 is replacing it. The cylinder of job 3 was edited into its
refill afterwards. Job 4 fell between two certificates of the stopwatch, whose row was edited into
the second. Job 5 was revised and checked, job 6 is an amended run, and job 7 is being typed.
Job 8 is like job 4, and job 9 like job 3, but both were recorded after those edits.
Job 10 was corrected to another customer, and kept the first one's address.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from gasrig.workflows.lab import customers, drafts, questions, registers, signing, standards, tables
from gasrig.workflows.lab.review import review
from host_tools.register.bench import Bench

pytestmark = pytest.mark.slow
FROZEN = Path(__file__).parent / "frozen" / "register-1-worked"
SEAL = "44-cf4437049894a8a0e3173c7e8d4c5184"


@pytest.fixture
def folder(lab, tmp_path):
    return shutil.copytree(FROZEN, tmp_path / "旧 台账")


@pytest.fixture
def old(folder, lab):
    return Bench(registers.open_register(folder), lab.inbox)


def error_at_50(old, job):
    return review(old.register, job).analysis.select("error")[1].reported


def test_it_is_backed_up_and_its_files_and_its_seal_stand(old):
    assert registers.verify(old.register, SEAL).faults == []
    (backup,) = (old.folder / "backups").iterdir()
    assert (backup / "seal.txt").read_text("ascii").strip() == SEAL
    for path in (*FROZEN.glob("certificates/*/*"), *FROZEN.glob("records/*/*/*")):
        assert (old.folder / path.relative_to(FROZEN)).read_bytes() == path.read_bytes()
    states = ["issued", "recorded", "recorded", "recorded", "checked", "sent_back", "begun"]
    states += ["recorded"] * 3
    assert old.states() == states
    assert len(tables.of_trail(questions.trail(old.register)).rows) > int(SEAL.partition("-")[0])


def test_each_edit_of_a_standard_becomes_a_certificate_and_jobs_have_those_they_used(old):
    for code, numbers in (("W1", ["OLD", "NEW"]), ("AN-50", ["GBW-50", "GBW-51"])):
        rows = standards.standard(old.register, code).certificates
        assert [(e.facts.certificate, str(e.entered)) for e in rows] == list(
            zip(numbers, ("2025-01-10", "2025-03-12"), strict=True)
        )
    # The mean is 146/3, against 49.8 and against 52.0.
    assert [error_at_50(old, job) for job in (2, 3, 5)] == ["-1.1", "-1.1", "-3.3"]
    assert [list(old.open_checks(job)) for job in (2, 3, 4, 5)] == [[], [], ["gap"], []]
    assert [list(old.open_checks(job)) for job in (8, 9, 10)] == [["gap"], ["refill"], ["address"]]


def test_its_corrections_and_its_check_are_kept_and_the_work_goes_on(old):
    assert old.changes(2) == [
        ("model", "M-7", "M-8"),
        ("manufacturer", "某仪器厂", "另一厂"),
        ("customer_address", "甲路 2 号", "新路"),
    ]
    assert review(old.register, 2).analysis.checks[0].acknowledgement.why == "不影响示值"
    assert review(old.register, 6).record.corrections[1].value == "19.7"
    assert signing.issue(old.register, old.approver, 5).job.details["model"] == "M2"
    assert [each.name for each in customers.customers(old.register, "长江")] == ["长江化工"]
    assert old.sign(2).job.details["manufacturer"] == "另一厂"
    typed = drafts.keep_draft(old.register, old.calibrator, 7)
    assert typed.details["customer_address"] == "新路"
    assert registers.verify(old.register, SEAL).faults == []


def test_the_migration_does_not_vouch_for_a_row_that_was_tampered_with(folder):
    with closing(sqlite3.connect(folder / "register.sqlite3")) as database:
        database.executescript(
            "UPDATE register_job SET state = 'withdrawn' WHERE id = 1;"
            "UPDATE register_standard SET \"table\" = replace(\"table\", '80.5', '85.0');"
        )
    faults = [each.en for each in registers.verify(registers.open_register(folder)).faults]
    assert [each.partition(":")[0] for each in faults] == ["Standard 3", "Job 1"]
