"""amendments.jsonl: corrections, each with who, when and why (ISO/IEC 17025 §7.5.2).

Each entry's hash covers those before it, so an edit shows. The seal beside the file holds the
last hash, so that an entry taken off the end, or the whole file deleted, shows too.
"""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AliasChoices, Field, StringConstraints, ValidationInfo, field_validator

from gasrig.common.errors import BadValueError, InputError
from gasrig.common.files import write_file, write_files
from gasrig.common.text import Text, sentences
from gasrig.common.toml_files import (
    LARGEST_BYTES,
    Table,
    read_small_file,
    too_new,
    validate,
)
from gasrig.logs.folder import AMENDMENTS_NAME, SEAL_NAME
from gasrig.logs.lines import line_place
from gasrig.logs.observed import Reading, RunLog
from gasrig.model.corrections import Correction, Subject, now

FORMAT_VERSION = 2
_NO_ENTRY = "0" * 64  # what the chain starts from

_Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=500)]
_READING = Text(
    "this must be a number with no unit, such as 0.403, or no_alarm.",
    "应为不带单位的数值，例如 0.403；未报警时填 no_alarm。",
)
_A_READING = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,9})?|no_alarm")
_OTHER_LINE = Text(
    f"{AMENDMENTS_NAME} amends line {{line}}, which is not that reading in {{path}}. The file"
    " belongs to another run, or the log is damaged.",
    f"{AMENDMENTS_NAME} 更正的是第 {{line}} 行，但 {{path}} 的该行并非那个读数。"
    "该文件属于另一次运行，或日志已损坏。",
)
_RESTORE = Text(
    f"Restore {AMENDMENTS_NAME} and {SEAL_NAME} from a copy. If there is none, move both out of"
    " the folder and make every amendment again (`gasrig amend`).",
    f"请从备份中恢复 {AMENDMENTS_NAME} 和 {SEAL_NAME}。"
    "如无备份，请把这两个文件移出文件夹，再重新进行全部更正（`gasrig amend`）。",
)


class _Entry(Table):
    """A line of the file. Format 1 has only readings, with no kind and no run."""

    kind: Literal["reading", "detail", "acknowledgement"] = "reading"
    who: _Words
    when: str
    why: _Words
    run: str = ""
    instrument: int | None = None
    line: int | None = None
    line_hash: str = ""
    name: str = Field("", validation_alias=AliasChoices("name", "key"))
    gas: str | None = None
    original: str = ""
    value: Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000)] = ""

    @field_validator("value")
    @classmethod
    def _is_a_reading(cls, value: str, info: ValidationInfo) -> str:
        if info.data.get("kind") == Subject.READING and not _A_READING.fullmatch(value):
            raise BadValueError(_READING)
        return value


_KEYS = {
    Subject.READING: ("line", "line_hash", "original", "value"),
    Subject.DETAIL: ("instrument", "name", "gas", "original", "value"),
    Subject.ACKNOWLEDGEMENT: ("instrument", "name"),
}


def _as_correction(fields: dict[str, Any], place: str | Text) -> Correction:
    entry = validate(_Entry, fields, place)
    return Correction(Subject(entry.kind), **entry.model_dump(exclude={"kind"}))


def usable_readings(log: RunLog) -> dict[int, tuple[Reading, int]]:
    """By line number: each reading that results rest on, and its position in its series."""
    found = {}
    for attempt in log.attempts.values():
        counts: dict[tuple[str | None, ...], int] = {}
        for reading in attempt.usable:
            key = tuple(reading.label.get(name) for name in ("series", "gas", "level"))
            counts[key] = counts.get(key, 0) + 1
            found[reading.line.number] = (reading, counts[key])
    return found


def run_identity(log: RunLog) -> str:
    """From how the log begins, so that it holds when a later pull makes the log longer."""
    return _hash("", {"header": log.header, "start": log.start})[:16]


def new_entry(kind: Subject, log: RunLog, who: str, why: str, **fields: object) -> Correction:
    """Makes a correction that is signed now and tied to this log. It is not saved."""
    signature = {"who": who, "when": now(), "why": why, "run": run_identity(log)}
    return _as_correction({"kind": kind.value, **fields, **signature}, "amend")


def of_log(
    log: RunLog, entries: Sequence[Correction], instrument: int | None = None
) -> tuple[Correction, ...]:
    """The corrections of one instrument, each reading's with its series, level and position."""
    if any(each.run not in ("", run_identity(log)) for each in entries):
        message = Text(
            "{name} belongs to another run than {path}.", "{name} 不属于 {path} 这次运行。"
        )
        raise InputError(message.format(name=AMENDMENTS_NAME, path=log.path))
    readings, found = usable_readings(log), []
    for entry in entries:
        if entry.kind is not Subject.READING:
            found += [entry] * (entry.instrument in (None, instrument))
            continue
        reading, position = readings.get(entry.line or 0, (None, 0))
        if instrument and reading is None:
            continue  # another instrument's
        if reading is None or reading.line.hash != entry.line_hash:
            raise InputError(_OTHER_LINE.format(line=entry.line, path=log.path))
        label = reading.label
        place: dict[str, Any] = {
            "gas": label.get("gas"),
            "level": label.get("level"),
            "position": position,
        }
        name = label.get("series") or label["setting"]
        found.append(replace(entry, name=name, original=reading.value, **place))
    return tuple(found)


def _hash(previous: str, fields: dict[str, Any]) -> str:
    return hashlib.sha256((previous + json.dumps(fields, sort_keys=True)).encode()).hexdigest()


def read_entries(folder: Path | None) -> list[Correction]:
    """Gives the amendments in a run's folder, after checking their chain."""
    return _read(folder)[0] if folder else []


def append_entry(folder: Path, entry: Correction) -> None:
    """The seal is never ahead of the file, wherever this is cut short."""
    path, seal = folder / AMENDMENTS_NAME, folder / SEAL_NAME
    last_hash = _read(folder)[1]
    fields: dict[str, Any] = {"format": FORMAT_VERSION}
    for name in ("kind", "who", "when", "why", "run", *_KEYS[entry.kind]):
        if (value := getattr(entry, name)) is not None:
            is_key = (entry.kind, name) == (Subject.ACKNOWLEDGEMENT, "name")
            fields["key" if is_key else name] = value
    new_hash = _hash(last_hash, fields)
    content = path.read_bytes().rstrip() + b"\n" if path.exists() else b""
    line = json.dumps(fields | {"hash": new_hash}, ensure_ascii=False)
    content = content.lstrip() + line.encode() + b"\n"
    if len(content) > LARGEST_BYTES:
        message = Text(
            "{path} is full: its limit is {size} KiB.", "{path} 已达 {size} KiB 的上限。"
        )
        raise InputError(message.format(path=path, size=LARGEST_BYTES // 1024))
    write_file(seal, f"{last_hash}\n".encode())
    write_files({path: content, seal: f"{new_hash}\n".encode()})


def _read(folder: Path) -> tuple[list[Correction], str]:
    """The entries, and the hash that the next one follows."""
    path = folder / AMENDMENTS_NAME
    entries: list[Correction] = []
    hashes, chained = [_NO_ENTRY], False
    for number, text in enumerate(read_small_file(path).splitlines() if path.exists() else (), 1):
        if not text.strip():
            continue
        place = line_place(path, number)
        try:
            fields = dict(json.loads(text))
            stated_hash = fields.pop("hash", None)
            hashes.append(_hash(hashes[-1], fields))
            version = fields.pop("format", 1)
            if version > FORMAT_VERSION:
                raise too_new(place, version)
            if fields.get("kind", "reading") not in _KEYS:
                raise KeyError
        except (ValueError, TypeError, KeyError, RecursionError):
            raise _broken(Text("{place} is damaged.", "{place}已损坏。"), place) from None
        chained |= version != 1 or stated_hash is not None or bool({"kind", "run"} & set(fields))
        if chained and stated_hash != hashes[-1]:
            message = Text(
                "{place} has been edited, or an entry before it was edited, moved or deleted.",
                "{place}已被改动，或其前面的更正记录被改动、移动或删除。",
            )
            raise _broken(message, place)
        entries.append(_as_correction(fields, place))
    _check_seal(folder, hashes, chained)
    return entries, hashes[-1]


def _check_seal(folder: Path, hashes: Sequence[str], chained: bool) -> None:
    path, seal = folder / AMENDMENTS_NAME, folder / SEAL_NAME
    if not seal.exists():
        if chained:
            message = Text(
                "{place} is missing, so a deleted amendment would not show.",
                "{place} 已丢失，无法确认更正记录是否完整。",
            )
            raise _broken(message, seal)
    elif read_small_file(seal).decode("utf-8-sig", "replace").strip() not in hashes[-2:]:
        if not path.exists():
            message = Text(
                "This run was amended, but {place} has been deleted.",
                "本次运行曾作过更正，但 {place} 已被删除。",
            )
            raise _broken(message, path)
        message = Text(
            "{place} does not end as it was sealed: an amendment was deleted or edited.",
            "{place} 的结尾与封存时不符：有更正记录被删除或改动。",
        )
        raise _broken(message, path)


def _broken(message: Text, place: object) -> InputError:
    return InputError(sentences(message.format(place=place), _RESTORE))
