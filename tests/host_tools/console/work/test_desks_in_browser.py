"""In Chromium: a bench and two desks, and a job without the mouse."""

import zipfile
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import expect

from gasrig.reports.documents import render_documents
from gasrig.workflows.lab import questions, registers, seals
from gasrig.workflows.lab.review import review
from host_tools.console.visitors import Tab
from host_tools.console.work.technician import (
    CUSTOMER,
    DETECTOR,
    MODBUS,
    Technician,
    only,
    under,
    until,
)
from host_tools.register.bench import APPROVER, CALIBRATOR, CHECKER, PASSWORD
from host_tools.register.keys import KEY_PASSWORD, key_file, pdfsig

pytestmark = pytest.mark.slow
expect.set_options(timeout=60_000)


@pytest.fixture
def desk(browser, served):
    """Gives a function that logs somebody in at a browser of their own, on the shared port."""
    served.sharing.start("127.0.0.1:0")
    with ExitStack() as stack:

        def opened(name):
            context = stack.enter_context(closing(browser.new_context(ignore_https_errors=True)))
            context.set_default_timeout(60_000)
            (tab := Tab(context, served.sharing.address)).log_in(name, here=True)
            stack.callback(lambda: tab.errors and pytest.fail(str(tab.errors)))
            return tab

        yield opened


def sign_together(tab, opener, button, **typed):
    tab.go("/")
    tab.page.get_by_label("全选").first.check()
    tab.press("并排查看勾选的任务")
    tab.through(opener, button, 您的密码=PASSWORD, **typed)


def test_four_detectors_go_from_one_run_to_signed_certificates(
    equipped, board, visitor, tab, desk, tmp_path, monkeypatch
):
    monkeypatch.setattr("gasrig.reports.documents.render_documents", render_documents)
    seals.save_signing_key(equipped.register, equipped.approver, key_file(), KEY_PASSWORD)
    four = {"count": "4"}
    for n in range(1, 5):
        four |= {name.replace("i1", f"i{n}"): text for name, text in DETECTOR.items()}
        four |= {f"i{n}.serial_number": f"004{n}"} | under(
            f"i{n}.source", MODBUS | {"unit": str(n)}
        )
    for n in (1, 2):
        four |= {f"i{n}.alarm": "1", f"i{n}.alarm.setting": "20"}
    job = Technician(visitor).begin({"way": "rig"}, CUSTOMER, four, only("error"))
    checker, approver, station = desk(CHECKER), desk(APPROVER), visitor.console.station
    checker.go(f"/jobs/{job}/work/")
    assert "须由在场人员" in checker.words and "开始运行" not in checker.words

    tab.log_in(CALIBRATOR)
    tab.go(f"/jobs/{job}/work/")
    board.hold_at("alarm_indications")
    tab.press("开始运行")
    checker.go("/run/")
    expect(checker.page.locator("#prompt")).to_contain_text("请到校准工位应答")
    expect(checker.page.locator("#steps")).to_contain_text("0041：报警值 20")
    checker.through("■ 停止", "立即停止")
    expect(tab.page.locator("#alerts")).to_contain_text(f"{CHECKER}在办公电脑上停止")
    expect(checker.page.locator("#ending")).to_contain_text("请到校准工位继续处理")
    tab.press("继续运行")

    def asked_about(serial):
        expect(tab.page.locator("#prompt > p")).to_contain_text(serial)
        tab.page.wait_for_timeout(350)

    asked_about("0041")
    for group, choice in (("声报警", "正常"), ("光报警", "不正常"), ("振动报警", "无此功能")):
        tab.page.get_by_role("group", name=group).get_by_label(choice, exact=True).check()
    tab.page.get_by_role("button", name="记录").click()
    asked_about("0042")
    tab.page.keyboard.type("11-\n")
    jobs = until(lambda: station.run().recorded)
    signs = [
        [
            review(equipped.register, each).record.settings.text(f"alarm_{name}")
            for name in ("sound", "light", "vibration")
        ]
        for each in jobs[:2]
    ]
    assert signs == [["works", "failed", "absent"], ["works", "works", "absent"]]

    sign_together(checker, "核验通过", "确认核验")
    assert "已核验 4 项任务" in checker.words
    sign_together(approver, "签发证书", "确认签发", 密钥密码=KEY_PASSWORD)
    with approver.page.expect_download() as saving:
        approver.page.get_by_role("link", name="下载证书").click()
    with zipfile.ZipFile(saving.value.path()) as saved:
        assert saved.namelist() == [f"SIM-000{n}_004{n}_certificate.pdf" for n in range(1, 5)]
        assert all(
            "Signature is Valid" in pdfsig(saved.read(n), tmp_path) for n in saved.namelist()
        )
    places = {e.action: e.facts["place"] for e in questions.trail(equipped.register, job)}
    assert places == dict.fromkeys(("begun", "recorded"), "bench") | dict.fromkeys(
        ("stopped", "checked", "issued"), "127.0.0.1"
    )
    assert registers.verify(equipped.register).faults == []


def test_a_desks_page_gives_way_to_the_login_once_it_is_idle(lab, desk, monkeypatch):
    (tab := desk(CHECKER)).go("/jobs/")
    monkeypatch.setattr("gasrig.console.desks.IDLE_S", 0)
    tab.page.wait_for_url("**/login/?next=%2Fjobs%2F")


def test_a_whole_job_is_done_by_keyboard(equipped, tab):
    page, keys = tab.page, tab.page.keyboard

    def reach(selector):
        for _ in range(150):
            if page.locator(f":focus:is({selector})").count():
                return
            keys.press("Tab")
        pytest.fail(f"Tab never reaches {selector}")

    def enter(selector=None):
        selector and reach(selector)
        with page.expect_navigation():
            keys.press("Enter")

    def become(name):
        enter("a.who")
        while page.input_value("[name=name]") != name:
            keys.press("ArrowDown")
        keys.press("Tab"), keys.type(PASSWORD), enter()

    become(CALIBRATOR)
    enter("[data-section=new]")
    for name, text in (CUSTOMER | DETECTOR | {"i1.detector": ""}).items():
        reach(f'[id="{name}"]')
        keys.press("Control+a"), keys.type(text), keys.press("Tab")
        page.wait_for_selector("#job:not([data-following])")
    enter(".foot .primary")
    assert [
        each.strip()
        for each in page.locator("table:has([aria-label^=量程漂移]) th").all_inner_texts()
    ][1:] == [f"{n} h" for n in range(5)]
    # Enter passes over the order number, the pressure, the readings before adjustment and so on.
    keys.type("21.5\n48\n" + "21\n22\n23\n49\n48\n49\n78\n78\n77\n")
    while not page.locator("#keep :focus").count():
        keys.press("Enter")
    page.wait_for_selector("#saving[data-state=saved]")
    enter()
    for name, step in ((CHECKER, "check"), (APPROVER, "issue")):
        become(name)
        reach(f"[data-open={step}]"), keys.press("Enter")
        enter("dialog[open] .primary")
    (job,) = questions.in_state(equipped.register, "issued")
    errors = [round(each.value, 2) for each in questions.results_of(job) if each.item == "error"]
    assert (job.details["humidity_rh"], errors) == ("48", [2.0, -1.13, -2.83])
