"""What is kept of a commissioning: a record on the board, and a report to file."""

import hashlib
import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from gasrig.common.text import Language, Text, sentences
from gasrig.device.connection import Connection
from gasrig.device.diagnosis import VERDICTS, Finding
from gasrig.workflows.commissioning.session import Session

RECORD_FORMAT = 1
# Limits, corrections and names may change without another commissioning.
_WIRING = ("rig", "chip", "i2c", "spi", "sensors", "outputs", "enable", "inputs")
_AGAIN = Text(
    "Commission it before it carries toxic gas (`gasrig commission`).",
    "通入有毒气体之前，请先完成调试（`gasrig commission`）。",
)


def wiring_digest(definition: dict[str, Any]) -> str:
    wiring = json.dumps({key: definition.get(key) for key in _WIRING}, sort_keys=True)
    return hashlib.sha256(wiring.encode()).hexdigest()[:16]


def keep(board: Connection, definition: dict[str, Any], began: datetime, *, passed: bool) -> None:
    facts = {"time": began.isoformat(timespec="seconds"), "wiring": wiring_digest(definition)}
    board.ask("commissioned", record={"format": RECORD_FORMAT, "passed": passed, **facts})


def not_commissioned(record: dict[str, Any], definition: dict[str, Any]) -> Text | None:
    """Why this rig, as it is now wired, cannot be said to have passed."""
    if not record:
        why = Text("This rig has not been commissioned.", "本装置尚未调试。")
    elif not record.get("passed"):
        why = Text(
            "This rig did not pass its commissioning of {day}.", "本装置 {day} 的调试未通过。"
        )
    elif record.get("wiring") != wiring_digest(definition):
        why = Text(
            "This rig's wiring has changed since it was commissioned on {day}.",
            "本装置 {day} 调试之后，接线配置已有改动。",
        )
    else:
        return None
    return sentences(why.format(day=str(record.get("time"))[:10]), _AGAIN)


def report(session: Session, began: datetime, verdict: Text, language: Language) -> bytes:
    from gasrig.reports import parts, pdf
    from gasrig.reports.page_frame import MARK_MEANINGS, SIMULATED

    def rows(findings: list[Finding]) -> Iterator[parts.Row]:
        for each in findings:
            seen = Text("\n", "\n").join((each.seen, each.advice))
            yield (
                parts.Cell(each.name, role="words"),
                VERDICTS[each.verdict],
                parts.Cell(seen, role="words"),
            )

    hello, definition, virtual = session.board.hello, session.definition, session.board.virtual
    title = Text("Commissioning report", "装置调试报告")
    facts = (
        (Text("Board file", "控制板配置"), definition["name"]),
        (Text("Digest of its wiring", "接线配置的摘要"), wiring_digest(definition)),
        (Text("Controller", "控制器编号"), str(hello["device"])),
        (Text("Firmware", "固件版本"), str(hello["firmware"])),
        (Text("Began", "开始时间"), f"{began:%Y-%m-%d %H:%M}"),
        (Text("Result", "结论"), verdict),
    )
    headings = (Text("Check", "检查项目"), Text("Result", "结果"), Text("Seen", "实测情况"))
    content: list[parts.Part] = [
        parts.Title(title),
        parts.Table(
            (1, 3),
            (),
            [(parts.heading(name), parts.Cell(value, role="words")) for name, value in facts],
        ),
    ]
    for stage, findings in session.stages.items():
        if findings:
            table = parts.Table((4, 1.3, 5), [[*map(parts.heading, headings)]], [*rows(findings)])
            content += (parts.Section(stage), table)
    signers = (Text("Commissioned by", "调试人"), Text("Checked by", "核验人"))
    content.append(parts.Signatures([parts.Signature(role, "") for role in signers]))
    document = parts.Document(
        title=title,
        author="",
        numbers=f"{definition['name']} {began:%Y-%m-%d}",
        marks=[SIMULATED] * virtual,
        warning=MARK_MEANINGS[SIMULATED] if virtual else "",
        parts=content,
    )
    return pdf.render(document, language, None, began.date())[0]
