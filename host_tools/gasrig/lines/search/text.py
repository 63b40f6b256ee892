"""Guesses where the displayed value is in lines of text, or in HJ 212 frames."""

import math
import re
from collections.abc import Iterator

from gasrig.lines.search.offers import Displayed, Keys, scale_keys

_NUMBER = re.compile(r"[-+]? *(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d{1,2})?", re.A)
_NAME = re.compile(
    r"""(<[\w-]+>|["']?[^\W\d][\w.]*["']?(?:\([^()]*\))? ?[=:：]? ?["']?|[%$@#]) *$"""
)
_POWERS = {0: 0.0, -1: 2.0, -2: 2.0, -3: 2.0, -4: 2.5, 3: 2.5, 4: 3.0}
_MOST_LINES = 12


def _scales(sent: str, displayed: Displayed) -> Iterator[tuple[Keys, float]]:
    number = float(sent.replace(",", ".").replace(" ", ""))
    for power, cost in _POWERS.items():
        if math.isfinite(displayed.miss(number * 10.0**power)):
            is_whole = power == -displayed.decimals and sent.lstrip("+- ").isdigit()
            yield scale_keys(power), min(cost, 0.5) if is_whole else cost


def text_guesses(data: bytes, displayed: Displayed) -> Iterator[tuple[object, Keys, float]]:
    """The place of a number that fits, keys that may read it, and their cost."""
    lines = re.split(r"[\r\n\x02\x03]+", data.decode("utf-8", "replace"))
    for line in list(dict.fromkeys(lines))[-_MOST_LINES:]:
        # A comma may be a decimal mark, or part two numbers.
        matches = [*_NUMBER.finditer(line), *_NUMBER.finditer(line.replace(",", "|"))]
        for match in {each.span(): each for each in matches}.values():
            before = line[: match.end() - len(match[0].lstrip())]
            place = re.sub(r"[-+ ]|(?<![A-Za-z])[\d.]+", "", before), len(before.split())
            for scale, scale_cost in _scales(match[0], displayed):
                for keys, cost in _positions(before):
                    yield (place, *scale.values()), keys | scale, cost + scale_cost


def _positions(before: str) -> Iterator[tuple[Keys, float]]:
    """Ways to pass over what stands before a number. A name is the surest."""
    if (name := _NAME.search(before[-40:])) and "\ufffd" not in name[1]:
        prefix = name[1].strip()
        yield {"prefix": prefix}, 0.0 if prefix[-1] in "=:：>\"'" else 0.15
        yield {"separator": prefix, "field": before.count(prefix) + 1}, 0.5
    yield {}, 0.1
    tag = re.match(r"\W?[A-Za-z]\w*[,;\t :=]", before)
    for prefix in ("", tag[0].strip()) if tag else ("",):
        rest = before[len(prefix) :]
        for separator in ",;|: =":
            count = len(f"{rest}0".split()) if separator == " " else rest.count(separator) + 1
            if count <= 50 and (count > 1 or separator in ",;"):
                keys: Keys = {"prefix": prefix} if prefix else {}
                keys |= {"separator": separator, "field": count}
                yield keys, 0.2 + 0.05 * bool(prefix) + 0.1 * (separator not in ",;")


def hj212_guesses(data: bytes, displayed: Displayed) -> Iterator[tuple[object, Keys, float]]:
    text = data.decode("ascii", "replace")
    for code, sent in re.findall(r"[;,&] ?(\w[\w.-]{0,29})- ?Rtd ?= ?([-+]?\d+\.?\d*)", text, re.I):
        for scale, cost in _scales(sent[:16], displayed):
            yield (code, *scale.values()), {"code": code} | scale, cost
