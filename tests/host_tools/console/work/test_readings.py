import csv
import io
from pathlib import Path

import openpyxl
import pytest

from gasrig import analyze
from gasrig.workflows.lab.drafts import open_draft
from gasrig.workflows.lab.review import find_job, review
from host_tools.console.visitors import words
from host_tools.console.work.technician import CUSTOMER, DETECTOR, Boxes, under
from host_tools.register.bench import rows, workbook

pytestmark = pytest.mark.slow
EXAMPLES = Path(__file__).parents[4] / "docs" / "examples"


def line(grid, label, *values, block=0):
    """The cells of a row such as "示值误差 1", from its first reading."""
    return {grid.labelled[f"{label}: {n}"][block]: v for n, v in enumerate(values, start=1)}


def drop(technician, job, path):
    with path.open("rb") as file:
        return technician.visitor.post(
            f"/jobs/{job}/readings/workbook/", {"file": file}, follow=True
        )


def test_results_follow_the_typing_and_an_unfinished_row_hides_no_other(technician):
    job = technician.begin(CUSTOMER, DETECTOR)
    grid = technician.grid(job)
    # (21 + 22 + 23) / 3 - 20.0 = 2.0
    said = words(technician.save(job, line(grid, "示值误差 1", "21", "22", "23")))
    assert "示值误差 20.0 2.0" in said
    half = line(grid, "示值误差 2", "49", "4o")
    answer = technician.save(job, half)
    assert "未计入标出的行" in words(answer)
    assert "示值误差 20.0 2.0" in words(answer)
    row, column = list(half)[1].split(",")
    assert f'data-row="{row}" data-first="{column}"' in answer.text
    assert half.items() <= technician.grid(job).cells.items()
    refused = technician.visitor.post(f"/jobs/{job}/readings/")
    assert refused.status_code == 400
    assert find_job(technician.console.register, job).state == "begun"


def test_a_doubt_is_at_its_row_and_what_is_missing_takes_one_line(technician):
    job = technician.begin(CUSTOMER, DETECTOR)
    typed = line(technician.grid(job), "示值误差 2", "49.1", "94.3", "49.5")
    answer = technician.save(job, typed)
    assert f'data-row="{next(iter(typed)).split(",")[0]}" data-doubt' in answer.text
    assert "未填写：环境温度、相对湿度。" in words(answer) and " 行" not in words(answer)


@pytest.mark.parametrize(
    ("spec", "settings", "levels"),
    [
        (
            "fume",
            {"full_scale": "15"},
            {"参比油烟浓度 3": "12", "示值误差 1": "3", "重复性 1": "7.5"},
        ),
        (
            "cems",
            under("gases.HCl.cylinders", {1: "41", 2: "99", 3: "162"}),
            {"管线传输时间 1": "162"},
        ),
    ],
)
def test_the_levels_that_the_job_decides_are_filled_in(technician, spec, settings, levels):
    grid = technician.grid(
        technician.begin({"spec": spec}, CUSTOMER, {"i1.serial_number": "1"}, settings)
    )
    assert {row: grid.cells[grid.labelled[f"{row}: 校准点"][0]] for row in levels} == levels


def test_a_setting_at_fault_gives_no_results_rather_than_those_of_its_default(technician):
    job = technician.begin(CUSTOMER, DETECTOR)
    grid = technician.grid(job)
    resolution = next(place for place, text in grid.cells.items() if text == "0.1")
    said = words(
        technician.save(job, line(grid, "示值误差 1", "21", "22", "23") | {resolution: "o.1"})
    )
    assert "每填完一行" in said


@pytest.mark.parametrize(
    "example", ["acrylonitrile-100", "cems-low-range", "breath-alcohol", "fume", "fume-reference"]
)
def test_each_example_typed_into_its_form_gives_the_files_results(technician, example):
    path = EXAMPLES / f"{example}.csv"
    expected = analyze(path)
    job = technician.begin({"spec": expected.spec}, CUSTOMER, {"i1.serial_number": "1"})
    register = technician.console.register
    shown, cells, at = technician.grid(job).cells, {}, 0
    form = open_draft(register, job).lines
    for name, *values in csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))):
        free = [
            number
            for number, each in enumerate(form, start=1)
            if getattr(each.kind, "name", each.kind) == name and f"{number},2" not in cells
        ]
        if name == "gas":
            at = next(number for number in free if form[number - 1].cells[1] == values[0])
        elif name not in ("spec", "item"):
            number = next((each for each in free if each > at), None) or free[0]
            cells |= {f"{number},{column}": text for column, text in enumerate(values, start=2)}
    assert set(cells) <= set(shown)
    technician.save(job, cells)
    kept = technician.visitor.post(f"/jobs/{job}/readings/")
    assert kept.status_code == 302, words(kept)
    assert technician.grid(job).cells.keys() == shown.keys()
    found = review(register, job).analysis.results
    assert sorted((r.item, r.value) for r in found) == sorted(
        (r.item, r.value) for r in expected.results
    )


def test_a_sound_workbook_is_recorded_as_it_is(technician, tmp_path):
    job = technician.begin(CUSTOMER, DETECTOR)
    drop(technician, job, workbook(tmp_path / "两台.xlsx", 甲=rows("0041"), 乙=rows("0042")))
    kept = find_job(technician.console.register, job)
    assert (kept.state, kept.worksheet, Path(kept.source).name) == ("recorded", "乙", "两台.xlsx")


def test_a_workbooks_faults_are_at_its_own_cells_and_can_be_mended_there(technician, tmp_path):
    job = technician.begin(CUSTOMER, DETECTOR)
    faulty = [[None, *row] for row in rows("0042", readings="error,20.0,19,1B,18")]
    page = drop(technician, job, workbook(tmp_path / "a.xlsx", 甲=faulty))
    assert 'data-row="14" data-first="5"' in page.text
    assert Boxes(page).cells["14,5"] == "1B"
    technician.save(job, {"14,5": "18"})
    assert technician.visitor.post(f"/jobs/{job}/readings/").status_code == 302


def test_another_instruments_workbook_is_refused_and_the_draft_stays(technician, tmp_path):
    job = technician.begin(CUSTOMER, DETECTOR)
    typed = line(technician.grid(job), "示值误差 1", "21")
    technician.save(job, typed)
    (junk := tmp_path / "junk.xlsx").write_bytes(b"PK\x03\x04 not a workbook")
    sound = workbook(tmp_path / "b.xlsx", 甲=rows("0099"))
    faulty = workbook(tmp_path / "c.xlsx", 甲=rows("0099", readings="error,20.0,19,1B,18"))
    for path in (sound, faulty, EXAMPLES / "fume.csv", junk):
        page = drop(technician, job, path)
        assert page.status_code == 400
        assert f"{path.name}：" in words(page)
        assert typed.items() <= Boxes(page).cells.items()


def test_the_draft_goes_to_excel_and_back_with_text_as_text(technician, tmp_path):
    job = technician.begin(CUSTOMER | {"customer": "=1+1"}, DETECTOR)
    technician.save(job, line(technician.grid(job), "示值误差 1", "21", "22", "23"))
    (path := tmp_path / "c.xlsx").write_bytes(
        technician.visitor.get(f"/jobs/{job}/readings/blank/").content
    )
    cells = [cell for row in openpyxl.load_workbook(path).worksheets[0] for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]
    drop(technician, job, path)
    kept = find_job(technician.console.register, job)
    assert (kept.state, kept.details["serial_number"]) == ("recorded", "0042")


def test_the_review_tells_of_changes_that_are_typed_but_not_recorded(technician, equipped):
    job = equipped.add()
    place = next(place for place, text in technician.grid(job).cells.items() if text == "77")
    for typed, told in (("79", True), (" 77", False)):
        technician.save(job, {place: typed})
        assert ("尚未登记的修改" in technician.sees(f"/jobs/{job}/")) == told


@pytest.mark.parametrize(("name", "states"), [("job-1 (2)", "r"), ("乙", "br")])
def test_a_begun_jobs_sheet_that_is_dropped_on_today_makes_no_twin_unseen(
    technician, equipped, tmp_path, name, states
):
    technician.begin(CUSTOMER, DETECTOR)
    with workbook(tmp_path / f"{name}.xlsx", 甲=rows("0042")).open("rb") as file:
        said = words(technician.visitor.post("/jobs/add/", {"files": file}, follow=True))
    assert "".join(each[0] for each in equipped.states()) == states
    assert ("任务 1 已建立，但尚无读数" in said) == (states == "br")


@pytest.mark.parametrize(
    "sent", ["[", "[1]", '{"1":"x"}', '{"1,2":3}', '{"0,1":"x"}', '{"9999999,1":""}']
)
def test_cells_that_make_no_sense_are_refused(technician, sent):
    job = technician.begin(CUSTOMER, {"i1.serial_number": "1"})
    assert (
        technician.visitor.post(f"/jobs/{job}/readings/cells/", {"cells": sent}).status_code == 400
    )
