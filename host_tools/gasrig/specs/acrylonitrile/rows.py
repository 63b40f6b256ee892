"""The rows of its sheet, its items and its conditions."""

from collections.abc import Iterator
from decimal import Decimal

from gasrig.common.text import Text
from gasrig.metrology.units import UMOL_MOL
from gasrig.model import settings
from gasrig.model.readings import Block
from gasrig.model.rows import Rows, SeriesFault
from gasrig.model.standards import Kind, Need
from gasrig.model.terms import (
    Condition,
    Gas,
    Item,
    Outcome,
    SeriesKind,
    Setting,
    ValueKind,
    number_setting,
    shares,
)
from gasrig.specs.shared import items as shared

_ALARM = Text("Alarm value", "报警值")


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


def _check(block: Block, present: frozenset[str]) -> Iterator[SeriesFault]:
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


ROWS = Rows(
    name="acrylonitrile",
    code="JJF 2113—2024",
    title=Text(
        "Calibration Specification for Gas Detectors of Acrylonitrile", "丙烯腈气体检测仪校准规范"
    ),
    aliases=("丙烯腈气体检测仪", "丙烯腈", "JJF 2113", "JJF 2113—2024"),
    gases=(
        Gas(
            "acrylonitrile",
            Text("acrylonitrile", "丙烯腈"),
            ("C3H3N", "ACN"),
            molar_mass_g_mol=Decimal("53.06"),
            uncertainty_limit_percent=Decimal(2),
            uncertainty_clause="4.2.1",
        ),
    ),
    units=(UMOL_MOL,),
    default_unit=UMOL_MOL,
    series=(
        shared.as_found_series("5.1"),
        shared.gas_error_series("5.2"),
        SeriesKind(
            "error_study",
            Text("Repeatability study", "示值重复性试验"),
            "C.4.2",
            3,
            shared.STUDY_HINT,
            aliases=("重复性试验",),
            or_more=True,
            level_is_certified=True,
            follows_level=True,
            reads_like="error",
            needs=("error",),
            blank_levels=("", "", ""),
            blank_count=10,
        ),
        shared.repeatability_series("5.3", 6),
        shared.timed_series("response_time", shared.RESPONSE_TIME, "5.4", 50, certified=True),
        SeriesKind(
            "alarm",
            _ALARM,
            "5.5",
            1,
            Text(
                "the alarm setting, then the reading as it alarmed, or no_alarm",
                "报警设定值，报警时的示值，或填“未报警”",
            ),
            aliases=("报警", "报警功能", "报警功能和报警值", "报警功能及报警值"),
            outcomes=(Outcome.NO_ALARM,),
        ),
        SeriesKind(
            "zero_drift",
            shared.ZERO_DRIFT,
            "5.6",
            5,
            Text(
                "fixed detectors only: 0, then the readings at 0, 1, 2, 3 and 4 h",
                "限固定式：0，第 0、1、2、3、4 h 的示值",
            ),
            level_may_be_zero=True,
            blank_levels=("0",),
        ),
        SeriesKind(
            "span_drift",
            shared.SPAN_DRIFT,
            "5.6",
            5,
            Text(
                "the certified value (about 80 % of full scale), then the readings at 0 to 4 h",
                "标准气体浓度值（约为满量程的 80 %），第 0、1、2、3、4 h 的示值",
            ),
            level_is_certified=True,
            follows_level=True,
            reads_like="error",
            points=shares(80),
        ),
    ),
    items=(
        Item("error", shared.ERROR, "5.2"),
        Item("relative_error", Text("Relative error", "示值相对误差"), "5.2"),
        Item("repeatability", shared.REPEATABILITY, "5.3"),
        Item("response_time", shared.RESPONSE_TIME, "5.4"),
        Item("alarm", _ALARM, "5.5"),
        Item("zero_drift", shared.ZERO_DRIFT, "5.6", doubted_far_out=True),
        Item("span_drift", shared.SPAN_DRIFT, "5.6", doubted_far_out=True),
    ),
    settings=(
        settings.UNIT,
        settings.FULL_SCALE,
        settings.GAS_UNCERTAINTY,
        settings.RESOLUTION,
        settings.ADJUSTED,
        settings.DETECTOR,
        Setting(
            "alarm_signal",
            Text("Alarm signal", "报警方式"),
            hint=Text("such as sound, light or vibration", "例如声、光或振动"),
        ),
        *INDICATIONS,
        number_setting(
            "alarm_gas", Text("Gas for the alarm test", "报警用标准气体浓度"), None, (0.001, 1000)
        ),
        settings.GAS_FLOW,
        settings.FLOW_METER_CLASS,
        settings.STOPWATCH_MPE,
        settings.ZERO_GAS_PURITY,
    ),
    conditions=(
        Condition("full_scale", "1", highest=100),
        Condition("ambient_c", "4.1.1", 15, 35),
        Condition("humidity_rh", "4.1.2", highest=85),
        Condition("zero_gas_purity", "4.2.2", lowest=99.999),
        Condition("stopwatch_mpe_s", "4.2.3", highest=0.1),
        Condition("clock_mpe_s", "4.2.3", highest=0.1),
        Condition("flow_l_min", "4.2.4", highest=1.5),
        Condition("flow_meter_class", "4.2.4", highest=4),
    ),
    standards=(
        Need(Kind.GAS, "4.2.1"),
        Need(Kind.ZERO_GAS, "4.2.2", gives=("zero_gas_purity",), required=False),
        *shared.timers("4.2.3", "response_time"),
        Need(Kind.FLOW_METER, "4.2.4", gives=("flow_meter_class",), required=False),
        shared.current_input("4.2"),
    ),
    rig_settings=(settings.SEEP,),
    check=_check,
)
