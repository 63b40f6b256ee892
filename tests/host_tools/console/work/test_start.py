"""What the start page says before hours are spent."""

import datetime

import pytest

from gasrig.workflows.lab import beginning, standards
from gasrig.workflows.lab.review import find_job, review
from host_tools.console.work.technician import CUSTOMER, DETECTOR, WIRED, Boxes, finished, under
from host_tools.console.work.test_new_job import PROCEDURES
from host_tools.register.bench import APPROVER, CALIBRATOR
from host_tools.register.test_signing import give_roles

pytestmark = pytest.mark.slow
DRAFT = "不能签发证书"


# The laboratory has acrylonitrile cylinders, a stopwatch and a controller's clock.
@pytest.mark.parametrize(
    ("spec", "lacking"),
    [
        ("cems", ["氯化氢气体标准物质（规范 5.2.1）"]),
        ("breath-alcohol", ["精密酒检仪（规范 5.2.3）", "温度测量仪", "流量计", "气体标准物质"]),
        ("fume", ["参比油烟监测仪（规范 4.2.6）"]),
        ("fume-reference", ["烟尘测试仪（规范 4.2.3）", "红外分光测油仪（规范 4.2.4）"]),
    ],
)
def test_it_names_the_standards_and_details_that_are_lacking(technician, spec, lacking):
    job = technician.begin({"spec": spec, "way": "rig"}, CUSTOMER, PROCEDURES[spec])
    said = technician.sees(f"/jobs/{job}/work/")
    assert [each for each in (*lacking, DRAFT, "制造厂", "代号") if each not in said] == []
    assert said.count("未列出所用的") == len(lacking)


def test_a_sound_job_has_no_warning_and_no_key_starts_it(technician):
    job = technician.begin(*WIRED)
    said = technician.sees(f"/jobs/{job}/work/")
    assert DRAFT not in said and "49.8 µmol/mol AN-50 · LOT" in said
    assert (
        "autofocus" not in technician.visitor.get(f"/jobs/{job}/work/").text.partition("<main")[2]
    )


def test_each_way_of_reading_and_timing_needs_its_own_standard(technician):
    loop = under("i1.source", {"via": "4-20mA", "at_20_ma": "100", "decimals": "1"})
    for tables, lacking in (
        (({"way": "rig"}, CUSTOMER, DETECTOR, loop), "未列出所用的电流输入通道"),
        (
            ({"way": "by_hand"}, CUSTOMER, DETECTOR, {"i1.source.via": "typed"}),
            "未列出所用的计算机时钟",
        ),
    ):
        assert lacking in technician.sees(f"/jobs/{technician.begin(*tables)}/work/")


def test_ethanol_that_is_certified_in_umol_mol_is_chosen_like_any_other(technician, equipped):
    like = standards.standard(equipped.register, "AN-20").current.table | {
        "name": "空气中乙醇气体标准物质"
    }
    for number, value in enumerate(("54.7", "219", "328"), start=1):
        own = {"id": f"E{number}", "serial_number": f"E-{number}", "value": value}
        standards.save_standard(equipped.register, equipped.approver, like | own)
    breath = {"spec": "breath-alcohol", "i1.serial_number": "B-1"}
    breath |= {f"cylinders.{number}": f"E{number}" for number in (1, 2, 3)}
    assert technician.begin(breath, CUSTOMER)
    job = technician.begin(breath, {"way": "rig"}, CUSTOMER)
    said = technician.sees(f"/jobs/{job}/work/")
    assert "219 µmol/mol E2" in said and "没有这一浓度" not in said
    notes = [step.get("note", {}) for step in beginning.plan_of(equipped.register, job).steps()]
    # 219 µmol/mol × 46.07 g/mol over 25.20 L/mol, at 34 °C and 101.325 kPa
    (middle,) = (each for each in notes if each.get("cylinder") == "cylinder_2")
    assert float(middle["certified"]) == pytest.approx(0.4003, abs=2e-4)


def test_it_foresees_what_the_review_then_finds(technician, equipped, board):
    equipped.mistyped("C1", expiry=datetime.date(2020, 1, 1), certificate="")
    job = technician.begin(
        *WIRED, {"cylinders.2": "?"}, {"cylinders.2": "47", "gas_uncertainty": "2"}
    )
    before = technician.sees(f"/jobs/{job}/work/")
    board.controls.answers = True
    finished(technician.start(job))
    found = review(equipped.register, job).analysis.open_checks
    assert sorted(each.topic for each in found) == ["cylinder", "expired", "untraceable"]
    assert all(each.text.zh[:12] in before for each in found)


@pytest.mark.parametrize(("ticked", "named"), [({"take_over": "on"}, APPROVER), ({}, CALIBRATOR)])
def test_a_job_that_another_began_is_taken_over_or_says_who_ran_it(
    technician, equipped, board, ticked, named
):
    give_roles(equipped, APPROVER, "calibrator", "approver", "manager")
    board.controls.answers = True
    job = technician.begin(*WIRED)
    assert "由我进行" not in technician.sees(f"/jobs/{job}/work/")
    technician.visitor.log_in(APPROVER)
    assert f"校准员改为{APPROVER}" in technician.sees(f"/jobs/{job}/work/")
    finished(technician.start(job, **ticked))
    assert find_job(equipped.register, job).details["calibrator"] == named
    assert ("calibrator" in equipped.open_checks(job)) == (named == CALIBRATOR)


def test_a_standard_is_chosen_from_a_list_that_remembers(technician, equipped, board):
    def chosen(job):
        job = find_job(equipped.register, job)
        return {each.id for each in beginning.chosen_standards(equipped.register, job)} - {"C1"}

    role, clock = "standards.clock", standards.standard(equipped.register, "C1").current.table
    equipped.enter(**clock | {"id": "C2", "serial_number": "R2"})
    first = technician.begin(*WIRED, {role: "C2"})
    assert technician.boxes.options[role] == ["", "C1", "C2"] and chosen(first) == {"C2"}
    second = technician.begin(*WIRED, {"i1.serial_number": "0043"})
    assert technician.boxes.options[role] == ["C1", "C2"] and chosen(second) == {"C2"}

    # At the start the other is taken after all. The first job keeps its own.
    path = f"/jobs/{second}/work/"
    assert technician.visitor.form(path)[role] == "C2"
    assert technician.visitor.post(path, {role: "AN-20"}).status_code == 400
    board.controls.answers = True
    finished(technician.start(second, **{role: "C1"}))
    listed = {each.id for each in review(equipped.register, second).analysis.record.standards}
    assert listed & {"C1", "C2"} == {"C1"}
    assert technician.open_form(f"?change={first}").boxes.values[role] == "C2"

    standards.retire_standard(equipped.register, equipped.approver, "C2", "送修")
    refused = technician.submit()
    assert (refused.status_code, Boxes(refused).wrong) == (400, {role})
