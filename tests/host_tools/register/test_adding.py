import shutil

import pytest

from gasrig.common.errors import GasrigError, InputError
from gasrig.workflows.lab import adding, corrections, customers, registers, review, signing
from host_tools.register.bench import DETAILS, READINGS, rows, sheet, workbook
from host_tools.typed_sheets import EXAMPLES

pytestmark = pytest.mark.slow
FROZEN_RUN = EXAMPLES.parents[1] / "tests/host_tools/logs/frozen/acrylonitrile-1"


def outcomes(lab, *paths):
    added = adding.add(lab.register, None, paths)
    return [(each.job.id, each.new) if each.job else each.error.text.en for each in added]


def test_a_copy_is_kept_and_the_same_readings_are_one_job(lab):
    path = lab.sheet()
    content = path.read_bytes()
    saved_again = lab.inbox / "again.csv"
    saved_again.write_bytes(content.decode().replace("\n", "\r\n").encode("gbk"))
    assert outcomes(lab, path, path, saved_again) == [(1, True), (1, False), (1, False)]
    path.write_text("overwritten")
    job = review.review(lab.register, 1).job
    assert (lab.folder / job.source).read_bytes() == content
    assert job.source.endswith(path.name)


def test_a_folder_is_searched_and_a_bad_file_stops_no_other(lab):
    sheet(lab.inbox, "1", "a.csv")
    sheet(lab.inbox, "2", "b.csv", readings="error,20.0,19,x,18")
    (lab.inbox / "c.xlsx").write_bytes(b"PK\x03\x04 cut short")
    sheet(lab.inbox / "d", "3")
    shutil.copytree(FROZEN_RUN, lab.inbox / "e run")
    for ignored in ("~$a.xlsx", "photo.jpg"):
        (lab.inbox / ignored).write_text("x")
    shutil.copytree(lab.folder, lab.inbox / "z backup")
    first, bad, damaged, *rest = outcomes(lab, lab.inbox)
    assert [first, *rest] == [(1, True), (2, True), (3, True)]
    assert "b.csv" in bad and "c.xlsx" in damaged


def test_a_workbook_gives_a_job_for_each_worksheet_even_as_it_grows(lab, tmp_path):
    path = workbook(tmp_path / "批.xlsx", A=rows("1"), B=rows("2", "error,20,x"), C=rows("3"))
    first, bad, third = outcomes(lab, path)
    assert (first, third, "[B]" in bad) == ((1, True), (2, True), True)
    assert len(list((lab.folder / "records").rglob("*.xlsx"))) == 1
    workbook(path, A=rows("1"), B=rows("2"), C=rows("3"))
    assert outcomes(lab, path) == [(1, False), (3, True), (2, False)]
    serials = [review.review(lab.register, job).details["serial_number"] for job in (1, 2, 3)]
    assert serials == ["1", "3", "2"]


def test_a_known_instrument_fills_in_its_details(lab):
    lab.add("SN 7")
    blank = dict.fromkeys(("customer", "customer_address", "instrument", "model", "manufacturer"))
    (added,) = adding.add(lab.register, None, [lab.sheet("sn7", date="2026-03-05", **blank)])
    assert [added.job.details[name] for name in blank] == [DETAILS[name] for name in blank]
    assert (len(added.filled), added.obstacles) == (5, [])


def test_another_customers_instrument_with_that_number_fills_in_nothing(lab):
    lab.add("001")
    other = lab.add("001", customer="乙石化", customer_address=None, model=None)
    assert review.review(lab.register, other).missing == ["customer_address", "model"]
    either = lab.add("001", customer=None, customer_address=None, model=None)
    assert review.review(lab.register, either).missing == ["customer", "customer_address", "model"]


def test_a_misspelt_customer_goes_with_its_correction(lab):
    job = lab.add(customer="甲化公")
    corrections.amend_detail(lab.register, lab.calibrator, job, "customer", "甲化工", "笔误")
    assert [each.name for each in customers.customers(lab.register)] == ["甲化工"]
    (instrument,) = customers.instruments(lab.register)
    assert instrument.customer.address == "甲路 2 号"
    assert not registers.verify(lab.register).faults


def test_a_revised_sheet_keeps_the_first_and_says_so(lab):
    job = lab.checked()
    first = review.find_job(lab.register, job).source
    corrections.amend_detail(lab.register, lab.calibrator, job, "model", "M-8", "笔误")
    corrections.amend_detail(lab.register, lab.calibrator, job, "湿度", "50~52", "笔误")
    revised = lab.sheet(model="M-9", readings=READINGS.replace("19,18,18", "19,19,19"))
    found = adding.revise(lab.register, lab.calibrator, job, revised, "抄错")
    assert found.analysis.select("error")[0].reported == "-1.0"  # 19 - 20.0
    assert (found.details["model"], found.details["humidity_rh"]) == ("M-9", "50~52")
    assert found.record.corrections[-1].original == first and (lab.folder / first).exists()
    with pytest.raises(InputError, match="already the readings of job 1"):
        adding.revise(lab.register, lab.calibrator, lab.add("8"), revised, "x")
    with pytest.raises(InputError, match="it is for fume"):
        adding.revise(lab.register, lab.calibrator, job, EXAMPLES / "fume.csv", "x")


def test_an_edited_sheet_that_is_added_again_is_pointed_out(lab):
    lab.add()
    (added,) = adding.add(lab.register, None, [lab.sheet(ambient_c="22", certificate_number="9")])
    assert "is not used" in added.notes[0].en and "Job 1 is of the same" in added.obstacles[0].en


def test_a_run_is_kept_whole_and_its_corrections_apart(lab):
    assert outcomes(lab, FROZEN_RUN, FROZEN_RUN / "run.log") == [(1, True), (1, False)]
    first = review.review(lab.register, 1).job
    assert first.simulated and not customers.instruments(lab.register)
    kept = {path: (lab.folder / path).read_bytes() for path in first.files}
    assert sorted(kept.values()) == sorted(e.read_bytes() for e in FROZEN_RUN.iterdir())
    reading = corrections.logged_readings(lab.register, 1)[0]
    found = corrections.amend_reading(
        lab.register, lab.calibrator, 1, reading.line, "19.9", "看错", sure=True
    )
    assert found.record.corrections[-1].value == "19.9" and found.job.files == first.files
    assert all((lab.folder / path).read_bytes() == content for path, content in kept.items())
    (lab.folder / found.job.source / "additions.csv").write_text("customer,Somebody")
    with pytest.raises(GasrigError, match="did not keep"):
        signing.check(lab.register, lab.checker, 1)
