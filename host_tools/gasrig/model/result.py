"""One result, and an item that has none."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gasrig.common.text import Language, Text
from gasrig.metrology.budget import Budget
from gasrig.model.readings import Series
from gasrig.model.terms import Outcome


@dataclass(frozen=True, kw_only=True)
class Result:
    """One result. `value` and `uncertainty` are unrounded; documents print the `reported` ones."""

    item: str
    label: Text
    clause: str
    gas: str | None
    level: float | None
    level_unit: str | None
    reported_level: str | None
    value: float | None
    unit: str
    reported: str
    uncertainty: float | None = None  # expanded, k = 2
    uncertainty_unit: str | None = None
    reported_uncertainty: str | None = None
    within_reference: bool | None = None
    reference_limit: Text | None = None
    budget: Budget | None = None
    raised_to_cmc: bool = False  # U is the laboratory's CMC, as the budget gives less
    outside_scope: bool = False  # of the laboratory's accreditation
    # Internal, for the documents:
    outcome: Outcome | None = None
    series: tuple[Series, ...] = field(default=(), repr=False)  # the rows that it came from
    figures: Mapping[str, str] = field(default_factory=dict, repr=False)  # rounded intermediates
    mean_places: int | None = None  # the most decimals of a mean that its U supports

    def say(self, language: Language) -> str:
        """The reported value with its unit, or the words that stand for it."""
        if self.outcome is not None:
            return self.outcome.label.say(language)
        return f"{self.reported} {self.unit}"


@dataclass(frozen=True, kw_only=True)
class NotCalibrated:
    item: str
    label: Text
    gas: str | None
    reason: Text
    applicable: bool = True  # False where the specification does not ask it of this instrument
