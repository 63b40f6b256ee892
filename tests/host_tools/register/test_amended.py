"""Details that are corrected in one place, while another still has the old ones."""

import pytest

from gasrig.common.errors import InputError
from gasrig.workflows.lab import adding, beginning, corrections, customers, drafts, registers
from gasrig.workflows.lab.review import review
from host_tools.register.bench import READINGS
from host_tools.register.test_begun_jobs import NEW, type_errors

pytestmark = pytest.mark.slow


def amend(lab, job, name, value):
    return corrections.amend_detail(lab.register, lab.calibrator, job, name, value, "笔误").details


def test_open_jobs_follow_the_register_and_do_not_teach_it_the_old_details(lab):
    issued, checked = lab.issued("1").job.id, lab.checked("2")
    (begun,) = beginning.begin(lab.register, lab.calibrator, NEW)
    type_errors(lab, begun.id, "19 18 18", "49 48 49", "78 78 77")
    customers.save_customer(lab.register, lab.checker, "甲化学", "新路", customer_id=1)
    renumbered = {"spec": "acrylonitrile", "customer_id": 1, "serial_number": "43", "model": "M-8"}
    customers.save_instrument(
        lab.register, lab.checker, instrument_id=begun.instrument_id, **renumbered
    )
    assert lab.states() == ["issued", "recorded", "begun"]
    assert lab.changes(checked) == [
        ("customer", "甲化工", "甲化学"),
        ("customer_address", "甲路 2 号", "新路"),
    ]

    drafts.keep_draft(lab.register, lab.calibrator, begun.id)
    printed = [lab.sign(job).job.details for job in (checked, begun.id)]
    names = ("customer", "customer_address", "serial_number", "model")
    assert [[each[name] for name in names] for each in printed] == [
        ["甲化学", "新路", "2", "M-7"],
        ["甲化学", "新路", "43", "M-8"],
    ]
    assert [(e.name, e.address) for e in customers.customers(lab.register)] == [("甲化学", "新路")]
    assert len(customers.instruments(lab.register)) == 3
    assert beginning.find_job(lab.register, issued).details["customer"] == "甲化工"
    assert not registers.verify(lab.register).faults


def test_a_customer_or_instrument_that_was_picked_by_mistake_takes_its_details_along(lab):
    lab.add("1")
    lab.add("7", customer="乙石化", customer_address="乙路", model="Z")
    job = lab.add("1", date="2026-03-05")
    typed = {"customer": "乙石化", "serial_number": "7"}
    details = corrections.amend_details(lab.register, lab.calibrator, job, typed, "选错").details
    assert (details["customer_address"], details["model"]) == ("乙路", "Z")


def test_a_misspelt_customer_keeps_its_new_address_and_that_is_pointed_out(lab):
    lab.add("1")
    details = amend(lab, lab.add("2", customer="甲化公", customer_address="新路"), "客户", "甲化工")
    assert details["customer_address"] == "新路"
    (remark,) = customers.known_otherwise(lab.register, "acrylonitrile", details)
    assert "甲路 2 号" in remark.zh


def test_a_correction_outlasts_a_revision_that_leaves_its_cell_alone(lab):
    job = lab.add(model="M1")
    amend(lab, job, "model", "M2")
    adding.revise(lab.register, lab.calibrator, job, lab.sheet(model="M3"), "一")
    amend(lab, job, "model", "M4")
    again = lab.sheet(model="M3", readings=READINGS.replace("19,", "18,"))
    found = adding.revise(lab.register, lab.calibrator, job, again, "二")
    assert found.details["model"] == "M4"
    assert [values for name, *values in lab.changes(job) if name == "model"] == [
        ["M1", "M2"],
        ["M2", "M3"],
        ["M3", "M4"],
    ]


def test_a_revision_with_another_serial_number_is_refused_or_printed(lab):
    job, other = lab.add("1"), lab.sheet("9")
    with pytest.raises(InputError, match="serial number"):
        adding.revise(lab.register, lab.calibrator, job, other, "x", same_serial=True)
    adding.revise(lab.register, lab.calibrator, job, other, "x")
    assert ("serial_number", "1", "9") in lab.changes(job)


def test_a_condition_that_is_supplied_later_counts_as_checked(lab):
    job = lab.add(ambient_c=None)
    assert "环境温度" in str(review(lab.register, job).analysis.not_checked)
    amend(lab, job, "ambient_c", "36")  # the specification allows 15 to 35 °C
    analysis = review(lab.register, job).analysis
    assert "环境温度" not in str(analysis.not_checked)
    assert "环境温度为 36" in str(analysis.deviations)
