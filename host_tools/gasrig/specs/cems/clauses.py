"""The clauses that its conditions and standards cannot state."""

from fractions import Fraction

from gasrig.common.text import Text
from gasrig.model.checks import doubt
from gasrig.model.clauses import Clause, Verdict
from gasrig.model.readings import Block
from gasrig.specs.shared import clauses as shared

_MARK = Fraction(9, 10)  # of the certified value
_NEVER_THERE = Text(
    "it was timed to 90 % of {level} {unit}, but on that gas the instrument reads only {mean}, so"
    " it never got there. Was it timed to 90 % of the steady reading? If so, enter {word}.",
    "计时终点应为 {level} {unit} 的 90 %，而仪器对该气体的示值只有 {mean}，不可能达到。"
    "请确认是否误按稳定示值的 90 % 计时；如确未达到，请填“{word}”。",
)


def _mark_was_reached(block: Block, clause: str) -> Verdict:
    for rise in (each for each in block.all("rise_time") if each.values):
        steady = [e for name in ("error", "span_drift") if (e := block.at(name, rise.level))]
        if short := [each for each in steady if max(each.values) < _MARK * Fraction(rise.level)]:
            words = _NEVER_THERE.format(
                level=rise.reported_level,
                unit=block.unit,
                mean=short[0].reported_mean,
                word=Text("not_reached", "未达到"),
            )
            yield doubt(
                "unreached", words, block.name, rise.facts, short[0].facts, place=rise.place
            )


CLAUSES = (
    shared.adjustment("6.1", 80, required=True),
    shared.gas_flow("6.1"),
    Clause("6.4", "mark_reached", _mark_was_reached),
)
