"""A workbook's cell as it would be typed, going by its number format."""

import re
from datetime import date, time, timedelta
from decimal import Decimal
from functools import lru_cache

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, to_excel

from gasrig.metrology.rounding import decimal_places
from gasrig.metrology.units import PERCENT, find_unit
from gasrig.sheets.shown import Cell

_DIGITS_KEPT = 15  # by a spreadsheet. The rest is binary noise, or zeros in place of what was lost
_LAST_DAY = 2_958_465  # 9999-12-31

# Chinese Excel and WPS name these formats by number alone too (ECMA-376 part 1, §18.8.30).
_BUILT_IN = {
    **BUILTIN_FORMATS,
    **dict.fromkeys((28, 29, 30, 31, 51, 53, 54, 58), "yyyy-m-d"),
    **dict.fromkeys((27, 36, 50, 52, 57), "yyyy-m"),
    **dict.fromkeys((32, 33, 34, 35, 55, 56), "h:mm:ss"),
}
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^]]*]|General|G/通用格式|E[+-]|AM/PM|A/P|.', re.I | re.S)


def built_in(number: int | str) -> str:
    return _BUILT_IN.get(int(number), "") if str(number).isdecimal() else ""


def value_cell(value: object, number_format: str = "", from_1904: bool = False) -> Cell:
    """`value` is as a library gives it."""
    if isinstance(value, date | time | timedelta):
        value, from_1904 = to_excel(value), False  # type: ignore[no-untyped-call]
        if not _is_moment(_codes(_tokens(number_format))):
            number_format = "yyyy-m-d" if float(str(value)) >= 1 else "mm:ss"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Cell("" if value is None else str(value))
    if number_format.startswith(";;") and not number_format.strip(";"):  # which shows nothing
        return Cell("", float(value), struck=number_text(value))
    return Cell(number_text(value, number_format, from_1904), float(value))


@lru_cache(maxsize=256)
def _tokens(number_format: str) -> tuple[str, ...]:
    """Those for positive numbers, without padding, colours and locales."""
    tokens = _TOKEN.findall(number_format[:255])
    first = tokens[: tokens.index(";")] if ";" in tokens else tokens
    elapsed = (each[1] if re.fullmatch(r"\[[hms]+]", each, re.I) else each for each in first)
    return tuple(each for each in elapsed if each[0] not in "_*[")


def _literal(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    return "" if len(token) > 1 or token in "0#?.,@" else token


def number_text(value: float, number_format: str = "", from_1904: bool = False) -> str:
    """Its format may add zeros, a % sign or a unit, or make it a date, but never rounds it."""
    number = Decimal(f"{value:.{_DIGITS_KEPT}g}")
    if not number.is_finite() or not -20 <= number.adjusted() < _DIGITS_KEPT:
        return str(number)
    tokens = _tokens(number_format)
    codes = _codes(tokens)
    if _is_moment(codes):
        return _moment(value, codes, from_1904) if 0 <= value <= _LAST_DAY else f"{number:f}"
    if "%" in codes:
        number = number.scaleb(2)
    if {"E+", "E-"} & set(map(str.upper, tokens)):
        return f"{number:f}"
    zeros = re.search(r"\.(0+)", codes)
    places = max(decimal_places(number), len(zeros[1]) if zeros else 0)
    words = "".join(map(_literal, tokens)).strip()
    unit = "%" if "%" in codes else words if find_unit(words) not in (None, PERCENT) else ""
    if not (places or unit or number < 0) and codes.count("0") > 2 and not set(codes) & set(",?"):
        return _identifier(f"{number:.0f}", tokens)
    return f"{number:.{places}f}{unit}"


def _is_moment(codes: str) -> bool:
    return bool(
        re.search("[ydhs]|^[^0#?]*m[^0#?]*$", codes) and not re.search("[0#?].*[a-z]", codes)
    )


def _codes(tokens: tuple[str, ...]) -> str:
    return "".join(each for each in tokens if len(each) == 1).lower()


def _identifier(digits: str, tokens: tuple[str, ...]) -> str:
    """Such as 0042, or SN-2026-017."""
    places = [index for index, each in enumerate(tokens) if each in ("0", "#")]
    padded = digits.zfill(tokens.count("0"))
    extra = len(padded) - len(places)
    filled = dict(zip(reversed(places), reversed(padded), strict=False))
    if extra > 0:
        filled[places[0]] = padded[: extra + 1]
    return "".join(filled.get(n, _literal(each)) for n, each in enumerate(tokens)).strip()


def _moment(days: float, codes: str, from_1904: bool) -> str:
    if re.search("[hs]", codes) and not re.search("[yd]", codes):
        minutes, milliseconds = divmod(round(days * 86_400_000), 60_000)
        hours, minutes = divmod(minutes, 60)
        if "s" not in codes and not milliseconds:  # 1:25 as it was typed, and as it is shown
            return f"{hours}:{minutes:02}"
        fraction = f"{milliseconds % 1000:03}".rstrip("0").ljust(
            codes.partition(".")[2].count("0"), "0"
        )
        return f"{hours}:{minutes:02}:{milliseconds // 1000:02}.{fraction}".rstrip(".")
    start = (MAC_EPOCH if from_1904 else WINDOWS_EPOCH).date()
    day = start + timedelta(days=min(round(days * 86400) // 86400, (date.max - start).days))
    # A spreadsheet keeps a month as its first day, which is not when a certificate ends.
    return f"{day:%Y-%m}" if day.day == 1 and "d" not in codes else day.isoformat()
