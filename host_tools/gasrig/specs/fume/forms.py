"""The raw record of annex D and the certificate's inner page of annex E."""

from collections.abc import Callable, Iterator

from gasrig.common.text import Text
from gasrig.metrology.units import M_S, MG_M3, PERCENT, SECONDS
from gasrig.model.result import Result
from gasrig.reports import adjustment, forms
from gasrig.reports.calibration import Calibration
from gasrig.reports.forms import (
    COLON,
    MEAN,
    READINGS,
    Forms,
    Outcomes,
    entry,
    in_unit,
    readings_table,
    result_lines,
    section,
    value,
)
from gasrig.reports.parts import (
    Cell,
    Content,
    Listing,
    Paragraph,
    Part,
    Row,
    Table,
    heading,
)
from gasrig.specs.shared import items as shared

NOMINAL = heading(Text("Nominal level", "标称浓度"), MG_M3)
MEASURED = in_unit(READINGS, MG_M3)
_VELOCITY = Text("Duct velocity", "烟气流速")
_LARGEST = Text("Largest reading", "最大示值")

Standard = Callable[[Result], str]  # the value that an error is measured against, in mg/m³


def _reference_mean(result: Result) -> str:
    return forms.mean(result, result.series[1])


def record(calibration: Calibration) -> Iterator[Part]:
    drift = readings_table(
        [heading(_VELOCITY, M_S)],
        MEASURED,
        [heading(_LARGEST, MG_M3)],
        result_lines(calibration, "zero_drift", with_mean=False, with_unit=False),
    )
    repeatability = readings_table(
        [NOMINAL],
        MEASURED,
        [heading(MEAN, MG_M3), heading(shared.REPEATABILITY)],
        result_lines(calibration, "repeatability"),
    )
    times = readings_table(
        [NOMINAL],
        in_unit(shared.RESPONSE_TIME, SECONDS),
        [heading(MEAN)],
        result_lines(calibration, "response_time", with_mean=False),
    )
    yield from section(calibration, ("1\u2002", shared.ZERO_DRIFT), "zero_drift", drift)
    yield from section(
        calibration, ("2\u2002", adjustment.error_title(calibration)), "error", _errors(calibration)
    )
    yield from largest_error(calibration)
    yield from section(
        calibration, ("3\u2002", shared.REPEATABILITY), "repeatability", repeatability
    )
    yield from section(calibration, ("4\u2002", shared.RESPONSE_TIME), "response_time", times)
    yield from uncertainties(calibration, lambda result: result.series[1].reported_mean)


def _errors(calibration: Calibration) -> Table:
    head: list[Row] = [
        [
            heading(in_unit(Text("Reference monitor", "参比油烟浓度"), MG_M3), across=4),
            heading(in_unit(Text("Instrument", "被检仪器示值"), MG_M3), across=4),
            heading(shared.ERROR, PERCENT, down=2),
        ],
        [heading(each) for each in ("1", "2", "3", MEAN) * 2],
    ]
    rows: list[Row] = []
    for result in calibration.analysis.select("error"):
        indicated, reference = (
            [*calibration.readings(series), series.reported_mean] for series in result.series
        )
        rows.append([*reference, *indicated, result.reported])
    return Table([1] * 9, head, rows)


def largest_error(calibration: Calibration) -> Iterator[Part]:
    for result in calibration.analysis.select("max_error"):
        its_own = forms.stated_uncertainty(calibration.beside(result, "error"))
        stated = value(result), forms.COMMA, its_own, forms.COMMA, forms.COVERAGE
        yield Paragraph((shared.MAX_ERROR, COLON, *stated))


def uncertainties(calibration: Calibration, standard: Standard) -> Iterator[Part]:
    lead = Text(
        "The relative expanded uncertainty of the errors:",
        "本次示值误差校准结果的相对扩展不确定度为：",
    )
    at = Text("At ", "校准点")
    lines: list[Content] = [
        (
            at,
            f"{standard(each)} {MG_M3}",
            COLON,
            forms.stated_uncertainty(each),
            forms.COMMA,
            forms.COVERAGE,
        )
        for each in calibration.analysis.select("error")
    ]
    if lines:
        yield Paragraph(lead, leads=True)
        yield Listing(lines, numbered=False)


def error_outcomes(calibration: Calibration, standard: Standard) -> Outcomes:
    select = calibration.analysis.select
    rows: list[Row] = [
        [standard(each), forms.mean(each), value(each), forms.uncertainty(each)]
        for each in select("error")
    ]
    rows += (
        [
            Cell(shared.MAX_ERROR, across=2),
            value(each),
            forms.uncertainty(calibration.beside(each, "error")),
        ]
        for each in select("max_error")
    )
    headings = [
        heading(Text("Standard value", "标准值"), MG_M3),
        heading(Text("Monitor's reading", "监测仪显示值"), MG_M3),
        heading(shared.ERROR),
        forms.uncertainty_heading("Urel"),
    ]
    return Outcomes(adjustment.error_title(calibration), "error", rows, headings)


def results(calibration: Calibration) -> Iterator[Part]:
    drifts: list[Row] = [
        [(_VELOCITY, " ", forms.at_level(each)), value(each)]
        for each in calibration.analysis.select("zero_drift")
    ]
    yield forms.results_table(
        calibration,
        Outcomes(shared.ZERO_DRIFT, "zero_drift", drifts),
        *adjustment.outcomes(calibration),
        error_outcomes(calibration, _reference_mean),
        forms.plain_outcomes(calibration, shared.REPEATABILITY, "repeatability"),
        forms.plain_outcomes(calibration, shared.RESPONSE_TIME, "response_time"),
    )


FORMS = Forms(
    record_title=Text("Raw Record: Cooking Fume Detector", "餐饮油烟监测仪校准原始记录"),
    record_head=(
        (
            entry("order_number", "Order number", "委托单号"),
            entry("certificate_number", "Certificate number", "证书编号"),
        ),
        (entry("customer", "Customer", "送检单位"), entry("place", "Place", "校准地点")),
        (entry("instrument", "Instrument", "仪器名称"), entry("model", "Model", "仪器型号")),
        (
            entry("serial_number", "Serial number", "仪器编号"),
            entry("manufacturer", "Manufacturer", "制造厂商"),
        ),
        (
            entry("measuring_range", "Measuring range", "测量范围"),
            entry("velocity_m_s", *_VELOCITY),
        ),
        (
            entry("ambient_c", "Temperature", "环境温度"),
            entry("humidity_rh", "Humidity", "环境湿度"),
        ),
        (entry("basis", "Specification", "校准依据"),),
    ),
    standards_title=Text("Main standards used", "本次测量所使用的主要计量器具"),
    record=record,
    results=results,
    model=lambda result: 'delta_"c" = (C_"c" - C_"R") \\/ C_"R" times 100 %',
    symbols={
        "u(Cc)": 'u(C_"c")',
        "u(CR)1": 'u(C_"R")_1',
        "u(CR)2": 'u(C_"R")_2',
        "u(CR)3": 'u(C_"R")_3',
        "u(Cs)": 'u(C_"S")',
        "u(b)": "u(b)",
    },
    conditions=lambda calibration: [(_VELOCITY, calibration.detail("velocity_m_s"))],
    interval=forms.ONE_YEAR,
)
