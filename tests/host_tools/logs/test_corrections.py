"""Corrections leave a trace: details, acknowledgements, the chain and the hash."""

import hashlib
import io
import json
import os
import shutil
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import gasrig
from gasrig.cli.amend import amend as command
from gasrig.logs.amendments import read_entries
from gasrig.logs.corrections import Overlay
from gasrig.logs.run_log import read_log
from gasrig.sheets.rows import sheet_row
from gasrig.specs import CATALOGUE
from gasrig.workflows.analyze import load_record
from host_tools.logs.test_run_folder import FROZEN, logged
from support import amending as amend

SIGNED = ("Person A", "a slip")


@pytest.fixture
def run(tmp_path):
    """Logged on 2026-01-05, at 23.0 to 23.2 °C, with one amendment of format 1."""
    return shutil.copytree(FROZEN / "acrylonitrile-1", tmp_path / "run")


@pytest.fixture
def amended(run):
    return shutil.copytree(FROZEN / "amendments-2", run, dirs_exist_ok=True)


def add(run, rows):
    (run / "additions.csv").write_text(rows, encoding="utf-8")


def doubts(run):
    return [check for check in gasrig.analyze(run).open_checks if check.topic == "log"]


def test_amendments_of_format_2_after_one_of_format_1(amended):
    analysis = gasrig.analyze(amended)
    assert [each["value"] for each in analysis.to_dict()["amendments"]] == ["20.5", "49.7"]
    assert analysis.record.settings.text("customer") == "某单位"
    assert [each.acknowledgement.who for each in analysis.checks] == ["核验员"]


@pytest.mark.parametrize(
    ("row", "name", "as_logged"),
    [
        ("date,2025-12-01", "date", date(2026, 1, 5)),
        ("1、校准日期：,2025年12月1日", "date", date(2026, 1, 5)),
        ("环境温度（℃）,15", "ambient_c", (Decimal("23.0"), Decimal("23.2"))),
        ("humidity_rh,70", "humidity_rh", (Decimal("45.0"), Decimal("45.3"))),
    ],
)
def test_an_addition_does_not_overrule_the_log(run, row, name, as_logged):
    add(run, row)
    assert load_record(run).settings.given[name] == as_logged
    assert len(doubts(run)) == 1


def test_a_laboratorys_own_thermometer_stands_where_it_agrees_and_both_are_shown(run):
    add(run, "ambient_c,22.5\ndate,2026-01-05")
    record = load_record(run)
    assert record.settings.span("ambient_c") == (22.5, 22.5)
    assert "the log has 23.0 to 23.2 °C" in [each.text.en for each in record.run.remarks]
    assert doubts(run) == []


@pytest.mark.parametrize(("in_job", "printed"), [(False, "28.6"), (True, "27.5")])
def test_a_near_value_cannot_hide_a_deviation(in_job, printed, tmp_path):
    """The breath specification allows 28 °C at most."""
    run = shutil.copytree(FROZEN / "breath-1", tmp_path / "run")
    add(run, "" if in_job else "ambient_c,27.5")
    stated = [sheet_row(1, ("ambient_c", "27.5"))] * in_job
    corrections = Overlay(read_log(run / "run.log"), CATALOGUE["breath-alcohol"], run, [])
    observed = [sheet_row(2, ("ambient_c", "28.6"))]
    rows, info = corrections.apply(stated, observed, load_record(run).run)
    assert [row.cells[1] for row in rows if row.cells[0] == "ambient_c"] == [printed]
    assert len(info.conflicts) == 1


def test_an_addition_cannot_change_the_job_and_says_what_can(run):
    add(run, "full_scale,50")
    with pytest.raises(gasrig.InputError, match=r"additions.csv row 1.*--detail full_scale"):
        load_record(run)


def test_any_detail_is_amended_with_its_original(run):
    add(run, "customer,Acem\ndate,2026-01-04")
    amend.amend_detail(run, "送校单位", "Acme", *SIGNED)
    amend.amend_detail(run, "customer", "Acme, Ltd", *SIGNED)
    amend.amend_detail(run, "date", "2026年1月4日", *SIGNED)
    amend.amend_detail(run, "ambient_c", "20~21", *SIGNED)
    amend.amend_detail(run, "gas_uncertainty", "1.5", *SIGNED)
    record = load_record(run)
    assert [(each.original, each.value) for each in record.corrections if not each.line] == [
        ("Acem", "Acme"),
        ("Acme", "Acme, Ltd"),
        ("2026-01-05", "2026年1月4日"),
        ("23.0~23.2", "20~21"),
        ("2", "1.5"),
    ]
    assert record.settings.text("customer") == "Acme, Ltd"
    assert record.settings.date("date") == date(2026, 1, 4)
    assert record.settings.span("ambient_c") == (20, 21)
    assert record.blocks[0].settings.number("gas_uncertainty") == 1.5
    assert doubts(run) == []


def test_a_cylinders_value_is_amended_and_an_alarm_setting_is_no_cylinder(run):
    amend.amend_detail(run, "level", "50.4", *SIGNED, was="49.80")
    levels = {series.name: series.level for series in load_record(run).blocks[0].series}
    assert levels == {"response_time": Decimal("50.4"), "alarm": 20}


@pytest.mark.parametrize(
    ("name", "value", "more", "words"),
    [
        ("simulated", "no", {}, "not a detail"),
        ("error", "1", {}, "not a detail"),
        ("custmer", "A", {}, 'Did you mean "customer"'),
        ("date", "soon", {}, "not a date"),
        ("ambient_c", "300", {}, "cannot be 300"),
        ("customer", " ", {}, "needs all of"),
        ("customer", "A", {"instrument": 2}, "has 1 instrument"),
        ("level", "50", {}, "--was"),
        ("level", "50", {"was": "51"}, "no level"),
    ],
)
def test_a_bad_amendment_of_a_detail_is_not_stored(run, name, value, more, words):
    with pytest.raises(gasrig.InputError, match=words):
        amend.amend_detail(run, name, value, *SIGNED, **more)
    assert len(read_entries(run)) == 1


def test_a_doubt_is_acknowledged_until_its_figures_change(run):
    add(run, "date,2025-12-01\ncalibrator,B\nchecker,B")
    error, doubt = gasrig.analyze(run).open_checks
    with pytest.raises(gasrig.InputError, match="closes only when it is mended"):
        amend.acknowledge(run, error.key, *SIGNED)
    with pytest.raises(gasrig.InputError, match=f"Open doubts: {doubt.key}"):
        amend.acknowledge(run, "log-000000", *SIGNED)
    amend.acknowledge(run, doubt.key, *SIGNED)
    assert doubts(run) == []
    add(run, "date,2025-12-02")
    assert len(doubts(run)) == 1


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stdin", "yes", "taken"),
    [(io.StringIO, False, False), (Keyboard, False, True), (io.StringIO, True, True)],
)
def test_an_unlikely_value_is_questioned(run, monkeypatch, stdin, yes, taken):
    monkeypatch.setattr("sys.stdin", stdin("y\n"))
    options = {"line": next(iter(logged(run, "steady"))), "value": "4.98", "who": "A", "why": "b"}
    if taken:
        command(run, yes=yes, **options)
    else:
        with pytest.raises(gasrig.InputError, match=r"4.98 is far from .* with --yes"):
            command(run, yes=yes, **options)
    assert len(read_entries(run)) == 1 + taken


def with_lines(change):
    def tamper(folder):
        path = folder / "amendments.jsonl"
        path.write_bytes(b"".join(change(path.read_bytes().splitlines(keepends=True))))

    return tamper


def as_format_1(line):
    fields = json.loads(line) | {"format": 1, "value": "48"}
    return json.dumps(
        {k: v for k, v in fields.items() if k not in ("hash", "kind", "run")}
    ).encode()


TAMPERINGS = {
    "file deleted": lambda folder: (folder / "amendments.jsonl").unlink(),
    "seal deleted": lambda folder: (folder / "amendments.seal").unlink(),
    "emptied": with_lines(lambda lines: []),
    "first deleted": with_lines(lambda lines: lines[1:]),
    "last deleted": with_lines(lambda lines: lines[:-1]),
    "all that is chained deleted": with_lines(lambda lines: lines[:1]),
    "swapped": with_lines(lambda lines: [lines[0], lines[2], lines[1], lines[3]]),
    "repeated": with_lines(lambda lines: [*lines, lines[-1]]),
    "old entry edited": with_lines(lambda lines: [lines[0].replace(b"20.5", b"20.1"), *lines[1:]]),
    "unchained entry added": with_lines(lambda lines: [*lines, as_format_1(lines[-1])]),
}


@pytest.mark.parametrize("tampering", TAMPERINGS)
def test_tampering_is_noticed(amended, tampering):
    TAMPERINGS[tampering](amended)
    with pytest.raises(gasrig.InputError, match="Restore"):
        load_record(amended)


@settings(max_examples=60)
@given(st.integers(0, 9999), st.sampled_from('0a" {\n'))
def test_no_edit_changes_an_entry_unnoticed(tmp_path_factory, position, character):
    folder = tmp_path_factory.getbasetemp() / "edited"
    shutil.copytree(FROZEN / "amendments-2", folder, dirs_exist_ok=True)
    text = list((folder / "amendments.jsonl").read_text(encoding="utf-8"))
    assume(text[position % len(text)] != character)
    text[position % len(text)] = character
    (folder / "amendments.jsonl").write_text("".join(text), encoding="utf-8")
    try:
        entries = read_entries(folder)
    except gasrig.InputError:
        return
    assert entries == read_entries(FROZEN / "amendments-2")


def test_an_editors_line_endings_are_no_edit(amended):
    with_lines(lambda lines: [b"\xef\xbb\xbf", *(e[:-1] + b"\r\n" for e in lines)])(amended)
    amend.amend_detail(amended, "model", "M", *SIGNED)
    assert len(read_entries(amended)) == 5


@pytest.mark.parametrize("writes", range(3))
def test_an_amendment_that_is_cut_short_leaves_the_run_readable(run, monkeypatch, writes):
    """As by a kill, after which nothing can be put back."""
    left, replace = iter(range(writes)), os.replace

    def failing(source, target):
        if next(left, None) is None:
            raise OSError
        return replace(source, target)

    with monkeypatch.context() as patched, pytest.raises(OSError):
        patched.setattr(os, "replace", failing)
        amend.amend_detail(run, "model", "M", *SIGNED)
    amend.amend_detail(run, "customer", "C", *SIGNED)
    assert len(read_entries(run)) == 2 + (writes == 2)


def test_a_details_amendment_belongs_to_its_run(run, tmp_path):
    other = shutil.copytree(FROZEN / "breath-1", tmp_path / "other")
    amend.amend_detail(other, "customer", "C", *SIGNED)
    for name in ("amendments.jsonl", "amendments.seal"):
        shutil.copy(other / name, run)
    with pytest.raises(gasrig.InputError, match="another run"):
        load_record(run)


def test_one_hash_covers_the_log_the_additions_and_the_amendments(amended):
    listing = "".join(
        f"{hashlib.sha256((amended / name).read_bytes()).hexdigest()}  {name}\n"
        for name in ("run.log", "additions.csv", "amendments.jsonl")
    )
    assert load_record(amended).run.files_hash == hashlib.sha256(listing.encode()).hexdigest()
