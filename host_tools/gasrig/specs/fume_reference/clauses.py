"""The clauses that its conditions and standards cannot state."""

from math import sqrt
from statistics import fmean

from gasrig.common.text import Text
from gasrig.metrology.rounding import round_value
from gasrig.metrology.statistics import chance_excess, relative_deviation_percent
from gasrig.model.checks import doubt
from gasrig.model.clauses import Clause, Verdict, deviation
from gasrig.model.readings import Block, describe
from gasrig.specs.fume.clauses import DUCT_RANGE, at_its_level
from gasrig.specs.fume_reference.calculation import standard_concentration

_SAMPLES_PER_LEVEL = 3
_BY_CHANCE = 0.002


def _samples(block: Block, clause: str) -> Verdict:
    annex = Text(f"annex {clause}", f"附录 {clause} ")
    for samples in (*block.all("filter"), *block.all("extract")):
        if (count := len(samples.values)) < _SAMPLES_PER_LEVEL:
            message = Text(
                "{where}: {count} of the {wanted} samples that {annex} asks for.",
                "{where}只有 {count} 个样品，{annex}要求每个浓度点采样 {wanted} 次。",
            )
            where = describe(block, samples)
            yield deviation(
                message, where=where, count=count, wanted=_SAMPLES_PER_LEVEL, annex=annex
            )
        yield from at_its_level(block, samples, standard_concentration(samples, block), annex)


def _duct_as_budgeted(block: Block, clause: str) -> Verdict:
    """Six readings give s only to a third, so the rows are pooled, and chance is allowed for."""
    rows, assumed = block.all("duct_stability"), block.settings.figure("duct_instability")
    if not (rows and block.all("error")):
        return
    found = [relative_deviation_percent(each.values) for each in rows]
    degrees = sum(len(each.values) - 1 for each in rows)
    if sqrt(fmean(each**2 for each in found)) > assumed * chance_excess(degrees, _BY_CHANCE):
        message = Text(
            "the duct scatters by {found} %, but the budget takes {assumed} %."
            " Set {label} to the larger figure.",
            "烟道浓度的波动为 {found} %，不确定度评定却按 {assumed} % 计算。"
            "请将{label}改为较大的数值。",
        ).format(
            found=round_value(max(found), 1),
            assumed=round_value(assumed, 1),
            label=block.labels["duct_instability"],
        )
        worst = rows[found.index(max(found))]
        yield doubt("scatter", message, block.name, worst.facts, assumed, place=worst.place)


CLAUSES = (
    DUCT_RANGE,
    Clause("A", "samples", _samples),
    Clause("B.1.1", "duct_as_budgeted", _duct_as_budgeted),
)
