"""What an instrument read before it was adjusted, and after (ISO/IEC 17025 §7.8.4.1 d)."""

from collections.abc import Iterator

from gasrig.common.text import AND, Text
from gasrig.model.readings import Series
from gasrig.model.result import Result
from gasrig.reports import forms
from gasrig.reports.calibration import Calibration
from gasrig.reports.forms import INDICATION_ERROR, MEAN, READINGS, Line, Outcomes
from gasrig.reports.parts import NOTHING, Content, Part, Row, Section, heading

_BEFORE = Text("Error before adjustment", "调整前示值误差")
_AFTER = Text("Error after adjustment", "调整后示值误差")
_STANDARD = Text("Standard value", "标准值")


def error_title(calibration: Calibration) -> Text:
    """Gives the heading of the errors, which says so if they follow an adjustment."""
    measured = [block for block in calibration.record.blocks if block.all("error")]
    return _AFTER if measured and all(e.was_adjusted for e in measured) else INDICATION_ERROR


def statement(calibration: Calibration) -> Text | None:
    """Whether it was adjusted, as far as the record says."""
    said = []
    blocks = calibration.record.blocks
    after = Text("adjusted; the results are those after it", "已调整，校准结果为调整后的结果")
    if calibration.analysis.as_found:
        after = Text(
            "adjusted; the results are those after it, unless marked as before",
            "已调整；除注明“调整前”者外，均为调整后的结果",
        )
    for adjusted, words in ((True, after), (False, Text("not adjusted", "未调整"))):
        if some := [block for block in blocks if block.was_adjusted is adjusted]:
            gases = AND.join(block.name for block in some) if len(some) < len(blocks) else None
            said.append(Text(": ", "：").join((gases, words)))
    return Text(". ", "。").join(said) if said else None


def _mean(series: Series) -> str:
    """One reading gains no digit by being its own mean."""
    return f"{series.readings[0]:f}" if len(series.readings) == 1 else series.reported_mean


def _standard(result: Result) -> Content:
    """The gas's certified value, or what the reference monitor read."""
    indicated, *reference = result.series
    amount = forms.mean(result, reference[0]) if reference else indicated.reported_level
    return f"{result.gas} " if result.gas else "", f"{amount} {indicated.unit}"


def outcomes(calibration: Calibration) -> list[Outcomes]:
    """For the certificate's table, ahead of the errors."""
    rows: list[Row] = [
        [
            _standard(each),
            f"{forms.mean(each)} {each.series[0].unit}",
            forms.value(each),
            forms.stated_uncertainty(each),
        ]
        for each in calibration.analysis.as_found
    ]
    headings = [
        *map(heading, (_STANDARD, Text("Mean reading", "示值平均值"), INDICATION_ERROR)),
        forms.uncertainty_heading(""),
    ]
    width = 3 + any(each.budget for each in calibration.analysis.as_found)
    return [Outcomes(_BEFORE, "as_found", [row[:width] for row in rows], headings[:width])] * bool(
        rows
    )


def record(calibration: Calibration) -> Iterator[Part]:
    for block in calibration.record.blocks:
        lines = []
        for result in (each for each in calibration.analysis.as_found if each.gas == block.name):
            indicated, *reference = result.series
            outcome = [_mean(indicated), forms.value(result), forms.uncertainty(result)]
            lines.append(Line([forms.level(indicated)], calibration.readings(indicated), outcome))
            for each in reference:
                after = [_mean(each), NOTHING, NOTHING]
                lines.append(
                    Line([Text("reference", "参比仪器")], calibration.readings(each), after)
                )
        if lines:
            yield Section((f"{block.name} " if block.name else "", _BEFORE))
            yield forms.readings_table(
                [heading(forms.LEVEL, block.unit)],
                forms.in_unit(READINGS, block.unit),
                [
                    heading(MEAN, block.unit),
                    heading(INDICATION_ERROR),
                    forms.uncertainty_heading(""),
                ],
                lines,
            )
