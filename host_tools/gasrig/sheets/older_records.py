"""Reads what the logs and record workbooks of earlier releases hold only as sentences.

The words here are those that the releases wrote, and do not follow today's.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from gasrig.analysis.details import unfinished_run
from gasrig.common.text import Text
from gasrig.sheets import names
from gasrig.sheets.exported import CARRIED_TOPICS, amendment_statement, origin_statement
from gasrig.sheets.rows import Row

READINGS = Text("Readings", "测量数据")
_SOURCE = Text("Source", "数据来源")
_CHECKS = Text("Checks", "核查事项")
_LOG_HASH = Text("Log's hash", "日志哈希值")
_OUTCOME = Text("Outcome", "运行结果")
_FINISHED = Text("finished", "正常完成")
_LOG_LINE = Text("Log line", "日志行")
_NOTE = Text("note", "说明")
_NOTED = Text("The run's record noted: {note}", "该次运行的原始记录注明：{note}")
_CONVERSION = re.compile(
    r"[^:]+: (the number sent was multiplied by|values in \S+ were converted) "
)


def is_older_conversion(statement: Text) -> bool:
    """Up to gasrig 0.3.0, a conversion had no row of its own."""
    return bool(_CONVERSION.match(statement.en))


def lacking_rows(
    rows: Sequence[Row], worksheet: Callable[[Text], Sequence[Sequence[str]]]
) -> Iterator[tuple[str, ...]]:
    """The rows that a record.xlsx of gasrig 0.2.0 or earlier lacks, from its other worksheets.

    `worksheet` gives the filled rows of the one that has either title.
    """
    if any(names.STRUCTURE.find(row.cells[0]) in (names.FROM_RUN, names.DOUBT) for row in rows):
        return
    checks = [each for each in worksheet(_CHECKS) if len(each) > 2]
    doubts = {
        key: Text.of(words)
        for _, key, words, *_ in checks
        if key.rpartition("-")[0] in CARRIED_TOPICS
    }
    source = worksheet(_SOURCE)
    facts = [(each[0], each[1]) for each in source if len(each) == 2]
    if log_hash := next((value for label, value in facts if label in _LOG_HASH), None):
        yield names.FROM_RUN, log_hash
        yield names.STATEMENT, *origin_statement(facts)
        for each in source:
            if len(each) >= 7 and each[0] not in _LOG_LINE:
                yield names.STATEMENT, *amendment_statement(each[1].replace("\n", " "), *each[2:7])
        said = {cell for row in rows for cell in row.cells}
        for state, _, words, *_ in checks:
            if state in _NOTE and words not in said:
                yield names.STATEMENT, *_NOTED.format(note=words)
        if any(label in _OUTCOME and value not in _FINISHED for label, value in facts):
            unfinished = unfinished_run(log_hash)  # of which the first release made no doubt
            doubts[unfinished.key] = unfinished.text
    yield from ((names.DOUBT, key, *words) for key, words in doubts.items())
