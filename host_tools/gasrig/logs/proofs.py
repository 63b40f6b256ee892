"""What a rig measured of its own gas: leak checks, the order of the gases, and second opinions."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import Any, NamedTuple

from gasrig.common.firmware_words import ROTAMETER
from gasrig.logs.lines import Line

_FEWEST_PAIRS = 3
_HELD = 0.03  # a loop is at its set point within this share
_CONNECTED = 0.25  # a standard that sees less than this share of the gas is not at the outlet
_FUME_SETTLES_MS = 90_000


class LeakCheck(NamedTuple):
    seep_lpm: float
    least_lpm: float  # that it could have seen
    zero_lpm: float  # of the flow sensor
    proven_lpm: float  # that the path had just passed
    flow_lpm: float  # the job's


class RotameterReading(NamedTuple):
    text: str
    flow_lpm: float  # by the rig's own sensor
    elapsed_ms: int = 0
    time: str | None = None  # of one that an earlier run took


class Comparison:
    """Two views of one quantity, as running medians, so that no single sample counts."""

    def __init__(self, window: int) -> None:
        self._recent: deque[tuple[float, float]] = deque(maxlen=window)
        self._medians: list[tuple[float, float]] = []

    def add(self, own: float, other: float) -> None:
        self._recent.append((own, other))
        if len(self._recent) == self._recent.maxlen:
            self._medians.append(self._median())

    def _median(self) -> tuple[float, float]:
        own = median(own for own, _ in self._recent)
        return own, own + median(other - own for own, other in self._recent)

    @property
    def pairs(self) -> list[tuple[float, float]]:
        """The rig's own value and the other, through the run."""
        return self._medians or ([self._median()] if len(self._recent) >= _FEWEST_PAIRS else [])


@dataclass
class Proofs:
    """Gathers them line by line."""

    leak_checks: list[LeakCheck] = field(default_factory=list)  # those that bear on a reading
    orders: dict[str, dict[str, str]] = field(default_factory=dict)  # by source, then by valve
    rotameter: list[RotameterReading] = field(default_factory=list)
    earlier_rotameter: RotameterReading | None = None
    comparisons: dict[str, Comparison] = field(default_factory=dict)  # by the other's name
    targets: dict[str, float] = field(default_factory=dict)
    _unused_checks: list[LeakCheck] = field(default_factory=list)
    _columns: list[str] = field(default_factory=list)
    _limits: Mapping[str, float] = field(default_factory=dict)
    _set_ms = 0

    def take(self, line: Line, fields: Mapping[str, Any]) -> None:
        kind, flow_lpm = line.kind, self.targets.get("flow_lpm", 0)
        if kind == "set":
            self.targets |= fields
            self._set_ms = line.elapsed_ms
        elif kind == "board":
            self._limits = fields.get("limits", {})
            self._unused_checks = []  # the item that they were in starts again
        elif kind == "columns":
            self._columns = list(fields["names"])
        elif kind == "leak_check" and flow_lpm:
            measured = (float(fields[name]) for name in LeakCheck._fields[:-1])
            self._unused_checks.append(LeakCheck._make((*measured, flow_lpm)))
        elif kind in ("done", "skipped"):
            self.leak_checks += self._unused_checks
            self._unused_checks = []
        elif kind == "order":
            self.orders.setdefault(fields["source"], {})[fields["gas"]] = fields["value"]
        elif kind == "answer" and fields["key"] == ROTAMETER and fields["text"]:
            self.rotameter.append(RotameterReading(fields["text"], flow_lpm, line.elapsed_ms))
        elif kind == "last_rotameter":
            reading = RotameterReading(fields["text"], fields["flow_lpm"], time=fields.get("time"))
            self.earlier_rotameter = reading
        elif kind == "reading" and fields["source"] not in self._columns and self._limits:
            self._take_typed(fields)

    def _take_typed(self, reading: Mapping[str, Any]) -> None:
        """The loop was in its band, so the level stands for its own sensor."""
        source = reading["source"]
        if source in ("thermometer", "flow_meter", "reference") and "level" in reading:
            self._compare(source, float(reading["level"]), float(reading["value"]))

    def take_trace(self, elapsed_ms: int, texts: list[str]) -> None:
        now = {n: float(text) for n, text in zip(self._columns, texts, strict=False) if text != "-"}

        def held(name: str) -> bool:
            target = self.targets.get(name)
            return bool(target and abs(now.get(name, 0) / target - 1) <= _HELD)

        if held("flow_lpm"):
            flow_lpm = now["flow_lpm"]
            if now.get("flow_meter", 0) > _CONNECTED * flow_lpm:
                self._compare("flow_meter", flow_lpm, now["flow_meter"])
            if now.get("bypass_lpm", 0) > _HELD * flow_lpm:
                self._compare("bypass_lpm", flow_lpm, now["bypass_lpm"])
            if held("outlet_c") and (room_c := now.get("ambient_c")) is not None:
                least_c = room_c + _CONNECTED * (now["outlet_c"] - room_c)
                if now.get("thermometer", 0) > least_c:
                    self._compare("thermometer", now["outlet_c"], now["thermometer"])
        if "pressure_kpa" in now and "pressure_kpa" in self.targets:
            self._compare("pressure_kpa", now["pressure_kpa"], self.targets["pressure_kpa"])
        fuming = self.targets.get("fume_mg_m3") and elapsed_ms - self._set_ms > _FUME_SETTLES_MS
        if fuming and held("velocity_m_s") and now["oil"] and "reference" in now:
            oil_mg_s = now["oil"] * self._limits["oil_full_scale_mg_s"]
            fed_mg_m3 = oil_mg_s / (self.targets["velocity_m_s"] * self._limits["duct_m2"])
            self._compare("reference", fed_mg_m3, now["reference"])

    def _compare(self, name: str, own: float, other: float) -> None:
        if name not in self.comparisons:
            # The fume's yield wanders, and takes minutes to average.
            self.comparisons[name] = Comparison(48 if name == "reference" else 8)
        if name == "reference":  # as a share, since the levels differ
            own, other = 1, other / own
        self.comparisons[name].add(own, other)
