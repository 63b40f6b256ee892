"""The procedure of §5, as a plan for the gas rig."""

from decimal import Decimal

from gasrig.common.text import AND, Text
from gasrig.model.response import NINETY_OF_STEADY, STEADY, time_to_steady_share
from gasrig.plans.builder import Plan, label
from gasrig.plans.procedure import Procedure
from gasrig.specs.acrylonitrile.alarm_test import AlarmTest
from gasrig.specs.acrylonitrile.job import MOST_FLOW_LPM, SOURCE, DetectorJob
from gasrig.specs.shared import items as shared_items
from gasrig.specs.shared.gas_channel import (
    DRIFT,
    NOBODY_THERE_S,
    Cylinder,
    GasChannel,
    Readout,
    start_flow,
)
from gasrig.specs.shared.rotameter import ask_rotameter, ask_rotameter_again

_DRIFT_ROUNDS, _DRIFT_EVERY_S = 5, 3600  # §5.6
_LONGEST_DELAY_S = 240  # half as much again as the whole response time of §3.3


def build(job: DetectorJob, plan: Plan) -> None:
    jobs = job.alone()
    readouts = _describe(job, plan)
    channel = GasChannel(plan, readouts, _LONGEST_DELAY_S)
    channel.connect()
    cylinders = [
        channel.cylinder(valve, value, "cylinders") for valve, value in enumerate(job.cylinders, 1)
    ]
    alarm_test = AlarmTest(plan, job, channel, cylinders)
    fixed = [each for each, own in zip(readouts, jobs, strict=True) if own.detector == "fixed"]
    if job.items and "drift" in job.items and not fixed:
        message = Text(
            "drift applies to fixed detectors only (§5.6).",
            "漂移仅适用于固定式检测仪（规范 5.6）。",
        )
        raise plan.refuse("items", message)

    connected = [*alarm_test.cylinders, *cylinders]
    channel.watch_zero(connected)
    flow_lpm = _start(plan, jobs)
    ask_rotameter(plan, flow_lpm, branches=len(jobs) > 1)
    if job.wants("adjustment"):  # §5.1
        channel.read_as_found(cylinders[1], connected)
        channel.adjust(cylinders[1])
    if job.wants("alarm"):  # §5.5, while the operator is still there to see and hear it
        alarm_test.add()
    if job.wants("error"):
        channel.errors(cylinders)  # §5.2
    if job.wants("repeatability"):
        channel.measure("repeatability", shared_items.REPEATABILITY, cylinders[1], 6)  # §5.3
    if job.wants("response_time"):
        _response_time(plan, channel, cylinders[1])
    if job.wants("drift") and fixed:
        channel = channel.only(fixed)
        with plan.item("drift", DRIFT, channel.sources), plan.repeat(_DRIFT_ROUNDS, _DRIFT_EVERY_S):
            channel.read_drift(cylinders[2], _DRIFT_ROUNDS)  # §5.6
    if len(jobs) > 1 and not plan.by_hand:
        _check_branches(plan, jobs)
    ask_rotameter_again(plan, flow_lpm, branches=len(jobs) > 1)


def _describe(job: DetectorJob, plan: Plan) -> list[Readout]:
    jobs, readouts = job.alone(), []
    if len(jobs) > 1 and SOURCE in job.sources:
        message = Text(
            "with several detectors, give each its own source (`source` in its `[[instruments]]`"
            " table).",
            "校准多台检测仪时，请分别指定各台的读数方式（各 `[[instruments]]` 表中的 `source`）。",
        )
        raise plan.refuse(f"sources.{SOURCE}", message)
    plan.row("gas_uncertainty", job.gas_uncertainty)
    for index, (source, own) in enumerate(zip(job.source_names(), jobs, strict=True), 1):
        number = index if len(jobs) > 1 else None
        for name in ("full_scale", "resolution", "detector"):
            plan.row(name, getattr(own, name), instrument=number)
        plan.row("flow_l_min", own.flow_lpm, key="flow_lpm", instrument=number)
        plan.note(source=source, pumped=own.pumped, instrument=number)
        readouts.append(Readout(source, plan.checked_settings(number).blocks[0], number))
    if (
        len({(each.block.unit, each.block.settings.text("certified_unit")) for each in readouts})
        > 1
    ):
        message = Text(
            "detectors that share cylinders must have the same units.",
            "共用标准气体的各台检测仪，单位必须相同。",
        )
        raise plan.refuse("instruments", message)
    return readouts


def _start(plan: Plan, jobs: list[DetectorJob]) -> Decimal:
    """The rig holds the whole flow, and a manifold's needle valves share it out."""
    flow_lpm = sum((each.flow_lpm for each in jobs), Decimal(0))
    if flow_lpm > MOST_FLOW_LPM and not plan.by_hand:
        message = Text(
            f"the detectors' flows come to {flow_lpm} L/min, and the rig gives {MOST_FLOW_LPM}.",
            f"各台检测仪的流量合计 {flow_lpm} L/min，而装置最多提供 {MOST_FLOW_LPM} L/min。",
        )
        raise plan.refuse("instruments", message)
    # On a manifold the common bypass is shut, and a pumped detector's branch has its own vent.
    start_flow(plan, flow_lpm, bypass=len(jobs) == 1 and jobs[0].pumped)
    if len(jobs) > 1:
        text = Text(
            "Set each branch's flow meter: {flows}. Then press Enter.",
            "调节各支路的流量计：{flows}。调好后按回车。",
        )
        plan.ask("set_branches", text.format(flows=_flows(jobs)))
    return flow_lpm


def _flows(jobs: list[DetectorJob]) -> Text:
    branch = Text("{n}: {flow} L/min{vent}", "{n} 号 {flow} L/min{vent}")
    vent = Text(" with gas leaving its vent", "（旁通须有气体排出）")
    return AND.join(
        branch.format(n=n, flow=each.flow_lpm, vent=vent if each.pumped else "")
        for n, each in enumerate(jobs, 1)
    )


def _check_branches(plan: Plan, jobs: list[DetectorJob]) -> None:
    text = Text(
        "Check each branch's flow meter again: {flows}. Type the numbers of any that are off.",
        "再次检查各支路的流量计：{flows}。如有偏离，请输入该支路的编号。",
    ).format(flows=_flows(jobs))
    with plan.item("branches", Text("Flow in each branch", "各支路流量"), note={"branches": True}):
        default = Text("all as set", "均正常")
        plan.ask("check_branches", text, None, default, NOBODY_THERE_S, optional="step")


def _response_time(plan: Plan, channel: GasChannel, cylinder: Cylinder) -> None:
    """§5.4: the steady reading first, then three times to 90 % of it."""
    unsettled = [label(SOURCE, "response_time", cylinder.certified, 3)]
    with channel.item("response_time", shared_items.RESPONSE_TIME, unsettled=unsettled):
        channel.zero(closely=True)
        channel.span(cylinder)
        channel.read(STEADY, cylinder, 1)
        # Near 90 % the reading creeps, so noise in the steady value would cost seconds.
        if quick := [each for each in channel.readouts if not plan.by_eye(each.source)]:
            with plan.repeat(9):
                plan.wait(2)
                channel.only(quick).read(STEADY, cylinder, 1)
        channel.time_responses("response_time", cylinder, NINETY_OF_STEADY)


PROCEDURE = Procedure(
    rig="gas",
    job=DetectorJob,
    items=("adjustment", "error", "repeatability", "response_time", "alarm", "drift"),
    sources={SOURCE: Text("The detector, in umol/mol", "被校检测仪，umol/mol")},
    build=build,
    time_response=time_to_steady_share,
    virtual_job="""
full_scale = 100
cylinders = [20.0, 49.8, 80.5]
gas_uncertainty = 2
resolution = 0.1
detector = "fixed"
pumped = true
alarm = { setting = 20, cylinder = 30.2, signal = "contact" }
[sources]
instrument = { via = "4-20mA", at_20_ma = 100, decimals = 1, period_s = 0.5 }
""",
)
