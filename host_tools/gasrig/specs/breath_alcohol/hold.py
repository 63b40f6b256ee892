"""The breath rig holding 34 °C and 16 L/min on zero air, from cold."""

from decimal import Decimal

from gasrig.plans.builder import Plan
from gasrig.plans.job import Job
from gasrig.specs.breath_alcohol.procedure import hold_outlet

HOLD = "hold"
_MOST_TRACE_LINES = 3000


def hold_plan(minutes: float) -> Plan:
    """Gives a plan that only holds the outlet's temperature and flow for so long."""
    plan = Plan("breath", Job(spec=HOLD))
    plan.trace_s = max(1, round(60 * minutes / _MOST_TRACE_LINES))
    hold_outlet(plan, Decimal(16))
    plan.wait(60 * minutes)
    return plan
