"""One calibration as its documents see it: the results, the laboratory and the job's details."""

import datetime
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property

from gasrig.analysis.details import DRAFT_WORDS
from gasrig.common.errors import InputError
from gasrig.common.text import Language, Text, located
from gasrig.logs.amended_levels import with_amended_levels
from gasrig.logs.amendments import usable_readings
from gasrig.logs.observed import RunLog
from gasrig.logs.run_log import read_log
from gasrig.metrology.units import PERCENT
from gasrig.model.corrections import Subject, of_kind
from gasrig.model.readings import Block, ReadingTime, Series, SettingValue
from gasrig.model.record import Record
from gasrig.model.response import STEADY
from gasrig.model.result import Result
from gasrig.model.settings import all_settings, required_details
from gasrig.model.terms import SeriesKind, Setting
from gasrig.reports.issue import Issue
from gasrig.reports.lab import LabFile, analyze_with_lab
from gasrig.reports.parts import NOTHING, Content, Styled, joined

AMENDED = "*"
MISSING = Styled(Text("(missing)", "（待补）"), "missing")
LONGEST_NUMBER = 40  # of a certificate or a record, which heads every page

_OTHER_LABELS = {
    STEADY: Text("Steady reading for the response time", "测量响应时间所用的稳定示值"),
    "level": Text("Certified value of a reference gas", "标准气体浓度值"),
    "standard_used": Text("Standard used", "标准器"),
    "deviation": Text("Deviation", "偏离"),
}
_CHOICES = {"rig": "the rig's clock", "computer": "the computer's clock", "absent": "not fitted"}
# The answers that a prompt offers, which are logged in the job's language.
_ALL_WELL = ("normal", "no defect", "正常")


class Calibration:
    def __init__(
        self, record: Record, lab: LabFile, language: Language, issue: Issue | None = None
    ) -> None:
        if issue:
            record, lab = issue.applied_to(record), issue.signing(lab)
        for name in ("certificate_number", "record_number"):
            number = record.settings.text(name) or ""
            if len(number) > LONGEST_NUMBER or len(number.splitlines()) > 1:
                message = Text(
                    "{label} must be one line of at most {most} characters.",
                    "{label}只能有一行，且不超过 {most} 个字符。",
                ).format(label=record.labels[name], most=LONGEST_NUMBER)
                raise InputError(located(record.source, message))
        self.lab = lab
        self.issue = issue
        self.language: Language = language
        today = issue.day if issue else datetime.date.today()
        self.analysis = analyze_with_lab(record, lab, language, today)
        self.record = self.analysis.record
        self.log: RunLog | None = None
        if run := record.run:
            log = read_log(run.log_path, run.instrument)
            self.log = with_amended_levels(log, record.specification, record.corrections)
        self._printed: set[int] = set()  # by identity: two rows may well be equal

    def label(self, name: str, gas: str | None = None) -> Text:
        """What the forms call a setting or a row of readings."""
        specification = self.record.specification
        kinds: tuple[Setting | SeriesKind, ...] = (
            *all_settings(specification).values(),
            *specification.series,
        )
        labels = _OTHER_LABELS | {each.name: each.label for each in kinds}
        return Text(" ", " ").join((gas, labels.get(name, Text.of(name))))

    @property
    def code(self) -> str:
        return self.lab.codes.get(self.record.spec) or self.record.specification.code

    def picture(self, name: str) -> bytes:
        """Of the seal or a signature. Only an issue has any."""
        return self.issue.pictures.get(name, b"") if self.issue else b""

    def detail(self, name: str) -> Content:
        """A setting of the whole job, as the forms print it."""
        record = self.record
        if (value := record.settings.given.get(name)) is not None:
            return self.setting(name, value)
        if name == "basis":
            title = record.specification.title
            if DRAFT_WORDS.search(self.code) and not re.search(r"JJ|\d", self.code):
                return Text(f"{title.en} ({self.code})", f"《{title.zh}》（{self.code}）")
            return self.code or MISSING, Text(f" {title.en}", f"《{title.zh}》")
        ranged = [block for block in record.blocks if block.full_scale]
        if name == "measuring_range" and ranged:
            ranges = [(f"{each.name} " if each.name else "", scale(each)) for each in ranged]
            return joined(Text("; ", "；"), ranges)
        return MISSING if name in required_details(record.specification) else NOTHING

    def setting(self, name: str, value: SettingValue, block: Block | None = None) -> Content:
        setting = all_settings(self.record.specification)[name]
        if isinstance(value, datetime.date):
            return day_in_words(value)
        if isinstance(value, str):
            if setting.choices:
                return Text(_CHOICES.get(value, value), setting.choices[value][0])
            return Text("normal", "正常") if name == "appearance" and value in _ALL_WELL else value
        unit = (block or self.record.blocks[0]).unit if setting.unit is None else setting.unit
        low, high = (value, value) if isinstance(value, Decimal) else value
        return _span(low, high, f"{PERCENT}RH" if name == "humidity_rh" else unit)

    def mark(self, name: str, gas: str | None = None) -> str:
        """For the raw record, after a setting that was amended."""
        made = of_kind(self.record.corrections, Subject.DETAIL, Subject.CELL)
        return AMENDED * any(each.name == name and each.gas in (None, gas) for each in made)

    def readings(self, series: Series, gap: str = "\n") -> list[Content]:
        """A row's readings, marked if amended, each with its time. It then counts as printed."""
        self._printed.add(id(series))
        return [
            (
                f"{each:f}" if isinstance(each, Decimal) else each.label,
                AMENDED if (id(series), index) in self._amended else "",
                clock_time(series.times[index] if index < len(series.times) else None, gap),
            )
            for index, each in enumerate(series.readings)
        ]

    def unprinted(self, block: Block) -> list[Series]:
        return [series for series in block.series if id(series) not in self._printed]

    def results(self, item: str, block: Block) -> tuple[Result, ...]:
        return self.analysis.select(item, block.name)

    def beside(self, result: Result, item: str) -> Result:
        """The result of `item` that comes from the same readings."""
        return next(each for each in self.analysis.select(item) if each.series == result.series)

    def absence(self, item: str, block: Block | None = None) -> Text:
        """What stands in place of a result that there is not."""
        for each in self.analysis.not_calibrated:
            if (each.item, each.gas) == (item, block and block.name) and not each.applicable:
                return Text(f"Not applicable: {each.reason.en}", f"不适用（{each.reason.zh}）")
        return Text("Not calibrated", "未校准")

    @cached_property
    def _amended(self) -> set[tuple[int, int]]:
        logged, places = usable_readings(self.log) if self.log else {}, set()
        for each in (each for each in self.record.corrections if each.position and each.level):
            cells = list(self._cells(each.gas, each.name, Decimal(each.level or 0)))
            average = logged[each.line][0].label.get("average", 1) if each.line in logged else 1
            index = ((each.position or 1) - 1) // average
            places.update(cells[index : index + 1])
        return places

    def _cells(
        self, gas: str | None, name: str, level: Decimal | None
    ) -> Iterator[tuple[int, int]]:
        for block in self.record.blocks:
            for series in block.all(name) if gas in (None, block.name) else ():
                if level == (series.certified[0] if series.certified else series.level):
                    yield from ((id(series), index) for index in range(len(series.readings)))


def day_in_words(day: datetime.date) -> Text:
    return Text(day.isoformat(), f"{day.year}年{day.month}月{day.day}日")


def clock_time(time: ReadingTime, gap: str = "\n") -> Content:
    """Where the clock was not set, it is counted from the run's start."""
    if time is None:
        return ""
    if isinstance(time, datetime.datetime):
        return Styled(f"{gap}{time:%H:%M:%S}", "time")
    seconds = int(time.total_seconds())
    return Styled(f"{gap}+{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}", "time")


def scale(block: Block) -> Text:
    """Words a block's range, from zero to its full scale."""
    return _span(Decimal(0), block.scale, block.unit)


def _span(low: Decimal, high: Decimal, unit: str) -> Text:
    if low == high:
        return Text(*[f"{low:f} {unit}".rstrip()] * 2)
    return Text(f"({low:f} to {high:f}) {unit}", f"（{low:f}～{high:f}）{unit}")
