"""Judges what a rig measured of its own gas, for the record, the budget and the checks."""

import re
from collections.abc import Iterator, Mapping, Sequence
from math import sqrt
from statistics import fmean
from typing import NamedTuple

from gasrig.common.causes import part_name
from gasrig.common.firmware_words import ROTAMETER
from gasrig.common.spelling import halfwidth, printable
from gasrig.common.text import AND, Text
from gasrig.logs.observed import RunLog
from gasrig.logs.one_instrument import own_name
from gasrig.logs.proofs import LeakCheck, RotameterReading
from gasrig.model.checks import doubt
from gasrig.model.settings import SEEP
from gasrig.sheets import names

# Shares of the job's flow. docs/safety.md has the reasons.
_SEEP_GROWS = 0.0035
_BLIND = 0.02
_ZERO_OFF = 0.1
_ROTAMETER_OFF = 0.1
_FLOW_METER_OFF = 0.05
_BYPASS_MOVES = 0.15

_THERMOMETER_OFF_C = 0.5
_BAROMETER_OFF_KPA = 3
_YIELD_OFF, _BRIEF_YIELD_OFF = 0.15, 0.2  # over a run, and over four minutes
_LONG_YIELD_PAIRS = 100
_BOW_UNCERTAINTIES = 2  # of a cylinder, which is three standard deviations of the bow
_ON_CYLINDERS = ("error", "standard")
_CHECKS_AVERAGED = 3
_FIRST_FORMAT = 3


class Finding(NamedTuple):
    code: str  # a key of _STATEMENTS or of _DOUBTS
    figures: Mapping[str, object] = {}


def proof_rows(log: RunLog, subject_source: str) -> Iterator[tuple[str, ...]]:
    """As the cells of a sheet's rows. A record from an older log stays as it was issued."""
    if log.header["format"] < _FIRST_FORMAT:
        return
    checks = [each for each in log.proofs.leak_checks if each.proven_lpm]
    seeps = _seeps(checks)
    if seep := max((share for share, measurable in seeps if measurable), default=0):
        yield SEEP.name, f"{100 * seep:.2f}"
    for code, figures in (
        *_of_leak_checks(checks, seep, seeps[0][0] if seeps else 0),
        *_of_order(log),
        *_of_cylinders(log),
        *_of_rotameter(log),
        *_of_comparisons(log, subject_source),
    ):
        if code in _DOUBTS:
            check = doubt(code, _DOUBTS[code].format(**figures), *figures.values())
            yield names.DOUBT, check.key, *check.text
        else:
            yield "statement", *_STATEMENTS[code].format(**figures)


def _seeps(checks: Sequence[LeakCheck]) -> list[tuple[float, bool]]:
    """Shares of the flow, and whether each stands out of the noise: in threes, then singly."""
    sizes = (min(_CHECKS_AVERAGED, len(checks)), 1) if checks else ()
    groups = (checks[at : at + size] for size in sizes for at in range(len(checks) - size + 1))
    return [
        (
            (seep_lpm := fmean(each.seep_lpm for each in group)) / group[0].flow_lpm,
            seep_lpm > fmean(each.least_lpm for each in group) / sqrt(len(group)),
        )
        for group in groups
    ]


def _of_leak_checks(checks: Sequence[LeakCheck], seep: float, at_first: float) -> Iterator[Finding]:
    if not checks:
        return
    flow_lpm = checks[0].flow_lpm
    least_lpm = fmean(each.least_lpm for each in checks)
    zero_lpm = max((each.zero_lpm for each in checks), key=abs)
    figures = {
        "count": len(checks),
        "proven": f"{min(each.proven_lpm for each in checks):.2f}",
        "most": f"{max(each.seep_lpm for each in checks):.4f}",
        "least": f"{least_lpm:.4f}",
        "zero": f"{zero_lpm:.4f}",
    }
    yield Finding("leak_checks", figures)
    if seep:
        percent = f"{100 * seep:.2f}"
        yield Finding("seep", {"percent": percent})
        # Of few checks, the first three hold the growth too.
        at_first = at_first if len(checks) > 2 * _CHECKS_AVERAGED else checks[0].seep_lpm / flow_lpm
        if seep - at_first > _SEEP_GROWS:
            yield Finding("seep-grew", {"first": f"{100 * max(0, at_first):.2f}", "last": percent})
    if least_lpm > _BLIND * flow_lpm:
        yield Finding("leak-check", {"least": figures["least"], "flow": f"{flow_lpm:g}"})
    if abs(zero_lpm) > _ZERO_OFF * flow_lpm:
        yield Finding("flow-zero", {"zero": f"{zero_lpm:.3f}", "flow": f"{flow_lpm:g}"})


def _of_order(log: RunLog) -> Iterator[Finding]:
    for source, readings in log.proofs.orders.items():
        name = own_name(source, log.instrument) if log.instrument else source
        if name and len(readings) > 1:
            pairs = (
                Text(" ", " ").join((part_name(gas), value)) for gas, value in readings.items()
            )
            yield Finding("order", {"source": part_name(name), "readings": AND.join(pairs)})


def _of_cylinders(log: RunLog) -> Iterator[Finding]:
    """Three cylinders are three standards, and an instrument that is straight compares them."""
    rows = (step.get("note", {}).get("row", ()) for _, step in log.plan)
    percents = [float(row[1]) for row in rows if row and row[0] == "gas_uncertainty"]
    readings = [each for attempt in log.attempts.values() for each in attempt.usable]
    for step in (step for _, step in log.plan if step["do"] == "cylinders" and percents):
        by_level: dict[str, list[float]] = {}
        for each in readings:
            if each.label["source"] == step["of"] and each.label.get("series") in _ON_CYLINDERS:
                by_level.setdefault(each.label["level"], []).append(float(each.value))
        if len(by_level) != 3:
            continue
        points = sorted((float(level), fmean(values)) for level, values in by_level.items())
        (x1, y1), (x2, y2), (x3, y3) = points
        slope = (y3 - y1) / (x3 - x1)
        bow = y2 - y1 - slope * (x2 - x1)
        most = max(_BOW_UNCERTAINTIES * max(percents) / 100 * slope * x2, step["margin"] / 2)
        if slope > 0 and abs(bow) > most:
            figures = {"level": f"{x2:g}", "percent": f"{100 * bow / (slope * x2):+.1f}"}
            yield Finding("linearity", figures | {"source": part_name(step["of"])})


def _of_rotameter(log: RunLog) -> Iterator[Finding]:
    if not any(step.get("key") == ROTAMETER for _, step in log.plan):
        return
    readings, earlier = log.proofs.rotameter, log.proofs.earlier_rotameter
    if not readings:
        yield Finding("no_rotameter" if earlier else "never_rotameter")
    for reading in readings or ([earlier] if earlier else []):
        time = reading.time if reading is earlier else log.clock(reading.elapsed_ms)
        figures = {
            "when": str(time)[:16].replace("T", " ") if time else _NO_CLOCK,
            "read": printable(reading.text),
            "flow": f"{reading.flow_lpm:g}",
        }
        yield Finding("rotameter_read", figures)
        if not _agrees(reading):
            yield Finding("rotameter", figures)


def _agrees(reading: RotameterReading) -> bool:
    """Words that are no flow may be a warning, so a person has to read them."""
    typed = halfwidth(reading.text).replace("。", ".").replace(",", ".").casefold()
    found = re.fullmatch(r"\s*([0-9]*\.?[0-9]+)\s*(?:(m?)l/min)?\s*", typed)
    read_lpm = float(found[1]) / (1000 if found[2] else 1) if found else 0
    return round(abs(read_lpm / reading.flow_lpm - 1), 6) <= _ROTAMETER_OFF


def _of_comparisons(log: RunLog, subject_source: str) -> Iterator[Finding]:
    for name, comparison in log.proofs.comparisons.items():
        if not (pairs := comparison.pairs):
            continue
        own, other = max(pairs, key=lambda pair: abs(pair[1] - pair[0]))
        figures = {"own": f"{own:.2f}", "other": f"{other:.2f}"}
        if name == "thermometer" and abs(other - own) > _THERMOMETER_OFF_C:
            yield Finding("thermometer", figures)
        elif name == "flow_meter" and abs(other / own - 1) > _FLOW_METER_OFF:
            yield Finding("flow-meter", figures)
        elif name == "pressure_kpa" and abs(other - own) > _BAROMETER_OFF_KPA:
            yield Finding("barometer", figures)
        elif name == "bypass_lpm":
            drawn = [flow - bypass for flow, bypass in pairs]
            if max(max(drawn) - min(drawn), -min(drawn)) > _BYPASS_MOVES * own:
                yield Finding("bypass", {"least": f"{min(drawn):.2f}", "most": f"{max(drawn):.2f}"})
        # Where the reference monitor is what is being calibrated, it may read anything.
        elif name == "reference" and name != subject_source:
            shares = [share for _, share in pairs]
            figures = {"least": f"{100 * min(shares):.0f}", "most": f"{100 * max(shares):.0f}"}
            yield Finding("yield", figures)
            usual = fmean(shares) if len(shares) >= _LONG_YIELD_PAIRS else 1
            if abs(usual - 1) > _YIELD_OFF or max(abs(n - 1) for n in shares) > _BRIEF_YIELD_OFF:
                yield Finding("oil-feed", figures)


_NO_CLOCK = Text("an unknown time", "时间不详")
_STATEMENTS = {
    "leak_checks": Text(
        "The gas valves were checked for leaks {count} time(s), through a path that had just passed"
        " at least {proven} L/min. The most that was measured is {most} L/min, and one check could"
        " see {least} L/min. The flow sensor's zero was at most {zero} L/min off.",
        "气阀气密性检查共 {count} 次，检查前气路均已通过至少 {proven} L/min 的流量。"
        "测得的最大泄漏量为 {most} L/min，单次检查可检出 {least} L/min。"
        "流量传感器的最大零点偏移为 {zero} L/min。",
    ),
    "seep": Text(
        "A shut gas valve leaked {percent} % of the flow, which is a term of the budget.",
        "气阀关闭后的泄漏量为通气流量的 {percent} %，已计入不确定度评定。",
    ),
    "order": Text(
        "Before the adjustment, the gases were read in turn, not waiting for a steady value."
        " {source}: {readings}.",
        "调整前依次通入各气体，核对管路（未等待示值完全稳定）。{source}：{readings}。",
    ),
    "rotameter_read": Text(
        "At {when} the rotameter read {read}, and the rig's flow sensor {flow} L/min.",
        "转子流量计核查（{when}）：示值为 {read}，装置的流量传感器为 {flow} L/min。",
    ),
    "no_rotameter": Text(
        "No rotameter was read in this run, so the last reading of an earlier run is given.",
        "本次运行未用转子流量计核查流量，以下为此前最近一次的核查结果。",
    ),
    "never_rotameter": Text(
        "No rotameter was read in this run, and the rig knows of no earlier reading. The flow"
        " rests on the rig's own sensor alone.",
        "本次运行未用转子流量计核查流量，装置中也没有此前的核查记录，流量仅以装置自身的传感器为依据。",
    ),
    "yield": Text(
        "The reference monitor read {least} to {most} % of the fume that the oil fed should give.",
        "参比仪器的示值为按进油量计算的油烟浓度的 {least} %～{most} %。",
    ),
}
_DOUBTS = {
    "seep-grew": Text(
        "A gas valve's leak grew from {first} to {last} % of the flow during the run. Drifts and"
        " scatter may be the rig's, and not the instrument's.",
        "运行过程中，气阀的泄漏量由通气流量的 {first} % 增大到 {last} %。"
        "测得的漂移和分散性可能来自装置，而非被校仪器。",
    ),
    "leak-check": Text(
        "The leak checks could see no less than {least} L/min, which is too coarse for a flow of"
        " {flow} L/min. Check the gas valves by other means.",
        "气密性检查只能检出 {least} L/min 以上的泄漏，对 {flow} L/min 的流量而言不够灵敏。"
        "请用其他方法检查气阀。",
    ),
    "flow-zero": Text(
        "With every valve shut the flow sensor read {zero} L/min, so the flow may not have been"
        " {flow} L/min. Check the sensor.",
        "阀门全部关闭时流量传感器的示值为 {zero} L/min，实际流量可能不是 {flow} L/min。"
        "请检查该传感器。",
    ),
    "linearity": Text(
        "On the cylinder of {level}, the {source} read {percent} % off the line through the other"
        " two. Either it is not linear, or a cylinder does not hold what its certificate says.",
        "通入 {level} 标准气体时，{source}的示值偏离另两点的连线 {percent} %。"
        "可能是仪器的线性误差，也可能是某瓶标准气体的浓度与证书不符。",
    ),
    "rotameter": Text(
        "At {when} the rotameter read {read}, where the rig held {flow} L/min. Check the flow"
        " sensor, and look for a leak after it.",
        "转子流量计的示值为 {read}（{when}），而装置控制的流量为 {flow} L/min。"
        "请检查流量传感器，以及其下游是否漏气。",
    ),
    "thermometer": Text(
        "The thermometer read {other} °C where the outlet's own sensor read {own} °C. Check that"
        " both are in the gas, and which is right.",
        "温度测量仪的示值为 {other} °C，而出口温度传感器为 {own} °C。"
        "请确认两者都在气流中，并查明哪一个有误。",
    ),
    "flow-meter": Text(
        "The flow meter read {other} L/min where the rig's own sensor read {own} L/min. Look for a"
        " leak between them, and check that both count standard litres.",
        "流量计的示值为 {other} L/min，而装置的流量传感器为 {own} L/min。"
        "请检查两者之间是否漏气，以及是否都按标准状态计量。",
    ),
    "barometer": Text(
        "The job gives an air pressure of {other} kPa, and the rig's barometer read {own} kPa.",
        "任务中填写的大气压为 {other} kPa，而装置的气压计示值为 {own} kPa。",
    ),
    "bypass": Text(
        "By the two flow sensors, the instrument drew from {least} to {most} L/min. Check both"
        " sensors and its pump, and look for a leak.",
        "按两个流量传感器计算，仪器的采样流量在 {least}～{most} L/min 之间。"
        "请检查两个传感器和仪器的采样泵，以及是否漏气。",
    ),
    "oil-feed": Text(
        "The reference monitor read {least} to {most} % of the fume that the oil fed should give."
        " Check its probe, the velocity sensor and the oil pump. If all are right, put the pump's"
        " true yield in the board file.",
        "参比仪器的示值为按进油量计算的油烟浓度的 {least} %～{most} %。"
        "请检查其采样头、流速传感器和油泵；"
        "如果均正常，请把油泵的实际产烟量写入控制板配置文件。",
    ),
}
