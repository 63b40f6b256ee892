"""Rows of readings: each cell, each row's count, and the rows of one gas together."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gasrig.analysis.cylinders import Cylinders
from gasrig.common.errors import BadValueError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text, located, sentences
from gasrig.metrology.rounding import plain
from gasrig.metrology.units import SECONDS
from gasrig.model.labels import as_label
from gasrig.model.readings import Block, Series
from gasrig.model.rows import MEAN_DIVIDES
from gasrig.model.specification import Specification
from gasrig.model.terms import Measure, Outcome, SeriesKind
from gasrig.sheets.cells import parse_quantity, parse_time
from gasrig.sheets.faults import Faults
from gasrig.sheets.names import OUTCOMES, outcome_word, row_names
from gasrig.sheets.rows import Row

LEVEL = 1
FIRST_READING = 2
# A divisor below this share of its scale is zero for every purpose.
_NEARLY_ZERO = Decimal("1e-6")
_LEVEL_NOUN = Text("level", "校准点")
_READING_NOUN = Text("reading", "读数")


class SeriesRow(NamedTuple):
    kind: SeriesKind
    row: Row
    unit: str | None = None  # written in brackets after its name


def _typed_level(row: Row) -> Decimal | None:
    try:
        return parse_quantity(row.cell(LEVEL), row.decimal_mark).value
    except BadValueError:
        return None


class SeriesReader:
    """Reads the series of one block.

    Without `scaled`, the block's unit or full scale is at fault, and checks that need them are
    left out, so that one slip is reported once.
    """

    def __init__(
        self,
        spec: Specification,
        block: Block,
        cylinders: Cylinders,
        faults: Faults,
        *,
        scaled: bool,
    ) -> None:
        self._cylinders = cylinders
        self._spec = spec
        self._block = block
        self._faults = faults
        self._scaled = scaled
        self._blanks: list[SeriesRow] = []

    def read(self, entries: Sequence[SeriesRow], blanks: Sequence[SeriesRow]) -> Block:
        """`blanks` have no readings. They matter only where another row needs them."""
        self._blanks = list(blanks)
        levels = [self._level(entry) for entry in entries]
        sound = []
        for entry, level in zip(entries, levels, strict=True):
            readings = self._readings(entry)
            if level is not None and readings is not None:
                sound.append((replace(level, readings=readings), entry.row))
        self._check_levels(entries, levels)
        for series, row in sound:
            self._check_mean(series, row)
        block = replace(self._block, series=tuple(series for series, _ in sound))
        if self._scaled:
            present = frozenset(entry.kind.name for entry in entries)
            rows = {id(series): row for series, row in sound}
            for fault in self._spec.check(block, present):
                blank = self._blank(fault.lacks, None) if fault.lacks else None
                self._add_lack(blank, rows[id(fault.series)], fault.message, fault.column)
        return block

    def read_partial(self, written: Row) -> Series | None:
        """The name of a series, its level, and however many readings were taken."""
        kind = row_names(self._spec).find(written.cell(1))
        if not isinstance(kind, SeriesKind):
            message = Text(
                "{typed} is not a row of readings. {label} takes such a row's name, its level and"
                " its readings.",
                "{typed}不是读数行的名称。{label}依次填写读数行的名称、校准点和读数。",
            )
            self._add(
                written, message.format(typed=quoted(written.cell(1)), label=written.label), 1
            )
            return None
        row = replace(written, cells=written.cells[1:], first_column=written.first_column + 1)
        # It gives no result, so whatever the instrument showed may stand.
        anything = replace(kind.reading, lowest=-1e9, highest=1e9)
        lenient = replace(kind, count=1, or_more=True, reading=anything, outcomes=tuple(Outcome))
        entry = SeriesRow(lenient, row)
        series, readings = self._level(entry), self._readings(entry)
        return replace(series, kind=kind, readings=readings) if series and readings else None

    def _typed_level(self, kind: SeriesKind, row: Row) -> tuple[Decimal, str | None]:
        try:
            return parse_quantity(row.cell(LEVEL), row.decimal_mark)
        except BadValueError as error:
            if not kind.level_is_certified:
                raise
            if cylinder := self._cylinders.value_of(row.cell(LEVEL)):
                return cylinder
            hint = Text(
                "If it is a cylinder's ID, it must be among the laboratory's standards (in the"
                " lab file that `--lab` names).",
                "如果它是气瓶的识别号，实验室的标准器中须有该气瓶（用 `--lab` 指定实验室文件）。",
            )
            is_name = row.cell(LEVEL)[0].isalpha()
            raise BadValueError(sentences(error.text, hint if is_name else None)) from None

    def _blank(self, name: str, level: Decimal | None) -> Row | None:
        """The blank row of a series that was meant for `level`, or with None its first."""
        rows = [each for each in self._blanks if each.kind.name == name]
        if level is None:
            return rows[0].row if rows else None
        meant = [each for each in rows if _typed_level(each.row) == level]
        meant += [each for each in rows if not each.row.cell(LEVEL)]
        if not meant:
            return None
        self._blanks.remove(meant[0])
        return meant[0].row

    def _add_lack(self, blank: Row | None, row: Row, why: Text, column: int | None = LEVEL) -> None:
        """What `row` lacks is a fault of the blank row that should hold it, if there is one."""
        if blank is None:
            self._add(row, why, column)
            return
        message = Text("{label} is blank: {why}", "{label}未填写：{why}")
        column = FIRST_READING if blank.cell(LEVEL) else LEVEL
        self._add(blank, message.format(label=blank.label, why=why), column)

    def _add(self, row: Row, message: Text, column: int | None = None) -> None:
        if column is None:
            self._faults.add(row, FIRST_READING, message, len(row.cells) - 1)
        else:
            self._faults.add(row, column, message)

    def _level(self, entry: SeriesRow) -> Series | None:
        """The row's series, as yet without readings."""
        kind, row, _ = entry
        unit = kind.level.unit or self._block.unit
        certified = None
        try:
            if not row.cell(LEVEL):
                message = Text("the level of {label} is missing.", "{label}的校准点未填写。")
                raise BadValueError(message.format(label=row.label))
            level, written = self._typed_level(kind, row)
            if kind.level_is_certified:
                written = written or self._block.settings.text("certified_unit")
                if (
                    level
                    and self._scaled
                    and written != unit
                    and written in self._spec.cylinder_units
                ):
                    certified = level, written
                    level, written = self._block.convert(level, written), unit
            if level:  # zero is zero in any unit
                self._check_number(_LEVEL_NOUN, level, written, kind.level)
            if level < 0:
                message = Text(
                    "the level of {label} cannot be negative.", "{label}的校准点不能为负数。"
                )
                raise BadValueError(message.format(label=row.label))
            if level < _NEARLY_ZERO and not kind.level_may_be_zero:
                message = Text("the level of {label} cannot be zero.", "{label}的校准点不能为零。")
                raise BadValueError(message.format(label=row.label))
        except BadValueError as error:
            self._add(row, error.text, LEVEL)
            return None
        reading_unit = kind.reading.unit or self._block.unit
        return Series(
            kind, level, unit, (), reading_unit, row.place, certified, row.label, row.times
        )

    def _readings(self, entry: SeriesRow) -> tuple[Decimal | Outcome, ...] | None:
        kind, row, _ = entry
        faults_before = len(self._faults)
        readings = []
        for column in range(FIRST_READING, len(row.cells)):
            try:
                readings.append(self._reading(entry, column))
            except BadValueError as error:
                self._add(row, error.text, column)
        count = len(row.cells) - FIRST_READING
        needed = Text(
            "{label} needs {wanted}{more} after its level, and has {count}.",
            "{label}在校准点之后{more}应有 {wanted} 个读数，现有 {count} 个。",
        ).format(
            label=row.label,
            wanted=kind.count,
            more=Text(" or more", "至少") if kind.or_more else "",
            count=count,
        )
        if count < kind.count:
            message = located(Text("a reading is missing", "缺少读数"), needed)
            self._faults.add(row, len(row.cells), message, FIRST_READING + kind.count - 1)
        elif count > kind.count and not kind.or_more:
            message = located(Text("too many readings", "读数过多"), needed)
            self._faults.add(row, FIRST_READING + kind.count, message, len(row.cells) - 1)
        return tuple(readings) if len(self._faults) == faults_before else None

    def _reading(self, entry: SeriesRow, column: int) -> Decimal | Outcome:
        kind, row, row_unit = entry
        typed = row.cells[column]
        if not typed:
            message = Text("reading {n} of {label} is missing.", "{label}的第 {n} 个读数未填写。")
            raise BadValueError(message.format(n=column - LEVEL, label=row.label))
        outcome = OUTCOMES.find(typed)
        if outcome is not None and outcome in kind.outcomes:
            return outcome
        try:
            parse = parse_time if kind.reading.unit == SECONDS else parse_quantity
            value, unit = parse(typed, row.decimal_mark)
        except BadValueError as error:
            if not kind.outcomes:
                raise
            words = (self._block.labels.wording(outcome_word(each)) for each in kind.outcomes)
            hint = Text("If there was no reading, write {words}.", "如果没有读数，请填{words}。")
            hint = hint.format(words=Text(" or ", "或").join(map(as_label, words)))
            raise BadValueError(sentences(error.text, hint)) from None
        self._check_number(_READING_NOUN, value, unit or row_unit, kind.reading)
        return value

    def _check_number(self, what: Text, value: Decimal, unit: str | None, measure: Measure) -> None:
        if measure.unit is None and not self._scaled:
            return
        expected = measure.unit or self._block.unit
        if unit not in (None, expected):
            message = Text(
                "the {what} is in {unit}, but must be in {expected}.",
                "{what}的单位应为 {expected}，不是 {unit}。",
            )
            raise BadValueError(message.format(what=what, unit=unit, expected=expected))
        scale = 1 if measure.unit else self._block.scale
        lowest, highest = (Decimal(str(end)) * scale for end in (measure.lowest, measure.highest))
        if not lowest <= value <= highest:
            raise BadValueError(
                Text(
                    "a {what} of {value} {unit} is not believable (outside {low} to {high})."
                    " Check its decimal point and its unit.",
                    "{what} {value} {unit} 不可信（超出 {low}～{high}）。请检查小数点和单位。",
                ).format(
                    what=what, value=value, unit=expected, low=plain(lowest), high=plain(highest)
                )
            )

    def _check_mean(self, series: Series, row: Row) -> None:
        if series.kind.mean_divides and series.mean < Fraction(_NEARLY_ZERO):
            self._add(row, MEAN_DIVIDES.format(label=row.label))

    def _check_levels(self, entries: Sequence[SeriesRow], levels: Sequence[Series | None]) -> None:
        """Each level has the rows that it should, and the partners that they need."""
        unsure = {entry.kind.name for entry, at in zip(entries, levels, strict=True) if at is None}
        groups: dict[tuple[str, Decimal], list[Row]] = {}
        for entry, at in zip(entries, levels, strict=True):
            if at is not None:
                groups.setdefault((at.name, at.level), []).append(entry.row)
        for (name, level), rows in groups.items():
            kind = self._spec.series_kind(name)
            subject = Text("{label} at {level}", "校准点 {level} 的{label}")
            subject = subject.format(label=rows[0].label, level=plain(level))
            if kind.rows_per_level == 1:
                message = Text("{subject} is already in {place}.", "{subject}与{place}重复。")
                for row in rows[1:]:
                    self._add(row, message.format(subject=subject, place=rows[0].place), LEVEL)
            elif len(rows) != kind.rows_per_level and name not in unsure:
                message = Text(
                    "{subject} needs {wanted} rows, and has {count}.",
                    "{subject}应有 {wanted} 行，现有 {count} 行。",
                ).format(subject=subject, wanted=kind.rows_per_level, count=len(rows))
                blank = self._blank(name, level) if len(rows) < kind.rows_per_level else None
                self._add_lack(blank, rows[-1], message)
            for needed in kind.needs:
                if (needed, level) not in groups and needed not in unsure:
                    message = Text(
                        "{subject} needs a row of {needed} at that level.",
                        "{subject}需要同一校准点的一行{needed}。",
                    ).format(subject=subject, needed=self._block.labels[needed])
                    self._add_lack(self._blank(needed, level), rows[0], message)
