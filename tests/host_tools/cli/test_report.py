import os
import subprocess
import sys

import pytest

from gasrig.cli import app
from gasrig.common.errors import GasrigError, InputError
from host_tools.reports.papers import LAB, raw_pages
from host_tools.typed_sheets import EXAMPLES
from support.holding import contents, held_for_good

pytestmark = pytest.mark.slow

SHEET = EXAMPLES / "acrylonitrile-10.csv"
NAMES = ["certificate.pdf", "record.pdf", "record.xlsx"]


def report(*arguments):
    app(["report", *map(str, arguments)], standalone_mode=False)


def test_a_bare_sheet_gives_a_chinese_draft_and_a_list_of_what_is_missing(tmp_path, capsys):
    report(SHEET, "--out", tmp_path / "新 folder")
    written, printed = contents(tmp_path / "新 folder"), capsys.readouterr().out
    assert list(written) == NAMES
    assert "草稿" in raw_pages(written["certificate.pdf"])[0]
    for words in ("DRAFT", "customer (送校单位)", "signatories.approver", "gasrig template lab"):
        assert words in printed


def test_another_process_at_another_time_writes_the_same_bytes(tmp_path):
    options = ["--lab", LAB, "--lang", "en"]
    report(SHEET, "--out", tmp_path / "a", *options)
    command = [sys.executable, "-m", "gasrig", "report", SHEET, "--out", "b", *options]
    elsewhere = os.environ | {"TZ": "UTC-8", "PYTHONHASHSEED": "7", "PYTHONIOENCODING": "ascii"}
    subprocess.run(command, cwd=tmp_path, env=elsewhere, check=True, capture_output=True)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert "Calibration Details" in raw_pages(contents(tmp_path / "b")["certificate.pdf"])[1]


@pytest.mark.parametrize("name", NAMES)
def test_nothing_is_overwritten_unasked(name, tmp_path):
    (tmp_path / name).write_bytes(b"signed")
    with pytest.raises(InputError, match=f"already holds {name}.*--force"):
        report(SHEET, "--out", tmp_path)
    assert contents(tmp_path) == {name: b"signed"}
    report(SHEET, "--out", tmp_path, "--force")
    assert list(contents(tmp_path)) == NAMES
    assert contents(tmp_path)[name] != b"signed"


def test_the_input_is_never_overwritten(tmp_path):
    report(SHEET, "--out", tmp_path)
    with pytest.raises(InputError, match="would replace"):
        report(tmp_path / "record.xlsx", "--out", tmp_path, "--force")


def test_a_file_that_is_open_elsewhere_leaves_the_old_set_whole(tmp_path):
    for name in NAMES:
        (tmp_path / name).write_bytes(b"old")
    refused = pytest.raises(GasrigError, match=r"record\.pdf cannot be replaced: It is open in")
    with held_for_good(tmp_path / "record.pdf", "sharing writing"), refused:
        report(SHEET, "--out", tmp_path, "--force")
    assert contents(tmp_path) == dict.fromkeys(NAMES, b"old")


def test_bad_input_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        report(tmp_path / "none.csv", "--out", tmp_path / "out")
    with pytest.raises(InputError, match="is a file"):
        report(SHEET, "--out", SHEET)
    assert contents(tmp_path) == {}
