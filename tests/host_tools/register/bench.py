"""A small laboratory, its detectors' sheets, and the steps that most tests need."""

import itertools
import sqlite3
import zlib
from contextlib import closing
from types import SimpleNamespace

import openpyxl

from gasrig.reports.lab import analyze_with_lab
from gasrig.workflows.lab import adding, corrections, people, questions, signing, standards
from gasrig.workflows.lab.review import find_job, review

PASSWORD = "密码 secret-1"
CALIBRATOR, CHECKER, APPROVER = "校准员甲", "核验员乙", "批准人丙"
PASSWORDS = "".join(f"{name}={PASSWORD}\n" for name in (CALIBRATOR, CHECKER, APPROVER))

_CYLINDER = """
[[standards]]
id = "AN-{nominal}"
name = {{ zh = "空气中丙烯腈气体标准物质", en = "Acrylonitrile in air" }}
serial_number = "CYL-{nominal}"
value = {value}
unit = "umol/mol"
uncertainty = 2
lot = "LOT-{nominal}"
certificate = "GBW-{nominal}"
expiry = 2099-12-31
"""
LAB = f"""
name = {{ zh = "某实验室", en = "A laboratory" }}
address = "某路 1 号"
place = "本实验室"

[signatories]
calibrator = {{ zh = "{CALIBRATOR}", en = "Calibrator A" }}
checker = {{ zh = "{CHECKER}", en = "Checker B" }}
approver = {{ zh = "{APPROVER}", en = "Approver C" }}
approver_title = {{ zh = "主任", en = "director" }}

[codes]
acrylonitrile = "JJF 9004—2020"
""" + "".join(
    _CYLINDER.format(nominal=nominal, value=value)
    for nominal, value in ((20, "20.0"), (50, "49.8"), (80, "80.5"))
)
READINGS = "error,20.0,19,18,18\nerror,49.8,49,48,49\nerror,80.5,78,78,77\n"
_SERIES = sorted(set(itertools.permutations(["49", "49", "48", "48", "47", "50"])))
DETAILS = {
    "customer": "甲化工",
    "customer_address": "甲路 2 号",
    "instrument": "丙烯腈检测仪",
    "model": "M-7",
    "manufacturer": "某仪器厂",
    "date": "2025-03-05",
    "ambient_c": "21.5",
    "humidity_rh": "48",
}


def rows(serial, readings=READINGS, repeated_at="49.8", **changes):
    """None leaves a detail out."""
    details = DETAILS | {"serial_number": serial} | changes
    listed = [["spec", "acrylonitrile"], ["full_scale", "100"], ["resolution", "1"]]
    listed += [[name, value] for name, value in details.items() if value is not None]
    # Each instrument has readings of its own, or they would be doubted as a copy.
    listed.append(
        ["repeatability", repeated_at, *_SERIES[zlib.crc32(serial.encode()) % len(_SERIES)]]
    )
    return listed + [line.split(",") for line in readings.splitlines()]


def sheet(folder, serial, name=None, **changes):
    path = folder / (name or f"检测仪 {serial}.csv")
    quoted = (
        ",".join('"' + c.replace('"', '""') + '"' for c in r) for r in rows(serial, **changes)
    )
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(quoted), encoding="utf-8")
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.worksheets[0].append(["My own notes"])
    for title, listed in sheets.items():
        worksheet = book.create_sheet(title)
        for row in listed:
            worksheet.append(row)
    book.save(path)
    return path


def untypeset(record, lab, logo, language, issue=None):
    if issue:
        record, lab = issue.applied_to(record), issue.signing(lab)
    analysis = analyze_with_lab(record, lab, language)
    said = repr((issue, analysis.record.settings.given, analysis.record.standards)).encode()
    names = ("certificate.pdf", "record.pdf", "record.xlsx")
    return SimpleNamespace(
        files={name: _blank_pdf(name.encode() + said) for name in names}, analysis=analysis
    )


def _blank_pdf(said):
    """It can be signed and stamped, and holds `said` as it is."""
    parts = (b"<</Type/Catalog/Pages 2 0 R>>", b"<</Type/Pages/Kids[3 0 R]/Count 1>>")
    parts += (b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Resources<<>>>>",)
    content, table = b"%PDF-1.7\n%" + said + b"\n", b"xref\n0 4\n0000000000 65535 f \n"
    for number, part in enumerate(parts, start=1):
        table += b"%010d 00000 n \n" % len(content)
        content += b"%d 0 obj\n%s\nendobj\n" % (number, part)
    return (
        content
        + table
        + b"trailer\n<</Size 4/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % len(content)
    )


class Bench:
    def __init__(self, register, inbox):
        self.register, self.folder, self.inbox = register, register.folder, inbox
        self.calibrator, self.checker, self.approver = people.people(register)[:3]
        self._sheets = 0

    def sheet(self, serial="0042", **changes):
        self._sheets += 1
        return sheet(self.inbox, serial, f"表 {self._sheets}.csv", **changes)

    def add(self, serial="0042", **changes):
        (added,) = adding.add(self.register, None, [self.sheet(serial, **changes)])
        assert added.new, added
        return added.job.id

    def checked(self, serial="0042", **changes):
        job = self.add(serial, **changes)
        signing.check(self.register, self.checker, job)
        return job

    def issued(self, serial="0042", **changes):
        return signing.issue(self.register, self.approver, self.checked(serial, **changes))

    def sign(self, job):
        signing.check(self.register, self.checker, job)
        return signing.issue(self.register, self.approver, job)

    def open_checks(self, job):
        """By topic."""
        return {each.topic: each for each in review(self.register, job).analysis.open_checks}

    def acknowledge(self, job, *topics):
        for topic in topics:
            key = self.open_checks(job)[topic].key
            corrections.acknowledge(self.register, self.calibrator, job, key, "已核实")

    def amend(self, job, name, value, **more):
        return corrections.amend_detail(
            self.register, self.calibrator, job, name, value, "笔误", **more
        )

    def changes(self, job):
        made = find_job(self.register, job).corrections
        return [
            (e.name, e.original, e.value) for e in made if e.name and e.kind != "acknowledgement"
        ]

    def enter(self, **table):
        """Adds a standard or, if the register has that ID, a certificate of it."""
        held = {e.standard.code: e for e in standards.standards(self.register, retired=True)}
        if table.get("id") not in held:
            return standards.save_standard(self.register, self.approver, table)
        table = held[table["id"]].certificates[-1].table | table
        return standards.save_standard(self.register, self.approver, table, table["id"])

    def mistyped(self, code, **changes):
        """Corrects a standard's last certificate."""
        row = standards.standard(self.register, code).certificates[-1]
        table = row.table | changes
        return standards.correct_certificate(self.register, self.approver, row.id, table, "抄错")

    def is_in(self, job, state):
        return find_job(self.register, job).state == state

    def states(self):
        return [job.state for job in reversed(questions.search(self.register, limit=None).jobs)]

    def sql(self, script):
        """As somebody with the folder and a database browser."""
        with closing(sqlite3.connect(self.folder / "register.sqlite3")) as database:
            database.executescript(script)
