"""`make weeks` plays 2,000 of these. GASRIG_FIRST_SEED starts from another seed."""

import datetime
import os
import shutil
from collections import Counter

import pytest
import time_machine

from gasrig.common.files import remove_folder
from gasrig.workflows.lab import people, registers
from host_tools.register.bench import LAB, Bench, untypeset
from host_tools.register.weeks import FIRST_DAY, Weeks

pytestmark = pytest.mark.slow
COUNT, FIRST = (
    int(os.environ.get("GASRIG_WEEKS", "6")),
    int(os.environ.get("GASRIG_FIRST_SEED", "0")),
)


def test_every_certificate_agrees_with_what_happened(tmp_path, monkeypatch):
    printed, tally = [], Counter()

    def render(record, lab, logo, language, issue=None):
        documents = untypeset(record, lab, logo, language, issue)
        printed.append((issue, documents.analysis))
        return documents

    monkeypatch.setattr("gasrig.reports.documents.render_documents", render)
    (tmp_path / "lab.toml").write_text(LAB.partition("[[standards]]")[0], encoding="utf-8")
    noon = datetime.datetime.combine(FIRST_DAY, datetime.time(12)).astimezone()
    empty = registers.create_register(tmp_path / "empty", tmp_path / "lab.toml")
    people.save_person(empty, None, "兼任丁", ["calibrator", "checker", "approver"])
    for seed in range(FIRST, FIRST + COUNT):
        folder = shutil.copytree(empty.folder, tmp_path / "register")
        with time_machine.travel(noon) as clock:
            bench = Bench(registers.open_register(folder), tmp_path / "inbox")
            weeks = Weeks(bench, seed, clock, printed)
            try:
                weeks.play(24)
            except Exception as failure:
                failure.add_note(f"seed {seed}")
                raise
        assert not registers.verify(bench.register).faults
        tally += weeks.tally
        empty.connect()
        remove_folder(folder)
    print(f"{COUNT} sequences: {dict(tally)}")
    assert tally["issued"] > COUNT
