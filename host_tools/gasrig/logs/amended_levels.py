"""A log as it would be had the job given a cylinder's certified value rightly."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from gasrig.logs.amendments import run_identity
from gasrig.logs.observed import Attempt, RunLog
from gasrig.model.corrections import LEVEL, Correction, Subject
from gasrig.model.response import STEADY
from gasrig.model.specification import Specification


def with_amended_levels(
    log: RunLog, specification: Specification, amendments: Iterable[Correction]
) -> RunLog:
    """Results are then worked out afresh, response times to 90 % of that value included."""
    for each in amendments:
        if (each.kind, each.name) == (Subject.DETAIL, LEVEL) and each.run in (
            "",
            run_identity(log),
        ):
            log = _Change(specification, each).of(log)
    return log


class _Change:
    def __init__(self, specification: Specification, made: Correction) -> None:
        self._made = made
        self._rows = {STEADY, *(k.name for k in specification.series if k.level_is_certified)}

    def of(self, log: RunLog) -> RunLog:
        return replace(
            log,
            plan=[(line, self._changed(step)) for line, step in log.plan],
            attempts={name: self._attempt(each) for name, each in log.attempts.items()},
            given_up=list(map(self._attempt, log.given_up)),
        )

    def _attempt(self, attempt: Attempt) -> Attempt:
        return replace(
            attempt,
            readings=[replace(e, label=self._changed(e.label)) for e in attempt.readings],
            responses=[replace(e, label=self._changed(e.label)) for e in attempt.responses],
        )

    def _changed(self, value: Any) -> Any:
        if isinstance(value, list):
            return list(map(self._changed, value))
        if not isinstance(value, dict):
            return value
        made, fields = self._made, {key: self._changed(each) for key, each in value.items()}
        is_cylinder = "certified" in fields or fields.get("series") in self._rows
        if is_cylinder and made.gas in (None, fields.get("gas", fields.get("source"))):
            for key in fields.keys() & {LEVEL, "content", "certified"}:
                if Decimal(str(fields[key])) == Decimal(made.original):
                    fields[key] = made.value
        return fields
