from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest

from gasrig.common.errors import InputError
from gasrig.register.terms import Way
from gasrig.sheets.faults import SheetError
from gasrig.workflows.lab import adding, beginning, drafts, questions, registers, signing
from gasrig.workflows.lab.beginning import NewJob, Subject
from host_tools.register.bench import CALIBRATOR, DETAILS, rows, workbook

pytestmark = pytest.mark.slow
SETTINGS = {
    "full_scale": Decimal("100.0"),
    "resolution": 1,
    "detector": "portable",
    "cylinders": ["AN-20", "AN-50", "AN-80"],
}
NEW = NewJob(
    "acrylonitrile", Way.SHEET, [Subject(details={"出厂编号": "0042"})], None, DETAILS, SETTINGS
)


def type_errors(lab, job, *readings):
    grid = drafts.open_draft(lab.register, job)
    numbers = [
        n for n, line in enumerate(grid.lines, 1) if getattr(line.kind, "name", "") == "error"
    ]
    for number, row in zip(numbers, readings, strict=True):
        cells = {(number, column): text for column, text in enumerate(row.split(), 3)}
        drafts.save_cells(lab.register, lab.calibrator, job, cells)
    return numbers


def test_a_typed_draft_survives_is_faulted_by_cell_and_is_kept_as_a_sheet(lab):
    (job,) = beginning.begin(lab.register, lab.calibrator, NEW)
    assert questions.waiting_for(lab.register, lab.calibrator).to_record == [job]
    numbers = type_errors(lab, job.id, "19 18 18", "49 4x 49", "78 78 77")
    with pytest.raises(SheetError) as refusal:
        drafts.try_draft(registers.open_register(lab.folder), job.id)
    assert [(each.row, each.column) for each in refusal.value.cells] == [(numbers[1], 4)]
    drafts.save_cells(lab.register, lab.calibrator, job.id, {(numbers[1], 4): "48"})
    tried = drafts.try_draft(lab.register, job.id)
    assert [each.reported for each in tried.analysis.select("error")] == ["-1.7", "-1.1", "-2.8"]
    assert lab.states() == ["begun"]

    kept = drafts.keep_draft(lab.register, lab.calibrator, job.id)
    assert "示值误差,AN-50,49,48,49" in (lab.folder / kept.job.source).read_text("utf-8-sig")
    grid = drafts.open_draft(lab.register, job.id)
    assert grid.lines and not grid.unkept
    drafts.save_cells(lab.register, lab.calibrator, job.id, {(numbers[0], 3): "18"})
    with pytest.raises(InputError, match="Reason"):
        drafts.keep_draft(lab.register, lab.calibrator, job.id)
    drafts.keep_draft(lab.register, lab.calibrator, job.id, "抄错")
    assert lab.sign(job.id).calibrator == CALIBRATOR
    assert not registers.verify(lab.register).faults


def test_typed_text_that_looks_like_a_formula_is_kept_as_text(lab):
    new = replace(NEW, details=DETAILS | {"remarks": "=1+1"})
    (job,) = beginning.begin(lab.register, lab.calibrator, new)
    type_errors(lab, job.id, "19 18 18", "49 48 49", "78 78 77")
    kept = drafts.keep_draft(lab.register, lab.calibrator, job.id)
    cells = (c for row in openpyxl.load_workbook(lab.folder / kept.job.source).active for c in row)
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]
    assert kept.details["remarks"] == "=1+1"


def test_an_earlier_job_is_repeated_without_its_day(lab):
    again = beginning.repeat(lab.register, lab.issued().job.id)
    (job,) = beginning.begin(lab.register, lab.calibrator, again)
    assert (job.instrument_id, job.details["model"], "date" in job.details) == (1, "M-7", False)
    assert ["满量程", "100"] in [row[:2] for row in drafts.open_draft(lab.register, job.id).rows]
    assert beginning.repeat(lab.register, job.id).settings == again.settings


def test_a_job_to_be_run_becomes_a_plan_and_takes_its_readings(lab):
    with pytest.raises(InputError, match="full_scale"):
        beginning.begin(lab.register, lab.calibrator, replace(NEW, way=Way.RIG, settings={}))
    remarks = {"remarks": 'a "b" \\ 𠀀'}
    new = replace(NEW, way=Way.RIG, details=DETAILS | remarks)
    (job,) = beginning.begin(lab.register, lab.calibrator, new)
    rows_of_plan = [
        step.get("note", {}).get("row") for step in beginning.plan_of(lab.register, 1).steps()
    ]
    assert ["remarks", remarks["remarks"]] in [list(row) for row in rows_of_plan if row]
    with pytest.raises(InputError, match="serial number"):
        adding.attach(lab.register, lab.calibrator, [job.id], lab.sheet("0043"))
    (found,) = adding.attach(lab.register, lab.calibrator, [job.id], lab.sheet(model=None))
    assert (found.details["model"], lab.states()) == ("M-7", ["recorded"])


def test_a_workbook_that_fails_at_its_last_job_leaves_all_of_them_begun(lab, tmp_path):
    subjects = [Subject(details={"serial_number": serial}) for serial in "123"]
    new = replace(NEW, subjects=subjects, details={"customer": "甲化工"})
    jobs = [job.id for job in beginning.begin(lab.register, lab.calibrator, new)]
    lab.add("3")
    sheets = {"A": rows("1"), "B": rows("2"), "C": rows("3")}
    with pytest.raises(InputError, match="already the readings of job 4"):
        adding.attach(lab.register, lab.calibrator, jobs, workbook(tmp_path / "a.xlsx", **sheets))
    verdict = registers.verify(lab.register)
    assert (lab.states()[:3], verdict.faults, verdict.strays) == (["begun"] * 3, [], [])
    signing.cancel(lab.register, lab.calibrator, 4, "重复")
    adding.attach(lab.register, lab.calibrator, jobs, workbook(tmp_path / "a.xlsx", **sheets))
    assert [lab.sign(job).job.details["serial_number"] for job in jobs] == ["1", "2", "3"]
