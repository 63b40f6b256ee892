"""Queues, several jobs side by side, and the pages for seals and for a workbook."""

import io
import re
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from gasrig.console import today
from gasrig.workflows.lab import customers, laboratory, people, seals, signing
from host_tools.console.visitors import fields_of, words
from host_tools.register.bench import APPROVER, CHECKER, PASSWORD, workbook
from host_tools.register.keys import KEY_PASSWORD, key_file, picture


def side_by_side(*jobs):
    return "/jobs/together/?" + "&".join(f"job={each}" for each in jobs)


def test_a_queue_says_what_blocks_each_job(lab, visitor, monkeypatch):
    lab.add("1"), lab.add("2", ambient_c=None)
    monkeypatch.setattr(today, "_REVIEWING_S", 60)
    first, second = re.findall(
        'class="obstacles">(.*?)</td>', visitor.log_in(CHECKER).get("/").text, re.S
    )
    assert ">无<" in first and "环境温度" in second
    monkeypatch.setattr(today, "_REVIEWING_S", 0)
    later = re.findall('hx-get="(.*?)"', visitor.get("/").text)
    assert [visitor.get(each).text.strip() for each in later] == [first.strip(), second.strip()]


@pytest.mark.slow
def test_one_password_signs_each_by_its_own_digest(lab, visitor):
    jobs = [lab.add(serial) for serial in "123"] + [lab.add("4", ambient_c=None)]
    path = side_by_side(*jobs)
    shown = words(visitor.log_in(CHECKER).get(path))
    assert shown.count("-2.8 µmol/mol") == 4 and "78 78 77" in shown and "环境温度" in shown
    sent = visitor.form(path) | {"step": "check"}
    assert sent["check"] == ["1", "2", "3"]  # one with an open check is not ticked beforehand
    for password in ("", "wrong"):
        assert visitor.post(path, sent | {"password": password}).status_code == 400
    assert lab.states() == ["recorded"] * 4

    lab.amend(2, "model", "M-8")
    sent |= fields_of(visitor.post(path, sent | {"password": "wrong"}).text)  # asked once more
    sent |= {"password": PASSWORD, "seen.3": sent["seen.1"]}
    said = words(visitor.post(path, sent))
    assert "已核验 1 项任务" in said and all(
        f"任务 {n}：打开之后内容已有变动" in said for n in (2, 3)
    )
    assert lab.states() == ["checked", "recorded", "recorded", "recorded"]
    visitor.post(path, sent | visitor.form(path) | {"check": jobs[1:]})

    seals.save_signing_key(lab.register, lab.approver, key_file(), KEY_PASSWORD)
    sent = visitor.log_in(APPROVER).form(path) | {"step": "issue", "language": "zh"}
    assert sent["issue"] == ["1", "2", "3"]
    sent |= {"password": PASSWORD, "key_password": "wrong", "issue": jobs}
    assert "密钥密码不正确" in words(visitor.post(path, sent))
    assert laboratory.next_number(lab.register) == "JZ-0001"
    for count in (3, 0):  # the second is a form that was sent twice
        assert f"已签发 {count} 份" in words(
            visitor.post(path, sent | {"key_password": KEY_PASSWORD})
        )
    assert (lab.states(), laboratory.next_number(lab.register)) == (
        ["issued"] * 3 + ["checked"],
        "JZ-0004",
    )

    signing.withdraw(lab.register, lab.approver, 3, "出错")
    with zipfile.ZipFile(io.BytesIO(visitor.get(f"{path}&download=certificates").content)) as saved:
        assert [name.removesuffix("_certificate.pdf") for name in saved.namelist()] == [
            *("JZ-0001_1", "JZ-0002_2", "withdrawn_JZ-0003_3", "draft-4")
        ]
    for ticked, fault in (((), "至少勾选"), (range(1, 32), "最多处理 30"), ((9,), "没有“9”")):
        assert fault in words(visitor.get(side_by_side(*ticked)))


def test_a_workbook_is_previewed_and_then_taken(lab, visitor, tmp_path):
    def send(*rows):
        content = workbook(tmp_path / "a.xlsx", 客户=[["客户名称", "地址"], *rows]).read_bytes()
        return visitor.post("/register/import/", {"file": SimpleUploadedFile("清单.xlsx", content)})

    visitor.log_in(APPROVER)
    refused = send(["甲"], [None, "某路"])
    assert "客户：单元格 A3：客户名称：此项必填" in words(refused) and "held" not in refused.text
    held = re.search(r'name="held" value="(\w+)"', send(["甲"], ["<b>乙"]).text)[1]
    assert not customers.customers(lab.register)
    assert [visitor.post("/register/import/", {"held": held}).status_code for _ in "12"] == [
        302,
        400,
    ]
    assert [each.name for each in customers.customers(lab.register)] == ["<b>乙", "甲"]


def test_the_page_of_seals_offers_each_their_own(lab, visitor):
    def send(of, content=None, **more):
        file = SimpleUploadedFile("a", content or picture())
        return visitor.post("/register/seals/", {"of": of, "file": file, **more}).status_code

    visitor.log_in(CHECKER)
    assert [send(of) for of in (lab.checker.id, lab.approver.id, "seal")] == [302, 400, 400]
    assert send("key", key_file(), key_password=KEY_PASSWORD) == 400
    visitor.log_in(APPROVER)
    assert send("seal") == send("key", key_file(days=(-1, 9)), key_password=KEY_PASSWORD) == 302
    assert visitor.get("/register/seals/").text.count("data:image/png") == 2
    assert "签名密钥的有效期至" in words(visitor.get("/"))
    visitor.post("/register/seals/", {"of": lab.checker.id, "remove": ""})
    assert not any(each.signature for each in people.people(lab.register))
