"""Puts corrections into words, for documents, the terminal and the trail."""

from gasrig.common.text import NO_TEXT, Text
from gasrig.logs.labels import row_labels
from gasrig.model.corrections import Correction, Subject
from gasrig.model.settings import JOB_DETAILS
from gasrig.model.specification import Specification
from gasrig.model.standards import Kind
from gasrig.reports.lab import LAB_KEYS
from gasrig.reports.lab_standard import STANDARD_KEYS
from gasrig.sheets import names

_BLANK = Text("blank", "空白")
_FOLLOWED = Text("the register's entry was corrected", "台账中的相应信息已更正")
_OTHER_ROWS = {
    "": Text("File of readings", "读数文件"),
    "contact": Text("Contact", "联系方式"),
    "interval_months": Text("Interval, months", "复校间隔（月）"),
    "calibrated": Text("Last calibration", "上次校准日期"),
    names.STANDARD_USED: Text("Standard used", "标准器"),
    names.DEVIATION: Text("Deviation", "偏离"),
    names.STATEMENT: Text("Statement", "记录说明"),
    names.CONVERSION: Text("Conversion", "数值换算"),
    names.ACKNOWLEDGED: Text("Acknowledgement", "疑点确认"),
    names.CMC: Text("CMC", "校准和测量能力"),
}


def what_was_corrected(made: Correction, spec: Specification | None = None) -> Text:
    """Such as "HCl Indication error 41.2, reading 2". Without `spec`, a row keeps its key."""
    labels = {
        Subject.CERTIFICATE: STANDARD_KEYS,
        Subject.LAB: LAB_KEYS,
        Subject.BINDING: {kind.value: kind.label for kind in Kind},
    }.get(made.kind) or (
        _OTHER_ROWS | (row_labels(spec) if spec else {e.name: e.label for e in JOB_DETAILS})
    )
    row = Text(" ", " ").join((made.standard, made.gas, labels.get(made.name, made.name)))
    level = Text(f" {made.level}", f"（{made.level}）") if made.level else NO_TEXT
    nth = Text(f", reading {made.position}", f"第{made.position}个读数") if made.position else None
    return NO_TEXT.join((row, level, nth))


def reason(made: Correction) -> Text:
    """Says why a correction was made. One with no reason followed from the register."""
    return Text.of(made.why) if made.why else _FOLLOWED


def old_and_new(made: Correction, spec: Specification | None = None) -> Text:
    """Words a correction as "what: old → new"."""
    return Text("{what}: {old} → {new}", "{what}：{old} → {new}").format(
        what=what_was_corrected(made, spec), old=made.original or _BLANK, new=made.value or _BLANK
    )


def in_words(made: Correction, spec: Specification | None = None) -> Text:
    """Words a correction in full, with who made it, when and why."""
    signature = Text(", ", "，").join((made.who, made.when[:16].replace("T", " ")))
    return Text("{change} ({signature}: {why})", "{change}（{signature}：{why}）").format(
        change=old_and_new(made, spec), signature=signature, why=reason(made)
    )
