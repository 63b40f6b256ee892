"""The uncertainty budgets, as the raw record prints them."""

from collections.abc import Iterator
from decimal import ROUND_UP, Decimal

from gasrig.common.text import Text
from gasrig.metrology.budget import DISTRIBUTION_LABELS, Budget
from gasrig.model.result import Result
from gasrig.reports.calibration import Calibration
from gasrig.reports.forms import COLON, COMMA, COVERAGE, at_level, forms_of, stated_uncertainty
from gasrig.reports.parts import (
    Cell,
    Label,
    Paragraph,
    Part,
    Row,
    Section,
    Table,
    heading,
    symbol,
)

_INPUT_SYMBOLS = {"u(I)": "u(I)", "u(IR)": 'u(I_"R")'}  # of the 4-20 mA input
_RAISED = Text(
    "; that is less than the laboratory's CMC, which is reported: ",
    "；评定结果小于实验室的校准和测量能力（CMC），故取",
)
_METHOD = Label(
    "The inputs are uncorrelated. Each coefficient $c_i$ is in the result's unit over its input's."
    " The calculation uses unrounded figures, and only U is rounded, upwards, as it is reported.",
    "各输入量互不相关。灵敏系数 $c_i$ 的单位为结果的单位除以输入量的单位。"
    "计算过程不作修约，仅在报告时将扩展不确定度 U 向上修约。",
)


def budgets(calibration: Calibration) -> Iterator[Part]:
    analysis = calibration.analysis
    found = [(each, each.budget) for each in (*analysis.results, *analysis.as_found) if each.budget]
    if found:
        yield Paragraph(_METHOD, leads=True)
    last_model = None
    for result, budget in found:
        gas = f"{result.gas} " if result.gas else ""
        model = forms_of(calibration).model(result)
        if (gas, result.label, model) != last_model:
            yield Section((gas, result.label))
            lead = Text("Measurement model", "测量模型")
            yield Paragraph((lead, COLON, symbol(model)), leads=True)
            last_model = gas, result.label, model
        yield Section(
            (Text(f"{gas}at " if gas else "At ", f"{gas}校准点 "), at_level(result)), level=2
        )
        yield _table(calibration, result, budget)


def _table(calibration: Calibration, result: Result, budget: Budget) -> Table:
    head = [
        heading(Text("Term", "分量")),
        heading(Text("Source", "不确定度来源")),
        heading(Text("Type", "类别")),
        heading(Text("Distribution", "分布")),
        heading(Label("Standard\nuncertainty $u_i$", "标准不确定度 $u_i$")),
        heading(Label("Sensitivity\n$c_i$", "灵敏系数 $c_i$")),
        heading(symbol("abs(c_i) u_i"), budget.unit),
        heading(Text("Share of\nvariance", "方差占比")),
    ]
    rows: list[Row] = [
        [
            symbol({**_INPUT_SYMBOLS, **forms_of(calibration).symbols}[term.symbol]),
            Cell(term.source, role="words"),
            term.evaluation,
            DISTRIBUTION_LABELS[term.distribution],
            f"{_significant(term.u)} {term.unit}",
            f"{Decimal(_significant(term.sensitivity)).normalize():f}",
            _significant(term.contribution),
            f"{term.share_percent:.1f} %",
        ]
        for term in budget.terms
    ]
    total = (
        Label('Combined $u_"c"$', '合成标准不确定度 $u_"c"$'),
        f" = {_significant(budget.combined)} {budget.unit}",
        Text("; ", "；"),
        symbol('k u_"c"'),
        f" = {_before_rounding(budget.expanded, result)} {budget.unit}",
        _RAISED if result.raised_to_cmc else Text("; reported ", "；取"),
        stated_uncertainty(result),
        COMMA,
        COVERAGE,
    )
    rows.append([Cell(total, across=len(head), role="words")])
    return Table([16, 40, 10, 21, 29, 19, 18, 17], [head], rows)


def _significant(figure: float, digits: int = 3) -> str:
    return f"{Decimal(f'{figure:.{digits - 1}e}'):f}" if figure else "0"


def _before_rounding(expanded: float, result: Result) -> str:
    """With enough digits to show why it was rounded up: 2.001, not 2.00, beside a U of 2.1."""
    reported = Decimal(result.reported_uncertainty or 0)
    shown = [_significant(expanded, digits) for digits in range(3, 13)]
    leads_there = (each for each in shown if Decimal(each).quantize(reported, ROUND_UP) == reported)
    return next(leads_there, shown[0])
