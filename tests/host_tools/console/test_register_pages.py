"""The Register's pages, as their forms are sent."""

import datetime
import html
import io
import re
import zipfile

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from gasrig.analysis.figures import kind_of
from gasrig.common.text import Text
from gasrig.console import charts
from gasrig.model.standards import Kind, Standard
from gasrig.workflows.lab import (
    corrections,
    customers,
    laboratory,
    people,
    questions,
    registers,
    standards,
)
from gasrig.workflows.lab.questions import KeptResult
from host_tools.console.visitors import words
from host_tools.console.work.technician import Boxes
from host_tools.register.bench import APPROVER, CHECKER, PASSWORD


def test_the_register_is_searched_paged_and_exported(lab, visitor, monkeypatch):
    lab.add("0042"), lab.add("=1+1", customer="乙电厂"), lab.add("0044")
    monkeypatch.setattr(questions, "PAGE", 2)
    first = visitor.log_in(CHECKER).get("/jobs/")
    assert "0042" not in words(first) and "before=2" in first.text
    assert "0042" in words(visitor.get("/jobs/?before=2"))
    assert "没有符合条件" in words(visitor.get("/jobs/", {"q": "电厂", "state": "issued"}))
    book = openpyxl.load_workbook(io.BytesIO(visitor.get("/jobs/?q=电厂&export").content))
    assert book.active.max_row == 2
    assert (book.active["G2"].value, book.active["G2"].data_type) == ("=1+1", "s")


@pytest.mark.slow
def test_an_instruments_history_and_its_interval(lab, visitor):
    lab.issued(date="2024-09-01"), lab.issued(date="2025-03-05")
    page = visitor.log_in(CHECKER).get("/register/instruments/1/")
    assert page.text.count("<polyline") == 2 * 3 and "2024-09-01" in page.text
    typed = visitor.form("/register/instruments/1/")
    refused = visitor.post("/register/instruments/1/", typed | {"interval_months": "半年"})
    assert "复校间隔（月）：应为整数" in words(refused)
    assert Boxes(refused).wrong == {"interval_months"}
    visitor.post("/register/instruments/1/", typed | {"interval_months": "6"})
    assert customers.instrument(lab.register, 1).due == datetime.date(2025, 9, 5)
    assert "2025-09-05 已过期" in words(visitor.get("/register/due/"))


def test_a_chart_puts_each_error_where_its_scale_says():
    def error(level, value, uncertainty):
        said = Text.of(value)
        return KeptResult("error", Text("E", "误差"), None, level, value, "%", said, uncertainty)

    (chart,) = charts.by_level([error("20 mg/L", -2.0, "1.0 %"), error("80 mg/L", 2.0, "0.3 mg/L")])
    y_of = {float(figure): y for y, figure in chart.y_ticks}
    low, high = chart.lines[0].points
    assert (low.y, low.bar, chart.zero_y) == (y_of[-2], (y_of[-3], y_of[-1]), y_of[0])
    assert (high.y, high.bar) == (y_of[2], None) and high.y < low.y
    assert chart.x_ticks == [(low.x, "20"), (high.x, "80")]


def test_saving_a_form_untouched_changes_nothing_that_is_printed(lab, visitor):
    full = {
        "name": {"zh": "氮中氯化氢", "en": "HCl in nitrogen"},
        **{
            "kind": "气体标准物质",
            "gas": "氯化氢",
            "value": "41.20",
            "unit": "mg/m3",
            "lot": "007",
        },
        **{"uncertainty": "3 %", "expiry": "长期", "specs": ["烟气"], "traced_to": {"en": "Body"}},
    }
    standards.save_standard(lab.register, lab.approver, full)
    before = laboratory.lab_file(lab.register)
    visitor.log_in(APPROVER)
    for path, more in (
        ("/register/standards/4/4/", {"why": "未改"}),
        ("/register/laboratory/", {"part": "details"}),
        ("/register/laboratory/", {"part": "rules"}),
        ("/register/people/3/", {}),
    ):
        assert visitor.post(path, visitor.form(path) | more).status_code == 302, path
    assert laboratory.lab_file(lab.register) == before
    same = people.log_in(lab.register, APPROVER, PASSWORD)
    assert (same.roles, same.title_en) == (["approver", "manager"], "director")


@pytest.mark.slow
def test_a_faulty_cylinder_lists_its_jobs_and_blocks_them(lab, visitor):
    lab.issued("A-1")
    job = lab.add("A-2")
    sent = {"why": "复测超差", "faulty": "on"}
    said = words(visitor.log_in(APPROVER).post("/register/standards/2/retire/", sent, follow=True))
    assert "不合格：复测超差" in said and "JZ-0001" in said and "A-2" in said
    assert "AN-50 已被判定不合格" in words(visitor.get(f"/jobs/{job}/"))
    visitor.post("/register/standards/2/retire/", {"restore": "", "why": "复测有误"})
    assert "没有待处理的事项" in words(visitor.get(f"/jobs/{job}/"))
    like = visitor.form("/register/standards/new/?like=2")
    assert (like["uncertainty"], like["value"], like["serial_number"]) == ("2", "", "")


@pytest.mark.slow
def test_a_cmc_is_added_and_removed(lab, visitor):
    job, path = lab.add(), "/register/laboratory/"
    cmc = {"part": "cmc", "spec": "acrylonitrile", "uncertainty": "9 %"}
    refused = visitor.log_in(APPROVER).post(path, cmc | {"uncertainty": "好"})
    assert refused.status_code == 400 and "CMC：" in words(refused) and "cmc." not in words(refused)
    visitor.post(path, cmc)
    assert "（CMC）" in words(visitor.get(f"/jobs/{job}/"))
    visitor.post(path, cmc | {"remove": ""})
    assert "（CMC）" not in words(visitor.get(f"/jobs/{job}/"))


def test_people_are_added_and_change_their_own_passwords(lab, visitor):
    new = {"name": "核验员丁", "roles": ["checker"], "new_password": "first-1", "again": "first-1"}
    visitor.log_in(APPROVER)
    assert "已有另一人" in words(visitor.post("/register/people/new/", new | {"name": CHECKER}))
    assert "至少保留一名" in words(visitor.post("/register/people/3/", {"is_active": "on"}))
    visitor.post("/register/people/new/", new)
    change = {"password": "wrong", "new_password": "second-2", "again": "second-2"}
    assert (
        visitor.log_in("核验员丁", "first-1").post("/register/password/", change).status_code == 400
    )
    changed = visitor.post("/register/password/", change | {"password": "first-1"}, follow=True)
    assert "密码已修改" in words(changed)
    assert people.log_in(lab.register, "核验员丁", "second-2").roles == ["checker"]


@pytest.mark.slow
def test_a_backup_is_downloaded_and_opens_as_a_register(lab, visitor, tmp_path):
    lab.issued()
    visitor.log_in(APPROVER).post("/register/backups/new/")
    (made,) = registers.backups_within(lab.register)
    packed = visitor.get("/register/backups/zip/", {"name": made.name}).getvalue()
    zipfile.ZipFile(io.BytesIO(packed)).extractall(tmp_path / "别处")
    verdict = registers.verify(registers.open_register(tmp_path / "别处" / made.name))
    assert (verdict.faults, verdict.files) == ([], 4)
    assert f"封存码：{verdict.seal}" in words(visitor.post("/register/backups/"))
    lab.sql("UPDATE register_person SET title = 'x'")
    assert "台账不完整" in words(visitor.post("/register/backups/"))


@pytest.mark.slow
def test_a_logo_is_taken_only_if_it_is_a_picture(lab, visitor):
    path = "/register/laboratory/"
    typed = visitor.log_in(APPROVER).form(path) | {"part": "details"}
    picture = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    for content, status in ((b"words", 400), (picture + b" " * 2_000_000, 400), (picture, 302)):
        logo = SimpleUploadedFile("标志.svg", content)
        assert visitor.post(path, typed | {"logo": logo}).status_code == status
    assert lab.register.read(laboratory.lab(lab.register).logo) == picture
    visitor.post(path, visitor.form(path) | {"part": "details", "no_logo": "on"})
    assert laboratory.lab(lab.register).logo == ""


def test_a_lab_file_is_taken_in_and_its_logo_is_not_looked_for(lab, visitor, tmp_path):
    (picture := tmp_path / "logo.svg").write_text(
        "<svg xmlns='http://www.w3.org/2000/svg'/>", "ascii"
    )
    before = laboratory.lab_file(lab.register)
    content = f"""name = ""
contact = "0311-1234"
logo = '{picture}'
[[standards]]
name = "温度测量仪"
mpe = "0.2 °C"
"""
    visitor.log_in(APPROVER)

    def sent(text):
        file = SimpleUploadedFile("lab.toml", text.encode("gbk"))
        return words(visitor.post("/register/standards/take/", {"file": file}, follow=True))

    assert "lab.toml：standards" in sent(content + 'expiry = "明年"')
    assert laboratory.lab_file(lab.register) == before
    assert "1 件标准器" in sent(content)
    after = laboratory.lab_file(lab.register)
    assert (after.name, after.contact.zh) == (before.name, "0311-1234")
    assert len(after.standards) == len(before.standards) + 1
    assert not laboratory.lab(lab.register).logo


def test_the_trail_has_no_stored_word(lab, visitor):
    laboratory.save_rules(lab.register, lab.approver, calibrator_may_approve=True)
    corrections.amend_detail(lab.register, lab.calibrator, lab.add(), "model", "M-8", "笔误")
    chinese = words(visitor.log_in(APPROVER).get("/register/trail/"))
    for expected in (
        "AN-50 GBW-50",
        "实验室名称：空白 →",
        "批准人、管理员",
        "起始流水号 1",
        "兼任",
    ):
        assert expected in chinese
    assert not re.search(r"[a-z]{2,} = |approver|--", chinese)
    assert "笔误; Model: M-7 → M-8" in words(visitor.speak("en").get("/register/trail/"))


def test_each_name_that_is_offered_for_a_standard_is_known_for_its_kind(lab, visitor):
    visitor.log_in(APPROVER)
    for language in ("zh", "en"):
        page = visitor.speak(language).get("/register/standards/new/").text
        offered = re.findall(
            'value="(.*?)"', page.partition("<datalist")[2].partition("</datalist")[0]
        )
        kinds = [kind_of(Standard(html.unescape(name))) for name in offered]
        assert kinds == [*[Kind.GAS] * 3, *list(Kind)[:-1], Kind.CLOCK]


@pytest.mark.slow
def test_a_page_that_is_behind_does_not_undo_a_correction(lab, visitor):
    job, path = lab.add(), "/register/customers/1/"
    behind = visitor.log_in(APPROVER).form(path)
    assert visitor.post(path, behind | {"address": "新路"}).status_code == 302
    assert "已在别处被修改" in words(visitor.post(path, behind | {"contact": "1234"}))
    assert lab.changes(job) == [("customer_address", "甲路 2 号", "新路")]
