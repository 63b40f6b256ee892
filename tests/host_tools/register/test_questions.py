import datetime
import random
import shutil

import pytest

from gasrig.workflows.lab import (
    customers,
    known,
    questions,
    registers,
    signing,
    standards,
)
from host_tools.register.bench import READINGS

pytestmark = pytest.mark.slow


def ids(jobs):
    return [job.id for job in jobs]


def test_a_search_finds_what_reading_every_job_would(lab):
    chance, alphabet = random.Random(1), '甲乙化工ab01"%(^'
    names = ["厂" + "".join(chance.choices(alphabet, k=6)) for _ in range(12)]
    for number, name in enumerate(names):
        lab.add(f"x{'y' * number}", customer=name, model="m", date=None)
    for _ in range(200):
        name, start = chance.choice(names), chance.randrange(7)
        word = name[start : start + chance.randint(1, 4)]
        if word not in ("厂", "甲"):  # which the maker and the calibrator have too
            expected = [job for job in range(12, 0, -1) if word in names[job - 1]]
            assert ids(questions.search(lab.register, word.upper()).jobs) == expected, word


def test_words_states_and_pages_combine(lab):
    lab.issued("A-0042")
    lab.add("A-0043", customer="乙石化")
    lab.add("B-0042", date="2024-01-02")
    for words, options, expected in (
        ("0042 甲", {}, [3, 1]),
        ("ａ００４", {}, [2, 1]),
        ("jz-0001", {}, [1]),
        ("2024-01", {}, [3]),
        ("0042", {"states": ["待核验"]}, [3]),
        ("", {"states": ["issued", "recorded"], "spec": "acrylonitrile", "before": 3}, [2, 1]),
        ("", {"spec": "cems"}, []),
    ):
        assert ids(questions.search(lab.register, words, **options).jobs) == expected
    page = questions.search(lab.register, limit=2)
    last = questions.search(lab.register, before=page.older, limit=2)
    assert (ids(page.jobs), ids(last.jobs), last.older) == ([3, 2], [1], None)


def test_a_history_gives_the_errors_of_certificates_that_stand(lab):
    lab.issued(date="2025-03-05", readings=READINGS.replace("19,18,18", "21,21,21"))
    lab.issued(date="2024-03-05")
    signing.withdraw(lab.register, lab.approver, lab.issued(date="2023-03-05").job.id, "x")
    lab.issued("00420")
    history = questions.history(lab.register, "0042")
    at_20 = [
        (job.date.year, each.reported.en)
        for job, each in history.errors
        if (each.item, each.level) == ("error", "20.0 µmol/mol")
    ]
    assert ids(history.jobs) == [3, 2, 1]
    assert at_20 == [(2024, "-1.7 µmol/mol"), (2025, "1.0 µmol/mol")]  # 55/3 - 20, and 21 - 20


def test_an_instrument_falls_due_after_its_last_standing_certificate(lab):
    def due():
        return [each.due for each in questions.due(lab.register, 0)]

    lab.issued(date="2024-02-29")
    assert due() == [datetime.date(2025, 2, 28)]
    recent = lab.issued(date=str(datetime.date.today()))
    assert due() == []
    signing.withdraw(lab.register, lab.approver, recent.job.id, "x")
    assert due() == [datetime.date(2025, 2, 28)]
    same = {"spec": "acrylonitrile", "serial_number": "0042", "customer_id": 1, "instrument_id": 1}
    customers.save_instrument(lab.register, lab.calibrator, interval_months=0, **same)
    assert due() == []
    assert known.months_later(datetime.date(2025, 8, 31), 6) == datetime.date(2026, 2, 28)


def test_standards_that_expire_and_the_jobs_that_used_one(lab):
    soon = datetime.date.today() + datetime.timedelta(days=30)
    table = standards.standard(lab.register, "AN-50").current.table
    other = table | {
        "id": "AN-51",
        "value": "50.4",
        "serial_number": "C",
        "lot": "L",
        "expiry": soon,
    }
    standards.save_standard(lab.register, lab.approver, other)
    assert standards.expiring(lab.register, 29) == []
    assert [each.standard.code for each in standards.expiring(lab.register, 30)] == ["AN-51"]
    lab.issued("1")
    lab.issued("2", readings=READINGS.replace("49.8", "50.4"), repeated_at="50.4")
    for name, expected in (
        ("AN-50", [1]),
        ("lot-50", [1]),
        ("AN-51", [2]),
        ("AN-20", [2, 1]),
        ("-", []),
    ):
        assert ids(questions.used(lab.register, name)) == expected


def test_one_process_holds_several_registers(lab, tmp_path):
    other = registers.open_register(shutil.copytree(lab.folder, tmp_path / "另一个"))
    lab.add()
    assert (questions.search(other).jobs, lab.states()) == ([], ["recorded"])
