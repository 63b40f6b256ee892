"""The clauses that its conditions and standards cannot state."""

from decimal import Decimal
from fractions import Fraction

from gasrig.common.text import Text
from gasrig.metrology.rounding import plain, round_value
from gasrig.metrology.units import MG_L
from gasrig.model.checks import doubt
from gasrig.model.clauses import Clause, Verdict, deviation, unchecked
from gasrig.model.readings import Block, Series
from gasrig.specs.shared import clauses as shared

# Tables 1 and 2 have one figure at 0.1 mg/L, and another at 0.4 and 0.6 mg/L.
_LOW_POINT_BELOW_MG_L = Decimal("0.25")
_HUMIDITY_SWING_RH = 10
_COARSEST_RESOLUTION_MG_L = Decimal("0.001")
LEAST_FLOW_L_MIN = 15
_FLOW_METER_TOP_L_MIN = 36
# How far from a straight line a precision analyser is believed to be: a share, and an offset.
_BEND, _OFFSET_MG_L = Fraction("0.05"), Decimal("0.005")
_ANALYSER = Text("precision analyser", "精密酒检仪")


def is_low_point(series: Series, block: Block) -> bool:
    return series.level < block.convert(_LOW_POINT_BELOW_MG_L, MG_L)


def _humidity_swing(block: Block, clause: str) -> Verdict:
    if not (humidity := block.settings.span("humidity_rh")):
        return
    swing = (humidity[1] - humidity[0]) / 2
    if swing > _HUMIDITY_SWING_RH:
        message = Text(
            "Relative humidity swung by ±{swing} %; §{clause} allows ±{most} %.",
            "湿度波动为 ±{swing} %RH，规范 {clause} 要求不超过 ±{most} %RH。",
        )
        yield deviation(message, swing=plain(swing), clause=clause, most=_HUMIDITY_SWING_RH)
    elif not swing:
        yield unchecked(Text("Swing of the humidity", "湿度波动"), clause)


def _analyser(block: Block, clause: str) -> Verdict:
    """Its repeatability shows in its readings of the reference gas, which does not vary."""
    standards, step = block.all("standard"), block.resolution
    if step and step > block.convert(_COARSEST_RESOLUTION_MG_L, MG_L):
        message = Text(
            "The precision analyser's resolution was {step}; §{clause} asks for 0.001 mg/L.",
            "精密酒检仪分辨力为 {step}，规范 {clause} 要求不大于 0.001 mg/L。",
        )
        yield deviation(message, step=f"{plain(step)} {block.unit}", clause=clause)
    if (standards or block.all("stability")) and not step:
        yield unchecked(Text("The precision analyser's resolution", "精密酒检仪分辨力"), clause)
    if block.all("stability") and not standards:
        yield unchecked(Text("The precision analyser's repeatability", "精密酒检仪重复性"), clause)
    for each in standards:
        limit = "1.5" if is_low_point(each, block) else "0.5"
        yield from shared.repeatability_of_standard(block, each, clause, _ANALYSER, limit, 0.01)


def _cylinders_agree(block: Block, clause: str) -> Verdict:
    """A cylinder that is not what its label says would pass its error on to the equipment."""
    gains = [(each, each.median / Fraction(each.level)) for each in block.all("standard")]
    offset = block.convert(_OFFSET_MG_L, MG_L)
    for series, gain in gains if len(gains) > 1 else ():
        if all(
            abs(gain - other_gain) > _BEND * other_gain + Fraction(offset / series.level)
            for other, other_gain in gains
            if other is not series
        ):
            message = Text(
                "the gas of {level} {unit} reads {mean}, which is out of line with the other"
                " cylinders. Check its label and its line.",
                "{level} {unit} 标准气体的响应值为 {mean}，与其他各瓶不成比例。请核对气瓶和气路。",
            ).format(level=series.reported_level, unit=block.unit, mean=series.reported_mean)
            yield doubt("level", message, block.name, series.facts, place=series.place)


def _outlet_flow(block: Block, clause: str) -> Verdict:
    for flow in block.all("flow"):
        if (least := min(Fraction(flow.level), flow.mean)) < LEAST_FLOW_L_MIN:
            message = Text(
                "The outlet flow was {flow} L/min; §{clause} asks for at least {least} L/min.",
                "出口流量为 {flow} L/min，规范 {clause} 要求不小于 {least} L/min。",
            )
            yield deviation(
                message, flow=round_value(least, 2), clause=clause, least=LEAST_FLOW_L_MIN
            )


def _flow_in_range(block: Block, clause: str) -> Verdict:
    if any(max(each.values) > _FLOW_METER_TOP_L_MIN for each in block.all("flow")):
        message = Text(
            "The outlet flow went above the flow meter's range in §{clause}, 6 to 36 L/min.",
            "出口流量超出规范 {clause} 规定的流量计测量范围（6～36）L/min。",
        )
        yield deviation(message, clause=clause)


CLAUSES = (
    Clause("5.1.2", "humidity_swing", _humidity_swing),
    Clause("5.2.3", "analyser_scatter", _analyser),
    Clause("5.2.5", "flow_in_range", _flow_in_range),
    shared.appearance("6.1.1"),
    Clause("6.2.1", "cylinders_agree", _cylinders_agree),
    Clause("6.5", "outlet_flow", _outlet_flow),
)
