"""A detail never outlives a later word on the same thing unseen."""

from dataclasses import replace

import pytest

from gasrig.register.terms import Way
from gasrig.workflows.lab import (
    adding,
    beginning,
    corrections,
    customers,
    drafts,
    laboratory,
    people,
    signing,
)
from gasrig.workflows.lab.beginning import Subject
from gasrig.workflows.lab.review import find_job, review
from host_tools.register.bench import DETAILS, LAB
from host_tools.register.test_begun_jobs import NEW, type_errors
from host_tools.register.test_what_a_job_keeps import METER, listed, on, update
from host_tools.simulation.short_runs import MODBUS, QUICK, outcomes
from support.rigs import rig_for, started

pytestmark = pytest.mark.slow


def replaced(lab, job):
    return signing.replace(lab.register, lab.calibrator, job, "有误").id


def test_a_cell_that_is_cleared_in_the_grid_is_not_printed(lab):
    given = DETAILS | {"remarks": "已换传感器", "order_number": "WT-7", "place": "车间"}
    (job,) = beginning.begin(lab.register, lab.calibrator, replace(NEW, details=given))
    type_errors(lab, job.id, "19 18 18", "49 48 49", "78 78 77")
    for cleared, left in (
        (["已换传感器"], [None, "WT-7", "车间"]),
        (["WT-7", "车间"], [None, None, "本实验室"]),
    ):
        rows = drafts.open_draft(lab.register, job.id).rows
        cells = {(n, 2): "" for n, row in enumerate(rows, 1) if row[1:] and row[1] in cleared}
        drafts.save_cells(lab.register, lab.calibrator, job.id, cells)
        printed = drafts.keep_draft(lab.register, lab.calibrator, job.id, "误填").record.settings
        assert [printed.text(name) for name in ("remarks", "order_number", "place")] == left
    assert ("remarks", "已换传感器", "") in lab.changes(job.id)


def test_a_revised_sheet_that_contradicts_a_correction_is_doubted(lab):
    job = lab.add()
    lab.amend(job, "date", "2025-03-06")
    assert not lab.open_checks(job)
    adding.revise(lab.register, lab.calibrator, job, lab.sheet(ambient_c="22"), "按原表改回")
    assert list(lab.open_checks(job)) == ["overruled"]
    lab.amend(job, "date", "2025-03-05")
    assert not lab.open_checks(job)


def test_another_date_does_not_swap_a_meter_that_may_have_served(lab):
    with on("2025-03-10"):
        lab.enter(id="F1", serial_number="F1", **METER)
        job = lab.add()
        lab.enter(id="F9", serial_number="F9", valid_from="2025-01-01", **METER)
        lab.amend(job, "date", "2025-03-06")
        assert "F1" in listed(lab, job) and list(lab.open_checks(job)) == ["which"]


def test_a_later_edition_or_place_is_doubted_in_earlier_work(lab, tmp_path):
    issued, waiting = lab.issued("1").job.id, lab.add("2")
    update(lab, tmp_path, LAB.replace("9004—2020", "9004—2024").replace("本实验室", "310 室"))
    said = lab.open_checks(replaced(lab, issued))["laboratory"].text.zh
    assert "JJF 9004—2020 → JJF 9004—2024" in said and "本实验室 → 310 室" in said
    assert list(lab.open_checks(waiting)) == ["laboratory"]
    lab.amend(waiting, "basis", "JJF 9004—2020")
    assert not lab.open_checks(waiting) and not lab.open_checks(lab.add("3"))


@pytest.mark.parametrize("key", ["certificate", "serial_number", "lot", "traced_to"])
def test_a_replacement_does_not_keep_a_standards_mistyped_words_unseen(lab, key):
    job = lab.issued().job.id
    lab.mistyped("AN-50", **{key: "RIGHT-1"})
    assert "outdated" in lab.open_checks(replaced(lab, job))


def test_what_a_replacement_mended_does_not_come_back_from_the_register(lab):
    job = replaced(lab, lab.issued().job.id)
    lab.amend(job, "customer_address", "甲路 12 号")
    lab.amend(job, "instrument", "有毒气体报警器")
    lab.acknowledge(job, "address")
    lab.sign(job)
    later = lab.add(date="2025-04-01", customer_address="", instrument="")
    assert {"address", "instrument"} <= lab.open_checks(later).keys()
    owner = find_job(lab.register, later).customer
    customers.save_customer(lab.register, lab.calibrator, owner.name, "甲路 12 号", "", owner.id)
    assert review(lab.register, later).details["customer_address"] == "甲路 12 号"
    assert "address" not in lab.open_checks(later)


def test_a_correction_of_a_run_reaches_its_other_jobs_and_its_repeat(lab, tmp_path):
    subjects = [
        Subject(details={"出厂编号": str(n)}, settings={"source": MODBUS | {"register": 2 * n}})
        for n in (0, 1)
    ]
    settings = NEW.settings | {"items": ["error"]}
    new = replace(NEW, way=Way.RIG, subjects=subjects, settings=settings)
    one, other = (each.id for each in beginning.begin(lab.register, lab.calibrator, new))
    outcomes(started(beginning.plan_of(lab.register, one), QUICK), tmp_path)
    adding.attach(lab.register, lab.calibrator, [one, other], tmp_path / "run.log")
    lab.amend(one, "ambient_c", "23")
    assert "same-run" in lab.open_checks(other)
    lab.amend(other, "ambient_c", "23")
    assert "same-run" not in lab.open_checks(one) | lab.open_checks(other)
    refill = lab.enter(id="AN-50", value="52.0", lot="LOT-51")
    for job in (one, other):
        corrections.choose_standard(lab.register, lab.calibrator, job, refill.id, "已换瓶")
        assert ("same-run" in lab.open_checks(other)) == (job == one)

    for name, value in (("resolution", "0.01"), ("sampling", "pumped")):
        lab.amend(one, name, value)
    again = beginning.repeat(lab.register, one).subjects[0].settings
    assert (str(again["resolution"]), again["pumped"]) == ("0.01", True)


def test_a_run_that_is_resumed_days_later_doubts_its_date_and_a_lapse(lab, tmp_path):
    lab.mistyped("AN-50", expiry="2099-01-03")
    settings = {**NEW.settings, "items": ["error"], "sources": {"instrument": MODBUS}}
    details = {name: value for name, value in DETAILS.items() if name != "date"}
    new = replace(NEW, way=Way.RIG, settings=settings, details=details)
    (job,) = beginning.begin(lab.register, lab.calibrator, new)
    rig = rig_for(beginning.plan_of(lab.register, job.id), QUICK)
    rig.command("set_clock", time=[2099, 1, 2, 16, 0, 0])
    rig.command("start")
    rig.run_for(20)
    rig.command("stop")
    rig.run_to_rest()
    rig.run_for(2)
    rig.command("set_clock", time=[2099, 1, 5, 9, 0, 0])
    rig.command("resume")
    outcomes(rig, tmp_path)
    with on("2099-01-05"):
        (found,) = adding.attach(lab.register, lab.calibrator, [job.id], tmp_path / "run.log")
        resumed, lapsed = (e.text.en for e in found.analysis.open_checks if e.topic == "log")
        assert "dated 2099-01-02, but was resumed on 2099-01-05" in resumed
        assert "AN-50 ran out on 2099-01-03" in lapsed
        lab.amend(job.id, "date", "2099-01-05")
        assert "expired" in lab.open_checks(job.id)


def test_a_certificate_that_is_entered_again_is_doubted_in_the_jobs_of_the_first(lab):
    lab.mistyped("AN-50", valid_from="2025-01-01", expiry="2098-06-03")
    job = lab.add()
    lab.enter(id="AN-50", value="48.9", expiry="2098-06-30")
    assert list(lab.open_checks(job)) == ["outdated"]


def test_an_instrument_that_is_entered_again_as_another_model_is_doubted(lab):
    job = lab.add()
    owner = find_job(lab.register, job).customer_id
    same = {"spec": "acrylonitrile", "serial_number": "0042", "customer_id": owner}
    customers.save_instrument(lab.register, lab.calibrator, model="M-70", **same)
    assert list(lab.open_checks(job)) == ["instrument"]


def test_an_old_lab_file_does_not_undo_the_consoles_corrections(lab, tmp_path):
    laboratory.save_details(lab.register, lab.approver, {"address": "某路 7 号"})
    (said,) = update(lab, tmp_path, LAB)
    assert "某路 7 号" in said.zh and laboratory.lab(lab.register).details["address"] == "某路 7 号"
    assert not update(lab, tmp_path, LAB.replace("某路 1 号", "新路 9 号"))
    assert laboratory.lab(lab.register).details["address"] == "新路 9 号"


def test_a_calibrator_who_had_left_is_doubted(lab):
    earlier = lab.add("1")
    with on("2025-04-01"):
        people.save_person(lab.register, lab.approver, lab.calibrator.name, active=False)
        later = lab.add("2", date="2025-04-01")
    assert (list(lab.open_checks(earlier)), list(lab.open_checks(later))) == ([], ["calibrator"])


def test_the_alarms_cylinder_is_the_one_that_was_chosen(lab):
    gas = {
        "name": "空气中丙烯腈气体标准物质",
        "unit": "umol/mol",
        "uncertainty": 2,
        "value": "30.2",
    }
    for code in ("A4", "A8"):
        lab.enter(id=code, serial_number=code, certificate=code, expiry="2099-01-01", **gas)
    new = replace(NEW, settings=NEW.settings | {"alarm": {"setting": 20, "cylinder": "A8"}})
    jobs = [beginning.begin(lab.register, lab.calibrator, new)[0].id for _ in range(2)]
    for job in jobs:
        type_errors(lab, job, "19 18 18", "49 48 49", f"78 78 7{job}")
        lines = drafts.open_draft(lab.register, job).lines
        (row,) = (n for n, e in enumerate(lines, 1) if getattr(e.kind, "name", "") == "alarm")
        drafts.save_cells(lab.register, lab.calibrator, job, {(row, 3): "20"})
    drafts.keep_draft(lab.register, lab.calibrator, jobs[0])
    assert listed(lab, jobs[0]).keys() & {"A4", "A8"} == {"A8"}
    lab.mistyped("A8", value="32.0")
    drafts.keep_draft(lab.register, lab.calibrator, jobs[1])
    assert "begun with cylinder A8" in lab.open_checks(jobs[1])["which"].text.en
