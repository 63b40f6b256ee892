"""The terms in which a package declares its specification."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto

from gasrig.common.text import Text
from gasrig.metrology import units


class Outcome(Enum):
    """What stands in place of a reading when the instrument gave none."""

    NOT_REACHED = "not_reached"
    NOT_SETTLED = "not_settled"
    NO_ALARM = "no_alarm"

    @property
    def label(self) -> Text:
        return {
            Outcome.NOT_REACHED: Text("90 % not reached", "未达到90%"),
            Outcome.NOT_SETTLED: Text("did not settle", "示值未稳定"),
            Outcome.NO_ALARM: Text("no alarm", "未报警"),
        }[self]


@dataclass(frozen=True)
class Measure:
    """A kind of number in a series, and what can be believed of it.

    With no `unit` it is a concentration in the sheet's unit, and `lowest`, `highest` and
    `near` are in full scales. A reading within `near`, or within `near_share` of its row's
    median, is never called far from its neighbours.
    """

    unit: str | None
    lowest: float
    highest: float
    near: float = 0
    near_share: float = 0


CONCENTRATION = Measure(None, -1, 10, near=0.01, near_share=0.05)
DURATION = Measure(units.SECONDS, 0, 7200, near=2, near_share=0.5)


@dataclass(frozen=True)
class Point:
    """Where a specification wants a series taken, in its level's unit or in full scales."""

    nominal: float
    tolerance: float
    of_full_scale: bool = False


def shares(*percents: int) -> tuple[Point, ...]:
    """Points at "about" these percentages of full scale: within a tenth of full scale."""
    return tuple(Point(percent / 100, 0.1, of_full_scale=True) for percent in percents)


@dataclass(frozen=True)
class SeriesKind:
    """A row of readings that a sheet may hold."""

    name: str
    label: Text
    clause: str
    count: int
    hint: Text  # what the level and the readings are, for the template
    aliases: tuple[str, ...] = ()
    or_more: bool = False
    rows_per_level: int = 1
    reading: Measure = CONCENTRATION
    level: Measure = CONCENTRATION
    level_may_be_zero: bool = False
    level_is_certified: bool = False
    gas_setting: str = ""  # where the level is no gas, the setting that gives the gas used
    mean_divides: bool = False
    follows_level: bool = False  # a sound instrument reads about the level
    reads_like: str = ""  # another row that the same instrument read, in the same state
    agrees_share: float = 0  # of its level, with that row; 0 for what its `reading` allows
    quickest_s: float = 0  # of a time: less is likelier to be minutes
    outcomes: tuple[Outcome, ...] = ()
    points: tuple[Point, ...] = ()
    needs: tuple[str, ...] = ()  # series that must be there at the same level
    blank_levels: tuple[str, ...] = ()  # the template's rows; by default an empty one a point
    every_s: int = 0  # between its readings, where the specification times them
    blank_count: int = 0  # the template's cells, where that is more than `count`

    @property
    def family(self) -> str:
        return self.reads_like or self.name


class ValueKind(Enum):
    TEXT = auto()
    NUMBER = auto()
    SPAN = auto()  # one number, or the lowest and the highest
    FULL_SCALE = auto()  # a number, or a range whose top counts
    PAIR = auto()  # two names
    DATE = auto()
    CHOICE = auto()
    UNIT = auto()


@dataclass(frozen=True)
class Setting:
    """A `name, value` row that a sheet may hold."""

    name: str
    label: Text
    kind: ValueKind = ValueKind.TEXT
    aliases: tuple[str, ...] = ()
    unit: str | None = ""  # None: the sheet's unit of concentration
    lowest: float = 0
    highest: float = 1e6
    default: Decimal | None = None
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    per_gas: bool = False
    hint: Text | None = None


def number_setting(
    name: str,
    label: Text,
    unit: str | None,
    believable: tuple[float, float],
    default: str | None = None,
    *,
    aliases: tuple[str, ...] = (),
    per_gas: bool = False,
    hint: Text | None = None,
) -> Setting:
    """Declares a sheet's row that holds a number. One outside `believable` is refused."""
    return Setting(
        name,
        label,
        ValueKind.NUMBER,
        aliases,
        unit,
        *believable,
        default=None if default is None else Decimal(default),
        per_gas=per_gas,
        hint=hint,
    )


@dataclass(frozen=True)
class Condition:
    """Bounds that a clause puts on a setting. A value outside them is a deviation."""

    setting: str
    clause: str
    lowest: float | None = None
    highest: float | None = None
    series: tuple[str, ...] = ()  # the rows that it bears on; empty for all
    if_stated: bool = False  # a record that says nothing of it is not listed as unchecked


@dataclass(frozen=True)
class Gas:
    name: str
    label: Text
    aliases: tuple[str, ...] = ()
    molar_mass_g_mol: Decimal | None = None
    uncertainty_limit_percent: Decimal | None = None  # of its reference material, k = 2
    uncertainty_clause: str = ""
    may_be_diluted: bool = False  # by that clause
    lel_percent_vol: Decimal | None = None  # its lower explosive limit
    corrosive: bool = False
    hj212_code: str = ""  # from annex B of HJ 212


@dataclass(frozen=True)
class Item:
    """A result that a specification asks for."""

    name: str
    label: Text
    clause: str
    doubted_far_out: bool = False  # one slip could put it far past its limit, with no outlier
