"""The rows of its sheet, its items and its conditions."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from gasrig.common.text import Text
from gasrig.metrology.units import L_MIN, MG_M3, UMOL_MOL
from gasrig.model import settings
from gasrig.model.readings import Block
from gasrig.model.rows import MEAN_DIVIDES, Rows, SeriesFault
from gasrig.model.standards import Kind, Need, covering
from gasrig.model.terms import Condition, Gas, Item, SeriesKind, shares
from gasrig.specs.cems.clauses import CLAUSES
from gasrig.specs.shared import items as shared
from gasrig.specs.shared.clauses import MANUAL_FLOW

# From this full scale up, errors are relative to the reference gas (§6.2). The figures in mg/m³
# are the specification's own, and not converted.
_HIGH_RANGE_FROM = {"HCl": {UMOL_MOL: 100, MG_M3: 163}, "CO": {UMOL_MOL: 200, MG_M3: 250}}
DRIFT_S = 4 * 3600  # §6.5


def is_high_range(block: Block) -> bool:
    return block.scale >= _HIGH_RANGE_FROM[block.gas.name][block.unit]


def _check(block: Block, present: frozenset[str]) -> Iterator[SeriesFault]:
    for series in block.all("error"):
        if is_high_range(block) and series.mean <= 0:
            yield SeriesFault(series, MEAN_DIVIDES.format(label=series.label))


_TRANSPORT = Text("Transport time T1", "管线传输时间")
_RISE = Text("Rise time T2", "仪表响应时间")

ROWS = Rows(
    name="cems",
    code="",
    title=Text(
        "Calibration Specification for Continuous Monitoring Systems of HCl and CO in Flue Gas",
        "烟气 HCl、CO 连续监测系统校准规范",
    ),
    aliases=("烟气 HCl、CO 连续监测系统", "烟气连续监测系统", "烟气"),
    gases=(
        Gas(
            "HCl",
            Text("hydrogen chloride", "氯化氢"),
            (),
            Decimal("36.46"),
            Decimal(3),
            "5.2.1",
            True,
            hj212_code="a21024",
        ),
        Gas(
            "CO",
            Text("carbon monoxide", "一氧化碳"),
            (),
            Decimal("28.01"),
            Decimal(2),
            "5.2.1",
            True,
            hj212_code="a21005",
        ),
    ),
    units=(MG_M3, UMOL_MOL),
    series=(
        shared.as_found_series("6.1"),
        shared.gas_error_series("6.2"),
        shared.repeatability_series("6.3", 7),
        replace(
            shared.timed_series(
                "transport_time",
                _TRANSPORT,
                "6.4",
                80,
                "传输时间",
                "T1",
                certified=True,
                quickest_s=3,
            ),
            needs=("rise_time",),
            points=(),  # rise_time has the same level, and one deviation is enough
        ),
        replace(
            shared.timed_series(
                "rise_time", _RISE, "6.4", 80, "上升时间", "T2", certified=True, quickest_s=7
            ),
            needs=("transport_time",),
        ),
        SeriesKind(
            "zero_drift",
            shared.ZERO_DRIFT,
            "6.5",
            2,
            Text(
                "0, then the readings Z0 at the start and Zn after 4 h", "0，初始值 Z0，4 h 后的 Zn"
            ),
            level_may_be_zero=True,
            blank_levels=("0",),
            every_s=DRIFT_S,
        ),
        SeriesKind(
            "span_drift",
            shared.SPAN_DRIFT,
            "6.5",
            2,
            Text(
                "the certified value (about 80 % of full scale), then S0, and Sn after 4 h",
                "标准气体浓度值（约为满量程的 80 %），初始值 S0，4 h 后的 Sn",
            ),
            level_is_certified=True,
            follows_level=True,
            reads_like="error",
            points=shares(80),
            every_s=DRIFT_S,
        ),
    ),
    items=(
        Item("error", shared.ERROR, "6.2"),
        Item("repeatability", shared.REPEATABILITY, "6.3"),
        Item("response_time", Text("System response time", "系统响应时间"), "6.4"),
        Item("zero_drift", shared.ZERO_DRIFT, "6.5", doubted_far_out=True),
        Item("span_drift", shared.SPAN_DRIFT, "6.5", doubted_far_out=True),
    ),
    settings=(
        settings.UNIT,
        settings.FULL_SCALE,
        settings.GAS_UNCERTAINTY,
        settings.DILUTION,
        settings.RESOLUTION,
        settings.ADJUSTED,
        settings.CERTIFIED_UNIT,
        *settings.conversion_state(temperature_c="-0.15"),  # 273 K, by note 2 of table 1
        settings.GAS_FLOW,
        MANUAL_FLOW,
        settings.FLOW_METER_CLASS,
        settings.STOPWATCH_MPE,
        settings.ZERO_GAS_PURITY,
        settings.SUPPLY_VOLTAGE,
        settings.SUPPLY_FREQUENCY,
    ),
    conditions=(
        Condition("ambient_c", "5.1.1", 15, 35),
        Condition("humidity_rh", "5.1.2", highest=85),
        Condition("pressure_kpa", "5.1.3", 80, 106),
        Condition("supply_v", "5.1.4", 198, 242),
        Condition("supply_hz", "5.1.4", 49, 51),
        Condition("zero_gas_purity", "5.2.2", lowest=99.999),
        Condition("stopwatch_mpe_s", "5.2.3", highest=0.1),
        Condition("clock_mpe_s", "5.2.3", highest=0.1),
        Condition("flow_l_min", "5.2.4", highest=5),
        Condition("flow_meter_class", "5.2.4", highest=4),
    ),
    standards=(
        Need(Kind.GAS, "5.2.1"),
        Need(Kind.ZERO_GAS, "5.2.2", gives=("zero_gas_purity",), required=False),
        *shared.timers("5.2.3", "transport_time", "rise_time"),
        Need(
            Kind.FLOW_METER,
            "5.2.4",
            gives=("flow_meter_class",),
            required=False,
            asks=(covering(0, 5, L_MIN),),
        ),
        shared.current_input("5.2"),
    ),
    rig_settings=(settings.SEEP,),
    clauses=CLAUSES,
    check=_check,
)
