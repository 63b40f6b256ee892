"""First start, Today and Review, as their forms are sent."""

import datetime
import re
import tempfile
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from gasrig.workflows.lab import (
    adding,
    corrections,
    laboratory,
    questions,
    registers,
    standards,
)
from host_tools.console.visitors import Visitor, words
from host_tools.register.bench import APPROVER, CALIBRATOR, CHECKER, PASSWORD, READINGS

FROZEN_LOGS = Path(__file__).parents[1] / "logs/frozen"
FIRST = {"name": "某所", "address": "某路", "pattern": "JZ{n:3}", "person": "负责人"}
FIRST |= {"new_password": PASSWORD, "again": PASSWORD}


def step(visitor, job, name, /, **typed):
    sent = visitor.form(f"/jobs/{job}/", name) | typed
    return visitor.post(f"/jobs/{job}/steps/{name}/", sent, follow=True)


def upload(path):
    return SimpleUploadedFile(path.name, path.read_bytes())


@pytest.mark.slow
def test_the_first_start_makes_a_register_only_from_a_sound_form(console, tmp_path):
    console.folder, console.register = tmp_path / "新 台账", None
    visitor = Visitor(console)
    assert "首次启动" in words(visitor.get("/jobs/", follow=True))
    for slip, fault in (
        ({"again": "other"}, "不一致"),
        ({"new_password": "短", "again": "短"}, "至少要有 6 个字符"),
        ({"pattern": "JZ"}, "流水号"),
        ({"person": " "}, "姓名：此项必填"),
    ):
        refused = visitor.post("/start/", FIRST | slip)
        assert fault in words(refused) and 'value="某路"' in refused.text
        assert PASSWORD not in refused.text and not console.folder.exists()
    assert "标准器和气瓶" in words(visitor.post("/start/", FIRST, follow=True))
    cylinder = {"name": "空气中丙烯腈", "value": "49.80", "unit": "µmol/mol", "expiry": "2099年3月"}
    refused = words(visitor.post("/start/standards/", cylinder | {"expiry": "明年"}))
    assert "有效期至：" in refused
    assert "49.80 µmol/mol" in words(visitor.post("/start/standards/", cylinder, follow=True))
    today = words(visitor.get("/"))
    assert "至少还需要一名人员" in today and "尚未登记标准器" not in today
    assert laboratory.next_number(console.register) == "JZ001"
    assert registers.verify(console.register).faults == []


@pytest.mark.slow
def test_today_shows_each_person_their_own_work(lab, visitor):
    lab.add("A-1"), lab.checked("A-2")
    day = datetime.date.today() + datetime.timedelta(days=10)
    standards.save_standard(lab.register, lab.approver, {"name": "秒表", "expiry": str(day)})

    def mine(name):
        return words(visitor.log_in(name).get("/")).partition("最近的其他任务")[0]

    assert "没有需要您处理" in mine(CALIBRATOR)
    assert "待我核验 1" in (said := mine(CHECKER)) and "A-1" in said and "A-2" not in said
    assert "待我签发 1" in (said := mine(APPROVER)) and "A-2" in said and "A-1" not in said
    assert f"秒表 {day} 到期" in words(visitor.get("/"))
    assert "For me to issue" in words(visitor.speak("en").get("/"))


def test_sheets_are_added_though_one_is_at_fault(lab, visitor):
    files = [lab.sheet("A-1"), lab.sheet("A-2", readings="error,20,1,x,3")]
    said = words(visitor.log_in(CALIBRATOR).post("/jobs/add/", {"files": [*map(upload, files)]}))
    assert "已登记 表 1.csv" in said and "未登记 表 2.csv" in said
    assert lab.states() == ["recorded"]


def test_a_review_shows_the_figures_of_the_specifications_example(lab, visitor):
    said = words(visitor.log_in(CHECKER).get(f"/jobs/{lab.add()}/"))
    # (19 + 18 + 18) / 3 = 18.33, which is 1.67 under 20.0.
    assert "20.0 µmol/mol -1.7 µmol/mol" in said
    assert "19 18 18 18.3 µmol/mol" in said
    assert "AN-50" in said and "不确定度评定" in said


@pytest.mark.slow
def test_a_doubt_and_an_error_are_closed_before_the_certificate_is_issued(lab, visitor):
    job = lab.add(readings=READINGS.replace("49,48,49\n", "49,84,49\n", 1), model=None)
    page = visitor.log_in(CALIBRATOR).get(f"/jobs/{job}/")
    assert "未填写：型号/规格。" in words(page) and 'data-open="check"' not in page.text
    for key in {part.partition('"')[0] for part in page.text.split('data-set-key="')[1:]}:
        assert "疑点已确认" in words(step(visitor, job, "acknowledge", key=key, why="已复核"))
    step(visitor.log_in(CHECKER), job, "check")
    assert 'data-open="issue"' not in visitor.log_in(APPROVER).get(f"/jobs/{job}/").text
    step(visitor, job, "send_back", why="缺型号")
    assert "退回原因：缺型号" in words(visitor.log_in(CALIBRATOR).get(f"/jobs/{job}/"))
    refused = step(visitor, job, "amend", name="date", value="昨天", why="补填")
    assert refused.status_code == 400 and "data-failed" in refused.text
    assert 'value="昨天"' in refused.text and 'value="补填"' in refused.text
    assert "型号/规格 退回后更正 — M-9" in words(
        step(visitor, job, "complete", model="M-9", why="漏填")
    )
    step(visitor.log_in(CHECKER), job, "check")
    assert "证书 JZ-0001 已签发" in words(
        step(visitor.log_in(APPROVER), job, "issue", language="en")
    )
    assert questions.search(lab.register).jobs[0].certificate.language == "en"
    assert "此证书已失效" in words(step(visitor, job, "withdraw", why="气瓶有误"))


@pytest.mark.slow
def test_nobody_signs_what_they_have_not_seen(lab, visitor):
    job = lab.add()
    path = f"/jobs/{job}/steps/"
    checking = visitor.log_in(CHECKER).form(f"/jobs/{job}/", "check")
    corrections.amend_detail(lab.register, lab.calibrator, job, "model", "M-8", "笔误")
    for sent in (checking, {}):
        refused = visitor.post(f"{path}check/", sent)
        assert "内容已有变动" in words(refused) and "data-failed" not in refused.text
    step(visitor, job, "check")
    issuing = visitor.log_in(APPROVER).form(f"/jobs/{job}/", "issue")
    corrections.amend_detail(lab.register, lab.calibrator, job, "model", "M-9", "笔误")
    step(Visitor(visitor.console).log_in(CHECKER), job, "check")
    assert "内容已有变动" in words(visitor.post(f"{path}issue/", issuing))
    assert lab.states() == ["checked"]


@pytest.mark.slow
def test_a_job_whose_file_is_lost_says_so_and_can_be_revised(lab, visitor):
    job = questions.search(lab.register, limit=lab.add()).jobs[0]
    lab.register.path(job.source).chmod(0o644)
    lab.register.path(job.source).unlink()
    assert "文件已丢失" in words(visitor.log_in(CALIBRATOR).get(f"/jobs/{job.id}/"))
    file = upload(lab.sheet(remarks="重录"))
    assert "读数已修订" in words(step(visitor, job.id, "revise", file=file, why="原件丢失"))
    assert "取消原因：重复" in words(step(visitor, job.id, "cancel", why="重复"))


@pytest.mark.slow
def test_a_runs_reading_level_and_condition_are_corrected(lab, visitor):
    (added,) = adding.add(lab.register, lab.calibrator, [FROZEN_LOGS / "four-detectors-2"])[1:2]
    job, path = added.job.id, f"/jobs/{added.job.id}/logged/"
    assert "data:image/svg+xml" in visitor.log_in(CALIBRATOR).get(f"/jobs/{job}/plots/").text
    reading = corrections.logged_readings(lab.register, job)[-1]
    far = {"log_line": reading.line, "value": f"{float(reading.value) / 10:.1f}", "why": "看错"}
    assert step(visitor, job, "reading", **far).status_code == 400
    said = words(step(visitor, job, "reading", **far, sure="on"))
    assert f"个读数 {reading.value} {far['value']}" in said
    wrong = step(visitor, job, "condition", name="resolution", value="好", why="漏填")
    assert wrong.status_code == 400 and tempfile.gettempdir() not in words(wrong)
    level = re.search('data-set-name="level".*?data-set-was="(.*?)"', visitor.get(path).text)[1]
    sent = {"name": "level", "was": level, "value": f"{level}1", "why": "抄错"}
    assert f"标准气体浓度值 {level} {level}1" in words(step(visitor, job, "condition", **sent))
    assert "中没有" in words(step(visitor, job, "condition", **sent))
    assert registers.verify(lab.register).faults == []


@pytest.mark.slow
def test_a_job_that_was_sent_back_is_resubmitted_with_an_answer(lab, visitor):
    job = lab.add()
    step(visitor.log_in(CHECKER), job, "send_back", why="请核对室温")
    assert "退回给我的 1" in words(visitor.log_in(CALIBRATOR).get("/"))
    step(visitor, job, "resubmit", why="与温度记录一致")
    assert "待我核验 1" in words(visitor.log_in(CHECKER).get("/"))
    assert "理由：与温度记录一致" in words(visitor.get(f"/jobs/{job}/"))


@pytest.mark.slow
def test_review_shows_what_is_signed_what_changed_and_why_it_was_sent_back(lab, visitor):
    alarm = "alarm_light,failed\nalarm_gas,49.8\nalarm,25,25\n"
    job = lab.add(readings=READINGS + alarm)
    lab.amend(job, "model", "M-8")
    step(visitor.log_in(CHECKER), job, "send_back", why="请核对第二个读数")
    revised = lab.sheet(readings=READINGS.replace("49,48,49", "49,47,49") + alarm)
    adding.revise(lab.register, lab.calibrator, job, revised, "抄错")
    said = words(visitor.get(f"/jobs/{job}/"))
    for expected in (
        *(
            "原因：请核对第二个读数",
            "型号/规格 M-7 M-8",
            "示值误差（49.8）第2个读数 退回后更正 48 47",
        ),
        *("光报警 不正常", "声报警 未填写", "未核查的条件"),
    ):
        assert expected in said


@pytest.mark.slow
def test_a_standard_is_renewed_corrected_and_chosen_in_the_console(lab, visitor):
    job = lab.add(readings=READINGS.replace("49.8", "AN-50"), repeated_at="AN-50")
    renew, correct = "/register/standards/2/renew/", "/register/standards/2/4/"
    refill = visitor.log_in(APPROVER).form(renew) | {"value": "50.6", "certificate": "GBW-51"}
    assert "生效日期：此项必填" in words(visitor.post(renew, refill))
    refill |= {"valid_from": "2025-03-06", "expiry": "2099-01-01"}
    assert "标准值 50.6 µmol/mol；U（k = 2） 2 %" in words(visitor.post(renew, refill, follow=True))
    slip = visitor.form(correct) | {"valid_from": "2025-03-01", "why": "抄错"}
    assert visitor.post(correct, slip).status_code == 302
    assert "已被更正" in words(visitor.post(correct, slip)) and lab.changes(job) == []
    row = standards.standard(lab.register, "AN-50").current
    step(visitor, job, "choose", chosen=row.id, instead_of="AN-50", why="已换瓶")
    assert lab.changes(job) == [("gas", "AN-50 GBW-50 49.8 µmol/mol", "AN-50 GBW-51 50.6 µmol/mol")]
