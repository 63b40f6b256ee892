"""A register that gasrig 0.4.0 wrote, with stand-ins for its documents.

Job 1 was issued, and job 2 is replacing it. The cylinder was then refilled. Job 3 used the refill,
and was revised and checked. Job 4 is being typed. The laboratory has a specification file.
"""

import shutil
from pathlib import Path

import pytest

from gasrig.workflows.lab import drafts, registers, signing, spec_files
from gasrig.workflows.lab.review import review
from host_tools.register.bench import Bench

pytestmark = pytest.mark.slow
FROZEN = Path(__file__).parent / "frozen" / "register-2"
SEAL = "21-8b1059516c286b4e9bf1fc64cddf2989"


def test_it_opens_whole_and_the_work_goes_on(lab, tmp_path):
    register = registers.open_register(shutil.copytree(FROZEN, tmp_path / "台账 2"))
    old = Bench(register, lab.inbox)
    assert registers.verify(register, SEAL).faults == []
    assert old.states() == ["issued", "recorded", "checked", "begun"]
    assert len(spec_files.held(register)) == 1
    # The mean is 146/3, against 49.8 and against 52.0.
    errors = [review(register, job).analysis.select("error")[1].reported for job in (2, 3)]
    assert errors == ["-1.1", "-3.3"]
    assert old.changes(2) == [("model", "M-7", "M-8"), ("manufacturer", "某仪器厂", "另一厂")]
    assert ("77.3", "77.4") in [(old, new) for _, old, new in old.changes(3)]
    signing.issue(register, old.approver, 3)
    old.sign(2)
    drafts.keep_draft(register, old.calibrator, 4)
    assert old.states() == ["replaced", "issued", "issued", "recorded"]
    assert registers.verify(register, SEAL).faults == []
