import datetime
from dataclasses import replace

import pytest

from gasrig.common.errors import InputError
from gasrig.workflows.lab import beginning, corrections, drafts, laboratory
from gasrig.workflows.lab.review import review
from host_tools.register.bench import READINGS
from host_tools.register.test_begun_jobs import NEW, type_errors
from host_tools.register.test_signing import edit_cylinder

pytestmark = pytest.mark.slow
TODAY = str(datetime.date.today())


def doubts(lab, job):
    return [e for e in review(lab.register, job).analysis.open_checks if e.topic == "changed"]


def test_a_cylinder_that_is_swapped_under_a_recorded_job_stops_its_certificate(lab):
    new = replace(NEW, details={**NEW.details, "date": TODAY})
    (job,) = beginning.begin(lab.register, lab.calibrator, new)
    type_errors(lab, job.id, "19 18 18", "49 48 49", "78 78 77")
    drafts.keep_draft(lab.register, lab.calibrator, job.id)
    edit_cylinder(lab, value="50.6", lot="B; k = 2")
    edit_cylinder(lab, value="50.7")
    (found,) = doubts(lab, job.id)
    assert "（标准值 49.8 → 50.7；批号 LOT-50 → B; k = 2）" in found.text.zh
    with pytest.raises(InputError, match="has been changed"):
        lab.sign(job.id)

    corrections.acknowledge(lab.register, lab.calibrator, job.id, found.key, "录入时抄错")
    assert not doubts(lab, job.id)
    edit_cylinder(lab, value="50.8")
    assert doubts(lab, job.id)
    edit_cylinder(lab, value="49.8", lot="LOT-50")
    assert lab.sign(job.id).number == "JZ-0001"


def notes(lab, job):
    return [e.zh for e in review(lab.register, job).analysis.notes if "被修改过" in e.zh]


@pytest.mark.parametrize(
    ("date", "level", "counts"),
    [("2025-03-05", "AN-50", (1, 0)), ("2025-03-05", "50.6", (0, 1)), (TODAY, "AN-50", (0, 0))],
)
def test_a_sheet_that_comes_after_the_swap_is_judged_by_its_day(lab, date, level, counts):
    edit_cylinder(lab, value="50.6")
    job = lab.add(date=date, readings=READINGS.replace("49.8", level))
    assert (len(doubts(lab, job)), len(notes(lab, job))) == counts


def test_a_renewed_certificate_is_noted_and_stops_nothing(lab):
    job = lab.add()
    edit_cylinder(lab, certificate="GBW-NEW", uncertainty=3)
    assert "2 → 3；证书编号 GBW-50 → GBW-NEW" in notes(lab, job)[0]
    assert lab.sign(job).number == "JZ-0001"


def test_another_spelling_a_filled_blank_or_another_standard_raises_no_doubt(lab):
    job = lab.add()
    edit_cylinder(lab, value="49.80", unit="µmol/mol", uncertainty="2.0", traced_to="某院")
    laboratory.save_standard(lab.register, lab.approver, {"name": "温度计", "serial_number": "1"})
    table = {"name": "温度计", "serial_number": "2"}
    laboratory.save_standard(lab.register, lab.approver, table, "S01")
    assert not doubts(lab, job) and not notes(lab, job)
