"""The job for one to four detectors."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from gasrig.common.text import NO_TEXT, Text, sentences
from gasrig.common.toml_files import Table
from gasrig.metrology.rounding import plain
from gasrig.plans.job import (
    FULL_SCALE,
    GAS_UNCERTAINTY,
    RESOLUTION,
    RISING,
    Amount,
    Details,
    Job,
    Valve,
    cylinders_key,
)
from gasrig.plans.job_keys import Key
from gasrig.plans.sources import Source, Typed
from gasrig.specs.detector.figures import cylinder_percents
from gasrig.specs.detector.sample import sample_of
from gasrig.specs.detector.schema import Method

SOURCE = "instrument"
MOST_FLOW_LPM = 5
_Flow = Annotated[Decimal, Field(ge=Decimal("0.1"), le=MOST_FLOW_LPM)]
_Kind = Literal["fixed", "portable"]

_KIND = Key(
    Text("Kind of detector", "使用方式"),
    example='"fixed"',
    choices=(("fixed", Text("fixed", "固定式")), ("portable", Text("portable", "便携式"))),
)
_PUMPED = Key(
    Text("Pumped", "泵吸式"),
    hint=Text(
        "If so, gas must leave the bypass; if not, none may.",
        "泵吸式要求旁通流量计有气体排出；扩散式须关闭旁通。",
    ),
)
_FLOW = Key(Text("Flow", "通气流量"), "L/min", hint=Text("0.1 to 5.", "0.1 至 5。"))


class Alarm(Table):
    """A detector's own table takes what it leaves out from the job's."""

    setting: Amount | None = None
    cylinder: Amount | None = None
    valve: Valve | None = None
    signal: Annotated[
        Literal["contact", "operator"],
        Key(
            Text("Who tells of the alarm", "报警确认方式"),
            choices=(
                ("operator", Text("the operator", "校准员")),
                ("contact", Text("a relay contact", "继电器触点")),
            ),
        ),
    ] = "operator"
    relay: Annotated[
        Literal["normally_open", "normally_closed"] | None,
        Key(
            Text("The contact at rest", "触点类型"),
            choices=(
                ("normally_open", Text("open", "常开")),
                ("normally_closed", Text("closed", "常闭")),
            ),
        ),
    ] = None


class Detector(Table):
    """An `[[instruments]]` table. What it leaves out is the job's."""

    details: Details = {}  # noqa: RUF012 (pydantic copies it)
    source: Source = Typed()
    full_scale: Amount | None = None
    resolution: Amount | None = None
    detector: _Kind | None = None
    pumped: Annotated[bool | None, _PUMPED] = None
    flow_lpm: Annotated[_Flow | None, _FLOW] = None
    alarm: Alarm | None = None


_INSTRUMENTS = Key(
    Text("Up to four detectors at once", "同时校准多台（最多四台）"),
    example='details = { customer = "", serial_number = "" }\nsource = { via = "typed" }',
    hint=Text(
        "One such table for each, at the end of the file, in place of [sources.instrument]."
        " It may have its own flow_lpm, pumped, alarm and so on.",
        "每台一个表，写在文件末尾，取代 [sources.instrument]。"
        "表中可另填 flow_lpm、pumped、alarm 等。",
    ),
)


class DetectorJob(Job):
    """`job_of` labels the keys that depend on the specification file."""

    full_scale: Amount
    cylinders: list[Amount]
    gas_uncertainty: Annotated[Amount, GAS_UNCERTAINTY]
    resolution: Amount | None = None
    detector: _Kind
    pumped: Annotated[bool, _PUMPED] = False
    flow_lpm: Annotated[_Flow, _FLOW]
    alarm: Alarm | None = None
    instruments: Annotated[list[Detector], Field(max_length=4), _INSTRUMENTS] = []  # noqa: RUF012

    def own_details(self) -> list[Details]:
        return [each.details for each in self.instruments]

    def source_names(self) -> list[str]:
        count = len(self.instruments)
        return [f"{SOURCE}_{n}" for n in range(1, count + 1)] if count > 1 else [SOURCE]

    def with_own_sources(self) -> Self:
        own = {
            name: each.source
            for name, each in zip(self.source_names(), self.instruments, strict=False)
            if "source" in each.model_fields_set
        }
        return self.model_copy(update={"sources": self.sources | own})

    def source_key(self, name: str) -> str:
        if self.instruments and name in self.source_names():
            return f"instruments[{self.source_names().index(name) + 1}].source"
        return super().source_key(name)

    def alone(self) -> list["DetectorJob"]:
        """For each detector, the job as it would be with only that one."""
        jobs = []
        for own in self.instruments:
            given = {key: value for key, value in own if value is not None}
            if own.alarm and self.alarm:
                given["alarm"] = self.alarm.model_copy(
                    update=own.alarm.model_dump(exclude_unset=True)
                )
            jobs.append(self.model_copy(update=given))
        return jobs or [self]


def alarm_valve(method: Method) -> int:
    return max(4, len(cylinder_percents(method)) + 1)


def job_of(method: Method) -> type[DetectorJob]:
    count = len(cylinder_percents(method))

    class OwnJob(DetectorJob):
        RELABELLED: ClassVar = _keys(method)
        cylinders: Annotated[list[Amount], Field(min_length=count, max_length=count), RISING]
        flow_lpm: Annotated[_Flow, _FLOW] = Decimal(method.adjustment.flow_l_min)

    return OwnJob


def _keys(method: Method) -> dict[str, Key]:
    unit, sample, percents = method.unit, sample_of(method), cylinder_percents(method)
    cylinders = cylinders_key(sample.cylinders_toml, unit, f"{', '.join(map(str, percents))} %")
    if len(percents) != 3:
        label = Text("Certified values of the cylinders", "各瓶标准气体的认定值")
        cylinders = replace(cylinders, label=label)
    fixed_only = Text("Only a fixed one has drift.", "仅固定式测量漂移。")
    keys = {
        "full_scale": Key(FULL_SCALE, unit, plain(sample.full_scale)),
        "resolution": Key(RESOLUTION, unit, plain(sample.resolution)),
        "cylinders": replace(cylinders, hint=sentences(cylinders.hint, _hazards(method))),
        "detector": replace(
            _KIND, hint=fixed_only if method.drift and not method.drift.portable else NO_TEXT
        ),
    }
    if not method.alarm:
        return keys
    hint = Text(
        "Its setting, a cylinder of about {times} times that, and whether a relay contact or the"
        " operator tells of it.",
        "有报警功能时填写：报警设定值，约为其 {times} 倍的标准气体，"
        "由继电器触点（contact）还是校准员（operator）确认报警。",
    ).format(times=method.alarm.gas_multiple)
    valve = alarm_valve(method)
    example = f'{{ {sample.alarm_toml}, valve = {valve}, signal = "operator" }}'
    usual_valve = Text("{valve} if left blank.", "留空则取 {valve}。").format(valve=valve)
    return keys | {
        "alarm": Key(Text("Alarm", "报警功能"), example=example, hint=hint),
        "setting": Key(Text("Alarm setting", "报警设定值"), unit),
        "cylinder": Key(
            Text("Certified value", "标准气体认定值"),
            unit,
            about_times=float(method.alarm.gas_multiple),
        ),
        "valve": Key(Text("Its valve", "气瓶所接的阀号"), hint=usual_valve),
    }


def _hazards(method: Method) -> Text:
    gas = method.gas
    said = (
        gas.toxic and Text("toxic", "有毒"),
        gas.corrosive and Text("corrosive", "有腐蚀性"),
        gas.flammable and Text("flammable", "可燃"),
    )
    listed = Text(" and ", "、").join(filter(None, said))
    return (
        Text("The gas is {listed}.", "该气体{listed}。").format(listed=listed)
        if listed.en
        else NO_TEXT
    )
