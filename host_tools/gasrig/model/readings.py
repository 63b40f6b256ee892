"""Settings and series of readings, gas by gas."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from statistics import median

from gasrig.common.text import NO_TEXT, Text
from gasrig.metrology import statistics, units
from gasrig.metrology.rounding import decimal_places, plain, round_value
from gasrig.model.labels import Labels
from gasrig.model.terms import Gas, Outcome, SeriesKind

# The state at which µmol/mol and mass concentration convert. Each specification has its own.
CONVERSION_TEMPERATURE = "conversion_temperature_c"
CONVERSION_PRESSURE = "conversion_pressure_kpa"

Span = tuple[Decimal, Decimal]
ReadingTime = datetime.datetime | datetime.timedelta | None  # by the clock, or since the start
SettingValue = str | Decimal | Span | datetime.date


def as_typed(value: SettingValue | None) -> str:
    """Gives a setting's value as it would be typed. None is a blank."""
    if isinstance(value, tuple):
        return "~".join(f"{each:f}" for each in dict.fromkeys(value))
    return f"{value:f}" if isinstance(value, Decimal) else str(value or "")


@dataclass(frozen=True)
class Settings:
    """Settings by their English names. `given` holds only those that were stated."""

    given: Mapping[str, SettingValue] = field(default_factory=dict)
    defaults: Mapping[str, Decimal] = field(default_factory=dict)
    certified: Mapping[str, Decimal] = field(default_factory=dict)  # what the standards decide

    def is_known(self, name: str) -> bool:
        return name in self.given or name in self.certified

    def text(self, name: str) -> str | None:
        value = self.given.get(name)
        return value if isinstance(value, str) else None

    def number(self, name: str) -> Decimal | None:
        value = self.certified.get(name, self.given.get(name))
        return value if isinstance(value, Decimal) else self.defaults.get(name)

    def figure(self, name: str) -> Fraction:
        """A number that is sure to be there, as it has a default or is required."""
        value = self.number(name)
        if value is None:
            raise KeyError(name)
        return Fraction(value)

    def span(self, name: str) -> Span | None:
        """The lowest and highest stated value. They are equal where one value was stated."""
        value = self.certified.get(name, self.given.get(name))
        if isinstance(value, Decimal):
            return value, value
        return value if isinstance(value, tuple) else None

    def date(self, name: str) -> datetime.date | None:
        value = self.given.get(name)
        return value if isinstance(value, datetime.date) else None


@dataclass(frozen=True)
class Series:
    """One row of readings. Numbers keep the digits that they were written with."""

    kind: SeriesKind
    level: Decimal
    level_unit: str
    readings: tuple[Decimal | Outcome, ...]
    unit: str
    place: Text = field(default=NO_TEXT, compare=False)
    certified: tuple[Decimal, str] | None = None  # the level as given, if in another unit
    label: Text = field(default=NO_TEXT, compare=False)  # what messages call its row
    times: tuple[ReadingTime, ...] = field(default=(), compare=False)  # of a run's readings

    @property
    def name(self) -> str:
        return self.kind.name

    @cached_property
    def values(self) -> tuple[Fraction, ...]:
        return tuple(Fraction(each) for each in self.readings if isinstance(each, Decimal))

    @property
    def outcome(self) -> Outcome | None:
        """The first word that stands in place of a reading."""
        return next((each for each in self.readings if isinstance(each, Outcome)), None)

    @cached_property
    def mean(self) -> Fraction:
        return statistics.mean(self.values)

    @property
    def median(self) -> Fraction:
        """What it typically read, which one slip does not move."""
        return median(self.values)

    @property
    def places(self) -> int:
        """The most decimals that a reading has."""
        numbers = (each for each in self.readings if isinstance(each, Decimal))
        return max(map(decimal_places, numbers), default=0)

    @property
    def reported_mean(self) -> str:
        """The mean as a form prints it: one decimal more than the readings."""
        return round_value(self.mean, self.places + 1)

    @property
    def reported_level(self) -> str:
        """The level as it was written or, if it was converted, to as many digits."""
        if self.certified is None:
            return f"{self.level:f}"
        digits = len(self.certified[0].as_tuple().digits)
        return round_value(Fraction(self.level), digits - 1 - self.level.adjusted())

    @property
    def as_certified(self) -> tuple[Decimal, str]:
        """The level and its unit, as they were written."""
        return self.certified or (self.level, self.level_unit)

    @property
    def facts(self) -> tuple[object, ...]:
        """What a doubt about this row is a doubt of."""
        return self.name, self.as_certified, self.readings


@dataclass(frozen=True)
class Block:
    """The readings of one gas. Its settings include those of the whole record."""

    gas: Gas
    name: str | None  # the gas as results name it; None where the specification has only one
    unit: str
    scale: Decimal  # the full scale, or the specification's stand-in for one
    settings: Settings
    series: tuple[Series, ...] = ()
    labels: Labels = field(default_factory=Labels, compare=False, repr=False)
    partial: tuple[Series, ...] = ()  # rows that were left unfinished, and give no result
    gas_percents: Mapping[Decimal, Decimal] = field(default_factory=dict)  # each cylinder's U

    @property
    def full_scale(self) -> Decimal | None:
        return self.settings.number("full_scale")

    @property
    def resolution(self) -> Decimal | None:
        return self.settings.number("resolution")

    @property
    def was_adjusted(self) -> bool | None:
        stated = self.settings.text("adjusted")
        return stated == "yes" if stated else bool(self.all("as_found")) or None

    def all(self, name: str) -> tuple[Series, ...]:
        return tuple(series for series in self.series if series.name == name)

    def at(self, name: str, level: Decimal) -> Series | None:
        return next((series for series in self.all(name) if series.level == level), None)

    def partner(self, name: str, series: Series) -> Series:
        """The row that `series` needs at its own level. A record is not built without it."""
        return next(other for other in self.all(name) if other.level == series.level)

    def by_level(self, name: str) -> dict[Decimal, list[Series]]:
        groups: dict[Decimal, list[Series]] = {}
        for series in self.all(name):
            groups.setdefault(series.level, []).append(series)
        return groups

    def convert(self, value: Decimal, from_unit: str) -> Decimal:
        """A concentration of this gas, in this block's unit."""
        return units.convert(
            value,
            from_unit,
            self.unit,
            molar_mass_g_mol=self.gas.molar_mass_g_mol,
            temperature_c=self.settings.number(CONVERSION_TEMPERATURE),
            pressure_kpa=self.settings.number(CONVERSION_PRESSURE),
            lel_percent_vol=self.gas.lel_percent_vol,
        )


def describe(block: Block, series: Series) -> Text:
    """A row in words that hold for a log and for its exported sheet alike."""
    shown = series.reported_level if series.certified else plain(series.level)
    level = f"{shown} {series.level_unit}"
    label = series.kind.label
    return of_gas(block, Text(f"{label.en} at {level}", f"{label.zh}（{level}）"))


def of_gas(block: Block, text: Text) -> Text:
    """Puts the gas's name before a text, if the block has one."""
    if block.name is None:
        return text
    return Text(f"{block.name}: {text.en}", f"{block.name} {text.zh}")
