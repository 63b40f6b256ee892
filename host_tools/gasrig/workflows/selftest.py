"""Trying each of a rig's sensors and outputs."""

from gasrig.common.errors import GasrigError
from gasrig.common.text import AND, Text, sentences
from gasrig.device import describing, starting
from gasrig.device.connection import Where, connect
from gasrig.device.diagnosis import Diagnosis
from gasrig.device.errors import RefusedError
from gasrig.device.link import Fields
from gasrig.device.watching import Observer, watch
from gasrig.workflows.outcome import LEFT, Outcome, need_finished

_NOT_TRIED = Text("The outputs were not tried, as {reason}.", "未能测试各路输出：{reason}。")
_FAILED = Text(
    "The self-test failed: {names}. Mend that and test again, since a check is left out when one"
    " that it rests on fails.",
    "自检未通过：{names}。依赖这些项目的检查已被跳过，请排除故障后重新自检。",
)
_UNOPENED = Text(
    "The cylinders stayed shut (`--cylinders` tries them).",
    "各气瓶未开启（加上 `--cylinders` 可一并测试）。",
)


def selftest(where: Where, observer: Observer, cylinders: bool | None = None) -> Outcome:
    """The observer gets each finding as it is made. Toxic cylinders open only if asked for."""
    with connect(where) as board:
        before = starting.settled_status(board)
        starting.need_rest(before)
        board.need_same_firmware()
        diagnosis = Diagnosis(board.ask("board"))
        findings = list(diagnosis.at_rest(before))
        for finding in findings:
            observer.found(finding)
        known, toxic = len(findings), board.hello["rig"] == "gas"

        def note_checks(status: Fields) -> None:
            result = status.get("activity") or (status.get("last") or {}).get("result", {})
            for check in result.get("checks", [])[len(findings) - known :]:
                findings.append(diagnosis.of_check(*check))
                observer.found(findings[-1])

        opening = not toxic if cylinders is None else cylinders
        try:
            starting.start(board, "selftest", cylinders=opening)
        except RefusedError as error:
            raise GasrigError(_NOT_TRIED.format(reason=error.reason)) from None
        status = watch(board, observer, note_checks)
    if not status:
        return LEFT
    need_finished(status)
    if trip := describing.trip(status):
        raise GasrigError(trip)
    if failed := [finding.name for finding in findings if finding.verdict == "failed"]:
        raise GasrigError(_FAILED.format(names=AND.join(failed)))
    passed = Text("The self-test passed.", "自检通过。")
    return Outcome(sentences(passed, _UNOPENED if toxic and not opening else None), status)
