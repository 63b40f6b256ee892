"""What follows from a specification file's figures."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import TYPE_CHECKING

from gasrig.common.text import Text
from gasrig.metrology.rounding import plain
from gasrig.metrology.units import PERCENT, PERCENT_FS
from gasrig.model.readings import Block
from gasrig.model.terms import Point

if TYPE_CHECKING:
    from gasrig.reports.lab_standard import Words
    from gasrig.specs.detector.schema import Drift, ErrorLimits, Formula, Method, Schedule

# IUPAC's abridged standard atomic weights, of the elements that these gases are made of.
_ATOMIC_WEIGHTS = {
    **{"H": "1.008", "He": "4.0026", "B": "10.81", "C": "12.011", "N": "14.007", "O": "15.999"},
    **{"F": "18.998", "Si": "28.085", "P": "30.974", "S": "32.06", "Cl": "35.45", "Ar": "39.95"},
    **{"Ge": "72.630", "As": "74.922", "Se": "78.971", "Br": "79.904", "Sb": "121.76"},
    **{"I": "126.90", "Hg": "200.59"},
}
_ATOMS = re.compile(r"([A-Z][a-z]?)([1-9][0-9]?)?")


def _atoms(formula: str) -> Counter[str]:
    """Of a formula without brackets, such as C3H3N. Empty if it is not one."""
    atoms = Counter[str]()
    for element, count in _ATOMS.findall(formula):
        atoms[element] += int(count or 1)
    is_known = not _ATOMS.sub("", formula) and atoms.keys() <= _ATOMIC_WEIGHTS.keys()
    return atoms if is_known else Counter()


def molar_mass_g_mol(formula: str) -> Decimal | None:
    masses = [Decimal(_ATOMIC_WEIGHTS[element]) * n for element, n in _atoms(formula).items()]
    return round(sum(masses, Decimal(0)), 2) if masses else None


def estimated_lel_percent_vol(formula: str) -> Decimal | None:
    """By Jones's rule, 0.55 of the stoichiometric mixture in air. Only for C, H, O and N."""
    atoms = _atoms(formula)
    oxygen_mol = atoms["C"] + Decimal(atoms["H"]) / 4 - Decimal(atoms["O"]) / 2
    if oxygen_mol <= 0 or not atoms.keys() <= set("CHON"):
        return None
    return Decimal("0.55") * 100 / (1 + oxygen_mol / Decimal("0.21"))


def in_words(words: "Words") -> Text:
    """Where only one language is given, it serves for both."""
    return Text(words.en or words.zh, words.zh or words.en)


def about(percents: Iterable[int]) -> tuple[Point, ...]:
    """Within a tenth of full scale, or within half of a point that is below a fifth."""
    return tuple(Point(p / 100, min(0.1, p / 200), of_full_scale=True) for p in percents)


def cylinder_percents(method: "Method") -> list[int]:
    """Every point of every item, in % of full scale. A job has one cylinder for each."""
    items = (method.adjustment, method.error, method.repeatability, method.response_time)
    return sorted({point for item in (*items, method.drift) if item for point in item.points})


def unit_of(formula: "Formula", block: Block) -> str:
    return {"absolute": block.unit, "relative": PERCENT, "full_scale": PERCENT_FS}[formula]


def error_limits(method: "Method", block: Block) -> "ErrorLimits":
    high = method.error.high_range
    return high if high and block.scale > high.above_full_scale else method.error


def drift_schedule(drift: "Drift", detector: str | None) -> "Schedule":
    return drift.portable if drift.portable and detector == "portable" else drift.fixed


def drift_minutes(schedule: "Schedule") -> range:
    """When each round is due, from the first."""
    return range(0, int(schedule.hours * 60) + 1, schedule.every_minutes)


def drift_times(schedule: "Schedule") -> tuple[list[str], str]:
    """The same as figures, and their unit."""
    if schedule.every_minutes % 60:
        return [str(each) for each in drift_minutes(schedule)], "min"
    return [plain(Decimal(each // 60)) for each in drift_minutes(schedule)], "h"
