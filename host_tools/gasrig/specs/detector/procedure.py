"""A detector's procedure, as a plan for the gas rig."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from gasrig.common.text import AND, Text
from gasrig.metrology.rounding import decimal_places, plain
from gasrig.metrology.units import PERCENT_LEL, typeable
from gasrig.model.readings import Block
from gasrig.model.response import NINETY_OF_STEADY, STEADY, time_to_steady_share
from gasrig.plans.builder import Plan, label
from gasrig.plans.procedure import Procedure
from gasrig.specs.detector.alarm_test import AlarmTest
from gasrig.specs.detector.figures import cylinder_percents, drift_minutes, drift_schedule
from gasrig.specs.detector.job import (
    MOST_FLOW_LPM,
    SOURCE,
    DetectorJob,
    alarm_valve,
    job_of,
)
from gasrig.specs.detector.rows import DRIFT, SAMPLING
from gasrig.specs.detector.sample import sample_of
from gasrig.specs.detector.schema import Drift, Method
from gasrig.specs.shared import items as shared_items
from gasrig.specs.shared.gas_channel import (
    NOBODY_THERE_S,
    Cylinder,
    GasChannel,
    Readout,
    start_flow,
)
from gasrig.specs.shared.rotameter import ask_rotameter, ask_rotameter_again

_PIECE = 160  # characters, which fit a line of the plan however they are written
_LEAST_DELAY_S = 240  # that a gas is given to show on a display, however quick it should be
# The rig takes 60 %LEL. A cylinder that is ordered as that may be filled up to 5 % richer.
_MOST_PERCENT_LEL = Decimal(63)
_EXPLOSIVE = Text(
    "a cylinder of {certified} holds {percent:.1f} %LEL. The rig is not explosion-proof, and takes"
    " none above 60 %LEL ({most} with its tolerance). Use a weaker one, or work without the rig.",
    "浓度为 {certified} 的标准气体相当于 {percent:.1f} %LEL。本装置不防爆，不得使用超过 60 %LEL"
    "（计入配气允差为 {most}）的标准气体。请改用较低浓度，或不使用本装置。",
)
_EXPLOSIVE_BY_HAND = Text(
    "A cylinder holds over 60 %LEL. Keep every source of ignition away from the gas line and its"
    " outlet, then press Enter.",
    "有标准气体的浓度超过 60 %LEL。请确认气路及出口附近没有任何点火源，然后按回车。",
)


def build(method: Method, file: str, job: DetectorJob, plan: Plan) -> None:
    jobs = job.alone()
    for start in range(0, len(file), _PIECE):  # so that the log keeps the file that it was run by
        plan.note(spec_file=file[start : start + _PIECE])
    readouts = _describe(job, plan)
    timed = method.response_time
    delay_s = max(_LEAST_DELAY_S, round(timed.limit * 3 / 2) if timed else 0)
    channel = GasChannel(plan, readouts, delay_s)
    channel.connect()
    cylinders = [
        channel.cylinder(valve, value, "cylinders") for valve, value in enumerate(job.cylinders, 1)
    ]
    at = dict(zip(cylinder_percents(method), cylinders, strict=True))
    alarm_test = method.alarm and AlarmTest(
        plan, method.alarm, job, channel, cylinders, alarm_valve(method)
    )
    if not alarm_test and any(each.alarm for each in jobs):
        raise plan.refuse(
            "alarm", Text("the specification has no such item.", "规范中没有此校准项目。")
        )
    for_alarms = alarm_test.cylinders if alarm_test else []
    drifting = _drifting(method.drift, job, plan, readouts) if method.drift else {}
    if method.gas.flammable:
        _keep_below_explosive(
            plan, readouts[0].block, {"cylinders": cylinders, "alarm.cylinder": for_alarms}
        )

    connected = [*for_alarms, *cylinders]
    channel.watch_zero(connected)
    flow_lpm = _start(plan, jobs)
    ask_rotameter(plan, flow_lpm, branches=len(jobs) > 1)
    if job.wants("adjustment"):
        channel.read_as_found(at[method.adjustment.points[0]], connected)
        channel.adjust(at[method.adjustment.points[0]])
    if alarm_test and job.wants("alarm"):  # while the operator is still there to see and hear it
        alarm_test.add()
    if job.wants("error"):
        channel.errors([at[point] for point in method.error.points], method.error.count)
    if (item := method.repeatability) and job.wants("repeatability"):
        channel.measure("repeatability", shared_items.REPEATABILITY, at[item.points[0]], item.count)
    if timed and job.wants("response_time"):
        _response_time(plan, channel, at[timed.points[0]], timed.count)
    if method.drift and job.wants("drift"):
        for name, (minutes, group) in zip(
            ("drift", "portable_drift"), drifting.items(), strict=False
        ):
            own = channel.only(group)
            with plan.item(name, DRIFT, own.sources), plan.repeat(len(minutes), 60 * minutes.step):
                own.read_drift(at[method.drift.points[0]], len(minutes))
    if len(jobs) > 1 and not plan.by_hand:
        _check_branches(plan, jobs)
    ask_rotameter_again(plan, flow_lpm, branches=len(jobs) > 1)


def _drifting(
    drift: Drift, job: DetectorJob, plan: Plan, readouts: list[Readout]
) -> dict[range, list[Readout]]:
    """The detectors that have drift, by the minutes at which they are read. Fixed ones first."""
    groups: dict[range, list[Readout]] = {}
    for kind in ("fixed", "portable") if drift.portable else ("fixed",):
        for readout, own in zip(readouts, job.alone(), strict=True):
            if own.detector == kind:
                groups.setdefault(drift_minutes(drift_schedule(drift, kind)), []).append(readout)
    if job.items and "drift" in job.items and not groups:
        message = Text(
            f"drift applies to fixed detectors only (§{drift.clause}).",
            f"漂移仅适用于固定式检测仪（规范 {drift.clause}）。",
        )
        raise plan.refuse("items", message)
    return groups


def _keep_below_explosive(plan: Plan, block: Block, by_key: dict[str, list[Cylinder]]) -> None:
    one_percent = float(block.convert(Decimal(1), PERCENT_LEL))
    for key, cylinders in by_key.items():
        for each in cylinders:
            if (percent := round(each.content / one_percent, 6)) <= _MOST_PERCENT_LEL:
                continue
            if plan.by_hand:
                return plan.ask("no_ignition", _EXPLOSIVE_BY_HAND)
            facts = {"certified": each.certified, "percent": percent, "most": _MOST_PERCENT_LEL}
            raise plan.refuse(key, _EXPLOSIVE.format(**facts))
    return None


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
        sampling = "pumped" if own.pumped else "diffusion"
        plan.row(SAMPLING.name, sampling, key="pumped", instrument=number)
        plan.note(source=source, pumped=own.pumped, instrument=number)
        readouts.append(Readout(source, plan.checked_settings(number).blocks[0], number))
        if not (job.wants("adjustment") or readouts[-1].block.settings.is_known("adjusted")):
            plan.row("adjusted", "no", instrument=number)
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


def _response_time(plan: Plan, channel: GasChannel, cylinder: Cylinder, times: int) -> None:
    """The steady reading first, then each time to 90 % of it."""
    unsettled = [label(SOURCE, "response_time", cylinder.certified, times)]
    with channel.item("response_time", shared_items.RESPONSE_TIME, unsettled=unsettled):
        channel.zero(closely=True)
        channel.span(cylinder)
        channel.read(STEADY, cylinder, 1)
        # Near 90 % the reading creeps, so noise in the steady value would cost seconds.
        if quick := [each for each in channel.readouts if not plan.by_eye(each.source)]:
            with plan.repeat(9):
                plan.wait(2)
                channel.only(quick).read(STEADY, cylinder, 1)
        channel.time_responses("response_time", cylinder, NINETY_OF_STEADY, times)


def _items_lacked(drift: Drift | None, detectors: Sequence[Mapping[str, Any]]) -> list[str]:
    are_portable = all(each.get("detector") == "portable" for each in detectors)
    return ["drift"] if drift and not drift.portable and are_portable else []


def procedure_of(method: Method, file: str) -> Procedure:
    items = ("adjustment", "error", "repeatability", "response_time", "alarm", "drift")
    unit, sample = typeable(method.unit).replace("μ", "u"), sample_of(method)
    alarm = f'alarm = {{ {sample.alarm_toml}, signal = "contact" }}' if method.alarm else ""
    scale, decimals = plain(sample.full_scale), decimal_places(sample.resolution)
    return Procedure(
        rig="gas",
        job=job_of(method),
        items=tuple(name for name in items if getattr(method, name)),
        sources={SOURCE: Text(f"The detector, in {unit}", f"被校检测仪，{unit}")},
        build=partial(build, method, file),
        time_response=time_to_steady_share,
        items_lacked=partial(_items_lacked, method.drift),
        virtual_job=f"""
full_scale = {scale}
cylinders = {sample.cylinders_toml}
gas_uncertainty = {method.reference_gas.uncertainty_percent}
resolution = {plain(sample.resolution)}
detector = "fixed"
pumped = true
{alarm}
[sources]
instrument = {{ via = "4-20mA", at_20_ma = {scale}, decimals = {decimals}, period_s = 0.5 }}
""",
    )
