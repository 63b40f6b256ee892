"""Documents and plots of short simulated runs."""

import io
import re
import shutil
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

import gasrig
from gasrig.common.errors import InputError
from gasrig.logs import amendments
from gasrig.logs.record_from_run import read_runs
from gasrig.logs.run_log import read_log
from gasrig.logs.trace import Trace, read_trace
from gasrig.model.corrections import amended_readings
from gasrig.reports import plots
from gasrig.reports.documents import render_documents
from gasrig.reports.lab import read_lab
from gasrig.reports.panels import response_panels, run_panels
from gasrig.simulation.run import save, simulate
from gasrig.specs import CATALOGUE
from gasrig.workflows.planning import plan_for_job
from gasrig.workflows.report import make_documents
from host_tools.reports.papers import (
    LAB,
    full_lab,
    internal_names,
    job,
    lacking,
    open_checks,
    pages,
    text_of,
)
from support import amending as workflow

pytestmark = pytest.mark.slow

ITEMS = {
    "breath-alcohol": ["temperature", "flow"],
    "cems": ["response_time"],
    "acrylonitrile": ["response_time"],
    "fume-reference": ["error"],
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")

    def run(spec):
        if not (folder / spec).exists():
            content = {"wait_scale": Decimal("0.01"), "items": ITEMS[spec]}
            save(simulate(plan_for_job(spec, content, "job", virtual=True)), folder / spec)
            with (folder / spec / "additions.csv").open("a", encoding="utf-8") as file:
                file.write(job(date=None, received_date=None, ambient_c=None, humidity_rh=None))
        return folder / spec

    return run


def amend(source, folder, index, value):
    shutil.copytree(source, folder)
    log = read_log(folder / "run.log")
    line = list(amendments.usable_readings(log))[index]
    return workflow.amend(folder, line, value, "=Person K", "misread #x")


@pytest.mark.parametrize("spec", ITEMS)
def test_a_simulated_run_is_marked_everywhere_and_identified(spec, runs, tmp_path):
    documents = make_documents(runs(spec), full_lab(tmp_path), "zh")
    assert open_checks(documents) == []
    assert internal_names(documents) == []
    for name in ("certificate", "record"):
        assert all("模拟数据（SIMULATED）" in page for page in pages(documents, name))
    for sheet in openpyxl.load_workbook(io.BytesIO(documents.files["record.xlsx"])):
        assert "SIMULATED" in sheet["A2"].value
        assert "SIMULATED" in sheet.oddHeader.center.text
    log_hash = (runs(spec) / "run.log").read_text(encoding="utf-8").split()[-1]
    record = text_of(documents, "record")
    assert lacking(record, f"日志哈希值 {log_hash}", "gasrig 0.", "固件版本", "环境温度/°C") == []

    (tmp_path / "record.xlsx").write_bytes(documents.files["record.xlsx"])
    again = gasrig.analyze(tmp_path / "record.xlsx", lab=full_lab(tmp_path)).to_dict()
    apart = {"run": None, "statements": None}  # which say that it came from the run
    assert again | apart == documents.analysis.to_dict() | apart
    assert any(log_hash in each for each in again["statements"])


def test_an_addition_cannot_take_the_mark_off(runs, tmp_path):
    shutil.copytree(runs("breath-alcohol"), tmp_path / "run")
    (tmp_path / "run" / "additions.csv").write_text("simulated,no\n", encoding="utf-8")
    with pytest.raises(InputError, match="simulated"):
        make_documents(tmp_path / "run", LAB, "zh")


def test_a_run_gives_the_same_bytes_from_any_folder(runs, tmp_path):
    first = make_documents(runs("breath-alcohol"), LAB, "en")
    shutil.copytree(runs("breath-alcohol"), tmp_path / "elsewhere")
    assert make_documents(tmp_path / "elsewhere", LAB, "en").files == first.files


def test_an_amendment_is_marked_and_listed_with_its_original(runs, tmp_path):
    entry = amend(runs("breath-alcohol"), tmp_path / "run", 2, "34.37")
    record = text_of(make_documents(tmp_path / "run", LAB, "en"), "record")
    listed = f"{entry.line} Outlet temperature 34.0, reading 3 {entry.original} 34.37 =Person K"
    assert lacking(record, "34.37*", listed, entry.when[:10], "misread #x") == []
    assert record.count("*") == 2  # and once in the note


def test_the_readings_behind_a_mean_are_printed_and_their_amendment_marks_both(runs, tmp_path):
    amend(runs("fume-reference"), tmp_path / "run", 12, "2.37")
    documents = make_documents(tmp_path / "run", LAB, "en")
    logged = amendments.usable_readings(read_log(tmp_path / "run" / "run.log")).values()
    sample = [reading.value for reading, _ in logged][10:20]
    sample[2] = "2.37"
    mean = sum(map(Decimal, sample)) / 10
    sample[2] += "*"
    record = re.sub(r"\d\d:\d\d:\d\d", "", text_of(documents, "record"))
    assert lacking(record, "".join(sample), f"{mean}*") == []


def test_a_detail_is_marked_and_listed_and_the_files_have_one_hash(runs, tmp_path):
    run = shutil.copytree(runs("breath-alcohol"), tmp_path / "run")
    workflow.amend_detail(run, "customer", "Customer P", "Person K", "misspelt")
    documents = make_documents(run, LAB, "en")
    listed = ("Customer P*", "Customer Customer F Customer P Person K", "misspelt", "has no key")
    files_hash = documents.analysis.record.run.files_hash
    assert lacking(text_of(documents, "record"), *listed, files_hash) == []
    assert "CustomerF" not in text_of(documents, "certificate")


def test_a_sources_conversion_is_on_the_certificate(runs):
    documents = make_documents(runs("fume-reference"), LAB, "en")
    assert lacking(text_of(documents, "certificate"), "Conversions", "multiplied by 0.01") == []


def test_readings_have_their_clock_times():
    run = Path(__file__).parents[1] / "logs/frozen/acrylonitrile-1"
    # It started at 08:00:01, and its first steady reading came 75.1 s later.
    assert lacking(text_of(make_documents(run, LAB, "zh"), "record"), "49.8 08:01:16") == []


def test_a_record_shows_nothing_of_the_other_detectors(tmp_path):
    source = {"via": "4-20mA", "at_4_ma": 0, "decimals": 1}
    instruments = [
        {
            "details": {"customer": f"Customer {name}", "serial_number": f"SN-{name}"},
            "full_scale": full_scale,
            "source": source | {"channel": channel, "at_20_ma": full_scale},
        }
        for channel, (name, full_scale) in enumerate((("Qq", 100), ("Ww", 103)))
    ]
    content = {
        "wait_scale": Decimal("0.01"),
        "items": ["response_time"],
        "instruments": instruments,
    }
    run = tmp_path / "run"
    save(simulate(plan_for_job("acrylonitrile", content, "job", virtual=True)), run)
    (run / "additions-2.csv").write_text("model,Model Ww", encoding="utf-8")
    with pytest.raises(InputError, match="--instrument"):
        workflow.amend_detail(run, "customer", "Other Ww", "A", "b")
    workflow.amend_detail(run, "customer", "Other Ww", "Person Ww", "of Ww", instrument=2)
    theirs = next(each for each in workflow.logged_readings(run) if each.instrument == 2)
    workflow.amend(run, theirs.line, "47.77", "Person Ww", "of Ww")

    plots.plot_run(run / "run.log", tmp_path / "both.svg", CATALOGUE)
    assert "instrument 2" in (tmp_path / "both.svg").read_text(encoding="utf-8")

    mine, other = read_runs(run, CATALOGUE)
    assert (other.settings.text("model"), len(amended_readings(other.corrections))) == (
        "Model Ww",
        1,
    )
    documents = render_documents(mine, *read_lab(LAB, CATALOGUE), "en")
    book = openpyxl.load_workbook(io.BytesIO(documents.files["record.xlsx"]))
    cells = str([list(sheet.values) for sheet in book])
    for text in (text_of(documents, "certificate"), text_of(documents, "record"), cells):
        assert "Qq" in text
        assert not re.search(r"Ww|47\.77|to103|instrument_", text)
    log = read_log(run / "run.log", 1)
    panels = run_panels(log, read_trace(log.path, 1), mine.specification)
    assert [each.shape for p in panels if p.unit == "µmol/mol" for each in p.curves] == [
        "line",
        "dots",
    ]
    assert [len(each) for each in response_panels(log, mine.specification, {})] == [3]


def test_a_run_that_was_cut_short_gives_a_draft_that_says_so(runs, tmp_path):
    lines = (runs("cems") / "run.log").read_bytes().splitlines(keepends=True)
    started = next(n for n, line in enumerate(lines) if b" started " in line)
    (tmp_path / "run.log").write_bytes(b"".join(lines[: started + 1]))
    documents = make_documents(tmp_path, LAB, "en")
    assert "No item has a result." in open_checks(documents)
    assert lacking(text_of(documents, "certificate"), "interrupted", "Not calibrated") == []


@pytest.mark.parametrize("spec", ["cems", "acrylonitrile"])
def test_each_response_trace_shows_the_times_of_the_record(spec, runs):
    items = list(response_panels(read_log(runs(spec) / "run.log"), CATALOGUE[spec], {}))
    results = gasrig.analyze(runs(spec)).select("response_time")
    for trials, result in zip(items, results, strict=True):
        recorded = zip(*(series.readings for series in result.series), strict=True)
        for panel, times_s in zip(trials, recorded, strict=True):
            assert [note[2].split(" = ")[-1] for note in panel.notes] == [f"{t} s" for t in times_s]
            assert panel.notes[-1][1] == pytest.approx(0.9 * result.level, rel=0.02)
            assert panel.unit == result.level_unit
    record = text_of(make_documents(runs(spec), LAB, "zh"), "record")
    assert record.count("响应曲线") == len(results)


def test_the_temperature_panel_is_a_close_up_with_the_readings_marked(runs):
    path = runs("breath-alcohol") / "run.log"
    temperature, flow, *others = run_panels(
        read_log(path), read_trace(path), CATALOGUE["breath-alcohol"]
    )
    assert temperature.band == (33.5, 34.5)
    assert 33 < temperature.limits[0] < 33.5 and 34.5 < temperature.limits[1] < 35
    assert [len(panel.curves[-1].values) for panel in (temperature, flow)] == [6, 10]
    assert [panel.unit for panel in others] == ["mg/L", "°C"]


def test_a_brief_excursion_survives_a_long_trace_and_the_close_up(runs):
    values = [23.0] + [34.0] * 99_999
    values[54_321] = 38.0
    trace = Trace(list(range(100_000)), {"outlet_c": values})
    panel = run_panels(
        read_log(runs("breath-alcohol") / "run.log"), trace, CATALOGUE["breath-alcohol"]
    )[0]
    assert len(panel.curves[0].values) < 5000
    assert max(panel.curves[0].values) == 38 < panel.limits[1]


def test_plot_run_saves_a_picture_marked_as_simulated(runs, tmp_path):
    plots.plot_run(runs("cems") / "run.log", tmp_path / "new" / "run.svg", CATALOGUE)
    picture = (tmp_path / "new" / "run.svg").read_text(encoding="utf-8")
    assert "cems (simulated)" in picture
    assert "HCl concentration, mg/m³" in picture


@pytest.mark.filterwarnings("error:Glyph")
def test_a_plot_is_labelled_in_chinese_when_asked(runs, tmp_path):
    plots.plot_run(runs("breath-alcohol") / "run.log", tmp_path / "run.svg", CATALOGUE, "zh")
    picture = (tmp_path / "run.svg").read_text(encoding="utf-8")
    assert lacking(picture, "出口温度", "允许范围", "全程", "模拟数据", "NotoSansSC") == []
    assert "Outlet" not in picture
