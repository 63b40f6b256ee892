"""The installer's whole life on a new PC under Wine: `make installer`, then `make test-installer`.

This runs on Linux, with its Chromium as the PC's browser.
"""

import io
import os
import re
import subprocess
from contextlib import contextmanager

import pytest
from pypdf import PdfReader
from windows.installer import SETUP
from windows.wine import Wine, add_c_runtime

from host_tools.by_hand.test_in_real_time import RUN, write_job
from host_tools.console.conftest import browser  # noqa: F401
from host_tools.console.visitors import Tab
from host_tools.register.bench import APPROVER, CHECKER, LAB, PASSWORDS, sheet
from on_windows.test_program import until
from support.holding import contents

REGISTER, WORK = "计量 资料/我的 台账", "本周 工作"
LONG_PATH = ";".join(rf"%USERPROFILE%\工具 {number}" for number in range(100))
ENTRY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\gasrig"
END_THE_CONSOLE = """
import ctypes, time
user = ctypes.windll.user32
user.PostMessageW(user.FindWindowW("gasrig-console", None), 0x10, 0, 0)
while user.FindWindowW("gasrig-console", None):
    time.sleep(0.3)
    if question := user.FindWindowW("#32770", None):
        user.PostMessageW(question, 0x111, 6, 0)
"""
READ_MESSAGE = """
import ctypes, time
user, text = ctypes.windll.user32, ctypes.create_unicode_buffer(999)
for _ in range(300):
    time.sleep(0.3)
    if user.IsWindowVisible(box := user.FindWindowW("#32770", None)):
        break
user.SendDlgItemMessageW(box, 0xFFFF, 0xD, 999, text)
print(text.value)
user.PostMessageW(box, 0x10, 0, 0)
"""


class PC(Wine):
    def __init__(self, place):
        super().__init__(place)
        for name in [each for each in self.environment if each.startswith("GASRIG_")]:
            del self.environment[name]
        self.create(screen=False)
        (self.home,) = (each for each in self.drive.glob("users/*") if each.name != "Public")
        self.program = self.home / "AppData/Local/Programs/gasrig"
        # Wine's own C runtime cannot load numpy, so Microsoft's goes where Python will look.
        (self.program / "python").mkdir(parents=True)
        add_c_runtime(self.program / "python")
        self.set(r"HKCU\Environment", "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", LONG_PATH)
        self.set(r"HKCR\http\shell\open\command", "/ve", "/d", r'cmd /c echo "%1">C:\opened.txt')
        self.run("reg", "delete", r"HKCR\http\shell\open\ddeexec", "/f")
        (self.drive / WORK).mkdir()

    def set(self, *words):
        assert self.run("reg", "add", *words, "/f")[0] == 0

    @property
    def path(self):
        return (
            self.run("reg", "query", r"HKCU\Environment", "/v", "Path")[1].split(None, 3)[3].strip()
        )

    def gasrig(self, *words):
        """As at a new command prompt."""
        status, said = self.run("cmd", "/c", "gasrig", *words, cwd=self.drive / WORK)
        assert status == 0, said
        return said

    def uninstall(self):
        """In place, so that it can be waited for. It cannot then remove itself."""
        folder = "C:" + str(self.program).removeprefix(str(self.drive)).replace("/", "\\")
        return self.run(self.program / "uninstall.exe", "/S", f"_?={folder}")[0]

    @contextmanager
    def double_click(self, name, chromium):
        (opened := self.drive / "opened.txt").unlink(missing_ok=True)
        with self.start("start", "/wait", "/unix", self.home / f"Desktop/{name}.lnk") as shortcut:
            try:
                found = until(lambda: opened.exists() and re.search(r'"(.+)"', opened.read_text()))
                yield Tab(chromium.new_context(), found[1])
                self.run(self.program / "python/python.exe", "-c", END_THE_CONSOLE)
                assert shortcut.wait(60) == 0
            finally:
                shortcut.kill()


@pytest.fixture
def pc(tmp_path):
    assert SETUP.exists(), "build it first, with `make installer`"
    made = PC(tmp_path)
    yield made
    made.end()


def certificate(tab):
    link = tab.page.get_by_role("link", name="证书 PDF").get_attribute("href")
    content = tab.context.request.get(tab.origin + link).body()
    return "".join("".join(p.extract_text() for p in PdfReader(io.BytesIO(content)).pages).split())


def test_install_work_upgrade_and_uninstall(pc, browser):  # noqa: F811
    register, work = pc.drive / REGISTER, pc.drive / WORK
    first = os.environ.get("GASRIG_EARLIER_SETUP", SETUP)
    assert pc.run(first, "/S", "/REGISTER=C:\\" + REGISTER.replace("/", "\\"))[0] == 0
    pc.wait()  # so that new programs get the new variables
    assert pc.path.endswith(rf"gasrig\bin;{LONG_PATH}")
    assert "numpy" in (pc.program / "licences.txt").read_text("utf-8-sig")

    with pc.double_click("gasrig 演示", browser) as tab:
        tab.go("/login/")
        tab.page.get_by_role("button", name="批准人").click()
        tab.press("签发")
        tab.through("签发证书", "确认签发")
        assert "D-0002" in (printed := certificate(tab)) and "模拟数据" in printed
    assert not register.exists() and not list(pc.drive.rglob("gasrig-demo-*"))

    (work / "lab.toml").write_text(LAB, encoding="utf-8")
    (work / "passwords.txt").write_text(PASSWORDS, encoding="utf-8")
    sheet(work / "表格", "0042")
    pc.gasrig("lab", "init", "C:/" + REGISTER, "--lab", "lab.toml", "--passwords", "passwords.txt")
    pc.gasrig("lab", "add", "表格")
    with pc.double_click("gasrig 控制台", browser) as tab:
        tab.log_in(CHECKER)
        tab.press("核验")
        tab.through("核验通过", "确认核验")
        tab.log_in(APPROVER)
        tab.press("签发")
        tab.through("签发证书", "确认签发")
        assert "甲化工" in (printed := certificate(tab)) and "草稿" not in printed
        assert (pc.run(SETUP, "/S")[0], pc.uninstall()) == (2, 2)
    issued = contents(register)
    assert any(name.endswith("_certificate.pdf") for name in issued)

    write_job(work)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    command = ["wine", pc.program / "bin/gasrig.exe", *RUN]
    with subprocess.Popen(command, cwd=work, env=pc.environment, **pipes) as run:
        assert any(line.startswith(b"? ") for line in run.stdout)
        assert (pc.run(SETUP, "/S")[0], pc.uninstall()) == (2, 2)
        assert run.poll() is None
        run.communicate()

    # A module that only the earlier version had, and a register in the worst of places.
    (stale := pc.program / "python/Lib/site-packages/gasrig/stale.py").touch()
    listed = pc.program / "gasrig-files.txt"
    line = "python\\Lib\\site-packages\\gasrig\\stale.py\n".encode("utf-16-le")
    listed.write_bytes(line + listed.read_bytes())
    pc.gasrig("lab", "backup", "Z:" + str(inside := pc.program / "python/台账"))
    backup = contents(inside)
    (pc.program / "python/Lib/site-packages/typer/main.py").unlink()  # as a virus scanner might
    with pc.start(pc.program / "gasrig-console.exe") as launcher:
        assert (
            "请重新安装 gasrig" in pc.run(pc.program / "python/python.exe", "-c", READ_MESSAGE)[1]
        )
        assert launcher.wait(60) == 1
    assert pc.run(SETUP, "/S")[0] == 0
    pc.wait()
    assert not stale.exists() and pc.path.count("gasrig") == 1
    assert contents(register) == issued
    assert "0042" in pc.gasrig("lab", "list")
    pc.gasrig("lab", "verify")

    kept = contents(register)  # an upgrade's first use may have migrated it
    assert pc.uninstall() == 0
    assert (contents(register), contents(inside)) == (kept, backup)
    left = {name for name in contents(pc.program) if not name.startswith("python/台账/")}
    assert left <= {"uninstall.exe", "gasrig-files.txt", "python/ucrtbase.dll"}
    assert pc.path == LONG_PATH and pc.run("reg", "query", ENTRY)[0] != 0
    assert not list(pc.home.rglob("gasrig*.lnk"))
