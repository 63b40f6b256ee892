"""The raw record of annex B and the certificate's inner page of annex C."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from gasrig.common.text import Text
from gasrig.metrology.rounding import plain
from gasrig.metrology.units import PERCENT, SECONDS
from gasrig.model.readings import CONVERSION_PRESSURE, CONVERSION_TEMPERATURE, Block
from gasrig.model.result import Result
from gasrig.reports import adjustment, forms
from gasrig.reports.calibration import Calibration, scale
from gasrig.reports.forms import MEAN, Forms, Outcomes, entry, section, value
from gasrig.reports.parts import NOTHING, Cell, Label, Part, Row, Table, heading, symbol
from gasrig.specs.cems.rows import ROWS, is_high_range
from gasrig.specs.shared import items as shared

_RESPONSE_TIME = ROWS.item("response_time").label
_BESIDE = "\u2003"  # the form's cells are wide, so a reading's time stands on its line
_CERTIFIED = symbol('C_"s"')


def record(calibration: Calibration) -> Iterator[Part]:
    for number, title, item, table in (
        (1, adjustment.error_title(calibration), "error", _errors),
        (2, shared.REPEATABILITY, "repeatability", _repeatability),
        (3, _RESPONSE_TIME, "response_time", _response_times),
        (4, Text("Zero drift and span drift", "零点漂移和量程漂移"), "zero_drift", _drifts),
    ):
        tables = [table(calibration, block) for block in calibration.record.blocks]
        yield from section(
            calibration, (Text(f"{number}\u2002", f"{number}、"), title), item, *tables
        )


def _range_heading(block: Block) -> Cell:
    return heading(Text(f"{block.name} range", f"{block.name} 量程"))


def _under_range(block: Block, rows: Sequence[Row]) -> list[Row]:
    return [[Cell(scale(block), down=len(rows)), *rows[0]], *rows[1:]] if rows else []


def _stacked(calibration: Calibration, block: Block, item: str, result_symbol: str) -> Table:
    """The form lists a level's readings one under another."""
    rows: list[Row] = []
    for result in calibration.results(item, block):
        series = result.series[0]
        first, *others = calibration.readings(series, _BESIDE)
        level, mean, outcome = (
            Cell(each, down=len(series.readings))
            for each in (forms.level(series), series.reported_mean, value(result))
        )
        rows += [[level, first, mean, outcome], *([each] for each in others)]
    head = [
        _range_heading(block),
        *(
            heading(forms.in_unit(each, block.unit))
            for each in (_CERTIFIED, symbol("C_i"), symbol("overline(C)"))
        ),
        heading(symbol(result_symbol)),
    ]
    return Table([1.2, 1, 1, 1, 1], [head], _under_range(block, rows))


def _errors(calibration: Calibration, block: Block) -> Table:
    return _stacked(calibration, block, "error", "Delta C" if is_high_range(block) else "Delta C'")


def _repeatability(calibration: Calibration, block: Block) -> Table:
    return _stacked(calibration, block, "repeatability", 's_"r"')


def _response_times(calibration: Calibration, block: Block) -> Table:
    rows: list[Row] = []
    for result in calibration.results("response_time", block):
        transport, rise = result.series
        pairs = zip(
            *(calibration.readings(each, _BESIDE) for each in (transport, rise)), strict=True
        )
        first, *others = (
            [*pair, result.figures.get(f"trial_{number}", NOTHING)]
            for number, pair in enumerate(pairs, start=1)
        )
        depth = 1 + len(others)
        mean = Cell(forms.figure(result), down=depth)
        rows += [[Cell(forms.level(transport), down=depth), *first, mean], *others]
    head: list[Row] = [
        [
            heading(forms.in_unit(_CERTIFIED, block.unit), down=2),
            heading((f"{block.name} ", forms.in_unit(_RESPONSE_TIME, SECONDS)), across=4),
        ],
        [
            heading(Label("Transport $T_1$", "管线传输时间 $T_1$")),
            heading(Label("Rise $T_2$", "仪表响应时间 $T_2$")),
            heading(Label("Trial $T_1 \\/ 2 + T_2$", "测量值 $T_1 \\/ 2 + T_2$")),
            heading(MEAN),
        ],
    ]
    return Table([1.2, 1, 1, 1, 1], head, rows)


def _drifts(calibration: Calibration, block: Block) -> Table:
    rows: list[Row] = []
    for item, letter in (("zero_drift", "Z"), ("span_drift", "S")):
        for result in calibration.results(item, block):
            series = result.series[0]
            amounts = (_CERTIFIED, symbol(f"{letter}_0"), symbol(f"{letter}_n"))
            units = [heading(forms.in_unit(each, block.unit)) for each in amounts]
            rows.append([*units, heading(symbol(f"Delta {letter}_n"))])
            gas = forms.level(series) if series.level else forms.ZERO_GAS
            rows.append([gas, *calibration.readings(series, _BESIDE), value(result)])
    if rows:
        rows = [[_range_heading(block), *rows[0]], *_under_range(block, rows[1:])]
    return Table([1.2, 1, 1, 1, 1], [], rows)


def _common_unit(calibration: Calibration) -> str:
    units = {block.unit for block in calibration.record.blocks}
    return units.pop() if len(units) == 1 else ""


def _by_gas(calibration: Calibration, item: str) -> list[Row]:
    """Five columns, of which the first names the gas."""
    rows: list[Row] = []
    for block in calibration.record.blocks if calibration.analysis.select(item) else ():
        results = calibration.results(item, block)
        lines = [_cells(each, len(results) == 1, not _common_unit(calibration)) for each in results]
        first, *others = lines or [[Cell(calibration.absence(item, block), across=4)]]
        gas = block.name or "", ("\n", scale(block)) if item == "error" else ""
        rows += [[Cell(gas, down=1 + len(others)), *first], *others]
    return rows


def _cells(result: Result, alone: bool, with_unit: bool) -> Row:
    series = result.series[0]
    if result.item == "error":
        figures = (series.reported_level, forms.mean(result))
        amounts = [f"{each} {series.unit}" if with_unit else each for each in figures]
        return [*amounts, value(result), forms.stated_uncertainty(result)]
    if alone:
        return [Cell(value(result), across=4)]
    return [forms.at_level(result), Cell(value(result), across=3)]


def results(calibration: Calibration) -> Iterator[Part]:
    headings = [
        heading(Text("Gas and range", "气体及量程")),
        heading(Text("Reference gas", "标准气体\n浓度值"), _common_unit(calibration)),
        heading(Text("Mean reading", "示值平均值"), _common_unit(calibration)),
        heading(shared.ERROR),
        forms.uncertainty_heading(""),
    ]
    yield forms.results_table(
        calibration,
        *adjustment.outcomes(calibration),
        Outcomes(
            adjustment.error_title(calibration), "error", _by_gas(calibration, "error"), headings
        ),
        *(
            Outcomes(item.label, item.name, _by_gas(calibration, item.name))
            for item in ROWS.items[1:]
        ),
    )


def _conditions(calibration: Calibration) -> Iterator[forms.Box]:
    """Note 2 of table 1, unless the job converted its units at another state."""
    settings = calibration.record.settings
    kelvin = (settings.number(CONVERSION_TEMPERATURE) or 0) + Decimal("273.15")
    kilopascal = settings.number(CONVERSION_PRESSURE) or Decimal(0)
    state = Text(
        "mass concentrations are of dry gas at {kelvin} K and {kilopascal} kPa",
        "质量浓度均为{kelvin} K、{kilopascal} kPa状态下的干烟气浓度",
    )
    yield (
        Text("Reference state", "参比状态"),
        state.format(kelvin=plain(kelvin), kilopascal=plain(kilopascal)),
    )


def _model(result: Result) -> str:
    if result.unit == PERCENT:
        return 'Delta C = (overline(C) \\/ C_"s" - 1) times 100 %'
    return 'Delta C\' = (overline(C) - C_"s") \\/ R times 100 %'


FORMS = Forms(
    record_title=Text(
        "Raw Record: Flue Gas HCl and CO Monitoring System",
        "烟气 HCl、CO 连续监测系统校准原始记录",
    ),
    record_head=(
        (entry("date", "Date", "校准日期"), entry("record_number", "Record number", "记录编号")),
        (entry("certificate_number", "Certificate number", "证书编号"),),
        (entry("customer", "Customer", "委托方名称"), entry("calibrator", "Calibrator", "校准员")),
        (entry("customer_address", "Address", "委托方地址"), entry("checker", "Checker", "核验员")),
        (entry("instrument", "Instrument", "样品名称"), entry("model", "Model", "型号/规格")),
        (
            entry("manufacturer", "Manufacturer", "制造厂/商"),
            entry("serial_number", "Serial number", "出厂编号"),
        ),
        (entry("place", "Place", "校准地点"),),
        (
            entry("ambient_c", "Temperature", "环境温度"),
            entry("humidity_rh", "Relative humidity", "相对湿度"),
        ),
        (entry("remarks", "Remarks", "备注"),),
        (entry("basis", "Specification", "依据技术文件"),),
    ),
    standards_title=Text("Standards used", "本次校准所用的校准器具"),
    record=record,
    results=results,
    model=_model,
    symbols={"u(C)": "u(overline(C))", "u(Cs)": 'u(C_"s")'},
    conditions=_conditions,
    interval=forms.ONE_YEAR,
)
