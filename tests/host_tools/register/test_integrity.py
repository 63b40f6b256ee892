import shutil
import sqlite3
from pathlib import Path

import pytest
from django.test import override_settings

from gasrig.common.errors import GasrigError, InputError
from gasrig.register import migrations
from gasrig.workflows.lab import documents, people, questions, registers, signing
from host_tools.register.bench import PASSWORD, Bench

pytestmark = pytest.mark.slow
FROZEN = Path(__file__).parent / "frozen" / "register-1"
UNGUARDED = "".join(
    f"DROP TRIGGER {table}_no_{verb};"
    for table in ("entry", "certificate", "kept", "standardcertificate")
    for verb in ("update", "delete")
)


def faults(register, seal=""):
    return "\n".join(each.en for each in registers.verify(register, seal).faults)


def test_every_kept_file_that_is_changed_or_removed_is_found(lab):
    lab.issued()
    kept = [path for path in lab.folder.rglob("*") if path.is_file() and path.suffix != ".sqlite3"]
    assert len(kept) == 5
    for path in kept:
        content = path.read_bytes()
        path.chmod(0o644)
        path.write_bytes(content[:-2] + b"!!")
        assert path.name in faults(lab.register)
        path.unlink()
        assert f"{path.name}: the file is missing" in faults(lab.register)
        path.write_bytes(content)
    (lab.folder / "certificates" / "JZ-0002.pdf").write_text("x")
    verdict = registers.verify(lab.register)
    assert (verdict.faults, verdict.strays) == ([], ["certificates/JZ-0002.pdf"])


def test_a_changed_file_is_neither_issued_nor_handed_out(lab):
    pdf = lab.folder / lab.issued("1").files["certificate.pdf"]
    job = lab.checked("2")
    for path in (pdf, lab.folder / questions.search(lab.register).jobs[0].source):
        path.chmod(0o644)
        path.write_bytes(path.read_bytes().replace(b"49", b"50"))
    with pytest.raises(GasrigError, match="has been changed"):
        documents.documents(lab.register, 1)
    with pytest.raises(GasrigError, match="has been changed"):
        signing.issue(lab.register, lab.approver, job)


def test_every_row_that_is_changed_or_removed_is_found(lab):
    lab.issued()
    database = lab.folder / "register.sqlite3"
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        lab.sql("DELETE FROM register_entry")
    last, content = registers.verify(lab.register).seal.entry, database.read_bytes()
    for script, expected in (
        ("UPDATE register_entry SET who = 'x' WHERE id = 3", "Trail entry 3: it was changed"),
        (
            f"UPDATE register_entry SET \"when\" = '' WHERE id = {last}",
            f"entry {last}: it was changed",
        ),
        ("DELETE FROM register_entry WHERE id = 1", "Trail entry 1: it was removed"),
        ("DELETE FROM register_entry WHERE id IN (4, 5)", "Trail entry 4 to 5: it was removed"),
        (f"DELETE FROM register_entry WHERE id = {last}", f"entry {last}: it was removed"),
        ("DELETE FROM register_entry; DELETE FROM sqlite_sequence", "does not hold the seal"),
        ("UPDATE register_certificate SET number = 'JZ-0009'", "Certificate 1: it was changed"),
        ("DELETE FROM register_certificate", "Certificate 1: it was removed"),
        ("DELETE FROM register_kept WHERE id = 2", "Entry for a file 2: it was removed"),
        ("UPDATE register_job SET state = 'withdrawn'", "Job 1: it was changed"),
        ("UPDATE register_person SET password = 'x' WHERE id = 2", "Person 2: it was changed"),
        ("UPDATE register_standard SET faulty = 1", "Standard 3: it was changed"),
        ("UPDATE register_standardcertificate SET figures = '{}'", "a standard 3: it was changed"),
        ("UPDATE register_entry SET facts = '{\"a\": 1}' WHERE id = 4", "entry 4: it was changed"),
        ("INSERT INTO register_kept (path, sha256) VALUES ('x', '')", "trail does not know it"),
    ):
        lab.sql(UNGUARDED + script)
        assert expected in faults(registers.open_register(lab.folder)), script
        database.write_bytes(content)
    assert not faults(registers.open_register(lab.folder))


def test_an_older_database_cannot_issue_a_number_again(lab):
    database, seal = lab.folder / "register.sqlite3", lab.folder / "seal.txt"
    job = lab.checked()
    older, older_seal = database.read_bytes(), seal.read_text()
    signing.issue(lab.register, lab.approver, job)
    written_down = str(registers.verify(lab.register).seal)
    assert not faults(lab.register, older_seal)
    database.write_bytes(older)
    with pytest.raises(GasrigError, match="could be issued twice"):
        signing.issue(registers.open_register(lab.folder), lab.approver, job)
    seal.write_text(older_seal)
    assert not faults(lab.register)
    assert "does not hold the seal" in faults(lab.register, written_down)


@pytest.mark.parametrize("content", [b"", b"not a database" * 100])
def test_a_damaged_database_is_named(lab, content):
    (lab.folder / "register.sqlite3").write_bytes(content)
    with pytest.raises(GasrigError, match="Go back to a backup"):
        registers.open_register(lab.folder)


def test_a_backup_opens_as_it_is_and_replaces_nothing(lab, tmp_path):
    lab.issued("1")
    copy = Bench(
        registers.open_register(registers.back_up(lab.register, tmp_path / "备 份").folder),
        lab.inbox,
    )
    assert (copy.issued("2").number, lab.states(), faults(copy.register)) == (
        "JZ-0002",
        ["issued"],
        "",
    )
    with pytest.raises(InputError, match="not an empty folder"):
        registers.back_up(lab.register, copy.folder)


def test_the_frozen_register_opens_whole_and_goes_on(lab, tmp_path):
    register = registers.open_register(shutil.copytree(FROZEN, tmp_path / "旧 台账"))
    old = Bench(register, lab.inbox)
    assert not faults(register)
    assert old.states() == ["replaced", "issued", "recorded", "begun"]
    assert [job.id for job in questions.used(register, "AN-50")] == [3, 2, 1]
    assert people.log_in(register, "Checker B", PASSWORD) == old.checker
    assert old.sign(3).number == "JZ-0003"
    assert not faults(register)


def test_a_register_backs_itself_up_before_a_migration_and_a_newer_is_refused(
    lab, tmp_path, monkeypatch
):
    lab.issued()
    ours = sorted(Path(migrations.__path__[0]).glob("0*.py"))
    later = shutil.copytree(ours[0].parent, tmp_path / "later_migrations")
    (later / f"{len(ours) + 1:04}_later.py").write_text(
        "from django.db import migrations\n"
        "class Migration(migrations.Migration):\n"
        f"    dependencies = [('register', '{ours[-1].stem}')]\n"
        "    operations = [migrations.RunSQL('CREATE TABLE later (x)')]\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with override_settings(MIGRATION_MODULES={"register": later.name}):
        registers.open_register(lab.folder)
        registers.open_register(lab.folder)
    (backup,) = (lab.folder / "backups").iterdir()
    assert not faults(registers.open_register(backup))
    content = (lab.folder / "register.sqlite3").read_bytes()
    with pytest.raises(InputError, match=f"台账 #1 is of format {len(ours) + 1}. Install a newer"):
        registers.open_register(lab.folder)
    assert (lab.folder / "register.sqlite3").read_bytes() == content


def test_the_models_need_no_further_migration(lab):
    from django.core.management import call_command

    assert call_command("makemigrations", "register", "--check", "--dry-run", verbosity=0) is None
