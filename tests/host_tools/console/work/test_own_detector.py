"""A laboratory's own detector on the rig, from New job to Review."""

import pytest

from gasrig.specs.detector.file import starting_points
from gasrig.workflows.lab import spec_files
from gasrig.workflows.lab.review import review
from host_tools.console.work.technician import CUSTOMER, DETECTOR, MODBUS, finished, under, until
from host_tools.specs.detectors import changed

pytestmark = pytest.mark.slow
METHANE = changed(starting_points()["methane"], error__points=[40], error__count=2)
FORM = {name: value for name, value in DETECTOR.items() if name.startswith("i1.")}
ONLY_ERROR = {
    f"items.{name}": "0" for name in ("adjustment", "repeatability", "response_time", "drift")
}


def begun(lab, technician, content):
    spec_files.save(lab.register, lab.approver, content)
    for value in ("2.0", "3.0"):
        name = content["gas"]["name"]["en"]
        lab.enter(
            name=f"{name} in air", value=value, unit="%vol", uncertainty=2, expiry="2099-12-31"
        )
    way = {"spec": content["id"]}, {"way": "rig"}
    return technician.begin(*way, CUSTOMER, FORM, under("i1.source", MODBUS), ONLY_ERROR)


def test_cylinders_in_another_unit_are_chosen_and_the_run_reaches_its_job(
    equipped, technician, board
):
    job = begun(equipped, technician, METHANE)
    task = technician.start(job)
    until(lambda: task.prompt)
    assert "%LEL" in technician.sees()
    technician.answer()
    until(lambda: task.prompt and task.prompt["id"] > 1)
    technician.answer()
    assert finished(task).recorded == [job]
    (error,) = review(equipped.register, job).analysis.results
    assert (error.level, error.unit, error.value) == (40, "% FS", pytest.approx(0, abs=0.5))


def test_a_gas_that_the_board_is_not_made_for_is_not_started(equipped, technician, board):
    gas = {"name": {"en": "hydrogen"}, "formula": "H2", "lel_percent_vol": 5}
    names = {"title": "Method for hydrogen", "instrument": "Hydrogen detector"}
    content = METHANE | names | {"id": "hydrogen", "gas": METHANE["gas"] | gas}
    task = technician.start(begun(equipped, technician, content))
    until(lambda: task.done)
    assert "不适用于该气体的部件" in technician.sees() and not task.last_running
