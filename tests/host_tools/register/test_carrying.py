"""A laptop's jobs come home as one file."""

import shutil
import zipfile
from pathlib import Path

import pytest

from gasrig.common.errors import InputError
from gasrig.workflows.lab import adding, carrying, corrections, drafts, registers, signing
from gasrig.workflows.lab.review import review
from host_tools.register.bench import Bench

FROZEN = Path(__file__).parent / "frozen"
RUN = FROZEN / "register-1-worked/records/2025/4ebd06a236d7"


@pytest.fixture
def laptop(fresh, tmp_path):
    folder = shutil.copytree(fresh, tmp_path / "笔记本")
    return Bench(registers.open_register(folder), tmp_path / "现场")


def zipped(path, **contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def worked_at_a_stack(laptop):
    """The frozen file was made with this."""
    (run,) = adding.add(laptop.register, laptop.calibrator, [RUN])
    laptop.amend(run.job.id, "customer", "乙电厂")
    corrections.amend_reading(laptop.register, laptop.checker, run.job.id, 120, "20.3", "看错")
    return [run.job.id, laptop.add("7")]


def has_arrived(lab, added):
    run, sheet = (review(lab.register, each.job.id) for each in added)
    assert (run.details["customer"], run.analysis.select("alarm")[0].value) == ("乙电厂", 20.3)
    assert [(e.who, e.why) for e in run.job.corrections if e.kind == "reading"] == [
        ("核验员乙", "看错")
    ]
    assert (run.job.simulated, sheet.job.simulated, sheet.obstacles) == (True, False, [])
    with pytest.raises(InputError, match="nobody checks their own work"):
        signing.check(lab.register, lab.checker, run.job.id)


@pytest.mark.slow
def test_runs_and_sheets_arrive_once_with_their_corrections(laptop, lab, command, tmp_path):
    jobs, file = worked_at_a_stack(laptop), tmp_path / "带回.zip"
    assert command("lab", "pack", "--out", file, "--dir", laptop.folder)[0] == 0
    has_arrived(lab, added := adding.add(lab.register, None, [file]))
    assert all(each.place.startswith(str(file)) for each in added)
    assert next(lab.folder.rglob("run.log")).read_bytes() == (RUN / "run.log").read_bytes()

    laptop.amend(jobs[1], "model", "M-8")
    file.write_bytes(carrying.packed(laptop.register, jobs))
    again = adding.add(lab.register, None, [file])
    assert [(each.new, len(each.notes)) for each in again] == [(False, 0), (False, 1)]
    laptop.sign(jobs[1])
    with pytest.raises(InputError, match="has certificate JZ-0001"):
        carrying.packed(laptop.register, jobs)


def test_format_1_opens(lab):
    has_arrived(lab, adding.add(lab.register, None, [FROZEN / "jobs-1.zip"]))


def test_a_zip_made_by_hand_is_a_folder_that_nothing_leads_out_of(lab, tmp_path):
    names = ("../../a.csv", "C:\\b.csv", "/c.csv", "XXXX/d.csv")
    contents = {name: lab.sheet(name[-5]).read_bytes() for name in names}
    file = zipped(tmp_path / "a.zip", **contents, **{"e.csv": "spec,nothing"})
    file.write_bytes(file.read_bytes().replace(b"XXXX", "现场".encode("gbk")))
    added = adding.add(lab.register, None, [file])
    assert sorted(each.job.details["serial_number"] for each in added if each.job) == list("abcd")
    assert str(file / "现场" / "d.csv") in [each.place for each in added]
    assert [str(file / "e.csv") in str(each.error) for each in added if each.error] == [True]


@pytest.mark.parametrize(
    ("contents", "fault"),
    [
        ({"gasrig-jobs.json": '{"format": 2, "jobs": 1}'}, "newer"),
        ({"gasrig-jobs.json": "{"}, "damaged"),
        ({"readme.txt": ""}, "no sheet and no run"),
        (dict.fromkeys(map(str, range(2001)), ""), "over 2000 files"),
        (None, "damaged"),
    ],
)
def test_a_file_that_is_no_use_is_named(lab, tmp_path, contents, fault):
    file = zipped(tmp_path / "a.zip", **contents or {"a.csv": "x" * 99})
    if not contents:
        file.write_bytes(file.read_bytes()[:-30])
    (added,) = adding.add(lab.register, None, [file])
    assert fault in str(added.error) and "a.zip" in str(added.error) and not lab.states()


@pytest.mark.slow
def test_a_standard_that_differs_at_home_is_doubted(laptop, lab, tmp_path):
    laptop.mistyped("AN-20", value="20.2")
    job = laptop.add(readings="error,AN-20,19,18,18\n")
    (file := tmp_path / "带回.zip").write_bytes(carrying.packed(laptop.register, [job]))
    (added,) = adding.add(lab.register, None, [file])
    assert "AN-20 GBW-20 20.2" in lab.open_checks(added.job.id)["laptop"].text.en
    lab.mistyped("AN-20", value="20.2")
    assert "laptop" not in lab.open_checks(added.job.id)

    drafts.save_cells(laptop.register, laptop.calibrator, job, {(2, 2): "200"})
    with pytest.raises(InputError, match="Job 1: Changes to the readings were typed"):
        carrying.packed(laptop.register, [job])
