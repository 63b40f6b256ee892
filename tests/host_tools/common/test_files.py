import errno
import os
import re
import stat
import threading
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gasrig
from gasrig.common import files
from gasrig.common.errors import HeldError, system_reason
from gasrig.workflows.bench.tickets import RUNS, Ticket, tickets
from support.holding import MODES, ON_WINDOWS, contents, held_briefly, held_for_good

OLD = {"证书.pdf": b"old 1", "记录.xlsx": b"old 2", "run.log": b"old 3"}
NEW = {"证书.pdf": b"new 1", "记录.xlsx": None, "run.log": b"new 3", "more/new.csv": b"new 4"}


def write(folder, wanted):
    files.write_files({folder / name: content for name, content in wanted.items()})


def without_removed(wanted):
    return {name: content for name, content in wanted.items() if content is not None}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", OLD)
def test_a_set_waits_out_a_short_hold_and_a_long_one_changes_nothing(tmp_path, name, mode):
    write(tmp_path, OLD)
    with held_for_good(tmp_path / name, mode), pytest.raises(HeldError) as raised:
        write(tmp_path, NEW)
    assert raised.value.filename == str(tmp_path / name)
    assert contents(tmp_path) == OLD
    with held_briefly(tmp_path / name, mode):
        write(tmp_path, NEW)
    assert contents(tmp_path) == without_removed(NEW)


SETS = st.dictionaries(st.sampled_from("abcd"), st.none() | st.binary(max_size=3))


@settings(max_examples=30)
@given(SETS, SETS, st.sampled_from(["replace", "fsync"]), st.integers(1, 4), st.booleans())
def test_whichever_step_fails_the_set_is_all_old_or_all_new(old, new, step, fails_at, by_ctrl_c):
    real, calls = getattr(os, step), iter(range(1, 100))

    def failing(*arguments):
        is_folder = step == "fsync" and stat.S_ISDIR(os.fstat(*arguments).st_mode)
        if not is_folder and next(calls) == fails_at:
            raise KeyboardInterrupt if by_ctrl_c else OSError(errno.ENOSPC, "full")
        return real(*arguments)

    with files.scratch_folder() as folder:
        write(folder, old)
        try:
            with mock.patch.object(os, step, failing):
                write(folder, new)
        except (OSError, KeyboardInterrupt):
            assert contents(folder) == without_removed(old)
        else:
            assert contents(folder) == without_removed(old | new)


@pytest.mark.parametrize(
    ("name", "programs", "english", "chinese"),
    [
        ("a.XLSX", [], "probably Excel or WPS", "可能是 Excel 或 WPS"),
        ("a.pdf", [], "probably a PDF reader", "可能是 PDF 阅读器"),
        ("run.log", [], "a virus scanner or a backup", "杀毒软件或备份软件"),
        ("a.pdf", ["Foxit"], "is open in Foxit", "正被 Foxit 占用"),
    ],
)
def test_the_holder_is_named_or_guessed(name, programs, english, chinese):
    reason = system_reason(HeldError(Path(name), programs))
    assert english in reason.en and chinese in reason.zh


def test_a_folder_in_the_way_is_named_and_nothing_is_written(tmp_path):
    (tmp_path / "b").mkdir()
    with pytest.raises(IsADirectoryError) as raised:
        write(tmp_path, {"a": b"1", "b": b"2"})
    assert raised.value.filename == str(tmp_path / "b") and contents(tmp_path) == {}


def test_a_scratch_folder_takes_its_read_only_files_with_it(tmp_path):
    with pytest.raises(ZeroDivisionError), files.scratch_folder(tmp_path) as folder:
        files.write_file(folder / "a/kept.pdf", b"1")
        (folder / "a/kept.pdf").chmod(stat.S_IREAD)
        raise ZeroDivisionError
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(ON_WINDOWS, reason="Wine has no access lists; Python makes one of mode 0o700")
def test_what_is_built_aside_is_as_open_to_others_as_any_folder(tmp_path):
    (tmp_path / "plain").mkdir()
    with files.scratch_folder(tmp_path) as folder:
        files.move(folder, tmp_path / "built")
    assert (tmp_path / "built").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_a_ticket_is_always_saved_and_always_seen_while_pages_read_it(tmp_path):
    ticket, seen, done = Ticket(tmp_path / RUNS / "job-1", [1], 1), [], threading.Event()
    ticket.save()

    def read():
        while not done.wait(0.001):
            seen.append([each.job_ids for each in tickets(tmp_path)])

    readers = [threading.Thread(target=read) for _ in range(2)]
    for reader in readers:
        reader.start()
    try:
        while ticket.run < (500 if ON_WINDOWS else 10) or not seen:
            ticket.run += 1
            ticket.save()
    finally:
        done.set()
        for reader in readers:
            reader.join()
    assert all(each == [[1]] for each in seen)


def test_nothing_else_writes_replaces_or_removes_a_file():
    direct = re.compile(
        r"\.(write_text|write_bytes|unlink)\(|os\.replace|rmtree|mkdtemp|TemporaryDirectory"
        r"""|\.open\(["'][wx]"""
    )
    package = Path(gasrig.__file__).parent
    found = {p.name for p in package.rglob("*.py") if direct.search(p.read_text("utf-8"))}
    # Old log files are not worth a wait, and a pseudo-terminal is never on Windows.
    assert found == {"files.py", "fault_log.py", "on_terminal.py"}
