"""A backup or a virus scanner holds the files of a run by hand."""

from contextlib import ExitStack

import pytest

import gasrig
from gasrig.by_hand.files import RunFolder
from gasrig.common.errors import HeldError
from gasrig.logs.run_log import read_log
from host_tools.by_hand.test_mishaps import Lab
from support.holding import MODES, ON_WINDOWS, held_for_good

pytestmark = pytest.mark.slow

TRIED_MODES = MODES if ON_WINDOWS else ["sharing nothing"]


def readings(path):
    return path.read_bytes().count(b' reading {"value"')


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("undisturbed"), "repeatability")
    lab.finish()
    return readings(lab.run.folder.log), lab.result("repeatability")


@pytest.mark.parametrize("mode", TRIED_MODES)
def test_the_run_goes_on_through_a_hold_and_a_sleep(tmp_path, undisturbed, mode):
    lab = Lab(tmp_path, "repeatability")
    folder = lab.run.folder
    with folder.held():
        lab.run.open()
        with held_for_good(folder.log, mode), held_for_good(folder.path / "plan.jsonl", mode):
            lab.until(lambda now: now["readings"] == 2)
            assert readings(folder.newest_log) == 2  # on the disk, and not only in memory
            lab.away(600)
            lab.run.turn()
        lab.finish()
    assert lab.result("repeatability") == undisturbed[1]
    assert not list(folder.path.glob("*.spare"))


@pytest.mark.parametrize("mode", TRIED_MODES)
def test_a_log_that_is_held_past_the_end_is_completed_before_it_is_read(
    tmp_path, undisturbed, mode
):
    lab = Lab(tmp_path, "repeatability")
    folder = lab.run.folder
    with ExitStack() as hold:
        with folder.held():
            lab.run.open()
            hold.enter_context(held_for_good(folder.log, mode))
            while not lab.run.board.last:
                lab.run.turn()
        assert lab.run.board.last["outcome"] == "finished"
        if list(folder.path.glob("*.spare")):
            with pytest.raises(HeldError):
                gasrig.analyze(folder.path)
    assert lab.result("repeatability") == undisturbed[1]
    assert (readings(folder.log), read_log(folder.log).outcome) == (undisturbed[0], "finished")


def test_a_run_that_is_killed_during_a_hold_resumes_with_every_reading(tmp_path):
    lab = Lab(tmp_path, "repeatability")
    with held_for_good(lab.run.folder.log):
        lab.until(lambda now: now["readings"] == 2)
    lab.run.folder._spare.close()  # as the system does for a killed process
    assert readings(lab.run.folder.log) == 0
    with (again := RunFolder(lab.run.folder.path)).held():
        assert readings(again.log) == 2


def test_a_spare_of_another_log_is_never_taken(tmp_path):
    lab = Lab(tmp_path, "repeatability")
    before = (log := lab.run.folder.log).read_bytes()
    log.with_name("run.log.spare").write_bytes(b"x" + before)
    assert lab.run.folder.whole_log() == before
