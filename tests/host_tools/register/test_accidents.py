"""Kills, a full disk, and two processes at once. GASRIG_KILLS=200 runs the whole campaign."""

import errno
import os
import random
import signal
import sys
import traceback

import pytest
from django.db import connection

from gasrig.common.errors import GasrigError, InputError
from gasrig.workflows.lab import adding, questions, registers, signing

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")]
KILLS = int(os.environ.get("GASRIG_KILLS", "16"))
DONE, REFUSED, CRASHED = 0, 1, 70


def forked(work):
    connection.close()  # a connection must not cross a fork
    if child := os.fork():
        return child
    status = CRASHED
    try:
        work()
        status = DONE
    except GasrigError:
        status = REFUSED
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


def ending(child):
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def at_each_step(lab, step, *, statements=True):
    """Calls `step` before each statement of SQL, and each thing done to the register's files."""
    folder, fsync = str(lab.folder), os.fsync

    def audited(event, args):
        writes = event.startswith("os.") or (event == "open" and "w" in (args[1] or ""))
        if writes and args and str(args[0]).startswith(folder):
            step()

    sys.addaudithook(audited)
    os.fsync = lambda file: (step(), fsync(file))
    if statements:
        connection.ensure_connection()
        connection.connection.set_trace_callback(lambda statement: step())


def steps_of(lab, work, tmp_path):
    def counted():
        steps = []
        at_each_step(lab, lambda: steps.append(1))
        work()
        (tmp_path / "steps").write_text(str(len(steps)))

    assert ending(forked(counted)) == DONE
    return int((tmp_path / "steps").read_text())


def assert_whole(lab):
    """Gives the jobs, as the next command finds them."""
    register = registers.open_register(lab.folder)
    verdict = registers.verify(register)
    assert (verdict.faults, verdict.strays) == ([], [])
    assert not list((lab.folder / ".pending").iterdir())
    jobs = questions.search(register, limit=None).jobs[::-1]
    assert all((job.state == "issued") == bool(job.issued) for job in jobs)
    numbers = sorted(job.issued.number for job in jobs if job.issued)
    assert numbers == [f"JZ-{count:04}" for count in range(1, len(numbers) + 1)]
    assert len(list(lab.folder.glob("certificates/*/*"))) == 3 * len(numbers)
    assert len(list(lab.folder.glob("records/*/*/*"))) == len(jobs)
    return jobs


def test_kills_lose_nothing_and_leave_nothing_half_done(lab, tmp_path):
    chance = random.Random(17)

    def killed(work, steps):
        # Half of them come late, where the files are written and the change is committed.
        left = [chance.randint(chance.choice((1, steps - 25)), steps + 5)]
        delay_s = chance.choice((0, chance.uniform(1e-5, 2e-3)))

        def step():
            left[0] -= 1
            if left[0] == 0 and delay_s:  # so that some fall within SQLite's own writing
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.setitimer(signal.ITIMER_REAL, delay_s)
            elif left[0] == 0:
                os.kill(os.getpid(), signal.SIGKILL)

        status = ending(forked(lambda: (at_each_step(lab, step), work())))
        assert status in (DONE, -signal.SIGKILL, -signal.SIGALRM)
        return status != DONE

    def add():
        adding.add(lab.register, None, [path])

    def issue():
        signing.issue(lab.register, lab.approver, job)

    def done(work):
        jobs = assert_whole(lab)
        return jobs[-1].issued if work is issue else len(jobs) == job

    job, kills, steps = 0, 0, {}
    while kills < KILLS:
        job += 1
        path = lab.sheet(str(job))
        for work in (add, issue):
            for _ in range(4 * (work in steps)):
                kills += killed(work, steps[work])
                if done(work):
                    break
            else:
                steps[work] = steps_of(lab, work, tmp_path)
            if work is add:
                signing.check(lab.register, lab.checker, job)
    assert all(each.issued for each in assert_whole(lab))
    assert [each.details["serial_number"] for each in assert_whole(lab)] == [
        str(number) for number in range(1, job + 1)
    ]


@pytest.mark.parametrize("work", ["add", "issue"])
def test_a_disk_that_fills_at_any_step_does_no_harm(lab, work):
    lab.checked("1")
    path = lab.sheet("2")

    def attempt(room):
        left = [room]

        def step():
            left[0] -= 1
            if left[0] < 0:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        at_each_step(lab, step, statements=False)
        if work == "issue":
            signing.issue(lab.register, lab.approver, 1)
        elif error := adding.add(lab.register, None, [path])[0].error:
            raise error

    for room in range(100):
        status = ending(forked(lambda room=room: attempt(room)))
        jobs = assert_whole(lab)
        assert status == (DONE if jobs[0].issued or len(jobs) == 2 else REFUSED)
        if status == DONE:
            break
    assert 3 < room < 99


def test_writes_that_the_system_refuses_do_no_harm(lab):
    import resource

    def issue(limit):
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
        signing.issue(lab.register, lab.approver, 1)

    lab.checked()
    for limit in (0, 5_000, 70_000):
        assert ending(forked(lambda limit=limit: issue(limit))) == REFUSED
        assert lab.states() == ["checked"] and assert_whole(lab)
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA max_page_count = 1")  # SQLite's own full disk
    with pytest.raises(GasrigError, match="the disk is full"):
        for serial in range(20):
            lab.add(f"x{serial}")
    assert_whole(lab)
    assert signing.issue(lab.register, lab.approver, 1).number == "JZ-0001"


def test_two_processes_issue_at_once_while_a_third_backs_up(lab, tmp_path):
    jobs = [lab.checked(str(serial)) for serial in range(6)]

    def issue(order):
        for job in order:
            try:
                signing.issue(lab.register, lab.approver, job)
            except InputError as error:
                assert "never changed" in str(error)

    children = [forked(lambda order=order: issue(order)) for order in (jobs, jobs[::-1], jobs)]
    copies = [registers.back_up(lab.register, tmp_path / f"备份 {n}") for n in range(3)]
    assert [ending(child) for child in children] == [DONE] * 3
    assert all(job.issued for job in assert_whole(lab))
    for copy in copies:
        verdict = registers.verify(registers.open_register(copy.folder))
        assert (copy.faults, verdict.faults, verdict.strays) == ([], [], [])
