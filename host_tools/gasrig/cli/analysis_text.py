"""An analysis as plain text. Users' words are never markup, and no figure is ever cut short."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from gasrig.analysis.results import Analysis
from gasrig.cli.terminal import padded, width, with_plain_signs
from gasrig.common.spelling import printable
from gasrig.common.text import AND, Language, Text, located
from gasrig.metrology.budget import COVERAGE_FACTOR, DISTRIBUTION_LABELS
from gasrig.model.checks import Check
from gasrig.model.corrections import Subject
from gasrig.model.readings import describe
from gasrig.model.result import Result
from gasrig.model.terms import Outcome

_SIMULATED = Text(
    "SIMULATED: these readings come from the virtual rig.", "模拟数据：读数来自虚拟装置。"
)
_RESULT_HEADINGS = (
    Text("Gas", "气体"),
    Text("Item", "校准项目"),
    Text("Level", "校准点"),
    Text("Result", "结果"),
    Text(f"U (k={COVERAGE_FACTOR})", f"U (k={COVERAGE_FACTOR})"),
    Text("Reference limit", "参考指标"),
)
_TERM_HEADINGS = (
    Text("Term", "分量"),
    Text("Source", "来源"),
    Text("Type", "类别"),
    Text("Distribution", "分布"),
    Text("u", "u"),
    Text("Sensitivity", "灵敏系数"),
    Text("Share", "占比"),
)
_WITHIN = {True: Text("within", "未超出"), False: Text("OUTSIDE", "超出")}
_NO_VERDICT = Text(
    "The specification's limits are for reference, and are not a verdict.",
    "规范中的指标仅供参考，不用于合格性判定。",
)
_ASIDE = Text("{what} ({aside})", "{what}（{aside}）")
_BY_ROW = Text(
    'Mend what is wrong. If a doubt is unfounded, add a row "{row}, {key}, your name, the reason".',
    "有错请更正。疑点经核实无误的，请添加一行“{row}，{key}，确认人，理由”。",
)
_BY_AMEND = Text(
    "Mend what is wrong. If a doubt is unfounded, use `gasrig amend --acknowledge {key}`.",
    "有错请更正。疑点经核实无误的，请用 `gasrig amend --acknowledge {key}` 确认。",
)
_IN_A_REGISTER = Text(
    "Mend what is wrong. If a doubt is unfounded, use `gasrig lab acknowledge JOB {key}`.",
    "有错请更正。疑点经核实无误的，请用 `gasrig lab acknowledge 任务号 {key}` 确认。",
)


def print_analyses(analyses: Sequence[Analysis], language: Language, *, budgets: bool) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    texts = (format_analysis(a, language, budgets=budgets, encoding=encoding) for a in analyses)
    print("\n\n\n".join(texts))


def format_analysis(
    analysis: Analysis, language: Language = "en", *, budgets: bool = False, encoding: str = "utf-8"
) -> str:
    writer = _Writer(language, encoding)
    results = (*analysis.as_found, *analysis.results)
    sections: list[Iterable[str]] = [writer.heading(analysis), writer.results(results)]
    if budgets:
        sections += [writer.budget(result) for result in results]
    lists = [
        listed(Text("Not calibrated", "未校准项目"), _absent(analysis)),
        listed(Text("Unfinished readings, not used", "未完成的读数（未采用）"), _partial(analysis)),
        listed(Text("Statements", "记录说明"), analysis.statements),
        listed(Text("Deviations", "偏离"), analysis.deviations),
        listed(Text("Outside the scope of accreditation", "不在认可范围内"), _outside(analysis)),
        listed(Text("Amendments", "更正"), _amendments(analysis)),
        *findings(analysis),
        [_verdict(analysis)],
    ]
    sections += [[line.say(language) for line in lines] for lines in lists]
    blocks = ("\n".join(writer.fit(line).rstrip() for line in lines) for lines in sections)
    return "\n\n".join(filter(None, blocks))


def listed(title: Text, lines: Iterable[Text]) -> list[Text]:
    entries = [Text(f"- {line.en}", f"- {line.zh}") for line in lines]
    return [Text("{title}:", "{title}：").format(title=title), *entries] if entries else []


def findings(analysis: Analysis, warnings: Sequence[Text] = ()) -> list[list[Text]]:
    """What `analyze` and `report` both end with."""
    checks = listed(Text("Checks", "核查项"), map(_check, analysis.checks))
    if doubts := [check.key for check in analysis.open_checks if check.kind == "doubt"]:
        how = _BY_AMEND if analysis.record.run else _BY_ROW
        how = _IN_A_REGISTER if analysis.record.awaits_issue else how
        row = analysis.record.labels.written("acknowledged")
        checks.append(how.format(key=doubts[0], row=row))
    unchecked = [Text("; ", "；").join(analysis.not_checked)] * bool(analysis.not_checked)
    return [
        listed(Text("Conditions not checked", "未核查的条件"), unchecked),
        listed(Text("Warnings", "警告"), (*analysis.notes, *warnings)),
        checks,
    ]


def _check(check: Check) -> Text:
    name = check.status.followed_by(check.key) if check.kind == "doubt" else check.status
    line = Text("[{name}] {text}", "[{name}] {text}").format(name=name, text=check.text)
    if closed := check.acknowledgement:
        by = located(Text(", ", "，").join((closed.who, closed.when)), closed.why)
        return _ASIDE.format(what=line, aside=by)
    return line


def _verdict(analysis: Analysis) -> Text:
    if analysis.open_checks:
        return Text(
            "A certificate stays a draft while a check is open.", "核查项未全部关闭前，证书为草稿。"
        )
    if analysis.has_lab:
        return Text("No check is open.", "没有未关闭的核查项。")
    return Text(
        "Give --lab to check the standards and the certificate's details too.",
        "如需同时核查标准器和证书信息，请用 --lab 指定实验室文件。",
    )


def _outside(analysis: Analysis) -> list[Text]:
    if not analysis.is_accredited:
        return [Text("every result", "全部结果")]
    outside = (each for each in analysis.results if each.outside_scope)
    return [Text(" ", " ").join((each.gas, each.label, _level(each))) for each in outside]


def _absent(analysis: Analysis) -> Iterator[Text]:
    by_cause = groupby(analysis.not_calibrated, lambda each: (each.gas, each.reason))
    for (gas, reason), items in by_cause:
        labels = AND.join(each.label for each in items)
        yield located(gas, _ASIDE.format(what=labels, aside=reason))


def _partial(analysis: Analysis) -> Iterator[Text]:
    for block in analysis.record.blocks:
        for series in block.partial:
            readings = (
                each.label if isinstance(each, Outcome) else each for each in series.readings
            )
            yield located(describe(block, series), AND.join(readings))


def _amendments(analysis: Analysis) -> Iterator[Text]:
    record = analysis.record
    for each in record.corrections:
        from gasrig.reports.corrections import in_words

        if each.kind is not Subject.ACKNOWLEDGEMENT:
            yield in_words(each, record.specification)


class _Writer:
    def __init__(self, language: Language, encoding: str) -> None:
        self._language: Language = language
        self._encoding = encoding

    def fit(self, text: str) -> str:
        return with_plain_signs(printable(text), self._encoding)

    def _say(self, text: Text) -> str:
        return text.say(self._language)

    def _table(self, headings: Sequence[Text], rows: Sequence[Sequence[str]]) -> Iterator[str]:
        """Aligned columns. One that is empty throughout is left out."""
        columns = [
            [self.fit(cell) for cell in (self._say(heading), *cells)]
            for heading, cells in zip(headings, zip(*rows, strict=True), strict=True)
            if any(cells)
        ]
        widths = [max(map(width, column)) for column in columns]
        lines = [*zip(*columns, strict=True)]
        lines.insert(1, tuple("-" * each for each in widths))
        for line in lines:
            yield "  ".join(map(padded, line, widths))

    def heading(self, analysis: Analysis) -> Iterator[str]:
        record = analysis.record
        yield self._say(located(analysis.spec, record.specification.title))
        if record.run and (number := record.run.instrument):
            yield self._say(Text(f"Instrument {number}", f"第 {number} 台仪器"))
        details = ("instrument", "model", "serial_number", "customer")
        if subject := [text for name in details if (text := record.settings.text(name))]:
            yield self._say(Text(", ", "，").join(subject))
        if record.run:
            from gasrig.logs.outcomes import outcome_label

            run = Text("Run", "运行").followed_by(record.run.log_hash)
            yield self._say(_ASIDE.format(what=run, aside=outcome_label(record.run.outcome)))
        if analysis.simulated:
            yield self._say(_SIMULATED)

    def results(self, results: Sequence[Result]) -> Iterator[str]:
        if not results:
            return
        rows = [
            (
                result.gas or "",
                self._say(result.label),
                _level(result),
                result.say(self._language),
                _uncertainty(result),
                self._comparison(result),
            )
            for result in results
        ]
        yield from self._table(_RESULT_HEADINGS, rows)
        yield self._say(_NO_VERDICT)

    def _comparison(self, result: Result) -> str:
        if result.within_reference is None or result.reference_limit is None:
            return ""
        standing = _WITHIN[result.within_reference]
        return self._say(_ASIDE.format(what=standing, aside=result.reference_limit))

    def budget(self, result: Result) -> Iterator[str]:
        budget = result.budget
        if budget is None:
            return
        subject = " ".join(filter(None, (result.gas, self._say(result.label), _level(result))))
        figures = (f"uc = {budget.combined:.4g} {budget.unit}", f"U = {_uncertainty(result)}")
        yield self._say(located(subject, Text(", ", "，").join(figures)))
        rows = [
            (
                term.symbol,
                self._say(term.source),
                term.evaluation,
                self._say(DISTRIBUTION_LABELS[term.distribution]),
                f"{term.u:.3g} {term.unit}",
                f"{term.sensitivity:.4g}",
                f"{term.share_percent:.1f} %",
            )
            for term in budget.terms
        ]
        yield from self._table(_TERM_HEADINGS, rows)


def _level(result: Result) -> str:
    return f"{result.reported_level} {result.level_unit}" if result.reported_level else ""


def _uncertainty(result: Result) -> str:
    mark = " (CMC)" if result.raised_to_cmc else ""
    return f"{result.reported_uncertainty} {result.uncertainty_unit}{mark}" if result.budget else ""
