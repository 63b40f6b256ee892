"""The rows of its sheet, its items and its conditions."""

from collections.abc import Iterator
from dataclasses import replace

from gasrig.common.text import Text
from gasrig.metrology.units import CELSIUS, M_S, MG_M3, PERCENT, SECONDS
from gasrig.model import settings
from gasrig.model.readings import Block
from gasrig.model.rows import Rows, SeriesFault
from gasrig.model.standards import InHouse, Kind, Need, covering, no_more_than
from gasrig.model.terms import (
    CONCENTRATION,
    Condition,
    Gas,
    Item,
    Measure,
    Point,
    SeriesKind,
    Setting,
    ValueKind,
    number_setting,
    shares,
)
from gasrig.specs.fume.clauses import CLAUSES, MONITOR_LIMIT_PERCENT
from gasrig.specs.shared import items as shared

# The duct itself may scatter by 5 % (§4.2.1).
FUME = replace(CONCENTRATION, near=0.02, near_share=0.15)

DUCT_INSTABILITY = number_setting(
    "duct_instability",
    Text("Instability of the duct", "油烟浓度不稳定性"),
    PERCENT,
    (0.1, 50),
    "3.0",
)
DUCT_SETTINGS = (
    settings.VELOCITY,
    number_setting("atomiser_c", Text("Atomiser temperature", "油烟雾化温度"), CELSIUS, (0, 500)),
    settings.SUPPLY_VOLTAGE,
    settings.SUPPLY_FREQUENCY,
)
DUCT_CONDITIONS = (
    Condition("ambient_c", "4.1", 10, 30),
    Condition("humidity_rh", "4.1", highest=85),
    Condition("supply_v", "4.1", 198, 242),
    Condition("supply_hz", "4.1", 49, 51),
    Condition("atomiser_c", "4.2.1", lowest=120),
    Condition("duct_instability", "4.2.1", highest=5),
)
_STOPWATCH, _CLOCK = shared.timers("4.2.2", "response_time")


def _check(block: Block, present: frozenset[str]) -> Iterator[SeriesFault]:
    for found in block.all("as_found"):
        if found.level and not block.at("reference_as_found", found.level):
            message = Text(
                "{found} needs a row of {reference} at that level.",
                "{found}需要同一校准点的一行{reference}。",
            ).format(found=found.label, reference=block.labels["reference_as_found"])
            yield SeriesFault(found, message, 1, lacks="reference_as_found")


def _study(name: str, label: Text, of: str) -> SeriesKind:
    return SeriesKind(
        name,
        label,
        "C.1",
        3,
        shared.STUDY_HINT,
        or_more=True,
        reading=FUME,
        follows_level=True,
        reads_like=of,
        needs=(of,),
        blank_levels=("", "", ""),
        blank_count=6,
    )


ROWS = Rows(
    name="fume",
    code="JJF XXXX-202X",
    title=Text("Calibration Specification for Cooking Fume Detector", "餐饮油烟浓度监测仪校准规范"),
    aliases=("餐饮油烟浓度监测仪", "餐饮油烟", "油烟"),
    gases=(Gas("fume", Text("cooking fume", "油烟"), hj212_code="a34041"),),
    units=(MG_M3,),
    default_unit=MG_M3,
    series=(
        SeriesKind(
            "zero_drift",
            shared.ZERO_DRIFT,
            "5.2",
            10,
            Text(
                "the velocity in m/s, then 10 readings a minute apart in the clean duct",
                "烟气流速（m/s），洁净烟道中每分钟 1 次的 10 次示值",
            ),
            reading=FUME,
            level=Measure(M_S, 0, 100),
            level_may_be_zero=True,
            points=(Point(0, 0.5), Point(5, 0.5)),
            blank_levels=("0", "5"),
        ),
        replace(shared.as_found_series("5.3", certified=False), reading=FUME, blank_levels=("",)),
        SeriesKind(
            "reference_as_found",
            Text("Reference monitor, before adjustment", "调整前参比油烟浓度"),
            "5.3",
            1,
            Text(
                "the same level, then the reference monitor's readings at the same time",
                "同上的标称浓度，参比仪器同时测得的示值",
            ),
            aliases=("调整前参比", "调整前参比示值"),
            or_more=True,
            reading=FUME,
            mean_divides=True,
            follows_level=True,
            needs=("as_found",),
            blank_count=3,
        ),
        SeriesKind(
            "reference",
            Text("Reference monitor", "参比油烟浓度"),
            "5.3",
            3,
            shared.readings_hint(shared.NOMINAL_LEVEL, 3, 20, 50, 80),
            aliases=("参比", "参比值", "参比示值", "参比油烟监测仪"),
            reading=FUME,
            mean_divides=True,
            follows_level=True,
            blank_levels=("", "", ""),
        ),
        SeriesKind(
            "error",
            shared.ERROR,
            "5.3",
            3,
            Text(
                "the same levels, then the instrument's 3 readings, taken with the reference's",
                "同上的标称浓度，被检仪器同时测得的 3 次示值",
            ),
            aliases=("被检仪器示值", "调整后", "调整后示值", "as_left"),
            reading=FUME,
            follows_level=True,
            points=shares(20, 50, 80),
            needs=("reference",),
        ),
        _study("reference_study", Text("Reference monitor's study", "参比重复性试验"), "reference"),
        _study("error_study", Text("Repeatability study", "示值重复性试验"), "error"),
        replace(shared.repeatability_series("5.4", 6, certified=False), reading=FUME),
        shared.timed_series(
            "response_time", shared.RESPONSE_TIME, "5.5", 50, certified=False, quickest_s=2
        ),
    ),
    items=(
        Item("zero_drift", shared.ZERO_DRIFT, "5.2"),
        Item("error", shared.ERROR, "5.3"),
        Item("max_error", shared.MAX_ERROR, "5.3"),
        Item("repeatability", shared.REPEATABILITY, "5.4"),
        Item("response_time", shared.RESPONSE_TIME, "5.5"),
    ),
    settings=(
        settings.UNIT,
        settings.FULL_SCALE,
        settings.RESOLUTION,
        settings.ADJUSTED,
        number_setting(
            "reference_resolution",
            Text("Reference monitor's resolution", "参比仪器分辨力"),
            None,
            (1e-6, 10),
        ),
        number_setting(
            "reference_mpe",
            Text("Reference monitor's error limit", "参比仪器最大允许误差"),
            PERCENT,
            (0.5, 100),
        ),
        number_setting(
            "reference_error",
            Text("Reference monitor's own error", "参比仪器示值误差"),
            PERCENT,
            (-100, 100),
            hint=Text("the largest on its certificate", "其校准证书给出的最大示值误差"),
        ),
        number_setting(
            "reference_uncertainty",
            Text("Uncertainty of the monitor's calibration", "参比仪器校准不确定度"),
            PERCENT,
            (0.5, 100),
            hint=settings.GAS_UNCERTAINTY.hint,
        ),
        Setting(
            "reference_corrected",
            Text("Reference readings are corrected", "参比示值已修正"),
            ValueKind.CHOICE,
            choices=settings.SIMULATED.choices,
        ),
        settings.date_setting(
            "reference_date", Text("Reference monitor last calibrated", "参比仪器校准日期")
        ),
        number_setting(
            "background_mg_m3",
            Text("Fume in the clean duct", "洁净烟道油烟浓度"),
            MG_M3,
            (-1, 100),
        ),
        DUCT_INSTABILITY,
        number_setting(
            "port_nonuniformity",
            Text("Difference between the ports", "采样口浓度不均匀性"),
            PERCENT,
            (0.1, 50),
            "3.0",
        ),
        number_setting(
            "method_uncertainty",
            Text("Standard uncertainty of the filter method", "标准方法相对标准不确定度"),
            PERCENT,
            (0.1, 50),
            "1.69",
        ),
        *DUCT_SETTINGS,
    ),
    conditions=(
        *DUCT_CONDITIONS,
        Condition("port_nonuniformity", "4.2.1", highest=5),
        Condition("reference_mpe", "4.2.6", highest=MONITOR_LIMIT_PERCENT),
        Condition("background_mg_m3", "5.2", highest=0.05, series=("zero_drift",)),
        Condition("velocity_m_s", "5.3", series=("error",)),
    ),
    standards=(
        replace(_STOPWATCH, asks=(no_more_than("resolution", 0.01, SECONDS),)),
        _CLOCK,
        Need(
            Kind.REFERENCE_MONITOR,
            "4.2.6",
            ("reference", "reference_as_found"),
            ("reference_mpe", "reference_resolution", "reference_error", "reference_uncertainty"),
            measures=True,
            in_house=InHouse("fume-reference", 1, "reference_date"),
            asks=(covering(0.1, 10, MG_M3), no_more_than("other", 20, SECONDS)),
        ),
        shared.current_input("4.2"),
    ),
    rig_settings=(
        settings.STOPWATCH_MPE,
        settings.loop_span("reference_loop_span", Text("Reference monitor", "参比仪器"), MG_M3),
    ),
    clauses=CLAUSES,
    check=_check,
)
