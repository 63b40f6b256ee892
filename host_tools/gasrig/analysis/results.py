"""A record's results, and their JSON."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any

from gasrig.analysis import conditions, details, plausibility
from gasrig.analysis.capability import is_in_scope, least_uncertainty
from gasrig.analysis.contradictions import contradictions
from gasrig.analysis.figures import kind_of
from gasrig.analysis.standards import Selection
from gasrig.analysis.traceability import traceability_checks
from gasrig.common.spelling import fold
from gasrig.common.text import Language, Text
from gasrig.metrology.budget import COVERAGE_FACTOR
from gasrig.model.checks import Acknowledgement, Check, error
from gasrig.model.clauses import Finding, Weight
from gasrig.model.corrections import Correction, Subject, of_kind
from gasrig.model.findings import Findings
from gasrig.model.readings import Block
from gasrig.model.record import Record
from gasrig.model.result import NotCalibrated, Result
from gasrig.model.standards import Lab

JSON_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Analysis:
    spec: str
    simulated: bool
    results: tuple[Result, ...]
    not_calibrated: tuple[NotCalibrated, ...]
    deviations: tuple[Text, ...]  # from the specification: a certificate prints these
    as_found: tuple[Result, ...]  # errors before the adjustment
    not_checked: tuple[Text, ...]  # conditions that nothing shows to have been met
    remarks: tuple[Text, ...]  # on the budgets and the conditions, for the raw record alone
    checks: tuple[Check, ...]
    notes: tuple[Text, ...]  # they hold nothing up
    is_accredited: bool  # the lab's statement and mark of accreditation, if any, are printed
    has_lab: bool  # without one, what a certificate lacks was not looked for
    record: Record = field(repr=False)  # internal

    @property
    def open_checks(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.is_open)

    @property
    def draft(self) -> bool:
        """Whether a check is open or, for want of a lab file, could not be made."""
        return bool(self.open_checks) or not self.has_lab or self.record.awaits_issue

    @property
    def warning_texts(self) -> tuple[Text, ...]:
        """For programs that know nothing of checks."""
        doubts = (each.text for each in self.open_checks if each.kind == "doubt")
        return _once(self.record.warnings, doubts, self.notes)

    @property
    def statements(self) -> tuple[Text, ...]:
        record, origin = self.record, self.record.specification.origin
        return *filter(None, [origin]), *record.conversions, *record.statements, *self.remarks

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(each.en for each in self.warning_texts)

    def select(self, item: str, gas: str | None = None) -> tuple[Result, ...]:
        """The results of one item, for one gas or for all."""
        return tuple(each for each in self.results if each.item == item and gas in (None, each.gas))

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        """What `gasrig analyze --json` prints."""
        run = self.record.run
        return {
            "json_version": JSON_VERSION,
            "spec": self.spec,
            "simulated": self.simulated,
            "instrument": run and run.instrument,
            "results": [_result_as_dict(result, language) for result in self.results],
            "as_found": [_result_as_dict(result, language) for result in self.as_found],
            "not_calibrated": [
                {
                    "item": each.item,
                    "gas": each.gas,
                    "reason": each.reason.say(language),
                    "applicable": each.applicable,
                }
                for each in self.not_calibrated
            ],
            "deviations": [deviation.say(language) for deviation in self.deviations],
            "not_checked": [condition.say(language) for condition in self.not_checked],
            "draft": self.draft,
            "checks": [
                {
                    "key": check.key,
                    "kind": check.kind,
                    "text": check.text.say(language),
                    "open": check.is_open,
                    "acknowledgement": check.acknowledgement and asdict(check.acknowledgement),
                }
                for check in self.checks
            ],
            "standards": [
                {
                    "id": each.id or None,
                    "kind": kind_of(each).value,
                    "name": each.name,
                    "serial_number": each.serial_number,
                    "certificate": each.certificate,
                }
                for each in self.record.standards
            ],
            "partial": [
                {
                    "item": series.name,
                    "gas": block.name,
                    "level": float(series.level),
                    "readings": [float(value) for value in series.values],
                }
                for block in self.record.blocks
                for series in block.partial
            ],
            "statements": [each.say(language) for each in self.statements],
            "warnings": [warning.say(language) for warning in self.warning_texts],
            "run": run
            and {"log_hash": run.log_hash, "outcome": run.outcome, "files_hash": run.files_hash},
            "amendments": [
                {"line": each.line, "item": each.name, "position": each.position}
                | {"level": each.level and float(each.level), **_correction_as_dict(each)}
                for each in of_kind(self.record.corrections, Subject.READING)
            ],
            "amended_details": [
                {"name": each.name, **_correction_as_dict(each)}
                for each in of_kind(self.record.corrections, Subject.DETAIL)
            ],
        }


def _correction_as_dict(made: Correction) -> dict[str, Any]:
    return {key: getattr(made, key) for key in ("gas", "original", "value", "who", "when", "why")}


def _result_as_dict(result: Result, language: Language) -> dict[str, Any]:
    budget = result.budget
    return {
        "item": result.item,
        "gas": result.gas,
        "level": result.level,
        "level_unit": result.level_unit,
        "value": result.value,
        "unit": result.unit,
        "U": result.uncertainty,
        "U_unit": result.uncertainty_unit,
        "k": budget and COVERAGE_FACTOR,
        "reported": result.reported,
        "reported_U": result.reported_uncertainty,
        "raised_to_cmc": result.raised_to_cmc,
        "outside_scope": result.outside_scope,
        "within_reference": result.within_reference,
        "reference_limit": result.reference_limit and result.reference_limit.say(language),
        "clause": result.clause,
        "budget": budget
        and [{**vars(term), "source": term.source.say(language)} for term in budget.terms],
    }


def analyze_record(
    record: Record, lab: Lab | None = None, today: datetime.date | None = None
) -> Analysis:
    """A pure function. Without `lab`, what a certificate lacks is not looked for, and without
    `today`, neither is a date that is yet to come."""
    if lab and record.bound is not None:
        lab = replace(lab, standards=record.bound)
    selection = Selection(_with_lab(record, lab), lab)
    record = selection.record
    found = [_calculate(record, block) for block in record.blocks]
    deviations = [*record.deviations, *conditions.record_deviations(record)]
    checks = [*details.detail_checks(record, lab, today), *selection.checks]
    checks += traceability_checks(record, lab)
    for block, findings in zip(record.blocks, found, strict=True):
        deviations += [*conditions.block_deviations(record, block), *findings.deviations]
        slips = list(plausibility.reading_doubts(record, block))
        # An outlier brings a far result with it, and is one thing to look into.
        told = {("far-out", check.place) for check in slips if check.topic == "outlier"}
        checks += [*slips, *(c for c in findings.checks if (c.topic, c.place) not in told)]
    checks += contradictions(record)
    judged: list[Finding | Check] = [*selection.findings]
    for block, findings in zip(record.blocks, found, strict=True):
        judged += findings.remarks
        for clause in record.specification.clauses:
            judged += clause.judge(block, clause.number)
    checks += [each for each in judged if isinstance(each, Check)]

    def weighing(weight: Weight) -> list[Text]:
        return [e.text for e in judged if isinstance(e, Finding) and e.weight is weight]

    is_accredited = _mark_scope(record, lab, found) if lab and lab.has_scope else True
    results = tuple(result for findings in found for result in findings.in_order())
    if lab:
        checks += details.completeness_checks(record, lab)
    if not results and not any(check.topic == "waiting" for check in checks):
        checks.append(error("no-result", Text("No item has a result.", "所有项目都没有结果。")))
    closed, lapsed = _acknowledged(checks, record.acknowledgements)
    notes = [*record.warnings, *selection.notes, *_unchecked_expiry(record), *lapsed]
    return Analysis(
        spec=record.spec,
        simulated=record.simulated,
        results=results,
        as_found=tuple(result for findings in found for result in findings.as_found),
        not_calibrated=tuple(item for findings in found for item in findings.not_calibrated()),
        deviations=_once(deviations, weighing(Weight.DEVIATION)),
        not_checked=_once(
            conditions.not_checked(record),
            *(each.not_checked for each in found),
            weighing(Weight.NOT_CHECKED),
        ),
        remarks=_once(weighing(Weight.STATEMENT)),
        checks=closed,
        notes=_once(notes, *(each.notes for each in found)),
        is_accredited=is_accredited,
        has_lab=lab is not None,
        record=record,
    )


def _once(*texts: Iterable[Text]) -> tuple[Text, ...]:
    return tuple(dict.fromkeys(chain(*texts)))


def _with_lab(record: Record, lab: Lab | None) -> Record:
    """What is added becomes part of the record, and so of the workbook that it is exported to."""
    logged = of_kind(record.corrections, Subject.ACKNOWLEDGEMENT)
    acknowledgements = (
        *record.acknowledgements,
        *(Acknowledgement(each.name, each.who, each.why, each.when) for each in logged),
    )
    record = replace(record, acknowledgements=tuple(dict.fromkeys(acknowledgements)))
    if lab is None:
        return record
    usual = {name: spellings[0] for name, spellings in lab.usual.items()}
    return replace(
        record,
        settings=replace(record.settings, given={**usual, **record.settings.given}),
        capabilities=tuple(dict.fromkeys((*record.capabilities, *lab.capabilities))),
    )


def _calculate(record: Record, block: Block) -> Findings:
    cmc = partial(least_uncertainty, record.capabilities, block)
    findings = Findings(record.specification, block, cmc)
    record.specification.calculate(block, findings)
    return findings


def _mark_scope(record: Record, lab: Lab, found: Sequence[Findings]) -> bool:
    """Whether any result is in the scope. If none is, nothing is claimed, and nothing marked."""
    pairs = list(zip(record.blocks, found, strict=True))

    def is_in(block: Block, result: Result) -> bool:
        return is_in_scope(lab.capabilities, block, result.series[0])

    if not any(is_in(block, each) for block, findings in pairs for each in findings.results):
        return False
    for block, findings in pairs:
        for results in (findings.results, findings.as_found):
            results[:] = [replace(e, outside_scope=not is_in(block, e)) for e in results]
    return True


def _acknowledged(
    checks: Iterable[Check], acknowledgements: Iterable[Acknowledgement]
) -> tuple[tuple[Check, ...], list[Text]]:
    """The checks, errors first, and a note on each acknowledgement that closes nothing."""
    found: dict[str, Check] = {}
    for each_check in checks:
        found.setdefault(fold(each_check.key), each_check)
    lapsed = []
    for each in acknowledgements:
        check = found.get(fold(each.key))
        if check and check.kind == "doubt" and each.who.strip() and each.why.strip():
            found[fold(each.key)] = replace(check, acknowledgement=each)
        else:
            message = Text(
                "The acknowledgement of {key} by {who} closes nothing: no doubt has that key. An"
                " error must be mended, and a doubt gets a new key when its figures change.",
                "{who}对 {key} 的确认无效：没有这一编号的疑点。"
                "错误只能更正；数据改动后，疑点的编号也随之改变。",
            )
            lapsed.append(message.format(key=each.key, who=each.who))
    return tuple(sorted(found.values(), key=lambda check: check.kind != "error")), lapsed


def _unchecked_expiry(record: Record) -> Iterator[Text]:
    if record.settings.date("date") is None and any(each.expiry for each in record.standards):
        yield Text(
            "No date of calibration is given, so the standards' expiry was not checked.",
            "未填写校准日期，因此没有检查标准器的有效期。",
        )
