"""Days of work in Chromium, with real documents."""

import datetime
import io

import pytest
from markdown_it import MarkdownIt
from pypdf import PdfReader

from gasrig.workflows.lab import registers
from host_tools.register.bench import APPROVER, CALIBRATOR, CHECKER, PASSWORD
from support.micropython import ROOT

pytestmark = pytest.mark.slow

# The CO half of the CEMS specification's worked example for a high range.
LEVELS = {"59.8": "58.23 58.82 58.17", "151": "148.75 147.68 148.34", "241": "241.75 242.21 241.32"}
JOB = {
    "customer": "某热电厂",
    "customer_address": "某路 2 号",
    "i1.serial_number": "C-007",
    "i1.model": "X-1",
    "i1.instrument": "烟气连续监测系统",
    "i1.manufacturer": "某仪器厂",
    "gases.CO.full_scale": "300",
}


def settled(tab):
    tab.page.wait_for_selector("#job:not([data-following])")


def certificate(tab, name="证书 PDF"):
    """The text of the PDF that the page links to, without its spaces."""
    link = tab.page.get_by_role("link", name=name).get_attribute("href")
    content = tab.context.request.get(tab.origin + link).body()
    return "".join("".join(p.extract_text() for p in PdfReader(io.BytesIO(content)).pages).split())


def fill(tab, typed):
    for label, text in typed.items():
        tab.page.get_by_label(label).first.fill(text)


def test_from_the_first_start_to_a_typed_cems_certificate(tab, console, tmp_path):
    console.folder, console.register = tmp_path / "新 台账", None
    passwords = {"新密码": PASSWORD, "再输入一次": PASSWORD}
    tab.go("/")
    fill(tab, {"实验室名称": "某计量院", "实验室地址": "某路 1 号", "姓名": CALIBRATOR} | passwords)
    tab.press("建立台账")
    fill(tab, {"名称": "氮中一氧化碳标准气体", "有效期至": "2099-12-31", "相对扩展不确定度": "2"})
    tab.page.select_option("[name=unit]", "mg/m³")
    for number, level in enumerate(LEVELS):
        if number:
            tab.press("添加同类")
        fill(tab, {"标准值": level, "证书编号": f"GBW-{number}"})
        tab.press("保存标准器")
    tab.press("完成")
    tab.press("添加人员")
    tab.press("添加人员")
    fill(tab, {"姓名": CHECKER} | passwords)
    for role in ("核验员", "批准人"):
        tab.page.get_by_role("checkbox", name=role).check()
    tab.press("保存")

    tab.press("新建任务")
    tab.page.get_by_role("radio", name="烟气").check()
    settled(tab)
    for name, text in JOB.items():
        tab.page.fill(f"[name='{name}']", text)
        tab.page.keyboard.press("Tab")
        settled(tab)
    tab.page.uncheck("[id='gases.HCl']")
    settled(tab)
    tab.page.select_option("[name='gases.CO.unit']", index=1)
    for number in (1, 2, 3):
        settled(tab)
        tab.page.select_option(f"[name='gases.CO.cylinders.{number}']", f"S0{number}")
    settled(tab)
    tab.press("建立任务")

    fill(tab, {"环境温度": "21.5", "相对湿度": "48"})
    tab.page.get_by_label("示值误差 1: 1", exact=True).last.click()
    for reading in " ".join(LEVELS.values()).split():
        tab.page.keyboard.type(f"{reading}\n")
    tab.page.wait_for_selector("#saving[data-state=saved]")
    tab.press("登记读数")

    # The specification has no number yet, and the first person may not check their own work.
    assert "缺少规范代号" in tab.words and "不能核验自己的工作" in tab.words
    tab.press("填写实验室信息")
    fill(tab, {"烟气": "JJF 9001—2024"})
    tab.press("保存")
    tab.log_in(CHECKER)
    tab.press("核验")
    assert "没有待处理的事项" in tab.words
    tab.through("核验通过", "确认核验")
    tab.through("签发证书", "确认签发")

    printed = certificate(tab).replace("−", "-")
    # (58.23 + 58.82 + 58.17) / 3 = 58.41, and (58.41 - 59.8) / 59.8 = -2.3 %. Likewise the others.
    errors = ("-2.3", "-1.8", "0.3")
    number = f"{datetime.date.today().year}-0001"
    for expected in (number, "某计量院", "某热电厂", "GBW-2", CALIBRATOR, CHECKER, *errors):
        assert expected in printed
    assert "草稿" not in printed
    assert registers.verify(console.register).faults == []


def test_a_certificate_is_replaced(printing, tab):
    first = printing.issued(customer="甲化公")
    before = {name: printing.register.read(path) for name, path in first.files.items()}
    tab.log_in(CALIBRATOR)
    tab.press("台账")
    tab.page.keyboard.type("0042")
    tab.press("查找")
    tab.press("JZ-0001")
    tab.through("换发证书", "开始换发", 原因="送校单位名称有误")
    assert "用于替换证书 JZ-0001" in tab.words

    tab.through("更正送校单位", "保存更正", 更正为="甲化工", 原因="笔误")
    assert "送校单位\t甲化公\t甲化工" in tab.words
    draft = certificate(tab, "证书草稿 PDF")
    assert "草稿" in draft and "甲化工" in draft and "JZ-0002" not in draft
    tab.press("换核验员登录")
    tab.log_in(CHECKER, here=True)
    tab.through("核验通过", "确认核验")
    tab.press("换批准人登录")
    tab.log_in(APPROVER, here=True)
    tab.through("签发证书", "确认签发")

    printed = certificate(tab)
    for expected in ("JZ-0002", "JZ-0001", "送校单位名称有误", "甲化工", CHECKER, APPROVER):
        assert expected in printed
    assert "甲化公" not in printed and "草稿" not in printed
    tab.press("查看原证书")
    assert "此证书已失效，由证书 JZ-0002 替换" in tab.words
    assert {name: printing.register.read(path) for name, path in first.files.items()} == before
    assert printing.states() == ["replaced", "issued"]
    assert registers.verify(printing.register).faults == []


def test_the_browser_runs_no_script_but_ours_and_hides_the_token(tab):
    assert "token" not in tab.page.url and tab.page.evaluate("document.cookie") == ""
    tab.page.evaluate("""() => {
        const script = document.createElement("script");
        script.textContent = "window.ran = true";
        document.body.append(script);
    }""")
    assert tab.page.evaluate("window.ran") is None
    assert len(tab.errors) == 1 and "script-src" in tab.errors.pop()


def test_the_chinese_guide_prints_on_one_page(browser):
    guide = MarkdownIt().enable("table").render((ROOT / "docs/guide-zh.md").read_text("utf-8"))
    style = """@page { size: A4; margin: 15mm } body { margin: 0; font: 10.5pt/1.35 sans-serif }
        h1 { font-size: 16pt } h2 { font-size: 12pt } h1, h2, p, ol, ul, table { margin: 4pt 0 }"""
    page = browser.new_page()
    page.set_content(f'<html lang="zh-CN"><style>{style}</style>{guide}')
    printed = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
    page.close()
    assert len(printed.pages) == 1
