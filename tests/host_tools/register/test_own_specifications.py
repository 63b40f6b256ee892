"""A register holds a laboratory's specification files, and each job keeps its own version."""

import shutil

import pytest

import gasrig
from gasrig.common.errors import GasrigError, InputError
from gasrig.register.terms import Way
from gasrig.simulation.run import simulate
from gasrig.workflows.lab import adding, beginning, drafts, registers, signing, spec_files
from gasrig.workflows.lab.review import review
from gasrig.workflows.planning import plan_for_job
from host_tools.register.bench import DETAILS
from host_tools.specs.detectors import FROZEN, catalogue_of, changed, written

CYLINDER = {
    "name": "氮中氨气体标准物质",
    "unit": "umol/mol",
    "uncertainty": 2,
    "expiry": "2099-12-31",
}
OTHER_FORMULA = {"error__formula": "full_scale", "error__count": 2}


@pytest.fixture
def ammonia(lab):
    spec_files.take_file(lab.register, lab.approver, FROZEN)
    lab.enter(id="NH3-50", value=50, certificate="GBW-1", **CYLINDER)
    return lab


def sheet(lab, serial, readings="53,54,55", name=None):
    rows = {
        "spec": "ammonia",
        "full_scale": 100,
        "resolution": 1,
        "serial_number": serial,
        **DETAILS,
    }
    lab.inbox.mkdir(exist_ok=True)
    path = lab.inbox / (name or f"{serial}.csv")
    text = "".join(f"{key},{value}\n" for key, value in rows.items()) + f"error,NH3-50,{readings}"
    path.write_text(text, encoding="utf-8")
    return path


def added(lab, path):
    (one,) = adding.add(lab.register, lab.calibrator, [path])
    if one.error:
        raise one.error
    return one.job.id


def error_of(lab, job):
    result = review(lab.register, job).analysis.select("error")[0]
    return result.value, result.unit


def test_a_later_edit_changes_no_job_nor_its_replacement(ammonia):
    lab = ammonia
    recorded, issued = added(lab, sheet(lab, "A1")), added(lab, sheet(lab, "A2", "53,55,54"))
    subject = beginning.Subject(details={"serial_number": "A3"})
    (begun,) = beginning.begin(
        lab.register, lab.calibrator, beginning.NewJob("ammonia", Way.SHEET, [subject])
    )
    signing.check(lab.register, lab.checker, recorded)
    lab.sign(issued)

    spec_files.save(lab.register, lab.approver, changed(**OTHER_FORMULA))

    assert lab.is_in(recorded, "checked") and error_of(lab, recorded) == (8, "%")
    replacing = signing.replace(lab.register, lab.approver, issued, "地址有误")
    assert error_of(lab, replacing.id) == (8, "%")
    lines = drafts.open_draft(lab.register, begun.id).lines
    assert {each.kind.count for each in lines if getattr(each.kind, "name", "") == "error"} == {3}
    assert added(lab, sheet(lab, "A3", "55,54,53", f"job-{begun.id}.csv")) == begun.id
    assert error_of(lab, begun.id) == (8, "%")
    assert error_of(lab, added(lab, sheet(lab, "A4", "53,55"))) == (4, "% FS")
    assert not registers.verify(lab.register).faults


def test_two_registers_in_one_process_each_have_their_own(ammonia, fresh, tmp_path):
    other = registers.open_register(shutil.copytree(fresh, tmp_path / "other"))
    assert not spec_files.held(other)
    (refused,) = adding.add(other, None, [sheet(ammonia, "A1")])
    assert "is not a specification" in str(refused.error)
    assert error_of(ammonia, added(ammonia, sheet(ammonia, "A1"))) == (8, "%")


def test_only_a_manager_saves_one_and_a_used_one_keeps_its_gas_and_unit(ammonia):
    lab, in_mass = ammonia, changed(unit="mg/m3", reference_gas__other_units=[])
    with pytest.raises(GasrigError, match="manager"):
        spec_files.save(lab.register, lab.calibrator, changed(error__limit=50))
    added(lab, sheet(lab, "A1"))
    for content in (in_mass, changed(gas__name={"en": "chlorine"}, gas__formula="Cl2")):
        with pytest.raises(InputError, match="Save this under another id"):
            spec_files.save(lab.register, lab.approver, content)


def test_a_retired_file_begins_no_job_until_it_is_saved_again(ammonia):
    lab = ammonia
    job = added(lab, sheet(lab, "A1"))
    new = beginning.NewJob(
        "ammonia", Way.SHEET, [beginning.Subject(details={"serial_number": "A2"})]
    )
    spec_files.retire(lab.register, lab.approver, "ammonia")
    with pytest.raises(InputError, match="has been retired"):
        beginning.begin(lab.register, lab.calibrator, new)
    assert lab.sign(job).number
    spec_files.take_file(lab.register, lab.approver, FROZEN)
    assert beginning.begin(lab.register, lab.calibrator, new)


@pytest.mark.slow
def test_a_run_keeps_its_file_and_a_version_that_no_manager_saved_is_doubted(lab, tmp_path):
    content = changed(error__points=[50], **OTHER_FORMULA)
    job = {"items": ["error"]}
    plan = plan_for_job("ammonia", job, "job", virtual=True, catalogue=catalogue_of(content))
    (run := tmp_path / "run").mkdir()
    (run / "run.log").write_bytes(simulate(plan).log)
    analysis = gasrig.analyze(run, spec_file=FROZEN)
    assert analysis.select("error")[0].unit == "% FS"
    assert any("another version of the specification file" in each for each in analysis.warnings)

    with pytest.raises(InputError, match="A manager must save the file first"):
        added(lab, run)
    spec_files.take_file(lab.register, lab.approver, FROZEN)
    job_id = added(lab, run)
    assert error_of(lab, job_id)[1] == "% FS" and "spec-file" in lab.open_checks(job_id)
    spec_files.take_file(lab.register, lab.approver, written(tmp_path, content))
    assert "spec-file" not in lab.open_checks(job_id)
