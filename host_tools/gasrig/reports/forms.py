"""The terms in which a package's `forms` declares its documents, and the tables they share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from gasrig.common.text import Text
from gasrig.metrology.budget import COVERAGE_FACTOR
from gasrig.metrology.rounding import round_value
from gasrig.metrology.units import PERCENT
from gasrig.model.readings import Block, Series
from gasrig.model.result import Result
from gasrig.reports.calibration import MISSING, Calibration
from gasrig.reports.parts import (
    NOTHING,
    Cell,
    Content,
    Label,
    Paragraph,
    Part,
    Row,
    Section,
    Table,
    heading,
)
from gasrig.sheets.setting_rows import NEVER_EXPIRES

INDICATION_ERROR = Text("Error of indication", "示值误差")
ZERO_GAS = Text("zero gas", "零点气体")
MEAN = Text("Mean", "平均值")
LEVEL = Text("Level", "校准点")
READINGS = Text("Readings", "测量值")
COLON = Text(": ", "：")
COMMA = Text(", ", "，")
COVERAGE = Text.of(f"k = {COVERAGE_FACTOR}")
ONE_YEAR = Text("The advised interval is one year.", "建议复校时间间隔为 1 年。")

OUTSIDE_SCOPE, IS_CMC = "※", "†"  # after a result, and after a U

_NO_EXPIRY = Text("no expiry", NEVER_EXPIRES.zh)
_READINGS_A_LINE = 10
_RESULT_COLUMNS = 60  # so that any of 1 to 6 cells share a row evenly


Box = tuple[Content, Content]  # a label and its value


class Entry(NamedTuple):
    """A box of a record's head: a setting, under the form's own name for it."""

    setting: str
    label: Text


@dataclass(frozen=True, kw_only=True)
class Forms:
    record_title: Text
    record_head: Sequence[Sequence[Entry]]
    standards_title: Text
    record: Callable[[Calibration], Iterable[Part]]  # between the standards and the signatures
    results: Callable[[Calibration], Iterable[Part]]  # the certificate's inner page
    model: Callable[[Result], str]  # of a result that has a budget, as Typst mathematics
    symbols: Mapping[str, str]  # of the budgets' terms, likewise
    interval: Text
    interval_is_advice: bool = True
    # What the results hold for, beyond the instrument's range.
    conditions: Callable[[Calibration], Iterable[Box]] = lambda calibration: ()


def forms_of(calibration: Calibration) -> Forms:
    declared: Forms = calibration.record.specification.forms()
    return declared


def entry(setting: str, en: str, zh: str) -> Entry:
    """Declares a field at the head of a form: the setting that fills it, and its label."""
    return Entry(setting, Text(en, zh))


def value(result: Result) -> Content:
    """With its unit, or the words that stand for it."""
    return Text(result.say("en"), result.say("zh")), OUTSIDE_SCOPE * result.outside_scope


def figure(result: Result) -> Content:
    """Without its unit, for a column that names it."""
    shown = result.outcome.label if result.outcome else result.reported
    return shown, OUTSIDE_SCOPE * result.outside_scope


def mean(result: Result, series: Series | None = None) -> str:
    """Of its first row, or of another, to no more digits than its U supports.

    It is for the certificate. The raw record keeps one more, so that it can be worked through.
    """
    series = series or result.series[0]
    return supported(result, series.mean, series.places + (len(series.readings) > 1))


def supported(result: Result, amount: Fraction, places: int) -> str:
    """Rounds an amount to `places`, or to fewer if the result supports no more."""
    most = places if result.mean_places is None else result.mean_places
    return round_value(amount, min(places, most))


def uncertainty_figure(result: Result) -> str:
    """Without its unit, for a column that names it."""
    return (result.reported_uncertainty or NOTHING) + IS_CMC * result.raised_to_cmc


def uncertainty(result: Result) -> str:
    """Gives a result's U with its unit, for a table's cell."""
    if result.reported_uncertainty is None:
        return NOTHING
    return f"{result.reported_uncertainty} {result.uncertainty_unit}{IS_CMC * result.raised_to_cmc}"


def stated_uncertainty(result: Result) -> Content:
    """Gives a result's U as "U = …" or "Urel = …"."""
    if result.reported_uncertainty is None:
        return NOTHING
    relative = result.uncertainty_unit == PERCENT
    return Text.of(f"{'Urel' if relative else 'U'} = {uncertainty(result)}")


def uncertainty_heading(name: Literal["U", "Urel", ""], unit: str = "") -> Cell:
    """Without a name where the rows differ in it, and each gives its own."""
    words = Text("Expanded uncertainty\n{name} ({k})", "扩展不确定度\n{name}（{k}）")
    return heading(words.format(name=name, k=COVERAGE), unit)


def level(series: Series) -> str:
    """A level that was converted has the certified value beneath it."""
    if series.certified is None:
        return series.reported_level
    return "{}\n({:f} {})".format(series.reported_level, *series.certified)


def section(
    calibration: Calibration, title: Content, item: str, *tables: Table | None
) -> Iterator[Part]:
    """A numbered part of a record's form. Those of its tables that have no rows are left out."""
    yield Section(title)
    filled: list[Part] = [table for table in tables if table and table.rows]
    yield from filled or [Paragraph(calibration.absence(item))]


class Line(NamedTuple):
    """A row of readings in a table, with the cells before and after them."""

    before: Row
    readings: Sequence[Content]
    after: Row = ()


def readings_table(
    before: Sequence[Cell],
    title: Content,
    after: Sequence[Cell],
    lines: Sequence[Line],
    *,
    positions: Sequence[str] = (),
) -> Table:
    """Readings side by side under `title`. A row of more than ten goes on in further lines."""
    count = min(max((len(line.readings) for line in lines), default=1), _READINGS_A_LINE)
    head: list[Row] = [
        [*_deepened(before, 2), heading(title, across=count), *_deepened(after, 2)],
        [heading(each) for each in positions or map(str, range(1, count + 1))],
    ]
    rows: list[Row] = []
    for line in lines:
        padded = [*line.readings, *[NOTHING] * (-len(line.readings) % count)]
        first, *others = (padded[start : start + count] for start in range(0, len(padded), count))
        depth = 1 + len(others)
        rows += [[*_deepened(line.before, depth), *first, *_deepened(line.after, depth)], *others]
    widths = (
        [1.7] * len(before)
        + [max(1.0 if count > 3 else 1.2, 2.6 / count)] * count
        + [1.55] * len(after)
    )
    return Table(widths, head, rows)


def _deepened(cells: Row, times: int) -> list[Cell]:
    whole = (cell if isinstance(cell, Cell) else Cell(cell) for cell in cells)
    return [replace(cell, down=cell.down * times) for cell in whole]


def result_lines(
    calibration: Calibration, item: str, *, with_mean: bool = True, with_unit: bool = True
) -> list[Line]:
    """For an item that rests on one row: its level, its readings, their mean and the result."""
    lines = []
    for result in calibration.analysis.select(item):
        series = result.series[0]
        means = [series.reported_mean] if with_mean else []
        outcome = value(result) if with_unit else figure(result)
        lines.append(Line([level(series)], calibration.readings(series), [*means, outcome]))
    return lines


class Outcomes(NamedTuple):
    """An item of the certificate's results table."""

    title: Content
    item: str
    rows: Sequence[Row]
    headings: Sequence[Cell] = ()


def plain_outcomes(calibration: Calibration, title: Content, item: str) -> Outcomes:
    """The value alone, or with its level where the item was calibrated at several."""
    results = calibration.analysis.select(item)
    rows = [[at_level(each)] * (len(results) > 1) + [value(each)] for each in results]
    return Outcomes(title, item, rows)


def at_level(result: Result) -> Content:
    """Gives a result's level with its unit."""
    return f"{result.reported_level} {result.level_unit}"


def results_table(calibration: Calibration, *items: Outcomes) -> Table:
    """Lays out the certificate's results. An item with none says why."""
    rows: list[Row] = []
    for title, item, values, headings in items:
        lines: list[Row] = [headings, *values] if headings else [*values]
        first, *others = _spread(lines if values else [[calibration.absence(item)]])
        rows += [[Cell(title, down=1 + len(others)), *first], *others]
    head = [
        heading(Text("Item", "校准项目")),
        heading(Text("Result", "校准结果"), across=_RESULT_COLUMNS),
    ]
    return Table([_RESULT_COLUMNS / 3.4, *[1] * _RESULT_COLUMNS], [head], rows, roomy=True)


def _spread(rows: Sequence[Row]) -> list[list[Cell]]:
    """An item's own few columns, over the many of the whole table."""
    cells = [_deepened(row, 1) for row in rows]
    share = _RESULT_COLUMNS // sum(cell.across for cell in cells[0])
    return [[replace(cell, across=cell.across * share) for cell in row] for row in cells]


def standards_table(calibration: Calibration) -> Table:
    head = [
        heading(Text("Name", "名称")),
        heading(Text("Serial number", "编号")),
        heading(Text("Measuring range", "测量范围")),
        heading(Text("Uncertainty, accuracy class or MPE", "不确定度或准确度等级\n或最大允许误差")),
        heading(Text("Certificate,\ntraced to", "证书编号/溯源单位")),
        heading(Text("Valid until", "有效期至")),
    ]
    rows: list[Row] = [
        [
            each.name,
            (
                each.serial_number or each.id or ("" if each.lot else NOTHING),
                ("\n" * bool(each.serial_number or each.id), Text("lot ", "批号"), each.lot)
                if each.lot
                else "",
            ),
            each.measuring_range or NOTHING,
            Text.of(each.accuracy or NOTHING),
            (each.certificate or MISSING, f"\n{each.traced_to}" if each.traced_to else ""),
            str(each.expiry) if each.expiry else _NO_EXPIRY if each.never_expires else MISSING,
        ]
        for each in calibration.record.standards
    ]
    return Table([32, 21, 29, 36, 32, 20], [head], rows or [[Cell(MISSING, across=len(head))]])


def details_table(rows: Sequence[Sequence[Box]], label_mm: float = 32) -> Table:
    """Labelled boxes, one or two in a row."""
    cells = [
        [
            cell
            for label, content in row
            for cell in (heading(label), Cell(content, 3 if len(row) == 1 else 1, role="words"))
        ]
        for row in rows
    ]
    return Table([label_mm, 85 - label_mm] * 2, [], cells)


def in_pairs(boxes: Sequence[Box]) -> list[Sequence[Box]]:
    return [boxes[start : start + 2] for start in range(0, len(boxes), 2)]


def in_unit(words: Text | Label, unit: str) -> Content:
    """A heading over several columns, with its unit on the same line."""
    return words, f"/({unit})" if "/" in unit else f"/{unit}"


def only_block(calibration: Calibration) -> Block:
    """Gives the readings of a calibration that has one gas."""
    (block,) = calibration.record.blocks
    return block
