"""Finding whatever was changed or removed behind the register's back."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from django.db import connection

from gasrig.common.files import scratch_folder
from gasrig.common.text import Text, located
from gasrig.register import files, trail
from gasrig.register.backup import copy_database
from gasrig.register.folder import CHANGED_FILE, MISSING_FILE, Register, on_register
from gasrig.register.models import Entry, Kept

_EARLIER = Text("the earlier seal, if it was copied rightly", "以前的封存码（如抄录无误）")
_TABLES = {
    "lab": Text("The laboratory's details", "实验室信息"),
    "person": Text("Person", "人员"),
    "standard": Text("Standard", "标准器"),
    "standardcertificate": Text("Certificate of a standard", "标准器证书"),
    "customer": Text("Customer", "客户"),
    "instrument": Text("Instrument", "仪器"),
    "job": Text("Job", "任务"),
    "origin": Text("Origin of readings", "读数来源"),
    "certificate": Text("Certificate", "证书"),
    "kept": Text("Entry for a file", "文件登记项"),
}
_ENTRY = Text("Trail entry {number}", "操作记录第 {number} 条")
_CHANGED = Text("it was changed outside gasrig.", "在 gasrig 之外被改动。")
_REMOVED = Text("it was removed.", "已被删除。")
_ADDED = Text("the trail does not know it.", "操作记录中没有此项。")
_UNSEALED = Text(
    "the trail does not hold the seal {seal}. Entries were removed or rewritten, or the database"
    " is an older copy.",
    "操作记录中找不到封存码 {seal}：记录被删除或改写，或数据库被换成了旧副本。",
)


class Verdict(NamedTuple):
    faults: list[Text]
    strays: list[str]  # files among the kept ones that are not the register's
    files: int
    seal: trail.Seal


@on_register
def verify(register: Register, earlier_seal: str = "") -> Verdict:
    """Reads a copy of the database, so that work can go on meanwhile."""
    written = register.written_seal()
    present = {
        path.relative_to(register.folder).as_posix()
        for name in (files.RECORDS, files.CERTIFICATES)
        for path in (register.folder / name).rglob("*")
        if path.is_file()
    }
    with scratch_folder() as aside:
        copy = Register(aside, register.catalogue)
        copy_database(copy.folder / files.DATABASE)
        try:
            copy.connect()
            faults: list[Text] = []
            try:
                faults += _of_database()
            except (ValueError, ArithmeticError):  # a value that its column cannot hold
                faults.append(located(files.DATABASE, _CHANGED))
            if not written:
                faults.append(located(files.SEAL, MISSING_FILE))
            for place, seal in ((files.SEAL, written), (_EARLIER, earlier_seal)):
                if seal and not trail.holds_seal(seal):
                    faults.append(located(place, _UNSEALED.format(seal=seal[:60])))
            kept, last = list(Kept.objects.all()), trail.current_seal()
        finally:
            register.connect()
    for each in kept:
        if (content := register.content(each)) is None:
            faults.append(located(each.path, MISSING_FILE))
        elif files.sha256(content) != each.sha256:
            faults.append(located(each.path, CHANGED_FILE))
    return Verdict(faults, sorted(present - {each.path for each in kept}), len(kept), last)


def _of_database() -> Iterator[Text]:
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA quick_check")
        yield from (located(files.DATABASE, row[0]) for row in cursor.fetchall() if row != ("ok",))
        cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = 'register_entry'")
        (ever_written,) = cursor.fetchone() or (0,)
    numbers, previous = [0], ""
    expected: dict[str, str | None] = {}
    for entry in Entry.objects.order_by("id").iterator():
        if entry.id == numbers[-1] + 1 and entry.hash != trail.entry_hash(entry, previous):
            yield located(_ENTRY.format(number=entry.id), _CHANGED)
        numbers.append(entry.id)
        previous = entry.hash
        expected |= entry.rows if isinstance(entry.rows, dict) else {}
    for before, after in pairwise([*numbers, ever_written + 1]):
        if after > before + 1:
            span = "～".join(map(str, sorted({before + 1, after - 1})))
            yield located(_ENTRY.format(number=Text(span.replace("～", " to "), span)), _REMOVED)
    for table in trail.TRAILED:
        for values in table._default_manager.values().iterator():
            name = trail.row_name(table, values["id"])
            if (known := expected.pop(name, None)) != trail.row_digest(values):
                yield located(_worded(name), _CHANGED if known else _ADDED)
    yield from (located(_worded(name), _REMOVED) for name, known in expected.items() if known)


def _worded(row_name: str) -> Text:
    table, _, key = row_name.partition(" ")
    return _TABLES.get(table, Text.of(table)).followed_by(key)
