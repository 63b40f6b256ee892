"""Certificate numbers: the laboratory's pattern, counted with no gap and no twin."""

import datetime
import re
from typing import NamedTuple

from django.db.models import Max

from gasrig.common.errors import InputError
from gasrig.common.spelling import printable, quoted
from gasrig.common.text import Text, located
from gasrig.register.models import Certificate, Lab

DEFAULT_PATTERN = "{year}-{n:4}"
_SIMULATED_PATTERN = "SIM-{n:4}"
_LONGEST = 40  # as the documents allow
_COUNT = re.compile(r"\{n(?::0?([1-9])d?)?\}")
_DATES = {"{year}": "%Y", "{yy}": "%y", "{month}": "%m", "{day}": "%d"}
_SHAPE = Text(
    "a pattern holds the count once, as {n} or as {n:4} for four digits. It may also hold {year},"
    " {yy}, {month} and {day}, as in JZ{year}-{n:4}.",
    "编号格式中必须有且只有一个流水号，写作 {n}，或写作 {n:4} 表示四位。"
    "还可以包含 {year}、{yy}、{month} 和 {day}，例如 JZ{year}-{n:4}。",
)
_RESERVED = Text(
    "numbers that start with SIM- are for simulated jobs.", "SIM- 开头的编号专供模拟任务使用。"
)
_TOO_LONG = Text(f"a number may have {_LONGEST} characters.", f"编号不得超过 {_LONGEST} 个字符。")
_TAKEN = Text(
    "The next number, {number}, was already issued under an earlier pattern. Change the pattern.",
    "下一个编号 {number} 已按以前的编号格式签发过。请修改编号格式。",
)


class Number(NamedTuple):
    text: str
    series: str  # the text without its count, which starts again for each series
    position: int


def check_pattern(pattern: str) -> None:
    """Refuses a pattern that cannot make certificate numbers, and says why."""
    dated = _dated(pattern, datetime.date.today())
    rest, counts = _COUNT.subn("", dated)
    fault = None
    if counts != 1 or re.search("[{}｛｝]", rest) or printable(pattern).strip() != pattern:
        fault = _SHAPE
    elif pattern.upper().startswith("SIM-"):
        fault = _RESERVED
    elif len(_counted(dated, 99_999)) > _LONGEST:
        fault = _TOO_LONG
    if fault:
        raise InputError(located(quoted(pattern), fault, key="pattern"))


def next_number(lab: Lab, day: datetime.date, *, simulated: bool) -> Number:
    """Counted from the certificates themselves, so a failed issue uses no number up."""
    dated = _dated(_SIMULATED_PATTERN if simulated else lab.pattern, day)
    series = _COUNT.sub("{n}", dated)
    last = Certificate.objects.filter(series=series).aggregate(last=Max("count"))["last"]
    position = last + 1 if last else lab.first_numbers.get(series, 1)
    return Number(_counted(dated, position), series, position)


def check_unused(number: Number) -> None:
    """Refuses a number that a certificate already has."""
    if Certificate.objects.filter(number=number.text).exists():
        raise InputError(_TAKEN.format(number=number.text))


def _dated(pattern: str, day: datetime.date) -> str:
    for field, code in _DATES.items():
        pattern = pattern.replace(field, day.strftime(code))
    return pattern


def _counted(dated: str, position: int) -> str:
    return _COUNT.sub(lambda match: str(position).zfill(int(match[1] or 1)), dated)
