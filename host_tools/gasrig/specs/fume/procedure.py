"""The procedure of §5, as a plan for the fume rig."""

from decimal import Decimal

from gasrig.common.text import Text
from gasrig.model.response import NINETY_OF_STEADY, STEADY, time_to_steady_share
from gasrig.plans.builder import Plan, label
from gasrig.plans.doubts import about
from gasrig.plans.procedure import Procedure
from gasrig.plans.settling import BACK_AT_ZERO, on_gas, on_zero
from gasrig.specs.shared import duct
from gasrig.specs.shared import items as shared_items
from gasrig.specs.shared.appearance import check_appearance
from gasrig.specs.shared.duct import INSTRUMENT, REFERENCE, TYPE_READING, Duct, DuctJob

_DRIFT_VELOCITIES_M_S = (0, 5)  # §5.2
_APPEARANCE = Text(
    "Look over the monitor's parts, case, knobs and switches. Describe any defect.",
    "检查仪器的零部件、外观、旋钮和开关，如有缺陷请说明。",
)


def build(job: DuctJob, plan: Plan) -> None:
    rig = Duct(plan, job, (REFERENCE, INSTRUMENT))
    middle = rig.levels[1]
    if job.wants("appearance"):
        check_appearance(plan, _APPEARANCE)  # §5.1
    if job.wants("zero_drift"):
        _zero_drift(plan, rig)
    if job.wants("adjustment"):
        _adjust(plan, rig, middle)
    for level in rig.levels if job.wants("error") else ():
        title = shared_items.ERROR.followed_by(level)
        with plan.item(f"error {level}", title, [INSTRUMENT]):  # §5.3
            rig.fume(level)
            rig.settle(INSTRUMENT, level)
            rig.read_each_minute(3, level, reference="reference", instrument="error")
    if job.wants("repeatability"):
        with plan.item("repeatability", shared_items.REPEATABILITY, [INSTRUMENT]):  # §5.4
            rig.fume(middle)
            rig.settle(INSTRUMENT, middle)
            rig.read_each_minute(6, middle, instrument="repeatability")
    if job.wants("response_time"):
        _response_time(plan, rig, middle)


def _adjust(plan: Plan, rig: Duct, level: Decimal) -> None:
    """§5.3, after the readings as found (ISO/IEC 17025 §7.8.4.1 d)."""
    with plan.item("as_found", Text("Readings as found", "调整前示值"), [INSTRUMENT]):
        rig.fume(level)
        rig.settle(INSTRUMENT, level)
        rig.read_each_minute(3, level, reference="reference_as_found", instrument="as_found")
    text = Text(
        "Adjust the monitor as its manual says, then press Enter.",
        "按说明书对被检仪器进行调校，然后按回车。",
    )
    with plan.item("adjustment", Text("Adjustment", "仪器调校")):
        rig.fume(level)
        plan.ask("adjust_span", text)


def _zero_drift(plan: Plan, rig: Duct) -> None:
    """§5.2."""
    for velocity_m_s in _DRIFT_VELOCITIES_M_S:
        title = shared_items.ZERO_DRIFT.followed_by(f"{velocity_m_s} m/s")
        with plan.item(f"zero_drift {velocity_m_s}", title, [INSTRUMENT]):
            rig.blow(5)
            plan.wait(duct.MINUTE_S, scaled=True)
            if not velocity_m_s:
                plan.read({"source": REFERENCE, "setting": "background_mg_m3"}, text=TYPE_READING)
                rig.blow(0)
            plan.wait(duct.MINUTE_S, scaled=True)
            expect = about(0, least=BACK_AT_ZERO * float(rig.block.scale))
            with plan.repeat(10, every_s=duct.MINUTE_S):
                into = label(INSTRUMENT, "zero_drift", velocity_m_s, 10, expect=expect)
                plan.read(into, text=TYPE_READING)


def _response_time(plan: Plan, rig: Duct, level: Decimal) -> None:
    """§5.5: the steady reading first, then three times to 90 % of it."""
    series, target = label(INSTRUMENT, "response_time", level, 3), float(level)
    take_out = Text(
        "Take the monitor's probe out of the duct, then press Enter.",
        "将被检仪器的采样头取出烟道，然后按回车。",
    )
    put_in = Text(
        "With the reading steady at zero, put the probe back and press Enter at that moment.",
        "示值在零点稳定后，将采样头插入烟道，同时按回车。",
    )
    with plan.item(
        "response_time", shared_items.RESPONSE_TIME, [INSTRUMENT], {"unsettled": [series]}
    ):
        rig.fume(level)
        rig.settle(INSTRUMENT, level)
        # The duct wanders by a percent or so, which a mean over a minute smooths.
        with plan.repeat(1 if plan.by_eye(INSTRUMENT) else 10):
            plan.wait(5)
            plan.read(rig.label(INSTRUMENT, STEADY, level, 1), text=TYPE_READING)
        with plan.repeat(3):
            plan.ask("probe_out", take_out)
            if not plan.typed(INSTRUMENT):
                plan.steady(INSTRUMENT, 30, 65, 600, **on_zero(rig.block, 30, 0.0025), delay_s=120)
            start = {"cue": plan.prompt("probe_in", put_in, INSTRUMENT)}
            criteria = on_gas(rig.block, 60, target, 0.005, 0.3) | {"delay_s": 120}
            plan.response(series, 60, 120, 600, start, NINETY_OF_STEADY, **criteria)


PROCEDURE = Procedure(
    rig="fume",
    job=DuctJob,
    items=("appearance", "zero_drift", "adjustment", "error", "repeatability", "response_time"),
    sources={
        REFERENCE: Text("The reference monitor, in mg/m³", "参比油烟监测仪，mg/m³"),
        INSTRUMENT: Text("The monitor being calibrated, in mg/m³", "被检仪器，mg/m³"),
    },
    build=build,
    time_response=time_to_steady_share,
    virtual_job=duct.VIRTUAL_JOB + "[details]\nreference_resolution = 0.01\n",
)
