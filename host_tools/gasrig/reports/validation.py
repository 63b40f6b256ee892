"""The report that an installation gives known answers (ISO/IEC 17025 §7.11.2)."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from gasrig.common.text import NO_TEXT, Text
from gasrig.reports.calibration import day_in_words
from gasrig.reports.forms import COLON, Box, details_table, in_pairs
from gasrig.reports.parts import (
    NOTHING,
    Cell,
    Document,
    EndMark,
    Paragraph,
    Part,
    Row,
    Section,
    Signature,
    Signatures,
    Styled,
    Table,
    Title,
    heading,
)

_TITLE = Text("Software Validation Report", "软件确认报告")
_FAILED = Text("FAILED", "未通过")
_PURPOSE = Text(
    "This installation was given problems whose answers are known, as evidence for ISO/IEC 17025"
    " §7.11.2. Make the report again after each upgrade. It says nothing of a rig, its standards"
    " or a specification file of the laboratory's own.",
    "本报告用答案已知的算例检验本机安装的软件，作为 ISO/IEC 17025 7.11.2 所要求的确认证据。"
    "每次升级后应重新确认。本报告不涉及校准装置、测量标准及实验室自编的规范文件。",
)
_COLUMNS = (
    Text("What", "内容"),
    Text("Printed", "规范印出值"),
    Text("Right", "应得值"),
    Text("Found", "本机结果"),
    Text("Verdict", "结论"),
)


class Trial(NamedTuple):
    group: Text
    what: Text
    expected: str
    found: Text
    passed: bool
    printed: str = ""  # by a specification
    note: Text = NO_TEXT


@dataclass(frozen=True)
class Validation:
    version: str
    when: datetime.datetime
    installation: Sequence[tuple[Text, str]]
    trials: Sequence[Trial]

    @property
    def failures(self) -> list[Trial]:
        return [each for each in self.trials if not each.passed]

    @property
    def verdict(self) -> Text:
        if not self.failures:
            message = Text("All {count} trials passed.", "全部 {count} 项均通过。")
        else:
            message = Text(
                "{failed} of {count} trials failed. Install gasrig again before it is used.",
                "{count} 项中有 {failed} 项未通过。请勿使用本机的软件，应重新安装。",
            )
        return message.format(count=len(self.trials), failed=len(self.failures))


def validation_report(validation: Validation) -> Document:
    """Lays out a validation's findings as a document to be signed."""
    day = day_in_words(validation.when.date())
    head: list[Box] = [
        (Text("Software", "软件版本"), f"gasrig {validation.version}"),
        (Text("Made on", "确认时间"), (day, f" {validation.when:%H:%M}")),
    ]
    places = (Text("Validated by", "确认人"), Text("Approved by", "批准人"))
    parts = [
        Title(_TITLE),
        details_table([head, [(_COLUMNS[-1], Styled(validation.verdict, "strong"))]]),
        Paragraph(_PURPOSE),
        Signatures(
            [Signature((each, COLON), "") for each in places], (Text("Date", "日期"), COLON)
        ),
        *_trials(validation),
        Section(Text("The installation", "安装环境")),
        details_table(in_pairs(validation.installation), label_mm=40),
        EndMark(Text("End of document", "以下空白")),
    ]
    return Document(
        title=(_TITLE, f" {validation.version}"),
        author="",
        numbers=(f"gasrig {validation.version}\u2003", day),
        marks=[_FAILED] * bool(validation.failures),
        warning=validation.verdict if validation.failures else "",
        parts=parts,
    )


def _trials(validation: Validation) -> Iterator[Part]:
    for group, grouped in groupby(validation.trials, lambda each: each.group):
        trials = list(grouped)
        shown = [n for n in range(len(_COLUMNS)) if n != 1 or any(e.printed for e in trials)]
        rows = [[_row(each)[n] for n in shown] for each in trials]
        yield Section(group)
        widths = [(62, 31, 31, 31, 15)[n] for n in shown]
        yield Table(widths, [[heading(_COLUMNS[n]) for n in shown]], rows)


def _row(trial: Trial) -> Row:
    note = ("\n", Styled(trial.note, "aside")) if any(trial.note) else ""
    verdict = Text("passed", "通过") if trial.passed else Styled(_FAILED, "missing")
    what = Cell((trial.what, note), role="words")
    return [what, trial.printed or NOTHING, trial.expected, trial.found, verdict]
