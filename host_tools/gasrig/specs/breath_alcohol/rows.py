"""The rows of its sheet, its items and its conditions."""

from collections.abc import Iterator
from decimal import Decimal

from gasrig.common.text import Text
from gasrig.metrology.units import CELSIUS, L_MIN, MG_L, UMOL_MOL
from gasrig.model import settings
from gasrig.model.readings import Block
from gasrig.model.rows import Rows, SeriesFault
from gasrig.model.standards import Kind, Need, covering
from gasrig.model.terms import Condition, Gas, Item, Measure, Point, SeriesKind, number_setting
from gasrig.specs.breath_alcohol.clauses import CLAUSES, LEAST_FLOW_L_MIN
from gasrig.specs.shared.items import current_input

_TEMPERATURE = Measure(CELSIUS, -20, 150, near=0.5)
_FLOW = Measure(L_MIN, 0, 120, near_share=0.05)
_POINTS = (Point(0.1, 0.02), Point(0.4, 0.08), Point(0.6, 0.12))
_LEVELS = ("0.1", "0.4", "0.6")
_ANALYSED = ("standard", "generated", "stability")


def _check(block: Block, present: frozenset[str]) -> Iterator[SeriesFault]:
    if "standard" not in present:
        for generated in block.all("generated"):
            message = Text(
                "{generated} needs a row of {standard} to compare with.",
                "{generated}需要一行{standard}作比较。",
            ).format(generated=generated.label, standard=block.labels["standard"])
            yield SeriesFault(generated, message, 0, lacks="standard")


ROWS = Rows(
    name="breath-alcohol",
    code="JJF(冀) XXX-2024",
    title=Text(
        "Calibration Specification for Verification Equipment of Breath Alcohol Analyzers",
        "呼出气体酒精含量检测仪检定装置校准规范",
    ),
    aliases=("呼出气体酒精含量检测仪检定装置", "酒检仪检定装置", "呼出气体酒精", "呼气酒精"),
    gases=(
        Gas(
            "ethanol",
            Text("ethanol", "乙醇"),
            ("C2H5OH", "alcohol", "酒精"),
            molar_mass_g_mol=Decimal("46.07"),
            uncertainty_limit_percent=Decimal(1),
            uncertainty_clause="5.2.1",
        ),
    ),
    units=(MG_L, UMOL_MOL),
    default_unit=MG_L,
    fixed_scale=Decimal("0.6"),
    series=(
        SeriesKind(
            "standard",
            Text("Reference gas", "标准气体"),
            "6.2.1",
            6,
            Text(
                "the cylinder's certified value, then 6 readings of the precision analyser",
                "标准气体浓度值，精密酒检仪的 6 次响应值",
            ),
            aliases=("标准气体浓度值", "标准物质", "标气"),
            level_is_certified=True,
            mean_divides=True,
            follows_level=True,
            points=_POINTS,
        ),
        SeriesKind(
            "generated",
            Text("Generated gas", "发生气体"),
            "6.2.2",
            6,
            Text(
                "the set concentration, then 6 readings of the precision analyser",
                "设定浓度值，精密酒检仪的 6 次响应值",
            ),
            aliases=("发生气体浓度", "发生气体设定浓度值", "发生气体浓度示值误差", "示值误差"),
            mean_divides=True,
            follows_level=True,
            points=_POINTS,
            blank_levels=_LEVELS,
        ),
        SeriesKind(
            "stability",
            Text("Stability", "稳定性"),
            "6.3",
            6,
            Text(
                "the set concentration, then 6 readings; 5 rows a level, 2 h apart",
                "设定浓度值，6 次响应值；每个浓度点 5 组，间隔 2 h",
            ),
            aliases=("发生气体浓度稳定性", "浓度稳定性"),
            rows_per_level=5,
            reads_like="generated",
            agrees_share=0.03,
            mean_divides=True,
            follows_level=True,
            points=_POINTS,
            blank_levels=_LEVELS,
        ),
        SeriesKind(
            "temperature",
            Text("Outlet temperature", "出口温度"),
            "6.4",
            6,
            Text("the set temperature, then 6 readings, in °C", "设置温度，6 次测量值，°C"),
            aliases=("温度", "温度示值误差", "发生气体出口温度", "发生气体出口温度示值误差"),
            reading=_TEMPERATURE,
            level=_TEMPERATURE,
            follows_level=True,
            points=(Point(34, 0),),
            blank_levels=("34.0",),
        ),
        SeriesKind(
            "temperature_study",
            Text("Temperature repeatability study", "温度重复性试验"),
            "B.4.2",
            6,
            Text(
                "optional: a longer series that gives s for the budget",
                "选填：用于不确定度评定的重复测量列",
            ),
            aliases=("温度重复性",),
            or_more=True,
            reading=_TEMPERATURE,
            level=_TEMPERATURE,
            reads_like="temperature",
            agrees_share=0.015,
            needs=("temperature",),
            blank_levels=("34.0",),
            blank_count=10,
        ),
        SeriesKind(
            "flow",
            Text("Outlet flow", "出口流量"),
            "6.5",
            10,
            Text(
                "the set flow, then 10 readings 2 min apart, in L/min",
                "设置流量，10 次测量值，间隔 2 min，L/min",
            ),
            aliases=("流量", "流量波动度", "发生气体出口流量", "发生气体出口流量波动度"),
            reading=_FLOW,
            level=_FLOW,
            follows_level=True,
            mean_divides=True,
        ),
    ),
    items=(
        Item("concentration", Text("Generated concentration", "发生气体浓度"), "6.2.2"),
        Item("error", Text("Error", "绝对误差"), "6.2.3"),
        Item("relative_error", Text("Relative error", "相对误差"), "6.2.3"),
        Item("stability", Text("Stability", "发生气体浓度稳定性"), "6.3", doubted_far_out=True),
        Item(
            "temperature_error",
            Text("Temperature error", "发生气体出口温度示值误差"),
            "6.4",
            doubted_far_out=True,
        ),
        Item("flow_fluctuation", Text("Flow fluctuation", "发生气体出口流量波动度"), "6.5"),
    ),
    settings=(
        settings.UNIT,
        settings.GAS_UNCERTAINTY,
        settings.RESOLUTION,
        settings.CERTIFIED_UNIT,
        *settings.conversion_state(temperature_c="34"),
        number_setting(
            "thermometer_mpe_c",
            Text("Thermometer's error limit", "温度测量仪最大允许误差"),
            CELSIUS,
            (0.001, 10),
            default="0.2",
        ),
        number_setting(
            "thermometer_resolution_c",
            Text("Thermometer's resolution", "温度测量仪分辨力"),
            CELSIUS,
            (1e-6, 5),
        ),
        settings.FLOW_METER_CLASS,
        number_setting(
            "ambient_change_c_h",
            Text("Largest change of ambient temperature", "环境温度波动"),
            "°C/h",
            (0, 50),
        ),
    ),
    conditions=(
        Condition("ambient_c", "5.1.1", 18, 28),
        Condition("ambient_change_c_h", "5.1.1", highest=2),
        Condition("humidity_rh", "5.1.2", 20, 80),
        Condition("thermometer_mpe_c", "5.2.4", highest=0.2),
        Condition("flow_meter_class", "5.2.5", highest=1),
        Condition("flow_l_min", "6.1.2", lowest=LEAST_FLOW_L_MIN, if_stated=True),
    ),
    standards=(
        Need(Kind.GAS, "5.2.1"),
        Need(Kind.ZERO_GAS, "5.2.2", required=False),
        Need(Kind.ANALYSER, "5.2.3", _ANALYSED, ("resolution",), measures=True),
        Need(
            Kind.THERMOMETER,
            "5.2.4",
            ("temperature",),
            ("thermometer_mpe_c", "thermometer_resolution_c"),
            measures=True,
            asks=(covering(15, 40, CELSIUS),),
        ),
        Need(
            Kind.FLOW_METER,
            "5.2.5",
            ("flow",),
            ("flow_meter_class",),
            measures=True,
            asks=(covering(6, 36, L_MIN),),
        ),
        current_input("5.2"),
    ),
    rig_settings=(
        settings.SEEP,
        settings.loop_span("thermometer_loop_span", Text("Thermometer", "温度测量仪"), CELSIUS),
        settings.loop_span("flow_loop_span", Text("Flow meter", "流量计"), L_MIN),
    ),
    clauses=CLAUSES,
    check=_check,
    optional_details=frozenset({"customer_address"}),  # §7 e) asks for the name alone
)
