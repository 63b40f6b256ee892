"""Asks for a second opinion on a lone flow sensor, and on the tube after it."""

from decimal import Decimal

from gasrig.common.firmware_words import ROTAMETER
from gasrig.common.text import NO_TEXT, Text
from gasrig.plans.builder import Plan

_PATIENCE_S = 120
_READ = Text(
    "Type the flow in L/min that the rotameter {where}. It should be {flow}: if it is a tenth off,"
    " stop the run and find out why. With no rotameter, press Enter.",
    "输入{where}的流量（L/min），应为 {flow}；若相差十分之一以上，请停止运行并查明原因。"
    "未装转子流量计时直接按回车。",
)
_ALONE = Text("at the end of the gas line shows", "气路末端转子流量计所示")
_BRANCHES = Text("of each branch shows, added together", "各支路转子流量计合计")


def ask_rotameter(plan: Plan, flow_lpm: Decimal, *, branches: bool = False) -> None:
    """With nobody there the run goes on, and the record says when it was last done."""
    if not plan.by_hand:
        text = _READ.format(where=_BRANCHES if branches else _ALONE, flow=flow_lpm)
        plan.ask(ROTAMETER, text, None, NO_TEXT, _PATIENCE_S, optional="step")


def ask_rotameter_again(plan: Plan, flow_lpm: Decimal, *, branches: bool = False) -> None:
    """An item of its own, so that a power cut here costs no readings."""
    if not plan.by_hand:
        with plan.item(ROTAMETER, Text("Check of the flow", "流量核查")):
            plan.steady(
                "flow_lpm", 3, 3, 120, low=0.9 * float(flow_lpm), high=1.1 * float(flow_lpm)
            )
            ask_rotameter(plan, flow_lpm, branches=branches)
