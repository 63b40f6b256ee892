"""A document in one language, as the JSON that document.typ draws, by the rules of the house.

Chinese has no spaces beside its characters. U, U_rel and k look the same wherever they stand. A
figure stays with its unit. What a user typed is a `str`, and keeps its words and spaces.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple, get_args, get_origin

from gasrig.common.look_alikes import plain_text
from gasrig.common.spelling import printable
from gasrig.common.text import Language, Text
from gasrig.reports.parts import Label, Styled

_CHINESE = "[\u3001-\u303f\u3400-\u9fff\uff01-\uff60“”]"
_STRAY_SPACE = re.compile(f"(?<={_CHINESE}) +| +(?={_CHINESE})")
_QUANTITY = re.compile(r"(?<![A-Za-z0-9_/.-])(?:(U)_?(rel|r(?= ?=))?(?![A-Za-z0-9_+-])|(k)(?= ?=))")
_UNIT = (
    r"(?:[µμunm]?(?:mol|g|L|m)/(?:mol|m[³3]|L|min|s)|(?:°C|℃|s)/[hd]|% ?(?:FS|RH)|%|°C|℃"
    r"|ppm|kPa|mA|mL|min|Hz|[shV])(?![A-Za-z])"
)
_FIGURE = r"[±+-]?[0-9]{1,12}(?:\.[0-9]{1,12})?"
_UNBROKEN = re.compile(
    rf"((?<![A-Za-z0-9.])(?:(?:U_?(?:rel|r)?|k) ?= ?{_FIGURE}(?: ?{_UNIT})?|{_FIGURE} {_UNIT}"
    rf"|[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}(?![0-9-]))|\(?(?<![A-Za-z])(?=\S{{1,4}}/|% |°){_UNIT}\)?)"
)
_PLAIN = re.compile(r"-?[0-9.]+|[a-z]+")
_ENDS_IN_UNIT = re.compile(r"(|.*[0-9] )(\S+/\S+|% .+)")


class _Words(NamedTuple):
    text: str
    is_ours: bool
    has_symbols: bool


def as_data(thing: Any, language: Language, declared: object = None) -> Any:
    """A tuple is one line of content, unless its field is `declared` a sequence."""
    if get_origin(declared) is Sequence:
        return [as_data(each, language, *get_args(declared)) for each in thing]
    if isinstance(thing, str | Label | tuple):
        return _line(list(_pieces(thing, language)), language)
    if isinstance(thing, bytes):
        return list(thing)
    if is_dataclass(thing):
        data = {
            each.name: getattr(thing, each.name)
            if each.metadata.get("verbatim")
            else as_data(getattr(thing, each.name), language, each.type)
            for each in fields(thing)
        }
        return data | {"kind": type(thing).__name__}
    return thing


def _pieces(content: Any, language: Language) -> Iterator[_Words | dict[str, Any]]:
    if isinstance(content, Text):
        # One that is the same in both languages was typed, or is a formula.
        yield _Words(content.say(language), is_ours=content.en != content.zh, has_symbols=True)
    elif isinstance(content, str):
        yield _Words(content, is_ours=False, has_symbols=False)
    elif isinstance(content, Label):
        for index, piece in enumerate(Text(content.en, content.zh).say(language).split("$")):
            yield (
                {"kind": "Mathematics", "source": piece} if index % 2 else _Words(piece, True, True)
            )
    elif isinstance(content, Styled):
        yield as_data(content, language)
    else:
        for each in content:
            yield from _pieces(each, language)


def _line(pieces: list[_Words | dict[str, Any]], language: Language) -> Any:
    pieces = [each for each in pieces if not isinstance(each, _Words) or each.text]
    if len(pieces) == 1 and isinstance(pieces[0], _Words) and _PLAIN.fullmatch(pieces[0].text):
        return pieces[0].text  # as most cells are
    texts = [each.text if isinstance(each, _Words) else "x" for each in pieces]
    drawn: list[Any] = []
    for index, piece in enumerate(pieces):
        if not isinstance(piece, _Words):
            drawn.append(piece)
            continue
        lines = plain_text(piece.text).splitlines()
        text = "\n".join(map(printable, lines)) + "\n" * piece.text.endswith("\n")
        if language == "zh":
            text = _without_stray_spaces(texts, index, text, piece.is_ours)
        for number, span in enumerate(_UNBROKEN.split(text)):
            set_out: list[Any] = list(_with_quantities(span)) if piece.has_symbols else [span]
            drawn += [_unbroken(set_out)] if number % 2 else set_out
    drawn = [each for each in drawn if each]
    return drawn[0] if len(drawn) == 1 and isinstance(drawn[0], str) else drawn or ""


def _unbroken(pieces: list[Any]) -> dict[str, Any]:
    """In a cell too narrow for both, the unit goes to the next line whole."""
    if match := _ENDS_IN_UNIT.fullmatch(pieces[-1]):
        pieces = [*pieces[:-1], match[1], {"kind": "Unit", "content": match[2]}]
    return {"kind": "Unbroken", "content": pieces}


def _without_stray_spaces(line: Sequence[str], index: int, text: str, is_ours: bool) -> str:
    """Users' words come trimmed, so a space at either end of them is ours."""
    before, after = (
        "".join(line[:index]).rstrip(" ")[-1:],
        "".join(line[index + 1 :]).lstrip(" ")[:1],
    )
    bare = text.strip(" ")
    if any(re.match(_CHINESE, each) for each in (before, bare[:1] or after)):
        text = text.lstrip(" ")
    if any(re.match(_CHINESE, each) for each in (bare[-1:], after)):
        text = text.rstrip(" ")
    return _STRAY_SPACE.sub("", text) if is_ours else text


def _with_quantities(text: str) -> Iterator[str | dict[str, str]]:
    position = 0
    for match in _QUANTITY.finditer(text):
        yield text[position : match.start()]
        yield {"kind": "Quantity", "content": match[1] or match[3], "index": "rel" * bool(match[2])}
        position = match.end()
    yield text[position:]
