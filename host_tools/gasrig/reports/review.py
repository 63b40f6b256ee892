"""What the checker reads before signing: corrections, statements, checks and deviations."""

from collections.abc import Iterator, Sequence

from gasrig.common.text import Text, located
from gasrig.logs.labels import row_labels
from gasrig.metrology.units import MG_L, MG_M3
from gasrig.model.checks import Check
from gasrig.model.corrections import Correction, Subject
from gasrig.model.readings import CONVERSION_PRESSURE, CONVERSION_TEMPERATURE
from gasrig.model.record import Record
from gasrig.reports.calibration import AMENDED, Calibration
from gasrig.reports.corrections import reason, what_was_corrected
from gasrig.reports.parts import (
    NOTHING,
    Cell,
    Listing,
    Paragraph,
    Part,
    Row,
    Section,
    Styled,
    Table,
    heading,
)

DEVIATIONS = Text("Deviations from the specification", "对校准规范的偏离")
NOT_CHECKED = Text(
    "These conditions could not be checked: {listed}.", "以下条件未能核查：{listed}。"
)
CHECKS = Text("Checks", "核查事项")
CHECK_COLUMNS = (
    Text("State", "状态"),
    Text("Check", "内容"),
    Text("Acknowledged by, when and why", "确认人、时间及理由"),
)
AMENDMENT_COLUMNS = (
    Text("Log line", "日志行"),
    Text("What", "更改内容"),
    Text("Original", "原值"),
    Text("Amended", "更改值"),
    Text("By", "更改人"),
    Text("When", "更改时间"),
    Text("Why", "原因"),
)


def _moment(when: str, gap: str) -> str:
    """To the minute, by the clock where it was done."""
    return when[:16].replace("T", gap)


def amendment_rows(record: Record) -> list[tuple[Correction, Text]]:
    """Each correction of a value, with what it is of."""
    made = (each for each in record.corrections if each.kind is not Subject.ACKNOWLEDGEMENT)
    return [(each, what_was_corrected(each, record.specification)) for each in made]


def amendments(calibration: Calibration) -> Iterator[Part]:
    rows: list[Row] = [
        [
            *(str(each.line or NOTHING), what, each.original or NOTHING, each.value or NOTHING),
            *(each.who or NOTHING, _moment(each.when, "\n"), Cell(reason(each), role="words")),
        ]
        for each, what in amendment_rows(calibration.record)
    ]
    if rows:
        yield Section(Text("Amendments", "更改记录"))
        note = Text(
            f"What was amended is marked {AMENDED} above. The original files are kept.",
            f"上文中带{AMENDED}的内容经过更改，原始文件均已保留。",
        )
        yield Paragraph(note, leads=True)
        yield Table([13, 30, 26, 26, 19, 20, 36], [list(map(heading, AMENDMENT_COLUMNS))], rows)


def statements(calibration: Calibration) -> Iterator[Part]:
    if found := remarks(calibration):
        yield Section(Text("Notes", "记录说明"))
        yield Listing(found)


def remarks(calibration: Calibration) -> Sequence[Text]:
    """What the record says of how its figures came about. None of it holds anything up."""
    analysis = calibration.analysis
    return *analysis.statements, *detail_remarks(calibration.record), *analysis.notes


def detail_remarks(record: Record) -> list[Text]:
    """Which of a run's details were added, and what else its log has for them."""
    labels = row_labels(record.specification)
    by_text: dict[Text, list[Text]] = {}
    for each in record.run.remarks if record.run else ():
        by_text.setdefault(each.text, []).append(Text(" ", " ").join((each.gas, labels[each.name])))
    return [
        Text("{labels}: {text}.", "{labels}：{text}。").format(
            labels=Text(", ", "、").join(labels), text=text
        )
        for text, labels in by_text.items()
    ]


def conversions(calibration: Calibration) -> list[Text]:
    """Those that the results rest on, which the customer needs to know too."""
    found = list(calibration.record.conversions)
    for block in calibration.record.blocks:
        state = [
            block.settings.number(each) for each in (CONVERSION_TEMPERATURE, CONVERSION_PRESSURE)
        ]
        for unit in sorted({each.certified[1] for each in block.series if each.certified}):
            words = Text(
                "Certified values were converted from {given} to {unit} at {state[0]} °C and"
                " {state[1]} kPa.",
                "标准气体浓度值按 {state[0]} °C、{state[1]} kPa 由 {given} 换算为 {unit}。",
            )
            if {unit, block.unit}.isdisjoint((MG_M3, MG_L)):  # no state bears on that
                words = Text(
                    "Certified values were converted from {given} to {unit}.",
                    "标准气体浓度值已由 {given} 换算为 {unit}。",
                )
            found.append(
                located(block.name, words.format(given=unit, unit=block.unit, state=state))
            )
    return list(dict.fromkeys(found))


def checks(calibration: Calibration) -> Iterator[Part]:
    yield Section(CHECKS)
    if found := calibration.analysis.checks:
        yield Table([27, 93, 50], [list(map(heading, CHECK_COLUMNS))], list(map(_check, found)))
    else:
        yield Paragraph(
            Text("The checks found no doubt and no error.", "经核查，未发现疑点或错误。")
        )


def _check(check: Check) -> Row:
    key = ("\n", Styled(check.key, "aside")) if check.kind == "doubt" else ""
    state = (Styled(check.status, "missing") if check.is_open else check.status, key)
    if (closed := check.acknowledgement) is None:
        return [state, Cell(check.text, across=2, role="words")]
    signed = (closed.who, "\u2003", _moment(closed.when, " "), "\n", closed.why)
    return [state, Cell(check.text, role="words"), Cell(signed, role="words")]


def deviations(calibration: Calibration) -> Iterator[Part]:
    """ "None" only where each condition is known to have been met."""
    analysis = calibration.analysis
    if analysis.deviations:
        yield Listing(analysis.deviations, leads=bool(analysis.not_checked))
    if analysis.not_checked:
        yield Paragraph(not_checked(calibration))
    if not (analysis.deviations or analysis.not_checked):
        yield Paragraph(Text("None.", "无。"))


def not_checked(calibration: Calibration) -> Text:
    return NOT_CHECKED.format(listed=Text("; ", "；").join(calibration.analysis.not_checked))
