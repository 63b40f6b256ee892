"""Reference gas that a diluter makes from one strong cylinder."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from gasrig.analysis.cylinders import by_id, conversion
from gasrig.analysis.figures import certified_value, holds, kind_of
from gasrig.analysis.standard_figures import gas_uncertainty, relative_uncertainty
from gasrig.common.errors import BadValueError
from gasrig.common.spelling import quoted
from gasrig.common.text import Text
from gasrig.metrology.rounding import plain
from gasrig.model import settings
from gasrig.model.checks import Check, error
from gasrig.model.clauses import Finding, deviation, statement
from gasrig.model.readings import Block, of_gas
from gasrig.model.standards import Kind, Standard

DILUTION = settings.DILUTION.name
_UNKNOWN = Text(
    "no standard has the ID {typed}. Add it to the standards (give the lab file with `--lab`).",
    "没有识别号为{typed}的标准器。请先登记该标准器（用 `--lab` 指定实验室文件）。",
)
_NO_CYLINDER = Text(
    "{typed} is no cylinder of {gas} with one certified value and its uncertainty.",
    "{typed}不是具有唯一标准值和不确定度的{gas}标准气体。",
)
_NO_DILUTER = Text(
    "{typed} is no diluter with a relative uncertainty or error limit.",
    "{typed}不是具有相对不确定度或相对最大允许误差的气体稀释装置。",
)
_MADE = Text(
    "The gas was diluted from {cylinder} ({span}, Urel = {gas} %) by {diluter} (Urel = {ratio} %)."
    " The root of the sum of their squares is Urel = {both} %, k = 2.",
    "所用标准气体由{cylinder}（{span}，Urel = {gas} %）经{diluter}（Urel = {ratio} %）稀释得到，"
    "按方和根合成为 Urel = {both} %，k = 2。",
)
_NOT_ALLOWED = Text(
    "The reference gas was diluted; §{clause} asks for certified gas.",
    "所用标准气体经过稀释，规范 {clause} 要求使用有证气体标准物质。",
)
_TOO_STRONG = Text(
    "{level} {unit} cannot be made by diluting {cylinder}, which holds {span}.",
    "{cylinder}的浓度为 {span}，稀释后不可能得到 {level} {unit}。",
)
_CONFLICT = Text(
    "{label} is {stated} %, but the cylinder and the diluter give {both} %. Leave the row blank.",
    "{label}填为 {stated} %，而气瓶与稀释装置合成为 {both} %。请将此行留空。",
)
UNSTATED = Text(
    "A diluter is listed ({name}), and the levels have no cylinders of their own. If it made them,"
    " U is too small: name the cylinder and the diluter in a row {label}.",
    "标准器中列有{name}，而各校准点没有对应的气瓶。如果所用气体是稀释得到的，不确定度会偏小："
    "请添加一行{label}，填写气瓶和稀释装置的识别号。",
)


class Dilution(NamedTuple):
    cylinder: Standard
    diluter: Standard
    content: Decimal  # of the cylinder, in the block's unit
    cylinder_percent: Decimal  # k = 2, as are the others
    diluter_percent: Decimal

    @property
    def percent(self) -> Decimal:
        return (self.cylinder_percent**2 + self.diluter_percent**2).sqrt()

    def findings(self, block: Block) -> Iterator[Finding]:
        figures = self.cylinder_percent, self.diluter_percent, self.percent
        gas, ratio, both = (plain(round(each, 2)) for each in figures)
        yield statement(
            of_gas(block, _MADE),
            cylinder=self.cylinder.title,
            span=self.cylinder.measuring_range,
            diluter=self.diluter.title,
            gas=gas,
            ratio=ratio,
            both=both,
        )
        if not block.gas.may_be_diluted:
            yield deviation(of_gas(block, _NOT_ALLOWED), clause=block.gas.uncertainty_clause)

    def checks(self, levels: Sequence[Decimal], block: Block) -> Iterator[Check]:
        if (level := max(levels)) > self.content:
            said = {"cylinder": self.cylinder.title, "span": self.cylinder.measuring_range}
            words = _TOO_STRONG.format(level=plain(level), unit=block.unit, **said)
            yield error("cylinder", of_gas(block, words), block.name, level)
        # The row may hold the cylinder's own figure, or the whole to two digits.
        stated = block.settings.given.get("gas_uncertainty")
        fitting = self.cylinder_percent, round(self.percent, 1), round(self.percent, 2)
        if isinstance(stated, Decimal) and stated not in fitting:
            label = block.labels["gas_uncertainty"]
            words = _CONFLICT.format(label=label, stated=stated, both=fitting[1])
            yield error("conflict", of_gas(block, words), "gas_uncertainty", block.name)


def named_ids(block: Block) -> list[str]:
    """Of the cylinder and the diluter, if the job says that it diluted."""
    typed = block.settings.text(DILUTION)
    return typed.split(", ") if typed else []


def dilution_of(block: Block, standards: Sequence[Standard]) -> Dilution:
    """Raises BadValueError unless the block names a cylinder and a diluter, in either order."""
    named = []
    for typed in named_ids(block):
        if not (found := by_id(typed, standards)):
            raise BadValueError(_UNKNOWN.format(typed=quoted(typed)))
        named.append(found)
    cylinder, diluter = sorted(named, key=lambda each: kind_of(each) is not Kind.GAS)
    value = certified_value(cylinder) if holds(cylinder, block.gas) is not False else None
    factor = value and conversion(value[1], block.unit, block)
    content = value[0] * factor if value and factor else None
    if not (content and (own := gas_uncertainty(cylinder, content, block))):
        raise BadValueError(_NO_CYLINDER.format(typed=quoted(cylinder.title), gas=block.gas.label))
    # Before diluters had a kind of their own, registers stored them as `other`.
    ratio = kind_of(diluter) in (Kind.DILUTER, Kind.OTHER) and relative_uncertainty(diluter)
    if not ratio:
        raise BadValueError(_NO_DILUTER.format(typed=quoted(diluter.title)))
    return Dilution(cylinder, diluter, content, own.high, ratio.high)
