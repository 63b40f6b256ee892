"""`gasrig validate` passes on a sound installation, and fails on a broken one."""

import datetime
from fractions import Fraction
from importlib.metadata import version

import pytest

from gasrig.metrology import statistics
from gasrig.workflows import validation
from host_tools.reports.papers import lacking, raw_pages, tight

pytestmark = pytest.mark.slow


def text_of(path):
    return tight("".join(raw_pages(path.read_bytes())))


def test_the_report_is_dated_and_has_the_printed_figures_beside_ours(command, tmp_path):
    earlier = tmp_path / f"validation-{version('gasrig')}-{datetime.date.today()}.pdf"
    earlier.write_bytes(b"signed")
    status, _, _ = command("validate", "--out", tmp_path, "--lang", "en")
    (report,) = set(tmp_path.iterdir()) - {earlier}
    assert status == 0 and earlier.read_bytes() == b"signed"
    expected = ("All 27 trials passed", "7.8, 7.4, 9.8 7.6, 7.2, 9.5 7.6, 7.2, 9.5", "Validated by")
    expected += (
        str(datetime.date.today()),
        f"gasrig {version('gasrig')}",
        f"typst {version('typst')}",
    )
    assert lacking(text_of(report), *expected) == []


def test_each_kind_of_trial_can_fail(command, tmp_path, monkeypatch):
    def unplugged(*arguments):
        raise OSError("no firmware")

    monkeypatch.setitem(statistics.RANGE_COEFFICIENT, 5, Fraction(2))
    monkeypatch.setattr(validation, "round_value", lambda v, places: f"{float(v):.{places}f}")
    monkeypatch.setattr("gasrig.simulation.run.simulate", unplugged)
    status, _, errors = command("validate", "--out", tmp_path, "--lang", "en")
    assert status == 1 and not lacking(tight(errors), "Stability", "0.35, to 0.1", "no firmware")
    assert "FAILED" in text_of(next(tmp_path.iterdir()))


def test_a_simulated_instrument_that_reads_otherwise_fails():
    found = validation._trial(None, None, "1.000 2.490", lambda: ["1.0", "2.7"], "0.15")
    assert not found.passed
