"""The specification has no forms for annex A, so these follow its annexes D and E."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from gasrig.common.text import Text
from gasrig.metrology.rounding import decimal_places
from gasrig.metrology.units import MG_M3
from gasrig.model.readings import Block
from gasrig.model.result import Result
from gasrig.reports import forms
from gasrig.reports.calibration import Calibration
from gasrig.reports.forms import MEAN, Line, Outcomes, in_unit, readings_table, section, value
from gasrig.reports.parts import Label, Part, Row, Table, heading
from gasrig.specs.fume import forms as fume
from gasrig.specs.fume_reference.calculation import standard_concentration
from gasrig.specs.fume_reference.rows import ROWS

_STABILITY, _DEVIATION, _UNIFORMITY = (
    ROWS.item(name).label for name in ("duct_stability", "port_deviation", "port_uniformity")
)
_RELATIVE_DEVIATION = heading(Text("Relative standard deviation", "相对标准偏差"))
_PORT_HEADINGS = (fume.NOMINAL, heading(_DEVIATION), heading(_UNIFORMITY))


def _standard(result: Result) -> str:
    return result.figures["standard"]


def _rows_of(calibration: Calibration, block: Block, name: str, title: Text) -> Table | None:
    rows = sorted(block.all(name), key=lambda series: series.level)
    if not rows:
        return None
    return readings_table(
        [fume.NOMINAL],
        in_unit(title, rows[0].unit),
        [heading(MEAN, rows[0].unit)],
        [
            Line([each.reported_level], calibration.readings(each), [each.reported_mean])
            for each in rows
        ],
    )


def record(calibration: Calibration) -> Iterator[Part]:
    block, select = forms.only_block(calibration), calibration.analysis.select
    head = [
        fume.NOMINAL,
        heading(Label('Standard value $overline(C)_"S"$', '标准值 $overline(C)_"S"$'), MG_M3),
        heading(Label('Mean reading $overline(C)_"R"$', '显示值平均值 $overline(C)_"R"$'), MG_M3),
        heading(Label('Error $delta_"R"$', '示值误差 $delta_"R"$')),
    ]
    errors: list[Row] = [
        [each.series[0].reported_level, _standard(each), each.series[0].reported_mean, value(each)]
        for each in select("error")
    ]
    yield from section(
        calibration,
        ("1\u2002", forms.INDICATION_ERROR),
        "error",
        _rows_of(calibration, block, "error", Text("Reference monitor", "参比油烟监测仪显示值")),
        _rows_of(calibration, block, "extract", Text("Oil in the extracts", "萃取液浓度")),
        _rows_of(calibration, block, "filter", Text("Filter samples", "滤筒采样分析浓度")),
        Table([1] * 4, [head], errors),
    )
    yield from fume.largest_error(calibration)
    stability = readings_table(
        [fume.NOMINAL],
        fume.MEASURED,
        [heading(MEAN, MG_M3), _RELATIVE_DEVIATION],
        forms.result_lines(calibration, "duct_stability"),
    )
    yield from section(calibration, ("2\u2002", _STABILITY), "duct_stability", stability)
    yield from section(
        calibration,
        ("3\u2002", _DEVIATION),
        "port_deviation",
        _rows_of(
            calibration, block, "port_reference", Text("At the reference port", "参比采样口测量值")
        ),
        _rows_of(calibration, block, "port_test", Text("At the test port", "被检采样口测量值")),
        Table([1] * 3, [_PORT_HEADINGS], _port_rows(calibration)),
    )
    yield from fume.uncertainties(calibration, _standard)


def _port_rows(calibration: Calibration) -> list[Row]:
    return [
        [
            each.series[0].reported_level,
            value(each),
            value(calibration.beside(each, "port_uniformity")),
        ]
        for each in calibration.analysis.select("port_deviation")
    ]


def results(calibration: Calibration) -> Iterator[Part]:
    stabilities: list[Row] = [
        [each.series[0].reported_level, value(each)]
        for each in calibration.analysis.select("duct_stability")
    ]

    def standard(result: Result) -> str:
        amount = standard_concentration(result.series[1], forms.only_block(calibration))
        return forms.supported(result, amount, decimal_places(Decimal(_standard(result))))

    yield forms.results_table(
        calibration,
        fume.error_outcomes(calibration, standard),
        Outcomes(_STABILITY, "duct_stability", stabilities, [fume.NOMINAL, _RELATIVE_DEVIATION]),
        Outcomes(
            Text("Sampling ports", "采样口"),
            "port_deviation",
            _port_rows(calibration),
            _PORT_HEADINGS,
        ),
    )


FORMS = replace(
    fume.FORMS,
    record_title=Text("Raw Record: Reference Fume Monitor", "参比油烟监测仪校准原始记录"),
    record=record,
    results=results,
    model=lambda result: (
        'delta_"R" = (C_"R" - C_"S") \\/ C_"S" times 100 %, quad C_"S" = C V \\/ (Q t)'
    ),
    symbols={**fume.FORMS.symbols, **{each: each for each in ("u(C)", "u(V)", "u(Q)", "u(t)")}},
    interval=Text(
        "The reference monitor is to be calibrated at least once a month, and more often if it is"
        " used much.",
        "参比油烟监测仪的复校时间间隔不超过 1 个月，使用频繁时应缩短。",
    ),
    interval_is_advice=False,
)
