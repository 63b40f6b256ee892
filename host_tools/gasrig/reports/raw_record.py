"""The raw record: the specification's form, all that it has no box for, and then the evidence."""

from collections.abc import Iterator
from datetime import timedelta

from gasrig.common.text import NO_TEXT, Text
from gasrig.logs.amendments import usable_readings
from gasrig.metrology.rounding import round_value
from gasrig.metrology.statistics import bessel_deviation
from gasrig.model.corrections import amended_readings
from gasrig.model.readings import (
    CONVERSION_PRESSURE,
    CONVERSION_TEMPERATURE,
    Series,
    Settings,
    SettingValue,
)
from gasrig.model.response import STEADY
from gasrig.model.settings import all_settings
from gasrig.model.terms import Setting
from gasrig.reports import accreditation, adjustment, forms, review
from gasrig.reports.budgets import budgets
from gasrig.reports.calibration import AMENDED, Calibration, clock_time
from gasrig.reports.certificate import replacement
from gasrig.reports.forms import (
    COLON,
    MEAN,
    READINGS,
    Box,
    Line,
    details_table,
    forms_of,
    readings_table,
)
from gasrig.reports.origin import origin, run_annex
from gasrig.reports.page_frame import framed
from gasrig.reports.parts import (
    NOTHING,
    Content,
    Document,
    Paragraph,
    Part,
    Section,
    Signature,
    Signatures,
    Title,
    heading,
    symbol,
)

# Settings that have a place of their own, whatever the form.
_ELSEWHERE = {
    "calibrator",
    "checker",
    "certificate_number",
    "record_number",
    "date",
    "simulated",
    "unit",
}


def raw_record(calibration: Calibration) -> Document:
    declared, settings = forms_of(calibration), calibration.record.settings
    head = [
        [(label, (calibration.detail(name), calibration.mark(name))) for name, label in row]
        for row in declared.record_head
    ]
    places = [
        Signature((role, COLON), settings.text(who) or "", calibration.picture(who))
        for who, role in (
            ("calibrator", Text("Calibrated by", "校准员")),
            ("checker", Text("Checked by", "核验员")),
        )
    ]
    parts = [
        Title(declared.record_title),
        details_table(head),
        *([Paragraph(replaces)] if (replaces := replacement(calibration)) else []),
        Section(declared.standards_title),
        forms.standards_table(calibration),
        *declared.record(calibration),
        *adjustment.record(calibration),
        *accreditation.notes(calibration),
        *_further_readings(calibration),
        *_partial_readings(calibration),
        *_single_readings(calibration),
        *_further_settings(calibration),
        *review.amendments(calibration),
        *review.statements(calibration),
        *review.checks(calibration),
        Section(review.DEVIATIONS),
        *review.deviations(calibration),
        Signatures(
            places,
            (Text("Date", "校准日期"), COLON, calibration.detail("date"), calibration.mark("date")),
        ),
        *_annexes(calibration),
    ]
    number = settings.text("record_number")
    also = [(Text("Record number", "记录编号"), COLON, number)] if number else []
    return framed(calibration, declared.record_title, parts, *also)


def _annexes(calibration: Calibration) -> Iterator[Part]:
    annexes = (
        (Text("Uncertainty Budgets", "测量不确定度评定"), [*budgets(calibration)]),
        (Text("The Run", "运行记录"), [*run_annex(calibration)]),
    )
    for number, (title, parts) in enumerate((each for each in annexes if each[1]), start=1):
        yield Title((Text(f"Annex {number}\u2002", f"附页{number}\u2002"), title), "new")
        yield from parts


def _further_readings(calibration: Calibration) -> Iterator[Part]:
    """Every row that the form did not print, so that no reading is ever left out."""

    def line(series: Series) -> Line:
        several = len(series.values) > 1 and not series.outcome
        s = round_value(bessel_deviation(series.values), series.places + 2) if several else NOTHING
        return Line(
            [forms.level(series)],
            calibration.readings(series),
            [NOTHING if series.outcome else series.reported_mean, s],
        )

    for block in calibration.record.blocks:
        rest = calibration.unprinted(block)
        for kind in dict.fromkeys(series.kind for series in rest):
            rows = [series for series in rest if series.kind == kind]
            yield Section(
                (Text("Further readings: ", "补充数据："), calibration.label(kind.name, block.name))
            )
            yield readings_table(
                [heading(forms.LEVEL, rows[0].level_unit)],
                forms.in_unit(READINGS, rows[0].unit),
                [heading(MEAN), heading(symbol("s"))],
                [line(series) for series in rows],
            )


def _partial_readings(calibration: Calibration) -> Iterator[Part]:
    for block in calibration.record.blocks:
        for kind in dict.fromkeys(series.kind for series in block.partial):
            rows = [series for series in block.partial if series.kind == kind]
            lead = Text("Unfinished, and used in no result: ", "未完成的测量（不参与计算）：")
            yield Section((lead, calibration.label(kind.name, block.name)))
            yield readings_table(
                [heading(forms.LEVEL, rows[0].level_unit)],
                forms.in_unit(READINGS, rows[0].unit),
                [],
                [Line([forms.level(each)], calibration.readings(each)) for each in rows],
            )


def _single_readings(calibration: Calibration) -> Iterator[Part]:
    """Logged readings of which the form shows only a mean, or a time that rests on them."""
    if not calibration.log:
        return
    amended = amended_readings(calibration.record.corrections)
    groups: dict[tuple[str, str, int], list[Content]] = {}
    for number, (reading, position) in usable_readings(calibration.log).items():
        label = reading.label
        if "average" in label or label.get("series") == STEADY:
            sample = (position - 1) // label["average"] if "average" in label else 0
            key = label["series"], label["level"], sample
            elapsed_ms = reading.line.elapsed_ms
            time = calibration.log.clock(elapsed_ms) or timedelta(milliseconds=elapsed_ms)
            value = amended[number] + AMENDED if number in amended else reading.value
            groups.setdefault(key, []).append((value, clock_time(time)))
    for name in dict.fromkeys(name for name, _, _ in groups):
        unit = calibration.record.blocks[0].unit
        yield Section((Text("Single readings: ", "逐次读数："), calibration.label(name)))
        yield readings_table(
            [heading(forms.LEVEL, unit), heading(Text("Group", "组数"))],
            forms.in_unit(READINGS, unit),
            [],
            [
                Line([level, str(sample + 1)], readings)
                for (series, level, sample), readings in groups.items()
                if series == name
            ],
        )


def _in_force(settings: Settings, setting: Setting, idle: bool) -> tuple[SettingValue | None, Text]:
    """The value that the results took, and where it came from if it was not stated."""
    stated, certified = settings.given.get(setting.name), settings.certified.get(setting.name)
    if certified is not None and certified != stated:
        return certified, Text(" (of the standard)", "（取自标准器）")
    if stated is not None or idle:
        return stated, NO_TEXT
    return setting.default, Text(" (default)", "（默认值）")


def _further_settings(calibration: Calibration) -> Iterator[Part]:
    """All that was stated and has no box on the form, and the defaults that the results took."""
    record = calibration.record
    shown = _ELSEWHERE | {name for row in forms_of(calibration).record_head for name, _ in row}
    labels = {label for row in forms_of(calibration).record_head for _, label in row}
    converts = any(each.certified for block in record.blocks for each in block.series)
    boxes: list[Box] = []
    wide: list[list[Box]] = []
    for name, setting in all_settings(record.specification).items():
        idle = name in (CONVERSION_TEMPERATURE, CONVERSION_PRESSURE) and not converts
        for block in record.blocks if setting.per_gas else [None]:
            settings = block.settings if block else record.settings
            value, note = _in_force(settings, setting, idle)
            if value is None or name in shown:
                continue
            gas = block.name if block else None
            shown_value = calibration.setting(name, value, block), calibration.mark(name, gas), note
            box = calibration.label(name, gas), shown_value
            if isinstance(value, str) and len(value) > 30:
                wide.append([box])
            else:
                boxes.append(box)
    wide += ([box] for box in forms_of(calibration).conditions(calibration) if box[0] not in labels)
    if record.run is None:  # a run has an annex for this
        boxes += origin(calibration)
    if boxes or wide:
        yield Section(Text("Other details and conditions", "其他信息及校准条件"))
        yield details_table([*forms.in_pairs(boxes), *wide], label_mm=46)
