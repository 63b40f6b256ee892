"""What a sheet that was exported from a record keeps of it: its origin and its doubts."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from gasrig.common.spelling import halfwidth
from gasrig.common.text import Text, located
from gasrig.model.checks import Check, doubt
from gasrig.model.readings import Settings
from gasrig.model.record import Record
from gasrig.model.settings import all_settings
from gasrig.model.terms import ValueKind
from gasrig.sheets.rows import Row

# Doubts of a log, of a choice among the lab's standards, and of the sheet against its record.
CARRIED_TOPICS = ("log", "unfinished", "which", "edited")

_ORIGIN = Text(
    "This sheet was exported from the record of a run ({facts}). It is not compared with the log,"
    " and the clock times, single readings and plots are in that record alone.",
    "本表格导出自一次运行的原始记录（{facts}）。表格内容未与日志比对；"
    "读取时刻、逐次读数和曲线仅见于该次运行的原始记录。",
)
_AMENDED = Text(
    "In the record, {what} was amended from {original} to {value} by {who} at {when}."
    " Reason: {why}",
    "原始记录中，{what}由“{original}”更改为“{value}”。更改人：{who}；时间：{when}；原因：{why}",
)
_EDITED = Text(
    "The sheet was exported from a run, and its readings, conditions, deviations or doubts have"
    " been changed since. Amend the run itself (`gasrig amend`), or say what was changed and why.",
    "本表格导出自一次运行，其中的读数、校准条件、偏离或疑点在导出后被改动过。请直接更正该次运行"
    "（`gasrig amend`），或说明改动的内容和原因。",
)


def origin_statement(facts: Iterable[tuple[Text | str, Text | str]]) -> Text:
    """Words the statement that a sheet came from a run, with these facts of it."""
    return _ORIGIN.format(facts=Text("; ", "；").join(located(*each) for each in facts))


def amendment_statement(
    what: Text | str, original: str, value: str, who: str, when: str, why: Text | str
) -> Text:
    """Words one amendment as a statement of an exported sheet."""
    was = original or Text("blank", "空白")
    return _AMENDED.format(what=what, original=was, value=value, who=who, when=when, why=why)


def fingerprint(record: Record) -> str:
    """The key of the doubt that a sheet raises, if it is not the one that it was exported with."""
    return _edited(record).key


def _edited(record: Record) -> Check:
    """Of all but the standards, the acknowledgements, the statements and details in words."""
    known = all_settings(record.specification)

    def conditions(settings: Settings) -> list[object]:
        return [
            (name, settings.span(name) or _bare(str(value)))
            for name, value in sorted(settings.given.items())
            if known[name].kind not in (ValueKind.TEXT, ValueKind.UNIT) or name == "appearance"
        ]

    blocks = [
        (each.name, each.unit, conditions(each.settings), rows)
        for each in record.blocks
        if (rows := [series.facts for series in (*each.series, *each.partial)])
    ]
    deviations = ["".join(filter(str.isalnum, each.en)) for each in record.deviations]
    return doubt("edited", _EDITED, blocks, deviations, [each.key for each in record.checks])


def _bare(words: str) -> str:
    """Exported sheets hold a digest of this, so it stays as it is when `fold` changes."""
    return re.sub(r"[\s_\-‐-―−:*/\u200b-\u200f\u2060\ufeff]", "", halfwidth(words).casefold())


def with_origin(record: Record, origins: Sequence[Row], doubts: Sequence[Row]) -> Record:
    """From its `from_run` and `doubt` rows. One of the first may lack its fingerprint."""
    carried = (Check(row.cell(1), "doubt", _words(row)) for row in doubts)
    record = replace(record, checks=tuple(carried))
    if not origins:
        return record
    edited = _edited(record)
    is_edited = any(row.cell(2) not in ("", edited.key) for row in origins)
    return replace(
        record, from_run=origins[0].cell(1), checks=record.checks + (edited,) * is_edited
    )


def _words(row: Row) -> Text:
    english, chinese = row.cell(2), row.cell(3)
    return Text(english or chinese or row.cell(1), chinese or english or row.cell(1))
