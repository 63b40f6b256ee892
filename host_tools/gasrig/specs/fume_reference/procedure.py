"""Annex A and the duct checks of §4.2.1, as a plan for the fume rig."""

from decimal import Decimal

from gasrig.common.text import Text
from gasrig.plans.builder import Plan
from gasrig.plans.procedure import Procedure
from gasrig.specs.fume_reference.rows import ROWS
from gasrig.specs.shared import duct
from gasrig.specs.shared.duct import INSTRUMENT, MINUTE_S, REFERENCE, TYPE_READING, Duct, DuctJob

_SAMPLES = 3
_READINGS_A_SAMPLE = 10
_SAMPLE_S = 600


def build(job: DuctJob, plan: Plan) -> None:
    # The reference monitor trims the duct, so a second monitor is the better witness of it.
    witness = INSTRUMENT if INSTRUMENT in job.sources else REFERENCE
    rig = Duct(plan, job, tuple(dict.fromkeys((REFERENCE, witness))), reference_is_sound=False)
    for level in rig.levels:
        if job.wants("error"):
            _filter_samples(plan, rig, level)
        if job.wants("duct_stability"):
            with plan.item(f"duct_stability {level}", _title("duct_stability", level), [witness]):
                rig.fume(level)
                rig.settle(witness, level)
                rig.read_each_minute(6, level, **{witness: "duct_stability"})
    if job.wants("ports"):
        _ports(plan, rig, witness, rig.levels[1])


def _title(item: str, level: Decimal) -> Text:
    return ROWS.item(item).label.followed_by(level)


def _filter_samples(plan: Plan, rig: Duct, level: Decimal) -> None:
    start = Text(
        f"Fit a fresh filter and mark it {level} mg/m3. Press Enter as you start the sampler.",
        f"装上新滤筒并标记 {level} mg/m3。启动采样器的同时按回车。",
    )
    stop = Text(
        "The sampling time is up. Stop the sampler, keep the filter, and press Enter.",
        "采样时间已到。停止采样器，保存滤筒，然后按回车。",
    )
    reading = rig.label(REFERENCE, "error", level, _SAMPLES) | {"average": _READINGS_A_SAMPLE}
    # A laboratory measures the filters afterwards, and the user adds one of these rows.
    later = {"later": [{"series": name, "level": f"{level:f}"} for name in ("extract", "filter")]}
    with plan.item(f"error {level}", _title("error", level), [REFERENCE], later):
        rig.fume(level)
        with plan.repeat(_SAMPLES):
            plan.ask("start_sampler", start)
            plan.wait(MINUTE_S / 2, scaled=True)
            with plan.repeat(_READINGS_A_SAMPLE, _SAMPLE_S / _READINGS_A_SAMPLE):
                plan.read(reading, text=TYPE_READING)
            plan.wait(MINUTE_S / 2, scaled=True)
            plan.ask("stop_sampler", stop)


def _ports(plan: Plan, rig: Duct, witness: str, level: Decimal) -> None:
    """One monitor reads both ports, so that its own error cancels."""
    whose = Text("second", "第二台") if witness == INSTRUMENT else Text("reference", "参比")
    ports = (
        ("reference_port", "port_reference", Text("reference", "参比仪器")),
        ("test_port", "port_test", Text("test", "被检仪器")),
    )
    with plan.item("ports", _title("port_deviation", level), [witness]):
        rig.fume(level)
        if witness == REFERENCE:
            plan.set(hold_trim=1)  # or the trim would undo the difference that is being measured
        for port, series, name in ports:
            text = Text(
                f"Put the {whose.en} monitor's probe at the {name.en} port, then press Enter.",
                f"将{whose.zh}监测仪的采样头置于{name.zh}采样孔，然后按回车。",
            )
            plan.ask(f"{witness}_to_{port}", text)
            plan.wait(MINUTE_S)
            rig.read_each_minute(6, level, **{witness: series})


PROCEDURE = Procedure(
    rig="fume",
    job=DuctJob,
    items=("error", "duct_stability", "ports"),
    sources={
        REFERENCE: Text("The reference monitor, in mg/m³", "参比油烟监测仪，mg/m³"),
        INSTRUMENT: Text(
            "A second monitor for the duct checks. Delete this table if there is none",
            "用于烟道核查的第二台监测仪。没有时删除此表",
        ),
    },
    build=build,
    virtual_job=duct.VIRTUAL_JOB,
)
