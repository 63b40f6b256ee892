"""A detector's raw record and certificate, after annexes A and B of JJF 2113—2024."""

from collections.abc import Iterator
from functools import partial

from gasrig.common.text import Text
from gasrig.metrology.units import PERCENT, PERCENT_FS, PERCENT_LEL, PERCENT_VOL, SECONDS
from gasrig.model.result import Result
from gasrig.reports import adjustment, forms
from gasrig.reports.calibration import Calibration
from gasrig.reports.forms import (
    MEAN,
    Box,
    Forms,
    Line,
    Outcomes,
    entry,
    in_unit,
    only_block,
    readings_table,
    result_lines,
    section,
    value,
)
from gasrig.reports.parts import NOTHING, Cell, Content, Part, Row, Table, heading, joined, symbol
from gasrig.specs.detector import figures
from gasrig.specs.detector.rows import DRIFT, INDICATIONS, SECOND_ERRORS
from gasrig.specs.detector.schema import Drift, Method
from gasrig.specs.shared import items as shared

_CERTIFIED = Text("Reference gas", "气体标准物质\n浓度值")
_READINGS = Text("Readings", "示值")
_ALARM = Text("Alarm function and value", "报警功能及报警值")
_INDICATION_WORDS = (Text("sound", "声"), Text("light", "光"), Text("vibration", "振动"))
_MOST_TIMES = 10  # that fit across the page
_MODELS = {
    PERCENT: 'Delta C = (overline(C) - C_"s") / C_"s" times 100 "%"',
    PERCENT_FS: 'Delta C = (overline(C) - C_"s") / R times 100 "%"',
}


def _error_headings(method: Method, calibration: Calibration) -> list[Cell]:
    block = only_block(calibration)
    limits = figures.error_limits(method, block)
    unit = figures.unit_of(limits.formula, block)
    second = {
        "absolute": Text("Absolute error", "绝对误差"),
        "relative": Text("Relative error", "相对误差"),
        "full_scale": Text("Error of full scale", "引用误差"),
    }
    return [
        heading(shared.ERROR, unit),
        *([heading(second[limits.or_formula])] if limits.or_formula else []),
        forms.uncertainty_heading("Urel" if unit == PERCENT else "U", unit),
    ]


def _error_cells(method: Method, calibration: Calibration, result: Result) -> list[Content]:
    second = figures.error_limits(method, only_block(calibration)).or_formula
    return [
        forms.figure(result),
        *([value(calibration.beside(result, SECOND_ERRORS[second].name))] if second else []),
        forms.uncertainty_figure(result),
    ]


def _alarm_headings(unit: str) -> list[Cell]:
    return [
        heading(Text("Alarm function", "报警功能")),
        heading(Text("Alarm setting", "报警设定值"), unit),
        heading(Text("Alarm value", "报警值"), unit),
    ]


def _alarm_function(calibration: Calibration, result: Result) -> Content:
    """Whether its sound, light or vibration worked."""
    given = calibration.record.settings.given
    signal = calibration.record.settings.text("alarm_signal")
    alarmed = Text("alarmed", "已报警"), Text(f" ({signal})", f"（{signal}）") if signal else ""
    indications = [
        (words, forms.COLON, calibration.detail(each.name))
        for each, words in zip(INDICATIONS, _INDICATION_WORDS, strict=True)
        if each.name in given
    ]
    return joined("\n", [result.outcome.label if result.outcome else alarmed, *indications])


def record(method: Method, calibration: Calibration) -> Iterator[Part]:
    unit = method.unit
    certified, indicated = [heading(_CERTIFIED, unit)], in_unit(_READINGS, unit)
    errors = [
        Line(
            [forms.level(each.series[0])],
            calibration.readings(each.series[0]),
            [each.series[0].reported_mean, *_error_cells(method, calibration, each)],
        )
        for each in calibration.analysis.select("error")
    ]
    after = [heading(MEAN, unit), *_error_headings(method, calibration)]
    table = readings_table(certified, indicated, after, errors)
    sections: list[tuple[Text, str, Table]] = [
        (adjustment.error_title(calibration), "error", table)
    ]
    if method.response_time:
        lines = result_lines(calibration, "response_time", with_mean=False)
        times = in_unit(shared.RESPONSE_TIME, SECONDS)
        table = readings_table(certified, times, [heading(MEAN)], lines)
        sections.append((shared.RESPONSE_TIME, "response_time", table))
    if method.repeatability:
        s = symbol('s_"r"' if method.repeatability.formula == "relative" else "s")
        lines = result_lines(calibration, "repeatability")
        table = readings_table(certified, indicated, [heading(MEAN, unit), heading(s)], lines)
        sections.append((shared.REPEATABILITY, "repeatability", table))
    if method.alarm:
        sections.append((_ALARM, "alarm", _alarms(calibration, method.alarm.count, unit)))
    if method.drift:
        sections.append((DRIFT, "zero_drift", _drifts(calibration, method.drift, unit)))
    for number, (title, item, table) in enumerate(sections, start=1):
        yield from section(calibration, (f"{number}.\u2002", title), item, table)


def _alarms(calibration: Calibration, count: int, unit: str) -> Table:
    function, setting, alarm_value = _alarm_headings(unit)
    lines = [
        Line(
            [_alarm_function(calibration, each), each.series[0].reported_level],
            calibration.readings(each.series[0]),
            [forms.figure(each)],
        )
        for each in calibration.analysis.select("alarm")
    ]
    if count > 1:
        return readings_table([function, setting], in_unit(_READINGS, unit), [alarm_value], lines)
    rows: list[Row] = [[*each.before, *each.readings] for each in lines]
    return Table([1, 1, 1], [[function, setting, alarm_value]], rows)


def _drifts(calibration: Calibration, drift: Drift, unit: str) -> Table:
    def lines(item: str) -> list[Line]:
        return result_lines(calibration, item, with_mean=False)

    schedule = figures.drift_schedule(drift, only_block(calibration).settings.text("detector"))
    times, time_unit = figures.drift_times(schedule)
    title = in_unit(_READINGS, unit)
    if len(times) > _MOST_TIMES:
        every = Text(", one every {time}", "，每隔 {time} 一次")
        title = title, every.format(time=f"{times[1]} {time_unit}")
    return readings_table(
        [heading(_CERTIFIED, unit)],
        title,
        [heading(symbol('Delta Z_"max"')), heading(symbol('Delta S_"max"'))],
        [
            *(
                Line([forms.ZERO_GAS], each.readings, [*each.after, NOTHING])
                for each in lines("zero_drift")
            ),
            *(each._replace(after=[NOTHING, *each.after]) for each in lines("span_drift")),
        ],
        positions=[f"{time} {time_unit}" for time in times if len(times) <= _MOST_TIMES],
    )


def results(method: Method, calibration: Calibration) -> Iterator[Part]:
    select, unit = calibration.analysis.select, method.unit
    mean = heading(Text("Mean reading", "仪器示值\n平均值"), unit)
    errors: list[Row] = [
        [each.series[0].reported_level, forms.mean(each), *_error_cells(method, calibration, each)]
        for each in select("error")
    ]
    alarms: list[Row] = [
        [
            _alarm_function(calibration, each),
            each.series[0].reported_level,
            NOTHING if each.outcome else forms.figure(each),
        ]
        for each in select("alarm")
    ]
    headings = [heading(_CERTIFIED, unit), mean, *_error_headings(method, calibration)]
    outcomes = (
        Outcomes(adjustment.error_title(calibration), "error", errors, headings),
        forms.plain_outcomes(calibration, shared.REPEATABILITY, "repeatability"),
        forms.plain_outcomes(calibration, shared.RESPONSE_TIME, "response_time"),
        Outcomes(_ALARM, "alarm", alarms, _alarm_headings(unit)),
        forms.plain_outcomes(calibration, shared.ZERO_DRIFT, "zero_drift"),
        forms.plain_outcomes(calibration, shared.SPAN_DRIFT, "span_drift"),
    )
    declared = {item.name for item in calibration.record.specification.items}
    yield forms.results_table(
        calibration,
        *adjustment.outcomes(calibration),
        *(each for each in outcomes if each.item in declared),
    )


def _explosive_limit(method: Method, calibration: Calibration) -> Iterator[Box]:
    """Makers differ on a gas's explosive limit."""
    block = only_block(calibration)
    units = {block.unit, *(each.as_certified[1] for each in block.series)}
    if PERCENT_LEL in units and (lel := method.gas.lel_percent_vol):
        label = Text("Lower explosive limit", "爆炸下限")
        yield label, (block.gas.label, f", 100 {PERCENT_LEL} = {lel} {PERCENT_VOL}")


_HEAD = (
    (
        entry("customer", "Customer", "送校单位"),
        entry("certificate_number", "Certificate number", "证书编号"),
    ),
    (
        entry("instrument", "Instrument", "仪器名称"),
        entry("manufacturer", "Manufacturer", "制造厂商"),
    ),
    (entry("model", "Model", "仪器型号"), entry("serial_number", "Serial number", "仪器编号")),
    (
        entry("measuring_range", "Measuring range", "测量范围"),
        entry("place", "Place", "校准地点"),
    ),
    (
        entry("ambient_c", "Temperature", "校准环境温度"),
        entry("humidity_rh", "Relative humidity", "相对湿度"),
    ),
    (entry("basis", "Specification", "校准依据"),),
)


def forms_of(method: Method) -> Forms:
    months, instrument = method.interval_months, figures.in_words(method.instrument)
    interval = Text(
        "The advised interval is at most {time}. Calibrate again after a repair or the change"
        " of a main part, or if the readings are in doubt.",
        "建议复校时间间隔不超过 {time}；经过修理、更换主要部件或示值可疑时，应重新校准。",
    )
    time = Text("one year", "1 年") if months == 12 else Text(f"{months} months", f"{months} 个月")
    title = Text("Raw Record: {of}", "{of}校准记录").format(of=instrument)
    return Forms(
        record_title=figures.in_words(method.record_title) if method.record_title else title,
        record_head=_HEAD,
        standards_title=Text("Main equipment used", "校准使用的主要设备"),
        record=partial(record, method),
        results=partial(results, method),
        conditions=partial(_explosive_limit, method),
        model=lambda result: _MODELS.get(result.unit, 'Delta C = overline(C) - C_"s"'),
        symbols={"u(C)": "u(overline(C))", "u(Cs)": 'u(C_"s")'},
        interval=interval.format(time=time),
    )
