"""What a specification's formulas find in the readings of one gas."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import sqrt

from gasrig.common.text import Text, located
from gasrig.metrology.budget import Budget, Input, at_least_resolution, rectangular
from gasrig.metrology.limits import Comparison
from gasrig.metrology.rounding import decimal_places, round_uncertainty, round_value
from gasrig.metrology.statistics import bessel_deviation, chance_excess
from gasrig.metrology.units import CELSIUS, PERCENT, PERCENT_FS
from gasrig.model.checks import Check, doubt, error
from gasrig.model.clauses import Finding
from gasrig.model.readings import Block, Series, describe
from gasrig.model.result import NotCalibrated, Result
from gasrig.model.rows import Rows
from gasrig.model.settings import all_settings
from gasrig.model.terms import Item, Outcome

AS_FOUND = "as_found"
# Of an ADS1115 across 120 Ω of 0.1 %. docs/formulas.md derives it.
USUAL_LOOP_MPE_PERCENT = Decimal("0.3")
_SMALL_SCALE = 10  # up to this, 0.1 is a hundredth of the full scale or more
_FINEST_GUESS = 3  # decimals. More than that are a formula's, and no display's.
_FINEST_MEAN = 9
_FAR_OUT = 3  # reference limits
_MATTERS = 1.1  # a term that would raise U by this factor must not be left out
_UNCOVERED = 1.4  # the same for scatter
_BY_CHANCE = 0.02  # how often a few readings may scatter more than is allowed for


class Findings:
    """Collects what a specification's `calculate` finds in one block."""

    def __init__(
        self, specification: Rows, block: Block, cmc: Callable[[Series, str], float]
    ) -> None:
        """`cmc` gives the least U that may be reported for a row, in a unit."""
        self._specification = specification
        self._block = block
        self._cmc = cmc
        self._reasons: dict[str, tuple[Text, bool]] = {}
        self._unstated: dict[str, str] = {}  # by symbol, the resolutions that a budget lacked
        self.results: list[Result] = []
        self.as_found: list[Result] = []
        self.deviations: list[Text] = []
        self.not_checked: list[Text] = []
        self.remarks: list[Finding] = []
        self.checks: list[Check] = []
        self.notes: list[Text] = []

    def add(
        self,
        item: str,
        series: Sequence[Series],
        value: Fraction | Outcome,
        unit: str,
        *,
        places: int = 1,
        reference: Comparison | None = None,
        budget: Budget | None = None,
        figures: Mapping[str, str] | None = None,
    ) -> None:
        """Round and keep a result, at the level of the first of `series`."""
        display = self._display_places(series[0], places) if unit == series[0].unit else 0
        places = max(places, display)
        uncertainty = reported_uncertainty = None
        if budget is not None:
            uncertainty = max(budget.expanded, self._cmc(series[0], budget.unit))
            finest = max(2 if budget.unit == CELSIUS else 1, display if budget.unit == unit else 0)
            reported_uncertainty, last_place = round_uncertainty(uncertainty, finest)
            if budget.unit == unit:
                places = last_place
            for symbol, combined in budget.if_coarse.items():
                if combined > _MATTERS * budget.combined:
                    self._need_resolution(self._unstated[symbol])
        mean_places = None
        if budget is not None and uncertainty:
            one = {PERCENT: series[0].level / 100, PERCENT_FS: self._block.scale / 100}
            if budget.unit not in one:
                mean_places = last_place
            elif size := uncertainty * float(one[budget.unit]):
                mean_places = round_uncertainty(size, _FINEST_MEAN)[1]
        declared = self._item(item)
        results = self.as_found if item == AS_FOUND else self.results
        results.append(
            Result(
                item=item,
                label=declared.label,
                clause=declared.clause,
                gas=self._block.name,
                level=float(series[0].level),
                level_unit=series[0].level_unit,
                reported_level=series[0].reported_level,
                value=None if isinstance(value, Outcome) else float(value),
                unit=unit,
                reported=value.value if isinstance(value, Outcome) else round_value(value, places),
                uncertainty=uncertainty,
                raised_to_cmc=budget is not None and uncertainty != budget.expanded,
                uncertainty_unit=None if budget is None else budget.unit,
                reported_uncertainty=reported_uncertainty,
                within_reference=None if reference is None else reference.within,
                reference_limit=None if reference is None else reference.limit,
                budget=budget,
                outcome=value if isinstance(value, Outcome) else None,
                series=tuple(series),
                figures=figures or {},
                mean_places=mean_places,
            )
        )
        if declared.doubted_far_out and reference and reference.share > _FAR_OUT:
            message = Text(
                "{item} is {value}, against a reference limit of {limit}. Check the readings.",
                "{item}为 {value}，而参考指标为 {limit}。请核对读数。",
            )
            shown = results[-1].say("en")
            words = message.format(item=declared.label, value=shown, limit=reference.limit)
            self.doubt("far-out", series[0], words, item, [each.facts for each in series])

    def _item(self, name: str) -> Item:
        if name != AS_FOUND:
            return self._specification.item(name)
        label = Text("Error before adjustment", "调整前示值误差")
        return Item(name, label, self._specification.series_kind(name).clause)

    def _display_places(self, series: Series, usual: int) -> int:
        """The last digit of the display that a row was read from."""
        block, unit = self._block, series.kind.reading.unit
        setting = {None: "resolution", CELSIUS: "thermometer_resolution_c"}.get(unit)
        if setting and (resolution := block.settings.number(setting)):
            return decimal_places(resolution.normalize())
        if unit is None and usual == 1 and block.scale <= _SMALL_SCALE:
            written = (each.places for each in block.series if each.unit == series.unit)
            return min(max(written), _FINEST_GUESS)
        return 0

    def add_largest(self, item: str, of: str) -> None:
        """Repeat, as `item`, the result of `of` that is largest in magnitude."""
        candidates = [result for result in self.results if result.item == of]
        if candidates:
            self.results.append(
                replace(
                    max(candidates, key=lambda result: abs(result.value or 0)),
                    item=item,
                    label=self._specification.item(item).label,
                    level=None,
                    level_unit=None,
                    reported_level=None,
                    uncertainty=None,
                    raised_to_cmc=False,
                    uncertainty_unit=None,
                    reported_uncertainty=None,
                    budget=None,
                )
            )

    def deviate(self, en: str, zh: str) -> None:
        self.deviations.append(Text(en, zh))

    def doubt(self, topic: str, series: Series, message: Text, *facts: object) -> None:
        about = self._block.name, series.facts, *facts
        self.checks.append(doubt(topic, message, *about, place=series.place))

    def error(self, topic: str, message: Text, *facts: object) -> None:
        self.checks.append(error(topic, message, self._block.name, *facts))

    def explain_absence(self, item: str, reason: Text, *, applicable: bool = True) -> None:
        """Say why `item` is not calibrated, should it end with no result."""
        self._reasons[item] = reason, applicable

    def question_scatter(self, series: Series, budget: Budget, sensitivity: Fraction) -> None:
        """For a row whose mean is in a result, while its own scatter is not in the budget."""
        if len(series.values) < 2:
            return
        s = bessel_deviation(series.values)
        step = float(self._block.resolution or 0) if series.unit == self._block.unit else 0
        variance = float(s) ** 2 - max(step, 10.0**-series.places) ** 2 / 12
        variance /= chance_excess(len(series.values) - 1, _BY_CHANCE) ** 2
        if study := self._block.at(f"{series.name}_study", series.level):  # that much is covered
            variance -= float(bessel_deviation(study.values)) ** 2
        u = sqrt(max(variance, 0) / len(series.values)) * float(sensitivity)
        if sqrt(budget.combined**2 + u**2) > _UNCOVERED * budget.combined:
            message = Text(
                "the {label} readings scatter by s = {s} {unit}, which the uncertainty budget does"
                " not cover. Check them, or measure again.",
                "{label}的读数分散性较大（s = {s} {unit}），不确定度评定未涵盖这一分散性。"
                "请核对读数或重新测量。",
            ).format(label=series.label, s=round_value(s, series.places + 1), unit=series.unit)
            self.doubt("scatter", series, message)

    def as_read(
        self, term: Input, series: Series, setting: str = "resolution", loop: str = "loop_span"
    ) -> Input:
        """A repeatability term, with what the display and the current input add to it."""
        resolution = self._block.settings.number(setting)
        if resolution is None:
            self._unstated[term.symbol] = setting
            term = replace(term, unstated_u=10.0**-series.places / sqrt(12))
        if resolution is None and term.u == 0:
            where = describe(self._block, series)
            label = all_settings(self._specification)[setting].label
            self.deviate(
                f"{where.en}: the readings are all alike and the {label.en.lower()} is not given,"
                " so the uncertainty budget lacks a term for the resolution.",
                f"{where.zh}：各次读数相同且未给出{label.zh}，不确定度评定中缺少分辨力分量。",
            )
            self._need_resolution(setting)
        term = at_least_resolution(term, resolution)
        return replace(term, corrections=self._loop_error(term, loop))

    def _need_resolution(self, setting: str) -> None:
        message = Text(
            "{label} is not given, and the readings vary too little to stand for it, so U would be"
            " too small. Enter the display's last digit.",
            "未填写{label}，而读数的变化太小，不足以反映分辨力的影响，不确定度会偏小。"
            "请填写示值的最小变化量。",
        ).format(label=self._block.labels[setting])
        self.error("resolution", located(self._block.name, message), setting)

    def _loop_error(self, reading: Input, loop: str) -> tuple[Input, ...]:
        settings = self._block.settings
        if (span := settings.span(loop)) is None or span[0] == span[1]:
            return ()
        per_ma = float(span[1] - span[0]) / 16
        current_ma = 4 + (reading.estimate - float(span[0])) / per_ma
        fixed_ma, percent = settings.number("loop_mpe_ma"), settings.number("loop_mpe_percent")
        if not (fixed_ma or percent):
            percent = USUAL_LOOP_MPE_PERCENT
            message = Text(
                "No error limit is given for the 4-20 mA input, so the budget takes {percent} % of"
                " the current.",
                "未给出电流输入通道的最大允许误差，不确定度评定按电流值的 {percent} % 计算。",
            )
            self.notes.append(message.format(percent=percent))
        limit_ma = float(fixed_ma or 0) + abs(current_ma) * float(percent or 0) / 100
        source = Text("4-20 mA input", "电流输入通道")
        symbol = "u(IR)" if loop.startswith("reference") else "u(I)"
        return (rectangular(symbol, source, 0, limit_ma * per_ma, reading.unit),)

    def gas_uncertainty_percent(self, series: Series) -> Decimal:
        """The cylinder's U, or the most that the specification allows if none is given."""
        block = self._block
        given = block.gas_percents.get(series.level) or block.settings.number("gas_uncertainty")
        if given is not None:
            return given
        gas = block.gas
        if gas.uncertainty_limit_percent is None:
            raise ValueError(f"{gas.name} has no reference material")
        self.notes.append(
            Text(
                "No {label} is given for {gas}, so the budget takes the specification's"
                " {limit} %. Enter the figure on the cylinder's certificate.",
                "{gas}未填写{label}，不确定度评定按规范的 {limit} % 计算。"
                "请填写标准气体证书上的数值。",
            ).format(
                label=block.labels["gas_uncertainty"],
                gas=Text(gas.name, gas.label.zh),
                limit=gas.uncertainty_limit_percent,
            )
        )
        return gas.uncertainty_limit_percent

    def in_order(self) -> list[Result]:
        order = [item.name for item in self._specification.items]
        return sorted(self.results, key=lambda each: (order.index(each.item), each.level or 0))

    def not_calibrated(self) -> list[NotCalibrated]:
        done = {result.item for result in self.results}
        absent = []
        for item in self._specification.items:
            if item.name not in done:
                reason, applicable = self._reasons.get(item.name, (_NO_READINGS, True))
                absent.append(
                    NotCalibrated(
                        item=item.name,
                        label=item.label,
                        gas=self._block.name,
                        reason=reason,
                        applicable=applicable,
                    )
                )
        return absent


_NO_READINGS = Text("no readings", "无测量数据")
