import shutil

import pytest
from django.test import override_settings

from gasrig.workflows.lab import registers
from host_tools.cli.conftest import command  # noqa: F401
from host_tools.register.bench import LAB, PASSWORD, Bench, untypeset

# New passwords take the first. The second, which a real register has, needs 0.4 s for each.
_QUICK_HASH = [f"django.contrib.auth.hashers.{name}PasswordHasher" for name in ("MD5", "PBKDF2")]
pytest.register_assert_rewrite("host_tools.register.weeks")


@pytest.fixture(autouse=True)
def quick_passwords(monkeypatch):
    for name in ("GASRIG_DIR", "GASRIG_USER", "GASRIG_NEW_PASSWORD"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("GASRIG_PASSWORD", PASSWORD)
    with override_settings(PASSWORD_HASHERS=_QUICK_HASH):
        yield


@pytest.fixture(scope="session")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh")
    (folder / "lab.toml").write_text(LAB, encoding="utf-8")
    with override_settings(PASSWORD_HASHERS=_QUICK_HASH):
        return registers.create_register(
            folder / "register",
            folder / "lab.toml",
            pattern="JZ-{n:4}",
            password_of=lambda name: PASSWORD,
        ).folder


@pytest.fixture
def printing(fresh, tmp_path):
    """A register whose certificates are really set."""
    folder = shutil.copytree(fresh, tmp_path / "实验室 台账 #1")
    return Bench(registers.open_register(folder), tmp_path / "收件 箱")


@pytest.fixture
def lab(printing, monkeypatch):
    """One that leaves the typesetting out, which takes most of an issue's time."""
    monkeypatch.setattr("gasrig.reports.documents.render_documents", untypeset)
    return printing
