"""A log's lines, each checked against the hash chain. docs/formats.md describes them."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from gasrig.common.errors import InputError, system_reason
from gasrig.common.files import open_file
from gasrig.common.text import Text

LARGEST_BYTES = 64 * 1024 * 1024
_LONGEST_LINE_BYTES = 8192
_HASH_DIGITS = 16


class Line(NamedTuple):
    number: int  # in the file, from 1
    elapsed_ms: int
    kind: str
    content: str
    hash: str

    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = json.loads(self.content)
        if not isinstance(fields, dict):
            raise ValueError("not an object")
        return fields


class Damage(NamedTuple):
    number: int
    what: Text


def line_place(file: object, number: int) -> Text:
    return Text(f"{file} line {number}", f"{file} 第 {number} 行")


def chain(previous_hash: bytes, body: bytes) -> bytes:
    return hashlib.sha256(previous_hash + body).hexdigest()[:_HASH_DIGITS].encode()


def read_lines(path: Path) -> Iterator[Line | Damage]:
    """After damage the chain is taken up again, so that all of it is located."""
    try:
        if path.stat().st_size > LARGEST_BYTES:
            raise InputError(
                Text(
                    f"{path} is over {LARGEST_BYTES >> 20} MiB. No rig writes such a log.",
                    f"{path} 超过 {LARGEST_BYTES >> 20} MiB，不可能是装置写出的日志。",
                )
            )
        with open_file(path, "rb") as file:
            yield from _check(iter(lambda: file.readline(_LONGEST_LINE_BYTES), b""))
    except OSError as error:
        message = Text("{path} cannot be read: {reason}.", "无法读取 {path}：{reason}。")
        raise InputError(message.format(path=path, reason=system_reason(error))) from None


def _check(raw_lines: Iterator[bytes]) -> Iterator[Line | Damage]:
    sound_hash = last_hash = count = b""
    expected = 0
    doubt: Damage | None = None
    for number, raw in enumerate(raw_lines, 1):
        # An editor's line endings and byte-order mark change nothing that was observed.
        text = raw.rstrip().removeprefix(b"\xef\xbb\xbf")
        if not text:
            continue
        body, line_hash = text[: -_HASH_DIGITS - 1], text[-_HASH_DIGITS:]
        line = _parse(number, text)
        if line and chain(last_hash, body) == line_hash:
            if doubt:
                yield doubt
        elif line and doubt and chain(sound_hash, body) == line_hash:
            # The chain goes on as if the doubtful line were not there. Just before the board
            # notes a reset, that is a line torn by it; anywhere else it was put in afterwards.
            reset = line.content.startswith('{"outcome":"interrupted"') or line.kind == "board"
            same_count = text.split(b" ", 1)[0].startswith(count)
            if not (reset and same_count and line.number == doubt.number + 1):
                yield doubt
        else:
            if doubt:
                yield doubt
            count = text.split(b" ", 1)[0]
            found = int(count) if count.isdigit() and len(count) < 10 else expected
            doubt = Damage(number, _diagnose(found, expected, raw.endswith(b"\n")))
            last_hash, expected = line_hash, found + 1
            continue
        doubt = None
        sound_hash = last_hash = line_hash
        expected = int(text.split(b" ", 1)[0]) + 1
        yield line
    if doubt:
        yield doubt


def _parse(number: int, text: bytes) -> Line | None:
    try:
        count, elapsed, kind, rest = text.decode("utf-8").split(" ", 3)
        content, line_hash = rest.rsplit(" ", 1)
        if len(line_hash) == _HASH_DIGITS and int(count) >= 0:
            return Line(number, int(elapsed), kind, content, line_hash)
    except ValueError:
        pass
    return None


def _diagnose(found: int, expected: int, whole: bool) -> Text:
    if not whole:
        return Text("is cut short or changed", "不完整或已被改动")
    if found > expected:
        missing = found - expected
        return Text(
            f"has {missing} line(s) missing or moved before it", f"之前有 {missing} 行丢失或被移动"
        )
    if found < expected:
        return Text("is out of order", "顺序错误")
    return Text("has been changed", "已被改动")
