import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gasrig.common.errors import InputError
from gasrig.register import files, numbering
from gasrig.register.models import Lab
from gasrig.workflows.lab import (
    adding,
    corrections,
    customers,
    laboratory,
    people,
    questions,
    review,
    signing,
    standards,
)
from host_tools.register.bench import APPROVER, CALIBRATOR, CHECKER, LAB, PASSWORD

slow = pytest.mark.slow


def give_roles(lab, name, *roles):
    people.save_person(lab.register, lab.approver, name, roles)


@slow
def test_each_step_needs_its_role_and_its_turn(lab):
    job = lab.add()
    with pytest.raises(InputError, match="must be checked before"):
        signing.issue(lab.register, lab.approver, job)
    with pytest.raises(InputError, match="role of checker"):
        signing.check(lab.register, lab.approver, job)
    signing.check(lab.register, lab.checker, job)
    with pytest.raises(InputError, match="role of approver"):
        signing.issue(lab.register, lab.checker, job)
    with pytest.raises(InputError, match="must be filled in"):
        signing.send_back(lab.register, lab.approver, job, " ")
    assert signing.send_back(lab.register, lab.approver, job, "温度有误").checker is None
    assert [
        each.reason for each in questions.waiting_for(lab.register, lab.calibrator).to_mend
    ] == ["温度有误"]
    lab.sign(job)
    steps = [(each.who, each.action) for each in reversed(questions.trail(lab.register, job))]
    assert steps == [
        ("", "recorded"),
        (CHECKER, "checked"),
        (APPROVER, "sent_back"),
        (CHECKER, "checked"),
        (APPROVER, "issued"),
    ]


@slow
def test_nobody_checks_their_own_work(lab):
    give_roles(lab, CHECKER, "checker", "calibrator")
    named = lab.add("1", calibrator="checker b")
    (recorded,) = adding.add(lab.register, lab.checker, [lab.sheet("2", calibrator=CALIBRATOR)])
    corrected = lab.add("3")
    corrections.amend_detail(lab.register, lab.checker, corrected, "model", "M-8", "笔误")
    for job in (named, recorded.job.id, corrected):
        with pytest.raises(InputError, match="their own work"):
            signing.check(lab.register, lab.checker, job)
    assert questions.waiting_for(lab.register, lab.checker).to_check == []


@slow
def test_a_calibrator_approves_only_where_the_lab_allows_it(lab):
    give_roles(lab, CALIBRATOR, "calibrator", "approver")
    job = lab.checked()
    with pytest.raises(InputError, match="another approver"):
        signing.issue(lab.register, lab.calibrator, job)
    laboratory.save_rules(lab.register, lab.approver, calibrator_may_approve=True)
    assert signing.issue(lab.register, lab.calibrator, job).approver == CALIBRATOR


CHANGES = {
    "detail": lambda lab: corrections.amend_detail(
        lab.register, lab.calibrator, 2, "备注", "x", "y"
    ),
    "sheet": lambda lab: adding.revise(lab.register, lab.calibrator, 2, lab.sheet("9"), "y"),
    "standard": lambda lab: lab.mistyped("AN-50", uncertainty=3),
    "lab": lambda lab: laboratory.save_details(lab.register, lab.approver, {"address": "新路"}),
    "customer": lambda lab: customers.save_customer(
        lab.register, lab.calibrator, "甲化工", "新路", "", 1
    ),
}


@slow
@pytest.mark.parametrize("change", CHANGES)
def test_any_change_undoes_the_check(lab, change):
    lab.issued("1")
    lab.checked("2", customer_address=None)
    CHANGES[change](lab)
    assert lab.states() == ["issued", "recorded"]


@slow
def test_a_change_that_touches_nothing_of_a_job_leaves_its_check(lab, tmp_path):
    lab.checked()
    standards.save_standard(
        lab.register, lab.approver, {"name": "温度计", "specs": ["breath-alcohol"]}
    )
    (tmp_path / "lab.toml").write_text(LAB, encoding="utf-8")
    laboratory.take_lab_file(lab.register, lab.approver, tmp_path / "lab.toml")
    codes = [each.standard.code for each in standards.standards(lab.register)]
    assert (lab.states(), codes) == (["checked"], ["AN-20", "AN-50", "AN-80", "S01"])


@slow
def test_a_checker_signs_only_what_they_saw(lab):
    job = lab.add()
    seen = review.review(lab.register, job, "en").digest
    lab.mistyped("AN-50", uncertainty=3)
    with pytest.raises(InputError, match="since you opened it"):
        signing.check(lab.register, lab.checker, job, seen)
    signing.check(lab.register, lab.checker, job, review.review(lab.register, job, "en").digest)
    assert signing.issue(lab.register, lab.approver, job, "en").language == "en"


@slow
def test_an_open_check_blocks_issuing_and_uses_no_number(lab):
    job = lab.checked(appearance="外壳破损", ambient_c=None)
    with pytest.raises(InputError, match="cannot be issued"):
        signing.issue(lab.register, lab.approver, job)
    keys = {c.kind: c.key for c in review.review(lab.register, job).analysis.open_checks}
    with pytest.raises(InputError, match="is an error"):
        corrections.acknowledge(lab.register, lab.checker, job, keys["error"], "无妨")
    corrections.acknowledge(lab.register, lab.checker, job, keys["doubt"], "不影响示值")
    assert lab.states() == ["recorded"]
    corrections.amend_detail(lab.register, lab.calibrator, job, "环境温度", "21", "漏填")
    assert lab.sign(job).number == "JZ-0001"


@slow
def test_an_unknown_calibrator_or_a_faulty_cylinder_blocks_issuing(lab):
    stranger, other = lab.checked("1", calibrator="某人"), lab.checked("2")
    with pytest.raises(InputError, match="not one of the register's calibrators"):
        signing.issue(lab.register, lab.approver, stranger)
    standards.retire_standard(lab.register, lab.approver, "AN-50", "复核超差", faulty=True)
    with pytest.raises(InputError, match="AN-50 was found to be faulty"):
        signing.issue(lab.register, lab.approver, other)


@slow
def test_numbers_run_on_and_a_simulated_job_takes_none_of_them(lab):
    laboratory.save_rules(lab.register, lab.approver, first_count=9999)
    numbers = [lab.issued("1", certificate_number="JZ-0500").number]
    simulated = lab.add("2", simulated="yes")
    adding.revise(lab.register, lab.calibrator, simulated, lab.sheet("2"), "drop the row")
    numbers += [lab.sign(simulated).number, lab.issued("3").number]
    signing.withdraw(lab.register, lab.approver, 3, "作废")
    laboratory.save_rules(lab.register, lab.approver, pattern="JZ-{n:6}")
    assert [*numbers, lab.issued("4").number] == ["JZ-9999", "SIM-0001", "JZ-10000", "JZ-010001"]
    with pytest.raises(InputError, match="with no gap"):
        laboratory.save_rules(lab.register, lab.approver, first_count=20_000)


@slow
def test_a_new_year_starts_a_new_count_and_a_new_pattern_makes_no_twin(lab):
    laboratory.save_rules(lab.register, lab.approver, pattern="{yy}1{n}")
    today = datetime.date.today()
    assert lab.issued("1").number == f"{today:%y}11"
    in_2099 = numbering.next_number(Lab.objects.get(), datetime.date(2099, 1, 1), simulated=False)
    assert in_2099.text == "9911"
    laboratory.save_rules(lab.register, lab.approver, pattern="{yy}{n}1")
    with pytest.raises(InputError, match="already issued"):
        lab.issued("2")


@pytest.mark.parametrize(
    "pattern", ["", "JZ", "{n}{n}", "{n}{x}", "｛year｝{n}", "sim-{n}", "{n}\n", "J" * 40 + "{n}"]
)
def test_a_pattern_that_cannot_serve_is_refused(pattern):
    with pytest.raises(InputError):
        numbering.check_pattern(pattern)


@given(st.text() | st.sampled_from(["CON", "nul.csv", "..", "a/../b", "C:\\x", "x. "]))
def test_any_text_makes_a_name_that_windows_takes(typed):
    name = files.safe_name(typed)
    assert 0 < len(name.encode()) <= 81 and name == name.strip(". ")
    assert not set(name) & set('<>:"/\\|?*\0\n')
    assert name.split(".")[0].upper() not in ("CON", "NUL")


@slow
def test_a_certificate_is_never_changed_and_its_replacement_has_its_standards(lab):
    first = lab.issued()
    for change in (
        lambda: corrections.amend_detail(lab.register, lab.calibrator, 1, "model", "x", "y"),
        lambda: adding.revise(lab.register, lab.calibrator, 1, lab.sheet(model="x"), "y"),
        lambda: signing.issue(lab.register, lab.approver, 1),
        lambda: signing.send_back(lab.register, lab.approver, 1, "y"),
        lambda: signing.cancel(lab.register, lab.approver, 1, "y"),
    ):
        with pytest.raises(InputError, match="never changed"):
            change()
    lab.mistyped("AN-50", certificate="GBW-NEW")
    job = signing.replace(lab.register, lab.calibrator, 1, "型号有误").id
    with pytest.raises(InputError, match="already replaces"):
        signing.replace(lab.register, lab.calibrator, 1, "again")
    assert lab.states() == ["issued", "recorded"]
    lab.amend(job, "model", "M-8")
    lab.acknowledge(job, "outdated")
    second = lab.sign(job)
    job = signing.replace(lab.register, lab.calibrator, job, "标准器有误", todays_standards=True).id
    third = lab.sign(job)
    cited = [each.lab["standards"][1]["certificate"] for each in (first, second, third)]
    assert cited == ["GBW-50", "GBW-50", "GBW-NEW"]
    assert (third.number, lab.states()) == ("JZ-0003", ["replaced", "replaced", "issued"])


@slow
def test_people_are_managed_by_a_manager_who_cannot_be_lost(lab):
    assert people.log_in(lab.register, "checker b", PASSWORD) == lab.checker
    for refused, cause in (
        (lambda: people.log_in(lab.register, CHECKER, "wrong"), "is wrong"),
        (lambda: people.set_password(lab.register, lab.checker, APPROVER, "123456"), "manager"),
        (lambda: people.set_password(lab.register, lab.checker, CHECKER, "123"), "at least 6"),
        (lambda: people.save_person(lab.register, None, "丁"), "needs a manager"),
        (lambda: give_roles(lab, APPROVER, "approver"), "must keep one manager"),
        (lambda: give_roles(lab, "丁", "boss"), "is not a role"),
    ):
        with pytest.raises(InputError, match=cause):
            refused()
    people.save_person(lab.register, lab.approver, CHECKER, active=False)
    with pytest.raises(InputError, match="no longer works"):
        signing.check(lab.register, lab.checker, lab.add())
