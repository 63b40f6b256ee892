"""Slips of typing that can mean only one thing, and text too tangled to be worth parsing."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from gasrig.common.errors import BadValueError
from gasrig.common.text import Text, located
from gasrig.common.toml_findings import Finding

_DEEPEST = 16  # the parser's time and memory go as the square of a key's parts
_LONGEST_NUMBER = 100
_PIECES = re.compile(
    r'(?P<text>"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|\'\'\'.*?(?:\'{3,5}|\Z)'
    r'|"(?:\\[^\n]|[^"\\\n])*"?|\'[^\'\n]*\'?|#[^\n]*)'
    r"|(?P<word>[\w+-]+)|(?P<blank>[^\S\n\t ]|[\u200b-\u200f\u2060\ufeff])|.",
    re.DOTALL,
)
_PATH_KEYS = ("logo", "font", "port")
_TOO_DEEP = Text("its keys, lists or tables are nested too deeply.", "键、列表或表的嵌套层数过多。")
TOO_LARGE = Text("a number in it is far too large.", "其中有数值过大，无法读取。")


def mended_text(document: str) -> str:
    """With plain spaces between the words, and Windows paths as they were meant."""
    pieces: list[str] = []
    dots = depth = 0
    key = ""
    for match in _PIECES.finditer(document):
        piece, kind = match[0], match.lastgroup
        if kind == "blank":
            piece = " "
        elif kind == "word":
            key = piece
        elif kind == "text":
            piece = _as_path(piece) if key in _PATH_KEYS else piece
        elif piece not in " \t":
            dots = dots + 1 if piece == "." else 0
            depth += (piece in "[{") - (piece in "]}")
        vast = kind == "word" and len(piece) > _LONGEST_NUMBER and piece.lstrip("+-")[:1].isdigit()
        if vast or max(dots, depth) > _DEEPEST:
            line = document.count("\n", 0, match.start()) + 1
            place = Text(f"line {line}", f"第 {line} 行")
            raise BadValueError(located(place, TOO_LARGE if vast else _TOO_DEEP))
        pieces.append(piece)
    return "".join(pieces)


def _as_path(text: str) -> str:
    """In "C:\\new\\table.png" there is no line break and no tab."""
    lone = "\\" in re.sub(r"\\\\|\\u[0-9A-Fa-f]{4}", "", text)
    one_line = text.startswith('"') and not text.startswith('"""')
    return text.replace("\\", "\\\\") if lone and one_line else text


def number_meant(typed: object) -> int | Decimal | None:
    """Of "9600", "0x10", "１．５" or 2.0. A manual's "0010" may be ten or sixteen."""
    text = (
        unicodedata.normalize("NFKC", str(typed)).strip() if type(typed) in (str, Decimal) else ""
    )
    if re.fullmatch(r"0[xX][0-9A-Fa-f]{1,8}", text):
        return int(text, 16)
    if whole := re.fullmatch(r"([+-]?(?:0?[0-9]|[1-9][0-9]{1,17}))(?:\.0*)?", text):
        return int(whole[1])
    return Decimal(text) if re.fullmatch(r"[+-]?[0-9]{0,18}\.[0-9]{1,18}", text) else None


def mended_values(content: Any, findings: Iterable[Finding]) -> Any:
    """A copy in which quotes, case and width are as the model wants them."""
    for finding in findings:
        if (meant := _value_meant(finding)) is not None:
            content = _replaced(content, finding["loc"], finding["input"], meant)
    return content


def _value_meant(finding: Finding) -> object:
    kind, typed = finding["type"], finding["input"]
    if kind == "literal_error" and isinstance(typed, str):
        folded = unicodedata.normalize("NFKC", typed).strip().casefold()
        for choice in re.findall(r"'([^']*)'", finding["ctx"]["expected"]):
            if choice.casefold() == folded:
                return choice
    if kind in ("literal_error", "int_type", "int_parsing", "float_parsing", "decimal_parsing"):
        return number_meant(typed)
    return None


def _replaced(content: Any, path: tuple[Any, ...], typed: object, meant: object) -> Any:
    """pydantic's path also names the branches of unions, which are in no file."""
    for index, part in enumerate(path):
        if isinstance(content, dict) and part in content:
            return content | {part: _replaced(content[part], path[index + 1 :], typed, meant)}
        if isinstance(content, list) and isinstance(part, int) and part < len(content):
            inner = _replaced(content[part], path[index + 1 :], typed, meant)
            return [*content[:part], inner, *content[part + 1 :]]
    return meant if content == typed else content
