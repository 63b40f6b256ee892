"""What else a technician may do while a run waits to be resumed."""

import pytest

from gasrig.workflows.lab import signing
from gasrig.workflows.lab.review import find_job, review
from host_tools.console.visitors import words
from host_tools.console.work.technician import MODBUS, WIRED, finished, under, until
from host_tools.console.work.test_run import restart

pytestmark = pytest.mark.slow
OTHER = {"i1.serial_number": "0099"}


def cut_short(technician, board, *more, trip=False):
    board.controls.speed, board.controls.answers = 1, True
    job = technician.begin(*WIRED, *more)
    task = technician.start(job)
    until(lambda: task.live and task.last_running)
    if trip:
        board.controls.emergency_stop = True
    else:
        task.stop()
    board.controls.speed = 100_000
    finished(task)
    return job


def headlines(technician):
    return {each.subject.zh: each.headline.zh for each in technician.station.indicators()}


def test_a_start_that_is_refused_hides_no_trip(technician, board):
    job = cut_short(technician, board, trip=True)
    for started in (technician.begin(*WIRED, OTHER), job):
        task = technician.start(started)
        until(lambda task=task: task.done)
        assert "急停" in task.error.zh
        assert headlines(technician) == {"0042": "装置已保护停机"}
    assert "解除保护停机" in technician.sees(f"/run/?of=job-{job}")


def test_a_run_that_was_given_up_stops_calling_and_its_tab_takes_no_other(technician, board):
    job = cut_short(technician, board)
    finished(technician.start(technician.begin(*WIRED, OTHER), give_up="on"))
    assert headlines(technician) == {}
    board.controls.speed = 1
    task = technician.start(technician.begin(*WIRED, {"i1.serial_number": "0100"}))
    until(lambda: task.live and task.last_running)
    said = technician.sees(f"/run/live/?of=job-{job}")
    assert "本次运行已结束" in said and "当前步骤" not in said


def test_each_run_by_hand_that_is_unfinished_stays_in_sight(technician):
    for serial in ("H-1", "H-2"):
        task = technician.start(
            technician.begin(*WIRED[1:3], {"way": "by_hand", "i1.serial_number": serial})
        )
        until(lambda task=task: task.prompt)
        technician.visitor.post("/run/stop/")
        until(lambda task=task: task.done)
    assert headlines(technician).keys() == {"H-1", "H-2"}
    restart(technician)
    assert headlines(technician).keys() == {"H-1", "H-2"}


def test_the_rest_of_a_batch_is_recorded_when_its_first_job_was_cancelled(
    technician, equipped, board
):
    second = {"count": "2", "i2.serial_number": "0043"} | under("i2.source", MODBUS | {"unit": "2"})
    job = cut_short(technician, board, second)
    assert "读数将被放弃" in technician.sees(f"/jobs/{job}/")
    signing.cancel(equipped.register, equipped.calibrator, job, "客户取回")
    assert "继续运行" in technician.sees()
    assert finished(technician.go_on("resume", job)).recorded == [job + 1]
    record = review(equipped.register, job + 1).record
    assert (record.run.instrument, record.settings.text("serial_number")) == (2, "0043")


def test_changing_the_settings_gives_the_run_up_only_when_that_is_ticked(technician, board):
    job = cut_short(technician, board)
    refused = technician.open_form(f"?change={job}").submit()
    assert "未完成的运行将被放弃" in words(refused)
    assert find_job(technician.console.register, job).state == "begun"
    technician.boxes.values["give_up"] = "on"
    assert technician.submit().status_code == 302
    assert finished(technician.start(job + 1)).recorded == [job + 1]


def test_a_run_is_not_resumed_with_another_cylinder(technician, equipped, board):
    job = cut_short(technician, board)
    for refill, said in (
        ({"value": "50.6"}, "49.8 µmol/mol，台账中现已改为 50.6"),
        ({"value": "49.8", "lot": "N"}, "CYL-50 LOT-50，台账中现已改为 CYL-50 N"),
    ):
        equipped.enter(id="AN-50", certificate="GBW-NEW", **refill)
        task = technician.go_on("resume", job)
        until(lambda: task.done)  # noqa: B023
        assert said in task.error.zh


def test_a_cylinder_that_is_swapped_after_the_run_leaves_it_alone(technician, equipped, board):
    board.controls.answers = True
    job = technician.begin(*WIRED)
    finished(technician.start(job))
    equipped.enter(id="AN-50", value="50.6", certificate="GBW-NEW", serial_number="N", lot="N")
    analysis = review(equipped.register, job).analysis
    assert "GBW-50" in [each.certificate for each in analysis.record.standards]
    assert "changed" not in [each.topic for each in analysis.checks]


def test_a_cylinder_that_has_expired_since_is_named_in_the_forms_words(technician, equipped):
    job = technician.begin(*WIRED)
    equipped.mistyped("AN-50", expiry="2020-01-01")
    said = technician.sees(f"/jobs/{job}/work/")
    assert "过期" in said and "cylinders" not in said
