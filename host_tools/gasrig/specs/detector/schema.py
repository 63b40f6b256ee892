"""The keys of a specification file. Their labels serve the template and the console's form."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from gasrig.common.errors import BadValueError
from gasrig.common.spelling import printable
from gasrig.common.text import OR, Text
from gasrig.common.toml_files import Table, shaped
from gasrig.metrology.units import MG_M3, PERCENT_LEL, PERCENT_VOL, UMOL_MOL, find_unit
from gasrig.plans.job_keys import Key
from gasrig.reports.lab_standard import Plain, Words, as_list

UNITS = (UMOL_MOL, MG_M3, PERCENT_LEL, PERCENT_VOL)
_LONGEST_NAME = 100
Formula = Literal["absolute", "relative", "full_scale"]


def _unit(typed: str) -> str:
    if (unit := find_unit(typed)) not in UNITS:
        raise BadValueError(
            Text("this must be {units}.", "应为 {units}。").format(units=OR.join(UNITS))
        )
    return str(unit)


def _one_line(typed: str) -> str:
    if typed != printable(typed) or len(typed) > _LONGEST_NAME:
        message = Text(
            "this must be one line of at most {most} characters.",
            "只能有一行，且不超过 {most} 个字符。",
        )
        raise BadValueError(message.format(most=_LONGEST_NAME))
    return typed


def _named(words: Words) -> Words:
    if not _one_line(words.zh) + _one_line(words.en):
        raise BadValueError(Text("this must not be blank.", "不能留空。"))
    return words


def _rising(points: list[int]) -> list[int]:
    if points != sorted(set(points)):
        message = Text("list them from the lowest, each once.", "应从低到高排列，且各不相同。")
        raise BadValueError(message)
    return points


def _key(en: str, zh: str, hint_en: str = "", hint_zh: str = "", **more: Any) -> Key:
    return Key(Text(en, zh), hint=Text(hint_en, hint_zh), **more)


def _formula(en: str, zh: str, **meanings: tuple[str, ...]) -> Key:
    usual = {
        "absolute": ("in the detector's unit", "绝对值，单位同示值"),
        "relative": ("in % of the certified value", "相对于标准值，%"),
        "full_scale": ("in % of full scale", "相对于满量程，%FS"),
    }
    choices = tuple((name, Text(*words)) for name, words in (usual | meanings).items() if words)
    return _key(en, zh, example='"relative"', choices=choices)


def _limit(en: str = "Reference limit", zh: str = "参考指标") -> Key:
    return _key(en, zh, "In the unit of its formula.", "单位与所选公式一致。", example="10")


_Line = Annotated[Plain, AfterValidator(_one_line)]
_Name = Annotated[Words, AfterValidator(_named)]
_Unit = Annotated[str, AfterValidator(_unit)]
_Amount = Annotated[Decimal, Field(gt=0, lt=1_000_000, decimal_places=6)]
_Bound = Annotated[Decimal, Field(ge=-100, le=1_000_000, decimal_places=6)]
_Seconds = Annotated[Decimal, Field(ge=1, le=300, decimal_places=1)]
_ClauseNumber = Annotated[
    Plain,
    shaped(
        r"[0-9A-Z]{1,3}(\.[0-9]{1,2}){0,4}",
        Text("give the clause's number, such as 5.2 or C.1.", "请填写条款号，例如 5.2 或 C.1。"),
    ),
]
_Clause = Annotated[_ClauseNumber, _key("Clause", "条款号", example='"5.2"')]
_Points = Annotated[
    list[Annotated[int, Field(ge=5, le=100)]], BeforeValidator(as_list), AfterValidator(_rising)
]
_OnePoint = Annotated[
    _Points,
    Field(min_length=1, max_length=1),
    _key("Point", "校准点", "In % of full scale.", "满量程的百分数。"),
]
_COUNT = _key("Number of readings", "测量次数")


class GasTable(Table):
    name: Annotated[_Name, _key("Name of the gas in the cylinders", "标准气体的组分名称")]
    formula: Annotated[
        _Line,
        _key(
            "Chemical formula",
            "分子式",
            "It gives the molar mass. Leave it blank for a mixture.",
            "用于计算摩尔质量。混合气体留空。",
        ),
    ] = ""
    aliases: Annotated[
        list[Annotated[_Line, Field(min_length=1)]],
        BeforeValidator(as_list),
        Field(max_length=10),
        _key("Other names", "别名", "Those on its cylinders.", "标准气体上可能使用的其他名称。"),
    ] = []  # noqa: RUF012 (pydantic copies it)
    toxic: Annotated[bool, _key("Toxic", "有毒")]
    corrosive: Annotated[bool, _key("Corrosive", "有腐蚀性")]
    flammable: Annotated[bool, _key("Flammable", "可燃")]
    lel_percent_vol: Annotated[
        Annotated[Decimal, Field(ge=Decimal("0.1"), le=50, decimal_places=3)] | None,
        _key(
            "Lower explosive limit",
            "爆炸下限",
            "The rig is not explosion-proof, and takes no cylinder above 60 % of it.",
            "本装置不防爆，不得使用浓度超过其 60 % 的标准气体。",
            unit=PERCENT_VOL,
        ),
    ] = None
    hj212_code: Annotated[
        Plain,
        shaped(r"(\w{1,10})?", Text("give a code such as a21001.", "请填写编码，例如 a21001。")),
        _key("Its code in HJ 212", "HJ 212 污染物编码"),
    ] = ""


class ReferenceGas(Table):
    clause: _Clause
    uncertainty_percent: Annotated[
        Decimal,
        Field(ge=Decimal("0.1"), le=20, decimal_places=2),
        _key("Largest relative U allowed", "允许的最大相对扩展不确定度", unit="%, k = 2"),
    ]
    may_be_diluted: Annotated[
        bool, _key("The clause allows gas from a diluter", "允许使用稀释装置配制的气体")
    ] = False
    other_units: Annotated[
        list[_Unit],
        BeforeValidator(as_list),
        Field(max_length=len(UNITS)),
        _key(
            "Other units of certified values",
            "标准值的其他单位",
            "Those that cylinders may be in, to be converted to the detector's.",
            "标准气体可采用这些单位，由程序换算为检测仪的单位。",
            choices=tuple((each, Text.of(each)) for each in UNITS),
        ),
    ] = []  # noqa: RUF012
    conversion_temperature_c: Annotated[
        Annotated[Decimal, Field(ge=0, le=40, decimal_places=2)] | None,
        _key(
            "Temperature that mg/m³ refers to",
            "mg/m³ 的参比温度",
            "Needed to convert to or from mg/m³. The pressure is 101.325 kPa.",
            "与 mg/m³ 换算时必填。压力取 101.325 kPa。",
            unit="°C",
            example="20",
        ),
    ] = None


class Bounds(Table):
    clause: _Clause
    lowest: Annotated[_Bound | None, _key("Lowest", "下限")] = None
    highest: Annotated[_Bound | None, _key("Highest", "上限")] = None


class Conditions(Table):
    """Each is named after the row of a sheet that it bounds."""

    full_scale: Annotated[Bounds | None, _key("Full scale", "满量程")] = None
    ambient_c: Annotated[Bounds | None, _key("Temperature", "环境温度", unit="°C")] = None
    humidity_rh: Annotated[Bounds | None, _key("Relative humidity", "相对湿度", unit="%")] = None
    pressure_kpa: Annotated[
        Bounds | None,
        _key(
            "Atmospheric pressure",
            "大气压",
            unit="kPa",
            example='{ clause = "4.1.3", lowest = 86, highest = 106 }',
        ),
    ] = None
    zero_gas_purity: Annotated[
        Bounds | None, _key("Purity of the zero gas", "零点气体纯度", unit="%")
    ] = None
    stopwatch_mpe_s: Annotated[
        Bounds | None, _key("Timer's error limit over 1 h", "计时器 1 h 最大允许误差", unit="s")
    ] = None
    flow_l_min: Annotated[Bounds | None, _key("Gas flow", "通气流量", unit="L/min")] = None
    flow_meter_class: Annotated[
        Bounds | None, _key("Class of the flow meter", "流量计准确度等级")
    ] = None


class Adjustment(Table):
    clause: _Clause
    points: _OnePoint
    flow_l_min: Annotated[
        Decimal,
        Field(ge=Decimal("0.1"), le=5, decimal_places=3),
        _key(
            "Usual flow",
            "常用通气流量",
            "For a detector whose manual gives none.",
            "说明书未规定流量时采用。",
            unit="L/min",
        ),
    ] = Decimal("0.5")


class ErrorLimits(Table):
    formula: Annotated[Formula, _formula("Formula", "计算公式")]
    limit: Annotated[_Amount, _limit()]
    or_formula: Annotated[
        Formula | None, _formula("Second formula, if either will do", "另一公式（满足其一即可）")
    ] = None
    or_limit: Annotated[_Amount | None, _limit("Its limit", "另一公式的参考指标")] = None


class HighRange(ErrorLimits):
    above_full_scale: Annotated[_Amount, _key("For a full scale above", "适用于满量程大于")]


class Error(ErrorLimits):
    clause: _Clause
    points: Annotated[
        _Points,
        Field(min_length=1, max_length=5),
        _key(
            "Points", "校准点", "In % of full scale, from the lowest.", "满量程的百分数，从低到高。"
        ),
    ]
    count: Annotated[int, Field(ge=2, le=9), _COUNT]
    study_clause: Annotated[
        _ClauseNumber | None,
        _key(
            "Clause of the repeatability study",
            "重复性试验的条款号",
            "If an annex on the uncertainty has one.",
            "不确定度评定的附录中有此试验时填写。",
        ),
    ] = None
    high_range: Annotated[
        HighRange | None,
        _key(
            "Another formula for a larger full scale",
            "较大量程采用的其他公式",
            "Only if the specification has one.",
            "仅在规范有此规定时填写。",
            example='{ above_full_scale = 100, formula = "full_scale", limit = 5 }',
        ),
    ] = None


class Repeatability(Table):
    clause: _Clause
    points: _OnePoint
    count: Annotated[int, Field(ge=3, le=10), _COUNT]
    formula: Annotated[
        Formula,
        _formula(
            "Standard deviation", "标准偏差", relative=("in % of the mean", "相对于平均值，%")
        ),
    ]
    limit: Annotated[_Amount, _limit()]


class ResponseTime(Table):
    clause: _Clause
    points: _OnePoint
    count: Annotated[int, Field(ge=1, le=6), _COUNT]
    limit: Annotated[_Seconds, _key("Reference limit", "参考指标", unit="s")]
    pumped_limit: Annotated[
        _Seconds | None,
        _key(
            "For a pumped detector, if it differs",
            "泵吸式的参考指标（如有不同）",
            unit="s",
            example="30",
        ),
    ] = None


class Alarm(Table):
    clause: _Clause
    count: Annotated[
        int,
        Field(ge=1, le=6),
        _key("Number of readings", "测量次数", "The result is their mean.", "结果取平均值。"),
    ]
    gas_multiple: Annotated[
        Decimal,
        Field(ge=Decimal("1.1"), le=3, decimal_places=2),
        _key("Gas, in times the alarm setting", "标准气体浓度为报警设定值的倍数"),
    ]
    requirement_clause: Annotated[
        _ClauseNumber | None, _key("Clause that requires an alarm", "要求具有报警功能的条款号")
    ] = None


class Schedule(Table):
    hours: Annotated[
        Decimal, Field(gt=0, le=24, decimal_places=2), _key("Duration", "连续运行时间", unit="h")
    ]
    every_minutes: Annotated[int, Field(ge=10, le=1440), _key("Interval", "测量间隔", unit="min")]


class Drift(Table):
    clause: _Clause
    points: _OnePoint
    zero_formula: Annotated[
        Literal["absolute", "full_scale"],
        _formula("Zero drift", "零点漂移", relative=()),
    ]
    zero_limit: Annotated[_Amount, _limit("Its limit", "零点漂移的参考指标")]
    span_formula: Annotated[
        Formula,
        _formula(
            "Span drift, net of zero",
            "量程漂移（扣除零点）",
            relative=("in % of the first span", "相对于初始净示值，%"),
        ),
    ]
    span_limit: Annotated[_Amount, _limit("Its limit", "量程漂移的参考指标")]
    fixed: Annotated[Schedule, _key("Fixed detectors", "固定式检测仪")]
    portable: Annotated[
        Schedule | None,
        _key(
            "Portable detectors",
            "便携式检测仪",
            "Without it, they have no drift.",
            "不填则便携式不测量漂移。",
            example="{ hours = 1, every_minutes = 15 }",
        ),
    ] = None


class Method(Table):
    """A whole file. An item that is None is one that the specification does not have."""

    format: Literal[1] = 1
    id: Annotated[
        Plain,
        shaped(
            r"[A-Za-z][A-Za-z0-9_-]{0,39}",
            Text(
                "use up to 40 letters, digits and hyphens, and begin with a letter.",
                "应以英文字母开头，只含英文字母、数字和连字符，不超过 40 个字符。",
            ),
        ),
        _key(
            "ID",
            "标识",
            "Sheets, jobs and commands call it this.",
            "表格、任务和命令中用它指代本规范。",
        ),
    ]
    number: Annotated[
        _Line,
        _key(
            "Number",
            "规范代号",
            "The specification's, or that of the laboratory's own method. A certificate needs it.",
            "规范或实验室自编方法的代号。没有代号不能签发证书。",
        ),
    ] = ""
    title: Annotated[_Name, _key("Title", "规范名称")]
    instrument: Annotated[_Name, _key("What it calibrates", "被校仪器的名称")]
    record_title: Annotated[
        _Name | None,
        _key(
            "Title of the raw record",
            "原始记录的标题",
            example='{ zh = "校准记录", en = "Raw Record" }',
        ),
    ] = None
    unit: Annotated[
        _Unit,
        _key("The detector's unit", "检测仪的单位", choices=tuple((e, Text.of(e)) for e in UNITS)),
    ]
    interval_months: Annotated[
        int, Field(ge=1, le=60), _key("Advised interval, in months", "建议复校时间间隔（月）")
    ] = 12
    example: Annotated[
        bool,
        _key(
            "Only an example, not yet checked against the specification",
            "仅为示例，尚未对照规范核对",
        ),
    ] = False
    gas: Annotated[GasTable, _key("Gas", "被测气体")]
    reference_gas: Annotated[ReferenceGas, _key("Reference gas", "气体标准物质")]
    conditions: Annotated[
        Conditions,
        _key(
            "Conditions",
            "校准条件",
            "A value outside them is a deviation. Leave out those that the specification lacks.",
            "超出范围的记为偏离。规范未规定的不必填写。",
        ),
    ] = Conditions()
    adjustment: Annotated[Adjustment, _key("Adjustment", "仪器的调整")]
    error: Annotated[Error, _key("Error", "示值误差")]
    repeatability: Annotated[Repeatability | None, _key("Repeatability", "重复性")] = None
    response_time: Annotated[ResponseTime | None, _key("Response time", "响应时间")] = None
    alarm: Annotated[Alarm | None, _key("Alarm", "报警功能和报警值")] = None
    drift: Annotated[Drift | None, _key("Drift", "漂移")] = None
