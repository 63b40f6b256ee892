"""Clauses that several specifications have alike. Each function declares one, by its figures."""

from decimal import Decimal
from fractions import Fraction

from gasrig.common.text import Text
from gasrig.metrology.rounding import plain, round_value
from gasrig.metrology.statistics import chance_excess, relative_deviation_percent
from gasrig.metrology.units import L_MIN
from gasrig.model.checks import doubt, error
from gasrig.model.clauses import Clause, Verdict, deviation, statement, unchecked
from gasrig.model.readings import Block, Series, of_gas
from gasrig.model.settings import GAS_FLOW
from gasrig.model.terms import number_setting

MANUAL_FLOW = number_setting(
    "manual_flow_l_min",
    Text("Flow that the instrument's manual asks for", "说明书规定的流量"),
    L_MIN,
    (0.01, 100),
    aliases=("仪器设定采样流量",),
    hint=Text("if it states one", "说明书有规定时填写"),
)

_ABOUT = Decimal("0.2")  # of a multiple, which a clause gives as "about"
_SIGNALS = ("sound", "light", "vibration")
_FLOW_SLACK = Decimal("0.1")
_LEAST_PUMP_L_MIN = Decimal("0.1")  # no instrument's pump draws less


def appearance(number: str) -> Clause:
    def judge(block: Block, clause: str) -> Verdict:
        if not block.settings.is_known("appearance"):
            yield unchecked(Text("Appearance", "外观"), clause)

    return Clause(number, "appearance", judge)


def gas_flow(number: str, usual_l_min: tuple[Decimal, Decimal] | None = None) -> Clause:
    """The manual's flow or, for an instrument with no pump, the clause's own lowest and highest.

    A pumped instrument may be given more than it draws, as the rest leaves by the bypass.
    """

    def judge(block: Block, clause: str) -> Verdict:
        flow, manual = (block.settings.number(each.name) for each in (GAS_FLOW, MANUAL_FLOW))
        if flow is None:
            return
        has_bypass = usual_l_min is None or block.settings.text("sampling") == "pumped"
        if manual:
            low, high = manual * (1 - _FLOW_SLACK), manual * (1 + _FLOW_SLACK)
            asked = Text("the manual's {manual} L/min", "按说明书规定的 {manual} L/min")
        elif usual_l_min and not has_bypass:
            low, high = usual_l_min
            asked = Text(
                "{low} to {high} L/min, unless the instrument is pumped or its manual says"
                " otherwise",
                "为（{low}～{high}）L/min（泵吸式或说明书另有规定的除外）",
            )
        else:
            low = high = _LEAST_PUMP_L_MIN
            asked = Text("all that the instrument draws", "满足仪器的采样流量")
        if flow < low or (flow > high and not has_bypass):
            message = Text(
                "Gas flow was {flow} L/min; §{clause} asks for {asked}.",
                "通气流量为 {flow} L/min，规范 {clause} 要求{asked}。",
            )
            asked = asked.format(manual=manual and plain(manual), low=plain(low), high=plain(high))
            yield deviation(message, flow=plain(flow), clause=clause, asked=asked)

    return Clause(number, "gas_flow", judge)


def adjustment(number: str, percent: int | Decimal, *, required: bool = False) -> Clause:
    """The span is adjusted at this percentage of full scale, so it must then read about right."""

    def judge(block: Block, clause: str) -> Verdict:
        adjusted = block.was_adjusted
        if required and block.series and adjusted is None:
            yield unchecked(of_gas(block, Text("Adjustment", "仪器的调整")), clause)
        if required and block.series and adjusted is False:
            message = Text(
                "The instrument was not adjusted before it was calibrated, as §{clause} asks.",
                "校准前未按规范 {clause} 的要求调整仪器。",
            )
            yield deviation(of_gas(block, message), clause=clause)
        point = block.scale * percent / 100
        near = [each for each in block.all("error") if abs(each.level - point) <= block.scale / 10]
        for series in near if adjusted else ():
            yield from off_although_adjusted(block, series, Fraction(series.level), 10)

    return Clause(number, "adjustment", judge)


def off_although_adjusted(block: Block, series: Series, true: Fraction, percent: int) -> Verdict:
    if abs(series.median - true) > max(true * percent / 100, 2 * Fraction(block.resolution or 0)):
        message = Text(
            "the instrument was adjusted, yet reads {mean} {unit}, which is {off} %"
            " off. Were these readings taken before the adjustment, or on another gas?",
            "仪器已经调整，示值却为 {mean} {unit}，相差 {off} %。"
            "请确认这些读数是否取自调整之前，或所用气体是否有误。",
        )
        off = round_value((series.mean / true - 1) * 100, 0)
        words = message.format(mean=series.reported_mean, unit=series.unit, off=off)
        yield doubt("adjusted", words, block.name, series.facts, place=series.place)


def repeatability_of_standard(
    block: Block, series: Series, clause: str, whose: Text, limit: str, by_chance: float
) -> Verdict:
    """Scatter that chance could explain, as often as `by_chance`, is no deviation."""
    scatter = relative_deviation_percent(series.values)
    figures = {"level": f"{series.reported_level} {block.unit}", "scatter": round_value(scatter, 2)}
    if scatter > chance_excess(len(series.values) - 1, by_chance) * float(limit):
        message = Text(
            "At {level} the {whose}'s repeatability was {scatter} %; §{clause} asks for at most"
            " {limit} %.",
            "{whose}在 {level} 的重复性为 {scatter} %，规范 {clause} 要求不大于 {limit} %。",
        )
        yield deviation(message, **figures, whose=whose, clause=clause, limit=limit)
    elif scatter > Fraction(limit):
        message = Text(
            "At {level}, {count} readings give the {whose} a repeatability of {scatter} % against"
            " the {limit} % of §{clause}, which is too near to decide.",
            "{whose}在 {level} 的 {count} 次读数得重复性 {scatter} %，"
            "规范 {clause} 的限值为 {limit} %，尚不足以判定。",
        )
        count = len(series.values)
        yield statement(message, **figures, whose=whose, clause=clause, limit=limit, count=count)


def alarm_gas(number: str, times: Decimal) -> Clause:
    """The alarm is tried with gas of about this many times its setting."""

    def judge(block: Block, clause: str) -> Verdict:
        gas = block.settings.number("alarm_gas")
        for series in block.all("alarm"):
            figures = {"gas": gas and plain(gas), "setting": plain(series.level)}
            if gas is None:
                yield unchecked(Text("The gas for the alarm test", "报警用标准气体浓度"), clause)
            signals = (block.settings.text(f"alarm_{each}") for each in _SIGNALS)
            if series.outcome and "works" in signals:
                message = Text(
                    "it did not alarm, yet its sound, light or vibration is said to work.",
                    "填为“未报警”，声、光或振动报警却填为正常。请核对。",
                )
                yield doubt("alarm", message, series.facts, "works", place=series.place)
            if gas is None and series.outcome:
                message = Text(
                    "it did not alarm, and nothing shows that the gas was over its setting. Give"
                    " {label}.",
                    "仪器未报警，但无法确定所用气体的浓度高于报警设定值。请填写{label}。",
                ).format(label=block.labels["alarm_gas"])
                yield doubt("alarm-gas", message, series.facts, place=series.place)
            elif gas and gas <= series.level:
                message = Text(
                    "Gas of {gas} {unit} cannot test an alarm that is set at {setting} {unit}."
                    " §{clause} asks for about {times} times the setting.",
                    "浓度为 {gas} {unit} 的气体无法检验设定值为 {setting} {unit} 的报警功能，"
                    "规范 {clause} 要求约为设定值的 {times} 倍。",
                ).format(**figures, unit=block.unit, clause=clause, times=plain(times))
                yield error("alarm-gas", message, series.level)
            elif gas and abs(gas / series.level - times) > _ABOUT * times:
                # Released logs hold this very sentence, which must not be printed twice.
                message = Text(
                    "The alarm was tested with {share:.1f} times its setting; §{clause} asks for"
                    " about {times}.",
                    "报警功能所用标准气体浓度为报警设定值的 {share:.1f} 倍，"
                    "{clause} 规定约为 {times} 倍。",
                )
                share = float(gas) / float(series.level)
                yield deviation(message, share=share, clause=clause, times=plain(times))

    return Clause(number, "alarm_gas", judge)
