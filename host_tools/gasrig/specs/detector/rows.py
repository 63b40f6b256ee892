"""The rows of a detector's sheet, its items and its conditions."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING

from gasrig.common.text import AND, Text
from gasrig.metrology.units import L_MIN
from gasrig.model import settings
from gasrig.model.clauses import Clause
from gasrig.model.readings import Block
from gasrig.model.rows import Rows, SeriesFault
from gasrig.model.standards import Kind, Need, covering
from gasrig.model.terms import (
    Condition,
    Gas,
    Item,
    Outcome,
    SeriesKind,
    Setting,
    ValueKind,
    number_setting,
)
from gasrig.specs.detector import figures
from gasrig.specs.detector.figures import about, in_words
from gasrig.specs.shared import clauses
from gasrig.specs.shared import items as shared

if TYPE_CHECKING:
    from gasrig.specs.detector.schema import Alarm, Drift, Method

ALARM = Text("Alarm value", "报警值")
DRIFT = Text("Drift", "漂移")
STEP_LABELS = {
    "branches": Text("Flow in each branch", "各支路流量"),
    "drift": DRIFT,
    "portable_drift": DRIFT,
}
# The error by its second formula is an item of its own.
SECOND_ERRORS = {
    "absolute": Item("absolute_error", Text("Absolute error", "示值绝对误差"), ""),
    "relative": Item("relative_error", Text("Relative error", "示值相对误差"), ""),
    "full_scale": Item("full_scale_error", Text("Error of full scale", "示值引用误差"), ""),
}
SAMPLING = Setting(
    "sampling",
    Text("Sampling", "采样方式"),
    ValueKind.CHOICE,
    choices={"diffusion": ("扩散式", "扩散"), "pumped": ("泵吸式", "泵吸", "吸入式")},
    hint=Text("diffusion or pumped", "扩散式或泵吸式"),
)


def _indication(name: str, en: str, zh: str) -> Setting:
    choices = {
        "works": ("正常", "是", "有", "yes", "y", "ok", "normal"),
        "failed": ("不正常", "否", "异常", "故障", "no", "n"),
        "absent": ("无此功能", "无", "不适用", "none", "na"),
    }
    return Setting(name, Text(en, zh), ValueKind.CHOICE, choices=choices)


INDICATIONS = (
    _indication("alarm_sound", "Alarm by sound", "声报警"),
    _indication("alarm_light", "Alarm by light", "光报警"),
    _indication("alarm_vibration", "Alarm by vibration", "振动报警"),
)
_BOUNDED = (
    *("full_scale", "ambient_c", "humidity_rh", "pressure_kpa", "zero_gas_purity"),
    *("stopwatch_mpe_s", "flow_l_min", "flow_meter_class"),
)


def rows_of(method: "Method") -> Rows:
    name, number = in_words(method.gas.name), method.number
    aliases = (method.instrument.zh, name.zh, number.partition("—")[0], number)
    conditions = tuple(_conditions(method))
    return Rows(
        name=method.id,
        code=number,
        title=in_words(method.title),
        aliases=aliases,
        gases=(gas_of(method),),
        units=(method.unit,),
        default_unit=method.unit,
        series=tuple(_series(method)),
        items=tuple(_items(method)),
        settings=tuple(_settings(method)),
        conditions=conditions,
        clauses=_clauses(method),
        standards=_standards(method, {each.setting: each.clause for each in conditions}),
        rig_settings=(settings.SEEP,),
        check=partial(_drift_faults, method.drift),
    )


def gas_of(method: "Method") -> Gas:
    gas, name = method.gas, in_words(method.gas.name)
    return Gas(
        name.en,
        name,
        tuple(filter(None, (gas.formula, *gas.aliases))),
        molar_mass_g_mol=figures.molar_mass_g_mol(gas.formula),
        uncertainty_limit_percent=Decimal(method.reference_gas.uncertainty_percent),
        uncertainty_clause=method.reference_gas.clause,
        may_be_diluted=method.reference_gas.may_be_diluted,
        lel_percent_vol=gas.lel_percent_vol,
        corrosive=gas.corrosive,
        hj212_code=gas.hj212_code,
    )


def _series(method: "Method") -> Iterator[SeriesKind]:
    error = method.error
    yield shared.as_found_series(method.adjustment.clause)
    yield _on_gas(shared.gas_error_series(error.clause), error.count, error.points)
    yield SeriesKind(
        "error_study",
        Text("Repeatability study", "示值重复性试验"),
        error.study_clause or error.clause,
        3,
        shared.STUDY_HINT,
        aliases=("重复性试验",),
        or_more=True,
        level_is_certified=True,
        follows_level=True,
        reads_like="error",
        needs=("error",),
        blank_levels=("",) * len(error.points),
        blank_count=10,
    )
    if scatter := method.repeatability:
        kind = shared.repeatability_series(scatter.clause, scatter.count)
        yield _on_gas(kind, scatter.count, scatter.points)
    if timed := method.response_time:
        label, percent = shared.RESPONSE_TIME, timed.points[0]
        kind = shared.timed_series(
            "response_time", label, timed.clause, percent, certified=True, count=timed.count
        )
        yield replace(kind, points=about(timed.points))
    if method.alarm:
        yield _alarm_series(method.alarm)
    if method.drift:
        yield from _drift_series(method.drift)


def _on_gas(kind: SeriesKind, count: int, percents: list[int]) -> SeriesKind:
    hint = shared.readings_hint(shared.CERTIFIED_LEVEL, count, *percents)
    return replace(kind, count=count, hint=hint, points=about(percents))


def _alarm_series(alarm: "Alarm") -> SeriesKind:
    hint = Text(
        "the alarm setting, then the reading as it alarmed{times}, or no_alarm",
        "报警设定值，报警时的示值{times}，或填“未报警”",
    )
    times = Text(f" ({alarm.count} times)", f"（{alarm.count} 次）") if alarm.count > 1 else ""
    return SeriesKind(
        "alarm",
        ALARM,
        alarm.clause,
        alarm.count,
        hint.format(times=times),
        aliases=("报警", "报警功能", "报警功能和报警值", "报警功能及报警值"),
        gas_setting="alarm_gas",
        outcomes=(Outcome.NO_ALARM,),
    )


def _drift_series(drift: "Drift") -> Iterator[SeriesKind]:
    counts = [len(figures.drift_minutes(each)) for each in (drift.fixed, drift.portable) if each]
    times, unit = figures.drift_times(drift.fixed)
    listed = Text(f"{', '.join(times[:-1])} and {times[-1]} {unit}", f"{'、'.join(times)} {unit}")
    zero_hint = Text(
        "fixed detectors only: 0, then the readings at {listed}", "限固定式：0，第 {listed} 的示值"
    )
    span_hint = Text(
        "the certified value (about {percent} % of full scale), then the readings at {span}",
        "标准气体浓度值（约为满量程的 {percent} %），第 {span} 的示值",
    )
    if drift.portable:
        zero_hint = Text(
            "0, then the readings at {listed}; for a portable detector, at {portable}",
            "0，第 {listed} 的示值；便携式为第 {portable} 的示值",
        )
        span_hint = Text(
            "the certified value (about {percent} % of full scale), then a reading after each zero",
            "标准气体浓度值（约为满量程的 {percent} %），与零点示值一一对应的示值",
        )
    others, other_unit = figures.drift_times(drift.portable or drift.fixed)
    facts = {
        "listed": listed,
        "span": Text(f"0 to {times[-1]} {unit}", listed.zh),
        "percent": drift.points[0],
        "portable": AND.join(others).followed_by(other_unit),
    }
    zero = SeriesKind(
        "zero_drift",
        shared.ZERO_DRIFT,
        drift.clause,
        min(counts),
        zero_hint.format(**facts),
        or_more=min(counts) < max(counts),
        blank_count=max(counts),
        every_s=60 * drift.fixed.every_minutes if _has_one_schedule(drift) else 0,
    )
    yield replace(zero, level_may_be_zero=True, blank_levels=("0",))
    yield replace(
        zero,
        name="span_drift",
        label=shared.SPAN_DRIFT,
        hint=span_hint.format(**facts),
        level_is_certified=True,
        follows_level=True,
        reads_like="error",
        points=about(drift.points),
    )


def _items(method: "Method") -> Iterator[Item]:
    error = method.error
    yield Item("error", shared.ERROR, error.clause)
    for formula in dict.fromkeys(each and each.or_formula for each in (error, error.high_range)):
        if isinstance(formula, str):
            yield replace(SECOND_ERRORS[formula], clause=error.clause)
    if method.repeatability:
        yield Item("repeatability", shared.REPEATABILITY, method.repeatability.clause)
    if method.response_time:
        yield Item("response_time", shared.RESPONSE_TIME, method.response_time.clause)
    if method.alarm:
        yield Item("alarm", ALARM, method.alarm.clause)
    if method.drift:
        yield Item("zero_drift", shared.ZERO_DRIFT, method.drift.clause, doubted_far_out=True)
        yield Item("span_drift", shared.SPAN_DRIFT, method.drift.clause, doubted_far_out=True)


def _settings(method: "Method") -> Iterator[Setting]:
    yield from (settings.UNIT, settings.FULL_SCALE, settings.GAS_UNCERTAINTY)
    if method.reference_gas.other_units:
        yield settings.CERTIFIED_UNIT
    if (temperature_c := method.reference_gas.conversion_temperature_c) is not None:
        yield from settings.conversion_state(str(temperature_c))
    yield from (settings.RESOLUTION, settings.ADJUSTED, settings.DETECTOR, SAMPLING)
    if method.alarm:
        hint = Text("such as sound, light or vibration", "例如声、光或振动")
        yield Setting("alarm_signal", Text("Alarm signal", "报警方式"), hint=hint)
        yield from INDICATIONS
        scales = method.conditions.full_scale
        believable = (0.001, 10 * float(scales.highest) if scales and scales.highest else 1e6)
        label = Text("Gas for the alarm test", "报警用标准气体浓度")
        yield number_setting("alarm_gas", label, None, believable)
    yield from (settings.GAS_FLOW, clauses.MANUAL_FLOW, settings.FLOW_METER_CLASS)
    yield from (settings.STOPWATCH_MPE, settings.ZERO_GAS_PURITY)


def _conditions(method: "Method") -> Iterator[Condition]:
    for name in _BOUNDED:
        if bounds := getattr(method.conditions, name):
            ends = [None if end is None else float(end) for end in (bounds.lowest, bounds.highest)]
            yield Condition(name, bounds.clause, ends[0], ends[1])
            if name == "stopwatch_mpe_s":  # a run is timed by a clock instead
                yield Condition("clock_mpe_s", bounds.clause, ends[0], ends[1])


def _clauses(method: "Method") -> tuple[Clause, ...]:
    adjustment, alarm = method.adjustment, method.alarm
    usual_l_min = (adjustment.flow_l_min * 9 / 10, adjustment.flow_l_min * 11 / 10)
    return (
        clauses.gas_flow(adjustment.clause, usual_l_min),
        clauses.adjustment(adjustment.clause, adjustment.points[0]),
        *([clauses.alarm_gas(alarm.clause, alarm.gas_multiple)] if alarm else []),
    )


def _standards(method: "Method", numbers: dict[str, str]) -> tuple[Need, ...]:
    """One with no clause of its own falls under the clause that the reference gas is part of."""
    of_gas = method.reference_gas.clause
    parent = of_gas.rpartition(".")[0] or of_gas

    def optional(kind: Kind, setting: str) -> Need:
        return Need(kind, numbers.get(setting, parent), gives=(setting,), required=False)

    flows = method.conditions.flow_l_min
    meter_range = (covering(0, flows.highest, L_MIN),) if flows and flows.highest else ()
    timers = shared.timers(numbers.get("stopwatch_mpe_s", parent), "response_time")
    return (
        Need(Kind.GAS, of_gas),
        optional(Kind.ZERO_GAS, "zero_gas_purity"),
        *(timers if method.response_time else ()),
        replace(optional(Kind.FLOW_METER, "flow_meter_class"), asks=meter_range),
        shared.current_input(parent),
    )


def _drift_faults(
    drift: "Drift | None", block: Block, present: frozenset[str]
) -> Iterator[SeriesFault]:
    zeros = block.all("zero_drift")
    for extra in zeros[1:]:
        if extra.level != zeros[0].level:
            message = Text("{label} is already in {place}.", "{label}与{place}重复。")
            yield SeriesFault(extra, message.format(label=extra.label, place=zeros[0].place), 0)
    for span in block.all("span_drift"):
        if "zero_drift" not in present:
            message = Text(
                "{span} is net of zero, so it needs a {zero} row.",
                "{span}要扣除零点示值，因此需要一行{zero}。",
            ).format(span=span.label, zero=block.labels["zero_drift"])
            yield SeriesFault(span, message, 0, lacks="zero_drift")
        elif zeros and span.values[0] <= zeros[0].values[0]:
            message = Text(
                "the first span reading less the first zero reading is a divisor,"
                " and must be above zero.",
                "初始的量程示值与零点示值之差用作除数，必须大于零。",
            )
            yield SeriesFault(span, message, 2)
    if drift and not _has_one_schedule(drift):
        yield from _schedule_faults(drift, block)


def _has_one_schedule(drift: "Drift") -> bool:
    return drift.portable in (None, drift.fixed)


def _schedule_faults(drift: "Drift", block: Block) -> Iterator[SeriesFault]:
    detector = block.settings.text("detector")
    count = len(figures.drift_minutes(figures.drift_schedule(drift, detector)))
    for series in (*block.all("zero_drift"), *block.all("span_drift")):
        if detector is None:
            message = Text(
                "{label} is timed differently for fixed and portable detectors. Fill in {kind}.",
                "固定式和便携式检测仪的{label}测量时间不同。请填写{kind}。",
            )
        elif len(series.readings) != count:
            message = Text(
                "{label} has {found} readings, but this {kind} needs {count}.",
                "{label}有 {found} 个读数，而该{kind}应有 {count} 个。",
            )
        else:
            continue
        kind, found = block.labels["detector"], len(series.readings)
        yield SeriesFault(
            series, message.format(label=series.label, kind=kind, found=found, count=count)
        )
