"""The wheel carries the firmware and the boards, and works away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile

import pytest

from support.micropython import ROOT


@pytest.mark.slow
def test_simulate_analyze_and_report_from_a_wheel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("gasrig-*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "job.toml").write_text('items = ["temperature"]', encoding="utf-8")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, encoding="utf-8")

    where = python("-c", "import gasrig.simulation.run, rig; print(ascii(rig.__file__))")
    assert "bundled" in where
    python("-m", "gasrig", "simulate", "breath-alcohol", "--job", "job.toml", "--out", "run")
    results = json.loads(python("-m", "gasrig", "analyze", "run", "--json"))["results"]
    assert [result["item"] for result in results] == ["temperature_error"]
    python("-m", "gasrig", "report", "run", "--out", "documents")
    assert (tmp_path / "documents/certificate.pdf").read_bytes().startswith(b"%PDF")
    python("-m", "gasrig", "validate", "--out", "validation")
    assert len(list(tmp_path.glob("validation/*.pdf"))) == 1
