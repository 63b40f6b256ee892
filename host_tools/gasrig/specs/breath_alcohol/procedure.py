"""The procedure of §6, as a plan for the breath rig."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from gasrig.common.text import Text
from gasrig.metrology.units import CELSIUS, L_MIN
from gasrig.plans.builder import LEAK_CHECK_S, Plan, label
from gasrig.plans.doubts import about
from gasrig.plans.job import GAS_UNCERTAINTY, Amount, Job, ThreeCylinders, cylinders_key
from gasrig.plans.job_keys import Key
from gasrig.plans.procedure import Procedure
from gasrig.specs.breath_alcohol.rows import ROWS
from gasrig.specs.shared.appearance import check_appearance
from gasrig.specs.shared.rotameter import ask_rotameter

OUTLET_C = Decimal("34.0")
LEVELS_MG_L = (Decimal("0.1"), Decimal("0.4"), Decimal("0.6"))
_LEAST_FLOW_LPM = 15  # §6.1.2
_LEAST_RIG_FLOW_LPM = Decimal("15.3")  # so that noise never takes a reading under the least
_READINGS = 6
_STABILITY_GROUPS, _STABILITY_EVERY_S = 5, 2 * 3600  # §6.3
_FLOW_READINGS, _FLOW_EVERY_S = 10, 120  # §6.5
_ANALYSER_WINDOW_S = 6
_DIGIT_MG_L = 0.001
_RISEN_MG_L = 0.01  # on zero air, which is then put to the proof
_LEAST_KPA, _MOST_KPA, _SAME_PRESSURE_KPA = 50, 110, 1
_APPEARANCE = Text(
    "Check the equipment's case, connections, keys and display, and that it makes gas."
    " Describe any defect.",
    "检查检定装置的外观、内部连接、按键和显示，以及能否正常产生气体，如有缺陷请说明。",
)
_REZERO = Text(
    "The analyser is not back at zero. Check that only zero air reaches it, set its zero, then"
    " press Enter.",
    "精密酒检仪未回零。请确认通入的只有零点气体，将其调零后按回车。",
)


class BreathJob(Job):
    cylinders: Annotated[
        ThreeCylinders, cylinders_key("[0.102, 0.398, 0.601]", "mg/L", "0.1, 0.4, 0.6")
    ]
    gas_uncertainty: Annotated[Amount, replace(GAS_UNCERTAINTY, example="1")]
    resolution: Annotated[
        Amount | None, Key(Text("Resolution of the analyser", "精密酒检仪分辨力"), "mg/L", "0.001")
    ] = None
    flow_lpm: Annotated[
        Decimal,
        Field(ge=_LEAST_FLOW_LPM, le=30),
        Key(Text("Outlet flow", "出口流量"), "L/min", hint=Text("15.3 to 30.", "15.3 至 30。")),
    ] = Decimal(16)
    pressure_kpa: Annotated[
        Annotated[Decimal, Field(ge=_LEAST_KPA, le=_MOST_KPA)] | None,
        Key(
            Text("Air pressure", "大气压"),
            "kPa",
            "101.3",
            Text("For a rig with no barometer.", "装置未装气压计时填写。"),
        ),
    ] = None
    zero_within: Annotated[
        Decimal,
        Field(ge=Decimal("0.0005"), le=Decimal("0.01")),
        Key(Text("How near the analyser must return to zero", "精密酒检仪回零允许值"), "mg/L"),
    ] = Decimal("0.0015")


def hold_outlet(plan: Plan, flow_lpm: Decimal) -> None:
    bands = {"outlet_c": (33.5, 34.5), "flow_lpm": (_LEAST_FLOW_LPM, 1.1 * float(flow_lpm))}
    plan.gas("zero")
    plan.set(bands, outlet_c=OUTLET_C, flow_lpm=flow_lpm)


def build(job: BreathJob, plan: Plan) -> None:
    plan.row("gas_uncertainty", job.gas_uncertainty)
    plan.row("resolution", job.resolution)
    block = plan.checked_settings().blocks[0]
    if block.unit != ROWS.default_unit:
        message = Text(
            "the rig works in mg/L. Give the cylinders' unit apart (`certified_unit`).",
            "本装置的浓度单位为 mg/L。标准气体的单位请另行填写（`certified_unit`）。",
        )
        raise plan.refuse(plan.detail_key("unit"), message)
    if job.flow_lpm < _LEAST_RIG_FLOW_LPM and not plan.by_hand:
        message = Text(
            f"on the rig this must be at least {_LEAST_RIG_FLOW_LPM}.",
            f"使用装置时应不小于 {_LEAST_RIG_FLOW_LPM}。",
        )
        raise plan.refuse("flow_lpm", message)
    unit = block.settings.text("certified_unit") or block.unit
    contents = [block.convert(each, unit) for each in job.cylinders]
    if not all(Decimal("0.03") <= content <= 2 for content in contents):
        message = Text(
            "these are not about 0.1, 0.4 and 0.6 mg/L. If they are in µmol/mol, give that as"
            ' their unit (`certified_unit = "umol/mol"` under `[details]`).',
            "这些值与 0.1、0.4、0.6 mg/L 相差过大。若其单位为 µmol/mol，请注明"
            '（在 `[details]` 下写 `certified_unit = "umol/mol"`）。',
        )
        raise plan.refuse("cylinders", message)
    plan.source("analyser", -1, 3, block.unit, block)
    plan.source("thermometer", 0, 60, CELSIUS)
    plan.source("flow_meter", 0, 60, L_MIN)
    plan.note(source="analyser", full_scale="2")
    for number, (certified, content) in enumerate(zip(job.cylinders, contents, strict=True), 1):
        plan.note(
            cylinder=f"cylinder_{number}",
            source="analyser",
            certified=f"{content:.6g}",
            marked=f"{certified} {unit}",
        )

    valves = {f"cylinder_{n}": float(f"{each:.5g}") for n, each in enumerate(contents, 1)}
    plan.cylinders("analyser", valves, margin=_RISEN_MG_L, creep=0, window_s=2, delay_s=30)

    if pressure_kpa := _air_pressure_kpa(job, plan):
        plan.set(pressure_kpa=pressure_kpa)
    _warm_up(plan, job)
    if plan.typed("flow_meter") and not job.wants("flow"):
        ask_rotameter(plan, job.flow_lpm)
    if job.wants("appearance"):  # §6.1.1
        check_appearance(plan, _APPEARANCE, timeout_s=600, optional="step")
    if job.wants("error"):
        for number, (certified, content) in enumerate(zip(job.cylinders, contents, strict=True), 1):
            with plan.item(f"standard {certified}", _title("standard", certified)):
                _six_readings(plan, job, "standard", certified, f"cylinder_{number}", content)
                plan.check_leaks()  # air that leaks in dilutes only a cylinder's gas
        for level in LEVELS_MG_L:
            with plan.item(f"generated {level}", _title("generated", level)):
                _generated(plan, job, "generated", level)
    if job.wants("stability"):
        _stability(plan, job)
    if job.wants("temperature"):
        _temperature(plan)
    if job.wants("flow"):
        _flow(plan, job.flow_lpm)


def _air_pressure_kpa(job: BreathJob, plan: Plan) -> Decimal | None:
    """The generator and the record take one pressure, wherever the job gives it."""
    span = plan.checked_settings().settings.span("pressure_kpa")
    if not span or plan.by_hand:
        plan.row("pressure_kpa", None if span else job.pressure_kpa)
        return job.pressure_kpa
    pressure_kpa, key = job.pressure_kpa or (span[0] + span[1]) / 2, plan.detail_key("pressure_kpa")
    if not span[0] - _SAME_PRESSURE_KPA <= pressure_kpa <= span[1] + _SAME_PRESSURE_KPA:
        message = Text(
            f"the air pressure is also given as {pressure_kpa} kPa (`pressure_kpa`). Keep one of"
            " them.",
            f"大气压在另一处填为 {pressure_kpa} kPa（`pressure_kpa`）。请只保留一处。",
        )
        raise plan.refuse(key, message)
    if not _LEAST_KPA <= pressure_kpa <= _MOST_KPA:
        message = Text(
            f"the generator works from {_LEAST_KPA} to {_MOST_KPA} kPa.",
            f"发生器适用的大气压为（{_LEAST_KPA}～{_MOST_KPA}）kPa。",
        )
        raise plan.refuse(key, message)
    return pressure_kpa


def _title(series: str, level: Decimal | None = None) -> Text:
    words = ROWS.series_kind(series).label
    return words.followed_by(level) if level else words


def _warm_up(plan: Plan, job: BreathJob) -> None:
    """§6.1.2."""
    hold_outlet(plan, job.flow_lpm)
    plan.steady("flow_lpm", 1, 3, 120, low=0.5 * float(job.flow_lpm))
    plan.check_leaks()
    _steady_outlet(plan, usual_s=180)
    _back_to_zero(plan, job)


def _steady_outlet(plan: Plan, usual_s: float) -> None:
    plan.steady("outlet_c", 30, usual_s, 3600, low=33.9, high=34.1, drift=0.02)


def _back_to_zero(plan: Plan, job: BreathJob) -> None:
    """The analyser is a standard: what is left of its zero would count against the equipment."""
    plan.gas("zero")
    if plan.typed("analyser"):
        text = Text("Press Enter when the analyser is back at zero.", "精密酒检仪回零后按回车。")
        plan.ask("at_zero", text, "analyser")
    else:
        near = float(job.zero_within)
        remedy = {"remedy": plan.prompt("rezero", _REZERO, "analyser")}
        proof = {} if plan.by_hand else {"shut_s": LEAK_CHECK_S}
        plan.steady("analyser", 3, 17, 120, low=-near, high=near, **remedy, **proof)


def _six_readings(
    plan: Plan, job: BreathJob, series: str, level: Decimal, gas: str, content: Decimal
) -> None:
    """§6.2: each reading as soon as it is steady, and a return to zero after it."""
    mg_l = float(content)
    text = Text(
        f"{_title(series, level).en}: type the analyser's reading in mg/L, once it is steady.",
        f"{_title(series, level).zh}：示值稳定后，输入精密酒检仪的读数（mg/L）。",
    )
    with plan.repeat(_READINGS):
        plan.gas(gas)
        if not plan.typed("analyser"):
            rise = max(0.04 * mg_l, 2 * float(job.zero_within))
            criteria = {"rise": rise, "size": mg_l, "digit": 2 * _DIGIT_MG_L}
            criteria |= {"drift": 0.002 * mg_l, "spread": 0.002 + 0.03 * mg_l}
            plan.steady("analyser", _ANALYSER_WINDOW_S, 20, 180, **criteria)
        plan.read(label("analyser", series, level, _READINGS, expect=about(mg_l)), text=text)
        _back_to_zero(plan, job)


def _generated(plan: Plan, job: BreathJob, series: str, level: Decimal) -> None:
    plan.set(ethanol_mg_l=level)
    _six_readings(plan, job, series, level, "generator", level)


def _stability(plan: Plan, job: BreathJob) -> None:
    """§6.3. Between groups the rig runs on, heated, on zero air."""
    with (
        plan.item("stability", _title("stability")),
        plan.repeat(_STABILITY_GROUPS, _STABILITY_EVERY_S),
    ):
        if plan.typed("analyser"):
            plan.ask("ready", Text("Press Enter to start this group.", "按回车开始本组测量。"))
        else:
            _back_to_zero(plan, job)
        for level in LEVELS_MG_L:
            _generated(plan, job, "stability", level)


def _temperature(plan: Plan) -> None:
    """§6.4."""
    text = Text("Type the thermometer's reading in °C.", "输入温度测量仪的读数（°C）。")
    with plan.item("temperature", _title("temperature")):
        _steady_outlet(plan, usual_s=30)
        with plan.repeat(_READINGS):
            plan.wait(10)
            expect = about(OUTLET_C, 0.06)
            plan.read(
                label("thermometer", "temperature", OUTLET_C, _READINGS, expect=expect), text=text
            )


def _flow(plan: Plan, flow_lpm: Decimal) -> None:
    """§6.5."""
    text = Text("Type the flow meter's reading in L/min.", "输入流量计的读数（L/min）。")
    target = float(flow_lpm)
    with plan.item("flow", _title("flow")):
        plan.steady("flow_lpm", 10, 10, 300, low=0.96 * target, high=1.04 * target)
        with plan.repeat(_FLOW_READINGS, _FLOW_EVERY_S):
            into = label("flow_meter", "flow", flow_lpm, _FLOW_READINGS, expect=about(flow_lpm))
            plan.read(into, text=text)


PROCEDURE = Procedure(
    rig="breath",
    job=BreathJob,
    items=("appearance", "error", "stability", "temperature", "flow"),
    sources={
        "analyser": Text("The precision analyser, in mg/L", "精密酒检仪，mg/L"),
        "thermometer": Text("The thermometer, in °C", "温度测量仪，°C"),
        "flow_meter": Text("The flow meter, in L/min", "流量计，L/min"),
    },
    build=build,
    virtual_job="""
cylinders = [0.1, 0.4, 0.6]
gas_uncertainty = 1
resolution = 0.001
[sources]
analyser = { via = "ascii", prefix = "C=", require = "mg/L" }
thermometer = { via = "board" }
flow_meter = { via = "modbus", port = "serial2", register = 0, type = "float32", decimals = 2, period_s = 2 }
""",  # noqa: E501
)
