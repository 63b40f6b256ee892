"""A made-up detector: the figures of a typical job, and readings for a sample certificate."""

import datetime
from collections.abc import Iterator
from decimal import Decimal
from itertools import cycle, islice
from typing import NamedTuple

from gasrig.common.text import Language, Text
from gasrig.metrology.units import PERCENT_VOL
from gasrig.model.specification import Specification
from gasrig.specs.detector.figures import cylinder_percents, drift_minutes
from gasrig.specs.detector.file import method_of
from gasrig.specs.detector.schema import Method

# In % of full scale. No cylinder holds just what was ordered, and no two readings are alike.
_FILLING = ("0.0", "-0.2", "0.5", "0.1", "-0.3")
_SCATTER = ("0.6", "0.9", "0.4", "0.8", "0.5", "0.7")
_ALARM_SETTING = 20


class Sample(NamedTuple):
    full_scale: Decimal
    resolution: Decimal
    cylinders: dict[int, Decimal]  # by their points
    alarm_setting: Decimal
    alarm_gas: Decimal

    @property
    def cylinders_toml(self) -> str:
        return f"[{', '.join(f'{each:f}' for each in self.cylinders.values())}]"

    @property
    def alarm_toml(self) -> str:
        return f"setting = {self.alarm_setting:f}, cylinder = {self.alarm_gas:f}"


def sample_of(method: Method) -> Sample:
    """Its full scale is a power of ten that the specification covers and the rig may supply."""
    scales, lel = method.conditions.full_scale, method.gas.lel_percent_vol
    tops = [100, scales and scales.highest, method.unit == PERCENT_VOL and lel and lel * 6 / 10]
    power = max(
        -2,
        Decimal(min(each for each in tops if isinstance(each, int | Decimal) and each)).adjusted(),
    )
    multiple = method.alarm.gas_multiple if method.alarm else 0

    def amount(percent: Decimal | int, more: str = "0") -> Decimal:
        return (percent + Decimal(more)).scaleb(power - 2)

    points = zip(cylinder_percents(method), _FILLING, strict=False)
    return Sample(
        amount(100).normalize() + 0,
        Decimal(1).scaleb(min(power - 2, -1)),
        {point: amount(point, more) for point, more in points},
        amount(_ALARM_SETTING),
        amount(_ALARM_SETTING * multiple, "0.2"),
    )


def sample_rows(specification: Specification, language: Language) -> Iterator[tuple[str, ...]]:
    """A whole sheet, marked as simulated, for a laboratory's specification."""
    method = method_of(specification.file)
    sample, made_up = sample_of(method), Text("(sample)", "（样例）").say(language)
    step = sample.full_scale / 100

    def row(name: str, level: Decimal, count: int, step: Decimal = step) -> tuple[str, ...]:
        scatter = islice(cycle(map(Decimal, _SCATTER)), count)
        return name, f"{level:f}", *(f"{level + each * step:f}" for each in scatter)

    settings = {
        **dict.fromkeys(("customer", "customer_address", "model", "manufacturer"), made_up),
        **dict.fromkeys(("serial_number", "certificate_number"), made_up),
        **{"spec": method.id, "simulated": "yes", "date": datetime.date.today()},
        **{"instrument": specification.instrument.say(language), "detector": "fixed"},
        **{"full_scale": sample.full_scale, "resolution": step / 10, "sampling": "diffusion"},
        **{"ambient_c": 20, "humidity_rh": 50, "flow_l_min": method.adjustment.flow_l_min},
        "gas_uncertainty": method.reference_gas.uncertainty_percent,
    }
    yield from ((name, str(value)) for name, value in settings.items())
    yield from (
        row("error", sample.cylinders[at], method.error.count) for at in method.error.points
    )
    if item := method.repeatability:
        yield row("repeatability", sample.cylinders[item.points[0]], item.count)
    if timed := method.response_time:
        times = [f"{timed.limit * 2 / 3:.1f}"] * timed.count
        yield "response_time", f"{sample.cylinders[timed.points[0]]:f}", *times
    if method.alarm:
        yield from (("alarm_gas", f"{sample.alarm_gas:f}"), ("alarm_sound", "works"))
        yield row("alarm", sample.alarm_setting, method.alarm.count, step / 2)
    if drift := method.drift:
        rounds = len(drift_minutes(drift.fixed))
        yield row("zero_drift", Decimal(0), rounds)
        yield row("span_drift", sample.cylinders[drift.points[0]], rounds)
