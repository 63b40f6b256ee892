"""The procedure of §6, as a plan for the gas rig."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from gasrig.common.text import Text
from gasrig.common.toml_files import Table
from gasrig.model.response import Response, seconds
from gasrig.model.settings import ADJUSTED, DILUTION
from gasrig.plans.builder import Plan, label
from gasrig.plans.job import (
    FULL_SCALE,
    GAS_UNCERTAINTY,
    RESOLUTION,
    Amount,
    Job,
    ThreeCylinders,
    Valve,
    cylinders_key,
)
from gasrig.plans.job_keys import Key
from gasrig.plans.procedure import Procedure
from gasrig.specs.cems.rows import DRIFT_S
from gasrig.specs.shared import items as shared_items
from gasrig.specs.shared.gas_channel import DRIFT, Cylinder, GasChannel, Readout, start_flow
from gasrig.specs.shared.rotameter import ask_rotameter, ask_rotameter_again

_LONGEST_DELAY_S = 720  # nearly all that the response time of table 1 allows, as half of it counts
_USUAL_VALVES = {"HCl": [1, 2, 3], "CO": [4, 5, 6]}
_UNITS = (("mg/m3", Text.of("mg/m³")), ("umol/mol", Text.of("µmol/mol")))
_PRESSES = {
    "reading_moves": Text(
        "Press Enter as the reading starts to move.",
        "示值开始跃变时按回车。",
    ),
    "ninety_of_certified": Text(
        "Press Enter as the reading reaches 90 % of the certified value.",
        "示值达到标准气体浓度值的 90 % 时按回车。",
    ),
}


class GasTable(Table):
    unit: Annotated[str, Key(Text("Unit", "单位"), example='"mg/m3"', choices=_UNITS)]
    full_scale: Annotated[Amount, Key(FULL_SCALE, example="200")]
    cylinders: Annotated[ThreeCylinders, cylinders_key("[41.2, 101, 162]", "", "20, 50, 80 %")]
    gas_uncertainty: Annotated[Amount, GAS_UNCERTAINTY]
    certified_unit: Annotated[
        str | None,
        Key(Text("Unit of the certified values", "标准气体认定值的单位"), choices=_UNITS),
    ] = None
    resolution: Annotated[Amount | None, Key(RESOLUTION, example="0.01")] = None
    dilution: Annotated[
        str | None,
        Key(DILUTION.label, example='"H9, D1"', hint=DILUTION.hint),
    ] = None
    valves: Annotated[
        Annotated[list[Valve], Field(min_length=3, max_length=3)] | None,
        Key(Text("The cylinders' valves", "气瓶所接的阀号")),
    ] = None


class CemsJob(Job):
    flow_lpm: Annotated[
        Decimal,
        Field(ge=Decimal("0.1"), le=5),
        Key(Text("Flow", "通气流量"), "L/min", hint=Text("0.1 to 5.", "0.1 至 5。")),
    ] = Decimal(2)
    pumped: Annotated[
        bool,
        Key(
            Text("Draws its own sample", "自带采样泵"),
            hint=Text("If so, gas must leave the bypass.", "此时要求旁通流量计有气体排出。"),
        ),
    ] = False
    gases: Annotated[
        dict[str, GasTable],
        Field(min_length=1),
        Key(
            Text("Gas", "气体"),
            hint=Text("Delete its table if it is not calibrated.", "不校准该气体时删除此表。"),
            choices=tuple((name, Text.of(name)) for name in _USUAL_VALVES),
            presets={name: {"valves": valves} for name, valves in _USUAL_VALVES.items()},
        ),
    ]


_Channels = list[tuple[GasChannel, list[Cylinder]]]


def build(job: CemsJob, plan: Plan) -> None:
    channels = _connect(job, plan)
    for channel, cylinders in channels:
        channel.watch_zero(cylinders)
    start_flow(plan, job.flow_lpm, bypass=job.pumped)
    ask_rotameter(plan, job.flow_lpm)
    # The gases go item by item together, so that the operator is needed as seldom as can be.
    for channel, cylinders in channels if job.wants("adjustment") else ():
        channel.read_as_found(cylinders[2], cylinders)
        channel.adjust(cylinders[2])  # §6.1
    for channel, cylinders in channels:
        if job.wants("error"):
            channel.errors(cylinders)  # §6.2
        if job.wants("repeatability"):
            channel.measure("repeatability", shared_items.REPEATABILITY, cylinders[1], 7)  # §6.3
    used = job.wants("error") or job.wants("repeatability")
    if job.wants("response_time"):
        _adjust_again(job, plan, channels, "response", used)
        for channel, cylinders in channels:
            gas, level = channel.sources[0], cylinders[2].certified
            series = [
                label(gas, name, level, 3, gas=gas) for name in ("transport_time", "rise_time")
            ]
            with channel.item("response_time", shared_items.RESPONSE_TIME, unsettled=series):
                channel.time_responses("transport_time", cylinders[2], _PRESSES)  # §6.4
    if job.wants("drift"):
        _adjust_again(job, plan, channels, "drift", used or job.wants("response_time"))
        # One 4 h wait serves both gases.
        with plan.item("drift", DRIFT, list(job.gases)), plan.repeat(2, DRIFT_S):
            for channel, cylinders in channels:
                channel.read_drift(cylinders[2], rounds=2)  # §6.5
    ask_rotameter_again(plan, job.flow_lpm)


def _adjust_again(job: CemsJob, plan: Plan, channels: _Channels, before: str, used: bool) -> None:
    """§6.4 and §6.5 each begin with the adjustment of §6.1, unless that has just been made."""
    item, clause = {"response": (shared_items.RESPONSE_TIME, 6.4), "drift": (DRIFT, 6.5)}[before]
    departure = Text(
        f"The monitor was not adjusted just before its {item.en.lower()} was measured,"
        f" as §{clause} asks.",
        f"测量{item.zh}前未按规范 {clause} 的要求调整仪器。",
    )
    if not job.wants("adjustment"):
        if any(
            each.settings.text(ADJUSTED.name) == "yes" for each in plan.checked_settings().blocks
        ):
            plan.row("deviation", *departure)
    elif used:
        for channel, cylinders in channels:
            channel.adjust(cylinders[2], f"adjustment_for_{before}", departure=departure)


def _connect(job: CemsJob, plan: Plan) -> _Channels:
    plan.row("flow_l_min", job.flow_lpm, key="flow_lpm")
    valves = {}
    for name, gas in job.gases.items():
        if name not in _USUAL_VALVES:
            raise plan.refuse(
                f"gases.{name}", Text("the gases are HCl and CO.", "气体应为 HCl 或 CO。")
            )
        valves[name] = gas.valves or _USUAL_VALVES[name]
        plan.row("gas", name, key=f"gases.{name}")
        for key in (
            "unit",
            "full_scale",
            "gas_uncertainty",
            "certified_unit",
            "resolution",
            "dilution",
        ):
            plan.row(key, getattr(gas, key), key=f"gases.{name}.{key}")
    used = [valve for each in valves.values() for valve in each]
    if len(set(used)) < len(used):
        raise plan.refuse(
            "gases", Text("two cylinders are on one valve.", "有两瓶标准气体接在同一个阀上。")
        )
    channels = []
    for name, block in zip(job.gases, plan.checked_settings().blocks, strict=True):
        if not (job.wants("adjustment") or block.settings.is_known(ADJUSTED.name)):
            plan.row("gas", name)
            plan.row(ADJUSTED.name, "no")
        channel = GasChannel(plan, [Readout(name, block)], _LONGEST_DELAY_S)
        channel.connect()
        pairs = zip(valves[name], job.gases[name].cylinders, strict=True)
        key = f"gases.{name}.cylinders"
        channels.append((channel, [channel.cylinder(valve, value, key) for valve, value in pairs]))
    return channels


def time_response(response: Response) -> Mapping[str, str]:
    """T1 to the first movement, and T2 from there to 90 % of the certified value (§6.4)."""
    if response.presses_s is not None:
        moved_s, reached_s = (*response.presses_s, None, None)[:2]
    else:
        certified = float(response.label["content"])
        reached_s, moved_s = response.crossing_s(0.9 * certified), response.onset_s(certified)
    rise_s = None if moved_s is None or reached_s is None else reached_s - moved_s
    return {"transport_time": seconds(moved_s), "rise_time": seconds(rise_s)}


PROCEDURE = Procedure(
    rig="gas",
    job=CemsJob,
    items=("adjustment", "error", "repeatability", "response_time", "drift"),
    sources={
        "HCl": Text("The monitor's HCl reading", "被校仪器的 HCl 示值"),
        "CO": Text("The monitor's CO reading", "被校仪器的 CO 示值"),
    },
    build=build,
    time_response=time_response,
    virtual_job="""
[gases.HCl]
unit = "mg/m3"
full_scale = 200
cylinders = [41.2, 101, 162]
gas_uncertainty = 3
resolution = 0.01
[gases.CO]
unit = "mg/m3"
full_scale = 300
cylinders = [59.8, 151, 241]
gas_uncertainty = 2
resolution = 0.01
[sources]
HCl = { via = "modbus", register = 0, type = "float32", decimals = 2 }
CO = { via = "modbus", register = 2, type = "float32", decimals = 2 }
""",
)
