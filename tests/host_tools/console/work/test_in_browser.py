"""In Chromium: a detector's day on the virtual rig, and the grid's keys."""

import pytest
from playwright.sync_api import expect

from gasrig.workflows.lab.review import review
from host_tools.console.work.technician import CUSTOMER, DETECTOR, until
from host_tools.register.bench import CALIBRATOR

pytestmark = pytest.mark.slow
expect.set_options(timeout=60_000)


def begin(tab, *tables, before=lambda: None):
    tab.log_in(CALIBRATOR)
    tab.press("新建任务")
    for name, value in (pair for table in tables for pair in table.items()):
        box = tab.page.locator(f'[id="{name}"]')
        if isinstance(value, bool):
            box.set_checked(value)
        elif box.evaluate("box => box.tagName") == "SELECT":
            box.select_option(value)
        else:
            box.fill(value)
            box.press("Enter")
        tab.page.wait_for_selector("#job:not([data-following])")
    before()
    tab.press("建立任务")


def asked(tab, station):
    """Waits until the page has the rig's prompt, and has had it long enough to take a key."""
    prompt = until(lambda: station.run().prompt)
    tab.page.wait_for_selector(f'#prompt[data-id="{prompt["id"]}"]')
    tab.page.wait_for_timeout(350)
    return prompt


def record(tab, typed):
    tab.page.keyboard.type(typed)
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator("#prompt output")).to_contain_text(f"记录为 {typed}")


def answer(tab, station):
    prompt = asked(tab, station)
    if prompt["kind"] == "number":
        record(tab, tab.page.inner_text("#displayed b"))
    tab.page.keyboard.press("Enter")
    tab.page.wait_for_selector(f'#prompt[data-id="{prompt["id"]}"]', state="detached")


def test_a_detector_with_a_slip_a_closed_tab_a_trip_and_a_resumption(equipped, console, request):
    console.demo = True
    station, tab = console.station, request.getfixturevalue("tab")
    console.demo, station.boards.controls.speed = False, 1000  # the rig is virtual by now
    items = {f"items.{name}": False for name in ("adjustment", "repeatability", "response_time")}
    begin(tab, {"way.rig": True}, CUSTOMER, DETECTOR, items)
    assert "1 号气瓶\n20.0 µmol/mol" in tab.words
    tab.page.add_init_script("OscillatorNode.prototype.start = () => (window.sounded = true)")
    tab.page.add_init_script("OscillatorNode.prototype.stop = () => {}")
    tab.press("开始运行")
    while asked(tab, station).get("level") != "20.0":
        answer(tab, station)

    # The slip is shown back with a doubt, and typing again replaces it.
    until(lambda: tab.page.title() == "▲ 等待操作")
    record(tab, "201")
    until(lambda: tab.page.evaluate("window.sounded"))
    expect(tab.page.locator("#prompt output")).to_contain_text("相差很大")
    record(tab, "20.1")
    tab.page.keyboard.press("Enter")
    until(lambda: station.run().status["activity"]["readings"])

    # A stray Enter at Stop does not stop it.
    tab.page.get_by_role("button", name="■ 停止").click()
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator("#stopping")).to_be_hidden()

    tab.page.close()
    station.boards.controls.answers = True
    until(lambda: station.run().status["activity"]["item"].endswith("49.8"))
    station.boards.controls.answers = False
    tab.open(f"{tab.origin}/run/")
    asked(tab, station)
    expect(tab.page.locator('[data-dial="flow_lpm"]')).to_contain_text("在范围内 0.45～0.55")
    assert tab.page.get_attribute('[data-dial="flow_lpm"] .trace', "d").count("L") > 20

    tab.page.check("[name=emergency_stop]")
    expect(tab.page.locator("#ending")).to_contain_text("装置已保护停机")
    expect(tab.page.locator("#ending")).to_contain_text("急停")
    tab.page.uncheck("[name=emergency_stop]")
    tab.page.check("[name=answers]")
    until(lambda: station.boards.controls.answers)
    tab.press("解除保护停机")
    tab.press("继续运行")
    expect(tab.page.locator("#ending")).to_contain_text("读数已登记到台账")
    expect(tab.page.locator("#ending table")).to_contain_text("80.5")

    found = review(console.register, station.run().recorded[0])
    lowest, *others = found.analysis.select("error")
    assert (float(lowest.series[0].values[0]), len(others)) == (20.1, 2)
    assert any("急停" in each.zh for each in found.analysis.deviations)

    tab.context.set_offline(True)
    expect(tab.page.locator("#offline")).to_be_visible()


def paste(tab, label, text):
    tab.page.get_by_label(label, exact=True).evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            const options = { clipboardData, bubbles: true, cancelable: true };
            cell.dispatchEvent(new ClipboardEvent("paste", options));
        }""",
        text,
    )


def test_the_grid_takes_keys_and_excels_blocks_and_loses_nothing(equipped, tab):
    begin(tab, CUSTOMER, DETECTOR)
    page, cell = tab.page, lambda label: tab.page.get_by_label(label, exact=True)
    cell("示值误差 1: 1").click()
    for key in ("2", "1", "Enter", "2", "2", "Enter", "2", "3", "Enter", "x", "ArrowDown"):
        page.keyboard.press(key)
    expect(cell("示值误差 3: 1")).to_be_focused()
    expect(cell("示值误差 2: 1")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#results table")).to_contain_text("2.0 µmol/mol")

    paste(tab, "示值误差 2: 1", "1\t2\t3\r\n4\t5\t6\r\n7\t8\t9\r\n")
    expect(page.locator("#overflow")).to_be_visible()
    expect(cell("示值误差 2: 1")).to_have_value("x")
    paste(tab, "示值误差 2: 1", "49\t48\t49\r\n78\t78\t77\r\n")
    page.wait_for_selector("#saving[data-state=saved]")

    page.route("**/cells/", lambda route: route.abort())
    paste(tab, "重复性 1: 1", "49\r\n48\r\n49\r\n49\r\n48\r\n47\r\n")
    page.wait_for_selector("#saving[data-state=failed]")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    page.unroute("**/cells/")
    expect(cell("重复性 1: 6")).to_have_value("47")
    tab.press("登记读数")
    # (78 + 78 + 77) / 3 - 80.5, and a standard deviation of 0.8165 on a mean of 48.33
    results = review(equipped.register, 1).analysis
    assert results.select("error")[2].value == pytest.approx(-2.8333, abs=1e-4)
    assert results.select("repeatability")[0].value == pytest.approx(1.689, abs=1e-3)


def test_a_window_that_is_behind_neither_saves_nor_records(equipped, tab):
    def reload():  # which loses nothing of a new job
        tab.page.reload()
        expect(tab.page.locator('[id="i1.model"]')).to_have_value("M-7")

    begin(tab, CUSTOMER, DETECTOR, before=reload)
    first = tab.page
    tab.open(first.url)
    paste(tab, "示值误差 1: 1", "21\t22\t23\r\n")
    tab.page.wait_for_selector("#saving[data-state=saved]")

    tab.page = first
    paste(tab, "示值误差 2: 1", "49\t48\t49\r\n")
    expect(first.locator("#faults")).to_contain_text("另一个窗口")
    first.on("dialog", lambda dialog: dialog.accept())
    tab.press("登记读数")
    assert equipped.states() == ["begun"]
    expect(first.get_by_label("示值误差 1: 3", exact=True)).to_have_value("23")
    tab.press("登记读数")
    assert len(review(equipped.register, 1).analysis.select("error")) == 2
