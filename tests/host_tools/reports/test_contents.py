"""What the specifications ask a certificate and a raw record to hold, found in the PDFs' text."""

import csv
import io
import re

import openpyxl
import pytest
from pypdf import PdfReader

import gasrig
from gasrig.model.terms import Outcome
from gasrig.sheets.export import standard_cells
from host_tools.reports.papers import (
    DETAILS,
    SHEETS,
    documents_of,
    full_lab,
    job,
    lacking,
    pages,
    raw_pages,
    text_of,
    tight,
)
from host_tools.typed_sheets import analysis_of

pytestmark = pytest.mark.slow

BASIS = {
    "breath-alcohol": (
        "JJF 9002—2024",
        "呼出气体酒精含量检测仪检定装置校准规范",
        "Breath Alcohol",
    ),
    "cems": ("JJF 9001—2024", "烟气 HCl、CO 连续监测系统校准规范", "HCl and CO in Flue Gas"),
    "acrylonitrile": ("JJF 2113—2024", "丙烯腈气体检测仪校准规范", "Detectors of Acrylonitrile"),
    "fume": ("JJF 9003—2024", "餐饮油烟浓度监测仪校准规范", "Cooking Fume Detector"),
    "fume-reference": ("JJF 9003—2024", "餐饮油烟浓度监测仪校准规范", "Cooking Fume Detector"),
}
INTERVALS = {
    "breath-alcohol": {"zh": "不超过 12 个月", "en": "at most 12 months"},
    "cems": {"zh": "间隔为 1 年", "en": "is one year"},
    "acrylonitrile": {"zh": "不超过 1 年", "en": "at most one year"},
    "fume": {"zh": "间隔为 1 年", "en": "is one year"},
    "fume-reference": {"zh": "不超过 1 个月", "en": "at least once a month"},
}
# JJF 2113—2024 §6, whose list holds all that the others' do: in Chinese, and in English.
ELEMENTS = {
    "a title": ("校准证书", "Calibration Certificate"),
    "b laboratory": ("甲实验室", "Laboratory A"),
    "b address": ("乙路 1 号", "1 Road B"),
    "c place": ("校准地点 丙楼", "Place of calibration Building C"),
    "g date": ("2026 年 3 月 5 日", "2026-03-05"),
    "g received": ("2026 年 3 月 2 日", "2026-03-02"),
    "h sampling": ("抽样", "sampling"),
    "j standard": ("（溯源单位） 2099-12-31", "2099-12-31"),
    "j traceability": ("溯源至丁基准", "Traceable to standard D"),
    "j validity": ("均处于有效期内", "All were valid"),
    "k temperature": ("环境温度 21.5 °C", "temperature 21.5 °C"),
    "k humidity": ("相对湿度 48 %RH", "humidity 48 %RH"),
    "l uncertainty": ("包含因子 k = 2", "coverage factor k = 2"),
    "m deviations": ("对校准规范的偏离", "Deviations from the specification"),
    "n signatory": ("批准人甲 主任", "Approver A, director"),
    "o only this item": ("仅对被校对象有效", "only to the item calibrated"),
    "p no partial copy": ("未经实验室书面批准，不得部分复制", "not be reproduced, except in full"),
}
# The field names of each record's form, with its sections in the form's order.
RECORD_FORMS = {
    "breath-alcohol": """
        送校单位 记录编号 仪器名称 型号/规格 制造厂 出厂编号 校准依据 校准地点 环境温度 环境湿度
        校准日期 本次校准所用的主要标准器 有效期至 发生气体浓度示值误差及扩展不确定度
        标准气体浓度值 精密酒检仪响应值 发生气体设定浓度值 发生气体浓度值 绝对误差 相对误差
        相对扩展不确定度 发生气体浓度稳定性 组数 组间平均值 发生气体出口温度示值误差
        发生气体出口流量波动度 测量结果平均值 校准员 核验员""",
    "cems": """
        校准日期 记录编号 证书编号 委托方 校准员 地址 核验员 样品名称 型号/规格 制造厂/商 出厂编号
        地点 温度 相对湿度 备注 依据技术文件 本次校准所用的校准器具 1、示值误差 HCl量程 CO量程
        2、重复性 3、系统响应时间 HCl系统响应时间/s CO系统响应时间/s 4、零点漂移和量程漂移""",
    "acrylonitrile": """
        送校单位 证书编号 仪器名称 制造厂商 仪器型号 仪器编号 测量范围 校准地点 校准环境温度
        相对湿度 校准依据 校准使用的主要设备 1.示值误差 气体标准物质浓度值 扩展不确定度
        2.响应时间 3.重复性 4.报警功能及报警值 报警设定值 5.漂移 0h1h2h3h4h
        校准员 核验员 校准日期""",
    "fume": """
        委托单号 证书编号 送检单位 校准地点 仪器名称 仪器型号 仪器编号 制造厂商 测量范围 烟气流速
        温度 湿度 本次测量所使用的主要计量器具 证书编号/溯源单位 1零点漂移 2示值误差 参比油烟浓度
        被检仪器示值 3重复性 4响应时间 本次示值误差校准结果的相对扩展不确定度为
        校准员 核验员 校准日期""",
    "fume-reference": "委托单号 1示值误差 标准值 2中心点稳定性 3采样口间偏差 校准员 核验员",
}
# Rows of the results page, from the worked examples and by hand.
RESULT_ROWS = {
    "breath-alcohol": ("0.4 0.394 0.006 1.6 % 1.6 %", "0.4 0.47 %", "-0.35 °C", "波动度 3.1 %"),
    "cems": (
        "41.2 39.2 -4.8 % Urel = 3.3 %",
        "273 K、101.325 kPa",
        "HCl（0～200）mg/m³",
        "HCl 88.9 s",
        "CO 未达到90%",
        "CO -0.9 % FS",
    ),
    "acrylonitrile": ("20.0 18.3 -1.7 -8.3 % 0.8", "响应时间 62.9 s", "已报警 20 20.6"),
    "fume": (
        "5 m/s 0.09 mg/m³",
        "8.23 7.49 -9.0 % 9.5 %",
        "最大示值误差 -9.0 %",
        "响应时间 17.5 s",
    ),
    "fume-reference": ("1.95 2.05 5.3 % 5.6 %", "2 2.8 %", "6 2.5 % 3.0 %"),
}


@pytest.fixture(scope="module", params=[(s, x) for s in SHEETS for x in ("zh", "en")], ids="-".join)
def made(request, tmp_path_factory):
    spec, language = request.param
    text = SHEETS[spec] + job()
    return spec, language, documents_of(tmp_path_factory.mktemp("made"), text, language)


def words_of(documents, name):
    return re.findall(r"-?\d+(?:\.\d+)?", "\n".join(raw_pages(documents.files[f"{name}.pdf"])))


def test_the_certificate_has_every_element(made):
    spec, language, documents = made
    text, chinese = text_of(documents, "certificate"), language == "zh"
    code, title_zh, title_en = BASIS[spec]
    absent = [name for name, both in ELEMENTS.items() if lacking(text, both[not chinese])]
    assert absent == []
    named = ("customer", "customer_address", "instrument", "model", "manufacturer", "serial_number")
    assert lacking(pages(documents, "certificate")[0], *map(DETAILS.get, named)) == []
    assert lacking(text, code, title_zh if chinese else title_en, INTERVALS[spec][language]) == []
    assert documents.analysis.checks == ()
    assert not re.search("草稿|DRAFT|待补|missing|模拟数据|SIMULATED", text)


def test_the_look(made):
    documents = made[2]
    record = raw_pages(documents.files["record.pdf"])
    (annex,) = (page for page in record if re.search("附页1|Annex 1", page))
    assert not re.search("校准员|Calibrated by", annex)
    for name in ("certificate.pdf", "record.pdf"):
        first = PdfReader(io.BytesIO(documents.files[name])).pages[0]
        fonts = " ".join(
            each.get_object()["/BaseFont"] for each in first["/Resources"]["/Font"].values()
        )
        assert "NotoSerifSC" in fonts and "NotoSans" in fonts
        assert not re.search(r"(mol|mg|L)/\n|𝑈", "\n".join(raw_pages(documents.files[name])))


def test_the_certificate_gives_no_verdict(made):
    text = " ".join(raw_pages(made[2].files["certificate.pdf"]))
    assert not re.search(r"合格|超差|\b(pass|fail|within|outside)", text, re.IGNORECASE)


@pytest.mark.parametrize("name", ["certificate", "record"])
def test_each_page_is_numbered_and_the_last_has_the_end_mark(made, name):
    _, language, documents = made
    found = pages(documents, name)
    pattern, end = (
        ("第{}页共{}页", "以下空白") if language == "zh" else ("Page{}of{}", "Endofdocument")
    )
    for number, page in enumerate(found, start=1):
        assert lacking(page, pattern.format(number, len(found)), "Z-2026-17") == []
        assert (end in page) == (number == len(found))
        assert len(page) > 60  # more than its head and foot


def test_both_documents_have_the_figures_of_analyze(made):
    spec, language, documents = made
    results = analysis_of(SHEETS[spec]).to_dict()["results"]
    third_page = raw_pages(documents.files["certificate.pdf"])[2]
    assert ("校准结果" if language == "zh" else "Calibration Results") in third_page
    for found in (re.findall(r"-?\d+(?:\.\d+)?", third_page), words_of(documents, "record")):
        for result in results:
            for figure in (
                result["value"] is not None and result["reported"],
                result["reported_U"],
            ):
                if figure:
                    assert figure in found, result
                    found.remove(figure)  # so that one printing cannot serve two results


def test_the_record_has_every_reading_in_order(made):
    spec, _, documents = made
    text = text_of(documents, "record")
    for block in analysis_of(SHEETS[spec]).record.blocks:
        for series in block.series:
            typed = [f"{each:f}" for each in series.readings if not isinstance(each, Outcome)]
            between = ".{0,50}" if spec == "cems" else ""  # that form stacks its readings
            assert re.search(between.join(map(re.escape, typed)), text), series


def test_the_record_has_every_budget(made):
    spec, language, documents = made
    text = text_of(documents, "record")
    budgets = [each.budget for each in analysis_of(SHEETS[spec]).results if each.budget]
    assert len(budgets) >= 3
    for budget in budgets:
        assert lacking(text, f"= {budget.combined:#.3g} {budget.unit}") == []
        assert lacking(text, *(term.source.say(language) for term in budget.terms)) == []


def test_the_workbook_reads_back_to_the_same_analysis(made, tmp_path):
    spec, language, documents = made
    (tmp_path / "record.xlsx").write_bytes(documents.files["record.xlsx"])
    again = gasrig.analyze(tmp_path / "record.xlsx", lab=full_lab(tmp_path))
    assert again.to_dict()["results"] == analysis_of(SHEETS[spec]).to_dict()["results"]
    assert again.to_dict(language) == documents.analysis.to_dict(language)
    listed = [
        [standard_cells(each, language) for each in one.record.standards]
        for one in (again, documents.analysis)
    ]
    assert listed[0] == listed[1]
    assert again.record.settings.given.items() >= documents.analysis.record.settings.given.items()


def test_the_workbook_holds_numbers_as_numbers(made):
    spec, _, documents = made
    readings, results, *_ = openpyxl.load_workbook(io.BytesIO(documents.files["record.xlsx"]))
    rows = [[cell for cell in row[1:] if cell is not None] for row in readings.values]
    typed = [row[1:] for row in csv.reader(SHEETS[spec].splitlines()) if row[0] == "repeatability"]
    assert all([float(cell) for cell in row] in rows for row in typed)
    assert ["0042"] in rows
    expected = analysis_of(SHEETS[spec]).results
    table = list(results.values)[3 : 3 + len(expected)]
    for row, result in zip(table, expected, strict=True):
        if result.value is not None:
            assert (row[4], row[9]) == (float(result.reported), pytest.approx(result.value))


@pytest.mark.parametrize("spec", SHEETS)
def test_the_documents_follow_the_specifications_forms(spec, tmp_path):
    documents = documents_of(tmp_path, SHEETS[spec] + job())
    rest = text_of(documents, "record")
    for name in RECORD_FORMS[spec].split():
        assert name in rest
        rest = rest[rest.index(name) + len(name) :]
    assert lacking(pages(documents, "certificate")[2], *map(tight, RESULT_ROWS[spec])) == []
