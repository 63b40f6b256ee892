"""The rows of its sheet, its items and its conditions."""

from collections.abc import Iterator
from dataclasses import replace

from gasrig.common.text import Text
from gasrig.metrology.units import L_MIN, MG_L, PERCENT, PERCENT_FS, SECONDS
from gasrig.model import settings
from gasrig.model.readings import Block
from gasrig.model.rows import SeriesFault
from gasrig.model.standards import Kind, Need, no_more_than
from gasrig.model.terms import Condition, Item, Measure, SeriesKind, number_setting, shares
from gasrig.specs.fume import rows as fume
from gasrig.specs.fume_reference.clauses import CLAUSES
from gasrig.specs.shared import items as shared

_SAMPLES = ("error", "filter", "extract")
_THREE_LEVELS = ("", "", "")
_DUCT_STABILITY = Text("Duct stability", "中心点稳定性")


def _check(block: Block, present: frozenset[str]) -> Iterator[SeriesFault]:
    for extract in block.all("extract"):
        if twin := block.at("filter", extract.level):
            message = Text(
                "this level has a {label} row too, in {place}. Keep one of them.",
                "此校准点在{place}已有{label}。两者请只保留一行。",
            )
            yield SeriesFault(extract, message.format(label=twin.label, place=twin.place), 0)


ROWS = replace(
    fume.ROWS,
    name="fume-reference",
    aliases=("参比油烟监测仪", "油烟参比", "参比油烟"),
    series=(
        SeriesKind(
            "error",
            shared.ERROR,
            "A",
            3,
            Text(
                "the nominal concentration (about 20 %, 50 %, 80 % of full scale), then the"
                " monitor's mean over each sample, 3 or more",
                "标称浓度（约为满量程的 20 %、50 %、80 %），每次采样期间的平均示值，至少 3 个",
            ),
            aliases=("参比示值", "显示值"),
            or_more=True,
            reading=fume.FUME,
            follows_level=True,
            points=shares(20, 50, 80),
            blank_count=6,
        ),
        SeriesKind(
            "filter",
            Text("Filter samples", "滤筒浓度"),
            "A",
            1,
            Text(
                "the same levels, then each sample's concentration in mg/m³; or fill in extract",
                "同上的标称浓度，各滤筒样品的油烟浓度（mg/m³）；或改填萃取液浓度",
            ),
            aliases=("滤筒", "标准值", "滤筒采样分析浓度"),
            or_more=True,
            reading=fume.FUME,
            mean_divides=True,
            follows_level=True,
            needs=("error",),
            blank_levels=_THREE_LEVELS,
            blank_count=3,
        ),
        SeriesKind(
            "extract",
            Text("Extracts", "萃取液浓度"),
            "B.1.2",
            1,
            Text(
                "the same levels, then the oil in each extract in mg/L",
                "同上的标称浓度，红外测油仪测得的各萃取液浓度（mg/L）",
            ),
            aliases=("萃取液",),
            or_more=True,
            reading=Measure(MG_L, 0, 5000, near=2, near_share=0.15),
            mean_divides=True,
            needs=("error",),
            blank_levels=_THREE_LEVELS,
            blank_count=3,
        ),
        SeriesKind(
            "duct_stability",
            _DUCT_STABILITY,
            "4.2.1",
            6,
            Text(
                "the nominal concentration, then 6 readings at the duct's centre",
                "标称浓度，烟道中心点的 6 次测量值",
            ),
            aliases=("烟道稳定性", "烟道中心点稳定性", "稳定性"),
            reading=fume.FUME,
            mean_divides=True,
            follows_level=True,
            blank_levels=_THREE_LEVELS,
        ),
        SeriesKind(
            "port_reference",
            Text("Reference port", "参比采样口"),
            "4.2.1",
            1,
            Text(
                "the nominal concentration, then 3 or more readings at that port, or their mean",
                "标称浓度，该采样口的至少 3 次测量值，或其平均值",
            ),
            aliases=("参比采样孔",),
            or_more=True,
            reading=fume.FUME,
            mean_divides=True,
            follows_level=True,
            needs=("port_test",),
            blank_count=6,
        ),
        SeriesKind(
            "port_test",
            Text("Test port", "被检采样口"),
            "4.2.1",
            3,
            Text(
                "the same level, then 3 or more readings at the instrument's port",
                "同上的标称浓度，被检仪器采样口的至少 3 次测量值",
            ),
            aliases=("被检采样孔",),
            or_more=True,
            reading=fume.FUME,
            follows_level=True,
            needs=("port_reference",),
            blank_count=6,
        ),
    ),
    items=(
        Item("error", shared.ERROR, "A"),
        Item("max_error", shared.MAX_ERROR, "A"),
        Item("duct_stability", _DUCT_STABILITY, "4.2.1"),
        Item(
            "port_deviation",
            Text("Deviation between ports", "采样口间偏差"),
            "4.2.1",
            doubted_far_out=True,
        ),
        Item("port_uniformity", Text("Uniformity between ports", "采样口间相对标准偏差"), "C.1.3"),
    ),
    settings=(
        settings.UNIT,
        settings.FULL_SCALE,
        settings.RESOLUTION,
        fume.DUCT_INSTABILITY,
        number_setting(
            "oil_analyser_uncertainty",
            Text("Oil analyser's expanded uncertainty", "红外测油仪相对扩展不确定度"),
            PERCENT,
            (0.1, 50),
            "3.2",
        ),
        number_setting("flask_ml", Text("Flask volume", "定容体积"), "mL", (1, 2000), "25"),
        number_setting(
            "flask_mpe_ml", Text("Flask's error limit", "容量瓶允许误差"), "mL", (0, 5), "0.03"
        ),
        number_setting(
            "sample_flow_l_min", Text("Sampling flow", "采样流量"), L_MIN, (0.5, 200), "30"
        ),
        number_setting(
            "sample_flow_error",
            Text("Error of the sampling flow", "采样流量示值误差"),
            PERCENT,
            (0.1, 50),
            "0.9",
        ),
        number_setting("sample_time_min", Text("Sampling time", "采样时间"), "min", (1, 240), "10"),
        number_setting(
            "sample_time_mpe_s", Text("Timer's error limit", "计时误差限"), SECONDS, (0, 60), "2"
        ),
        *fume.DUCT_SETTINGS,
    ),
    conditions=(
        *fume.DUCT_CONDITIONS,
        Condition("sample_flow_error", "4.2.3", highest=5),
        Condition("flask_ml", "4.2.5", 25, 200, _SAMPLES),
        Condition("sample_time_min", "A", 10, 10, _SAMPLES),
    ),
    standards=(
        Need(
            Kind.SAMPLER,
            "4.2.3",
            _SAMPLES,
            ("sample_flow_error",),
            asks=(no_more_than("limit", 5, PERCENT_FS),),
        ),
        Need(
            Kind.OIL_ANALYSER,
            "4.2.4",
            _SAMPLES,
            ("oil_analyser_uncertainty",),
            asks=(no_more_than("limit", 8, PERCENT),),
        ),
        Need(Kind.FLASK, "4.2.5", _SAMPLES, ("flask_mpe_ml",), required=False),
        shared.current_input("4.2"),
    ),
    rig_settings=(),
    clauses=CLAUSES,
    check=_check,
)
