"""Settings that more than one specification uses."""

from decimal import Decimal

from gasrig.common.text import Text
from gasrig.metrology.units import CELSIUS, L_MIN, M_S, PERCENT, SECONDS
from gasrig.model.readings import CONVERSION_PRESSURE, CONVERSION_TEMPERATURE
from gasrig.model.rows import Rows
from gasrig.model.terms import Setting, ValueKind, number_setting


def _text(name: str, en: str, zh: str, *aliases: str) -> Setting:
    return Setting(name, Text(en, zh), aliases=aliases)


def _span(name: str, label: Text, unit: str, lowest: float, highest: float, *also: str) -> Setting:
    hint = Text("one value, or the lowest and the highest", "一个值，或最低值和最高值")
    return Setting(name, label, ValueKind.SPAN, also, unit, lowest, highest, hint=hint)


def date_setting(name: str, label: Text, *aliases: str) -> Setting:
    """Declares a sheet's row that holds a date."""
    hint = Text("such as 2026-03-05", "例如 2026年3月5日")
    return Setting(name, label, ValueKind.DATE, aliases, hint=hint)


JOB_DETAILS = (
    _text("customer", "Customer", "送校单位", "委托方", "委托单位", "送检单位", "客户", "客户名称"),
    _text("customer_address", "Customer's address", "委托方地址", "客户地址", "单位地址", "地址"),
    _text("instrument", "Instrument", "仪器名称", "样品名称", "器具名称"),
    _text("model", "Model", "型号/规格", "型号", "仪器型号", "规格型号"),
    _text("manufacturer", "Manufacturer", "制造厂", "制造厂商", "制造单位", "生产厂家"),
    _text("serial_number", "Serial number", "出厂编号", "仪器编号", "序列号", "serial"),
    _text("measuring_range", "Measuring range", "测量范围"),
    _text("order_number", "Order number", "委托单号"),
    _text("certificate_number", "Certificate number", "证书编号"),
    _text("record_number", "Record number", "记录编号"),
    date_setting("received_date", Text("Date received", "接收日期")),
    date_setting("date", Text("Date of calibration", "校准日期"), "日期", "calibration_date"),
    _text("place", "Place of calibration", "校准地点", "地点"),
    _text("basis", "Basis of calibration", "校准依据", "依据技术文件"),
    _text("calibrator", "Calibrator", "校准员", "校准人员"),
    _text("checker", "Checker", "核验员", "核验人员"),
    _text("appearance", "Appearance", "外观", "外观及标志", "外观检查", "校准前检查"),
    _text("remarks", "Remarks", "备注", "note", "notes"),
    _span(
        "ambient_c",
        Text("Ambient temperature", "环境温度"),
        CELSIUS,
        -60,
        80,
        "校准环境温度",
        "室温",
    ),
    _span(
        "humidity_rh",
        Text("Relative humidity", "相对湿度"),
        PERCENT,
        1.5,
        100,
        "环境湿度",
        "湿度",
        "humidity",
    ),
    _span("pressure_kpa", Text("Atmospheric pressure", "大气压"), "kPa", 30, 150, "大气压力"),
)

SIMULATED = Setting(
    "simulated",
    Text("Simulated", "模拟数据"),
    ValueKind.CHOICE,
    ("模拟",),
    choices={"yes": ("是", "true", "1"), "no": ("否", "false", "0")},
)

UNIT = Setting("unit", Text("Unit", "单位"), ValueKind.UNIT, ("计量单位", "units"), per_gas=True)
CERTIFIED_UNIT = Setting(
    "certified_unit",
    Text("Unit of certified values", "标准气体单位"),
    ValueKind.UNIT,
    per_gas=True,
    hint=Text(
        "only if the cylinders are certified in another unit", "仅当标准气体证书采用另一单位时填写"
    ),
)
FULL_SCALE = Setting(
    "full_scale",
    Text("Full scale", "满量程"),
    ValueKind.FULL_SCALE,
    ("量程", "测量上限", "FS"),
    unit=None,
    lowest=0.01,
    per_gas=True,
    hint=Text("required", "必填"),
)
GAS_UNCERTAINTY = number_setting(
    "gas_uncertainty",
    Text("Uncertainty of the reference gas", "标准气体不确定度"),
    PERCENT,
    (0.1, 50),
    aliases=("标气不确定度", "标准物质不确定度", "气体标准物质不确定度", "相对扩展不确定度"),
    per_gas=True,
    hint=Text("relative, k = 2, from its certificate", "证书给出的相对扩展不确定度，k = 2"),
)
RESOLUTION = number_setting(
    "resolution",
    Text("Resolution", "分辨力"),
    None,
    (1e-6, 1000),
    aliases=("分辨率",),
    per_gas=True,
    hint=Text("the display's last digit", "示值的最小变化量"),
)


def conversion_state(temperature_c: str) -> tuple[Setting, Setting]:
    """Declares the rows for the temperature and pressure at which units convert."""
    temperature = Text("Temperature for unit conversion", "单位换算温度")
    pressure = Text("Pressure for unit conversion", "单位换算压力")
    return (
        number_setting(CONVERSION_TEMPERATURE, temperature, CELSIUS, (-10, 60), temperature_c),
        number_setting(CONVERSION_PRESSURE, pressure, "kPa", (30, 150), "101.325"),
    )


DETECTOR = Setting(
    "detector",
    Text("Type of detector", "检测仪类型"),
    ValueKind.CHOICE,
    ("使用方式",),
    choices={"fixed": ("固定式", "固定"), "portable": ("便携式", "便携")},
    hint=Text("fixed or portable", "固定式或便携式"),
)
VELOCITY = number_setting(
    "velocity_m_s", Text("Duct velocity", "烟气流速"), M_S, (0, 100), aliases=("流速", "velocity")
)
GAS_FLOW = number_setting("flow_l_min", Text("Gas flow", "通气流量"), L_MIN, (0.01, 100))
SEEP = number_setting(
    "seep_percent",
    Text("Leak of a shut gas valve, of the flow", "气阀泄漏量占通气流量的比例"),
    PERCENT,
    (0, 100),
)
FLOW_METER_CLASS = number_setting(
    "flow_meter_class", Text("Accuracy class of the flow meter", "流量计准确度等级"), "", (0.01, 20)
)
STOPWATCH_MPE = number_setting(
    "stopwatch_mpe_s",
    Text("Stopwatch's error limit over 1 h", "秒表最大允许误差"),
    SECONDS,
    (0, 60),
)
ZERO_GAS_PURITY = number_setting(
    "zero_gas_purity", Text("Purity of the zero gas", "零点气体纯度"), PERCENT, (50, 100)
)
CLOCK_MPE = number_setting(
    "clock_mpe_s", Text("Clock's error limit over 1 h", "时钟最大允许误差"), SECONDS, (0, 60)
)
TIMED_BY = Setting(
    "timed_by",
    Text("Timed by", "计时方式"),
    ValueKind.CHOICE,
    choices={"stopwatch": ("秒表",), "rig": ("控制器时钟", "装置"), "computer": ("计算机时钟",)},
)
ADJUSTED = Setting(
    "adjusted",
    Text("Adjusted before calibration", "是否调整"),
    ValueKind.CHOICE,
    ("已调整", "仪器的调整"),
    choices={"yes": ("是", "已调整", "true", "y"), "no": ("否", "未调整", "false", "n")},
    per_gas=True,
)
DILUTION = Setting(
    "dilution",
    Text("Diluted from, and by", "稀释"),
    ValueKind.PAIR,
    ("气体稀释", "稀释用气瓶和装置"),
    per_gas=True,
    hint=Text(
        "only for diluted gas: the IDs of the cylinder and of the diluter",
        "仅当使用稀释气体时填写：气瓶的识别号、稀释装置的识别号",
    ),
)
INTERVAL_ADVICE = Setting(
    "interval_advice",
    Text("Advice on the interval", "给出复校间隔建议"),
    ValueKind.CHOICE,
    choices=SIMULATED.choices,
)


def loop_span(name: str, of: Text, unit: str | None, *, per_gas: bool = False) -> Setting:
    """Says that a value was read over 4-20 mA, and what the two ends of the loop stand for."""
    label = Text(f"{of.en} at 4 and 20 mA", f"{of.zh}电流输出量程")
    hint = Text("only if it was read over 4-20 mA", "仅当通过 4～20 mA 读取时填写")
    return Setting(name, label, ValueKind.SPAN, (), unit, -1e9, 1e9, per_gas=per_gas, hint=hint)


LOOP_SPAN = loop_span("loop_span", Text("Reading", "仪器"), None, per_gas=True)
LOOP_MPE_MA = number_setting(
    "loop_mpe_ma", Text("Current input's error limit", "电流输入最大允许误差"), "mA", (0, 2)
)
LOOP_MPE_PERCENT = number_setting(
    "loop_mpe_percent",
    Text("Current input's relative error limit", "电流输入最大允许相对误差"),
    PERCENT,
    (0.001, 10),
)
SUPPLY_VOLTAGE = _span("supply_v", Text("Supply voltage", "供电电压"), "V", 1, 1000, "电源电压")
SUPPLY_FREQUENCY = _span(
    "supply_hz", Text("Supply frequency", "供电频率"), "Hz", 1, 1000, "电源频率"
)

# Every sheet may state these, whether or not its specification has a use for them.
_ANYWHERE = (
    *(*JOB_DETAILS, SIMULATED, UNIT, FULL_SCALE, RESOLUTION, DETECTOR, VELOCITY, GAS_FLOW),
    *(TIMED_BY, CLOCK_MPE, ADJUSTED, LOOP_SPAN, LOOP_MPE_MA, LOOP_MPE_PERCENT),
    *(DILUTION, INTERVAL_ADVICE),
)
_REQUIRED_DETAILS = (
    *("certificate_number", "customer", "customer_address", "instrument", "model"),
    *("manufacturer", "serial_number", "date", "place", "ambient_c", "humidity_rh"),
)


def required_details(specification: Rows) -> list[str]:
    """Names the details that a certificate of this specification must have."""
    return [name for name in _REQUIRED_DETAILS if name not in specification.optional_details]


def all_settings(specification: Rows) -> dict[str, Setting]:
    """Gives every setting that this specification's sheet may hold, by name."""
    return {
        setting.name: setting
        for setting in (*_ANYWHERE, *specification.settings, *specification.rig_settings)
    }


def default_values(specification: Rows) -> dict[str, Decimal]:
    """Gives the figures that a specification uses where a sheet has none."""
    return {each.name: each.default for each in specification.settings if each.default is not None}
