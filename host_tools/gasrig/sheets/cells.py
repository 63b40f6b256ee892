"""Numbers and dates as people type them. What could mean two things is refused."""

import calendar
import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from gasrig.common.errors import BadValueError
from gasrig.common.spelling import halfwidth, quoted
from gasrig.common.text import Text, sentences
from gasrig.metrology.units import SECONDS, find_unit
from gasrig.sheets.rows import DecimalMark


class Quantity(NamedTuple):
    value: Decimal
    unit: str | None


_LONGEST_NUMBER = 60
_NUMBER = re.compile(r"([+-]?) ?([0-9.,](?:[0-9.,]|[ '][0-9]{3})*)(e[+-]?[0-9]{1,3})? *(.*)", re.I)
_SIGNS = str.maketrans("−–—‐‑。’", "-----.'", "\u200b\u200e\u200f\u2060\ufeff")
# 1,234 or 1.234: a thousand and more to some, and a little over one to others.
_GROUPED_OR_DECIMAL = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SECONDS = r"(?P<seconds>[0-9]{1,2}(?:[.,][0-9]+)?)"
_CLOCK = re.compile(rf"(?:(?P<hours>[0-9]+):)?(?P<minutes>[0-9]+):(?=[0-9]{{2}}){_SECONDS}")
_MINUTES_AND_SECONDS = re.compile(
    rf"(?P<minutes>[0-9]+) ?(?:'|分钟?|min) ?{_SECONDS} ?(?:[\"秒s](?P<fraction>[0-9]{{1,2}})?)?"
)
_UNCALCULATED = Text(
    "Open the file in Excel and save it, to calculate it.",
    "请用 Excel 打开并保存，使公式算出结果。",
)


def _refusal(message: Text, typed: str) -> BadValueError:
    return BadValueError(message.format(typed=quoted(typed)))


def _tidy(typed: str) -> str:
    # Superscripts and fractions would fold into digits: 10² must not become 102.
    marked = re.sub(r"(?<=[\d.])(?=[²³¹⁰-₟¼-¾⅐-⅟①-⒛])", "^", typed)
    return halfwidth(marked).translate(_SIGNS).strip().removeprefix("'")


def parse_quantity(typed: str, mark: DecimalMark = ".") -> Quantity:
    """A number, and its unit if one is written after it."""
    match = _NUMBER.fullmatch(_tidy(typed)) if len(typed) <= _LONGEST_NUMBER else None
    unit = find_unit(match[4]) if match else None
    digits = _with_point(match[2], mark, typed) if match and (unit or not match[4]) else None
    if match is None or digits is None:
        hint = _UNCALCULATED if typed.startswith("=") else None
        raise _refusal(
            sentences(Text("{typed} is not a number.", "{typed}不是数字。"), hint), typed
        )
    value = Decimal(match[1] + digits + (match[3] or ""))
    if value.adjusted() < -30:
        raise _refusal(Text("{typed} is too small to be real.", "{typed}过小，不可信。"), typed)
    return Quantity(abs(value) if value == 0 else value, unit)


def parse_time(typed: str, mark: DecimalMark = ".") -> Quantity:
    """In seconds, also where it is written as a stopwatch shows it: 1:25.3, 1′25″3 or 1分25秒."""
    text = _tidy(typed[:_LONGEST_NUMBER]).replace("′", "'").replace("''", '"').replace("”", '"')
    match = _CLOCK.fullmatch(text) or _MINUTES_AND_SECONDS.fullmatch(text)
    if match is None:
        return parse_quantity(typed, mark)
    minutes, seconds = int(match["minutes"]), Decimal(match["seconds"].replace(",", "."))
    parts = match.groupdict("")
    seconds += Decimal(f"0.{parts['fraction']}") if parts.get("fraction") else 0
    # A spreadsheet takes a typed 1:25 for 1 h 25 min, and then shows 25:00 or 1:25:00.
    if (
        int(parts.get("hours") or 0)
        or seconds >= 60
        or (parts.get("hours") and minutes >= 10 and not seconds)
    ):
        message = Text(
            "{typed} could be hours and minutes, or minutes and seconds. Write it in seconds.",
            "{typed}无法分清是“时:分”还是“分:秒”。请以秒为单位填写。",
        )
        raise _refusal(message, typed)
    return Quantity(60 * minutes + seconds, SECONDS)


def _with_point(digits: str, mark: DecimalMark, typed: str) -> str | None:
    if _GROUPED_OR_DECIMAL.fullmatch(digits):
        used = digits[-4]
        if mark == "." and used == ",":
            return digits.replace(",", "")
        if (mark, used) in ((",", "."), ("unknown", ",")):
            message = Text(
                "{typed} could have a decimal mark or a thousands separator."
                " Use one decimal mark throughout the file, and no separators.",
                "{typed}中的符号既可能是小数点，也可能是千位分隔符。"
                "请在整个文件中使用同一种小数点，不要使用千位分隔符。",
            )
            raise _refusal(message, typed)
    if re.fullmatch(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+", digits):
        return digits.replace(",", ".")
    grouped = re.fullmatch(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*([.,][0-9]+)?", digits)
    if grouped is None or (grouped[2] or "").startswith(grouped[1]):
        return None
    return digits.replace(grouped[1], "").replace(",", ".")


def is_number(typed: str) -> bool:
    """Whether a cell reads as a number, with or without a unit."""
    try:
        parse_quantity(typed)
    except BadValueError:
        return False
    return True


def shown_decimal_mark(typed: str) -> str | None:
    """The decimal mark that a cell shows beyond doubt."""
    match = re.fullmatch(r"[+-]?([0-9]+([.,])[0-9]+) ?%?", _tidy(typed))
    return match[2] if match and not _GROUPED_OR_DECIMAL.fullmatch(match[1]) else None


def split_range(typed: str) -> list[str]:
    """The two ends of "(0~200) mg/m³" or "20-22 °C", or else the cell alone."""
    bare = re.sub(r"[()]", "", _tidy(typed[: 2 * _LONGEST_NUMBER]))
    ends = re.split(r"\s*(?:[~〜至到]|\bto\b|(?<=[0-9C% ])-(?= ?[0-9]))\s*", bare, maxsplit=1)
    return ends if len(ends) == 2 and all(map(is_number, ends)) else [typed]


_TIME_OF_DAY = re.compile(r"[T ] *[0-9]{1,2}:[0-9]{2}[0-9:.+\-Z]*( ?[AP]M)?$", re.I)
_YEAR_FIRST = re.compile(r"(\d{4}) *[-/.年] *(\d{1,2}) *[-/.月] *(\d{1,2}) *[日号]?")
_COMPACT = re.compile(r"(\d{4})(\d{2})(\d{2})")
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})")
_MONTH_ONLY = re.compile(r"(\d{4}) *[-/年] *(\d{1,2}) *月?")
_WITH_MONTH_NAME = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_EXCEL_DAY_ZERO = date(1899, 12, 30)


def parse_date(typed: str, *, month_suffices: bool = False) -> date:
    """With `month_suffices`, as for an expiry, a year and month mean that month's last day."""
    text = _TIME_OF_DAY.sub("", _tidy(typed[:_LONGEST_NUMBER])).strip()
    try:
        found = _date(text, month_suffices)
    except BadValueError:
        raise
    except ValueError:
        found = None
    if found is None or not 1990 <= found.year <= 2199:
        message = Text(
            "{typed} is not a date. Write it as 2026-03-05 or 2026年3月5日.",
            "{typed}不是日期。请写成 2026-03-05 或 2026年3月5日。",
        )
        raise _refusal(message, typed)
    return found


def _date(text: str, month_suffices: bool) -> date | None:
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return date(*map(int, match.groups()))
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, match.groups())
        if first != second and max(first, second) <= 12:
            message = Text(
                "{typed} could have its day or its month first."
                " Write the year first, as 2026-03-05.",
                "{typed}无法分清月和日。请按年、月、日的顺序写，如 2026-03-05。",
            )
            raise _refusal(message, text)
        return date(year, min(first, second), max(first, second))
    if month_suffices and (match := _MONTH_ONLY.fullmatch(text)):
        year, month = map(int, match.groups())
        return date(year, month, calendar.monthrange(year, month)[1])
    if re.fullmatch(r"[3-6]\d{4}", text):  # a date cell that has lost its format
        return _EXCEL_DAY_ZERO + timedelta(days=int(text))
    for pattern in _WITH_MONTH_NAME:
        try:
            return datetime.strptime(re.sub(r"[-,. ]+", " ", text), pattern).date()
        except ValueError:
            continue
    return None
