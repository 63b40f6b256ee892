"""What the checker and the customer are told: checks, conditions, adjustment and the issue."""

import io
from datetime import date

import openpyxl
import pytest

from gasrig.reports.documents import render_documents
from gasrig.reports.issue import Issue, Replaced
from gasrig.reports.lab import read_lab
from gasrig.specs import CATALOGUE
from host_tools.reports.papers import SHEETS, documents_of, full_lab, job, lacking, pages, text_of
from host_tools.typed_sheets import record_of

pytestmark = pytest.mark.slow

DETECTOR = SHEETS["acrylonitrile"] + job()
CHECKED = (
    "flow_l_min,0.5\n"
    + "zero_gas_purity,99.999\nflow_meter_class,2.5\nalarm_sound,works\nalarm_light,failed\n"
)


def test_a_doubt_is_on_the_record_and_keeps_a_draft_until_it_is_acknowledged(tmp_path):
    text = DETECTOR + "appearance,探头破损\n"
    draft = documents_of(tmp_path, text)
    (check,) = draft.analysis.checks
    assert all("草稿" in page for name in ("certificate", "record") for page in pages(draft, name))
    assert lacking(text_of(draft, "record"), "疑点", check.key, check.text.zh) == []

    final = documents_of(tmp_path, f"{text}acknowledged,{check.key},王某,不在气路上,2026-03-06")
    assert "草稿" not in text_of(final, "certificate") + text_of(final, "record")
    assert lacking(text_of(final, "record"), "已确认", "王某 2026-03-06 不在气路上") == []
    sheet = openpyxl.load_workbook(io.BytesIO(final.files["record.xlsx"]))["核查事项"]
    assert ("已确认", check.key, check.text.zh, "王某", "2026-03-06", "不在气路上") in sheet.values


def test_none_is_printed_only_where_each_condition_was_checked(tmp_path):
    unchecked = documents_of(tmp_path, DETECTOR)
    checked = documents_of(
        tmp_path, DETECTOR + CHECKED.replace("failed", "works") + "alarm_gas,30\n"
    )
    for name in ("certificate", "record"):
        assert "偏离无。" in text_of(checked, name)
        assert "偏离无。" not in text_of(unchecked, name)
        assert lacking(text_of(unchecked, name), "未能核查", "零点气体纯度（规范4.2.2）") == []


def test_before_and_after_adjustment_and_what_gave_no_result(tmp_path):
    rows = "as_found,49.8,44.1\npartial,error,60,58.13,58.27\nstatement,converted,已换算\n"
    documents = documents_of(tmp_path, DETECTOR + CHECKED + rows + "appearance,normal")
    results = ("调整前示值误差", "49.8 µmol/mol 44.1 µmol/mol -5.7", "调整后示值误差", "已调整")
    shown = (*results, "声：正常 光：不正常", "外观 正常", "测量范围（0～100）µmol/mol")
    assert lacking(pages(documents, "certificate")[2], *shown) == []
    assert "58.13" not in text_of(documents, "certificate")
    recorded = ("49.8 44.1 44.1 -5.7", "不参与计算", "60 58.13 58.27", "已换算")
    assert lacking(text_of(documents, "record"), *recorded) == []


def test_an_issue_has_its_number_names_and_date_and_says_what_it_replaces(tmp_path):
    replaced = Replaced("N-1", "客户 名称有误", date(2026, 3, 6))
    issue = Issue("N-2", "张某", "李某", "赵某", date(2026, 3, 9), replaces=replaced)
    lab = read_lab(full_lab(tmp_path), CATALOGUE)
    documents = render_documents(record_of(DETECTOR), *lab, "zh", issue)
    cover, second, _ = pages(documents, "certificate")
    assert lacking(cover, "N-2", "替代N-1", "张某", "李某", "赵某 主任", "2026年3月9日") == []
    assert lacking(second, "替代N-1号证书（2026年3月6日签发）", "客户 名称有误") == []
    assert "Z-2026-17" not in cover + text_of(documents, "record")


def test_the_record_gives_the_figure_that_a_standard_decided(tmp_path):
    lab = full_lab(tmp_path)
    lab.write_text(lab.read_text("utf-8").replace("±0.2 °C", "±0.5 °C"), "utf-8")
    record = text_of(documents_of(tmp_path, SHEETS["breath-alcohol"] + job(), lab=lab), "record")
    assert lacking(record, "温度测量仪最大允许误差 0.5 °C（取自标准器）", "0.59 °C") == []
