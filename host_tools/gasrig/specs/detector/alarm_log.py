"""What a run's log says of an alarm, beyond the reading at which it went off."""

import re
from collections.abc import Mapping

from gasrig.common.text import Text
from gasrig.model.specification import LoggedValue
from gasrig.model.terms import Outcome
from gasrig.specs.detector.rows import INDICATIONS

_SIGNS = {"1": "works", "0": "failed", "-": "absent"}
_SILENT_CONTACT = Text(
    "The detector alarmed, but its alarm contact did not move, so no alarm value was read.",
    "检测仪已报警，但其报警触点没有动作，未能读取报警值。",
)
_UNDER_SETTING = Text(
    "In the alarm test the reading came only to {shown}, under the alarm setting of {setting}.",
    "校准报警功能时示值仅达到 {shown}，低于报警设定值 {setting}。",
)


def judge_alarm(
    answers: Mapping[str, str], values: list[LoggedValue]
) -> tuple[list[tuple[str, ...]], list[LoggedValue]]:
    """An alarm that the operator saw, and the contact did not show, is no missed alarm."""
    signs = answers.get("alarm_indications", "")
    signs = signs if re.fullmatch("[10-]{3}", signs) else ""
    rows: list[tuple[str, ...]] = [
        (each.name, _SIGNS[sign]) for each, sign in zip(INDICATIONS, signs, strict=False)
    ]
    missed = [each for each in values if each.text == Outcome.NO_ALARM.value]
    silent = [each for each in missed if "1" in signs and "shown" in each.label]
    for each in missed:
        shown, setting = each.label.get("shown"), each.label["level"]
        if each in silent:
            rows.append(("deviation", *_SILENT_CONTACT))
        elif shown and float(shown) < float(setting):
            rows.append(("deviation", *_UNDER_SETTING.format(shown=shown, setting=setting)))
    return rows, [each for each in values if each not in silent]
