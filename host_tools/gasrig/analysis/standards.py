"""Which standards a job used, what they decide of its budgets, and where the two disagree."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from gasrig.analysis.cylinders import by_id, supplies
from gasrig.analysis.dilution import DILUTION, UNSTATED, Dilution, dilution_of
from gasrig.analysis.equipment import beyond_range, unfit
from gasrig.analysis.figures import certified_value, contents, figures_in, holds, kind_of
from gasrig.analysis.standard_figures import READERS, Use, gas_uncertainty
from gasrig.common.errors import BadValueError
from gasrig.common.spelling import fold
from gasrig.common.text import AND, Text, located
from gasrig.metrology.rounding import plain
from gasrig.model.checks import Check, doubt, error
from gasrig.model.clauses import Finding, Weight
from gasrig.model.readings import Block
from gasrig.model.record import Record
from gasrig.model.settings import all_settings
from gasrig.model.standards import Figure, Kind, Lab, Need, Standard

# A figure that was worked out from another is typed to two digits or so.
_ROUNDING = Decimal("0.05")
_IN_A_BUDGET = {"thermometer_mpe_c", "oil_analyser_uncertainty", "loop_mpe_ma", "loop_mpe_percent"}
_CONFLICT = Text(
    "{label} is {stated}, but {name} is listed with {accuracy}. Correct one of them, or leave the"
    " row blank to take the standard's figure.",
    "{label}填为 {stated}，而{name}列出的是“{accuracy}”。"
    "请更正其中之一，或将此行留空以采用标准器的数值。",
)


class Level(NamedTuple):
    """A certified value that the job used."""

    written: Decimal
    unit: str
    value: Decimal  # in the block's unit


def is_used(need: Need, record: Record) -> bool:
    """On a rig the controller's clock does the timing, and a stopwatch does none."""
    by_clock = record.settings.text("timed_by") in ("rig", "computer")
    if need.kind is (Kind.STOPWATCH if by_clock else Kind.CLOCK):
        return False
    if need.kind is Kind.CURRENT_INPUT:
        given = (name for block in record.blocks for name in block.settings.given)
        return any(name.endswith("loop_span") for name in given)
    return record.has_any(need.series)


class Selection:
    """`record` lists the standards that were used, and its settings hold their figures."""

    def __init__(self, record: Record, lab: Lab | None) -> None:
        self._job = record
        self._lab = lab
        self._day = record.settings.date("date")
        held = lab.standards if lab else ()
        self._own = list(dict.fromkeys(completed(each, held) for each in record.standards))
        self._held = [each for each in held if record.spec in each.specs or not each.specs]
        self._used: list[Standard] = []
        self._certified: dict[str, Decimal] = {}
        self.checks: list[Check] = []
        self.notes: list[Text] = []
        self.findings: list[Finding] = []

        for need in record.specification.standards:
            if need.kind is not Kind.GAS and is_used(need, record):
                self._meet(need)
        blocks = tuple(map(self._with_cylinders, record.blocks))
        self._used += self._others()
        # The job says that it used them, so they must be seen even if no reading bears that out.
        self._used += [each for each in self._own if not each.is_valid(self._day)]
        used = tuple(
            dict.fromkeys(each for each in (*self._own, *self._held) if each in self._used)
        )
        self.record = replace(
            record,
            standards=used,
            settings=replace(record.settings, certified=self._certified),
            blocks=blocks,
        )
        if left_out := [each.title for each in self._own if each not in used]:
            message = Text(
                "These are not listed, as no reading of this job used them: {names}.",
                "本次校准未用到以下标准器，因此未列出：{names}。",
            )
            self.notes.append(message.format(names=AND.join(left_out)))

    def _of_kind(self, kind: Kind) -> list[Standard]:
        """The job's own, if it lists any of that kind."""
        own = [each for each in self._own if kind_of(each) is kind]
        return own or [each for each in self._held if kind_of(each) is kind]

    def _choose(self, candidates: Sequence[Standard]) -> list[Standard]:
        """A laboratory keeps the entries of standards that it has replaced."""
        if not candidates or candidates[0] in self._own:
            chosen = list(candidates)
        else:
            chosen = [each for each in candidates if each.is_valid(self._day)]
            chosen = chosen or [max(candidates, key=lambda each: each.expiry or datetime.date.max)]
            if len(chosen) > 1:
                self._question(chosen)
        self._used += chosen
        return chosen

    def _question(self, chosen: Sequence[Standard]) -> None:
        message = Text(
            "The job does not say which of these it used, so all are listed: {names}. A {label} row"
            " names one.",
            "本次校准未指明用的是以下哪一件，因此全部列出：{names}。可添加一行{label}加以指明。",
        ).format(
            names=AND.join(each.title for each in chosen), label=self._job.labels["standard_used"]
        )
        # A lab file without IDs is a list for the certificate, and no stock to choose from.
        if all(each.id for each in chosen):
            self.checks.append(doubt("which", message, [each.identity for each in chosen]))
        else:
            self.notes.append(message)

    def _others(self) -> Iterator[Standard]:
        """What no reading can speak for, such as a barometer, is used if someone says so."""
        needed = {need.kind for need in self._job.specification.standards}
        needed |= {Kind.GAS, Kind.DILUTER}
        lists_its_own = any(kind_of(each) not in (Kind.GAS, Kind.DILUTER) for each in self._own)
        for each in self._own if lists_its_own else self._held:
            kind = kind_of(each)
            if kind is Kind.OTHER or (kind not in needed and (lists_its_own or each.specs)):
                yield each

    def _lacks(self, need: Need, what: Text) -> None:
        if not (need.required and self._lab):
            return
        message = Text(
            "No {what} is listed (§{clause}). Add it to the laboratory's standards (`kind ="
            ' "{kind}"` in the lab file), or give it a {label} row.',
            "未列出所用的{what}（规范 {clause}）。请将其添加到实验室的标准器中"
            '（实验室文件中写 `kind = "{kind}"`），或在表格中添加一行{label}。',
        ).format(
            what=what, clause=need.clause, kind=need.kind, label=self._job.labels["standard_used"]
        )
        self.checks.append(error("no-standard", message, need.kind, what.en))

    def _meet(self, need: Need) -> None:
        candidates = self._of_kind(need.kind)
        label = need.kind.label
        if need.kind is Kind.CLOCK:
            on_computer = self._job.settings.text("timed_by") == "computer"
            label = Text("computer's clock", "计算机时钟") if on_computer else label
            candidates = [
                each for each in candidates if is_computer_clock(each) in (on_computer, None)
            ]
        chosen = self._choose(candidates)
        if not chosen:
            self._lacks(need, label)
            return
        block = self._job.blocks[0]
        rows = [each for name in need.series for each in block.all(name) if need.measures]
        use = Use(block, [Decimal(each.mean.numerator) / each.mean.denominator for each in rows])
        for name in need.gives:
            read = [(figure, each) for each in chosen if (figure := READERS[name](each, use))]
            if read:
                self._certified[name] = self._agree(name, block, read)
        in_budget = _IN_A_BUDGET.intersection(need.gives)
        is_known = any(
            name in self._certified or name in block.settings.given for name in in_budget
        )
        if in_budget and not is_known and self._lab:
            message = Text(
                "{name} has no error limit or uncertainty that can be read, so the budget assumes"
                " one. Give the standard one of them (`mpe` or `uncertainty` in the lab file), or"
                " fill in {label}.",
                "{name}没有可识别的最大允许误差或不确定度，不确定度评定采用的是假定值。"
                "请为该标准器补填其中一项（实验室文件中的 `mpe` 或 `uncertainty`），"
                "或填写{label}。",
            ).format(name=chosen[0].title, label=block.labels[need.gives[0]])
            self.checks.append(doubt("assumed", message, chosen[0].identity, need.kind))
        if need.measures:
            self.checks += beyond_range(need, chosen, block)
        grade = self._certified.get("flow_meter_class")
        for standard in chosen:
            self.findings += (
                Finding(Weight.DEVIATION, e) for e in unfit(need, standard, block, grade)
            )

    def _agree(self, name: str, block: Block, read: Sequence[tuple[Figure, Standard]]) -> Decimal:
        """The figure to work with. Of several standards, and in a conflict, it is the worst."""
        setting = all_settings(self._job.specification)[name]
        worst = min if name == "zero_gas_purity" else max
        figure, standard = worst(read, key=lambda each: abs(each[0].high))
        stated = block.settings.given.get(name)
        if not setting.lowest <= float(figure.high) <= setting.highest:
            self._disbelieve(figure, standard)
        if not isinstance(stated, Decimal):
            return figure.high
        slack = 0 if figure.high == round(figure.high, 6) else _ROUNDING * abs(figure.high)
        if figure.low - slack <= stated <= figure.high + slack:
            return stated
        unit = block.unit if setting.unit is None else setting.unit
        message = _CONFLICT.format(
            label=block.labels[name],
            stated=f"{plain(stated)} {unit}".rstrip(),
            name=standard.title,
            accuracy=standard.accuracy or standard.measuring_range or standard.name,
        )
        self.checks.append(error("conflict", message, name, block.name))
        return worst(stated, figure.high, key=abs)

    def _disbelieve(self, figure: Figure, standard: Standard) -> None:
        message = Text(
            "{name} is listed with {accuracy}, which is hard to believe. Check it.",
            "{name}列出的“{accuracy}”不太可信。请核对。",
        ).format(name=standard.title, accuracy=standard.accuracy)
        self.checks.append(doubt("figure", message, standard.identity, figure.high))

    def _with_cylinders(self, block: Block) -> Block:
        need = next((n for n in self._job.specification.standards if n.kind is Kind.GAS), None)
        levels = _levels(block) if need else []
        made = self._dilution(block) if levels else None
        diluted = self._diluted(made, levels, block) if made else []
        levels = [each for each in levels if each.value not in diluted]
        is_diluted = DILUTION in block.settings.given
        supplied = self._supply(need, levels, block) if need and (made or not is_diluted) else {}
        if not is_diluted:
            self._question_diluter(supplied, block)
        read = {}
        for level, cylinders in supplied.items():
            figures = [
                (f, each) for each in cylinders if (f := gas_uncertainty(each, level, block))
            ]
            if figures:
                read[level] = max(figures, key=lambda each: each[0].high)
        # Gas that is ten times better than its clause asks is likelier a slip of the point.
        for figure, cylinder in read.values():
            if figure.high * 10 <= (block.gas.uncertainty_limit_percent or 0):
                self._disbelieve(figure, cylinder)
        certified, percents = dict(self._certified), {}
        if read:
            agreed = self._agree("gas_uncertainty", block, list(read.values()))
            percents = {level: min(agreed, figure.high) for level, (figure, _) in read.items()}
            if len(read) == len(supplied):  # one that states no U must not borrow its neighbour's
                certified["gas_uncertainty"] = agreed
        if made and diluted:
            percents |= dict.fromkeys(diluted, made.percent)
            certified["gas_uncertainty"] = round(max(percents.values()), 2)
        is_unstated = any(cylinders and level not in read for level, cylinders in supplied.items())
        if self._lab and is_unstated and "gas_uncertainty" not in block.settings.given:
            message = Text(
                "The uncertainty of the {gas} reference gas is not given. Give it with the"
                " cylinder, or as {label}.",
                "未给出{gas}标准气体的不确定度。请随标准器填写，或填写{label}。",
            ).format(gas=block.gas.label, label=block.labels["gas_uncertainty"])
            self.checks.append(error("no-uncertainty", message, block.name))
        settings = replace(block.settings, certified=certified)
        return replace(block, settings=settings, gas_percents=percents)

    def _dilution(self, block: Block) -> Dilution | None:
        if DILUTION not in block.settings.given:
            return None
        try:
            made = dilution_of(block, (*self._own, *self._held))
        except BadValueError as fault:
            words = located(block.name, block.labels[DILUTION], fault.text)
            self.checks.append(error("no-standard", words, block.name, DILUTION))
            return None
        self._used += made.cylinder, made.diluter
        return made

    def _diluted(self, made: Dilution, levels: Sequence[Level], block: Block) -> list[Decimal]:
        """A level that the job gives a cylinder of its own, or the strong gas itself, is not."""
        whole = [made.cylinder, *(e for e in _cylinders(self._own, block) if certified_value(e))]
        diluted = [e.value for e in levels if not any(supplies(c, *e[:2], block) for c in whole)]
        if diluted:
            self.findings += made.findings(block)
            self.checks += made.checks(diluted, block)
        return diluted

    def _question_diluter(self, supplied: dict[Decimal, list[Standard]], block: Block) -> None:
        """A cylinder that is listed with a range of values may be one strong gas and a diluter."""
        diluters = self._of_kind(Kind.DILUTER)
        cylinders = [each for listed in supplied.values() for each in listed]
        if diluters and not all(map(certified_value, cylinders)):
            self._used += diluters
            words = UNSTATED.format(name=diluters[0].title, label=block.labels[DILUTION])
            self.checks.append(doubt("dilution", located(block.name, words), block.name))

    def _supply(
        self, need: Need, levels: Sequence[Level], block: Block
    ) -> dict[Decimal, list[Standard]]:
        """The cylinders of each certified level."""
        own, held = (_cylinders(each, block) for each in (self._own, self._held))
        if levels and not (own or held):
            gas = block.gas.label
            self._lacks(need, Text(f"reference gas of {gas.en}", f"{gas.zh}气体标准物质"))
            return {}
        fed = [[level for level in levels if supplies(each, *level[:2], block)] for each in own]
        if not all(map(block.settings.is_known, _gas_settings(block))):
            self._used += own  # any of them may have been that gas
        # A cylinder that the job names and no level uses is a slip, which must not be hidden.
        others = held if held and all(fed) else own
        return {
            level.value: self._suppliers(
                level, own if any(level in each for each in fed) else others, block
            )
            for level in levels
        }

    def _suppliers(
        self, level: Level, cylinders: Sequence[Standard], block: Block
    ) -> list[Standard]:
        """Those with that very value, else a range that takes it in, else no value at all."""
        fits = [(supplies(each, level.written, level.unit, block), each) for each in cylinders]
        exact = [each for figure, each in fits if figure and figure.low == figure.high]
        ranged = [(figure, each) for figure, each in fits if figure and not exact]
        silent = [each for each in cylinders if not contents(each, level.unit)]
        chosen = self._choose(exact or [each for _, each in ranged] or silent)
        if not chosen:
            self._used += [each for each in cylinders if each in self._own or len(cylinders) == 1]
            message = Text(
                "The job used {gas} at {level}, but no listed cylinder has that value: {listed}."
                " Correct the level, its unit or the standard.",
                "本次校准使用了 {level} 的{gas}标准气体，但所列标准气体中没有这一浓度：{listed}。"
                "请更正校准点、单位或标准器。",
            ).format(
                gas=block.gas.label,
                level=f"{level.written:f} {level.unit}",
                listed=AND.join(f"{each.title} {each.measuring_range}" for each in cylinders[:6]),
            )
            self.checks.append(error("cylinder", message, block.name, level.written))
        elif ranged and all(figure.unit != level.unit for figure, _ in ranged):
            self._question_unit(ranged[0][1], ranged[0][0].unit, level.unit, block)
        return chosen

    def _question_unit(self, cylinder: Standard, listed: str, used: str, block: Block) -> None:
        stated = figures_in(block.settings.text("measuring_range") or "")
        if not any(each.unit == used for each in stated):
            message = Text(
                "{name} is listed in {listed}, but the levels are in {used}. Check the unit.",
                "{name}的单位是 {listed}，校准点的单位却是 {used}。请核对单位。",
            ).format(name=cylinder.title, listed=listed, used=used)
            self.checks.append(doubt("unit", message, block.name, listed, used))


def _cylinders(standards: Sequence[Standard], block: Block) -> list[Standard]:
    """Those of the block's gas or, failing them, those that name no gas."""
    gases = [(holds(each, block.gas), each) for each in standards if kind_of(each) is Kind.GAS]
    named = [each for is_held, each in gases if is_held]
    return named or [each for is_held, each in gases if is_held is None]


def _gas_settings(block: Block) -> list[str]:
    return [each.kind.gas_setting for each in block.series if each.kind.gas_setting]


def _levels(block: Block) -> list[Level]:
    rows = (each for each in (*block.series, *block.partial) if each.kind.level_is_certified)
    levels = [Level(*each.as_certified, each.level) for each in rows if each.level]
    stated = filter(None, map(block.settings.number, _gas_settings(block)))
    levels += (Level(each, block.unit, each) for each in stated)
    return list(dict.fromkeys(levels))


def is_computer_clock(clock: Standard) -> bool | None:
    """Whether a clock's name says computer or controller. None if it says neither."""
    name = fold(f"{clock.name} {clock.other_name}")
    if any(word in name for word in ("计算机", "电脑", "笔记本", "computer", "laptop")):
        return True
    return False if any(word in name for word in ("控制器", "装置", "controller", "rig")) else None


def completed(named: Standard, held: Sequence[Standard]) -> Standard:
    """A job may name one of the laboratory's standards, and leave the rest to the lab file."""
    if not named.is_only_named:
        return named
    matches = [
        each
        for each in held
        if fold(named.name) in (fold(each.name), fold(each.other_name))
        and fold(named.serial_number) in ("", fold(each.serial_number), fold(each.id))
    ]
    if len(matches) == 1:
        return matches[0]
    return (None if named.serial_number else by_id(named.name, held)) or named
