"""Measurement standards, what a specification needs of them, and what a laboratory holds."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from gasrig.common.text import Text


class Kind(StrEnum):
    GAS = "gas"
    ZERO_GAS = "zero_gas"
    DILUTER = "diluter"
    ANALYSER = "analyser"
    THERMOMETER = "thermometer"
    FLOW_METER = "flow_meter"
    STOPWATCH = "stopwatch"
    CLOCK = "clock"
    CURRENT_INPUT = "current_input"
    REFERENCE_MONITOR = "reference_monitor"
    OIL_ANALYSER = "oil_analyser"
    SAMPLER = "sampler"
    FLASK = "flask"
    OTHER = "other"

    @property
    def label(self) -> Text:
        return _KIND_LABELS[self]


_KIND_LABELS = {
    Kind.GAS: Text("reference gas", "气体标准物质"),
    Kind.ZERO_GAS: Text("zero gas", "零点气体"),
    Kind.DILUTER: Text("diluter", "气体稀释装置"),
    Kind.ANALYSER: Text("precision analyser", "精密酒检仪"),
    Kind.THERMOMETER: Text("thermometer", "温度测量仪"),
    Kind.FLOW_METER: Text("flow meter", "流量计"),
    Kind.STOPWATCH: Text("stopwatch", "秒表"),
    Kind.CLOCK: Text("controller's clock", "控制器时钟"),
    Kind.CURRENT_INPUT: Text("4-20 mA input", "电流输入通道"),
    Kind.REFERENCE_MONITOR: Text("reference fume monitor", "参比油烟监测仪"),
    Kind.OIL_ANALYSER: Text("infrared oil analyser", "红外分光测油仪"),
    Kind.SAMPLER: Text("stack sampler", "烟尘测试仪"),
    Kind.FLASK: Text("volumetric flask", "容量瓶"),
    Kind.OTHER: Text("other", "其他"),
}


class Figure(NamedTuple):
    """One value has `low` equal to `high`. "At most 2" runs from 0 to 2."""

    low: Decimal
    high: Decimal
    unit: str  # blank for a cylinder's bare number, which is in the job's unit
    role: str = ""  # uncertainty (k = 2), limit, error (as found), resolution, purity or other

    def times(self, factor: Decimal, unit: str | None = None) -> "Figure":
        return Figure(self.low * factor, self.high * factor, unit or self.unit, self.role)


@dataclass(frozen=True)
class Standard:
    """A standard and one certificate of it: the words that the forms list, and their figures."""

    name: str
    serial_number: str = ""
    measuring_range: str = ""  # or a cylinder's certified value
    accuracy: str = ""
    certificate: str = ""
    expiry: datetime.date | None = None
    traced_to: str = ""
    never_expires: bool = False  # as against an expiry that was not stated
    id: str = ""
    kind: Kind | None = None  # None: its name says
    gas: str = ""  # empty: its name says
    lot: str = ""
    # Read once, when it is entered:
    spans: tuple[Figure, ...] = field(default=(), compare=False)  # its range or certified values
    accuracies: tuple[Figure, ...] = field(default=(), compare=False)
    # Of a laboratory's standard:
    valid_from: datetime.date | None = field(default=None, compare=False)
    registered: int | None = field(default=None, compare=False)  # its row in the register
    specs: tuple[str, ...] = field(default=(), compare=False)  # empty for all
    other_name: str = field(default="", compare=False)  # in the other language
    contradiction: Text | None = field(default=None, compare=False)  # among its own figures

    @property
    def title(self) -> str:
        return f"{self.name} {self.id or self.serial_number}".strip()

    @property
    def is_only_named(self) -> bool:
        return self == Standard(self.name, self.serial_number)

    def is_valid(self, day: datetime.date | None) -> bool:
        """Whether nothing shows that its certificate did not hold on that day."""
        return not day or (self.valid_from or day) <= day <= (self.expiry or day)

    @property
    def identity(self) -> tuple[str, ...]:
        """What tells it from others in either language."""
        return self.id, self.serial_number, self.certificate, self.lot


def covering(low: float | Decimal, high: float | Decimal, unit: str) -> Figure:
    """Declares the range that a standard must take in."""
    return Figure(Decimal(str(low)), Decimal(str(high)), unit)


def no_more_than(role: str, most: float | Decimal, unit: str) -> Figure:
    """Declares the largest error limit, or other figure, that a standard may have."""
    return Figure(Decimal(0), Decimal(str(most)), unit, role)


class InHouse(NamedTuple):
    """How a laboratory calibrates a standard itself."""

    spec: str
    valid_months: int
    date_setting: str  # of a job that uses the standard


@dataclass(frozen=True)
class Need:
    """A kind of standard that a clause calls for."""

    kind: Kind
    clause: str
    series: tuple[str, ...] = ()  # the rows that use it; empty for all
    gives: tuple[str, ...] = ()  # the settings that its figures decide
    required: bool = True  # False for auxiliary equipment, which is listed if the lab has it
    measures: bool = False  # the readings of `series` are its own, so must lie in its range
    in_house: InHouse | None = None
    asks: tuple[Figure, ...] = ()  # a range that it must cover; with a role, the most it may have


@dataclass(frozen=True)
class Capability:
    """A CMC, as the scope of accreditation words it."""

    uncertainty: str
    gas: str = ""
    measuring_range: str = ""


@dataclass(frozen=True)
class Lab:
    """What a laboratory brings to a job of one specification."""

    lacking: Mapping[str, Text] = field(default_factory=dict)  # what a certificate needs, by key
    code: str = ""  # the specification's number
    usual: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # details; first is printed
    standards: tuple[Standard, ...] = ()
    capabilities: tuple[Capability, ...] = ()
    has_scope: bool = False  # it claims accreditation, and its CMCs say for what
    lacks_authority: bool = False  # its approver may not sign this specification's certificates
