"""A log as it would be had the job given a cylinder's certified value rightly."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from gasrig.logs.amendments import run_identity
from gasrig.logs.observed import Attempt, RunLog
from gasrig.model.corrections import LEVEL, Correction, Subject, of_kind
from gasrig.model.response import STEADY
from gasrig.model.specification import Specification


def with_amended_levels(
    log: RunLog, specification: Specification, amendments: Iterable[Correction]
) -> RunLog:
    """Results are then worked out afresh, response times to 90 % of that value included."""
    made = [each for each in of_kind(amendments, Subject.DETAIL) if each.name == LEVEL]
    made = [each for each in made if each.run in ("", run_identity(log))]
    return _Change(specification, made).of(log) if made else log


class _Change:
    def __init__(self, specification: Specification, made: list[Correction]) -> None:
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
        fields = {key: self._changed(each) for key, each in value.items()}
        if "certified" in fields or fields.get("series") in self._rows:
            for key in fields.keys() & {LEVEL, "content", "certified"}:
                fields[key] = self._level(fields[key], fields.get("gas", fields.get("source")))
        return fields

    def _level(self, logged: object, gas: str | None) -> object:
        """A correction with a `level` is of the cylinder that was logged at it. Any other is of
        whichever has its original value by then."""
        now = logged
        for made in self._made:
            one, other = (logged, made.level) if made.level else (now, made.original)
            if made.gas in (None, gas) and Decimal(str(one)) == Decimal(other):
                now = made.value
        return now
